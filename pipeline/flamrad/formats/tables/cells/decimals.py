"""Which of point and comma is a column's decimal mark. `1,234` alone does not say."""

import re
from collections.abc import Callable, Iterable, Sequence

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import certain_marks, respell
from flamrad.formats.tables.table import Layout, shown

_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_WORDS = {".": "point", ",": "comma"}
_OTHER = {".": ",", ",": "."}


def _first_certain(cells: Iterable[str]) -> str | None:
    marked = (cell for cell in cells if ("." in cell or "," in cell) and not _EITHER.fullmatch(cell))
    return next((mark for cell in marked for mark in certain_marks(cell)), None)


def decimal_mark(
    cells: Sequence[str], others: Iterable[str], layout: Layout, fault: Callable[[int, str], InputError]
) -> tuple[str, str | None]:
    """The mark, and a warning if it rests on custom alone. `others` are the rest of the table's cells.

    A mark is read as grouping thousands only where `decimal` or a cell such as 1,234.5 proves it.
    """
    if layout.decimal:
        return layout.decimal, None

    def ambiguous(row: int) -> InputError:
        return fault(
            row,
            f"{shown(cells[row])} is ambiguous: the mark could be a decimal mark or group thousands. "
            'Add decimal = "," or decimal = "." to the file\'s entry to say which is the decimal mark.',
        )

    def first_with(mark: str) -> int | None:
        return next((i for i, cell in enumerate(cells) if mark in cell and respell(cell, mark)), None)

    if certain := _first_certain(cells):
        group = _OTHER[certain]
        doubtful = first_with(group)
        if doubtful is None or any(group in c and list(certain_marks(c)) == [certain] for c in cells):
            return certain, None
        if respell(cells[doubtful], certain):
            raise ambiguous(doubtful)
        raise fault(
            doubtful,
            f"{shown(cells[doubtful])} has a decimal {_WORDS[group]}, but other numbers in the column have "
            f"a decimal {_WORDS[certain]}. Use one of them throughout.",
        )
    found = {mark: row for mark in ".," if (row := first_with(mark)) is not None}
    if not found:
        return ".", None
    if len(found) > 1:
        raise ambiguous(max(found.values()))
    [(mark, row)] = found.items()
    elsewhere = _first_certain(others)
    if elsewhere == mark or (elsewhere is None and (mark, layout.separator) == (".", ",")):
        return mark, None
    customary = "," if layout.separator == ";" else "."
    hundreds = any(len(digits := cell.lstrip("+-")) == 3 and digits.isdigit() for cell in cells)
    if elsewhere or mark != customary or hundreds:  # 987 beside 1.012 looks like thousands
        raise ambiguous(row)
    return mark, (
        f"{shown(cells[row])} was read with a decimal {_WORDS[mark]}, though the mark could group thousands. "
        f'Add decimal = "{mark}" to the file\'s entry to confirm it.'
    )
