"""Andor's SIF files."""

import io
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.images import image_table
from flamrad.formats.tables.model import Label, Layout, Span, Table, damaged_as
from flamrad.numerics.arrays import Array

_AMPLIFIERS = {"EM gain": "GainDAC", "intensifier gain": "GateGain", "gate width": "GateWidth"}


class _EndingReader(io.BufferedReader):
    """The library would wait for ever for the rest of a header that is cut short."""

    def read(self, size: int | None = -1, /) -> bytes:
        data = super().read(size)
        if size and not data:
            raise EOFError("it ends within its header")
        return data


def _axis(info: dict[str, Any], width: int, path: Path) -> tuple[Label, Array]:
    pixels = np.arange(1.0, width + 1)
    if "Calibration_data_for_frame_1" in info:
        raise InputError("each frame of this SIF file has its own wavelengths. Export it as ASCII.", path)
    terms = info.get("Calibration_data")
    if not terms or not info["FrameAxis"].startswith(b"Wavelength"):
        return (info["FrameAxis"].decode("latin-1").strip() or "pixel", None), pixels
    return ("wavelength", "nm"), np.polyval(terms[::-1], pixels)


def read_sif(path: Path, layout: Layout, rows: Span | None) -> Table:
    sif_parser = import_extra("sif_parser", "formats", f"Reading {path.name}")
    with damaged_as("SIF", path), _EndingReader(io.FileIO(path)) as file:
        frames, info = sif_parser.np_open(file)
        quantity = info["DataType"].decode("latin-1").casefold()
        exposure = Exposure(
            info["ExposureTime"],
            accumulations=max(info["AccumulatedCycles"], 1),
            amplifiers=tuple((name, f"{info[key]:g}") for name, key in _AMPLIFIERS.items() if key in info),
            per_second="second" in quantity or "/s" in quantity,
        )
        if not quantity.startswith("count"):
            raise InputError(f'this SIF file holds "{quantity[:40]}". Save it as counts, or export it.', path)
        label, x = _axis(info, frames.shape[-1], path)
        return image_table(
            path, layout, label, x, frames, rows, exposure if is_duration(exposure.time) else None
        )
