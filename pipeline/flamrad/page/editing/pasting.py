"""Cells that were copied from a spreadsheet, put into the logbook."""

import csv
import io

from flamrad.errors import InputError
from flamrad.formats.tables import split_header
from flamrad.page.editing.measurement_rows import MeasurementRows
from flamrad.page.editing.spots import plain_key
from flamrad.run.keys.table_cells import with_unit

_MOST_CELLS = 20_000


def _key(header: str) -> str | None:
    return plain_key("_".join(split_header(header)[0].casefold().replace("-", " ").split()))


def _by_headers(log: MeasurementRows, headers: list[str], lines: list[list[str]], first: int) -> str:
    keys = [_key(header) for header in headers]
    for number, line in enumerate(lines, first):
        if "name" in keys:
            if not (name := "".join(line[keys.index("name") :][:1])):
                continue
            number = log.names.index(name) if name in log.names else log.add(name)
        elif number >= len(log.rows):
            number = log.add()
        for key, header, cell in zip(keys, headers, line, strict=False):
            if key and key != "name":
                unit = split_header(header)[1]
                log.put(number, key, with_unit(cell, None if unit == log.units.get(key) else unit))
    unknown = [header for header, key in zip(headers, keys, strict=True) if header and not key]
    return f" Left out, since no column has that name: {', '.join(unknown)}." if unknown else ""


def paste(log: MeasurementRows, text: str, first: int, keys: list[str]) -> str:
    """From row `first`, into these columns; or by their names, if it has a row of them. Gives a sentence."""
    lines = [
        [cell.strip() for cell in line] for line in csv.reader(io.StringIO(text.rstrip("\r\n")), "excel-tab")
    ]
    if not lines or sum(map(len, lines)) > _MOST_CELLS:
        raise InputError(f"a paste holds from 1 to {_MOST_CELLS:,} cells. Copy only the day's rows.")
    # A measurement may be called "source" or "scan1", so one such word alone makes no row of names.
    named = [cell for cell in lines[0] if _key(cell)]
    is_heading = 2 * len(named) > len(lines[0]) or "name" in map(_key, named)
    if is_heading and lines[1:] and (len(named) > 1 or _key(named[0]) == keys[0] or "(" in named[0]):
        return f"Pasted {len(lines) - 1} rows by their column names." + _by_headers(
            log, lines[0], lines[1:], first
        )
    if (width := max(map(len, lines))) > len(keys):
        raise InputError(
            f"the paste is {width} columns wide, and only {len(keys)} lie to the right. Start further left, "
            "or copy the row of column names with it."
        )
    for number, line in enumerate(lines, first):
        number = number if number < len(log.rows) else log.add()
        for key, cell in zip(keys, line or [""], strict=False):
            log.put(number, key, cell, renaming=False)
    return f"Pasted {len(lines)} row{'s' * (len(lines) > 1)}."
