"""The folder's runs with their verdicts, and the folders that could become runs."""

import os
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from flamrad.archive.folder import CachedResult, OutputFolder
from flamrad.errors import InputError
from flamrad.formats.identity import file_digest
from flamrad.page.editing.editor import file_state, tidy
from flamrad.page.open_folder import OpenFolder
from flamrad.present.report.entry_text import constant_text, standing_of
from flamrad.run.draft.survey import CALIBRATION, NOT_DATA, natural_order
from flamrad.run.keys.toml_text import read_toml

_REMEMBERED = 100_000  # files


@dataclass(frozen=True)
class ListedRun:
    label: str
    folder: str
    name: str
    state: str  # a verdict, "new" or "changed"
    constants: list[tuple[str, str]]
    warnings: list[str]

    @property
    def is_due(self) -> bool:
        return self.state in ("new", "changed")


@lru_cache(_REMEMBERED)
def _top_keys(run_file: Path, _: tuple[int, ...]) -> dict[str, str]:
    with suppress(InputError):
        return {key: value for key, value in read_toml(run_file).items() if isinstance(value, str)}
    return {}


@lru_cache(_REMEMBERED)
def _digest(path: str, _: tuple[int, ...]) -> str:
    return file_digest(Path(path))


def _is_current(record: CachedResult, run_file: Path, made: tuple[int, ...]) -> bool:
    """Only the files that were written after the result are read."""
    try:
        for label, digest in record.inputs.items():
            status = os.stat(path := f"{run_file.parent}/{label}")  # noqa: PTH116 (a Path for each takes thrice as long)
            written = max(status.st_mtime_ns, status.st_ctime_ns), status.st_size
            if written[:1] >= made[:1] and _digest(path, written) != digest:
                return False
    except OSError:
        return False
    return not record.overrides


def listed_runs(folder: OpenFolder) -> list[ListedRun]:
    outputs, found = OutputFolder(folder.outputs), []
    by_run: dict[Path, list[CachedResult]] = {}
    for record in outputs.records():
        by_run.setdefault(tidy(folder.outputs / record.origin), []).append(record)
    for file in folder.run_files():
        label = file.relative_to(folder.root)
        records = by_run.get(file, [])
        current = [r for r in records if _is_current(r, file, file_state(outputs.file(r.name, ".nc")))]
        state, constants, warnings = "changed" if records else "new", [], []
        if current:
            name, entry = current[0].name, current[0].entry
            state, warnings = standing_of(entry), entry["warnings"]
            constants = [
                (f["material"], constant_text(f, "path_") or constant_text(f, "")) for f in entry["constants"]
            ]
        else:
            name = _top_keys(file, file_state(file)).get("name") or file.parent.name
        found.append(ListedRun(label.as_posix(), label.parent.as_posix(), name, state, constants, warnings))
    return sorted(found, key=lambda run: natural_order(run.label))


def calibrations_in_use(folder: OpenFolder) -> list[Path]:
    """Those in the folder, and those that its runs name."""
    own = [top / CALIBRATION for top, names in folder.walk() if CALIBRATION in names]
    named = (
        (file.parent, _top_keys(file, file_state(file)).get("calibration", "")) for file in folder.run_files()
    )
    every = [
        *filter(folder.holds, own),
        *(tidy(home / name) for home, name in named if name.endswith(".toml")),
    ]
    return list(dict.fromkeys(every))


def bare_folders(folder: OpenFolder) -> dict[str, int]:
    """The number of data files in each folder that holds no run or calibration, and lies in none."""
    counts, runs, filled = dict[Path, int](), set[Path](), set[Path]()
    for top, names in folder.walk():
        lower = [name.casefold() for name in names if not name.startswith((".", "~$"))]
        if "run.toml" in lower:
            runs.add(top)
        elif runs.isdisjoint(set(top.parents) - {folder.root}) and top.parent.name != "calibrations":
            count = sum(Path(name).suffix not in NOT_DATA and "." in name for name in lower)
            filled |= {top} if count else set()
            # A day's files may be sorted into folders, such as scans/ and traverses/.
            for own in (top, *top.parents) if count else ():
                counts[own] = counts.get(own, 0) + count
    taken = {above for run in runs for above in (run, *run.parents)}
    kept = (top for top in counts if top.is_relative_to(folder.root) and top not in taken)
    return {
        top.relative_to(folder.root).as_posix(): counts[top]
        for top in sorted(kept, key=lambda top: (top not in filled, natural_order(str(top))))
    }
