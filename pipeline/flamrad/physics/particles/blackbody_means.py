"""Averages of a spectral coefficient over a blackbody. Lee and Tien (1980), Eqs. 9 and 20–24.

A `Spectrum` maps wavelengths in m, of any shape, to a coefficient. Results take the temperature's shape.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import C2, SIGMA, planck

Spectrum: TypeAlias = Callable[[Array], Array]

# Even steps in ln(c2/λT), over all but 1e-8 of σT⁴. The weights are then the same at every temperature.
_ENERGY = np.geomspace(0.003, 30.0, 600)
PLANCK_WEIGHTS = planck(C2 / _ENERGY, 1.0) / _ENERGY
PLANCK_WEIGHTS /= PLANCK_WEIGHTS.sum()
_ROSSELAND = PLANCK_WEIGHTS * _ENERGY / -np.expm1(-_ENERGY)  # ∂B/∂T
_ROSSELAND /= _ROSSELAND.sum()


def blackbody_wavelengths(temperature: Real) -> Array:
    """The wavelengths that go with `PLANCK_WEIGHTS`, on a new last axis."""
    return np.asarray(C2 / _ENERGY / np.asarray(temperature)[..., None])


def planck_mean(spectrum: Spectrum, temperature: Real) -> Array:
    """The mean that gives the emission of a thin cloud."""
    return np.asarray(spectrum(blackbody_wavelengths(temperature)) @ PLANCK_WEIGHTS)


def rosseland_mean(spectrum: Spectrum, temperature: Real) -> Array:
    """The mean that gives diffusion through a thick cloud. Nil if any wavelength passes freely."""
    free_path = 1 / np.maximum(spectrum(blackbody_wavelengths(temperature)), 1e-300)
    mean = 1 / (free_path @ _ROSSELAND)
    return np.where(mean < 1e-250, 0.0, mean)


def total_emissivity(absorption: Spectrum, temperature: Real, length: Real) -> Array:
    """Emissivity of a uniform line of sight."""
    path = np.asarray(length)[..., None]
    return planck_mean(lambda wavelength: -np.expm1(-absorption(wavelength) * path), temperature)


def radiation_conductivity(rosseland: Real, temperature: Real) -> Array:
    """16σT³/(3·k_R) in W m-1 K-1, for an optically thick cloud."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.divide(16 * SIGMA * np.power(temperature, 3), np.multiply(3, rosseland)))
