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
from flamrad.dataset.access import Finding, findings, texts, values
from flamrad.dataset.files import open_output
from flamrad.dataset.flags import Flag
from flamrad.dataset.schema import SECTIONS, VARIABLES
from flamrad.dataset.verdict import inputs_without_uncertainty
from flamrad.errors import InputError, Problems
from flamrad.formats.identity import file_digest
from flamrad.formats.netcdf import read_netcdf
from flamrad.numerics.arrays import Array
from flamrad.run.keys.run_file import MODEL

Paths: TypeAlias = str | PathLike[str] | Iterable[str | PathLike[str]]

POOLED = "pooled_runs"  # the attribute that marks a pool, and counts its runs
_MAKING = ("methods", "choices", "overrides", "own_steps", "gas_model", "assumed_uncertainties")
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
    """One reduction."""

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
            [finding for finding in findings(ds) if isinstance(finding.flag, Flag)],
            inputs_without_uncertainty(ds),
            _digest(sorted(texts(ds, "input_sha256"))),
            _readings(ds),
            [_settings(blocks[name]) for name in texts(ds, "measurement")],
            {name: ds.attrs[name] for name in _MAKING if name in ds.attrs},
        )
    except (KeyError, ValueError, TypeError):
        raise InputError("is not as flamrad reduce wrote it. Reduce its run again.", path) from None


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
    for path, named in files.items():
        with problems.gather(path):
            if (ds := _open_run(path, named)) is None:
                continue
            member = _member(path, ds, spectra)
            first = members.setdefault(member.name, member)
            if first is not member and not _same(first, member):
                raise InputError(
                    f'is another reduction of "{member.name}" than {first.path}. Leave one out, or if they '
                    "are two runs, give each its own name."
                )
    ordered = [members[name] for name in sorted(members)]
    _check_draws(ordered, problems)
    problems.raise_any()
    if not ordered:
        raise InputError(
            "there is no reduced run. Name .nc files from flamrad reduce, or their folder.",
            paths if isinstance(paths, str | PathLike) else None,
        )
    return ordered
