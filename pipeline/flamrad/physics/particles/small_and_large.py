"""Particles much smaller and much larger than the wavelength.

A small particle's cloud absorbs C·v/λ, with v the volume fraction and C one of the constants here.
"""

from typing import Literal, TypeAlias

import numpy as np

from flamrad.numerics.arrays import Array, Real

# "random" weights the angle of incidence φ by cos φ; "lee-tien" averages evenly over it (their Eq. 13).
Orientation: TypeAlias = Literal["random", "lee-tien"]

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


def _permittivity(n: Real, k: Real) -> Array:
    return np.asarray(np.square(np.add(n, np.multiply(1j, k))))


def small_sphere_constant(n: Real, k: Real) -> Array:
    """C_s = 36π·n·k/((n² − k² + 2)² + 4n²k²). Lee and Tien (1980), Eq. 11."""
    permittivity = _permittivity(n, k)
    return np.asarray(18 * np.pi * permittivity.imag / np.abs(permittivity + 2) ** 2)


def _thin_cylinder(n: Real, k: Real, along: float) -> Array:
    """C of a thin cylinder that has the share `along` of the field's energy parallel to its axis."""
    permittivity = _permittivity(n, k)
    across = 4 / np.abs(permittivity + 1) ** 2
    return np.asarray(2 * np.pi * permittivity.imag * (along + (1 - along) * across))


def thin_cylinder_constant(n: Real, k: Real, orientation: Orientation) -> Array:
    """C_c, the exact limit. Unpolarised light has cos²φ/2 of its energy along the axis."""
    return _thin_cylinder(n, k, {"random": 1 / 3, "lee-tien": 1 / 4}[orientation])


def lee_tien_cylinder_constant(n: Real, k: Real, beta: float = 1.1) -> Array:
    """C_c = β·π·n·k·(1 + 4/((n² − k² + 1)² + 4n²k²)): their Eq. 19, which approximates their Eq. 13."""
    return beta / 2 * _thin_cylinder(n, k, 1 / 2)


def fresnel_emissivity(n: Real, k: Real) -> Array:
    """Hemispherical emissivity of a smooth opaque surface, and so Q_abs of a large opaque sphere."""
    cosine = (_NODES + 1) / 2
    permittivity = _permittivity(n, k)[..., None]
    inside = np.sqrt(permittivity - 1 + cosine**2)
    perpendicular = np.abs((cosine - inside) / (cosine + inside)) ** 2
    parallel = np.abs((permittivity * cosine - inside) / (permittivity * cosine + inside)) ** 2
    return np.asarray(1 - (perpendicular + parallel) / 2 @ (cosine * _WEIGHTS))
