"""The values that a stage works with: as stated, or a batch of Monte Carlo draws about them.

Every array has a leading axis of draws. It has length 1 where nothing varies, and broadcasts.
"""

import hashlib
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.run.keys.fields import Source, Value

_BLOCK = 100
_QUANTILES = np.array([NormalDist().inv_cdf((rank + 0.5) / _BLOCK) for rank in range(_BLOCK)])
MOST_PROBE_ROWS = 32
_local = threading.local()


def _generator(*identity: object) -> np.random.RandomState:
    """Valid until the next call: seeding one generator again is ten times as quick as making another."""
    # Of NumPy's generators, only this one is promised to give the same stream in every release.
    if not hasattr(_local, "generator"):
        _local.generator = np.random.RandomState()
    generator: np.random.RandomState = _local.generator
    generator.seed(np.frombuffer(hashlib.sha256(repr(identity).encode()).digest(), "<u4"))
    return generator


@lru_cache(maxsize=8192)
def _block(seed: int, key: str, number: int) -> Array:
    """The normal distribution's quantiles in a random order, which removes most sampling error."""
    order = np.argsort(np.argsort(_generator(seed, key, number).standard_normal(_BLOCK)))
    return np.asarray(_QUANTILES[order] / _QUANTILES.std())


class Draws:
    """The stated values: every error is nil."""

    def normal(self, source: Source) -> Array:
        """Standard normal deviates, (draw,)."""
        return np.zeros(1)

    def noise(self, source: Source, shape: tuple[int, ...]) -> Array:
        """Independent standard normal deviates, (draw, *shape)."""
        return np.zeros((1, *shape))

    def value(self, value: Value | None) -> Array:
        """(draw,); NaN for a value that is not given."""
        if value is None:
            return np.full(1, np.nan)
        if not value.u or value.source is None or not (deviates := self.normal(value.source)).any():
            return np.full(1, value.value)
        if not value.positive:
            return value.value + value.u * deviates
        spread = np.sqrt(np.log1p((value.u / value.value) ** 2))  # log-normal, of the same mean and variance
        return np.asarray(value.value * np.exp(spread * deviates - (deviates != 0) * spread**2 / 2))

    def vector(self, source: Source, size: int) -> Array:
        """(draw, size) deviates of a fit's parameters."""
        parts = (replace(source, key=f"{source.key}[{i}]") for i in range(size))
        return np.stack(np.broadcast_arrays(*map(self.normal, parts)), -1)


NOMINAL = Draws()


class Census(Draws):
    """The stated values, with a record of every source of error that the stages ask for."""

    def __init__(self) -> None:
        self.values: dict[int, Value] = {}
        self.scalars: dict[Source, None] = {}
        self.fields: dict[Source, None] = {}

    def normal(self, source: Source) -> Array:
        self.scalars[source] = None
        return super().normal(source)

    def noise(self, source: Source, shape: tuple[int, ...]) -> Array:
        self.fields[source] = None
        return super().noise(source, shape)

    def value(self, value: Value | None) -> Array:
        if value is not None:
            self.values[id(value)] = value
        return super().value(value)


@dataclass(frozen=True)
class Random(Draws):
    """Draws of every source at once. A draw depends only on the seed, the source and its number."""

    seed: int
    numbers: range

    def normal(self, source: Source) -> Array:
        first, last = self.numbers[0] // _BLOCK, self.numbers[-1] // _BLOCK
        if first == last:
            return _block(self.seed, source.key, first)[self.numbers[0] % _BLOCK :][
                : len(self.numbers)
            ].copy()
        deviates = np.concatenate([_block(self.seed, source.key, n) for n in range(first, last + 1)])
        return deviates[np.subtract(self.numbers, first * _BLOCK)]

    def noise(self, source: Source, shape: tuple[int, ...]) -> Array:
        return np.array([_generator(self.seed, source.key, n).standard_normal(shape) for n in self.numbers])


@dataclass(frozen=True)
class BudgetRows(Draws):
    """Rows that each move one group of sources, for the budget.

    A group's scalars move by ± one standard deviation in the pattern of a Hadamard matrix, which gives
    its variance exactly where the result is linear in them. No name seeds a probe, so none can move the
    weights of a fit: a field of noise has a digest of its readings as its key.
    """

    rows: Sequence[tuple[str, int]]  # the group, and the row's number within it
    columns: dict[Source, int]  # each source's number within its group

    @cached_property
    def _groups(self) -> set[str]:
        return {group for group, _ in self.rows}

    def normal(self, source: Source) -> Array:
        if source.group not in self._groups or source not in self.columns:
            return np.zeros(1)
        column = self.columns[source] % (MOST_PROBE_ROWS - 1)
        sign = np.sign(_block(0, f"probe {self.columns[source]}", 0)[0])  # so that no row moves all one way
        signs = [
            (group == source.group) * (-1) ** (row & (column + 1)).bit_count() for group, row in self.rows
        ]
        return np.asarray(sign * np.array(signs, float))

    def noise(self, source: Source, shape: tuple[int, ...]) -> Array:
        if source.group not in self._groups or source not in self.columns:
            return np.zeros((1, *shape))
        return np.array(
            [
                _generator("probe", source.key, row).standard_normal(shape)
                if group == source.group
                else np.zeros(shape)
                for group, row in self.rows
            ]
        )
