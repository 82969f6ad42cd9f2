"""A lamp's table of radiance."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import SPECTRUM_ROLES, Role
from flamrad.formats.tables.roles import LIGHT_NAMES
from flamrad.run.data.columns import mean_of_known, read_sheet
from flamrad.run.data.misprints import misprinted_rows
from flamrad.run.data.scans import Trace, wavelengths
from flamrad.run.keys.data_files import SpectralFile
from flamrad.units.kinds import NUMBER

LEAST_ROWS = 4  # of a lamp's table, for a cubic spline

RADIANCE_ROLES = (
    *(role for role in SPECTRUM_ROLES if role.name in ("wavelength", "wavenumber")),
    Role(
        "radiance", ("intensity", "spectral_intensity", "relative_radiance", *LIGHT_NAMES), (), spectral=True
    ),
)


@dataclass(frozen=True)
class RadianceTable(Trace):
    """y is per unit wavelength: in SI or, if `relative`, in the table's own numbers."""

    relative: bool


def read_radiance(spec: SpectralFile, folder: Path) -> RadianceTable:
    sheet = read_sheet(spec, RADIANCE_ROLES, folder)
    wavelength = wavelengths(sheet, spec.medium)
    unit = sheet.spectral_unit("radiance")
    radiance, relative = (
        mean_of_known(sheet.columns.series["radiance"].values) * unit.factor(wavelength),
        not unit.absolute,
    )
    sheet.refuse(
        radiance < 1 / NUMBER.largest, "a lamp's radiance must be above zero. Correct this row, or remove it."
    )
    rows = np.flatnonzero(np.isfinite(wavelength + radiance))
    rows = rows[np.argsort(wavelength[rows], kind="stable")]
    twice = np.zeros(wavelength.size, bool)
    twice[rows[1:][np.diff(wavelength[rows]) == 0]] = True
    sheet.refuse(twice, "this wavelength is in the table twice. Keep one of its rows.")
    if rows.size < LEAST_ROWS:
        raise InputError(
            f"has {rows.size} rows, and a lamp's table needs {LEAST_ROWS} or more. Give the whole "
            "certificate.",
            sheet.path,
        )
    x, y = wavelength[rows], radiance[rows]
    notes, defects = tuple(sheet.notes), misprinted_rows(sheet, x, y, sheet.columns.lines[rows])
    fingerprint = hashlib.sha256(y.tobytes()).hexdigest()
    return RadianceTable(
        sheet.path, sheet.label, "wavelength", x, y, 0 * y, notes, fingerprint, relative, defects=defects
    )
