"""What the figures with a panel for each measurement have in common."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import PanelChoice, severities, words
from flamrad.present.report.figures.sheet import INK, Look, literal, new_sheet, plain_log_scale

WAVELENGTH = "Wavelength (µm)"
FLAGGED: Look = {"c": INK, "marker": "o", "ms": 10, "mew": 0.7, "fillstyle": "none", "linestyle": "none"}
HOLLOW: Look = {"markerfacecolor": "white"}
EXCLUDED: tuple[str, Look] = "excluded from the fit", HOLLOW | {"c": INK, "marker": "s", "linestyle": "none"}
_BAND_STEPS, _FEW_WAVELENGTHS = 250, 11


def panel_sheet(
    ds: xr.Dataset,
    choice: PanelChoice,
    labels: tuple[str, str],
    key: Sequence[tuple[str, Look]],
    *,
    wide: bool = False,
    ax: Axes | None = None,
) -> tuple[Figure, list[Axes]]:
    """A panel for each of the choice, titled with its names and, if it is flagged, with what to do."""
    count = len(choice.panels)
    names, states = words(ds, "measurement"), severities(ds)
    if ax is not None and count > 1:
        raise InputError(
            "ax has room for one panel, and this figure has one for each measurement. Name one, as in "
            f'measurements="{names[choice.panels[0][0]]}".'
        )
    columns = 1 if count == 1 else 2 if wide or count in (2, 4) else 3
    heights = [3.0 if count == 1 else 2.0 if wide else 1.7] * -(-count // columns)
    figure, panels = new_sheet(heights, columns, count=count, key=key, note=choice.note, gap=0.68, ax=ax)
    for number, (axes, members) in enumerate(zip(panels, choice.panels, strict=True)):
        marks = [f" [{states[index]}]" if states[index] else "" for index in members]
        room = (108 // columns - 5 * (len(members) - 1) - len("".join(marks))) // len(members)
        titles = [literal(names[i], max(room, 9)) + mark for i, mark in zip(members, marks, strict=True)]
        axes.set_title(" and ".join(titles))
        if number + columns >= count:
            axes.set_xlabel(labels[0])
        if number % columns == 0:
            axes.set_ylabel(labels[1])
    return figure, panels


def curve(axes: Axes, x: Array, y: Array, u: Array | None, look: Look) -> None:
    """A line within a band of two standard uncertainties. A gap in the data stays a gap."""
    axes.plot(x, y, **look)
    if u is not None and np.any(u > 0):
        band(axes, x, y - 2 * u, y + 2 * u, look["color"])


def band(axes: Axes, x: Array, lower: Array, upper: Array, colour: str) -> None:
    # matplotlib thins a line's points as it draws, but not a polygon's.
    step = -(-x.size // _BAND_STEPS)
    starts = np.arange(0, x.size, step)
    x, lower, upper = (
        np.add.reduceat(part, starts) / np.diff(starts, append=x.size) for part in (x, lower, upper)
    )
    axes.fill_between(x, lower, upper, color=colour, alpha=0.22, linewidth=0)


def points(axes: Axes, x: Array, y: Array, u_x: Array | None, u_y: Array | None, look: Look) -> None:
    """Markers with bars of two standard uncertainties, which are one broken line to keep the SVG small."""
    for dx, dy in ((u_x, 0), (0, u_y)):
        if dx is not None and dy is not None and np.any(dx + dy > 0):
            ends = np.array([[-2], [2], [np.nan]])
            bars = (x + ends * dx).T.ravel(), (y + ends * dy).T.ravel()
            axes.plot(*bars, color=look["color"], linewidth=0.7, alpha=0.7)
    markers: Look = {"linestyle": "none"} | look
    axes.plot(x, y, **markers)


def ring_flagged(axes: Axes, x: Array, y: Array, flagged: Array) -> None:
    if flagged.any():
        axes.plot(x[flagged], y[flagged], **FLAGGED)


def is_sparse(spectra: Array) -> bool:
    """Whether these are readings at a few wavelengths."""
    return bool(np.isfinite(np.atleast_2d(spectra)).sum(1).max(initial=0) <= _FEW_WAVELENGTHS)


def span_wavelengths(axes: Axes, wavelength: Array, data: Array) -> None:
    """From the first to the last wavelength at which `data` has a number."""
    covered = wavelength[np.isfinite(np.atleast_2d(data)).any(0)]
    if covered.size > 1 and covered.max() > covered.min():
        if covered.max() > 15 * covered.min():
            plain_log_scale(axes)
        margin = 1.05 if is_sparse(data) else 1  # for the markers at the ends
        axes.set_xlim(covered.min() / margin, covered.max() * margin)


def set_heights(panels: Sequence[Axes], data: Sequence[Array], headroom: float = 0.06) -> None:
    """One scale for all panels, unless it would flatten some. It starts from zero if the data come near."""
    finite = [part[np.isfinite(part)] for part in data]
    limits = np.array([(part.min(), part.max()) if part.size else (0, 0) for part in finite], float)
    if np.ptp(limits) < 6 * np.ptp(limits, axis=1).min():
        limits[:] = limits.min(), limits.max()
    for axes, (low, high) in zip(panels, limits, strict=True):
        low = 0 if 0 < low < 0.4 * high else low
        span = max(high - low, 1e-3 * abs(high)) or 1
        axes.set_ylim(low - 0.04 * span * (low != 0), high + headroom * span)
