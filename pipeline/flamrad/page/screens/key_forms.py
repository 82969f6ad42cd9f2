"""The forms of the rig and of a calibration, made from the models of their files."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from flamrad.page.editing.accepted import accepted, accepted_at
from flamrad.page.editing.editor import MATERIALS, Editor
from flamrad.page.editing.questions import is_fed, materials_of, tables_in_use
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.screens.form_fields import FormField, form_field
from flamrad.page.screens.leads import Lead
from flamrad.page.screens.phrases import table_title
from flamrad.run.data.pyrometer import READINGS
from flamrad.run.draft.run_text import idle_setup_keys
from flamrad.run.keys.calibration import Calibration
from flamrad.run.keys.data_files import Section, TableFormat
from flamrad.run.keys.pyrometer import PyrometerSetup
from flamrad.run.keys.run_file import RunFile

_ELSEWHERE = ("format", "measurement", "measurement_table")
# They decide what a rig's readings mean, so they are in sight although they have defaults.
_FOREMOST = (
    *("name", "description", "date", "path_length", "far_wall_temperature", "symmetric", "corrected"),
    *("pyrometer_band", "pyrometer_emissivity", "density", "gain"),
)


@dataclass
class FormSection:
    spot: Spot
    title: str
    fields: list[FormField] = field(default_factory=list)
    more: list[FormField] = field(default_factory=list)  # folded away
    leads: list[Lead] = field(default_factory=list)
    removable: bool = False


class KeyForm:
    def __init__(self, editor: Editor, leads: list[Lead], files: list[Path]) -> None:
        self._editor, self._files = editor, files
        self._leads = [lead for lead in leads if lead.screen != "files"]

    def _fields(self, table: Spot, model: type[Section], without: Collection[str]) -> Iterator[FormField]:
        stated = self._editor.files.table(table)
        for key in dict.fromkeys([*model.model_fields, *stated]):
            spot = table.below(key)
            takes, own = accepted_at(spot), form_field(self._editor, spot, self._leads, self._files)
            is_layout = issubclass(model, TableFormat) and key in TableFormat.model_fields
            if is_layout or (not table.path and (key in _ELSEWHERE or not takes.is_plain)):
                continue
            is_entry = takes.table and "file" in takes.table.model_fields  # its keys are under Files
            nested = None if is_entry or list in takes.types else takes.table
            if takes.is_plain and not (nested and isinstance(stated.get(key), dict)):
                yield from [own] * bool(key not in without or own.stated or own.leads)
            for part in self._fields(spot, nested, ()) if nested and key not in without else ():
                part.title = f"{own.title}: {part.title.lower()}"
                yield part

    def _section(
        self,
        title: str,
        table: Spot,
        model: type[Section],
        without: Collection[str] = (),
        foremost: Collection[str] = (),
    ) -> FormSection:
        section = FormSection(table, title)
        for own in self._fields(table, model, without):
            leading = own.spot.path[:-1] == table.path and own.spot.key in (*_FOREMOST, *foremost)
            (section.fields if own.stated or own.leads or leading else section.more).append(own)
        section.fields.sort(key=lambda own: own.widget != "switch")
        shown = [lead for own in section.fields for lead in own.leads]
        own_leads = (
            lead for lead in self._leads if lead.spot and lead.spot.home == table.home and lead not in shown
        )
        section.leads = [
            lead
            for lead in own_leads
            if lead.spot and table.path in (lead.spot.path, lead.spot.path[:-1] or None)
        ]
        return section

    def _sections(self, label: str, model: type[Section]) -> Iterator[tuple[str, Spot, type[Section]]]:
        """Each table of the file, whether it is there or could be."""
        for key in model.model_fields:
            takes, spot = accepted(model, key), Spot(label, (key,))
            if takes.table is None or takes.is_plain or key in _ELSEWHERE:
                continue
            if list in takes.types:
                blocks = self._editor.files.get(spot)
                for number in range(len(blocks) if isinstance(blocks, list) else 0):
                    yield (
                        f"{table_title(key)} {number + 1}".removesuffix(" 1" * (len(blocks) == 1)),
                        spot.below(number),
                        takes.table,
                    )
            elif spot == MATERIALS:
                for name in dict.fromkeys([*self._editor.files.table(spot), *materials_of(self._editor)]):
                    yield f"Material: {name}", spot.below(name), takes.table
            else:
                yield table_title(key), spot, takes.table

    def rig(self) -> list[FormSection]:
        editor, log = self._editor, self._editor.log
        spectral, materials = log.has_scans or log.has("spectrum"), materials_of(editor)
        idle = idle_setup_keys(spectral, log.has("traverse"), log.has(*READINGS))
        needed = tables_in_use(editor) | {"particles": bool(materials)}
        flow = ("gas_flow", "gas_flow_temperature") * is_fed(editor)
        top = ("calibration",) * (not log.has_scans) + ("spectral_points",) * (not spectral)
        found = [self._section("Run", Spot(RUN), RunFile, top)]
        for title, spot, model in self._sections(RUN, RunFile):
            section = self._section(title, spot, model, idle if spot.key == "setup" else (), flow)
            is_needed = needed.get(spot.key, True) if spot.path[0] != "materials" else spot.key in materials
            section.removable = not is_needed and (
                bool(editor.files.get(spot)) or spot.path[0] == "materials"
            )
            if is_needed or section.removable or any(own.leads for own in section.fields):
                found.append(section)
            if spot.path == ("setup",):
                found.append(_split_off(section, "Pyrometer or radiometer", PyrometerSetup.model_fields))
        return [
            section
            for section in found
            if section.fields or section.more or section.leads or section.removable
        ]

    def calibration(self, label: str) -> list[FormSection]:
        found = [self._section("Calibration", Spot(label), Calibration)]
        for title, spot, model in self._sections(label, Calibration):
            found.append(section := self._section(title, spot, model))
            section.removable = bool(self._editor.files.get(spot)) and spot.key != "scan_format"
        return sorted(found, key=lambda section: not (section.fields or section.leads))


def _split_off(section: FormSection, title: str, keys: Collection[str]) -> FormSection:
    other = FormSection(section.spot.below(title), title)
    for name in ("fields", "more"):
        every = getattr(section, name)
        setattr(other, name, [own for own in every if own.spot.key in keys])
        setattr(section, name, [own for own in every if own.spot.key not in keys])
    return other
