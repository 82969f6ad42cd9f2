"""The files of a run: those that it names, and those that have come to its folder since."""

from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.identity import relative_path
from flamrad.page.editing.editor import Editor, file_state
from flamrad.page.editing.measurement_rows import TABLE
from flamrad.page.editing.purposes import PURPOSES, likely_purpose, purpose_of
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.open_folder import OpenFolder, can_be_shown
from flamrad.page.screens.phrases import key_title
from flamrad.run.draft.items import classify
from flamrad.run.draft.survey import MOST_FILES, NOT_DATA, files_in, natural_order


@dataclass
class ListedFile:
    path: Path
    label: str
    spot: Spot | None = None  # the first place that names it
    purpose: str = ""
    owners: list[str] = field(default_factory=list)  # measurements, or a calibration

    @property
    def title(self) -> str:
        return PURPOSES[self.purpose].title if self.purpose in PURPOSES else key_title(self.purpose)


@lru_cache(MOST_FILES)
def _guessed(path: Path, label: str, _: tuple[int, ...]) -> str:
    try:
        return likely_purpose(classify(path, label))
    except (InputError, OSError):
        return ""


def files_to_choose(folder: OpenFolder, editor: Editor) -> list[Path]:
    """Data files and calibrations."""
    own = [
        file
        for file in islice(files_in(editor.folder), MOST_FILES)
        if can_be_shown(str(file)) and (not file.is_symlink() or folder.holds(file))
    ]
    every = dict.fromkeys([*own, *(use.path for use in editor.uses())])
    table = editor.log.spec.file if editor.log.spec else None
    kept = (
        f
        for f in every
        if f.suffix.lower() not in NOT_DATA - {".toml"} and f.name.casefold() != RUN and f != table
    )
    return sorted(kept, key=lambda file: natural_order(str(file)))


def listed_files(folder: OpenFolder, editor: Editor) -> list[ListedFile]:
    """One that is not used has no spot, and the purpose that a draft would guess."""
    found = {
        path: ListedFile(path, relative_path(path, editor.folder))
        for path in files_to_choose(folder, editor)
        if path.suffix != ".toml"
    }
    for use in sorted(editor.uses(), key=lambda use: use.spot.key == "without_film"):
        if (file := found.get(use.path)) and use.spot != TABLE:
            file.spot, file.purpose = file.spot or use.spot, file.purpose or purpose_of(use.spot)
            owner = editor.log.names[use.spot.home] if isinstance(use.spot.home, int) else use.spot.home
            file.owners += [owner] * (owner not in (RUN, *file.owners))
    for file in found.values():
        file.purpose = file.purpose or _guessed(file.path, file.label, file_state(file.path))
    return sorted(
        found.values(), key=lambda file: (file.spot is not None or not file.purpose, file.spot is None)
    )
