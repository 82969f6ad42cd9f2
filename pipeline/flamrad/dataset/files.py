"""Open an output file, whichever release wrote it."""

from os import PathLike

import xarray as xr

from flamrad.dataset.schema import FORMAT_VERSION
from flamrad.errors import InputError
from flamrad.formats.netcdf import read_netcdf


def open_output(path: str | PathLike[str]) -> xr.Dataset:
    """The dataset of `flamrad reduce` or `flamrad fit`, whole and in memory."""
    ds = read_netcdf(path)
    if "format_version" not in ds.attrs or "emittance_total" not in ds:
        raise InputError("holds no reduction. Name a .nc file from flamrad reduce or flamrad fit.", path)
    if ds.attrs["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"is of format {ds.attrs['format_version']}, which is newer than this flamrad. Upgrade it.", path
        )
    return ds
