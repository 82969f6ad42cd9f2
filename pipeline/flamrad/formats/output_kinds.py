"""The kinds of file that the commands write, and how each is known by its content.

A kind must know the files of every release, so it asks only for what all of them hold.
"""

import json
import mmap
import re
import struct
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_HEAD = 8192  # bytes, which hold the heading of any table and the title of any page
_LARGEST_READ_WHOLE = 2**28  # bytes; no figure or JSON file of ours comes near it


@dataclass(frozen=True)
class OutputKind:
    """`title` completes "it is not …". `test` may fail on a file of another kind: that counts as no."""

    title: str
    test: Callable[[Path], bool]
    remedy: str = "Give -o another name, or move that file away."

    def describes(self, path: Path) -> bool:
        with suppress(Exception):  # the libraries fail on a foreign file in ways without number
            return self.test(path)
        return False


def _head(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(_HEAD).decode("utf-8-sig", errors="replace")


def _whole(path: Path) -> bytes:
    return path.read_bytes() if path.stat().st_size < _LARGEST_READ_WHOLE else b""


def _json(path: Path) -> Any:
    return json.loads(_whole(path)) if _head(path).startswith("{") else {}


def _members(path: Path) -> set[str]:
    with zipfile.ZipFile(path) as archive:
        return set(archive.namelist())


def _has_columns(path: Path, *names: str) -> bool:
    """Whether the table starts with the first name and has the others. A spreadsheet may have saved it."""
    columns = [cell.strip('"').partition(" ")[0] for cell in re.split("[,;\t]", _head(path).splitlines()[0])]
    return columns[0] == names[0] and set(names) <= set(columns)


def _netcdf_names(path: Path) -> set[str]:
    """Its attributes and variables. The file is mapped, since a prediction may be larger than the memory."""
    import netCDF4

    with path.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    if content[:4] != b"\x89HDF":
        return set()
    with netCDF4.Dataset("earlier.nc", memory=memoryview(content)) as dataset:
        return {*dataset.ncattrs(), *dataset.variables}


def _dataset_maker(path: Path) -> str:
    names = _netcdf_names(path)
    if {"format_version", "band_parameters"} <= names and "settings" not in names:
        return "predict"
    if {"format_version", "settings", "emittance_total"} <= names:
        return "fit" if "pooled_runs" in names else "reduce"
    return ""


def _is_damaged_or_reduction(path: Path) -> bool:
    try:
        return _dataset_maker(path) == "reduce"
    except OSError:  # it starts as netCDF does, and cannot be opened
        return True


def _totals_maker(path: Path) -> str:
    """Both commands write the same columns, so the files beside it decide whose it is."""
    if not _has_columns(path, "measurement", "emittance_total", "band_lower", "flags"):
        return ""
    exported = path.with_name(f"{path.stem}-warnings.csv").exists()
    if path.with_suffix(".nc").exists():
        return "both" if exported else "reduce"
    return "export" if exported or path.name == "totals.csv" else "both"


def _is_exported_table(path: Path) -> bool:
    others = (
        ("measurement", "wavelength", "spectral_intensity", "spectral_emittance"),
        ("measurement", "segment_length", "gas_temperature"),
        ("measurement", "point_position", "radiation_correction"),
        ("material", "absorption_constant", "fit_flags"),
        ("subject", "flag", "severity"),
    )
    return _totals_maker(path) in ("export", "both") or any(_has_columns(path, *names) for names in others)


def _is_predicted_table(path: Path) -> bool:
    totals = _has_columns(path, "path", "total_intensity", "planck_mean_absorption", "flags")
    return totals or _has_columns(path, "path", "wavenumber", "spectral_intensity", "transmittance")


def _is_band_table(path: Path) -> bool:
    return any(
        _has_columns(path, first, "band", "lower", "upper", "coverage") for first in ("measurement", "path")
    )


def _page_maker(path: Path) -> str:
    head = _head(path)
    if not head.startswith("<!DOCTYPE html>") or " · flamrad</title>" not in head:
        return ""
    return "index" if b'<nav class="tally">' in _whole(path) else "report"


def _is_workbook(path: Path) -> bool:
    """A sheet that the user has added makes it theirs."""
    with zipfile.ZipFile(path) as book:
        sheets = set(re.findall(r'<sheet [^>]*?name="([^"]*)"', book.read("xl/workbook.xml").decode()))
    always = {"totals", "spectra", "about"}
    return always <= sheets <= always | {"traverses", "fits", "warnings"}


def _is_signed(path: Path, comment: str) -> bool:
    return _head(path).startswith(comment + signature("export"))


def _is_deposit(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive, archive.open("README.md") as readme:
        return signature("export").encode() in readme.read(_HEAD) and "SHA256SUMS" in archive.namelist()


def _is_radcal_input(path: Path) -> bool:
    """Those of flamrad 0.2 have no signature. RADCAL's examples and typed files are laid out otherwise."""
    start = r'&HEADER TITLE = ".*: .*" CHID = "\S+" /\n&BAND OMMIN = \S+ OMMAX = \S+ /\n&WALL TWALL = \S+ /\n'
    segment = r"&PATH_SEGMENT T = \S+ LENGTH = \S+ PRESSURE = \S+ FV = \S+\n    X"
    return bool(re.match(start + segment, _head(path))) or _is_signed(path, "! ")


def _is_radis_spectrum(path: Path) -> bool:
    spectrum = _json(path)
    return set(spectrum) == {"_q", "units", "conditions", "cond_units", "name"} and (
        "flags" in spectrum["conditions"]
    )


def _is_gas_table(path: Path) -> bool:
    entries = {"gas_model", "particles_source", "worst_error"}
    if zipfile.is_zipfile(path):
        return {f"{name}.npy" for name in entries} <= _members(path)
    return entries <= set(_json(path)) or signature("tabulate") in _head(path)


def _is_schema(path: Path) -> bool:
    schema = _json(path)
    return "$schema" in schema and "format" in schema["required"] and "ScanFile" in schema["$defs"]


def signature(command: str) -> str:
    """For a figure's Creator, or a comment at the top of a text file."""
    return f"Written by flamrad {command}"


def _figure_size(content: bytes, dpi: int) -> tuple[float, ...]:
    """In inches, of a PNG, SVG or PDF file that matplotlib wrote; else empty."""
    if content.startswith(b"\x89PNG") and b"Matplotlib" in content:
        return tuple(pixels / dpi for pixels in struct.unpack(">II", content[16:24]))
    in_svg = re.search(rb'width="([\d.]+)pt" height="([\d.]+)pt"(?s:.*?)<g id="figure_1">', content)
    in_pdf = b"Matplotlib pdf" in content and re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ([\d.]+) ", content)
    return tuple(float(points) / 72 for points in found.groups()) if (found := in_svg or in_pdf) else ()


def _figure_maker(path: Path) -> str:
    """Those of flamrad 0.2 have no signature, and are known by their size."""
    content = _whole(path)
    if not content.startswith((b"\x89PNG", b"%PDF", b"<?xml")):
        return ""
    for command in ("report", "cloud"):
        if signature(command).encode() in content:
            return command
    if _figure_size(content, dpi=130) in ((8.5, 5), (12.5, 5)):
        return "cloud"
    named = re.search(r"-[a-z_]+$", path.stem)
    return "report" if named and _figure_size(content, dpi=200)[:1] == (9,) else ""


_IN_FOLDER = "Move it away, or give -o another folder."

REDUCTION = OutputKind("a dataset of flamrad reduce", lambda p: _dataset_maker(p) == "reduce", _IN_FOLDER)
RUN_TABLE = OutputKind(
    "a run's table from flamrad reduce", lambda p: _totals_maker(p) in ("reduce", "both"), _IN_FOLDER
)
SUMMARY = OutputKind(
    "a summary from flamrad reduce", lambda p: _has_columns(p, "name", "status", "verdict"), _IN_FOLDER
)
INDEX = OutputKind("an index from flamrad reduce", lambda p: _page_maker(p) == "index", _IN_FOLDER)
REPORT = OutputKind("a report of flamrad", lambda p: _page_maker(p) == "report")
REPORT_FIGURE = OutputKind(
    "a figure of flamrad report",
    lambda p: _figure_maker(p) == "report",
    "Move it away, or give --figures another folder.",
)
POOL = OutputKind("a result of flamrad fit", lambda p: _dataset_maker(p) == "fit")
PREDICTION = OutputKind("a dataset of flamrad predict", lambda p: _dataset_maker(p) == "predict")
PREDICTED_TABLE = OutputKind("a table of a prediction", _is_predicted_table)
GAS_TABLE = OutputKind("a table of flamrad tabulate", _is_gas_table)
CLOUD_TABLE = OutputKind(
    "a table of flamrad cloud", lambda p: _has_columns(p, "size", "temperature", "planck_mean", "warnings")
)
CLOUD_PLOT = OutputKind("a plot of flamrad cloud", lambda p: _figure_maker(p) == "cloud")
SCHEMA = OutputKind("a schema of flamrad", _is_schema)
EXPORTED_TABLE = OutputKind("a table of flamrad export --to csv", _is_exported_table)
WORKBOOK = OutputKind("a workbook as flamrad export writes it", _is_workbook)
MATERIALS = OutputKind(
    "a file of flamrad export --to json", lambda p: {"format_version", "model", "materials"} <= set(_json(p))
)
BAND_TABLE = OutputKind("a table of flamrad export --to bands", _is_band_table)
RADCAL_INPUT = OutputKind("a file of flamrad export --to radcal", _is_radcal_input)
RADIS_SPECTRUM = OutputKind("a file of flamrad export --to radis", _is_radis_spectrum)
LATEX_TABLES = OutputKind("a file of flamrad export --to latex", lambda p: _is_signed(p, "% "))
DEPOSIT = OutputKind("a deposit of flamrad export", _is_deposit)

# What a refusal may name, as the file that is in the way.
KNOWN = tuple(kind for kind in list(globals().values()) if isinstance(kind, OutputKind))

# For flamrad's own notes in an output folder's hidden .flamrad, where no user keeps anything.
BOOKKEEPING = OutputKind("a note in .flamrad", lambda p: p.parent.name == ".flamrad")
# For a dataset that the folder's notes show to be this run's: reducing again is how it is mended.
DAMAGED_OR_REDUCTION = OutputKind(REDUCTION.title, _is_damaged_or_reduction, _IN_FOLDER)
EXAMPLE = OutputKind("the example's own file", lambda _: False, "Name a new folder.")
