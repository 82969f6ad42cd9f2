"""A grid of cells as a table: its column names, units and rows."""

import re
from bisect import bisect_right
from dataclasses import replace

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import bounds
from flamrad.formats.tables.cells import DATE, is_gap, is_value
from flamrad.formats.tables.grid import Grid, is_reading
from flamrad.formats.tables.headers import is_unit, is_units_row, same_unit, split_header, unbracket
from flamrad.formats.tables.model import Column, Layout, Table, check_size, listed, shown

_CHUNK_CELLS = 50_000


def name_and_unit(grid: Grid, index: int, header: str, below: str) -> tuple[str, str | None]:
    """A column's name and unit, from its header on line `index` and its cell in the row of units."""
    name, unit = split_header(header)
    under = unbracket(below)
    if not under or (unit and under == "-"):
        return name, unit
    if unit and is_unit(unit) and is_unit(under) and not same_unit(unit, under):
        if not header.endswith(unit):
            raise grid.fault(index, f'{shown(header)} has the unit "{under}" below it. Remove the wrong one.')
        return header, under  # what looked like a unit is part of the name, as in T_in
    return name, under


def _ragged(grid: Grid, index: int, count: int, width: int) -> InputError:
    if not any(map(is_reading, grid.row(index))):
        message = (
            "is text in the middle of the table. Remove it or start it with #; keep one table in each file."
        )
    else:
        message = f"has {count} cell{'s' * (count != 1)} where the table has {width}. "
        if grid.separator == "," and count > width:
            message += "If its commas are decimal or thousands marks, save the file with semicolons or tabs."
        else:
            message += "Correct the line, with NaN for a missing reading; keep one table in each file."
    return grid.fault(index, f"{grid.text(index)} {message}")


def _even_cells(grid: Grid, lines: list[str], least: int, most: int) -> tuple[list[str], int] | None:
    """The fast path: all cells in one list, if every line plainly has the same number of them."""
    separator = grid.separator
    joined = separator.join(lines)
    if '"' in joined:
        return None
    if separator == " ":
        if not joined.isascii() or any(mark in joined for mark in ("+ ", "- ", ":")):
            return None
        counts, cells = {len(line.split()) for line in lines}, joined.split()
    else:
        counts, cells = {line.count(separator) + 1 for line in lines}, joined.split(separator)
    count = counts.pop()
    if counts or count < least or any("".join(cells[i::count]).strip() for i in range(most, count)):
        return None
    return cells, count


def column_texts(grid: Grid, rows: list[int], least: int, width: int) -> list[str]:
    """The cells of `width` columns, each joined by line ends. A row must reach `least` of them."""
    check_size(grid.path, len(rows), width)
    pieces: list[list[str]] = [[] for _ in range(width)]
    step = _CHUNK_CELLS // width + 1
    for at in range(0, len(rows), step):
        chunk = rows[at : at + step]
        if even := _even_cells(grid, [grid.lines[index] for index in chunk], least, width):
            cells, count = even
        else:
            cells, count = [], width
            for index in chunk:
                row = grid.row(index)
                # A remark beside the table is harmless; a number there means that cells have shifted.
                if len(row) < least or any(map(is_value, row[width:][:1])):
                    raise _ragged(grid, index, len(row), width)
                cells += row[:width] + [""] * (width - len(row))
        for i, piece in enumerate(pieces):
            piece.append("\n".join(cells[i::count]) if i < count else "\n" * (len(chunk) - 1))
    return ["\n".join(piece) for piece in pieces]


def _names(grid: Grid, index: int, first_row: list[str]) -> list[str]:
    names = bounds.header_cells(grid, index, len(first_row))
    if grid.separator == " " and len(names) == len(first_row) - 1 and re.fullmatch(DATE, first_row[0]):
        return ["date", *names]  # one name above a date and a time
    return names


def _find_header(grid: Grid, shape: bounds.Shape, start: int) -> tuple[int | None, list[str], list[str]]:
    """The line index, names and units of the header above the first row."""
    first_row = grid.row(grid.filled[start])
    above = [(index, _names(grid, index, first_row)) for index in grid.filled[max(0, start - 4) : start]]

    def fits(cells: list[str]) -> bool:
        return bounds.names_columns(cells, shape) and (grid.separator != " " or len(cells) <= len(first_row))

    while len(above) > 1 and not fits(above[-1][1]) and grid.lines[above[-1][0]].startswith(bounds.COMMENT):
        above.pop()
    if not above:
        return None, [], []
    index, cells = above[-1]
    if len(above) > 1 and is_units_row(cells) and fits(above[-2][1]):
        if grid.separator == " " and len(cells) != len(above[-2][1]):
            raise grid.fault(index, 'cannot tell which column each unit belongs to. Write "-" for no unit.')
        return above[-2][0], above[-2][1], cells
    if fits(cells):
        return index, cells, []
    if (
        grid.separator == ","
        and 1 < len(cells) < shape.width
        and all(cells)
        and "." not in "".join(first_row)
    ):
        raise grid.fault(
            index,
            f"there are {len(cells)} column names above rows of {shape.width} cells. If some commas are decimal "
            "commas, save the file with semicolons or tabs. If this is a title, add header_line = 0 to its entry.",
        )
    return None, [], []


def _stated_header(grid: Grid, line: int) -> tuple[bounds.Shape, int, list[str], list[str]]:
    """The shape, first row, names and units, where `header_line` is given."""
    start = bisect_right(grid.filled, line - 1)
    if line - 1 not in grid.filled[start - 1 : start] or start == len(grid.filled):
        raise InputError(
            f"header_line = {line} is not a {grid.row_word} of names above rows of numbers.", grid.path
        )
    shape = bounds.find_shape(grid, line - 1)
    typical = grid.row(grid.filled[min(start + 1, len(grid.filled) - 1)])
    names, below = _names(grid, line - 1, typical), _names(grid, grid.filled[start], typical)
    if len(names) < shape.width or (grid.separator == " " and len(names) > len(typical)):
        raise grid.fault(
            line - 1,
            f"there are {len(names)} names above {shape.width} columns of numbers. Correct the names or "
            "header_line, or set header_line = 0 and give columns by number.",
        )
    if is_units_row(below) and all(cell == "1" or not is_reading(cell) for cell in below):
        return shape, start + 1, names, below
    return shape, start, names, []


def _without_comments(grid: Grid, rows: list[int]) -> tuple[list[int], list[str]]:
    marked = [index for index in rows if grid.lines[index].startswith(bounds.COMMENT)]
    comments = {i for i in marked if not is_gap(lead := grid.row(i)[0]) or set(lead) == {"#"}}
    if not comments:
        return rows, []
    where = listed(grid.row_word, [index + 1 for index in sorted(comments)])
    return [index for index in rows if index not in comments], [
        f"comments in the table were skipped ({where})."
    ]


def _restarts(grid: Grid, rows: list[int], shape: bounds.Shape) -> list[str]:
    """A note if, after an empty line, the first column starts over: the sign of a second table."""
    breaks = np.flatnonzero(np.diff(rows) > 1) + 1
    if 2 * len(breaks) < len(rows):  # not a double-spaced file
        lead = slice(shape.numeric[0], shape.numeric[0] + 1)
        for at in breaks[:1000]:
            if grid.row(rows[at])[lead] == grid.row(rows[0])[lead] != grid.row(rows[at - 1])[lead]:
                return [
                    f"the first column starts over on {grid.row_word} {rows[at] + 1}, after a break. "
                    "All rows were read as one table; if there are two, keep one in each file."
                ]
    return []


def grid_table(grid: Grid, layout: Layout) -> Table:
    header: int | None
    if layout.header_line:
        shape, start, names, units = _stated_header(grid, layout.header_line)
        header = layout.header_line - 1
    else:
        shape = bounds.find_shape(grid, -1)
        start = bounds.find_start(grid, shape, labelled_rows=layout.header_line is None)
        header, names, units = (None, [], []) if layout.header_line == 0 else _find_header(grid, shape, start)
    end, notes = bounds.find_end(grid, shape, start)
    rows, skipped = _without_comments(grid, grid.filled[start:end])
    if not rows:
        raise InputError("every row of numbers is marked as a comment. Remove the marks.", grid.path)

    width = max([shape.width] + [i + 1 for i, name in enumerate(names) if name])
    least = shape.width
    if grid.separator != " ":
        # Where the rows as a rule run to the header's width, a shorter one has lost a cell.
        least = max(least, min(width, sorted(len(grid.row(i)) for i in rows[:9])[0]) * (len(rows) > 9))
        if not names:
            width = max(width, *(len(grid.row(i)) - (not grid.row(i)[-1]) for i in rows[:1]))
    texts = column_texts(grid, rows, least, width)
    columns = []
    for i, text in enumerate(texts):
        title, below = (cells[i] if i < len(cells) else "" for cells in (names, units))
        name, unit = name_and_unit(grid, header or 0, title, below)
        columns.append(Column(title or str(i + 1), name, unit, text))
    notes += skipped + _restarts(grid, rows, shape)
    layout = replace(layout, separator=grid.separator)
    return Table(grid.path, tuple(columns), np.array(rows) + 1, layout, tuple(notes), grid.row_word)
