"""Interpolate a lamp's certificate.

Straight lines between its rows would be per cents off where the radiance is steep. So the gray body that fits
the table best is divided out, and what is left, which varies slowly, is interpolated in logarithms.
"""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import C2

_TEMPERATURES = np.geomspace(150, 30_000, 1200)


def _log_planck(wavelength: Array, temperature: Array) -> Array:
    """Less a constant, and in a form that cannot underflow."""
    x = C2 / (wavelength * temperature)
    return np.asarray(-5 * np.log(wavelength) - x - np.log(-np.expm1(-x)))


def _nearest_temperature(wavelength: Array, radiance: Array) -> Array:
    some = slice(None, None, max(wavelength.size // 100, 1))
    left = np.log(radiance[some]) - _log_planck(wavelength[some], _TEMPERATURES[:, None])
    return np.asarray(_TEMPERATURES[np.argmin(left.var(-1))])


def interpolate_radiance(wavelength: Array, radiance: Array, wanted: Array) -> Array:
    """A positive radiance per unit wavelength at other wavelengths. NaN beyond the table's ends."""
    from scipy.interpolate import CubicSpline

    temperature = _nearest_temperature(wavelength, radiance)
    left = CubicSpline(np.log(wavelength), np.log(radiance) - _log_planck(wavelength, temperature))
    inside = (wanted >= wavelength[0] * (1 - 1e-9)) & (wanted <= wavelength[-1] * (1 + 1e-9))
    within = np.clip(wanted, wavelength[0], wavelength[-1])
    return np.where(inside, np.exp(left(np.log(within)) + _log_planck(within, temperature)), np.nan)


def roughness(wavelength: Array, radiance: Array) -> Array:
    """By what share each row differs from what its neighbours predict for it."""
    temperature = _nearest_temperature(wavelength, radiance)
    x, y = np.log(wavelength), np.log(radiance) - _log_planck(wavelength, temperature)
    misses = np.zeros(x.size)
    for row in range(x.size):
        near = np.arange(max(min(row - 2, x.size - 5), 0), min(max(row + 3, 5), x.size))
        near = near[near != row]
        near = near[np.argsort(np.abs(near - row), kind="stable")]
        # An end row is extrapolated to, so it passes if either a line or a parabola finds it.
        choices = (near[:2], near[:3]) if row in (0, x.size - 1) else (near,)
        predicted = [np.polyfit(x[own] - x[row], y[own], min(own.size - 1, 2))[-1] for own in choices]
        misses[row] = min(np.expm1(y[row] - predicted), key=abs)
    return misses
