"""Edwards's exponential wide-band model with the Tien–Lowder correlation, as in Grosshandler's HMIXRAD.

For a uniform layer of CO2, H2O and CO. Parameters are those of Edwards, Adv. Heat Transfer 12, 115
(1976), with Modak's for water's rotational band, in cm, g and atm. It serves as a comparison only.
"""

from collections.abc import Mapping
from math import factorial
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.paths import ATMOSPHERE
from flamrad.physics.radiation.planck import C2, band_intensity

_REFERENCE = 100.0  # K
_GAS_CONSTANT = 8.314462618


class WideBand(NamedTuple):
    place: float  # the centre, or the upper limit if `head`; 1/cm
    transitions: Mapping[tuple[int, ...], float]  # change of each mode's quanta: α0 in 1/cm per g/m²
    overlap: float  # β0
    width: float  # ω0, 1/cm
    exponent: float  # n, of the equivalent pressure
    head: bool = False


class Molecule(NamedTuple):
    molar_mass: float  # g/mol
    modes: tuple[tuple[float, int], ...]  # wavenumber and degeneracy
    self_broadening: tuple[float, float]  # b = first + second·√(T0/T)
    bands: tuple[WideBand, ...]


MOLECULES = {
    "h2o": Molecule(
        18.015,
        ((3652, 1), (1595, 1), (3756, 1)),
        (0.5, 8.6),
        (
            WideBand(140, {(0, 0, 0): 44205}, 0.14311, 69.3, 1),
            WideBand(1600, {(0, 1, 0): 41.2}, 0.09427, 56.4, 1),
            WideBand(3760, {(0, 2, 0): 0.19, (1, 0, 0): 2.30, (0, 0, 1): 22.40}, 0.13219, 60.0, 1),
            WideBand(5350, {(0, 1, 1): 3.0}, 0.08169, 43.1, 1),
            WideBand(7250, {(1, 0, 1): 2.5}, 0.11628, 32.0, 1),
        ),
    ),
    "co2": Molecule(
        44.01,
        ((1351, 1), (667, 2), (2396, 1)),
        (1.3, 0),
        (
            WideBand(667, {(0, 1, 0): 19.0}, 0.06157, 12.7, 0.7),
            WideBand(960, {(-1, 0, 1): 2.47e-9}, 0.04017, 13.4, 0.8),
            WideBand(1060, {(-1, 0, 1): 2.48e-9}, 0.11888, 10.1, 0.8),  # by Fermi resonance, as at 960
            WideBand(2410, {(0, 0, 1): 110.0}, 0.24723, 11.2, 0.8, head=True),
            WideBand(3660, {(1, 0, 1): 4.0}, 0.13341, 23.5, 0.65),
            WideBand(5200, {(2, 0, 1): 0.066}, 0.39305, 34.5, 0.65),
        ),
    ),
    "co": Molecule(
        28.01,
        ((2143, 1),),
        (1.1, 0),  # the fundamental's, used for the weak overtone too
        (WideBand(2143, {(1,): 20.9}, 0.07506, 25.5, 0.8), WideBand(4260, {(2,): 0.14}, 0.16758, 20.0, 0.8)),
    ),
}


def tien_lowder(depth: Real, overlap: Real) -> Array:
    """A/ω = ln(u·f·(u + 2)/(u + 2f) + 1), f = 2.94·(1 − exp(−2.60β)): Int. J. Heat Mass Transfer 9, 698."""
    f = -2.94 * np.expm1(-2.60 * np.asarray(overlap))
    return np.asarray(np.log1p(depth * f * (depth + 2) / (depth + 2 * f)))


def _hot_band_sums(molecule: Molecule, change: tuple[int, ...], temperature: Real) -> tuple[Array, Array]:
    """Edwards's Ψ and Φ, which carry a band's strength and its line overlap to other temperatures."""
    v = np.arange(80.0)
    strength, overlap, energy = np.array(1.0), np.array(1.0), np.array(0.0)
    for (wavenumber, degeneracy), step in zip(molecule.modes, change, strict=True):
        u = 100 * C2 * wavenumber / np.asarray(temperature)
        rising = np.prod(v[:, None] + np.arange(1, degeneracy + abs(step)), axis=1)
        terms = rising / factorial(degeneracy - 1) * (v >= -step) * np.exp(-u[..., None] * v)
        strength = strength * terms.sum(axis=-1) * (-np.expm1(-u)) ** degeneracy
        overlap = overlap * np.sqrt(terms).sum(axis=-1) ** 2 / terms.sum(axis=-1)
        energy = energy + u * step
    return -np.expm1(-energy) * strength, overlap


def band_parameters(molecule: Molecule, band: WideBand, temperature: Array) -> tuple[Array, Array, Array]:
    """Strength α, overlap β at an equivalent pressure of 1, and width ω."""
    root = np.sqrt(_REFERENCE / temperature)
    strength, strong = np.zeros((2, *np.shape(temperature)))
    for change, cold_strength in band.transitions.items():
        if any(change):
            hot, cold = (_hot_band_sums(molecule, change, t) for t in (temperature, _REFERENCE))
            alpha, beta = cold_strength * hot[0] / cold[0], band.overlap * root * hot[1] / cold[1]
        else:
            alpha, beta = cold_strength * np.exp(-17.6 * root), band.overlap * root
        strength, strong = strength + alpha, strong + np.sqrt(alpha * beta)
    return strength, strong**2 / strength, band.width / root


def _blocks(name: str, length: Array, temperature: Array, pressure: Array, fraction: Array) -> list[Array]:
    """Each band as a gray block of equal absorptance: its lower and upper wavenumber, and transmittance."""
    molecule, found = MOLECULES[name], []
    mass = fraction * pressure * molecule.molar_mass / (_GAS_CONSTANT * temperature) * length
    b = molecule.self_broadening[0] + molecule.self_broadening[1] * np.sqrt(_REFERENCE / temperature)
    for band in molecule.bands:
        strength, overlap, width = band_parameters(molecule, band, temperature)
        overlap = overlap * (pressure / ATMOSPHERE * (1 + (b - 1) * fraction)) ** band.exponent
        depth = np.maximum(strength * mass / width, 1e-30)
        absorbed = tien_lowder(depth, overlap)
        # Edwards's gray transmittance is d ln A/d ln u, and at most 0.9.
        tau = np.minimum(np.log(tien_lowder(depth * np.exp(1e-6), overlap) / absorbed) / 1e-6, 0.9)
        span = width * absorbed / (1 - tau)
        upper = band.place + span * (0.0 if band.head else 0.5)
        found.append(np.array([100 * (upper - span), 100 * upper, tau]))
    return found


def wide_band_intensity(
    length: Real,
    temperature: Real,
    pressure: Real,
    fractions: Mapping[str, Real],
    lower: float = 1.0,
    upper: float = 1e8,
) -> Array:
    """What a uniform layer emits between two wavenumbers, W m-2 sr-1. Overlapping blocks' τ multiply."""
    length, temperature, pressure, *amounts = np.broadcast_arrays(
        length, temperature, pressure, *fractions.values()
    )
    blocks = [
        block
        for name, fraction in zip(fractions, amounts, strict=True)
        for block in _blocks(name, length, temperature, pressure, fraction)
    ]
    if not blocks:
        return np.zeros(np.shape(length))
    starts, stops, taus = np.swapaxes(blocks, 0, 1)
    edges = np.sort(np.clip(np.concatenate([starts, stops]), lower, upper), axis=0)
    middle = (edges[:-1] + edges[1:])[:, None] / 2
    tau = np.prod(np.where((starts < middle) & (middle < stops), taus, 1.0), axis=1)
    return np.asarray(np.sum((1 - tau) * band_intensity(1 / edges[1:], 1 / edges[:-1], temperature), axis=0))
