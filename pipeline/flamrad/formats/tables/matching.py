"""Find the column for each role, by the user's word or by its header."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.tables.cells.numbers import (
    Numbers,
    column_numbers,
    filled_rows,
    has_empty_end,
    is_empty,
    with_fractions,
)
from flamrad.formats.tables.column_names import is_unit, key, same_unit, split_header
from flamrad.formats.tables.column_units import stated_elsewhere, without_quantity
from flamrad.formats.tables.opening import read_table
from flamrad.formats.tables.remedies import MatchedColumns
from flamrad.formats.tables.roles import AXES, Role, rivals
from flamrad.formats.tables.table import INFERRED, Column, Layout, Span, Table, shown
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import NUMBER, measures, si_factors
from flamrad.units.spectral import spectral_unit


@dataclass(frozen=True)
class Series:
    """`values` is (rows, repeats), as in the file, with NaN for gaps. `unit` is None if none is stated."""

    values: Array
    unit: str | None
    header: str
    overruled: str | None = None  # the file's own unit, where `units` gives another


@dataclass(frozen=True)
class Columns:
    """The series by role, the file's line for each row, all its headers, and warnings for the user."""

    series: dict[str, Series]
    lines: Array
    headers: tuple[str, ...]
    notes: tuple[str, ...]
    row_word: str  # "line", "row" or "sample"
    table: Table
    entry: MatchedColumns  # for remedies
    doubts: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def hindrances(table: Table) -> str:
    """Sentences on what may be the reason that a column is not found."""
    said = dict.fromkeys([*table.doubts, *(column.fault for column in table.columns if column.fault)])
    return "".join(f" {text[0].upper()}{text[1:]}" for text in said)


def _named(table: Table, wanted: str | int, role: str) -> Column:
    columns, place = table.columns, f"columns.{role}"
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(columns):
            message = f"there is no column {wanted}. The columns are numbered from 1 to {len(columns)}."
            raise InputError(message, table.path, place)
        return columns[wanted - 1]
    text = wanted.strip()
    for found in (  # strictest first, so that "T" and "t" can be told apart
        [c for c in columns if c.header == text],
        [c for c in columns if c.name == text],
        [c for c in columns if c.header.casefold() == text.casefold()],
        [c for c in columns if text and c.name.casefold() == text.casefold()],
        [c for c in columns if key(text) and key(text) in (key(c.header), key(c.name + (c.unit or "")))],
        [c for c in columns if key(text) and key(text) == key(c.name)],
        [c for c in columns if text and text in c.other_headers],
        [c for c in columns if key(text) and key(text) in (key(split_header(h)[0]) for h in c.other_headers)],
    ):
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " and ".join(str(columns.index(column) + 1) for column in found[:6])
            raise InputError(
                f"{shown(text)} fits columns {numbers}. Give one by its number.", table.path, place
            )
    headers = [shown(column.header)[1:-1] for column in columns if column.name]
    advice = suggest(text, headers) if headers else "No column names were found: give its number, from 1."
    raise InputError(f"there is no column {shown(text)}. {advice}{hindrances(table)}", table.path, place)


def _wrong_unit(column: Column, role: Role) -> bool:
    return bool(role.kinds) and is_unit(column.unit or "") and not role.takes(column.unit or "")


def _is_channel(table: Table, column: Column, role: Role) -> bool:
    """Whether a name such as CH4 only numbers a logger's channel."""
    numbered = re.fullmatch(r"([a-z]+)\d", key(column.name))
    if numbered is None:
        return False
    names = [key(other.name) for other in table.columns if other is not column]
    numbers = {int(match[1]) for name in names if (match := re.fullmatch(rf"{numbered[1]}(\d{{1,3}})", name))}
    if numbered[1] != "ch":
        return 1 in numbers  # but O3 beside O2 is ozone
    # Beside other gases, CH2 and CH3 are radicals.
    radicals = numbers <= {2, 3} and not {"co2", "h2o", "o2", "co"}.isdisjoint(names)
    return _wrong_unit(column, role) or bool(numbers and not radicals)


def _by_header(
    table: Table,
    roles: Sequence[Role],
    given: Mapping[str, list[Column]],
    units: Mapping[str, str],
    aliases: bool,
) -> tuple[dict[str, list[Column]], list[tuple[Role, Column]]]:
    """The columns that fit each role still open, and those that have a role's name but were passed over."""
    taken = [column for columns in given.values() for column in columns]
    free = [column for column in table.columns if column not in taken]
    fits, passed_over = [], []
    for role in roles:
        if not rivals(role.name) & given.keys():
            names = set(map(key, (role.name, *role.aliases) if aliases else (role.name,)))
            for column in (column for column in free if key(column.name) in names):
                if is_empty(column) or (role.name not in units and _is_channel(table, column, role)):
                    passed_over.append((role, column))
                else:
                    fits.append((role, column))

    def outranked(role: Role, column: Column) -> bool:
        """An alias gives way where its unit is wrong: "T (K)" beside "time (s)", or "TC (mV)"."""
        if key(column.name) == key(role.name):
            return False
        others = [(r, c) for r, c in fits if r.name in rivals(role.name) and not _wrong_unit(c, r)]
        if _wrong_unit(column, role):
            return bool(others)
        # "TC" with no unit is a temperature, unless `units` speaks of an emf.
        sharing = [r.name for r, c in others if c is column]
        return role.name != next((name for name in sharing if name in units), sharing[-1])

    found: dict[str, list[Column]] = {}
    for role, column in fits[:100]:
        if not outranked(role, column):
            found.setdefault(role.name, []).append(column)
    return found, passed_over


def _strength(role: Role, column: Column, sole_reading: bool) -> int:
    """How surely a column's unit alone gives it the role: not at all, for most roles and units."""
    unit = column.unit or ""
    if role.spectral:
        return 1 + light.absolute if (light := spectral_unit(unit)) else 0
    if not is_unit(unit) or not role.takes(unit) or measures(unit, NUMBER):
        return 0
    return si_factors(unit, role.kinds[0])[0] < 2e-9 if role.name == "wavelength" else sole_reading


def _by_unit(
    table: Table, roles: Sequence[Role], given: Mapping[str, list[Column]], named: dict[str, list[Column]]
) -> dict[str, list[Column]]:
    """The columns by name, where a radiance outranks an irradiance, and those that only their unit shows.

    Those are nanometres, light per spectral interval, and the only column beside an axis.
    """
    found = dict(named)
    readings = rivals(next((role.name for role in roles if role.name not in AXES), ""))
    for role in roles:
        used = [column for columns in (*given.values(), *found.values()) for column in columns]
        free = [column for column in table.columns[:200] if column not in used]
        pool = free
        if rivals(role.name) & {*given, *found}:
            pool = named.get(role.name, []) if role.spectral else []
            if pool and all(is_unit(own.unit or "") and not role.takes(own.unit or "") for own in pool):
                pool = free  # the raw signal has the name, and the spectrum stands beside it
        sole = len(table.columns) == 2 and len(free) == 1 and bool(AXES & {*given, *found})
        strengths = [_strength(role, column, sole and role.name in readings) for column in pool]
        if best := max(strengths, default=0):
            found[role.name] = [column for column, own in zip(pool, strengths, strict=True) if own == best]
    return found


def _passed_over(entry: MatchedColumns, role: Role, column: Column) -> str:
    if is_empty(column):
        return f"column {shown(column.header)} is empty, and was passed over."
    return (
        f"column {shown(column.header)} was taken for a logger's channel. If it is the gas, write "
        f"{entry.with_columns({role.name: [column]})} in the file's entry."
    )


def _near_misses(entry: MatchedColumns) -> list[str]:
    table, roles, chosen = entry.table, entry.roles, entry.chosen
    used = [column for columns in chosen.values() for column in columns]
    open_roles = {key(role.name): role.name for role in roles if not rivals(role.name) & chosen.keys()}
    known = {key(name) for role in roles for name in (role.name, *role.aliases)}
    notes = []
    for column in table.columns[:200]:
        name = key(column.name).replace("0", "o")  # "C02" and "H20" are typed often
        if (
            column in used
            or key(column.name) in known
            or not name
            or re.fullmatch(r"ch\d+", key(column.name))
        ):
            continue
        near = difflib.get_close_matches(name, open_roles, n=1, cutoff=0.82 if len(name) > 5 else 0.88)
        if (
            near and not name.startswith("y") and not is_empty(column)
        ):  # Y_ marks a mass fraction, which fits no role
            role = open_roles[near[0]]
            notes.append(
                f"column {shown(column.header)} was not used. If it is {role}, rename it or write "
                f"{entry.with_columns({role: [column]})} in the file's entry; if not, "
                f"{entry.with_columns({role: []})}."
            )
    return notes


def _overruled(role: Role, column: Column, read: Numbers, stated: str | None) -> str | None:
    """The file's own unit, if `units` contradicts it."""
    written = read.unit
    if read.clock or stated is None or not written or written == "-" or not is_unit(written):
        return None
    part_of_name = column.header.endswith(written) and _wrong_unit(column, role)  # as in T_in
    return None if part_of_name or same_unit(written, stated) else written


def _series(
    table: Table, role: Role, columns: list[Column], stated: str | None
) -> tuple[Series, list[str], list[str]]:
    """The series, its notes on gaps and its remarks."""
    reads, remarks = [], []
    for column in columns:
        read = column_numbers(table, column, stated, next(iter(role.kinds), None))
        unit = without_quantity(read.unit, role, column)
        if unit is None and stated is None and (unit := stated_elsewhere(table, role, column)):
            remarks += [f'the {role.name} was read in "{unit}", as its header says.'] * (
                unit != column.header
            )
        reads.append(replace(read, unit=unit))
    labels = (_overruled(role, column, read, stated) for column, read in zip(columns, reads, strict=True))
    if overruled := next(filter(None, labels), None):
        remarks.append(
            f'the file gives the {role.name} in "{overruled}", but it was read in "{stated}", as units says.'
        )
    reads = [read if read.clock or stated is None else replace(read, unit=stated) for read in reads]
    if role.name == "time" and len(columns) == 1:
        reads[0], fractions = with_fractions(table, columns[0], reads[0])
        remarks += [f"column {shown(part.header)} was added to the clock's seconds." for part in fractions]
    units = [read.unit for read in reads]
    for column, unit in zip(columns, units, strict=True):
        if unit != units[0] and (unit is None or units[0] is None or not same_unit(unit, units[0])):
            raise InputError(
                f"the repeats {shown(columns[0].header)} and {shown(column.header)} do not state the same "
                "unit. Give them one unit, or choose other columns.",
                table.path,
                f"columns.{role.name}",
            )
    values = np.stack([read.values for read in reads], axis=1)
    header = columns[0].header if len(columns) == 1 else f"{columns[0].header} … {columns[-1].header}"
    return (
        Series(values, units[0], header, overruled),
        [note for read in reads for note in read.notes],
        remarks,
    )


def _given(
    table: Table, columns: Mapping[str, str | int | Sequence[str | int]], problems: Problems
) -> dict[str, list[Column]]:
    given: dict[str, list[Column]] = {}
    users: dict[Column, str] = {}
    for role, wanted in columns.items():
        with problems.gather(table.path, f"columns.{role}"):
            listing = [wanted] if isinstance(wanted, str | int) else wanted
            if not listing:
                raise InputError("the list of columns is empty. Name at least one.")
            given[role] = [_named(table, one, role) for one in listing]
            for column in given[role]:
                if column in users:
                    raise InputError(
                        f"column {shown(column.header)} is given for {users[column]} already. Name each once."
                    )
                users[column] = role
    return given


def _without_empty_ends(
    table: Table, chosen: dict[str, list[Column]]
) -> tuple[Table, dict[str, list[Column]]]:
    """Of profiles that stand side by side, the shorter has no rows where only the longer has cells."""
    used = [column for columns in chosen.values() for column in columns]
    if (
        len(chosen) < 2
        or not AXES & chosen.keys()
        or len(used) == len(table.columns)
        or not all(map(has_empty_end, used))
    ):
        return table, chosen
    cut = table.cut(filled_rows(used))
    return cut, {
        name: [cut.columns[table.columns.index(own)] for own in owns] for name, owns in chosen.items()
    }


def read_columns(
    path: Path,
    roles: Sequence[Role],
    columns: Mapping[str, str | int | Sequence[str | int]] = MappingProxyType({}),
    units: Mapping[str, str] = MappingProxyType({}),
    layout: Layout = INFERRED,
    rows: Span | None = None,
) -> Columns:
    """The file's series for those of the roles that it holds.

    `columns` maps a role to a header, a number from 1, a list of repeats, or False for none.
    `units` maps it to a unit.
    """
    problems = Problems()
    known = {role.name: role for role in roles}
    for section, entries in (("columns", columns), ("units", units)):
        for name in entries:
            if name not in known:
                message = f"{shown(name)} is not a role of this table. {suggest(name, known)}"
                problems.add(message, path, f"{section}.{name}")
    dropped: dict[str, list[Column]] = {name: [] for name, wanted in columns.items() if wanted is False}
    roles = [role for role in roles if role.name not in dropped]
    columns = {name: wanted for name, wanted in columns.items() if wanted is not False}
    with problems.gather():
        table = read_table(path, layout, rows)
        chosen = _given(table, columns, problems)
    problems.raise_any()

    named, passed_over = _by_header(table, roles, chosen, units, aliases=not chosen)
    fits = _by_unit(table, roles, chosen, named)
    chosen |= {name: fitting[:1] for name, fitting in fits.items()}
    entry = MatchedColumns(table, roles, chosen | dropped, units)
    for name, fitting in fits.items():
        if len(fitting) > 1:
            problems.add(
                f"the columns {' and '.join(shown(column.header) for column in fitting[:6])} each fit "
                f"{name}. Choose one in the file's entry, as in {entry.with_columns({name: fitting[:1]})}.",
                path,
            )
    remarks = [_passed_over(entry, role, column) for role, column in passed_over]
    remarks += [
        f"column {shown(fits[name][0].header)} was taken as the {name}, by its unit."
        for name in fits
        if fits[name][0] not in named.get(name, ())
    ]
    table, chosen = _without_empty_ends(table, chosen)
    series, notes = {}, list(table.notes)
    for role in roles:
        if role.name in chosen:
            with problems.gather():
                series[role.name], gaps, said = _series(table, role, chosen[role.name], units.get(role.name))
                notes += gaps
                remarks += said
    problems.raise_any()
    return Columns(
        series,
        table.lines,
        tuple(column.header for column in table.columns),
        (*notes, *_near_misses(entry)),
        table.row_word,
        table,
        entry,
        table.doubts,
        tuple(dict.fromkeys((*table.remarks, *remarks))),
    )
