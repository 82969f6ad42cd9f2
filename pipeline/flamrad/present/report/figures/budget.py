"""Which input contributes how much to the uncertainty of εt, εp and K."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import assumed, places, relative_budget, source_names, words
from flamrad.present.report.figures.sheet import BLUE, GRAY, INK, SKY, Look, literal, new_sheet
from flamrad.present.report.wording import decimals

MOST_SOURCES = 12
_SLIGHT = 1e-3  # of the combined uncertainty
_RESULTS = (
    ("εt", "emittance_total", "measurement"),
    ("εp", "emittance_particles", "measurement"),
    ("Path's K", "path_absorption_constant", "material"),
    ("Two-layer K", "absorption_constant", "material"),
)
_BAR: Look = {"linewidth": 7, "solid_capstyle": "butt"}
_KEY = [("stated, or found from the data", _BAR | {"color": BLUE}), ("assumed", _BAR | {"color": SKY})]


@dataclass(frozen=True)
class _Budget:
    symbol: str
    subject: str
    parts: Array  # by source, in per cent of the result


def _budget(ds: xr.Dataset, symbol: str, name: str, dim: str, wanted: str | None) -> _Budget | None:
    """That of the one named, or else of the one whose relative uncertainty is the median."""
    parts = relative_budget(ds, name)
    combined = np.linalg.norm(parts, axis=1)
    candidates = [
        i for i in (np.argsort(combined) if wanted is None else places(ds, dim, wanted)) if combined[i] > 1e-9
    ]
    if not candidates:
        return None
    index = candidates[len(candidates) // 2]
    return _Budget(symbol, literal(words(ds, dim)[index], 16), parts[index])


def budget(
    ds: xr.Dataset, measurement: str | None = None, material: str | None = None, ax: Axes | None = None
) -> Figure | None:
    wanted = {"measurement": measurement, "material": material}
    results = [result for result in _RESULTS if ax is None or (result[2] == "material") == bool(material)]
    budgets = [b for symbol, name, dim in results if (b := _budget(ds, symbol, name, dim, wanted[dim]))]
    budgets = budgets if ax is None else budgets[:1]
    if not budgets:
        return None
    parts = np.array([b.parts for b in budgets])
    combined = np.linalg.norm(parts, axis=1, keepdims=True)
    weight = np.max(parts / combined, 0)
    order = np.argsort(-weight, kind="stable")[: np.sum(weight > _SLIGHT)]
    listed, rest = (order, order[:0]) if order.size < MOST_SOURCES + 2 else np.split(order, [MOST_SOURCES])
    names, typical = source_names(ds, 42), assumed(ds)
    labels = ["combined", *(literal(names[i], 60) for i in listed)]
    colours = [INK, *(SKY if typical[i] else BLUE for i in listed), GRAY]
    bars = np.hstack([combined, parts[:, listed]])
    if rest.size:
        labels.append(f"{rest.size} smaller sources")
        bars = np.hstack([bars, np.linalg.norm(parts[:, rest], axis=1, keepdims=True)])
    left = 0.3 + 0.062 * max(map(len, labels))
    figure, panels = new_sheet(
        [0.15 + 0.23 * len(labels)],
        len(budgets),
        key=_KEY * bool(typical[listed].any()),
        left=left,
        between=0.25,
        headroom=0.4,
        ax=ax,
    )
    for axes, own, widths in zip(panels, budgets, bars, strict=True):
        rows = np.arange(len(labels))
        axes.hlines(rows, 0, widths, colours[: rows.size], linewidth=10)
        for row in rows[widths > _SLIGHT * widths[0]]:
            text = f"{widths[row]:.{max(decimals(widths[row]), 0)}f}"
            axes.text(widths[row] + 0.02 * widths[0], row, text, va="center", size=8)
        title = own.symbol + ("\n" if len(budgets) > 2 else " ") + f"of {own.subject}"
        axes.set(title=title, xlim=(0, 1.35 * widths[0]), ylim=(len(rows) - 0.4, -0.6), yticks=[])
        axes.set_xlabel("Uncertainty (%)")
        axes.grid(False, axis="y")
    panels[0].set_yticks(range(len(labels)), labels)
    return figure
