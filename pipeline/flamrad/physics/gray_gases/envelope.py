"""The states in which gray gases are to hold, and cells that lie in them."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas import SPECIES, Bands, Paths

Limits: TypeAlias = tuple[float, float]
Powers: TypeAlias = tuple[tuple[int, ...], ...]  # for each term, the power of each coordinate

# Their amounts are mole fractions, 1 for the fixed gases together, and volume fractions.
ABSORBERS = ("co2", "h2o", "other_gases", "soot", "particles")
CO2, H2O, OTHER_GASES, SOOT, PARTICLES = range(len(ABSORBERS))
# Of a gas's highest mole fraction. It is added before taking the logarithm, so that a range may start at 0.
_OFFSET = 0.02


@dataclass(frozen=True)
class LogAxis:
    """Maps a range onto −1 to 1, evenly in ln(value + offset). A single value is at 0."""

    lowest: float
    highest: float
    offset: float = 0.0

    @property
    def span(self) -> float:
        if self.highest == self.lowest:
            return 0.0
        return float(np.log((self.highest + self.offset) / (self.lowest + self.offset)))

    def coordinate(self, value: Array) -> Array:
        """Beyond the range it is that of the nearer end."""
        if not self.span:
            return np.zeros_like(value)
        held = np.clip(value, self.lowest, self.highest)
        return np.asarray(2 * np.log((held + self.offset) / (self.lowest + self.offset)) / self.span - 1)

    def value(self, coordinate: Array) -> Array:
        found = (self.lowest + self.offset) * np.exp(self.span * (coordinate + 1) / 2) - self.offset
        return np.asarray(np.clip(found, self.lowest, self.highest))


@dataclass(frozen=True, eq=False)
class Envelope:
    """In SI. `soot` and `particles` are the highest volume fractions, and the lowest are 0.

    `other_gases` are mole fractions that are the same in every cell. `particle_spectrum` is the particles'
    absorption coefficient per volume fraction over `bands.whole`.
    """

    bands: Bands
    pressure: float
    temperature: Limits
    length: Limits
    co2: Limits = (0.0, 0.0)
    h2o: Limits = (0.0, 0.0)
    other_gases: dict[str, float] = field(default_factory=dict)
    soot: float = 0.0
    particles: float = 0.0
    particle_spectrum: Array = field(default_factory=lambda: np.zeros(1))

    @cached_property
    def axes(self) -> tuple[LogAxis, ...]:
        """Those of the polynomials: temperature, CO2 and H2O."""
        gases = (LogAxis(*limits, _OFFSET * limits[1]) for limits in (self.co2, self.h2o))
        return LogAxis(*self.temperature), *gases

    @cached_property
    def most(self) -> Array:
        """The highest amount of each of ABSORBERS."""
        others = any(self.other_gases.get(name) for name in SPECIES)
        return np.array([self.co2[1], self.h2o[1], others, self.soot, self.particles], float)

    @property
    def gray_particles(self) -> bool:
        return not np.ptp(self.particle_spectrum)

    def amounts(self, co2: Real, h2o: Real, soot: Real = 0.0, particles: Real = 0.0) -> Array:
        """On (..., absorber). Gases that would add up to more than 1 are drawn towards their lowest."""
        least = self.co2[0] + self.h2o[0]
        room = max(1 - sum(self.other_gases.values()) - least, 0.0)
        added = np.add(co2, h2o) - least
        kept = np.divide(room, added, out=np.ones(np.shape(added)), where=added > room)
        gases = (lowest + kept * (each - lowest) for each, lowest in ((co2, self.co2[0]), (h2o, self.h2o[0])))
        return np.stack(np.broadcast_arrays(*gases, self.most[OTHER_GASES], soot, particles), axis=-1)

    def middle(self, particles: Real = 0.0) -> Array:
        """The amounts halfway along the ranges of composition, without soot."""
        return self.amounts(sum(self.co2) / 2, sum(self.h2o) / 2, 0.0, particles)

    def paths(self, length: Real, temperature: Real, amounts: Array, wall_temperature: Real = 0.0) -> Paths:
        """For the narrow bands."""
        co2, h2o, _, soot, particles = np.moveaxis(amounts, -1, 0)
        gases = {name: value for name, value in self.other_gases.items() if name in (*SPECIES, "o2")}
        fractions = {"co2": co2, "h2o": h2o, **gases}
        clear = Paths(length, temperature, self.pressure, fractions, soot, wall_temperature)
        if not particles.any():
            return clear
        return replace(clear, particles=particles[..., None], particle_spectrum=self.particle_spectrum)

    def planck_means(self, temperature: Array) -> dict[int, Array]:
        """Those of SOOT and PARTICLES, in 1/m per volume fraction."""
        shares = self.bands.planck_shares(temperature)
        return {
            absorber: (shares * spectrum).sum(axis=-1) / shares.sum(axis=-1)
            for absorber, spectrum in ((SOOT, self.bands.soot), (PARTICLES, self.particle_spectrum))
        }


@dataclass(frozen=True, eq=False)
class Cells:
    """`temperature` is on (path, cell), and `amounts` on (path, cell, absorber)."""

    axes: tuple[LogAxis, ...]
    temperature: Array
    amounts: Array
    _terms: dict[Powers, Array] = field(default_factory=dict)  # a fit asks for them at every step

    def terms(self, powers: Powers) -> Array:
        """Products of powers of the coordinates, on (path, cell, term)."""
        if powers not in self._terms:
            values = self.temperature, self.amounts[..., CO2], self.amounts[..., H2O]
            factors = [
                np.polynomial.polynomial.polyvander(axis.coordinate(value), max(own))[..., own]
                for axis, value, own in zip(self.axes, values, zip(*powers, strict=True), strict=True)
            ]
            self._terms[powers] = np.ascontiguousarray(np.prod(factors, axis=0))
        return self._terms[powers]
