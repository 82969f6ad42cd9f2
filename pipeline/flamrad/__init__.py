"""Reduce flame and furnace radiation measurements."""

from flamrad.errors import FlamradError, InputError, RangeWarning
from flamrad.version import __version__

__all__ = ["FlamradError", "InputError", "RangeWarning", "__version__"]
