"""What no slit lets through, and so must come from the recorder: spikes, steps, rails and missing rows.

Each test compares a feature with the roughness of the samples around it, so it needs no unit or scale.
"""

from flamrad.signals.artefacts.corners import cornered_top
from flamrad.signals.artefacts.holes import missing_rows
from flamrad.signals.artefacts.jumps import LEAST_STEP, steps
from flamrad.signals.artefacts.rails import at_rail, floor, is_level, ragged_rail, stuck
from flamrad.signals.artefacts.spikes import leaps, spikes

__all__ = [
    "LEAST_STEP",
    "at_rail",
    "cornered_top",
    "floor",
    "is_level",
    "leaps",
    "missing_rows",
    "ragged_rail",
    "spikes",
    "steps",
    "stuck",
]
