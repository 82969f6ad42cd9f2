"""One zip with a run's inputs and results, which `verify` passes wherever it is unpacked."""

import hashlib
import html
import io
import json
import os
import posixpath
import textwrap
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import xarray as xr

from flamrad.archive.compare.reducing_again import changed_inputs, find_run, input_files
from flamrad.archive.pooling.members import is_pool
from flamrad.dataset.departures import inputs_in_memory, own_steps
from flamrad.dataset.tables import totals_table
from flamrad.errors import InputError, Problem
from flamrad.formats.csv_out import csv_bytes
from flamrad.formats.named_files import MOVED_FILES, noting_names
from flamrad.formats.netcdf import netcdf_bytes
from flamrad.formats.output_kinds import signature
from flamrad.present.export.latex import latex_tables
from flamrad.present.export.origin import origin_sentences
from flamrad.present.export.predictions import is_prediction
from flamrad.present.methods_paragraph import methods_paragraph
from flamrad.present.report.document import render_page
from flamrad.run.data.loading import read_run
from flamrad.software import software_versions

_METADATA = {"title": "title", "authors": "creators", "licence": "license"}  # our keys, and Zenodo's
_CONTENTS = """\
| path | what it is |
|---|---|
| `inputs/` | The run file, its calibration and the raw files, unchanged. |
| `results/` | The dataset (.nc), its table (.csv), the report (.html) and tables for a paper (.tex). |
| `requirements.txt` | The versions that made the results. |
| `SHA256SUMS` | The checksum of every other file. |
| `.zenodo.json` | The metadata, as Zenodo takes it. |"""


def _check_repeatable(ds: xr.Dataset) -> None:
    if is_prediction(ds) or is_pool(ds):
        raise InputError("is no single run. Make a deposit of each run's .nc file from flamrad reduce.")
    if own_steps(ds.attrs) or inputs_in_memory(ds.attrs):
        raise InputError(
            "was made from Python with a step or with data that are in no file, so nobody could repeat it "
            "from a deposit. Reduce a run file with flamrad reduce."
        )


def _real(path: Path) -> Path:
    """A link to a file counts as the file, but a link to a folder does not: inputs are recorded so."""
    return path.parent.resolve() / path.name


def _places(files: list[Path]) -> dict[Path, str]:
    """Where each input goes in the zip. They keep their places relative to one another."""
    try:
        root = os.path.commonpath([file.parent for file in files])
    except ValueError:
        raise InputError("has inputs on several drives. Copy them to one, and reduce it again.") from None
    return {file: f"inputs/{file.relative_to(root).as_posix()}" for file in files}


def _lists_of_moved_files(ds: xr.Dataset, run_file: Path, places: dict[Path, str]) -> dict[str, bytes]:
    """For each folder in which a file gives a name that would not lead to its file in the zip."""
    with noting_names() as namings:
        read_run(run_file, json.loads(ds.attrs["overrides"]))
    folders = {file.parent: posixpath.dirname(place) for file, place in places.items()}
    moved: dict[str, dict[str, str]] = defaultdict(dict)
    for folder, name, file in namings:
        home, place = folders.get(folder.resolve()), places.get(_real(file))
        if home and place and name.removeprefix("./") != (way := posixpath.relpath(place, home)):
            moved[home][name] = way
    return {f"{home}/{MOVED_FILES}": _json(names) for home, names in moved.items()}


def _json(document: Any) -> bytes:
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode(errors="replace")


def zenodo_metadata(ds: xr.Dataset) -> dict[str, Any]:
    """What the run file does not state is left out. Zenodo takes the description as HTML."""
    run = json.loads(ds.attrs["settings"])
    stated, methods = run.get("deposit", {}), methods_paragraph(ds)
    paragraphs = filter(None, (run.get("description"), methods.text))
    return {
        "upload_type": "dataset",
        **{theirs: stated[ours] for ours, theirs in _METADATA.items() if stated.get(ours)},
        "description": "".join(f"<p>{html.escape(paragraph, quote=False)}</p>" for paragraph in paragraphs),
        "references": methods.references,
    }


def _requirements(ds: xr.Dataset) -> str:
    versions = json.loads(ds.attrs["software"])
    python, flamrad, code = (versions.pop(name, "") for name in ("python", "flamrad", "flamrad_code"))
    head = f"# With Python {python}, install these, and then flamrad {flamrad} from its source (code {code})."
    return "\n".join([head, *(f"{name}=={version}" for name, version in versions.items()), ""])


def _readme(ds: xr.Dataset, dataset: str, run_file: str, moved: bool) -> str:
    methods, title = methods_paragraph(ds), zenodo_metadata(ds).get("title", ds.attrs["title"])
    lists = f"Where an input names another by a path of the original machine, `{MOVED_FILES}` beside it says "
    parts = [
        f"# {' '.join(title.split())}",
        f"{signature('export')}.",
        "\n".join(f"- {sentence}" for sentence in origin_sentences(ds, posixpath.basename(dataset))),
        _CONTENTS,
        textwrap.fill(f"{lists}where that file lies here.", 110) * moved,
        "## To check it",
        f'    sha256sum -c SHA256SUMS\n    flamrad verify "{dataset}"',
        f"The second command reduces `{run_file}` again, and compares every value.",
        "## Methods",
        textwrap.fill(methods.text, 110),
        "\n".join(f"- {reference}" for reference in methods.references),
    ]
    return "\n\n".join(filter(None, parts)) + "\n"


def _zipped(contents: dict[str, bytes]) -> bytes:
    """With no dates, so that the same run gives the same zip."""
    sums = "".join(f"{hashlib.sha256(content).hexdigest()}  {name}\n" for name, content in contents.items())
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for name, content in (contents | {"SHA256SUMS": sums.encode()}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return zipped.getvalue()


def _notes(ds: xr.Dataset) -> list[str]:
    notes, metadata = [], zenodo_metadata(ds)
    if lacking := [ours for ours, theirs in _METADATA.items() if theirs not in metadata]:
        notes.append(
            f"Zenodo asks for what the run file does not give: {', '.join(lacking)}. Add them under "
            "[deposit] and reduce the run again, or type them in Zenodo's form."
        )
    if json.loads(ds.attrs["software"]) != software_versions():
        notes.append(
            "The results were made with other versions than those installed here, so verify may need the "
            "ones in requirements.txt. For a deposit made with these, reduce the run again."
        )
    return notes


def deposit_bytes(ds: xr.Dataset, file: Path, moved: Path | None = None) -> tuple[bytes, list[str]]:
    """The zip of the dataset in `file`, and what its user should know. `moved` is where its run is now."""
    _check_repeatable(ds)
    run_file = find_run(ds, file, moved)
    if changed := changed_inputs(ds, run_file):
        remedy = "so the results no longer follow from it. Reduce the run again, or put the file back."
        raise InputError([Problem(f"{fault}, {remedy}", path) for path, fault in changed.items()])
    files = {recorded: _real(path) for recorded, path in input_files(ds, run_file).items()}
    run_place = run_file.parent.resolve() / ds.attrs["run_file"]  # under its recorded name
    places = _places([run_place if name == ds.attrs["run_file"] else path for name, path in files.items()])
    inputs = {place: path.read_bytes() for place, path in zip(places.values(), files.values(), strict=True)}
    lists = _lists_of_moved_files(ds, run_file, places)

    ds = ds.assign_attrs(run_folder=f"../{posixpath.dirname(places[run_place])}")
    stem = f"results/{ds.attrs['title']}"
    texts = {
        "README.md": _readme(ds, f"{stem}.nc", places[run_place], bool(lists)),
        "requirements.txt": _requirements(ds),
        f"{stem}.html": render_page(ds),
        f"{stem}.tex": latex_tables(ds, f"{ds.attrs['title']}.nc"),
    }
    contents = {name: text.encode(errors="replace") for name, text in texts.items()}
    contents |= {f"{stem}.nc": netcdf_bytes(ds), f"{stem}.csv": csv_bytes(totals_table(ds))}
    return _zipped(contents | {".zenodo.json": _json(zenodo_metadata(ds))} | inputs | lists), _notes(ds)
