"""Bruker's OPUS files."""

import re
import struct
from dataclasses import replace
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.instruments.spectrum_table import ARBITRARY, spectrum_table
from flamrad.formats.tables.table import (
    Label,
    Layout,
    Settings,
    Table,
    check_size,
    choose_sheet,
    damaged_as,
    shown,
)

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
_HARMLESS = re.compile(
    "bld|cnm|cpy|dpm|exp|lct|sfm|snm|xpp|ist|cpg|uid|rsn|srt|dur|vsn|rdy|tcl|tdl"  # who, what and when
    "|nss|nsr|ass|ars|gfw|gbw|bfw|bbw|plf|del|dly|sot|str"  # how many scans were averaged, and what followed
    "|abp|pka|pkl|pra|prl|p2a|p2l|p2r|p2k|hum|tsc|mvd|prs|an1|an2|crr|daq|lwn|hfl"  # readings, not settings
    "|asg|arg|ag2"  # the gain that the instrument chose for itself, and divides out
)


def _settings(parameters: Any, label: Any) -> Settings:
    return tuple(
        (label(key), str(value)) for key, value in parameters.items() if not _HARMLESS.fullmatch(key)
    )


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
        kind = key.split("_")[0]
        table = spectrum_table(path, layout, x_label, block.x, _OPUS_Y.get(kind, (key, None)), block.y)
        parameters = file.rf_params if kind == "rf" else file.params
        return replace(table, settings=_settings(parameters, brukeropus.file.get_param_label))
