"""Andor's SIF files. The order of the fields is that of Andor's own example, read_sif.c.

Decoded here because sif_parser gives neither the first column of a cropped image nor the pre-amplifier's
gain, and fails where the spectrograph has no name.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.instruments.images import image_table
from flamrad.formats.tables.instruments.xml_settings import leaves, parse_footer
from flamrad.formats.tables.table import Label, Layout, Span, Table, damaged_as
from flamrad.numerics.arrays import Array

# The camera's fields by their place, of which older versions lack the last.
_CAMERA = {
    5: "detector temperature",
    6: "camera head",
    8: "type of data",
    12: "exposure",
    15: "accumulations",
    18: "readout rate (s per pixel)",
    20: "height of the fast track",
    21: "EM gain",
    23: "gate width",
    25: "track height",
    27: "readout pattern",
    29: "centre row of the track",
    30: "offset of the tracks",
    31: "operation mode",
    32: "horizontal flip",
    33: "vertical flip",
    36: "intensifier gain",
    38: "integrate on chip",
    39: "frequency of the gate",
    40: "vertical clock voltage",
    41: "vertical shift speed",
    42: "output amplifier",
    43: "pre-amplifier gain",
    44: "serial number",
    45: "gate pulses",
    46: "frame transfer",
    48: "baseline clamp",
    50: "EM gain mode",
    51: "baseline offset",
    53: "gate mode",
}
# The others up to here are versions, the date, the triggering, and the timing and length of a series.
_LAST_KNOWN = 57
_UNSTABLE = "-999"  # in place of a temperature that has not settled
_UNGATED = ("1", "3")  # the gate modes "fire only" and "always on"
_SINGLE_BYTES = (6, 7, 8, 9, 10, 16, 27, 28)  # these fields are raw, and may be a space or a line end
_SPECTROGRAPH = ("grating", "slit", "filter and mirror", "spectrograph")  # a line each
_GATE_LINE = 10  # of those after the shutter's, from version 65566 on
_GATE = {3: "gain of the intensifier", 6: "gate delay", 7: "gate width in ps"}
_CALIBRATION = re.compile(rb"^655\d\d (?:[\0-\x1f] ){5}[\0-\x1f] ?\n", re.MULTILINE)


class _Header:
    """Reads the header's words, lines and counted strings in turn."""

    def __init__(self, data: bytes) -> None:
        self.data, self.at = data, 0

    def sees(self, pattern: bytes) -> bool:
        return re.compile(pattern, re.DOTALL).match(self.data, self.at) is not None

    def take(self, pattern: bytes) -> str:
        match = re.compile(pattern, re.DOTALL).match(self.data, self.at)
        if match is None:
            raise ValueError("it ends within its header")
        self.at = match.end()
        return match[1].decode("latin-1")

    def word(self) -> str:
        return self.take(rb"\s{0,99}(\S{1,99})\s")

    def line(self) -> str:
        return self.take(rb"([^\n]{0,9999})\n").strip()

    def counted(self, length: str) -> str:
        start, self.at = self.at, self.at + abs(int(length))
        return self.data[start : self.at].decode("latin-1")


def _camera_fields(header: _Header) -> Iterator[tuple[str, str]]:
    for index in range(999):
        value = str(ord(header.take(rb"(.) "))) if index in _SINGLE_BYTES else header.word()
        if (index in _CAMERA or index > _LAST_KNOWN) and value != _UNSTABLE:
            yield _CAMERA.get(index, f"camera setting {index + 1}"), value
        if header.data[header.at - 1] == ord("\n"):
            return


def _accessory_fields(lines: list[str]) -> Iterator[tuple[str, str]]:
    """The spectrograph's and the intensifier's lines. How many there are depends on the version."""
    for index, line in enumerate(lines):
        if index == _GATE_LINE and len(words := line.split()) > max(_GATE):
            yield from ((_GATE.get(i, f"gate setting {i}"), word) for i, word in enumerate(words) if i)
        else:
            yield _SPECTROGRAPH[index] if index < len(_SPECTROGRAPH) else f"accessory line {index + 1}", line


def _settings(header: _Header, path: Path) -> dict[str, str]:
    """All that stands before the calibration."""
    header.line(), header.line()
    found = dict(_camera_fields(header))
    found["detector"] = header.line()
    header.word(), header.word()  # the sensor's size
    header.counted(header.word())  # the file's name
    header.word()
    if header.counted(header.word()).startswith("Calibration data for"):
        raise InputError("each frame of this SIF file has its own wavelengths. Export it as ASCII.", path)
    calibration = _CALIBRATION.search(header.data, header.at, header.at + 100_000)
    if calibration is None:
        raise ValueError("it ends within its header")
    _shutter, *lines = header.data[header.at : calibration.start()].decode("latin-1").strip().split("\n")
    header.at = calibration.end()
    found |= _accessory_fields([line.strip() for line in lines])
    found.pop("gate delay", None)
    if width := float(found.pop("gate width in ps", 0)):
        found["gate width"] = f"{width / 1e12:g}"
    if found.get("gate mode") in _UNGATED:
        del found["gate width"]
    return found


def _appended_settings(data: bytes) -> dict[str, str]:
    """Newer programs close the file with further settings in XML."""
    start, end = data.rfind(b"<Signal>"), data.rfind(b"</Signal>")
    if not 0 < start < end:
        return {}
    found = leaves(parse_footer(data[start:end] + b"</Signal>"))
    named = {place.rpartition("/")[2]: value for place, value in found}
    return {name: value for name, value in named.items() if name not in ("mSec", "PreAmpGainText")}


def _image(header: _Header) -> tuple[Array, Array]:
    """The frames, and the centre of each of their columns in the sensor's pixels, from 1."""
    frames, tracks = map(int, header.line().split()[5:7])
    areas = [[int(word) for word in header.line().split()[1:7]] for _ in range(tracks)]
    [(left, right, binning)] = {(area[0], area[2], area[5]) for area in areas}
    width = (right - left + 1) // binning
    height = sum((top - bottom + 1) // rows for _, top, _, bottom, rows, _ in areas)
    if min(frames, height, width) < 1 or 4 * frames * height * width > len(header.data) - header.at:
        raise ValueError(f"it holds fewer than the {frames} frames announced")
    stamps = rb"((?: *\d{1,20}\n){%d})" % frames
    header.take(rb"\s*" + stamps)
    if header.sees(rb"[01]\n") and header.line() == "1" and header.sees(stamps):  # a second, finer clock
        header.take(stamps)
    counts = np.frombuffer(header.data, "<f4", frames * height * width, header.at)
    return counts.reshape(frames, height, width), left + (binning - 1) / 2 + binning * np.arange(width)


def read_sif(data: bytes, path: Path, layout: Layout, rows: Span | None) -> Table:
    with damaged_as("SIF", path):
        header = _Header(data)
        settings = _settings(header, path) | _appended_settings(data)
        terms = [float(word) for word in header.line().split()]
        while header.sees(rb"[^\n]*\n[-+.\d]"):  # the other axes' calibrations, and the size of a pixel
            header.line()
        axis, quantity, _ = (header.counted(header.line()) for _ in range(3))
        if not quantity.casefold().startswith("count"):
            raise InputError(f'this SIF file holds "{quantity[:40]}". Save it as counts, or export it.', path)
        frames, x = _image(header)
        label: Label = (axis.strip() or "pixel", None)
        if axis.startswith("Wavelength") and terms[:2] != [0, 1]:
            label, x = ("wavelength", "nm"), np.polyval(terms[::-1], x)
        exposure = Exposure(
            float(settings.pop("exposure")),
            accumulations=max(int(settings.pop("accumulations")), 1),
            per_second=bool(re.search("(?i)second|/s", quantity)),
        )
        timed = exposure if is_duration(exposure.time) else None
        table = image_table(path, layout, label, x, frames, rows, timed)
        return replace(table, settings=tuple(settings.items()))
