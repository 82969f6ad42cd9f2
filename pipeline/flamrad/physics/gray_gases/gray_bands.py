"""Gray gases for a solver that takes no weights: a few bands of wavelength, each of them gray.

A band's share of Planck's law is its weight, so the edges are fitted too, and are not where the gases'
real bands lie. Each coefficient is Σ amount·P(1/T)/T, where P is a Bernstein polynomial with positive
terms: it stays above 0 however hot a cell is.
"""

from dataclasses import dataclass, replace
from math import comb

import numpy as np
from numpy.polynomial import Polynomial

from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import SOOT, Cells, Envelope
from flamrad.physics.gray_gases.trial_paths import GrayCells
from flamrad.physics.radiation.planck import fraction_below

_DEGREE = 4
_BERNSTEIN: Array = np.array(  # on (term, power)
    [
        (comb(_DEGREE, n) * Polynomial([0, 1]) ** n * Polynomial([1, -1]) ** (_DEGREE - n)).coef
        for n in range(_DEGREE + 1)
    ]
)
# Planck's share below λ·T is interpolated, since its series would take most of a fit's time.
_LOG_PRODUCTS = np.linspace(np.log(2e-4), np.log(2.0), 2001)  # m·K
_BELOW = fraction_below(np.exp(_LOG_PRODUCTS), 1.0)
_BELOW_SLOPE = np.gradient(_BELOW, _LOG_PRODUCTS)


@dataclass(frozen=True, eq=False)
class GrayBands:
    """`log_terms` is on (absorber, term, band). `log_steps` lead from 0 m through the edges between bands.

    Only the absorbers that are `present` count. Below `coolest`, the polynomials do not hold.
    """

    coolest: float
    present: tuple[int, ...]
    log_terms: Array
    log_steps: Array

    @property
    def count(self) -> int:
        return int(self.log_terms.shape[-1])

    @property
    def edges(self) -> Array:
        """In m, without 0 and infinity."""
        return np.asarray(np.cumsum(np.exp(self.log_steps)))

    @property
    def parameters(self) -> Array:
        return np.append(self.log_terms, self.log_steps)

    def with_parameters(self, parameters: Array) -> "GrayBands":
        terms, steps = np.split(parameters, [self.log_terms.size])
        return replace(self, log_terms=terms.reshape(self.log_terms.shape), log_steps=steps)

    def polynomials(self) -> dict[int, Array]:
        """For each absorber, its coefficient in 1/m per amount on (power of 1/T, band)."""
        powers = self.coolest ** np.arange(_DEGREE + 1)[:, None] * (_BERNSTEIN.T @ np.exp(self.log_terms))
        return {
            # A gas thins out as it warms, whereas a volume fraction is already per volume.
            absorber: np.insert(own * self.coolest, 0, 0, axis=0) if absorber < SOOT else own
            for absorber, own in zip(self.present, powers, strict=True)
        }

    def at(self, cells: Cells) -> GrayCells:
        coldness = self.coolest / cells.temperature
        basis = np.polynomial.polynomial.polyvander(coldness, _DEGREE) @ _BERNSTEIN.T
        amounts = [cells.amounts[..., each] * (coldness if each < SOOT else 1) for each in self.present]
        terms = np.concatenate([amount[..., None] * basis for amount in amounts], axis=-1)
        coefficients = np.exp(self.log_terms).reshape(-1, self.count)
        products = np.log(cells.temperature[..., None] * self.edges)
        weight = np.diff(np.interp(products, _LOG_PRODUCTS, _BELOW), prepend=0, append=1)

        def slopes(by_absorption: Array, by_weight: Array) -> Array:
            of_terms = (terms.mT @ by_absorption) * coefficients
            moved = np.interp(products, _LOG_PRODUCTS, _BELOW_SLOPE) / self.edges
            by_edge = -(np.diff(by_weight) * moved).sum(axis=1)
            of_steps = np.cumsum(by_edge[:, ::-1], axis=1)[:, ::-1] * np.exp(self.log_steps)
            return np.hstack([of_terms.reshape(len(weight), -1), of_steps])

        return GrayCells(terms @ coefficients, weight, slopes)


def first_bands(envelope: Envelope, order: tuple[int, ...]) -> GrayBands:
    """Where a fit starts: bands of equal weight, whose opacities are ranked in this order."""
    count, middle = len(order), envelope.axes[0].value(np.zeros(()))
    edges = np.exp(np.interp(np.arange(1, count) / count, _BELOW, _LOG_PRODUCTS)) / middle
    opacity = np.geomspace(0.03 / envelope.length[1], 3 / envelope.length[0], count)[list(order)]
    present = tuple(np.flatnonzero(envelope.most).tolist())
    means = envelope.planck_means(middle)
    coefficients = [
        opacity / envelope.most[each] if each < SOOT else np.full(count, means[each]) for each in present
    ]
    terms = np.repeat(np.log(coefficients)[:, None], _DEGREE + 1, axis=1)
    return GrayBands(envelope.temperature[0], present, terms, np.log(np.diff(edges, prepend=0)))
