"""The drafted logbook: a row for each measurement, filled with what the files show."""

import csv
import io
import locale
import re
from collections.abc import Iterator

from flamrad.formats.csv_out import csv_encoded
from flamrad.run.draft.earlier import Keys
from flamrad.run.draft.file_roles import FileRoles, common_needs, lacking
from flamrad.run.draft.grouping import Group, is_clean, likely_material, likely_partner
from flamrad.run.draft.items import Holds, Item
from flamrad.run.keys.data_files import TableFormat
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.measurement_table import PLACES

Row = dict[str, str]

GUESSES = "# guessed"
FORMATS = {
    Holds.SCAN: "scan",
    Holds.SPECTRUM: "spectrum",
    Holds.TRAVERSE: "traverse",
    Holds.SPECIES: "species",
}
_UNITS = {"start": "min", "position": "cm", "pyrometer": "degC", "temperature": "degC"}
_FIRST = ("name", "scan", "start", "dark", "spectrum", "pyrometer", "intensity", "emissive_power", "traverse")
ALWAYS = ("gas_only", "material", "amount", "position", "exclude", "notes", GUESSES)


def _file(item: Item) -> str:
    """After "./" a spreadsheet takes no name for a formula or a number."""
    return item.label if re.match(r"\w.*\.[A-Za-z]", item.label) else f"./{item.label}"


def _cells(prefix: str, keys: Keys) -> Iterator[tuple[str, str]]:
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from _cells(f"{prefix}{key}.", value)
        else:
            yield f"{prefix}{key}", f"{value[0]} to {value[-1]}" if isinstance(value, list) else str(value)


def _layout(plan: FileRoles, item: Item, number: int) -> Row:
    """What this file needs and others of its kind do not, so that the run file cannot state it once."""
    name = FORMATS[item.kind]
    stated = plan.earlier.run.get(f"{name}_format", {})
    once = item.kind != Holds.SPECIES and common_needs(plan.found.of(item.kind)) is not None
    if item.kind == Holds.SCAN:
        needs = {} if once else lacking(item.needs, plan.inherited | stated)
        return {
            f"scan{number}.{key}" if "." in key or key == "sheet" else f"{key}{number}": v
            for key, v in _cells("", needs)
        }
    own = {key: value for key, value in stated.items() if key not in TableFormat.model_fields}
    return dict(_cells(f"{name}.", own | ({} if once else lacking(item.needs, stated))))


def _files(plan: FileRoles, files: Group) -> Row:
    row, scans = {}, files.of(Holds.SCAN)
    for number, scan in enumerate(scans, 1):
        row[f"scan{number}"] = _file(scan)
        if len(scans) > 1:
            row[f"start{number}"] = PLACEHOLDER
        if dark := plan.dark_of(scan):
            row["dark"] = _file(dark)
        row |= _layout(plan, scan, number)
    for item in files.of(Holds.SPECTRUM, Holds.TRAVERSE, Holds.SPECIES):
        row |= {FORMATS[item.kind]: _file(item)} | _layout(plan, item, 1)
    if files.of(Holds.SPECIES):
        row["species.basis"] = PLACEHOLDER
    for item in files.of(Holds.VELOCITY):
        row["thermocouple.velocity"] = _file(item)
    row |= {reading: _file(item) for item in files.of(Holds.LOG) for reading in item.roles}
    return row


def _readings(plan: FileRoles, files: Group, laden: bool) -> Row:
    row, spectral = {}, files.of(Holds.SCAN, Holds.SPECTRUM)
    if not spectral and not files.of(Holds.LOG):
        row[next((k for k in ("intensity", "emissive_power") if k in plan.earlier.used), "pyrometer")] = (
            PLACEHOLDER
        )
    if not files.of(Holds.TRAVERSE):  # a spectrum alone still gives its intensity
        row["temperature"] = (
            PLACEHOLDER if laden or not spectral or "temperature" in plan.earlier.used else ""
        )
    return row


def _varied(plan: FileRoles, files: Group, laden: bool) -> Row:
    """What changed from one measurement to the next in the earlier run."""
    prefixes = {
        "setup": "",
        "particles": "" if laden else None,
        "thermocouple": "thermocouple." if files.of(Holds.TRAVERSE) else None,
        "traverse_format": "traverse." if files.of(Holds.TRAVERSE) else None,
        "spectrum_format": "spectrum." if files.of(Holds.SPECTRUM) else None,
    }
    columns = [
        prefix + key
        for table, prefix in prefixes.items()
        if prefix is not None
        for key in plan.earlier.varied.get(table, ())
    ]
    columns = [column for column in columns if column in PLACES]
    if files.of(Holds.SCAN):
        columns += [
            key for key in plan.earlier.varied.get("scan_format", ()) if key not in TableFormat.model_fields
        ]
    return dict.fromkeys(columns, PLACEHOLDER)


def particle_cells(files: Group, clean: list[str]) -> Row:
    material = likely_material(files.name, clean) or PLACEHOLDER
    known = material.casefold() == "soot" or any("particle_loading" in item.roles for item in files.items)
    partner = likely_partner(files.name, clean) or PLACEHOLDER
    return {"gas_only": partner, "material": material, "amount": "" if known else PLACEHOLDER}


def _guesses(row: Row, files: Group, clean: list[str]) -> str:
    named = ["that the files belong together"] * (len(files.items) > 1 or "dark" in row)
    named += ["that the flame has no particles"] * (files.name in clean)
    named += [key for key in ("gas_only", "material") if row.get(key, PLACEHOLDER) != PLACEHOLDER]
    said = [f"GUESS from the file names: {', '.join(named)}."] * bool(named)
    return " ".join(
        said + ["GUESS from the numbers: the columns."] * any(".columns.signal" in key for key in row)
    )


def draft_rows(plan: FileRoles) -> list[Row]:
    clean, rows = [files.name for files in plan.groups if is_clean(files.name)], []
    for files in plan.groups:
        laden = files.name not in clean and bool(clean or "particles" in plan.earlier.used)
        row = {"name": files.name} | _varied(plan, files, laden) | _files(plan, files)
        row |= _readings(plan, files, laden) | (particle_cells(files, clean) if laden else {})
        rows.append(row | {GUESSES: _guesses(row, files, clean)})
    return rows


def _order(column: str) -> tuple[int, int, int]:
    """Each scan is followed by its start."""
    stem = column.rstrip("0123456789")
    if stem in ("scan", "start"):
        return 1, int(column[len(stem) :]), stem == "start"
    if column in _FIRST:
        return _FIRST.index(column), 0, 0
    return len(_FIRST) + (1 + ALWAYS.index(column) if column in ALWAYS else 0), 0, 0


def list_separator() -> str:
    """Where the decimal mark is a comma, a spreadsheet splits CSV at semicolons."""
    before = locale.setlocale(locale.LC_NUMERIC)
    try:
        locale.setlocale(locale.LC_NUMERIC, "")
        return ";" if locale.localeconv()["decimal_point"] == "," else ","
    except locale.Error:
        return ","
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)


def logbook_bytes(rows: list[Row], separator: str) -> bytes:
    columns = sorted(dict.fromkeys([*(column for row in rows for column in row), *ALWAYS]), key=_order)
    units = [_UNITS.get(column.rstrip("0123456789")) for column in columns]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow(
        f"{column} ({unit})" if unit else column for column, unit in zip(columns, units, strict=True)
    )
    writer.writerows([row.get(column, "") for column in columns] for row in rows)
    return csv_encoded(text.getvalue())
