"""A traverse as a path of the forward model, and the model's spectrum as the instrument would see it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable, rows, values
from flamrad.formats.bands import chosen_bands
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Bands, Paths, solve
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.model import Sight
from flamrad.run.data.traverses import GASES
from flamrad.sightline.band import BAND, band_nodes, slit_of
from flamrad.signals.sampling import through_slit

# The variables that the functions here read, for a step's declaration.
SEGMENTS = ("point_depth", "segment_length", "path_length", "gas_temperature", "point_loading", "point_soot")
PATH = (*SEGMENTS, "pressure", "far_wall_temperature", *(f"mole_fraction_{gas}" for gas in GASES))
VIEW = (*BAND, "slit_width")


def gas_model(sight: Sight) -> Bands:
    return chosen_bands(sight.setup.gas_bands)


def points_in_order(ds: Readable, index: int) -> Array:
    """The traverse's usable points, nearest the window first."""
    depth = values(ds, "point_depth", index)
    known = np.flatnonzero(np.isfinite(depth))
    return known[np.argsort(depth[known], kind="stable")]


def profile(ds: Readable, name: str, index: int) -> Array | None:
    """A variable along the segments, (draw, segment); None if the traverse does not give it."""
    if name not in ds:
        return None
    along = rows(ds, name, index, points_in_order(ds, index))
    return along if np.isfinite(along).any() else None


def segment_lengths(ds: Readable, index: int) -> Array:
    """(draw, segment), scaled to the drawn path length."""
    lengths, whole = (
        values(ds, "segment_length", index, points_in_order(ds, index)),
        rows(ds, "path_length", index),
    )
    scale = whole / lengths.sum() if np.isfinite(whole).all() and lengths.any() else np.ones(1)
    return np.asarray(lengths * scale[:, None])


def loading_shape(ds: Readable, index: int) -> Array:
    """Local over mean concentration of the particles in each segment; even, unless the traverse tells."""
    lengths = values(ds, "segment_length", index, points_in_order(ds, index))
    for name in ("point_loading", "point_soot"):
        if (given := profile(ds, name, index)) is not None and (amount := np.sum(given[0] * lengths)) > 0:
            return np.asarray(given[0] * lengths.sum() / amount)
    return np.ones(lengths.size)


def far_wall(ds: Readable, index: int) -> Array:
    """(draw,) in K. A wall that is not stated is taken as cold."""
    return np.asarray(np.maximum(np.nan_to_num(rows(ds, "far_wall_temperature", index)), 1.0))


def traverse_path(ds: Readable, index: int) -> Paths:
    """A segment for each point, (draw, segment)."""
    fractions = {gas: profile(ds, f"mole_fraction_{gas}", index) for gas in GASES}
    soot = profile(ds, "point_soot", index)
    return Paths(
        segment_lengths(ds, index),
        rows(ds, "gas_temperature", index, points_in_order(ds, index)),
        rows(ds, "pressure", index, None),
        {gas: given for gas, given in fractions.items() if given is not None},
        0.0 if soot is None else soot,
        far_wall(ds, index),
    )


def fluctuating(model: Callable[[Paths], Array], ds: Readable, index: int) -> Callable[[Paths], Array]:
    """The model's mean over the traverse's fluctuations of temperature, if it gives any."""
    rms = profile(ds, "point_temperature_rms", index)
    if rms is None:
        return model

    def mean(paths: Paths) -> Array:
        # Segments that a caller has put in front of the traverse are steady.
        along = np.pad(rms[0], (paths.shape[-1] - rms.shape[-1], 0))
        states, chances = gaussian_states(np.asarray(paths.temperature), along)
        found = [model(replace(paths, temperature=state)) for state in np.moveaxis(states, -2, 0)]
        return np.tensordot(chances, found, 1)

    return mean


@dataclass(frozen=True)
class View:
    """A measurement's band and slit."""

    grid: Array
    slit: Array
    bands: Bands

    @classmethod
    def of(cls, ds: Readable, index: int, sight: Sight) -> "View | None":
        """None where the band and the model have no wavelengths in common."""
        nodes, every = band_nodes(ds, index), gas_model(sight)
        grid, slit = values(ds, "wavelength")[nodes], slit_of(ds, sight.setup)[nodes]
        if grid.size < 2 or 1 / grid[-1] >= every.upper or 1 / grid[0] <= every.lower:
            return None
        margin = 3 * np.nan_to_num(slit)
        return cls(grid, slit, every.between(1 / (grid[-1] + margin[-1]), 1 / max(grid[0] - margin[0], 1e-7)))

    @property
    def wavelength(self) -> Array:
        """Of the model's own grid, falling."""
        return 1 / self.bands.wavenumber

    def seen(self, paths: Paths) -> Array:
        """Spectral intensity per unit wavelength on the grid, (..., wavelength).

        Beyond the model's range, the intensity keeps its ratio to that of a blackbody at the path's hottest.
        """
        spectrum = solve(paths, self.bands).intensity.astype(float)[..., ::-1]
        wavelength = self.wavelength[::-1]
        seen = through_slit(spectrum / wavelength**2, self.grid, self.slit, wavelength)
        edge = np.clip(self.grid, wavelength[0], wavelength[-1])
        if (beyond := edge != self.grid).any():
            hottest = np.max(paths.temperature, -1, keepdims=True)
            seen[..., beyond] *= planck(self.grid[beyond], hottest) / planck(edge[beyond], hottest)
        return seen
