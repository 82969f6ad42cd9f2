"""The logbook's grid, and the use of a laboratory's own logbook."""

from flask import request, url_for

from flamrad.page.editing.adoption import adopt
from flamrad.page.editing.editor import Editor
from flamrad.page.editing.pasting import paste
from flamrad.page.editing.spots import Spot
from flamrad.page.routes.dispatch import Answer, Asked, edit, open_folder, screen_at, spot_in
from flamrad.page.routes.run_screen import RunScreen
from flamrad.page.screens.column_mapping import column_mapping, possible_logbooks
from flamrad.page.screens.logbook_grid import column_choices, grid_columns


@screen_at("/logbook")
def logbook() -> str:
    screen, more = RunScreen(), request.args.getlist("column")
    editor, notes = screen.editor, [lead for lead in screen.notes if lead.screen == "logbook"]
    columns = grid_columns(editor, notes, screen.files, more)
    values = {"log": editor.log, "columns": columns, "notes": notes, "choices": column_choices(editor)}
    return screen.render("logbook.html", "logbook", more=more, **values)


@screen_at("/own-logbook")
def own_logbook() -> str:
    screen = RunScreen()
    editor, books = screen.editor, possible_logbooks(screen.folder, screen.editor)
    spec, troubled = editor.log.spec, any(lead.url.startswith(request.path) for lead in screen.to_do)
    present = screen.folder.label(spec.file) if spec and (troubled or not editor.log.sheet) else ""
    label = request.args.get("file", present)
    # What was chosen for another file does not hold for this one.
    chosen = request.args if request.args.get("shown") == label else {}
    mapping = column_mapping(editor, books[label], chosen) if label in books else None
    values = {"books": books, "label": label, "mapping": mapping, "choices": column_choices(editor)}
    return screen.render("own_logbook.html", "logbook", **values)


@edit
def use_logbook(editor: Editor, asked: Asked) -> Answer:
    if (path := possible_logbooks(open_folder(), editor).get(asked["file"])) is None:
        raise FileNotFoundError(asked["file"])
    message = adopt(editor, path, column_mapping(editor, path, asked).entry(editor, path))
    return {"message": message, "go": url_for("routes.logbook", run=asked["run"])}


@edit
def add_row(editor: Editor, asked: Asked) -> Answer:
    return {"focus": Spot(editor.log.add(), ("name",)).id}


@edit
def restore(editor: Editor, asked: Asked) -> Answer:
    spot = spot_in(editor, asked)
    editor.log.restore(int(spot.home), spot.key)
    return None


@edit
def column_unit(editor: Editor, asked: Asked) -> Answer:
    editor.log.set_unit(asked["column"], asked["value"])
    return None


@edit
def paste_cells(editor: Editor, asked: Asked) -> Answer:
    first = int(spot_in(editor, asked).home)
    return {"message": paste(editor.log, asked["text"], first, asked["columns"].split())}
