"""From the name that a run file, calibration or logbook gives a file, to the file.

In a deposit those files are as their authors wrote them, so a name that is absolute, or that led through a
link, no longer leads anywhere. A list beside the naming file then says where each such file lies.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from flamrad.errors import InputError

MOVED_FILES = "moved-files.json"

Naming = tuple[Path, str, Path]  # the naming file's folder, the name, and the file
_noted: ContextVar[list[Naming] | None] = ContextVar("noted", default=None)


def _moved(folder: Path) -> dict[str, str]:
    file = folder / MOVED_FILES
    try:
        return {str(name): str(place) for name, place in json.loads(file.read_bytes()).items()}
    except OSError:
        return {}
    except (ValueError, AttributeError, RecursionError):
        raise InputError("is damaged. Unpack the deposit again.", file) from None


def named_file(folder: Path, name: str) -> Path:
    """It need not exist."""
    name = name.replace("\\", "/")
    path = folder / _moved(folder).get(name, name)
    if (noted := _noted.get()) is not None:
        noted.append((folder, name, path))
    return path


@contextmanager
def noting_names() -> Iterator[list[Naming]]:
    """Yields a list that gains each name that is looked up in the block."""
    noted: list[Naming] = []
    token = _noted.set(noted)
    try:
        yield noted
    finally:
        _noted.reset(token)
