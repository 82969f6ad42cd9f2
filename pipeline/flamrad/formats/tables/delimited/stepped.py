"""One column of values, under a header that gives the start and the step of their axis."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import NUMBER, is_gap, is_value, plain, respell
from flamrad.formats.tables.column_names import is_unit, split_header, unbracket
from flamrad.formats.tables.delimited.implied import stated_units
from flamrad.formats.tables.remedies import likely_unit
from flamrad.formats.tables.table import Column, Label, Layout, Table, check_size
from flamrad.numerics.arrays import Array
from flamrad.units import kinds
from flamrad.units.kinds import measures, si_factors
from flamrad.units.spectral import spectral_unit

_WORDS = {
    "start": r"start(?:ing)?|first|from|begin(?:ning)?|initial|x0",
    "end": r"end(?:ing)?|last|to|stop|final",
    "step": r"step|interval|incr(?:ement)?|delta|spacing|dx",
}
_AXIS = r"x|wave(?:length|number)?|wl|lambda|λ"
_PART = "|".join(f"(?P<{part}>{words})" for part, words in _WORDS.items())
_LABELLED = re.compile(
    rf"(?i)(?<![a-z])(?:{_AXIS})?(?:{_PART})s?(?:[ _]?(?:{_AXIS}|size|width|value|point))*"
    r"(?: of)? *(?:[(\[](?P<before>[^)\]]{1,9})[)\]])?[\"\s:=;,\x1f]*"
    r"(?P<number>[-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)(?![-/:.]?\d) *(?P<after>[^\s,;\"\x1f]{0,9})"
)
_AXES = {"wavenumber": kinds.WAVENUMBER, "time": kinds.TIME, "position": kinds.LENGTH}
_MOST_LINES = 200  # of the header
_FEWEST = 4  # values
_PADDING = ' \t",;\x1f'


@dataclass(frozen=True)
class _Steps:
    start: float
    step: float
    unit: str | None


def _number(text: str) -> float:
    return float(respell(text, ".") or respell(text, ",") or "nan")


def _holds(start: float, end: float, step: float, count: int) -> bool:
    """Steps are rounded when they are written, but not by half of one over the whole range."""
    return step != 0 and abs(abs((end - start) / step) + 1 - count) < 0.5


def _labelled(header: Sequence[str], count: int, path: Path) -> _Steps | None:
    found: dict[str, float] = {}
    units: set[str] = set()
    for match in (match for line in header for match in _LABELLED.finditer(plain(line[:400]))):
        found.setdefault(
            next(part for part in _WORDS if match[part]), float(match["number"].replace(",", "."))
        )
        units |= set(filter(is_unit, (unbracket(text or "") for text in match.group("before", "after"))))
    if len(units) > 1 or "start" not in found or found.keys() == {"start"}:
        return None
    start, unit = found["start"], next(iter(units), None)
    if "end" not in found:
        return _Steps(start, found["step"], unit) if found["step"] else None
    end = found["end"]
    if "step" in found and not _holds(start, end, found["step"], count):
        raise InputError(
            f"its header runs from {start:g} to {end:g} in steps of {found['step']:g}, which does not "
            f"fit the {count} values that follow. Check that the file was saved whole.",
            path,
        )
    # With no step to check the count by, a file that is cut short would be stretched unseen.
    counted = "step" in found or any(re.search(rf"(?<![\d.]){count}(?![\d.])", line) for line in header)
    return _Steps(start, (end - start) / (count - 1), unit) if counted else None


def _unlabelled(header: Sequence[str], count: int) -> _Steps | None:
    """Three numbers in a row that are a start, an end and a step, as the count of values proves."""
    text = plain(" ".join(line[:400] for line in header))
    cells = re.split(r'[\s";\x1f]+' if ";" in text else r'[\s",\x1f]+', text)
    numbers = [_number(cell) for cell in cells]
    for start, *others in zip(numbers, numbers[1:], numbers[2:], strict=False):
        for end, step in (others, others[::-1]):
            if start > 0 and count >= _FEWEST and _holds(start, end, step, count):
                return _Steps(start, (end - start) / (count - 1), None)
    return None


def _axis_label(x: Array, unit: str | None, units: list[str]) -> Label:
    """The unit of a certificate's values shows that its axis is spectral, and their size in which unit."""
    unit = unit or next(
        (own for own in units if measures(own, kinds.LENGTH) or measures(own, kinds.WAVENUMBER)), None
    )
    if unit is None:
        per_wavelength = any((light := spectral_unit(own)) and light.power > -2 for own in units)
        unit = likely_unit(kinds.WAVELENGTH, x) if per_wavelength else None
    name = next((name for name, kind in _AXES.items() if measures(unit or "", kind)), "x")
    optical = name == "position" and si_factors(unit or "", kinds.LENGTH)[0] < 1e-4
    return "wavelength" if optical else name, unit


def _is_lone(line: str, commas: bool) -> bool:
    """Whether the line holds one number. Where a comma may be a separator, 350,12 is two."""
    cell = line.strip(_PADDING)
    if ("," in cell and not (commas or "e" in cell.lower())) or " " in cell.lstrip("+- "):
        return False
    return is_value(cell) and re.fullmatch(NUMBER, plain(cell)) is not None


def stepped_table(text: str, path: Path, layout: Layout, row_word: str) -> tuple[Table, range] | None:
    """The table and the indices of its lines. The axis comes second, so that the values stay column 1."""
    commas = layout.decimal == "," or re.search(r"(?m)[;:=] *\d+,\d+ *\w{0,9}$", text[:5000]) is not None
    if sum(_is_lone(line, commas) for line in text[-2000:].split("\n")[1:]) < _FEWEST:
        return None
    check_size(path, text.count("\n"), 2)
    lines = text.split("\n")
    stop = max(index for index, line in enumerate(lines) if _is_lone(line, commas)) + 1
    first = stop
    while first and (_is_lone(line := lines[first - 1], commas) or (line.strip() and is_gap(line.strip()))):
        first -= 1
    header = lines[:first]
    rows = sum(bool(re.match(r"\W*\d", line)) and not _is_lone(line, commas) for line in header[:_MOST_LINES])
    if first > _MOST_LINES or stop - first < _FEWEST or rows >= _FEWEST:  # a list below the true table
        return None
    steps = _labelled(header, stop - first, path) or _unlabelled(header, stop - first)
    whole = all(_number(line.strip(_PADDING)) % 1 == 0 for line in lines[first : first + 2])
    if steps is None and whole and (steps := _unlabelled(lines[first : first + 3], stop - first - 3)):
        first += 3  # the start, the end and the step have a line each
    if steps is None or not abs(steps.start) + abs(steps.step) < kinds.NUMBER.largest:
        return None
    count = str(stop - first)  # which the header may give on a line of its own
    if any(_is_lone(line, commas) and line.strip(_PADDING) != count for line in header):
        raise InputError(
            "this breaks the column of values, so those below it have no sure place on the axis. Remove it, "
            "or put NaN for a missing value.",
            path,
            f"{row_word} {first}",
        )
    x = steps.start + steps.step * np.arange(stop - first)
    name, unit = _axis_label(x, steps.unit, [unit for _, unit in stated_units(header)])
    title = "".join(header[-1:]).strip(_PADDING + "#")
    title = "" if re.search(r"[:=;,\t\x1f]", title) or _LABELLED.search(title) or is_value(title) else title
    values = Column(
        title or "1", *split_header(title), "\n".join(line.strip(_PADDING) for line in lines[first:stop])
    )
    if name in ("wavelength", "wavenumber"):
        values = replace(values, name="signal")
    remark = f"its {name} was taken from its header: {x[0]:g} to {x[-1]:g} {unit or ''}".rstrip() + "."
    columns = (values, Column(name, name, unit, x))
    table = Table(path, columns, np.arange(first, stop) + 1, layout, row_word=row_word, remarks=(remark,))
    return table, range(first, stop)
