"""Take a laboratory's own logbook for the run's, in place of the rows that it has."""

from pathlib import Path
from typing import Any

from flamrad.errors import InputError
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.measurement_rows import BLOCKS, NAMING, TABLE, MeasurementRows
from flamrad.page.editing.spots import Spot
from flamrad.run.draft.grouping import folded
from flamrad.run.keys.run_file import AMOUNTS
from flamrad.run.keys.table_cells import AMOUNT


def _alike(key: str) -> set[str]:
    return {AMOUNT, *AMOUNTS} if key in (AMOUNT, *AMOUNTS) else {key}


def adopt(editor: Editor, path: Path, entry: dict[str, Any]) -> str:
    """`entry` is the new measurement_table. Gives a sentence on what has become of the old rows.

    What the run knew of a measurement, and the new table has no column for, is kept for the row of that name.
    """
    old, files = editor.log, editor.files
    again = old.spec is not None and old.spec.file == path
    known = {
        folded(row.name): {key: editor.text(Spot(number, (key,))) for key in row.cells}
        for number, row in enumerate(old.rows)
    }
    guesses = {folded(row.name): old.guess(row) for row in old.rows}
    if again:
        entry |= {
            key: value for key, value in files.table(TABLE).items() if key in ("cells", "units", "skip")
        }
        if old.sheet and all(key == header.casefold() for key, header in entry["columns"].items()):
            del entry["columns"]  # it is still changed in place
    else:
        files.put(BLOCKS, None)
    files.put(TABLE, None)
    files.put(TABLE, entry)
    editor.log = new = MeasurementRows(files)
    if not any(new.names):
        raise InputError("say which column names the measurements, by choosing “Name” for it.")
    if again:
        for name in files.table(TABLE.below("cells")).keys() - {*new.names}:
            files.put(TABLE.below("cells", name), None)
        return "The logbook's columns are saved."
    names = {folded(name): name for name in new.names}
    for number, row in enumerate(list(new.rows)):
        for key, cell in known.get(folded(row.name), {}).items():
            if not _alike(key) & new.headers.keys():
                new.put(
                    number,
                    key,
                    names.get(folded(cell), cell) if key in NAMING and not is_mark(cell) else cell,
                )
        if guess := guesses.get(folded(row.name)):
            new.set_guess(number, guess)
    lost = [cells["name"] for name, cells in known.items() if name and name not in names]
    return (
        f"The run reads {path.name}."
        + f" It has no row for {', '.join(lost[:6])}{' …' * (len(lost) > 6)}." * bool(lost)
    )
