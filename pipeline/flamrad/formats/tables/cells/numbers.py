"""A column's numbers, with NaN and a warning for each gap or overload."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.cells import notation
from flamrad.formats.tables.cells.clock import elapsed_seconds
from flamrad.formats.tables.cells.codes import are_codes
from flamrad.formats.tables.cells.decimals import decimal_mark
from flamrad.formats.tables.column_names import is_unit, key, same_unit
from flamrad.formats.tables.table import Column, Table, listed, shown
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import Kind

UNCALCULATED = (
    "the formula has no stored result: it was never calculated, and holds 0 or nothing. Open the workbook "
    "in a spreadsheet program, recalculate it and save it. If the result is truly 0, type that instead."
)
_NOTHING = re.compile(r"(?i)(?:[-\s]|nan|#?n/?a)*+")
_STATUS = re.compile(r"[^\d=]{2,24}|[<>] ?[-+]?[\d.,]{1,12}|(?i:err(?:or)?|fault)\W{0,2}\d{1,4}")
_FRACTIONS = (
    ({"ms", "msec", "msecs", "millis", "millisec", "millisecond", "milliseconds", "millisekunden"}, 1e-3),
    ({"us", "μs", "usec", "microsecond", "microseconds"}, 1e-6),
)
_PARTS_OF_SECOND = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "msec": 1e-3, "millitm": 1e-3}


@dataclass(frozen=True)
class Numbers:
    """`unit` is the header's, or the one typed in the cells; for clock times it is "s"."""

    values: Array
    unit: str | None
    notes: tuple[str, ...] = ()
    clock: bool = False


def _fault(table: Table, column: Column, row: int, message: str) -> InputError:
    return InputError(message, table.path, table.place(row, column))


def _other_cells(table: Table, column: Column) -> Iterator[str]:
    for other in table.columns:
        if other is not column and isinstance(other.content, str):
            yield from map(str.strip, notation.plain(other.content[:20_000]).split("\n")[:-1] or other.cells)


def _not_a_number(table: Table, column: Column, row: int, cell: str) -> InputError:
    if cell == column.header or cell == column.name:
        advice = "The column names come again here, so a second table begins. Keep one table in each file."
    elif cell.startswith("="):
        return _fault(table, column, row, UNCALCULATED)
    elif table.layout.decimal and notation.is_value(cell):
        advice = f'It does not fit the decimal mark "{table.layout.decimal}". Correct it, or change decimal.'
    elif row == 0:
        advice = (
            "Correct or empty the cell. If the table starts lower, add header_line to the file's entry: "
            f"the {table.row_word} of the column names, or 0 for none."
        )
    else:
        advice = "Correct or empty the cell. If a second table begins here, keep one table in each file."
    return _fault(table, column, row, f"{shown(cell)} is not a number. {advice}")


def _refuse_all_but_statuses(table: Table, column: Column, cells: list[str], words: list[int]) -> None:
    """An instrument writes "HHHH" or ">3000" in place of a reading, and leaves the rest of the row sound."""
    others = [other.cells for other in table.columns[:3] if other is not column] if words else []
    for row in words:
        inside = 0 < row < len(cells) - 1  # at either end it may be a setting or a summary
        status = _STATUS.fullmatch(cells[row]) and cells[row] not in (column.header, column.name, column.unit)
        if not (
            inside
            and status
            and 2 * len(words) < len(cells)
            and any(notation.is_value(own[row]) for own in others)
        ):
            raise _not_a_number(table, column, row, cells[row])


def _strip_units(table: Table, column: Column, cells: list[str], stated: str | None) -> str | None:
    """Take a unit typed beside the numbers out of `cells`, and return it."""
    unit = column.unit if column.unit and is_unit(column.unit) else None
    bare = typed = None
    for row, cell in enumerate(cells):
        parts = None if cell[-1:] in "0123456789" and " " not in cell else notation.split_unit(cell)
        if parts and is_unit(parts[1]):
            if unit and not same_unit(unit, parts[1]):
                raise _fault(
                    table, column, row, f'{shown(cell)} is not in "{unit}". Use one unit in a column.'
                )
            cells[row], unit, typed = parts[0], unit or parts[1], row
        elif bare is None and notation.is_value(cell):
            bare = row
    if typed is not None and bare is not None and not (unit == column.unit or stated):
        message = f'this number has no unit, but others are in "{unit}". Put the unit in the header.'
        raise _fault(table, column, bare, message)
    return column.unit if typed is None else unit


def _clock(table: Table, column: Column, cells: list[str], stated: str | None) -> Numbers:
    at = table.columns.index(column)
    before = table.columns[at - 1].cells if at and isinstance(table.columns[at - 1].content, str) else [""]
    first = next(filter(None, map(notation.CLOCK.fullmatch, cells)))
    days = {day for day in before if not notation.is_gap(day)}
    if not first["date"] and days and all(re.fullmatch(notation.DATE, day) for day in days):
        cells = [
            f"{day} {cell}" if day in days and not notation.is_gap(cell) else ""
            for day, cell in zip(before, cells, strict=True)
        ]
    fault = partial(_fault, table, column)
    values, skip = elapsed_seconds(cells, stated or column.unit, table.layout.date_order, fault)
    if skip is None:
        return Numbers(values, "s", clock=True)
    note = f"{table.place(skip, column)}: the clock skips an hour or more. Check for a change to summer time."
    return Numbers(values, "s", (note,), clock=True)


def _floats(text: str, mark: str) -> Array | None:
    """The fast path: every cell is a number as Python reads it, or empty."""
    if "_" in text or (mark == "," and "." in text):
        return None
    cells = (text.replace(",", ".") if mark == "," else text).split("\n")
    try:
        return np.array([cell or "nan" for cell in cells] if "" in cells else cells, dtype=float)
    except ValueError:
        return None


def _evident_mark(text: str, table: Table) -> str | None:
    """The decimal mark, where the column holds one kind of mark and its first cells settle it."""
    marks = [mark for mark in ".," if mark in text]
    if table.layout.decimal or not marks:
        return table.layout.decimal or "."
    head = text[:2000].split("\n")[:-1]
    return marks[0] if any(list(notation.certain_marks(c.strip())) == marks for c in head) else None


def _parse(table: Table, column: Column, content: str, stated: str | None) -> Numbers:
    text = notation.plain(content)
    mark = _evident_mark(text, table)
    if mark and (values := _floats(text, mark)) is not None:
        return Numbers(values, column.unit)
    cells = [cell.strip() for cell in text.split("\n")]
    first = next((cell for cell in cells if notation.is_value(cell)), "")
    if notation.CLOCK.fullmatch(first):
        return _clock(table, column, cells, stated)
    unit = _strip_units(table, column, cells, stated)
    doubt = None
    if mark is None:
        fault = partial(_fault, table, column)
        mark, doubt = decimal_mark(cells, _other_cells(table, column), table.layout, fault)
    values, words = np.full(len(cells), np.nan), []
    for row, cell in enumerate(cells):
        if (mark == "." or "." not in cell) and "_" not in cell:
            try:
                values[row] = float(cell.replace(mark, "."))
                continue
            except ValueError:
                pass
        if number := notation.respell(cell, mark):
            values[row] = float(number)
        elif not notation.is_gap(cell):
            words.append(row)
    _refuse_all_but_statuses(table, column, cells, words)
    return Numbers(values, unit, (f"column {shown(column.header)}: {doubt}",) if doubt else ())


def is_empty(column: Column) -> bool:
    """Whether no cell holds anything, or more than a mark for nothing. An overload is something."""
    if isinstance(column.content, str):
        return not column.fault and _NOTHING.fullmatch(column.content) is not None
    return bool(np.isnan(column.content).all())


def has_empty_end(column: Column) -> bool:
    content = column.content
    if isinstance(content, str):
        return any(
            map(_NOTHING.fullmatch, (content[:99].partition("\n")[0], content[-99:].rpartition("\n")[2]))
        )
    return bool(np.isnan(content[[0, -1]]).any())


def filled_rows(columns: Sequence[Column]) -> slice:
    """From the first row to the last in which any of the columns holds something."""
    filled = np.zeros(len(columns[0].cells), bool)
    for column in columns:
        filled |= [not _NOTHING.fullmatch(cell) for cell in column.cells]
    rows = np.flatnonzero(filled)
    return slice(rows[0], rows[-1] + 1) if rows.size else slice(None)


def _is_whole(column: Column) -> bool:
    """Whether the column begins with whole numbers, as a count of milliseconds does."""
    head = column.content[:200]
    return re.fullmatch(r"\s*\d[\d\s.]*", head) is not None if isinstance(head, str) else not np.any(head % 1)


def _fraction_by_unit(table: Table, clock: Column, seconds: Array) -> tuple[Array, list[Column]]:
    """The clock with any column in s or ms that starts over at each tick and breaks its ties."""
    for other in table.columns[:50] if np.any(np.diff(seconds) == 0) else ():
        size = _PARTS_OF_SECOND.get(key(other.unit or other.name))
        if size and other is not clock:
            with suppress(InputError):
                part = column_numbers(table, other).values * size
                if part.min() >= 0 and part.max() < 1 and np.all(np.diff(seconds + part) > 0):
                    return seconds + part, [other]
    return seconds, []


def with_fractions(table: Table, column: Column, read: Numbers) -> tuple[Numbers, list[Column]]:
    """A clock of whole seconds with the columns of milli- and microseconds that loggers put beside it."""
    joined: list[Column] = []
    seconds = read.values
    counted = read.unit == "s" and np.any(np.diff(seconds) == 0)
    if not (read.clock or counted) or np.nansum(seconds % 1):
        return read, joined
    for names, size in _FRACTIONS:
        for other in table.columns:
            named = (other.unit or "") if key(other.name) in ("time", "t") else other.name
            if other is not column and key(named) in names and _is_whole(other):
                part = column_numbers(table, other).values
                if np.nanmin(part) >= 0 and np.nanmax(part) * size < (1e-3 if joined else 1):
                    seconds, joined = seconds + part * size, [*joined, other]
                    break
    if not joined:
        seconds, joined = _fraction_by_unit(table, column, seconds)
    if not joined or np.any(np.diff(seconds) < 0):
        return read, []
    return replace(read, values=np.round(seconds - (np.nanmin(seconds) if read.clock else 0), 9)), joined


def column_numbers(
    table: Table, column: Column, unit: str | None = None, kind: Kind | None = None
) -> Numbers:
    """The column as floats. The user's `unit` settles mm:ss or hh:mm, and the `kind` helps to tell codes."""
    if column.fault:
        raise InputError(column.fault, table.path)
    if isinstance(column.content, str):
        read = _parse(table, column, column.content, unit)
    else:
        read = Numbers(np.asarray(column.content, dtype=float), column.unit)
    overloads = (
        np.zeros(read.values.size, bool) if read.clock else are_codes(read.values, table.layout.missing, kind)
    )
    notes = list(read.notes)
    for rows, what in ((np.isnan(read.values), "no reading"), (overloads, "an overload or error code")):
        if rows.any():
            notes.append(
                f"column {shown(column.header)} has {what} in {np.count_nonzero(rows)} of {len(rows)} rows "
                f"({listed(table.row_word, table.lines[rows])})."
            )
    return Numbers(np.where(overloads, np.nan, read.values), read.unit, tuple(notes), read.clock)
