"""Rails: readings held at the limit of an instrument's range.

A limit leaves a level top. Where it acts last, the readings there are identical. Where noise is added or a
dark subtracted after it, the top is known by its ends: a signal meets a rail at a corner, and rounds any peak
of its own.
"""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import straight_line
from flamrad.signals.artefacts.windows import SHORTEST, median_around, runs_of
from flamrad.signals.sampling import estimate_noise, robust_deviation

FEWEST_IDENTICAL = 3  # readings at the top; two may be alike by chance
# A peak or a noise that reaches one level of the last digit fills the levels just below it as well, so a
# pile must hold twice as many readings as the next eight levels together.
LEVELS_BELOW, PILE = 8, 2
FINEST_DIGIT, WHOLE = (
    100,
    0.02,
)  # the parts of the least gap that are tried, and what counts as a whole number

FEWEST_LEVEL = 8  # samples, to tell a top's noise from its shape
NEAR_TOP = 0.93  # of the highest reading: the samples that give the top's noise
CHANCE, WITHIN = 2.5, 4.0  # standard deviations that a mean, and any one sample, may stray from a level
# Shares of the top. The first is the least noise that is believed. A sample is on the top if it is within a
# tolerance of it, and two are tried: for a clean rail, and for one that a subtracted dark has left uneven.
LEAST_NOISE, CLEAN, UNEVEN = 2e-4, 0.001, 0.008
MOST_SCATTER = 1.5  # about the top, over its white noise; flicker or a band's own shape gives more
# A rail stills flicker and shot noise. What is left is at most twice the noise of the scan's quietest fifth,
# or the pattern of a dark's pixels.
MOST_NOISE, QUIET, DARK_PATTERN = 2.0, 0.2, 0.004
STILL = 0.4  # of the noise of the scan's roughest fifth; a top as still as this needs no corners
FLANK = 4.0  # an end's slope is taken down to this many tolerances below the top
LEAST_RISE = 14.0  # tolerances, at that slope over the top's length; a round peak gives 6
MOST_BEND = 1.7  # the slope further down over that at the end; an edge that a slit has rounded gives 2.4

MOST_DUMMIES = 64  # linear arrays have up to some tens of pixels that see no light
LEAP = 5.0  # from them to the light, over its largest move; a signal runs into a rail with no leap


def _last_digit(levels: Array) -> float:
    """The step between recorded levels. Few levels are seldom neighbours, but their gaps share a divisor."""
    gaps = np.diff(levels)
    if levels.size >= SHORTEST:
        return float(gaps.min())
    digits = gaps.min() / np.arange(1, FINEST_DIGIT + 1)
    counts = gaps / digits[:, None]
    divides = np.all(np.abs(counts - np.round(counts)) < WHOLE, 1)
    return float(digits[np.argmax(divides) if np.any(divides) else -1])


def _piled_up(y: Array) -> Array:
    levels = np.unique(y)
    at_top = y == levels[-1]
    if at_top.sum() < FEWEST_IDENTICAL or levels.size < FEWEST_IDENTICAL:
        return np.zeros(y.size, bool)
    just_below = ~at_top & (y > levels[-1] - (LEVELS_BELOW + 0.5) * _last_digit(levels))
    return np.asarray(at_top & (at_top.sum() >= PILE * just_below.sum()))


@dataclass(frozen=True)
class _End:
    """Where the signal leaves a top."""

    slope: float  # in tolerances per sample
    cornered: bool


def _flank(depth: Array, deepest: float) -> tuple[float, float, int]:
    """Intercept and slope of the line down to the first sample that is this deep, and that one's index."""
    last = max(int(np.argmax(np.append(depth[:-1] > deepest, True))), 1)
    intercept, slope = straight_line(np.arange(last + 1.0), depth[: last + 1])
    return float(intercept), float(slope), last


def _end(depth: Array, edge: int, noise: float) -> _End | None:
    """The top ends before index `edge`. Depths below it and the noise are in tolerances.

    None if the scan ends first, or if there is only a shallow valley with more of the top beyond it.
    """
    beyond = depth[edge:]
    if beyond.size < 2:
        return None
    intercept, slope, last = _flank(beyond, FLANK)
    if np.median(beyond[: last + 1]) < 1 and beyond[:last].min() < 0:
        return None
    if slope <= 0:
        return _End(0.0, False)
    further = _flank(beyond[last:], FLANK * beyond[last])[1] if last + 1 < beyond.size else slope
    # A straight flank meets the top where the signal does. A shoulder is still short of it there.
    meeting = int(np.clip(edge - intercept / slope, 0, edge - 1))
    inside = depth[max(meeting - (edge - meeting) // 2, 0) : meeting + 1]
    return _End(slope, further < MOST_BEND * slope and inside.mean() < CHANCE * noise / np.sqrt(inside.size))


def _is_level(top: Array, noise: float) -> bool:
    """Whether the samples scatter as white noise does, about a level that at most a dark has tilted."""
    place, level = np.linspace(-0.5, 0.5, top.size), np.median(top)
    curve = np.polyfit(place, top, 2)
    doubts = noise / np.sqrt(top.size * np.var([place**2, place], axis=1))
    bow, tilt = np.abs(curve[:2]) - CHANCE * doubts
    scatter = robust_deviation(top - np.polyval(curve, place))
    return bool(max(bow, tilt) < UNEVEN * level and scatter < MOST_SCATTER * noise + LEAST_NOISE * level)


def _is_cut_off(y: Array, on_top: Array, run: tuple[int, int], tolerance: float) -> bool:
    start, stop = run
    length = stop - start
    middle = np.arange(start + length // 8, stop - length // 8)
    level, tilt = straight_line(middle - start, y[middle])
    depth = (level + tilt * np.clip(np.arange(y.size) - start, 0, length) - y) / tolerance
    noise = max(float(np.diff(y[middle], 2).std() / np.sqrt(6)), LEAST_NOISE * float(level))
    sides = ((depth, stop), (depth[::-1], y.size - start))
    ends = list(filter(None, (_end(*side, noise / tolerance) for side in sides)))
    if not (ends and min(end.slope for end in ends) * length > LEAST_RISE and _is_level(y[middle], noise)):
        return False
    elsewhere = estimate_noise(y[~on_top])
    pattern = DARK_PATTERN if length >= SHORTEST else CLEAN  # over a few samples, flicker may be as calm
    if noise > max(MOST_NOISE * np.quantile(elsewhere, QUIET), pattern * level):
        return False
    return all(end.cornered for end in ends) or bool(noise < STILL * np.quantile(elsewhere, 1 - QUIET))


def _white_noise(y: Array, where: Array) -> float:
    """From the second differences of neighbours that are all marked."""
    return robust_deviation(np.diff(y, 2)[where[2:] & where[1:-1] & where[:-2]]) / float(np.sqrt(6))


def _cut_off(y: Array) -> Array:
    """The samples on a level top that the signal meets at corners."""
    y = y - min(y.min(), 0)  # from the baseline, whichever side of nought the zero is
    near = y > NEAR_TOP * y.max()
    if y.size < SHORTEST or near.sum() < FEWEST_LEVEL:
        return np.zeros(y.size, bool)
    noise = _white_noise(y, near)
    # A dark that was subtracted leaves its hot pixels in the rail.
    places = np.flatnonzero(np.convolve(near, np.ones(3), "same") > 1)
    usual = median_around(y, places, 2)
    y[places] = np.where(usual - y[places] > WITHIN * noise, usual, y[places])
    for tolerance in sorted({max(WITHIN * noise, share * y.max()) for share in (CLEAN, UNEVEN)}):
        on_top = y > np.median(y[y >= y.max() - 2 * tolerance]) - tolerance
        runs = sorted(runs_of(on_top), key=lambda run: run[0] - run[1])[:2]
        if any(run[1] - run[0] >= FEWEST_LEVEL and _is_cut_off(y, on_top, run, tolerance) for run in runs):
            return np.asarray(on_top)
    return np.zeros(y.size, bool)


def at_rail(y: Array, spectral: bool = False) -> Array:
    """Which of these finite readings, in the order of their axis, are held at a ceiling.

    Only in a `spectral` signal do corners count. A traverse or a log may truly turn level at once.
    """
    piled = _piled_up(y)
    return _cut_off(y) if spectral and not piled.any() else piled


def at_floor(y: Array) -> Array:
    """The same at a spectrum's lower limit. A baseline piles up there too, so a floor needs corners too."""
    piled = _piled_up(-y)
    return piled & _cut_off(y.max() - y) if piled.any() else piled


def dummy_pixels(y: Array) -> Array:
    """Readings at either end of an array that hold one number, far from the light beside them."""
    dummies = np.zeros(y.size, bool)
    for values, marks in ((y, dummies), (y[::-1], dummies[::-1])):
        count = int(np.argmax(values != values[0]))
        if 1 < count <= min(MOST_DUMMIES, y.size - SHORTEST):
            moves = np.abs(np.diff(values[count - 1 : count + SHORTEST]))
            marks[:count] = moves[0] > LEAP * moves[1:].max() and np.median(moves) > 0
    return dummies
