"""Column names, and the units written in or under them."""

import math
import re
import unicodedata
from dataclasses import replace
from functools import lru_cache

from flamrad.errors import InputError
from flamrad.units import kinds
from flamrad.units.kinds import Kind, measures, si_factors
from flamrad.units.spectral import spectral_unit
from flamrad.units.spelling import decibels, parse_unit, power_of_ten

_KINDS = tuple(kind for kind in vars(kinds).values() if isinstance(kind, Kind))
_BRACKETS = str.maketrans("（）［］【】Μ", "()[][]µ")  # and the capital mu of a header in upper case
_CLOCK_FORMAT = re.compile(r"(h+:m+|m+:s+)(:s+)?([.,][0sf]+)?", re.IGNORECASE)
# pint knows these as units (a year, a day, a printer's point), but in a header they are names.
_NAMES = re.compile(
    r"(?i)[adur]|points?|pixels?|cycle|link|pi|a[tsm]|ph|str|rel(ative)?|norm(ali[sz]ed)?|electrons|particles?"
)


def key(name: str) -> str:
    """A name without letter case, spaces or punctuation: "X_CO₂" and "x co2" are one."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", name).casefold()))


def _kind(unit: str) -> Kind | None:
    return next((kind for kind in _KINDS if measures(unit, kind)), None)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Whether this is a unit that a laboratory would write, and not a word that pint happens to parse."""
    if not text or len(text) > 80 or _NAMES.fullmatch(text):
        return False
    if decibels(text):
        return True
    try:
        parse_unit(power_of_ten(text)[1])
    except InputError:
        return False
    kind = _kind(text)
    if kind is None:
        return spectral_unit(text) is not None
    return "/" in text or 1e-13 < si_factors(text, kind)[0] < 1e13  # "rms" is not rontometres


def same_unit(first: str, second: str) -> bool:
    if first == second:
        return True
    if decibels(first) or decibels(second):
        return decibels(first) == decibels(second)
    if (light := spectral_unit(first)) and (other := spectral_unit(second)):
        return math.isclose(light.scale, other.scale) and replace(light, scale=other.scale) == other
    kind = _kind(first)
    if kind is None or not measures(second, kind):
        return False
    return all(map(math.isclose, si_factors(first, kind), si_factors(second, kind)))


def _last_bracket(text: str) -> int | None:
    """Where the bracket opens that the last character closes."""
    depth = 0
    for at in reversed(range(len(text))):
        depth += (text[at] in ")]}") - (text[at] in "([{")
        if depth <= 0:
            return at if at < len(text) - 1 else None
    return None


def unbracket(cell: str) -> str:
    text = cell.translate(_BRACKETS).strip()
    return text[1:-1].strip() if _last_bracket(text) == 0 else text


def is_units_row(cells: list[str]) -> bool:
    """Most of the cells are units, or bracketed like units. One odd spelling does not hide the row."""
    filled = [cell for cell in cells if cell]
    units = [c for c in filled if unbracket(c) != c or is_unit(c) or _CLOCK_FORMAT.fullmatch(c)]
    return 2 * len(units) >= len(filled) and any(cell != "1" for cell in units)


def _suffix(text: str) -> tuple[str, str] | None:
    for mark in re.finditer(r"\s+in\s+|\s*[_/,]\s*|\s+|(?=[°℃℉%])", text):
        name, unit = text[: mark.start()], text[mark.end() :]
        # In "H=7 mm" and "T at 7 mm" the unit belongs to the label, not to the column.
        if not name or "=" in name or re.search(r"(^|\s)[\d.]+$", name) or unit in ("1", "-"):
            continue
        if _NAMES.fullmatch(re.split(r"\s*[(\[]", unit)[0]):  # "emittance_particles (%)"
            continue
        for spelling in (unit, re.sub(r"_(per_)?", "/", unit)):
            if is_unit(spelling):
                return name, spelling
    return None


@lru_cache(maxsize=4096)
def split_header(header: str) -> tuple[str, str | None]:
    """The name and unit of "T (K)", "T [K]", "T/K", "T in K", "TC_K" or "%T"."""
    text = " ".join(header.translate(_BRACKETS).split())
    if len(text) > 120:
        return text, None
    if text.startswith("%") and text[1:].strip():
        return text[1:].strip(), "%"
    opening = _last_bracket(text)
    suffix = _suffix(text)
    if opening is None or (suffix and len(suffix[0]) < len(text[:opening].rstrip(" /_,"))):
        return suffix or (text, None)
    return text[:opening].rstrip(" /_,") or text, text[opening + 1 : -1].strip() or None


def split_spaced_header(line: str, width: int) -> list[str]:
    """The names above `width` columns set apart by spaces, where a name may hold spaces itself."""
    line = re.sub(r"^\s*(#+|//|[%!;] )", "", line).strip()
    wide = re.split(r"\s{2,}|\t", line)
    if len(line) > 100 * width:
        return wide
    words = re.findall(r'"[^"]*"|(?:\([^()]*\)|\[[^\[\]]*\]|\S)+', line)
    bracketed: list[str] = []
    bare: list[str] = []
    for word in words:
        follows = word[0] in "([/" or bool(bracketed and bracketed[-1].endswith(" /"))
        for names, attach in ((bracketed, follows), (bare, follows or is_unit(word))):
            names.append(f"{names.pop()} {word}" if attach and names else word)
    if all(word[0] in "([" for word in words):  # a row of units
        bracketed = words
    fitting = next((names for names in (wide, bracketed, bare) if len(names) == width), None)
    return [name.strip('"') for name in fitting or (wide if len(wide) > 1 else bracketed)]
