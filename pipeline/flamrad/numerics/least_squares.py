"""Small least-squares problems, solved for every leading index at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array

_MOST_STEPS = 30
_RIDGE = 1e-12  # of the normal matrix, so that a parameter with no effect stays where it is
_REWEIGHTINGS = 10


class Minimum(NamedTuple):
    parameters: Array  # (..., parameter)
    converged: Array  # (...)

    @property
    def found(self) -> Array:
        """The parameters, with NaN where the search did not settle."""
        return np.where(self.converged[..., None], self.parameters, np.nan)


def gauss_newton(model: Callable[[Array], tuple[Array, Array]], start: Array, tolerance: float) -> Minimum:
    """Minimise many sums of squares at once, which scipy would have to take one by one.

    `model` gives the residuals, (..., reading), and their slopes, (..., parameter, reading). No step moves a
    parameter by more than 1, so scale them to make that a bold step. The last step is below `tolerance`.
    """
    parameters = start
    for _ in range(_MOST_STEPS):
        residuals, slopes = model(parameters)
        normal = slopes @ np.swapaxes(slopes, -1, -2)
        ridge = (_RIDGE * np.trace(normal, axis1=-2, axis2=-1) + 1e-300)[..., None, None]
        step = np.linalg.solve(normal + ridge * np.eye(start.shape[-1]), slopes @ residuals[..., None])[
            ..., 0
        ]
        longest = np.abs(step).max(-1)
        parameters = parameters - step / np.maximum(1, longest[..., None])
        if not (longest > tolerance).any():
            break
    return Minimum(parameters, longest <= tolerance)


def robust_fit(terms: Array, y: Array, scatter: float) -> Array:
    """The factors on `terms`, (reading, term), that fit most readings. `scatter` is the least that y has."""
    weights = np.ones(y.size)
    for _ in range(_REWEIGHTINGS):  # Cauchy's weights
        factors = np.linalg.lstsq(terms * weights[:, None], y * weights)[0]
        residuals = y - terms @ factors
        weights = 1 / np.hypot(1, residuals / max(2 * np.median(np.abs(residuals)), scatter))
    return np.asarray(factors)


def straight_line(x: Array, y: Array) -> tuple[Array, Array]:
    """Intercept and slope along the last axis."""
    x_mean, y_mean = x.mean(-1, keepdims=True), y.mean(-1, keepdims=True)
    slope = np.sum((x - x_mean) * (y - y_mean), -1) / np.sum((x - x_mean) ** 2, -1)
    return y_mean[..., 0] - slope * x_mean[..., 0], slope


def correlation_length(residuals: Array) -> float:
    """Samples per independent residual: the autocorrelation summed up to its first zero."""
    centred = residuals - residuals.mean()
    power = np.correlate(centred, centred, "full")[centred.size - 1 :]
    if power[0] == 0:
        return 1.0
    first_zero = int(np.argmax(power <= 0))
    return float(1 + 2 * power[1:first_zero].sum() / power[0])


def covariance_root(covariance: Array) -> Array:
    """L with L·Lᵀ = covariance. Unlike Cholesky's method, it accepts a singular matrix."""
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray((vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T)
