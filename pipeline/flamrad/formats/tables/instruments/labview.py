"""LabVIEW's measurement files: LVM text and TDMS binary."""

import io
import logging
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from flamrad.errors import InputError, import_extra
from flamrad.formats.tables.cells.notation import respell
from flamrad.formats.tables.cells.numbers import column_numbers
from flamrad.formats.tables.column_names import is_unit, split_header
from flamrad.formats.tables.delimited.assembly import column_texts
from flamrad.formats.tables.delimited.text_rows import Grid, text_grid
from flamrad.formats.tables.table import Column, Layout, Table, check_size, choose_sheet, damaged_as
from flamrad.numerics.arrays import Array

_SETTING = re.compile(r"[A-Za-z*]")
_NO_CLOCK = (
    "LabVIEW wrote this file point by point with no time column, so it does not tell when each reading "
    'was taken. Save it with "X Value Columns: one column only", or log the time as a channel.'
)


def _channel(header: str, unit: str | None, content: str | Array) -> Column:
    """A channel's stated unit comes first; brackets in its name are often not a unit at all."""
    name, written = split_header(header)
    if not (written and is_unit(written)):
        name, written = header, None
    return Column(header, name, unit or written, content)


def _segments(grid: Grid) -> list[tuple[dict[str, list[str]], list[int]]]:
    """Each segment's settings by name, and its rows. Settings hold until they are stated again."""
    segments: list[tuple[dict[str, list[str]], list[int]]] = []
    settings: dict[str, list[str]] = {}
    in_rows = special = False
    for index in grid.filled:
        line = grid.lines[index]
        if special or line.startswith("***Start_Special"):
            special = not line.startswith("***End_Special")
        elif in_rows and not line.startswith(("Channels", "Notes", "Test_", "UUT_", "X_Value")):
            segments[-1][1].append(index)
        elif _SETTING.match(line):
            cells = line.split(grid.separator)
            settings[cells[0]] = [cell.strip() for cell in cells]
            if in_rows := cells[0] == "X_Value":
                segments.append((dict(settings), []))
        else:
            raise grid.fault(
                index, "numbers come before the X_Value line of column names. Export the file again."
            )
    return [segment for segment in segments if segment[1]]


def _segment_table(grid: Grid, settings: dict[str, list[str]], rows: list[int], layout: Layout) -> Table:
    def setting(name: str, column: int) -> str:
        return "".join(settings.get(name, [])[column : column + 1])

    def number(name: str, column: int) -> float:
        text = respell(setting(name, column), layout.decimal or ".")
        if text is None:
            raise InputError(
                f"the header has no readable {name}. Export the file with a time column.", grid.path
            )
        return float(text)

    headers = settings["X_Value"]
    notes = []
    unfinished = not grid.ended and len(rows) > 1 and rows[-1] == grid.filled[-1]
    if unfinished and len(grid.row(rows[-1])) < len(grid.row(rows[-2])):
        notes.append(f"the last line, {rows[-1] + 1}, is cut short and was left out.")
        rows = rows[:-1]
    if setting("Samples", 1).isdecimal() and len(rows) < number("Samples", 1):
        notes.append(f"the header announces {setting('Samples', 1)} samples, but {len(rows)} follow it.")
    texts: list[str | Array] = list(column_texts(grid, rows, 1, len(headers)))
    axes = [i for i, header in enumerate(headers) if header == "X_Value"]
    shared = all(texts[i] == texts[0] for i in axes)
    untimed = not str(texts[0]).strip()
    # A step of 1 is what LabVIEW writes for single points, however far apart they were.
    clockless = untimed and setting("Samples", 1) == "1" and number("Delta_X", 1) == 1
    if untimed and not clockless:
        steps = {setting("Delta_X", i) for i in range(1, len(headers)) if str(texts[i]).strip()}
        if len(steps - {""}) > 1:
            raise InputError(
                "the channels have different time steps. Export them with time columns.", grid.path
            )
        with np.errstate(all="ignore"):
            texts[0] = number("X0", 1) + number("Delta_X", 1) * np.arange(len(rows))

    columns = []
    for i, (header, text) in enumerate(zip(headers, texts, strict=True)):
        if i not in axes:
            columns.append(_channel(header or str(i + 1), setting("Y_Unit_Label", i), text))
        elif clockless:
            columns.append(Column(header, "", None, text, fault=_NO_CLOCK))
        elif i and shared:
            columns.append(Column(f"X_Value {axes.index(i) + 1}", "", columns[0].unit, text))
        else:
            name = setting("X_Dimension", i + 1).lower() or "time"
            unit = setting("X_Unit_Label", i + 1) or ("s" if name == "time" else None)
            columns.append(Column(header, name, unit, text))
    return Table(grid.path, tuple(columns), np.array(rows) + 1, layout, tuple(notes))


def _joined(tables: list[Table]) -> Table | None:
    """Segments as one table, if they hold the same channels and each starts after the last."""
    first = tables[0]
    if len({tuple((c.header, c.unit, type(c.content)) for c in table.columns) for table in tables}) > 1:
        return None
    columns = []
    for parts in zip(*(table.columns for table in tables), strict=True):
        contents: list[Any] = [part.content for part in parts]
        content = "\n".join(contents) if isinstance(contents[0], str) else np.concatenate(contents)
        columns.append(replace(parts[0], content=content))
    notes = tuple(note for table in tables for note in table.notes)
    table = replace(
        first, columns=tuple(columns), lines=np.concatenate([t.lines for t in tables]), notes=notes
    )
    return (
        table if columns[0].fault or (np.diff(column_numbers(table, columns[0]).values) > 0).all() else None
    )


def read_lvm(text: str, path: Path, layout: Layout) -> Table:
    separator = "," if re.search(r"^Separator.Comma", text[:2000], re.MULTILINE) else "\t"
    decimal = re.search(r"^Decimal_Separator.([.,])", text[:2000], re.MULTILINE)
    layout = replace(layout, separator=separator, decimal=layout.decimal or (decimal[1] if decimal else None))
    grid = text_grid(text, path, layout)
    tables = [_segment_table(grid, settings, rows, layout) for settings, rows in _segments(grid)]
    if len(tables) > 1 and layout.sheet is None and (joined := _joined(tables)):
        return joined
    return tables[
        choose_sheet([f"segment {i + 1}" for i in range(len(tables))], layout.sheet, "segment", path)
    ]


def _tdms_column(channel: Any, rows: int) -> Column:
    values = channel[:]
    unit = str(channel.properties.get("unit_string", ""))
    if values.dtype.kind == "M":
        values, unit = (values - values[0]) / np.timedelta64(1, "s"), "s"
    if values.dtype.kind not in "fiub":
        cells = [str(value).replace("\n", " ") for value in values]
        return _channel(channel.name, unit, "\n".join(cells + [""] * (rows - len(cells))))
    return _channel(channel.name, unit, np.append(values.astype(float), np.full(rows - len(values), np.nan)))


def read_tdms(data: bytes, path: Path, layout: Layout) -> Table:
    """The channels of one group. A waveform's time comes last, so that channels keep their numbers."""
    nptdms = import_extra("nptdms", "formats", f"Reading {path.name}")
    nptdms.log.log_manager.set_level(logging.ERROR)  # it prints what the notes below say better
    with damaged_as("TDMS", path), nptdms.TdmsFile.open(io.BytesIO(data)) as file:
        groups = [g for g in file.groups() if layout.sheet is not None or any(map(len, g.channels()))]
        group = groups[choose_sheet([g.name for g in groups], layout.sheet, "group", path)]
        channels = [channel for channel in group.channels() if len(channel)]
        if not channels:
            raise InputError(f'the group "{group.name}" holds no readings. Choose another with sheet.', path)
        rows = max(map(len, channels))
        check_size(path, rows, len(channels))
        columns = [_tdms_column(channel, rows) for channel in channels]
        notes = ["the file is cut short in its last segment."] * bool(
            file.file_status.incomplete_final_segment
        )
        clocks = {
            (p.get("wf_start_offset", 0.0), p["wf_increment"], p.get("wf_xunit_string") or "s")
            for p in (channel.properties for channel in channels)
            if "wf_increment" in p and (p["wf_increment"], p.get("wf_samples")) != (1, 1)  # not single points
        }
        if len(clocks) > 1:
            notes.append("the channels were sampled at different times, so no time column was made for them.")
        elif clocks and not any(column.name.casefold() == "time" for column in columns):
            start, step, unit = clocks.pop()
            columns.append(Column("time", "time", str(unit), float(start) + float(step) * np.arange(rows)))
    return Table(path, tuple(columns), np.arange(1, rows + 1), layout, tuple(notes), "sample")
