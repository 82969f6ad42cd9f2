"""Go through a folder, and tell what each of its files holds."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.identity import relative_path
from flamrad.run.draft.items import Holds, Item, classify
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.toml_text import read_toml
from flamrad.run.keys.validation import walk

CALIBRATION = "calibration.toml"

MOST_FILES = 5000
NOT_DATA = {".toml", ".md", ".nc", ".html", ".json", ".png", ".jpg", ".pdf", ".py", ".doc", ".docx", ".log"}


@dataclass
class Survey:
    folder: Path
    calibrations: list[str] = field(default_factory=list)  # the folder's own
    nearby: list[str] = field(default_factory=list)  # calibrations in the archive around it
    items: list[Item] = field(default_factory=list)
    unplaced: dict[str, str] = field(default_factory=dict)  # with the reason

    def of(self, *wanted: Holds) -> list[Item]:
        return [item for item in self.items if item.kind in wanted]

    def leave_out(self, item: Item, reason: str) -> None:
        self.items.remove(item)
        self.unplaced[item.label] = reason


def natural_order(text: str) -> list[str | int]:
    """scan2 before scan10."""
    return [int(part) if at % 2 else part for at, part in enumerate(re.split(r"([0-9]+)", text.casefold()))]


def files_in(folder: Path) -> Iterator[Path]:
    """Not those of hidden folders, of other runs or of earlier results."""
    for top, below, names in os.walk(folder):
        below[:] = [
            name
            for name in below
            if name[0] != "." and not any(Path(top, name, mark).exists() for mark in ("run.toml", ".flamrad"))
        ]
        yield from (Path(top, name) for name in names if not name.startswith((".", "~$")))


def _claimed_by(calibration: Path) -> set[Path]:
    """The files that a calibration names."""
    with suppress(InputError):
        names = (leaf.replace("\\", "/") for _, leaf in walk(read_toml(calibration)) if isinstance(leaf, str))
        return {Path(os.path.normpath(calibration.parent / name)) for name in names}
    return set()


def _leave_out_strangers(found: Survey) -> None:
    """Beside scans whose signal is plain, a table of many named columns is something else."""
    scans = found.of(Holds.SCAN)
    strangers = [item for item in scans if item.needs.get("columns", {}).get("signal") == PLACEHOLDER]
    if len(strangers) < len(scans) - len(strangers) or (found.of(Holds.SPECTRUM) and strangers == scans):
        for item in strangers:
            found.leave_out(item, "none of its columns is called a signal, unlike those of the other scans.")


def survey(folder: Path, admits: Callable[[Path], bool] = bool) -> Survey:
    """`admits` says which files may be read."""
    files = {
        relative_path(file, folder): file for file in islice(filter(admits, files_in(folder)), MOST_FILES + 1)
    }
    if len(files) > MOST_FILES:
        raise InputError(f"holds over {MOST_FILES} files. Name the folder of one run.", folder)
    found = Survey(folder, sorted(label for label in files if files[label].name.casefold() == CALIBRATION))
    claimed = {file for label in found.calibrations for file in _claimed_by(files[label])}
    near = (file for up in folder.resolve().parents[:2] for file in up.glob(f"calibrations/*/{CALIBRATION}"))
    found.nearby = sorted(relative_path(file, folder.resolve()) for file in near if admits(file))
    for label in sorted(files, key=natural_order):
        file = files[label]
        if file.suffix.lower() in NOT_DATA or Path(os.path.normpath(file)) in claimed or not file.is_file():
            continue
        if re.search(r"[\x00-\x1f\\\ud800-\udfff]|\s$", label):
            found.unplaced[label] = "its name holds a character that a logbook cannot. Rename it."
            continue
        try:
            found.items.append(classify(file, label))
        except InputError as error:
            found.unplaced[label] = error.problems[0].message
    _leave_out_strangers(found)
    return found
