"""The reduction's equations for use on their own, taking and returning pint quantities."""

import warnings
from collections.abc import Mapping

import numpy as np

from flamrad.errors import InputError, RangeWarning, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import emittance
from flamrad.physics.radiation import planck as blackbody
from flamrad.physics.thermocouples import its90, junction
from flamrad.physics.thermocouples.convection import (
    AIR,
    ATMOSPHERE,
    CORRELATIONS,
    UnknownSpeciesError,
    gas_properties,
)
from flamrad.units import kinds
from flamrad.units.kinds import Quantity, quantity, to_si

__all__ = ["Thermocouple", "brightness_temperature", "emf_to_temperature", "particle_emittance", "planck"]


def _positive(value: Quantity, kind: kinds.Kind, argument: str) -> Array:
    found = to_si(value, kind, argument)
    if np.any(found <= 0):
        raise InputError(f"{argument} must be above zero; got {value}.")
    return found


def _share(value: Quantity, argument: str) -> Array:
    found = to_si(value, kinds.NUMBER, argument)
    if np.any((found < 0) | (found > 1)):
        raise InputError(f"{argument} must lie between 0 and 1; got {value}.")
    return found


def planck(wavelength: Quantity, temperature: Quantity) -> Quantity:
    """A blackbody's spectral intensity per unit vacuum wavelength."""
    found = blackbody.planck(
        _positive(wavelength, kinds.WAVELENGTH, "wavelength"),
        _positive(temperature, kinds.TEMPERATURE, "temperature"),
    )
    return quantity(found * 1e-6, "W/m^2/sr/um")


def brightness_temperature(intensity: Quantity, band: Quantity | None = None) -> Quantity:
    """Temperature of the blackbody with this intensity between two wavelengths, or over all of them."""
    limits = (
        [0, np.inf]
        if band is None
        else sorted(float(_positive(end, kinds.WAVELENGTH, "band")) for end in band)
    )
    if len(limits) != 2 or limits[0] == limits[1]:
        raise InputError("band must be two different wavelengths.")
    return quantity(
        blackbody.brightness_temperature(_positive(intensity, kinds.INTENSITY, "intensity"), *limits), "K"
    )


def particle_emittance(total: Quantity, gas: Quantity) -> Quantity:
    """εp = 1 − (1 − εt)/(1 − εg), not clipped (Sato and Kunitomo 1965)."""
    return quantity(emittance.particle_emittance(to_si(total, kinds.NUMBER, "total"), _share(gas, "gas")), "")


def emf_to_temperature(emf: Quantity, type: str, reference_junction: Quantity) -> Quantity:
    """Junction temperature by the ITS-90 curve of type R, S, B, K or N."""
    if type.upper() not in its90.SEGMENTS:
        raise InputError(f'there is no thermocouple type "{type}". {suggest(type, its90.SEGMENTS)}')
    curve, volts = its90.standard_curve(type.upper()), to_si(emf, kinds.VOLTAGE, "emf")
    found = curve.temperature(
        volts + curve.emf(to_si(reference_junction, kinds.TEMPERATURE, "reference_junction"))
    )
    if np.any(np.isnan(found) & np.isfinite(volts)):
        raise InputError(f"emf or reference_junction is outside the curve of type {type}. Check their units.")
    return quantity(found, "K")


class Thermocouple:
    """A junction in a gas stream between walls. The arguments are the run file's keys of those names."""

    def __init__(
        self,
        *,
        correlation: str,
        diameter: Quantity,
        velocity: Quantity,
        wall_temperature: Quantity,
        pressure: Quantity | None = None,
        gas: Mapping[str, float] | None = None,
        gas_emissivity: float = 0.0,
        radiating_temperature: Quantity | None = None,
    ) -> None:
        if correlation not in CORRELATIONS:
            raise InputError(f'there is no correlation "{correlation}". {suggest(correlation, CORRELATIONS)}')
        try:
            properties = gas_properties(tuple(gas.items()) if gas else AIR)
        except UnknownSpeciesError as error:
            raise InputError(f'"{error.args[0]}" is not a known species. {suggest(*error.args)}') from None
        self._probe = junction.Probe(
            CORRELATIONS[correlation],
            properties,
            _positive(diameter, kinds.LENGTH, "diameter"),
            to_si(velocity, kinds.VELOCITY, "velocity"),
            ATMOSPHERE if pressure is None else _positive(pressure, kinds.PRESSURE, "pressure"),
        )
        radiating = radiating_temperature
        self._around = junction.Surroundings(
            to_si(wall_temperature, kinds.TEMPERATURE, "wall_temperature"),
            _share(gas_emissivity, "gas_emissivity"),
            None if radiating is None else _positive(radiating, kinds.TEMPERATURE, "radiating_temperature"),
        )

    def _check_range(self, reading: Array, gas: Array) -> None:
        correlation, reynolds = self._probe.correlation, self._probe.convection(reading, gas)[1]
        if np.any(correlation.outside(reynolds) | (np.isnan(gas) & np.isfinite(reading))):
            lowest, highest = correlation.reynolds_range
            warnings.warn(
                f"the correlation holds only for Re from {lowest:.2g} to {highest:g}", RangeWarning, 3
            )

    def gas_temperature(
        self, reading: Quantity, emissivity: Quantity | str, rms: Quantity | None = None
    ) -> Quantity:
        """The reading corrected for radiation. `emissivity` is a number or "platinum"."""
        measured = _positive(reading, kinds.TEMPERATURE, "reading")
        platinum = isinstance(emissivity, str) and emissivity == "platinum"
        surface = junction.platinum_emissivity if platinum else _share(emissivity, "emissivity")
        spread = None if rms is None else to_si(rms, kinds.TEMPERATURE_DIFFERENCE, "rms")
        found = junction.gas_temperature(measured, surface, self._probe, self._around, spread)
        self._check_range(measured, found)
        return quantity(found, "K")

    def emissivity(self, reading: Quantity, gas_temperature: Quantity) -> Quantity:
        """The emissivity of a coating that reads this where a bare wire gave the gas temperature."""
        measured = _positive(reading, kinds.TEMPERATURE, "reading")
        gas = _positive(gas_temperature, kinds.TEMPERATURE, "gas_temperature")
        self._check_range(measured, gas)
        return quantity(junction.coating_emissivity(measured, gas, self._probe, self._around), "")
