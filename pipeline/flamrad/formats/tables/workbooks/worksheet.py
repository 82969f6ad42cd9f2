"""What every kind of workbook is read into: a sheet's cells as text, its merges and its formulas."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from flamrad.errors import InputError
from flamrad.formats.tables.delimited.text_rows import CELL_BREAK, NO_RESULT, Grid, is_reading
from flamrad.formats.tables.table import MAX_PREAMBLE, Layout, check_size, choose_sheet
from flamrad.formats.text import MAX_BYTES

Place = tuple[int, int]  # row and column, from 0


@dataclass
class Worksheet:
    lines: list[str]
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


def joined_rows(rows: Iterable[Iterable[str]], path: Path) -> list[str]:
    lines = []
    widest = 0
    for row in rows:
        lines.append(CELL_BREAK.join(row).rstrip(CELL_BREAK))
        widest = max(widest, lines[-1].count(CELL_BREAK) + 1)
        check_size(path, len(lines), widest)
    return [line and line + CELL_BREAK * (widest - 1 - line.count(CELL_BREAK)) for line in lines]


def holds_table(rows: Iterable[Iterable[Any]], numeric: bool) -> bool:
    """Two rows of two cells at least, which an empty sheet or a page of remarks does not have.

    Where a `numeric` table is wanted, a sheet of settings, each a label with one value, is none either.
    """
    filled = ([str(cell) for cell in row if cell not in (None, "")] for row in islice(rows, MAX_PREAMBLE))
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


def open_archive(data: bytes, path: Path) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise InputError(
            f"the workbook unpacks to over the limit of {MAX_BYTES / 1e6:.0f} MB. Save the sheet as CSV.",
            path,
        )
    return archive


def _cell(lines: list[str], place: Place) -> str:
    row, column = place
    return "".join("".join(lines[row : row + 1]).split(CELL_BREAK)[column : column + 1])


def _put(lines: list[str], place: Place, text: str) -> None:
    row, column = place
    lines += [""] * (row + 1 - len(lines))
    cells = lines[row].split(CELL_BREAK)
    cells += [""] * (max(column + 1, lines[0].count(CELL_BREAK) + 1) - len(cells))
    cells[column] = text
    lines[row] = CELL_BREAK.join(cells)


def _uncalculated(sheet: Worksheet, calculated: bool | None) -> list[Place]:
    """Programs that write formulas without working them out store nothing, or else 0, for each result."""
    live = {
        place[1]
        for place, stored in sheet.formulas.items()
        if stored and _cell(sheet.lines, place) not in ("0", "0 %")
    }
    zeros_hold = calculated or (calculated is None and live)
    return [
        place
        for place, stored in sheet.formulas.items()
        if not stored or not (zeros_hold or place[1] in live)
    ]


def sheet_grid(sheet: Worksheet, path: Path, calculated: bool | None = None) -> Grid:
    """`calculated` is what the workbook itself says of its formulas, if it says anything."""
    uncalculated = _uncalculated(sheet, calculated)
    for place in uncalculated:  # so that it passes neither for a number nor for an empty cell
        _put(sheet.lines, place, NO_RESULT)
    for (top, column), count in sheet.merges:  # a value merged down holds for each row
        for row in range(top + 1, min(top + count, len(sheet.lines))):
            _put(sheet.lines, (row, column), _cell(sheet.lines, (top, column)))
    return Grid(path, sheet.lines, CELL_BREAK, row_word="row")
