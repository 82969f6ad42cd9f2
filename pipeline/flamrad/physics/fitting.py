"""Small least-squares problems, solved for every leading index at once."""

from collections.abc import Callable

import numpy as np

from flamrad.physics.arrays import Array


def straight_line(x: Array, y: Array) -> tuple[Array, Array]:
    """Intercept and slope along the last axis."""
    x_mean, y_mean = x.mean(-1, keepdims=True), y.mean(-1, keepdims=True)
    slope = np.sum((x - x_mean) * (y - y_mean), -1) / np.sum((x - x_mean) ** 2, -1)
    return y_mean[..., 0] - slope * x_mean[..., 0], slope


def gauss_newton(residuals: Callable[[Array], Array], start: Array, steps: int = 8) -> Array:
    """Minimise Σ residuals², which maps (..., parameter) to (..., datum).

    Parameters must be of order one: a step moves none by more than 1. A fixed number of steps makes
    each solution independent of the others in its batch. NaN data give NaN parameters.
    """
    x = start
    identity = np.eye(start.shape[-1])
    for _ in range(steps):
        r = residuals(x)
        jacobian = np.stack([(residuals(x + 1e-6 * unit) - r) / 1e-6 for unit in identity], -1)
        normal = np.einsum("...ij,...ik->...jk", jacobian, jacobian)
        gradient = np.einsum("...ij,...i->...j", jacobian, r)
        ridge = (1e-12 * np.trace(normal, axis1=-2, axis2=-1) + 1e-300)[..., None, None] * identity
        step = np.linalg.solve(normal + ridge, gradient[..., None])[..., 0]
        x = x - step / np.maximum(1, np.abs(step).max(-1, keepdims=True))
    return x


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
