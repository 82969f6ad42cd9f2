"""Predict the radiation that leaves a line of sight through a flame. Arguments are pint quantities."""

import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from typing import Any

import numpy as np

from flamrad.errors import InputError, Problems, RangeWarning, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Bands, Paths, default_bands, outside_range, wide_band
from flamrad.physics.gas.limits import CLEAR_GASES, faults
from flamrad.physics.gas.path_results import VARIABLES, describe
from flamrad.units import kinds
from flamrad.units.definitions import registry
from flamrad.units.kinds import Quantity, quantity, to_si
from flamrad.units.spelling import parse_unit

__all__ = ["Prediction", "predict_spectrum", "wide_band_intensity"]


@dataclass(frozen=True)
class Prediction:
    """The variables of `flamrad predict`. Spectra have the wavenumber as their last axis."""

    wavenumber: Quantity
    spectral_intensity: Quantity
    transmittance: Quantity
    total_intensity: Quantity
    band_intensity: Quantity
    total_transmittance: Quantity
    emissivity: Quantity
    planck_mean_absorption: Quantity
    path_mean_absorption: Quantity
    mean_temperature: Quantity
    path_length: Quantity
    outside_range: Array
    gas_model: str = ""


def _checked(
    length: Quantity,
    temperature: Quantity,
    pressure: Quantity | None,
    fractions: Mapping[str, Quantity],
    radiating: tuple[str, ...],
    **others: Array,
) -> tuple[Array, Array, Array, dict[str, Array]]:
    gases = {}
    for name, value in fractions.items():
        if name.lower() not in (*radiating, *CLEAR_GASES):
            raise InputError(f'there are no band parameters for "{name}". {suggest(name, radiating)}')
        if name.lower() in gases:
            raise InputError(f'"{name}" is in fractions twice. Keep one.')
        gases[name.lower()] = to_si(value, kinds.NUMBER, name)
    state = {
        "length": to_si(length, kinds.LENGTH, "length"),
        "temperature": to_si(temperature, kinds.TEMPERATURE, "temperature"),
        "pressure": np.array(ATMOSPHERE) if pressure is None else to_si(pressure, kinds.PRESSURE, "pressure"),
    }
    values = state | gases | others
    try:
        empty = 0 in np.broadcast(*values.values()).shape[-1:]
    except ValueError:
        shapes = ", ".join(f"{name} {value.shape}" for name, value in values.items() if value.ndim)
        raise InputError(f"these shapes do not broadcast: {shapes}. Give each the same segments.") from None
    problems = Problems()
    if empty:
        problems.add("the last axis is empty. Give at least one value.")
    for faulty, _, remedy in faults(values):
        problems.add(f"{faulty} {remedy}" if faulty else remedy)
    problems.raise_any()
    return state["length"], state["temperature"], state["pressure"], gases


def _wavenumbers(band: tuple[Quantity, Quantity]) -> tuple[float, float]:
    """Two limits, each a wavelength or a wavenumber, as rising wavenumbers."""
    limits = []
    for limit in band:
        wavelength = hasattr(limit, "check") and limit.check("[length]")
        value = float(to_si(limit, kinds.WAVELENGTH if wavelength else kinds.WAVENUMBER, "band"))
        limits.append(1 / value if wavelength and value else value)
    if len(limits) != 2 or not 0 < min(limits) < max(limits) < np.inf:
        raise InputError("band must be two different positive limits, such as 1 um and 8 um.")
    return min(limits), max(limits)


def _with_particles(paths: Paths, particles: Quantity, model: Bands) -> Paths:
    if callable(particles):
        values = to_si(particles(quantity(1e6 / model.wavenumber, "um")), kinds.PER_LENGTH, "particles")
    else:
        values = to_si(particles, kinds.PER_LENGTH, "particles")[..., None]
    if (values < 0).any():
        raise InputError("particles must be an absorption coefficient of 0 or more. Check its sign.")
    try:
        np.broadcast_shapes(values.shape, (*paths.shape, model.wavenumber.size))
    except ValueError:
        raise InputError(
            f"particles does not fit segments of shape {paths.shape}. Give one value for each, or a "
            "function that returns an array on (..., segment, wavelength)."
        ) from None
    return replace(paths, particles=values)


@cache
def _result_units() -> dict[str, Any]:
    """In the form from which pint makes a quantity soonest, since predictions are made in loops."""
    from pint.util import to_units_container

    units = {name: variable.units for name, variable in VARIABLES.items()} | {"wavenumber": "1/cm"}
    return {name: to_units_container(parse_unit(unit)) for name, unit in units.items()}


def predict_spectrum(
    length: Quantity,
    temperature: Quantity,
    fractions: Mapping[str, Quantity],
    *,
    pressure: Quantity | None = None,
    soot: Quantity = 0.0,
    particles: Quantity | Callable[[Quantity], Quantity] | None = None,
    wall_temperature: Quantity | None = None,
    band: tuple[Quantity, Quantity] | None = None,
    bands: str | PathLike[str] | None = None,
    threads: int = 1,
) -> Prediction:
    """Narrow bands with the Curtis–Godson approximation (Grosshandler 1977, chapter V).

    Arrays broadcast to (..., segment), nearest the observer first; `wall_temperature` (black; default
    cold) is on (...). `fractions` maps "co2", "h2o", "co", "o2" and the fuels "ch4", "ch3oh", "c2h4",
    "c2h6", "c3h6", "c3h8", "c7h16", "c7h8" and "c5h8o2" to mole fractions, and `soot` is a volume fraction.
    `pressure` defaults to 1 atm. `particles` is a gray absorption coefficient, or a function of wavelength
    that returns one on (..., segment, wavelength). `band` restricts the gases to two limits; `bands` is
    "radcal" for RADCAL's parameters, or a table's path, in place of the default.

    Holds for 50–10,000 1/cm, 300–3,000 K ("radcal": 2,500 K; the last seven fuels: 1,000 K) and 0.5–6 atm.
    A `RangeWarning` comes outside.
    """
    fraction = to_si(soot, kinds.NUMBER, "soot")
    wall = np.array(0.0)
    if wall_temperature is not None:
        wall = to_si(wall_temperature, kinds.TEMPERATURE, "wall_temperature")
    *state, gases = _checked(
        length, temperature, pressure, fractions, SPECIES, soot=fraction, wall_temperature=wall[..., None]
    )
    radiating = {name: values for name, values in gases.items() if name in (*SPECIES, "o2")}
    paths = Paths(state[0], state[1], state[2], radiating, fraction, wall)
    if bands is None:
        model = default_bands()
    else:
        from flamrad.formats.bands import chosen_bands

        model = chosen_bands(bands)
    if band is not None:
        lower, upper = _wavenumbers(band)
        if model.falls_short(lower, upper):
            warnings.warn("band reaches beyond the gases' parameters, and is cut", RangeWarning, stacklevel=2)
        model = model.between(lower, upper)
    if particles is not None:
        paths = _with_particles(paths, particles, model)
    outside = outside_range(paths, model)
    if np.count_nonzero(outside):
        message = f"{outside.sum()} of {outside.size} paths leave the model's temperatures or pressures"
        warnings.warn(message, RangeWarning, stacklevel=2)
    found = describe(paths, model, threads) | {"wavenumber": model.wavenumber[model.inside] / 100}
    make, units = registry().Quantity, _result_units()
    quantities = {name: make(values[()], units[name]) for name, values in found.items()}
    return Prediction(**quantities, outside_range=outside, gas_model=model.name)


def wide_band_intensity(
    length: Quantity,
    temperature: Quantity,
    fractions: Mapping[str, Quantity],
    *,
    pressure: Quantity | None = None,
    band: tuple[Quantity, Quantity] | None = None,
) -> Quantity:
    """Intensity emitted by uniform layers of "co2", "h2o" and "co", by Edwards's wide-band model.

    Each band absorbs A = ω·ln(u·f·(u + 2)/(u + 2f) + 1), with f = 2.94·(1 − exp(−2.60β)) (Tien and
    Lowder 1966), as in Grosshandler's HMIXRAD. It is a comparison for flames, and too low for cool H2O.
    """
    *state, gases = _checked(length, temperature, pressure, fractions, tuple(wide_band.MOLECULES))
    radiating = {name: values for name, values in gases.items() if name in wide_band.MOLECULES}
    limits = _wavenumbers(band) if band else ()
    return quantity(
        wide_band.wide_band_intensity(state[0], state[1], state[2], radiating, *limits), "W/m^2/sr"
    )
