"""A table of v·S0 and εp, from a paper or an old study, read as a pool holds a run's points."""

import hashlib
import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.tables import Record, read_records
from flamrad.numerics.arrays import Array
from flamrad.run.keys.fields import Source
from flamrad.run.keys.table_cells import with_unit
from flamrad.uncertainty.draws import Random
from flamrad.uncertainty.typical import GAS_TEMPERATURE, LOADING
from flamrad.units import kinds
from flamrad.units.values import parse_value, split_value, to_value


@dataclass(frozen=True)
class _Column:
    kind: kinds.Kind
    limits: tuple[float, float]  # in SI; beyond them, the unit or the number is mistaken
    example: str  # of a unit
    typical: float  # relative uncertainty, where none is given


_REQUIRED = ("material", "absorption_thickness", "emittance_particles")
_NUMBERS = {
    "absorption_thickness": _Column(kinds.LENGTH, (0, 0.01), "um", LOADING),
    # An emittance goes as 1/T⁴.
    "emittance_particles": _Column(kinds.NUMBER, (-0.2, 1.2), "%", 4 * GAS_TEMPERATURE),
    "mean_temperature": _Column(kinds.TEMPERATURE, (250, 4000), "degC", GAS_TEMPERATURE),
}
_KNOWN = ("material", "name", "exclude", *_NUMBERS, *(f"u_{name}" for name in _NUMBERS))
_SAME = {
    "measurement": "name",
    "particle_material": "material",
    "excluded": "exclude",
}  # as outputs have them


@dataclass(frozen=True)
class PointsTable:
    arrays: dict[str, Array]  # by the output's names, in SI. A u_ is NaN where the table gives none
    notes: tuple[str, ...]  # on how it was read

    @property
    def digest(self) -> str:
        """Of the points, however the file writes them."""
        numbers = [f"{number:.9g}" for name in _REQUIRED[1:] for number in self.arrays[name]]
        return hashlib.sha256(" ".join(numbers).encode()).hexdigest()

    @property
    def assumed(self) -> dict[str, float]:
        """The typical relative uncertainty of each column that has values without one."""
        lacking = {
            name: np.isfinite(self.arrays[name]) & np.isnan(self.arrays[f"u_{name}"]) for name in _NUMBERS
        }
        return {name: _NUMBERS[name].typical for name in _NUMBERS if lacking[name].any()}

    def with_errors(self, seed: int, count: int) -> dict[str, Array]:
        """The arrays with their uncertainties and `count` draws.

        Where a column gives a material no ± at all, its points share a typical error, as a run's inputs do.
        Otherwise each point errs by itself.
        """
        arrays, draws, digest = dict(self.arrays), Random(seed, range(count)), self.digest
        for name, column in _NUMBERS.items():
            value, stated = arrays[name], arrays[f"u_{name}"]
            materials = arrays["particle_material"]
            with_some = set(materials[np.isfinite(stated)])
            shared = np.array([material not in with_some for material in materials])
            u = arrays[f"u_{name}"] = np.where(np.isnan(stated), column.typical * np.abs(value), stated)
            if name in _REQUIRED:
                arrays[f"random_{name}"] = np.where(shared, 0.0, u)
            if count:
                common = draws.normal(Source(f"{digest}/{name}", name, True))[:, None]
                own = draws.noise(Source(f"{digest}/{name}/points", name, False), value.shape)
                arrays[f"draws_{name}"] = value + u * np.where(shared, common, own)
        return arrays


def _headers(records: list[Record], path: Path) -> tuple[dict[str, str], list[str]]:
    """The header of each known column that has cells, and the other headers."""
    known: dict[str, str] = {}
    others = []
    for header in dict.fromkeys(header for record in records for header in record.cells):
        key = re.sub(r"[\s-]+", "_", header.strip().casefold())
        if (key := _SAME.get(key, key)) not in _KNOWN:
            others.append(header)
        elif known.setdefault(key, header) != header:
            raise InputError(f'"{known[key]}" and "{header}" both give {key}. Keep one.', path, "header")
    if missing := [key for key in _REQUIRED if key not in known]:
        found = f" Its other columns are {', '.join(others[:8])}." if others else ""
        raise InputError(
            f"has no filled column {missing[0]}.{found} A table of points needs material, "
            "absorption_thickness (v·S0, in m or the unit in its header) and emittance_particles (εp).",
            path,
        )
    return known, others


def _number(record: Record, headers: dict[str, str], name: str) -> tuple[float, float]:
    """A value and its standard uncertainty in SI, NaN where a cell is empty."""
    column, header, u_header = _NUMBERS[name], headers.get(name, ""), headers.get(f"u_{name}", "")
    if header not in record.cells:
        return np.nan, np.nan
    cell = with_unit(record.cells[header], record.units.get(header, column.kind.unit))
    value, u = parse_value(cell, column.kind)
    if not column.limits[0] <= value <= column.limits[1]:
        span = f"{column.limits[0]:g} to {column.limits[1]:g} {column.kind.unit}".rstrip()
        raise InputError(
            f'"{cell}" is outside {span}. Check it, or give its unit in the header, as in '
            f'"{name} ({column.example})".'
        )
    if u_header in record.cells:
        if u is not None:
            raise InputError(f'"{cell}" has a ±, and so has {u_header}. Keep one.')
        own = split_value(cell)
        stated = split_value(with_unit(record.cells[u_header], record.units.get(u_header, own.unit)))
        if stated.number < 0:
            raise InputError(f"{u_header} is negative. Remove its sign.")
        # A % beside a value in % is in its unit, and beside any other is a share of it.
        relative = stated.unit == "%" and own.unit != "%"
        whole = replace(
            own, u=stated.number / (100 if relative else 1), u_unit=None if relative else stated.unit
        )
        u = to_value(whole, column.kind)[1]
    return value, np.nan if u is None else u


def read_points(path: Path) -> PointsTable:
    """Rows with neither v·S0 nor εp, such as a flame without particles, are passed over."""
    if path.suffix.lower() in (".toml", ".json"):
        raise InputError(
            "is no table of points. Name the .nc file that flamrad reduce writes, or a table.", path
        )
    records = read_records(path)
    if any(record.cells.get("verdict") in ("check", "repeat") for record in records):
        raise InputError(
            "is from a run whose verdict is not good, and a table would lose its warnings. Name the run's "
            ".nc file.",
            path,
        )
    headers, others = _headers(records, path)
    problems, names, rows = Problems(), dict[str, Record](), []
    for record in records:
        filled = [key for key in _REQUIRED if headers[key] in record.cells]
        if not set(filled) - {"material"}:
            continue
        place, name = f"line {record.line}", record.cells.get(headers.get("name", ""), f"line {record.line}")
        for key in (key for key in _REQUIRED if key not in filled):
            problems.add(f"{key} is empty. Fill it in, or remove the row.", path, place)
        names[f"{name}, {place}" if name in names else name] = record
        for key in _NUMBERS:
            with problems.gather(path, f"{place}, {key}"):
                rows.append(_number(record, headers, key))
    problems.raise_any()

    numbers = np.reshape(rows, (len(names), len(_NUMBERS), 2))
    arrays = {"measurement": np.array(list(names), object)}
    for key, variable in (("material", "particle_material"), ("exclude", "excluded")):
        arrays[variable] = np.array(
            [row.cells.get(headers.get(key, ""), "") for row in names.values()], object
        )
    for at, key in enumerate(_NUMBERS):
        arrays |= {key: numbers[:, at, 0], f"u_{key}": numbers[:, at, 1]}
    notes = [
        f"{key} has no unit in its header, so plain numbers are taken as {column.kind.unit}."
        for key, column in _NUMBERS.items()
        if key in headers and column.kind.unit and headers[key] not in records[0].units
    ]
    if others:
        notes.append(f"These columns are not used: {', '.join(others[:6])}{', …' * (len(others) > 6)}.")
        hints = {
            header: suggest(header, [key for key in _KNOWN if key not in headers]) for header in others[:6]
        }
        notes += [f'For "{header}": {hint}' for header, hint in hints.items() if hint.startswith("Did")]
    return PointsTable(arrays, tuple(notes))
