"""The logbook as a grid."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from flamrad.page.editing.accepted import accepted_at
from flamrad.page.editing.editor import MATERIALS, Editor
from flamrad.page.editing.measurement_rows import NAMING
from flamrad.page.editing.spots import Spot, key_at, plain_key
from flamrad.page.screens.form_fields import form_field, options_for
from flamrad.page.screens.leads import Lead
from flamrad.page.screens.phrases import key_title, units_of
from flamrad.run.keys.measurement_table import PLACES, SCAN_COLUMNS
from flamrad.run.keys.run_file import AMOUNTS, MODEL
from flamrad.run.keys.table_cells import AMOUNT

_GROUPS = {
    "scans": "Scans",
    "particles": "Particles",
    "composition": "Gas analysis",
    "setup": "Line of sight, where it differs from the rig's",
    "thermocouple": "Thermocouple, where it differs from the rig's",
}
_AMOUNT_HELP = "A loading (3.4 g/m³), a feed rate (0.6 g/s) or a volume fraction (2 ppm)."
_WIDEST = 26  # letters


@dataclass
class GridColumn:
    key: str
    title: str
    help: str
    unit: str
    units: list[str]  # to choose from, if its numbers can take one from the heading
    options: list[str]
    width: int


def column_choices(editor: Editor) -> dict[str, dict[str, str]]:
    """Every column that a logbook may have, by group, with its title."""
    scans = next(n for n in count(2) if not editor.log.has(f"scan{n}"))
    numbered = [
        ("scans", str(n), key)
        for n in range(1, scans + 1)
        for key in ("file", "start", "gain", "calibration")
    ]
    found: dict[str, dict[str, str]] = {"Measurement": {}}
    for place in [*numbered, *(("scans", "", key) for key in SCAN_COLUMNS), *PLACES.values()]:
        group = _GROUPS.get(place[0], "Files" if place[1:] else "Measurement")
        found.setdefault(group, {})[key_at(place)] = key_title(key_at(place))
    return {
        group: found[group]
        for group in dict.fromkeys(["Measurement", *_GROUPS.values(), *found])
        if group in found
    }


def _options(editor: Editor, key: str, files: list[Path]) -> list[str]:
    takes = accepted_at(Spot(0, (key,)))
    if key in NAMING:
        return [*editor.log.names, *[MODEL] * (key == "gas_only")]
    if key == "material":
        return list(dict.fromkeys([*editor.files.table(MATERIALS), "soot"]))
    return ["true", "false"] if bool in takes.types else options_for(editor, Spot(0, (key,)), files)


def _keys(editor: Editor, more: Iterable[str]) -> list[str]:
    log, more = editor.log, [key for key in more if plain_key(key) == key]
    used = [key for row in log.rows for key in row.cells]
    usual = ["material", *[AMOUNT] * (not log.has(*AMOUNTS)), "gas_only", "exclude"]
    usual = ["temperature"] * (not all("traverse" in row.cells for row in log.rows)) + usual
    if "backlit" in (*used, *more) or "source" in (*used, *more):
        more += ["backlit", "source"]
    # What is typed comes before the files' names, which are long and were found by the draft.
    keys = list(dict.fromkeys(["name", *log.headers, *used, *usual, *more]))
    last = ("position", "exclude", "description")

    def order(key: str) -> tuple[bool, int]:
        takes = accepted_at(Spot(0, (key,)))
        return key != "name", 2 if key in last else (takes.is_file and not takes.kinds) or "." in key

    return keys if log.headers else sorted(keys, key=order)


def grid_columns(editor: Editor, leads: list[Lead], files: list[Path], more: list[str]) -> list[GridColumn]:
    log, columns = editor.log, []
    troubled = [lead.spot.key for lead in leads if lead.spot and isinstance(lead.spot.home, int)]
    for key in _keys(editor, [*troubled, *more]):
        spot, cells = Spot(0, (key,)), [row.cells.get(key, "") for row in log.rows]
        unit, units = log.units.get(key, ""), units_of(accepted_at(spot).kinds, log.units.get(key, ""))
        bare = any(re.fullmatch(r"[-+\d.eE ±]+", cell) for cell in cells)
        settable = any(units) and (bare or log.sheet or key in log.headers)
        help_text = form_field(editor, spot, [], []).help if log.rows else ""
        help_text = _AMOUNT_HELP if key == AMOUNT else help_text
        width = min(max(7, *(len(cell) + 2 for cell in [*cells, ""])), _WIDEST)
        offered = list(dict.fromkeys(["", *units])) if settable else []
        columns.append(
            GridColumn(key, key_title(key), help_text, unit, offered, _options(editor, key, files), width)
        )
    return columns
