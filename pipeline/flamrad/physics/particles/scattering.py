"""What scattering does to a uniform, isothermal slab, by discrete ordinates (PythonicDISORT).

The phase function is Henyey and Greenstein's. By Kirchhoff's law a slab emits what it would absorb, so
each emittance is what is missing from the light that the slab reflects and transmits.
"""

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from flamrad.errors import import_extra
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles.blackbody_means import PLANCK_WEIGHTS, blackbody_wavelengths
from flamrad.physics.radiation.planck import planck

_STREAMS = 16  # within 0.1 % of many more
_SAMPLES = 40  # wavelengths at which a spectrum's slabs are solved: within 0.5 % of all 600
_FAINT = 1e-4  # a scattering depth below this moves an emittance by less than 0.1 %
_LEAST_ABSORBED = 1e-6  # share of the extinction; nearer an albedo of 1 the solver loses its digits
_DEEPEST = 1e5  # optical depth at which even the whitest slab is opaque
_STRONG = 0.3  # light turned aside: both its optical depth, and its ratio to what is absorbed


class Coefficients(NamedTuple):
    """Absorption and scattering coefficient, and the mean cosine of the angle of scattering."""

    absorption: Array
    scattering: Array
    asymmetry: Array

    @classmethod
    def of(cls, absorption: Array, extinction: Array, transport: Array) -> Self:
        """Transport is extinction less the forward share of scattering."""
        scattering = np.maximum(extinction - absorption, 0.0)
        cosine = (extinction - transport) / np.where(scattering > 0, scattering, np.inf)
        return cls(np.asarray(absorption), scattering, np.clip(cosine, -1, 1))

    def times(self, factor: Real) -> Self:
        """For another amount of particles; or, with a length, as optical depths."""
        return type(self)(self.absorption * factor, self.scattering * factor, self.asymmetry)


Depths: TypeAlias = Callable[[Array], Coefficients]  # a slab's optical depths at wavelengths in m


def scatters_strongly(depths: Coefficients) -> Array:
    """Whether so much light is turned aside that transfer by absorption alone is in doubt."""
    turned = depths.scattering * (1 - depths.asymmetry)
    return np.asarray((turned > _STRONG * depths.absorption) & (turned > _STRONG))


def _unscattered(absorption: Real, normal: bool) -> Array:
    """1 − exp(−τ) along the normal, or 1 − 2·E3(τ) over the hemisphere in a form that does not cancel."""
    from scipy.special import expn

    along = -np.expm1(np.negative(absorption))
    return np.asarray(along if normal else along + absorption * expn(2, absorption))


@lru_cache(maxsize=4096)
def _gain(absorption: float, scattering: float, asymmetry: float, normal: bool) -> float:
    """The emittance over that of the same slab if it did not scatter."""
    if scattering < _FAINT or absorption == 0:
        return 1.0
    disort = import_extra("PythonicDISORT", "mie", "A slab that scatters")
    absorption = max(absorption, _LEAST_ABSORBED * scattering)
    albedo, depth = scattering / (absorption + scattering), min(absorption + scattering, _DEEPEST)
    moments = np.clip(asymmetry, -0.99, 0.9999) ** np.arange(_STREAMS + 1)
    # Either way the incident flux is 1: a beam along the normal, or an even intensity of 1/π.
    light = {"mu0": 1.0, "I0": 1.0} if normal else {"mu0": 0.0, "I0": 0.0, "b_neg": 1 / np.pi}
    peak = moments[-1] if asymmetry > 0 else 0.0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # of the albedos and moments that are bounded above
        _, up, down, _ = disort.pydisort(
            depth, albedo, _STREAMS, moments, phi0=0.0, only_flux=True, f_arr=peak, **light
        )
    return float((1 - up(0.0) - sum(down(depth))) / _unscattered(absorption, normal))


def slab_emittance(depths: Coefficients, normal: bool = False) -> Array:
    """Hemispherical emittance between cold black walls, or that along the normal, from optical depths."""
    gain = np.vectorize(_gain, otypes=[float])(*depths, normal)
    return np.asarray(gain * _unscattered(depths.absorption, normal))


def _sampled(depths: Coefficients, weights: Array) -> tuple[Array, Coefficients]:
    """The places of a few wavelengths that each stand for an equal share of the weights, and their depths."""
    order = np.argsort(depths.absorption, kind="stable")
    shares = np.cumsum(weights[order]) / weights.sum()
    chosen = order[np.searchsorted(shares, (np.arange(_SAMPLES) + 0.5) / _SAMPLES)]
    return chosen, Coefficients(*(values[chosen] for values in depths))


def total_slab_emissivity(spectrum: Depths, temperature: float) -> float:
    """The flux that leaves one face, over σT⁴."""
    depths = spectrum(blackbody_wavelengths(temperature))
    emitted = PLANCK_WEIGHTS * _unscattered(depths.absorption, normal=False)
    if not emitted.any():
        return 0.0
    _, some = _sampled(depths, emitted)
    return float(emitted.sum() * np.mean(slab_emittance(some) / _unscattered(some.absorption, normal=False)))


def constant_shift(
    spectrum: Depths,
    temperature: float,
    side_wall: float = 0.0,
    far_wall: float = 0.0,
    band: tuple[float, float] = (0.0, np.inf),
) -> float:
    """The relative error in a K that is read along the slab's normal as if nothing scattered.

    The walls are black, at these temperatures. Light that is scattered into the line of sight, and not
    emitted by the slab, comes from the side walls. The forward peak, the share g² of the scattering (Joseph,
    Wiscombe and Weinman 1976), stays in the beam from the far wall. The error is infinite where the slab
    would seem blacker than a blackbody.
    """
    hottest = max(temperature, side_wall, far_wall)
    wavelength = blackbody_wavelengths(hottest)
    flame, side, far = (planck(wavelength, kelvin) for kelvin in (temperature, side_wall, far_wall))
    weights = PLANCK_WEIGHTS / planck(wavelength, hottest)
    seen = np.clip(wavelength, *band)
    weights *= (seen == wavelength) | (np.abs(seen - wavelength) == np.abs(seen - wavelength).min())
    contrast, glare = weights * (flame - far), weights * (side - far)
    if not contrast.any():
        return np.nan
    chosen, some = _sampled(spectrum(wavelength), np.abs(contrast))
    emitted = slab_emittance(some, normal=True)
    direct = np.exp(-some.absorption - some.scattering * (1 - np.maximum(some.asymmetry, 0) ** 2))
    apparent = np.mean(emitted + (1 - emitted - direct) * glare[chosen] / contrast[chosen])
    true = np.mean(_unscattered(some.absorption, normal=True))
    if apparent >= 1 or true == 0:
        return np.inf if apparent > true else 0.0
    return float(np.log1p(-apparent) / np.log1p(-min(float(true), 1 - 1e-15)) - 1)


def shift_in_words(shift: float) -> str:
    if shift >= 1:
        return "raised K " + (f"{1 + shift:.1f}-fold" if shift < 100 else "over a hundredfold")
    return f"{'raised' if shift >= 0 else 'lowered'} K by {min(abs(shift), 1):.{int(abs(shift) < 0.1)}%}"
