"""The settings that spectrometers' programs write above or below a table of text."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import islice, pairwise

from flamrad.formats.tables.cells.notation import is_value
from flamrad.formats.tables.column_names import key
from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.table import MAX_PREAMBLE, Settings, Table

Stated = list[tuple[str, str]]  # the label as written, and the rest of its line

_SETTING = re.compile(r'[#/%!*"\s]*([^\W\d][^:=;,\t\x1f]{0,60}?)"?(?:\s*[:=]|(?=[;,\t\x1f])| +(?=[\d.]))(.*)')
_SECONDS = {
    spelling: seconds
    for seconds, spellings in (
        (60, "min"),
        (1, "s sec secs second seconds sek"),
        (1e-3, "ms msec msecs millisecond milliseconds msek"),
        (1e-6, "us μs usec μsec usecs microsecond microseconds usek μsek"),
        (1e-9, "ns nsec nsecs"),
    )
    for spelling in spellings.split()
}
# Labels are matched as `key` spells them. Ocean's programs write theirs in the language of the computer.
_TIME = re.compile(
    r"(?:ccd|camera|detector)?(?:exposure(?:time)?|exp(?:os)?time|int(?:eg|[ei]gration)?times?|acqtime"
    r"|integration(?:period)?|t(?:int|exp)|shutter(?:time|speed)"
    r"|integrationszeit|belichtungszeit|tempsd?intégration|tiempodeintegración|tempodiintegrazione"
    rf"|積分時間|积分时间)(?:in)?({'|'.join(_SECONDS)})?"
)
_UNSURE_TIME = re.compile(rf"(?:acquisition|dwell|collection|measurement)time(?:in)?({'|'.join(_SECONDS)})?")
_ACCUMULATIONS = re.compile(
    r"(?:numberof|noof|nrof|num)?accum(?:ulation)?s?(?:number)?|exposuresperframe|timemultiply"
)
_NEXT_SETTING = re.compile(r"(?:[,;|]\s*|(?<=\d)\s+|(?<=\ds)\s+|(?<=\dms)\s+)(?=[^\W\d][^:=,;|\d]{0,40}[:=])")
_ELEMENT = re.compile(r"<(\w+)>([^<]*)</\1>")
_STELLARNET = re.compile(r"\bTime:(?= *[\d.]+ *ms +Avg:)")
_AVERAGES = re.compile(r"scanstoaverage|spectraaveraged|averagingnrscans|(?:numberof)?averages?")
_RATE = re.compile(r"(?i) ?(per sec\w*|/ ?s\b|\bcps\b|\brate\b)")
_CELL = re.compile(r"[,;\t\x1f]")


def _one_to_a_line(line: str) -> list[str]:
    """A line such as "Grating: 300, Exposure: 2 s" as a line for each setting."""
    line = _STELLARNET.sub(", Integration time:", _ELEMENT.sub(r"\1: \2", line[:400]))
    return _NEXT_SETTING.split(line) if line.count(":") + line.count("=") > 1 else [line]


def read_settings(lines: Iterable[str]) -> Stated:
    matches = (_SETTING.match(part) for line in islice(lines, MAX_PREAMBLE) for part in _one_to_a_line(line))
    return [(match[1].strip(), match[2].rstrip()) for match in matches if match]


def _quantities(value: str, decimal_points: bool) -> list[tuple[float, str]]:
    """The numbers of a setting, each with the word after it. A row may give one for each column."""
    value = re.sub(r"\([^()]{5,}\)", "", value).replace('"', "")  # Ocean adds the serial number
    value = re.sub(r"(?<![\d./])1/([1-9]\d{0,5})(?= *s)", lambda shutter: f"{1 / int(shutter[1]):.9f}", value)
    if value.startswith(","):
        value = value.replace(",", " ")
    elif decimal_points:
        value = re.sub(r"\b[1-9]\d{0,2}(,\d{3})+\b", lambda grouped: grouped[0].replace(",", ""), value)
    found = re.findall(r"(?<![\w.])(-?\d*[.,]?\d+(?:[eE][-+]?\d+)?)[\s;(\[]*([^\W\d]*)", value)
    return [(float(number.replace(",", ".")), key(word)) for number, word in found]


def _count(settings: Stated, label: re.Pattern[str]) -> int:
    counts = (re.search(r"\d{1,9}", value) for name, value in settings if label.fullmatch(key(name)))
    return max(next((int(count[0]) for count in counts if count), 1), 1)


def _times(settings: Stated, decimal_points: bool, labels: re.Pattern[str] = _TIME) -> set[tuple[float, str]]:
    thorlabs = any(key(label) == "xaxisunit" for label, _ in settings)  # its times are in ms, unsaid
    times = set()
    for label, value in settings:
        if (match := labels.fullmatch(key(label))) and not re.search(r"\d:\d\d|\d[-/]\d+[-/]\d", value):
            for number, word in _quantities(value, decimal_points):
                seconds = _SECONDS.get(word) or _SECONDS.get(match[1] or ("ms" if thorlabs else ""))
                if is_duration(number):
                    times.add((float(f"{number * seconds:.9g}"), "s") if seconds else (number, ""))
    return times


def _sums(settings: Stated) -> bool:
    """Whether accumulations are known to be summed. Horiba does not say if it sums or averages them."""
    return not any(key(label).startswith("acqtime") for label, _ in settings)


def _exposure(settings: Stated, time: float, unit: str) -> Exposure:
    quantity = next((value for label, value in settings if key(label) == "datatype"), "")
    accumulations = _count(settings, _ACCUMULATIONS) if _sums(settings) else 1
    return Exposure(time, unit, accumulations, _count(settings, _AVERAGES), bool(_RATE.search(quantity)))


def _in_columns(table: Table) -> Stated:
    """Exposures that stand under their labels, beside the readings."""
    timed = (column for column in table.columns[2:50] if _TIME.fullmatch(key(column.header)))
    return [(column.header, cell) for column in timed for cell in list(dict.fromkeys(column.cells))[:6]]


def _cells(line: str) -> list[str]:
    return [cell.strip(' "#') for cell in _CELL.split(line[:400])]


def _is_heading(line: str, table: Table) -> bool:
    """Whether the line names the table's own columns, or gives their units."""
    heads = [(column.header, column.unit or "", *column.other_headers) for column in table.columns[:50]]
    names, cells = {key(name) for own in heads for name in own}, list(filter(None, map(key, _cells(line))))
    return key(line) == key("".join(own[0] for own in heads)) or names.issuperset(cells)


def _small_tables(lines: list[str]) -> tuple[Stated, list[str]]:
    """The settings that stand in a row under a row of their labels, and the other lines."""
    found, taken = Stated(), set()
    for at, (names, cells) in enumerate(pairwise(map(_cells, lines[:200]))):
        filled = [is_value(cell) for cell in cells if cell]
        labelled = len(names) == len(cells) > 1 and not any(map(is_value, names))
        # Two cells with a word before the value are a setting of their own.
        if labelled and any(filled) and (filled[0] or len(filled) > 2):
            found += [(name, cell) for name, cell in zip(names, cells, strict=True) if name]
            taken |= {at, at + 1}
    return found, [line for at, line in enumerate(lines) if at not in taken]


def _besides(exposure: Exposure | None, settings: Stated) -> Settings:
    """What the header states that the exposure does not account for."""
    counted = [_TIME, _UNSURE_TIME] + [_ACCUMULATIONS] * _sums(settings) if exposure else []
    return tuple(
        (label, (_RATE.sub("", value) if key(label) == "datatype" else value).strip(' ,;"\t\x1f'))
        for label, value in settings
        if not any(labels.fullmatch(key(label)) for labels in counted)
    )


def _unsure_exposure(settings: Stated, decimal_points: bool) -> Exposure | None:
    times = _times(settings, decimal_points, _UNSURE_TIME)
    if len(times) != 1:
        return None
    label = next(label for label, _ in settings if _UNSURE_TIME.fullmatch(key(label)))
    return replace(_exposure(settings, *times.pop()), unsure_label=label)


def header_lines(text: str, worded: dict[int, str], table: range) -> list[str]:
    """The worded lines around the table's, and each lone row of values that stands under one above it."""
    above = text.split("\n", min(table.start, MAX_PREAMBLE))[:-1]
    lone = {
        at: line
        for at, (line, below) in enumerate(pairwise(above))
        if at - 1 in worded and (at + 1 in worded or not below.strip(" ,;\t\x1f\r"))
    }
    return [line for at, line in sorted((lone | worded).items()) if at not in table]


def with_settings(table: Table, lines: list[str]) -> Table:
    """The table with the exposure and the settings that the lines of text around it give."""
    settings = read_settings(lines)
    decimal_points = any("." in column.content[:200] for column in table.columns)
    in_rows, others = _small_tables([line for line in lines[:MAX_PREAMBLE] if not _is_heading(line, table)])
    stated = in_rows + read_settings(others)
    if not _times(settings, decimal_points):
        settings += in_rows + _in_columns(table)
    times = _times(settings, decimal_points)
    if len(times) > 1:
        listing = ", ".join(str(Exposure(*time)) for time in sorted(times)[:6])
        doubt = f"the header states several exposures ({listing}), so none was used. Keep the one that holds."
        return replace(table, doubts=(*table.doubts, doubt))
    exposure = _exposure(settings, *times.pop()) if times else _unsure_exposure(settings, decimal_points)
    return replace(table, exposure=exposure, settings=_besides(exposure, stated))


def is_exposure(label: str) -> bool:
    return bool(_TIME.fullmatch(key(label)))
