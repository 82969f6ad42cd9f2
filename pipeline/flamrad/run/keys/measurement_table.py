"""A table of measurements, a row each, turned into the [[measurement]] blocks that it stands for."""

import difflib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.identity import relative_path
from flamrad.formats.named_files import named_file
from flamrad.formats.tables import Layout, Record, read_records, split_header
from flamrad.formats.tables.column_names import is_unit, same_unit
from flamrad.formats.tables.table import listed
from flamrad.run.keys import table_cells as cells
from flamrad.run.keys.data_files import ProfileFile, ScanFile, Section, SpectrumFile, TableFormat
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.pyrometer import LogFile
from flamrad.run.keys.run_file import Composition, Measurement, Particles, Setup, Thermocouple

Place = tuple[str, ...]

_FILES = {"traverse", "spectrum", "species", "file", "dark", "table", "air_transmittance", "calibration"}
_READINGS = ("pyrometer", "intensity", "emissive_power")
_VALUE_OR_FILE = {"velocity", "gas_bands", *_READINGS}
_TEXT = {"name", "gas_only", "material", "exclude", "backlit", "source", "gas"}
_PAIRS = {"band", "pyrometer_band", "window"}
_REMARKS = {"description", "note", "comment", "remark"}
# What any logbook has, and no result depends on.
_CLERICAL = {"operator", "technician", "initials", "signature", "signed", "date", "shift"}
_NEAR = 0.75  # likeness of a misspelt name: "gian" has this to "gain", and "operator" 0.63 to "temperature"
_ENTRIES: dict[str, type[Section]] = {
    "spectrum": SpectrumFile,
    "traverse": ProfileFile,
    "species": ProfileFile,
    **dict.fromkeys(_READINGS, LogFile),
}
_LAYOUT = re.compile(
    rf"(?:({'|'.join(_ENTRIES)})|scans?(\d{{0,9}}))"
    rf"\.((?:columns|units)\.\w+|{'|'.join(Layout.__dataclass_fields__)})"
)
_TABLES: dict[str, type[Section]] = {
    "particles": Particles,
    "setup": Setup,
    "thermocouple": Thermocouple,
    "composition": Composition,
}


def _own_keys(entry: type[Section]) -> list[str]:
    return [key for key in entry.model_fields if key not in (*TableFormat.model_fields, "file")]


SCAN_COLUMNS = _own_keys(ScanFile)
PLACES: dict[str, Place] = {
    **{key: ("setup", key) for key in Setup.model_fields},
    **{key: ("composition", key) for key in Composition.model_fields},
    **{key: ("particles", key) for key in (*Particles.model_fields, cells.AMOUNT)},
    **{key: (key,) for key in Measurement.model_fields if key not in (*_TABLES, "scans")},
    **{f"{table}.{key}": (table, key) for table, model in _TABLES.items() for key in model.model_fields},
    **{f"{entry}.{key}": (entry, key) for entry, model in _ENTRIES.items() for key in _own_keys(model)},
    "measurement": ("name",),
}


def layout_of(spec: TableFormat) -> Layout:
    return Layout(**{key: getattr(spec, key) for key in Layout.__dataclass_fields__})


def _names(written: object, header: str) -> bool:
    """The run file may name a column with its unit, as the table shows it, or without."""
    return header.casefold() in (str(written).strip().casefold(), split_header(str(written))[0].casefold())


def column_key(header: str, spec: LogbookFile) -> str:
    """The key that a column gives. It starts with # if the column is not read."""
    own = re.sub(r"[\s-]+", "_", header.strip().casefold())
    if mapped := next((key for key, name in spec.columns.items() if _names(name, header)), None):
        return mapped
    chooses_rows = any(_names(name, header) for name in spec.where) and not place_of(own)
    ignored = own in _CLERICAL or chooses_rows or any(_names(name, header) for name in spec.ignore)
    return f"#{own}" if ignored else own


def nearest_key(key: str) -> str | None:
    return next(iter(difflib.get_close_matches(key, [*PLACES, *SCAN_COLUMNS, "scan"], 1, _NEAR)), None)


def place_of(key: str) -> Place | None:
    """Where a column's cells go. A scan's place holds its number, which is "" for every scan."""
    if layout := _LAYOUT.fullmatch(key):
        entry, number, last = layout.groups()
        return (entry, last) if entry else ("scans", number and str(int(number)), last)
    stem = key.rstrip("0123456789")
    stem, number = stem.rstrip("_"), key[len(stem) :]
    number = number and str(int(number[:9]))
    if stem in ("scan", "scans"):
        return "scans", number or "1", "file"
    if key.removesuffix("s") in _REMARKS:
        return ("description",)
    return PLACES.get(key) or (("scans", number, stem) if stem in SCAN_COLUMNS else None)


def holds_file(key: str, cell: str) -> bool:
    return key in _FILES or (key in _VALUE_OR_FILE and cells.names_a_file(cell))


def cell_value(key: str, cell: str, unit: str | None) -> Any:
    """A cell as a run file would write it. `key` is the last step of its column's place."""
    if key in _TEXT or key.startswith("units.") or cell.startswith(PLACEHOLDER) or holds_file(key, cell):
        return cell
    if key.startswith("columns.") or key == "sheet":
        return cells.column_choice(cell)
    if key in ("diameters", "missing"):
        return [cells.with_unit(one.strip(), unit) for one in re.split("[;|]", cell)]
    return cells.limits(cell, unit) if key in _PAIRS else cells.with_unit(cell, unit)


@dataclass
class _Row:
    """One row's values, and the column that gave each."""

    folder: Path  # the run file's
    values: dict[Place, Any] = field(default_factory=dict)
    headers: dict[Place, str] = field(default_factory=dict)

    def _path(self, name: str, home: Path) -> str:
        """A logbook of many days lies above their folders, and names each day's files as they are there."""
        paths = [named_file(start, name) for start in (home, self.folder)]
        return relative_path(next(filter(os.path.isfile, paths), paths[0]), self.folder)

    def _set(self, place: Place, value: Any, header: str) -> None:
        if place in self.values and place[-1] == "file":
            raise InputError("two columns give the same scan. Name them scan1, scan2 and so on.")
        if self.values.get(place, value) != value:
            raise InputError(f'"{self.headers[place]}" gives another value for the same key. Keep one.')
        self.values[place], self.headers[place] = value, header

    def add(self, place: Place, header: str, cell: str, unit: str | None, home: Path) -> None:
        """`home` is the folder of the file that holds the cell."""
        marked = cell.startswith(PLACEHOLDER)
        if place == ("description",):
            self.values[place] = f"{self.values.get(place, '')} {cell}".strip()
        elif marked:
            self._set(place, cell, header)
        elif place[-1] == "file":
            whole = os.path.isfile(home / cell)  # noqa: PTH113 (Path's raises on a long name)
            names = [cell] if whole else re.split("[;|]", cell)
            for number, name in enumerate(filter(None, map(str.strip, names)), int(place[1])):
                self._set(("scans", str(number), "file"), self._path(name, home), header)
        elif holds_file(place[-1], cell):
            self._set(place, self._path(cell, home), header)
        else:
            value = cell_value(place[-1], cell, unit)
            self._set(
                ("particles", cells.amount_key(value)) if cells.AMOUNT in place else place, value, header
            )

    def _targets(self, place: Place) -> list[Place]:
        """The keys that a value sets: none, if it belongs to a file that the row does not name."""
        if place[0] != "scans":
            entry = self.values.get(place[:1])
            no_file = entry is None or (place[0] in _READINGS and not cells.names_a_file(entry))
            return [] if place[0] in _ENTRIES and place[1:] and no_file else [place]
        _, number, key = place
        scans = [at[1] for at in self.values if at[0] == "scans" and at[2] == "file"]
        if number:
            return [place] if number in scans else []
        if not scans and key in _own_keys(SpectrumFile) and ("spectrum", key) not in self.values:
            return self._targets(("spectrum", key))
        return [("scans", scan, key) for scan in scans if ("scans", scan, key) not in self.values]

    def idle(self) -> Iterator[tuple[str, str]]:
        """The columns whose cells set nothing, each with the reason."""
        for place, header in self.headers.items():
            if self._targets(place):
                continue
            if place[0] != "scans":
                yield header, f"the row names no {place[0]} file"
            elif place[1] or not any(at[-1] == "file" for at in self.values):
                yield header, f"the row names no scan{place[1]}"
            else:
                yield header, f"each scan of the row has its own {place[2]}"

    def block(self) -> dict[str, Any]:
        block: dict[str, Any] = {}
        for place, value in sorted(self.values.items(), key=lambda item: len(item[0])):
            for target in self._targets(place):
                *tables, key = ".".join(target).split(".")
                node = block
                for table in tables:
                    if isinstance(node.setdefault(table, {}), str):
                        node[table] = {"file": node[table]}
                    node = node[table]
                node[key] = value
        if "scans" in block:
            block["scans"] = [block["scans"][number] for number in sorted(block["scans"], key=int)]
        return block


def _unknown(header: str, key: str, spec: LogbookFile) -> str:
    hint = f' Did you mean "{near}"?' if (near := nearest_key(key)) else ""
    if key in spec.columns:
        return f'columns of measurement_table reads "{header}" as "{key}", which is no key.{hint} Correct it.'
    return (
        f'"{header}" is not a known column.{hint} In the run file\'s measurement_table, say what it holds, '
        f'as in columns = {{ {near or "loading"} = "{header}" }}, or pass it over with ignore = ["{header}"].'
    )


def _columns(
    records: list[Record], spec: LogbookFile, ignored: Problems
) -> dict[str, tuple[Place, str | None]]:
    """The place and unit of each column that is read."""
    units, faults, columns = records[0].units, Problems(), {}
    keys = {header: column_key(header, spec) for record in records for header in record.cells}
    given = {place_of(key): unit for key, unit in spec.units.items()}
    for header, key in keys.items():
        if place := place_of(key):
            every_scan = ("scans", "", place[-1]) if place[0] == "scans" else None
            written, stated = units.get(header), given.get(place) or given.get(every_scan or place)
            columns[header] = place, stated or written
            if stated and written and is_unit(written) and not same_unit(stated, written):
                message = f'"{header}" is read in "{stated}", as units says, and not in "{written}".'
                ignored.add(f"{message} Remove the one that is wrong.", spec.file, "header")
            # "scan(s)" is a plural, and no unit.
            if place[-1] in _FILES and (unit := stated or written) and unit != "s" and is_unit(unit):
                message = f'"{unit}" has no effect on the files under "{header}". State it in their headers.'
                ignored.add(message, spec.file, "header")
        elif not key.startswith("#"):
            faults.add(_unknown(header, key, spec), spec.file, "header")
    unmatched = [f"columns.{key}" for key in spec.columns if key not in keys.values()]
    for key in unmatched + [f"units.{key}" for key in spec.units if not place_of(key)]:
        message = f"{key} of measurement_table fits no filled column, and has no effect."
        ignored.add(f"{message} Correct or remove it.", spec.file, "header")
    faults.raise_any()
    return columns


def row_name(record: Record, spec: LogbookFile) -> str:
    return next(
        (cell for at, cell in record.cells.items() if place_of(column_key(at, spec)) == ("name",)), ""
    )


def chosen_records(spec: LogbookFile) -> list[Record]:
    """The rows that `where` and `skip` let through."""
    records = [r for r in read_records(spec.file, layout_of(spec)) if row_name(r, spec) not in spec.skip]
    if not records:
        raise InputError("skip in measurement_table leaves none of its rows. Take one off it.", spec.file)
    for name, wanted in spec.where.items():
        found = [next((cell for at, cell in r.cells.items() if _names(name, at)), "") for r in records]
        records = [r for r, cell in zip(records, found, strict=True) if cell.casefold() == wanted.casefold()]
        if not records:
            known = list(dict.fromkeys(filter(None, found)))
            hint = suggest(wanted, known) if known else "The table has no such column."
            raise InputError(f'no row has "{wanted}" under "{name}", as where asks. {hint}', spec.file)
    return records


def _own_cells(spec: LogbookFile, names: list[str]) -> dict[str, dict[Place, tuple[str, str]]]:
    """What the run file adds to each row: the key and the cell, by place."""
    faults, found = Problems(), dict[str, dict[Place, tuple[str, str]]]()
    for name, own in spec.cells.items():
        if name not in names:
            message = f'has no row "{name}", for which the run file has cells. {suggest(name, names)}'
            faults.add(message, spec.file, f"measurement_table.cells.{name}")
        for key, cell in own.items():
            if place := place_of(key):
                found.setdefault(name, {})[place] = key, str(cell)
            else:
                message = f'"{key}" is not a known column. {suggest(key, PLACES)}'
                faults.add(message, spec.file, f"measurement_table.cells.{name}")
    faults.raise_any()
    return found


def read_measurements(
    spec: LogbookFile, folder: Path, problems: Problems, ignored: Problems
) -> list[tuple[int, dict[str, Any]]]:
    """Each row's line and block. Paths are made relative to `folder`, the run file's.

    What the table states to no effect goes to `ignored`.
    """
    records = chosen_records(spec)
    columns = _columns(records, spec, ignored)
    names = [row_name(record, spec) for record in records]
    added, rows = _own_cells(spec, names), []
    remarks: dict[tuple[str, str], list[int]] = {}  # the lines, by header and message
    for name, record in zip(names, records, strict=True):
        row, before, own = _Row(folder), len(problems.found), added.get(name, {})
        for header, cell in record.cells.items():
            if header in columns and columns[header][0] not in own:
                place, unit = columns[header]
                with problems.gather(spec.file, f"line {record.line}, {header}"):
                    row.add(place, header, cell, unit, spec.file.parent)
                if doubt := cells.doubt_of(cell, unit):
                    remarks.setdefault((header, doubt), []).append(record.line)
        for place, (key, cell) in own.items():
            with problems.gather(spec.file, f"line {record.line}, {key}"):
                if cell:
                    row.add(place, key, cell, None, folder)
        if len(problems.found) == before:
            rows.append((record.line, row.block()))
            for header, reason in row.idle():
                message = f"has no effect, because {reason}. Empty the cell, or complete the row."
                remarks.setdefault((header, message), []).append(record.line)
    for (header, message), lines in remarks.items():
        ignored.add(message, spec.file, f"{listed('line', lines)}, {header}")
    return rows
