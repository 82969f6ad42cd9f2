"""One self-contained page for a run or a pooled fit, drawn from its dataset alone."""

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import xarray as xr
from markupsafe import Markup

from flamrad.dataset.access import texts
from flamrad.dataset.departures import departure_lines, inputs_in_memory, own_steps
from flamrad.dataset.severity import NOTE, REPEAT
from flamrad.dataset.verdict import (
    assumed_uncertainties,
    headline,
    inputs_without_uncertainty,
    suspects,
    uncertainties_not_used,
    warning_groups,
)
from flamrad.present import basis
from flamrad.present.methods_paragraph import methods_paragraph
from flamrad.present.report import check_tally
from flamrad.present.report.catalogue import draw_all, plates_of
from flamrad.present.report.contents import pooled, settings, severities, words
from flamrad.present.report.markup import HtmlTable, fill, inline_svg
from flamrad.present.report.tables import details, optical, results, uncertainty_sources
from flamrad.present.report.tables.hidden_errors import hidden_errors
from flamrad.present.verdict_text import standing, verdict_lines

_Maker = Callable[[xr.Dataset], HtmlTable | None]
_RESULTS: tuple[_Maker, ...] = (
    results.constants,
    results.measurements,
    partial(optical.temperatures, leading=True),
    optical.schmidt,
    partial(results.own_values, dim="material"),
    partial(results.own_values, dim="measurement"),
)
# What follows each figure. A table is shown even if its figure is not, as for a pyrometer.
_TABLES: dict[str, tuple[_Maker, ...]] = {
    "raw_scans": (optical.overlaps, optical.steadiness),
    "traverses": (details.corrections, details.coverage, details.uniformity),
    "spectral_intensity": (details.continuum, partial(optical.temperatures, leading=False)),
    "prediction": (details.band_ratios, partial(details.band_ratios, particles=True), details.retrieval),
    "totals": (details.conditions, optical.readings),
    "absorption_fit": (details.fitted_points,),
    "dispersion_fit": (details.fit_quality,),
    "budget": (
        uncertainty_sources.assumptions,
        uncertainty_sources.of_materials,
        uncertainty_sources.of_measurements,
    ),
}


@dataclass(frozen=True)
class _Section:
    name: str
    title: str
    svg: Markup | None
    caption: str
    tables: list[HtmlTable]


def _sections(ds: xr.Dataset) -> Iterator[_Section]:
    figures = draw_all(ds)
    for name, plate in plates_of(ds).items():
        own = [table for make in _TABLES.get(name, ()) if (table := make(ds))]
        svg = inline_svg(figures[name], name) if name in figures else None
        if svg or own or name == "budget":
            yield _Section(name, plate.title, svg, plate.caption(ds) if svg else "", own)


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, str]]:
    """Settings as dotted keys, without the empty ones."""
    if isinstance(value, list) and any(isinstance(item, dict) for item in value):
        value = dict(enumerate(value, 1))
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _flattened(item, f"{key}.{name}" if key else str(name))
    elif value not in ("", []):
        yield key, json.dumps(value, ensure_ascii=False)


def _settings(ds: xr.Dataset) -> list[tuple[str, str]]:
    """Of a measurement's setup and thermocouple, only what differs from the run's."""
    every = settings(ds)
    for own in every.get("measurement", {}).values():
        for table in {"setup", "thermocouple"} & set(own):
            own[table] = {k: v for k, v in own[table].items() if every.get(table, {}).get(k) != v}
    return list(_flattened(every))


def _columns(ds: xr.Dataset, *names: str) -> list[tuple[str, ...]]:
    return list(zip(*(texts(ds, name) for name in names), strict=False))


def render_page(ds: xr.Dataset) -> str:
    """The same dataset always gives the same text."""
    groups, states = warning_groups(ds), severities(ds)
    tally, assumed = check_tally.tally(ds), assumed_uncertainties(ds)
    return fill(
        "run.html",
        attrs=ds.attrs,
        title=ds.attrs.get("title", "flamrad"),
        departures=departure_lines(ds.attrs),
        verdict=standing(ds),
        under_headline=verdict_lines(ds),
        suspects=suspects(ds),
        methods=methods_paragraph(ds),
        hidden=hidden_errors(ds),
        headline=headline(ds),
        tally=tally,
        checks=check_tally.in_groups(ds),
        pooled=pooled(ds),
        states=states,
        to_repeat=[
            name for name, state in zip(words(ds, "measurement"), states, strict=True) if state == REPEAT
        ],
        warnings=[group for group in groups if group.flag.value.severity != NOTE],
        notes=[group for group in groups if group.flag.value.severity == NOTE],
        results=[table for make in _RESULTS if (table := make(ds))],
        basis=[*basis.band_sentences(ds), *basis.correction_sentences(ds)],
        sections=list(_sections(ds)),
        assumed=assumed,
        worth_stating=basis.most_worth_stating(ds),
        exact=[key for key in inputs_without_uncertainty(ds) if key not in assumed],
        unused=uncertainties_not_used(ds),
        stages=_columns(ds, "stage", "stage_status", "stage_reason"),
        inputs=_columns(ds, "input_path", "input_sha256"),
        in_memory=inputs_in_memory(ds.attrs),
        own_steps=own_steps(ds.attrs),
        own_variables=list(results.own_variables(ds)),
        software=json.loads(ds.attrs.get("software", "{}")),
        overrides=list(_flattened(json.loads(ds.attrs.get("overrides", "{}")))),
        settings=_settings(ds),
    )
