"""A dataset's variables as tables, with units in the column names."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from flamrad.dataset.access import values
from flamrad.dataset.departures import overrides_text
from flamrad.dataset.flags import FLAG_VARIABLES, names_in
from flamrad.dataset.verdict import verdict

TOTALS = (
    *("run", "position", "mean_temperature", "total_intensity", "brightness_temperature"),
    *("band_lower", "band_upper", "band_fraction", "emittance_total", "emittance_unextrapolated"),
    *("emittance_gas", "emittance_particles"),
    *("particle_material", "volume_fraction", "absorption_thickness", "fit_residual", "predicted_intensity"),
    *("continuum_coefficient", "continuum_exponent", "colour_temperature", "soot_volume_fraction"),
    *("retrieved_temperature", "retrieved_co2", "retrieved_h2o", "uniform_error", "flags"),
    *("emittance_flame", "path_emittance_particles", "particle_temperature", "absorptance"),
    *("emission_temperature", "weighted_emission_temperature", "excluded"),
)


def heading(ds: xr.Dataset, name: str) -> str:
    """ "mean_temperature (K)"; a plain number or a text has no unit."""
    units = ds[name].attrs.get("units", "1")
    return name if units == "1" else f"{name} ({units})"


def table(ds: xr.Dataset, dims: tuple[str, ...], names: Iterable[str]) -> pd.DataFrame:
    """A row for each index of `dims`. Each variable that exists is followed by its uncertainty."""
    present = [n for name in (*dims, *names) for n in (name, f"u_{name}") if n in ds.variables]
    sizes = {dim: ds.sizes.get(dim, 0) for dim in dims}
    columns = {}
    for name in present:
        data, own = ds.variables[name].values, ds.variables[name].dims
        if flags := FLAG_VARIABLES.get(name):
            data = np.array([" ".join(names_in(bits, flags)) for bits in values(ds, name)], object)
        # By hand, because xarray's broadcasting would load dask.
        data = data.transpose([own.index(dim) for dim in dims if dim in own])
        data = data.reshape([size if dim in own else 1 for dim, size in sizes.items()])
        columns[heading(ds, name)] = np.broadcast_to(data, list(sizes.values())).ravel()
    return pd.DataFrame(columns)


def totals_table(ds: xr.Dataset) -> pd.DataFrame:
    """A row for each measurement."""
    totals = table(ds, ("measurement",), TOTALS)
    if "gas_model" in ds.attrs:
        totals["gas_model"] = ds.attrs["gas_model"]
    if overrides := overrides_text(ds.attrs):
        totals["overrides"] = overrides
    return totals.assign(verdict=verdict(ds), suspects=ds.attrs.get("suspects", ""))
