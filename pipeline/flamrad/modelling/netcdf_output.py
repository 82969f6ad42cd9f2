"""The predicted spectra as a flat CF-1.11 netCDF4 file that grows a batch at a time."""

import errno
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.formats.atomic import replacing
from flamrad.formats.output_kinds import PREDICTION
from flamrad.numerics.arrays import Array
from flamrad.physics.gas.path_results import FLAGS, PathResult


class NetcdfWriter:
    """Appends batches. Only the names wait for the end, when their greatest length is known."""

    def __init__(self, file: Any, wavenumber: Array, variables: Mapping[str, PathResult]) -> None:
        self._file, self._count = file, 0
        self._names: list[Array] = []
        self._variables = variables
        file.createDimension("path", None)
        if any(variable.spectral for variable in variables.values()):
            file.createDimension("wavenumber", wavenumber.size)
            axis = file.createVariable("wavenumber", "f8", ("wavenumber",))
            axis.setncatts({"units": "cm-1", "long_name": "wavenumber in vacuum"})
            axis[:] = wavenumber / 100

    def _declare(self, first: int) -> None:
        for name, variable in self._variables.items():
            if variable.spectral:
                shape = ("path", "wavenumber")
                chunks: tuple[int, ...] = (min(first, 256), len(self._file.dimensions["wavenumber"]))
            else:
                shape, chunks = ("path",), (min(first, 4096),)  # type: ignore[assignment]
            kind = "f4" if variable.spectral else "f8"
            created = self._file.createVariable(name, kind, shape, chunksizes=chunks, fill_value=np.nan)
            created.setncatts({"units": variable.units, "long_name": variable.long_name})
            if variable.comment:
                created.comment = variable.comment
            created.set_var_chunk_cache(size=1 << 21)  # written once: a larger cache only holds memory
        self._file["mean_temperature"].units_metadata = "temperature: on_scale"
        flags = self._file.createVariable("flags", "i2", ("path",), chunksizes=(min(first, 4096),))
        flags.long_name = "limits of the model that the path exceeds"
        flags.flag_masks, flags.flag_meanings = np.array([*FLAGS.values()], "i2"), " ".join(FLAGS)
        self._file.set_auto_maskandscale(False)

    def append(self, names: Array, values: Mapping[str, Array]) -> None:
        rows = slice(self._count, self._count + len(values["flags"]))
        if not self._count:
            self._declare(rows.stop)
        for name in (*self._variables, "flags"):
            self._file[name][rows] = values[name]
        self._count = rows.stop
        self._names.append(names)

    def finish(self) -> None:
        """Give the paths their names, as UTF-8 bytes."""
        names = np.concatenate(self._names)
        self._file.createDimension("name_length", names.itemsize)
        chunks = (min(names.size, 4096), names.itemsize)
        variable = self._file.createVariable("path", "S1", ("path", "name_length"), chunksizes=chunks)
        variable[:] = names.view("S1").reshape(names.size, -1)
        variable.setncatts({"long_name": "name of the path", "_Encoding": "utf-8"})


@contextmanager
def _created(path: Path) -> Iterator[Any]:
    import netCDF4

    # The netCDF library fails on non-ASCII paths under Windows, so it is shown a plain relative name.
    plain = path.with_name("." + ".".join(path.name.split(".")[-2:]))
    try:
        with chdir(plain.parent):
            file = netCDF4.Dataset(plain.name, "w", format="NETCDF4")
        with file:
            yield file
        plain.replace(path)
    except RuntimeError as error:
        if "NetCDF" not in str(error):
            raise
        raise OSError(errno.EIO, str(error)) from error  # how the library reports a full disk
    finally:
        with suppress(OSError):
            plain.unlink()


@contextmanager
def writing(
    path: Path, wavenumber: Array, attributes: Mapping[str, Any], variables: Mapping[str, PathResult]
) -> Iterator[NetcdfWriter]:
    """The file appears, or replaces an older one, only if the block succeeds."""
    with replacing(path, PREDICTION) as partial, _created(partial) as file:
        file.setncatts({"Conventions": "CF-1.11", "format_version": np.int32(1), **attributes})
        yield (writer := NetcdfWriter(file, wavenumber, variables))
        writer.finish()
