"""A table of mostly text, such as a list of measurements, as one record for each row."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.tables.cells.decimals import decimal_mark
from flamrad.formats.tables.cells.notation import LONGEST, NUMBER, is_value, plain, respell
from flamrad.formats.tables.cells.numbers import UNCALCULATED
from flamrad.formats.tables.column_names import is_unit, is_units_row, key, unbracket
from flamrad.formats.tables.delimited.heading import name_and_unit
from flamrad.formats.tables.delimited.text_rows import CELL_BREAK, NO_RESULT, Grid, is_reading
from flamrad.formats.tables.opening import read_grid
from flamrad.formats.tables.table import INFERRED, Layout, check_size, shown

_QUANTITY = re.compile(rf"({NUMBER}) *([^±]*?) *(?:(?:±|\+/-) *({NUMBER}) *(.*))?")


@dataclass(frozen=True)
class Record:
    """A row's filled cells and its columns' units, by header without the unit."""

    line: int
    cells: dict[str, str]
    units: dict[str, str]


def _header_index(grid: Grid, layout: Layout) -> int:
    if layout.header_line is not None:
        if layout.header_line - 1 not in grid.filled:
            raise InputError(
                f"header_line must be the {grid.row_word} of this table's column names.", grid.path
            )
        return layout.header_line - 1
    rows = {index: [cell for cell in grid.row(index) if cell] for index in grid.filled[:200]}
    worded = {index: cells for index, cells in rows.items() if cells and not any(map(is_value, cells))}
    if not worded:
        what = "has no row of column names" if rows else "is empty"
        raise InputError(f"the file {what}. Put the column names in the first row.", grid.path)
    widest = max(map(len, worded.values()))
    # Titles and group names have few cells. A column called "name" settles it.
    full = [index for index, cells in worded.items() if 3 * len(cells) > 2 * widest]
    return next((index for index in full if "name" in map(str.casefold, worded[index])), full[0])


def _refuse_table_above(grid: Grid, header: int) -> None:
    """The widest row of words is taken for the names, which would pass over a narrower table above it."""
    names = {key(cell) for cell in grid.row(header)} - {""}
    above = [index for index in grid.filled[:200] if index < header]
    for at, index in enumerate(above):
        shared = names & set(map(key, grid.row(index)))
        if len(shared) > 1 and any(_numbers_in(cell) for row in above[at + 1 :] for cell in grid.row(row)):
            raise grid.fault(
                header,
                f"a second table begins here, below that on {grid.row_word} {index + 1}. Join them under one "
                "row of names, or give header_line to read only the second.",
            )


def _body(grid: Grid, header: int, names: list[str]) -> dict[int, list[str]]:
    rows = {}
    below = [index for index in grid.filled if index > header]
    check_size(grid.path, len(below), len(names))
    width = max(i + 1 for i, name in enumerate(names) if name)
    for index in below:
        cells = grid.row(index)
        alone = not any(cells[1:])
        if (alone and cells[0].startswith("#")) or (len(cells) == 1 < width and _in_footer(grid, index)):
            continue
        if NO_RESULT in cells:
            raise grid.fault(index, f"in column {cells.index(NO_RESULT) + 1}, {UNCALCULATED}")
        if cells[:width] == names[:width]:
            raise grid.fault(index, "the column names come again here. Keep one table in each file.")
        if len(cells) < width and grid.separator != CELL_BREAK:
            message = f"has {len(cells)} cells under {width} names. Keep the separator of each empty cell."
            raise grid.fault(index, f"{grid.text(index)} {message}")
        for i, cell in enumerate(cells):
            if cell and not "".join(names[i : i + 1]):
                raise grid.fault(
                    index,
                    f"{shown(cell)} stands in column {i + 1}, which has no name. Name the column, or put "
                    "quotes around a cell that holds the separator. If the names are on another "
                    f"{grid.row_word} than {header + 1}, give header_line.",
                )
        rows[index] = [unicodedata.normalize("NFC", cell) for cell in (cells + [""] * width)[:width]]
    return rows


def _in_footer(grid: Grid, index: int) -> bool:
    """Whether the line is in a block of plain text that ends the file, after an empty line."""
    rest = grid.lines[index:]
    if len(rest) > 100 or any(grid.separator in line for line in rest):
        return False
    while index and grid.lines[index].strip() and grid.separator not in grid.lines[index]:
        index -= 1
    return not grid.lines[index].strip()


def _numbers_in(cell: str) -> re.Match[str] | None:
    """The match for "1,5", "19,6 cm" or "1000 ± 2,5 degC", but not for a file called "1,5 cm.csv"."""
    match = _QUANTITY.fullmatch(plain(cell)) if len(cell) <= LONGEST else None
    return match if match and all(not unit or is_unit(unit) for unit in match.group(2, 4)) else None


def _normalise(grid: Grid, rows: dict[int, list[str]], names: list[str], layout: Layout) -> None:
    """Rewrite the numbers in `rows` with a decimal point and no thousands marks."""
    found = [
        [(index, match) for index, cells in rows.items() if (match := _numbers_in(cells[i]))]
        for i in range(len(next(iter(rows.values()))))
    ]
    numbers = [[(index, n) for index, match in column for n in match.group(1, 3) if n] for column in found]
    everywhere = [number for column in numbers for _, number in column]

    def fault(i: int, at: int, message: str) -> InputError:
        place = f"{grid.row_word} {numbers[i][at][0] + 1}, column {shown(names[i])}"
        return InputError(message, grid.path, place)

    for i, column in enumerate(found):
        if key(names[i]) in ("name", "description"):
            continue
        mark, doubt = decimal_mark([n for _, n in numbers[i]], everywhere, layout, partial(fault, i))
        if doubt:  # a record carries no warnings
            raise fault(i, 0, doubt.replace("was read with", "seems to have"))
        for index, match in column:
            text = match.string
            for group in (3, 1):
                if match[group] and not re.fullmatch(r"[-+]?\d+([eEdD]\d+)?", match[group]):
                    number = respell(match[group], mark) or match[group]
                    text = text[: match.start(group)] + number + text[match.end(group) :]
            rows[index][i] = text


def _is_total(rows: list[list[str]]) -> bool:
    """Whether the last row is labelled a total and adds up a column. "total" may also be a name."""
    *above, last = rows
    if key(next(filter(None, last), "")) not in ("total", "totals", "sum") or len(above) < 2:
        return False
    for *parts, total in zip(*rows, strict=True):
        numbers = [respell(cell, ".") for cell in (total, *filter(None, parts))]
        values = [float(number) for number in numbers if number]
        if (
            len(values) == len(numbers) > 2
            and values[0]
            and math.isclose(values[0], sum(values[1:]), rel_tol=1e-4)
        ):
            return True
    return False


def _holds_units(cells: list[str]) -> bool:
    """Stricter than under a table of numbers, since a measurement may be called "m" or "(a)"."""
    filled = [cell for cell in cells if cell not in ("", "-", "1")]
    if not filled or any(map(is_reading, filled)) or not is_units_row(cells):
        return False
    return cells[0].casefold() in ("", "-", "(-)", "[-]", "unit", "units") or all(
        is_unit(unbracket(c)) for c in filled
    )


def read_records(path: Path, layout: Layout = INFERRED) -> list[Record]:
    """The rows under the column names of a delimited file or a workbook's sheet."""
    grid = read_grid(path, layout)
    header = _header_index(grid, layout)
    if layout.header_line is None:
        _refuse_table_above(grid, header)
    headers = grid.row(header)
    if not any(headers):
        raise grid.fault(header, "this holds no column names. Correct header_line.")
    rows = _body(grid, header, headers)
    below = [""] * len(headers)
    if rows and _holds_units([cell * (cell not in headers) for cell in next(iter(rows.values()))]):
        below = rows.pop(next(iter(rows)))
    if not rows:
        raise grid.fault(
            header, "there are no rows under the column names. Check that the file was saved whole."
        )
    named = [name_and_unit(grid, header, title, under) for title, under in zip(headers, below, strict=False)]
    names = [name for name, _ in named]
    keys = [name.casefold() for name in names if name]
    if len(set(keys)) < len(keys):
        twice = next(name for name in keys if keys.count(name) > 1)
        raise grid.fault(header, f"two columns are named {shown(twice)}. Rename or remove one.")
    _normalise(grid, rows, names, Layout(decimal=layout.decimal, separator=grid.separator))
    if _is_total(list(rows.values())):
        rows.popitem()
    units = {name: unit for name, unit in named if unit and unit != "-"}
    return [
        Record(index + 1, {name: cell for name, cell in zip(names, cells, strict=False) if cell}, dict(units))
        for index, cells in rows.items()
    ]
