"""The screens, and the files that the page hands out."""

import json
from collections.abc import Callable
from functools import wraps
from importlib import resources
from io import BytesIO
from typing import Any

from flask import Blueprint, Response, current_app, jsonify, render_template, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from flamrad.errors import FlamradError
from flamrad.page.background import tasks
from flamrad.page.background.reducer import problems_of
from flamrad.page.editing.editor import signature
from flamrad.page.editing.history import ConflictError
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.purposes import NEW, OF_CALIBRATION, OF_ROW, PURPOSES
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.run_screen import RunScreen, open_folder
from flamrad.page.screens import phrases
from flamrad.page.screens.column_mapping import column_mapping
from flamrad.page.screens.file_list import ListedFile, listed_files
from flamrad.page.screens.file_view import FileView
from flamrad.page.screens.form_fields import form_field
from flamrad.page.screens.key_forms import KeyForm
from flamrad.page.screens.leads import GUESS
from flamrad.page.screens.logbook_grid import column_choices, grid_columns
from flamrad.page.screens.run_list import bare_folders, calibrations_in_use, listed_runs
from flamrad.page.screens.trials import compared, trial_choices
from flamrad.present.report.wording import counted, some

routes = Blueprint("routes", __name__)
_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
EXPORTS = {
    "xlsx": "Excel workbook",
    "csv": "CSV tables",
    "latex": "LaTeX tables",
    "netcdf": "netCDF dataset",
    "json": "K for a model (JSON)",
    "radcal": "RADCAL input",
    "radis": "RADIS spectra",
    "deposit": "Deposit, with the raw files",
}


def alone(view: Callable[..., ResponseReturnValue]) -> Callable[..., ResponseReturnValue]:
    @wraps(view)
    def locked(**arguments: Any) -> ResponseReturnValue:
        with open_folder().lock:
            return view(**arguments)

    return locked


@routes.app_context_processor
def _helpers() -> dict[str, Any]:
    words = {"unit_text": phrases.unit_text, "key_title": phrases.key_title, "plain": phrases.plain_words}
    return words | {
        "root": open_folder().root,
        "Spot": Spot,
        "is_mark": is_mark,
        "counted": counted,
        "some": some,
    }


@routes.app_errorhandler(Exception)
def _refuse(error: Exception) -> ResponseReturnValue:
    if isinstance(error, FileNotFoundError) or getattr(error, "code", None) == 404:
        status, text = 404, "There is no such run or file in this folder. It may have been moved or renamed."
    elif isinstance(error, HTTPException):
        status, text = error.code or 400, str(error.description)
    else:
        status = 409 if isinstance(error, ConflictError) else 400 if isinstance(error, FlamradError) else 500
        text = " ".join(phrases.plain_words(problem.message) for problem in problems_of(error))
        if status == 500:
            current_app.logger.error(text, exc_info=error)
    return jsonify(error=text) if request.method == "POST" else render_template(
        "error.html", text=text
    ), status


@routes.get("/")
@alone
def runs() -> str:
    folder = open_folder()
    return render_template("runs.html", runs=listed_runs(folder), bare=bare_folders(folder))


def chosen_file(files: list[ListedFile], label: str) -> ListedFile:
    for file in files:
        if file.label == label:
            return file
    raise FileNotFoundError(label)


def _file_view(screen: RunScreen, file: ListedFile) -> FileView:
    scope = {"one": True, "all": False}.get(request.args.get("scope", ""))
    return FileView(screen.editor, file.path, file.purpose, file.spot, scope)


@routes.get("/files")
@alone
def files() -> str:
    screen = RunScreen()
    editor, every = screen.editor, listed_files(screen.folder, screen.editor)
    notes = [lead for lead in screen.notes if lead.screen == "files"]
    first = [
        label
        for label in (request.args.get("file"), *(lead.file for lead in notes))
        if label in {f.label for f in every}
    ]
    file = chosen_file(every, first[0]) if first else next(iter(every), None)
    view = _file_view(screen, file) if file else None
    owners = {OF_ROW: editor.log.names, OF_CALIBRATION: editor.calibrations}
    return screen.render(
        "files.html",
        "files",
        files=every,
        file=file,
        view=view,
        fields=view.fields(screen.notes, screen.files + calibrations_in_use(screen.folder)) if view else None,
        stamp=f"{editor.version}-{signature(file.path)}" if file else "",
        notes=notes,
        guesses=[lead for lead in screen.to_do if file and lead.kind == GUESS and lead.spot == file.spot],
        purposes=PURPOSES,
        owners=owners.get(PURPOSES[file.purpose].owner) if file and file.purpose in PURPOSES else None,
        new=NEW,
    )


@routes.get("/file-plots")
@alone
def file_plots() -> Response:
    screen = RunScreen(read=False)
    return jsonify(
        _file_view(
            screen, chosen_file(listed_files(screen.folder, screen.editor), request.args["file"])
        ).plots()
    )


def _key_forms(step: str) -> str:
    screen = RunScreen()
    editor = screen.editor
    form = KeyForm(editor, screen.notes, screen.files + calibrations_in_use(screen.folder))
    forms = (
        {RUN: form.rig()} if step == "rig" else {own: form.calibration(own) for own in editor.calibrations}
    )
    shared = {label for label in forms if editor.files.path(label).parent != editor.folder}
    forms = {label: sections if editor.files.keys(label) else [] for label, sections in forms.items()}
    return screen.render("forms.html", step, forms=forms, shared=shared, notes=screen.to_do)


@routes.get("/rig")
@alone
def rig() -> str:
    return _key_forms("rig")


@routes.get("/calibration")
@alone
def calibration() -> str:
    return _key_forms("calibration")


@routes.get("/text")
@alone
def text() -> str:
    screen, label = RunScreen(), request.args.get("file", RUN)
    screen.editor.check_home(Spot(label))
    step = "rig" if label == RUN else "calibration"
    return screen.render("text.html", step, label=label, text=screen.editor.files.text(label))


def _scans(screen: RunScreen) -> int:
    return 1 + max(sum(screen.editor.log.has(f"scan{n}") for n in range(1, 50)), 1)


@routes.get("/logbook")
@alone
def logbook() -> str:
    screen, more = RunScreen(), request.args.getlist("column")
    notes = [lead for lead in screen.notes if lead.screen == "logbook"]
    columns = grid_columns(screen.editor, notes, screen.files + calibrations_in_use(screen.folder), more)
    choices = column_choices(_scans(screen))
    return screen.render(
        "logbook.html",
        "logbook",
        log=screen.editor.log,
        columns=columns,
        notes=notes,
        choices=choices,
        more=more,
    )


@routes.get("/own-logbook")
@alone
def own_logbook() -> str:
    screen, folder = RunScreen(), open_folder()
    editor = screen.editor
    used = {use.path for use in editor.uses()}
    near = (
        top / name
        for top, names in folder.walk()
        for name in sorted(names)
        if not name.startswith((".", "~$"))
        and (
            top in editor.folder.parents
            or top.is_relative_to(editor.folder)
            or not name.lower().endswith(_TABLES[:3])
            or "log" in name.lower()
        )
    )
    books = {
        folder.label(file): file
        for file in near
        if file.suffix.lower() in _TABLES and file not in used and folder.holds(file)
    }
    present = folder.label(editor.log.spec.file) if editor.log.spec else ""
    books |= {present: editor.log.spec.file} if editor.log.spec else {}
    troubled = not editor.log.sheet or any(lead.url.startswith(request.path) for lead in screen.to_do)
    label = request.args.get("file", present if troubled else "")
    chosen = request.args if request.args.get("shown") == label else {}
    mapping = column_mapping(editor, books[label], chosen) if label in books else None
    return screen.render(
        "own_logbook.html",
        "logbook",
        books=books,
        label=label,
        mapping=mapping,
        choices=column_choices(_scans(screen)),
    )


@routes.get("/results")
@alone
def results() -> str:
    screen = RunScreen(read=False)
    editor, memory, task = screen.editor, screen.memory, screen.task
    blocking = [lead for lead in screen.to_do if lead.kind != GUESS]
    result = task.value if task else None
    values: dict[str, Any] = {}
    if task and result:
        memory.shown = task
        trial = memory.what_if if memory.what_if and memory.what_if[2].stamp == task.stamp else None
        choices = trial_choices(editor)
        spots = [spot for group in choices.values() for spot in group]
        tried = request.args.get("try") or (str(trial[0]) if trial else "")
        values = {
            "warnings": screen.warnings(result),
            "suspects": screen.suspects(result),
            "choices": choices,
            "tried": form_field(editor, Spot.parse(tried), [], []) if tried in spots else None,
            "trial": trial,
            "trial_title": trial and screen.leads.to_spot(trial[0]).title,
            "compared": trial and trial[2].value and compared(result, trial[2].value),
            "rows": {
                row.name: [str(Spot(n, ("exclude",))), row.cells.get("exclude", "")]
                for n, row in enumerate(editor.log.rows)
            },
            "outputs": screen.folder.label(screen.folder.outputs),
        }
    guesses = [lead for lead in screen.to_do if lead.kind == GUESS]
    earlier = memory.shown.value if memory.shown else None
    return screen.render(
        "results.html",
        "results",
        task=task,
        result=result,
        earlier=earlier,
        blocking=blocking,
        guesses=guesses,
        exports=EXPORTS,
        **values,
    )


@routes.get("/result-plots")
def result_plots() -> Response:
    folder = open_folder()
    memory = folder.memory[folder.run_file(request.args.get("run", ""))]
    plots = memory.shown.value["plots"] if memory.shown else []
    trial = memory.what_if[2].value if memory.what_if and request.args.get("trial") else None
    tried = {plot["title"]: plot["curves"] for plot in (trial["plots"] if trial else ())}
    return jsonify([plot | {"trial": tried.get(plot["title"], [])} for plot in plots])


@routes.get("/report")
def report() -> Response:
    folder = open_folder()
    page = folder.reducer.submit(
        tasks.report, folder.run_file(request.args.get("run", "")), folder.outputs
    ).outcome()
    return Response(page, mimetype="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})


@routes.post("/export")
def export() -> Response:
    folder, asked = open_folder(), request.get_json()
    if asked["form"] not in (*EXPORTS, "bands"):
        raise FileNotFoundError(asked["form"])
    arguments = folder.run_file(asked["run"]), folder.outputs, asked["form"], asked.get("edges", "")
    name, content, notes = folder.reducer.submit(tasks.export, *arguments).outcome()
    response = send_file(BytesIO(content), "application/octet-stream", as_attachment=True, download_name=name)
    response.headers["Flamrad-Export"] = json.dumps({"name": name, "notes": notes})
    return response


@routes.get("/plotly.js")
def plotly() -> Response:
    return send_file(
        str(resources.files("plotly") / "package_data" / "plotly.min.js"), "text/javascript", max_age=86400
    )
