"""Frames stacked in one table, taken apart into repeats, and the comparison of repeats."""

from dataclasses import replace

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.delimited.assembly import STARTS_OVER
from flamrad.formats.tables.instruments.images import chosen, unchosen_rows
from flamrad.formats.tables.table import check_size
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Note, Sheet, mean_of_known
from flamrad.run.keys.data_files import DetectorFormat
from flamrad.signals.sampling import estimate_noise

UNSTEADY = 0.03  # scatter of the frames' totals, as for the scans of one measurement
MANY = 10  # so many frames average out a flicker, and their scatter goes into the uncertainty
FLICKER = 0.15  # the most that so many frames may scatter, if none stands out

_AXES = ("wavelength", "wavenumber", "drum", "distance", "time")
_READINGS = ("signal", "deflection", "intensity")
_FRAME_NAMES = ("frame", "frame number", "frame no", "frame index", "scan", "sweep", "spectrum", "repeat")


def _occurrence(keys: Array) -> Array:
    """For each key, how many times it has come before."""
    order = np.argsort(keys, kind="stable")
    ranks = np.empty(keys.size, int)
    ranks[order] = np.arange(keys.size) - np.searchsorted(keys[order], keys[order])
    return ranks


def _aligned(x: Array) -> Array:
    """The axis with every sweep on the first one's values, if they differ by less than a step."""
    starts = np.flatnonzero(np.abs(np.diff(x)) > 0.8 * np.ptp(x)) + 1
    if starts.size and starts[0] > 3 and np.array_equal(starts, np.arange(starts[0], x.size, starts[0])):
        first = np.resize(x[: starts[0]], x.size)
        if np.abs(x - first).max() < 0.5 * np.abs(np.diff(x[: starts[0]])).min():
            return first
    return x


def _image_rows(sheet: Sheet, spec: DetectorFormat, y: Array) -> tuple[Array, Array, list[str]]:
    """The row of the image that each line belongs to, whether it is chosen, and any doubt."""
    numbers = sheet.unused("row")
    levels, row = np.unique(np.zeros(len(y)) if numbers is None else numbers, return_inverse=True)
    if 3 * levels.size > len(y):  # it only counts the lines
        levels, row = levels[:1], np.zeros(len(y), int)
    if spec.rows and sheet.columns.table.brightest is None:  # a binary image has had its rows chosen
        rows = chosen(spec.rows, levels.size, "rows", sheet.path)
        return row, (row >= rows.start) & (row < rows.stop), []
    doubts = [unchosen_rows(np.bincount(row, np.nansum(y, 1)))] if levels.size > 1 else []
    return row, np.ones(len(y), bool), doubts


def _frame_numbers(sheet: Sheet, axis: str, node: Array, row: Array, kept: Array) -> Array:
    """The frame of each line: all 0 unless the axis is gone through several times."""
    single = np.zeros(node.size, int)
    named = sheet.unused(*_FRAME_NAMES)
    if named is not None and 3 * np.unique(named).size > node.size:  # it only counts the lines
        named = None
    if named is None and axis == "time":
        return single
    if named is None:
        frame = _occurrence(node * (row.max() + 1) + row)
        dwelling = np.mean(np.diff(node[row == row[0]]) == 0) > 0.2  # several readings at each step
        if dwelling:
            return single
    else:
        frame = np.unique(named[kept], return_inverse=True)[1]
    # Ranges that merely overlap are parts of one scan.
    again = np.isin(node[frame == 0], node[frame > 0])
    return frame if again.mean() > 0.5 else single


def _stacked(sheet: Sheet, spec: DetectorFormat, axis: str, reading: str) -> Sheet:
    columns = sheet.columns
    x, y = columns.series[axis].values[:, 0], columns.series[reading].values
    row, kept, doubts = _image_rows(sheet, spec, y)
    kept &= np.isfinite(x)
    if not kept.any():
        return sheet
    _, first, node = np.unique(_aligned(x[kept]), return_index=True, return_inverse=True)
    frame = _frame_numbers(sheet, axis, node, row[kept], kept)
    if not (frame.any() or row.any()):
        return sheet
    shape = (first.size, frame.max() + 1)
    check_size(sheet.path, shape[0] * shape[1], 1)

    def gathered(values: Array) -> Array:
        """(node, frame × repeat): the mean over the image's rows."""
        sums, counts = np.zeros((2, *shape, values.shape[1]))
        np.add.at(sums, (node, frame), np.nan_to_num(values[kept]))
        np.add.at(counts, (node, frame), np.isfinite(values[kept]))
        return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan).reshape(first.size, -1)

    series = {role: replace(own, values=gathered(own.values)) for role, own in columns.series.items()}
    series[axis] = replace(series[axis], values=x[kept][first, None])
    remarks = [f"its {shape[1]} frames were taken as repeats."] * bool(frame.any() and not spec.frames)
    unstacked = replace(
        columns,
        series=series,
        lines=columns.lines[kept][first],
        notes=tuple(note for note in columns.notes if not note.startswith(STARTS_OVER)),
        doubts=(*columns.doubts, *doubts),
        remarks=(*columns.remarks, *remarks),
    )
    return replace(sheet, columns=unstacked)


def as_repeats(sheet: Sheet, spec: DetectorFormat) -> Sheet:
    """The sheet with a row for each value of its axis, and the chosen frames side by side as repeats."""
    axis, reading = (next((role for role in roles if role in sheet), None) for roles in (_AXES, _READINGS))
    if axis is None or reading is None:
        return sheet
    steps = np.diff(sheet.columns.series[axis].values[:, 0])
    if spec.rows or not (np.all(steps > 0) or np.all(steps < 0)):
        sheet = _stacked(sheet, spec, axis, reading)
    if spec.frames is None:
        return sheet
    series = sheet.columns.series
    frames = chosen(spec.frames, series[reading].values.shape[1], "frames", sheet.path)
    own = replace(series[reading], values=series[reading].values[:, frames])
    return replace(sheet, columns=replace(sheet.columns, series=series | {reading: own}))


def _totals(repeats: Array) -> Array:
    return np.asarray(repeats[np.isfinite(repeats).all(1)].sum(0))


def drift(repeats: Array) -> float:
    """The relative standard error of the repeats' mean."""
    totals = _totals(repeats)
    if totals.size < 3 or totals.mean() == 0:
        return 0.0
    return float(totals.std(ddof=1) / np.sqrt(totals.size) / abs(totals.mean()))


def disagreement(label: str, repeats: Array, first: int, counted: bool) -> list[Note]:
    """A note if the repeats, numbered from `first`, differ by more than their noise.

    If their `drift` is `counted` in the uncertainty, many of them may also flicker.
    """
    totals = _totals(repeats)
    if totals.size < 2 or not totals.any():
        return []
    scatter, level = totals.std(), abs(totals.mean())
    of_noise = np.sqrt(np.nansum(estimate_noise(mean_of_known(repeats)) ** 2) * totals.size)
    if scatter <= max(UNSTEADY * level, 3 * of_noise):
        return []
    offsets = np.abs(totals - np.median(totals))
    usual = 1.4826 * np.median(offsets)
    if counted and totals.size >= MANY and scatter < FLICKER * level and offsets.max() < 5 * usual:
        return []
    shares = totals / totals[np.argmax(np.abs(totals))]
    text = (
        f"{label}: its {totals.size} frames disagree. Frame {first + np.argmin(shares)} holds "
        f"{max(shares.min(), 0):.0%} of the light of frame {first + np.argmax(shares)}. If some were taken "
        "before the source was steady, choose the others in the file's entry: frames = [first, last]."
    )
    return [(Flag.UNSTEADY, text)]
