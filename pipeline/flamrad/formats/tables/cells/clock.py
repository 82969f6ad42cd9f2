"""Clock times, with or without dates, as seconds from the start."""

import re
from collections.abc import Callable, Sequence
from datetime import date

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.cells.notation import CLOCK, LONGEST, is_gap
from flamrad.formats.tables.table import shown
from flamrad.numerics.arrays import Array

_DAY = 86400.0
_HOUR = 3600.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

Fault = Callable[[int, str], InputError]


def _day_number(text: str, order: str) -> float:
    """The date's ordinal, or NaN if it is no date in this order."""
    parts = re.findall(r"\d+|[a-z]+", text.lower())
    if len(parts[0]) == 4 and parts[0].isdigit():
        order = "ymd"
    elif not text[0].isdigit():
        order = "mdy"
    elif not parts[1].isdigit():
        order = "dmy"
    year, month, day = (parts[order.index(letter)] for letter in "ymd")
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + (2000 if len(year) <= 2 else 0), number, int(day)).toordinal()
    except ValueError:
        return np.nan


def _with_dates(seconds: Array, dates: list[str], order: str | None, fault: Fault) -> Array:
    distinct = list(dict.fromkeys(dates))
    if len(distinct) == 1:
        return seconds
    if "" in distinct:
        raise fault(dates.index(""), "this time has no date, but others have. Give it its date.")
    readings: list[Array] = []
    for candidate in [order] if order else ["dmy", "mdy", "ymd"]:
        days = {text: _day_number(text, candidate) for text in distinct}
        reading = seconds + _DAY * (np.array([days[text] for text in dates]) - days[dates[0]])
        if np.isfinite(reading).all() and not any(np.array_equal(reading, known) for known in readings):
            readings.append(reading)
    if len(readings) > 1:  # a log that runs past midnight does not pause there for a month
        readings = [reading for reading in readings if np.abs(np.diff(reading)).max() < _DAY]
    if len(readings) != 1:
        raise fault(
            dates.index(distinct[1]),
            f"cannot tell the day from the month in dates such as {shown(distinct[1])}. Check the dates, "
            'and set date_order to "dmy", "mdy" or "ymd" in the file\'s entry.',
        )
    return readings[0]


def _in_minutes(cell: str, unit: str | None, row: int, fault: Fault) -> bool:
    """Whether a bare 12:30 is minutes and seconds."""
    form = (unit or "").strip().lower()
    if re.fullmatch(r"m+:s+|s|sec|seconds?", form):
        return True
    if re.fullmatch(r"h+:m+|h|hr|hours?", form):
        return False
    raise fault(
        row,
        f"{shown(cell)} could be minutes and seconds or hours and minutes. Add "
        'units = { time = "mm:ss" } or units = { time = "hh:mm" } to the file\'s entry.',
    )


def _seconds(match: re.Match[str], in_minutes: bool) -> float:
    _, first, second, third, fraction, half, zone = match.groups()
    # BenchLink writes milliseconds after a third colon.
    colon = fraction and match.string[match.start("fraction") - 1] == ":"
    part = 0.0 if not fraction else int(fraction) / 10 ** max(len(fraction), 3 if colon else 0)
    if third is None and (in_minutes or fraction):
        return 60 * int(first) + int(second) + part
    hours = int(first) % 12 + 12 * (half in "Pp") if half else int(first)
    offset = int(zone[:3]) * 60 + int(zone[0] + zone[-2:]) if zone and zone[0] in "+-" else 0
    return _HOUR * hours + 60 * (int(second) - offset) + int(third or 0) + part


def elapsed_seconds(
    cells: Sequence[str], unit: str | None, date_order: str | None, fault: Fault
) -> tuple[Array, int | None]:
    """Seconds since the earliest time, NaN for gaps; and the row, if any, where the clock skips an hour."""
    rows, times, dates = [], [], []
    known: dict[str, str] = {}  # one string for each date, not one for each row
    in_minutes: bool | None = None
    for row, cell in enumerate(cells):
        match = CLOCK.fullmatch(cell) if len(cell) <= LONGEST else None
        if match is None:
            if is_gap(cell):
                continue
            raise fault(row, f"{shown(cell)} is not a clock time like the others. Correct or empty the cell.")
        day = match["date"] or ""
        short = match["third"] is None and not (day or match["half"])
        if short and in_minutes is None:
            fractions = any(re.search(r":\d\d?[.,]\d", other) for other in cells)
            in_minutes = fractions or _in_minutes(cell, unit, row, fault)
        rows.append(row)
        times.append(_seconds(match, short and bool(in_minutes)))
        dates.append(known.setdefault(day, day))

    seconds = np.array(times)
    if any(known):
        seconds = _with_dates(seconds, dates, date_order, lambda at, message: fault(rows[at], message))
    else:
        period = _HOUR if in_minutes else _DAY
        if seconds.max(initial=0) < period:  # the clock may have passed midnight, or the hour
            turns = np.diff(seconds, prepend=seconds[:1]) / period
            seconds = seconds - period * np.cumsum(np.sign(turns) * (np.abs(turns) > 0.75))
    steps = np.diff(seconds)
    if (steps < 0).any() and (steps > 0).any():
        rising = np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0)
        row = rows[int(np.argmax(steps < 0 if rising else steps > 0)) + 1]
        raise fault(
            row,
            f"the clock turns back at {shown(cells[row])}. If it was reset, left summer time or lacks "
            "AM and PM, correct the times or use a column of elapsed time.",
        )
    skips = np.flatnonzero(np.abs(steps) >= _HOUR)
    skipped = rows[skips[0] + 1] if len(skips) and np.median(np.abs(steps)) < _HOUR / 6 else None
    values = np.full(len(cells), np.nan)
    values[rows] = np.round(seconds - seconds.min(initial=np.inf), 9)
    return values, skipped
