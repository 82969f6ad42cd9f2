"""Open an output file, whichever release wrote it."""

from os import PathLike

import xarray as xr

from flamrad.dataset.schema import FORMAT_VERSION, VARIABLES
from flamrad.errors import InputError
from flamrad.formats.netcdf import read_netcdf


def _check_whole(ds: xr.Dataset, path: str | PathLike[str]) -> None:
    """Another program may have saved a part of the dataset."""
    lost = [
        name
        for name in ("title", "settings", "overrides", "software", "seed", "draws")
        if name not in ds.attrs
    ]
    lost += [
        name
        for name, declared in VARIABLES.items()
        if (ds.variables[name].dims != declared.dims if name in ds.variables else declared.always)
    ]
    if lost:
        raise InputError(f"has lost or altered {lost[0]} since flamrad wrote it. Reduce its run again.", path)


def open_output(path: str | PathLike[str]) -> xr.Dataset:
    """The dataset of `flamrad reduce` or `flamrad fit`, whole and in memory."""
    ds = read_netcdf(path)
    if "format_version" not in ds.attrs or "emittance_total" not in ds:
        raise InputError("holds no reduction. Name a .nc file from flamrad reduce or flamrad fit.", path)
    if ds.attrs["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"is of format {ds.attrs['format_version']}, which is newer than this flamrad. Upgrade it.", path
        )
    _check_whole(ds, path)
    return ds
