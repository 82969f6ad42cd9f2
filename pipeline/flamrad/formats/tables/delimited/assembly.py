"""A grid of cells as a table of columns."""

import re
from dataclasses import replace

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import is_gap, is_value
from flamrad.formats.tables.column_names import is_unit, split_header
from flamrad.formats.tables.delimited import extent
from flamrad.formats.tables.delimited.heading import (
    Heading,
    find_heading,
    name_and_unit,
    start_below_settings,
    stated_heading,
)
from flamrad.formats.tables.delimited.text_rows import Grid
from flamrad.formats.tables.table import Column, Layout, Table, check_size, listed

STARTS_OVER = "the first column starts over"
_CHUNK_CELLS = 50_000


def _ragged(grid: Grid, index: int, count: int, width: int) -> InputError:
    if not re.match(r"\W*\d", grid.lines[index]) and not any(map(is_value, grid.row(index))):
        message = "is text inside the table. Remove it or start it with #; keep one table in each file."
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


def _without_comments(grid: Grid, rows: list[int]) -> tuple[list[int], list[str]]:
    marked = [index for index in rows if grid.lines[index].startswith(extent.COMMENT)]
    comments = {i for i in marked if not is_gap(lead := grid.row(i)[0]) or set(lead) == {"#"}}
    if not comments:
        return rows, []
    where = listed(grid.row_word, [index + 1 for index in sorted(comments)])
    return [index for index in rows if index not in comments], [
        f"comments in the table were skipped ({where})."
    ]


def _restarts(grid: Grid, rows: list[int], shape: extent.NumericColumns) -> list[str]:
    """A note if, after an empty line, the first column starts over: the sign of a second table."""
    breaks = np.flatnonzero(np.diff(rows) > 1) + 1
    if 2 * len(breaks) < len(rows):  # not a double-spaced file
        lead = slice(shape.numeric[0], shape.numeric[0] + 1)
        for at in breaks[:1000]:
            if grid.row(rows[at])[lead] == grid.row(rows[0])[lead] != grid.row(rows[at - 1])[lead]:
                return [
                    f"{STARTS_OVER} on {grid.row_word} {rows[at] + 1}, after a break. "
                    "All rows were read as one table; if there are two, keep one in each file."
                ]
    return []


def _check_unnamed(grid: Grid, rows: list[int], texts: list[str]) -> list[str]:
    """Without names, nothing shows how many columns were meant, or whether the first row is data."""
    if grid.separator == "," and len(texts) > 2 and not any("." in text for text in texts):
        for text in texts[1:]:
            if padded := re.search(r"^0\d+$", text, re.MULTILINE):
                raise grid.fault(
                    rows[text.count("\n", 0, padded.start())],
                    "commas seem to be both separators and decimal marks. Save the file with semicolons "
                    "or tabs. If they are separators only, add header_line = 0 to the file's entry.",
                )
    first, *others = (list(filter(None, grid.row(index))) for index in rows[:4])
    counts = any(first == [str(i + base) for i in range(len(first))] for base in (0, 1))
    if counts and others and not any(cell.isdigit() for row in others for cell in row[-2:]):
        return [
            f"{grid.row_word} {rows[0] + 1} was read as data, but may only number the columns. "
            f"If so, add header_line = {rows[0] + 1} to the file's entry; if not, header_line = 0."
        ]
    return []


def _widths(grid: Grid, rows: list[int], shape: extent.NumericColumns, heading: Heading) -> tuple[int, int]:
    """How many cells a row must have, and how many it may."""
    firsts = [grid.row(index) for index in rows[:9]]
    titles = heading.names or (firsts[0] if grid.separator != " " else ())
    most = max([shape.width] + [i + 1 for i, title in enumerate(titles) if title])
    if grid.separator == " ":  # an empty cell leaves no trace, so only a closing remark may be absent
        extras = (cell for index in rows for cell in grid.row(index)[shape.width : shape.width + 1])
        return most if most == shape.width or any(map(is_value, extras)) else shape.width, most
    # Where rows as a rule run to the header's width, a shorter one has lost a cell.
    usual = min(most, *map(len, firsts)) if len(rows) > len(firsts) else 0
    return max(shape.width, usual), most


def _narrower_table(
    grid: Grid, end: int, shape: extent.NumericColumns
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The doubts and the remarks on a table with fewer columns, from position `end` of `grid.filled` on."""
    footer = grid.filled[end : end + 200]
    rows = [[cell for cell in grid.row(index) if cell] for index in footer]
    for index, names, first, second in zip(footer, rows, rows[1:], rows[2:], strict=False):
        numbers = min(sum(map(is_value, row)) for row in (first, second))
        headed = not any(map(is_value, names)) and not "".join(first[:1]).endswith((":", "="))
        if numbers and headed and 1 < len(names) == len(first) == len(second) < shape.width:
            text = f"a second table, from {grid.row_word} {index + 1} on, was not read."
            # Labels with one number each are settings or a summary, and no rival.
            return ((f"{text} Keep one table in each file.",), ()) if numbers > 1 else ((), (text,))
    return (), ()


def _with_ended_profiles(grid: Grid, heading: Heading) -> Grid:
    """Beside a longer profile, one that has ended may have lost its separators from its axis on."""
    labels = [(re.sub(r"[\d\W_]", "", name), unit) for name, unit in map(split_header, heading.names)]
    starts = {at for at, label in enumerate(labels) if at > 1 and label == labels[0] and label[0]}
    padded = {}
    for index in reversed(grid.filled if starts and grid.separator != " " else ()):
        if (count := len(grid.row(index))) in starts:
            padded[index] = grid.lines[index] + grid.separator * (len(labels) - count)
        elif count >= len(labels):
            break
    return replace(grid, lines=[padded.get(*line) for line in enumerate(grid.lines)]) if padded else grid


def _column(grid: Grid, heading: Heading, at: int, text: str) -> Column:
    """What the column's own cell of the heading lacks, it takes from those above or below that."""
    title, below = ("".join(cells[at : at + 1]) for cells in (heading.names, heading.units))
    others = tuple(cells[at] for cells in heading.others if at < len(cells) and cells[at])
    title = title or next(iter(others), "")
    name, unit = name_and_unit(grid, heading.index, title, below)
    bracketed = (split_header(other)[1] or "" for other in others if other.endswith((")", "]")))
    return Column(
        title or str(at + 1), name, unit or next(filter(is_unit, bracketed), None), text, other_headers=others
    )


def grid_table(grid: Grid, layout: Layout) -> Table:
    notes = []
    if layout.header_line:
        shape, start, heading = stated_heading(grid, layout.header_line)
    else:
        shape = extent.find_shape(grid, -1)
        start = extent.find_start(grid, shape, labelled_rows=layout.header_line is None)
        heading = Heading()
        if layout.header_line is None:
            settings, start = start, start_below_settings(grid, shape, start)
            heading = find_heading(grid, shape, start)
            if settings != start and not re.search(r"\d[:/-]\d", grid.lines[grid.filled[settings]]):
                notes.append(
                    f"the numbers above the column names on {grid.row_word} {heading.index + 1} were left "
                    f"out. Add header_line = {heading.index + 1} to the file's entry to confirm it."
                )
    grid = _with_ended_profiles(grid, heading)
    end, left_out = extent.find_end(grid, shape, start)
    rows, skipped = _without_comments(grid, grid.filled[start:end])
    if not rows:
        raise InputError("every row of numbers is marked as a comment. Remove the marks.", grid.path)
    texts = column_texts(grid, rows, *_widths(grid, rows, shape, heading))
    notes += left_out + skipped + _restarts(grid, rows, shape)
    if not heading.names and layout.header_line is None:
        notes += _check_unnamed(grid, rows, texts)

    columns = [_column(grid, heading, at, text) for at, text in enumerate(texts)]
    layout = replace(layout, separator=grid.separator)
    doubts, remarks = _narrower_table(grid, end, shape)
    lines = np.array(rows) + 1
    return Table(grid.path, tuple(columns), lines, layout, tuple(notes), grid.row_word, doubts, remarks)
