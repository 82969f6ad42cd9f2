"""Excel's xlsx workbooks."""

import io
import re
import warnings
import zipfile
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

_REFERENCE = re.compile(rb'\b(?:r|ref)="([A-Z]{1,3})(\d+)(?::[A-Z]{1,3}(\d+))?"')
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell [^>]*>")
_FORMULA = re.compile(rb"<(?:\w+:)?c ([^>]*)>\s*<(?:\w+:)?f\b(.*?)</(?:\w+:)?c>", re.DOTALL)
_RESULT = re.compile(rb"<(?:\w+:)?v>[^<]")


def _place(reference: re.Match[bytes]) -> Place:
    column = sum((letter - ord("@")) * 26**power for power, letter in enumerate(reference[1][::-1]))
    return int(reference[2]) - 1, column - 1


def _worksheet(sheet: Any, archive: zipfile.ZipFile, layout: Layout, tally: Tally) -> Worksheet:
    rows = (
        [
            "" if cell.value is None else cell_text(cell.value, cell.number_format or "", layout)
            for cell in row
        ]
        for row in tally.counted(sheet.rows)
    )
    found = Worksheet(trimmed_rows(rows, tally))
    source = archive.read(sheet._worksheet_path)  # a read-only sheet lists neither merges nor formulas
    for merge in _MERGE.findall(source):
        if (cells := _REFERENCE.search(merge)) and cells[3]:
            found.merges.append((_place(cells), int(cells[3]) - int(cells[2]) + 1))
    for attributes, content in _FORMULA.findall(source):
        if cell := _REFERENCE.search(attributes):
            found.formulas[_place(cell)] = b't="str"' in attributes or bool(_RESULT.search(content))
    return found


def _calculated(archive: zipfile.ZipFile) -> bool | None:
    """A program that cannot calculate asks the next to do it, and Excel leaves the order in which it did."""
    names = archive.namelist()
    if "xl/workbook.xml" in names and re.search(
        rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")
    ):
        return False
    return True if "xl/calcChain.xml" in names else None


def xlsx_grid(data: bytes, archive: zipfile.ZipFile, path: Path, layout: Layout, numeric: bool) -> Grid:
    openpyxl = import_extra("openpyxl", "formats", f"Reading {path.name}")
    with damaged_as("xlsx", path), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that play no part here
        tally = Tally(path)
        sheets = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True).worksheets
        for sheet in sheets:
            sheet.reset_dimensions()  # some programs state them wrongly, which would cut the table short
        with_tables = (
            sheet.sheet_state == "visible" and holds_table(tally.counted(sheet.values), numeric)
            for sheet in sheets
        )
        sheet = sheets[sheet_index([sheet.title for sheet in sheets], with_tables, layout, path)]
        return sheet_grid(_worksheet(sheet, archive, layout, tally), tally, _calculated(archive))
