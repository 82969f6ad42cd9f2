"""Names and units that a file gives elsewhere than in its heading: by its maker's layout, or as settings."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from flamrad.formats.tables.column_names import is_unit, key, split_header, unbracket
from flamrad.formats.tables.column_units import UNIT_WORD
from flamrad.formats.tables.header_settings import read_settings
from flamrad.formats.tables.table import Label, Settings, Table

_THORLABS_AXES: dict[str, Label] = {
    **dict.fromkeys(("nmair", "nmvac", "nm"), ("wavelength", "nm")),
    "cm1": ("wavenumber", "cm-1"),
}
_AVANTES: dict[str, Label] = {"wave": ("wavelength", None), "sample": ("signal", None)}
_JAZ: dict[str, Label] = {"w": ("wavelength", "nm"), "d": ("dark", "count"), "s": ("signal", "count")}
# Ocean's programs do not say whether they have processed the counts.
_OCEAN: dict[str, Label] = {"1": ("wavelength", "nm"), "2": ("signal", None)}
_REFRACTIVE_INDEX_INFO: dict[str, Label] = {"1": ("wavelength", "um"), "2": ("n", None), "3": ("k", None)}
_MOST_LINES = 400  # that are searched for units


def _makers_labels(table: Table, lines: Sequence[str]) -> dict[str, Label]:
    """Names and units by header."""
    headers = [key(column.header) for column in table.columns]
    if {"wave", "sample", "dark"} <= set(headers) or headers[:2] == ["wave", "sample"]:
        return _AVANTES
    if headers[:2] == ["w", "d"] and "s" in headers:
        irradiance = "irradiance" in "".join(lines[:1]).casefold()
        return _JAZ | ({"p": ("irradiance", "uW/cm2/nm")} if irradiance else {})
    if any(re.fullmatch(r"\s*- type: tabulated nk\s*", line) for line in lines):
        return _REFRACTIVE_INDEX_INFO
    if headers not in (["1", "2"], ["1", "2", "frame"]):
        return {}
    values = {key(label): value.strip(" ;,\t") for label, value in read_settings(lines)}
    if axis := _THORLABS_AXES.get(key(values.get("xaxisunit", ""))):
        unit = values.get("yaxisunit", "")
        return {
            "1": axis,
            "2": ("signal", "-" if key(unit) == "intensity" else unit if is_unit(unit) else None),
        }
    # SpectraSuite, in any language, opens its data with arrows and has no axis but nanometres.
    arrows = any(line.startswith(">>>>>") for line in lines)
    return _OCEAN if values.get("xaxismode", "Wavelengths" * arrows) == "Wavelengths" else {}


def _unit_statements(line: str) -> Iterator[tuple[str, str]]:
    """The label and unit of "Unit: °C", "All temperatures in °C", or a cell such as "[W/(sr cm^2 nm)]"."""
    cells = [cell.strip(' "#%!*') for cell in re.split(r"[:=;,\t\x1f]", line[:400].lstrip("/").rstrip(". "))]
    label, *rest = cells = [cell for cell in cells if cell] or [""]
    if rest and all(is_unit(unbracket(cell)) for cell in rest):
        yield from ((label, unbracket(cell)) for cell in rest)
    elif not rest and (parts := split_header(label))[1] and is_unit(parts[1]):
        yield parts[0] if unbracket(label) == label else "unit", parts[1]
    else:
        yield from ((own, unit) for own, unit in pairwise(cells) if UNIT_WORD.search(own) and is_unit(unit))
        yield from (
            ("unit", unbracket(cell))
            for cell in cells
            if unbracket(cell) != cell and is_unit(unbracket(cell))
        )


def stated_units(lines: Sequence[str]) -> Settings:
    found = (statement for line in lines[:_MOST_LINES] for statement in _unit_statements(line))
    return tuple((label, unit) for label, unit in found if unit not in ("1", "-"))


def with_implied_labels(table: Table, lines: Sequence[str]) -> Table:
    """`lines` are those above and below the table."""
    labels = _makers_labels(table, lines)
    columns = tuple(
        replace(column, name=label[0], unit=label[1] or column.unit)
        if (label := labels.get(key(column.header)))
        else column
        for column in table.columns
    )
    unitless = any(column.unit is None for column in columns)
    return replace(table, columns=columns, stated_units=stated_units(lines) if unitless else ())
