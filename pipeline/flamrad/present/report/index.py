"""The index page of an archive. An unchanged archive must be quick, so nothing heavy is imported here."""

from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from flamrad.dataset.rounding import ABSENT
from flamrad.present.report.calibration_history import UsedCalibration, in_order, natural
from flamrad.present.report.entry_text import constant_text, standing_of
from flamrad.present.report.markup import HtmlTable, Row, fill, inline_svg
from flamrad.present.report.wording import signed_percent, some

# Worst first. "unrated" is a run that was reduced but has no entry.
_STATES = {
    "failed": "failed",
    "repeat": "to repeat",
    "check": "to check",
    "unrated": "unrated",
    "unconfirmed": "good, scale not tested",
    "good": "good, scale tested",
}
_LATEST = 15


def _line(row: Mapping[str, Any], calibration: int | None) -> dict[str, Any]:
    failed = row["status"] == "failed"
    entry = (None if failed else row.get("entry")) or {}
    constants = [
        (fit["material"], constant_text(fit, "path_"), constant_text(fit, ""))
        for fit in entry.get("constants", [])
    ]
    return {
        "name": row["name"] or str(row["run_file"]),
        "run_file": str(row["run_file"]),
        "state": "failed" if failed else standing_of(entry),
        "overrides": row.get("overrides", ""),
        "link": quote(row["page"], errors="replace") if row.get("page") and not failed else None,
        "errors": (row.get("error") or "").splitlines(),
        "entry": entry,
        "constants": constants,
        "calibration": calibration if entry.get("calibration") else None,
    }


def _drift_table(calibrations: list[UsedCalibration]) -> HtmlTable:
    rows = []
    for own in reversed(calibrations):
        place = max(own.change, key=lambda wavelength: abs(own.change[wavelength]), default=None)
        cells = [
            str(own.number),
            own.date or ABSENT,
            some(own.runs, 2),
            f"calibration {own.previous}" if own.previous else ABSENT,
            signed_percent(own.median_change),
            ABSENT if place is None else f"{signed_percent(own.change[place])} at {place:.3g} µm",
        ]
        rows.append(Row(cells))
    headings = ("Calibration", "Date", "Runs", "Compared with", "Median change", "Largest change")
    excerpt = rows[:_LATEST] if len(rows) > 2 * _LATEST else []
    return HtmlTable("", [(heading, "") for heading in headings], rows, excerpt=excerpt)


def _drift_figure(calibrations: list[UsedCalibration]) -> Markup | None:
    if not any(calibration.change for calibration in calibrations):
        return None
    from flamrad.present.report.figures.drift import drift
    from flamrad.present.report.figures.sheet import house_style

    with house_style():
        figure = drift(calibrations)
    return inline_svg(figure, "drift") if figure else None


def render_index(rows: Iterable[Mapping[str, Any]]) -> str:
    """Each row has name, run_file, status ("done", "unchanged" or "failed"), error, page and entry.

    A what-if also has overrides, as a text.
    """
    rows = sorted(rows, key=lambda row: (natural(row["name"] or ""), str(row["run_file"])))
    calibrations = in_order(
        (row["name"], row["entry"]["calibration"])
        for row in rows
        if row["status"] != "failed" and row.get("entry")
    )
    number_of = {name: calibration.number for calibration in calibrations for name in calibration.runs}
    lines = [_line(row, number_of.get(row["name"])) for row in rows]
    groups = [
        (state, label, [line for line in lines if line["state"] == state]) for state, label in _STATES.items()
    ]
    return fill(
        "index.html",
        count=len(lines),
        what_ifs=[line["name"] for line in lines if line["overrides"]],
        groups=[group for group in groups if group[2]],
        drift=_drift_figure(calibrations),
        calibrations=_drift_table(calibrations) if calibrations else None,
        undated=sum(not calibration.date for calibration in calibrations),
    )
