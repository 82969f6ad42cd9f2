"""Spikes: samples that leap from a smooth signal and come back."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST, around, median_around, runs_of
from flamrad.signals.sampling import estimate_noise, resolution

WIDEST = 5  # samples in a spike
SUSPECT, SIGNIFICANT = 5.0, 8.0  # standard deviations of the noise: to be looked at, and to be a spike
OVER_MOVES = 2.5  # a suspect's height over the usual move from sample to sample there
LEAST_OF_SCAN, LEAST_OF_LEVEL = 0.01, 0.1  # of a scan's bright parts, and of the signal under the spike
CALM, CALM_REACH = 8, 15  # so many samples, from this far on either side, give the curve under a spike
OVER_MISFIT = 6.0  # its height over their worst misfit, which holds flicker and the spectrum's own shape
WIDE_OVER_MISFIT = 20.0  # the same for several samples together, where a line may be as narrow
ABRUPT = 0.4  # of its height, in its first or last sample; a band rises by degrees on both sides
# A line raises the samples beside it: above their noise, a share of its height, and the misfit further out.
SHOULDER_OVER_NOISE, SHOULDER_SHARE, SHOULDER_OVER_MISFIT = 4.0, 0.005, 3.0
ROUNDS = 4  # a large spike hides a smaller one beside it
MANY_SPIKES = 4  # spikes in a scan, from which some will fall side by side
LEAP, LEAP_REACH = 10.0, 12  # a leap over the usual move within this many samples
BURST_GAP, LONGEST_BURST = 10, 30  # samples between the leaps of one burst, and over all of it
BURST_SHARE = 0.2  # of the other spikes' height, from which a leap belongs to a burst
USUAL = 0.4  # the quantile that gives the usual move, since spikes may make up half of the moves


def _usual_move(moves: Array, places: Array, reach: int) -> Array:
    return np.sort(around(moves, places, reach))[:, int(USUAL * (2 * reach + 1))]


def _outliers(y: Array, noise: Array) -> Array:
    """How far each sample lies from the median around it, or 0 where its surroundings move as much."""
    moves = np.abs(np.diff(y))
    suspects = np.flatnonzero(np.convolve(moves > SUSPECT * noise[1:], np.ones(WIDEST + 1))[: y.size])
    excess = y[suspects] - median_around(y, suspects, WIDEST + 1)
    least = np.maximum(SUSPECT * noise[suspects], OVER_MOVES * _usual_move(moves, suspects, WIDEST + 2))
    heights = np.zeros(y.size)
    heights[suspects] = excess * (np.abs(excess) > least)
    return heights


def _has_shoulders(y: Array, calm: Array, run: tuple[int, int], height: float, noise: float) -> bool:
    start, stop = run
    beside = (calm == start - 1) | (calm == stop)
    outer = np.polyfit(calm[~beside] - start, y[calm[~beside]], 2)
    raised = (y[calm] - np.polyval(outer, calm - start)) * np.sign(height)
    misfit = np.abs(raised[~beside]).max()
    least = max(SHOULDER_OVER_NOISE * noise, SHOULDER_SHARE * abs(height), SHOULDER_OVER_MISFIT * misfit)
    return bool(raised[beside].max(initial=0) > least)


def _under_spike(
    y: Array, noise: Array, outliers: Array, run: tuple[int, int], resolved: bool
) -> Array | None:
    """The values that belong under a run of outliers, or None if it is no spike."""
    start, stop = run
    near = np.arange(max(start - CALM_REACH, 0), min(stop + CALM_REACH, y.size))
    calm = near[outliers[near] == 0]
    calm = np.sort(calm[np.argsort(np.abs(calm - (start + stop - 1) / 2), kind="stable")[:CALM]])
    if calm.size < CALM or stop - start > WIDEST:
        return None
    curve = np.polyfit(calm - start, y[calm], 2)
    misfit = np.abs(y[calm] - np.polyval(curve, calm - start)).max()
    under = np.polyval(curve, np.arange(stop - start))
    excess = np.abs(y[start:stop] - under)
    by_chance = max(OVER_MISFIT * misfit, SIGNIFICANT * noise[start], LEAST_OF_LEVEL * np.abs(under).max())
    if max(excess[0], excess[-1]) < max(by_chance, ABRUPT * excess.max()):
        return None
    if resolved and under.size <= 2:  # too narrow to have shoulders
        return under
    if not resolved and under.size > 1 and excess.min() < WIDE_OVER_MISFIT * misfit:
        return None
    height = max(outliers[start:stop], key=abs)
    return None if _has_shoulders(y, calm, run, height, noise[start]) else under


def _spike_runs(y: Array, noise: Array, resolved: bool) -> list[tuple[int, Array]]:
    """Where each spike starts, and the values that belong under it."""
    outliers = _outliers(y, noise)
    least = LEAST_OF_SCAN * bright_level(y) if outliers.any() else np.inf
    runs = runs_of(outliers > least) + runs_of(outliers < -least)
    found = ((run[0], _under_spike(y, noise, outliers, run, resolved)) for run in runs)
    return [(start, under) for start, under in found if under is not None]


def bright_level(y: Array) -> float:
    """The signal that a twentieth of the samples exceed, so that spikes do not set it."""
    return float(np.quantile(np.abs(y), 0.95))


def leaps(y: Array, least: float) -> Array:
    """The indices before the moves that exceed `least` and dwarf those around them."""
    moves = np.abs(np.diff(y))
    large = np.flatnonzero(moves > least)
    return np.asarray(large[moves[large] > LEAP * _usual_move(moves, large, LEAP_REACH)])


def _bridge_bursts(y: Array, least: float) -> None:
    """Draw a line, in place, under clusters of spikes too dense to be taken one by one."""
    moves, places = np.abs(np.diff(y)), leaps(y, least)
    for burst in np.split(places, 1 + np.flatnonzero(np.diff(places) > BURST_GAP)):
        if burst.size > 1 and burst[-1] - burst[0] < LONGEST_BURST:
            before, after = burst[0], burst[-1] + 1
            if abs(y[after] - y[before]) < min(moves[before], moves[burst[-1]]) / 2:  # the signal comes back
                y[before : after + 1] = np.linspace(y[before], y[after], after - before + 1)


def spikes(y: Array, noise: Array, resolved: bool) -> tuple[Array, Array]:
    """The indices of samples that leap from a smooth signal and back, and the values that belong there.

    `resolved` says that the slit is many samples wide. If it may not be, any feature with raised shoulders
    is a line of the spectrum.
    """
    cleaned, digit = y.copy(), resolution(y) / 2  # a logger's last digit flips, however low the noise
    for _ in range(ROUNDS if y.size >= SHORTEST else 0):
        found = _spike_runs(cleaned, np.maximum(noise, digit), resolved)
        if not found:
            break
        for start, under in found:
            cleaned[start : start + under.size] = under
        noise = estimate_noise(cleaned)
    if resolved and np.count_nonzero(cleaned != y) >= MANY_SPIKES:
        _bridge_bursts(cleaned, BURST_SHARE * float(np.median(np.abs(y - cleaned)[cleaned != y])))
    places = np.flatnonzero(cleaned != y)
    return places, cleaned[places]
