"""Datasets as CF netCDF files.

The library is given bytes, never a path: it fails on Windows folders with non-ASCII names, and a full
disk can crash it.
"""

import os
from pathlib import Path
from typing import Any

import xarray as xr

from flamrad.errors import InputError


def netcdf_bytes(ds: xr.Dataset) -> bytes:
    encoding: dict[Any, dict[str, Any]] = {}
    for name, variable in ds.variables.items():
        if variable.dtype.kind in "OU" and variable.size:
            encoding[name] = {"dtype": "S1"}  # CF wants names as characters
        elif name in ds.coords:
            encoding[name] = {"_FillValue": None}
    return bytes(ds.to_netcdf(engine="netcdf4", encoding=encoding))


def read_netcdf(path: str | os.PathLike[str]) -> xr.Dataset:
    """The whole dataset in memory, with the file closed."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", path) from None
    try:
        return xr.load_dataset(content, engine="netcdf4", decode_timedelta=False)
    except (OSError, ValueError, RuntimeError, KeyError):
        raise InputError(
            "is not a netCDF file, or is damaged. Name a .nc file that flamrad wrote.", path
        ) from None
