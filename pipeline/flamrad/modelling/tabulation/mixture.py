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
from flamrad.physics.gray_gases.envelope import Envelope, Limits
from flamrad.physics.gray_gases.minimax import Accuracy, Aims, Progress, accuracy, fit_gray_gases
from flamrad.physics.gray_gases.weighted_sum import WeightedSum, first_sum, with_polynomials

# With the 1 to 2 % by which the narrow bands differ from their source, these keep within 3 % and 5 %.
AIMS = Aims(emissivity=0.012, wall_flux=0.03)
MOST_ERROR, MOST_FLUX_ERROR = 0.03, 0.05  # a sum beyond the first is refused; beyond the second it says so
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
    """For the printout and the head of a file. `remedy` is for a wall flux that may be far out."""
    particles = mixture.particles
    lines = [
        f"Gas model: {mixture.bands.name}",
        *(particles.lines() if particles else ["Particles: none"]),
        mixture.scope(),
        f"Gray gases: {count}. Their emissivity is within {errors.emissivity:.1%} of the narrow bands'.",
        f"The wall flux of peaked slabs is within {errors.wall_flux:.1%}, and of half of them within "
        f"{errors.usual_wall_flux:.1%}." + f" {remedy}" * (errors.wall_flux > MOST_FLUX_ERROR),
    ]
    if particles and particles.scatters:
        lines.append("These errors are those of absorption alone. Scattering is for the solver to add.")
    return [*lines, *(f"Extrapolated: {text}" for text in mixture.extrapolated())]


class FittedSum(NamedTuple):
    gases: WeightedSum
    errors: Accuracy
    lines: list[str]


def fitted_sum(mixture: Mixture, progress: Progress) -> FittedSum:
    """With as few gases as come within the aims. Raises InputError if none comes near."""
    envelope, fixed = mixture.envelope, mixture.fixed
    one_will_do = not envelope.most[:-1].any() and envelope.gray_particles
    forms = [first_sum(envelope, count, constant=fixed) for count in ((1,) if one_will_do else _COUNTS)]
    # Constant coefficients cannot follow cool gas before a flame, so slabs must not pull them far.
    gases = fit_gray_gases(forms, envelope, AIMS._replace(wall_flux=1.0) if fixed else AIMS, progress)
    if fixed:
        gases = with_polynomials(gases, envelope)
    progress("Checking on new paths", 0, 1)
    errors = accuracy(gases, envelope)
    narrower = "Split the range of temperature or length between two tables"
    narrower += ", or lower --soot." if envelope.soot else "."
    if not errors.emissivity <= MOST_ERROR:
        raise InputError(
            f"no sum of gray gases comes within {MOST_ERROR:.0%} over these ranges; the best misses by "
            f"{errors.emissivity:.1%}. {narrower}"
        )
    changing = (
        "For coefficients that follow the temperature, and do far better, add --soot 0 or give --gas ranges."
    )
    return FittedSum(gases, errors, statements(mixture, gases.count, errors, changing if fixed else narrower))
