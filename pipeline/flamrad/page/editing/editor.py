"""One run, open for a change: its keys and its measurements, read and set alike."""

import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

from flamrad.errors import InputError
from flamrad.page.editing.accepted import accepted_at, as_text, as_value, declaration
from flamrad.page.editing.key_files import KeyFiles, is_mark
from flamrad.page.editing.measurement_rows import BLOCKS, TABLE, MeasurementRows
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.keys import table_cells
from flamrad.run.keys.measurement_table import place_of

CALIBRATION_KEY = Spot(RUN, ("calibration",))
MATERIALS = Spot(RUN, ("materials",))


@dataclass(frozen=True)
class FileUse:
    """A place that names a file."""

    spot: Spot
    path: Path


def tidy(path: Path) -> Path:
    return Path(os.path.normpath(path))


def file_state(path: Path) -> tuple[int, ...]:
    """What tells, without reading it, that a file has been written. Empty if it is not there."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ()
    return max(status.st_mtime_ns, status.st_ctime_ns), status.st_size


class Editor:
    def __init__(self, run_file: Path) -> None:
        self.files = KeyFiles(run_file)
        self.log = MeasurementRows(self.files)
        self.folder = run_file.parent

    @property
    def calibrations(self) -> list[str]:
        """The run's own, and then those that single scans name."""
        own = (
            cell for row in self.log.rows for key, cell in row.cells.items() if key.startswith("calibration")
        )
        named = dict.fromkeys([as_text(self.files.get(CALIBRATION_KEY)), *own])
        paths = {
            name: self.files.path(name) for name in named if name.lower().endswith(".toml") and name != RUN
        }
        return [name for name, path in paths.items() if file_state(path) or path in self.files.changed]

    @property
    def version(self) -> str:
        table = [self.log.spec.file] if self.log.spec else []
        return self.files.version([*map(self.files.path, (RUN, *self.calibrations)), *table])

    def stated(self) -> Iterator[tuple[Spot, str]]:
        """Every value that the run's files hold."""
        yield from ((spot, as_text(value)) for spot, value in self.files.leaves(RUN))
        for number, row in enumerate(self.log.rows):
            yield from ((Spot(number, (key,)), cell) for key, cell in row.cells.items())
        for label in self.calibrations:
            yield from ((spot, as_text(value)) for spot, value in self.files.leaves(label))

    def marks(self) -> list[Spot]:
        """The keys that a draft has left open. Several marks in one list are one question."""
        return list(dict.fromkeys(spot.whole for spot, text in self.stated() if is_mark(text)))

    def guesses(self) -> dict[Spot, str]:
        beside = (item for label in (RUN, *self.calibrations) for item in self.files.guesses(label).items())
        of_keys = {spot: why for spot, why in beside if spot.path[:1] not in (TABLE.path, BLOCKS.path)}
        return of_keys | {Spot(n): why for n, row in enumerate(self.log.rows) if (why := self.log.guess(row))}

    def paths_in(self, spot: Spot, text: str) -> list[Path]:
        """The files that this text could name at this spot."""
        takes = accepted_at(spot)
        if not takes.is_file or not text or is_mark(text) or text in takes.choices or "\0" in text:
            return []
        if isinstance(spot.home, str):
            return [tidy(self.files.path(spot.home).parent / text.replace("\\", "/"))]
        row = self.log.rows[spot.home]
        whole = os.path.isfile(self.log.file(row, text))  # noqa: PTH113
        return [
            tidy(self.log.file(row, name.strip())) for name in ([text] if whole else re.split("[;|]", text))
        ]

    def uses(self) -> list[FileUse]:
        named = ((s, t) for s, t in self.stated() if table_cells.names_a_file(t) or not accepted_at(s).kinds)
        return [FileUse(spot, path) for spot, text in named for path in self.paths_in(spot, text)]

    def stamp(self) -> str:
        """It changes whenever anything that a reduction reads does."""
        return hashlib.sha256(
            repr([self.version, *(file_state(u.path) for u in self.uses())]).encode()
        ).hexdigest()[:16]

    def text(self, spot: Spot) -> str:
        """With the unit of its column, if it is a cell."""
        if isinstance(spot.home, str):
            return as_text(self.files.get(spot))
        row = self.log.rows[spot.home]
        try:
            return table_cells.with_unit(row.cells.get(spot.key, ""), self.log.unit(row, spot.key))
        except InputError:
            return row.cells[spot.key]

    def entry(self, spot: Spot) -> dict[str, Any]:
        """The keys that say how the file at this spot is read, or a table of such defaults."""
        if isinstance(spot.home, str):
            return {key: value for key, value in self.files.table(spot).items() if key != "file"}
        found: dict[str, Any] = {}
        own = place_of(spot.key) or ()
        entries = [("scans", ""), own[:2]] if own[0] == "scans" else [own]
        for entry, key in product(entries, self.log.rows[spot.home].cells):
            place = place_of(key) or ()
            if place[:-1] == entry and place[-1] != "file":
                *table, last = steps = place[-1].split(".")
                holder = found.setdefault(table[0], {}) if table else found
                holder[last] = as_value(
                    Spot(RUN, ("scan_format", *steps)), self.text(Spot(spot.home, (key,)))
                )
        return found

    def check_home(self, spot: Spot) -> None:
        if spot.home not in (RUN, *self.calibrations, *range(len(self.log.rows))):
            raise InputError("this run has no such file or row. Reload the page.")

    def put(self, spot: Spot, text: str) -> None:
        """Empty text removes the key. A value that the user has set is no guess."""
        self.check_home(spot)
        text = text.strip()
        if isinstance(spot.home, int):
            self.log.put(spot.home, spot.key, text)
            return
        if text and not declaration(spot):
            raise InputError(f'"{spot.key}" is not a key here. Empty it to remove it.')
        self.files.confirm(spot)
        self.files.put(spot, as_value(spot, text) if text else None)

    def confirm(self, spot: Spot) -> None:
        self.check_home(spot)
        if isinstance(spot.home, int):
            self.log.set_guess(spot.home, "")
        else:
            self.files.confirm(spot)
