"""A run's measurements as rows of cells, whether they are written as blocks or in a table.

A logbook that flamrad's own names head is changed in place. A laboratory's own is never written: what is
typed over it goes to `cells` in the run file.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from flamrad.errors import InputError
from flamrad.formats.tables import split_header
from flamrad.page.editing.accepted import as_text, as_value, block_path
from flamrad.page.editing.csv_document import CsvDocument, CsvLine
from flamrad.page.editing.key_files import KeyFiles, is_mark
from flamrad.page.editing.spots import RUN, Spot, key_at, plain_key
from flamrad.run.draft.logbook import GUESSES
from flamrad.run.keys import table_cells
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.measurement_table import chosen_records, column_key, layout_of, place_of
from flamrad.run.keys.run_file import AMOUNTS

TABLE = Spot(RUN, ("measurement_table",))
BLOCKS = Spot(RUN, ("measurement",))
NAMING = ("gas_only", "backlit", "source")  # the columns that hold another row's name


@dataclass
class MeasurementRow:
    cells: dict[str, str] = field(default_factory=dict)
    block: int | None = None
    line: int = 0  # in the table
    written: CsvLine | None = None  # if the table is changed in place
    cells_guessed: str = ""  # as the table's own column says
    amended: set[str] = field(default_factory=set)  # the cells that the run file lays over the table

    @property
    def name(self) -> str:
        return self.cells.get("name", "")


def _flattened(node: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(node, dict) and path[-1:] != ("gas",):
        for key, child in node.items():
            yield from _flattened(child, path if key == "file" else (*path, key))
    else:
        yield path, node


def _block_cells(block: dict[str, Any]) -> dict[str, str]:
    found: dict[str, Any] = {}
    for key, value in block.items():
        if key != "scans":
            found |= {".".join(path): leaf for path, leaf in _flattened(value, (key,))}
            continue
        for number, scan in enumerate(value if isinstance(value, list) else [value], 1):
            for path, leaf in _flattened(scan):
                found[key_at(("scans", str(number), ".".join(path) or "file"))] = leaf
    return {own: as_text(leaf) for key, leaf in found.items() if (own := plain_key(key))}


class MeasurementRows:
    def __init__(self, files: KeyFiles) -> None:
        self._files = files
        self.rows: list[MeasurementRow] = []
        self.headers: dict[str, str] = {}  # by key: the table's own names
        self.units: dict[str, str] = {}
        self.spec: LogbookFile | None = None
        self.sheet: CsvDocument | None = None
        self._positions: dict[str, int] = {}
        self.read_blocks()
        with suppress(ValidationError, InputError):  # the run's problems say what is wrong
            entry = files.get(TABLE)
            raw = {"file": entry} if isinstance(entry, str) else entry
            self.spec = spec = LogbookFile.model_validate(raw, context={"folder": files.folder})
            files.content(spec.file)
            if spec.file.parent == files.folder and not (
                spec.columns or spec.where or spec.cells or spec.skip
            ):
                with suppress(ValueError):
                    self.sheet = CsvDocument(spec.file, layout_of(spec))
            self._read_sheet(self.sheet, spec) if self.sheet else self._read_records(spec)
            self.units |= {own: unit for key, unit in spec.units.items() if (own := plain_key(key))}

    def read_blocks(self) -> None:
        blocks = self._files.get(BLOCKS)
        own = [b if isinstance(b, dict) else {} for b in blocks] if isinstance(blocks, list) else []
        rest = [row for row in self.rows if row.block is None]
        self.rows = [MeasurementRow(_block_cells(block), number) for number, block in enumerate(own)] + rest

    def _column(self, name: str, unit: str | None, spec: LogbookFile) -> str | None:
        key = plain_key(column_key(name, spec))
        if key and self.headers.setdefault(key, name) == name:
            self.units |= {key: unit} if unit else {}
            return key
        return None

    def _read_sheet(self, sheet: CsvDocument, spec: LogbookFile) -> None:
        for position, header in enumerate(sheet.header.cells):
            if key := GUESSES if header == GUESSES else self._column(*split_header(header), spec):
                self._positions[key] = position
        for line in sheet.rows:
            cells = {key: "".join(line.cells[at : at + 1]) for key, at in self._positions.items()}
            guess = cells.pop(GUESSES, "")
            self.rows.append(
                MeasurementRow({k: v for k, v in cells.items() if v}, None, line.number, line, guess)
            )

    def _read_records(self, spec: LogbookFile) -> None:
        for record in chosen_records(spec):
            keys = {name: self._column(name, record.units.get(name), spec) for name in record.cells}
            row = MeasurementRow(
                {key: record.cells[name] for name, key in keys.items() if key}, line=record.line
            )
            own = {plain_key(key) or key: str(cell) for key, cell in spec.cells.get(row.name, {}).items()}
            row.cells, row.amended = {key: cell for key, cell in (row.cells | own).items() if cell}, set(own)
            self.rows.append(row)

    @property
    def names(self) -> list[str]:
        return [row.name for row in self.rows]

    def has(self, *keys: str) -> bool:
        return any(key in row.cells for row in self.rows for key in keys)

    @property
    def has_scans(self) -> bool:
        return any(key[:4] == "scan" and key[4:].isdecimal() for row in self.rows for key in row.cells)

    def unit(self, row: MeasurementRow, key: str) -> str | None:
        return self.units.get(key) if row.block is None and key not in row.amended else None

    def file(self, row: MeasurementRow, name: str) -> Path:
        homes = [self.spec.file.parent] if self.spec and row.block is None else []
        paths = [home / name.replace("\\", "/") for home in (*homes, self._files.folder)]
        with suppress(OSError):
            return next(filter(Path.is_file, paths), paths[-1])
        return paths[-1]

    def _save_sheet(self) -> None:
        assert self.spec and self.sheet
        self._files.changed[self.spec.file] = self.sheet.content()

    def _put_in_block(self, row: MeasurementRow, key: str, text: str) -> None:
        block, place = BLOCKS.below(row.block or 0), place_of(key) or ()
        if key == table_cells.AMOUNT or key in AMOUNTS:
            stated = next((amount for amount in AMOUNTS if amount in row.cells), "loading")
            with suppress(InputError):
                stated = table_cells.amount_key(text)
            key = stated if key == table_cells.AMOUNT else key
            for other in {*AMOUNTS} & {*row.cells} - {key} if text else ():
                self._files.put(block.below(*block_path(other)), None)
        keys = [key]
        if place[0] == "scans":
            if isinstance(scans := self._files.get(block.below("scans")), str | dict):
                self._files.put(block.below("scans"), [scans])
            count = len(self._files.get(block.below("scans")) or ())
            if text and place[2] != "file" and int(place[1] or 1) > count:
                raise InputError(f'"{row.name}" has no scan {place[1]} yet. Choose its file first.')
            keys = [key] if place[1] else [key_at(("scans", str(n + 1), place[2])) for n in range(count)]
        for own in keys:
            spot = block.below(*block_path(own))
            self._files.put(spot, as_value(spot, text) if text else None)
        self.read_blocks()

    def _amend(self, row: MeasurementRow, key: str, text: str) -> None:
        if key == "name":
            raise InputError("the names are those of the laboratory's logbook. Change them there.")
        text = text if is_mark(text) else table_cells.with_unit(text, self.units.get(key))
        self._files.put(TABLE.below("cells", row.name, key), text or ("" if key in self.headers else None))
        row.cells[key] = text
        row.amended.add(key)

    def put(self, number: int, key: str, text: str, renaming: bool = True) -> None:
        """If `renaming`, the cells that name this row follow a change of its name."""
        row, text = self.rows[number], " ".join(text.split())
        if plain_key(key) != key:
            raise InputError(f'a logbook has no column "{key}".')
        if text == row.cells.get(key, "") and key != table_cells.AMOUNT:
            return
        if key == "name" and not text:
            raise InputError("a measurement needs a name. To take it out, remove its row.")
        old = row.name
        if row.block is not None:
            self._put_in_block(row, key, text)
        elif self.sheet and row.written:
            if key not in self._positions:
                self._positions[key], self.headers[key] = self.sheet.add_column(key), key
            self.sheet.put(row.written, self._positions[key], text)
            row.cells[key] = row.written.cells[self._positions[key]]
            self._save_sheet()
        else:
            self._amend(row, key, text)
        if not text:
            row.cells.pop(key, None)
        if renaming and key == "name" and old and old not in self.names:
            for other, naming in (
                (n, k) for n, r in enumerate(self.rows) for k in NAMING if r.cells.get(k) == old
            ):
                self.put(other, naming, text)

    def restore(self, number: int, key: str) -> None:
        """Let the laboratory's own cell hold again."""
        self._files.put(TABLE.below("cells", self.rows[number].name, key), None)

    def set_unit(self, key: str, unit: str) -> None:
        """Of the numbers in this column that have none of their own."""
        for number, row in enumerate(self.rows):
            if key in row.cells and (row.block is not None or key in row.amended):
                self.put(number, key, table_cells.with_unit(row.cells[key], unit))
        if self.sheet and self.spec and key not in self.spec.units:
            if key not in self._positions:
                self._positions[key] = self.sheet.add_column(key)
            self.sheet.set_unit(self._positions[key], unit)
            self._save_sheet()
        elif key in self.headers:
            self._files.put(TABLE.below("units", key), unit or None)

    def _in_run_file(self, row: MeasurementRow) -> Spot:
        return TABLE.below("cells", row.name) if row.block is None else BLOCKS.below(row.block)

    def guess(self, row: MeasurementRow) -> str:
        """What was guessed of it, and is not confirmed."""
        return row.cells_guessed or self._files.guesses(RUN).get(self._in_run_file(row), "")

    def set_guess(self, number: int, guess: str) -> None:
        """An empty one confirms the row."""
        row = self.rows[number]
        if self.sheet and row.written:
            if guess and GUESSES not in self._positions:
                self._positions[GUESSES] = self.sheet.add_column(GUESSES)
            if guess != row.cells_guessed:
                self.sheet.put(row.written, self._positions[GUESSES], guess)
                self._save_sheet()
        elif guess:
            self._files.comment(self._in_run_file(row), guess)
        else:
            self._files.confirm(self._in_run_file(row))

    def add(self, name: str = "") -> int:
        """The new row's number. Rows of a table that follow a new block move down by one."""
        free = (f"flame {n}" for n in range(len(self.rows) + 1, 2 * len(self.rows) + 2))
        name = name or next(own for own in free if own not in self.names)
        if self.sheet:
            self.rows.append(MeasurementRow(written=self.sheet.add_row()))
            self.put(len(self.rows) - 1, "name", name)
            return len(self.rows) - 1
        number = sum(row.block is not None for row in self.rows)
        self._files.put(BLOCKS.below(number), {"name": name})
        self.read_blocks()
        return number

    def remove(self, number: int) -> None:
        row = self.rows.pop(number)
        if row.block is not None:
            self._files.put(BLOCKS.below(row.block), None)
            self.read_blocks()
        elif self.sheet and row.written:
            self.sheet.remove(row.written)
            self._save_sheet()
        else:
            self._files.put(TABLE.below("cells", row.name), None)
            self._files.put(TABLE.below("skip"), [*(self._files.get(TABLE.below("skip")) or []), row.name])
