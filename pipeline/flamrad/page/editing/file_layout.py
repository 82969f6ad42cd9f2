"""How one data file is read: the keys that apply to it, the reading itself, and a change of its columns."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from flamrad.errors import InputError, Problem
from flamrad.formats.optical_constants import INDEX_ROLES
from flamrad.formats.tables import (
    SCAN_ROLES,
    SPECTRUM_ROLES,
    TRANSMITTANCE_ROLES,
    TRAVERSE_ROLES,
    Column,
    Role,
    Table,
    read_table,
)
from flamrad.formats.tables.roles import ALTERNATIVES
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.data.columns import Sheet, read_sheet
from flamrad.run.data.frames import as_repeats
from flamrad.run.data.lamp import RADIANCE_ROLES
from flamrad.run.data.pyrometer import READINGS, log_roles
from flamrad.run.keys.data_files import ScanFile, TableFormat
from flamrad.run.keys.measurement_table import layout_of

_SCANS = ("scan", "blackbody", "lamp", "with_film", "without_film", "dark", "own_dark")
_ROLES: dict[str, Sequence[Role]] = {
    **dict.fromkeys(_SCANS, SCAN_ROLES),
    **dict.fromkeys(("traverse", "species", "velocity", "table"), TRAVERSE_ROLES),
    **{reading: log_roles(reading) for reading in READINGS},
    "spectrum": SPECTRUM_ROLES,
    "air_transmittance": TRANSMITTANCE_ROLES,
    "radiance": RADIANCE_ROLES,
    "optical_constants": INDEX_ROLES,
}
_OF_READING = (*TableFormat.model_fields, "rows", "frames")
REPEAT = "+"  # before a role: one more column of it


def roles_of(purpose: str) -> Sequence[Role]:
    return _ROLES.get(purpose, SCAN_ROLES)


def format_spots(editor: Editor, spot: Spot, purpose: str) -> list[Spot]:
    """The tables whose keys apply to a file, from the most general to its own entry."""
    if purpose in ("spectrum", "traverse"):
        return [Spot(RUN, (f"{purpose}_format",)), spot]
    if purpose not in _SCANS:
        return [spot]
    if isinstance(spot.home, str) and spot.home != RUN:
        return [Spot(spot.home, ("scan_format",)), spot]
    own = editor.entry(spot).get("calibration")
    homes = [own] if own in editor.calibrations else editor.calibrations[:1]
    return [*(Spot(home, ("scan_format",)) for home in (*homes, RUN)), spot]


def shared_spot(editor: Editor, spots: list[Spot]) -> Spot:
    """Where the layout of all files of the kind is stated, or would be."""
    stating = [spot for spot in spots[:-1] if editor.entry(spot).keys() & TableFormat.model_fields.keys()]
    return stating[-1] if stating else spots[max(len(spots) - 2, 0)]


def layout_keys(editor: Editor, spots: list[Spot]) -> dict[str, Any]:
    """Without the marks. Units add up from table to table, and every other key is replaced."""
    keys: dict[str, Any] = {}
    for spot in spots:
        for key, value in editor.entry(spot).items():
            if isinstance(value, dict) and key in _OF_READING:
                keys[key] = keys.get(key, {}) if key == "units" else {}
                keys[key] |= {role: own for role, own in value.items() if not is_mark(own)}
            elif key in _OF_READING and not is_mark(value):
                keys[key] = value
    return keys


@dataclass
class FileReading:
    table: Table | None = None
    sheet: Sheet | None = None
    problems: Sequence[Problem] = ()

    def numbers_of(self, wanted: Any) -> list[int]:
        """The numbers, from 1, of the columns that a run file names in this way."""
        columns: Sequence[Column] = self.table.columns if self.table else ()
        named = [own for own in (wanted if isinstance(wanted, list) else [wanted]) if own is not False]
        texts = {own.strip().casefold() for own in named if isinstance(own, str)}
        return [
            n
            for n, c in enumerate(columns, 1)
            if n in named or {c.header.casefold(), c.name.casefold()} & texts
        ]

    def roles(self, keys: dict[str, Any]) -> dict[str, list[int]]:
        read = {role: own.header for role, own in self.sheet.columns.series.items()} if self.sheet else {}
        found = {role: self.numbers_of(header)[:1] for role, header in read.items()}
        found |= {role: self.numbers_of(wanted) for role, wanted in keys.get("columns", {}).items()}
        return {role: numbers for role, numbers in found.items() if numbers}


def read_file(path: Path, purpose: str, keys: dict[str, Any]) -> FileReading:
    found = FileReading()
    try:
        spec = ScanFile.model_validate(keys | {"file": path.name}, context={"folder": path.parent})
    except ValidationError:  # each key's own field says what is wrong
        return found
    try:
        found.sheet = read_sheet(spec, roles_of(purpose), path.parent)
        found.table = found.sheet.columns.table
        if purpose in (*_SCANS, "spectrum"):
            found.sheet = as_repeats(found.sheet, spec)
    except InputError as error:
        found.problems = error.problems
        with suppress(InputError):
            found.table = read_table(path, layout_of(spec), spec.rows)
    return found


def _naming(columns: Sequence[Column], numbers: list[int]) -> str:
    """By its header where that is plain, so that it holds for a file with one more column too."""
    if len(numbers) > 1:
        in_a_row = numbers == list(range(numbers[0], numbers[-1] + 1))
        return f"{numbers[0]} to {numbers[-1]}" if in_a_row else "; ".join(map(str, numbers))
    headers = [column.header for column in columns]
    header = headers[numbers[0] - 1]
    return (
        header
        if header[:1].isalpha() and headers.count(header) == 1 and ";" not in header
        else str(numbers[0])
    )


def _clear_marks(editor: Editor, target: Spot, role: str, column: Column) -> None:
    """The choice answers a draft's questions about other roles that would do, and perhaps about the unit."""
    rivals = {other for group in ALTERNATIVES if role in group for other in group} - {role}
    answered = [target.below(table, other) for table in ("columns", "units") for other in sorted(rivals)]
    for spot in answered + [target.below("units", role)] * bool(column.unit):
        if is_mark(editor.text(spot)):
            editor.put(spot, "")


def choose_column(editor: Editor, spots: list[Spot], reading: FileReading, number: int, role: str) -> None:
    """Read the column as this role, or as none. The choice is written at the last of the spots."""
    if not reading.table or not 1 <= number <= len(reading.table.columns):
        raise InputError("the file has no such column any more.")
    keys, target = layout_keys(editor, spots), spots[-1]
    before, name, stated = reading.roles(keys), role.removeprefix(REPEAT), keys.get("columns", {})
    after = {own: [n for n in numbers if n != number] for own, numbers in before.items()}
    if name:
        after[name] = sorted([*after.get(name, []) * role.startswith(REPEAT), number])
        _clear_marks(editor, target, name, reading.table.columns[number - 1])
    for own, numbers in after.items():
        # One that is found by its name stays unstated, since other files of the kind may lack it.
        if numbers and (numbers != before.get(own) or own in stated):
            editor.put(target.below("columns", own), _naming(reading.table.columns, numbers))
        elif not numbers:
            editor.put(target.below("columns", own), "false")
            editor.put(target.below("units", own), "")
    if isinstance(target.home, str):
        editor.confirm(target.below("columns"))
