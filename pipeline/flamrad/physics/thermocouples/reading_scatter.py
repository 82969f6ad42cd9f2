"""The error of a traverse's readings, from the scatter of their repeats."""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array

_BORROWED = 4  # degrees of freedom that each place takes from the traverse as a whole


@dataclass(frozen=True)
class ReadingScatter:
    """The standard error of each place's mean, and the share of its variance that is common to all."""

    error: Array
    common: float

    def errors(self, deviates: Array) -> Array:
        """(draw, place), from standard normal deviates with one column more than there are places."""
        mixed = np.sqrt(self.common) * deviates[:, :1] + np.sqrt(1 - self.common) * deviates[:, 1:]
        return np.asarray(self.error * mixed)


def _turns(place: Array) -> Array:
    """How many readings at the same place come before each."""
    order = np.argsort(place, kind="stable")
    turn = np.empty_like(order)
    turn[order] = np.arange(place.size) - np.searchsorted(place[order], place[order])
    return turn


def scatter_of(readings: Array, place: Array) -> ReadingScatter | None:
    """`readings` is (row, repeat) with NaN for gaps, and `place` numbers the rows' places from 0.

    A place that was read once has the scatter of the others. If the second pass lies above or below the
    first all along, that error is common to the places, and does not average out. None without scatter.
    """
    places, known = int(place.max()) + 1, np.isfinite(readings)
    at = np.repeat(place, readings.shape[1])
    turn, at, taken = _turns(at)[known.ravel()], at[known.ravel()], readings[known]
    counts = np.maximum(np.bincount(at, minlength=places), 1)
    deviation = taken - (np.bincount(at, taken, places) / counts)[at]
    if np.all(np.abs(deviation) <= 1e-12 * np.abs(taken)):
        return None
    squares, freedom = np.bincount(at, deviation**2, places), counts - 1
    pooled = squares.sum() / freedom.sum()
    variance = (squares + _BORROWED * pooled) / (freedom + _BORROWED)

    def over_pairs(values: Array) -> float:
        """The sum of products over all pairs of places within one pass."""
        return float(np.sum(np.bincount(turn, values) ** 2) - np.sum(values**2))

    pairs = over_pairs(np.sqrt(freedom / counts)[at])
    common = over_pairs(deviation) / pairs / pooled if pairs > 1e-9 else 0.0
    return ReadingScatter(np.sqrt(variance / counts), float(np.clip(common, 0, 1)))
