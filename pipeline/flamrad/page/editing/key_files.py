"""A run's file of keys and its calibration files, with the changes that are not saved yet."""

import hashlib
import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, located
from flamrad.formats.memory import MemoryFile
from flamrad.formats.text import decode, read_bytes
from flamrad.page.editing import toml_document as toml
from flamrad.page.editing.accepted import accepted_at
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.toml_text import mended_versions, read_toml
from flamrad.run.keys.validation import walk

# How a draft says that it has guessed, or has taken a value from an earlier run.
_GUESS = re.compile(r"(?:^|(?<=\. ))(?:(?:Its columns are a )?GUESS.*?\.(?: |$)|.*See that it still holds\.)")
CONFIRMED = "Confirmed."


def is_mark(value: Any) -> bool:
    return isinstance(value, str) and value.startswith(PLACEHOLDER)


class KeyFiles:
    """Each file is known by its path from the run's folder, but the run file always as run.toml."""

    def __init__(self, run_file: Path) -> None:
        self.run_file, self.folder = run_file, run_file.parent
        self.found: dict[Path, bytes | None] = {}  # as each file was when it was first read
        self.changed: dict[Path, bytes] = {}
        self._keys: dict[str, dict[str, Any]] = {}

    def path(self, label: str) -> Path:
        return self.run_file if label == RUN else self.folder / label.replace("\\", "/")

    def content(self, path: Path) -> bytes:
        if path not in self.found:
            self.found[path] = read_bytes(path) if path.is_file() and path.stat().st_size else None
        return self.changed.get(path, self.found[path] or b"")

    def text(self, label: str) -> str:
        content = self.content(self.path(label))
        text = decode(content, self.path(label)) if content else ""
        return re.sub("\r?\n", "\r\n", text) if b"\r\n" in content else text

    def _as_read(self, label: str) -> str:
        """The text in strict TOML, as the run file's reader takes it."""
        text, plain = mended_versions(self.text(label))
        with suppress(tomllib.TOMLDecodeError):
            tomllib.loads(text)
            return text
        return plain

    def write(self, label: str, text: str) -> None:
        self.content(self.path(label))
        self.changed[self.path(label)] = text.encode()
        self._keys.pop(label, None)

    def parsed(self, label: str) -> dict[str, Any]:
        """An InputError says why it is not TOML."""
        try:
            return read_toml(MemoryFile.holding(self.content(self.path(label)), self.folder, label))
        except InputError as error:
            raise InputError(error.problems[0].message, self.path(label), error.problems[0].place) from None

    def keys(self, label: str = RUN) -> dict[str, Any]:
        """Empty for a file that cannot be read."""
        if label not in self._keys:
            self._keys[label] = {}
            with suppress(InputError):
                self._keys[label] = self.parsed(label)
        return self._keys[label]

    def get(self, spot: Spot) -> Any:
        return toml.at(self.keys(str(spot.home)), spot.path)

    def table(self, spot: Spot) -> dict[str, Any]:
        return found if isinstance(found := self.get(spot), dict) else {}

    def put(self, spot: Spot, value: Any) -> None:
        """None removes the key, and the braces that it leaves empty."""
        label, path = str(spot.home), spot.path
        if isinstance(value, str) and "file" in self.table(spot) and not accepted_at(spot).kinds:
            path = (*path, "file")  # another file, which is read as the last one was
        with located(self.path(label)):
            text = self._as_read(label)
            self.write(
                label, toml.without_key(text, path) if value is None else toml.with_key(text, path, value)
            )
        holder = Spot(label, path[:-1])
        emptied = value is None and len(path) > 2 and self.get(holder) in ({}, [])
        if emptied and path[:-2] != ("materials",) and not isinstance(path[-2], int):
            self.put(holder, None)

    def leaves(self, label: str) -> Iterator[tuple[Spot, Any]]:
        """All but those of the measurements, which the logbook has."""
        own = {key: value for key, value in self.keys(label).items() if key != "measurement"}
        for path, value in walk(own):
            if path[:2] != ("measurement_table", "cells"):
                yield Spot(label, path[:-1] if path[-1] == "file" else path), value

    def guesses(self, label: str) -> dict[Spot, str]:
        text = ""
        with suppress(InputError):
            text = self.text(label)
        beside = toml.comments(text) if re.search("GUESS|still holds", text) else {}
        found = {Spot(label, path): _GUESS.search(comment) for path, comment in beside.items()}
        return {spot: guess[0].strip() for spot, guess in found.items() if guess}

    def comment(self, spot: Spot, comment: str) -> None:
        self.write(str(spot.home), toml.with_comment(self.text(str(spot.home)), spot.path, comment))

    def confirm(self, spot: Spot) -> None:
        label = str(spot.home)
        if spot in self.guesses(label):
            rest = _GUESS.sub("", toml.comments(self.text(label))[spot.path])
            self.comment(spot, f"{CONFIRMED} {rest}".strip())

    def version(self, paths: list[Path]) -> str:
        """It changes whenever one of these files does."""
        return hashlib.sha256(b"\0".join(map(self.content, paths))).hexdigest()[:16]
