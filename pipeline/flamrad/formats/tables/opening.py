"""Tell a file's format from its content, and read it as a table."""

import re
from dataclasses import replace
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.tables.delimited.assembly import grid_table
from flamrad.formats.tables.delimited.implied import with_implied_labels
from flamrad.formats.tables.delimited.sections import one_table, worded_lines
from flamrad.formats.tables.delimited.stepped import stepped_table
from flamrad.formats.tables.delimited.text_rows import Grid, text_grid
from flamrad.formats.tables.delimited.transposed import transposed_table
from flamrad.formats.tables.header_settings import header_lines, with_settings
from flamrad.formats.tables.instruments.andor import read_sif
from flamrad.formats.tables.instruments.bruker import read_opus
from flamrad.formats.tables.instruments.galactic import read_spc
from flamrad.formats.tables.instruments.jcamp import read_jcamp
from flamrad.formats.tables.instruments.labview import read_lvm, read_tdms
from flamrad.formats.tables.instruments.omnic import read_omnic
from flamrad.formats.tables.instruments.princeton import is_spe, read_spe
from flamrad.formats.tables.table import INFERRED, Layout, Span, Table, damaged_as
from flamrad.formats.tables.workbooks.ods import ods_grid
from flamrad.formats.tables.workbooks.size_limits import open_archive
from flamrad.formats.tables.workbooks.xls import xls_grid
from flamrad.formats.tables.workbooks.xlsx import xlsx_grid
from flamrad.formats.text import decode, is_binary, read_bytes

_ZIP = b"PK\x03\x04"
_COMPOUND = b"\xd0\xcf\x11\xe0"  # Microsoft's container, which holds xls and much else
_EXPORT = "Open it in the program that wrote it, and export the readings as text (CSV or ASCII)"
_UNSUPPORTED = {
    b"Spectral Exte File": "an OMNIC series. Save the spectrum that is needed as SPA or CSV",
    b"PEPE": "a PerkinElmer file. Export it as CSV, JCAMP-DX or SPC",
    b"AVS8": "a binary file of AvaSoft. Export it there with File, Export, ASCII",
    b"TDSh": "the index of a TDMS file. Name the .tdms file beside it",
    b"\x1f\x8b": "a compressed file. Unpack it",
    b"%PDF": "a PDF document. Export the table as CSV",
    b"\x89HDF": "an HDF5 or netCDF file. Export the table as CSV",
    b"version https://git-lfs": "a Git LFS pointer, not the data. Fetch the file with git lfs pull",
}


def _checked_bytes(path: Path, layout: Layout) -> bytes:
    if layout.decimal not in (None, ".", ","):
        raise InputError('decimal must be "." or ",".', path)
    if layout.date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError('date_order must be "dmy", "mdy" or "ymd".', path)
    if (layout.header_line or 0) < 0:
        raise InputError("header_line must be a line number from 1, or 0 for no column names.", path)
    data = read_bytes(path)
    for signature, what in _UNSUPPORTED.items():
        if data.startswith(signature):
            raise InputError(f"this is {what}.", path)
    return data


def _workbook_grid(data: bytes, path: Path, layout: Layout, numeric: bool) -> Grid | None:
    if data.startswith(_COMPOUND):
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError("this workbook has a password. Save it without one, or as CSV.", path)
        is_workbook = any(name.encode("utf-16-le") in data for name in ("Workbook\0", "Book\0"))
        return xls_grid(data, path, layout, numeric) if is_workbook or path.suffix.lower() == ".xls" else None
    if not data.startswith(_ZIP):
        return None
    with damaged_as("xlsx, ods or zip", path):
        archive = open_archive(data, path)
    if "content.xml" in archive.namelist():
        return ods_grid(archive, path, layout, numeric)
    if "[Content_Types].xml" in archive.namelist():
        return xlsx_grid(data, archive, path, layout, numeric)
    raise InputError(
        "this is a zip archive, or a binary file packed like one. Unpack it, or export the readings as "
        "text (CSV or ASCII) from the program that wrote it.",
        path,
    )


def _text(data: bytes, path: Path, layout: Layout, padded: bool) -> str:
    if data.startswith(_COMPOUND) or is_binary(data):
        raise InputError(f"this is a binary file, in a format that flamrad does not read. {_EXPORT}.", path)
    return decode(data, path, layout.encoding, padded)


def read_grid(path: Path, layout: Layout) -> Grid:
    """The cells of a workbook or a delimited file that holds mostly text."""
    data = _checked_bytes(path, layout)
    workbook = _workbook_grid(data, path, layout, numeric=False)
    return workbook or text_grid(_text(data, path, layout, padded=False), path, layout, numeric=False)


def _instrument_table(data: bytes, path: Path, layout: Layout, rows: Span | None) -> Table | None:
    if data.startswith(b"TDSm"):
        return read_tdms(data, path, layout)
    if data.startswith(b"\n\n\xfe\xfe"):
        return read_opus(data, path, layout)
    if data.startswith(b"Spectral Data File"):
        return read_omnic(data, path, layout)
    if data.startswith(b"Andor Technology Multi-Channel File"):
        return replace(read_sif(data, path, layout, rows), ignores=("sheet",))
    if is_spe(data, path):
        return read_spe(data, path, layout, rows)
    # SPC has no signature but a version byte, and zero bytes are what set it apart from text.
    versioned = data[1:2] in (b"K", b"L", b"M") and b"\0" in data[:32] and b"\0\0" in data[:256]
    if versioned and (path.suffix.lower() == ".spc" or is_binary(data)):
        return read_spc(data, path, layout)
    return None


def _text_table(
    text: str, worded: dict[int, str], path: Path, layout: Layout, workbook: Grid | None
) -> tuple[Table, range]:
    """The table and the indices of its lines, where each row is a reading or a whole spectrum."""
    whole = text
    if workbook:  # `sheet` has chosen the worksheet, so only header_line can choose within it
        text, doubts, remarks = one_table(text, worded, replace(layout, sheet=None), path, "row")
        grid = replace(workbook, lines=text.split("\n"))
    else:
        text, doubts, remarks = one_table(text, worded, layout, path, "line")
        grid = text_grid(text, path, layout)
    if found := transposed_table(grid, layout):
        table, span = found
    else:
        table = grid_table(grid, layout)
        span = range(table.lines[0] - 1, table.lines[-1])
    table = replace(table, doubts=(*doubts, *table.doubts), remarks=(*remarks, *table.remarks))
    chosen = text is not whole and isinstance(layout.sheet, int)
    return table if chosen else replace(table, ignores=("sheet",)), span


def _delimited_table(text: str, path: Path, layout: Layout, workbook: Grid | None = None) -> Table:
    worded = worded_lines(text)
    table, span = stepped_table(text, path, layout, "row" if workbook else "line") or _text_table(
        text, worded, path, layout, workbook
    )
    around = [line for index, line in worded.items() if index not in span]
    return with_settings(with_implied_labels(table, around), header_lines(text, worded, span))


def _loggers_layout(text: str, layout: Layout) -> Layout:
    """The line of the column names, for loggers that announce themselves and have numbers above it."""
    if re.match(r'"?TOA5\b', text):  # Campbell's names, units and processing codes follow its title
        return replace(layout, header_line=2)
    # BenchLink lists its channels, in rows with numbers of their own, above the readings.
    if names := text.startswith("Name:") and re.search(r"^Scan[,;\t]Time[,;\t]", text, re.MULTILINE):
        line = text.count("\n", 0, names.start()) + 1
        return replace(layout, header_line=line, separator=layout.separator or names[0][-1])
    return layout


def read_table(path: Path, layout: Layout = INFERRED, rows: Span | None = None) -> Table:
    """The table of numbers in a file of any supported format. `rows` chooses among those of an image."""
    data = _checked_bytes(path, layout)
    if workbook := _workbook_grid(data, path, layout, numeric=True):
        table = _delimited_table("\n".join(workbook.lines), path, layout, workbook)
        return replace(table, ignores=("separator", "encoding"))
    if binary := _instrument_table(data, path, layout, rows):
        return replace(binary, ignores=(*binary.ignores, "separator", "encoding", "decimal", "header_line"))
    text = _text(data, path, layout, padded=True)
    del data
    if text.startswith("LabVIEW Measurement"):
        return replace(read_lvm(text, path, layout), ignores=("separator", "header_line"))
    if re.match(r"\s*##\s*TITLE\s*=", text[:200], re.IGNORECASE):
        return replace(read_jcamp(text, path, layout), ignores=("separator", "decimal", "header_line"))
    if layout.header_line is None:
        layout = _loggers_layout(text, layout)
    return _delimited_table(text, path, layout)
