"""Conduction along a butt-welded wire to its supports, which are thicker and so run cooler.

(k·d/4)·T″ = ε·σ·(T⁴ − Tw⁴) − h·(Tg − T), with the junction in the middle. Each end is at its support's
temperature, which follows from the same balance at the support's diameter, without conduction.
"""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.thermocouples.junction import Emissivity, Probe, Surroundings, black_flux, emissivity_at

MODEL_ERROR = 0.2  # of the correction: real supports taper, are sheathed and disturb the flow


@dataclass(frozen=True)
class Mounting:
    """A wire's whole length and its conductivity, and the supports at its ends."""

    length: Real
    conductivity: Real
    support_diameter: Real
    support_emissivity: Emissivity


@dataclass(frozen=True)
class _Surface:
    """A cylinder in gas of a known temperature."""

    probe: Probe
    emissivity: Emissivity
    gas: Array
    irradiation: Array

    def heating(self, temperature: Array) -> tuple[Array, Array]:
        """The net flux into it, and roughly how fast that falls as it warms."""
        h, _ = self.probe.convection(temperature, self.gas)
        epsilon, emitted = emissivity_at(self.emissivity, temperature), black_flux(temperature)
        flux = h * (self.gas - temperature) - epsilon * (emitted - self.irradiation)
        return flux, h + 4 * epsilon * emitted / temperature

    def nearer_balance(self, temperature: Array) -> Array:
        """One step of Newton's method towards the temperature that it takes without conduction."""
        flux, slope = self.heating(temperature)
        return np.asarray(temperature + flux / slope)


def _felt_share(wire: _Surface, endless: Array, deficit: Array, mounting: Mounting) -> Array:
    """The share of the supports' deficit θs, below an endless wire's temperature, that the junction feels.

    The deficit obeys θ″ = m²·θ·(1 + a·θ). With a = 0, this is the fin's 1/cosh(U), where U = m·L/2. To
    first order in a, the equation's first integral adds (a·θs/3)·(tanh U + tanh(U/2)/cosh U) to U.
    """
    far = np.copysign(np.maximum(0.6 * np.abs(deficit), 2.0), deficit)  # where the bend counts for most
    near = far / 20
    balanced, _ = wire.heating(endless)
    slope_near, slope_far = ((wire.heating(endless - theta)[0] - balanced) / theta for theta in (near, far))
    bend = (slope_far - slope_near) / (far - near)
    slope = slope_near - bend * near
    linear = mounting.length * np.sqrt(slope / (mounting.conductivity * wire.probe.diameter))
    linear = np.minimum(linear, 50)
    shape = np.tanh(linear) + np.tanh(linear / 2) / np.cosh(linear)
    return np.asarray(1 / np.cosh(linear + bend / slope * deficit / 3 * shape))


def gas_temperature(
    junction: Array, emissivity: Emissivity, probe: Probe, around: Surroundings, mounting: Mounting
) -> Array:
    """The gas temperature in which a mounted wire reads `junction`; NaN where there is none."""
    thick = replace(probe, diameter=mounting.support_diameter)
    gas = endless = support = junction
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(100):
            # One step each for the gas, the supports, and what an endless wire would read.
            h, _ = probe.convection(endless, gas)
            epsilon = emissivity_at(emissivity, endless)
            imbalance = h * (gas - endless) - epsilon * (black_flux(endless) - around.irradiation(gas))
            step = imbalance / (h + epsilon * (around.irradiation(gas + 1) - around.irradiation(gas)))
            gas = np.maximum(gas - step, 1.0)

            irradiation = around.irradiation(gas)
            support = _Surface(thick, mounting.support_emissivity, gas, irradiation).nearer_balance(support)
            wire = _Surface(probe, emissivity, gas, irradiation)
            deficit = endless - support
            change = junction + deficit * _felt_share(wire, endless, deficit, mounting) - endless
            endless = endless + change
            unsettled = np.abs(step) + np.abs(change)
            if not np.any(unsettled > 5e-3):
                break
    return np.where((unsettled < 0.1) & (gas > 1), gas, np.nan)
