"""The binary header of an SPE file, as WinSpec fills it. The offsets are those of its version 2.5."""

import struct
from typing import Any

import numpy as np

from flamrad.formats.tables.exposure import Exposure, is_duration
from flamrad.formats.tables.table import Settings
from flamrad.numerics.arrays import Array

HEADER_BYTES = 4100
_LAYOUT = {  # offset and type
    "sensor width": (6, "H"),
    "width": (42, "H"),
    "pixel type": (108, "h"),
    "height": (656, "H"),
    "accumulations": (668, "i"),
    "footer": (678, "Q"),
    "frames": (1446, "i"),
    "first column": (1512, "H"),
    "version": (1992, "f"),
    "order": (3101, "B"),
    "polynomial": (3263, "6d"),
}
_TIMING = {
    "exposure": (10, "f"),
    "pulser mode": (110, "h"),
    "on-chip accumulations": (112, "H"),
    "gate width": (118, "f"),  # in µs
    "first gate width": (126, "f"),
    "last gate width": (130, "f"),
}
# The rest of the header is dates, names, comments, delays, triggering and cleaning.
_SETTINGS = {
    "amplifier": (4, "H"),
    "detector temperature": (36, "f"),
    "detector": (40, "h"),
    "live absorbance": (52, "h"),
    "lower threshold": (58, "hf"),
    "upper threshold": (64, "hf"),
    "centre wavelength": (72, "f"),
    "step and glue": (76, "h"),
    "pulser": (94, "h"),
    "repeats of the pulser": (114, "I"),
    "intensifier": (144, "h"),
    "intensifier mode": (146, "h"),
    "intensifier gain": (148, "h"),
    "background subtracted": (150, "h"),
    "digitizer offset": (188, "H"),
    "digitizer rate": (190, "H"),
    "digitizer type": (192, "H"),
    "digitizer resolution": (194, "H"),
    "digitizer bit shift": (196, "H"),
    "analog gain": (198, "H"),
    "flips of the image": (600, "H"),
    "mirrors": (622, "2H"),
    "slits": (626, "4f"),
    "grating": (650, "f"),
    "flat field applied": (706, "h"),
    "readout mode": (1480, "H"),
    "rows of a kinetics window": (1482, "H"),
    "regions": (1510, "h"),
    "horizontal binning": (1516, "H"),
    "first row, last row and vertical binning": (1518, "3H"),
    "burst of gates": (4045, "B"),
    "gates in a burst": (4046, "I"),
    "amplifier gain": (4092, "h"),
    "avalanche gain used": (4094, "h"),
    "avalanche gain": (4096, "h"),
}
_FIELDS = _LAYOUT | _TIMING | _SETTINGS
_SHUTTER, _GATED = 1, 2  # the intensifier's modes
_SEQUENTIAL = 2  # the pulser's mode in which the gate changes from frame to frame


def field(data: bytes, name: str) -> Any:
    offset, code = _FIELDS[name]
    values = struct.unpack_from(f"<{code}", data, offset)
    return values if len(values) > 1 else values[0]


def _text(data: bytes, name: str) -> str:
    return " ".join(f"{value:.7g}" for value in np.atleast_1d(field(data, name)))


def _gate(data: bytes) -> float:
    """The width in s of an intensifier's gate, if it is the same for every frame. Otherwise 0."""
    if not field(data, "intensifier") or field(data, "intensifier mode") != _GATED:
        return 0.0
    sequential = field(data, "pulser mode") == _SEQUENTIAL
    names = ("first gate width", "last gate width") if sequential else ("gate width",)
    widths = {float(_text(data, name)) / 1e6 for name in names}
    return widths.pop() if len(widths) == 1 else 0.0


def winspec_state(data: bytes) -> tuple[Exposure | None, Settings]:
    """The exposure, and the other settings. Timing that the exposure does not hold is among those."""
    time, accumulations = float(_text(data, "exposure")), max(field(data, "accumulations"), 1)
    gate, gates = _gate(data), field(data, "on-chip accumulations")
    timing = [name for name in _TIMING if name != "exposure"]
    if is_duration(gate):
        # A pulser that does not count its gates fires for as long as the sensor is exposed.
        time, accumulations, timing = gate, accumulations * max(gates, 1), [] if gates else ["exposure"]
    elif field(data, "intensifier mode") == _SHUTTER:
        timing = []
    settings = tuple((name, _text(data, name)) for name in (*timing, *_SETTINGS))
    if not field(data, "intensifier"):  # the pulser then drives something else, or nothing
        settings = tuple((name.replace("gate width", "pulse width"), value) for name, value in settings)
    return Exposure(time, accumulations=accumulations) if is_duration(time) else None, settings


def winspec_wavelengths(data: bytes, width: int) -> tuple[Array | None, list[str]]:
    """The wavelengths in nm, if there is a calibration, and any doubt about them."""
    terms = field(data, "polynomial")[: field(data, "order") + 1]
    if not any(terms[1:]) or terms[:2] == (0, 1):
        return None, []
    binning, first = (max(field(data, name), 1) for name in ("horizontal binning", "first column"))
    stored, on_sensor = np.arange(1, width + 1), first + (binning - 1) / 2 + binning * np.arange(width)
    own, other = np.polyval(terms[::-1], stored), np.polyval(terms[::-1], on_sensor)
    if np.abs(on_sensor - stored).max() <= 1:
        return own, []
    # The header does not say whose pixels the polynomial counts, but the grating's setting shows it.
    centre = field(data, "centre wavelength")
    miss = np.polyval(terms[::-1], field(data, "sensor width") / 2) - centre
    if centre > 0 and abs(miss) < np.abs(other - own).max() / 4:
        return other, []
    return own, [
        f"the image is cropped or binned. It was read from {own[0]:.1f} to {own[-1]:.1f} nm, but may run "
        f"from {other[0]:.1f} to {other[-1]:.1f} nm. Export it from WinSpec as ASCII, with its wavelengths."
    ]
