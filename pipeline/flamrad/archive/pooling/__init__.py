"""Many reductions as one dataset, and one K for each material over all of them."""

import warnings

import numpy as np
import xarray as xr

from flamrad.archive.pooling.members import Paths, read_members
from flamrad.archive.pooling.side_by_side import common_grid, join
from flamrad.dataset.access import completed
from flamrad.dataset.verdict import verdict
from flamrad.errors import InputError
from flamrad.units.kinds import WAVELENGTH, Quantity, to_si

__all__ = ["open_runs"]


def open_runs(paths: Paths, *, spectra: bool = True, wavelength: Quantity | None = None) -> xr.Dataset:
    """Output files, or folders of them, as one dataset along `measurement`.

    A measurement is named "run/measurement", and `run` holds its run. Results, conditions, warnings and
    draws are kept; each run's fit, budgets and intermediates are not. Spectra on differing grids are
    resampled, with a warning, unless `wavelength` gives the grid. `spectra=False` leaves them out.
    """
    grid = None if wavelength is None else to_si(wavelength, WAVELENGTH, "wavelength")
    if grid is not None:
        if not spectra:
            raise InputError("wavelength is the grid of the spectra, so leave out spectra=False.")
        if grid.ndim != 1 or grid.size < 2 or not np.all(np.diff(grid, prepend=0) > 0) or np.isinf(grid[-1]):
            raise InputError("wavelength must be a list of two or more positive wavelengths that rise.")
    members = read_members(paths, spectra)
    if grid is None:
        grid, shared = common_grid(members)
        if not shared:
            warnings.warn(
                f"the runs have different wavelengths, so the spectra were resampled to {grid.size} points. "
                "Choose the grid with wavelength=, or leave them out with spectra=False.",
                stacklevel=2,
            )
    ds = completed(join(members, grid))
    return ds.assign_attrs(verdict=verdict(ds))
