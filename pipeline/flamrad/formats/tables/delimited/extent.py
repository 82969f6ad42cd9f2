"""Where the rows of numbers begin and end among titles, headers and footers."""

import re
from collections import Counter
from dataclasses import dataclass

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import is_gap, respell
from flamrad.formats.tables.column_names import is_units_row, split_spaced_header
from flamrad.formats.tables.delimited.text_rows import Grid, is_reading
from flamrad.formats.tables.table import MAX_PREAMBLE, listed

COMMENT = ("#", "//", "%", "!")
_SUMMARY = re.compile(
    r"(grand )?(totals?|sum(me)?|mean|average|avg|mittelwert|median|min(imum)?|max(imum)?|st\.? ?d(ev)?)\W*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class NumericColumns:
    """The columns that hold numbers in a typical row."""

    numeric: tuple[int, ...]

    @property
    def width(self) -> int:
        return self.numeric[-1] + 1

    def count(self, cells: list[str]) -> tuple[int, int]:
        """How many of those columns hold a reading in this row, and how many hold words."""
        own = [cells[i] for i in self.numeric if i < len(cells) and not is_gap(cells[i])]
        readings = sum(map(is_reading, own))
        return readings, len(own) - readings

    def fits(self, cells: list[str]) -> bool:
        readings, words = self.count(cells)
        return not words and readings >= min(2, len(self.numeric))

    def damaged(self, cells: list[str]) -> bool:
        """Whether a row that does not fit is still a row of data, and not a label with a number."""
        lead = cells[self.numeric[0]] if len(cells) > self.numeric[0] else "label"
        if is_gap(lead):
            readings, words = self.count(cells)
            return readings > 0 or (not words and lead.lower() == "nan")
        garbled = re.fullmatch(r"[^:=#]{0,9}\d[^:=]{0,3}|[-+(]?[\d.,]+\S{0,9}", lead)
        return is_reading(lead) or (garbled is not None and self.count(cells)[0] > 0)


def find_shape(grid: Grid, after: int) -> NumericColumns:
    """The commonest pattern of numbers below line index `after`, favouring rows that hold little else."""
    weights: Counter[tuple[int, ...]] = Counter()
    below = [index for index in grid.sample if index > after]
    for index in below:
        cells = grid.row(index)
        numeric = tuple(i for i, cell in enumerate(cells) if is_reading(cell))
        if numeric:
            weights[numeric] += 1000 * len(numeric) ** 2 // sum(not is_gap(cell) for cell in cells)
    if not weights:
        what = "holds no rows of numbers" if grid.filled else "is empty"
        raise InputError(
            f"the file {what}. Check that it is the right file and was saved whole; "
            "if it is, check separator and header_line in its entry.",
            grid.path,
        )
    return NumericColumns(max(weights, key=lambda numeric: (len(numeric) > 1, weights[numeric])))


def header_cells(grid: Grid, index: int, width: int) -> list[str]:
    if grid.separator == " ":
        return split_spaced_header(grid.lines[index], width)
    cells = grid.row(index)
    return [re.sub(r"^(#+|//|% )\s*", "", cells[0]), *cells[1:]]


def names_columns(cells: list[str], shape: NumericColumns) -> bool:
    """Whether the row could be the column names. A title has too few cells, and a setting has a colon."""
    named = sum(bool(cells[i]) for i in shape.numeric if i < len(cells))
    if len(cells) < shape.width or cells[0].endswith((":", "=")):
        return False
    return 2 * named > len(shape.numeric) or (2 * named == len(shape.numeric) and (named > 1 or not cells[0]))


def _other_separator(grid: Grid, index: int, shape: NumericColumns) -> bool:
    """Whether the line is a row of the table, but divided by another separator than the rest."""
    cells = re.split(r"[\s;]+|,\s*" if "." in grid.lines[index] else r"[\s;]+", grid.lines[index].strip())
    short = len(grid.row(index)) < shape.width
    return (
        short
        and len(cells) == shape.width
        and all(respell(cell, ".") or respell(cell, ",") for cell in cells)
    )


def _first_fitting(grid: Grid, shape: NumericColumns, positions: range) -> int:
    for at in positions[:MAX_PREAMBLE]:
        if shape.fits(grid.row(grid.filled[at])):
            return at
    raise InputError(
        f"no table begins or ends within {MAX_PREAMBLE:,} lines of the file's ends. Remove the other text.",
        grid.path,
    )


def find_start(grid: Grid, shape: NumericColumns, labelled_rows: bool, after: int = -1) -> int:
    """The position in `grid.filled` of the first row. A damaged first row is kept, to be reported.

    With `labelled_rows`, so is a row such as "start,12" if column names stand right above it.
    """
    start = _first_fitting(grid, shape, range(after + 1, len(grid.filled)))
    while start > after + 1:
        if _other_separator(grid, grid.filled[start - 1], shape):
            start -= 1
            continue
        cells = grid.row(grid.filled[start - 1])
        readings, words = shape.count(cells)
        if len(cells) < shape.width and (words or start == 1):  # a title, or a count of the rows
            break
        if words and is_units_row(cells) and all(cell == "1" or not is_reading(cell) for cell in cells):
            break
        if not shape.damaged(cells):
            if not (labelled_rows and start > 1 and (readings or (not words and any(map(is_gap, cells))))):
                break
            above = header_cells(grid, grid.filled[start - 2], len(cells))
            if cells[0].endswith((":", "=")) or cells[0].startswith(COMMENT) or shape.count(above)[0]:
                break
            if not names_columns(above, shape) or (not readings and is_units_row(cells)):
                break
        start -= 1
    return start


def _cut_number(grid: Grid, rows: list[int]) -> bool:
    """Whether the file's last number is shorter than the fixed format of those above it."""
    *above, last = (grid.row(index)[-1] for index in rows)
    if len(above) < 8 or not re.fullmatch(r"[-+]?[\d.,]*([eEdD][-+]?\d*)?", last) or not last:
        return False
    parts = [re.fullmatch(r"[-+]?(\d*)[.,](\d+(?:[eEdD][-+]?\d+)?)", cell) for cell in above]
    wholes, tails = [p[1] for p in parts if p], [p[2] for p in parts if p]
    if not is_reading(last):
        return not is_gap(last) or bool(tails)
    if len(tails) < len(above):
        return False
    whole, _, tail = last.lstrip("+-").replace(",", ".").partition(".")
    # Only a fixed format keeps trailing zeros or always has an exponent.
    fixed = len(set(map(len, tails))) == 1 and any(t.endswith("0") or not t.isdigit() for t in tails)
    return len(tail) < len(tails[0]) if fixed else not tail and len(whole) < min(map(len, wholes))


def find_end(grid: Grid, shape: NumericColumns, start: int) -> tuple[int, list[str]]:
    """The position in `grid.filled` after the last row, and notes on any numbers left out below it."""
    filled = grid.filled

    def summary(at: int) -> bool:
        return bool(_SUMMARY.fullmatch(next(filter(None, grid.row(filled[at])), "")))

    end = _first_fitting(grid, shape, range(len(filled) - 1, start - 1, -1)) + 1
    for at in range(end, len(filled)):
        cells = grid.row(filled[at])
        damaged = shape.damaged(cells) and (at == end or len(cells) >= shape.width)
        if damaged or _other_separator(grid, filled[at], shape):
            end = at + 1
    while end > start + 1 and summary(end - 1):
        end -= 1

    notes = []
    footer = {index + 1: grid.row(index) for index in filled[end:]}
    left = [
        line
        for line, cells in footer.items()
        if len(cells) >= shape.width and shape.count(cells)[0] and not cells[0].endswith((":", "="))
    ]
    if left:
        notes.append(
            f"{listed(grid.row_word, left)}, below the table, held numbers that were left out: "
            f"{grid.text(left[0] - 1)}."
        )
    if end == len(filled) and end > start + 1:
        short = len(grid.row(filled[-1])) < shape.width and not _other_separator(grid, filled[-1], shape)
        if short or (not grid.ended and _cut_number(grid, filled[max(start, end - 40) :])):
            end -= 1
            notes.append(
                f"the last line, {filled[-1] + 1}, is cut short and was left out: {grid.text(filled[-1])}."
            )
    return end, notes
