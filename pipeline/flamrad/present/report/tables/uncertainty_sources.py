"""The tables that follow the uncertainty budget."""

import numpy as np
import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.dataset.verdict import assumed_uncertainties
from flamrad.present.report.contents import assumed, numbers, relative_budget, source_names, words
from flamrad.present.report.markup import HtmlTable, Row
from flamrad.present.report.tables.variable_columns import Column, joined

_SLIGHT = 0.005  # per cent


def _largest_sources(ds: xr.Dataset, symbol: str, name: str) -> Column:
    sources, cells = source_names(ds), []
    for squares in np.nan_to_num(numbers(ds, f"budget_{name}")) ** 2:
        total = squares.sum()
        cells.append(f"{sources[squares.argmax()]}: {100 * squares.max() / total:.0f} %" if total else ABSENT)
    return f"Largest source in {symbol}", "share of the variance", cells


def of_measurements(ds: xr.Dataset) -> HtmlTable | None:
    results = ("εt", "emittance_total"), ("εp", "emittance_particles")
    return joined(ds, "", [_largest_sources(ds, *result) for result in results])


def of_materials(ds: xr.Dataset) -> HtmlTable | None:
    results = ("the path's K", "path_absorption_constant"), ("the two-layer K", "absorption_constant")
    return joined(ds, "", [_largest_sources(ds, *result) for result in results], dim="material")


def assumptions(ds: xr.Dataset) -> HtmlTable | None:
    """Each input that was given a typical uncertainty, with the most that it does to any K and any εt."""
    path, two_layer, total = (
        relative_budget(ds, name).max(0, initial=0)
        for name in ("path_absorption_constant", "absorption_constant", "emittance_total")
    )
    parts = {"K": path if path.any() else two_layer, "εt": total}
    parts = {symbol: part for symbol, part in parts.items() if part.any()}
    sizes, sources = assumed_uncertainties(ds), words(ds, "source")
    members: dict[str, list[int]] = {key: [] for key in sizes}
    for index in np.flatnonzero(assumed(ds)).tolist():
        key = sources[index].partition(",")[0]  # what follows the comma says whose input it is
        members.setdefault(key if key in sizes else sources[index], []).append(index)
    effects = {key: [part[own].max(initial=0) for part in parts.values()] for key, own in members.items()}
    order = sorted(effects, key=effects.__getitem__, reverse=True)
    rows = [
        Row([key, f"± {sizes[key]}" if key in sizes else ABSENT, *map(_effect, effects[key])])
        for key in order
    ]
    headings = [("Input", ""), ("Taken as", ""), *((f"Effect on {s}", "%, at most") for s in parts)]
    remark = "No uncertainty was stated for these, so a typical one is assumed."
    if best := next((key for key in order if key in sizes and any(effects[key])), None):
        remark += f" The one most worth stating is {best}."
    remark += ' Write a standard uncertainty after a ±, as in "1000 ± 2 degC".'
    return HtmlTable("Assumed uncertainties", headings, rows, remark) if rows else None


def _effect(percent: float) -> str:
    return "below 0.01" if percent < _SLIGHT else f"{percent:.2f}" if percent < 1 else f"{percent:.1f}"
