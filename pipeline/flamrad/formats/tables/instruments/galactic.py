"""Galactic's SPC files, which many makers' programs write."""

import io
import logging
import struct
from dataclasses import replace
from pathlib import Path

import numpy as np

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.instruments.spectrum_table import spectrum_table
from flamrad.formats.tables.table import (
    Label,
    Layout,
    Settings,
    Table,
    check_size,
    choose_sheet,
    damaged_as,
)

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
_AVERAGED = ("SCANS", "SCANSBG")  # more scans lower the noise, and leave the signal as it is
_LOG_START = 248  # where the header gives the place of the log block


def _logged_settings(data: bytes) -> Settings:
    """The lines "GAIN = 1" of the log block, which closes the file."""
    [start] = struct.unpack_from("<I", data, _LOG_START)
    if not start or start + 12 > len(data):
        return ()
    [offset] = struct.unpack_from("<I", data, start + 8)
    lines = data[start + offset :][:100_000].partition(b"\0")[0].decode("latin-1").splitlines()
    parts = (line.partition("=") for line in lines)
    return tuple(
        (label.strip(), value.strip())
        for label, equals, value in parts
        if equals and label.strip() not in _AVERAGED
    )


def read_spc(data: bytes, path: Path, layout: Layout) -> Table:
    if data[1:2] != b"K":
        raise InputError(
            "this SPC file is in an old or big-endian format. Save it as new SPC, or as CSV.", path
        )
    spc = import_extra("spc_io.low_level.spc_raw", "formats", f"Reading {path.name}")
    logging.getLogger("spc_io").setLevel(logging.ERROR)  # it warns of harmless padding
    with damaged_as("SPC", path):
        # The library fails unless the log block directly follows the data.
        raw = spc.SpcRaw.from_bytes_io(io.BytesIO(data[:_LOG_START] + bytes(4) + data[_LOG_START + 4 :]))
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
        return replace(spectrum_table(path, layout, x_label, x, y_label, y), settings=_logged_settings(data))
