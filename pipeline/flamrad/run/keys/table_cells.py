"""A cell of a measurement table, under its column's unit, as a run file would write it."""

import re

from flamrad.errors import InputError
from flamrad.formats.tables.column_names import is_unit, same_unit
from flamrad.units import kinds
from flamrad.units.kinds import measures
from flamrad.units.values import split_value

AMOUNT = "amount"  # a column whose unit tells which of these keys it gives
AMOUNT_KINDS = {
    kinds.DENSITY: "loading",
    kinds.NORMAL_LOADING: "loading",
    kinds.MASS_FLOW: "feed_rate",
    kinds.NUMBER: "volume_fraction",
}

_NUMBER = r"[-+−–]?\s*(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+−–]?\d+)?"
_VALUE = re.compile(rf"({_NUMBER})\s*(.*?)(?:(?:±|\+/[-−–]|\+[-−–])\s*({_NUMBER})\s*(.*))?")
_BRACKETED = re.compile(r"\(([^()]*(?:±|\+/?[-−–])[^()]*)\)(.*)")
_BETWEEN = re.compile(r"\s*(?:[;|–…]|\.\.+|\bto\b|(?<=\d)-(?=\d)|\s-\s)\s*")


def with_unit(cell: str, unit: str | None) -> str:
    """Give the column's unit to a cell that has none. A cell with a unit of its own keeps it."""
    bracketed = _BRACKETED.fullmatch(cell)
    parts = _VALUE.fullmatch(f"{bracketed[1]} {bracketed[2]}".strip() if bracketed else cell)
    if not unit or not parts:
        return cell
    number, own, u, u_unit = parts.groups()
    if own or (u_unit and u_unit != "%"):
        return cell
    if u is None:
        return f"{number} {unit}"
    if u_unit and unit == "%":
        raise InputError(
            f'in a column of %, "{cell}" could be absolute or relative. Write "{number} ± {u}" if it is '
            f'absolute, or "{number} percent ± {u} %" if it is a share of the value.'
        )
    if u_unit:
        return f"{number} {unit} ± {u} %"
    # A % after the uncertainty would make it relative, and leave the value without its unit.
    return f"{number} % ± {u}" if unit == "%" else f"{number} ± {u} {unit}"


def parts_of(text: str) -> tuple[str, str, str]:
    """The number, its ± and its unit. A ± in another unit keeps that, and what is no number stays whole."""
    if not (parts := _VALUE.fullmatch(text)) or (parts[2] and not is_unit(parts[2].strip())):
        return text, "", ""
    number, own, u, u_unit = (part.strip() for part in parts.groups(""))
    if own or u_unit == "%":
        return number, f"{u} {u_unit}".strip(), own
    return number, u, u_unit


def doubt_of(cell: str, unit: str | None) -> str | None:
    """Under (degC), the K of "1200 ± 5 K" may have been meant for the uncertainty alone."""
    parts = _VALUE.fullmatch(cell)
    if not (unit and parts and is_unit(unit)) or parts[2] or not parts[4] or parts[4] == "%":
        return None
    if not is_unit(last := parts[4]) or same_unit(last, unit):
        return None
    return (
        f"is read in {last}, the unit after its ±, although the column is in {unit}. Put the value's own "
        f'unit before the ±, as in "… {unit} ± … {last}" or "… {last} ± … {last}".'
    )


def limits(cell: str, unit: str | None) -> list[str] | str:
    """The two limits in "2 to 5 um" or "2 um; 5 um". A single value stays one, for its key to judge."""
    *first, last = _BETWEEN.split(cell)
    last = with_unit(last, unit)
    return [*(with_unit(limit, split_value(last).unit) for limit in first), last] if first else last


def names_a_file(cell: str) -> bool:
    """Not the ".sr" of "W/m2.sr"."""
    return bool(re.search(r"\.(?!sr$)[A-Za-z]{2,5}$", cell))


def column_choice(cell: str) -> str | int | list[int]:
    """A data file's column by header or number, or its repeats as "2 to 11". "false" drops the role."""
    if cell.casefold() == "false":
        return False
    if span := re.fullmatch(r"([0-9]{1,4}) to ([0-9]{1,4})", cell):
        return list(range(int(span[1]), int(span[2]) + 1))
    return int(cell) if re.fullmatch(r"[0-9]{1,4}", cell) else cell


def amount_key(value: str) -> str:
    unit = split_value(value).unit
    for kind, key in AMOUNT_KINDS.items():
        if unit and measures(unit, kind):
            return key
    raise InputError(
        f'the unit of "{value}" must tell what it is. Write a loading like "3.4 g/m^3", a feed rate like '
        '"0.6 g/s" or a volume fraction like "2 ppm".'
    )
