"""The text of a drafted calibration file."""

from collections.abc import Iterator

from flamrad.run.draft.earlier import Keys, entry_keys, shared_keys
from flamrad.run.draft.file_roles import STANDARDS, FileRoles, common_needs, lacking
from flamrad.run.draft.items import Holds, Item
from flamrad.run.draft.offers import INTRODUCTION, section, toml_value
from flamrad.run.draft.scan_keys import AS_BEFORE, merged, scan_format
from flamrad.run.draft.standard_scans import named_temperature
from flamrad.run.keys.calibration import Blackbody, Calibration, Drum, Lamp, WavelengthStandard
from flamrad.run.keys.marks import PLACEHOLDER

_TABLES = ("format", "description", "scan_format", "drum", "wavelength", "blackbody", "lamp")
_OWN = 'Its own gain or zero goes here: { file = "…", gain = 2, zero = "0.1 mV" }.'


def _old_format(plan: FileRoles) -> Keys:
    return shared_keys([], plan.earlier.calibration.get("scan_format", {}))[0]


def shared_layout(plan: FileRoles) -> Keys:
    """What the calibration states of the layout for the run's scans too."""
    old = _old_format(plan)
    return merged(old, lacking(common_needs(plan.found.of(Holds.SCAN, *STANDARDS)) or {}, old))


def _entry(plan: FileRoles, item: Item, old: list[str | Keys]) -> str | Keys:
    same, varied = shared_keys(map(entry_keys, old), {})
    keys = same | {key: PLACEHOLDER for key in varied if key in ("gain", "zero")}
    keys = merged(keys, lacking(item.needs, shared_layout(plan) | keys))
    if dark := plan.dark_of(item):
        keys["dark"] = dark.label
    if "dark" in keys or plan.common_darks():
        keys.pop("zero", None)
    return {"file": item.label} | keys if keys else item.label


def _source_entry(plan: FileRoles, item: Item) -> str | Keys:
    old = plan.earlier.calibration
    return _entry(plan, item, [source["scan"] for source in old.get("blackbody") or old.get("lamp", [])])


def _guess(plan: FileRoles, item: Item) -> str:
    laid_out = "columns" in lacking(item.needs, shared_layout(plan))
    reason = plan.reasons.get(item.label, "its name")
    return f"GUESS from {reason}.{' Its columns are a GUESS from the numbers.' * laid_out}"


def _scan_format(plan: FileRoles) -> Iterator[str]:
    scans, old = plan.found.of(*STANDARDS), plan.earlier.calibration
    keys, zeroing = _old_format(plan), plan.zeroing(scans)
    if not old and not all(item.exposed for item in scans):
        keys["gain"] = PLACEHOLDER
    if "dark" in zeroing or not old or "dark" in old.get("scan_format", {}):
        keys = {key: value for key, value in keys.items() if key != "zero"} | zeroing
    needs = lacking(common_needs(plan.found.of(Holds.SCAN, *STANDARDS)) or {}, keys)
    heading = "[scan_format]  # For the scans below, and for the run's where run.toml says nothing else."
    yield from scan_format(plan, heading, scans, keys, needs, "the calibration's own scans")


def _scale(plan: FileRoles) -> Iterator[str]:
    scans, old = plan.found.of(Holds.SCAN, *STANDARDS), plan.earlier.calibration
    unscaled = [item for item in scans if not item.roles & {"wavelength", "wavenumber"}]
    if "columns" in _old_format(plan) and "drum" not in old:
        unscaled = []  # the earlier run knows the axis better than a guess does
    if not unscaled and "drum" not in old:
        return
    timed = any("drum" not in item.roles for item in unscaled)
    drum = old.get("drum") or dict.fromkeys(["prism", *["start", "rate"] * timed], PLACEHOLDER)
    yield from section("[drum]", Drum, drum)
    scale, notes = old.get("wavelength", {}), {}
    if films := [item for item in plan.found.of(Holds.FILM) if item in unscaled]:
        source = plan.found.of(Holds.BLACKBODY, Holds.LAMP)[0]
        scale = {
            "standard": "polystyrene",
            "with_film": _entry(plan, films[0], [scale["with_film"]] if "with_film" in scale else []),
            "without_film": _entry(plan, source, [scale["without_film"]] if "without_film" in scale else []),
        }
        notes = {
            "with_film": f"{_guess(plan, films[0])} {_OWN}",
            "without_film": "GUESS: the same source alone.",
        }
    elif scale:
        notes = dict.fromkeys(scale, AS_BEFORE)
    else:
        scale = {"points": [[PLACEHOLDER, PLACEHOLDER]] * 2}
    without = ("standard", "with_film", "without_film") if "points" in scale else ("points", "medium")
    yield from section("[wavelength]", WavelengthStandard, scale, notes, without)


def _blackbody(plan: FileRoles, item: Item) -> Iterator[str]:
    old = plan.earlier.calibration.get("blackbody", [])
    same, varied = shared_keys(({"emissivity": 1} | source for source in old), {})
    keys = {
        "scan": _source_entry(plan, item),
        "temperature": PLACEHOLDER,
        "emissivity": PLACEHOLDER if "emissivity" in varied or not old else same["emissivity"],
    }
    notes = {"scan": f"{_guess(plan, item)} {_OWN}"}
    if heat := named_temperature(item):
        notes["temperature"] = f'Its temperature. The file\'s name suggests "{heat[1]}".'
    elif "temperature" in same:
        notes["temperature"] = (
            f"Its temperature. In the earlier run it was {toml_value(same['temperature'])}."
        )
    yield from section("[[blackbody]]", Blackbody, keys, notes)


def _lamp(plan: FileRoles, item: Item) -> Iterator[str]:
    tables, old = plan.found.of(Holds.RADIANCE), plan.earlier.calibration.get("lamp", [])
    radiance: str | Keys = old[0]["radiance"] if len(old) == 1 else PLACEHOLDER
    note = "The lamp's table of wavelength and radiance."
    if len(tables) == 1:
        radiance = {"file": tables[0].label} | tables[0].needs if tables[0].needs else tables[0].label
        note = f"GUESS from its name. {note}"
        if tables[0].needs:
            note += ' Add radiance = "W/m^2/sr/um" or the like to its units, or it gives shapes only.'
    keys = (old[0] if len(old) == 1 else {}) | {"scan": _source_entry(plan, item), "radiance": radiance}
    yield from section("[[lamp]]", Lamp, keys, {"scan": f"{_guess(plan, item)} {_OWN}", "radiance": note})


def calibration_lines(plan: FileRoles) -> Iterator[str]:
    old = plan.earlier.calibration
    top = {key: value for key, value in old.items() if key not in (*_TABLES, "date")}
    # Two sources give the offset themselves.
    if not old and len(plan.found.of(Holds.BLACKBODY)) == 1:
        top["reference_temperature"] = PLACEHOLDER
    yield from INTRODUCTION
    yield from section("", Calibration, top, without=_TABLES)
    yield from _scan_format(plan)
    yield from _scale(plan)
    for item in plan.found.of(Holds.BLACKBODY):
        yield from _blackbody(plan, item)
    for item in plan.found.of(Holds.LAMP):
        yield from _lamp(plan, item)
