"""What is to be tabulated, the gray gases that stand for it, and what every output says of both."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from flamrad.errors import InputError
from flamrad.modelling.particles import ParticleModel
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Bands
from flamrad.physics.gas.paths import PRESSURE_RANGE, beyond
from flamrad.physics.gray_gases.envelope import PARTICLES, Envelope, Limits
from flamrad.physics.gray_gases.minimax import Accuracy, Aims, Progress, accuracy, fit_gray_gases
from flamrad.physics.gray_gases.polynomial_weights import with_polynomials
from flamrad.physics.gray_gases.weighted_sum import WeightedSum, first_sum

LIMITS = Aims(emissivity=0.03, wall_flux=0.05)  # what a furnace's model should be able to count on
# A fit aims lower, since the narrow bands themselves are 1 to 2 % from the table that they were fitted to.
AIMS = Aims(emissivity=0.015, wall_flux=0.029)
USUAL_SOOT = 1e-5  # the highest volume fraction, unless stated: that of a very sooty flame
_COUNTS = (3, 5, 7, 9, 11, 13, 16, 19)  # of gray gases, with the clear one
_TEMPERATURE_STEP = 50.0  # K, at most, between tabulated temperatures


def span(limits: Limits, unit: str = "") -> str:
    ends = dict.fromkeys(f"{limit:.4g}" for limit in limits)
    return f"{' to '.join(ends)} {unit}".strip()


@dataclass(frozen=True, eq=False)
class Mixture:
    """In SI. `gases` holds each one's lowest and highest mole fraction.

    `soot` is the highest volume fraction, or None if not stated. `volume_fractions` are the particles'.
    """

    bands: Bands
    gases: dict[str, Limits]
    pressure: float
    temperature_range: Limits
    length_range: Limits
    soot: float | None
    particles: ParticleModel | None
    volume_fractions: Array

    @property
    def fixed(self) -> bool:
        """One composition and no soot: the classic sum, with constant coefficients, is written for it."""
        return self.soot is None and all(lowest == highest for lowest, highest in self.gases.values())

    @cached_property
    def envelope(self) -> Envelope:
        envelope = Envelope(
            self.bands,
            self.pressure,
            self.temperature_range,
            self.length_range,
            co2=self.gases.get("co2", (0.0, 0.0)),
            h2o=self.gases.get("h2o", (0.0, 0.0)),
            other_gases={
                name: limits[0] for name, limits in self.gases.items() if name not in ("co2", "h2o")
            },
            soot=(0.0 if self.fixed else USUAL_SOOT) if self.soot is None else self.soot,
        )
        if self.particles is None:
            return envelope
        spectrum = self.particles.coefficients(1 / self.bands.whole[0]).absorption
        if self.particles.gray:
            spectrum = np.full(spectrum.size, spectrum[0])
        return replace(envelope, particles=float(self.volume_fractions.max()), particle_spectrum=spectrum)

    @property
    def temperatures(self) -> Array:
        coolest, hottest = self.temperature_range
        return np.linspace(coolest, hottest, int(np.ceil((hottest - coolest) / _TEMPERATURE_STEP - 1e-9)) + 1)

    def solid_density(self) -> float:
        """For an output that takes the particles by mass. NaN without particles."""
        if self.particles and np.isnan(self.particles.density):
            raise InputError(
                "this output takes the particles by their mass, but they have no density. Give it with "
                '--density, as in "1800 kg/m^3".'
            )
        return self.particles.density if self.particles else np.nan

    def scope(self) -> str:
        """Where the gray gases hold."""
        parts = [span(self.temperature_range, "K"), f"paths of {span(self.length_range, 'm')}"]
        parts += [f"{self.pressure / ATMOSPHERE:.4g} atm"]
        parts += [f"{name} {span(limits)}" for name, limits in self.gases.items()]
        soot, particles = self.envelope.soot, self.envelope.particles
        parts += [f"soot up to {1e6 * soot:.4g} ppm" if soot else "no soot"]
        if self.particles and np.isfinite(self.particles.density):
            parts += [f"particles up to {1e3 * particles * self.particles.density:.4g} g/m³"]
        elif self.particles:
            parts += [f"particles up to {1e6 * particles:.4g} ppm by volume"]
        return f"Fitted for {', '.join(parts)}."

    def extrapolated(self) -> Iterator[str]:
        """What the output holds that the gas model or the measurements do not support."""
        wanted = self.temperature_range
        for name in (name for name in SPECIES if any(self.gases.get(name, ()))):
            known = self.bands.gas(name).temperature[0], self.bands.gas(name).temperature[-1]
            if beyond(np.array(wanted), known).any():
                used = f"are used from {span(wanted, 'K')}"
                yield f"The band parameters of {name} hold from {span(known, 'K')}, and {used}."
        if beyond(self.pressure, PRESSURE_RANGE):
            yield f"The model holds from 0.5 to 6 atm, and is used at {self.pressure / ATMOSPHERE:.3g} atm."
        laden = self.volume_fractions[self.volume_fractions > 0]
        if self.particles is None or not laden.size:
            return
        if not self.particles.scatters:
            gray = "gray over the whole spectrum, and as " if self.particles.gray else ""
            yield f"The particles are taken as {gray}not scattering."
        thickness = laden.min() * self.length_range[0], laden.max() * self.length_range[1]
        yield from self.particles.extrapolations(wanted, thickness)


class Tabulated(NamedTuple):
    """A file's content, and what is to be said of it."""

    content: bytes
    lines: list[str]


def statements(mixture: Mixture, count: int, errors: Accuracy, remedy: str) -> list[str]:
    """For the printout and the head of a file. `remedy` is said if the errors are beyond LIMITS."""
    particles = mixture.particles
    lines = [
        f"Gas model: {mixture.bands.name}",
        *(particles.lines() if particles else ["Particles: none"]),
        mixture.scope(),
        f"Gray gases: {count}. Their emissivity is within {errors.emissivity:.1%} of the narrow bands'.",
        f"The wall flux of peaked slabs is within {errors.wall_flux:.1%}, and for half of them within "
        f"{errors.usual_wall_flux:.1%}.",
    ]
    if errors.emissivity > LIMITS.emissivity or errors.wall_flux > LIMITS.wall_flux:
        sought = f"{LIMITS.emissivity:.0%} in emissivity and {LIMITS.wall_flux:.0%} in wall flux"
        lines.append(f"That falls short of {sought}. {remedy}")
    if particles and particles.scatters:
        lines.append("These errors are those of absorption alone. Scattering is for the solver to add.")
    return [*lines, *(f"Extrapolated: {text}" for text in mixture.extrapolated())]


class FittedSum(NamedTuple):
    gases: WeightedSum
    errors: Accuracy
    lines: list[str]


def _classic_sum(mixture: Mixture, forms: list[WeightedSum], progress: Progress) -> FittedSum:
    # Constant coefficients cannot follow cool gas before a flame, so slabs must not pull them far.
    gases = fit_gray_gases(forms, mixture.envelope, AIMS._replace(wall_flux=1.0), progress)
    gases = with_polynomials(gases, mixture.envelope, AIMS.emissivity)
    errors = accuracy(gases, mixture.envelope, progress)
    if not errors.emissivity <= LIMITS.emissivity:
        raise InputError(
            f"no sum of gray gases comes within {LIMITS.emissivity:.0%} over these ranges; the best misses "
            f"by {errors.emissivity:.1%}. Split the range of temperature or length between two tables."
        )
    remedy = "Give --gas ranges, or --soot 0, for coefficients that follow the temperature and do far better."
    return FittedSum(gases, errors, statements(mixture, gases.count, errors, remedy))


def fitted_sum(mixture: Mixture, progress: Progress) -> FittedSum:
    """With as few gases as come within the aims."""
    envelope = mixture.envelope
    one_will_do = not envelope.most[:PARTICLES].any() and envelope.gray_particles
    counts = (1,) if one_will_do else _COUNTS
    forms = [first_sum(envelope, count, constant=mixture.fixed) for count in counts]
    if mixture.fixed:
        return _classic_sum(mixture, forms, progress)
    gases = fit_gray_gases(forms, envelope, AIMS, progress)
    errors = accuracy(gases, envelope, progress)
    remedy = f"Narrow the ranges{', or lower --soot' * bool(envelope.soot)}."
    return FittedSum(gases, errors, statements(mixture, gases.count, errors, remedy))
