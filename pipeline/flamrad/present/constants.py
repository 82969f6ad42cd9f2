"""A column of K or k, as the printout, the report and a paper's table all give it."""

import numpy as np
import xarray as xr

from flamrad.dataset.access import values
from flamrad.dataset.bounds import constant_in_words
from flamrad.dataset.rounding import ABSENT, in_one_notation
from flamrad.numerics.arrays import Array

NO_UNCERTAINTY = "no ±"
_POINTS = {"absorption_constant": "fit_points", "path_absorption_constant": "path_fit_points"}


def constant_parts(ds: xr.Dataset, name: str) -> list[Array]:
    """For each material its value, its ±, and its lower and upper limits; NaN where the dataset has none."""
    absent = np.full(ds.sizes.get("material", 0), np.nan)
    names = name, f"u_{name}", f"{name}_lower", f"{name}_upper"
    return [values(ds, each) if each in ds else absent for each in names]


def points_fitted(ds: xr.Dataset) -> Array:
    """Before a far wall that is hotter than the flame, only the path's K has points."""
    counts = [values(ds, name) for name in _POINTS.values() if name in ds]
    return np.asarray(np.nan_to_num(counts).max(0), int)


def constant_cells(ds: xr.Dataset, name: str) -> list[str]:
    """A value with its ±, a value that is marked as having none, a bound, or "not determined"."""
    value, u, lower, upper = constant_parts(ds, name)
    cells, counts = in_one_notation(value, u), _POINTS.get(name, "")
    had_points = values(ds, counts) > 0 if counts in ds else np.zeros(len(cells), bool)
    for at in range(len(cells)):
        if np.isfinite(value[at]):
            cells[at] += "" if np.isfinite(u[at]) else f" ({NO_UNCERTAINTY})"
        elif had_points[at] or not np.isnan([lower[at], upper[at]]).all():
            cells[at] = constant_in_words(value[at], u[at], lower[at], upper[at])
    return cells


def has_constant(ds: xr.Dataset, name: str) -> bool:
    return any(cell != ABSENT for cell in constant_cells(ds, name))
