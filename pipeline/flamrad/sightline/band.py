"""A measurement's band and slit on the dataset's grid."""

from collections.abc import Iterator

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation.planck import band_intensity, planck
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.run_file import Setup
from flamrad.units.kinds import WAVENUMBER

BAND = ("wavelength", "band_lower", "band_upper")  # the variables that `band_nodes` reads
QUADRATURE = 0.01  # the error that a spectrum's few points may leave in a blackbody's integral
GAS_BANDS = {
    "H2O 1.4 um": (1.29e-6, 1.58e-6),
    "H2O 1.9 um": (1.72e-6, 2.1e-6),
    "H2O + CO2 2.7 um": (2.3e-6, 3.6e-6),
    "CO2 + CO 4.3 um": (4.05e-6, 5.0e-6),
    "H2O 6.3 um": (5.0e-6, 8.0e-6),
    "CO2 15 um": (12.5e-6, 18e-6),
}


def band_of(ds: Readable, index: int) -> tuple[float, float]:
    """In m. All wavelengths, for a pyrometer, are 0 to infinity."""
    lower, upper = values(ds, "band_lower")[index], values(ds, "band_upper")[index]
    return (0.0, np.inf) if np.isnan(lower) else (float(lower), float(upper))


def band_nodes(ds: Readable, index: int) -> slice:
    lower, upper = band_of(ds, index)
    first, stop = np.searchsorted(values(ds, "wavelength"), [lower * (1 - 1e-9), upper * (1 + 1e-9)])
    return slice(int(first), int(stop))


def slit_of(ds: Readable, setup: Setup) -> Array:
    """Full width at half maximum at each wavelength; NaN if it is not known."""
    grid = values(ds, "wavelength")
    if setup.slit:
        return np.asarray(
            setup.slit.value * (grid**2 if setup.slit.kind == WAVENUMBER else np.ones_like(grid))
        )
    return values(ds, "slit_width") if "slit_width" in ds else np.full(grid.size, np.nan)


def on_whole_grid(part: Array, nodes: slice, size: int) -> Array:
    """A spectrum over a band's nodes, with NaN outside them."""
    if part.shape[-1] == size:
        return part
    whole = np.full((*part.shape[:-1], size), np.nan)
    whole[..., nodes] = part
    return whole


def scanned_sights(run: Run) -> Iterator[tuple[int, LineOfSight, slice]]:
    """Each measurement that has scans: its index, itself, and its scans' places along `scan`."""
    first = 0
    for index, sight in enumerate(run.sights):
        if sight.scans:
            yield index, sight, slice(first, first + len(sight.scans))
            first += len(sight.scans)


def microns(lower: float, upper: float) -> str:
    return f"{lower * 1e6:.4g}–{upper * 1e6:.4g} µm"


def longest_stretch(sound: Array) -> tuple[int, int]:
    """First and last node of the longest sound stretch, passing over holes of up to 3 % of the grid."""
    nodes = np.flatnonzero(sound)
    stretches = np.split(nodes, 1 + np.flatnonzero(np.diff(nodes) > max(0.03 * sound.size, 3)))
    longest = max(stretches, key=len)
    return int(longest[0]), int(longest[-1])


def worst_mark(centres: Array, residuals: Array, allowed: Array) -> tuple[float, str]:
    """The largest residual over what is allowed, and words for it."""
    at = np.argmax(np.abs(residuals) / allowed)
    text = f"the scale is {abs(residuals[at]) * 1e6:.3f} µm off at {centres[at] * 1e6:.2f} µm"
    return float(abs(residuals[at]) / allowed[at]), text


def reach(grid: Array, signal: Array, wanted: Array) -> tuple[float, float, float]:
    """A signal's first and last wavelength, and the share of the wanted ones that lie beyond those."""
    covered = grid[np.isfinite(signal)]
    if not covered.size:
        return np.nan, np.nan, 1.0
    return covered[0], covered[-1], float(np.mean((wanted < covered[0]) | (wanted > covered[-1])))


def too_coarse(grid: Array, temperature: float) -> bool:
    """Whether these wavelengths are too few to integrate a blackbody. With no temperature, a flame's."""
    temperature = 1500.0 if np.isnan(temperature) else temperature
    summed = planck(grid, temperature) @ trapezoid_weights(grid)
    return grid.size < 3 or not abs(summed / band_intensity(grid[0], grid[-1], temperature) - 1) <= QUADRATURE
