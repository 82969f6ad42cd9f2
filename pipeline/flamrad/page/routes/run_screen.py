"""What all the screens of one run have: its files, what is still to do, and the steps at the top."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from flask import render_template, request

from flamrad.dataset.severity import NOTE
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.spots import RUN
from flamrad.page.routes.dispatch import open_folder
from flamrad.page.screens.file_list import files_to_choose
from flamrad.page.screens.leads import GUESS, Lead, Leads
from flamrad.page.screens.phrases import plain_words
from flamrad.page.screens.run_list import calibrations_in_use
from flamrad.page.screens.warning_places import WarningPlaces

_STEPS = ("files", "rig", "calibration", "logbook", "results", "plan")  # the last is beside the way


class RunScreen:
    def __init__(self, read: bool = True) -> None:
        """Without `read`, the data files are left to a reduction that is about to read them."""
        self.folder, self.label = open_folder(), request.args.get("run", "")
        self.editor = Editor(self.folder.run_file(self.label))
        self.memory = self.folder.memory[self.editor.files.run_file]
        self.leads = Leads(self.editor, self.label)
        self.task = self.folder.result(self.editor)
        self.to_do = self.leads.to_do(self.folder.problems(self.editor, read or bool(self.editor.marks())))
        self._result = (self.task and self.task.value) or {"warnings": [], "suspects": []}
        self._places = WarningPlaces(self.editor, self.leads)

    @cached_property
    def files(self) -> list[Path]:
        """That a field may offer."""
        return files_to_choose(self.folder, self.editor) + calibrations_in_use(self.folder)

    @cached_property
    def warnings(self) -> list[dict[str, Any]]:
        """Those of the result, with the places that each of their details leads to."""
        found = []
        for warning in self._result["warnings"]:
            details = [
                (names, text, self._places.of_warning(f"{text} {warning['advice']}", names))
                for names, text in warning["details"]
            ]
            found.append(warning | {"details": details})
        return found

    @cached_property
    def suspects(self) -> list[dict[str, Any]]:
        details = [own for w in self._result["warnings"] if w["severity"] != NOTE for own in w["details"]]
        return [own | {"leads": self._places.of_suspect(own, details)} for own in self._result["suspects"]]

    @cached_property
    def notes(self) -> list[Lead]:
        """All that stands beside fields: what is to do, and one grave warning or suspect for each place."""
        found: dict[str, Lead] = {}
        for warning in self.warnings:
            for _, text, leads in warning["details"] if warning["severity"] != NOTE else ():
                for lead in leads:
                    found.setdefault(
                        lead.url, replace(lead, text=f"{warning['summary']}. {plain_words(text)}")
                    )
        for suspect in self.suspects:
            text = f"Suspected: {suspect['title']}. {plain_words(suspect['remedy'])}"
            for lead in suspect["leads"]:
                found.setdefault(lead.url, replace(lead, text=text))
        return [*self.to_do, *found.values()]

    def render(self, template: str, step: str, **values: Any) -> str:
        editor, history = self.editor, self.memory.history
        scanned = bool(editor.calibrations) or editor.log.has_scans
        steps = [own for own in _STEPS if own != "calibration" or scanned or own == step]
        return render_template(
            template,
            run=self.label,
            name=editor.files.keys(RUN).get("name") or editor.folder.name,
            version=editor.version,
            step=step,
            steps={own: own.capitalize() for own in steps},
            next_step=next(iter(steps[steps.index(step) + 1 : -1]), None),
            open_counts=Counter(lead.screen for lead in self.to_do if lead.kind != GUESS),
            guess_counts=Counter(lead.screen for lead in self.to_do if lead.kind == GUESS),
            can_undo=bool(history.done),
            can_redo=bool(history.undone),
            **values,
        )
