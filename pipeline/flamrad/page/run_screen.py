"""What all the screens of one run have: its files, what is still to do, and the steps at the top."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from flask import current_app, render_template, request

from flamrad.dataset.severity import NOTE
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.spots import RUN
from flamrad.page.open_folder import OpenFolder
from flamrad.page.screens.file_list import files_to_choose
from flamrad.page.screens.leads import GUESS, WARNING, Lead, Leads
from flamrad.page.screens.phrases import plain_words

_STEPS = {
    "files": "Files",
    "rig": "Rig",
    "calibration": "Calibration",
    "logbook": "Logbook",
    "results": "Results",
}


def open_folder() -> OpenFolder:
    folder: OpenFolder = current_app.config["FOLDER"]
    return folder


class RunScreen:
    def __init__(self, read: bool = True) -> None:
        """Without `read`, the data files are left to a reduction that is about to read them."""
        self.folder, self.label = open_folder(), request.args.get("run", "")
        self.editor = Editor(self.folder.run_file(self.label))
        self.memory = self.folder.memory[self.editor.files.run_file]
        self.leads = Leads(self.editor, self.label)
        self.task = self.folder.result(self.editor)
        self.to_do = self.leads.to_do(self.folder.problems(self.editor, read or bool(self.editor.marks())))

    @cached_property
    def files(self) -> list[Path]:
        return files_to_choose(self.folder, self.editor)

    def warnings(self, result: dict[str, Any]) -> list[dict[str, Any]]:
        """Each with the places that it leads to."""
        found = []
        for warning in result["warnings"]:
            details = [
                (names, text, self.leads.of_warning(f"{text} {warning['advice']}", names))
                for names, text in warning["details"]
            ]
            found.append(warning | {"details": details})
        return found

    def suspects(self, result: dict[str, Any]) -> list[dict[str, Any]]:
        grave = (w for w in result["warnings"] if w["severity"] != NOTE)
        subjects = [name for warning in grave for names, _ in warning["details"] for name in names]
        found = []
        for suspect in result["suspects"]:
            spots = self.leads.of_key(suspect["key"], subjects) if suspect["key"] else []
            leads = [*map(self.leads.to_spot, spots[:4])] or self.leads.of_warning(
                suspect["remedy"], subjects
            )
            found.append(suspect | {"leads": leads})
        return found

    @cached_property
    def notes(self) -> list[Lead]:
        """All that stands beside fields: what is to do, and the grave warnings of a current result."""
        found = []
        if self.task and (result := self.task.value):
            for suspect in self.suspects(result):
                text = f"Suspected: {suspect['title']}. {suspect['remedy']}"
                found += [replace(lead, text=text) for lead in suspect["leads"]]
            for warning in self.warnings(result):
                for _, text, leads in warning["details"] if warning["severity"] != NOTE else ():
                    new = [lead for lead in leads if all(lead.url != other.url for other in found)]
                    found += [
                        replace(lead, text=f"{warning['summary']}. {plain_words(text)}") for lead in new
                    ]
        return [*self.to_do, *found]

    def render(self, template: str, step: str, **values: Any) -> str:
        editor, history = self.editor, self.memory.history
        steps = {
            k: v
            for k, v in _STEPS.items()
            if k != "calibration" or editor.calibrations or editor.log.has("scan1")
        }
        later = list(steps)[list(steps).index(step) + 1 :] if step in steps else []
        return render_template(
            template,
            run=self.label,
            name=editor.files.keys(RUN).get("name") or editor.folder.name,
            version=editor.version,
            step=step,
            steps=steps,
            next_step=next(iter(later), None),
            open_counts=Counter(lead.screen for lead in self.to_do if lead.kind not in (GUESS, WARNING)),
            guess_counts=Counter(lead.screen for lead in self.to_do if lead.kind == GUESS),
            can_undo=bool(history.done),
            can_redo=bool(history.undone),
            **values,
        )
