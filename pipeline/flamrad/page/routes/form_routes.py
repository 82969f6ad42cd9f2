"""The forms of the rig and the calibration, and the changes that every screen can make."""

from flask import request

from flamrad.errors import InputError
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.history import ConflictError
from flamrad.page.editing.spots import RUN, Spot
from flamrad.page.routes.dispatch import (
    Answer,
    Asked,
    edit,
    editor_for,
    open_folder,
    order,
    screen_at,
    spot_in,
    typed_value,
)
from flamrad.page.routes.run_screen import RunScreen
from flamrad.page.screens.form_fields import typed_problems
from flamrad.page.screens.key_forms import KeyForm


def _forms(step: str) -> str:
    """A file that cannot be read has no sections."""
    screen = RunScreen()
    editor, form = screen.editor, KeyForm(screen.editor, screen.notes, screen.files)
    forms = {
        label: (form.rig() if label == RUN else form.calibration(label)) if editor.files.keys(label) else []
        for label in ([RUN] if step == "rig" else editor.calibrations)
    }
    shared = {label for label in forms if editor.files.path(label).parent != editor.folder}
    return screen.render("forms.html", step, forms=forms, shared=shared, notes=screen.to_do)


@screen_at("/rig")
def rig() -> str:
    return _forms("rig")


@screen_at("/calibration")
def calibration() -> str:
    return _forms("calibration")


@screen_at("/text")
def text() -> str:
    screen, label = RunScreen(), request.args.get("file", RUN)
    screen.editor.check_home(Spot(label))
    step = "rig" if label == RUN else "calibration"
    return screen.render("text.html", step, label=label, text=screen.editor.files.text(label))


@edit
def put(editor: Editor, asked: Asked) -> Answer:
    editor.put(spot_in(editor, asked), typed_value(asked))
    return None


@edit
def remove(editor: Editor, asked: Asked) -> Answer:
    spot = spot_in(editor, asked)
    if isinstance(spot.home, int):
        editor.log.remove(spot.home)
    else:
        editor.files.put(spot, None)
    return {"message": "Removed. Undo brings it back."}


@edit
def confirm(editor: Editor, asked: Asked) -> Answer:
    """With no spot, all the logbook's rows."""
    for spot in [spot_in(editor, asked)] if "spot" in asked else map(Spot, range(len(editor.log.rows))):
        editor.confirm(spot)
    return None


@edit
def write_text(editor: Editor, asked: Asked) -> Answer:
    label = str(spot_in(editor, asked).home)
    ending = "\r\n" if "\r\n" in editor.files.text(label) else "\n"
    editor.files.write(label, ending.join(asked["text"].splitlines()) + ending)
    editor.files.parsed(label)
    editor.log.read_blocks()
    return {"message": "Saved.", "go": asked["then"]}


@order
def check(asked: Asked) -> Answer:
    editor = editor_for(asked)
    try:
        open_folder().guard(editor, spot := spot_in(editor, asked), value := typed_value(asked))
    except InputError as error:
        return {"problems": [str(error)]}
    return {"problems": typed_problems(editor, spot, value)}


@order
def retrace(asked: Asked) -> Answer:
    editor = editor_for(asked)
    history = open_folder().memory[editor.files.run_file].history
    if editor.version != asked["version"]:
        raise ConflictError
    try:
        (history.redo if asked["way"] == "redo" else history.undo)()
    except ConflictError:
        raise InputError("the file was edited elsewhere since, and this would lose that edit.") from None
    return {"version": editor_for(asked).version}
