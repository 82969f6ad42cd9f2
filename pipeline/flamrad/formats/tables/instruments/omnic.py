"""Thermo OMNIC's SPA files, and its SPG groups of them.

The offsets and codes are those that SpectroChemPy documents. Its reader is not used because it needs a
library that it does not declare, and does not return from some files that are cut short.
"""

import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from flamrad.formats.tables.instruments.spectrum_table import ARBITRARY, spectrum_table
from flamrad.formats.tables.table import Label, Layout, Settings, Table, check_size, choose_sheet, damaged_as

_COUNT, _DIRECTORY, _ENTRY_BYTES = 294, 304, 16
_HEADER, _READINGS, _BENCH = 2, 3, 106  # kinds of entry in the directory
_SETTINGS = {  # by kind of entry: the offset and type of each
    _HEADER: {
        "points of the interferogram": (28, "I"),
        "points transformed": (44, "I"),
        "aperture": (92, "f"),
    },
    _BENCH: {
        "bits of the digitizer": (16, "I"),
        "high-pass filter": (20, "f"),
        "low-pass filter": (24, "f"),
        "gain": (44, "f"),
        "mirror velocity": (48, "f"),
    },
}
_X: dict[int, Label] = {1: ("wavenumber", "cm-1"), 3: ("wavelength", "nm"), 4: ("wavelength", "um")}
_Y: dict[int, Label] = {
    11: ("reflectance", "%"),
    15: ("signal", ARBITRARY),
    16: ("transmittance", "%"),
    17: ("absorbance", None),
    22: ("interferogram", "V"),
}


def _settings(data: bytes, entries: list[tuple[int, int, int]], at: int) -> Settings:
    """Those of spectrum `at`, as far as its entries are long enough to hold them."""
    return tuple(
        (label, f"{struct.unpack_from(f'<{code}', data, start + offset)[0]:g}")
        for kind, fields in _SETTINGS.items()
        for _, start, size in [entry for entry in entries if entry[0] == kind][at : at + 1]
        for label, (offset, code) in fields.items()
        if offset + 4 <= size
    )


def read_omnic(data: bytes, path: Path, layout: Layout) -> Table:
    with damaged_as("OMNIC", path):
        [count] = struct.unpack_from("<H", data, _COUNT)
        entries = [struct.unpack_from("<BxII", data, _DIRECTORY + _ENTRY_BYTES * i) for i in range(count)]
        headers, readings = (
            [entry[1:] for entry in entries if entry[0] == kind] for kind in (_HEADER, _READINGS)
        )
        at = choose_sheet([f"spectrum {i + 1}" for i in range(len(headers))], layout.sheet, "block", path)
        points, x_code, y_code, first, last = struct.unpack_from("<4xIB3xB3xff", data, headers[at][0])
        check_size(path, points, 2)
        start, size = readings[at]
        x, y = np.linspace(first, last, points), np.frombuffer(data, "<f4", size // 4, start)
        table = spectrum_table(path, layout, _X.get(x_code, ("x", None)), x, _Y.get(y_code, ("y", None)), y)
        return replace(table, settings=_settings(data, entries, at))
