"""How a file is known in a record: by a relative path and by its content."""

import hashlib
import os
from pathlib import Path


def relative_path(path: Path, folder: Path) -> str:
    """With forward slashes; absolute only if it is on another drive."""
    whole = path.parent.resolve() / path.name
    try:
        return Path(os.path.relpath(whole, folder.resolve())).as_posix()
    except ValueError:
        return whole.as_posix()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
