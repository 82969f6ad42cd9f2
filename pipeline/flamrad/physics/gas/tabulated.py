"""Band parameters from a table that leaves out the points at which a gas does not absorb."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import TEMPERATURE_STEP, SpeciesBands, interpolate_rows

_WIDEST_STEP = 1e4  # 1/m


def _within_bands(grid: Array, known: Array) -> Array:
    """Which grid points the table covers. A step much wider than both its neighbours is a gap."""
    steps = np.diff(known)
    padded = np.pad(steps, 1, mode="reflect") if steps.size else np.zeros(2)
    gap = (steps > 1.5 * np.maximum(padded[:-2], padded[2:])) | (steps > _WIDEST_STEP)
    return np.asarray(
        np.isin(grid, known) | ~np.concatenate([[True], gap, [True]])[np.searchsorted(known, grid)]
    )


def tabulated_species(
    grid: Array, wavenumber: Array, temperature: Array, absorption: Array, overlap: Array, *, geometric: bool
) -> SpeciesBands:
    """Put a table's rows on the grid, and on temperatures close enough for the solver.

    Absorption is linear between the table's temperatures. So is the overlap, unless `geometric`:
    line densities grow about exponentially.
    """
    nodes, row = np.unique(temperature, return_inverse=True)
    known, column = np.unique(wavenumber, return_inverse=True)
    k, lines = np.zeros((nodes.size, known.size)), np.ones((nodes.size, known.size))
    k[row, column], lines[row, column] = absorption, np.where(absorption > 0, overlap, 1.0)
    lines = np.log(lines) if geometric else lines
    # Where nothing absorbs, the overlap comes from other temperatures, or else from other wavenumbers.
    for at_wavenumber, given in zip(lines.T, k.T > 0, strict=True):
        if given.any():
            at_wavenumber[:] = np.interp(nodes, nodes[given], at_wavenumber[given])
    if (given := k.any(axis=0)).any():
        lines = interpolate_rows(known, known[given], lines.T[given]).T
    fine = np.union1d(nodes, np.arange(nodes[0], nodes[-1], TEMPERATURE_STEP))
    k, lines = (
        interpolate_rows(grid, known, interpolate_rows(fine, nodes, values).T).T for values in (k, lines)
    )
    return SpeciesBands(fine, k * _within_bands(grid, known), np.exp(lines) if geometric else lines)
