"""Efficiencies of an infinite cylinder in unpolarised light. Lee and Tien (1980), Eqs. 12 and 13.

The coefficients are those of Bohren and Huffman, Absorption and Scattering of Light by Small
Particles (1983), section 8.4, and keep their letters. Efficiencies refer to the area 2·r·length.
"""

from functools import lru_cache

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles.small_and_large import Orientation

LARGEST_CYLINDER = 500.0  # size parameter

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_ANGLES = (_NODES + 1) * np.pi / 4


def _coefficients(index: complex, x: float, angle: Array) -> tuple[Array, Array, Array]:
    """For orders 0, 1, … on the last axis: b_I and a_II, and the cross term a_I = −b_II."""
    from scipy.special import hankel1, jv, jve

    axial = np.sin(angle)[..., None]
    xi, eta = x * np.cos(angle)[..., None], x * np.sqrt(index**2 - axial**2)
    last = np.floor(xi + 4.05 * np.cbrt(xi) + 3)
    every = np.arange(last.max() + 1)
    order = np.minimum(every, last)  # beyond the last that matters, the Hankel function would overflow

    # Each term is divided by J(η)·H(ξ), which cancels in the ratios and keeps them in range.
    inner = jve(order - 1, eta) / jve(order, eta) - order / eta
    hankel = hankel1(order, xi)
    outer = hankel1(order - 1, xi) / hankel - order / xi
    bessel = jv(order, xi) / hankel
    slope = jv(order - 1, xi) / hankel - order / xi * bessel

    a = 1j * xi * (xi * inner * bessel - eta * slope)
    b = xi * (index**2 * xi * inner * bessel - eta * slope)
    d = order * axial * eta * (xi**2 / eta**2 - 1)
    c = d * bessel
    v = xi * (index**2 * xi * inner - eta * outer)
    w = 1j * xi * (eta * outer - xi * inner)
    scale = (every <= last) / (w * v + 1j * d**2)
    return (w * b + 1j * d * c) * scale, (1j * c * d - a * v) * scale, (c * v - b * d) * scale


def cylinder_efficiencies(n: float, k: float, x: float, angle: Real) -> Array:
    """Absorption, extinction and transport efficiency on the last axis, at x = πd/λ.

    `angle` is φ, between the ray and the normal to the axis, in radians and short of π/2.
    """
    if x > LARGEST_CYLINDER:
        raise InputError(
            f"the cylinder's size parameter πd/λ is {x:.0f}, and the series is summed only up to "
            f"{LARGEST_CYLINDER:.0f}. Check the unit of the diameter: soot chains are below 1 um."
        )
    parallel, perpendicular, cross = _coefficients(complex(n, k), x, np.asarray(angle))
    amplitudes = np.stack([parallel, perpendicular, cross, cross])
    both_signs = np.where(np.arange(cross.shape[-1]) == 0, 1.0, 2.0)
    extinction = (parallel + perpendicular).real @ both_signs / x
    scattering = np.sum(np.abs(amplitudes) ** 2, axis=0) @ both_signs / x
    # Light scatters into a cone about the axis: it keeps its axial direction and turns around it.
    around = 2 / x * np.sum((amplitudes[..., 1:] * amplitudes[..., :-1].conj()).real, axis=(0, -1))
    forward = np.sin(angle) ** 2 * scattering + np.cos(angle) ** 2 * around
    absorption = np.maximum(extinction - scattering, 0.0) * (k > 0)
    return np.stack([absorption, extinction, extinction - forward], axis=-1)


@lru_cache(maxsize=4096)
def averaged_cylinder_efficiencies(n: float, k: float, x: float, orientation: Orientation) -> Array:
    """`cylinder_efficiencies`, averaged over the angle."""
    weights = _WEIGHTS * np.cos(_ANGLES) ** {"random": 1, "lee-tien": 0}[orientation]
    return np.asarray(weights @ cylinder_efficiencies(n, k, x, _ANGLES) / weights.sum())
