"""How a measurement's particles are taken to absorb, by wavelength."""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import straight_line
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation.gas_windows import power_law
from flamrad.run.keys.fields import Source, Value
from flamrad.run.keys.run_file import Material, RunFile
from flamrad.uncertainty.draws import NOMINAL, Draws
from flamrad.units.kinds import NUMBER

GRAY_DOUBT, LEAST_SOOT_DOUBT = 0.25, 0.1  # standard uncertainty of β, where the law is only assumed
NEARLY_GRAY = 0.1  # the same for the large particles that K is meant for


@dataclass(frozen=True)
class Law:
    """A known k, a known β, soot's optical constants, or with none of these a gray law."""

    constant: Value | None = None
    exponent: Value | None = None
    soot: bool = False

    @classmethod
    def of(cls, keys: RunFile, name: str) -> "Law":
        material = keys.materials.get(name, Material())
        if material.dispersion_constant or material.absorption_exponent:
            return cls(material.dispersion_constant, material.absorption_exponent)
        return cls(soot=keys.is_soot(name))

    def as_for_k(self) -> "Law":
        """K is that of gray particles, so an assumed gray law is taken as nearly true."""
        if self.stated or self.soot:
            return self
        source = Source("nearly gray", "how gray the particles are", True, assumed=True)
        return Law(exponent=Value(0.0, NEARLY_GRAY, NUMBER, 0, source=source))

    @property
    def stated(self) -> bool:
        return bool(self.constant or self.exponent)

    @property
    def gives_amount(self) -> bool:
        return bool(self.constant or self.soot)

    @property
    def name(self) -> str:
        if self.constant or (self.exponent and self.exponent.value == 1):
            return "a 1/λ law"
        if self.exponent and self.exponent.value:
            return f"a 1/λ^{self.exponent.value:g} law"
        return "soot's optical constants" if self.soot else "a gray law"

    def absorption(self, wavelength: Array, draws: Draws = NOMINAL) -> Array:
        """(draw, wavelength). It is in 1/m per unit volume fraction if the law gives an amount."""
        if self.constant:
            return np.asarray(draws.value(self.constant)[:, None] / wavelength)
        if self.soot:
            return soot_absorption(wavelength)[None]
        return power_law(
            wavelength, 1.0, (draws.value(self.exponent) if self.exponent else np.zeros(1))[:, None]
        )

    def mean_exponent(self, wavelength: Array) -> float:
        """The β that is nearest the law over these wavelengths."""
        return (
            round(float(straight_line(-np.log(wavelength), np.log(self.absorption(wavelength)[0]))[1]), 9)
            + 0.0
        )

    def exponent_doubt(self, wavelength: Array) -> float:
        """Nil for a stated law. Real soot lies about as far from its tabulated constants as 1/λ does."""
        if self.stated:
            return 0.0
        return max(abs(self.mean_exponent(wavelength) - 1), LEAST_SOOT_DOUBT) if self.soot else GRAY_DOUBT
