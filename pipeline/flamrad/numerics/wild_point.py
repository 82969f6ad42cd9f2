"""A point that lies far from the K of the others."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Errors, Points

_FAR = 4.0  # standard deviations, both by the errors and by the others' scatter


def worst_outlier(points: Points) -> tuple[int, float] | None:
    """Of points on y = 1 − exp(−K·x): the wildest one, and its K over that of the others. It takes three.

    Each point must have an error of its own.
    """
    usable = np.flatnonzero((points.x > 0) & (points.y < 1))
    if usable.size < 3:
        return None
    points = points.only(usable)
    constants = -np.log1p(-points.y) / points.x
    typical = np.median(constants)

    def in_constant(errors: Errors) -> Array:
        return np.asarray((errors.y / (1 - points.y) - typical * errors.x) / points.x)

    # Each sum is over the other points: the sum over all, less the point's own term.
    def of_others(terms: Array) -> Array:
        return np.asarray(np.sum(terms, -1, keepdims=True) - terms)

    moved, away = in_constant(points.errors), constants - typical
    weights = 1 / ((points.u_y / (1 - points.y)) ** 2 + (typical * points.u_x) ** 2) * points.x**2
    total = of_others(weights)
    mean = of_others(weights * away) / total
    scatter = (of_others(weights * away**2) - total * mean**2) / (usable.size - 2)
    variance = np.sum((moved - of_others(weights * moved) / total) ** 2, 0) * np.maximum(scatter, 1)
    distance = np.abs(away - mean) / np.sqrt(variance) * (typical + mean > 0)
    worst = int(np.argmax(distance))
    if distance[worst] <= _FAR:
        return None
    return int(usable[worst]), float(constants[worst] / (typical + mean[worst]))
