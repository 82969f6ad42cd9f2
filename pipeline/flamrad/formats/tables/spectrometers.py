"""Spectrometers' binary files: Galactic SPC and Bruker OPUS."""

import io
import logging
import struct
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.model import (
    Column,
    Label,
    Layout,
    Table,
    check_size,
    choose_sheet,
    damaged_as,
    shown,
)
from flamrad.numerics.arrays import Array

ARBITRARY = "-"  # the unit of a single beam, which `units` may replace without contradicting the file

_SPC_X: dict[str, Label] = {
    "XWAVEN": ("wavenumber", "cm-1"),
    "XUMETR": ("wavelength", "um"),
    "XNMETR": ("wavelength", "nm"),
    "XSECS": ("time", "s"),
    "XMSEC": ("time", "ms"),
    "XMINUTS": ("time", "min"),
}
_SPC_Y: dict[str, Label] = {
    **dict.fromkeys(
        ("YARB", "YINTENS", "YRELINT", "YENERGY", "YVALLEY", "YEMISN", "YREFARBE"), ("signal", None)
    ),
    "YCOUNT": ("signal", "count"),
    "YVOLTS": ("signal", "V"),
    "YMVOLTS": ("signal", "mV"),
    "YTRANS": ("transmittance", None),
    "YABSRB": ("absorbance", None),
    "YIGRAM": ("interferogram", None),
}
_OPUS_X: dict[str, Label] = {"WN": ("wavenumber", "cm-1"), "MI": ("wavelength", "um"), "MIN": ("time", "min")}
_OPUS_Y: dict[str, Label] = {
    **dict.fromkeys(("sm", "rf", "e"), ("signal", ARBITRARY)),
    "t": ("transmittance", None),
    "a": ("absorbance", None),
}
_OPUS_USES = {
    "sm": "the sample's single beam",
    "e": "the emission",
    "rf": "the reference's single beam",
    "t": "the transmittance",
}


def spectrum_table(path: Path, layout: Layout, x_label: Label, x: Array, y_label: Label, y: Array) -> Table:
    """Two columns named for their roles."""
    if len(x) != len(y) or not len(x):
        raise InputError(f"the file announces {len(x)} points but holds {len(y)}. Copy it again.", path)
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    name, unit = y_label
    if name == "transmittance" and unit is None:  # these formats have one code for fractions and percent
        readings = y[np.isfinite(y)]
        unit = "%" if readings.size and np.quantile(readings, 0.75, method="lower") > 2 else "1"
    columns = (Column(x_label[0], *x_label, x), Column(name, name, unit, y))
    return Table(path, columns, np.arange(1, len(x) + 1), layout, row_word="point")


def read_spc(data: bytes, path: Path, layout: Layout) -> Table:
    if data[1:2] != b"K":
        raise InputError(
            "this SPC file is in an old or big-endian format. Save it as new SPC, or as CSV.", path
        )
    spc = import_extra("spc_io.low_level.spc_raw", "formats", f"Reading {path.name}")
    logging.getLogger("spc_io").setLevel(logging.ERROR)  # it warns of harmless padding
    with damaged_as("SPC", path):
        # The log block is not needed, and the library fails unless it directly follows the data.
        raw = spc.SpcRaw.from_bytes_io(io.BytesIO(data[:248] + bytes(4) + data[252:]))
        header = raw.main_header
        names = [f"spectrum {i + 1}" for i in range(len(raw.subs))]
        block = raw.subs[choose_sheet(names, layout.sheet, "block", path)]
        if not header.ftflgs.TMULTI:  # then the main header's scale holds, which the library overlooks
            block.header.subexp = header.fexp
        y = block.yarray
        check_size(path, len(y), 2)
        x = next((x for x in (block.xarray, raw.xarray) if x is not None), None)
        if x is None:
            x = np.linspace(header.ffirst, header.flast, header.fnpts)
        x_label, y_label = (
            _SPC_X.get(str(header.fxtype), ("x", None)),
            _SPC_Y.get(str(header.fytype), ("y", None)),
        )
        return spectrum_table(path, layout, x_label, x, y_label, y)


def _check_opus_directory(data: bytes, path: Path) -> None:
    """The library passes over blocks that lie beyond the end of the file."""
    start, _, count = struct.unpack_from("<3i", data, 12)
    for entry in range(count):
        _, words, offset = struct.unpack_from("<3i", data, start + 12 * entry)
        if offset + 4 * words > len(data):
            raise InputError("this OPUS file is cut short. Copy it again.", path)


def _opus_choice(keys: list[str], path: Path) -> InputError:
    """Offer only the blocks that fit a role: an absorbance, which sorts first, fits none."""
    offers = [
        f'sheet = "{key}" for {use}'
        for kind, use in _OPUS_USES.items()
        for key in keys
        if key.split("_")[0] == kind
    ]
    remedy = f"Add to the file's entry {', or '.join(offers)}" if offers else "Save a single beam in OPUS"
    return InputError(f"the file holds {len(keys)} blocks ({', '.join(map(shown, keys))}). {remedy}.", path)


def read_opus(data: bytes, path: Path, layout: Layout) -> Table:
    brukeropus = import_extra("brukeropus", "formats", f"Reading {path.name}")
    with damaged_as("OPUS", path):
        _check_opus_directory(data, path)
        file = brukeropus.read_opus(str(path))
        keys = sorted(file.data_keys) if file else []
        if layout.sheet is None:  # interferograms and phases are never what is wanted
            keys = [key for key in keys if not key.startswith(("ig", "ph"))]
            if len(keys) > 1:
                raise _opus_choice(keys, path)
        key = keys[choose_sheet(keys, layout.sheet, "block", path)]
        block = getattr(file, key)
        check_size(path, len(block.x), 2)
        x_label = _OPUS_X.get(block.params.dxu, ("x", None))
        return spectrum_table(
            path, layout, x_label, block.x, _OPUS_Y.get(key.split("_")[0], (key, None)), block.y
        )
