"""Interpolate a lamp's certificate.

Straight lines between its rows would be per cents off where the radiance is steep. So the gray body that fits
the table best is divided out, and what is left, which varies slowly, is interpolated in logarithms.
"""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import C2

ROUGHEST = 0.04  # a row against its neighbours; between the rows the error is under a quarter of that
MOST_MISPRINTS = 5
_NEIGHBOURS = 2  # rows on either side that predict a row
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


def _misses(x: Array, y: Array, rows: Array) -> Array:
    """By how much y differs in these rows from what their neighbours predict."""
    misses, width = [], 2 * _NEIGHBOURS + 1
    for row in rows:
        near = np.arange(max(min(row - _NEIGHBOURS, x.size - width), 0), x.size)[:width]
        near = near[near != row]
        near = near[np.argsort(np.abs(near - row), kind="stable")]
        # An end row is extrapolated to, so it passes if either a line or a parabola finds it.
        choices = (near[:2], near[:3]) if row in (0, x.size - 1) else (near,)
        predicted = [np.polyfit(x[own] - x[row], y[own], min(own.size - 1, 2))[-1] for own in choices]
        misses.append(min(y[row] - np.array(predicted), key=abs))
    return np.array(misses)


def _roughness(x: Array, y: Array, rows: Array) -> Array:
    """The misses over what is allowed. An end row has neighbours on one side only, and is allowed twice."""
    return np.asarray(np.abs(_misses(x, y, rows)) / ROUGHEST / (1 + np.isin(rows, (0, x.size - 1))))


def misprints(wavelength: Array, radiance: Array) -> list[tuple[int, float]]:
    """The rows that are out of line, each with its ratio to what the other rows suggest.

    A wrong row puts its neighbours out too, so the one is named without which the rest are smoothest.
    """
    x = np.log(wavelength)
    y = np.log(radiance) - _log_planck(wavelength, _nearest_temperature(wavelength, radiance))
    kept, found = np.arange(x.size), list[tuple[int, float]]()
    while len(found) < MOST_MISPRINTS and kept.size > _NEIGHBOURS + 1:
        rows = np.arange(kept.size)
        roughness = _roughness(x[kept], y[kept], rows)
        if roughness.max() <= 1:
            break
        apart = np.abs(rows - np.argmax(roughness))
        suspects, around = rows[apart <= _NEIGHBOURS], rows[:-1][apart[:-1] <= 3 * _NEIGHBOURS]
        left = [
            _roughness(x[rest], y[rest], around).sum() for rest in (np.delete(kept, at) for at in suspects)
        ]
        culprit = suspects[np.argmin(left)]
        found.append((int(kept[culprit]), float(np.exp(_misses(x[kept], y[kept], np.array([culprit]))[0]))))
        kept = np.delete(kept, culprit)
    return found
