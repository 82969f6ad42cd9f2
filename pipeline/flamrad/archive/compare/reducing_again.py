"""Make an output again from what it records."""

import glob
import json
import os
from functools import cache
from pathlib import Path
from typing import Any

import xarray as xr

from flamrad.archive.compare.reductions import input_digests
from flamrad.archive.finding import files_under, name_of
from flamrad.dataset.methods import CHOICES, choices_of
from flamrad.dataset.tables import totals_table
from flamrad.errors import InputError
from flamrad.formats.csv_out import csv_bytes
from flamrad.formats.identity import file_digest
from flamrad.pipeline import reduce_run
from flamrad.run.data.loading import read_run
from flamrad.run.keys.run_file import RunFile
from flamrad.software import software_versions


def _from(folder: Path, path: str) -> Path:
    """Recorded paths start from the real folder, so ".." must not follow a link back."""
    whole = Path(os.path.normpath(folder.resolve() / path))
    return whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole


@cache
def _runs_under(folder: Path, file_name: str) -> dict[Path, str]:
    """Each run file of that name, with the name of its run."""
    return {run: name_of(run, {}) for run in files_under(folder, glob.escape(file_name))}


def find_run(ds: xr.Dataset, file: Path, moved: Path | None) -> Path:
    """The output's run file. `moved` is where the user says it is: the file, or a folder above it."""
    name, remedy = ds.attrs["run_file"], "Name the run file or its folder with --run."
    if moved and moved.is_dir() and not (moved / name).is_file():
        title = str(ds.attrs["title"])
        named = [run for run, own in _runs_under(moved.absolute(), name).items() if own == title]
        # Of several with that name, the one that is still as it was recorded.
        named.sort(key=lambda run: file_digest(run) != input_digests(ds).get(name))
        if not named:
            raise InputError(f'{moved} holds no {name} of a run named "{title}". {remedy}', file)
        return named[0]
    if moved:
        path = moved / name if moved.is_dir() else moved
    elif "run_folder" in ds.attrs:
        path = _from(file.parent, f"{ds.attrs['run_folder']}/{name}")
    else:
        raise InputError(f"does not record where its run is. {remedy}", file)
    if not path.is_file():
        raise InputError(f"its run file, {path}, is missing. {remedy}", file)
    return path


def member_files(pool: xr.Dataset, file: Path) -> list[Path]:
    return [_from(file.parent, path) for path in input_digests(pool)]


def input_files(ds: xr.Dataset, origin: Path) -> dict[str, Path]:
    """By recorded path. `origin` is the file that those paths start beside: a run file or a pool."""
    return {
        recorded: origin if recorded == ds.attrs.get("run_file") else _from(origin.parent, recorded)
        for recorded in input_digests(ds)
    }


def changed_inputs(ds: xr.Dataset, origin: Path) -> dict[Path, str]:
    """What is wrong with each."""
    faults = {}
    for path, digest in zip(input_files(ds, origin).values(), input_digests(ds).values(), strict=True):
        try:
            if file_digest(path) != digest:
                faults[path] = "has changed"
        except FileNotFoundError:
            faults[path] = "is missing"
        except OSError as error:
            faults[path] = f"cannot be read ({error.strerror})"
    return faults


def changed_table(ds: xr.Dataset, file: Path) -> Path | None:
    """The CSV that `reduce` wrote beside the dataset, if the two no longer agree."""
    table = file.with_suffix(".csv")
    if file.stem != ds.attrs["title"] or not table.is_file():
        return None
    return None if table.read_bytes().splitlines() == csv_bytes(totals_table(ds)).splitlines() else table


def default_of(key: str) -> Any:
    """Today's default of a key such as "setup.unstated"."""
    model: Any = RunFile
    *tables, name = key.split(".")
    for table in tables:
        model = model.model_fields[table].annotation
    return model.model_fields[name].default


def repeat_run(ds: xr.Dataset, run_file: Path) -> xr.Dataset:
    """With the recorded options, and with the defaults of the release that made it."""
    overrides = json.loads(ds.attrs["overrides"])
    if json.loads(ds.attrs["software"]) != software_versions() or "choices" not in ds.attrs:
        made_with = choices_of(ds.attrs)
        changed = [key for key in CHOICES if key not in overrides and made_with[key] != default_of(key)]
        overrides |= {key: made_with[key] for key in changed}
    again = reduce_run(read_run(run_file, overrides), int(ds.attrs["draws"]), int(ds.attrs["seed"]))
    return again.assign_attrs(overrides=ds.attrs["overrides"])
