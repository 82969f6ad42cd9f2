"""A run file's keys as they are written, while a plan puts stand-ins for what is missing.

Nothing here is checked yet. What has the wrong form is left as it is, for the reader of runs to refuse.
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flamrad.errors import InputError
from flamrad.formats.memory import MemoryFile
from flamrad.formats.named_files import named_file
from flamrad.units.kinds import Kind
from flamrad.units.values import parse_value

Keys = dict[str, Any]


def table_in(keys: Any, name: str) -> Keys:
    found = keys.get(name) if isinstance(keys, dict) else None
    return found if isinstance(found, dict) else {}


def blocks_in(keys: Keys, name: str) -> list[Keys]:
    found = keys.get(name)
    return [block for block in found if isinstance(block, dict)] if isinstance(found, list) else []


def override(flame: Keys, table: str, **keys: Any) -> None:
    if isinstance(own := flame.get(table, {}), dict):
        flame[table] = own | keys


def in_si(written: Any, kind: Kind) -> tuple[float, float | None] | None:
    """The value and its ±; None if it is no value of this kind."""
    with suppress(InputError):
        return parse_value(str(written), kind)
    return None


def keys_file(path: Path, keys: Keys) -> MemoryFile:
    """It goes by the real file's name, so that a fault in it does too."""
    file = MemoryFile(path)
    file.content, file.table = b"", keys
    return file


@dataclass
class WrittenKeys:
    keys: Keys
    folder: Path
    assumed: list[str] = field(default_factory=list)  # in words

    def assume(self, words: str) -> None:
        self.assumed += [words] * (words not in self.assumed)

    def exists(self, entry: Any) -> bool:
        """Whether the entry names a file that is there."""
        name = entry.get("file") if isinstance(entry, dict) else entry
        with suppress(OSError):
            if isinstance(name, str):
                return named_file(self.folder, name).is_file()
        return isinstance(name, MemoryFile)

    def inherited(self, flame: Keys, table: str) -> Keys:
        return table_in(self.keys, table) | table_in(flame, table)

    def stand_in(self, columns: Mapping[str, Iterable[float]]) -> Keys:
        """The entry of a data file that is held in memory."""
        rows = [columns, *(map(str, row) for row in zip(*columns.values(), strict=True))]
        return {"file": MemoryFile.holding("\n".join(map(",".join, rows)).encode(), self.folder, "simulated")}
