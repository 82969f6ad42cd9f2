"""Uniform paths and peaked slabs within an envelope, on which gray gases are fitted and judged.

Each ends at a black wall, which counts as its last cell. Gray gases and narrow bands see the same cells
and angles, so their difference holds no error of the mesh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import solve
from flamrad.physics.gray_gases.envelope import Cells, Envelope, LogAxis
from flamrad.physics.radiation.planck import total_intensity

PLACES = 15  # numbers from −1 to 1 choose a trial, each within the range of one of its properties
_CELLS = 16  # in a slab; they are thinnest at the walls, where a strong band's flux arises
_ANGLES = 4
_BLOCK = 500  # paths solved at once, which bounds the memory of their spectra
_FAINTEST_CLOUD = 0.01  # an optical thickness, below which soot and particles hardly count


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
    cosines: Array
    shares: Array
    places: Array
    length: Array
    blackbody: Array
    arriving: Array
    emitted: Array

    def _by_path(self) -> tuple[Array, ...]:
        own = self.places, self.length, self.blackbody, self.arriving, self.emitted
        return self.cells.temperature, self.cells.amounts, *own

    def _holding(self, temperature: Array, amounts: Array, *own: Array) -> "TrialPaths":
        return TrialPaths(Cells(self.cells.axes, temperature, amounts), self.cosines, self.shares, *own)

    def some(self, rows: Array | slice) -> "TrialPaths":
        return self._holding(*(each[rows] for each in self._by_path()))

    def joined(self, other: "TrialPaths") -> "TrialPaths":
        return self._holding(*map(np.concatenate, zip(self._by_path(), other._by_path(), strict=True)))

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
    envelope: Envelope, places: Array, length: Array, temperature: Array, amounts: Array, wall: Array
) -> TrialPaths:
    """One cell is a straight path, and more are a slab. Those in which nothing radiates are left out."""
    cosines, shares = np.ones((2, 1)) if length.shape[1] == 1 else _hemisphere()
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
    trials = TrialPaths(cells, cosines, shares, places, np.c_[length, 0 * wall], blackbody, arriving, emitted)
    return trials.some(emitted > 0)


def _hemisphere() -> Array:
    """Gauss points in √cosine, which follow the grazing rays of a thin slab, and their shares of a flux."""
    points, weights = np.polynomial.legendre.leggauss(_ANGLES)
    roots = (points + 1) / 2
    return np.array([roots**2, 2 * weights * roots**3])


def _amounts(envelope: Envelope, length: Array, co2: Array, h2o: Array, *clouds: Array) -> Array:
    """From the places of CO2, H2O, soot and particles. Below 0, a place gives no soot or no particles."""
    amounts = []
    means = envelope.planck_means(np.array(envelope.temperature[1]))
    for (absorber, mean), place in zip(means.items(), clouds, strict=True):
        faintest = _FAINTEST_CLOUD / np.maximum(envelope.most[absorber] * mean * length, 10 * _FAINTEST_CLOUD)
        # Places crowd their ends, whereas clouds are hardest to follow when neither thin nor black.
        amounts.append((place > 0) * envelope.most[absorber] * faintest ** (np.arccos(place) * 2 / np.pi))
    return envelope.amounts(envelope.axes[1].value(co2), envelope.axes[2].value(h2o), *amounts)


def uniform_paths(envelope: Envelope, places: Array) -> TrialPaths:
    """Before a cold wall, so that an error is that of the emissivity."""
    of_length, of_temperature, *of_amounts = places.T[:6, :, None]
    length, temperature = LogAxis(*envelope.length).value(of_length), envelope.axes[0].value(of_temperature)
    amounts = _amounts(envelope, length, *of_amounts)
    return _solved(envelope, places, length, temperature, amounts, np.zeros(len(places)))


def peaked_slabs(envelope: Envelope, places: Array) -> TrialPaths:
    """Slabs as thick as the envelope's lengths, in which temperature and amounts rise from walls to a peak.

    The profile is a power of a sine, from 0.7 to 4, and its peak lies from a third to two thirds of the way
    across. Half have one composition throughout. Half have cold walls, and the others walls as hot as the
    gas beside them.
    """
    of_length, of_peak, of_edge, skew, sharpness, even, warm, *of_amounts = places.T[..., None]
    faces = np.sin(np.linspace(0, np.pi / 2, _CELLS + 1)) ** 2
    across = ((faces[1:] + faces[:-1]) / 2) ** (2 ** (0.7 * skew))
    profile = np.sin(np.pi * across) ** (2 ** (0.75 + 1.25 * sharpness))
    coolest, hottest = envelope.temperature
    peak = coolest + (hottest - coolest) * (5 + 3 * of_peak) / 8
    edge = coolest + (peak - coolest) * 0.7 * ((1 + of_edge) / 2) ** 2
    thickness = LogAxis(*envelope.length).value(of_length)
    rich, other = (
        _amounts(envelope, thickness, *of_amounts[:4]),
        _amounts(envelope, thickness, *of_amounts[4:]),
    )
    lean = np.where(even[..., None] > 0, rich, np.minimum(rich, other))
    temperature, amounts = edge + (peak - edge) * profile, lean + (rich - lean) * profile[..., None]
    return _solved(
        envelope, places, thickness * np.diff(faces), temperature, amounts, (edge * (warm > 0))[:, 0]
    )
