"""Uniform paths and peaked slabs within an envelope, on which gray gases are fitted and judged.

Each ends at a black wall, which counts as its last cell. Gray gases and narrow bands see the same cells
and angles, so their difference holds no error of the mesh.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import solve
from flamrad.physics.gray_gases.envelope import Cells, Envelope, LogAxis
from flamrad.physics.radiation.planck import total_intensity

_CELLS = 16  # in a slab; they are thinnest at the walls, where a strong band's flux arises
_ANGLES = 4
_BLOCK = 500  # paths solved at once, which bounds the memory of their spectra
_LADEN_SHARE = 0.5  # of the trials have soot, and as many have particles
_FAINTEST_CLOUD = 0.003  # optical thickness on the longest path; below it soot and particles hardly count
_EVEN_SHARE = 0.4  # of the slabs have one composition throughout


class GrayCells(NamedTuple):
    """Absorption coefficients in 1/m and weights, on (path, cell, gas).

    `slopes` turns a path's derivatives by these two into those by the parameters, on (path, parameter).
    """

    absorption: Array
    weight: Array
    slopes: Callable[[Array, Array], Array]


@dataclass(frozen=True, eq=False)
class TrialPaths:
    """`length` (m) and `blackbody` are on (path, cell). `cosines` and `shares` integrate over the angles.

    The narrow bands give `arriving`, the mean intensity at the near wall, and `emitted`, the medium's own
    part of it. Errors are relative to that part, since a net flux may pass through 0.
    """

    cells: Cells
    length: Array
    blackbody: Array
    cosines: Array
    shares: Array
    arriving: Array
    emitted: Array

    def some(self, rows: Array) -> "TrialPaths":
        cells = Cells(self.cells.axes, self.cells.temperature[rows], self.cells.amounts[rows])
        own = {name: getattr(self, name)[rows] for name in ("length", "blackbody", "arriving", "emitted")}
        return replace(self, cells=cells, **own)

    def _transfer(self, gray: GrayCells) -> tuple[Array, Array, Array]:
        """Transmittances to each cell's far face by angle, the share of its blackbody that arrives, and
        the errors."""
        depth = np.cumsum(gray.absorption * self.length[..., None], axis=1)
        through = np.exp(np.multiply.outer(-1 / self.cosines, depth))
        through[:, :, -1] = 0
        seen = -np.diff(np.tensordot(self.shares, through, 1), axis=1, prepend=1)
        arriving = np.einsum("pcg,pc->p", gray.weight * seen, self.blackbody)
        return through, seen, (arriving - self.arriving) / self.emitted

    def errors(self, gray: GrayCells) -> Array:
        return self._transfer(gray)[2]

    def errors_and_slopes(self, gray: GrayCells) -> tuple[Array, Array]:
        through, seen, errors = self._transfer(gray)
        blackbody = (self.blackbody / self.emitted[:, None])[..., None]
        steps = np.diff(gray.weight * blackbody, axis=1, append=0)
        by_depth = -steps * np.tensordot(self.shares / self.cosines, through, 1)
        by_absorption = np.cumsum(by_depth[:, ::-1], axis=1)[:, ::-1] * self.length[..., None]
        return errors, gray.slopes(by_absorption, seen * blackbody)


def _solved(
    envelope: Envelope, length: Array, temperature: Array, amounts: Array, wall: Array, angles: Array
) -> TrialPaths:
    """`angles` are cosines and their shares. Paths that hold nothing that radiates are left out."""
    cosines, shares = angles
    arriving, emitted = np.empty((2, len(length)))
    for start in range(0, len(length), _BLOCK):
        rows = slice(start, start + _BLOCK)
        slanted = length[rows, None] / cosines[:, None]
        paths = envelope.paths(slanted, temperature[rows, None], amounts[rows, None], wall[rows, None])
        spectrum = solve(paths, envelope.bands)
        arriving[rows], emitted[rows] = spectrum.total_intensity @ shares, spectrum.emitted @ shares
    with_wall = np.r_[: length.shape[1], -1]
    cells = Cells(envelope.axes, temperature[:, with_wall], amounts[:, with_wall])
    cells.temperature[:, -1] = np.maximum(wall, envelope.temperature[0])
    blackbody = total_intensity(np.c_[temperature, wall])
    trials = TrialPaths(cells, np.c_[length, 0 * wall], blackbody, cosines, shares, arriving, emitted)
    return trials.some(emitted > 0)


class Draws:
    """Random places in a range. The lower `evenness` is, the more they crowd its ends, where a fit strays."""

    def __init__(self, seed: int, evenness: float) -> None:
        self.rng, self.evenness = np.random.default_rng(seed), evenness

    def places(self, *shape: int) -> Array:
        """From −1 to 1."""
        return 2 * self.rng.beta(self.evenness, self.evenness, shape) - 1

    def chances(self, share: float, *shape: int) -> Array:
        return self.rng.random(shape) < share


def _mixtures(envelope: Envelope, draws: Draws, gases: Array) -> Array:
    """On (path, absorber), from the coordinates of CO2 and H2O."""
    clouds = []
    for absorber, mean in envelope.planck_means(np.array(envelope.temperature[1])).items():
        most, count = envelope.most[absorber], gases.shape[1]
        thickest = max(most * float(mean) * envelope.length[1], 10 * _FAINTEST_CLOUD)
        share = LogAxis(_FAINTEST_CLOUD / thickest, 1).value(draws.places(count))
        clouds.append(most * share * draws.chances(_LADEN_SHARE, count))
    return envelope.amounts(envelope.axes[1].value(gases[0]), envelope.axes[2].value(gases[1]), *clouds)


def uniform_paths(envelope: Envelope, draws: Draws, count: int) -> TrialPaths:
    """Before a cold wall, so that an error is that of the emissivity. The envelope's corners come first."""
    corners = np.array(list(product((-1.0, 1.0), repeat=4))).T
    places = np.c_[corners, draws.places(4, count)]
    amounts = _mixtures(envelope, draws, places[2:])
    amounts[: corners.shape[1]] = envelope.amounts(*amounts[: corners.shape[1], :2].T)
    length, temperature = LogAxis(*envelope.length).value(places[0]), envelope.axes[0].value(places[1])
    cold, straight = np.zeros(length.size), np.ones((2, 1))
    return _solved(envelope, length[:, None], temperature[:, None], amounts[:, None], cold, straight)


def _hemisphere() -> Array:
    """Gauss points in √cosine, which follow the grazing rays of a thin slab, and their shares of a flux."""
    points, weights = np.polynomial.legendre.leggauss(_ANGLES)
    roots = (points + 1) / 2
    return np.array([roots**2, 2 * weights * roots**3])


def peaked_slabs(envelope: Envelope, draws: Draws, count: int) -> TrialPaths:
    """Slabs as thick as the envelope's lengths, in which temperature and amounts rise from walls to a peak.

    The profile is a power of a sine, from broad to narrow, and its peak lies from a third to two thirds of
    the way across. Half have cold walls; in the others the walls are as hot as the gas beside them.
    """
    faces = np.sin(np.linspace(0, np.pi / 2, _CELLS + 1)) ** 2
    across = ((faces[1:] + faces[:-1]) / 2) ** (2 ** (0.7 * draws.places(count, 1)))
    profile = np.sin(np.pi * across) ** (2 ** (0.75 + 1.25 * draws.places(count, 1)))
    coolest, hottest = envelope.temperature
    peak = coolest + (hottest - coolest) * (5 + 3 * draws.places(count, 1)) / 8
    edge = coolest + (peak - coolest) * 0.7 * ((1 + draws.places(count, 1)) / 2) ** 2
    one, other = (_mixtures(envelope, draws, draws.places(2, count)) for _ in range(2))
    even = draws.chances(_EVEN_SHARE, count, 1)
    lean = np.where(even, one, np.minimum(one, other))[:, None]
    amounts = lean + (one[:, None] - lean) * profile[..., None]
    length = LogAxis(*envelope.length).value(draws.places(count, 1)) * np.diff(faces)
    wall = edge[:, 0] * draws.chances(0.5, count)
    return _solved(envelope, length, edge + (peak - edge) * profile, amounts, wall, _hemisphere())
