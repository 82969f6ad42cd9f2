"""Spikes: samples that leap from a smooth signal and come back."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST, around, median_around, runs_of
from flamrad.signals.sampling import estimate_noise

_WIDEST = 5  # samples in a spike


def _outliers(y: Array, noise: Array) -> Array:
    """How far each sample lies from the median around it, or 0 where its surroundings move as much."""
    jumps = np.abs(np.diff(y))
    suspects = np.flatnonzero(np.convolve(jumps > 5 * noise[1:], np.ones(_WIDEST + 1))[: y.size])
    excess = y[suspects] - median_around(y, suspects, _WIDEST + 1)
    clear = np.abs(excess) > 5 * noise[suspects]
    suspects, excess = suspects[clear], excess[clear]
    heights = np.zeros(y.size)
    if suspects.size:
        heights[suspects] = excess * (np.abs(excess) > 2.5 * np.sort(around(jumps, suspects, 7))[:, 6])
    return heights


def _under_spike(
    y: Array, noise: Array, outliers: Array, run: tuple[int, int], resolved: bool
) -> Array | None:
    """The values that belong under a run of outliers, or None if it is no spike."""
    start, stop = run
    height = np.abs(outliers[start:stop]).max()
    near = np.arange(max(start - 15, 0), min(stop + 15, y.size))
    calm = near[((near < start) | (near >= stop)) & (outliers[near] == 0)]
    calm = np.sort(calm[np.argsort(np.abs(calm - (start + stop - 1) / 2), kind="stable")[:8]])
    if calm.size < 8:
        return None
    curve = np.polyfit(calm - start, y[calm], 2)
    misfit = y[calm] - np.polyval(curve, calm - start)
    under = np.polyval(curve, np.arange(stop - start))
    excess = np.abs(y[start:stop] - under)
    abrupt = max(excess[0], excess[-1])  # a band rises by degrees on both sides
    if abrupt < max(
        6 * np.abs(misfit).max(), 8 * noise[start], 0.1 * np.abs(under).max(), 0.4 * excess.max()
    ):
        return None
    if resolved and under.size < 3:
        return under
    if not resolved and under.size > 1 and excess.min() < 20 * np.abs(misfit).max():
        return None
    beside = (calm == start - 1) | (calm == stop)
    outer = np.polyfit(calm[~beside] - start, y[calm[~beside]], 2)
    raised = (y[calm] - np.polyval(outer, calm - start)) * np.sign(outliers[start])
    least = max(4 * noise[start], 0.005 * height, 3 * np.abs(raised[~beside]).max())
    return None if raised[beside].max(initial=0) > least else under  # a line has shoulders


def _spike_runs(y: Array, noise: Array, resolved: bool) -> list[tuple[int, Array]]:
    """Where each spike starts, and the values that belong under it."""
    outliers = _outliers(y, noise)
    least = 0.01 * np.quantile(np.abs(y), 0.95) if outliers.any() else np.inf
    found = []
    for start, stop in runs_of(outliers > least) + runs_of(outliers < -least):
        under = _under_spike(y, noise, outliers, (start, stop), resolved) if stop - start <= _WIDEST else None
        if under is not None:
            found.append((start, under))
    return found


def leaps(y: Array, least: float) -> Array:
    """The indices before the jumps that exceed `least` and dwarf those around them."""
    jumps = np.abs(np.diff(y))
    large = np.flatnonzero(jumps > least)
    return np.asarray(large[jumps[large] > 10 * np.sort(around(jumps, large, 12))[:, 9]])


def _bridge_bursts(y: Array, least: float) -> None:
    """Draw a line, in place, under clusters of spikes too dense to be taken one by one."""
    jumps, places = np.abs(np.diff(y)), leaps(y, least)
    for burst in np.split(places, 1 + np.flatnonzero(np.diff(places) > 10)):
        if burst.size > 1 and burst[-1] - burst[0] < 30:
            before, after = burst[0], burst[-1] + 1
            if abs(y[after] - y[before]) < 0.5 * min(jumps[before], jumps[burst[-1]]):
                y[before : after + 1] = np.linspace(y[before], y[after], after - before + 1)


def spikes(y: Array, noise: Array, resolved: bool) -> tuple[Array, Array]:
    """The indices of samples that leap from a smooth signal and back, and the values that belong there.

    `resolved` says that the slit is many samples wide. If it may not be, any feature with raised shoulders
    is a line of the spectrum.
    """
    cleaned = y.copy()
    for _ in range(4 if y.size >= SHORTEST else 0):  # a large spike hides a smaller one beside it
        found = _spike_runs(cleaned, noise, resolved)
        if not found:
            break
        for start, under in found:
            cleaned[start : start + under.size] = under
        noise = estimate_noise(cleaned)
    if resolved and np.count_nonzero(cleaned != y) >= 4:
        _bridge_bursts(cleaned, 0.2 * float(np.median(np.abs(y - cleaned)[cleaned != y])))
    places = np.flatnonzero(cleaned != y)
    return places, cleaned[places]
