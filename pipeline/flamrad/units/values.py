"""Values written as text, with a unit and perhaps a standard uncertainty: "1000 ± 2 degC"."""

import math
import re
from dataclasses import dataclass

from flamrad.errors import InputError
from flamrad.units.kinds import Kind, over_limit, si_factors

_SMALLEST = 1e-30  # in SI, of a value that is not 0; dividing by less may overflow
_LONGEST = 300  # characters
_NUMBER = re.compile(r"\s*([-+]?\s*(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)(.*)", re.DOTALL | re.ASCII)
_PLUS_MINUS = re.compile(r"±|\+/-|\+-")
_BRACKETED = re.compile(r"\s*\(([^()]*(?:±|\+/?-)[^()]*)\)(.*)")


@dataclass(frozen=True)
class Written:
    """A value's parts before conversion. `u_unit` is None where the uncertainty is relative."""

    number: float
    unit: str
    u: float | None = None
    u_unit: str | None = None


def _number_and_unit(part: str, text: str) -> tuple[float, str]:
    match = _NUMBER.fullmatch(part)
    if match is None:
        raise InputError(f'cannot read "{text}". Write a number and its unit, as in "19.6 ± 0.1 cm".')
    if re.match(r",\d", match[2]):
        raise InputError(f'the comma in "{text}" is ambiguous. Use a decimal point and no thousands mark.')
    number = float(re.sub(r"\s", "", match[1]).lower().replace("d", "e"))
    if not math.isfinite(number):
        raise InputError(f'"{text}" is too large to be a measured value. Check the exponent.')
    return number, match[2].strip()


def split_value(text: str) -> Written:
    """Read "4 m/s", "4 ± 1 m/s", "(4 ± 1) m/s", "4 m/s ± 1 m/s" or "4 m/s ± 20 %"."""
    if len(text) > _LONGEST:
        raise InputError(
            f'"{text[:30]}…" is over the limit of {_LONGEST} characters. Write a number and its unit.'
        )
    plain = re.sub("[−–]", "-", text)
    if bracketed := _BRACKETED.fullmatch(plain):
        plain = f"{bracketed[1]} {bracketed[2]}"
    first, *rest = _PLUS_MINUS.split(plain, maxsplit=1)
    number, unit = _number_and_unit(first, text)
    if not rest:
        return Written(number, unit)
    u, u_unit = _number_and_unit(rest[0], text)
    if u < 0:
        raise InputError(f'the uncertainty in "{text}" is negative. Remove its sign.')
    if u_unit != "%":
        return Written(number, unit or u_unit, u, u_unit or unit)
    if unit == "%":
        raise InputError(f'"{text}" could be absolute or relative. Write it as a fraction: "0.25 ± 0.05".')
    return Written(number, unit, u / 100, None)


def to_value(written: Written, kind: Kind) -> tuple[float, float | None]:
    """The value and its standard uncertainty (None if unstated), in SI."""
    scale, offset = si_factors(written.unit, kind)
    value, u = written.number * scale + offset, written.u
    if u is not None:
        # A relative one is a share of the number as written, so 1 % of 1000 degC is 10 K.
        u *= abs(written.number * scale) if written.u_unit is None else si_factors(written.u_unit, kind)[0]
    shown = f"{written.number:g} {written.unit}".strip()
    if abs(value) > kind.largest:
        raise InputError(f"{shown} {over_limit(kind)}")
    if u is not None and u > kind.largest:
        raise InputError(f"the uncertainty of {shown} {over_limit(kind)}")
    if 0 < abs(value) < _SMALLEST:
        raise InputError(
            f"{shown} is under the limit of {_SMALLEST:g} in SI. Check its exponent, or write 0."
        )
    return value, u


def parse_value(text: str, kind: Kind) -> tuple[float, float | None]:
    """Text to an SI value and its standard uncertainty (None if unstated)."""
    return to_value(split_value(text), kind)
