"""What a stage is made of: steps that declare what they read and write, and see nothing else."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from flamrad.dataset.schema import DECLARED
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array, Real
from flamrad.run.data.model import Run
from flamrad.uncertainty.draws import Draws


class UndeclaredError(Exception):
    """A step touched a variable that its declaration leaves out. This is a fault in the step."""


class Work(Workspace):
    """A step's view of the reduction. Read it with `values`, `rows` and `texts`, like a dataset."""

    def __init__(self, step: "Step", space: Workspace, run: Run | None, draws: Draws) -> None:
        super().__init__(space.arrays, space.sizes, space.log)
        self.draws = draws
        self.kept: dict[str, Array] = {}
        self._step, self._run = step, run
        self._whole: dict[str, Any] = {}
        self._parts: dict[str, dict[int, Array]] = defaultdict(dict)

    @property
    def run(self) -> Run:
        assert self._run is not None, "pooled runs have no run file"
        return self._run

    def __contains__(self, name: str) -> bool:
        self._allow([name], self._step.reads + self._step.writes, "reads")
        return name in self.arrays

    def __getitem__(self, name: str) -> Array:
        self._allow([name], self._step.reads + self._step.writes, "reads")
        return self.arrays[name]

    def _allow(self, names: Iterable[str], declared: tuple[str, ...], verb: str) -> None:
        for name in names:
            if name not in declared:
                raise UndeclaredError(f"The step {self._step.name} {verb} {name}. Add that to its {verb}.")

    def put(self, **arrays: Any) -> None:
        """Whole variables in SI, with or without a leading axis of draws."""
        self._allow(arrays, self._step.writes, "writes")
        self._whole |= arrays

    def put_at(self, index: int, **arrays: Real) -> None:
        """One measurement's (or material's) part of each variable, as (draw, ...). The rest is NaN."""
        self._allow(arrays, self._step.writes, "writes")
        for name, part in arrays.items():
            self._parts[name][index] = np.atleast_1d(part)

    def keep(self, dim: str, kept: Array) -> None:
        """Cut every variable down to these places, once this step has chosen."""
        self.kept[dim] = kept

    def record(self, name: str, done: object, did: str, skipped: str = "") -> None:
        """The output's line on this stage: what it `did` if `done`, or else why it was `skipped`."""
        self.log[name] = ("done", did) if done else ("skipped", skipped)

    def _joined(self, name: str, parts: dict[int, Array]) -> Array:
        first, *others = DECLARED[name].dims
        draws, *rest = np.max([part.shape for part in parts.values()], axis=0)
        sizes = [self.sizes.get(dim, size) for dim, size in zip(others, rest, strict=True)]
        whole = np.empty((draws, self.sizes[first], *sizes))
        filled = {index for index, part in parts.items() if list(part.shape[1:]) == sizes}
        whole[:, [index for index in range(self.sizes[first]) if index not in filled]] = np.nan
        for index, part in parts.items():
            whole[:, index][(slice(None), *map(slice, part.shape[1:]))] = part
        return whole

    def written(self) -> dict[str, Any]:
        return self._whole | {name: self._joined(name, parts) for name, parts in self._parts.items()}


@dataclass(frozen=True, eq=False)
class Step:
    name: str
    summary: str
    reads: tuple[str, ...]
    writes: tuple[str, ...]
    compute: Callable[..., None]
    choose: Callable[[Work], Any] | None


def step(
    reads: Iterable[str], writes: Iterable[str], choose: Callable[[Work], Any] | None = None
) -> Callable[[Callable[..., None]], Step]:
    """Declare a step. The first line of its docstring goes into the manual.

    The function is called as `function(work)` for the stated values, and again for each batch of draws.
    `choose(work)` is called once, on the stated values, for masks, bands and refusals. What it returns
    is handed to every pass, as `function(work, plan)`, and what it puts is the same in all of them.
    """

    def declare(compute: Callable[..., None]) -> Step:
        summary = (compute.__doc__ or "").partition("\n")[0]
        return Step(compute.__name__, summary, tuple(reads), tuple(writes), compute, choose)

    return declare


@dataclass(frozen=True)
class Stage:
    """Steps under one public name. A new step begins wherever a user's edit should be able to enter."""

    name: str
    steps: tuple[Step, ...]
