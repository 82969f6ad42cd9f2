"""What each column of a laboratory's own logbook is read as."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from flamrad.errors import InputError
from flamrad.formats.identity import relative_path
from flamrad.formats.tables import Record, read_records
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.measurement_rows import TABLE
from flamrad.page.editing.spots import plain_key
from flamrad.page.open_folder import OpenFolder
from flamrad.page.screens.file_view import sheet_names
from flamrad.page.screens.phrases import plain_words
from flamrad.run.draft.grouping import folded
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.measurement_table import column_key, layout_of, nearest_key
from flamrad.run.keys.table_cells import amount_key, column_choice

_TEXTS, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")
LAYOUT = ("sheet", "header_line", "decimal")


@dataclass
class OwnColumn:
    header: str
    unit: str
    cells: list[str]  # each once
    key: str  # empty if it is not read
    guessed: bool = False


@dataclass
class ColumnMapping:
    layout: dict[str, str]
    sheets: list[str]
    columns: list[OwnColumn] = field(default_factory=list)
    where: tuple[str, str] = ("", "")
    problem: str = ""

    def entry(self, editor: Editor, path: Path) -> dict[str, Any]:
        """As the run file's measurement_table."""
        read = [(column.key, column.header) for column in self.columns if column.key]
        if self.problem or len(dict(read)) < len(read):
            raise InputError(self.problem or "two columns are read as the same thing. Choose one of them.")
        keys = {
            "file": relative_path(path, editor.folder),
            **{key: column_choice(text) for key, text in self.layout.items() if text},
            "columns": dict(read),
            "ignore": [column.header for column in self.columns if not column.key],
            "where": dict([self.where]) if all(self.where) else {},
        }
        return {key: value for key, value in keys.items() if value}


def possible_logbooks(folder: OpenFolder, editor: Editor) -> dict[str, Path]:
    """Every workbook of the folder, and the text tables that are not likely to be other runs' readings."""
    used, found = {use.path for use in editor.uses()}, []
    for top, names in folder.walk():
        is_near = top in editor.folder.parents or top.is_relative_to(editor.folder)
        for name in sorted(names):
            is_text = name.lower().endswith(_TEXTS) and (is_near or "log" in f"{top.name}/{name}".lower())
            if (is_text or name.lower().endswith(_WORKBOOKS)) and not name.startswith((".", "~$")):
                found.append(top / name)
    own = [editor.log.spec.file] if editor.log.spec else []
    return {
        folder.label(file): file for file in own + [f for f in found if f not in used and folder.holds(f)]
    }


def _guess(editor: Editor, spec: LogbookFile, column: OwnColumn, named: bool) -> str:
    if {*map(folded, editor.log.names)} & {*map(folded, column.cells)}:
        return "gas_only" if named else "name"
    try:
        return amount_key(f"1 {column.unit}") if column.unit not in ("%", "ppm") else ""
    except InputError:
        return plain_key(nearest_key(column_key(column.header, spec)) or "") or ""


def _columns(
    editor: Editor, spec: LogbookFile, records: list[Record], chosen: Mapping[str, str]
) -> list[OwnColumn]:
    found: list[OwnColumn] = []
    for header in dict.fromkeys(
        header for record in sorted(records, key=lambda r: -len(r.cells)) for header in record.cells
    ):
        cells = list(dict.fromkeys(record.cells[header] for record in records if header in record.cells))
        key, named = column_key(header, spec), any(own.key == "name" for own in found)
        column = OwnColumn(header, records[0].units.get(header, ""), cells, plain_key(key) or "")
        column.key = column.key or ("" if key.startswith("#") else _guess(editor, spec, column, named))
        column.guessed = bool(column.key) and key not in spec.columns
        if (own := chosen.get(f"column:{header}", column.key)) != column.key:
            column.key, column.guessed = plain_key(own) or "", False
        found.append(column)
    return found


def column_mapping(editor: Editor, path: Path, chosen: Mapping[str, str]) -> ColumnMapping:
    """`chosen` is the form as far as it is filled in."""
    stated = editor.files.table(TABLE) if editor.log.spec and editor.log.spec.file == path else {}
    layout = {key: chosen.get(key, str(stated.get(key, ""))) for key in LAYOUT}
    mapping = ColumnMapping(layout, sheet_names(lambda: read_records(path)))
    own = {key: column_choice(text) for key, text in layout.items() if text}
    try:
        keys = {key: value for key, value in stated.items() if key not in LAYOUT} | own | {"file": path.name}
        spec = LogbookFile.model_validate(keys, context={"folder": path.parent})
        mapping.columns = _columns(editor, spec, read_records(path, layout_of(spec)), chosen)
        header, cell = next(iter(spec.where.items()), ("", ""))
        mapping.where = chosen.get("where", header), chosen.get("equals", cell)
    except ValidationError:
        mapping.problem = "The line of the column names must be a number, and the decimal mark . or ,"
    except InputError as error:
        mapping.problem = plain_words(error.problems[0].message)
    return mapping
