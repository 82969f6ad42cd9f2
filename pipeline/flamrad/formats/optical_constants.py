"""A user's table of the refractive index against wavelength or wavenumber."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np

from flamrad.errors import InputError, Problems
from flamrad.formats.tables import SPECTRUM_ROLES, Columns, Layout, Role, read_columns
from flamrad.formats.tables.table import INFERRED, listed, shown
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import NUMBER, convert

_AXES = tuple(role for role in SPECTRUM_ROLES if role.name in ("wavelength", "wavenumber"))
INDEX_ROLES = (
    *_AXES,
    Role("n", ("real", "real part", "refractive index"), (NUMBER,)),
    Role("k", ("kappa", "κ", "imaginary", "imaginary part", "absorption index"), (NUMBER,)),
)
# Where a solid is clear, a k from its reflectance scatters about 0, by up to 3 % of n in Querry's tables.
_NOISE_OF_K = 0.05
_THERMAL = (0.3e-6, 50e-6)  # m; a table wholly outside has the wrong unit


def _values(table: Columns, path: Path) -> dict[str, Array]:
    """The columns in SI, by role: one axis, n and k."""
    problems, values = Problems(), {}
    axis = next((role for role in _AXES if role.name in table.series), _AXES[0])
    for role in (axis, *INDEX_ROLES[-2:]):
        if (series := table.series.get(role.name)) is None:
            problems.add(
                f'there is no column "{role.name}". Head the columns "wavelength (um)", "n" and "k", or '
                "name them under columns.",
                path,
            )
            continue
        with problems.gather(path, f"column {shown(series.header)}"):
            values[role.name] = convert(series.values.mean(axis=1), series.unit or "", role.kinds[0])
    for note in table.notes:
        if "left out" in note:
            problems.add(f"{note} Complete or remove it.", path)
    for doubt in table.doubts:
        problems.add(doubt, path)
    problems.raise_any()
    return values


def read_optical_constants(
    path: Path,
    columns: Mapping[str, str | int | Sequence[str | int]] = MappingProxyType({}),
    units: Mapping[str, str] = MappingProxyType({}),
    layout: Layout = INFERRED,
) -> tuple[Array, Array, Array]:
    """Rising wavelengths in m, with n > 0 and k ≥ 0 at each."""
    table = read_columns(path, INDEX_ROLES, columns, units, layout)
    (axis, at), (_, n), (_, k) = _values(table, path).items()
    if np.sum(k < 0) < np.sum(k > 0) and np.nanmax(k) > -np.nanmin(k):  # or else the sign is that of n − ik
        k = np.where((k < 0) & (k > -_NOISE_OF_K * n), 0.0, k)
    repeated = np.ones(at.size, bool)
    repeated[np.unique(at, return_index=True, equal_nan=False)[1]] = False
    faults = {
        f"the {axis} is missing or not positive. Correct or remove the row.": ~(np.isfinite(at) & (at > 0)),
        f"this {axis} comes a second time. Keep one row for each.": repeated,
        "n is missing, or not between 0 and 1000. Correct or remove the row.": ~((n > 0) & (n < 1000)),
        "k is missing, or not between 0 and 1000. Give it without the sign of n − ik.": ~(
            (k >= 0) & (k < 1000)
        ),
    }
    problems = Problems()
    for message, rows in faults.items():
        if rows.any():
            problems.add(message, path, listed(table.row_word, table.lines[rows]))
    problems.raise_any()
    if at.size < 2:
        raise InputError("there is only one row. Give at least two, or state n and k as constants.", path)
    wavelength = at if axis == "wavelength" else 1 / at
    order = np.argsort(wavelength)
    first, last = wavelength[order[[0, -1]]]
    if last < _THERMAL[0] or first > _THERMAL[1]:
        raise InputError(
            f"the table runs from {first * 1e6:.3g} to {last * 1e6:.3g} µm and misses thermal radiation. "
            f"Check the unit of the {axis}.",
            path,
        )
    return wavelength[order], n[order], k[order]
