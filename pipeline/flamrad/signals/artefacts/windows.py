"""The neighbourhoods of samples."""

import numpy as np

from flamrad.numerics.arrays import Array

SHORTEST = 20  # samples, below which a feature cannot be told from the spectrum's own shape


def runs_of(mask: Array) -> list[tuple[int, int]]:
    """Start and stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def around(values: Array, places: Array, reach: int) -> Array:
    """(place, 2·reach + 1), mirrored at the ends."""
    last = values.size - 1
    return np.asarray(values[last - np.abs(last - np.abs(places[:, None] + np.arange(-reach, reach + 1)))])


def median_around(values: Array, places: Array, reach: int) -> Array:
    return np.sort(around(values, places, reach))[:, reach]
