"""A model near one point, from one batch of trials. Monte Carlo draws and fits both follow these slopes."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, Real

# The solver works in single precision, so a much smaller step would show its rounding.
_STEP = 0.01
_STEPS = {"wall": 3.0, "particle_excess": 5.0, "shift": 3e-3, "contrast": 3e-3}
_STEPS |= dict.fromkeys(("haze", "soot", "added_co", "added_ch4"), 1e-3)


@dataclass(frozen=True)
class Linearised:
    value: Array
    slopes: dict[str, Array]
    bends: dict[str, Array]  # half the second derivative, for the parameters that were stepped both ways

    @classmethod
    def about(
        cls,
        model: Callable[..., Array],
        point: Mapping[str, float],
        names: Iterable[str],
        both_ways: Collection[str] = (),
    ) -> "Linearised":
        """`model` takes each parameter by name, as a row of trials, and returns (trial, ...)."""
        names = list(names)
        steps = np.array([_STEPS.get(name, _STEP) for name in names])
        backward = [at for at, name in enumerate(names) if name in both_ways]
        moves = np.vstack([0 * steps, np.diag(steps), -np.diag(steps)[backward]])
        trials = {name: point.get(name, 0.0) + move for name, move in zip(names, moves.T, strict=True)}
        found = model(**(dict(point) | trials))
        slopes = {name: (found[1 + at] - found[0]) / steps[at] for at, name in enumerate(names)}
        bends = {}
        for at, behind in zip(backward, found[1 + len(names) :], strict=True):
            slopes[names[at]] = (found[1 + at] - behind) / (2 * steps[at])
            bends[names[at]] = (found[1 + at] + behind - 2 * found[0]) / (2 * steps[at] ** 2)
        return cls(found[0], slopes, bends)

    def __call__(self, changes: Mapping[str, Real], curved: bool = False) -> Array:
        """The model after these small changes from the point, (draw, ...)."""
        steps = np.stack(np.broadcast_arrays(*map(np.atleast_1d, changes.values())), -1)
        found = self.value + np.tensordot(steps, [self.slopes[name] for name in changes], 1)
        for name in changes.keys() & self.bends.keys() if curved else ():
            found = found + np.multiply.outer(np.atleast_1d(changes[name]) ** 2, self.bends[name])
        return np.asarray(found)
