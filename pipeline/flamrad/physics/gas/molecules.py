"""Band parameters of CO and CO2 from molecular constants, in cm and atm as the sources have them.

The models are those of Grosshandler (1977), V.A.3 and V.B.2, after Malkmus and Thomson (1961) and
Malkmus (1963). Constants are as NIST's RADCAL has them (Grosshandler, NIST TN 1402). Each function
takes 1-D wavenumbers and temperatures, and returns S/d (cm⁻¹ atm⁻¹, for the amount p·L·273/T) and
1/d (cm) on (temperature, wavenumber).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import C2

_C2 = 100 * C2
_MEASURED_AT = 300.0  # K, of the band strengths
_TO_STANDARD = _MEASURED_AT / 273

_CO2_ROTATION = (0.391635, 0.0030875)  # Be, αe
_CO2_STRETCH, _CO2_BEND, _CO2_ASYMMETRIC = 1354.91, 673.0, 2396.49
# Fermi resonance lets the symmetric stretch count as two quanta of one mean bending mode.
_CO2_MEAN_BEND = (_CO2_STRETCH / 2 + _CO2_BEND) / 2


def _unexcited(wavenumber: Real, temperature: Real) -> Array:
    """1 − exp(−c2·ω/T): both an oscillator's ground-state share and the factor for induced emission."""
    return np.asarray(-np.expm1(-_C2 * wavenumber / temperature))


@dataclass(frozen=True)
class _HotBands:
    """Transitions of one kind from each lower level; the arrays run over the levels."""

    origin: Array
    energy: Array
    quanta: Array  # in the mode that changes, which lower the rotational constant
    weight: Array  # strength relative to the ground state's, before Boltzmann's factor
    sublevels: Array  # sets of lines that share this strength


def _line_sums(
    wavenumber: Array,
    temperature: Array,
    levels: _HotBands,
    rotation: tuple[float, float],
    strength: Array,
) -> tuple[Array, Array]:
    """Σ S/d and Σ √S/d over the hot bands and both branches of an anharmonic rotator."""
    rigid, coupling = rotation
    constant = rigid - coupling * (levels.quanta + 1)
    discriminant = constant**2 - coupling * (wavenumber[:, None] - levels.origin)
    column, level = np.nonzero(discriminant > 0)  # no lines lie beyond a band's head
    half_spacing = np.sqrt(discriminant[column, level])
    t = temperature[:, None]
    by_level = levels.weight / (levels.origin * _unexcited(levels.origin, t))
    # Single precision halves the time that every reduction waits for these sums.
    scale, coldness = np.sqrt(by_level).astype(np.float32)[:, level], (-_C2 / (2 * t)).astype(np.float32)
    weak, strong = np.zeros((2, temperature.size, wavenumber.size))
    filled, starts = np.unique(column, return_index=True)
    for root in (-half_spacing, half_spacing):
        m = (constant[level] + root) / coupling
        energy = levels.energy[level] + (constant[level] + coupling / 2) * m * (m - 1)
        roots = scale * np.exp(np.maximum(coldness * energy.astype(np.float32), -35))  # √S, but for |m|
        for total, terms, factor in (
            (weak, roots * roots, np.abs(m)),
            (strong, roots, np.sqrt(np.abs(m) * levels.sublevels[level])),
        ):
            terms *= (factor / (2 * half_spacing)).astype(np.float32)
            total[:, filled] += np.add.reduceat(terms, starts, axis=1)
    common = strength[:, None] * rigid * _C2 / t * wavenumber * _unexcited(wavenumber, t)
    return common * weak, np.sqrt(common) * strong


def _parameters(weak: Array, strong: Array) -> tuple[Array, Array]:
    return weak * _TO_STANDARD, strong**2 / np.where(weak > 0, weak, 1.0)


def carbon_monoxide(wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
    """The fundamental at 4.7 µm."""
    v = np.arange(20.0)
    harmonic, anharmonic, cubic = 2170.21, 13.461, 0.0308
    origin = harmonic - 2 * (v + 1) * anharmonic + (3 * (v + 1) ** 2 + 0.25) * cubic
    levels = _HotBands(origin, harmonic * v, v, v + 1, np.ones_like(v))
    strength = 260 * (_unexcited(origin[0], temperature) / _unexcited(origin[0], _MEASURED_AT)) ** 2
    return _parameters(*_line_sums(wavenumber, temperature, levels, (1.93139, 0.017485), strength))


def _co2_sums(
    wavenumber: Array,
    temperature: Array,
    strength: float,
    transition: float,
    origin: Callable[[Array, Array], Array],
) -> tuple[Array, Array]:
    """A band that adds an asymmetric quantum; `origin` takes the bending and asymmetric quanta."""
    bend, asymmetric = (grid.ravel() for grid in np.mgrid[:20.0, :10.0])
    even = bend % 2 == 0
    degeneracy = np.where(even, (bend + 2) ** 2, (bend + 1) * (bend + 3)) / 4
    weight = (asymmetric + 1) * degeneracy
    if transition > _CO2_ASYMMETRIC:  # a combination band also grows with the level's symmetric quanta
        weight = weight * np.where(even, (bend + 3) * (bend + 4) / (bend + 2), bend + 5) / 6
    energy = bend * _CO2_MEAN_BEND + asymmetric * _CO2_ASYMMETRIC
    levels = _HotBands(origin(bend, asymmetric), energy, asymmetric, weight, degeneracy / 2)

    def ground(t: Real) -> Array:
        bending = _unexcited(_CO2_MEAN_BEND, t) ** 2 * _unexcited(2 * _CO2_MEAN_BEND, t)
        return np.asarray(bending * _unexcited(_CO2_ASYMMETRIC, t) * _unexcited(transition, t))

    scaled = strength * ground(temperature) / ground(_MEASURED_AT)
    return _line_sums(wavenumber, temperature, levels, _CO2_ROTATION, scaled)


def co2_fundamental(wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
    """The asymmetric stretch at 4.3 µm."""
    x13, x23, x33 = -19.37, -12.53, -12.63

    def origin(bend: Array, asymmetric: Array) -> Array:
        return np.asarray(_CO2_ASYMMETRIC + (x13 / 2 + x23) * (1 + bend / 2) + 2 * x33 * (asymmetric + 1))

    return _parameters(*_co2_sums(wavenumber, temperature, 2700, _CO2_ASYMMETRIC, origin))


def co2_combination(wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
    """The pair at 2.7 µm, whose hot bands' origins are Malkmus's empirical ones."""

    def lower(bend: Array, asymmetric: Array) -> Array:
        return np.asarray(np.where(bend == 0, 3613, 3598 - 18 * bend) - 47 * asymmetric)

    def upper(bend: Array, asymmetric: Array) -> Array:
        return np.asarray(np.where(bend == 0, 3715, 3728 - 5 * bend) - 47 * asymmetric)

    first = _co2_sums(wavenumber, temperature, 28.5, 2 * _CO2_BEND + _CO2_ASYMMETRIC, lower)
    second = _co2_sums(wavenumber, temperature, 42.3, _CO2_STRETCH + _CO2_ASYMMETRIC, upper)
    return _parameters(first[0] + second[0], first[1] + second[1])


def _rigid_rotator(wavenumber: Array, t: Array, bands: dict[float, Array]) -> tuple[Array, Array]:
    """Penner's just-overlapping lines, for weak CO2 bands given as {centre: strength}."""
    spacing = 4 * _CO2_ROTATION[0]
    spread = _C2 / (spacing * t)
    absorption = np.zeros((t.size, wavenumber.size))
    for centre, strength in bands.items():
        offset = np.abs(wavenumber - centre)
        absorption += strength * spread * offset * np.exp(-spread * offset**2)
    return absorption * _TO_STANDARD, np.full_like(absorption, 1 / spacing)


def co2_overtones(wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
    """The triad at 2.0 µm, with the strengths of Penner and Varanasi (1964)."""
    t = temperature[:, None]
    modes = np.array([_CO2_STRETCH, _CO2_BEND, _CO2_ASYMMETRIC])
    bands = {}
    triad = ((4860.5, 0.272, (0, 4, 1)), (4983.5, 1.01, (1, 2, 1)), (5109.0, 0.426, (2, 0, 1)))
    for centre, strength, quanta in triad:
        ground = np.prod(_unexcited(modes, t) ** quanta, axis=1, keepdims=True)
        bands[centre] = strength * _unexcited(np.sum(modes * quanta), t) / ground
    return _rigid_rotator(wavenumber, t, bands)


def co2_difference(wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
    """The pair at 9.4 and 10.4 µm, which start from the excited symmetric stretch."""
    t, start = temperature[:, None], 2 * _CO2_MEAN_BEND
    growth = np.exp(_C2 * start * (1 / _MEASURED_AT - 1 / t)) * _unexcited(_CO2_ASYMMETRIC - start, t)
    growth /= _unexcited(_CO2_ASYMMETRIC, t) * _unexcited(start, t)
    return _rigid_rotator(wavenumber, t, {960.8: 0.0219 * growth, 1063.6: 0.0532 * growth})


def water_inverse_spacing(wavenumber: Array, temperature: Array) -> Array:
    """1/d of water vapour: the correlation of Ludwig et al. (1973), NASA SP-3080."""
    t = temperature[:, None]
    wave = 0.7941 * np.sin(0.0036 * wavenumber - 8.043)
    return np.asarray(np.exp(wave - 2.294 + 3.004e-3 * t - 3.66e-7 * t**2))
