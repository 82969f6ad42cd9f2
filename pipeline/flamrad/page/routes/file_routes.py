"""A run's data files: what each is for, and how it is read."""

from importlib import resources

from flask import Response, jsonify, redirect, request, send_file, url_for
from flask.typing import ResponseReturnValue

from flamrad.page.editing.editor import Editor, file_state
from flamrad.page.editing.file_layout import choose_column
from flamrad.page.editing.purposes import NEW, OF_CALIBRATION, OF_ROW, PURPOSES, assign
from flamrad.page.routes.dispatch import Answer, Asked, edit, editor_for, open_folder, routes, screen_at
from flamrad.page.routes.run_screen import RunScreen
from flamrad.page.screens.file_list import ListedFile, listed_files
from flamrad.page.screens.file_view import FileView
from flamrad.page.screens.leads import GUESS

_ALONE = {"one": True, "all": False}  # by the scope that is chosen
_A_DAY = 86_400  # s


def _named(editor: Editor, asked: Asked) -> ListedFile:
    for file in listed_files(open_folder(), editor):
        if file.label == asked.get("file"):
            return file
    raise FileNotFoundError(asked.get("file"))


def _view(editor: Editor, file: ListedFile, asked: Asked) -> FileView:
    return FileView(editor, file.path, file.purpose, file.spot, _ALONE.get(asked.get("scope", "")))


@screen_at("/files")
def files() -> ResponseReturnValue:
    screen = RunScreen()
    editor, every = screen.editor, {file.label: file for file in listed_files(screen.folder, screen.editor)}
    notes = [lead for lead in screen.notes if lead.screen == "files"]
    if not every:
        return screen.render("files.html", "files", files=[])
    if (file := every.get(request.args.get("file", ""))) is None:
        # The address names the file, so that the screen stays on it when others come or are mended.
        first = next(label for label in (*(lead.file for lead in notes), *every) if label in every)
        return redirect(url_for("routes.files", run=screen.label, file=first))
    view, purpose = _view(editor, file, request.args.to_dict()), PURPOSES.get(file.purpose)
    return screen.render(
        "files.html",
        "files",
        files=list(every.values()),
        file=file,
        view=view,
        fields=view.fields(screen.notes, screen.files),
        stamp=f"{editor.version}-{file_state(file.path)}",
        notes=notes,
        guesses=[lead for lead in screen.to_do if lead.kind == GUESS and lead.spot == file.spot],
        purposes=PURPOSES,
        owners=purpose and {OF_ROW: editor.log.names, OF_CALIBRATION: editor.calibrations}.get(purpose.owner),
        new=NEW,
    )


@screen_at("/file-plots")
def file_plots() -> Response:
    editor = editor_for(asked := request.args.to_dict())
    return jsonify(_view(editor, _named(editor, asked), asked).plots())


@routes.get("/plotly.js")
def plotly() -> Response:
    script = resources.files("plotly") / "package_data" / "plotly.min.js"
    return send_file(str(script), "text/javascript", max_age=_A_DAY)


@edit
def give_purpose(editor: Editor, asked: Asked) -> Answer:
    assign(editor, _named(editor, asked).path, asked["purpose"], asked.get("owner", ""))
    return None


@edit
def add_new_files(editor: Editor, asked: Asked) -> Answer:
    for file in listed_files(open_folder(), editor):
        if file.purpose and not file.spot:
            assign(editor, file.path, file.purpose)
    return {"message": "Added as guessed. See that the logbook has them right."}


@edit
def read_column(editor: Editor, asked: Asked) -> Answer:
    view = _view(editor, _named(editor, asked), asked)
    choose_column(editor, view.spots, view.reading, int(asked["number"]), asked["value"])
    return None
