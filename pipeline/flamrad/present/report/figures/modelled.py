"""The measured radiation against the model of the whole run, at its best fit with no fault."""

from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.present.report.contents import Names, choose, known, numbers, words
from flamrad.present.report.figures.looks import flame_labels, point_looks
from flamrad.present.report.figures.panels import points
from flamrad.present.report.figures.sheet import GRAY, INK, Look, literal, new_sheet
from flamrad.present.report.figures.spectra import spectra_with_overlays

_MOST_ROWS = 24
_MODELLED: Look = {"color": INK, "linestyle": (0, (4, 3)), "linewidth": 0.9}
_DIFFERENCE: Look = {"color": GRAY, "linewidth": 0.8}


def modelled_spectra(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    model = numbers(ds, "modelled_spectral_intensity")
    difference = numbers(ds, "spectral_intensity") - model
    compared = np.isfinite(difference)
    size = np.sum(model**2, 1, where=compared)
    misfit = np.sum(difference**2, 1, where=compared) / np.where(size > 0, size, np.inf)
    choice = choose(ds, compared.any(1), measurements, rank=(-misfit).tolist(), paired=False)
    if not choice.panels:
        return None
    if choice.note:
        count = f"Showing the {len(choice.panels)} of {compared.any(1).sum()} spectra"
        choice = replace(choice, note=f"{count} that the model fits worst.")
    overlays = [("modelled", model, _MODELLED), ("measured less modelled", difference, _DIFFERENCE)]
    return spectra_with_overlays(ds, choice, "spectral_intensity", overlays, ax)[0]


def modelled_totals(ds: xr.Dataset, ax: Axes | None = None) -> Figure | None:
    model = numbers(ds, "modelled_intensity")
    model = np.where(model > 0, model, np.nan)
    excess, u = (
        100 * (numbers(ds, "total_intensity") / model - 1),
        100 * numbers(ds, "u_total_intensity") / model,
    )
    compared = np.flatnonzero(np.isfinite(excess))
    if compared.size < 2 and (not compared.size or known(ds, "modelled_spectral_intensity").any()):
        return None
    shown = np.sort(compared[np.argsort(-np.abs(excess[compared]))[:_MOST_ROWS]])
    note = f"Showing the {shown.size} of {compared.size} measurements that the model fits worst."
    names = [literal(words(ds, "measurement")[index], 24) for index in shown]
    labels, looks = flame_labels(ds), point_looks(ds)
    key = {labels[index]: looks[index] | {"linestyle": "none"} for index in shown if labels[index]}
    figure, (axes,) = new_sheet(
        [0.2 + 0.2 * shown.size],
        key=list(key.items()),
        note=note * (shown.size < compared.size),
        left=0.35 + 0.075 * max(map(len, names)),
        headroom=0.12,
        ax=ax,
    )
    axes.axvline(0, color=GRAY, linewidth=0.8)
    for row, index in enumerate(shown):
        points(axes, excess[[index]], np.array([row]), u[[index]], None, looks[index])
    reach = 1.1 * max(np.max(np.abs(excess[shown]) + 2 * np.nan_to_num(u[shown])), 1)
    axes.set(xlim=(-reach, reach), ylim=(shown.size - 0.4, -0.6))
    axes.set_xlabel("Measured less modelled total intensity (%)")
    axes.set_yticks(range(shown.size), names)
    return figure
