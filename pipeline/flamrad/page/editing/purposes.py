"""What a data file is for, and how to give it another purpose."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from flamrad.errors import InputError
from flamrad.formats.identity import relative_path
from flamrad.page.editing.editor import CALIBRATION_KEY, Editor, FileUse
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.questions import materials_of
from flamrad.page.editing.spots import RUN, Spot
from flamrad.run.draft.grouping import Group, folded, is_clean, stem
from flamrad.run.draft.items import Holds, Item
from flamrad.run.draft.logbook import particle_cells
from flamrad.run.draft.survey import CALIBRATION
from flamrad.run.keys.marks import PLACEHOLDER

OF_ROW, OF_CALIBRATION, OF_RUN = "Of a measurement", "Of the calibration", "Of the whole run"
NEW = "\N{FULLWIDTH PLUS SIGN}"  # in place of a measurement's name or a calibration's


@dataclass(frozen=True)
class Purpose:
    title: str
    owner: str
    key: str  # its column, or its dotted key
    holds: Holds | None = None  # as a draft would call it


PURPOSES = {
    "scan": Purpose("Scan of a flame", OF_ROW, "scan", Holds.SCAN),
    "spectrum": Purpose("Calibrated spectrum", OF_ROW, "spectrum", Holds.SPECTRUM),
    "pyrometer": Purpose("Pyrometer's log", OF_ROW, "pyrometer"),
    "intensity": Purpose("Radiometer's log of intensity", OF_ROW, "intensity"),
    "emissive_power": Purpose("Radiometer's log of flux", OF_ROW, "emissive_power"),
    "traverse": Purpose("Thermocouple traverse", OF_ROW, "traverse", Holds.TRAVERSE),
    "species": Purpose("Gas analysis", OF_ROW, "species", Holds.SPECIES),
    "velocity": Purpose("Gas velocities", OF_ROW, "thermocouple.velocity", Holds.VELOCITY),
    "own_dark": Purpose("Dark scan of one measurement", OF_ROW, "dark"),
    "blackbody": Purpose("Scan of a blackbody", OF_CALIBRATION, "blackbody.scan", Holds.BLACKBODY),
    "lamp": Purpose("Scan of a lamp", OF_CALIBRATION, "lamp.scan", Holds.LAMP),
    "radiance": Purpose("Lamp's certificate", OF_CALIBRATION, "lamp.radiance", Holds.RADIANCE),
    "with_film": Purpose("Scan through polystyrene", OF_CALIBRATION, "wavelength.with_film", Holds.FILM),
    "without_film": Purpose("Scan without the polystyrene", OF_CALIBRATION, "wavelength.without_film"),
    "dark": Purpose("Dark scan", OF_RUN, "scan_format.dark", Holds.DARK),
    "air_transmittance": Purpose("Air's transmittance", OF_RUN, "setup.air_transmittance", Holds.AIR),
    "table": Purpose("Thermocouple's table of EMF", OF_RUN, "thermocouple.table"),
}


def purpose_of(spot: Spot) -> str:
    """A key of PURPOSES, or else the key that names the file."""
    key = spot.key.rpartition(".")[2].rstrip("0123456789")
    if key == "dark" and isinstance(spot.home, int):
        return "own_dark"
    return str(spot.path[0]) if key == "scan" and isinstance(spot.home, str) else key


def likely_purpose(item: Item) -> str:
    named = (name for name, purpose in PURPOSES.items() if purpose.holds == item.kind)
    return next(iter(item.roles)) if item.kind == Holds.LOG else next(named, "")


def _release(editor: Editor, use: FileUse) -> None:
    spot = use.spot
    if isinstance(spot.home, int):
        cells = editor.log.rows[spot.home].cells
        names = [
            name for name in re.split("[;|]", cells[spot.key]) if editor.paths_in(spot, name) != [use.path]
        ]
        whole = editor.paths_in(spot, cells[spot.key]) == [use.path]
        for key, value in editor.entry(spot).items() if whole else ():
            for steps in [(key, role) for role in value] if isinstance(value, dict) else [(key,)]:
                editor.put(spot.below(*steps), "")
        editor.put(spot, "" if whole else ";".join(names))
    elif spot.key == "scan":
        editor.files.put(Spot(spot.home, spot.path[:2]), None)
    else:
        editor.files.confirm(spot)
        editor.files.put(spot, None)
        if spot.path[0] in ("lamp", "wavelength"):
            editor.files.put(spot, PLACEHOLDER)


def _new_row(editor: Editor, name: str) -> int:
    log = editor.log
    clean = [own for own in log.names if is_clean(own)]
    laden = not is_clean(name) and bool(clean) and bool(materials_of(editor))
    log.set_guess(number := log.add(name), "GUESS from the file names: its files and its particles.")
    for key, cell in particle_cells(Group(name), clean).items() if laden else ():
        log.put(number, key, cell)
    return number


def _give_to_row(editor: Editor, label: str, key: str, owner: str) -> None:
    names = editor.log.names
    if owner not in names:
        likely = stem(label)
        alike = [name for name in names if folded(name) == folded(likely) and owner != NEW]
        free = (likely if n == 1 else f"{likely} ({n})" for n in count(1))
        owner = alike[0] if alike else next(name for name in free if name not in names)
    number = names.index(owner) if owner in names else _new_row(editor, owner)
    cells = editor.log.rows[number].cells
    if key == "scan":
        key = next(f"scan{n}" for n in count(1) if f"scan{n}" not in cells)
    editor.log.put(number, key, label)
    if key.startswith("scan") and key != "scan1" and editor.log.has("start1"):  # the others' scans are timed
        for start in sorted({"start1", key.replace("scan", "start")} - {*cells}):
            editor.log.put(number, start, PLACEHOLDER)


def _calibration(editor: Editor, owner: str) -> str:
    if owner != NEW and editor.calibrations:
        return owner if owner in editor.calibrations else editor.calibrations[0]
    names = (CALIBRATION if n == 1 else CALIBRATION.replace(".", f"-{n}.") for n in count(1))
    label = next(name for name in names if not (editor.folder / name).exists())
    editor.files.write(label, "format = 1\n")
    if not editor.calibrations:
        editor.files.put(CALIBRATION_KEY, label)
    return label


def _give_to_calibration(editor: Editor, path: Path, key: str, home: str) -> None:
    files, (table, own) = editor.files, key.split(".")
    label, spot = relative_path(path, files.path(home).parent), Spot(home, (table,))
    if table == "wavelength":
        source = files.get(Spot(home, ("blackbody", 0, "scan"))) or PLACEHOLDER
        files.put(spot.below("points"), None)
        start = {"standard": "polystyrene", "with_film": PLACEHOLDER, "without_film": source}
        for name, value in start.items():
            if name == own or not files.get(spot.below(name)):
                files.put(spot.below(name), label if name == own else value)
        if not files.get(drum := Spot(home, ("drum",))):
            files.put(drum, {"prism": PLACEHOLDER})
        return
    blocks = files.get(spot) or []
    waiting = [n for n, block in enumerate(blocks) if is_mark(block.get(own)) or own == "radiance"]
    if waiting:
        files.put(spot.below(waiting[-1], own), label)
    else:
        asked = ("scan", "temperature", "emissivity") if table == "blackbody" else ("scan", "radiance")
        files.put(spot.below(len(blocks)), dict.fromkeys(asked, PLACEHOLDER) | {own: label})


def assign(editor: Editor, path: Path, purpose: str, owner: str = "") -> None:
    """Give the file this purpose in place of those that it has; with none, it is not used.

    `owner` is a measurement's name, a calibration or NEW. Without one, the file's name decides.
    """
    if purpose and purpose not in PURPOSES:
        raise InputError("a file cannot have that purpose. Choose one of the list.")
    uses = [use for use in editor.uses() if use.path == path]
    if purpose in ("blackbody", "lamp", "without_film"):  # a source's scan also serves the film
        served = {"without_film"} if purpose != "without_film" else {"blackbody", "lamp"}
        uses = [use for use in uses if purpose_of(use.spot) not in served]
    left = {editor.log.names[use.spot.home] for use in uses if isinstance(use.spot.home, int)}
    for use in reversed(uses):
        _release(editor, use)
    label, chosen = relative_path(path, editor.folder), PURPOSES.get(purpose)
    if chosen and chosen.owner == OF_ROW:
        _give_to_row(editor, label, chosen.key, owner)
    elif chosen and chosen.owner == OF_CALIBRATION:
        _give_to_calibration(editor, path, chosen.key, _calibration(editor, owner))
    elif chosen:
        editor.files.put(Spot(RUN, tuple(chosen.key.split("."))), label)
        if purpose == "dark":
            editor.files.put(Spot(RUN, ("scan_format", "zero")), None)
    # A row that was drafted for this file alone goes with it.
    for number, row in reversed(list(enumerate(editor.log.rows))):
        answered = {key for key, cell in row.cells.items() if not is_mark(cell)}
        if row.name in left and answered <= {"name", "gas_only", "material"} and len(editor.log.rows) > 1:
            editor.log.remove(number)
