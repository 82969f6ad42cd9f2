"""Clouds that absorb k·v/λ, after Sato and Kunitomo, "Radiation from fine particle clouds" (1965)."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array, Real, trapezoid_weights
from flamrad.physics.radiation.planck import C2

_ZETA_4, _ZETA_5, _ZETA_6, _ZETA_7 = np.pi**4 / 90, 1.03692775514337, np.pi**6 / 945, 1.008349277381923
_LAYERS = 2000


class Published(NamedTuple):
    """A material of their section 4 and Table 1."""

    absorption_constant: float  # K, 1/m
    dispersion_constant: float  # k
    density: float  # kg/m3
    mean_diameters: tuple[float, ...]  # m, one for each powder
    temperature_range: tuple[float, float]  # K


PUBLISHED: Mapping[str, Published] = MappingProxyType(
    {
        "carbon": Published(0.268e6, 0.80, 1800.0, (10.5e-6,), (1263.15, 1503.15)),
        "ferric oxide": Published(0.112e6, 0.28, 3600.0, (2.34e-6,), (1163.15, 1543.15)),
        "converter ash": Published(0.054e6, 0.18, 3500.0, (2.6e-6,), (1123.15, 1493.15)),
        "boiler ash": Published(0.033e6, 0.08, 2000.0, (13.0e-6, 19.5e-6), (953.15, 1543.15)),
        "diatomaceous earth": Published(0.033e6, 0.08, 1750.0, (5.8e-6,), (1163.15, 1413.15)),
    }
)


def reduced_thickness(dispersion_constant: Real, temperature: Real, thickness: Real) -> Array:
    """x_m = k·T·v·S0/c2 (Eq. 16), with `thickness` = v·S0 over the whole breadth."""
    return np.asarray(np.multiply(dispersion_constant, temperature) * thickness / C2)


def _inverse_fourth_powers(x: Real) -> Array:
    """Σ 1/(x + n)⁴ over n ≥ 1: seven terms and the Euler–Maclaurin tail. Far faster than polygamma."""
    r = 1 / np.add(x, 8.0)
    r2 = r * r
    total = r * r2 * (1 / 3 + r / 2 + r2 * (1 / 3 + r2 * (-1 / 6 + r2 * (2 / 9 - r2 / 2))))
    for n in range(7, 0, -1):
        total += np.square(np.square(1 / np.add(x, n)))
    return np.asarray(total)


def uniform_emissivity(x: Real) -> Array:
    """Eq. 19: ε = 1 − (15/π⁴)·ψ⁽³⁾(1 + x), to 1e-10 of its value.

    The Taylor cubic serves for tiny x, where the difference cancels. It also carries the curve
    smoothly and monotonically below zero, where a fit to noisy data may stray.
    """
    near = np.minimum(x, 1e-4)
    cubic = near * (4 * _ZETA_5 - near * (10 * _ZETA_6 - near * 20 * _ZETA_7)) / _ZETA_4
    full = 1 - _inverse_fourth_powers(np.maximum(x, 1e-4)) / _inverse_fourth_powers(0.0)
    return np.where(np.less(x, 1e-4), cubic, full)


def profile_emissivity(
    dispersion_constant: Real,
    position: Array,
    temperature: Array,
    volume_fraction: Array,
    reference_temperature: Real | None = None,
) -> Array:
    """Eqs. 10 and 15: the intensity that leaves a cloud, over a blackbody's.

    `position` rises away from the observer. The profiles run along their last axis and are straight
    between points. The blackbody is at the arithmetic mean temperature unless another is given.

    Across an isothermal layer Eq. 10 integrates to a difference of Eq. 19, so a sum over thin layers
    stays right however opaque they are.
    """
    # Layers crowd towards the observer, since only the near side of a thick cloud is seen.
    graded = position[0] + np.ptp(position) * np.linspace(0, 1, _LAYERS + 1)[1:-1] ** 2
    edges = np.union1d(position, graded)
    middles = (edges[1:] + edges[:-1]) / 2
    left = np.clip(np.searchsorted(position, middles) - 1, 0, len(position) - 2)
    share = (middles - position[left]) / np.diff(position)[left]

    def in_layers(profile: Array) -> Array:
        return np.asarray(profile[..., left] * (1 - share) + profile[..., left + 1] * share)

    layer_temperature, amount = in_layers(temperature), in_layers(volume_fraction) * np.diff(edges)
    behind = np.cumsum(amount, axis=-1)
    far, near = (
        uniform_emissivity(
            reduced_thickness(np.asarray(dispersion_constant)[..., None], layer_temperature, u)
        )
        for u in (behind, behind - amount)
    )
    if reference_temperature is None:
        reference_temperature = temperature @ trapezoid_weights(position) / np.ptp(position)
    return np.asarray(np.sum(layer_temperature**4 * (far - near), axis=-1) / reference_temperature**4)


def mean_diameter(diameters: Array, counts: Array) -> Array:
    """(Σn·d³/Σn)^(1/3), the diameter of the particle of mean volume. The paper drops the cube."""
    return np.asarray(np.cbrt(np.sum(counts * diameters**3, axis=-1) / np.sum(counts, axis=-1)))


def equivalent_diameter(breadth: Real, length: Real) -> Array:
    """√(4/π·0.75·B·L), for a particle whose outline is close to a rectangle with sides B and L."""
    return np.asarray(np.sqrt(4 / np.pi * 0.75 * np.multiply(breadth, length)))
