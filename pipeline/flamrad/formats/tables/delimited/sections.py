"""Several tables in one file: where each lies, and which is read."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

from flamrad.formats.tables.cells.notation import is_gap, is_value
from flamrad.formats.tables.delimited.extent import COMMENT
from flamrad.formats.tables.delimited.text_rows import CELL_BREAK
from flamrad.formats.tables.table import MAX_PREAMBLE, Layout, choose_sheet

_WORDED = re.compile(r'\n(?![ \t"\x1f,;|]*+(?:[-+−]? *+[.,]?\d|\n|\Z))(.*)')
_LEAST_ROWS = 3
_LONE_NUMBER = re.compile(r"[-+]?\d+,\d+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class NumericLines:
    """A run of lines that start with a number, by index from 0. `stop` is the index after the last."""

    start: int
    stop: int
    separator: str
    width: int  # up to the last cell that holds a number

    @property
    def rows(self) -> int:
        return self.stop - self.start

    def __str__(self) -> str:
        return f"{self.start + 1}–{self.stop}"


def worded_lines(text: str) -> dict[int, str]:
    """The lines that do not start with a number, by index: titles, settings and column names."""
    text = f"\n{text}"
    found: dict[int, str] = {}
    index = place = 0
    for match in _WORDED.finditer(text):
        index, place = index + text.count("\n", place, match.start()), match.start()
        found[index] = match[1]
        if len(found) > 2 * MAX_PREAMBLE:
            break
    return found


def _section(lines: list[str], start: int, stop: int, decimal_commas: bool) -> NumericLines | None:
    filled = [index for index in range(start, stop) if lines[index].strip(" \t,;\x1f")]
    if len(filled) < _LEAST_ROWS:
        return None
    rows = [lines[index].strip(" ") for index in filled[:: len(filled) // 10 + 1]]
    separator = next((mark for mark in (CELL_BREAK, *"\t;|, ") if all(mark in row for row in rows)), "\n")
    if decimal_commas and all(map(_LONE_NUMBER.fullmatch, rows)):
        separator = "\n"
    widths = []
    for row in rows:
        cells = row.split(separator) if separator != " " else row.split()
        widths.append(max((i + 1 for i, cell in enumerate(cells) if is_value(cell.strip(' "'))), default=0))
    return NumericLines(filled[0], filled[-1] + 1, separator, max(widths)) if min(widths) else None


def _sections(lines: list[str], worded: dict[int, str]) -> list[NumericLines]:
    """Runs of one shape count as one table: text between them is a fault that its reader names."""
    found: list[NumericLines] = []
    decimal_commas = any(re.search(r"[\t;] *-?\d+,\d", line) for line in lines[:: len(lines) // 2000 + 1])
    for above, below in pairwise([-1, *worded, len(lines)]):
        if section := _section(lines, above + 1, below, decimal_commas):
            if found and _continues(found[-1], section, worded):
                last = found.pop()
                section = NumericLines(
                    last.start, section.stop, last.separator, max(last.width, section.width)
                )
            found.append(section)
    return found


def _continues(last: NumericLines, section: NumericLines, worded: dict[int, str]) -> bool:
    if last.separator != section.separator:
        return False
    between = [worded[index] for index in range(last.stop, section.start) if index in worded]
    asides = all(
        line.startswith(COMMENT) or is_gap(line.split(last.separator)[0].strip()) for line in between
    )
    return last.width == section.width or asides


def _stated(sections: list[NumericLines], layout: Layout, path: Path) -> NumericLines | None:
    if layout.header_line:
        return next((section for section in sections if section.stop > layout.header_line), sections[-1])
    if isinstance(layout.sheet, int):
        return sections[choose_sheet(list(map(str, sections)), layout.sheet, "table", path)]
    return None


def one_table(
    text: str, worded: dict[int, str], layout: Layout, path: Path, row_word: str
) -> tuple[str, list[str], list[str]]:
    """The text with every table but one blanked out, and the doubts and the remarks that this raises."""
    long_gaps = sum(
        below - above > _LEAST_ROWS for above, below in pairwise([-1, *worded, text.count("\n") + 1])
    )
    lines = text.split("\n") if long_gaps > 1 else []
    sections = _sections(lines, worded) if lines else []
    if len(sections) < 2:
        return text, [], []
    stated = _stated(sections, layout, path)
    taken = stated or max(sections, key=lambda section: (section.width > 1, section.rows * section.width))
    at = sections.index(taken)
    first = sections[at - 1].stop if at else 0
    last = taken.stop if at + 1 < len(sections) else len(lines)
    text = "\n".join([""] * first + lines[first:last] + [""] * (last < len(lines)))
    if stated:
        return text, [], []
    others = [section for section in sections if section is not taken]
    said = (
        f"the file holds {len(sections)} tables. That on {row_word}s {taken} was read, and not that on "
        f"{row_word}s {' or '.join(map(str, others[:4]))}."
    )
    # A list of coefficients, or a short table of settings above the readings, is no rival.
    if any(
        other.width > 1 and (other.start > taken.start or 4 * other.rows > taken.rows) for other in others
    ):
        remedy = f"sheet = {at + 1}, or the number of another table,"
        if row_word == "row":
            remedy = "header_line, the row of the names of the table that is meant,"
        return text, [f"{said} Add {remedy} to the file's entry."], []
    return text, [], [said]
