"""The one way to write a file.

It replaces only an earlier output of the same kind, and readers see the old files or the new ones, never a
part or a mixture.
"""

import errno
import os
import secrets
import shutil
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from flamrad.errors import FlamradError, InputError
from flamrad.formats.identity import file_digest
from flamrad.formats.output_kinds import KNOWN, OutputKind
from flamrad.interrupts import uninterrupted


class DiskFullError(FlamradError):
    """No further file is worth trying."""


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's error into one that names the file and the remedy."""
    try:
        yield
    except OSError as error:
        fault = f"{path}: cannot be written ({error.strerror or error})."
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise DiskFullError(f"{fault} Free some space and run again.") from None
        raise FlamradError(
            f"{fault} Check the free space and permissions, and close any program that has it open."
        ) from None


def _sync(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def check_replaceable(path: Path, kind: OutputKind) -> None:
    """Every writer here asks this. A command that works long before it writes may ask beforehand too."""
    with writing(path):
        if not path.exists():
            return
        if path.is_dir():
            raise InputError(f"is a folder, where a file is to be written. {kind.remedy}", path)
        if path.is_file() and (path.stat().st_size == 0 or kind.describes(path)):
            return
        other = next((each.title for each in KNOWN if path.is_file() and each.describes(path)), "")
    found = f"is {other}, and" if other else "exists, and is"
    raise InputError(f"{found} not {kind.title}, so it was left as it is. {kind.remedy}", path)


@contextmanager
def replacing(path: Path, kind: OutputKind) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it there if the block succeeds."""
    check_replaceable(path, kind)
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            _sync(partial)
            check_replaceable(path, kind)  # the block may have taken hours
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def _holds(path: Path, content: bytes) -> bool:
    with writing(path):
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content


def write_files(contents: Mapping[Path, bytes], kind: OutputKind, inputs: Collection[str] = ()) -> None:
    """Nothing is written if any of them is refused. A file that has this very content is left alone.

    `inputs` are the SHA-256 of what they were made from: an earlier output may have served as a raw file.
    """
    changed = {path: content for path, content in contents.items() if not _holds(path, content)}
    for path in changed:
        if inputs and path.is_file() and file_digest(path) in inputs:
            raise InputError("is an input of these results, and would be lost. Give -o another name.", path)
        check_replaceable(path, kind)
    for path, content in changed.items():
        with replacing(path, kind) as partial:
            partial.write_bytes(content)


def write_atomically(path: Path, content: bytes, kind: OutputKind) -> None:
    write_files({path: content}, kind)


def _swap(new: dict[Path, Path], old: dict[Path, Path]) -> None:
    """`new` maps each path to its staged file, and `old` to where its present file is set aside."""
    (first, staged), *rest = new.items()
    try:
        for path, aside in old.items():
            with writing(path), suppress(FileNotFoundError):
                path.replace(aside)
        with writing(first):
            staged.replace(first)
    except FlamradError:
        for path, aside in old.items():
            with suppress(OSError):
                aside.replace(path)
        raise
    for path, staged in rest:
        with writing(path):
            staged.replace(path)


def replace_together(contents: Mapping[Path, tuple[bytes | None, OutputKind]], scratch: Path) -> None:
    """Write several files as one; None removes a file. The caller has `scratch` to itself.

    All are written in `scratch` first. The old companions of the first file then leave before it is
    replaced, and the new ones come after, so whichever files exist at any moment belong together.
    """
    for path, (_, kind) in contents.items():
        check_replaceable(path, kind)
    new = {path: scratch / f"new-{n}" for n, path in enumerate(contents) if contents[path][0] is not None}
    old = {path: scratch / f"old-{n}" for n, path in enumerate(contents) if n}
    shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
    try:
        for path, (content, _) in contents.items():
            with writing(path):
                if content is not None:
                    scratch.mkdir(parents=True, exist_ok=True)
                    new[path].write_bytes(content)
                    _sync(new[path])
        with uninterrupted():
            _swap(new, old)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
