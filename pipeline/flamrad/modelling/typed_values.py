"""Compositions, lists and ranges as they are typed on the command line, in SI."""

import re

import numpy as np

from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import SPECIES
from flamrad.physics.gas.limits import CLEAR_GASES, faults
from flamrad.units import kinds
from flamrad.units.kinds import Kind
from flamrad.units.values import Written, split_value, to_value

_EXAMPLES = {"temperature": "800 to 2000 K", "length": "0.1 to 10 m"}
_COLDEST = 150.0  # K
_DENSITIES = (50.0, 25_000.0)  # kg/m³: from fluffy char to beyond any metal


def _written(parts: list[str]) -> list[Written]:
    """A number without a unit takes that of the last."""
    values = [split_value(part) for part in parts]
    if any(value.u is not None for value in values):
        raise InputError("an uncertainty is not carried through here. Give the value alone.")
    return [Written(value.number, value.unit or values[-1].unit) for value in values]


def _checked(values: Array, name: str) -> Array:
    for _, _, remedy in faults({name: values}):
        raise InputError(f"the {name.replace('_', ' ')} {remedy}")
    return values


def _one(text: str, kind: Kind) -> float:
    return to_value(_written([text])[0], kind)[0]


def parse_density(text: str) -> float:
    density = _one(text, kinds.DENSITY)
    if not _DENSITIES[0] <= density <= _DENSITIES[1]:
        raise InputError(f'{density:g} kg/m^3 is not the density of a solid. Give one such as "1800 kg/m^3".')
    return density


def parse_pressure(text: str) -> float:
    return float(_checked(np.array(_one(text, kinds.PRESSURE)), "pressure"))


def _ends(text: str) -> list[str]:
    return re.split(r"\s+to\s+|\.\.|:|,\s|(?<=[^eE\s])\s*[-–]\s*(?=[\d.])", text.strip())


def _fractions(text: str) -> tuple[float, float]:
    """The lowest and highest of "0.1", "0.02 to 0.15" or "2-15 %"."""
    values = [to_value(value, kinds.NUMBER)[0] for value in _written(_ends(text))]
    if len(values) > 2 or values[0] > values[-1]:
        raise InputError(f'cannot read "{text}". Give one value, or the lowest and then the highest.')
    return values[0], values[-1]


def parse_soot(text: str) -> float:
    """The highest volume fraction, from "2 ppm" or "0 to 2 ppm"."""
    return float(_checked(np.array(_fractions(text)), "soot")[1])


def parse_range(text: str, kind: Kind, name: str) -> tuple[float, float]:
    """From "600 to 2000 K", "600-2000 K" or "10 cm to 5 m"."""
    parts = _ends(text)
    if len(parts) != 2:
        raise InputError(f'cannot read "{text}". Give two limits and a unit, as in "{_EXAMPLES[name]}".')
    lower, upper = _checked(np.array([to_value(value, kind)[0] for value in _written(parts)]), name)
    if not 0 < lower < upper:
        raise InputError(f'the limits in "{text}" must be above 0, and the second above the first.')
    if kind == kinds.TEMPERATURE and lower < _COLDEST:
        raise InputError(f"{lower:g} K is far too cold for the gas model. Check the unit.")
    return float(lower), float(upper)


def parse_loadings(texts: list[str], density: float) -> Array:
    """Volume fractions from lists such as "0, 10, 50 g/m^3", or of volume fractions. `density` may be NaN."""
    fractions = []
    for text in texts:
        if re.search(r"\d,\d", text) and (", " in text or ";" in text or text.count(",") == 1):
            raise InputError(
                f'the comma in "{text}" is ambiguous. Use decimal points, and a space after each comma.'
            )
        for value in _written(re.split(r"[,;]", text)):
            kind = kinds.kind_of(value.unit, (kinds.DENSITY, kinds.NUMBER))
            amount = np.array(to_value(value, kind)[0])
            if kind == kinds.NUMBER:
                fractions.append(_checked(amount, "volume_fraction"))
            elif np.isnan(density):
                raise InputError("this is a mass, but the material has no density. Give it with --density.")
            else:
                fractions.append(_checked(amount, "loading") / density)
    return np.array(fractions)


def parse_gas(text: str) -> dict[str, tuple[float, float]]:
    """Each gas's lowest and highest mole fraction, from "co2=0.02 to 0.15, h2o=20 %"."""
    entries = re.split(r"[,;\s]+(?=[A-Za-z]\w*\s*[=:])", text.strip(" ,;"))
    gases: dict[str, tuple[float, float]] = {}
    for entry in entries:
        if not (match := re.fullmatch(r"(\w+)\s*[=:]\s*(.+)", entry)):
            raise InputError(f'cannot read "{text}". Give mole fractions, as in "co2=0.1, h2o=0.2".')
        name = match[1].lower()
        if name not in (*SPECIES, *CLEAR_GASES):
            raise InputError(f'there are no band parameters for "{match[1]}". {suggest(name, SPECIES)}')
        if name in gases:
            raise InputError(f"{name} is given twice. Keep one.")
        gases[name] = _fractions(match[2])
    changing = [name for name, (lowest, highest) in gases.items() if lowest < highest]
    for name in (name for name in changing if name not in ("co2", "h2o")):
        remedy = "Give it one value." if name in SPECIES else "Leave it out: it does not radiate."
        raise InputError(f"only co2 and h2o may have a range, and not {name}. {remedy}")
    if changing and "n2" in gases:
        raise InputError("n2 cannot stay the same while other gases change. Leave it out: it fills the rest.")
    # The highest fractions need not occur together, so they may add up to more than 1.
    lowest = {name: np.array(limits[0]) for name, limits in gases.items()}
    for fractions in (lowest, *({name: np.array(gases[name][1])} for name in changing)):
        for faulty, _, remedy in faults(fractions):
            raise InputError(f"{faulty} {remedy}" if faulty else remedy)
    return gases
