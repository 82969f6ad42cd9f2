"""What no slit lets through, and so must come from the recorder: spikes, steps, rails and missing rows.

Each test sets a feature against the noise and flicker that the signal itself shows, so it needs no unit.
"""

from flamrad.signals.artefacts.holes import bridging_error, missing_rows
from flamrad.signals.artefacts.jumps import LEAST_STEP, steps
from flamrad.signals.artefacts.rails import at_floor, at_rail, dummy_pixels
from flamrad.signals.artefacts.spikes import MANY_SPIKES, bright_level, leaps, spikes

__all__ = [
    "LEAST_STEP",
    "MANY_SPIKES",
    "at_floor",
    "at_rail",
    "bridging_error",
    "bright_level",
    "dummy_pixels",
    "leaps",
    "missing_rows",
    "spikes",
    "steps",
]
