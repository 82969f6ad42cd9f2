"""The heat balance of a thermocouple junction (Grosshandler 1977, III.A; Sato and Kunitomo 1965, 3).

h·(Tg − Tj) = ε·σ·(Tj⁴ − (1 − e)·Tw⁴ − e·T∞⁴)
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real, trapezoid_weights
from flamrad.physics.radiation.planck import SIGMA
from flamrad.physics.thermocouples.convection import (
    ATMOSPHERE,
    PROPERTY_TEMPERATURES,
    Correlation,
    Flow,
    GasProperties,
    whitaker,
)

_COLDEST = 200.0  # K; the tail of a wide Gaussian would otherwise pass absolute zero


def platinum_emissivity(temperature: Real) -> Array:
    """Total emissivity of platinum, as in NIST's pool-fire corrections (Sung et al. 2021)."""
    return np.asarray(np.maximum(np.polyval([2.18e-11, -1.25e-7, 3.24e-4, -0.1], temperature), 0))


def black_flux(temperature: Real) -> Array:
    """σ·T⁴. Squaring twice is several times as quick as a power."""
    return np.asarray(SIGMA * np.square(np.square(temperature)))


def _film_properties(gas: GasProperties, film: Array) -> list[Array]:
    """Conductivity, kinematic viscosity and Pr. The table is evenly spaced, so it needs no search."""
    first, second = PROPERTY_TEMPERATURES[:2]
    place = np.clip((film - first) / (second - first), 0, PROPERTY_TEMPERATURES.size - 1)
    below = np.fmin(place, PROPERTY_TEMPERATURES.size - 2).astype(int)  # NaN lives on in the fraction
    fraction = place - below
    conductivity, _, kinematic, prandtl = gas.table
    return [row[below] + fraction * (row[1:] - row[:-1])[below] for row in (conductivity, kinematic, prandtl)]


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
        conductivity, kinematic, prandtl = _film_properties(self.gas, film)
        reynolds = np.abs(self.velocity) * self.diameter * self.pressure / ATMOSPHERE / kinematic
        viscosity: Real = 1.0
        if self.correlation.nusselt is whitaker:  # no other has a use for it
            viscosity = self.gas.viscosity(gas) / self.gas.viscosity(junction)
        nusselt = self.correlation.nusselt(Flow(reynolds, prandtl, film / gas, viscosity))
        return nusselt * conductivity * (self.nusselt_factor / self.diameter), reynolds


@dataclass(frozen=True)
class Surroundings:
    """What the junction sees: walls, through gas that is at the local temperature unless one is given."""

    wall_temperature: Real
    gas_emissivity: Real = 0.0
    radiating_temperature: Real | None = None

    def irradiation(self, gas: Real) -> Array:
        radiating = gas if self.radiating_temperature is None else self.radiating_temperature
        walls = (1 - self.gas_emissivity) * black_flux(self.wall_temperature)
        return np.asarray(walls + self.gas_emissivity * black_flux(radiating))


Emissivity = Real | Callable[[Array], Array]


def emissivity_at(emissivity: Emissivity, temperature: Array) -> Real:
    return emissivity(temperature) if callable(emissivity) else emissivity


def _steady(junction: Array, emissivity: Emissivity, probe: Probe, around: Surroundings) -> Array:
    epsilon = emissivity_at(emissivity, junction)
    # The junction loses `fixed` less `local`·σ·Tg⁴, which the gas around it sends back.
    fixed = epsilon * (black_flux(junction) - around.irradiation(0.0))
    local = epsilon * around.gas_emissivity if around.radiating_temperature is None else 0.0
    gas, glows = junction, np.any(local)
    for _ in range(40):  # Newton's method, with h from the step before
        h, _ = probe.convection(junction, gas)
        imbalance, slope = h * (gas - junction) - fixed, h
        if glows:
            returned = local * black_flux(gas)
            imbalance, slope = imbalance + returned, h + 4 * returned / gas
        step = imbalance / np.where(h > 0, slope, np.nan)  # h is nil in still gas, by some correlations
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
    return np.asarray(h * (gas - coated) / (black_flux(coated) - around.irradiation(gas)))


def mean_temperature(position: Array, temperature: Array, power: int) -> Array:
    """(∫Tⁿ dx / ∫dx)^(1/n) along the last axis, by the trapezoid rule."""
    weights = trapezoid_weights(position) if np.ptp(position) > 0 else np.ones_like(position)
    raised = np.square(np.square(temperature)) if power == 4 else temperature**power
    return np.asarray((np.sum(weights * raised, -1) / weights.sum()) ** (1 / power))
