"""Checks on the arguments of public functions. Each returns the SI magnitude."""

import numpy as np

from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.small_and_large import Orientation
from flamrad.units.kinds import NUMBER, Kind, Quantity, to_si

NUMBER_DENSITY = Kind("a number per volume", "1/m^3", "1/m^3")
SPECIFIC_HEAT = Kind("a heat capacity per mass", "J/kg/K", "J/kg/K")


def _require(values: Array, sound: Array, kind: Kind, name: str, needs: str) -> Array:
    bad = np.extract(~(sound & np.isfinite(values)), values)
    if bad.size:
        raise InputError(f"{name} must be {needs}; got {bad[0]:g} {kind.unit}".rstrip() + ".")
    return values


def positive(value: Quantity, kind: Kind, name: str) -> Array:
    values = to_si(value, kind, name)
    return _require(values, values > 0, kind, name, f"finite and above 0 {kind.unit}".rstrip())


def not_negative(value: Quantity, kind: Kind, name: str) -> Array:
    values = to_si(value, kind, name)
    return _require(values, values >= 0, kind, name, "finite and not negative")


def fraction(value: Quantity, name: str, *, zero: bool = True) -> Array:
    values = to_si(value, NUMBER, name)
    sound = (values <= 1) & ((values >= 0) if zero else (values > 0))
    return _require(values, sound, NUMBER, name, "between 0 and 1" if zero else "above 0 and at most 1")


def single(values: Array, name: str) -> float:
    if values.size != 1:
        raise InputError(f"{name} must be a single value; got {values.size}. Loop over them.")
    return float(values.item())


def known_orientation(name: str) -> Orientation:
    choices: tuple[Orientation, ...] = ("random", "lee-tien")
    for choice in choices:
        if name == choice:
            return choice
    raise InputError(f'"{name}" is not an orientation. {suggest(str(name), choices)}')
