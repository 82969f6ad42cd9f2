"""The fitted form of the default model's bands, in cm and atm.

ln k and ln(1/d) are straight in wavenumber between knots. At a knot each is a Chebyshev series in ln T,
which is mapped onto −1 to 1 over the temperatures that were fitted. k is per atmosphere of partial pressure.
"""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import interpolate_rows

ABSORPTION_TERMS, SPACING_TERMS = 5, 4


@dataclass(frozen=True)
class FittedSurface:
    """One stretch of one gas's spectrum. A row of `knots` is a wavenumber, then the terms of both series."""

    species: str
    coolest: float
    hottest: float
    knots: Array

    def covers(self, wavenumber: Array) -> Array:
        return np.asarray((self.knots[0, 0] <= wavenumber) & (wavenumber <= self.knots[-1, 0]))

    def series(self, temperature: Array) -> tuple[Array, Array]:
        """The polynomials of ln k and of ln(1/d), on (temperature, term). Beyond the data they are held."""
        place = np.log(temperature / self.coolest) / np.log(self.hottest / self.coolest)
        terms = np.polynomial.chebyshev.chebvander(np.clip(2 * place - 1, -1, 1), ABSORPTION_TERMS - 1)
        return terms, terms[:, :SPACING_TERMS]

    def parameters(self, wavenumber: Array, temperature: Array) -> tuple[Array, Array]:
        """k and 1/d on (temperature, wavenumber)."""
        terms = interpolate_rows(wavenumber, self.knots[:, 0], self.knots[:, 1:]).T
        of_absorption, of_spacing = self.series(temperature)
        return np.exp(of_absorption @ terms[:ABSORPTION_TERMS]), np.exp(of_spacing @ terms[ABSORPTION_TERMS:])
