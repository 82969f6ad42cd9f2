"""What the page can be asked to do. Each change of a run's files is one step, which can be undone."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from flask import Blueprint, Response, abort, jsonify, request, url_for

from flamrad.errors import InputError
from flamrad.formats.atomic import writing
from flamrad.page.background import tasks
from flamrad.page.editing.adoption import adopt
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.file_layout import choose_column
from flamrad.page.editing.history import ConflictError
from flamrad.page.editing.pasting import paste
from flamrad.page.editing.purposes import assign
from flamrad.page.editing.spots import Spot
from flamrad.page.routes import chosen_file
from flamrad.page.run_screen import open_folder
from flamrad.page.screens.column_mapping import column_mapping
from flamrad.page.screens.file_list import listed_files
from flamrad.page.screens.file_view import FileView
from flamrad.page.screens.form_fields import joined_value, typed_problems
from flamrad.page.screens.trials import overrides_for
from flamrad.run.draft.drafting import RUN_FILE, draft, write_new
from flamrad.run.draft.logbook import list_separator
from flamrad.run.keys.fields import output_name

actions = Blueprint("actions", __name__)

Asked = dict[str, str]
Answer = dict[str, object] | None
_EDITS: dict[str, Callable[[Editor, Asked], Answer]] = {}
_ORDERS: dict[str, Callable[[Asked], Answer]] = {}


def edit(function: Callable[[Editor, Asked], Answer]) -> None:
    _EDITS[function.__name__] = function


def order(function: Callable[[Asked], Answer]) -> None:
    _ORDERS[function.__name__] = function


def _typed(asked: Asked) -> str:
    return (
        joined_value(asked["value"], asked.get("u", ""), asked["unit"]) if "unit" in asked else asked["value"]
    )


def _spot(editor: Editor, asked: Asked) -> Spot:
    editor.check_home(spot := Spot.parse(asked["spot"]))
    return spot


def _row(editor: Editor, asked: Asked) -> int:
    return int(_spot(editor, asked).home)


@edit
def put(editor: Editor, asked: Asked) -> Answer:
    editor.put(_spot(editor, asked), _typed(asked))
    return None


@edit
def remove(editor: Editor, asked: Asked) -> Answer:
    spot = _spot(editor, asked)
    editor.log.remove(spot.home) if isinstance(spot.home, int) else editor.files.put(spot, None)
    return {"message": "Removed. Undo brings it back."}


@edit
def confirm(editor: Editor, asked: Asked) -> Answer:
    rows = [spot for spot in editor.guesses() if isinstance(spot.home, int)]
    for spot in [_spot(editor, asked)] if "spot" in asked else rows:
        editor.confirm(spot)
    return None


@edit
def add_row(editor: Editor, asked: Asked) -> Answer:
    return {"focus": Spot(editor.log.add(), ("name",)).id}


@edit
def restore(editor: Editor, asked: Asked) -> Answer:
    editor.log.restore(_row(editor, asked), _spot(editor, asked).key)
    return None


@edit
def column_unit(editor: Editor, asked: Asked) -> Answer:
    editor.log.set_unit(asked["column"], asked["value"])
    return None


@edit
def paste_cells(editor: Editor, asked: Asked) -> Answer:
    return {"message": paste(editor.log, asked["text"], _row(editor, asked), asked["columns"].split())}


@edit
def use_logbook(editor: Editor, asked: Asked) -> Answer:
    folder, spec = open_folder(), editor.log.spec
    path = spec.file if spec and folder.label(spec.file) == asked["file"] else folder.inside(asked["file"])
    message = adopt(editor, path, column_mapping(editor, path, asked).entry(editor, path))
    return {"message": message, "go": url_for("routes.logbook", run=asked["run"])}


@edit
def give_purpose(editor: Editor, asked: Asked) -> Answer:
    file = chosen_file(listed_files(open_folder(), editor), asked["file"])
    assign(editor, file.path, asked["purpose"], asked.get("owner", ""))
    return {"go": url_for("routes.files", run=asked["run"], file=file.label)}


@edit
def add_new_files(editor: Editor, asked: Asked) -> Answer:
    new = [file for file in listed_files(open_folder(), editor) if file.purpose and not file.spot]
    for file in new:
        assign(editor, file.path, file.purpose)
    return {"message": "Added as guessed. See that the logbook has them right."}


@edit
def read_column(editor: Editor, asked: Asked) -> Answer:
    file = chosen_file(listed_files(open_folder(), editor), asked["file"])
    view = FileView(editor, file.path, file.purpose, file.spot, asked["scope"] == "one")
    choose_column(editor, view.spots, view.reading, int(asked["number"]), asked["value"])
    return None


@edit
def write_text(editor: Editor, asked: Asked) -> Answer:
    label = str(_spot(editor, asked).home)
    ending = "\r\n" if "\r\n" in editor.files.text(label) else "\n"
    editor.files.write(label, ending.join(asked["text"].splitlines()) + ending)
    editor.files.parsed(label)
    editor.log.read_blocks()
    return {"message": "Saved.", "go": asked["then"]}


def _editor(asked: Asked) -> Editor:
    return Editor(open_folder().run_file(asked["run"]))


def _retrace(asked: Asked, step: str) -> Answer:
    editor = _editor(asked)
    if editor.version != asked["version"]:
        raise ConflictError
    try:
        getattr(open_folder().memory[editor.files.run_file].history, step)()
    except ConflictError:
        raise InputError(
            f"the file was edited elsewhere since, and to {step} would lose that edit."
        ) from None
    return {"version": _editor(asked).version}


@order
def undo(asked: Asked) -> Answer:
    return _retrace(asked, "undo")


@order
def redo(asked: Asked) -> Answer:
    return _retrace(asked, "redo")


@order
def check(asked: Asked) -> Answer:
    editor = _editor(asked)
    try:
        open_folder().guard(editor, spot := _spot(editor, asked), text := _typed(asked).strip())
    except InputError as error:
        return {"problems": [str(error)]}
    return {"problems": typed_problems(editor, spot, text)}


@order
def reduce(asked: Asked) -> Answer:
    folder, editor = open_folder(), _editor(asked)
    memory = folder.memory[editor.files.run_file]
    if "anew" in asked or not folder.result(editor):
        if memory.result:
            memory.result.cancelled = memory.result.value is None
        anew = "anew" in asked or memory.result is not None
        memory.result = folder.reducer.submit(
            tasks.reduce, editor.files.run_file, folder.outputs, anew, stamp=editor.stamp()
        )
    return None


@order
def cancel(asked: Asked) -> Answer:
    memory = open_folder().memory[open_folder().run_file(asked["run"])]
    if memory.what_if:
        memory.what_if[2].cancelled, memory.what_if = True, None
    if memory.result and memory.result.is_pending:
        memory.result.cancelled = True
    return None


@order
def what_if(asked: Asked) -> Answer:
    folder, editor = open_folder(), _editor(asked)
    folder.guard(editor, spot := _spot(editor, asked), text := _typed(asked).strip())
    overrides, run_file = overrides_for(editor, spot, text), editor.files.run_file
    folder.memory[run_file].what_if = (
        spot,
        text,
        folder.reducer.submit(tasks.what_if, run_file, overrides, stamp=editor.stamp()),
    )
    return None


def _new_folder(name: str) -> Path:
    try:
        path = open_folder().root / output_name(name)
    except ValueError:
        raise InputError('give the new folder a plain name, such as "monday".') from None
    with writing(path), suppress(FileExistsError):
        path.mkdir()
    return open_folder().inside(path.name)


@order
def new_run(asked: Asked) -> Answer:
    folder = open_folder()
    like = folder.run_file(asked["like"]) if asked.get("like") else None
    home = folder.inside(asked["folder"]) if asked.get("folder") else _new_folder(asked.get("name", ""))
    drafted = draft(home, like, list_separator(), folder.admits)
    write_new(drafted.files)
    return {
        "go": url_for(
            "routes.files" if drafted.found or drafted.unused else "routes.rig",
            run=folder.label(home / RUN_FILE),
        )
    }


@order
def example(asked: Asked) -> Answer:
    folder = open_folder()
    folder.reducer.submit(tasks.example, home := _new_folder("example")).outcome()
    return {"go": url_for("routes.results", run=folder.label(home / "raw" / "monochromator" / RUN_FILE))}


@actions.post("/do/<name>")
def do(name: str) -> Response:
    folder, asked = open_folder(), request.get_json()
    if not isinstance(asked, dict) or not all(isinstance(value, str) for value in asked.values()):
        abort(400)
    with folder.lock:
        if name in _ORDERS:
            return jsonify(_ORDERS[name](asked) or {})
        if name not in _EDITS:
            abort(404)
        with folder.editing(folder.run_file(asked["run"]), asked["version"]) as editor:
            answer = _EDITS[name](editor, asked) or {}
        return jsonify(answer | {"version": editor.version})
