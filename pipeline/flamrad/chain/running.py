"""Run the stages on the stated values, and then again on draws under the same choices."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from flamrad.chain.edits import with_implied
from flamrad.chain.steps import Stage, Step, Work
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array
from flamrad.run.data.model import Run
from flamrad.uncertainty.draws import NOMINAL, Draws

# A step of the user's own. It is given the steps that have run, and returns the variables that it changed.
Editor = Callable[[Workspace, Sequence[Step]], Mapping[str, Array]]


@dataclass(frozen=True)
class _Choice:
    plan: Any = None
    arrays: Mapping[str, Any] = field(default_factory=dict)
    kept: Mapping[str, Array] = field(default_factory=dict)


def needed_for(names: Iterable[str], steps: Sequence[Step]) -> list[Step]:
    """The steps that these variables depend on."""
    wanted, needed = set(names), []
    for step in reversed(steps):
        if wanted.intersection(step.writes):
            needed.append(step)
            wanted.update(step.reads)
    return needed[::-1]


class Chain:
    """The first pass makes each step's choices. Every later pass follows them."""

    def __init__(
        self, stages: Sequence[Stage], run: Run | None, editors: Mapping[str, Editor] | None = None
    ) -> None:
        self.stages, self._run, self._editors = stages, run, editors or {}
        self.steps = [step for stage in stages for step in stage.steps]
        # A step that runs again after an edit chooses again. The key names the stage that the edit follows.
        self._choices: dict[Step, dict[str, _Choice]] = {step: {} for step in self.steps}
        self._settled = False

    def _choice(self, step: Step, occasion: str, space: Workspace) -> _Choice:
        made = self._choices[step]
        if self._settled or step.choose is None:
            return made.get(occasion) or made.get("") or _Choice()
        work = Work(step, space, self._run, NOMINAL)
        made[occasion] = _Choice(step.choose(work), work.written(), work.kept)
        return made[occasion]

    def _perform(self, step: Step, space: Workspace, draws: Draws, occasion: str = "") -> None:
        for stale in set(step.writes) - set(step.reads):
            space.arrays.pop(stale, None)
        choice = self._choice(step, occasion, space)
        space.store(choice.arrays)
        for dim, kept in choice.kept.items():
            if kept.size == space.sizes[dim]:
                space.keep(dim, kept)
        work = Work(step, space, self._run, draws)
        step.compute(work, *([choice.plan] if step.choose else []))
        space.store(work.written())

    def follow(
        self, edits: Mapping[str, Array], done: Sequence[Step], space: Workspace, draws: Draws, occasion: str
    ) -> None:
        """Take edits in, and work out again whatever the steps that are done made from those variables."""
        edits = with_implied(edits, space)
        changed = set(edits)
        space.store(edits)
        for step in done:
            if changed.intersection(set(step.reads) - set(step.writes)):
                self._perform(step, space, draws, occasion)
                space.store(edits)
                changed.update(step.writes)

    def run(
        self,
        space: Workspace,
        draws: Draws = NOMINAL,
        wanted: Collection[str] | None = None,
    ) -> Workspace:
        """One pass. With `wanted`, steps that those variables do not depend on are left out."""
        # What a user's function reads is not declared, so it needs every step.
        steps = self.steps if wanted is None or self._editors else needed_for(wanted, self.steps)
        done: list[Step] = []
        for stage in self.stages:
            for step in filter(steps.__contains__, stage.steps):
                self._perform(step, space, draws)
                done.append(step)
            if editor := self._editors.get(stage.name):
                self.follow(editor(space, done), done, space, draws, stage.name)
        self._settled = True
        return space
