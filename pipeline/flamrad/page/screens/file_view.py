"""One data file as flamrad reads it: its plot, its columns, and what its header says."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables import Column, read_table
from flamrad.page.editing.accepted import accepted_at, declaration
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.file_layout import (
    FileReading,
    format_spots,
    layout_keys,
    read_file,
    roles_of,
    shared_spot,
)
from flamrad.page.editing.spots import Spot, plain_key
from flamrad.page.plot_data import curve, plot
from flamrad.page.screens.form_fields import FormField, form_field, inherited
from flamrad.page.screens.leads import Lead
from flamrad.page.screens.phrases import key_title, plain_words, unit_text, units_of
from flamrad.run.keys.data_files import TableFormat
from flamrad.run.keys.measurement_table import SCAN_COLUMNS
from flamrad.units import kinds

_AXES = ("wavelength", "wavenumber", "drum", "distance", "time", "position")
_MOST_COLUMNS = 16  # the others are repeats
_MOST_REPEATS = 6
# For the roles that the reader takes in any unit.
_USUAL_KINDS = {
    "signal": [*kinds.SIGNALS],
    "deflection": [kinds.LENGTH, kinds.NUMBER],
    **{
        role: [kinds.INTENSITY_PER_WAVELENGTH, kinds.INTENSITY_PER_WAVENUMBER]
        for role in ("intensity", "radiance")
    },
}
_FOREMOST = ("window", "gain", "basis")


@dataclass
class ShownColumn:
    number: int
    header: str
    sample: str
    role: str = ""
    is_repeat: bool = False
    unit: str = ""
    units: list[str] = field(default_factory=list)
    unit_spot: Spot | None = None


def sheet_names(read: Callable[[], Any]) -> list[str]:
    """The readers name a file's sheets when they ask for one to be chosen."""
    try:
        read()
    except InputError as error:
        if offered := re.search(r"holds \d+ .*?\((.*)\)\. Choose one", error.problems[0].message):
            return re.findall(r'"(.+?)"(?:, |$)', offered[1])
    return []


def _sample(column: Column) -> str:
    first = (
        column.content[:200].split("\n")[:3]
        if isinstance(column.content, str)
        else [f"{x:g}" for x in column.content[:3]]
    )
    return ",  ".join(cell.strip()[:16] for cell in first)


class FileView:
    """With `alone`, choices of layout are written for this file, and otherwise for all of its kind."""

    def __init__(
        self, editor: Editor, path: Path, purpose: str, spot: Spot | None, alone: bool | None
    ) -> None:
        self._editor, self.path, self.purpose, self._spot = editor, path, purpose, spot
        self.roles = {role.name: role for role in roles_of(purpose)}
        every = format_spots(editor, spot, purpose) if spot else []
        self._keys = layout_keys(editor, every)
        self.reading: FileReading = read_file(path, purpose, self._keys)
        self.can_share, self._shared = len(every) > 1, every[:-1]
        # A dark that a logbook names has no keys of its own, and is laid out like its scan.
        self._has_keys = bool(
            spot
            and declaration(spot.below("sheet"))
            and (isinstance(spot.home, str) or plain_key(spot.below("sheet").key))
        )
        own = bool(spot and editor.entry(spot).keys() & TableFormat.model_fields.keys())
        self.alone = self._has_keys and (not self.can_share or (own if alone is None else alone))
        self.spots = (
            every
            if self.alone or not self.can_share
            else every[: every.index(shared_spot(editor, every)) + 1]
        )
        self.editable = bool(spot) and (self.alone or self.can_share)

    @property
    def remarks(self) -> list[str]:
        table, sheet = self.reading.table, self.reading.sheet
        found = [f"{table.lines.size:,} rows."] if table else []
        if table and table.exposure:
            found.append(f"Its header gives an exposure of {table.exposure}.")
        return found + [plain_words(text.partition(": ")[2]) for _, text in (sheet.notes if sheet else ())]

    def _offer_units(self, shown: ShownColumn) -> None:
        series = self.reading.sheet.columns.series.get(shown.role) if self.reading.sheet else None
        shown.unit = self._keys.get("units", {}).get(shown.role) or (series and series.unit) or shown.unit
        offered = units_of([*self.roles[shown.role].kinds] or _USUAL_KINDS.get(shown.role, []), shown.unit)
        shown.units = list(
            dict.fromkeys(["", *(unit or "1" for unit in offered)])
        )  # "" leaves it to the file
        if self.editable and not shown.is_repeat:
            shown.unit_spot = self.spots[-1].below("units", shown.role)

    @cached_property
    def columns(self) -> list[ShownColumn]:
        table, found = self.reading.table, []
        numbers = {role: own for role, own in self.reading.roles(self._keys).items() if role in self.roles}
        for number, column in enumerate(table.columns[:_MOST_COLUMNS] if table else (), 1):
            found.append(shown := ShownColumn(number, column.header, _sample(column), unit=column.unit or ""))
            if role := next((role for role in numbers if number in numbers[role]), ""):
                shown.role, shown.is_repeat = role, number != numbers[role][0]
                self._offer_units(shown)
        return found

    def fields(self, leads: list[Lead], files: list[Path]) -> tuple[list[FormField], list[FormField]]:
        """Those in sight, and those folded away."""
        if not (self._spot and self.editable and (model := accepted_at(self._spot).table)):
            return [], []
        spots = [
            self._spot.below(key)
            for key in model.model_fields
            if key not in (*TableFormat.model_fields, "file")
        ]
        spots = spots * self._has_keys + [
            self.spots[-1].below(key) for key in TableFormat.model_fields if key not in ("columns", "units")
        ]
        every = [form_field(self._editor, spot, leads, files) for spot in spots]
        for own in every:
            key = own.spot.key.rpartition(".")[2].rstrip("0123456789")
            shared = isinstance(own.spot.home, int) and self._editor.text(Spot(own.spot.home, (key,)))
            own.inherited = (
                f"{shared}, as in its row"
                if shared and key != own.spot.key and key in SCAN_COLUMNS
                else inherited(self._editor, key, self._shared)
            )
            if own.spot.key.endswith("sheet") and (names := sheet_names(lambda: read_table(self.path))):
                own.widget, own.options = "choice", list(dict.fromkeys(filter(None, [*names, own.value])))
        leading = [
            own
            for own in every
            if own.stated
            or own.leads
            or own.spot.key.rstrip("0123456789").endswith(_FOREMOST)
            or (own.title == "Sheet" and own.options)
        ]
        return leading, [own for own in every if own not in leading]

    def plots(self) -> list[dict[str, Any]]:
        """One for each unit among its readings, in the file's own units."""
        series = self.reading.sheet.columns.series if self.reading.sheet else {}
        axis = next((role for role in _AXES if role in series), None)
        by_unit: dict[str, list[str]] = {}
        for role, own in series.items():
            if role not in _AXES:
                by_unit.setdefault(own.unit or "", []).append(role)

        def label(roles: list[str]) -> str:
            unit = series[roles[0]].unit
            return ", ".join(map(key_title, roles)) + (f" ({unit_text(unit)})" if unit else "")

        found = []
        for roles in by_unit.values():
            rows = len(series[roles[0]].values)
            x = series[axis].values[:, 0] if axis else np.arange(1.0, rows + 1)
            repeats = [(role, y) for role in roles for y in series[role].values.T[:_MOST_REPEATS]]
            curves = [
                curve(key_title(role), x, y, "both" if rows < 80 else "line", colour=n)
                for n, (role, y) in enumerate(repeats)
            ]
            found.append(plot(label(roles), label([axis]) if axis else "Row", label(roles), curves))
        return found
