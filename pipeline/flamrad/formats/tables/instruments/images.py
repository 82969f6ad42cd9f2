"""A camera's frames as a table: each frame is one spectrum, the mean of the chosen rows."""

from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.exposure import Exposure
from flamrad.formats.tables.table import Column, Label, Layout, Span, Table, check_size
from flamrad.numerics.arrays import Array


def chosen(span: Span, count: int, key: str, path: Path) -> slice:
    """The rows or frames that the key of that name asks for."""
    if span[1] > count:
        held = f"{count} {key}" if count > 1 else f"only one {key[:-1]}"
        raise InputError(f"the file holds {held}, so there is no {key[:-1]} {span[1]}. Correct {key}.", path)
    return slice(span[0] - 1, span[1])


def unchosen_rows(brightness: Array) -> str:
    """The doubt about an image whose rows were all averaged, with the stripe that is brightest."""
    level = np.nan_to_num(brightness - np.nanmin(brightness))
    peak = int(np.argmax(level))
    dim = np.flatnonzero(level < level[peak] / 2)
    first, last = dim[dim < peak].max(initial=-1) + 2, dim[dim > peak].min(initial=level.size)
    return (
        f"all {level.size} rows of the image were averaged, and the brightest are {first} to {last}. "
        f"Choose the rows that see the source: add rows = [{first}, {last}] to the file's entry."
    )


def image_table(
    path: Path,
    layout: Layout,
    x_label: Label,
    x: Array,
    frames: Array,
    rows: Span | None,
    exposure: Exposure | None,
) -> Table:
    """The columns x, signal and, if there are several, frame. `frames` is (frame, row, pixel)."""
    count, height, width = frames.shape
    check_size(path, count * width, 3)
    doubts = []
    if rows:
        frames = frames[:, chosen(rows, height, "rows", path)]
    elif height > 1:
        doubts.append(unchosen_rows(frames.mean((0, 2), dtype=float)))
    unit = "count/s" if exposure and exposure.per_second else "count"
    columns = [
        Column(x_label[0], *x_label, np.tile(x, count)),
        Column("signal", "signal", unit, frames.mean(1, dtype=float).ravel()),
    ]
    if count > 1:
        columns.append(Column("frame", "frame", None, np.repeat(np.arange(1.0, count + 1), width)))
    return Table(
        path,
        tuple(columns),
        np.tile(np.arange(1, width + 1), count),
        layout,
        row_word="pixel",
        doubts=tuple(doubts),
        exposure=exposure,
        brightest=frames.max(1).astype(float),
    )
