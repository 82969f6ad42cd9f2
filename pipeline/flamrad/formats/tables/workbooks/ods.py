"""OpenDocument spreadsheets, as LibreOffice saves them.

Read from their XML, because the libraries that give the values do not say which are percentages or
formulas: 9 % under the header "co2 (%)" would be read as 0.09 %.
"""

import datetime as dt
import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from flamrad.formats.tables.delimited.text_rows import Grid
from flamrad.formats.tables.table import Layout, check_size, damaged_as
from flamrad.formats.tables.workbooks.worksheet import (
    Worksheet,
    cell_text,
    holds_table,
    joined_rows,
    open_archive,
    sheet_grid,
    sheet_index,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def _words(element: Element) -> str:
    inner = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or ""
    return inner + "".join(_words(child) + (child.tail or "") for child in element)


def _text(cell: Element, layout: Layout) -> str:
    kind, shown = cell.get(f"{_OFFICE}value-type"), " ".join(map(_words, cell.iterfind(f"{_TEXT}p")))
    if shown.startswith(("#", "Err:")) and f"{_TABLE}formula" in cell.attrib:  # its stored value is 0
        return "#N/A"
    if kind in ("float", "currency", "percentage") and (value := cell.get(f"{_OFFICE}value")):
        return cell_text(float(value), "%" * (kind == "percentage"), layout)
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].replace("T", " ")
    if kind == "time" and (
        time := re.fullmatch(r"PT(\d+)H(\d+)M([\d.]+)S", cell.attrib[f"{_OFFICE}time-value"])
    ):
        hours, minutes, seconds = map(float, time.groups())
        return cell_text(dt.timedelta(hours=hours, minutes=minutes, seconds=seconds), "", layout)
    return cell_text(shown, "", layout)


def _filled_cells(table: Element, path: Path, layout: Layout) -> Iterator[tuple[int, int, str, Element]]:
    """Row, column, text and element. Like cells are stored once, with a count: a million, if empty."""
    top = 0
    for row in table.iter(f"{_TABLE}table-row"):
        bottom, left = top + int(row.get(f"{_TABLE}number-rows-repeated", 1)), 0
        for cell in row:
            right = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            if (text := _text(cell, layout)) or f"{_TABLE}formula" in cell.attrib:
                check_size(path, bottom, right)
                yield from ((i, j, text, cell) for i in range(top, bottom) for j in range(left, right))
            left = right
        top = bottom


def _rows(table: Element, path: Path, layout: Layout) -> list[list[str]]:
    rows: list[list[str]] = []
    for row, column, text, _ in _filled_cells(table, path, layout):
        rows += ([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column - len(rows[row])) + [text]
    return rows


def ods_grid(data: bytes, path: Path, layout: Layout, numeric: bool) -> Grid:
    with damaged_as("OpenDocument", path):
        content = ElementTree.fromstring(open_archive(data, path).read("content.xml"))
        tables = content.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
        hidden = {
            style.get(f"{_STYLE}name")
            for style in content.iter(f"{_STYLE}style")
            if any(part.get(f"{_TABLE}display") == "false" for part in style)
        }
        with_tables = (
            table.get(f"{_TABLE}style-name") not in hidden
            and holds_table(_rows(table, path, layout), numeric)
            for table in tables
        )
        names = [table.get(f"{_TABLE}name", "") for table in tables]
        table = tables[sheet_index(names, with_tables, layout, path)]
        sheet = Worksheet(joined_rows(_rows(table, path, layout), path))
        for row, column, text, cell in _filled_cells(table, path, layout):
            if (span := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                sheet.merges.append(((row, column), span))
            if f"{_TABLE}formula" in cell.attrib:
                sheet.formulas[row, column] = bool(text) or cell.find(f"{_TEXT}p") is not None
        return sheet_grid(sheet, path)
