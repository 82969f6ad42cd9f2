"""A run's result, a what-if beside it, and its report and exports."""

import json
from io import BytesIO
from typing import Any

from flask import Response, jsonify, request, send_file

from flamrad.page.background import tasks
from flamrad.page.background.reducer import BackgroundTask
from flamrad.page.editing.spots import Spot
from flamrad.page.open_folder import WhatIf
from flamrad.page.routes.dispatch import (
    Answer,
    Asked,
    editor_for,
    open_folder,
    order,
    routes,
    screen_at,
    spot_in,
    typed_value,
)
from flamrad.page.routes.run_screen import RunScreen
from flamrad.page.screens.form_fields import form_field
from flamrad.page.screens.leads import GUESS
from flamrad.page.screens.trials import compared, overrides_for, trial_choices

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
_HELD = 0.3  # s, which still lets the progress be seen
_EXPORTS = {
    "xlsx": "Spreadsheet (xlsx)",
    "csv": "CSV tables",
    "latex": "Tables for a paper (LaTeX)",
    "deposit": "Deposit, with the raw files (zip)",
    "netcdf": "The whole dataset (netCDF)",
    "json": "K for a model (JSON)",
    "radcal": "RADCAL input",
    "radis": "RADIS spectra",
}


def _what_if(screen: RunScreen, task: BackgroundTask) -> dict[str, Any]:
    """One that was tried on other files than these is not shown."""
    trial, choices = screen.memory.what_if, trial_choices(screen.editor)
    trial = trial if trial and trial.task.stamp == task.stamp else None
    tried = request.args.get("try", str(trial.spot) if trial else "")
    is_offered = any(tried in group for group in choices.values())
    return {
        "choices": choices,
        "tried": form_field(screen.editor, Spot.parse(tried), [], []) if is_offered else None,
        "trial": trial,
        "trial_title": trial and screen.leads.to_spot(trial.spot).title,
        "compared": trial and trial.task.value and compared(task.value, trial.task.value),
    }


@routes.get("/results")
def results() -> str:
    """The answer is held back for a moment, so that it can bring a verdict as soon as there is one."""
    folder = open_folder()
    task = folder.memory[folder.run_file(request.args.get("run", ""))].result
    if task and task.is_pending:
        task.answered.wait(_HELD)
    with folder.lock:
        return _results()


def _results() -> str:
    screen = RunScreen(read=False)
    task, rows = screen.task, enumerate(screen.editor.log.rows)
    values: dict[str, Any] = {
        "task": task,
        "blocking": [lead for lead in screen.to_do if lead.kind != GUESS],
        "guesses": [lead for lead in screen.to_do if lead.kind == GUESS],
    }
    if task and task.value:
        values |= _what_if(screen, task) | {
            "result": task.value,
            "warnings": screen.warnings,
            "suspects": screen.suspects,
            "rows": {row.name: [str(Spot(n, ("exclude",))), row.cells.get("exclude", "")] for n, row in rows},
            "exports": _EXPORTS,
            "outputs": screen.folder.label(screen.folder.outputs),
        }
    return screen.render("results.html", "results", **values)


@screen_at("/result-plots")
def result_plots() -> Response:
    memory = open_folder().memory[open_folder().run_file(request.args["run"])]
    result = memory.result and memory.result.value
    trial = memory.what_if and "trial" in request.args and memory.what_if.task.value
    tried = {plot["title"]: plot["curves"] for plot in (trial["plots"] if trial else ())}
    return jsonify(
        [plot | {"trial": tried.get(plot["title"], [])} for plot in (result["plots"] if result else ())]
    )


@order
def reduce(asked: Asked) -> Answer:
    open_folder().reduce(editor_for(asked), anew="anew" in asked)
    return None


@order
def what_if(asked: Asked) -> Answer:
    folder, editor = open_folder(), editor_for(asked)
    folder.guard(editor, spot := spot_in(editor, asked), text := typed_value(asked))
    overrides, run_file = overrides_for(editor, spot, text), editor.files.run_file
    task = folder.reducer.submit(tasks.what_if, run_file, overrides, stamp=editor.stamp())
    folder.memory[run_file].what_if = WhatIf(spot, text, task)
    return None


@order
def cancel(asked: Asked) -> Answer:
    memory = open_folder().memory[open_folder().run_file(asked["run"])]
    if memory.what_if:
        memory.what_if.task.cancelled, memory.what_if = True, None
    if memory.result and memory.result.is_pending:
        memory.result.cancelled = True
    return None


@routes.get("/report")
def report() -> Response:
    folder = open_folder()
    task = folder.reducer.submit(tasks.report, folder.run_file(request.args["run"]), folder.outputs)
    return Response(task.outcome(), mimetype="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})


@routes.post("/export")
def export() -> Response:
    folder, asked = open_folder(), request.get_json()
    if asked["form"] not in (*_EXPORTS, "bands"):
        raise FileNotFoundError(asked["form"])
    arguments = folder.run_file(asked["run"]), folder.outputs, asked["form"], asked.get("edges", "")
    name, content, notes = folder.reducer.submit(tasks.export, *arguments).outcome()
    response = send_file(BytesIO(content), "application/octet-stream", as_attachment=True, download_name=name)
    response.headers["Flamrad-Export"] = json.dumps({"name": name, "notes": notes})
    return response
