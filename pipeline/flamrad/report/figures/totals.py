"""Total intensity and emittance along the furnace (Grosshandler's Fig. VI-12)."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flamrad.physics.arrays import Array
from flamrad.report.contents import MOST_PANELS, known, luminous, numbers, severities, words
from flamrad.report.figures.panels import points, set_heights
from flamrad.report.figures.sheet import BLUE, INK, Look, literal, new_sheet, scaled, series_look

FLAGGED: Look = {"c": INK, "marker": "o", "ms": 10, "mew": 0.7, "fillstyle": "none", "linestyle": "none"}
_HOLLOW: Look = {"markerfacecolor": "white"}


def ring_flagged(axes: Axes, x: Array, y: Array, flagged: Array) -> None:
    if flagged.any():
        axes.plot(x[flagged], y[flagged], **FLAGGED)


def _series(ds: xr.Dataset, shown: Array) -> list[tuple[str, Array, Look]]:
    """The label, members and look of the clean flames and of each material."""
    carrying, material = luminous(ds), np.array(words(ds, "particle_material"), object)
    names = list(dict.fromkeys(material[carrying & shown]))
    groups = [(f"with {literal(name or 'particles', 24)}", carrying & (material == name)) for name in names]
    if len(groups) > MOST_PANELS:
        groups = [("with particles", carrying)]
    series = [(label, members & shown, series_look(n)) for n, (label, members) in enumerate(groups)]
    if np.any(~carrying & shown):
        label = "without particles" if series else "measured"
        series.insert(0, (label, ~carrying & shown, {"color": BLUE, "marker": "o"}))
    return series


def totals(ds: xr.Dataset) -> Figure | None:
    shown, x = known(ds, "total_intensity"), 100 * numbers(ds, "position")
    if shown.sum() < 2:
        return None
    along, note = np.unique(x[shown & np.isfinite(x)]).size > 1, ""
    if not along:
        x = np.arange(1.0, shown.size + 1)
    elif unplaced := np.sum(shown & np.isnan(x)):
        shown, note = shown & np.isfinite(x), f"Left out for want of a position: {unplaced} of {shown.sum()}."
    series, flagged = _series(ds, shown), shown & np.array([bool(state) for state in severities(ds)])
    factor, unit = scaled(numbers(ds, "total_intensity"), "W/m²/sr")
    plots = [("total_intensity", 0, factor), ("emittance_total", 1, 1.0), ("emittance_particles", 1, 1.0)]
    plots = [plot for plot in plots if np.any(known(ds, plot[0]) & shown)]
    key = [(label, look | {"linestyle": "none"}) for label, _, look in series]
    key += [("hollow: particles alone, εp", FLAGGED | {"ms": 4.5})] * (len(plots) > 2)
    key += [("flagged", FLAGGED)] * bool(flagged.any())
    key = key if len(key) > 1 else []
    columns = 1 + plots[-1][1]
    figure, panels = new_sheet([2.6], columns, key=key, note=note, between=0.9, headroom=0.12)
    heights: list[list[Array]] = [[], []]
    for name, column, scale in plots:
        y, u = scale * numbers(ds, name), scale * numbers(ds, f"u_{name}")
        for _, members, look in series:
            order = np.flatnonzero(members)[np.argsort(x[members])]
            joined = along and np.all(np.diff(x[order]) > 0)
            look = look | {"linestyle": "-" if joined else "none", "markersize": 5 if x.size < 60 else 3}
            points(
                panels[column],
                x[order],
                y[order],
                None,
                u[order],
                look | _HOLLOW if "particles" in name else look,
            )
        if "particles" not in name:
            ring_flagged(panels[column], x, y, flagged)
        heights[column] += [(y + side * np.nan_to_num(u))[shown] for side in (-2, 2)]
    for axes, label, height in zip(
        panels, (f"Total intensity ({unit})", "Total emittance"), heights, strict=False
    ):
        axes.set(
            xlabel="Position along the furnace (cm)" if along else "Measurement, in the order of the run",
            ylabel=label,
        )
        set_heights([axes], [np.concatenate(height)], 0.08)
        if not along and x.size <= 4:
            axes.set_xticks(x, [literal(name, 100 // columns // x.size) for name in words(ds, "measurement")])
            axes.set_xlim(0.5, x.size + 0.5)
        elif not along:
            axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    return figure
