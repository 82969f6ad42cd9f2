"""Which files each format makes, and where they go."""

import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.material_records import materials_json
from flamrad.dataset.opening_outputs import open_output
from flamrad.errors import InputError, located, suggest
from flamrad.formats import output_kinds as kinds
from flamrad.formats.csv_out import csv_bytes
from flamrad.formats.netcdf import read_netcdf
from flamrad.numerics.arrays import Array
from flamrad.present.export import predictions
from flamrad.present.export.band_emittances import band_notes, band_table
from flamrad.present.export.latex import latex_tables
from flamrad.present.export.origin import with_origin
from flamrad.present.export.radiation_codes import radcal_inputs, radis_spectra
from flamrad.present.export.spreadsheets import glossary, tidy_tables, workbook_bytes

Export = tuple[dict[Path, bytes], list[str]]  # the files, and what their user should know

_KINDS = {
    "csv": kinds.EXPORTED_TABLE,
    "xlsx": kinds.WORKBOOK,
    "json": kinds.MATERIALS,
    "bands": kinds.BAND_TABLE,
    "radcal": kinds.RADCAL_INPUT,
    "radis": kinds.RADIS_SPECTRUM,
    "latex": kinds.LATEX_TABLES,
    "deposit": kinds.DEPOSIT,
}


def single_file(output: Path, name: str, suffix: str) -> Path:
    """OUT itself, unless it is a folder."""
    if output.is_dir():
        return output / f"{name}{suffix}"
    if output.suffix and output.suffix.lower() != suffix:
        raise InputError(f"this format is one {suffix} file. End -o in {suffix}, or give a folder.", output)
    return output


def _each(contents: Mapping[str, str], output: Path, suffix: str, pattern: str) -> dict[Path, bytes]:
    """A file for each measurement in the folder OUT; or OUT itself, if it is named as such a file."""
    if output.suffix.lower() != suffix or output.is_dir():
        return {output / pattern.format(stem): text.encode() for stem, text in contents.items()}
    if len(contents) > 1:
        raise InputError(
            f"this export has {len(contents)} files. Give -o a folder, or choose one with --measurement.",
            output,
        )
    [text] = contents.values()
    return {output: text.encode()}


def _csv_files(tables: Mapping[str, pd.DataFrame], output: Path) -> dict[Path, bytes]:
    contents = {name: csv_bytes(frame) for name, frame in tables.items()}
    if output.suffix.lower() != ".csv" or output.is_dir():
        return {output / f"{name}.csv": content for name, content in contents.items()}
    totals = {output: contents.pop("totals")}
    return totals | {output.with_stem(f"{output.stem}-{name}"): each for name, each in contents.items()}


def _radcal_files(ds: xr.Dataset, output: Path, file: str) -> Export:
    notes = []
    if any(texts(ds, "particle_material")):
        notes.append(
            "RADCAL.IN holds the gas, and any soot in the traverse, but none of the run's particles."
        )
    if (values(ds, "band_upper") < 1e-4).any():
        notes.append(
            "Above 1,100 cm-1, RADCAL starts 20 cm-1 after OMMIN and stops short of OMMAX. Over a narrow "
            "band its total therefore differs from flamrad's."
        )
    return _each(radcal_inputs(ds, file), output, ".in", "{}/RADCAL.IN"), notes


def _of_reduction(ds: xr.Dataset, form: str, output: Path, edges: Array, file: str) -> Export:
    title = ds.attrs["title"]
    if form == "csv":
        return _csv_files(tidy_tables(ds, file), output), []
    if form == "xlsx":
        tables = tidy_tables(ds, file)
        return {single_file(output, title, ".xlsx"): workbook_bytes(tables, glossary(ds, tables, file))}, []
    if form == "json":
        return {single_file(output, title, ".json"): materials_json(ds).encode()}, []
    if form == "bands":
        frame = with_origin(band_table(ds, edges), ds, file)
        return {single_file(output, f"{title}-bands", ".csv"): csv_bytes(frame)}, list(
            band_notes(frame, edges)
        )
    if form == "radis":
        return _each(radis_spectra(ds, file), output, ".spec", "{}.spec"), []
    if form == "latex":
        return {single_file(output, title, ".tex"): latex_tables(ds, file).encode(errors="replace")}, []
    return _radcal_files(ds, output, file)


def _of_prediction(ds: xr.Dataset, form: str, output: Path, edges: Array) -> Export:
    if form == "csv":
        return _csv_files(predictions.prediction_tables(ds), output), []
    if form == "xlsx":
        book = workbook_bytes(predictions.prediction_tables(ds), predictions.prediction_glossary(ds))
        return {single_file(output, "predicted", ".xlsx"): book}, []
    if form == "bands":
        frame = predictions.prediction_bands(ds, edges)
        return {single_file(output, "predicted-bands", ".csv"): csv_bytes(frame)}, list(
            band_notes(frame, edges)
        )
    if form == "radis":
        return _each(predictions.prediction_spectra(ds), output, ".spec", "{}.spec"), []
    lacking = "segments" if form == "radcal" else "fitted materials"
    raise InputError(
        f"is a prediction, and holds no {lacking} for --to {form}. Choose csv, xlsx, bands or radis."
    )


def open_source(file: Path) -> xr.Dataset:
    """An output of reduce, fit or predict."""
    try:
        ds = read_netcdf(file)
    except InputError:
        if file.suffix.lower() == ".csv" and file.is_file():
            raise InputError(
                "is a table already. To export it, give the .nc file of reduce or predict.", file
            ) from None
        raise
    if not predictions.is_prediction(ds):
        return open_output(file)
    with located(file):
        predictions.check_prediction(ds)
    return ds


def selected(ds: xr.Dataset, wanted: list[str]) -> xr.Dataset:
    """Only these measurements, or these paths of a prediction."""
    dim = "path" if predictions.is_prediction(ds) else "measurement"
    names = predictions.path_names(ds) if dim == "path" else texts(ds, dim)
    if unknown := [name for name in wanted if name not in names]:
        raise InputError(f'has no {dim} "{unknown[0]}". {suggest(unknown[0], names)}')
    return ds.isel({dim: [at for at, name in enumerate(names) if name in wanted]})


def export_files(ds: xr.Dataset, form: str, output: Path, edges: Array, file: str = "") -> Export:
    """Nothing is written. `file` is the dataset's name, which the exports give as their source."""
    if predictions.is_prediction(ds):
        files, notes = _of_prediction(ds, form, output, edges)
        if flagged := int((ds["flags"] != 0).sum()):
            notes.append(
                f"The prediction is flagged as an extrapolation for {flagged} of {ds.sizes['path']} paths."
            )
        return files, notes + ([ds.attrs["comment"]] if "comment" in ds.attrs else [])
    return _of_reduction(ds, form, output, edges, file)


def output_kind(ds: xr.Dataset, form: str) -> kinds.OutputKind:
    return kinds.PREDICTED_TABLE if form == "csv" and predictions.is_prediction(ds) else _KINDS[form]


def input_digests(ds: xr.Dataset) -> list[str]:
    """The SHA-256 of the files that the dataset was made from."""
    if predictions.is_prediction(ds):
        return re.findall(r"sha256 (\w{64})", " ".join(map(str, ds.attrs.values())))
    return texts(ds, "input_sha256")
