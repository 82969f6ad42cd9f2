"""Draw a figure's ticks as plain texts and lines, for a figure that is rendered once and thrown away.

matplotlib makes five artists for each tick, and they would be half the cost of a page.
"""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import offset_copy

from flamrad.numerics.arrays import Array
from flamrad.present.report.figures.sheet import GRAY, GRID, TICK_SIZE

_MARK, _PAD = 3.5, 1.0  # points


def _in_view(axis: Axis) -> tuple[Array, list[str]]:
    places = np.asarray(axis.get_majorticklocs())
    labels = np.array(axis.get_major_formatter().format_ticks(list(places)), object)
    low, high = sorted(axis.get_view_interval())
    inside = np.abs(places - (low + high) / 2) <= (0.5 + 1e-9) * (high - low)
    return places[inside], list(labels[inside])


def _flatten(axes: Axes, axis: Axis) -> None:
    across = axis is axes.xaxis
    # Before 3.10, matplotlib says "left" of either axis.
    style = {key.replace("bottom", "left"): value for key, value in axis.get_tick_params().items()}
    places, labels = _in_view(axis)
    along = axes.get_xaxis_transform() if across else axes.get_yaxis_transform()
    order = slice(None, None, 1 if across else -1)  # of a point's place along the axis and across it
    if style.get("gridOn"):
        lines = [[(place, 0)[order], (place, 1)[order]] for place in places]
        grid = LineCollection(lines, transform=along, colors=GRID, linewidths=0.6, zorder=0.5)
        axes.add_collection(grid, autolim=False)
    if across and style.get("left"):
        axes.plot(places, 0 * places, ls="", marker=3, ms=_MARK, c=GRAY, transform=along, clip_on=False)
    if style.get("labelleft"):
        x, y = (0, -_MARK - _PAD) if across else (-_MARK, 0)
        beside = offset_copy(along, axes.figure.figure, x, y, "points")
        ha, va = ("center", "top") if across else ("right", "center_baseline")
        for place, label in zip(places, labels, strict=True):
            x, y = (place, 0) if across else (0, place)
            axes.text(x, y, label, transform=beside, ha=ha, va=va, size=TICK_SIZE)
    if axis.label.get_text():
        axes.add_artist(axis.label).set_clip_on(False)
    axis.set_visible(False)


def flatten_ticks(figure: Figure) -> None:
    """The figure looks the same, but its ticks no longer follow its limits."""
    for axes in figure.axes:
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
        for axis in (axes.xaxis, axes.yaxis):
            _flatten(axes, axis)
