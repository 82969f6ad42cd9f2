"""The summary table and the index page: every run of an output folder, whenever it was reduced."""

import csv
import hashlib
import io
import json
from collections.abc import Iterator
from typing import Any

from flamrad.archive.folder import OutputFolder
from flamrad.archive.runner import FAILED, JobOutcome
from flamrad.dataset.departures import assignments
from flamrad.formats import output_kinds
from flamrad.formats.csv_out import csv_encoded, inert
from flamrad.software import software_versions

SUMMARY, INDEX = "summary.csv", "index.html"
EARLIER = "earlier"  # reduced by an earlier command, and not looked at by this one
_COLUMNS = (
    "name",
    "status",
    "verdict",
    "measurements",
    "run_file",
    "warnings",
    "error",
    "overrides",
    "suspects",
)

Row = dict[str, Any]


def _constant_cells(fit: Row, prefix: str) -> Row:
    """A K that is only bounded has its limits, and no value."""
    name = f"{prefix}K {fit['material']} (m-1)"
    value, u, lower, upper = (fit.get(prefix + key) for key in ("K", "u", "lower", "upper"))
    if value is None and (lower or upper):
        return {name: None, f"u_{name}": None, f"at least {name}": lower or None, f"at most {name}": upper}
    return {name: value, f"u_{name}": u} if value is not None or not prefix else {}


def summary_table(rows: list[Row]) -> bytes:
    lines, constants = [], dict[str, None]()
    for row in rows:
        entry = row["entry"] or {"warnings": [], "constants": []}
        line = entry | row | {"warnings": "; ".join(entry["warnings"])}
        for fit in entry["constants"]:
            own = _constant_cells(fit, "") | _constant_cells(fit, "path_")
            constants |= dict.fromkeys(own)
            line |= own
        lines.append(line)
    columns, text = [*_COLUMNS, *constants], io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [columns, *([inert(line.get(column)) for column in columns] for line in lines)]
    )
    return csv_encoded(text.getvalue())


class Overview:
    """Collects this command's outcomes, and joins them to what the folder remembers."""

    def __init__(self, folder: OutputFolder) -> None:
        self._folder, self._memory = folder, folder.state / "overview.json"
        self._statuses: dict[tuple[str, str], str] = {}  # by origin and name
        self._failures: dict[str, list[str]] = {}  # name and error

    def add(self, outcome: JobOutcome) -> None:
        self._statuses[outcome.job.origin, outcome.job.name] = outcome.status
        if outcome.status == FAILED:
            self._failures[outcome.job.origin] = [outcome.job.name, outcome.error]

    def _remembered(self) -> tuple[dict[str, list[str]], str]:
        """The runs that failed before and have not been tried since, and the digest of the index."""
        try:
            failures, digest = json.loads(self._memory.read_bytes())
            untried = failures.keys() - {origin for origin, _ in self._statuses}
            return {key: failures[key] for key in untried if self._folder.locate(key).exists()}, digest
        except (OSError, ValueError, TypeError, AttributeError):
            return {}, ""

    def _rows(self, failures: dict[str, list[str]]) -> Iterator[Row]:
        for origin, (name, error) in failures.items():
            yield {
                "name": name,
                "run_file": origin,
                "status": FAILED,
                "error": error,
                "page": None,
                "entry": None,
                "overrides": "",
            }
        for record in self._folder.records():
            if record.origin not in failures:
                page = self._folder.file(record.name, ".html")
                yield {
                    "name": record.name,
                    "run_file": record.origin,
                    "status": self._statuses.get((record.origin, record.name), EARLIER),
                    "error": "",
                    "page": page.name if page.exists() else None,
                    "entry": record.entry,
                    "overrides": assignments(record.overrides),
                }

    def write(self, index: bool) -> list[str]:
        """The names of the files that are now current. A folder of one run needs none."""
        folder = self._folder
        if len(self._statuses) < 2 and not self._memory.exists() and len(list(folder.records())) < 2:
            return []
        with folder.locked():
            failures, drawn = self._remembered()
            failures |= self._failures
            rows = sorted(self._rows(failures), key=lambda row: (row["name"], row["run_file"]))
            # The index does not tell done from unchanged, and is slow to draw.
            shown = json.dumps([software_versions(), *(row | {"status": ""} for row in rows)])
            digest = hashlib.sha256(shown.encode()).hexdigest()
            contents = {
                self._memory: (json.dumps([failures, digest]).encode(), output_kinds.BOOKKEEPING),
                folder.path / SUMMARY: (summary_table(rows), output_kinds.SUMMARY),
            }
            exists = (folder.path / INDEX).exists()
            if digest != drawn if exists else index:
                from flamrad.present.report.index import render_index

                contents[folder.path / INDEX] = (
                    render_index(rows).encode(errors="replace"),
                    output_kinds.INDEX,
                )
            folder.replace(contents)
        return [SUMMARY, INDEX] if index or exists else [SUMMARY]
