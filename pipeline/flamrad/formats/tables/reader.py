"""Moved."""

from flamrad.formats.tables.opening import *  # noqa: F403
