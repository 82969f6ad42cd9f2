"""Replace files so that readers see the old ones or the new ones, and never a part or a mixture."""

import errno
import os
import secrets
import shutil
import signal
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from flamrad.errors import FlamradError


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


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it there if the block succeeds."""
    partial = path.with_name(f".{path.name}.{secrets.token_hex(4)}.partial")
    try:
        with writing(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            _sync(partial)
            partial.replace(path)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(content)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ctrl-C takes effect after the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []
    previous = signal.signal(signal.SIGINT, lambda number, _: caught.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
        if caught:
            signal.raise_signal(signal.SIGINT)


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


def replace_together(contents: Mapping[Path, bytes | None], scratch: Path) -> None:
    """Write several files as one; None removes a file. The caller has `scratch` to itself.

    All are written in `scratch` first. The old companions of the first file then leave before it is
    replaced, and the new ones come after, so whichever files exist at any moment belong together.
    """
    new = {path: scratch / f"new-{n}" for n, path in enumerate(contents) if contents[path] is not None}
    old = {path: scratch / f"old-{n}" for n, path in enumerate(contents) if n}
    shutil.rmtree(scratch, ignore_errors=True)  # left by a process that was killed
    try:
        for path, content in contents.items():
            with writing(path):
                if path.is_dir():
                    raise OSError(errno.EISDIR, "it is a folder")
                if content is not None:
                    scratch.mkdir(parents=True, exist_ok=True)
                    new[path].write_bytes(content)
                    _sync(new[path])
        with _uninterrupted():
            _swap(new, old)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
