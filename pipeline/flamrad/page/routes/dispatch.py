"""How a screen or an action is declared, and how a fault is answered."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from flask import Blueprint, Response, abort, current_app, jsonify, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from flamrad.errors import FlamradError
from flamrad.page.background.reducer import problems_of
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.history import ConflictError
from flamrad.page.editing.key_files import is_mark
from flamrad.page.editing.spots import Spot
from flamrad.page.open_folder import OpenFolder
from flamrad.page.screens.form_fields import joined_value
from flamrad.page.screens.phrases import key_title, plain_words, unit_text
from flamrad.present.report.wording import counted, some

routes = Blueprint("routes", __name__)

Asked = dict[str, str]
# It may hold a `message` to show, an address to `go` to, or the id of a field to `focus`.
Answer = dict[str, object] | None
Screen = Callable[[], ResponseReturnValue]
_EDITS: dict[str, Callable[[Editor, Asked], Answer]] = {}
_ORDERS: dict[str, Callable[[Asked], Answer]] = {}


def open_folder() -> OpenFolder:
    folder: OpenFolder = current_app.config["FOLDER"]
    return folder


def screen_at(address: str) -> Callable[[Screen], None]:
    def declare(view: Screen) -> None:
        @wraps(view)
        def locked() -> ResponseReturnValue:
            with open_folder().lock:
                return view()

        routes.get(address)(locked)

    return declare


def edit(function: Callable[[Editor, Asked], Answer]) -> None:
    """An action that changes a run's files. It is saved as one step, which can be undone."""
    _EDITS[function.__name__] = function


def order(function: Callable[[Asked], Answer]) -> None:
    """Any other action."""
    _ORDERS[function.__name__] = function


def editor_for(asked: Asked) -> Editor:
    return Editor(open_folder().run_file(asked["run"]))


def spot_in(editor: Editor, asked: Asked) -> Spot:
    editor.check_home(spot := Spot.parse(asked["spot"]))
    return spot


def typed_value(asked: Asked) -> str:
    if "unit" in asked:
        return joined_value(asked["value"], asked.get("u", ""), asked["unit"])
    return asked["value"].strip()


@routes.post("/do/<name>")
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


@routes.app_context_processor
def _for_templates() -> dict[str, Any]:
    functions = (Spot, counted, is_mark, key_title, plain_words, some, unit_text)
    return {function.__name__: function for function in functions} | {"root": open_folder().root}


@routes.app_errorhandler(Exception)
def _refuse(error: Exception) -> ResponseReturnValue:
    if isinstance(error, FileNotFoundError) or getattr(error, "code", None) == 404:
        status, text = 404, "There is no such run or file in this folder. It may have been moved or renamed."
    elif isinstance(error, HTTPException):
        status, text = error.code or 400, str(error.description)
    else:
        status = 409 if isinstance(error, ConflictError) else 400 if isinstance(error, FlamradError) else 500
        text = " ".join(plain_words(problem.message, problem.file) for problem in problems_of(error))
        if status == 500:
            current_app.logger.error(text, exc_info=error)
    body = jsonify(error=text) if request.method == "POST" else render_template("error.html", text=text)
    return body, status
