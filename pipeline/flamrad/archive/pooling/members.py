"""Find and read the files of a pool, keeping of each only what is pooled."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from flamrad.archive.finding import find_outputs
from flamrad.archive.pooling.points_table import PointsTable, read_points
from flamrad.dataset.access import Finding, findings, texts, values
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.opening_outputs import open_output
from flamrad.dataset.schema import SECTIONS, VARIABLES
from flamrad.dataset.verdict import inputs_without_uncertainty
from flamrad.defaults import DRAWS, SEED
from flamrad.errors import InputError, Problems
from flamrad.formats.identity import file_digest
from flamrad.formats.netcdf import read_netcdf
from flamrad.numerics.arrays import Array
from flamrad.run.keys.run_file import MODEL

Paths: TypeAlias = str | PathLike[str] | Iterable[str | PathLike[str]]

POOLED = "pooled_runs"  # the attribute that marks a pool, and counts its runs
_MAKING = ("methods", "choices", "overrides", "own_steps", "gas_model", "assumed_uncertainties", "suspects")
_OF_THE_RIG = (FitFlag.SCATTERING, FitFlag.SLIGHT_SCATTERING)  # what a fit of the points cannot find again
_TABLE_DRAWS, _TABLE_NUMBERS = (
    2000,
    1_000_000,
)  # without runs: draws that give a ± to 2 %, if they take little room
_NOT_READINGS = ("description", "setup", "thermocouple")


def _is_kept(name: str) -> bool:
    dims, base = set(VARIABLES[name].dims), name.removeprefix("u_")
    # A dimension with labels of its own, such as `source`, means something else in each run.
    if "measurement" not in dims or dims & {*VARIABLES} - {"measurement", "wavelength"}:
        return False
    if "wavelength" in dims:
        return base in SECTIONS["Results"]
    return base == "radiation_correction" or base not in SECTIONS["Fit"] | SECTIONS["Intermediates"]


KEPT = tuple(filter(_is_kept, VARIABLES))


@dataclass(frozen=True)
class Member:
    """One reduction, or one table of points."""

    path: Path
    sha256: str
    name: str
    seed: int
    draws: int
    arrays: dict[str, Array]  # in SI
    wavelength: Array
    densities: dict[str, float]
    findings: list[Finding]
    without_uncertainty: list[str]
    inputs: str  # a digest of every input file
    readings: list[str]  # for each measurement, a digest of what was recorded
    settings: list[dict[str, Any]]  # for each measurement, its keys of setup and thermocouple
    attributes: dict[str, str]  # those that say how it was made
    is_table: bool = False

    def carrying(self, material: str) -> list[int]:
        """The measurements that count in this material's fit."""
        either = np.fmax(
            self.arrays["emittance_particles"], self.arrays.get("path_emittance_particles", np.nan)
        )
        usable = np.isfinite(self.arrays["absorption_thickness"] + either)
        usable &= self.arrays.get("excluded", np.array("")) == ""
        return np.flatnonzero(usable & (self.arrays["particle_material"] == material)).tolist()

    @property
    def has_particles(self) -> bool:
        return bool(np.isfinite(self.arrays["absorption_thickness"]).any())


def is_pool(ds: xr.Dataset) -> bool:
    return POOLED in ds.attrs


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _readings(ds: xr.Dataset) -> list[str]:
    """A spectrum is known by its files. Typed readings can agree by chance, so a whole run's must agree."""
    digests = dict(zip(texts(ds, "input_path"), texts(ds, "input_sha256"), strict=True))

    def by_content(table: dict[str, Any]) -> dict[str, Any]:
        return table | {"file": digests.get(table["file"])} if isinstance(table.get("file"), str) else table

    blocks = json.loads(ds.attrs["settings"], object_hook=by_content)["measurement"]
    typed = _digest([{k: v for k, v in block.items() if k not in _NOT_READINGS} for block in blocks.values()])
    found = []
    for name in texts(ds, "measurement"):
        files = filter(None, [*blocks[name]["scans"], blocks[name].get("spectrum")])
        recorded = sorted(_digest([spec["file"], spec.get("columns"), spec.get("sheet")]) for spec in files)
        found.append(_digest(recorded or [typed, name]))
    return found


def _settings(block: dict[str, Any]) -> dict[str, Any]:
    """Those of one measurement's keys of setup and thermocouple that act on it."""
    idle = ("pyrometer",) * ("pyrometer" not in block) + ("model_factor",) * (block.get("gas_only") != MODEL)
    setup = {f"setup.{key}": value for key, value in block["setup"].items() if not key.startswith(idle)}
    probe = block.get("thermocouple", {}).items()
    return setup | {f"thermocouple.{k}": value for k, value in probe if "traverse" in block or k == "offset"}


def _member(path: Path, ds: xr.Dataset, spectra: bool) -> Member:
    wanted = (name for name in KEPT if spectra or "wavelength" not in VARIABLES[name].dims)
    try:
        blocks = json.loads(ds.attrs["settings"])["measurement"]
        return Member(
            path,
            file_digest(path),
            str(ds.attrs["title"]),
            int(ds.attrs["seed"]),
            int(ds.attrs["draws"]),
            {name: values(ds, name) for name in wanted if name in ds.variables},
            values(ds, "wavelength") if spectra else np.zeros(0),
            dict(zip(texts(ds, "material"), values(ds, "material_density"), strict=True)),
            [
                finding
                for finding in findings(ds)
                if isinstance(finding.flag, Flag) or finding.flag in _OF_THE_RIG
            ],
            inputs_without_uncertainty(ds),
            _digest(sorted(texts(ds, "input_sha256"))),
            _readings(ds),
            [_settings(blocks[name]) for name in texts(ds, "measurement")],
            {name: ds.attrs[name] for name in _MAKING if name in ds.attrs},
        )
    except (KeyError, ValueError, TypeError):
        raise InputError("is not as flamrad reduce wrote it. Reduce its run again.", path) from None


def _table_member(path: Path, table: PointsTable, seed: int, draws: int) -> Member:
    arrays, digest = table.with_errors(seed, draws), table.digest
    count = len(arrays["measurement"])
    arrays |= dict.fromkeys(("band_lower", "band_upper"), np.full(count, np.nan))
    arrays |= {"gas_only": np.full(count, "", object), "flags": np.zeros(count, int)}
    arrays["flags"][0] = mask(Flag.FILE_READING) if table.notes else 0
    assumed = {f"{name} in {path.name}": f"{100 * share:g} %" for name, share in table.assumed.items()}
    return Member(
        path,
        file_digest(path),
        path.stem,
        seed,
        draws,
        arrays,
        np.zeros(0),
        dict.fromkeys(arrays["particle_material"], np.nan),
        [Finding(Flag.FILE_READING, arrays["measurement"][0], " ".join(table.notes))] * bool(table.notes),
        list(assumed),
        digest,
        [f"{digest}/{number}" for number in range(count)],
        [{}] * count,
        {"assumed_uncertainties": json.dumps(assumed)},
        is_table=True,
    )


def is_table(path: Path) -> bool:
    """Whatever is not netCDF, by its name or its content, is left to the reader of tables."""
    if path.suffix.lower() == ".nc":
        return False
    try:
        with path.open("rb") as file:
            return not file.read(4).startswith((b"\x89HDF", b"CDF\x01", b"CDF\x02"))
    except OSError:
        return False


def open_reduction(path: Path, named: bool) -> xr.Dataset | None:
    """A run or a pool. None for another netCDF file, such as a prediction, that the user did not name."""
    try:
        return open_output(path)
    except InputError:
        if named or "emittance_total" in read_netcdf(path):
            raise
        return None


def _open_run(path: Path, named: bool) -> xr.Dataset | None:
    ds = open_reduction(path, named)
    if ds is not None and is_pool(ds) and named:
        raise InputError("is a pool itself. Name the runs' own files, or their folder.", path)
    return None if ds is None or is_pool(ds) else ds


def _same(a: Member, b: Member) -> bool:
    def equal(x: Array, y: Array) -> bool:
        return np.array_equal(x, y, equal_nan=x.dtype.kind == "f")

    same_variables = a.inputs == b.inputs and a.arrays.keys() == b.arrays.keys()
    return same_variables and all(equal(a.arrays[name], b.arrays[name]) for name in a.arrays)


def _check_draws(members: list[Member], problems: Problems) -> None:
    """Draws can be set side by side only if they come from one seed."""
    drawn = [member for member in members if member.has_particles and member.draws]
    for member in members if drawn else ():
        if member.has_particles and not member.draws:
            problems.add(
                f"has no Monte Carlo draws, but {drawn[0].path} has, so their shared errors cannot be "
                f"followed. Reduce it again with --force --draws {drawn[0].draws}.",
                member.path,
            )
        elif member.has_particles and member.seed != drawn[0].seed:
            problems.add(
                f"was reduced with seed {member.seed}, and {drawn[0].path} with {drawn[0].seed}, so their "
                "shared errors would average away. Reduce both with one seed.",
                member.path,
            )


def read_members(paths: Paths, spectra: bool) -> list[Member]:
    """In order of name, each run once, however often it is given."""
    members: dict[str, Member] = {}
    problems, files = Problems(), find_outputs([paths] if isinstance(paths, str | PathLike) else paths)

    def add(member: Member) -> None:
        first = members.setdefault(member.name, member)
        if first is member or _same(first, member):
            return
        if member.is_table:
            raise InputError(f'would be called "{member.name}" in the pool, as {first.path} is. Rename it.')
        raise InputError(
            f'is another reduction of "{member.name}" than {first.path}. Leave one out, or if they '
            "are two runs, give each its own name."
        )

    tables = {}
    for path, named in files.items():
        with problems.gather(path):
            if is_table(path):
                tables[path] = read_points(path)
            elif (ds := _open_run(path, named)) is not None:
                add(_member(path, ds, spectra))
    runs = [members[name] for name in sorted(members)]
    _check_draws(runs, problems)
    # A table's draws are made here, to go with those of the runs.
    points = sum(len(table.arrays["measurement"]) for table in tables.values())
    alone = SEED, int(np.clip(_TABLE_NUMBERS // max(points, 1), DRAWS, _TABLE_DRAWS))
    seed, draws = min(((run.seed, run.draws) for run in runs if run.has_particles), default=alone)
    for path, table in tables.items():
        with problems.gather(path):
            add(_table_member(path, table, seed, draws))
    ordered = [members[name] for name in sorted(members)]
    problems.raise_any()
    if not ordered:
        raise InputError(
            "there is no reduced run. Name .nc files from flamrad reduce, their folder, or a table.",
            paths if isinstance(paths, str | PathLike) else None,
        )
    return ordered
