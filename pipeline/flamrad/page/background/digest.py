"""What the page shows of a dataset, as plain values, in the report's own words and tables."""

from dataclasses import asdict
from typing import Any

import xarray as xr

from flamrad.dataset.rounding import ABSENT
from flamrad.dataset.verdict import headline, suspects, warning_groups
from flamrad.page.background.result_plots import result_plots
from flamrad.page.plot_data import listed_numbers
from flamrad.present import basis
from flamrad.present.constants import constant_cells
from flamrad.present.report.check_tally import tally
from flamrad.present.report.contents import numbers, words
from flamrad.present.report.tables import optical, results
from flamrad.present.report.wording import check_counts, typeset
from flamrad.present.verdict_text import limits_sentence, standing

_CONSTANTS = ("path_absorption_constant", "absorption_constant")


def _constants(ds: xr.Dataset) -> dict[str, dict[str, Any]]:
    """By material: the path's K, or else the two-layer K."""
    found: dict[str, dict[str, Any]] = {}
    for name in _CONSTANTS:
        cells = zip(
            words(ds, "material"), listed_numbers(numbers(ds, name)), constant_cells(ds, name), strict=True
        )
        for material, value, cell in cells:
            if cell != ABSENT:
                found.setdefault(
                    material, {"value": value, "text": typeset(cell), "of_path": name == _CONSTANTS[0]}
                )
    return found


def digest(ds: xr.Dataset) -> dict[str, Any]:
    tables = (results.measurements(ds), optical.temperatures(ds, leading=True), optical.schmidt(ds))
    return {
        "verdict": standing(ds),
        "headline": headline(ds),
        "blind_spots": limits_sentence(ds),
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
            *([f"{check_counts(counts)}."] if (counts := tally(ds)) else []),
            *basis.band_sentences(ds),
            *basis.correction_sentences(ds),
            *basis.line_of_sight_sentences(ds),
            basis.uncertainty_sentence(ds),
        ],
        "plots": result_plots(ds),
    }
