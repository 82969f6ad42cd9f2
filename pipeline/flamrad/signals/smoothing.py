"""Filters along the last axis, equal to scipy.ndimage's.

Importing that would add 4 % of the start-up time to every reduction of scans: see benchmarks/filters.py.
"""

from typing import Literal

import numpy as np

from flamrad.numerics.arrays import Array

Ends = Literal["edge", "symmetric"]  # beyond its ends, a signal is held or mirrored


def _padded(values: Array, before: int, after: int, ends: Ends) -> Array:
    return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(before, after)], ends)


def gaussian_smooth(values: Array, sigma: float, ends: Ends = "symmetric") -> Array:
    """`sigma` is in samples. The kernel is cut at four of them."""
    radius = int(4 * sigma + 0.5)
    kernel = np.exp(-0.5 * (np.arange(-radius, radius + 1) / sigma) ** 2)
    kernel /= kernel.sum()
    padded = _padded(values, radius, radius, ends)
    smooth = [np.convolve(row, kernel, "valid") for row in padded.reshape(-1, padded.shape[-1])]
    return np.reshape(smooth, values.shape)


def running_mean(values: Array, width: int, ends: Ends = "edge") -> Array:
    sums = np.cumsum(_padded(values, width // 2 + 1, (width - 1) // 2, ends), -1)
    return np.asarray((sums[..., width:] - sums[..., :-width]) / width)


def running_median(values: Array, width: int) -> Array:
    """`width` is odd."""
    padded = _padded(values, width // 2, width // 2, "edge")
    return np.asarray(np.median(np.lib.stride_tricks.sliding_window_view(padded, width, -1), -1))
