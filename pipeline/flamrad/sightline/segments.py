"""A traverse's points as segments of the line of sight."""

import numpy as np

from flamrad.dataset.access import Readable, rows, values
from flamrad.formats.bands import chosen_bands
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Bands
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.traverses import GASES
from flamrad.sightline.band import BAND

# For a step's declaration: the variables that give a flame's layers, its gas, its view, and its draws.
LAYERS = (
    *("point_depth", "segment_length", "path_length", "gas_temperature", "mean_temperature", "pressure"),
    *("point_loading", "point_soot", "point_temperature_rms", "far_wall_temperature"),
)
ANALYSIS = tuple(f"mole_fraction_{gas}" for gas in GASES)
VIEW = (*BAND, "slit_width")
DRAWN = ("path_temperature_factor",)


def gas_model(sight: LineOfSight) -> Bands:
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
