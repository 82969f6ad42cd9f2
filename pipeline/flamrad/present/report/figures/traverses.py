"""The thermocouple's readings along the line of sight, and the gas temperatures that follow from them."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import Names, choose, corrected, known, numbers, ranks
from flamrad.present.report.figures.looks import flame_key, flame_looks, point_looks
from flamrad.present.report.figures.panels import curve, panel_sheet, set_heights
from flamrad.present.report.figures.sheet import BLUE, GRAY, INK, Look

_JUNCTION: Look = {"linestyle": (0, (3, 2)), "linewidth": 0.9}
_REPEATED: Look = {"linestyle": "none", "marker": "x", "markersize": 3, "markeredgewidth": 0.6}
_OF_TRAVERSES = (
    *(Flag.LARGE_CORRECTION, Flag.CORRELATION_RANGE, Flag.CONDUCTION, Flag.WIRES_DISAGREE),
    *(Flag.TRAVERSE_SPAN, Flag.TRAVERSE_SHORT, Flag.TRAVERSE_SPARSE, Flag.AXIS_DOUBTFUL),
)


def _has_repeats(position: Array) -> bool:
    """Whether a position was read more than once. A mirrored traverse may hold its axis twice."""
    placed = position[np.isfinite(position)]
    return bool(placed.size - np.unique(placed).size > np.any(placed == 0))


def _by_position(position: Array, *columns: Array) -> list[Array]:
    """The distinct positions in order, and each column's mean there over the points that have a first one."""
    read = np.isfinite(position + columns[0])
    places, which, counts = np.unique(position[read], return_inverse=True, return_counts=True)
    return [places, *(np.bincount(which, column[read]) / counts for column in columns)]


def _mark_window(axes: Axes, position: Array, depth: Array) -> None:
    if (nearest := position[depth == 0]).size and np.nanmax(depth) > 0:
        first = nearest[0] < np.nanmean(position)
        text, x, side = ("← window", 0.02, "left") if first else ("window →", 0.98, "right")
        axes.text(x, 0.98, text, transform=axes.transAxes, ha=side, va="top", size=7, color=GRAY)


def traverses(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    eligible = known(ds, "gas_temperature") & known(ds, "point_position")
    choice = choose(ds, eligible, measurements, rank=ranks(ds, about=_OF_TRAVERSES))
    if not choice.panels:
        return None
    position, lines, changed = 100 * numbers(ds, "point_position"), flame_looks(ds), corrected(ds)
    gas, u, junction, depth = (
        numbers(ds, name)
        for name in ("gas_temperature", "u_gas_temperature", "junction_temperature", "point_depth")
    )
    dotted = [line | look | {"markersize": 2.8} for line, look in zip(lines, point_looks(ds), strict=True)]
    sighted = known(ds, "total_intensity") | known(ds, "spectral_intensity")  # a bare traverse has no window
    shown = [index for panel in choice.panels for index in panel]
    repeats = any(_has_repeats(position[index]) for index in shown)
    key, as_read = flame_key(ds, choice, looks=dotted), _REPEATED if repeats else _JUNCTION
    ink = {"color": INK if key else BLUE}
    if repeats or changed[shown].any():
        key += [("gas, corrected" if changed[shown].any() else "mean", ink), ("as read", as_read | ink)]
    labels = "Position on the traverse (cm)", "Temperature (K)"
    figure, panels = panel_sheet(ds, choice, labels, key, ax=ax)
    for axes, members in zip(panels, choice.panels, strict=True):
        for index in members:
            if repeats or changed[index]:
                order = np.argsort(position[index])[: np.isfinite(position[index]).sum()]
                axes.plot(position[index, order], junction[index, order], **(lines[index] | as_read))
            x, y, u_y = _by_position(position[index], gas[index], u[index])
            curve(axes, x, y, u_y, dotted[index] | {"markevery": x.size // 60 + 1})
        if sighted[members[0]]:
            _mark_window(axes, position[members[0]], depth[members[0]])
    highest = gas + 2 * np.nan_to_num(u)
    set_heights(panels, [np.stack([junction, gas, highest])[:, list(p)] for p in choice.panels], 0.14)
    return figure
