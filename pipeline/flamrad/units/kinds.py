"""Kinds of quantity, and conversion of numbers and pint quantities to SI."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, TypeAlias

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, Real
from flamrad.units.definitions import registry
from flamrad.units.spelling import parse_unit, power_of_ten, without_normal_mark

Quantity: TypeAlias = Any  # a pint quantity; pint is imported only when one is needed


@dataclass(frozen=True)
class Kind:
    """What a value measures. `unit` is its SI unit, and `example` a unit to suggest in errors."""

    name: str
    unit: str
    example: str
    difference: bool = False  # 5 degC is then 5 K
    normal: bool = False  # its volume is of gas at 0 °C and 1 atm, and is written as in "g/Nm3"
    largest: float = 1e30  # in SI; far beyond any rig, and far from where arithmetic overflows


NUMBER = Kind("a plain number", "", "%")
LENGTH = Kind("a length", "m", "cm", largest=1e6)
WAVELENGTH = Kind("a wavelength", "m", "um", largest=1e6)
WAVENUMBER = Kind("a wavenumber", "1/m", "cm-1")
PER_LENGTH = Kind("a reciprocal length", "1/m", "1/m")
TIME = Kind("a time", "s", "min", largest=1e15)
RATE = Kind("a rate", "1/s", "/ min")
TEMPERATURE = Kind("a temperature", "K", "degC", largest=1e6)
TEMPERATURE_DIFFERENCE = Kind("a temperature difference", "K", "K", difference=True, largest=1e6)
PRESSURE = Kind("a pressure", "Pa", "atm", largest=1e10)
VELOCITY = Kind("a velocity", "m/s", "m/s", largest=1e6)
VOLTAGE = Kind("a voltage", "V", "mV")
DENSITY = Kind("a mass per volume", "kg/m^3", "kg/m^3", largest=1e6)
NORMAL_LOADING = Kind("a mass per normal volume", "kg/m^3", "g/Nm3", normal=True, largest=1e6)
MASS_FLOW = Kind("a mass per time", "kg/s", "g/s")
VOLUME_FLOW = Kind("a volume per time", "m^3/s", "m^3/s")
CONDUCTIVITY = Kind("a thermal conductivity", "W/m/K", "W/m/K")
CURRENT = Kind("a current", "A", "nA")
COUNT = Kind("a count", "count", "count")
COUNT_RATE = Kind("a count rate", "count/s", "count/s")
POWER = Kind("a power", "W", "mW")
ANGLE = Kind("an angle", "rad", "deg")
FLUX = Kind("a power per area", "W/m^2", "kW/m^2")
INTENSITY = Kind("an intensity (per steradian)", "W/m^2/sr", "W/m^2/sr")
INTENSITY_PER_WAVELENGTH = Kind("a spectral intensity (per steradian)", "W/m^2/sr/m", "W/m^2/sr/um")
INTENSITY_PER_WAVENUMBER = Kind("a spectral intensity (per steradian)", "W/m^2/sr/m-1", "W/m^2/sr/cm-1")

SIGNALS = (VOLTAGE, CURRENT, COUNT, COUNT_RATE, POWER, NUMBER)


def _factors(unit: Any, kind: Kind) -> tuple[float, float] | None:
    """Scale and offset to SI, or None for another kind of unit."""
    import pint

    one, target = registry().Quantity(1.0, unit), registry().Quantity(1.0, parse_unit(kind.unit))
    try:
        # pint counts angles and counts as plain numbers; in root units they stay, so a flux is no intensity.
        if dict(one.to_root_units().unit_items()) != dict(target.to_root_units().unit_items()):
            return None
        offset = float(registry().Quantity(0.0, unit).m_as(target.units))
        step = one - registry().Quantity(0.0, unit)
        return float(step.m_as(target.units)), 0.0 if kind.difference else offset
    except (pint.PintError, ArithmeticError):
        return None


@lru_cache(maxsize=512)
def _text_factors(unit: str, kind: Kind) -> tuple[float, float] | None:
    plain = without_normal_mark(unit) if kind.normal else unit
    if plain is None:
        return None
    multiple, plain = power_of_ten(plain)
    factors = _factors(parse_unit(plain), kind)
    if factors is None and kind == COUNT_RATE:  # counters show Hz
        factors = _factors(parse_unit(plain), RATE)
    return factors and (factors[0] * multiple, factors[1])


@lru_cache(maxsize=512)
def _quantity_factors(units: tuple[tuple[str, float], ...], kind: Kind) -> tuple[float, float] | None:
    return _factors(registry().Unit(registry().UnitsContainer(dict(units))), kind)


def measures(unit: str, kind: Kind) -> bool:
    """Whether the text is a unit of this kind."""
    try:
        return _text_factors(unit, kind) is not None
    except InputError:
        return False


def kind_of(unit: str, kinds: tuple[Kind, ...]) -> Kind:
    """The first of the kinds that the unit measures."""
    for kind in sorted(kinds, key=lambda kind: not kind.normal):  # the others refuse a normal volume
        if _text_factors(unit, kind) is not None:
            return kind
    fault = f'"{unit}" is the wrong unit' if unit.strip() else "the unit is missing"
    names = " or ".join(dict.fromkeys(kind.name for kind in kinds))
    raise InputError(f'{fault}: this must be {names}, in a unit such as "{kinds[0].example}".')


def si_factors(unit: str, kind: Kind) -> tuple[float, float]:
    """The scale and offset that take numbers in this unit to SI."""
    factors = _text_factors(unit, kind_of(unit, (kind,)))
    assert factors is not None
    return factors


def over_limit(kind: Kind) -> str:
    """What is said of a value beyond `kind.largest`."""
    return f"is over the limit of {f'{kind.largest:g} {kind.unit}'.strip()}. Check its exponent and its unit."


def beyond_limit(values: Real, unit: str, kind: Kind) -> Array:
    """Which of the numbers, in this unit, are too large to be real."""
    return np.asarray(np.isfinite(values) & (np.abs(values) > kind.largest / si_factors(unit, kind)[0]))


def convert(values: Real, unit: str, kind: Kind) -> Array:
    """Numbers in a unit written as text, in SI."""
    scale, offset = si_factors(unit, kind)
    if (absurd := np.extract(beyond_limit(values, unit, kind), values)).size:
        raise InputError(f"{f'{absurd[0]:g} {unit}'.strip()} {over_limit(kind)}")
    return np.asarray(np.multiply(values, scale) + offset)


def to_si(value: Quantity, kind: Kind, argument: str) -> Array:
    """The SI magnitude of a public function's argument. Only plain numbers may come without a unit."""
    needs = f"{argument} must be {kind.name}"
    if not hasattr(value, "m_as"):
        if not kind.unit and not isinstance(value, str):
            return np.asarray(value, dtype=float)
        raise InputError(f'{needs} as a pint quantity, such as Quantity(1, "{kind.unit}"); got {value!r}.')
    factors = _quantity_factors(tuple(value.unit_items()), kind)
    if factors is None:
        raise InputError(f"{needs}, convertible to {kind.unit or 'a number'}; got {value.units:D}.")
    return np.asarray(np.asarray(value.magnitude, dtype=float) * factors[0] + factors[1])


def quantity(values: Real, unit: str) -> Quantity:
    """A pint quantity in the application registry; the unit may be written as in a run file."""
    return registry().Quantity(np.asarray(values)[()], parse_unit(unit))
