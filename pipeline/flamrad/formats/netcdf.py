"""Datasets as CF netCDF files.

The library never sees a user's path: it fails on Windows folders with non-ASCII names, and a full disk can
crash it.
"""

import os
import shutil
import tempfile
from contextlib import chdir, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array

if TYPE_CHECKING:
    import netCDF4


def _declare(file: "netCDF4.Dataset", ds: xr.Dataset, name: str, labels: list[str]) -> Array:
    """Define a variable, and return the data to write in it.

    `labels` are the coordinates that are not their dimension's own, such as position.
    """
    variable = ds.variables[name]
    data, dims, attrs = variable.values, tuple(map(str, variable.dims)), dict(variable.attrs)
    own = [label for label in labels if set(ds.variables[label].dims) <= set(dims)]
    if own and name not in ds.coords:
        attrs["coordinates"] = " ".join(own)
    if data.dtype.kind in "OUT":  # CF wants names as characters
        encoded = np.array([str(text).encode() for text in data.ravel()], "S").reshape(data.shape)
        data, dims = encoded[..., None].view("S1"), (*dims, f"string{encoded.itemsize}")
        attrs["_Encoding"] = "utf-8"
    for dim, size in zip(dims, data.shape, strict=True):
        if dim not in file.dimensions:
            file.createDimension(dim, size)
    fill = np.nan if data.dtype.kind == "f" and name not in ds.dims else None
    written = file.createVariable(name, data.dtype, dims, fill_value=fill)
    written.set_auto_maskandscale(False)
    written.setncatts(attrs)
    return data


def _write(file: "netCDF4.Dataset", ds: xr.Dataset) -> "memoryview":
    """Fill the file and close it, which gives the content of a file in memory."""
    try:
        file.setncatts(ds.attrs)
        labels = [str(name) for name in ds.coords if name not in ds.dims]
        # All are defined first, since the library flushes every definition at each turn to writing.
        contents = {name: _declare(file, ds, name, labels) for name in map(str, (*ds.coords, *ds.data_vars))}
        for name, data in contents.items():
            if data.size:
                file.variables[name][...] = data
    finally:
        content = file.close()
    return content


def _has_room(path: Path, size: int) -> bool:
    with path.open("wb") as file:
        file.truncate(size)  # raises if the size of a file is limited
    return shutil.disk_usage(path.parent).free > size


def netcdf_bytes(ds: xr.Dataset) -> bytes:
    """The file's content. xarray's own writer would load dask, which takes longer than the writing."""
    import netCDF4

    # A file that the library builds in memory can never be opened for appending, so that is the last resort.
    with suppress(OSError), tempfile.TemporaryDirectory(prefix="flamrad-") as folder:
        path = Path(folder, "output.nc")
        if _has_room(path, 2 * ds.nbytes + 2**24):
            with nullcontext() if folder.isascii() else chdir(folder):
                file = netCDF4.Dataset(path if folder.isascii() else path.name, "w")
            _write(file, ds)
            return path.read_bytes()
    return bytes(_write(netCDF4.Dataset("output.nc", "w", memory=2**16), ds))


def dataset_from(content: bytes) -> xr.Dataset:
    return xr.load_dataset(content, engine="netcdf4", decode_timedelta=False)


def read_netcdf(path: str | os.PathLike[str]) -> xr.Dataset:
    """The whole dataset in memory, with the file closed."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check the path.", path) from None
    try:
        return dataset_from(content)
    except (OSError, ValueError, RuntimeError, KeyError):
        raise InputError(
            "is not a netCDF file, or is damaged. Name a .nc file that flamrad wrote.", path
        ) from None
