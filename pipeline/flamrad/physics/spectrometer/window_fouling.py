"""Window fouling (Grosshandler 1977, VI.B): transmittance exp(−r(λ)·t), t counted from when it was clean.

Signals, times and weights are (scan, wavelength). A gap has weight 0 and any finite signal.
"""

import numpy as np

from flamrad.numerics.arrays import Array

_BLOCKS = 24  # stretches of the spectrum over which scans are compared
_EXACT = 1e-14  # the fit goes on to the last digit, so that it is the same on any processor


def smooth_basis(wavelength: Array, weight: Array) -> Array:
    """Legendre polynomials in ln λ, (term, wavelength), held constant where there is no signal."""
    share = np.cumsum(weight) / weight.sum()
    lower, upper = np.log(wavelength[np.searchsorted(share, [1e-4, 1 - 1e-4])])
    if upper - lower < 0.05:
        return np.ones((1, wavelength.size))
    x = np.clip(2 * (np.log(wavelength) - lower) / (upper - lower) - 1, -1, 1)
    return np.polynomial.legendre.legvander(x, 2 if upper - lower > 0.5 else 1).T


def clean_signal(signal: Array, transmittance: Array, weight: Array) -> tuple[Array, Array]:
    """The signal through a clean window that best explains the scans, and its weight."""
    total = np.sum(weight * transmittance**2, -2)
    return np.sum(weight * transmittance * signal, -2) / np.where(total > 0, total, np.nan), total


def _slopes(rate: Array, signal: Array, time: Array, weight: Array) -> tuple[Array, Array]:
    """The fitted signals, and how they change with r while the clean signal follows."""
    transmittance = np.exp(-rate * time)
    clean, total = clean_signal(signal, transmittance, weight)
    fitted = np.nan_to_num(clean) * transmittance
    mean_time = np.sum(weight * transmittance**2 * time, 0) / np.where(total > 0, total, 1)
    return fitted, -fitted * (time - mean_time)


def fit_rate(basis: Array, signal: Array, time: Array, weight: Array) -> Array | None:
    """r(λ) in 1/s, by least squares on the signals themselves, so that noise near zero does no harm.

    None if the fit does not converge.
    """
    from scipy.optimize import least_squares

    shapes, root = basis / np.abs(time).max(), np.sqrt(weight)

    def residuals(terms: Array) -> Array:
        return np.ravel(root * (_slopes(terms @ shapes, signal, time, weight)[0] - signal))

    def jacobian(terms: Array) -> Array:
        slope = _slopes(terms @ shapes, signal, time, weight)[1]
        return np.asarray((shapes[:, None] * root * slope).reshape(len(shapes), -1).T)

    with np.errstate(over="ignore", invalid="ignore"):  # a trial step may be wild
        fit = least_squares(residuals, np.zeros(len(shapes)), jacobian, method="lm", ftol=_EXACT, xtol=_EXACT)
    return fit.x @ shapes if fit.success and np.isfinite(fit.cost) else None


def influence(basis: Array, rate: Array, signal: Array, time: Array, weight: Array) -> Array:
    """How the fit's coefficients follow a small change in the signals, (term, scan, wavelength)."""
    _, slope = _slopes(rate, signal, time, weight)
    normal = (basis * np.sum(weight * slope**2, 0)) @ basis.T
    return np.asarray((np.linalg.pinv(normal, hermitian=True) @ basis)[:, None] * weight * slope)


def observed_rate(rate: Array, signal: Array, time: Array, weight: Array) -> tuple[Array, Array]:
    """Each wavelength's own estimate of r, and the information in it."""
    fitted, slope = _slopes(rate, signal, time, weight)
    information, pull = np.sum(weight * slope**2, 0), np.sum(weight * slope * (signal - fitted), 0)
    return rate + pull / np.where(information > 0, information, np.nan), information


def scatter(rate: Array, signal: Array, time: Array, weight: Array) -> tuple[float, float]:
    """How the corrected scans differ over stretches of the spectrum.

    Returns the scatter over that expected of white noise (Birge's ratio), which exceeds 1 when the
    flame drifts or the noise is correlated, and the scatter as a share of the signal.
    """
    transmittance = np.exp(-rate * time)
    fitted = np.nan_to_num(clean_signal(signal, transmittance, weight)[0]) * transmittance
    shared = (weight > 0) & (np.sum(weight > 0, 0) > 1)
    starts = np.unique(np.linspace(0, signal.shape[-1], _BLOCKS, endpoint=False).astype(int))
    misfit, level, variance = (
        np.add.reduceat(np.where(shared, values, 0), starts, axis=-1)
        for values in (signal - fitted, np.abs(fitted), 1 / np.where(shared, weight, 1))
    )
    used = variance > 0
    freedom = max(used.sum() - used.any(0).sum() - 3, 1)
    birge = np.sqrt(np.sum(misfit[used] ** 2 / variance[used]) / freedom)
    return float(birge), float(np.abs(misfit).sum() / max(level.sum(), np.abs(misfit).sum(), 1e-300))
