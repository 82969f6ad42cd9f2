"""Limits on a workbook, in which a few bytes can stand for millions of cells."""

import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from flamrad.errors import InputError
from flamrad.formats.text import MAX_BYTES

MOST_CELLS = 10_000_000  # empty ones too; Excel's longest sheet with eight columns
MOST_COPIES = 500_000  # filled cells and spaces that a file only declares, by a count or by a merge
MOST_TAGS = 20_000_000  # of its XML, so that the tree fits in memory
MOST_PACKING = 100  # a sheet of readings packs by 5 to 20 times
_ALWAYS_UNPACKED = 4_000_000  # bytes, however well they pack
_ROW_COST = 8  # in cells: an empty row takes about as long to read as these

Row = TypeVar("Row", bound=Sequence[object])


def _over(path: Path, what: str) -> InputError:
    return InputError(f"the workbook {what}. Save only the table that is needed, as CSV.", path)


def open_archive(data: bytes, path: Path) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(member.file_size for member in archive.infolist())
    if size > MAX_BYTES:
        raise _over(path, f"unpacks to over the limit of {MAX_BYTES / 1e6:.0f} MB")
    if size > max(MOST_PACKING * len(data), _ALWAYS_UNPACKED):
        raise _over(path, f"unpacks to over the limit of {MOST_PACKING} times its size")
    tags = 0
    for name in archive.namelist():
        if name.endswith((".xml", ".rels")):
            xml = archive.read(name)
            if (tags := tags + xml.count(b"<")) > MOST_TAGS:
                raise _over(path, f"is over the limit of {MOST_TAGS:,} XML tags")
            if b"<!ENTITY" in xml:  # a few of these expand to gigabytes
                raise _over(path, "defines XML entities, as no spreadsheet program does")
    return archive


@dataclass
class Tally:
    """How much of one workbook has been gone through."""

    path: Path
    cells: int = 0
    copies: int = 0
    characters: int = 0

    def add(self, rows: int = 0, cells: int = 0, copies: int = 0, characters: int = 0) -> None:
        self.cells += max(cells, rows * _ROW_COST)
        self.copies += copies
        self.characters += characters
        if self.copies > MOST_COPIES:
            raise _over(self.path, f"is over the limit of {MOST_COPIES:,} repeated cells or spaces")
        if self.cells > MOST_CELLS:
            rows = MOST_CELLS // _ROW_COST
            raise _over(
                self.path, f"is over the limit of {MOST_CELLS:,} cells or {rows:,} rows, with the empty ones"
            )
        if self.characters > MAX_BYTES:
            raise _over(self.path, f"is over the limit of {MAX_BYTES:,} characters")

    def counted(self, rows: Iterable[Row]) -> Iterator[Row]:
        for row in rows:
            self.add(rows=1, cells=len(row))
            yield row
