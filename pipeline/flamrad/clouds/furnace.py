"""Pyrometer temperatures and combustion-chamber formulae, after Bassa (1969)."""

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import chamber
from flamrad.units.arguments import SPECIFIC_HEAT, fraction, not_negative, positive
from flamrad.units.kinds import FLUX, MASS_FLOW, NUMBER, TEMPERATURE, WAVELENGTH, Kind, Quantity, quantity

_POWER = Kind("a power (or all three a power per area)", "W", "kW")
_MASS_FLUX = Kind("a mass per area and time", "kg/m^2/s", "kg/m^2/h")


def _kelvin(temperature: Quantity, name: str = "temperature") -> Array:
    return positive(temperature, TEMPERATURE, name)


def total_radiation_temperature(temperature: Quantity, emissivity: Quantity) -> Quantity:
    """Θ = ε^(1/4)·T, the reading of a total-radiation pyrometer."""
    return quantity(
        chamber.total_radiation_temperature(_kelvin(temperature), fraction(emissivity, "emissivity")), "K"
    )


def spectral_brightness_temperature(
    temperature: Quantity, emissivity: Quantity, wavelength: Quantity
) -> Quantity:
    """The reading of a one-colour pyrometer, by Planck's law. `emissivity` is that at the wavelength."""
    reading = chamber.spectral_brightness_temperature(
        _kelvin(temperature),
        fraction(emissivity, "emissivity", zero=False),
        positive(wavelength, WAVELENGTH, "wavelength"),
    )
    return quantity(reading, "K")


def colour_temperature(temperature: Quantity, emissivities: Quantity, wavelengths: Quantity) -> Quantity:
    """The reading of a two-colour pyrometer. The two emissivities and wavelengths lie along the last axis."""
    shares = fraction(emissivities, "emissivities", zero=False)
    pair = positive(wavelengths, WAVELENGTH, "wavelengths")
    if shares.shape[-1:] != (2,) or pair.shape[-1:] != (2,) or np.any(pair[..., 0] == pair[..., 1]):
        raise InputError("give two different wavelengths, and the emissivity at each.")
    ratio = shares[..., 0] / shares[..., 1]
    reading = chamber.colour_temperature(_kelvin(temperature), ratio, pair[..., 0], pair[..., 1])
    if np.any(np.isnan(reading)):
        raise InputError("no blackbody has this colour. Check the emissivities, or use shorter wavelengths.")
    return quantity(reading, "K")


def mikheiev_temperature(theoretical_temperature: Quantity, exit_temperature: Quantity) -> Quantity:
    """Mikheiev's mean radiating temperature of a chamber, (T0²·Tex²)^(1/4)."""
    ends = (
        _kelvin(theoretical_temperature, "theoretical_temperature"),
        _kelvin(exit_temperature, "exit_temperature"),
    )
    return quantity(chamber.mikheiev_temperature(*ends), "K")


def hottel_efficiency(actual: Quantity, well_stirred: Quantity, plug_flow: Quantity) -> Quantity:
    """Where the heat radiated lies between a well-stirred chamber's (0) and one-dimensional flow's (1).

    The three are powers, or all powers per area.
    """
    kind = FLUX if hasattr(actual, "check") and actual.check("[power]/[area]") else _POWER
    stirred, plug = (
        not_negative(well_stirred, kind, "well_stirred"),
        not_negative(plug_flow, kind, "plug_flow"),
    )
    if np.any(plug <= stirred):
        raise InputError("plug_flow must exceed well_stirred. Check their order.")
    return quantity(chamber.hottel_efficiency(not_negative(actual, kind, "actual"), stirred, plug), "")


def hudson_orrok(air_fuel_ratio: Quantity, firing_rate: Quantity) -> Quantity:
    """Share of the heat released that is radiated, 1/(1 + A·√B/55.24) with B in kg/(m²·h).

    A is by mass, and the firing rate B is fuel per area of irradiated surface.
    """
    share = chamber.hudson_orrok(
        not_negative(air_fuel_ratio, NUMBER, "air_fuel_ratio"),
        not_negative(firing_rate, _MASS_FLUX, "firing_rate"),
    )
    return quantity(share, "")


def reid_cohen_corey(
    constant: Quantity, flue_gas: Quantity, heat_release: Quantity, *, exponent: float
) -> Quantity:
    """Share of the heat released that is radiated, 1/(1 + C·G·Q^exponent).

    Bassa gives no value for C, and prints an exponent of 1 where a root (0.5) may have been lost. So both
    come from the caller, and C carries whatever unit makes the product a plain number. G is flue gas per
    heat released, and Q the heat released per area of heated surface.
    """
    power = float(positive(exponent, NUMBER, "exponent"))
    gas = not_negative(flue_gas, Kind("a mass per heat", "kg/J", "kg/kcal"), "flue_gas")
    release = not_negative(heat_release, FLUX, "heat_release")
    product = constant * quantity(1.0, "kg/J") * quantity(1.0, "W/m^2") ** power
    if not product.dimensionless:
        raise InputError(f"constant needs the unit of 1/(flue_gas·heat_release^{power:g}); got {constant!r}.")
    in_si = not_negative(product.m_as(""), NUMBER, "constant")
    return quantity(chamber.reid_cohen_corey(in_si, gas, release, power), "")


def chamber_heat(
    fuel_rate: Quantity,
    heat_capacity: Quantity,
    theoretical_temperature: Quantity,
    exit_temperature: Quantity,
) -> Quantity:
    """Heat given up in the chamber, B′·V·cp·(T0 − Tex).

    `heat_capacity` is V·cp: that of all the flue gas from a unit mass of fuel.
    """
    heat = chamber.chamber_heat(
        not_negative(fuel_rate, MASS_FLOW, "fuel_rate"),
        positive(heat_capacity, SPECIFIC_HEAT, "heat_capacity"),
        _kelvin(theoretical_temperature, "theoretical_temperature"),
        _kelvin(exit_temperature, "exit_temperature"),
    )
    return quantity(heat, "W")
