"""The marks that a draft leaves for its user, and one short refusal of them for each file."""

import re
from collections.abc import Iterable

from flamrad.errors import Problem
from flamrad.formats.tables.table import listed

PLACEHOLDER = "FILL IN"
STILL_MARKED = f"is still marked {PLACEHOLDER}. Give its value, or delete it if it does not apply."

_CELL = re.compile(r"line (\d+), (.+)")


def _column(key: str) -> str:
    """The column of a measurement table that sets this key."""
    numbered = re.sub(r"^scans\.(\d+)\.(\w+)$", r"\2\1", key)
    return re.sub(r"^file(?=\d)", "scan", numbered).removeprefix("particles.")


def _summary(places: list[str]) -> str:
    keys: list[str] = []
    lines: dict[str, list[int]] = {}
    for place in places:
        if cell := _CELL.fullmatch(place):
            lines.setdefault(_column(cell[2]), []).append(int(cell[1]))
        else:
            keys.append(place)
    names = ", ".join([*keys, *(f"{name} ({listed('line', at)})" for name, at in lines.items())])
    what, remedy = ("values", "delete its line") if keys else ("cells", "empty the cell")
    return (
        f"{len(places)} {what} are still marked {PLACEHOLDER}: {names}. "
        f"Give each its value, or {remedy} if it does not apply."
    )


def with_marks_summed(problems: Iterable[Problem]) -> list[Problem]:
    """One problem for all the marks of a file, and then the other problems."""
    marks: dict[object, list[Problem]] = {}
    others = []
    for problem in dict.fromkeys(problems):
        if problem.message == STILL_MARKED:
            marks.setdefault(problem.file, []).append(problem)
        else:
            others.append(problem)
    summed = [
        Problem(_summary([mark.place or "" for mark in same]), same[0].file) if len(same) > 1 else same[0]
        for same in marks.values()
    ]
    return summed + others
