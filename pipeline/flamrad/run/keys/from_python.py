"""A run given as a mapping, with pint quantities and DataFrames, turned into what a run file would hold."""

import hashlib
import json
from collections.abc import Mapping
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flamrad.errors import InputError
from flamrad.formats.memory import MemoryFile

RunSource = str | PathLike[str] | Mapping[str, Any]


def _written(quantity: Any) -> Any:
    """As it would be typed. A magnitude from the uncertainties package brings its ±."""
    magnitude, unit = quantity.magnitude, f"{quantity.units:D}".removeprefix("dimensionless")
    if np.ndim(magnitude):
        return [_written(part) for part in quantity]
    if hasattr(magnitude, "std_dev"):
        return f"{magnitude.nominal_value!r} ± {magnitude.std_dev!r} {unit}".strip()
    return f"{float(magnitude)!r} {unit}" if unit else float(magnitude)


def _table_file(frame: pd.DataFrame, folder: Path, place: str) -> MemoryFile:
    cells = frame.map(lambda cell: _written(cell) if hasattr(cell, "magnitude") else cell)
    if isinstance(cells.columns, pd.MultiIndex):  # names over units, as pint-pandas writes them
        cells.columns = pd.Index([f"{name} ({unit})" if unit else name for name, *_, unit in cells.columns])
    text = cells.to_csv(index=any(frame.index.names), lineterminator="\n")
    return MemoryFile.holding(text.encode(), folder, place)


def _keys_file(table: dict[str, Any], folder: Path, place: str) -> MemoryFile:
    def recorded(leaf: Any) -> str:
        return hashlib.sha256(leaf.content).hexdigest() if isinstance(leaf, MemoryFile) else str(leaf)

    file = MemoryFile.holding(json.dumps(table, sort_keys=True, default=recorded).encode(), folder, place)
    file.table = {"format": 1} | table
    return file


def _plain(node: Any, folder: Path, place: str) -> Any:
    """`place` is the dotted key, which names what is held in memory."""
    if isinstance(node, pd.DataFrame):
        file = _table_file(node, folder, place.removesuffix(".file"))
        return file if place.endswith(".file") else {"file": file}
    if isinstance(node, Mapping):
        table = {
            str(key): _plain(child, folder, f"{place}.{key}".lstrip("."))
            for key, child in node.items()
            if child is not None
        }
        return _keys_file(table, folder, place) if place.endswith("calibration") else table
    if hasattr(node, "magnitude"):
        return _written(node)
    if isinstance(node, list | tuple | np.ndarray):
        return [_plain(child, folder, f"{place}.{number}") for number, child in enumerate(node, 1)]
    if isinstance(node, np.generic):
        return node.item()
    return fspath(node) if isinstance(node, PathLike) else node


def as_written(source: RunSource, overrides: Mapping[str, Any] | None) -> tuple[Path, dict[str, Any]]:
    """The run's file and its overrides. Paths in a mapping start from the working folder."""
    path: Path
    if isinstance(source, Mapping):
        path = _keys_file({"name": "run"} | _plain(source, Path(), ""), Path(), "run")
    elif isinstance(source, MemoryFile):
        path = source
    elif isinstance(source, str | PathLike):
        path = Path(source) / "run.toml" if Path(source).is_dir() else Path(source)
    else:
        raise InputError(
            f"a run is a path or a mapping of a run file's keys, and not a {type(source).__name__}."
        )
    return path, {
        key: _plain(value, path.parent, f"overrides.{key}") for key, value in (overrides or {}).items()
    }
