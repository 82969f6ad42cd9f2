"""Particles as `predict`, `tabulate` and `cloud` all take them: a measured law, or theory."""

import math
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from flamrad.errors import RangeWarning
from flamrad.modelling.inputs import cited
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.paths import beyond
from flamrad.physics.particles.blackbody_means import planck_mean
from flamrad.physics.particles.scattering import Coefficients
from flamrad.units.kinds import quantity

if TYPE_CHECKING:
    from flamrad.clouds import Cloud, Sizes
    from flamrad.material import MeasuredConstant

_DILUTE = 2.0**-20  # a volume fraction that divides out exactly


@dataclass(frozen=True)
class MeasuredOrigin:
    """Where a law was measured: its run's record, and the ranges of v·S0 in m and of mean temperature in K.

    `scattering_shift` is the relative change that scattering may have made to K there. It and the
    temperatures are NaN where unknown.
    """

    record: "MeasuredConstant"
    thickness_range: tuple[float, float]
    temperature_range: tuple[float, float]
    scattering_shift: float = math.nan


@dataclass(frozen=True)
class ParticleModel:
    """`cloud` makes their cloud at a volume fraction. Values are in SI, and NaN where unknown.

    `file` is the input that they come from. `notes` say what is assumed, and `cautions` what may be wrong.
    """

    description: str
    cloud: Callable[[float], "Cloud"]
    file: Path | None = None
    density: float = math.nan
    gray: bool = False
    scatters: bool = False
    relative_uncertainty: float = math.nan
    measured: MeasuredOrigin | None = None
    sizes: "Sizes | None" = None
    chains: bool = False
    notes: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    def with_scattering(self, albedo: float, asymmetry: float) -> Self:
        """The same absorption, with this albedo and asymmetry at every wavelength."""
        return replace(
            self,
            description=f"{self.description}; albedo {albedo:g} and asymmetry {asymmetry:g}, as stated",
            cloud=lambda amount: self.cloud(amount).with_scattering(albedo, asymmetry),
            scatters=True,
        )

    def _per_volume(self, wavelength: Array) -> Array:
        return self.cloud(_DILUTE)._coefficients(wavelength) / _DILUTE

    def coefficients(self, wavelength: Array) -> Coefficients:
        """In 1/m per unit volume fraction, at wavelengths in m."""
        return Coefficients.of(*self._per_volume(wavelength))

    def planck_means(self, temperature: Real) -> Coefficients:
        """In 1/m per unit volume fraction. The asymmetry is weighted by the light that is scattered."""
        return Coefficients.of(*planck_mean(self._per_volume, temperature))

    @property
    def _verdict(self) -> list[str]:
        """The run's verdict, its suspects and the warnings that decided it."""
        return self.measured.record.sentences()[1:] if self.measured else []

    @property
    def _in_doubt(self) -> bool:
        return bool(self.measured and self.measured.record.in_doubt)

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*(self._verdict if self._in_doubt else ()), *self.cautions)

    def lines(self) -> list[str]:
        """What a printout says of them, beside the warnings."""
        return [f"Particles: {self.description}", *(() if self._in_doubt else self._verdict), *self.notes]

    def attributes(self) -> dict[str, str]:
        """What every output says of them."""
        found = {"particles": self.description, "particles_source": cited(self.file) if self.file else ""}
        if self.measured:
            found["particles_verdict"] = self.measured.record.verdict
            found["particles_suspects"] = " ".join(self.measured.record.suspects)
        return found | {"particles_warnings": " ".join(self.warnings)}

    def beyond_optical_constants(self, temperature: Array) -> Array:
        """Whether much of the radiation at each temperature lies beyond the table of n and k."""
        return self.cloud(_DILUTE)._beyond_tables(temperature)

    def extrapolations(
        self, temperature_range: tuple[float, float], thickness_range: tuple[float, float]
    ) -> list[str]:
        """Where their use over these temperatures and v·S0 goes beyond what is known of them."""
        with range_warnings() as said:
            self.cloud(_DILUTE)._temperature(quantity(np.array(temperature_range), "K"))
        if self.measured:
            for what, known, used, unit in (
                ("at temperatures", self.measured.temperature_range, temperature_range, "K"),
                ("for volume fraction times length", self.measured.thickness_range, thickness_range, "m"),
            ):
                if beyond(np.array(used), known).any():
                    said.append(
                        f"The particles were measured {what} {_span(known, unit)}, and are used "
                        f"{_span(used, unit, 'at')}."
                    )
        return said


def _span(limits: tuple[float, float], unit: str, single: str = "of") -> str:
    lower, upper = (f"{limit:.4g}" for limit in limits)
    return f"{single} {lower} {unit}" if lower == upper else f"from {lower} to {upper} {unit}"


@contextmanager
def range_warnings() -> Iterator[list[str]]:
    """Yields a list that holds, after the block, each RangeWarning of it once, as a sentence."""
    said: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", RangeWarning)
        yield said
    texts = (str(warning.message) for warning in caught if issubclass(warning.category, RangeWarning))
    said += dict.fromkeys(text[0].upper() + text[1:] for text in texts)
