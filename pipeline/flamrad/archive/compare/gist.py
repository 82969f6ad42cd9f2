"""A comparison in a sentence or two: what has changed, and how far K has moved."""

import math
from collections.abc import Iterator
from pathlib import PurePosixPath

import xarray as xr

from flamrad.archive.compare.explaining import explain, is_assessment
from flamrad.archive.compare.listing import brief, pair_lines
from flamrad.archive.compare.moved_values import MovedValue
from flamrad.archive.compare.reductions import Comparison
from flamrad.dataset.rounding import with_uncertainty
from flamrad.dataset.verdict import verdict

_CONSTANTS = {"absorption_constant": "K", "path_absorption_constant": "The path's K"}


def _causes(a: xr.Dataset, b: xr.Dataset, found: Comparison) -> Iterator[str]:
    if found.inputs:
        yield f"Changed inputs: {brief([PurePosixPath(path).name for path in found.inputs])}."
    if found.settings:
        # Keys that both have come first, since a new measurement brings dozens of its own.
        pairs = dict(sorted(found.settings.items(), key=lambda item: None in item[1]))
        yield f"Changed settings: {brief(pair_lines(pairs), '; ')}."
    if found.own_steps[0] != found.own_steps[1]:
        yield "They differ in the user's own steps."
    if found.methods:
        yield f"Changed methods: {', '.join(found.methods)}."
        if found.same_files and (corrected := explain(a, b, found).corrected):
            yield f"Corrections: {'; '.join(correction.title for correction in corrected)}."
    elif found.software:
        versions = {name: pair for name, pair in found.software.items() if name != "flamrad_code"}
        revised = "flamrad_code" in found.software and "flamrad" not in versions
        changes = ["flamrad's code, with the same methods"] * revised + pair_lines(versions)
        yield f"Changed software: {brief(changes, '; ')}."


def _move(entry: MovedValue, unit: str = "") -> str:
    a, b = float(entry.a), float(entry.b)
    if math.isnan(a) or math.isnan(b):
        return "has no value any more" if math.isnan(b) else f"is new: {with_uncertainty(b)}{unit}"
    text = f"moved from {with_uncertainty(a)} to {with_uncertainty(b)}{unit}"
    percent = 100 * (b - a) / abs(a) if a else math.nan
    sizes = [f"{percent:+.1f} %" if abs(percent) >= 0.1 else f"{percent:+.1g} %"] if a else []
    sizes += [f"{abs(b - a) / entry.u:.2f} standard uncertainties"] if math.isfinite(entry.u) else []
    return f"{text} ({', or '.join(sizes)})" if sizes else text


def _effects(a: xr.Dataset, b: xr.Dataset, found: Comparison, materials: int) -> Iterator[str]:
    changes = {change.name: change.entries for change in found.results}
    for name, label in _CONSTANTS.items():
        for entry in changes.get(name, ())[:materials]:
            yield f"{label} of {entry.place} {_move(entry, ' 1/m')}."
    if "absorption_constant" not in changes:
        if a["fit_points"].values.any() and b["fit_points"].values.any():
            yield "K has not moved."
        if worst := changes.get("emittance_total"):
            yield f"εt of {worst[0].place} {_move(worst[0])}."
        elif values := [name for name in changes if not is_assessment(name)]:
            yield f"Other values differ: {brief(values)}."
        elif changes:
            yield "The values are the same, and their uncertainties or warnings differ."
        elif not found.results_differ:
            yield "The results are the same."
    for kind in ("measurements", "materials"):
        for verb, names in zip(("Dropped", "New"), found.only.get(kind, ((), ())), strict=True):
            if names:
                yield f"{verb} {kind}: {brief(list(names))}."
    if verdict(a) != verdict(b):
        yield f'The verdict went from "{verdict(a)}" to "{verdict(b)}".'


def gist(a: xr.Dataset, b: xr.Dataset, found: Comparison, one_line: bool) -> list[str]:
    """Sentences on the way from A to B. For `one_line`, only the material whose K moved most is named."""
    return [*_causes(a, b, found), *_effects(a, b, found, 1 if one_line else a.sizes.get("material", 0))]
