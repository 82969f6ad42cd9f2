"""A what-if: one value changed as `--set` would change it, and the result set beside the run's own."""

from typing import Any

from flamrad.errors import InputError
from flamrad.page.editing.accepted import accepted_at, as_value, block_path
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.spots import RUN, Spot, key_at
from flamrad.page.screens.key_forms import KeyForm
from flamrad.page.screens.phrases import key_title
from flamrad.present.report.wording import signed_percent
from flamrad.run.keys.measurement_table import place_of
from flamrad.run.keys.reading import dotted
from flamrad.run.keys.table_cells import AMOUNT, amount_key


def trial_choices(editor: Editor) -> dict[str, dict[str, str]]:
    """The values that can be tried: by group, the title of each spot."""
    form, found = KeyForm(editor, [], []), dict[str, dict[str, str]]()
    for section in [*form.rig()[1:], *(s for own in editor.calibrations[:1] for s in form.calibration(own))]:
        group = section.title if section.spot.home == RUN else f"Calibration: {section.title.lower()}"
        for own in section.fields + section.more * bool(section.fields):
            takes = accepted_at(own.spot)
            if takes.kinds or takes.choices or own.widget == "switch":
                found.setdefault(group, {})[str(own.spot)] = own.title
    for number, row in enumerate(editor.log.rows):
        for key in row.cells:
            if accepted_at(spot := Spot(number, (key,))).kinds or key == "gas_only":
                found.setdefault(f"Measurement {row.name}", {})[str(spot)] = key_title(key)
    return found


def overrides_for(editor: Editor, spot: Spot, text: str) -> dict[str, Any]:
    if not text:
        raise InputError("type the value to try.")
    if isinstance(spot.home, str):
        return {"calibration." * (spot.home != RUN) + dotted(spot.path): as_value(spot, text)}
    row, place = editor.log.rows[spot.home], place_of(spot.key) or ()
    keys = [amount_key(text) if spot.key == AMOUNT else spot.key]
    if place[:2] == ("scans", ""):
        keys = [
            key_at(("scans", key[4:], place[2]))
            for key in row.cells
            if key[4:].isdecimal() and key[:4] == "scan"
        ]
    return {f"measurement.{row.name}.{dotted(block_path(key))}": as_value(spot, text) for key in keys}


def compared(own: dict[str, Any], trial: dict[str, Any]) -> list[tuple[str, str, str, str]]:
    """What, as it stands, with the what-if, and the change. With no K, the measurements' values are shown."""
    rows = []
    for material in own["constants"] | trial["constants"]:
        old, new = (result["constants"].get(material, {}) for result in (own, trial))
        change = (
            signed_percent(new["value"] / old["value"] - 1) if new.get("value") and old.get("value") else ""
        )
        rows.append((f"K of {material} (1/m)", old.get("text", "–"), new.get("text", "–"), change))
    if rows:
        return rows
    old, new = (_cells(result) for result in (own, trial))
    return [
        (name, old.get(name, "–"), new.get(name, "–"), "")
        for name in old | new
        if old.get(name) != new.get(name)
    ]


def _cells(result: dict[str, Any]) -> dict[str, str]:
    return {
        f"{row['cells'][0]}: {heading.lower()}" + f" ({unit})" * bool(unit): cell
        for table in result["tables"]
        for row in table["rows"]
        for (heading, unit), cell in zip(table["headings"][1:], row["cells"][1:], strict=True)
    }
