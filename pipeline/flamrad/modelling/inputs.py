"""How an output cites a file that it was made from."""

from pathlib import Path

from flamrad.formats.identity import file_digest


def cited(file: Path) -> str:
    return f"{file.name.encode(errors='replace').decode()} (sha256 {file_digest(file)})"
