"""Tidy tables, as CSV files or as one workbook."""

import io
import json
import math
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.dataset.access import findings
from flamrad.dataset.schema import SECTIONS, VARIABLES
from flamrad.dataset.tables import heading, table, totals_table
from flamrad.dataset.verdict import inputs_without_uncertainty
from flamrad.errors import InputError, import_extra
from flamrad.formats.atomic import DiskFullError
from flamrad.present.export.origin import constant_sentences, source_of, verdict_sentences, with_origin

_SPECTRA = (
    *("spectral_intensity", "spectral_emittance", "spectral_emittance_gas", "spectral_emittance_particles"),
    "predicted_spectral_intensity",
)
_TRAVERSES = (
    *(
        "point_position",
        "point_depth",
        "segment_length",
        "junction_temperature",
        "gas_temperature",
        "radiation_correction",
    ),
    *(name for name in SECTIONS["Conditions"] if name.startswith("mole_fraction_")),
    *("point_soot", "point_loading"),
)
_FITS = tuple(name for name, declared in SECTIONS["Fit"].items() if declared.dims == ("material",))
_COEFFICIENT = "spectral_absorption_coefficient_particles"
_SHEET_ROWS = 1_048_576


def _known(ds: xr.Dataset, dim: str, names: Sequence[str], needed: str) -> pd.DataFrame:
    """Less the rows that only pad a measurement out to the size of the others."""
    return table(ds, ("measurement", dim), names).dropna(subset=heading(ds, needed))


def _spectra(ds: xr.Dataset) -> pd.DataFrame:
    """With the particles' absorption coefficient, −ln(1 − εp)/L. An opaque layer has none."""
    emittance, names = "spectral_emittance_particles", list(_SPECTRA)
    if emittance in ds:
        name, length = _COEFFICIENT, ds["path_length"]
        clear = (1 - ds[emittance]).where(ds[emittance] < 1)
        coefficient = -xr.apply_ufunc(np.log, clear) / length
        spread = (
            np.hypot(ds.get(f"u_{emittance}", np.nan) / clear, coefficient * ds["u_path_length"]) / length
        )
        added = {name: coefficient, f"u_{name}": spread}
        ds = ds.assign({key: (clear.dims, np.asarray(each), {"units": "m-1"}) for key, each in added.items()})
        names.insert(names.index(emittance) + 1, name)
    return _known(ds, "wavelength", names, "spectral_intensity")


def _warnings(ds: xr.Dataset) -> pd.DataFrame:
    rows = [
        (
            f.subject,
            f.flag.name.lower(),
            f.flag.value.severity,
            f.flag.value.summary,
            f.text,
            f.flag.value.advice,
        )
        for f in findings(ds)
    ]
    return pd.DataFrame(rows, columns=["subject", "flag", "severity", "summary", "found", "advice"])


def tidy_tables(ds: xr.Dataset, file: str) -> dict[str, pd.DataFrame]:
    """Always all five, so that a second export leaves no table of the first behind."""
    tables = {
        "totals": totals_table(ds),
        "spectra": _spectra(ds),
        "traverses": _known(ds, "point", _TRAVERSES, "gas_temperature"),
        "fits": table(ds, ("material",), _FITS),
        "warnings": _warnings(ds),
    }
    return {name: with_origin(frame, ds, file) for name, frame in tables.items()}


def glossary(ds: xr.Dataset, tables: dict[str, pd.DataFrame], file: str) -> dict[str, str]:
    rows = {
        "run": ds.attrs["title"],
        "description": ds.attrs.get("comment", ""),
        "verdict": " ".join(verdict_sentences(ds)),
        "suspects": ds.attrs.get("suspects", ""),
        "source": source_of(ds, file),
        "fitted_constant": " ".join(constant_sentences(ds)),
        "flamrad": json.loads(ds.attrs["software"]).get("flamrad", ""),
        "gas_model": ds.attrs.get("gas_model", "not recorded"),
        "overrides": ds.attrs["overrides"],
        "given no uncertainty": ", ".join(inputs_without_uncertainty(ds)),
        "u_…": "standard uncertainty",
    }
    names = (str(column).partition(" ")[0] for frame in tables.values() for column in frame.columns)
    rows |= {
        n: VARIABLES[n].long_name
        for n in names
        if n in VARIABLES and not n.startswith("u_") and n not in rows
    }
    return rows | {_COEFFICIENT: "the particles' absorption coefficient, -ln(1 - emittance)/path_length"}


@contextmanager
def _temporary_files(book: Any) -> Iterator[None]:
    """openpyxl builds each sheet in a temporary file, and that disk may be full."""
    try:
        yield
    except Exception as error:
        if not isinstance(error, OSError) and type(error).__name__ != "SerialisationError":  # lxml's
            raise
        for sheet in book.worksheets:  # an open sheet would fail again, with a traceback, when it is freed
            for stream in (sheet._rows, sheet._writer):
                with suppress(Exception):
                    stream.close()
        raise DiskFullError(
            f"the workbook cannot be written in the folder for temporary files ({error}). Free some space "
            "there, or set TMPDIR to another folder."
        ) from None


def workbook_bytes(tables: dict[str, pd.DataFrame], meanings: dict[str, str]) -> bytes:
    """A sheet for each table, and one that explains them."""
    openpyxl = import_extra("openpyxl", "formats", "--to xlsx")
    book, about = (
        openpyxl.Workbook(write_only=True),
        pd.DataFrame(meanings.items(), columns=["name", "meaning"]),
    )
    if max(map(len, tables.values())) >= _SHEET_ROWS:
        raise InputError(f"its tables need more than a sheet's {_SHEET_ROWS:,} rows. Use --to csv.")

    def cell(sheet: Any, value: Any) -> Any:
        if not isinstance(value, str):
            return value if math.isfinite(value) else None
        text = openpyxl.cell.WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]", " ", value))
        text.data_type = "s"  # or a leading = would make it a formula
        return text

    content = io.BytesIO()
    with _temporary_files(book):
        for title, frame in (tables | {"about": about}).items():
            sheet = book.create_sheet(title)
            sheet.freeze_panes = "B2"
            for number, (name, column) in enumerate(frame.items(), 1):
                widest = max(map(len, [str(name), *(text for text in column[:200] if isinstance(text, str))]))
                sheet.column_dimensions[openpyxl.utils.get_column_letter(number)].width = min(widest, 70) + 3
            for row in chain([tuple(frame.columns)], frame.itertuples(index=False, name=None)):
                sheet.append([cell(sheet, value) for value in row])
            sheet.close()
        book.save(content)
    return content.getvalue()
