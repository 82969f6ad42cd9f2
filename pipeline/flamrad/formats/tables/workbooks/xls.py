"""The xls workbooks of Excel up to 2003."""

import datetime as dt
import io
import struct
from pathlib import Path
from typing import Any

from flamrad.errors import import_extra
from flamrad.formats.tables.delimited.text_rows import Grid
from flamrad.formats.tables.table import Layout, damaged_as
from flamrad.formats.tables.workbooks.size_limits import Tally
from flamrad.formats.tables.workbooks.worksheet import (
    Place,
    Worksheet,
    cell_text,
    holds_table,
    sheet_grid,
    sheet_index,
    trimmed_rows,
)

_FORMULA_RECORD, _END_RECORD = 0x06, 0x0A


def _text(xlrd: Any, book: Any, cell: Any, layout: Layout) -> str:
    value = cell.value
    if value == "":
        return ""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code[value]
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_DATE:  # a time of day is a fraction with no date
        short = dt.timedelta(milliseconds=round(value * 86_400_000))
        value = short if value < 61 else xlrd.xldate_as_datetime(value, book.datemode)
    shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return cell_text(value, (shown and shown.format_str) or "", layout)


def _formula_places(book: Any, index: int) -> list[Place]:
    """The library gives a formula's result as a plain value, so look through the sheet's records."""
    places: list[Place] = []
    at, kind = book._sh_abs_posn[index], None
    while kind != _END_RECORD:
        kind, size = struct.unpack_from("<HH", book.mem, at)
        if kind == _FORMULA_RECORD:
            places.append(struct.unpack_from("<HH", book.mem, at + 4))
        at += 4 + size
    return places


def xls_grid(data: bytes, path: Path, layout: Layout, numeric: bool) -> Grid:
    xlrd = import_extra("xlrd", "formats", f"Reading {path.name}")
    with damaged_as("xls", path):
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
        )
        sheets, tally = book.sheets(), Tally(path)
        with_tables = (
            not s.visibility and holds_table(tally.counted(map(s.row_values, range(s.nrows))), numeric)
            for s in sheets
        )
        index = sheet_index(book.sheet_names(), with_tables, layout, path)
        sheet = sheets[index]
        rows = ([_text(xlrd, book, cell, layout) for cell in row] for row in tally.counted(sheet.get_rows()))
        empty = {place: sheet.cell_value(*place) == "" for place in _formula_places(book, index)}
        calculated = not all(empty.values())  # then an empty text is a formula's true result
        found = Worksheet(
            trimmed_rows(rows, tally),
            [((top, left), bottom - top) for top, bottom, left, _ in sheet.merged_cells],
            dict.fromkeys(empty, calculated),
        )
        return sheet_grid(found, tally)
