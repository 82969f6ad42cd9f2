"""Pyrometer temperatures and the heat balance of a combustion chamber.

After Bassa, "Fitness of the Stefan–Boltzmann formula in firing technique" (1969). His spectral law is
Wien's; the pyrometer temperatures here follow Planck's.
"""

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation.planck import C2


def _log_occupation(wavelength: Real, temperature: Real) -> Array:
    """ln(1/(exp(c2/λT) − 1)): Planck's law without its constant factor, and without underflow."""
    energy = C2 / np.multiply(wavelength, temperature)
    return np.asarray(-energy - np.log(-np.expm1(-energy)))


def total_radiation_temperature(temperature: Real, emissivity: Real) -> Array:
    """Θ, with σΘ⁴ = ε·σT⁴."""
    return np.asarray(np.power(emissivity, 0.25) * temperature)


def spectral_brightness_temperature(temperature: Real, emissivity: Real, wavelength: Real) -> Array:
    """Temperature of the blackbody that is as bright at one wavelength."""
    energy = np.logaddexp(0, -np.log(emissivity) - _log_occupation(wavelength, temperature))
    return np.asarray(C2 / (energy * wavelength))


def colour_temperature(temperature: Real, emissivity_ratio: Real, first: Real, second: Real) -> Array:
    """Temperature of the blackbody with the same ratio of intensities at two wavelengths.

    `emissivity_ratio` is ε(first)/ε(second). NaN where no blackbody up to 1e6 K has that colour.
    """

    def colour(at: Real) -> Array:  # signed so that it rises with temperature
        return np.asarray(sign * (_log_occupation(first, at) - _log_occupation(second, at)))

    sign = np.sign(np.subtract(second, first))
    target = colour(temperature) + sign * np.log(emissivity_ratio)
    cold, hot = np.zeros_like(target), np.full_like(target, np.log(1e6))
    for _ in range(52):  # bisection in ln T
        middle = (cold + hot) / 2
        too_hot = colour(np.exp(middle)) > target
        cold, hot = np.where(too_hot, cold, middle), np.where(too_hot, middle, hot)
    return np.where((colour(1.0) < target) & (target < colour(1e6)), np.exp(hot), np.nan)


def mikheiev_temperature(theoretical: Real, exit_temperature: Real) -> Array:
    """(T0²·Tex²)^(1/4). The paper's T0³ would not give a temperature."""
    return np.asarray(np.sqrt(np.multiply(theoretical, exit_temperature)))


def hottel_efficiency(actual: Real, well_stirred: Real, plug_flow: Real) -> Array:
    """C_π: 0 for the heat transfer of a well-stirred chamber, 1 for that of one-dimensional flow."""
    return np.asarray(np.subtract(actual, well_stirred) / np.subtract(plug_flow, well_stirred))


def hudson_orrok(air_fuel_ratio: Real, firing_rate: Real) -> Array:
    """Share of the heat released that is radiated: 1/(1 + A·√B/55.24), with B in kg m-2 h-1.

    `firing_rate` is in kg m-2 s-1. The paper drops the root.
    """
    return np.asarray(1 / (1 + np.sqrt(np.multiply(firing_rate, 3600)) * air_fuel_ratio / 55.24))


def reid_cohen_corey(constant: Real, flue_gas: Real, heat_release: Real, exponent: Real) -> Array:
    """Share of the heat released that is radiated: 1/(1 + C·G·Q^exponent), in the units that C suits."""
    return np.asarray(1 / (1 + np.multiply(constant, flue_gas) * np.power(heat_release, exponent)))


def chamber_heat(fuel_rate: Real, heat_capacity: Real, theoretical: Real, exit_temperature: Real) -> Array:
    """B′·V·cp·(T0 − Tex) in W. `heat_capacity` is V·cp, that of the flue gas from 1 kg of fuel."""
    return np.asarray(np.multiply(fuel_rate, heat_capacity) * np.subtract(theoretical, exit_temperature))
