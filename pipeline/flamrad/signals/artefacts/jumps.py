"""Steps: a signal that jumps by a factor and stays there.

A smooth curve with a step in it is fitted to the signal's logarithm. The same fit at the places around shows
what noise, flicker and the spectrum's own shape give by chance.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST, around
from flamrad.signals.sampling import resolution, robust_deviation

LEAST_STEP = 0.04  # no range switch is finer
SIGNIFICANT = 6.0  # standard deviations of chance; so many, since every sample of every scan is tried
SURROUNDINGS = 40  # places on either side, which show what chance gives
BEYOND_NOISE = 7.0  # a jump over the noise, or over the logger's last digit, which steps too
# Below this share of the peak, the wings of bands and a shift of the zero make steps too. One counts there
# only if it is large, and if the signal keeps its level on either side for so many samples.
FAINT, LEAST_FAINT_STEP, LEVEL_REACH = 0.02, 0.5, 14
ABRUPT = 0.55  # of a step, between two samples; a slit spreads an edge over more
APART = 6  # samples, within which two findings are one step
# A settling amplifier makes this share of its move at once, and then slows no faster than a filter would.
FIRST_MOVE, SLOWEST_DECAY = 0.25, 0.5


@dataclass(frozen=True)
class _Fit:
    reach: int  # samples on each side
    degree: int  # of the curve through them
    margin: float  # by which a step must exceed the standard deviation that its own misfit gives
    skipped: int = 0  # samples passed over while an amplifier settles

    @cached_property
    def offsets(self) -> Array:
        return np.asarray(np.r_[1 - self.reach : 1, 1 + self.skipped : 1 + self.skipped + self.reach])

    @cached_property
    def _terms(self) -> Array:
        return np.column_stack([self.offsets > 0, np.vander(self.offsets / self.reach, self.degree + 1)])

    @cached_property
    def _solution(self) -> Array:
        return np.linalg.pinv(self._terms)

    def sizes(self, logarithm: Array, at: Array) -> tuple[Array, Array]:
        """The step after each of these samples, and its standard deviation by the misfit there."""
        windows = around(logarithm, at, self.reach + self.skipped)[
            :, self.offsets + self.reach + self.skipped
        ]
        terms = windows @ self._solution.T
        squares = np.sum((windows - terms @ self._terms.T) ** 2, 1)
        freedom = self.offsets.size - terms.shape[1]
        return terms[:, 0], np.sqrt(squares / freedom) * np.linalg.norm(self._solution[0])

    def chance(self, logarithm: Array, at: int) -> float:
        """The scatter of the steps that are fitted nearby, where the samples do not span this one."""
        apart = self.reach + self.skipped + np.arange(SURROUNDINGS)
        places = np.append(at - apart, at + apart)
        sizes = self.sizes(logarithm, places[(places >= 0) & (places < logarithm.size)])[0]
        return robust_deviation(sizes[np.isfinite(sizes)])


# A short reach follows a band's shape, and a long one averages the noise. The margin is wide where few
# samples give the misfit, and where samples are skipped, since a band's edge could hide among them.
_SUDDEN = (_Fit(4, 2, 17), _Fit(7, 2, 11), _Fit(14, 3, 9))
_SETTLING = (_Fit(12, 2, 25, skipped=2), _Fit(16, 2, 25, skipped=5))


def _settles(level: Array, at: Array, skipped: int) -> Array:
    """An amplifier moves most at once, where an edge that passes a slit gathers pace."""
    moves = np.abs(np.diff(level[at[:, None] + np.arange(skipped + 2)]))
    first, second, third = moves.T[:3]
    at_once = (first > FIRST_MOVE * moves.sum(1)) & (first > moves[:, 1:].max(1))
    return np.asarray(at_once & (third * first > SLOWEST_DECAY * second**2))


def _is_plain(logarithm: Array, at: int, size: float) -> bool:
    """Whether the step is large, and stands between two stretches that are level by comparison."""
    sides = logarithm[max(at + 1 - LEVEL_REACH, 0) : at + 1], logarithm[at + 1 : at + 1 + LEVEL_REACH]
    drifts = [np.ptp([np.median(half) for half in np.array_split(side, 2)]) for side in sides]
    return bool(abs(size) > LEAST_FAINT_STEP and np.sum(drifts) < abs(size) / 2)


def steps(y: Array, noise: Array, resolved: bool) -> list[tuple[int, float]]:
    """The index before each place where a smooth signal jumps and stays, and the factor of the jump.

    `resolved` says that the slit is many samples wide, so that a jump may take some samples to settle.
    """
    if y.size < SHORTEST:
        return []
    level = y * np.sign(y[np.nanargmax(np.abs(y))])
    logarithm = np.log(np.where(level > 0, level, np.nan))
    slopes = np.diff(logarithm, prepend=np.nan, append=np.nan)
    jumps = slopes[1:-1] - (slopes[:-2] + slopes[2:]) / 2
    beyond_noise = np.abs(np.diff(y)) > BEYOND_NOISE * np.maximum(noise[1:], resolution(y))
    suspects = np.flatnonzero(beyond_noise & (np.abs(jumps) > LEAST_STEP / 2))
    faint = np.maximum(level[:-1], level[1:]) < FAINT * np.nanmax(level)
    found: dict[int, float] = {}
    for fit in (_SUDDEN + _SETTLING * resolved) * bool(suspects.size):
        at = suspects[(suspects + fit.offsets[0] >= 0) & (suspects + fit.offsets[-1] < y.size)]
        sizes, doubts = fit.sizes(logarithm, at)
        shaped = _settles(level, at, fit.skipped) if fit.skipped else jumps[at] * sizes > ABRUPT * sizes**2
        clear = shaped & (np.abs(sizes) > np.maximum(fit.margin * doubts, LEAST_STEP))
        for place, size in zip(at[clear].tolist(), sizes[clear], strict=True):
            new = all(abs(place - known) > APART for known in found)
            credible = new and (not faint[place] or _is_plain(logarithm, place, size))
            if credible and abs(size) > SIGNIFICANT * fit.chance(logarithm, place):
                found[place] = float(np.exp(size))
    return sorted(found.items())
