"""[scan_format], which a drafted run file and a drafted calibration both have."""

from collections.abc import Collection, Iterator

from flamrad.run.draft.earlier import Keys
from flamrad.run.draft.file_roles import FileRoles
from flamrad.run.draft.items import Item
from flamrad.run.draft.offers import count_marks, section
from flamrad.run.keys.data_files import ScanFormat
from flamrad.run.keys.marks import PLACEHOLDER

_UNITS = {
    "wavelength": '"nm" or "um"',
    "wavenumber": '"cm-1"',
    "time": '"s" or "min"',
    "signal": '"V", "mV", "nA" or "count"',
    "temperature": '"degC" or "K"',
    "emf": '"mV"',
    "position": '"cm" or "mm"',
    "intensity": '"W/m^2/sr/um"',
}
AS_BEFORE = "As in the earlier run. See that it still holds."


def merged(stated: Keys, needs: Keys) -> Keys:
    both = "units" in stated and "units" in needs
    return stated | needs | ({"units": stated["units"] | needs["units"]} if both else {})


def layout_notes(keys: Keys, needs: Keys, items: list[Item]) -> dict[str, str]:
    notes = {"sheet": f"Of {items[0].label}: {items[0].choices}"} if "sheet" in needs else {}
    if "position" in needs.get("columns", {}):
        notes["columns"] = (
            f"GUESS from the name: {items[0].label} is a traverse. Give each column's header. For a voltage, "
            "write emf in place of temperature, here and in units."
        )
    elif "columns" in needs:
        notes["columns"] = (
            "GUESS from the numbers. The axis may be wavelength, wavenumber, time or drum: if you change it, "
            "change it in units too."
        ) + " Give the signal's header." * bool(count_marks(needs["columns"]))
    if count_marks(units := keys.get("units", {})):
        usual = "; ".join(f"{role} in {_UNITS[role]}" for role in units if role in _UNITS)
        notes["units"] = "The files do not state these." + f" For example {usual}." * bool(usual)
    return notes


def _dark_note(plan: FileRoles, dark: str) -> str:
    if dark == PLACEHOLDER:
        return f"The scan with the shutter closed: {' or '.join(item.label for item in plan.common_darks())}."
    return f"GUESS from {plan.reasons[dark]}: a scan with the shutter closed, which is subtracted first."


def scan_format(
    plan: FileRoles,
    heading: str,
    scans: list[Item],
    keys: Keys,
    needs: Keys,
    whose: str,
    inherited: Collection[str] = (),
) -> Iterator[str]:
    keys = merged(keys, needs)
    notes = layout_notes(keys, needs, scans)
    if "dark" in keys:
        notes["dark"] = _dark_note(plan, keys["dark"])
    hints = {
        "gain": f"The amplifier's gain in {whose}, by which the signal is divided. At one setting, give the "
        "run and the calibration's source one number, such as 1.",
        "zero": f'The signal with the shutter closed in {whose}, in their unit, such as "0.05 mV".',
    }
    notes |= {
        key: hint if keys[key] == PLACEHOLDER else AS_BEFORE for key, hint in hints.items() if key in keys
    }
    if "gain" not in keys and scans and all(item.exposed for item in scans):
        heading += "\n# The headers give each scan's exposure. A gain stated here would be used in its place."
    without = {"start", "chart_speed", "chart_width", *inherited}
    without |= {"rows"} if all("rows" not in item.needs for item in scans) else set()
    yield from section(heading, ScanFormat, keys, notes, without)
