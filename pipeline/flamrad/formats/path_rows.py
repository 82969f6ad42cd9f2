"""The rows of a table of paths, in SI. A large, plain CSV file is read a piece at a time."""

import re
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, Problems, located, suggest
from flamrad.formats.tables import Column, Table, column_numbers, read_table, split_header
from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.table import shown
from flamrad.formats.text import MAX_BYTES
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES
from flamrad.physics.gas.limits import CLEAR_GASES
from flamrad.units import kinds

STREAMED_ABOVE = 500_000  # bytes
LINES_AT_ONCE = 10_000
LONGEST_NAME = 200

_KINDS = {
    "length": kinds.LENGTH,
    "temperature": kinds.TEMPERATURE,
    "temperature_rms": kinds.TEMPERATURE_DIFFERENCE,
    "pressure": kinds.PRESSURE,
    "wall_temperature": kinds.TEMPERATURE,
    "loading": kinds.DENSITY,
} | dict.fromkeys(("soot", "volume_fraction", "segment", *SPECIES, *CLEAR_GASES), kinds.NUMBER)
_ROLES = (
    {key(role): role for role in ("path", *_KINDS)}
    | {f"x{gas}": gas for gas in (*SPECIES, *CLEAR_GASES)}
    | {"name": "path", "l": "length", "t": "temperature", "p": "pressure", "fv": "soot"}
    | {"mma": "c5h8o2", "xmma": "c5h8o2"}
    | {"trms": "temperature_rms", "twall": "wall_temperature", key("particle_loading"): "loading"}
)
# Loading pint takes as long as solving thousands of paths, so the commonest headers do without it.
_PLAIN_HEADER = re.compile(r"(\w+) \((m|K|atm)\)")
_PLAIN_UNITS = {
    ("m", kinds.LENGTH): 1.0,
    ("K", kinds.TEMPERATURE): 1.0,
    ("K", kinds.TEMPERATURE_DIFFERENCE): 1.0,
    ("atm", kinds.PRESSURE): ATMOSPHERE,
} | {(unit, kinds.NUMBER): 1.0 for unit in ("", "mole fraction", "volume fraction")}


@dataclass(frozen=True)
class Rows:
    """Segments: the name of each one's path, its line in the file, and its values by role."""

    names: Array
    lines: Array
    values: dict[str, Array]

    def __getitem__(self, rows: slice) -> "Rows":
        return Rows(self.names[rows], self.lines[rows], {role: v[rows] for role, v in self.values.items()})

    def __add__(self, more: "Rows") -> "Rows":
        values = {role: np.concatenate([v, more.values[role]]) for role, v in self.values.items()}
        return Rows(
            np.concatenate([self.names, more.names]), np.concatenate([self.lines, more.lines]), values
        )


def path_starts(names: Array) -> Array:
    return np.flatnonzero(np.concatenate([[True], names[1:] != names[:-1]]))


def _roles(names: Sequence[str], file: Path) -> list[str | None]:
    roles, problems = [_ROLES.get(key(name)) for name in names], Problems()
    for role in dict.fromkeys(filter(None, roles)):
        if roles.count(role) > 1:
            problems.add(f"{roles.count(role)} columns give {role}. Keep one.", file)
    if "loading" in roles and "volume_fraction" in roles:
        problems.add("both loading and volume_fraction give the amount of particles. Keep one.", file)
    for role, header in (("length", "length (m)"), ("temperature", "temperature (K)")):
        if role not in roles:
            problems.add(f'there is no column of {role}. Head one "{header}", with a row per segment.', file)
    problems.raise_any()
    return roles


def _settled(role: str, unit: str | None, notes: list[str]) -> str:
    """A loading is a mass per volume or a volume fraction, as its unit says."""
    if role == "loading" and not unit:
        notes.append(
            "The loading has no unit, so it is read as a volume fraction. A mass needs one, as g/m^3."
        )
    return "volume_fraction" if role == "loading" and kinds.measures(unit or "", kinds.NUMBER) else role


def _in_si(values: Array, role: str, unit: str | None, header: str, file: Path) -> Array:
    if factor := _PLAIN_UNITS.get((unit or "", _KINDS[role])):
        with np.errstate(over="ignore"):  # what overflows is refused with the other limits
            return values * factor
    with located(file, f"column {shown(header)}"):
        return kinds.convert(values, unit or "", _KINDS[role])


def _unknown(header: str, name: str, file: Path) -> InputError:
    """Numbers in an unknown column may be a gas that radiates, or a misspelt wall or pressure."""
    return InputError(
        f"there are no band parameters for {shown(name)}, and it is no other known column. "
        f"{suggest(name, ('path', *_KINDS))} Or remove the column.",
        file,
        f"column {shown(header)}",
    )


def _holds_amounts(column: Column) -> bool:
    """Whether a cell starts with a number other than zero. Remarks and absent species do no harm."""
    return any(re.match(r"[-+]?[0.,]*[1-9]", cell) for cell in set(column.cells))


def _table_rows(table: Table, notes: list[str]) -> Rows:
    file, problems = table.path, Problems()
    names, values = np.full(table.lines.size, file.stem.encode(errors="replace").decode(), object), {}
    for note in table.notes:
        if "left out" in note:  # a path without its last segments would still give a number
            problems.add(f"{note} Complete or remove it, and name no path like a summary row.", file)
        notes.append(note)
    for doubt in table.doubts:
        problems.add(doubt, file)
    for column, role in zip(table.columns, _roles([c.name for c in table.columns], file), strict=True):
        with problems.gather():
            if role == "path":
                names = np.array(column.cells, dtype=object)
            elif role:
                read = column_numbers(table, column)
                role = _settled(role, read.unit, notes)
                values[role] = _in_si(read.values, role, read.unit, column.header, file)
                notes += read.notes
            elif column.name and _holds_amounts(column):
                raise _unknown(column.header, column.name, file)
    problems.raise_any()
    return Rows(names, table.lines, values)


def _plain_split(header: str) -> tuple[str, str | None]:
    if plain := _PLAIN_HEADER.fullmatch(header):
        return plain[1], plain[2]
    return (header, None) if header in ("path", *_KINDS) else split_header(header)


def _streamed(file: Path, notes: list[str]) -> Generator[Rows, None, int | None]:
    """Pieces of a UTF-8 CSV file with one line of known names. Returns the line where it stops being one."""
    with file.open(encoding="utf-8-sig", errors="replace") as text:
        headers = [header.strip().strip('"') for header in text.readline(10_000).split(",")]
        split = [_plain_split(header) for header in headers]
        if not all(key(name) in _ROLES for name, _ in split):
            return 1
        roles = _roles([name for name, _ in split], file)
        if "path" not in roles:
            return 1
        roles = [role and _settled(role, unit, notes) for role, (_, unit) in zip(roles, split, strict=True)]
        record = np.dtype([(role, object if role == "path" else float) for role in roles])
        line = 2
        while piece := list(islice(text, LINES_AT_ONCE)):
            if any(map(str.strip, piece)):
                try:
                    read = np.loadtxt(piece, record, delimiter=",", comments=None, quotechar='"', ndmin=1)
                except ValueError:
                    return line
                lines = np.arange(line, line + len(piece))
                if read.size < lines.size:
                    lines = lines[[not row.isspace() for row in piece]]
                starts = path_starts(read["path"])
                names = [name.strip() for name in read["path"][starts]]
                # Comments, other encodings and quoted line breaks are for the full reader.
                if read.size != lines.size or re.search("\n([#%!]|//)|\ufffd|\0", "\n".join(["", *names])):
                    return line
                values = {
                    role: _in_si(read[role], role, unit, header, file)
                    for role, (_, unit), header in zip(roles, split, headers, strict=True)
                    if role and role != "path"
                }
                yield Rows(
                    np.repeat(np.array(names, object), np.diff(starts, append=read.size)), lines, values
                )
            line += len(piece)
    return None


def read_rows(file: Path, notes: list[str]) -> Iterator[Rows]:
    """All the rows, in pieces. The reader's warnings are added to `notes`."""
    size, start = file.stat().st_size, 1
    if size > STREAMED_ABOVE:
        stop = yield from _streamed(file, notes)
        if stop is None:
            return
        start = stop
        if size > MAX_BYTES:
            raise InputError(
                f"a table over {MAX_BYTES / 1e6:.0f} MB must be plain UTF-8 CSV: one line of known column "
                "names, then a path's name and numbers in every row. Mend these lines, or split the file.",
                file,
                "line 1" if start == 1 else f"lines {start}–{start + LINES_AT_ONCE - 1}",
            )
    rows = _table_rows(read_table(file), notes)
    for at in range(np.searchsorted(rows.lines, start), rows.lines.size, LINES_AT_ONCE):
        yield rows[at : at + LINES_AT_ONCE]
