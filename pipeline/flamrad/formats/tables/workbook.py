"""A sheet of an xlsx workbook as a grid of cells."""

import datetime as dt
import io
import re
import warnings
import zipfile
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.grid import CELL_BREAK, Grid
from flamrad.formats.tables.model import MAX_PREAMBLE, Layout, check_size, choose_sheet, damaged_as
from flamrad.formats.text import MAX_BYTES

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell [^>]{0,40}?ref=\"([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)\"")


def _number(value: float, decimal: str) -> str:
    text = f"{value:.15g}" if float(f"{value:.15g}") == value else repr(value)
    # A stored number is never ambiguous, so it must not look like 1.234.
    return (text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text).replace(".", decimal)


def _text(cell: Any, decimal: str) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):  # stored as 0.05, shown as 5 %
            return f"{_number(float(Decimal(repr(value)) * 100), decimal)} %"
        return _number(value, decimal)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return re.sub(r"[\n\r\x1f]+", " ", str(value)).strip()


def _holds_table(sheet: Any) -> bool:
    """Two rows of two cells at least, which an empty sheet or a page of remarks does not have."""
    sheet.reset_dimensions()
    wide = (row for row in islice(sheet.values, MAX_PREAMBLE) if sum(cell is not None for cell in row) > 1)
    return len(list(islice(wide, 2))) == 2


def _rows(sheet: Any, path: Path, decimal: str) -> list[str]:
    sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
    lines = []
    widest = 0
    for row in sheet.iter_rows():
        lines.append(CELL_BREAK.join(_text(cell, decimal) for cell in row).rstrip(CELL_BREAK))
        widest = max(widest, lines[-1].count(CELL_BREAK) + 1)
        check_size(path, len(lines), widest)
    return [line and line + CELL_BREAK * (widest - 1 - line.count(CELL_BREAK)) for line in lines]


def _fill(lines: list[str], row: int, column: int, text: str) -> None:
    """Put text in a cell if it is empty. Both indices are from 0."""
    cells = lines[row].split(CELL_BREAK)
    cells += [""] * (max(column + 1, lines[0].count(CELL_BREAK) + 1) - len(cells))
    cells[column] = cells[column] or text
    lines[row] = CELL_BREAK.join(cells)


def workbook_grid(data: bytes, path: Path, layout: Layout) -> Grid:
    openpyxl = import_extra("openpyxl", "formats", f"Reading {path.name}")
    with damaged_as("xlsx", path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that play no part here
        archive = zipfile.ZipFile(io.BytesIO(data))
        if "[Content_Types].xml" not in archive.namelist():
            raise InputError(
                "this is a zip archive or an OpenDocument file. Save the table as .xlsx or CSV.", path
            )
        if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
            raise InputError(
                f"the workbook unpacks to over the limit of {MAX_BYTES / 1e6:.0f} MB. Save the sheet as CSV.",
                path,
            )
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheets = book.worksheets
        if layout.sheet is None:
            sheets = [s for s in sheets if s.sheet_state == "visible" and _holds_table(s)] or sheets[:1]
        sheet = sheets[choose_sheet([s.title for s in sheets], layout.sheet, "sheet", path)]
        lines = _rows(sheet, path, layout.decimal or ".")

        source = archive.read(sheet._worksheet_path)  # a read-only sheet does not list its merged cells
        for letters, top, bottom in _MERGE.findall(source):
            column, first = openpyxl.utils.column_index_from_string(letters.decode()) - 1, int(top) - 1
            text = "".join("".join(lines[first : first + 1]).split(CELL_BREAK)[column : column + 1])
            for row in range(
                first + 1, min(int(bottom), len(lines))
            ):  # a value merged down holds for each row
                _fill(lines, row, column, text)
        if _FORMULA.search(source):  # a formula that was never calculated must not pass for an empty cell
            uncalculated = re.findall(
                rb'<c r="([A-Z]{1,3})(\d+)"(?![^>]*t="str")[^>]*><f[^>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>',
                source,
            )
            for letters, number, formula in uncalculated:
                column = openpyxl.utils.column_index_from_string(letters.decode()) - 1
                _fill(lines, int(number) - 1, column, f"={formula.decode()}")
    return Grid(path, lines, CELL_BREAK, row_word="row")
