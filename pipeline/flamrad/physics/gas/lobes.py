"""The fitted form of a band that has no molecular model, in cm and atm.

S/d is a sum of lobes h·sech²((ω − c)/w), with a width of its own on each side. With t = ln(T/1000 K),
a lobe's nine numbers are the coefficients of ln h (1, t, t²), of c (1, t), of ln w below and above
the centre, and of both ln w (t, t²). The overlap's logarithm is a polynomial in t and in the place
within the band, from −1 to 1.
"""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array


def log_temperature(temperature: Array) -> Array:
    return np.asarray(np.log(temperature / 1000))


def lobe_terms(lobes: Array, wavenumber: Array, temperature: Array) -> tuple[Array, Array, Array]:
    """Each lobe's value, (ω − c)/w and w, on (temperature, wavenumber, lobe)."""
    t = log_temperature(temperature)[:, None, None]
    h0, h1, h2, c0, c1, below, above, w1, w2 = lobes.T
    offset = wavenumber[:, None] - (c0 + c1 * t)
    width = np.where(offset < 0, np.exp(below), np.exp(above)) * np.exp((w1 + w2 * t) * t)
    z = offset / width
    return np.exp(h0 + (h1 + h2 * t) * t) / np.cosh(np.clip(z, -100, 100)) ** 2, z, width


@dataclass(frozen=True)
class FittedBand:
    """One band of one gas, from `lower` to `upper`, fitted to data from `coolest` to `hottest`."""

    species: str
    lower: float
    upper: float
    coolest: float
    hottest: float
    lobes: Array
    log_overlap: Array  # coefficients on (power of t, power of place); empty for water

    def place(self, wavenumber: Array) -> Array:
        return 2 * (wavenumber - self.lower) / (self.upper - self.lower) - 1

    def absorption(self, wavenumber: Array, temperature: Array) -> Array:
        """Beyond the data, the coefficient per unit of pressure keeps its last value."""
        held = np.clip(temperature, self.coolest, self.hottest)
        total = lobe_terms(self.lobes, wavenumber, held)[0].sum(axis=-1)
        return np.asarray(total * (temperature / held)[:, None])

    def overlap(self, wavenumber: Array, temperature: Array) -> Array:
        t = log_temperature(temperature)
        logarithm = np.polynomial.polynomial.polygrid2d(t, self.place(wavenumber), self.log_overlap)
        return np.asarray(np.exp(logarithm))
