"""What every kind of workbook is read into: a sheet's cells as text, its merges and its formulas."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from flamrad.formats.tables.cells.notation import LONGEST
from flamrad.formats.tables.delimited.text_rows import (
    CELL_BREAK,
    NO_RESULT,
    Grid,
    check_line_lengths,
    is_reading,
)
from flamrad.formats.tables.table import MAX_PREAMBLE, Layout, check_size, choose_sheet
from flamrad.formats.tables.workbooks.size_limits import Tally

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Worksheet:
    rows: list[list[str]]
    merges: list[tuple[Place, int]] = field(default_factory=list)  # the top cell, and how many rows it spans
    formulas: dict[Place, bool] = field(default_factory=dict)  # whether each has a stored result


def _number(value: float, decimal: str) -> str:
    text = f"{value:.15g}" if float(f"{value:.15g}") == value else repr(value)
    # A stored number is never ambiguous, so it must not look like 1.234.
    return (text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text).replace(".", decimal)


def cell_text(value: Any, number_format: str, layout: Layout) -> str:
    decimal = layout.decimal or "."
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):  # stored as 0.05, shown as 5 %
            return f"{_number(float(Decimal(repr(value)) * 100), decimal)} %"
        return _number(value, decimal)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return re.sub(r"[\n\r\x1f]+", " ", str(value)).strip()


def trimmed_rows(rows: Iterable[list[str]], tally: Tally) -> list[list[str]]:
    """Each row up to its last cell that holds something."""
    kept = []
    for cells in rows:
        tally.add(characters=sum(map(len, cells)))
        kept.append(cells[: max((at + 1 for at, cell in enumerate(cells) if cell), default=0)])
    return kept


def holds_table(rows: Iterable[Iterable[Any]], numeric: bool) -> bool:
    """Two rows of two cells at least, which an empty sheet or a page of remarks does not have.

    Where a `numeric` table is wanted, a sheet of settings, each a label with one value, is none either.
    """
    filled = (
        [str(cell)[: LONGEST + 1] for cell in row if cell not in (None, "")]
        for row in islice(rows, MAX_PREAMBLE)
    )
    wide = readings = 0
    for cells in filled:
        wide += len(cells) > 1
        readings += sum(map(is_reading, cells)) > 1 or any(map(is_reading, cells[:1]))
        if wide > 1 and (readings > 1 or not numeric):
            return True
    return False


def sheet_index(names: Sequence[str], with_tables: Iterable[bool], layout: Layout, path: Path) -> int:
    """The sheet that is asked for, or else the only one that is visible and holds a table."""
    indices = list(range(len(names)))
    if layout.sheet is None:
        indices = [index for index, holds in enumerate(with_tables) if holds] or indices[:1]
    return indices[choose_sheet([names[index] for index in indices], layout.sheet, "sheet", path)]


def _cell(rows: list[list[str]], place: Place) -> str:
    row, column = place
    return "".join(rows[row][column : column + 1]) if row < len(rows) else ""


def put_cell(rows: list[list[str]], place: Place, text: str, tally: Tally) -> None:
    row, column = place
    tally.add(rows=max(row + 1 - len(rows), 0))
    rows += ([] for _ in range(row + 1 - len(rows)))
    tally.add(cells=max(column + 1 - len(rows[row]), 0), characters=len(text))
    rows[row] += [""] * (column + 1 - len(rows[row]))
    rows[row][column] = text


def _uncalculated(sheet: Worksheet, calculated: bool | None) -> list[Place]:
    """Programs that write formulas without working them out store nothing, or else 0, for each result."""
    live = {
        place[1]
        for place, stored in sheet.formulas.items()
        if stored and _cell(sheet.rows, place) not in ("0", "0 %")
    }
    zeros_hold = calculated or (calculated is None and live)
    return [
        place
        for place, stored in sheet.formulas.items()
        if not stored or not (zeros_hold or place[1] in live)
    ]


def sheet_grid(sheet: Worksheet, tally: Tally, calculated: bool | None = None) -> Grid:
    """`calculated` is what the workbook itself says of its formulas, if it says anything."""
    rows = sheet.rows
    for place in _uncalculated(sheet, calculated):  # so that it passes neither for a number nor for a gap
        put_cell(rows, place, NO_RESULT, tally)
    for (top, column), count in sheet.merges:  # a value merged down holds for each row
        if text := _cell(rows, (top, column)):
            below = range(top + 1, min(top + count, len(rows)))
            tally.add(copies=len(below))
            for row in below:
                put_cell(rows, (row, column), text, tally)
    width = max(map(len, rows), default=0)
    check_size(tally.path, len(rows), width)
    lines = [CELL_BREAK.join(cells) + CELL_BREAK * (width - len(cells)) if cells else "" for cells in rows]
    check_line_lengths(lines, tally.path)
    return Grid(tally.path, lines, CELL_BREAK, row_word="row")
