"""The folder that the page was started in: what may be read, and what is remembered of each run."""

import os
import re
import threading
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from flamrad.archive.finding import RUN_FILE
from flamrad.archive.folder import OutputFolder
from flamrad.errors import InputError, Problem
from flamrad.formats.identity import relative_path
from flamrad.page.background import tasks
from flamrad.page.background.reducer import BackgroundTask, Reducer, problems_of
from flamrad.page.editing.editor import Editor, tidy
from flamrad.page.editing.history import ConflictError, History
from flamrad.page.editing.measurement_rows import TABLE, MeasurementRows
from flamrad.page.editing.questions import settle
from flamrad.page.editing.spots import Spot
from flamrad.run.keys.marks import PLACEHOLDER

OUTPUTS = "processed"


@dataclass(frozen=True)
class WhatIf:
    spot: Spot
    text: str
    task: BackgroundTask


@dataclass
class RunMemory:
    history: History = field(default_factory=History)
    result: BackgroundTask | None = None
    what_if: WhatIf | None = None
    plan: BackgroundTask | None = None
    plan_answers: dict[str, str] = field(default_factory=dict)


def can_be_shown(name: str) -> bool:
    """Not a name whose bytes are in no encoding, which no address or run file can hold."""
    return name.isascii() or not re.search("[\ud800-\udfff]", name)


def is_of_marks(problem: Problem) -> bool:
    """The reader sums up a draft's marks, where the page asks for each in its place."""
    return f"marked {PLACEHOLDER}" in problem.message


@lru_cache(8)
def _input_problems(run_file: Path, stamp: str) -> tuple[Problem, ...]:
    from flamrad.run.data.loading import read_run

    try:
        read_run(run_file)
    except Exception as error:
        return problems_of(error)
    return ()


def _outputs(root: Path) -> Path:
    """`processed` in the folder, unless its runs are reduced already to one beside it, as raw/ is."""
    for folder in (OutputFolder(above / OUTPUTS) for above in (root, *root.parents[:2])):
        if any(folder.locate(record.origin).is_relative_to(root) for record in folder.records()):
            return folder.path
    return root / OUTPUTS


class OpenFolder:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.outputs = _outputs(self.root)
        self.reducer = Reducer()
        self.memory: dict[Path, RunMemory] = defaultdict(RunMemory)
        self.batch: BackgroundTask | None = None  # of many runs at once
        self.lock = threading.Lock()  # the readers and pint are not made for threads

    def label(self, path: Path) -> str:
        return relative_path(path, self.root)

    def holds(self, path: Path) -> bool:
        """A link that leads out of the folder is not in it."""
        return Path(os.path.realpath(path)).is_relative_to(self.root)

    def walk(self) -> Iterator[tuple[Path, list[str]]]:
        """Each folder with its files, but not hidden ones, results or what lies behind a link."""
        for top, below, names in os.walk(self.root):
            if ".flamrad" in below and Path(top) != self.root:
                below.clear()
                continue
            below[:] = sorted(name for name in below if not name.startswith(".") and can_be_shown(name))
            yield Path(top), list(filter(can_be_shown, names))

    def run_files(self) -> list[Path]:
        found = (top / name for top, names in self.walk() for name in names if name.casefold() == RUN_FILE)
        return [file for file in found if not file.is_symlink() or self.holds(file)]

    def inside(self, label: str) -> Path:
        with suppress(OSError, ValueError):
            if (
                self.holds(path := tidy(self.root / label))
                and path.is_relative_to(self.root)
                and path.exists()
            ):
                return path
        raise FileNotFoundError(label)

    def run_file(self, label: str) -> Path:
        if (file := self.inside(label)).name.casefold() != RUN_FILE:
            raise FileNotFoundError(label)
        return file

    def admits(self, path: Path) -> bool:
        """Whether the file is in the folder, or one of its runs names it."""
        named = (use.path for file in self.run_files() for use in Editor(file).uses())
        return self.holds(path) or tidy(path) in named

    def guard(self, editor: Editor, spot: Spot, text: str, known: set[Path] | None = None) -> None:
        for path in editor.paths_in(spot, text):
            if path not in (known or ()) and not self.admits(path):
                raise InputError(
                    f'"{text}" lies outside {self.root.name}, the folder that this page was started in. Copy '
                    "the file into it, or start the page in a folder that holds both."
                )

    @contextmanager
    def editing(self, run_file: Path, version: str) -> Iterator[Editor]:
        """What the block changes is saved as one step, or not at all."""
        editor = Editor(run_file)
        if editor.version != version:
            raise ConflictError
        known = {path for spot, text in editor.stated() for path in editor.paths_in(spot, text)}
        table = editor.files.get(TABLE)
        yield editor
        for spot, text in editor.stated():
            self.guard(editor, spot, text, known)
        in_place = editor.log.spec and editor.log.spec.file in editor.files.changed
        if editor.files.get(TABLE) != table and not in_place:
            editor.log = MeasurementRows(editor.files)
            for spot, text in editor.stated():
                self.guard(editor, spot, text, known)
        if editor.log.rows:
            settle(editor)
        self.memory[run_file].history.save(editor.files.found, editor.files.changed)

    def result(self, editor: Editor) -> BackgroundTask | None:
        """The reduction of the files as they are, if one was asked for."""
        task = self.memory[editor.files.run_file].result
        return task if task and task.stamp == editor.stamp() else None

    def reduce(self, editor: Editor, anew: bool) -> None:
        """A result on the disk is taken only at the first asking: a later one may be of half-saved files."""
        run_file = editor.files.run_file
        last = self.memory[run_file].result
        if anew or not self.result(editor):
            if last and last.is_pending:
                last.cancelled = True
            arguments = run_file, self.outputs, anew or last is not None
            self.memory[run_file].result = self.reducer.submit(tasks.reduce, *arguments, stamp=editor.stamp())

    def problems(self, editor: Editor, read: bool = True) -> list[Problem]:
        """Other than the marks. A reduction finds those of the input too, and some more."""
        task = self.result(editor)
        if task and (task.problems or task.value):
            found = task.problems
        else:
            found = _input_problems(editor.files.run_file, editor.stamp()) if read else ()
        return [problem for problem in found if not is_of_marks(problem)]
