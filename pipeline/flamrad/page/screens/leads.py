"""Where on the page each problem, open question, guess, warning and suspect is mended."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flask import url_for

from flamrad.errors import Problem
from flamrad.formats.identity import relative_path
from flamrad.page.editing.accepted import declaration
from flamrad.page.editing.editor import MATERIALS, Editor, tidy
from flamrad.page.editing.file_layout import format_spots
from flamrad.page.editing.measurement_rows import TABLE
from flamrad.page.editing.purposes import purpose_of
from flamrad.page.editing.spots import RUN, Spot, key_at, plain_key
from flamrad.page.screens.phrases import key_title, plain_words, spot_title
from flamrad.run.keys.data_files import TableFormat
from flamrad.run.keys.run_file import AMOUNTS
from flamrad.run.keys.table_cells import AMOUNT

PROBLEM, QUESTION, GUESS, WARNING = "problem", "question", "guess", "warning"
_MOST_LINKS = 6
_TABLES = ("setup", "thermocouple", "particles", "scan_format")


@dataclass(frozen=True)
class Lead:
    kind: str
    text: str
    title: str  # of the place
    screen: str
    url: str
    spot: Spot | None = None
    file: str = ""  # the data file that it concerns


def _path(dotted: str) -> tuple[str | int, ...]:
    steps = [int(step) - 1 if step.isdecimal() else step for step in dotted.split(".") if step]
    while steps and isinstance(steps[-1], int) and steps[0] not in ("blackbody", "lamp"):
        steps.pop()
    return tuple(steps)


class Leads:
    def __init__(self, editor: Editor, run: str) -> None:
        self._editor, self._run, self._uses = editor, run, editor.uses()
        self._files = [use for use in self._uses if use.path.suffix != ".toml" and use.spot != TABLE]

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
        for use in self._files if isinstance(spot.home, str) else ():
            for table in format_spots(self._editor, use.spot, purpose_of(use.spot)):
                within = table.home == spot.home and spot.path[: len(table.path)] == table.path != spot.path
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

    def _in_row(self, number: int, dotted: str) -> Spot:
        log, path = self._editor.log, _path(dotted)
        cells = log.rows[number].cells
        by_header = {header: key for key, header in log.headers.items()}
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
                    return self._in_row(number, place[len(start) + 2 :])
        for name in self._editor.files.table(MATERIALS):  # whose names may hold dots
            if place.startswith(start := f"materials.{name}."):
                return MATERIALS.below(name, *_path(place.removeprefix(start)))
        return Spot(label, () if " " in place else _path(place.removeprefix("--set ").removesuffix(".file")))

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
                return self.to_spot(self._in_row(number, line[2] or ""), PROBLEM, text)
        return self.to_spot(TABLE, PROBLEM, f"{file.name}: {text}")

    def of_key(self, dotted: str, subjects: list[str]) -> list[Spot]:
        """A key of the run file, of its measurements, or of the calibration after "calibration."."""
        editor, (table, _, rest) = self._editor, dotted.partition(".")
        rows = [number for number, name in enumerate(editor.log.names) if name in subjects]
        if table == "measurement":
            every = rows or [n for n, row in enumerate(editor.log.rows) if "material" in row.cells][:1] or [0]
            return [self._in_row(number, rest) for number in every[: len(editor.log.rows)]]
        homes = editor.calibrations[:1] if table in ("calibration", "drum") else [RUN]
        path = _path(rest if table == "calibration" else dotted)
        path = (path[0], 0, *path[1:]) if path[:1] in (("blackbody",), ("lamp",)) else path
        own = [spot for number in rows if (spot := self._in_row(number, dotted)).key != "name"]
        stated = [spot for spot in own if isinstance(spot.home, int) and editor.text(spot)]
        return stated or [Spot(home, path) for home in homes if not path or declaration(Spot(home, path))]

    def of_warning(self, text: str, subjects: list[str]) -> list[Lead]:
        """The files and keys that its words name, and then what it is about."""
        editor = self._editor
        files = [u.path for u in self._files if re.search(rf"(?<![\w-]){re.escape(u.path.name)}", text)]
        spots = [s for key in re.findall(r"\b[a-z_]+\.[a-z_]+\b", text) for s in self.of_key(key, subjects)]
        rows = [number for number, name in enumerate(editor.log.names) if name in subjects]
        said = f" {re.sub(r'[^a-z0-9]+', ' ', text.lower())} "
        for spot, _ in editor.stated():
            word = spot.key.rstrip("0123456789").replace("_", " ")
            # A plain word, such as "temperature", needs its table's name beside it too.
            table = str(spot.path[0]).removesuffix("_format")
            is_meant = (
                spot.home in rows
                if isinstance(spot.home, int)
                else " " in word or f" {table}" in said or word in ("gain", "zero")
            )
            if (
                is_meant
                and word not in ("name", "scan", "traverse")
                and re.search(f" {re.escape(word)}s? ", said)
            ):
                spots.append(spot)
        for key in re.findall(r"\b[a-z]+_[a-z_]+\b", text):
            spots += [spot for table in _TABLES if declaration(spot := Spot(RUN, (table, key)))]
        spots += [Spot(number) for number in rows if all(spot.home != number for spot in spots)]
        for number, row in enumerate(editor.log.rows):  # a material's warning may start with a point's name
            spots += [Spot(number)] * (row.cells.get("material") in subjects and f"{row.name} " in text)
        if not (files or spots):
            homes = editor.calibrations[:1] if "calibration" in subjects else [RUN]
            spots = (
                [Spot(RUN, ("measurement",))]
                if set(subjects) & {*editor.files.table(MATERIALS)}
                else [*map(Spot, homes)]
            )
        found = [*map(self.to_file, dict.fromkeys(files)), *map(self.to_spot, dict.fromkeys(spots))]
        return found[:_MOST_LINKS]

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
