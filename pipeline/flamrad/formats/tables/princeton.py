"""Princeton Instruments SPE: version 2 from WinSpec, and version 3 from LightField.

Decoded here because imageio gives neither the wavelengths nor the exposure of version 3, and takes no
account of its regions or of the time stamps between its frames.
"""

import struct
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.images import image_table
from flamrad.formats.tables.model import Label, Layout, Span, Table, choose_sheet, damaged_as
from flamrad.numerics.arrays import Array

_HEADER_BYTES = 4100
_FIELDS = {  # offset and type
    "exposure": (10, "f"),
    "width": (42, "H"),
    "pixel_type": (108, "h"),
    "gain": (198, "H"),
    "height": (656, "H"),
    "accumulations": (668, "i"),
    "footer": (678, "Q"),
    "frames": (1446, "i"),
    "version": (1992, "f"),
    "order": (3101, "B"),
}
_POLYNOMIAL = 3263
_PIXEL_TYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}
_PIXEL_FORMATS = {"MonochromeUnsigned16": "<u2", "MonochromeUnsigned32": "<u4", "MonochromeFloating32": "<f4"}
_AMPLIFIERS = {
    "analog gain": "Adc/AnalogGain",
    "EM gain": "Adc/EMGain",
    "amplifier": "Adc/Quality",
    "intensifier gain": "Intensifier/Gain",
}

Contents = tuple[Array, Array | None, Exposure | None]  # frames, wavelengths in nm, and exposure


def is_spe(data: bytes, path: Path) -> bool:
    """The format has no signature at its start, but two marks further on that most writers set."""
    marked = data[2996:3000] == b"\x67\x45\x23\x01" or data[4098:4100] == b"\x55\x55"
    return (marked or path.suffix.lower() == ".spe") and b"\0\0\0\0" in data[:256]


def _field(data: bytes, name: str) -> Any:
    offset, code = _FIELDS[name]
    return struct.unpack_from(f"<{code}", data, offset)[0]


def _pixels(data: bytes, dtype: str, shape: tuple[int, int, int], start: int, stride: int) -> Array:
    size = np.dtype(dtype).itemsize
    count, height, width = shape
    if min(shape) < 1 or stride < height * width * size:
        raise ValueError("it has no frames")
    if start + (count - 1) * stride + height * width * size > len(data):
        raise ValueError(f"it holds fewer than the {count} frames announced")
    return np.ndarray(shape, dtype, data, start, (stride, width * size, size))


def _winspec(data: bytes) -> Contents:
    dtype = _PIXEL_TYPES[_field(data, "pixel_type")]
    count, height, width = (_field(data, name) for name in ("frames", "height", "width"))
    frames = _pixels(
        data, dtype, (count, height, width), _HEADER_BYTES, height * width * np.dtype(dtype).itemsize
    )
    terms = struct.unpack_from("<6d", data, _POLYNOMIAL)[: _field(data, "order") + 1]
    calibrated = any(terms[1:]) and terms[:2] != (0, 1)
    wavelengths = np.polyval(terms[::-1], np.arange(1, width + 1)) if calibrated else None
    exposure = Exposure(
        float(f"{_field(data, 'exposure'):.7g}"),  # it is stored in single precision
        accumulations=max(_field(data, "accumulations"), 1),
        amplifiers=(("analog gain", str(_field(data, "gain"))),),
    )
    return frames, wavelengths, exposure if is_duration(exposure.time) else None


def _setting(footer: Element, place: str) -> Element | None:
    """A setting of the camera, unless LightField marks it as having had no effect."""
    found = footer.find(f".//Camera//{place}")
    return None if found is None or found.get("relevance") == "False" else found


def _lightfield_exposure(footer: Element) -> Exposure | None:
    def text(place: str) -> str:
        setting = _setting(footer, place)
        return "" if setting is None else (setting.text or "").strip()

    gate = footer.find(".//Gating/RepetitiveGate/Pulse") if text("Gating/Mode") == "Repetitive" else None
    if gate is not None:
        seconds = float(gate.attrib["width"]) / 1e9
    else:
        seconds = float(text("ShutterTiming/ExposureTime") or 0) / 1e3
    if not is_duration(seconds):
        return None
    on_chip = int(text("ReadoutControl/Accumulations") or 1)
    combined = int(text("FrameCombination/FramesCombined") or 1)
    summed = text("FrameCombination/Method") == "Sum"
    return Exposure(
        seconds,
        accumulations=max(on_chip * (combined if summed else 1), 1),
        averages=1 if summed else combined,
        amplifiers=tuple((name, text(place)) for name, place in _AMPLIFIERS.items() if text(place)),
    )


def _lightfield_wavelengths(footer: Element, region: Element) -> Array | None:
    """The calibration may be that of the whole sensor, of which the region takes a part, in bins."""
    if listed := footer.findtext("Calibrations/WavelengthMapping/Wavelength"):
        wavelengths = np.array(listed.split(","), float)
    elif listed := footer.findtext("Calibrations/WavelengthMapping/WavelengthError"):
        wavelengths = np.array([pair.partition(",")[0] for pair in listed.split()], float)
    else:
        return None
    width = int(region.attrib["width"])
    if wavelengths.size == width:
        return wavelengths
    own = region.attrib["calibrations"].split(",")
    [mapping] = (m for m in footer.iterfind("Calibrations/SensorMapping") if m.get("id") in own)
    first, binning = int(mapping.attrib["x"]), int(mapping.attrib["xBinning"])
    return np.asarray(wavelengths[first : first + width * binning].reshape(width, binning).mean(1))


def _lightfield(data: bytes, path: Path, layout: Layout) -> Contents:
    end = _field(data, "footer")
    if not _HEADER_BYTES < end < len(data):
        raise InputError("this SPE file is cut short: its wavelengths are missing. Copy it again.", path)
    footer = ElementTree.fromstring(data[end:].rstrip(b"\0"))
    for element in footer.iter():
        element.tag = element.tag.rpartition("}")[2]
    [frame] = footer.findall("DataFormat/DataBlock")
    regions = frame.findall("DataBlock")
    at = choose_sheet([f"region {i + 1}" for i in range(len(regions))], layout.sheet, "region", path)
    frames = _pixels(
        data[:end],
        _PIXEL_FORMATS[frame.attrib["pixelFormat"]],
        (int(frame.attrib["count"]), int(regions[at].attrib["height"]), int(regions[at].attrib["width"])),
        _HEADER_BYTES + sum(int(region.attrib["stride"]) for region in regions[:at]),
        int(frame.attrib["stride"]),
    )
    return frames, _lightfield_wavelengths(footer, regions[at]), _lightfield_exposure(footer)


def read_spe(data: bytes, path: Path, layout: Layout, rows: Span | None) -> Table:
    with damaged_as("SPE", path):
        frames, x, exposure = (
            _lightfield(data, path, layout) if _field(data, "version") >= 3 else _winspec(data)
        )
        label: Label = ("wavelength", "nm")
        if x is None:
            label, x = ("pixel", None), np.arange(1.0, frames.shape[-1] + 1)
        return image_table(path, layout, label, x, frames, rows, exposure)
