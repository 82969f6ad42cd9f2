"""The gases' Curtis–Godson optical depths, from the observer through each segment.

Gases that share their temperatures and curve of growth stand side by side in one table, so that one
NumPy call serves them all: for a single path the calls cost more than the arithmetic.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import Bands, Convention
from flamrad.physics.gas.growth import CURVES, Curve, broadening
from flamrad.physics.gas.paths import Paths


@dataclass(frozen=True, eq=False)
class GasGroup:
    """`packed` has a row of absorption per temperature, then as many of absorption × overlap.

    Its columns are the wavenumbers at which each gas absorbs; `counts` says how many each has.
    A run is an unbroken stretch of them: its place in the grid, and its place in `packed`.
    """

    names: tuple[str, ...]
    convention: Convention
    curve: Curve
    temperature: Array
    packed: Array
    counts: Array
    runs: list[tuple[slice, slice]]


def _group(bands: Bands, names: tuple[str, ...]) -> GasGroup:
    gases = [bands.gas(name) for name in names]
    columns = np.concatenate([gas.columns for gas in gases])
    breaks = [*np.flatnonzero(np.diff(columns, prepend=-2) != 1).tolist(), columns.size]
    return GasGroup(
        names,
        gases[0].convention,
        CURVES[gases[0].convention][names[0]],
        gases[0].temperature,
        np.concatenate([gas.packed() for gas in gases], axis=1),
        np.array([gas.columns.size for gas in gases]),
        [
            (slice(int(columns[start]), int(columns[stop - 1]) + 1), slice(start, stop))
            for start, stop in pairwise(breaks)
        ],
    )


@lru_cache(maxsize=32)
def gas_groups(bands: Bands, names: tuple[str, ...]) -> list[GasGroup]:
    """These gases in as few groups as keep their order."""

    def kind(name: str) -> tuple[Convention, Curve, bytes]:
        gas = bands.gas(name)
        return gas.convention, CURVES[gas.convention][name], gas.temperature.tobytes()

    return [_group(bands, tuple(alike)) for _, alike in groupby(names, kind)]


def accumulate(terms: Array, carried: Array) -> None:
    """Turn a tile's terms into running sums, in place. np.cumsum is far slower along a leading axis."""
    for term in terms:
        term += carried
        carried = term


def _rows_and_factors(paths: Paths, group: GasGroup) -> tuple[Array, Array]:
    """The rows of `packed` on (node, segment, sum, path), and their factors, with the gas as a last axis.

    The nodes are the temperatures just below and above a segment's. The sums are Curtis and Godson's two.
    """
    nodes = group.temperature.size
    place = np.interp(np.asarray(paths.temperature).T, group.temperature, np.arange(nodes))[:, None]
    below = np.fmin(place, nodes - 2).astype(np.intp)
    share = (place - below).astype(np.float32)
    amounts = paths.amount(np.array([paths.fractions[name] for name in group.names]))
    widths = np.array([broadening(paths, name, group.convention) for name in group.names])
    factors = np.array([amounts, 4 * widths * amounts], np.float32).transpose(3, 0, 2, 1)
    rows = below + np.array([0, nodes, 1, nodes + 1]).reshape(2, 1, 2, 1)
    return rows, factors * np.array([1 - share, share])[..., None]


def gas_depths(paths: Paths, group: GasGroup, tiles: list[slice], scratch: Array) -> Iterator[Array]:
    """For each tile, the depths on (segment, path, column of `packed`). They live in `scratch`."""
    rows, factors = _rows_and_factors(paths, group)
    columns = group.packed.shape[1]
    sums = np.zeros((2, rows.shape[-1], columns), np.float32)
    sums[1] = 1e-30  # so that no gas gives no depth, and not 0/0
    for tile in tiles:
        some = rows[:, tile]
        both = scratch[: some.size * columns].reshape(*some.shape, columns)
        group.packed.take(some, axis=0, out=both, mode="clip")
        both *= factors[:, tile].repeat(group.counts, axis=-1)  # twice as fast as broadcasting gas by gas
        terms, spare = both
        terms += spare
        if len(terms) == 1:
            sums += terms[0]
            terms = sums[None]
        else:
            accumulate(terms, sums)
            sums[...] = terms[-1]
        depth = spare.reshape(2, len(terms), *sums.shape[1:])[0]
        group.curve(terms[:, 0], terms[:, 1], depth)
        yield depth
