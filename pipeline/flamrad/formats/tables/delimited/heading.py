"""Find the column names, and any row of units, above the first row of numbers."""

import re
from bisect import bisect_right
from dataclasses import dataclass, replace
from itertools import accumulate, takewhile, zip_longest

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import DATE
from flamrad.formats.tables.column_names import (
    is_unit,
    is_units_row,
    key,
    same_unit,
    split_header,
    split_spaced_header,
    unbracket,
)
from flamrad.formats.tables.delimited import extent
from flamrad.formats.tables.delimited.text_rows import Grid, is_reading
from flamrad.formats.tables.roles import SCAN_ROLES, SPECTRUM_ROLES, TRANSMITTANCE_ROLES, TRAVERSE_ROLES

_FAMILIAR = {
    key(name)
    for role in (*SCAN_ROLES, *SPECTRUM_ROLES, *TRANSMITTANCE_ROLES, *TRAVERSE_ROLES)
    for name in (role.name, *role.aliases)
}
_MOST_ROWS = 6  # of a heading
# Campbell's processing codes, of which Min is no minute.
_PROCESSING = re.compile(r"Smp|Avg|Min|Max|Std|Tot|TMn|TMx|SMM|Med|WVc|Cov|Mom|(Hst|FFT|RFH|LCr)\b.*")


@dataclass(frozen=True)
class Heading:
    """The index of the line of names, its cells, those of the row of units, and any other rows."""

    index: int = 0
    names: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    others: tuple[tuple[str, ...], ...] = ()


def name_and_unit(grid: Grid, index: int, header: str, below: str) -> tuple[str, str | None]:
    """A column's name and unit, from its header on line `index` and its cell in the row of units."""
    name, unit = split_header(header)
    under = unbracket(below)
    if under in ("", "-") or below == header:  # the last is a name merged over both rows
        return name, unit
    if unit and unit.isdigit():  # an element of an array, as in Campbell's TC_Avg(1)
        return header, under
    if unit and is_unit(unit) and is_unit(under) and not same_unit(unit, under):
        if not header.endswith(unit):
            raise grid.fault(
                index, f'"{name}" is in "{unit}", but has "{under}" below it. Remove the wrong unit.'
            )
        return header, under  # what looked like a unit is part of the name, as in T_in
    return name, under


def _familiar(cells: list[str]) -> int:
    return sum(key(split_header(cell)[0]) in _FAMILIAR for cell in cells[:50])


def _separated_otherwise(grid: Grid, index: int, names: list[str], row: list[str]) -> list[str] | None:
    """Names that were typed by hand, or written by another program, with a separator of their own."""
    line = re.sub(r"^\s*(#+|//|% )\s*", "", grid.lines[index])
    width = max((i + 1 for i, cell in enumerate(row) if cell), default=len(row))
    if width < 2 or re.search("[:=]", line) or (grid.separator != " " and any(names[1:])):
        return None
    for mark in "\t;|,".replace(grid.separator, ""):
        cells = [cell.strip(' "') for cell in line.strip().rstrip(mark).split(mark)]
        # With spaces between the numbers, "x, mm  T, K" has its own way of being split.
        split_already = len(names) == width and not any(name.endswith(mark) for name in names)
        if len(cells) == width and not (split_already or any(map(is_reading, cells))):
            return cells
    if grid.separator == " ":
        return None
    cells = split_spaced_header(names[0], width)
    below = re.split(r"[\s,;|]+", "".join(grid.lines[index + 1 : index + 2]).strip())
    named = (  # and not a title that happens to have as many words
        _familiar(cells) > 0
        or "  " in line.strip()
        or all(unbracket(cell) != cell or is_unit(cell) for cell in cells)
        or any(is_unit(split_header(cell)[1] or "") for cell in cells)
        or is_units_row([cell if len(cell) > 1 else "name" for cell in below])
    )
    fitting = len(cells) == width and named and not any(map(is_reading, cells))
    return cells if fitting or _familiar(cells) > 1 else None


def _names(grid: Grid, index: int, row: list[str]) -> list[str]:
    """The line's cells as names for the cells of `row`."""
    names = extent.header_cells(grid, index, len(row))
    if other := _separated_otherwise(grid, index, names, row):
        return other
    if grid.separator == " " and len(names) == len(row) - 1 and re.fullmatch(DATE, row[0]):
        return ["date", *names]  # one name above a date and a time
    return names


def _with_units(grid: Grid, index: int, names: list[str], units: list[str]) -> Heading:
    if grid.separator == " " and len(units) != len(names):
        raise grid.fault(
            index, 'cannot tell which unit belongs to which name. Put each in brackets, with "(-)" for none.'
        )
    return Heading(index, tuple(names), tuple(units))


def _holds_units(cells: list[str], names: list[str]) -> bool:
    """Whether the row gives the units of the names above it, though some may be unknown or be no units."""
    own = [cell for cell, name in zip_longest(cells, names) if cell and cell != name]
    words = [cell for cell in own if unbracket(cell) == cell and not is_unit(cell)]
    # Graphtec writes "Time" as the unit of its clock.
    named = [word for word in words if word != "Time" and _familiar([word])]
    if (
        named
        or all(map(_PROCESSING.fullmatch, own))
        or any(is_unit(split_header(word)[1] or "") and " " in word for word in words)
    ):
        return False
    if len(own) > 1 and is_units_row(own):
        return True
    # A single letter may be a name, and "ms" is one beside a clock.
    sure = [cell for cell in own if cell not in words and len(cell) > 1 and cell != "ms"]
    alike = len(cells) == len(names) and not any(map(is_reading, cells + names))
    return bool(sure) and alike and all(len(word) <= 12 for word in words)


def _count_units(cells: list[str]) -> int:
    return sum(is_unit(unbracket(cell)) and not _PROCESSING.fullmatch(cell) for cell in cells[:50])


def _heading_by_units(grid: Grid, rows: list[tuple[int, list[str]]]) -> Heading | None:
    """The heading among these rows, if one of them gives units. The names are above it, or right below."""
    under = [at for at in reversed(range(1, len(rows))) if _holds_units(rows[at][1], rows[at - 1][1])]
    if under:
        at = max(under, key=lambda at: _count_units(rows[at][1]))
        best = max(reversed(rows[:at]), key=lambda row: _familiar(row[1]))
        if not any(_familiar(cells) >= max(_familiar(best[1]), 1) for _, cells in rows[at + 1 :]):
            return _with_units(grid, *best, rows[at][1])
    if len(rows) > 1:
        (_, units), (index, names) = rows[-2:]
        units = [cell * (key(cell) not in ("unit", "units")) for cell in units]
        most = 2 * _count_units(units) > sum(map(bool, units))
        if most and _count_units(units) > _count_units(names) and len(units) == len(names):
            return Heading(index, tuple(names), tuple(units))
    return None


def _spread(cells: list[str], width: int) -> tuple[str, ...]:
    """A row of group names, each over the empty cells to its right. A title in the corner is none."""
    cells = (cells + [""] * width)[:width]
    return tuple(accumulate(cells, lambda left, own: own or left) if any(cells[1:]) else [""] * width)


def _with_other_rows(heading: Heading, rows: list[tuple[int, list[str]]]) -> Heading:
    """The heading with its other rows: those below the names, and then those above."""
    width = max(len(cells) for _, cells in rows)
    worded = [row for row in rows if tuple(row[1]) != heading.units and not any(map(is_reading, row[1]))]
    below = [tuple(cells) for index, cells in worded if index > heading.index]
    above = [_spread(cells, width) for index, cells in reversed(worded) if index < heading.index]
    # The names are themselves a row of groups where another row labels the columns under them.
    others = [*below, *[_spread(list(heading.names), width)] * bool(below), *above]
    return replace(heading, others=tuple(others))


def find_heading(grid: Grid, shape: extent.NumericColumns, start: int) -> Heading:
    """The heading above position `start` of `grid.filled`; empty if there is none."""
    row = grid.row(grid.filled[start])
    above = [(index, _names(grid, index, row)) for index in grid.filled[max(0, start - _MOST_ROWS) : start]]

    def in_heading(line: tuple[int, list[str]]) -> bool:
        cells = line[1]
        wide = len(cells) <= len(row) + 1 or (grid.separator != " " and not any(cells[len(row) + 1 :]))
        return wide and len(cells) > 1 and not cells[0].endswith((":", "=")) and ": " not in cells[0]

    rows = list(takewhile(in_heading, reversed(above)))[::-1]
    heading = _names_and_units(grid, shape, row, above, rows)
    aligned = [line for line in rows if len(line[1]) >= shape.width and grid.separator != " "]
    return _with_other_rows(heading, aligned) if heading.names and aligned else heading


def _names_and_units(
    grid: Grid,
    shape: extent.NumericColumns,
    row: list[str],
    above: list[tuple[int, list[str]]],
    rows: list[tuple[int, list[str]]],
) -> Heading:
    """`above` are the lines above the first `row` of numbers, and `rows` the last that are as wide as it."""

    def fits(cells: list[str]) -> bool:
        return extent.names_columns(cells, shape) and (grid.separator != " " or len(cells) <= len(row))

    while len(rows) > 2 and not fits(rows[0][1]):
        rows = rows[1:]
    if (heading := _heading_by_units(grid, rows)) and fits(list(heading.names)):
        return heading
    above = above[-4:]
    # Remarks, or a logger's row of processing codes, may come between the names and the numbers.
    known = [
        at for at, (_, cells) in enumerate(above) if _familiar(cells) > 1 and not any(map(is_reading, cells))
    ]
    if known and fits(above[known[-1]][1]):
        (index, names), *under = above[known[-1] :]
        if under and len(under[0][1]) > 1 and is_units_row([c for c in under[0][1] if c not in names]):
            return _with_units(grid, index, names, under[0][1])
        if not (under and fits(under[-1][1]) and _familiar(under[-1][1])):
            return Heading(index, tuple(names))
    while len(above) > 1 and not fits(above[-1][1]) and grid.lines[above[-1][0]].startswith(extent.COMMENT):
        above.pop()
    if not above:
        return Heading()
    index, cells = above[-1]
    marker = len(cells) == 1 and "data" in key(cells[0])  # as Thorlabs writes "[Data]" under its settings
    if len(above) > 1 and is_units_row(cells) and not marker and fits(above[-2][1]):
        return _with_units(grid, *above[-2], cells)
    if fits(cells):
        return Heading(index, tuple(cells))
    split_decimals = grid.separator == "," and "." not in "".join(row) and 1 < len(cells) < shape.width
    if (split_decimals and all(cells)) or (len(above) - 1 in known and ":" not in grid.lines[index]):
        cause = "If some commas are decimal commas, save the file with semicolons or tabs"
        raise grid.fault(
            index,
            f"there are {len(cells)} names above rows of {len(row)} cells. "
            f"{cause if split_decimals else 'Give each column one name'}. If these are not the column names, "
            "add header_line = 0 to the file's entry and give columns by number.",
        )
    return Heading()


def stated_heading(grid: Grid, line: int) -> tuple[extent.NumericColumns, int, Heading]:
    """The rows' shape, the position of the first in `grid.filled`, and the heading on `line`."""
    start = bisect_right(grid.filled, line - 1)
    if line - 1 not in grid.filled[start - 1 : start] or start == len(grid.filled):
        raise InputError(
            f"header_line = {line} is not a {grid.row_word} of names above rows of numbers. Correct it.",
            grid.path,
        )
    shape = extent.find_shape(grid, line - 1)
    nearest = [grid.row(index) for index in grid.filled[start : start + _MOST_ROWS]]
    row = next(filter(shape.fits, nearest[1:]), nearest[-1])
    names, below = _names(grid, line - 1, row), _names(grid, grid.filled[start], row)
    if len(names) < shape.width or (grid.separator == " " and len(names) > len(row)):
        raise grid.fault(
            line - 1,
            f"there are {len(names)} names above {shape.width} columns of numbers. Correct the names or "
            "header_line, or set header_line = 0 and give columns by number.",
        )
    worded = all(cell == "1" or not is_reading(cell) for cell in below)
    if worded and (is_units_row(below) or _holds_units(below, names)):
        heading = _with_units(grid, line - 1, names, below)
        for index in grid.filled[start + 1 : -1][: _MOST_ROWS - 2]:  # such as a logger's processing codes
            if any(map(is_reading, grid.row(index))) or shape.damaged(grid.row(index)):
                break
            start += 1
        return shape, start + 1, heading
    return shape, start, Heading(line - 1, tuple(names))


def start_below_settings(grid: Grid, shape: extent.NumericColumns, start: int) -> int:
    """Pass over a line or two of numeric settings, such as a date and time, above familiar names."""
    own = find_heading(grid, shape, start) if start else Heading()
    if _familiar(list(own.names)) > 1:
        return start
    fitting = 0
    for at in range(start, min(start + 40, len(grid.filled) - 2)):
        cells = grid.row(grid.filled[at])
        fitting += shape.fits(cells)
        if fitting > 2:
            break
        if (
            not any(map(is_reading, cells))
            and _familiar(_names(grid, grid.filled[at], [""] * shape.width)) > 1
        ):
            return extent.find_start(grid, shape, labelled_rows=True, after=at)
    return start
