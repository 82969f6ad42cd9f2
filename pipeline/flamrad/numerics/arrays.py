"""Array types, and quadrature weights on uneven grids."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Real: TypeAlias = Array | float


def trapezoid_weights(x: Array) -> Array:
    """Weights w with Σ w·y = ∫ y dx by the trapezoid rule, for x in any order.

    Repeated positions share their weight equally, so their readings are averaged.
    """
    steps = np.diff(x)
    if (steps > 0).all():  # the usual case needs no sorting
        weights = np.zeros(len(x))
        weights[1:] = steps / 2
        weights[:-1] += steps / 2
        return weights
    nodes, node_of, repeats = np.unique(x, return_inverse=True, return_counts=True)
    steps = np.diff(nodes)
    weights = (np.append(steps, 0.0) + np.insert(steps, 0, 0.0)) / 2
    return np.asarray((weights / repeats)[node_of])
