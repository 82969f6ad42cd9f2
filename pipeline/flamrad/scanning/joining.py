"""Join a measurement's parts into one spectrum. What the draws need is worked out once, as linear weights."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.numerics.least_squares import covariance_root
from flamrad.scanning.parts import Part

_SLIP_OF_ONE, _SLIP_OF_TWO = 3e-4, 1e-3  # of the wavelength, under one calibration and under two
_ZERO = 3e-4  # of the spectrum's peak: what their zeros may differ by


@dataclass(frozen=True)
class FoulingCorrection:
    """For fouling, linearised about the stated scans."""

    rate: Array
    time: Array  # the scans' mean at each wavelength
    mean_time: float
    stated_terms: Array  # what `part.influence` makes of the stated scans
    colour_errors: Array  # (source, wavelength): the errors of the rate that leave its mean alone


@dataclass(frozen=True)
class Overlap:
    """Between a part and an earlier one."""

    lower: float
    upper: float
    step: float  # the share by which this part is the brighter
    noise: float


@dataclass(frozen=True)
class Piece:
    """A part, ready to be added to the spectrum."""

    part: Part
    shares: Array  # (scan, wavelength): weights that give its clean signal
    noise: Array  # of that signal
    fouled: Array  # (scan, wavelength): weights that give its total with no correction
    correction: FoulingCorrection | None
    blend: Array  # its weight among the measurement's parts
    overlap: Overlap | None = None
    step_error: float = 0.0  # relative; from the steps in its overlaps

    @property
    def clean(self) -> Array:
        return np.asarray(np.sum(self.shares * self.part.net, 0))

    def variance(self, weights: Array) -> float:
        """Of a weighted sum of the clean signal, from noise and flicker."""
        return float(self.part.covariance((weights * self.shares)[None])[0, 0])


def _shares(part: Part, rate: Array) -> Array:
    window = np.exp(-rate * part.time)
    return np.asarray(part.weight * window / np.maximum(np.sum(part.weight * window**2, 0), 1e-300))


def _piece(part: Part) -> Piece:
    rate, correction = part.rate, None
    shares = _shares(part, 0 * part.grid if rate is None else rate)
    if rate is not None:
        time = np.sum(shares * np.exp(-rate * part.time) * part.time, 0)
        errors = covariance_root(part.covariance(part.influence)) @ part.basis
        _, sizes, shapes = np.linalg.svd(errors - (errors @ part.energy)[:, None], full_matrices=False)
        correction = FoulingCorrection(
            rate,
            time,
            float(time @ part.energy),
            np.tensordot(part.influence, part.net),
            (np.copysign(sizes, shapes[:, 0])[:, None] * shapes)[:-1],  # an SVD's signs are arbitrary
        )
    noise = part.noise_factor * np.sqrt(np.sum((shares * part.noise) ** 2, 0))
    fouled = _shares(part, 0 * part.grid) * trapezoid_weights(part.grid)
    return Piece(part, shares, noise, fouled, correction, part.covers * 1.0)


def _overlap(first: Piece, second: Piece, peak: float) -> Overlap | None:
    both, grid = first.part.covers & second.part.covers, first.part.grid
    if both.sum() < 3:
        return None
    mean, alike = (first.clean + second.clean) / 2 * both, first.part.calibration == second.part.calibration
    # What a slip in wavelength, or an error in a zero, would put between the two.
    slip, zero = np.zeros_like(mean), _ZERO * peak * both
    slip[both] = np.gradient(mean[both], grid[both]) * grid[both] * (_SLIP_OF_ONE if alike else _SLIP_OF_TWO)
    others = np.array([slip, zero])
    # Generalised least squares. A detector is at its worst at the end of its range, and so counts less there.
    inverse = 1 / (first.noise**2 + second.noise**2 + (0.01 * mean) ** 2 + (1e-5 * peak) ** 2)
    taken = np.linalg.solve(np.eye(2) + (others * inverse) @ others.T, others @ (inverse * mean))
    weights = inverse * (mean - taken @ others)
    if not weights @ mean > 0:
        return None
    weights /= weights @ mean
    variance = first.variance(weights) + second.variance(weights) + np.sum((others @ weights) ** 2)
    return Overlap(grid[both][0], grid[both][-1], weights @ (second.clean - first.clean), np.sqrt(variance))


def join_parts(parts: Sequence[Part]) -> list[Piece]:
    """One measurement's pieces. Where they overlap, each counts by the inverse of its variance."""
    pieces = [_piece(part) for part in parts]
    if len(pieces) == 1:
        return pieces
    level = np.max([np.abs(piece.clean) for piece in pieces], 0)
    peak = max(level.max(), 1e-100)
    floor = (1e-3 * level + 1e-6 * peak) ** 2
    blends = np.array([piece.blend / (piece.noise**2 + floor) for piece in pieces])
    blends /= np.maximum(blends.sum(0), 1e-300)
    errors, overlaps = np.zeros(len(pieces)), dict[int, Overlap]()
    for first, second in combinations(range(len(pieces)), 2):
        if overlap := _overlap(pieces[first], pieces[second], peak):
            # Either of the two may be the one that is off.
            unexplained = np.sqrt(max(overlap.step**2 - overlap.noise**2, 0) / 2)
            errors[[first, second]] = np.maximum(errors[[first, second]], unexplained)
            worst = overlaps.setdefault(second, overlap)
            if abs(overlap.step) - 3 * overlap.noise > abs(worst.step) - 3 * worst.noise:
                overlaps[second] = overlap
    return [
        replace(piece, blend=blends[at], overlap=overlaps.get(at), step_error=float(errors[at]))
        for at, piece in enumerate(pieces)
    ]
