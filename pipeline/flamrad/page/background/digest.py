"""What the page shows of a dataset, as plain values, in the report's own words and tables."""

from dataclasses import asdict
from typing import Any

import xarray as xr

from flamrad.dataset.verdict import blind_spots, headline, suspects, verdict, warning_groups
from flamrad.page.background.result_plots import result_plots
from flamrad.present import summary
from flamrad.present.report import checks
from flamrad.present.report.contents import numbers, words
from flamrad.present.report.tables import optical, results
from flamrad.present.report.wording import scientific, standing

_CONSTANTS = ("path_absorption_constant", "absorption_constant")


def _constants(ds: xr.Dataset) -> dict[str, dict[str, Any]]:
    """By material: the path's K, or else the two-layer K."""
    found: dict[str, dict[str, Any]] = {}
    for name in _CONSTANTS:
        for material, value, u in zip(
            words(ds, "material"), numbers(ds, name), numbers(ds, f"u_{name}"), strict=True
        ):
            if value == value:
                own = {"value": float(value), "text": scientific(value, u), "of_path": name == _CONSTANTS[0]}
                found.setdefault(material, own)
    return found


def digest(ds: xr.Dataset) -> dict[str, Any]:
    tables = (results.measurements(ds), optical.temperatures(ds, leading=True), optical.schmidt(ds))
    return {
        "verdict": standing(verdict(ds), checks.tally(ds)),
        "headline": headline(ds),
        "blind_spots": blind_spots(ds),
        "constants": _constants(ds),
        "fits": (table := results.constants(ds)) and asdict(table),
        "tables": [asdict(table) for table in tables if table],
        "suspects": [asdict(suspect) for suspect in suspects(ds)],
        "warnings": [
            {key: getattr(group.flag.value, key) for key in ("severity", "summary", "advice")}
            | {"details": group.details}
            for group in warning_groups(ds)
        ],
        "basis": [
            *summary.check_counts(ds),
            *summary.band_sentences(ds),
            *summary.correction_sentences(ds),
            *summary.confirmations(ds),
            *summary.unmade_checks(ds),
            *summary.uncertainty_sentences(ds),
        ],
        "plots": result_plots(ds),
    }
