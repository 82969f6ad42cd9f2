"""Rows that are missing from an axis."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import around


def missing_rows(x: Array) -> Array:
    """The index after each hole in a rising axis."""
    steps = np.diff(x)
    if steps.size < 10:
        return np.zeros(0, int)
    beside = np.minimum(np.append(steps[1], steps[:-1]), np.append(steps[1:], steps[-2]))
    wide = np.flatnonzero(steps > 3.5 * beside)
    if not wide.size:
        return wide
    # Where an axis only changes its step, one side is as coarse as the step in question.
    nearby = around(steps, wide, 3)
    usual = np.maximum(np.median(nearby[:, :3], 1), np.median(nearby[:, 4:], 1))
    regular = np.mean(np.abs(np.diff(steps)) < 0.2 * steps[1:]) >= min(0.9, 1 - 2.5 / steps.size)
    return np.asarray(1 + wide[steps[wide] > usual * (3.5 if regular else max(8, 0.01 * steps.size))])
