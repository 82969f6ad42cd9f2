"""What a cell's text is: a number in one of its many spellings, a clock time, a gap or a word."""

import re
from collections.abc import Iterable

_PLAIN = str.maketrans(
    {chr(0xFF01 + i): chr(0x21 + i) for i in range(94)}  # full-width forms
    | dict.fromkeys("−–—‐‑‒", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " ")
    | {"’": "'", "\u200b": "", "\u200e": ""}
)
_EXPONENT = r"(?:[eEdD][-+]?\d+)?"
NUMBER = rf"[-+]? *(?:\d+(?:[.,' ]\d{{3}}(?!\d))*(?:[.,]\d+|\.)?|[.,]\d+){_EXPONENT}"
DATE = (
    r"(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}"
    r"|\d{1,2}[-. ]+[A-Za-z]{3,9}[-. ]+\d{2,4}|[A-Za-z]{3,9}\.? \d{1,2},? \d{4})"
)
CLOCK = re.compile(
    rf"(?:(?P<date>{DATE})(?:T|[,_]? *))?(?<!\d)"
    r"(?P<first>\d{1,4}):(?P<second>[0-5]?\d)(?::(?P<third>[0-5]?\d|60))?(?:[.,:](?P<fraction>\d+))?"
    r" *(?:(?P<half>[AaPp])\.?[Mm]\.?)? *(?P<zone>Z|UTC|[-+]\d\d:?\d\d)?"
)
_VALUE = re.compile(rf"{NUMBER}|{DATE}|{CLOCK.pattern}|[-+]?\d*\.\d+[-+]\d{{3}}")
_GAP = re.compile(
    r"[-+]?(?:nan(?:\(ind\))?|inf(?:inity)?|∞|1\.#[a-z]+\d*|over(?:load|flow|range| range)?|under(?:range)?"
    r"|ovld|ovf|o\.?l\.?)|n\.?/?[ad]\.?|null|none|missing|burnout|open|err(?:or)?|[-+*#?]+|\."
    r"|#[a-zä/0]{2,8}[!?]|#n/?[avd]",
    re.IGNORECASE,
)
# An exponent is no unit, although e- is that of electrons.
_WITH_UNIT = re.compile(rf"({NUMBER}) *(?![eEdD][-+]?\d)([^\d\s.,+-].*)")
_READINGS = {
    mark: re.compile(
        rf"([-+]?) *(\d*|[1-9]\d{{0,2}}(?:[{group}' ]\d{{3}})+)(?:[{mark}](\d*))?"
        r"(?:[eEdD]([-+]?\d+)|(?<=\d)([-+]\d{3}))?"  # Fortran drops the E before three digits
    )
    for mark, group in (".,", ",.")
}
LONGEST = 64  # no number or time stamp is longer; this also bounds the patterns' work


def plain(text: str) -> str:
    """Typographic signs, spaces and digits in ASCII. NFKC would also turn 10² into 102."""
    return text if text.isascii() else text.translate(_PLAIN)


def is_value(cell: str) -> bool:
    """A number, a date or a clock time."""
    return len(cell) <= LONGEST and _VALUE.fullmatch(plain(cell)) is not None


def is_gap(cell: str) -> bool:
    return not cell or (len(cell) <= LONGEST and _GAP.fullmatch(plain(cell)) is not None)


def split_unit(cell: str) -> tuple[str, str] | None:
    """The parts of "12.5 mV". The caller judges whether the second is a unit."""
    match = _WITH_UNIT.fullmatch(cell) if len(cell) <= LONGEST and not is_value(cell) else None
    return (match[1], match[2]) if match else None


def respell(cell: str, mark: str) -> str | None:
    """The number as Python writes it, if it is one with this decimal mark."""
    match = _READINGS[mark].fullmatch(cell) if len(cell) <= LONGEST else None
    if match is None or not (match[2] or match[3]) or (match[5] and not match[3]):
        return None
    sign, whole, fraction, exponent, bare_exponent = match.groups()
    text = sign + re.sub(r"\D", "", whole) + ("" if fraction is None else f".{fraction}")
    return f"{text}e{exponent or bare_exponent}" if exponent or bare_exponent else text


def certain_marks(cell: str) -> Iterable[str]:
    """The decimal mark of a number that can be read in one way only: not of 12, nor of 1,234."""
    marks = [mark for mark in ".," if respell(cell, mark)]
    return marks if len(marks) == 1 else ()
