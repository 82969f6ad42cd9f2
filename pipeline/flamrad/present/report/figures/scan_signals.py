"""The raw scans, and the window's fouling that they show."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import Names, choose, known, numbers, ranks, words
from flamrad.present.report.figures.instrument_response import signal_unit
from flamrad.present.report.figures.looks import flame_key, flame_looks
from flamrad.present.report.figures.panels import (
    WAVELENGTH,
    curve,
    panel_sheet,
    set_heights,
    span_wavelengths,
)
from flamrad.present.report.figures.sheet import GRAY, INK, Look, scaled
from flamrad.present.report.wording import signed_percent

_MOST_REPEATS, _MOST_DOTS = 5, 200
_LATER: Look = {"color": INK, "linewidth": 0.5}
_OBSERVED: Look = {"color": GRAY, "marker": "o", "markersize": 2, "markeredgewidth": 0, "linestyle": "none"}
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_OF_SCANS = (
    Flag.CLIPPED,
    Flag.TRUNCATED,
    Flag.DUPLICATE_SCAN,
    Flag.UNSTEADY,
    Flag.SIGNAL_STEP,
    Flag.OVERLAP_MISMATCH,
)


def _draw_repeats(axes: Axes, grid: Array, signals: Array, look: Look) -> None:
    axes.plot(grid, signals[0], **look)
    for place in np.unique(np.linspace(0, len(signals) - 1, _MOST_REPEATS + 1).round().astype(int))[1:]:
        axes.plot(grid, signals[place], **_LATER)


def raw_scans(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    owners, present = np.array(words(ds, "scan_measurement"), object), known(ds, "scan_signal")
    scans = [np.flatnonzero((owners == name) & present) for name in words(ds, "measurement")]
    choice = choose(ds, np.array([s.size > 0 for s in scans]), measurements, rank=ranks(ds, about=_OF_SCANS))
    if not choice.panels:
        return None
    grid, signal, looks = numbers(ds, "wavelength"), numbers(ds, "scan_signal"), flame_looks(ds)
    part = np.nan_to_num(numbers(ds, "scan_part"))  # scans of different ranges are no repeats
    repeats = [[own[part[own] == number] for number in np.unique(part[own])] for own in scans]
    most = max(own.size for panel in choice.panels for index in panel for own in repeats[index])
    later = "later scans" if most <= _MOST_REPEATS + 1 else f"later scans (up to {_MOST_REPEATS})"
    key = flame_key(ds, choice, "first scan" if most > 1 else "") + [(later, _LATER)] * (most > 1)
    shown = [signal[np.concatenate([scans[index] for index in panel])] for panel in choice.panels]
    factor, unit = scaled(np.concatenate(shown), signal_unit(ds), ax)
    figure, panels = panel_sheet(ds, choice, (WAVELENGTH, f"Signal ({unit})"), key, wide=True, ax=ax)
    for axes, members in zip(panels, choice.panels, strict=True):
        for index in members:
            for own in repeats[index]:
                _draw_repeats(axes, grid, factor * signal[own], looks[index])
        span_wavelengths(axes, grid, np.concatenate(shown))
    set_heights(panels, [factor * part for part in shown])
    return figure


def fouling(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    rank = ranks(ds, about=(Flag.HEAVY_FOULING, Flag.FOULING_UNCERTAIN, Flag.UNSTEADY))
    choice = choose(ds, known(ds, "fouling_rate"), measurements, rank=rank, paired=False)
    if not choice.panels:
        return None
    grid, corrections = numbers(ds, "wavelength"), numbers(ds, "fouling_correction")
    rate, u, observed = (
        100 * 60 * numbers(ds, name) for name in ("fouling_rate", "u_fouling_rate", "fouling_rate_observed")
    )
    looks = flame_looks(ds)
    key = [("rate from each wavelength alone", _OBSERVED)]
    key += [(f"fit, {label}".strip(", "), look) for label, look in flame_key(ds, choice, " ")]
    figure, panels = panel_sheet(ds, choice, (WAVELENGTH, "Rate r (% per min)"), key, ax=ax)
    shown = []
    for axes, (index,) in zip(panels, choice.panels, strict=True):
        dots = np.flatnonzero(np.isfinite(observed[index]))
        dots = dots[:: dots.size // _MOST_DOTS + 1]
        axes.plot(grid[dots], observed[index, dots], **_OBSERVED)
        curve(axes, grid, rate[index], u[index], looks[index])
        effect = f"intensity corrected by {signed_percent(corrections[index])}"
        axes.text(0.99, 0.98, effect, transform=axes.transAxes, ha="right", va="top", size=8, bbox=_BACKING)
        span_wavelengths(axes, grid, rate[index])
        # Noise between the bands, or a slip in timing on a flank, throws points far out.
        bulk = np.percentile(observed[index, dots], [3, 97]) if dots.size else np.zeros(0)
        reach = np.nanmax(np.abs(rate[index]) + 2 * np.nan_to_num(u[index]))
        shown.append(np.concatenate([rate[index], np.clip(bulk, -reach, 3 * reach), [0]]))
    set_heights(panels, shown, 0.2)
    return figure
