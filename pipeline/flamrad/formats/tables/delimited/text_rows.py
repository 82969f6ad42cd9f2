"""Lines of text as rows of cells, and the separator that divides them."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import NUMBER, is_gap, is_value, plain, split_unit
from flamrad.formats.tables.column_names import is_unit
from flamrad.formats.tables.table import MAX_COLUMNS, Layout, check_size, shown

CELL_BREAK = "\x1f"  # joins the cells of a workbook's row
NO_RESULT = "=…"  # stands for a formula that was never calculated
_SEPARATORS = ("\t", ";", "|", ",", " ")  # in order of preference
_NAMED = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_LONGEST_LINE = 100 * MAX_COLUMNS
# Spaces that do not end a cell: "+  74.0" and "1:20:00 PM".
_LOOSE = re.compile(r"(?<!\S)([-+−]) +(?=\d)|(:\d\d(?:[.,]\d{1,9})?) (?=[AaPp][Mm]\b)")
# "0,5 100,0" is two numbers with decimal commas: its "5 100" is no evidence of grouped thousands.
_SPACED_DECIMALS = re.compile(r"[^\s,]+,[^\s,]+(?: +[^\s,]+,[^\s,]+)+")
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t]+)')


@dataclass(frozen=True)
class Grid:
    """`lines[i]` is line i + 1 of the file. `ended` says that the last line has its line end."""

    path: Path
    lines: list[str]
    separator: str
    ended: bool = True
    row_word: str = "line"

    def split(self, line: str) -> list[str]:
        if self.separator == " ":
            return [quoted or bare for quoted, bare in _SPACED_CELL.findall(_LOOSE.sub(r"\1\2", line))]
        if '"' in line and self.separator != CELL_BREAK:
            try:
                reader = csv.reader(
                    [line.rstrip(" ")], delimiter=self.separator, skipinitialspace=True, strict=True
                )
                return [cell.strip() for cell in next(reader)]
            except csv.Error:  # a stray quote is text, and must not swallow the cells after it
                return [re.sub(r'^"(.*)"$', r"\1", cell.strip()) for cell in line.split(self.separator)]
        return [cell.strip() for cell in line.split(self.separator)]

    def row(self, index: int) -> list[str]:
        cells = self.split(self.lines[index])
        check_size(self.path, 1, len(cells))
        return cells

    @cached_property
    def filled(self) -> list[int]:
        """Indices of the lines that hold more than separators, or a rule such as ------."""
        blank = self.separator + ' \t"\u00a0\f'
        rule = blank + "-=_|+`"
        return [
            index
            for index, line in enumerate(self.lines)
            if line.strip(rule) or (line.strip(blank) and not re.search("---|===|___|```", line))
        ]

    @cached_property
    def sample(self) -> list[int]:
        """A few filled lines from each end, and more from all through the file."""
        filled = self.filled
        return sorted({*filled[:8], *filled[:: len(filled) // 24 + 1], *filled[-16:]})

    def text(self, index: int) -> str:
        return shown(self.lines[index].replace(CELL_BREAK, " "))

    def fault(self, index: int, message: str) -> InputError:
        return InputError(message, self.path, f"{self.row_word} {index + 1}")


def is_reading(cell: str) -> bool:
    """A value, or a number with its unit beside it."""
    return is_value(cell) or bool((parts := split_unit(plain(cell))) and is_unit(parts[1]))


def _numeric_share(grid: Grid, lines: list[str]) -> float:
    score = 0.0
    for line in lines:
        cells = [cell for cell in grid.split(line)[:50] if cell]
        values = sum(map(is_reading, cells))
        if grid.separator == "," and _SPACED_DECIMALS.fullmatch(plain(line).strip()):
            values = sum(is_reading(cell) for cell in cells if " " not in cell)
        if len(cells) > 1 and values:
            score += (values + sum(map(is_gap, cells))) / len(cells)
    return score * (0.75 if grid.separator == " " else 1)  # spaces also stand inside cells


def _agreement(grid: Grid, lines: list[str]) -> float:
    widths = Counter(len(grid.split(line)) for line in lines)
    return max((count * min(width - 1, 3) for width, count in widths.items()), default=0)


def _join_quoted(lines: list[str]) -> None:
    """Put a quoted cell that holds line breaks on its first line, leaving the others empty."""
    opens = re.compile(r'(?:^|[,;\t])"[^",;\t](?:[^"]|"")*$')
    starts_row = re.compile(rf"{NUMBER}[,;\t]")
    for first, line in enumerate(lines):
        if line.count('"') % 2 and opens.search(line[-2000:]):
            quotes = 1
            for last in range(first + 1, min(first + 50, len(lines))):
                if starts_row.match(lines[last][:80]):
                    break
                quotes += lines[last].count('"')
                if quotes % 2 == 0:
                    if re.search(r'"($|[,;\t])', lines[last]):
                        lines[first : last + 1] = [" ".join(lines[first : last + 1])] + [""] * (last - first)
                    break


def check_line_lengths(lines: list[str], path: Path) -> None:
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise InputError(
            f"a line is over the limit of {_LONGEST_LINE:,} characters. Save the table with a line for each "
            f"row, and no more than {MAX_COLUMNS:,} columns.",
            path,
        )


def text_grid(text: str, path: Path, layout: Layout, numeric: bool = True) -> Grid:
    """The separator is the one that yields most numbers or, if not `numeric`, the most even rows."""
    check_size(path, text.count("\n"), 1)
    lines = text.split("\n")
    check_line_lengths(lines, path)
    separator = layout.separator and _NAMED.get(layout.separator.lower(), layout.separator)
    if separator is not None and (len(separator) != 1 or separator.isalnum() or separator in '"\n\r.+-'):
        raise InputError('separator must be one character, such as "," or ";", or "tab" or "space".', path)
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;\t]*', lines[0], re.IGNORECASE):  # Excel's hint
        separator, lines[0] = separator or declared[1], ""
    if '"' in text:
        _join_quoted(lines)
    if separator is None:
        picked = lines[:8] + lines[8 : -16 : len(lines) // 16 + 1] + lines[8:][-16:]
        picked = [line for line in picked if line.strip(",; \t")] or [line for line in lines if line][:40]
        present = "".join(picked).replace("\t", "\t ")
        choices = [mark for mark in _SEPARATORS if mark in present and (numeric or mark != " ")] or [","]
        grids = [Grid(path, [], mark) for mark in choices]
        if numeric and len(grids) > 1:
            scores = [round(_numeric_share(grid, picked), 6) for grid in grids]
            grids = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)][:1]
        separator = max(grids, key=lambda grid: _agreement(grid, picked)).separator
    return Grid(path, lines, separator, ended=not lines[-1].strip())
