"""Numbers that stand for an overflow or a missing reading.

A code is told by two marks together: it lies far from every reading, and it does not look measured.
"""

import re

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.units import kinds
from flamrad.units.kinds import Kind

_OVERLOAD = 9e36  # SCPI instruments write ±9.9E+37, and netCDF fills with 9.97E+36
# By their digits, wherever the decimal point stands: 8888.0, 9999.9, 19999, -7999, -99 and -999.25.
_FILLED = re.compile(r"-?([679]999|\d?9{4,}|9{3,}8|8{4,}|7{4,})|999|-(99|999|888|777|99925)")
_REGISTERS = {str(2**bits - less) for bits in (15, 16, 31, 32) for less in (0, 1, 2)}
# These change smoothly and by small factors, so that any figure can be a code among them.
_SMOOTH = (kinds.TEMPERATURE, kinds.VOLTAGE, kinds.FLUX, kinds.INTENSITY)
_BEYOND_FILLED, _BEYOND_ANY = 1.5, 4  # times the largest reading
_SPANS = 5  # of the readings, between them and a code that lies below them
_FEWEST = 5  # readings that show where a smooth quantity lies
_MOST_CODES = 4  # at either end of one column


def _digits(value: float) -> str:
    """The significant digits with their sign, as they were before any storing in single precision."""
    single = float(np.float32(value)) == value and value != round(value)
    shortest = np.format_float_scientific(np.float32(value) if single else value)
    return shortest.partition("e")[0].replace(".", "")


def _is_filled(value: float, kind: Kind | None) -> bool:
    """A detector's signal at the top of its register is at a rail, which is looked for elsewhere."""
    digits = _digits(value)
    return abs(value) >= 9 and bool(_FILLED.fullmatch(digits) or (kind and digits.lstrip("-") in _REGISTERS))


def _is_code(value: float, count: int, readings: Array, kind: Kind | None) -> bool:
    """`readings` are the column's other values, sorted, which all lie to one side of this one."""
    low, high = readings[0], readings[-1]
    gap, largest = max(value - high, low - value), max(high, -low)
    if _is_filled(value, kind):
        opposite = value < 0 < high and abs(value) > -3 * low
        beyond = _BEYOND_ANY if _digits(value) == "999" else _BEYOND_FILLED  # so few digits come by chance
        return bool(opposite or (abs(value) > beyond * largest and gap > (high - low) / 2))
    if kind not in _SMOOTH or readings.size < _FEWEST or (count < 2 and len(_digits(value).lstrip("-")) > 2):
        return False
    if value > high:
        return bool(low > 0 and value > _BEYOND_ANY * high and gap > _SPANS * (high - low))
    cold = value <= (0 if kind == kinds.TEMPERATURE else -1)
    return bool(cold and low > 0 and gap > _SPANS * (high - low))


def _outlying_codes(values: Array, kind: Kind | None) -> list[float]:
    """Several codes may stand at one end, so the innermost is judged first, and takes those beyond it."""
    levels, counts = np.unique(values, return_counts=True)
    if levels.size == 1:
        return [levels[0]] if counts[0] > 2 and abs(levels[0]) > 99 and _is_filled(levels[0], None) else []
    ends = [*range(min(_MOST_CODES, levels.size)), *range(max(levels.size - _MOST_CODES, 0), levels.size)]
    suspect = np.zeros(levels.size, bool)
    suspect[ends] = [_is_filled(levels[at], kind) for at in ends]
    found = []
    for at in dict.fromkeys(ends):
        rest = ~suspect & (np.arange(levels.size) != at)
        readings = np.repeat(levels[rest], np.minimum(counts[rest], _FEWEST))
        outside = readings.size and not readings[0] < levels[at] < readings[-1]
        if outside and _is_code(levels[at], counts[at], readings, kind):
            found.append(levels[at])
    return found


def are_codes(values: Array, listed: tuple[float, ...], kind: Kind | None) -> Array:
    """Which values are codes. Where the user has `listed` some, only those and overloads are."""
    codes = np.abs(values) >= _OVERLOAD
    for code in listed:  # a binary file may hold the code in single precision
        codes |= (values == code) | (values == float(np.float32(np.clip(code, -1e38, 1e38))))
    known = values[~codes & ~np.isnan(values)]
    if known.size and not listed:
        codes |= np.isin(values, _outlying_codes(known, kind))
    return np.asarray(codes)
