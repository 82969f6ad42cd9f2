"""Rows that are missing from an axis, and what a gap may hide."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import around, runs_of

FEWEST_STEPS = 10  # to know the axis's usual step
BESIDE = 3  # steps on either side of a hole, which give it there
HOLE = 3.5  # usual steps; a logger that drops a reading or two loses nothing
# An axis is regular if nine steps in ten are within a fifth of the one before. Otherwise chance gives wide
# steps, and a hole must span more of them, and a share of the whole axis.
REGULAR, ALIKE = 0.9, 0.2
IRREGULAR_HOLE, LEAST_SHARE = 8.0, 0.01  # of an irregular axis: usual steps, and a share of all its steps


def missing_rows(x: Array) -> Array:
    """The index after each hole in a rising axis."""
    steps = np.diff(x)
    if steps.size < FEWEST_STEPS:
        return np.zeros(0, int)
    beside = np.minimum(np.append(steps[1], steps[:-1]), np.append(steps[1:], steps[-2]))
    wide = np.flatnonzero(steps > HOLE * beside)
    if not wide.size:
        return wide
    # Where an axis only changes its step, one side is as coarse as the step in question.
    nearby = around(steps, wide, BESIDE)
    usual = np.maximum(np.median(nearby[:, :BESIDE], 1), np.median(nearby[:, -BESIDE:], 1))
    changes = np.count_nonzero(np.abs(np.diff(steps)) >= ALIKE * steps[1:])
    regular = changes <= max((1 - REGULAR) * steps.size, 2)  # one hole makes two changes
    least = HOLE if regular else max(IRREGULAR_HOLE, LEAST_SHARE * steps.size)
    return np.asarray(1 + wide[steps[wide] > least * usual])


def bridging_error(x: Array, y: Array, missing: Array) -> Array:
    """How far a line across each gap may be off: as far as y moves anywhere over half the gap's width."""
    error, known, largest_moves = np.zeros(x.size), np.isfinite(y), dict[int, float]()
    for start, stop in runs_of(missing) if known.any() else ():
        width = x[min(stop, x.size - 1)] - x[max(start - 1, 0)]
        octave = int(np.frexp(width / 2)[1])  # gaps of like width share the search
        if octave not in largest_moves:
            further = np.interp(x[known] + 2.0**octave, x[known], y[known])
            largest_moves[octave] = float(np.abs(further - y[known]).max())
        error[start:stop] = largest_moves[octave]
    return error
