"""The list of runs, and the start of a new one."""

from pathlib import Path

from flask import render_template, url_for

from flamrad.errors import InputError
from flamrad.formats.atomic import writing
from flamrad.page.background import tasks
from flamrad.page.routes.dispatch import Answer, Asked, open_folder, order, screen_at
from flamrad.page.screens.run_list import bare_folders, listed_runs
from flamrad.run.draft.drafting import RUN_FILE, draft, write_new
from flamrad.run.draft.logbook import list_separator
from flamrad.run.keys.fields import output_name


@screen_at("/")
def runs() -> str:
    folder = open_folder()
    return render_template(
        "runs.html", runs=listed_runs(folder), bare=bare_folders(folder), batch=folder.batch
    )


@order
def reduce_all(asked: Asked) -> Answer:
    folder = open_folder()
    due = [folder.root / run.label for run in listed_runs(folder) if run.is_due]
    folder.batch = folder.reducer.submit(tasks.reduce_many, due, folder.outputs)
    return None


@order
def cancel_all(asked: Asked) -> Answer:
    if batch := open_folder().batch:
        batch.cancelled = True
    return None


def _new_folder(name: str) -> Path:
    try:
        path = open_folder().root / output_name(name)
    except ValueError:
        raise InputError('give the new folder a plain name, such as "monday".') from None
    with writing(path):
        path.mkdir(exist_ok=True)
    return open_folder().inside(path.name)


@order
def new_run(asked: Asked) -> Answer:
    folder = open_folder()
    like = folder.run_file(asked["like"]) if asked.get("like") else None
    home = folder.inside(asked["folder"]) if asked.get("folder") else _new_folder(asked.get("name", ""))
    drafted = draft(home, like, list_separator(), folder.admits)
    write_new(drafted.files)
    first = "routes.files" if drafted.found or drafted.unused else "routes.rig"
    return {"go": url_for(first, run=folder.label(home / RUN_FILE))}


@order
def example(asked: Asked) -> Answer:
    folder, home = open_folder(), _new_folder("example")
    run_file = home / "raw" / "monochromator" / RUN_FILE
    if not run_file.exists():
        folder.reducer.submit(tasks.example, home).outcome()
    return {"go": url_for("routes.results", run=folder.label(run_file))}
