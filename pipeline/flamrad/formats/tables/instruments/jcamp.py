"""JCAMP-DX spectra (McDonald and Wilks, Applied Spectroscopy 42, 151, 1988).

Decoded here because the jcamp library misreads repeat counts after plain values, and only prints
a message when the format's own checks fail.
"""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.column_names import is_unit, key, split_header
from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.instruments.spectrum_table import spectrum_table
from flamrad.formats.tables.table import Label, Layout, Table, check_size, choose_sheet, shown
from flamrad.numerics.arrays import Array
from flamrad.units.spelling import is_arbitrary

# In packed data, a letter stands for the sign and first digit of a value, a difference or a repeat count.
_VALUE, _DIFFERENCE = (
    {letter: str(digit) for digit, letter in enumerate(letters, -9)}
    for letters in ("ihgfedcba@ABCDEFGHI", "rqponmlkj%JKLMNOPQR")
)
_REPEAT = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", 1)}
# An exponent has a sign, which sets it apart from the packed digits E and e.
_TOKEN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[Ee][-+]\d+)?|[@%A-Za-s]\d*\.?\d*|[^\s,;]", re.ASCII)
_X: dict[str, Label] = {
    "1cm": ("wavenumber", "cm-1"),
    "cm1": ("wavenumber", "cm-1"),
    "micrometers": ("wavelength", "um"),
    "nanometers": ("wavelength", "nm"),
    "seconds": ("time", "s"),
    "minutes": ("time", "min"),
}
# Labels that describe the file, the sample or the packing of the numbers, and not the instrument's state.
_DESCRIPTIVE = re.compile(
    "title|jcampdx|origin|owner|(long)?date|time|sampledescription|names|cas.*|molform|state|sourcereference"
    "|comments?|block.*|[xy](units|label|factor)|(first|last|min|max|delta)[xy]|npoints|xydata|xypoints|end|"
)


@dataclass
class _Block:
    path: Path
    labels: dict[str, str] = field(default_factory=dict)
    form: str = ""
    lines: list[tuple[int, str]] = field(default_factory=list)
    ended: bool = False

    def number(self, label: str, default: float = math.nan) -> float:
        try:
            value = float(self.labels[label].replace(",", ".")) if label in self.labels else default
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                f"##{label.upper()} is missing or not a number. Export the file again.", self.path
            )
        return value

    def damaged(self, line: int, what: str) -> InputError:
        return InputError(f"{what}: the file is damaged. Copy or export it again.", self.path, f"line {line}")


def _blocks(text: str, path: Path) -> list[_Block]:
    check_size(path, text.count("\n"), 1)
    blocks = [_Block(path)]
    in_data = False
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("$$")[0].strip()
        if line.startswith("##"):
            label, _, value = line[2:].partition("=")
            label = "$" * label.startswith("$") + key(label)
            if label == "title":
                blocks.append(_Block(path))
            blocks[-1].labels[label] = value.strip()
            blocks[-1].ended |= label == "end"
            if in_data := label in ("xydata", "xypoints"):
                blocks[-1].form = "".join(value.split()).upper()
        elif line and in_data:
            blocks[-1].lines.append((number, line))
    return [block for block in blocks if block.lines]


def _unpack(block: _Block, number: int, line: str, most: int) -> tuple[list[float], bool]:
    """The line's numbers, and whether the last was given as a difference."""
    values: list[float] = []
    step: float | None = None
    for token in _TOKEN.findall(line):
        lead, rest = token[0], token[1:]
        try:
            if lead in _DIFFERENCE:
                step = float(_DIFFERENCE[lead] + rest)
                values.append(values[-1] + step)
            elif lead in _REPEAT:
                count = min(int(_REPEAT[lead] + rest), most - len(values) + 4)
                last = values[-1]
                values += [last + (step or 0) * i for i in range(1, count)]
            else:
                step = None
                values.append(math.nan if lead == "?" else float(_VALUE.get(lead, lead) + rest))
        except (ValueError, IndexError):
            raise block.damaged(number, f"cannot read {shown(token)}") from None
    return values, step is not None


def _ordinates(block: _Block, count: int, first: float, last: float) -> list[float]:
    """The values of (X++(Y..Y)) data, held to the checks on x and y that each line carries."""
    factor, spacing = block.number("xfactor", 1), (last - first) / max(count - 1, 1)
    y: list[float] = []
    repeats_last = False
    for number, line in block.lines:
        values, ends_in_difference = _unpack(block, number, line, count - len(y))
        if len(values) < 2:
            raise block.damaged(number, "the line holds no readings")
        if repeats_last:
            previous = y.pop()
            if number == block.lines[-1][0] and values[1:] == [0] and len(y) == count - 1:
                values[1] = previous  # some programs close with a zero in place of the check
            if not math.isclose(previous, values[1], rel_tol=1e-9, abs_tol=1e-9):
                raise block.damaged(number, "the check value differs from the end of the line above")
        if abs(values[0] * factor - first - spacing * len(y)) > 1.5 * abs(spacing) + abs(factor):
            raise block.damaged(number, "the line does not start where the one above ends")
        y += values[1:]
        repeats_last = ends_in_difference
        if len(y) > count:
            raise block.damaged(number, f"there are more than the {count} points announced")
    return y


def _points(block: _Block, count: int) -> tuple[Array, Array]:
    with np.errstate(all="ignore"):
        if block.form == "(X++(Y..Y))":
            first, last = block.number("firstx"), block.number("lastx")
            x, y = np.linspace(first, last, count), np.array(_ordinates(block, count, first, last))
        elif block.form in ("(XY..XY)", "(XY)"):
            pairs: list[float] = []
            for number, line in block.lines:
                pairs += _unpack(block, number, re.sub(r"(?<=\d)[Ee](?=\d)", "E+", line), 0)[0]
            if len(pairs) != 2 * count:
                raise block.damaged(block.lines[-1][0], f"there are not the {count} pairs announced")
            x, y = np.array(pairs[0::2]) * block.number("xfactor", 1), np.array(pairs[1::2])
        else:
            raise InputError(
                f"JCAMP-DX data in the form {shown(block.form)} is not read. Export it as CSV.", block.path
            )
        y = y * block.number("yfactor", 1)
    if len(y) != count:
        raise InputError(f"the file announces {count} points but holds {len(y)}. Copy it again.", block.path)
    return x, y


def _points_with_either_mark(block: _Block, count: int) -> tuple[Array, Array]:
    """By the standard a comma parts two numbers. The count of points shows if it is a decimal mark."""
    try:
        return _points(block, count)
    except InputError:
        if not any("." in line for _, line in block.lines):
            lines = [(number, re.sub(r"(\d+),(\d+)", r"\1.\2", line)) for number, line in block.lines]
            with suppress(InputError):
                return _points(replace(block, lines=lines), count)
        raise


def _exposure(block: _Block) -> Exposure | None:
    """Ocean's programs state it, with no unit. In an FTIR's file the same label is a duration."""
    if "ocean" in block.labels.get("origin", "").casefold() or "VIS" in block.labels.get("datatype", ""):
        with suppress(InputError):
            time = block.number("acquisitiontime")
            return (
                Exposure(time, "", averages=int(block.number("averages", 1))) if is_duration(time) else None
            )
    return None


def _y_label(units: str) -> Label:
    name = key(units)
    if name.startswith("transmi") or name == "t":
        return "transmittance", "%" if "%" in units else None
    if name in ("absorbance", "reflectance", "kubelkamunk"):
        return name, None
    return "signal", units if is_unit(units) and not is_arbitrary(units) else split_header(units)[1]


def read_jcamp(text: str, path: Path, layout: Layout) -> Table:
    blocks = _blocks(text, path)
    if not blocks:
        raise InputError(
            "this JCAMP-DX file has no ##XYDATA or ##XYPOINTS. Export the spectrum as CSV.", path
        )
    block = blocks[choose_sheet([b.labels.get("title", "") for b in blocks], layout.sheet, "block", path)]
    if not block.ended:
        raise InputError("this JCAMP-DX file is cut short: ##END is missing. Copy it again.", path)
    count = max(int(block.number("npoints")), 0)
    check_size(path, count, 2)
    x, y = _points_with_either_mark(block, count)
    x_label = _X.get(key(block.labels.get("xunits", "")), ("x", None))
    table = spectrum_table(path, layout, x_label, x, _y_label(block.labels.get("yunits", "")), y)
    exposure = _exposure(block)
    timing = ("acquisitiontime", "averages") if exposure else ()
    settings = tuple(
        (label, value)
        for label, value in block.labels.items()
        if not (_DESCRIPTIVE.fullmatch(label) or label in timing)
    )
    return replace(table, exposure=exposure, settings=settings)
