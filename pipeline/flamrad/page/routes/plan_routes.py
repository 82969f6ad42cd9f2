"""What a run would give, before it is made."""

import re
from dataclasses import replace

from flamrad.page.background import tasks
from flamrad.page.open_folder import is_of_marks
from flamrad.page.routes.dispatch import Answer, Asked, editor_for, open_folder, order, screen_at
from flamrad.page.routes.run_screen import RunScreen
from flamrad.page.screens.leads import QUESTION
from flamrad.page.screens.phrases import plain_words
from flamrad.run.keys.requirements import RADIATION

# By the argument of plan_run: its title, its help and an example.
_QUESTIONS = {
    "k": ("Expected K", "In 1/m.", "2e5, or coal=2e5; ash=9e4"),
    "temperature": ("Gas temperature", "Of the flames that have none yet.", "1500 K"),
    "noise": ("Noise of a reading", "As a share of the reading.", "1 %"),
    "target": ("Wanted ± of K", "As a share of K.", "5 %"),
}


def _worded(text: str) -> str:
    """With the fields' titles for the command's options."""
    for key, (title, _, _) in _QUESTIONS.items():
        text = re.sub(rf"--{key}\b", f"“{title}”", text)
    return plain_words(text)


@screen_at("/plan")
def plan() -> str:
    screen = RunScreen()
    task = screen.memory.plan
    task = task if task and task.stamp == screen.editor.stamp() else None
    every = task.problems if task else ()
    beside = {key: [own.message for own in every if own.place == f"--{key}"] for key in _QUESTIONS}
    problems = [own for own in every if not any(own.message in said for said in beside.values())]
    leads = [screen.leads.of_problem(problem) for problem in problems if not is_of_marks(problem)]
    leads = [replace(lead, text=_worded(lead.text)) for lead in leads]
    if any(map(is_of_marks, problems)):  # but a plan needs no readings
        leads += [
            own for own in screen.to_do if own.kind == QUESTION and own.spot and own.spot.key not in RADIATION
        ]
    values = {"questions": _QUESTIONS, "answers": screen.memory.plan_answers, "task": task, "leads": leads}
    return screen.render("plan.html", "plan", beside=beside, worded=_worded, **values)


@order
def make_plan(asked: Asked) -> Answer:
    folder, editor = open_folder(), editor_for(asked)
    memory = folder.memory[editor.files.run_file]
    memory.plan_answers = {key: asked.get(key, "").strip() for key in _QUESTIONS}
    constants = [part.strip() for part in memory.plan_answers["k"].split(";") if part.strip()]
    options = memory.plan_answers | {"k": constants}
    memory.plan = folder.reducer.submit(tasks.plan, editor.files.run_file, options, stamp=editor.stamp())
    return None


@order
def cancel_plan(asked: Asked) -> Answer:
    memory = open_folder().memory[open_folder().run_file(asked["run"])]
    if memory.plan:
        memory.plan.cancelled, memory.plan = True, None
    return None
