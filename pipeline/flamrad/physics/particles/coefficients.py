"""A cloud's spectral coefficients from its sizes and optical constants. Lee and Tien (1980), Eqs. 2 and 16.

SizedParticles(*log_normal(20e-6, 1.5), *constant_index(1.6, 0.3))
SizedParticles(diameters, counts, *soot_constants())
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles import blackbody_means
from flamrad.physics.particles.cylinders import averaged_cylinder_efficiencies
from flamrad.physics.particles.sizes import log_normal, thinned
from flamrad.physics.particles.small_and_large import Orientation, small_sphere_constant
from flamrad.physics.particles.soot import SOOT_RANGE, soot_index
from flamrad.physics.particles.spheres import sphere_efficiencies
from flamrad.physics.radiation.planck import fraction_below

__all__ = [
    "SizedParticles",
    "absorption_per_volume",
    "coefficients_per_volume",
    "constant_index",
    "index_at",
    "log_normal",
    "predicted_constant",
    "soot_constants",
    "uncovered_share",
]

_LATTICE = 1e-6 * np.exp(0.08 * np.arange(-80, 200))  # 2 nm to 8 m
_MOST_EXTRA_NODES = 300


def soot_constants() -> tuple[Array, Array, Array]:
    """Wavelength, n and k of the built-in soot."""
    wavelength = np.geomspace(*SOOT_RANGE, 400)
    return wavelength, *soot_index(wavelength)


def constant_index(n: float, k: float) -> tuple[Array, Array, Array]:
    """Wavelength, n and k as a table of one row, which stands for every wavelength."""
    return np.array([1e-6]), np.array([n], dtype=float), np.array([k], dtype=float)


def index_at(wavelength: Real, table: Array, n: Array, k: Array) -> tuple[Array, Array]:
    """n and k, straight in ln λ between the rows of a rising table and held beyond its ends."""
    at, rows = np.log(wavelength), np.log(table)
    return np.asarray(np.interp(at, rows, n)), np.asarray(np.interp(at, rows, k))


def uncovered_share(table: Array, temperature: Real) -> Array:
    """Share of σT⁴ that lies outside a table's wavelengths, where n and k are only held."""
    if len(table) == 1:
        return np.zeros(np.shape(temperature))
    return np.asarray(1 - fraction_below(table[-1], temperature) + fraction_below(table[0], temperature))


@dataclass(frozen=True, eq=False)
class SizedParticles:
    """Diameters in m with their number weights, and n and k on rising wavelengths in m."""

    diameters: Array
    counts: Array
    wavelength: Array
    n: Array
    k: Array

    @cached_property
    def nodes(self) -> Array:
        """Wavelengths at which the series are summed: a fixed lattice, denser where n or k changes fast."""
        if len(self.wavelength) == 1:
            return np.asarray(_LATTICE)
        nodes = np.union1d(_LATTICE, self.wavelength[[0, -1]])
        fine = np.union1d(nodes, np.geomspace(self.wavelength[0], self.wavelength[-1], 2000))
        fine = np.union1d(fine, self.wavelength)
        n, k = index_at(fine, self.wavelength, self.n, self.k)
        # Add the wavelength that straight lines between the nodes miss most, until none is 1 % off.
        curves, at = np.log([n, k + 1e-7, small_sphere_constant(n, k + 1e-7)]), np.log(fine)
        chosen = np.isin(fine, nodes)
        for _ in range(_MOST_EXTRA_NODES):
            miss = np.max(
                [np.abs(np.interp(at, at[chosen], curve[chosen]) - curve) for curve in curves], axis=0
            )
            if miss.max() < 0.01:
                break
            chosen[miss.argmax()] = True
        return np.asarray(fine[chosen])


@lru_cache(maxsize=8192)
def _at_node(
    sizes: tuple[tuple[float, float], ...], wavelength: float, n: float, k: float, chains: Orientation | None
) -> Array:
    total = np.zeros(3)
    for diameter, share in sizes:
        x = float(f"{np.pi * diameter / wavelength:.10g}")  # on two lattices, the same x comes up again
        if chains:  # each efficiency times the projected area of a unit volume
            total += share * 4 / (np.pi * diameter) * averaged_cylinder_efficiencies(n, k, x, chains)
        else:
            total += share * 1.5 / diameter * sphere_efficiencies(n, k, x)
    return total


def coefficients_per_volume(
    particles: SizedParticles, wavelength: Real, chains: Orientation | None = None
) -> Array:
    """Absorption, extinction and transport coefficient on the first axis, in 1/m per unit volume fraction.

    The particles are spheres, or with `chains` cylinders of equal length in that orientation. Values
    between the nodes follow a power law, so the narrow ripples of one clear size are not resolved.
    """
    at = np.log(wavelength)
    known = np.extract(np.isfinite(at), at)
    if not known.size:
        return np.full((3, *np.shape(at)), np.nan)
    above = np.unique(np.searchsorted(np.log(particles.nodes), known))
    nodes = particles.nodes[np.unique(np.clip([above - 1, above], 0, len(particles.nodes) - 1))]
    diameters = np.asarray(particles.diameters, dtype=float)
    volumes = particles.counts * diameters ** (2 if chains else 3)
    sizes = tuple(zip(*(values.tolist() for values in thinned(diameters, volumes)), strict=True))
    n, k = index_at(nodes, particles.wavelength, particles.n, particles.k)
    values = np.array([_at_node(sizes, *row, chains) for row in np.column_stack([nodes, n, k]).tolist()])
    found = np.exp([np.interp(at, np.log(nodes), np.log(np.maximum(row, 1e-300))) for row in values.T])
    return np.where(found < 1e-250, 0.0, found)


def absorption_per_volume(particles: SizedParticles, wavelength: Real) -> Array:
    """Mie absorption coefficient of spheres, in 1/m per unit volume fraction."""
    return np.asarray(coefficients_per_volume(particles, wavelength)[0])


def predicted_constant(particles: SizedParticles, temperature: Real, thickness: Real) -> Array:
    """K = −ln(1 − ε)/(v·S0) in 1/m, from the total emissivity of spheres at that T and v·S0.

    Scattering is left out. A vanishing thickness gives the Planck mean.
    """
    amount = np.maximum(thickness, 1e-30)
    absorption = absorption_per_volume(particles, blackbody_means.blackbody_wavelengths(temperature))
    # Taking out the clearest wavelength keeps 1 − ε from rounding to nil in a thick cloud.
    least = absorption.min(axis=-1)
    excess = (
        -np.expm1((least[..., None] - absorption) * np.asarray(amount)[..., None])
        @ blackbody_means.PLANCK_WEIGHTS
    )
    return np.asarray(least - np.log1p(-np.minimum(excess, 1 - 1e-15)) / amount)
