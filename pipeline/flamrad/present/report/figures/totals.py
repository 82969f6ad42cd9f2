"""Total intensity and emittance along the furnace (Grosshandler's Fig. VI-12)."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import excluded, known, numbers, severities, words
from flamrad.present.report.figures.looks import flame_labels, point_looks
from flamrad.present.report.figures.panels import EXCLUDED, FLAGGED, HOLLOW, points, ring_flagged, set_heights
from flamrad.present.report.figures.sheet import GRAY, Look, literal, new_sheet, scaled

_MOST_SERIES = 12
_TOTALS = {
    "total_intensity": ("Total intensity", "W/m²/sr"),
    "emittance_total": ("Total emittance εt", ""),
    "emittance_particles": ("Particles' emittance εp", ""),
}


def _series(ds: xr.Dataset, shown: Array) -> list[tuple[str, Array, Look]]:
    """The label, members and look of the clean flames and of each material."""
    labels, looks = np.array(flame_labels(ds, "measured"), object), point_looks(ds)
    if len(set(labels[shown])) > _MOST_SERIES:
        laden = np.array([label.startswith("with ") for label in labels])
        labels[laden] = "with particles"
        looks = [
            look | {"color": GRAY, "marker": "x"} if own else look
            for look, own in zip(looks, laden, strict=True)
        ]
    found = {labels[index]: looks[index] for index in np.flatnonzero(shown)}
    return [(label, shown & (labels == label), look) for label, look in found.items()]


def _quantities(ds: xr.Dataset, shown: Array, wanted: str | None, single: bool) -> list[str]:
    present = [name for name in _TOTALS if np.any(known(ds, name) & shown)]
    if wanted is None:
        return ["emittance_total" if "emittance_total" in present else present[0]] if single else present
    if wanted not in present:
        raise InputError(f'totals cannot draw "{wanted}" from this dataset. {suggest(str(wanted), present)}')
    return [wanted]


def _abscissa(axes: Axes, ds: xr.Dataset, along: bool, columns: int) -> None:
    names = words(ds, "measurement")
    axes.set_xlabel("Position along the furnace (cm)" if along else "Measurement, in order")
    if not along and len(names) * columns <= 8:
        labels = [literal(name, 96 // columns // len(names)) for name in names]
        axes.set_xticks(range(1, len(names) + 1), labels)
        axes.set_xlim(0.5, len(names) + 0.5)
    elif not along:
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))


def totals(ds: xr.Dataset, quantity: str | None = None, ax: Axes | None = None) -> Figure | None:
    shown, x = known(ds, "total_intensity"), 100 * numbers(ds, "position")
    if shown.sum() < 2:
        return None
    placed, note = shown & np.isfinite(x), ""
    along = np.unique(x[placed]).size > 1 and 2 * placed.sum() > shown.sum()
    if not along:
        x = np.arange(1.0, shown.size + 1)
    elif unplaced := shown.sum() - placed.sum():
        shown, note = (
            placed,
            f"Not shown, because they have no position: {unplaced} of {shown.sum()} measurements.",
        )
    series, flagged = _series(ds, shown), shown & np.array([bool(state) for state in severities(ds)])
    key = [(label, look | {"linestyle": "none"}) for label, _, look in series]
    key += [("has a warning", FLAGGED)] * bool(flagged.any()) + [EXCLUDED] * bool(
        np.any(shown & excluded(ds))
    )
    plots = _quantities(ds, shown, quantity, single=ax is not None)
    figure, panels = new_sheet(
        [2.4], len(plots), key=key * (len(key) > 1), note=note, between=0.8, headroom=0.12, ax=ax
    )
    runs = np.array(words(ds, "run"), object)
    for axes, name in zip(panels, plots, strict=True):
        label, unit = _TOTALS[name]
        factor, unit = scaled(numbers(ds, name), unit, ax) if unit else (1.0, "")
        y, u = factor * numbers(ds, name), factor * numbers(ds, f"u_{name}")
        for _, members, look in series:
            order = np.flatnonzero(members)[np.argsort(x[members])]
            joined = along and np.all(np.diff(x[order]) > 0) and len(set(runs[order])) == 1
            look = look | {"linestyle": "-" if joined else "none", "markersize": 5 if x.size < 60 else 3}
            points(axes, x[order], y[order], None, u[order], look)
            if (left_out := members & excluded(ds)).any():
                points(axes, x[left_out], y[left_out], None, None, look | HOLLOW | {"linestyle": "none"})
        ring_flagged(axes, x, y, flagged)
        set_heights([axes], [np.array([(y + side * np.nan_to_num(u))[shown] for side in (-2, 2)])], 0.08)
        axes.set(xlim=panels[0].get_xlim(), ylabel=f"{label} ({unit})" if unit else label)
        _abscissa(axes, ds, bool(along), len(plots))
    return figure
