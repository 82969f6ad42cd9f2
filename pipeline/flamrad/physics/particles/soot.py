"""Soot's refractive index, from Chang and Charalampopoulos, Proc. R. Soc. Lond. A 430, 577 (1990)."""

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles.small_and_large import small_sphere_constant

SOOT_RANGE = (0.4e-6, 30e-6)  # m


def soot_index(wavelength: Real) -> tuple[Array, Array]:
    """n and k at a wavelength in m. Outside 0.4–30 µm they keep their end values."""
    log = np.log(np.clip(wavelength, *SOOT_RANGE) / 1e-6)
    n = 1.811 + log * (0.1263 + log * (0.0270 + log * 0.0417))
    k = 0.5821 + log * (0.1213 + log * (0.2309 - log * 0.0100))
    return np.asarray(n), np.asarray(k)


def soot_absorption(wavelength: Real) -> Array:
    """Absorption coefficient of small soot spheres, in 1/m per unit volume fraction."""
    return np.asarray(small_sphere_constant(*soot_index(wavelength)) / wavelength)
