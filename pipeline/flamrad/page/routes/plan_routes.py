"""What a run would give, before it is made."""

from flamrad.page.background import tasks
from flamrad.page.routes.dispatch import Answer, Asked, editor_for, open_folder, order, screen_at
from flamrad.page.routes.run_screen import RunScreen

# By the argument of plan_run: its title, its help and an example.
_QUESTIONS = {
    "k": ("Expected K", "In 1/m. For several materials: coal=2e5; ash=9e4.", "2e5"),
    "temperature": ("Gas temperature", "Of the flames that have none yet.", "1500 K"),
    "noise": ("Noise of a reading", "As a share of the reading.", "1 %"),
    "target": ("Wanted ± of K", "As a share of K.", "5 %"),
}


@screen_at("/plan")
def plan() -> str:
    screen = RunScreen()
    task = screen.memory.plan
    task = task if task and task.stamp == screen.editor.stamp() else None
    leads = [screen.leads.of_problem(problem) for problem in task.problems] if task else []
    values = {"questions": _QUESTIONS, "answers": screen.memory.plan_answers, "task": task, "leads": leads}
    return screen.render("plan.html", "plan", **values)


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
