"""Save a change, undo it and redo it, but never over what another has written since."""

from dataclasses import dataclass, field
from pathlib import Path

from flamrad.errors import FlamradError
from flamrad.formats.atomic import write_atomically, writing
from flamrad.formats.output_kinds import OutputKind

Contents = dict[Path, bytes | None]  # None for a file that is not there
_MOST_STEPS = 200


class ConflictError(FlamradError):
    """The files are not those that the change was made for."""

    def __init__(self) -> None:
        super().__init__(
            "This run was changed in another tab or program, so nothing was written. The page shows it as "
            "it is. Make your change again if you still want it."
        )


def _present(path: Path) -> bytes | None:
    return path.read_bytes() or None if path.is_file() else None


def _as_found(content: bytes | None) -> OutputKind:
    return OutputKind("as this page found it", lambda path: _present(path) == content, "Try again.")


def _exchange(old: Contents, new: Contents) -> None:
    if any(_present(path) != content for path, content in old.items()):
        raise ConflictError
    # A new file comes before the one that names it, and goes after it.
    for path in sorted(new, key=lambda path: (new[path] is None, old[path] is not None)):
        if (content := new[path]) is None:
            with writing(path):
                path.unlink()
        else:
            write_atomically(path.resolve(), content, _as_found(old[path]))


@dataclass
class History:
    done: list[tuple[Contents, Contents]] = field(default_factory=list)  # before and after
    undone: list[tuple[Contents, Contents]] = field(default_factory=list)

    def save(self, found: Contents, changed: dict[Path, bytes]) -> None:
        new: Contents = {path: content for path, content in changed.items() if content != found[path]}
        if new:
            _exchange(old := {path: found[path] for path in new}, new)
            self.done, self.undone = [*self.done[-_MOST_STEPS:], (old, new)], []

    def undo(self) -> None:
        if self.done:
            _exchange(*reversed(self.done[-1]))
            self.undone.append(self.done.pop())

    def redo(self) -> None:
        if self.undone:
            _exchange(*self.undone[-1])
            self.done.append(self.undone.pop())
