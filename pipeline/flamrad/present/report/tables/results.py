"""The tables at the top of the page."""

import numpy as np
import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.dataset.schema import VARIABLES
from flamrad.present.basis import NOTICEABLE, wall_share
from flamrad.present.report.contents import known, numbers
from flamrad.present.report.markup import Table
from flamrad.present.report.tables.columns import Column, favoured, joined, plain, uncertain
from flamrad.present.report.wording import interval, rounded, scientific

_WHICH_K = (
    "For a model, use the path's K: it allows for the measured profiles and the far wall. "
    "The two-layer K is the one to compare with the papers, and its ± includes the difference between the "
    "two."
)
_ONLY_TWO_LAYER = "The two-layer K takes the flame as uniform, and the far wall as cold."


def _constant(ds: xr.Dataset, heading: str, name: str) -> Column:
    parts = (numbers(ds, form.format(name)) for form in ("{}", "u_{}", "{}_lower", "{}_upper"))
    cells = [
        scientific(value, u) + (f"\n95 %: {interval(lower, upper, u)}" if lower <= upper else "")
        for value, u, lower, upper in zip(*parts, strict=True)
    ]
    return heading, "1/m", cells


def constants(ds: xr.Dataset) -> Table | None:
    columns: list[Column] = [
        _constant(ds, "Path's K", "path_absorption_constant"),
        _constant(ds, "Two-layer K", "absorption_constant"),
        ("K from theory", "1/m", list(map(scientific, numbers(ds, "theory_absorption_constant")))),
        uncertain(ds, "k", "", "dispersion_constant"),
        favoured(ds),
        plain(ds, "Points", "", "fit_points", ".0f"),
    ]
    path, two_layer = known(ds, "path_absorption_constant"), known(ds, "absorption_constant")
    remark = _WHICH_K if path.any() else _ONLY_TWO_LAYER * bool(two_layer.any())
    only = path | two_layer | known(ds, "theory_absorption_constant")
    return joined(ds, "", columns, remark, dim="material", only=only.tolist())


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


def measurements(ds: xr.Dataset) -> Table | None:
    """What there is no room for here is among the further values."""
    if only_optical(ds):
        return None
    columns = [
        position(ds),
        _mean_temperature(ds),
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


def own_values(ds: xr.Dataset, dim: str) -> Table | None:
    columns = [_own_column(name, own) for name, own in own_variables(ds).items() if own.dims == (dim,)]
    remark = "These have no uncertainty, and flamrad has not checked them."
    return joined(ds, "From your own steps", columns, remark, dim=dim, longest=30)
