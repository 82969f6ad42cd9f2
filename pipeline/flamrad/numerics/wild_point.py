"""A point that lies far from the K of the others."""

import numpy as np

from flamrad.numerics.arrays import Array

_LEAST_ERROR = 0.02  # relative; no loading is known better
_UNSTATED_ERROR = 0.05
_READING_ERROR = 0.002  # in emittance
_FAR = 4.0  # standard deviations, both by the point's errors and by the others' scatter


def worst_outlier(x: Array, y: Array, u_x: Array, u_y: Array) -> tuple[int, float] | None:
    """Of points on y = 1 − exp(−K·x): the wildest one, and its K over that of the others. It takes three."""
    usable = np.flatnonzero((x > 0) & (y < 1))
    if usable.size < 3:
        return None
    x, y, u_x, u_y = (array[usable] for array in (x, y, u_x, u_y))
    constants = -np.log1p(-y) / x
    relative = np.where(u_x > 0, np.maximum(u_x / x, _LEAST_ERROR), _UNSTATED_ERROR)
    found = []
    for point in range(x.size):
        others = np.arange(x.size) != point
        typical = np.median(constants[others])
        errors = np.hypot(relative * typical, np.hypot(u_y, _READING_ERROR) / ((1 - y) * x))
        weights = errors[others] ** -2.0
        mean = np.average(constants[others], weights=weights)
        birge = np.sqrt(np.sum(weights * (constants[others] - mean) ** 2) / (x.size - 2))
        distance = (
            abs(constants[point] - mean) / np.sqrt(errors[point] ** 2 + 1 / weights.sum()) / max(birge, 1)
        )
        if mean > 0 and distance > _FAR:
            found.append((distance, int(usable[point]), float(constants[point] / mean)))
    return max(found)[1:] if found else None
