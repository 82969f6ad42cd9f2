"""A weighted sum of gray gases, ε = Σ aᵢ·(1 − exp(−κᵢ·L)), that follows each cell's state.

κᵢ = Σ amount·scale·exp(P) over the absorbers, and aᵢ = exp(Qᵢ)/Σ exp(Q). P and Q are polynomials in the
envelope's coordinates. So no coefficient or weight is negative, and the weights add up to 1.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.polynomial import polynomial

from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import (
    ABSORBERS,
    CO2,
    H2O,
    PARTICLES,
    SOOT,
    Cells,
    Envelope,
    Powers,
)
from flamrad.physics.gray_gases.trial_paths import GrayCells

REFERENCE_TEMPERATURE = 1000.0  # K
_ABSORPTION_DEGREE = 3  # in temperature; it lets cool gas pass the hot lines of a flame


@dataclass(frozen=True, eq=False)
class WeightedSum:
    """`scale` is on (absorber, gas), in 1/m per amount. The first gas takes no part of the gases' absorption.

    `absorption_terms` (absorber, term, gas) and `weight_terms` (term, gas) are the coefficients of P and Q.
    `fitted` marks those of P that a fit may change. With `polynomials`, on (gas, power of T/1000 K), the
    weights are those instead.
    """

    scale: Array
    absorption_powers: Powers
    absorption_terms: Array
    fitted: Array
    weight_powers: Powers
    weight_terms: Array
    polynomials: Array | None = None

    @property
    def count(self) -> int:
        return int(self.scale.shape[1])

    @property
    def parameters(self) -> Array:
        return np.append(self.absorption_terms[self.fitted], self.weight_terms)

    def with_parameters(self, parameters: Array) -> "WeightedSum":
        of_absorption, of_weights = np.split(parameters, [np.count_nonzero(self.fitted)])
        absorption_terms = self.absorption_terms.copy()
        absorption_terms[self.fitted] = of_absorption
        return replace(
            self, absorption_terms=absorption_terms, weight_terms=of_weights.reshape(-1, self.count)
        )

    def _weights(self, cells: Cells) -> Array:
        if self.polynomials is not None:
            weights = polynomial.polyval(cells.temperature / REFERENCE_TEMPERATURE, self.polynomials.T)
            return np.moveaxis(weights, 0, -1)
        weights = np.exp(cells.terms(self.weight_powers) @ self.weight_terms)
        return np.asarray(weights / weights.sum(axis=-1, keepdims=True))

    def at(self, cells: Cells) -> GrayCells:
        terms, weight = cells.terms(self.absorption_powers), self._weights(cells)
        parts = {
            absorber: cells.amounts[..., absorber, None]
            * scale
            * np.exp(terms @ self.absorption_terms[absorber])
            for absorber, scale in enumerate(self.scale)
            if self.fitted[absorber].any() or cells.amounts[..., absorber].any()
        }

        def slopes(by_absorption: Array, by_weight: Array) -> Array:
            of_absorption = [
                (terms.mT @ (by_absorption * part))[:, self.fitted[absorber]]
                for absorber, part in parts.items()
            ]
            by_exponent = weight * (by_weight - np.einsum("pcg,pcg->pc", weight, by_weight)[..., None])
            of_weights = cells.terms(self.weight_powers).mT @ by_exponent
            return np.hstack([*of_absorption, of_weights.reshape(len(weight), -1)])

        return GrayCells(sum(parts.values(), np.zeros_like(weight)), weight, slopes)


def _powers(envelope: Envelope, of_temperature: int, mixed: int) -> Powers:
    """Those of temperature alone, then each changing gas times lower ones."""
    changing = [range(2 if axis.span else 1) for axis in envelope.axes[1:]]
    return tuple(
        (power, *gases)
        for gases in product(*changing)
        if sum(gases) <= 1
        for power in range((min(mixed, of_temperature) if any(gases) else of_temperature) + 1)
    )


def _first_scales(envelope: Envelope, count: int, windows: int) -> Array:
    """Gases from thin on the longest path to opaque on the shortest, which lean to CO2 and H2O in turn.

    The first few are windows, which differ in how soot and particles absorb there.
    """
    scale, most, turns = np.zeros((len(ABSORBERS), count)), envelope.most, (-1) ** np.arange(count)
    if gases := np.count_nonzero(most[:SOOT]):
        coefficients = np.geomspace(0.3 / envelope.length[1], 10 / envelope.length[0], count - windows)
        shares = np.r_[0, np.full(windows - 1, 0.1 * coefficients[0]), coefficients] / gases
        scale[:SOOT] = np.outer(np.divide(1, most, out=np.zeros(most.size), where=most > 0)[:SOOT], shares)
        scale[[CO2, H2O]] *= np.exp([2 * turns, -2 * turns])
    spread = np.r_[np.geomspace(3, 0.5, windows), np.exp(0.5 * (-1) ** (np.arange(count - windows) // 2))]
    means = envelope.planck_means(envelope.axes[0].value(np.zeros(())))
    scale[SOOT] = means[SOOT] * spread
    scale[PARTICLES] = means[PARTICLES] * spread
    return scale


def first_sum(envelope: Envelope, count: int, constant: bool) -> WeightedSum:
    """Where a fit starts. If `constant`, the gases' coefficients do not change with temperature."""
    degree = int(np.ceil(1 + 2 * envelope.axes[0].span))
    absorption_powers = _powers(envelope, _ABSORPTION_DEGREE, 1)
    weight_powers = _powers(envelope, degree, 2)
    coloured = bool(envelope.soot or (envelope.particles and not envelope.gray_particles))
    windows = (1 + coloured * count // 5) if envelope.most[:SOOT].any() else count
    scale = _first_scales(envelope, count, windows)
    terms = np.zeros((len(ABSORBERS), len(absorption_powers), count))
    fitted = np.broadcast_to(((scale > 0) & (envelope.most[:, None] > 0))[:, None], terms.shape).copy()
    # What soot and particles absorb at a wavelength does not depend on the state of the gas.
    fitted[0 if constant else SOOT :, 1:] = False
    if envelope.gray_particles:
        scale[PARTICLES], fitted[PARTICLES] = envelope.particle_spectrum[0], False
    if not envelope.soot:  # should a cell have some after all, it is gray with its Planck mean
        places = np.linspace(-1, 1, 9)
        means = envelope.planck_means(envelope.axes[0].value(places))[SOOT]
        scale[SOOT] = 1
        terms[SOOT, : _ABSORPTION_DEGREE + 1] = polynomial.polyfit(places, np.log(means), _ABSORPTION_DEGREE)[
            :, None
        ]
    weights = np.zeros((len(weight_powers), count))
    return WeightedSum(scale, absorption_powers, terms, fitted, weight_powers, weights)
