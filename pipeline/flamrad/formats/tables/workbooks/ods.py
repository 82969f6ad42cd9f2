"""OpenDocument spreadsheets, as LibreOffice saves them.

Read from their XML, because the libraries that give the values do not say which are percentages or
formulas: 9 % under the header "co2 (%)" would be read as 0.09 %.
"""

import datetime as dt
import re
from functools import cache
from itertools import product
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from flamrad.formats.tables.delimited.text_rows import Grid
from flamrad.formats.tables.table import Layout, damaged_as
from flamrad.formats.tables.workbooks.size_limits import Tally
from flamrad.formats.tables.workbooks.worksheet import (
    Worksheet,
    cell_text,
    holds_table,
    put_cell,
    sheet_grid,
    sheet_index,
)

_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)


def _count(element: Element, name: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{name}", 1)), 1)


def _words(element: Element, tally: Tally) -> str:
    if element.tag == f"{_TEXT}s":
        tally.add(copies=max(int(element.get(f"{_TEXT}c", 1)) - 1, 0))
    inner = " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or ""
    return inner + "".join(_words(child, tally) + (child.tail or "") for child in element)


def _text(cell: Element, layout: Layout, tally: Tally) -> str:
    kind, shown = (
        cell.get(f"{_OFFICE}value-type"),
        " ".join(_words(line, tally) for line in cell.iterfind(f"{_TEXT}p")),
    )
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


def _worksheet(table: Element, layout: Layout, tally: Tally) -> Worksheet:
    """Like cells and rows are stored once, with a count: a million, if they are empty."""
    sheet, top = Worksheet([]), 0
    for row in table.iter(f"{_TABLE}table-row"):
        height, left = _count(row, "rows-repeated"), 0
        for cell in row:
            width, text, formula = (
                _count(cell, "columns-repeated"),
                _text(cell, layout, tally),
                f"{_TABLE}formula" in cell.attrib,
            )
            if text or formula:
                tally.add(copies=height * width - 1)
                for place in product(range(top, top + height), range(left, left + width)):
                    put_cell(sheet.rows, place, text, tally)
                    if formula:
                        sheet.formulas[place] = bool(text) or cell.find(f"{_TEXT}p") is not None
                    if (span := _count(cell, "rows-spanned")) > 1:
                        sheet.merges.append((place, span))
            left += width
        top += height
    return sheet


def ods_grid(archive: ZipFile, path: Path, layout: Layout, numeric: bool) -> Grid:
    with damaged_as("OpenDocument", path):
        content = ElementTree.fromstring(archive.read("content.xml"))
        tables = content.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
        hidden = {
            style.get(f"{_STYLE}name")
            for style in content.iter(f"{_STYLE}style")
            if any(part.get(f"{_TABLE}display") == "false" for part in style)
        }
        tally = Tally(path)
        read = cache(lambda table: _worksheet(table, layout, tally))
        with_tables = (
            table.get(f"{_TABLE}style-name") not in hidden and holds_table(read(table).rows, numeric)
            for table in tables
        )
        names = [table.get(f"{_TABLE}name", "") for table in tables]
        return sheet_grid(read(tables[sheet_index(names, with_tables, layout, path)]), tally)
