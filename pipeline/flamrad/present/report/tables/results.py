"""The tables at the top of the page."""

import re

import numpy as np
import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.dataset.schema import VARIABLES
from flamrad.present.basis import NOTICEABLE, wall_share
from flamrad.present.constants import constant_cells, constant_parts, has_constant, points_fitted
from flamrad.present.report.contents import known, numbers
from flamrad.present.report.markup import HtmlTable
from flamrad.present.report.tables.variable_columns import Column, favoured, joined, plain, uncertain
from flamrad.present.report.wording import interval, rounded, typeset

_CONSTANTS = ("path_absorption_constant", "absorption_constant")
_WHICH_K = (
    "For a model, use the path's K: it allows for the measured profiles and the far wall. "
    "The two-layer K is the one to compare with the papers, and its ± includes the difference between the "
    "two."
)
_ONLY_TWO_LAYER = "The two-layer K takes the flame as uniform, and the far wall as cold."


def _constant(ds: xr.Dataset, heading: str, name: str) -> Column:
    """Under each value its 95 % interval, with the same power of ten."""
    cells = []
    for cell, value, u, lower, upper in zip(constant_cells(ds, name), *constant_parts(ds, name), strict=True):
        exponent = re.search(r"e(-?\d+)", cell)
        span = (
            interval(lower, upper, u, int(exponent[1]) if exponent else 0) if np.isfinite(value) else ABSENT
        )
        cells.append(typeset(cell) + f"\n95 %: {span}" * (span != ABSENT))
    return heading, "1/m", cells


def constants(ds: xr.Dataset) -> HtmlTable | None:
    if not ds.sizes.get("material"):
        return None
    columns: list[Column] = [
        _constant(ds, "Path's K", "path_absorption_constant"),
        _constant(ds, "Two-layer K", "absorption_constant"),
        uncertain(ds, "K from theory", "1/m", "theory_absorption_constant"),
    ]
    only = [set(cells) != {ABSENT} for cells in zip(*(column[2] for column in columns), strict=True)]
    columns += [
        ("k", "", list(map(typeset, constant_cells(ds, "dispersion_constant")))),
        favoured(ds),
        ("Points", "", list(map(str, points_fitted(ds)))),
    ]
    path, two_layer = has_constant(ds, "path_absorption_constant"), has_constant(ds, "absorption_constant")
    remark = _WHICH_K if path and two_layer else _ONLY_TWO_LAYER * two_layer
    if any(not (known(ds, name) | np.isnan(constant_parts(ds, name)[2])).all() for name in _CONSTANTS):
        remark += " Where the measurements do not determine K, only its bound is given, at 95 %."
    return joined(ds, "", columns, remark.strip(), dim="material", only=only)


def wall_matters(ds: xr.Dataset) -> bool:
    return wall_share(ds) >= NOTICEABLE


def without_wall(ds: xr.Dataset) -> Column:
    return uncertain(ds, "Without far wall", "ε", "emittance_flame")


def brightness(ds: xr.Dataset) -> Column:
    return uncertain(ds, "Brightness temperature", "K", "brightness_temperature")


def _mean_temperature(ds: xr.Dataset) -> Column:
    heading, unit, cells = uncertain(ds, "Mean temperature", "K", "mean_temperature")
    pairs = zip(cells, numbers(ds, "temperature_is_optical") > 0, strict=True)
    return heading, unit, [cell + "\nfrom the particles' light" * bool(optical) for cell, optical in pairs]


def only_optical(ds: xr.Dataset) -> bool:
    """Whether the optical temperatures are all that the run has."""
    by_thermocouple = known(ds, "mean_temperature") & ~(numbers(ds, "temperature_is_optical") > 0)
    optical = known(ds, "particle_temperature") | known(ds, "colour_temperature")
    return bool(optical.all() and not np.any(by_thermocouple | known(ds, "total_intensity")))


def position(ds: xr.Dataset) -> Column:
    return plain(ds, "Position", "cm", "position", ".5g", 100)


def measurements(ds: xr.Dataset) -> HtmlTable | None:
    """What there is no room for here is among the further values."""
    if only_optical(ds):
        return None
    columns = [
        position(ds),
        _mean_temperature(ds),
        uncertain(ds, "Particles' own temperature", "K, as used", "own_particle_temperature"),
        uncertain(ds, "Total intensity", "W/m²/sr", "total_intensity"),
        *[brightness(ds)] * (not known(ds, "emittance_particles").any()),
        uncertain(ds, "Total emittance", "εt", "emittance_total"),
        *[without_wall(ds)] * wall_matters(ds),
        uncertain(ds, "Gas", "εg", "emittance_gas"),
        uncertain(ds, "Particles", "εp", "emittance_particles"),
    ]
    return joined(ds, "", columns, only=[True] * ds.sizes["measurement"], longest=30)


def _own_column(name: str, variable: xr.Variable) -> Column:
    if variable.dtype.kind in "fiu":
        cells = [str(x) if variable.dtype.kind != "f" else rounded(x) for x in variable.values]
    else:
        cells = [str(x) or ABSENT for x in variable.values]
    unit = str(variable.attrs.get("units", "1"))
    return name, "" if unit == "1" else unit, cells


def own_variables(ds: xr.Dataset) -> dict[str, xr.Variable]:
    """Those that a step of the user's own has added."""
    added = [name for name in ds.data_vars if name not in VARIABLES] if "own_steps" in ds.attrs else []
    return {str(name): ds.variables[name] for name in added}


def own_values(ds: xr.Dataset, dim: str) -> HtmlTable | None:
    columns = [_own_column(name, own) for name, own in own_variables(ds).items() if own.dims == (dim,)]
    remark = "These have no uncertainty, and flamrad has not checked them."
    return joined(ds, "From your own steps", columns, remark, dim=dim, longest=30)
