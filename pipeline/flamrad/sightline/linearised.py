"""The gas model near one path, for draws that differ from it a little."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Paths

_STEP = 0.02  # in the logarithm of each quantity
# The trials, by direction: all temperatures, their contrast along the path, length, pressure and far wall.
_TRIALS = _STEP * np.vstack([np.zeros(5), np.eye(5), -np.eye(5)[:1]])


def _logs(paths: Paths) -> tuple[Array, Array]:
    """The temperatures, (draw, segment), and the length, pressure and far wall, (draw, 3)."""
    others = np.sum(paths.length, -1) + 1e-300, np.mean(paths.pressure, -1), paths.wall_temperature
    return np.log(paths.temperature), np.log(np.stack(np.broadcast_arrays(*others), -1))


@dataclass(frozen=True)
class Nearby:
    """The logarithm of the model's result, as a parabola in the temperature and a line in the rest.

    An offset or another radiation correction moves a profile as a whole or changes its contrast. Whatever
    else a draw does to single points counts by its mean.
    """

    stated: Array
    slopes: Array  # (term, value)
    origin: tuple[Array, Array]
    projection: Array  # (segment, 2): from a change in the temperatures to their two directions

    @classmethod
    def of(cls, model: Callable[[Paths], Array], paths: Paths) -> "Nearby":
        """`paths` is one path, on (1, segment)."""
        origin = _logs(paths)
        weights = np.asarray(paths.length * np.power(paths.temperature, 4))[0] + 1e-300
        contrast = origin[0][0] - np.average(origin[0][0], weights=weights)
        spread = np.sqrt(np.average(contrast**2, weights=weights))
        directions = np.array([np.ones_like(contrast), contrast / spread if spread > 1e-6 else 0 * contrast])
        length, pressure, wall = np.exp(_TRIALS[:, 2:]).T
        trials = replace(
            paths,
            temperature=paths.temperature * np.exp(_TRIALS[:, :2] @ directions),
            length=paths.length * length[:, None],
            pressure=paths.pressure * pressure[:, None],
            wall_temperature=paths.wall_temperature * wall,
        )
        found = np.asarray(model(trials), float)
        logs = np.log(np.maximum(found.reshape(len(found), -1), 1e-300))
        change = np.clip(logs[1:] - logs[0], -3, 3) / _STEP
        hotter, cooler = change[0], change[-1]
        slopes = np.vstack([(hotter - cooler) / 2, change[1:-1], (hotter + cooler) / (2 * _STEP)])
        return cls(found[0], slopes, origin, (directions * weights / weights.sum()).T)

    def __call__(self, paths: Paths) -> Array:
        """The result for (draw, segment) paths, as (draw, ...)."""
        temperatures, others = (now - before for now, before in zip(_logs(paths), self.origin, strict=True))
        along = temperatures @ self.projection
        terms = np.stack(np.broadcast_arrays(*along.T, *others.T, along[:, 0] ** 2), -1)
        return np.asarray(self.stated * np.exp(terms @ self.slopes).reshape(len(terms), *self.stated.shape))
