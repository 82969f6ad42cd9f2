"""Read a run file and its calibration file into their models."""

import copy
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from flamrad.errors import Problems
from flamrad.formats.memory import MemoryFile
from flamrad.run.keys.calibration import Calibration
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.measurement_table import read_measurements
from flamrad.run.keys.overrides import apply_override
from flamrad.run.keys.run_file import RunFile
from flamrad.run.keys.sources import label_sources
from flamrad.run.keys.toml_text import read_toml
from flamrad.run.keys.validation import Location, validate

_CALIBRATION = "calibration."


def _contents(path: Path) -> dict[str, Any]:
    return copy.deepcopy(path.table) if isinstance(path, MemoryFile) else read_toml(path)


def dotted(location: Location) -> str:
    """A place as `--set` writes it, counting list entries from 1."""
    return ".".join(str(step + 1 if isinstance(step, int) else step) for step in location)


@dataclass
class Places:
    """Where each measurement is written, and which parts of the files had faults."""

    path: Path
    names: list[str] = field(default_factory=list)
    rows: dict[int, tuple[Path, int]] = field(default_factory=dict)  # those that come from a table
    faulty: set[int | str] = field(default_factory=set)  # measurement numbers and top-level keys
    ignored: Problems = field(default_factory=Problems)  # what a table states to no effect

    def of(self, number: int, key: str) -> tuple[Path, str]:
        if number in self.rows:
            table, line = self.rows[number]
            return table, ", ".join(filter(None, (f"line {line}", key)))
        label = f'"{self.names[number]}"' if self.names[number] else number + 1
        return self.path, ", ".join(filter(None, (f"measurement {label}", key)))


def _add_table_rows(raw: dict[str, Any], places: Places, problems: Problems) -> None:
    entry, blocks = raw.get("measurement_table"), raw.get("measurement", [])
    if entry is None or not isinstance(blocks, list):
        return
    folder = places.path.parent
    before = len(problems.found)
    with problems.gather(), suppress(ValidationError):  # the whole file's validation reports that
        spec = LogbookFile.model_validate(
            {"file": entry} if isinstance(entry, str) else entry, context={"folder": folder}
        )
        for line, block in read_measurements(spec, folder, problems, places.ignored):
            places.rows[len(blocks)] = spec.file, line
            blocks.append(block)
    if len(problems.found) > before:
        places.faulty.add("measurement_table")
    raw["measurement"] = blocks


def _of_run(overrides: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in overrides.items() if not key.startswith(_CALIBRATION)}


def written_run(places: Places, overrides: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The run file's keys, unchecked, with its table's rows and the overrides."""
    raw, own = _contents(places.path), _of_run(overrides)
    if "measurement_table" in own:
        raw["measurement_table"] = own.pop("measurement_table")
    _add_table_rows(raw, places, problems)
    for key, value in own.items():
        with problems.gather(places.path):
            apply_override(raw, key, value, key)
    return raw


def read_run_file(
    path: Path, overrides: Mapping[str, Any], problems: Problems
) -> tuple[RunFile | None, Places]:
    places = Places(path)
    raw, own = written_run(places, overrides, problems), _of_run(overrides).keys() - {"measurement_table"}
    blocks = raw.get("measurement")
    if isinstance(blocks, list):
        places.names = [
            str(block.get("name", "")).strip() if isinstance(block, dict) else "" for block in blocks
        ]

    def report(location: Location, message: str) -> None:
        if len(location) > 1 and location[0] == "measurement" and isinstance(location[1], int):
            places.faulty.add(location[1])
            problems.add(message, *places.of(location[1], dotted(location[2:])))
        else:
            places.faulty.update(location[:1])
            key = dotted(location)
            problems.add(message, path, f"--set {key}" if key in own else key)

    run = validate(RunFile, raw, path.parent, report)
    for name, count in Counter(filter(None, places.names)).items():
        if count > 1:
            problems.add(f'{count} measurements are named "{name}". Give each its own name.', path)
    if not places.names and not places.faulty:
        problems.add("has no measurements. Add a [[measurement]] block or a measurement_table.", path)
    if run:
        label_sources(run)
        if run.calibration is None and len(own) < len(overrides) - ("measurement_table" in overrides):
            problems.add("--set changes the calibration, but this run has none. Leave that out.", path)
    return run, places


def written_calibration(path: Path, overrides: Mapping[str, Any], problems: Problems) -> dict[str, Any]:
    """The calibration file's keys, unchecked, with the overrides."""
    raw = _contents(path)
    for key, value in overrides.items():
        if key.startswith(_CALIBRATION):
            with problems.gather(path):
                apply_override(raw, key.removeprefix(_CALIBRATION), value, key)
    return raw


def read_calibration_file(path: Path, overrides: Mapping[str, Any], problems: Problems) -> Calibration | None:
    raw = written_calibration(path, overrides, problems)
    calibration = validate(
        Calibration, raw, path.parent, lambda at, text: problems.add(text, path, dotted(at))
    )
    if calibration:
        label_sources(calibration)
    return calibration
