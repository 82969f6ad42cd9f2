"""Find the column for each role, by the user's word or by its header."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.tables.cells.numbers import Numbers, column_numbers, is_empty, with_fractions
from flamrad.formats.tables.column_names import is_unit, key, same_unit
from flamrad.formats.tables.opening import read_table
from flamrad.formats.tables.roles import ALTERNATIVES, Role
from flamrad.formats.tables.table import INFERRED, Column, Layout, Span, Table, shown
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import measures
from flamrad.units.spelling import decibels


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
    unit = column.unit or ""
    linear = level[0] if (level := decibels(unit)) else unit
    return bool(role.kinds) and is_unit(unit) and not any(measures(linear, kind) for kind in role.kinds)


def _rivals(role: str) -> frozenset[str]:
    return next((group for group in ALTERNATIVES if role in group), frozenset({role}))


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
    table: Table, roles: Sequence[Role], given: Mapping[str, list[Column]], units: Mapping[str, str]
) -> tuple[dict[str, list[Column]], list[str]]:
    """The columns that fit each role still open. Aliases count only if the user has named no column.

    With them come remarks on the columns that have a role's name and were passed over.
    """
    taken = [column for columns in given.values() for column in columns]
    free = [(key(column.name), column) for column in table.columns if column not in taken]
    fits, remarks = [], []
    for role in roles:
        if not _rivals(role.name) & given.keys():
            names = set(map(key, (role.name,) if given else (role.name, *role.aliases)))
            for column in (column for name, column in free if name in names):
                if is_empty(column):
                    remarks.append(f"column {shown(column.header)} is empty, and was passed over.")
                elif role.name not in units and _is_channel(table, column, role):
                    remarks.append(
                        f"column {shown(column.header)} was taken for a logger's channel. If it is the gas, "
                        f"add columns = {{ {role.name} = {shown(column.header)} }} to the file's entry."
                    )
                else:
                    fits.append((role, column))

    def outranked(role: Role, column: Column) -> bool:
        """An alias gives way where its unit is wrong: "T (K)" beside "time (s)", or "TC (mV)"."""
        if key(column.name) == key(role.name):
            return False
        rivals = [(r, c) for r, c in fits if r.name in _rivals(role.name) and not _wrong_unit(c, r)]
        if _wrong_unit(column, role):
            return bool(rivals)
        # "TC" with no unit is a temperature, unless `units` speaks of an emf.
        sharing = [r.name for r, c in rivals if c is column]
        return role.name != next((name for name in sharing if name in units), sharing[-1])

    found: dict[str, list[Column]] = {}
    for role, column in fits[:100]:
        if not outranked(role, column):
            found.setdefault(role.name, []).append(column)
    return found, list(dict.fromkeys(remarks))


def _near_misses(table: Table, roles: Sequence[Role], chosen: Mapping[str, list[Column]]) -> list[str]:
    used = [column for columns in chosen.values() for column in columns]
    open_roles = {key(role.name): role.name for role in roles if not _rivals(role.name) & chosen.keys()}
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
                f"column {shown(column.header)} was not used. If it is {role}, rename it or add "
                f"columns = {{ {role} = {shown(column.header)} }} to the file's entry; "
                f"if not, columns = {{ {role} = false }}."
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
    reads, remarks = [column_numbers(table, column, stated) for column in columns], []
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
    roles = [role for role in roles if columns.get(role.name) is not False]
    columns = {name: wanted for name, wanted in columns.items() if wanted is not False}
    with problems.gather():
        table = read_table(path, layout, rows)
        chosen = _given(table, columns, problems)
    problems.raise_any()

    fits, remarks = _by_header(table, roles, chosen, units)
    for name, fitting in fits.items():
        chosen[name] = fitting[:1]
        if len(fitting) > 1:
            headers = [column.header for column in fitting]
            choice = (
                shown(headers[0]) if headers.count(headers[0]) == 1 else table.columns.index(fitting[0]) + 1
            )
            problems.add(
                f"the columns {' and '.join(map(shown, headers[:6]))} each fit {name}. "
                f"Choose one: add columns = {{ {name} = {choice} }} to the file's entry.",
                path,
            )
    series, notes = {}, list(table.notes)
    for role in roles:
        if role.name in chosen:
            with problems.gather():
                series[role.name], gaps, said = _series(table, role, chosen[role.name], units.get(role.name))
                notes += gaps
                remarks += said
    problems.raise_any()
    notes += _near_misses(table, roles, chosen)
    titles = tuple(column.header for column in table.columns)
    return Columns(
        series,
        table.lines,
        titles,
        tuple(notes),
        table.row_word,
        table,
        table.doubts,
        (*table.remarks, *remarks),
    )
