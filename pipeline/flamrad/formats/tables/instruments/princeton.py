"""Princeton Instruments SPE: version 2 from WinSpec, and version 3 from LightField.

Decoded here because imageio gives neither the wavelengths nor the exposure of version 3, and takes no
account of its regions or of the time stamps between its frames.
"""

from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.instruments.images import image_table
from flamrad.formats.tables.instruments.lightfield import lightfield_state, lightfield_wavelengths
from flamrad.formats.tables.instruments.winspec import HEADER_BYTES, field, winspec_state, winspec_wavelengths
from flamrad.formats.tables.instruments.xml_settings import parse_footer
from flamrad.formats.tables.table import Label, Layout, Span, Table, choose_sheet, damaged_as
from flamrad.numerics.arrays import Array

_PIXEL_TYPES = {0: "<f4", 1: "<i4", 2: "<i2", 3: "<u2", 5: "<f8", 6: "u1", 8: "<u4"}
_PIXEL_FORMATS = {"MonochromeUnsigned16": "<u2", "MonochromeUnsigned32": "<u4", "MonochromeFloating32": "<f4"}


def is_spe(data: bytes, path: Path) -> bool:
    """The format has no signature at its start, but two marks further on that most writers set."""
    marked = data[2996:3000] == b"\x67\x45\x23\x01" or data[4098:4100] == b"\x55\x55"
    return (marked or path.suffix.lower() == ".spe") and b"\0\0\0\0" in data[:256]


def _pixels(data: bytes, dtype: str, shape: tuple[int, int, int], start: int, stride: int) -> Array:
    size = np.dtype(dtype).itemsize
    count, height, width = shape
    if min(shape) < 1 or stride < height * width * size:
        raise ValueError("it has no frames")
    if start + (count - 1) * stride + height * width * size > len(data):
        raise ValueError(f"it holds fewer than the {count} frames announced")
    return np.ndarray(shape, dtype, data, start, (stride, width * size, size))


def _winspec_frames(data: bytes) -> Array:
    dtype = _PIXEL_TYPES[field(data, "pixel type")]
    count, height, width = (field(data, name) for name in ("frames", "height", "width"))
    return _pixels(
        data, dtype, (count, height, width), HEADER_BYTES, height * width * np.dtype(dtype).itemsize
    )


def _lightfield_frames(data: bytes, footer: Element, path: Path, layout: Layout) -> tuple[Array, Element]:
    """The frames of the chosen region, and its description."""
    [frame] = footer.findall("DataFormat/DataBlock")
    regions = frame.findall("DataBlock")
    at = choose_sheet([f"region {i + 1}" for i in range(len(regions))], layout.sheet, "region", path)
    frames = _pixels(
        data,
        _PIXEL_FORMATS[frame.attrib["pixelFormat"]],
        (int(frame.attrib["count"]), int(regions[at].attrib["height"]), int(regions[at].attrib["width"])),
        HEADER_BYTES + sum(int(region.attrib["stride"]) for region in regions[:at]),
        int(frame.attrib["stride"]),
    )
    return frames, regions[at]


def read_spe(data: bytes, path: Path, layout: Layout, rows: Span | None) -> Table:
    with damaged_as("SPE", path):
        x, (exposure, settings) = None, winspec_state(data)
        if field(data, "version") >= 3:
            end = field(data, "footer")
            if not HEADER_BYTES < end < len(data):
                raise InputError(
                    "this SPE file is cut short: its wavelengths are missing. Copy it again.", path
                )
            footer = parse_footer(data[end:].rstrip(b"\0"))
            frames, region = _lightfield_frames(data[:end], footer, path, layout)
            x, (timed, own) = lightfield_wavelengths(footer, region), lightfield_state(footer)
            # A file converted from version 2 has its timing in the binary header alone.
            untimed = timed is None and footer.find(".//Gating") is None
            exposure, settings = (exposure, settings + own) if untimed else (timed, own)
        else:
            frames = _winspec_frames(data)
        doubts: list[str] = []
        if x is None:
            x, doubts = winspec_wavelengths(data, frames.shape[-1])
        label: Label = ("wavelength", "nm")
        if x is None:
            label, x = ("pixel", None), np.arange(1.0, frames.shape[-1] + 1)
        table = image_table(path, layout, label, x, frames, rows, exposure)
        return replace(table, settings=settings, doubts=(*table.doubts, *doubts))
