"""The heat balance of a thermocouple junction (Grosshandler 1977, III.A; Sato and Kunitomo 1965, 3).

h·(Tg − Tj) = ε·σ·(Tj⁴ − (1 − e)·Tw⁴ − e·T∞⁴)
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flamrad.physics.arrays import Array, Real, trapezoid_weights
from flamrad.physics.convection import ATMOSPHERE, Correlation, Flow, GasProperties
from flamrad.physics.planck import SIGMA

_COLDEST = 200.0  # K; the tail of a wide Gaussian would otherwise pass absolute zero


def platinum_emissivity(temperature: Real) -> Array:
    """Total emissivity of platinum, as in NIST's pool-fire corrections (Sung et al. 2021)."""
    return np.asarray(np.maximum(np.polyval([2.18e-11, -1.25e-7, 3.24e-4, -0.1], temperature), 0))


@dataclass(frozen=True)
class Probe:
    """A junction in a gas stream."""

    correlation: Correlation
    gas: GasProperties
    diameter: Real
    velocity: Real
    pressure: Real = ATMOSPHERE
    nusselt_factor: Real = 1.0

    def convection(self, junction: Real, gas: Real) -> tuple[Array, Array]:
        """The heat-transfer coefficient and the Reynolds number."""
        film = np.add(junction, gas) / 2
        conductivity, _, kinematic, prandtl = self.gas.at(film)
        reynolds = np.abs(self.velocity) * self.diameter * self.pressure / ATMOSPHERE / kinematic
        viscosity = self.gas.viscosity(gas) / self.gas.viscosity(junction)
        nusselt = self.correlation.nusselt(Flow(reynolds, prandtl, film / gas, viscosity))
        return nusselt * self.nusselt_factor * conductivity / self.diameter, reynolds


@dataclass(frozen=True)
class Surroundings:
    """What the junction sees: walls, through gas that is at the local temperature unless one is given."""

    wall_temperature: Real
    gas_emissivity: Real = 0.0
    radiating_temperature: Real | None = None

    def irradiation(self, gas: Real) -> Array:
        radiating = gas if self.radiating_temperature is None else self.radiating_temperature
        walls = (1 - self.gas_emissivity) * np.power(self.wall_temperature, 4)
        return np.asarray(SIGMA * (walls + self.gas_emissivity * np.power(radiating, 4)))


Emissivity = Real | Callable[[Array], Array]


def _steady(junction: Array, emissivity: Emissivity, probe: Probe, around: Surroundings) -> Array:
    epsilon = emissivity(junction) if callable(emissivity) else emissivity
    local = around.gas_emissivity if around.radiating_temperature is None else 0.0
    emitted = SIGMA * junction**4
    gas = junction
    for _ in range(40):  # Newton's method, with h from the step before
        h, _ = probe.convection(junction, gas)
        imbalance = h * (gas - junction) - epsilon * (emitted - around.irradiation(gas))
        with np.errstate(divide="ignore", invalid="ignore"):  # h is nil in still gas, by some correlations
            step = imbalance / np.where(h > 0, h + 4 * epsilon * local * SIGMA * gas**3, np.nan)
        gas = np.maximum(gas - step, 1.0)
        if not np.any(np.abs(step) > 1e-4):
            break
    return np.where((np.abs(step) < 1e-2) & (gas > 1), gas, np.nan)


def gas_temperature(
    junction: Real, emissivity: Emissivity, probe: Probe, around: Surroundings, rms: Real | None = None
) -> Array:
    """Mean gas temperature. With `rms`, the correction is averaged over a Gaussian spread of Tj."""
    mean = np.asarray(junction, dtype=float)
    if rms is None:
        return _steady(mean, emissivity, probe, around)
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    spread = (np.maximum(mean + node * rms, np.minimum(mean, _COLDEST)) for node in nodes)
    corrections = [_steady(value, emissivity, probe, around) - value for value in spread]
    return np.asarray(mean + np.average(corrections, axis=0, weights=weights))


def coating_emissivity(coated: Real, gas: Real, probe: Probe, around: Surroundings) -> Array:
    """Emissivity of a coated junction that reads `coated` where a bare one has given the gas temperature."""
    h, _ = probe.convection(coated, gas)
    return np.asarray(h * (gas - coated) / (SIGMA * np.power(coated, 4) - around.irradiation(gas)))


def mean_temperature(position: Array, temperature: Array, power: int) -> Array:
    """(∫Tⁿ dx / ∫dx)^(1/n) along the last axis, by the trapezoid rule."""
    weights = trapezoid_weights(position) if np.ptp(position) > 0 else np.ones_like(position)
    return np.asarray((np.sum(weights * temperature**power, -1) / weights.sum()) ** (1 / power))
