"""A function of the user's own, called after a stage: `flamrad.reduce(run, after={...})`.

It is called once for the stated values and once for each draw, always with the output's own dimensions.
A batch of draws would be quicker, but a plain `.mean()` in the function would then mix them in silence.
"""

import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import xarray as xr

from flamrad.chain.edits import instead_of
from flamrad.chain.steps import Stage, Step
from flamrad.dataset.access import to_dataset, varies
from flamrad.dataset.schema import DECLARED, SI_PER_UNIT, WORKING
from flamrad.dataset.workspace import Workspace
from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array

Function = Callable[[xr.Dataset], xr.Dataset]


def _same(a: Array, b: Array) -> bool:
    return np.array_equal(a, b, equal_nan=a.dtype.kind == b.dtype.kind == "f")


class OwnStep:
    def __init__(self, stage: Stage, function: Function, attrs: Mapping[str, Any], drawn: bool) -> None:
        self.stage, self._function, self._attrs, self._drawn = stage.name, function, attrs, drawn
        self.name = getattr(function, "__qualname__", type(function).__name__)
        self.edited: list[str] | None = None  # on the stated values
        self.added: dict[str, xr.Variable] = {}  # variables of the user's own

    def _refuse(self, message: str) -> InputError:
        return InputError(message, None, f'after["{self.stage}"]')

    def _edit_of(
        self, name: str, before: xr.Variable, after: xr.Variable, done: Sequence[Step]
    ) -> Array | None:
        """The new values in SI, or None if the variable is as it was."""
        if dict(after.sizes) != dict(before.sizes):
            raise self._refuse(
                f"the function changed the shape of {name}. Keep every dimension whole; to leave out a "
                "measurement, give it exclude in the run file."
            )
        if hasattr(after.data, "units"):
            raise self._refuse(
                f"{name} came back as a pint quantity. Return plain numbers, in {before.attrs['units']}."
            )
        data = after.transpose(*before.dims).values
        if _same(before.values, data):
            return None
        if not DECLARED[name].editable:
            raise self._refuse(f"no result would follow an edit to {name}. {instead_of(name, done)}")
        if not self._drawn:
            raise self._refuse(
                f"the Monte Carlo and the fit are over by then, so no result would follow an edit to {name}. "
                "Edit it after the stage that makes it."
            )
        return np.asarray(data * SI_PER_UNIT.get(DECLARED[name].units, 1.0), float)

    def _call(self, given: xr.Dataset, done: Sequence[Step]) -> dict[str, Array]:
        result = self._function(given.copy(deep=True))
        if not isinstance(result, xr.Dataset):
            raise self._refuse(f"the function returned {type(result).__name__}. End it with: return ds")
        edits = {}
        for name, before in given.variables.items():
            if name not in result.variables:
                raise self._refuse(f"the function dropped {name}. Return the whole dataset.")
            if (edit := self._edit_of(str(name), before, result.variables[name], done)) is not None:
                edits[str(name)] = edit
        new = {str(name): v for name, v in result.variables.items() if name not in given.variables}
        if early := [name for name in new if name in DECLARED]:
            raise self._refuse(
                f"{early[0]} is flamrad's own, and is not made by then. Edit it after the stage that makes "
                "it, or choose another name."
            )
        if self.edited is None:
            self.edited, self.added = list(edits), new
        return edits

    def __call__(self, space: Workspace, done: Sequence[Step]) -> dict[str, Array]:
        shown = {name: data for name, data in space.arrays.items() if name not in WORKING}
        drawn = [name for name in shown if varies(space, name)]
        singles = [
            shown | {name: shown[name][row] for name in drawn}
            for row in range(max((len(shown[name]) for name in drawn), default=1))
        ]
        edits = [self._call(to_dataset(Workspace(single), self._attrs), done) for single in singles]
        return {
            name: np.array(
                [edit.get(name, single[name]) for edit, single in zip(edits, singles, strict=True)]
            )
            for name in dict.fromkeys(name for edit in edits for name in edit)
        }

    def description(self) -> dict[str, Any]:
        """What the output records of this step."""
        found: dict[str, Any] = {"after": self.stage, "function": self.name, "edited": self.edited or []}
        with suppress(OSError, TypeError):  # a function typed at a prompt has no source
            found["source"] = inspect.getsource(self._function)
            found["sha256"] = hashlib.sha256(found["source"].encode()).hexdigest()
        return found


def own_steps(
    after: Mapping[str, Function], drawn: Sequence[Stage], once: Sequence[Stage], attrs: Mapping[str, Any]
) -> dict[str, OwnStep]:
    """In the stages' order. The `drawn` stages are those that the Monte Carlo runs."""
    stages = {stage.name: stage for stage in (*drawn, *once)}
    for name, function in after.items():
        if name not in stages:
            raise InputError(f'there is no stage "{name}". {suggest(str(name), stages)}', None, "after")
        if not callable(function):
            raise InputError(
                "this must be a function that takes the dataset and returns it.", None, f'after["{name}"]'
            )
    return {
        name: OwnStep(stage, after[name], attrs, stage in drawn)
        for name, stage in stages.items()
        if name in after
    }
