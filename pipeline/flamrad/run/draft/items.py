"""Tell what one file holds, by its columns and its name, and what its entry must still state."""

import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import (
    SCAN_ROLES,
    SPECTRUM_ROLES,
    TRANSMITTANCE_ROLES,
    TRAVERSE_ROLES,
    Columns,
    Layout,
    column_numbers,
    read_columns,
    read_records,
    read_table,
)
from flamrad.formats.tables.remedies import likely_axis
from flamrad.formats.text import read_bytes
from flamrad.numerics.arrays import Array
from flamrad.run.data.traverses import GASES
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.units import kinds
from flamrad.units.kinds import measures
from flamrad.units.spectral import spectral_unit


class Holds(StrEnum):
    SCAN = "scans"
    SPECTRUM = "spectra"
    LOG = "logged readings"
    TRAVERSE = "traverses"
    SPECIES = "gas analyses"
    VELOCITY = "velocities"
    BLACKBODY = "blackbodies"
    LAMP = "lamps"
    RADIANCE = "tables of radiance"
    FILM = "films"
    DARK = "darks"
    AIR = "transmittances"
    LOGBOOK = "logbooks"


_SHORTEST_SCAN = 40  # rows, for a table whose columns have no known names
_LONGEST_CERTIFICATE = 100  # rows
_WORKBOOKS = (b"PK", b"\xd0\xcf")
_AXES = ("wavelength", "wavenumber", "drum", "time", "distance")
_PLAIN = {"drum", "transmittance", "soot", *GASES}  # roles that need no unit
_BY_NAME = {
    Holds.DARK: r"dark|background|shutter|(?<![a-z])(zero|bg|bkg)(?![a-z])",
    Holds.FILM: r"poly ?s|(?<![a-z])(film|ps)(?![a-z])",
    Holds.BLACKBODY: r"black.?body|(?<![a-z])bb|(?<=[a-z]{3})bb(?![a-z])",
    Holds.LAMP: r"(?<![a-z])lamp",
    Holds.AIR: r"transmitt|atmo.*trans",
}
_CERTIFICATE = r"(?<![a-z])lamp|certif"
_TRAVERSE = r"traverse|thermocouple|(?<![a-z])(tc|temperatures?)(?![a-z])"
_UNKNOWN = "its columns are not those of a scan, a spectrum or a traverse."


@dataclass(frozen=True)
class Item:
    label: str  # the path from the folder
    kind: Holds
    roles: frozenset[str] = frozenset()
    needs: dict[str, Any] = field(default_factory=dict)  # keys for its entry, as guesses or marks
    exposed: bool = False  # its header states the exposure
    swing: float = 0.0  # the range of a scan's signal
    choices: str = ""  # what the reader says of a file with several sheets or blocks
    noise: float = 0.0  # the usual step from one reading to the next


def _is_logbook(path: Path) -> bool:
    with suppress(InputError):
        data = read_bytes(path)
        text = data.replace(b"\0", b"").lower()  # in UTF-16 too
        if not (data.startswith(_WORKBOOKS) or b"name" in text or b"measurement" in text):
            return False  # much sooner than by reading a scan's rows as text
        headers = {header for record in read_records(path)[:50] for header in record.cells}
        names = {header.casefold().rstrip("0123456789_ ") for header in headers}
        sources = {"scan", "scans", "spectrum", "pyrometer", "traverse", "temperature", "emissive_power"}
        return bool(names & {"name", "measurement"} and names & {*sources, "intensity"})
    return False


def _unit_marks(units: dict[str, str | None]) -> dict[str, Any]:
    unknown = {role: PLACEHOLDER for role, unit in units.items() if unit is None and role not in _PLAIN}
    return {"units": unknown} if unknown else {}


def _table(label: str, kind: Holds, found: Columns) -> Item:
    units = {role: series.unit for role, series in found.series.items()}
    return Item(label, kind, frozenset(units), _unit_marks(units))


def _guessed_columns(scan: Columns) -> tuple[dict[str, Any], dict[str, str | None], Array]:
    """For unknown headers: each role's columns, its unit, and the first signal."""
    table, columns = scan.table, scan.table.columns
    if scan.lines.size < _SHORTEST_SCAN or len(columns) < 2 or len(scan.series) == len(columns):
        raise InputError(_UNKNOWN)
    axis = next((role for role in _AXES if role in scan.series), None)
    at = scan.headers.index(scan.series[axis].header) if axis else 0
    unit = scan.series[axis].unit if axis else columns[at].unit
    if axis is None:
        if "position" in scan.headers[at].casefold():
            raise InputError("it is a profile, but none of its columns is called a temperature or a gas.")
        x = column_numbers(table, columns[at], None).values
        steps = np.diff(x := x[np.isfinite(x)])
        if steps.size < 2 or max(np.mean(steps > 0), np.mean(steps < 0)) < 0.9:
            raise InputError(_UNKNOWN)
        by_unit = {"wavelength": kinds.WAVELENGTH, "wavenumber": kinds.WAVENUMBER, "time": kinds.TIME}
        likely = "wavelength" if table.exposure else likely_axis(x)
        axis = next((role for role in by_unit if measures(unit or "", by_unit[role])), likely)
    rest = {number: column for number, column in enumerate(columns, 1) if number != at + 1}
    first = next(iter(rest.values()))
    if first.unit and not any(measures(first.unit, kind) for kind in (*kinds.SIGNALS, kinds.LENGTH)):
        raise InputError(_UNKNOWN)
    # Columns with no names are frames. Among named ones, such as the channels of a logger, the user chooses.
    named = any(re.sub(r"(?i)frame|scan|repeat|[\d\W_]", "", column.name) for column in rest.values())
    signal = next(iter(rest)) if len(rest) == 1 else PLACEHOLDER if named else list(rest)
    units = {axis: unit, "signal": None if signal == PLACEHOLDER else first.unit}
    return {axis: at + 1, "signal": signal}, units, column_numbers(table, first, None).values


def _scan(label: str, kind: Holds, scan: Columns) -> Item:
    needs: dict[str, Any] = {}
    role = next((role for role in ("signal", "deflection") if role in scan.series), None)
    if role and scan.series.keys() & _AXES:
        units, signal = {role: s.unit for role, s in scan.series.items()}, scan.series[role].values[:, 0]
    else:
        needs["columns"], units, signal = _guessed_columns(scan)
    needs |= _unit_marks(units)
    if "distance" in units:
        needs["chart_speed"] = PLACEHOLDER
    if "deflection" in units or measures(units["signal"] or "", kinds.LENGTH):
        needs["full_scale"] = PLACEHOLDER
        if units.get("deflection") != "%":
            needs["chart_width"] = PLACEHOLDER
    if scan.table.brightest is not None:
        needs["rows"] = PLACEHOLDER
    signal = signal[np.isfinite(signal)]
    if signal.size < 3:
        raise InputError("it holds fewer than three readings.")
    swing, noise = np.ptp(np.percentile(signal, [1, 99])), np.median(np.abs(np.diff(signal)))
    exposed = scan.table.exposure is not None
    return Item(label, kind, frozenset(units), needs, exposed, float(swing), noise=float(noise))


def _kind_by_name(label: str) -> Holds:
    """The file's own name goes before its folder's."""
    for name in (Path(label).name.casefold(), label.casefold()):
        for kind, pattern in _BY_NAME.items():
            if re.search(pattern, name):
                return kind
    return Holds.SCAN


def _spectral_table(path: Path, label: str, kind: Holds, layout: Layout) -> Item | None:
    spectrum = read_columns(path, SPECTRUM_ROLES, layout=layout)
    if (intensity := spectrum.series.get("intensity")) and (
        spectral_unit(intensity.unit or "")
        or (intensity.unit is None and "radiance" in intensity.header.casefold())
    ):
        if re.search(_CERTIFICATE, label.casefold()):
            return Item(label, Holds.RADIANCE)
        return _table(label, Holds.SPECTRUM, spectrum)
    air = read_columns(path, TRANSMITTANCE_ROLES, layout=layout)
    return (
        _table(label, Holds.AIR, air)
        if "transmittance" in air.series and kind in (Holds.SCAN, Holds.AIR)
        else None
    )


def _logged_reading(label: str, scan: Columns) -> str | None:
    """The key that a logger's series gives. Temperatures are a pyrometer's only if something says so."""
    if "time" not in scan.series or scan.series.keys() & {"wavelength", "wavenumber", "drum"}:
        return None
    readings = {"intensity": kinds.INTENSITY, "emissive_power": kinds.FLUX}
    if "signal" not in scan.series and "pyro" in " ".join((label, *scan.headers)).casefold():
        readings["pyrometer"] = kinds.TEMPERATURE
    units = [column.unit or "" for column in scan.table.columns]
    return next((key for key, kind in readings.items() if any(measures(unit, kind) for unit in units)), None)


def _profile(path: Path, label: str, layout: Layout) -> Item | None:
    named = re.search(_TRAVERSE, Path(label).name.casefold())
    profiles = {Holds.TRAVERSE: ("emf", "temperature"), Holds.SPECIES: GASES, Holds.VELOCITY: ("velocity",)}
    roles: set[str] = set()
    with suppress(InputError):  # columns in doubt, which may not be those of a profile at all
        found = read_columns(path, TRAVERSE_ROLES, layout=layout)
        roles = set(found.series)
        for kind, wanted in profiles.items():
            if "position" in roles and roles.intersection(wanted):
                return _table(label, kind, found)
    scan = {"wavelength", "wavenumber", "signal", "deflection"}
    if named and not any(column.name.casefold() in scan for column in read_table(path, layout).columns):
        marks = dict.fromkeys(("position", "emf" if "emf" in roles else "temperature"), PLACEHOLDER)
        return Item(label, Holds.TRAVERSE, frozenset(marks), {"columns": marks, "units": marks})
    return None


def _classify(path: Path, label: str, layout: Layout) -> Item:
    if item := _profile(path, label, layout):
        return item
    kind, scan = _kind_by_name(label), read_columns(path, SCAN_ROLES, layout=layout)
    if scan.series.keys() & {"wavelength", "wavenumber"} and (
        item := _spectral_table(path, label, kind, layout)
    ):
        return item
    if reading := _logged_reading(label, scan):
        return Item(label, Holds.LOG, frozenset({reading}))
    short = scan.lines.size < _LONGEST_CERTIFICATE and len(scan.headers) == 2
    if short and not (scan.series or scan.table.exposure) and re.search(_CERTIFICATE, label.casefold()):
        needs = {"columns": {"wavelength": 1, "radiance": 2}, "units": {"wavelength": PLACEHOLDER}}
        return Item(label, Holds.RADIANCE, needs=needs)
    return _scan(label, kind, scan)


def classify(path: Path, label: str) -> Item:
    """An InputError says why the file fits nowhere."""
    if path.stat().st_size < 2_000_000 and _is_logbook(path):
        return Item(label, Holds.LOGBOOK)
    try:
        return _classify(path, label, Layout())
    except InputError as error:
        advice = error.problems[0].message
        if not (offered := re.search(r'sheet = "(.+?)"', advice)):
            raise
    item = _classify(path, label, Layout(sheet=offered[1]))
    return replace(item, needs={"sheet": PLACEHOLDER} | item.needs, choices=advice)
