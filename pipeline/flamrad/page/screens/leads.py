"""Where on the page each problem, open question and guess is mended."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import url_for

from flamrad.errors import Problem
from flamrad.formats.identity import relative_path
from flamrad.page.editing.editor import MATERIALS, Editor, tidy
from flamrad.page.editing.file_layout import format_spots
from flamrad.page.editing.measurement_rows import TABLE
from flamrad.page.editing.purposes import purpose_of
from flamrad.page.editing.spots import RUN, Spot, key_at, plain_key
from flamrad.page.screens.phrases import key_title, plain_words, spot_title
from flamrad.run.keys.data_files import TableFormat
from flamrad.run.keys.requirements import RADIATION
from flamrad.run.keys.run_file import AMOUNTS
from flamrad.run.keys.table_cells import AMOUNT

PROBLEM, QUESTION, GUESS, WARNING = "problem", "question", "guess", "warning"


@dataclass(frozen=True)
class Lead:
    kind: str
    text: str
    title: str  # of the place
    screen: str
    url: str
    spot: Spot | None = None
    file: str = ""  # the data file that it concerns


def dotted_path(dotted: str) -> tuple[str | int, ...]:
    steps = [int(step) - 1 if step.isdecimal() else step for step in dotted.split(".") if step]
    while steps and isinstance(steps[-1], int) and steps[0] not in ("blackbody", "lamp"):
        steps.pop()
    return tuple(steps)


class Leads:
    def __init__(self, editor: Editor, run: str) -> None:
        self._editor, self._run = editor, run
        self.data_files = [use for use in editor.uses() if use.path.suffix != ".toml" and use.spot != TABLE]

    def _url(self, screen: str, **more: Any) -> str:
        return url_for(f"routes.{screen}", run=self._run, **more)

    def to_file(self, path: Path, kind: str = WARNING, text: str = "", spot: Spot | None = None) -> Lead:
        label = relative_path(path, self._editor.folder)
        url = self._url("files", file=label, _anchor=spot.id if spot else None)
        return Lead(
            kind, text, f"{label}: {spot_title(spot).lower()}" if spot else label, "files", url, spot, label
        )

    def _file_behind(self, spot: Spot) -> Path | None:
        """The first file whose reading this key is about."""
        of_layout = any(step in TableFormat.model_fields for step in spot.path[1:2])
        for use in self.data_files if isinstance(spot.home, str) else ():
            for table in format_spots(self._editor, use.spot, purpose_of(use.spot)):
                within = spot.lies_in(table) and spot != table
                if within and (of_layout or table == use.spot) and use.path.is_file():
                    return use.path
        return None

    def to_spot(self, spot: Spot, kind: str = WARNING, text: str = "") -> Lead:
        if isinstance(spot.home, int):
            name, key = self._editor.log.names[spot.home], spot.key or "name"
            title = f"{name}: {key_title(key).lower()}" if spot.path else name
            url = self._url("logbook", column=key, _anchor=Spot(spot.home, (key,)).id)
            return Lead(kind, text, title, "logbook", url, spot)
        if spot.home == RUN and spot.path[:1] in (TABLE.path, ("measurement",)):
            screen = "own_logbook" if spot.path[:1] == TABLE.path else "logbook"
            return Lead(kind, text, "Logbook", "logbook", self._url(screen), spot)
        if file := self._file_behind(spot):
            return self.to_file(file, kind, text, spot)
        screen = "rig" if spot.home == RUN else "calibration"
        return Lead(
            kind,
            text,
            spot_title(spot) or screen.capitalize(),
            screen,
            self._url(screen, _anchor=spot.id),
            spot,
        )

    def in_row(self, number: int, dotted: str) -> Spot:
        log, path = self._editor.log, dotted_path(dotted)
        cells = log.rows[number].cells
        by_header = {header: key for key, header in log.headers.items()}
        if path[:1] == ("scans",) and "scan1" not in cells and (other := cells.keys() & RADIATION):
            return Spot(number, (min(other),))
        if path[:1] == ("scans",):
            own = next((step + 1 for step in path if isinstance(step, int)), 1)
            last = ".".join(step for step in path[1:] if isinstance(step, str)) or "file"
            keys = [key_at(("scans", str(own), last)), key_at(("scans", "", last))]
            key: str | None = next((key for key in keys if key in cells), keys[0])
        else:
            key = by_header.get(dotted) or plain_key(".".join(map(str, path)).removesuffix(".file"))
        if key in AMOUNTS or dotted == "particles":
            key = next((own for own in (*AMOUNTS, AMOUNT) if own in cells), key or AMOUNT)
        if key not in cells and path[:1] in (("setup",), ("thermocouple",), ("materials",)):
            return Spot(RUN, path)
        return Spot(number, (key or "name",))

    def _in_keys(self, label: str, place: str) -> Spot:
        names = self._editor.log.names
        for number, name in enumerate(names if label == RUN else ()):
            for start in (f'measurement "{name}"', f"measurement {number + 1}"):
                if place == start or place.startswith(f"{start}, "):
                    return self.in_row(number, place[len(start) + 2 :])
        for name in self._editor.files.table(MATERIALS):  # whose names may hold dots
            if place.startswith(start := f"materials.{name}."):
                return MATERIALS.below(name, *dotted_path(place.removeprefix(start)))
        return Spot(
            label, () if " " in place else dotted_path(place.removeprefix("--set ").removesuffix(".file"))
        )

    def of_problem(self, problem: Problem) -> Lead:
        editor, place, text = self._editor, problem.place or "", plain_words(problem.message)
        file = tidy(editor.folder / problem.file) if problem.file else editor.files.run_file
        for label in (RUN, *editor.calibrations):
            if file == tidy(editor.files.path(label)):
                spot = self._in_keys(label, place)
                return self.to_spot(spot, PROBLEM, text if spot.path or not place else f"{place}: {text}")
        if not (editor.log.spec and file == tidy(editor.log.spec.file)):
            return self.to_file(file, PROBLEM, f"{text} ({place})" if " " in place else text)
        line = re.fullmatch(r'(?:line|row) (\d+)(?:, (?:column ")?(.*?)"?)?', place)
        for number, row in enumerate(editor.log.rows):
            if line and row.block is None and row.line == int(line[1]):
                return self.to_spot(self.in_row(number, line[2] or ""), PROBLEM, text)
        return self.to_spot(TABLE, PROBLEM, f"{file.name}: {text}")

    def to_do(self, problems: list[Problem]) -> list[Lead]:
        editor = self._editor
        return [
            *dict.fromkeys(map(self.of_problem, problems)),
            *(self.to_spot(spot, QUESTION, "Needs an answer.") for spot in editor.marks()),
            *(self.to_spot(spot, GUESS, _guess_words(why)) for spot, why in editor.guesses().items()),
        ]


def _guess_words(comment: str) -> str:
    return (
        comment.replace("GUESS from", "Guessed from")
        .replace("GUESS:", "Guessed:")
        .replace("GUESS", "guess")
        .replace("gas_only", "its flame without particles")
    )
