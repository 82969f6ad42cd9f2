"""What every format is read into, the keys that settle ambiguity, and the limits on size."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flamrad.errors import FlamradError, InputError, suggest
from flamrad.formats.tables.exposure import Exposure
from flamrad.numerics.arrays import Array

MAX_ROWS = 5_000_000
MAX_COLUMNS = 5_000
MAX_CELLS = 50_000_000
MAX_PREAMBLE = 10_000  # lines above or below the table

Label = tuple[str, str | None]  # a column's name and unit
Settings = tuple[tuple[str, str], ...]  # each label of a file's header, with its value as text
Span = tuple[int, int]  # the first and the last, counted from 1


@dataclass(frozen=True)
class Layout:
    """The optional keys of a data file's entry. Each overrides what the reader would infer."""

    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None  # a workbook's sheet, a TDMS group, or a block; numbered from 1
    header_line: int | None = None  # the line of the column names, from 1; 0 where there are none
    missing: tuple[float, ...] = ()  # numbers that mean "no reading"
    date_order: str | None = None


INFERRED = Layout()


@dataclass(frozen=True, eq=False)
class Column:
    """`header` is as written, and `name` is that without its unit.

    `content` is the numbers of a binary file, or the cells of a text file joined by line ends:
    a fifth of the memory that a string for each cell would take.
    """

    header: str
    name: str
    unit: str | None
    content: str | Array
    fault: str = ""  # why it cannot be used, with the remedy
    other_headers: tuple[str, ...] = ()  # its cells in the other rows of the heading

    @property
    def cells(self) -> list[str]:
        """The text of each row's cell."""
        if isinstance(self.content, str):
            return [cell.strip() for cell in self.content.split("\n")]
        return [str(value) for value in self.content.tolist()]


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of equal length. `column_numbers` reads one, so text in an unused column does no harm."""

    path: Path
    columns: tuple[Column, ...]
    lines: Array  # where each row is in the file, from 1
    layout: Layout  # with the separator, and whatever else the file itself states
    notes: tuple[str, ...] = ()  # on readings that are missing or were left out
    row_word: str = "line"
    doubts: tuple[str, ...] = ()  # on a reading of the file that may not be the one meant
    remarks: tuple[str, ...] = ()  # on how it was read, where nothing is in doubt
    exposure: Exposure | None = None
    brightest: Array | None = None  # of an image, (frame, pixel): the highest of the rows that were averaged
    ignores: tuple[str, ...] = ()  # the keys of `Layout` that mean nothing for this file
    settings: Settings = ()  # of a binary file: all but its exposure and what cannot bear on the readings
    stated_units: Settings = ()  # those that stand among its settings, each with its label

    def cut(self, rows: slice) -> "Table":
        def part(content: str | Array) -> str | Array:
            return "\n".join(content.split("\n")[rows]) if isinstance(content, str) else content[rows]

        columns = tuple(replace(column, content=part(column.content)) for column in self.columns)
        return replace(self, columns=columns, lines=self.lines[rows])

    def place(self, row: int, column: Column) -> str:
        return f"{self.row_word} {self.lines[row]}, column {shown(column.header)}"


def shown(text: str) -> str:
    """A piece of the file, quoted, short and printable, for a message."""
    text = text.strip()
    plain = "".join(c if c.isprintable() else " " for c in text[:60])
    return f'"{plain}{"…" if len(text) > 60 else ""}"'


def listed(word: str, lines: Sequence[int] | Array) -> str:
    """ "line 4", or "lines 4, 7–9" with the first few runs of consecutive lines."""
    numbers = np.unique(lines)
    breaks = np.flatnonzero(np.diff(numbers) != 1)
    runs = zip(numbers[np.r_[0, breaks + 1][:6]], numbers[np.r_[breaks, -1][:6]], strict=True)
    text = ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)
    return f"{word}{'s' if len(numbers) > 1 else ''} {text}{', …' if len(breaks) > 5 else ''}"


def check_size(path: Path, rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"the table is over the limit of {limit:,} {what}. Export only the part that is needed.", path
            )


def choose_sheet(names: Sequence[str], wanted: str | int | None, what: str, path: Path) -> int:
    """The index of the sheet, group or block that `sheet` names, or of the only one."""
    if not names:
        raise InputError(f"the file holds no {what} with data. Export it again.", path)
    if wanted is None and len(names) == 1:
        return 0
    if wanted is None:
        choices = ", ".join(map(shown, names[:12])) + (", …" if len(names) > 12 else "")
        by_name = shown(names[0])[1:-1] == names[0].strip() and names.count(names[0]) == 1
        raise InputError(
            f"the file holds {len(names)} {what}s ({choices}). Choose one by name or number: "
            f"add sheet = {shown(names[0]) if by_name else 1} to the file's entry.",
            path,
        )
    if isinstance(wanted, int):
        if 1 <= wanted <= len(names):
            return wanted - 1
        raise InputError(f"there is no {what} {wanted}. Give sheet a number from 1 to {len(names)}.", path)
    found = [i for i, name in enumerate(names) if name.strip().casefold() == wanted.strip().casefold()]
    if len(found) > 1:
        raise InputError(f"{len(found)} {what}s are named {shown(wanted)}. Give sheet a number.", path)
    if not found:
        raise InputError(f"there is no {what} {shown(wanted)}. {suggest(wanted, names)}", path)
    return found[0]


@contextmanager
def damaged_as(kind: str, path: Path) -> Iterator[None]:
    """Turn whatever a format's library raises on a bad file into an InputError."""
    try:
        with np.errstate(all="ignore"):
            yield
    except FlamradError:
        raise
    except Exception as error:
        raise InputError(
            f"this {kind} file is damaged, cut short or of a kind that is not supported "
            f"({shown(str(error) or type(error).__name__)}). Copy it again, or export it as CSV.",
            path,
        ) from None
