"""The fields and files that a warning or a suspect is about, found from its own words."""

import re
from collections.abc import Iterator
from functools import cached_property
from typing import Any

from flamrad.page.editing.accepted import declaration
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.measurement_rows import BLOCKS
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.screens.leads import Lead, Leads, dotted_path
from flamrad.run.keys.calibration import Calibration
from flamrad.run.keys.run_file import RunFile

_MOST_LINKS = 6
_RIG = ("setup", "thermocouple", "particles")
_TOO_COMMON = ("name", "scan", "traverse", "calibration", "description", "format", "material", "standard")
_UNMISTAKABLE = ("gain", "zero")  # other single words, such as "temperature", need their table's name too


def _holds(text: str, name: str) -> bool:
    return bool(name and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text))


class WarningPlaces:
    def __init__(self, editor: Editor, leads: Leads) -> None:
        self._editor, self._leads = editor, leads

    @cached_property
    def _stated(self) -> list[Spot]:
        return [spot.whole for spot, _ in self._editor.stated()]

    def _rows(self, text: str, subjects: list[str]) -> list[int]:
        """Its own measurements. A warning of a material, or of the whole run, may name some."""
        names = list(enumerate(self._editor.log.names))
        own = [number for number, name in names if name in subjects]
        return own or [number for number, name in names if _holds(text, name) and not name.isalpha()]

    def _of_key(self, dotted: str, rows: list[int]) -> list[Spot]:
        """A key of the run file, of its measurements, or of the calibration."""
        editor, (table, _, rest) = self._editor, dotted.partition(".")
        if table == "measurement":
            laden = [number for number, row in enumerate(editor.log.rows) if "material" in row.cells]
            return [self._leads.in_row(number, rest) for number in rows or laden[:1]] or [BLOCKS]
        if dotted == "calibration" and not editor.calibrations:  # the readings come calibrated
            return [Spot(RUN, ("setup", "pyrometer_offset"))] if editor.log.has("pyrometer") else [BLOCKS]
        path = dotted_path(rest if table == "calibration" else dotted)
        if path and path[0] in ("blackbody", "lamp"):
            path = (path[0], 0, *path[1:])
        of_calibration = (
            table == "calibration" or table in Calibration.model_fields.keys() - RunFile.model_fields
        )
        cells = [self._leads.in_row(number, dotted) for number in rows]
        own = [
            spot for spot in cells if isinstance(spot.home, int) and spot.key != "name" and editor.text(spot)
        ]
        spots = [Spot(home, path) for home in (editor.calibrations[:1] if of_calibration else [RUN])]
        return own or [spot for spot in spots if not path or declaration(spot)]

    def _named_keys(self, text: str, rows: list[int]) -> Iterator[Spot]:
        for dotted in re.findall(r"\b[a-z_]+(?:\.[a-z_]+)+\b", text):
            yield from self._of_key(dotted, rows)
        for key in re.findall(r"\b[a-z]+_[a-z_]+\b", text):
            yield from filter(declaration, [Spot(RUN, (key,)), *(Spot(RUN, (own, key)) for own in _RIG)])
        said = f" {re.sub(r'[^a-z0-9]+', ' ', text.lower())} "
        for spot in self._stated:
            word, table = spot.key.rstrip("0123456789").replace("_", " "), str(spot.path[0])
            if word in _TOO_COMMON or not (f" {word} " in said or f" {word}s " in said):
                continue
            if isinstance(spot.home, int):
                yield from [spot] * (spot.home in rows)
            elif " " in word or word in _UNMISTAKABLE or f" {table.removesuffix('_format')}" in said:
                yield spot

    def of_warning(self, text: str, subjects: list[str]) -> list[Lead]:
        """The files and keys that it names, and then what it is about."""
        rows = self._rows(text, subjects)[:_MOST_LINKS]
        files = [
            use.path
            for use in self._leads.data_files
            if use.path.name in text and _holds(text, use.path.name)
        ]
        spots = list(self._named_keys(text, rows))
        spots += [Spot(number) for number in rows if all(spot.home != number for spot in spots)]
        if not (files or spots):
            homes = self._editor.calibrations[:1] if "calibration" in subjects else []
            spots = [*map(Spot, homes)] or [Spot(RUN) if "run file" in subjects else BLOCKS]
        leads = [
            *map(self._leads.to_file, dict.fromkeys(files)),
            *map(self._leads.to_spot, dict.fromkeys(spots)),
        ]
        return leads[:_MOST_LINKS]

    def of_suspect(self, suspect: dict[str, Any], details: list[tuple[list[str], str]]) -> list[Lead]:
        """`details` are the subjects and texts of the grave warnings, which say whose key it is."""
        text, subjects = (
            " ".join(text for _, text in details),
            [name for names, _ in details for name in names],
        )
        spots = (
            self._of_key(suspect["key"], self._rows(text, subjects)[:_MOST_LINKS]) if suspect["key"] else []
        )
        return [*map(self._leads.to_spot, dict.fromkeys(spots))] or self.of_warning(
            suspect["remedy"], subjects
        )
