"""Sampled signals: their noise, and moving them to another grid."""

import numpy as np

from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.signals.smoothing import gaussian_smooth

_BLOCK = 40  # samples over which the noise is taken as even
_NORMAL = 1.4826  # a normal distribution's standard deviation over its median absolute value


def robust_deviation(residuals: Array) -> float:
    """The standard deviation about nil, which a few wild values do not move. Nil if there are none."""
    return float(_NORMAL * np.median(np.abs(residuals))) if residuals.size else 0.0


def resolution(values: Array) -> float:
    """The smallest step between recorded levels; nil if there are too few levels to tell."""
    levels = np.unique(values[np.isfinite(values)])
    return float(np.diff(levels).min()) if levels.size >= 10 else 0.0


def estimate_noise(values: Array) -> Array:
    """Standard deviation of each sample's white noise, from the local median of fourth differences.

    Fourth differences all but cancel a slit-smoothed signal, and the median passes over band edges.
    """
    known = np.flatnonzero(np.isfinite(values))
    if known.size < 12:
        return np.zeros_like(values)
    rough = np.abs(np.diff(values[known], 4)) * _NORMAL / np.sqrt(70)
    size = min(_BLOCK, rough.size)
    blocks = np.lib.stride_tricks.sliding_window_view(rough, size)[:: size // 2]
    centres = known[2 + size // 2 + size // 2 * np.arange(len(blocks))]
    noise = np.interp(np.arange(values.size), centres, np.median(blocks, axis=1))
    # Rounding hides noise smaller than a step, and leaves an error of its own.
    return np.asarray(np.where(noise > 0, noise, resolution(values) / np.sqrt(12)))


def average_repeats(x: Array, y: Array) -> tuple[Array, Array]:
    """Sort by x and average the known y at each repeated x."""
    nodes, node_of = np.unique(x, return_inverse=True)
    known = np.isfinite(y)
    with np.errstate(invalid="ignore"):
        return nodes, np.bincount(node_of, np.where(known, y, 0)) / np.bincount(node_of, known)


def bridge(x: Array, y: Array) -> Array:
    """Fill NaN along the last axis linearly, holding the end values. All rows share their gaps."""
    known = np.isfinite(y).reshape(-1, x.size)[0]
    if known.all() or not known.any():
        return y
    place = np.interp(x, x[known], np.arange(known.sum()))
    left = place.astype(int)
    values = y[..., known]
    right = np.minimum(left + 1, values.shape[-1] - 1)
    return np.asarray(values[..., left] + (place - left) * (values[..., right] - values[..., left]))


def samples_per_node(x: Array, grid: Array) -> Array:
    """How many samples at x fall to each node of the grid."""
    steps = np.pad(np.diff(grid), 2, mode="edge")
    # A band limit may sit right beside a node, so take the widest step nearby.
    width = np.lib.stride_tricks.sliding_window_view(steps, 4).max(1)
    return np.asarray(width / np.interp(grid, x, np.gradient(x)))


def resample(x: Array, y: Array, grid: Array) -> Array:
    """y on a rising grid: interpolated, or averaged over each node's cell where x is finer.

    NaN outside x, and wherever most of the samples that a node needs are NaN.
    """
    inside = np.where((grid >= x[0] * (1 - 1e-9)) & (grid <= x[-1] * (1 + 1e-9)), 1.0, np.nan)
    known = np.isfinite(y)
    if not known.any():
        return np.full(grid.shape, np.nan)
    rows = np.stack([bridge(x, y), known])
    at_nodes = np.array([np.interp(grid, x, row) for row in rows])
    edges = np.clip(np.append(grid[0], grid[0] + np.cumsum(trapezoid_weights(grid))), x[0], x[-1])
    fine = (samples_per_node(x, grid) > 1.5) & (np.diff(edges) > 0.2 * np.interp(grid, x, np.gradient(x)))
    if fine.any():
        areas = np.cumsum((rows[:, 1:] + rows[:, :-1]) / 2 * np.diff(x), axis=1)
        cells = np.diff([np.interp(edges, x, np.append(0, area)) for area in areas])
        at_nodes[:, fine] = cells[:, fine] / np.diff(edges)[fine]
    return np.asarray(np.where(at_nodes[1] > 0.6, at_nodes[0], np.nan) * inside)


def through_slit(spectrum: Array, grid: Array, slit: Array, wavelength: Array | None = None) -> Array:
    """A spectrum per unit wavelength, seen on `grid` through a Gaussian slit. Area is conserved.

    The spectrum is linear between the rising nodes of `wavelength` (by default the grid), on its last
    axis. `slit` is the full width at half maximum at each node of the grid; NaN means no smoothing.
    """

    def moved(values: Array, old: Array, new: Array) -> Array:
        place = np.interp(new, old, np.arange(old.size))
        left = np.minimum(place.astype(int), old.size - 2)
        return np.asarray(values[..., left] * (left + 1 - place) + values[..., left + 1] * (place - left))

    wavelength = grid if wavelength is None else wavelength
    if np.isnan(slit).any():
        return moved(spectrum, wavelength, grid)
    # Counted in slit widths, as the drum counts, the slit is the same everywhere.
    nodes = np.concatenate([[grid[0] - 2 * slit[0]], grid, [grid[-1] + 2 * slit[-1]]])
    widths = np.pad(slit, 1, mode="edge")
    travel = np.append(0, np.cumsum(2 * np.diff(nodes) / (widths[1:] + widths[:-1])))
    even, step = np.linspace(0, travel[-1], int(np.clip(12 * travel[-1], 1000, 20_000)), retstep=True)
    fine = np.interp(even, travel, nodes)
    cell = np.gradient(fine)
    sigma = 1 / np.sqrt(8 * np.log(2)) / step
    spread = gaussian_smooth(moved(spectrum, wavelength, fine) * cell, sigma) / gaussian_smooth(cell, sigma)
    return moved(spread, fine, grid)
