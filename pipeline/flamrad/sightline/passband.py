"""The wavenumbers at which a flame is modelled for one instrument, and the weights that give its total."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas import Bands
from flamrad.physics.radiation.planck import planck_wavenumber
from flamrad.run.data.scans import Trace

_HIGHEST = 6e6  # 1/m; no flame radiates beyond it
_CLEAR_STEP = 5e3  # 1/m; a straight line over this step follows Planck's law to 0.1 % above 800 K


def _gauss_points(lower: float, upper: float) -> tuple[Array, Array]:
    if upper <= lower:
        return np.zeros(0), np.zeros(0)
    edges = np.geomspace(lower, upper, 2 + int(np.log(upper / lower) / 0.3))
    points, weights = np.polynomial.legendre.leggauss(4)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * (points + 1) / 2).ravel(), (widths * weights / 2).ravel()


def _even_points(lower: float, upper: float) -> Array:
    if upper <= lower:
        return np.zeros(0)
    return np.linspace(lower, upper, int(np.clip((upper - lower) / _CLEAR_STEP, 20, 2000)))


def _gas_part(model: Bands, least: float, most: float) -> Bands | None:
    return model.between(least, most) if least < model.upper and most > model.lower else None


def _with_clear_points(gases: Bands | None, below: Array, above: Array) -> Bands:
    """One grid for the solver: the gas model's, and points on either side at which no gas absorbs."""
    if gases is None:
        return Bands(np.append(below, above), {}, 0.0, np.inf)
    padding = (0, 0), (below.size, above.size)
    species = {
        name: replace(gas, absorption=np.pad(gas.absorption, padding), overlap=np.pad(gas.overlap, padding))
        for name, gas in gases.species.items()
    }
    return Bands(np.concatenate([below, gases.wavenumber, above]), species, 0.0, np.inf)


@dataclass(frozen=True)
class Passband:
    bands: Bands
    weights: Array

    @property
    def wavenumber(self) -> Array:
        return self.bands.wavenumber

    def through(self, air: Trace, temperature: float) -> "Passband":
        """For a total reading that has been corrected for this air as if the flame were gray."""
        known = np.isfinite(air.y)
        passed = self.weights * np.interp(1 / self.wavenumber, air.x[known], air.y[known], 1.0, 1.0)
        blackbody = planck_wavenumber(self.wavenumber, temperature)
        return Passband(self.bands, passed * (blackbody @ self.weights) / (blackbody @ passed))

    def blackbody(self, temperature: Real) -> Array:
        points = planck_wavenumber(self.wavenumber, np.asarray(temperature)[..., None])
        return np.asarray(points @ self.weights)


@lru_cache(maxsize=16)  # the same passband again brings the tables that the solver has made for it
def total_passband(lower: float, upper: float, model: Bands) -> Passband:
    """For an instrument that sees all between two wavelengths, which may be 0 and infinity."""
    least, most = max(1 / upper, min(model.lower / 2, 0.5 / max(lower, 1e-9))), 1 / max(lower, 1 / _HIGHEST)
    most, gases = max(most, 1.001 * least), _gas_part(model, least, most)
    below, above = _gauss_points(least, min(most, model.lower)), _gauss_points(max(least, model.upper), most)
    weights = np.concatenate([below[1], gases.weights if gases else [], above[1]])
    return Passband(_with_clear_points(gases, below[0], above[0]), weights)


@lru_cache(maxsize=16)
def spectral_passband(lower: float, upper: float, margins: tuple[float, float], model: Bands) -> Passband:
    """For a spectrometer, whose slit lets in light from a margin beyond each end of its band."""
    least, most = 1 / (upper + margins[1]), 1 / max(lower - margins[0], lower / 2)
    if gases := _gas_part(model, least, most):
        below = _even_points(least, gases.wavenumber[0])[:-1]
        above = _even_points(gases.wavenumber[-1], most)[1:]
    else:
        below, above = _even_points(least, most), np.zeros(0)
    bands = _with_clear_points(gases, below, above)
    return Passband(bands, Bands(bands.wavenumber, {}, 1 / upper, 1 / lower).weights)


def clear_passband(wavelength: Array) -> Passband:
    """For a few rising wavelengths at which the gases are left out. It has no total."""
    return Passband(_with_clear_points(None, 1 / wavelength[::-1], np.zeros(0)), np.zeros(wavelength.size))
