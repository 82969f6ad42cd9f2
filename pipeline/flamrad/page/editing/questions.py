"""Keep the open questions to those that this rig needs, as the answers come in."""

from flamrad.errors import InputError
from flamrad.page.editing.editor import CALIBRATION_KEY, MATERIALS, Editor
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.keys.marks import PLACEHOLDER
from flamrad.run.keys.requirements import RADIATION
from flamrad.run.keys.table_cells import AMOUNT, amount_key

_OF_WIRE = ("shape", "diameter", "velocity", "emissivity", "gas_emissivity")
_READINGS = ("scan1", *RADIATION)


def materials_of(editor: Editor) -> list[str]:
    named = [row.cells.get("material", "") for row in editor.log.rows]
    named.append(editor.text(Spot(RUN, ("particles", "material"))))
    return list(dict.fromkeys(name for name in named if name and not is_mark(name)))


def is_fed(editor: Editor) -> bool:
    """Whether any amount of particles is a feed rate, or may yet be one."""
    for number in range(len(editor.log.rows)):
        try:
            if (text := editor.text(Spot(number, (AMOUNT,)))) and amount_key(text) == "feed_rate":
                return True
        except InputError:
            return True
    return editor.log.has("feed_rate") or bool(editor.text(Spot(RUN, ("particles", "feed_rate"))))


def tables_in_use(editor: Editor) -> dict[str, bool]:
    """Whether the rig has what each of these tables of the run file is about."""
    log = editor.log
    return {
        "scan_format": log.has_scans,
        "spectrum_format": log.has("spectrum"),
        "traverse_format": log.has("traverse"),
        "thermocouple": log.has("traverse"),
    }


def _is_moot(editor: Editor, spot: Spot) -> bool:
    log, table = editor.log, spot.path[0]
    if isinstance(spot.home, int):
        cells = log.rows[spot.home].cells
        if spot.key in _READINGS:
            return any(key in cells and not is_mark(cells[key]) for key in _READINGS)
        if spot.key.startswith("start"):
            return "scan2" not in cells or f"scan{spot.key.removeprefix('start') or 1}" not in cells
        return spot.key == "temperature" and "traverse" in cells
    if spot.home != RUN:
        return spot.key == "prism" and bool(editor.files.get(Spot(spot.home, ("drum", "grating"))))
    if spot == CALIBRATION_KEY or table == "scan_format":
        return not log.has_scans
    if table in ("thermocouple", "traverse_format") or spot.key in ("mean", "wall_temperature"):
        corrected = editor.files.get(Spot(RUN, ("thermocouple", "corrected"))) is True
        return not log.has("traverse") or (corrected and spot.key in (*_OF_WIRE, "wall_temperature"))
    if spot.key.startswith("gas_flow"):
        return not is_fed(editor)
    return spot.key == "pyrometer_emissivity" and not log.has("pyrometer")


def settle(editor: Editor) -> None:
    """Take away the marks and guesses that no longer apply, and give each material its table."""
    for spot in [*editor.marks(), *editor.files.guesses(RUN)]:
        if _is_moot(editor, spot):
            editor.put(spot, "")
    for table, in_use in tables_in_use(editor).items():
        if not in_use and editor.files.get(Spot(RUN, (table,))) == {}:
            editor.files.put(Spot(RUN, (table,)), None)
    named, tables = materials_of(editor), editor.files.table(MATERIALS)
    unknown = any(is_mark(row.cells.get("material")) for row in editor.log.rows)
    for name, keys in tables.items():
        if name not in named and not unknown and keys == {"density": PLACEHOLDER}:
            editor.files.put(MATERIALS.below(name), None)
    for name in named:
        if name not in tables and name.casefold() != "soot":
            editor.files.put(MATERIALS.below(name), {"density": PLACEHOLDER})
