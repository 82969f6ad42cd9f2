"""A measurement's band and slit on the dataset's grid."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from flamrad.dataset.access import values
from flamrad.inputs.run import Run, Sight
from flamrad.physics.arrays import Array
from flamrad.runfile.run import Setup
from flamrad.units.kinds import WAVENUMBER


def band_of(ds: xr.Dataset, index: int) -> tuple[float, float]:
    """In m. All wavelengths, for a pyrometer, are 0 to infinity."""
    lower, upper = values(ds, "band_lower")[index], values(ds, "band_upper")[index]
    return (0.0, np.inf) if np.isnan(lower) else (float(lower), float(upper))


def band_nodes(ds: xr.Dataset, index: int) -> slice:
    lower, upper = band_of(ds, index)
    first, stop = np.searchsorted(values(ds, "wavelength"), [lower * (1 - 1e-9), upper * (1 + 1e-9)])
    return slice(int(first), int(stop))


def slit_of(ds: xr.Dataset, setup: Setup) -> Array:
    """Full width at half maximum at each wavelength; NaN if it is not known."""
    grid = values(ds, "wavelength")
    if setup.slit:
        return np.asarray(
            setup.slit.value * (grid**2 if setup.slit.kind == WAVENUMBER else np.ones_like(grid))
        )
    return values(ds, "slit_width") if "slit_width" in ds else np.full(grid.size, np.nan)


def on_whole_grid(part: Array, nodes: slice, size: int) -> Array:
    """A spectrum over a band's nodes, with NaN outside them."""
    whole = np.full((*part.shape[:-1], size), np.nan)
    whole[..., nodes] = part
    return whole


def scanned_sights(run: Run) -> Iterator[tuple[int, Sight, slice]]:
    """Each measurement that has scans: its index, itself, and its scans' places along `scan`."""
    first = 0
    for index, sight in enumerate(run.sights):
        if sight.scans:
            yield index, sight, slice(first, first + len(sight.scans))
            first += len(sight.scans)
