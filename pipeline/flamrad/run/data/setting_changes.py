"""The settings in which the headers of two files differ.

Any difference may scale the signal, unless it is known to be harmless: a time stamp, a reading that drifts a
little, or a label made only of words for the file, the flame or the bookkeeping of frames.
"""

import math
import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby, islice

from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.header_settings import is_exposure
from flamrad.formats.tables.table import Settings, shown
from flamrad.run.data.columns import Sheet

_WHEN = "date datum fecha timestamp datetime start started end stop elapsed cycle created saved modified"
_FILE = (
    "file filename path folder directory title comment comments description note notes remark remarks memo "
    "user username operator author owner benutzer utilisateur usuario project experiment version name id "
    "checksum simulated"
)
_SOURCE = (
    "sample source flame fuel burner particles loading blackbody furnace lamp target run test measurement "
    "position equivalence phi hab flow feed room ambient humidity battery"
)
_FRAMES = (
    "scan scans spectrum spectra frame frames record index repeat series kinetic kinetics acquisition "
    "trigger average averages averaged averaging boxcar smoothing points pixels display min max minimum "
    "maximum peak"
)
_SUBJECTS = frozenset(f"{_WHEN} {_FILE} {_SOURCE} {_FRAMES}".split())
# These say nothing by themselves: "Mode" may be a gain's, where "Trigger mode" is harmless.
_FILLERS = (
    "a of in to and the at from by with for above no nr num number count total first last data value type "
    "mode time stamp software sif accumulate temperature temp pressure height ratio air gas x y z wavelength "
    "processed relative"
)
_KNOWN = _SUBJECTS | frozenset(_FILLERS.split())
_READINGS = frozenset(("dark", "reference", "d", "r", "row"))  # columns that are constant when not in use
_STANDARDS = frozenset(("blackbody", "lamp"))  # in one of two values, such a word names the source
_STAMP = re.compile(r"\d:\d\d:\d\d|\d{4}([-/.])\d\d?\1\d|\d([-/.])\d\d?\2\d{4}")
_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)")
_OFF = ("", "0", "off", "no", "none", "false", "disabled", "open", "na")  # as good as not stated

TEMPERATURE_DRIFT = 5.0  # K; a detector drifts this far in a day, and a changed set point moves it further
LAST_DIGITS = 1e-3  # a setting that is read back from the instrument wavers by this share
MOST_NAMED = 3
MOST_BY_HAND = 3  # lines in a header that no program wrote
# A column holds a setting if it changes so seldom, over so many rows. Tables wider than this hold frames.
MOST_SWITCHES, FEWEST_ROWS, MOST_COLUMNS = 2, 6, 50


@dataclass(frozen=True)
class SettingChange:
    label: str
    own: str
    other: str  # either is empty where the file does not state the setting

    def __str__(self) -> str:
        own, other = (shown(value)[1:-1] or "not stated" for value in (self.own, self.other))
        return f"{shown(self.label)} {own} against {other}"


def stated_settings(sheet: Sheet) -> Settings:
    """Those of the header, and each column with no role that keeps one value, or is switched a few times."""
    table, used = sheet.columns.table, {series.header for series in sheet.columns.series.values()}
    logged = []
    for column in table.columns[:MOST_COLUMNS] if table.lines.size >= FEWEST_ROWS else ():
        if column.header not in used and not is_exposure(column.header) and _words(column.name) - _READINGS:
            values = [value for value, _ in islice(groupby(filter(None, column.cells)), MOST_SWITCHES + 2)]
            if 0 < len(values) <= MOST_SWITCHES + 1:
                logged.append((column.header, " then ".join(values)))
    return (*table.settings, *logged)


def _without_unit(label: str) -> str:
    return re.sub(r"[(\[][^()\[\]]*[)\]]", " ", label)


def _words(label: str) -> set[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _without_unit(label))
    return set(re.findall(r"[^\W\d_]+", spaced.casefold()))


def _are_alike(first: str, second: str, slack: float) -> bool:
    """Whether two values say the same, however their numbers are written."""
    own, other = (_NUMBER.split(value.casefold()) for value in (first, second))
    if list(map(key, own[::2])) != list(map(key, other[::2])):
        return False
    for pair in zip(own[1::2], other[1::2], strict=True):
        a, b = (float(number.replace(",", ".")) for number in pair)
        rounded = not (a.is_integer() and b.is_integer())
        if not math.isclose(a, b, rel_tol=LAST_DIGITS * rounded, abs_tol=slack):
            return False
    return True


def _is_harmless(change: SettingChange) -> bool:
    words, stated = _words(change.label), [value for value in (change.own, change.other) if value]
    if all(map(_STAMP.search, stated)) or ("time" in words and all(":" in value for value in stated)):
        return True
    if sorted(bool(_words(value) & _STANDARDS) for value in stated) == [False, True]:
        return True
    may_be_exposure = "time" in words and words.isdisjoint(_WHEN.split())
    if words & _SUBJECTS and words <= _KNOWN and not may_be_exposure:
        return True
    thermometer = not words.isdisjoint(("temperature", "temp"))
    if len(stated) < 2:
        return thermometer or key(stated[0]) in _OFF
    return _are_alike(change.own, change.other, TEMPERATURE_DRIFT * thermometer)


def _by_label(settings: Settings) -> dict[str, tuple[str, str]]:
    """A label that comes several times has all its values."""
    labels, values = {}, defaultdict(list)
    for label, value in settings:
        labels[key(label)] = label
        values[key(label)].append(value)
    return {name: (label, "; ".join(values[name])) for name, label in labels.items()}


def _added_by_hand(header: dict[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    """The lines of a short header, other than titles such as "coal flame, scan 2"."""
    short = len(header) <= MOST_BY_HAND
    return {name: line for name, line in header.items() if short and _words(line[0]).isdisjoint(_SUBJECTS)}


def changes_between(own: Settings, other: Settings, harmless: Collection[str] = ()) -> list[SettingChange]:
    """`harmless` holds the labels that the user has let through.

    A setting that only one file states counts too, since programs leave out what is switched off. But long
    headers with nothing in common are those of different programs, and cannot be compared.
    """
    if own == other:
        return []
    first, second = _by_label(own), _by_label(other)
    if first.keys().isdisjoint(second):
        first, second = (_added_by_hand(header) for header in (first, second))
    allowed = {key(_without_unit(label)) for label in harmless}
    changes = (
        SettingChange(label, first.get(name, ("", ""))[1], second.get(name, ("", ""))[1])
        for name, (label, _) in (second | first).items()
        if key(_without_unit(label)) not in allowed
    )
    return [change for change in changes if change.own != change.other and not _is_harmless(change)]


def named(changes: list[SettingChange]) -> str:
    more = len(changes) - MOST_NAMED
    return ", ".join(map(str, changes[:MOST_NAMED])) + (f", and {more} more" if more > 0 else "")


def let_through(changes: list[SettingChange]) -> str:
    """The key that declares these changes harmless."""
    labels = (" ".join(re.sub(r'["\\]', " ", change.label).split()) for change in changes)
    return "harmless_settings = [" + ", ".join(f'"{label}"' for label in labels) + "]"


def is_gated(settings: Settings) -> bool:
    """Whether an intensifier's gate, and not the exposure, may set how long light is gathered."""
    return any(
        _words(label) >= {"gate", "width"} and not _are_alike(value.partition(" ")[0], "0", 0)
        for label, value in settings
    )
