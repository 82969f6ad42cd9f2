"""The rig of an earlier run, as keys for a new draft."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, Problems
from flamrad.formats.identity import relative_path
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.measurement_table import read_measurements
from flamrad.run.keys.reading import read_calibration_file, read_run_file
from flamrad.run.keys.toml_text import read_toml

Keys = dict[str, Any]

_OF_THE_DAY = {"file", "start", "dark", "material", "loading", "feed_rate", "volume_fraction"}
_WORDS = {"name", "description", "material", "gas_only", "columns", "units", "sheet"}


@dataclass
class Earlier:
    """Paths are relative to the new run's folder. With no earlier run, all is empty."""

    label: str = ""
    run: Keys = field(default_factory=dict)  # with the keys that all its measurements repeat
    calibration: Keys = field(default_factory=dict)
    used: set[str] = field(default_factory=set)  # keys that its measurements have
    varied: dict[str, list[str]] = field(default_factory=dict)  # by table: keys that differ among them


def entry_keys(entry: str | Keys) -> Keys:
    return {"file": entry} if isinstance(entry, str) else entry


def shared_keys(tables: Iterable[Keys], defaults: Keys) -> tuple[Keys, list[str]]:
    """The rig's keys on which the tables agree, and the names of those on which they do not."""
    full = [defaults | table for table in tables] or [defaults]
    keys = [key for key in dict.fromkeys(key for table in full for key in table) if key not in _OF_THE_DAY]
    same = {key: full[0][key] for key in keys if all(table.get(key) == full[0].get(key) for table in full)}
    return same, [key for key in keys if key not in same]


def _moved(node: Any, old: Path, new: Path) -> Any:
    if isinstance(node, dict):
        return {key: child if key in _WORDS else _moved(child, old, new) for key, child in node.items()}
    if isinstance(node, list):
        return [_moved(child, old, new) for child in node]
    if isinstance(node, str) and os.path.isfile(file := old / node.replace("\\", "/")):  # noqa: PTH113
        return relative_path(file.parent.resolve() / file.name, new.resolve())
    return node


def table_blocks(spec: LogbookFile, folder: Path) -> list[Keys]:
    return [block for _, block in read_measurements(spec, folder, Problems(), Problems())]


def read_earlier(path: Path, folder: Path) -> Earlier:
    path = path / "run.toml" if path.is_dir() else path
    if not path.is_file() or path.suffix.casefold() != ".toml":
        raise InputError("is not a run file. Give --like an earlier run's folder, or its run.toml.", path)
    problems = Problems()
    keys, _ = read_run_file(path, {}, problems)
    if keys and keys.calibration:
        read_calibration_file(keys.calibration, {}, problems)
    if keys is None or problems.found:
        raise InputError(
            "has faults, which a draft would copy. List them with flamrad check, and mend them.", path
        )
    raw = read_toml(path)
    rows = table_blocks(keys.measurement_table, path.parent) if keys.measurement_table else []
    run = _moved(raw | {"measurement": [*raw.get("measurement", []), *rows]}, path.parent, folder)
    blocks = run.pop("measurement")
    earlier = Earlier(relative_path(path.resolve(), folder.resolve()), run)
    earlier.used = {key for block in blocks for key in block}
    if keys.calibration:
        earlier.calibration = _moved(read_toml(keys.calibration), keys.calibration.parent, folder)

    def entries(key: str) -> list[Keys]:
        named = (block[key] for block in blocks if key in block)
        return [entry_keys(one) for entry in named for one in (entry if isinstance(entry, list) else [entry])]

    tables = {
        "setup": [block.get("setup", {}) for block in blocks],
        "thermocouple": [block.get("thermocouple", {}) for block in blocks if "traverse" in block],
        "particles": entries("particles"),
        "scan_format": entries("scans"),
        "spectrum_format": entries("spectrum"),
        "traverse_format": entries("traverse"),
    }
    if "dark" in run.get("scan_format", {}) or any("dark" in entry for entry in tables["scan_format"]):
        earlier.used.add("dark")
    for name, own in tables.items():
        run[name], earlier.varied[name] = shared_keys(own, run.get(name, {}))
    return earlier
