"""`--set key=value`: changes made to a run file's or calibration's keys after it is read."""

import tomllib
from collections.abc import Iterable
from typing import Any

from flamrad.errors import InputError, suggest
from flamrad.run.keys.toml_text import DEEPEST


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Read each value as TOML if it is that, and else as text, so that "4 m/s" needs no inner quotes."""
    overrides: dict[str, Any] = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or not key:
            raise InputError(f'cannot read --set "{assignment}". Write it like thermocouple.emissivity=0.72.')
        try:
            overrides[key] = text if key == "name" else tomllib.loads(f"value = {text}")["value"]
        except (ValueError, RecursionError):
            overrides[key] = text
    return overrides


def _entry(entries: list[Any], path: str, key: str) -> tuple[int, str]:
    """The index of the entry that the path starts with, by name or 1-based number, and the rest."""
    names = {str(number + 1): number for number in range(len(entries))}
    named = {str(e["name"]): i for i, e in enumerate(entries) if isinstance(e, dict) and "name" in e}
    for name in sorted(names | named, key=len, reverse=True):  # a name may hold dots
        if path == name or path.startswith(f"{name}."):
            return (names | named)[name], path[len(name) + 1 :]
    wanted = path.partition(".")[0]
    raise InputError(f'there is no entry "{wanted}". {suggest(wanted, named or names)}', None, f"--set {key}")


def apply_override(raw: dict[str, Any], path: str, value: Any, key: str) -> None:
    """Set the dotted path in the file's contents. `key` is the path as the user wrote it."""
    if path.count(".") >= DEEPEST:
        raise InputError(
            f"the key is over the limit of {DEEPEST} dotted parts. Shorten it.", None, f"--set {key[:40]}…"
        )
    node: Any = raw
    while True:
        step: int | str
        if isinstance(node, list):
            step, path = _entry(node, path, key)
        elif isinstance(node, dict):
            step, _, path = path.partition(".")
        else:
            raise InputError("a plain value has no keys of its own. Shorten the key.", None, f"--set {key}")
        if not path:
            node[step] = value
            return
        if isinstance(node, dict):
            node.setdefault(step, {})
        if isinstance(node[step], str):  # a data file given by its path alone
            node[step] = {"file": node[step]}
        node = node[step]
