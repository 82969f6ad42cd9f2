"""What to write in a file's entry, where its columns or units were not found. Nothing here is acted on."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.cells.numbers import Numbers, column_numbers
from flamrad.formats.tables.column_names import is_unit, key
from flamrad.formats.tables.roles import AXES, Role, rivals
from flamrad.formats.tables.table import Column, Table, shown
from flamrad.numerics.arrays import Array
from flamrad.units import kinds
from flamrad.units.kinds import Kind, convert

# The units in which each kind is usually saved, with the range in which its largest number then lies.
_USUAL: dict[Kind, tuple[tuple[str, float, float], ...]] = {
    kinds.WAVELENGTH: (("nm", 150, 3e4), ("um", 0.15, 150), ("m", 1e-7, 1e-3)),
    kinds.WAVENUMBER: (("cm-1", 100, 1e5),),
    kinds.TIME: (("s", 0, np.inf),),
    kinds.LENGTH: (("mm", 100, 1e5), ("cm", 3, 100), ("m", 0, 3)),
    kinds.TEMPERATURE: (("degC", 100, 5000),),
    kinds.VOLTAGE: (("mV", 0.1, 100), ("V", 0, 0.1)),
}
_END_OF_ARRAYS = 2600  # nm; no common array of detectors sees further
_MOST_COLUMNS = 200  # that are looked at


def likely_unit(kind: Kind, values: Array) -> str | None:
    """The unit in which numbers of this size are usually of this kind."""
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return next((unit for unit, low, high in _USUAL.get(kind, ()) if low < largest <= high), None)


def likely_axis(x: Array) -> str:
    """A clock starts near zero, and a Fourier transform has even steps up to thousands of cm-1."""
    steps = np.abs(np.diff(x))
    step = np.median(steps)
    if x[-1] > x[0] and x[0] < 2 * step and (x[0] <= 0 or x.max() > 40 * x[0] or x[0] == step):
        return "time"
    even = np.mean(np.abs(steps - step) < 0.005 * step) > 0.9
    resampled = (
        x[-1] > x[0] and x.max() < _END_OF_ARRAYS and np.isclose(step, round(step, 2))
    )  # as to whole nm
    return "wavenumber" if even and x.max() > 1500 and not resampled else "wavelength"


def _runs_one_way(x: Array) -> bool:
    steps = np.diff(x)
    return bool(max(np.sum(steps > 0), np.sum(steps < 0)) > 0.9 * np.count_nonzero(steps))


def _fit(role: Role, read: Numbers, column: Column) -> int:
    """How well a column suits a role, from 0 for not at all."""
    x, stated = read.values[np.isfinite(read.values)], is_unit(read.unit or "")
    if x.size < 2 or (stated and not role.takes(read.unit or "")):
        return 0
    counts_rows = not stated and x[0] in (0, 1) and bool(np.all(np.diff(x) == 1))
    if role.name not in AXES:
        if counts_rows or read.clock or not np.ptp(x) or key(column.name) == "frame":
            return 0
        return 3 if stated else 1 + bool(role.kinds and likely_unit(role.kinds[0], x))
    if not _runs_one_way(x):
        return 0
    if stated:
        optical = role.takes("m") and convert(np.abs(x).max(), read.unit or "", kinds.LENGTH) < 1e-3
        return 5 if optical == (role.name == "wavelength") else 0
    if counts_rows:
        return int(role.name in ("time", "position") and key(column.name) != "pixel")
    return 2 + (role.name == likely_axis(x) and likely_unit(role.kinds[0], x) is not None)


@dataclass(frozen=True)
class MatchedColumns:
    """A file's columns as they were matched. An empty list is a role that the user has dropped."""

    table: Table
    roles: Sequence[Role]
    chosen: Mapping[str, list[Column]]
    units: Mapping[str, str]

    def _called(self, column: Column) -> str:
        """Its header where that is plain and its own, or else its number."""
        header, columns = column.header, self.table.columns
        plain = shown(header) == json.dumps(header, ensure_ascii=False) and not header.isdigit()
        alone = sum(other.header == header for other in columns) == 1
        return shown(header) if plain and alone else str(columns.index(column) + 1)

    def _listed(self, columns: list[Column]) -> str:
        called = list(map(self._called, columns))
        return f"[{', '.join(called)}]" if len(called) > 1 else called[0] if called else "false"

    def with_columns(self, changes: Mapping[str, list[Column]]) -> str:
        """The whole of `columns`, since naming one column switches off the other roles' aliases."""
        roles = {**self.chosen, **changes}
        headers = [key(column.name) for column in self.table.columns]

        def goes_unsaid(role: str) -> bool:
            named = [key(column.name) for column in roles[role]] == [key(role)] and headers.count(
                key(role)
            ) == 1
            return named and role not in changes and not (rivals(role) - {role}) & roles.keys()

        said = (
            f"{role} = {self._listed(columns)}" for role, columns in roles.items() if not goes_unsaid(role)
        )
        return f"columns = {{ {', '.join(said)} }}"

    def with_units(self, changes: Mapping[str, str]) -> str:
        said = (
            f"{role} = {json.dumps(unit, ensure_ascii=False)}"
            for role, unit in {**self.units, **changes}.items()
        )
        return f"units = {{ {', '.join(said)} }}"

    def _candidates(self, names: Sequence[str]) -> list[tuple[Role, Column, Numbers]]:
        """The free columns that suit one of these roles best. A room's temperature comes after a flame's."""
        used = [column for columns in self.chosen.values() for column in columns]
        found = []
        for column in self.table.columns[:_MOST_COLUMNS]:
            with suppress(InputError):
                read = column_numbers(self.table, column)
                for role in (role for role in self.roles if role.name in names and column not in used):
                    with suppress(InputError):
                        found.append((_fit(role, read, column), role, column, read))
        best = max((fit for fit, *_ in found), default=0)
        suited = [(role, column, read) for fit, role, column, read in found if fit == best > 0]
        heat = [np.nanmean(read.values) * (kinds.TEMPERATURE in role.kinds) for role, _, read in suited]
        cool = [own < max(heat) / 2 for own in heat]
        return [suited[at] for at in np.argsort(cool, kind="stable")]

    def unit_for(self, role: Role, values: Array) -> str | None:
        """A guess at the unit of a column that states none. A calibrated spectrum's is never guessed."""
        if role.kinds == (kinds.NUMBER,):
            return "%" if role.name == "transmittance" and np.nanmax(values) > 2 else None
        if role.kinds:
            return likely_unit(role.kinds[0], values) or role.kinds[0].example
        return (
            None if role.spectral else "count" if {"wavelength", "wavenumber"} & self.chosen.keys() else "mV"
        )

    def _proposals(self, names: Sequence[str]) -> list[list[tuple[Role, Column, Numbers]]]:
        """The candidates for the missing role and, if that is the axis or a reading, for the other too."""
        axes = [role.name for role in self.roles if role.name in AXES]
        readings = [role.name for role in self.roles if role.name not in AXES]
        wanted = [] if self.chosen.keys() & axes else [[name for name in names if name in axes] or axes]
        if not set(names) & set(axes):
            wanted.append(list(names))
        elif readings and not self.chosen.keys() & readings:
            wanted.append([name for name in readings if name in rivals(readings[0])])
        proposals, entry = [], self
        for group in wanted:
            if found := entry._candidates(group):
                proposals.append(found)
                entry = replace(entry, chosen={**entry.chosen, found[0][0].name: [found[0][1]]})
        return proposals if any(found[0][0].name in names for found in proposals) else []

    def for_missing(self, names: Sequence[str]) -> str:
        """Sentences on how to name a column for one of these roles."""
        proposals = self._proposals(names)
        if not proposals:
            return (
                "None of its free columns holds such numbers. Check that it is the right file, and was saved "
                "with that column."
            )
        best = [found[0] for found in proposals]
        columns = {role.name: [column] for role, column, _ in best}
        entry = replace(self, chosen={**self.chosen, **columns})
        units = {
            role.name: unit
            for role, _, read in best
            if not (is_unit(read.unit or "") or role.name in self.units)
            and (unit := entry.unit_for(role, read.values))
        }
        seems = " and ".join(
            f"column {self._called(column)} to be the {role.name}" for role, column, _ in best
        )
        text = f"By its numbers, flamrad would take {seems}. If that is right, write in the file's entry: "
        text += self.with_columns(columns) + (f", {self.with_units(units)}." if units else ".")
        text += " The file does not state these units, so correct them if they are others." * bool(units)
        role, column, _ = best[-1]
        others = dict.fromkeys(other for _, other, _ in proposals[-1] if other is not column)
        if others:
            listing = ", ".join(map(self._called, list(others)[:6])) + ", …" * (len(others) > 6)
            text += f" The {role.name} could also be in {listing}"
            text += "." if role.name in AXES else "; a list in brackets names repeats to average."
        return text
