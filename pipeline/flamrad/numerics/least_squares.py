"""Small least-squares problems, solved for every leading index at once."""

import numpy as np

from flamrad.numerics.arrays import Array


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
