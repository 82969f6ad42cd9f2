"""Tables that run along their rows: an axis, and under it spectra or profiles."""

import re
from dataclasses import dataclass, replace

import numpy as np

from flamrad.formats.tables.cells.notation import is_gap, plain, respell, split_unit
from flamrad.formats.tables.column_names import is_unit, key, split_header
from flamrad.formats.tables.delimited.text_rows import Grid, is_reading
from flamrad.formats.tables.roles import AXIS_NAMES, SPECTRAL_AXIS_NAMES
from flamrad.formats.tables.table import MAX_PREAMBLE, Column, Layout, Table, check_size
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import NUMBER

_FEWEST_NAMED = 4  # values in a row that is labelled as an axis
_FEWEST_UNNAMED = 32  # with fewer, they may be the numbers or the places of a logger's channels
_MOST_LEADING = 4  # cells before a row's values: a label, a date, a time and a count


@dataclass(frozen=True)
class _Row:
    index: int
    leading: list[str]
    values: list[str]


def _numbers(cells: list[str]) -> Array:
    """NaN for a cell that is none. The decimal mark does not matter here."""
    bare = (
        parts[0] if (parts := split_unit(cell)) and is_unit(parts[1]) else cell for cell in map(plain, cells)
    )
    numbers = np.array([respell(cell, ".") or respell(cell, ",") or "nan" for cell in bare], float)
    return np.where(np.abs(numbers) < NUMBER.largest, numbers, np.nan)


def _runs_evenly(x: Array) -> bool:
    steps = np.diff(x)
    return bool(np.all(steps > 0) or np.all(steps < 0))


def _is_spectral(x: Array) -> bool:
    """Wavelengths and wavenumbers run one way and start far from zero, unlike times and counts."""
    return x.size > 2 and _runs_evenly(x) and bool(x.min() > 3 * np.median(np.abs(np.diff(x))))


def _cells(grid: Grid, index: int) -> list[str]:
    cells = grid.row(index)
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _axis_named(label: str, names: set[str] = AXIS_NAMES) -> bool:
    """In whatever language, nanometres are wavelengths."""
    name, unit = split_header(label)
    return key(name) in names or unit == "nm"


def _label(leading: list[str]) -> str:
    """The words before a row's values. A corner such as "time \\ wavelength" names both axes."""
    text = " ".join(cell for cell in leading if cell and not is_reading(cell)).lstrip("# ")[:200]
    parts = [text, *re.split(r"\\|/(?![^(\[]*[)\]])", text)[1:], *leading]
    return next((part.strip() for part in parts if _axis_named(part)), text)


def _axis_row(grid: Grid) -> _Row | None:
    """The first row that is as wide as the file's rows run, if its numbers could be an axis."""
    width = max((len(_cells(grid, index)) for index in grid.sample[-16:]), default=0)
    if width <= _FEWEST_NAMED:
        return None
    for index in grid.filled[:MAX_PREAMBLE]:
        if len(cells := _cells(grid, index)) >= max(width - _MOST_LEADING, _FEWEST_NAMED):
            x = _numbers(cells)
            lead = int(np.flatnonzero(np.isnan(x)).max(initial=-1)) + 1
            if x.size - lead >= _FEWEST_NAMED and lead <= _MOST_LEADING:
                return _Row(index, cells[:lead], cells[lead:]) if _runs_evenly(x[lead:]) else None
            if x.size > _FEWEST_UNNAMED:
                return None
    return None


def _is_axis(axis: _Row, below: list[list[str]]) -> bool:
    """Whether the table runs along this row, and not down its first column."""
    label, first = _label(axis.leading), [cells[0] for cells in below]
    if _axis_named(label) and not any(is_reading(cell) or is_gap(cell) for cell in first):
        return True
    x, down = _numbers(axis.values), _numbers(first)
    headless = not axis.leading and len(below[0]) == x.size
    if (
        _is_spectral(np.r_[x[:1], down] if headless else down) and not (down > 1e8).all()
    ):  # not a clock's seconds
        return False
    return _is_spectral(x) and (_axis_named(label, SPECTRAL_AXIS_NAMES) or x.size >= _FEWEST_UNNAMED)


def _rows_below(grid: Grid, axis: _Row, indices: list[int]) -> tuple[list[_Row], tuple[str, ...]]:
    """Time stamps may stand before the values, with no cells above them."""
    check_size(grid.path, len(indices) * len(axis.values), 3)
    lead = max(len(axis.leading), len(_cells(grid, indices[0])) - len(axis.values))
    rows: list[_Row] = []
    width = lead + len(axis.values)
    for index in indices:
        cells = grid.row(index)
        if index == grid.filled[-1] and len(cells) < width and rows:
            return rows, (f"the last line, {index + 1}, is cut short and was left out.",)
        if len(cells) < width or any(cells[width:]) or lead > _MOST_LEADING:
            raise grid.fault(
                index,
                f"this row has {len(cells) - lead} values under the {len(axis.values)} of {grid.row_word} "
                f"{axis.index + 1}. Correct it, with NaN for a missing reading; keep one table in each file.",
            )
        rows.append(_Row(index, cells[:lead], cells[lead:width]))
    return rows, ()


def _column(number: int, label: str, cells: list[str]) -> Column:
    return Column(label or str(number), *split_header(label), "\n".join(cells))


def transposed_table(grid: Grid, layout: Layout) -> tuple[Table, range] | None:
    """The table and the indices of its lines, if it runs along its rows. Rows of one name are frames."""
    axis = _axis_row(grid) if layout.header_line is None else None
    if axis is None:
        return None
    indices = [i for i in grid.filled if i > axis.index]
    sample = [cells for index in indices[:20] if len(cells := _cells(grid, index)) > len(axis.values) / 2]
    if not sample or not _is_axis(axis, sample):
        return None
    while sum(map(is_reading, grid.row(indices[-1])[:99])) < 2 and len(indices) > 1:  # a footer
        indices.pop()
    rows, notes = _rows_below(grid, axis, indices)
    label, labels = _label(axis.leading), [_label(row.leading) for row in rows]
    label = label if _axis_named(label) else ""
    names = {(re.sub(r"[\d\W_]", "", name), unit) for name, unit in map(split_header, labels)}
    places = len(rows[0].leading) + 1 + np.arange(len(axis.values))
    if len(rows) > 1 and len(names) == 1 and _is_spectral(_numbers(axis.values)):
        if not _axis_named(label, SPECTRAL_AXIS_NAMES):  # the corner names the time stamps
            label = ""
        [(_, unit)] = names
        readings = "\n".join(cell for row in rows for cell in row.values)
        columns = [
            _column(1, label, axis.values * len(rows)),
            Column("2", "signal", unit if unit and is_unit(unit) else None, readings),
            Column("frame", "frame", None, np.repeat(np.arange(1.0, len(rows) + 1), places.size)),
        ]
        places = np.tile(places, len(rows))
    else:
        columns = [_column(1, label, axis.values)]
        columns += [_column(at + 2, labels[at], row.values) for at, row in enumerate(rows)]
    remark = f"it was read along its rows, with the axis on {grid.row_word} {axis.index + 1}."
    layout = replace(layout, separator=grid.separator)
    table = Table(grid.path, tuple(columns), places, layout, notes, "column", remarks=(remark,))
    return table, range(axis.index, indices[-1] + 1)
