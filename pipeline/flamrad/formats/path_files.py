"""Lines of sight from a file: a table with a row per segment, or a RADCAL.IN."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from flamrad.errors import InputError, Problems
from flamrad.formats.path_rows import LONGEST_NAME, Rows, path_starts, read_rows
from flamrad.formats.radcal import RadcalCase, is_radcal, read_radcal
from flamrad.formats.tables.table import listed, shown
from flamrad.formats.text import read_bytes
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, SPECIES, Paths
from flamrad.physics.gas.limits import allowed, faults

_BATCH = 600  # paths


class LikePaths(NamedTuple):
    """Paths with one number of segments, their places in a batch, and any rms of their temperatures.

    Their `particles` are volume fractions, which still need a spectrum.
    """

    places: Array
    paths: Paths
    rms: Array | None = None


@dataclass(frozen=True)
class Batch:
    """Consecutive paths, named in UTF-8."""

    names: Array
    groups: list[LikePaths]


def _volume_fractions(rows: Rows, density: float | None, file: Path) -> Array | None:
    amount = rows.values.get("loading", rows.values.get("volume_fraction"))
    if density is None:
        if amount is not None and amount.any():
            raise InputError(
                "the table has a loading, but no material is named. Give a fitted one with --materials, "
                "or optical constants with --particles.",
                file,
            )
        return None
    if amount is None:
        raise InputError(
            'a material is named, but the table has no loading. Add a column "loading (g/m^3)".', file
        )
    if "loading" not in rows.values:
        return amount
    if np.isnan(density):
        raise InputError(
            "the loading is a mass, but the material has no density. Give it with --density.", file
        )
    return amount / density


def _check(rows: Rows, starts: Array, file: Path) -> None:
    problems = Problems()

    def report(broken: Array, message: str, among: Array | slice = slice(None)) -> None:
        if broken.any():
            problems.add(message, file, listed("line", rows.lines[among][broken]))

    name_lengths = np.array([len(name) for name in rows.names[starts]])
    report(name_lengths == 0, "the path has no name. Repeat the name in each of its rows.", starts)
    report(name_lengths > LONGEST_NAME, f"the name is over {LONGEST_NAME} characters. Shorten it.", starts)
    for role, values in rows.values.items():
        # The reader of tables takes a huge number for a logger's overload, and leaves a gap.
        report(
            np.isnan(values),
            f"{role} is missing, or is out of all range: it must be {allowed(role)}. Fill each cell, with 0 "
            "for a gas or wall that is absent.",
        )
    problems.raise_any()

    for name, broken, remedy in faults({role: v for role, v in rows.values.items() if role != "segment"}):
        report(broken, f"{name} {remedy}" if name else remedy)
    empty = ~np.logical_or.reduceat(rows.values["length"] != 0, starts)
    report(empty, "the path has no length. Give it one, or remove it.", starts)
    later = np.delete(np.arange(rows.lines.size), starts)
    if (wall := rows.values.get("wall_temperature")) is not None:
        message = "wall_temperature changes within a path. Give the same value in each of its rows."
        report(wall[later] != wall[later - 1], message, later)
    if (segment := rows.values.get("segment")) is not None:
        message = "the segments are out of order. Sort each path's rows, nearest the observer first."
        report(segment[later] <= segment[later - 1], message, later)
    problems.raise_any()


def _group(rows: Rows, particles: Array | None, places: Array, at: Array) -> LikePaths:
    values = {role: column[at] for role, column in rows.values.items()}
    paths = Paths(
        values["length"],
        values["temperature"],
        values.get("pressure", ATMOSPHERE),
        {name: values[name] for name in (*SPECIES, "o2") if name in values},
        values.get("soot", 0.0),
        values["wall_temperature"][:, 0] if "wall_temperature" in values else 0.0,
        None if particles is None else particles[at][..., None],
    )
    return LikePaths(places, paths, values.get("temperature_rms"))


def _batches(rows: Rows, density: float | None, file: Path) -> Iterator[Batch]:
    """From rows that hold whole paths."""
    starts = path_starts(rows.names)
    _check(rows, starts, file)
    particles = _volume_fractions(rows, density, file)
    counts = np.diff(starts, append=rows.lines.size)
    for at in range(0, starts.size, _BATCH):
        first, count = starts[at : at + _BATCH], counts[at : at + _BATCH]
        places = {segments: np.flatnonzero(count == segments) for segments in set(count.tolist())}
        groups = [
            _group(rows, particles, some, first[some, None] + np.arange(n)) for n, some in places.items()
        ]
        yield Batch(np.array([name.encode() for name in rows.names[first]]), groups)


def _table(file: Path, notes: list[str], density: float | None) -> Iterator[Batch]:
    unfinished = None
    for piece in read_rows(file, notes):
        rows = piece if unfinished is None else unfinished + piece
        if last := path_starts(rows.names)[-1]:
            yield from _batches(rows[:last], density, file)
        unfinished = rows[last:]
    if unfinished is None:
        raise InputError("the table has no rows. Add one for each segment.", file)
    yield from _batches(unfinished, density, file)


def check_distinct(names: Array, file: Path) -> None:
    """No name may come twice among those of all the batches."""
    ordered = np.sort(names)
    if (twice := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise InputError(
            f"the rows of path {shown(twice[0].decode())} are not together. Put them one after the other, "
            "nearest the observer first, or give different paths different names.",
            file,
        )


def read_paths(file: Path, notes: list[str], density: float | None = None) -> RadcalCase | Iterator[Batch]:
    """The file's content tells which it is. Warnings are added to `notes` as a table is read.

    `density` is that of the particles in kg/m³: NaN if it is unknown, and None if there are none.
    """
    try:
        if not file.is_file():
            raise FileNotFoundError
        with file.open("rb") as opened:
            head = opened.read(100_000)
    except (OSError, ValueError):
        head = read_bytes(file)  # which says what is wrong
    # Without its zero bytes, UTF-16 can be searched like any other text. A workbook is a zip archive.
    text = "" if head.startswith(b"PK\x03\x04") else head.replace(b"\0", b"").decode("latin-1")
    if file.suffix.lower() == ".in" or is_radcal(text.replace("\r", "\n")):
        if density is not None:
            raise InputError(
                "a RADCAL.IN has no loading. Give a table with one, or leave out the particles.", file
            )
        return read_radcal(file)
    return _table(file, notes, density)
