"""A logbook in CSV that is changed in place. Lines that are not touched stay as they are, to the byte."""

import codecs
import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.csv_out import inert
from flamrad.formats.tables import Layout, read_grid, split_header

_SIGNED_VALUE = re.compile(r"[-+]\d[\w\s.,;±/^%°+-]*")


@dataclass
class CsvLine:
    cells: list[str]
    number: int = 0  # in the file, from 1
    written: str | None = None  # until it is changed


class CsvDocument:
    """A ValueError says that the file is not one that can be written back as it was."""

    def __init__(self, path: Path, layout: Layout) -> None:
        data = path.read_bytes()
        text, self._marked = data.decode("utf-8-sig"), data.startswith(codecs.BOM_UTF8)
        lines = list(io.StringIO(text, newline=""))
        self._end = "\r\n" if "\r\n" in text else "\n"
        self.lines: list[CsvLine] = []
        try:
            self._separator = read_grid(path, layout).separator
            reader, start = (
                csv.reader(lines, delimiter=self._separator, skipinitialspace=True, strict=True),
                0,
            )
            for cells in reader:
                written = "".join(lines[start : reader.line_num])
                self.lines.append(CsvLine([cell.strip() for cell in cells], start + 1, written))
                start = reader.line_num
        except (csv.Error, InputError) as error:
            raise ValueError(error) from None
        named = [line for line in self.lines if {"name", "measurement"} & set(map(str.casefold, line.cells))]
        if not named or "\0" in text:
            raise ValueError("no column of names")
        self.header = named[0]

    @property
    def rows(self) -> list[CsvLine]:
        """Without comments, empty lines and plain text below the table."""
        below = [line for line in self.lines[self._index(self.header) + 1 :] if any(line.cells)]
        least = min(2, len(self.header.cells))
        return [r for r in below if any(r.cells[1:]) or (len(r.cells) >= least and r.cells[0][:1] != "#")]

    def _index(self, line: CsvLine) -> int:
        return next(index for index, own in enumerate(self.lines) if own is line)

    def put(self, line: CsvLine, column: int, text: str) -> None:
        line.cells += [""] * (len(self.header.cells) - len(line.cells))
        line.cells[column], line.written = text if _SIGNED_VALUE.fullmatch(text) else inert(text), None

    def set_unit(self, column: int, unit: str) -> None:
        name = split_header(self.header.cells[column])[0]
        self.put(self.header, column, f"{name} ({unit})" if unit else name)

    def add_column(self, name: str) -> int:
        rows = self.rows
        self.header.cells.append("")
        for line in (self.header, *rows):
            self.put(line, len(self.header.cells) - 1, name if line is self.header else "")
        return len(self.header.cells) - 1

    def add_row(self) -> CsvLine:
        line = CsvLine([""] * len(self.header.cells))
        self.lines.insert(self._index([self.header, *self.rows][-1]) + 1, line)
        return line

    def remove(self, line: CsvLine) -> None:
        del self.lines[self._index(line)]

    def content(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, delimiter=self._separator, lineterminator=self._end)
        for line in self.lines:
            if line.written is None:
                writer.writerow(line.cells)
            else:
                text.write(line.written + self._end * (not line.written.endswith(("\r", "\n"))))
        whole = text.getvalue()
        return whole.encode("utf-8-sig" if self._marked or not whole.isascii() else "utf-8")
