"""Rails: a signal held at the limit of the recorder's range."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST, median_around, runs_of
from flamrad.signals.sampling import estimate_noise, resolution


def stuck(values: Array) -> Array:
    """Samples stuck at the top level. A rounded peak fills the levels just below its top as well."""
    top = np.nanmax(values)
    at_top = values == top
    if at_top.sum() < 3 or (step := resolution(values)) == 0:
        return np.zeros(values.shape, bool)
    just_below = np.sum((values < top) & (values > top - 8.5 * step))
    return np.asarray(at_top & (at_top.sum() >= 2 * just_below))


def _corner(depth: Array, edge: int, tolerance: float, noise: float) -> tuple[float, bool] | None:
    """The slope at which the signal leaves a plateau after index `edge` - 1, and whether it does so at a
    corner and not round a shoulder. `depth` is below the plateau. None means that too little follows.
    """
    beyond = np.flatnonzero(depth[edge:] > 4 * tolerance)
    if not beyond.size or edge + 1 >= depth.size:
        return None
    flank = np.arange(max(beyond[0] + 1, 2))
    if depth[edge + flank].min() < 0.2 * tolerance:  # only a shallow valley, with more rail beyond it
        return None
    slope, at_edge = np.polyfit(flank, depth[edge + flank], 1)
    if slope <= 0:
        return None
    # A straight flank meets the plateau where the signal does. A shoulder is still short of it there.
    meeting = int(np.clip(edge - at_edge / slope, 0, edge - 1))
    inside = depth[max(meeting - int(0.3 * (edge - meeting)), 0) : meeting + 1]
    return slope, bool(inside.mean() < 2 * noise / np.sqrt(inside.size) + 0.1 * tolerance)


def _least_hidden(roughness: float, narrow: bool) -> float:
    """How far, in tolerances, a rail's flanks must be heading to rise over it. A round peak's give about 6.

    The top of an opaque band is level too, to within a flame's flicker, but it is narrow.
    """
    return 14 + 2e4 * roughness * narrow


def _is_rail(y: Array, start: int, stop: int, tolerance: float, narrow: bool) -> bool:
    """Whether the run is level and cut off. `narrow` says that the whole top is only some samples wide."""
    length = stop - start
    middle = np.arange(start + length // 8, stop - length // 8)
    noise = float(np.diff(y[middle], 2).std() / np.sqrt(6))
    tilt, level = np.polyfit(middle - start, y[middle], 1)
    depth = level + tilt * np.clip(np.arange(y.size) - start, 0, length) - y
    # On a wide rail, a valley of the true signal may just show.
    bumps = depth[middle].std() if narrow else 1.4826 * np.median(np.abs(depth[middle]))
    if bumps > 1.5 * noise + 0.05 * tolerance or noise > tolerance / 5:
        return False
    ends = (_corner(depth, stop, tolerance, noise), _corner(depth[::-1], y.size - start, tolerance, noise))
    corners = [corner for corner in ends if corner]
    hidden = min((slope for slope, _ in corners), default=0) * length / tolerance
    least = _least_hidden(bumps / level, narrow)
    shoulders = sum(not sharp for _, sharp in corners)  # noise may blunt a corner, but each asks for more
    return bool(hidden > least * (3 if narrow else 1.7) ** (2 * shoulders / max(len(corners), 1)))


def ragged_rail(y: Array) -> Array:
    """Samples on a level top that the signal meets at corners: a rail, with noise added after it."""
    top = y.max()
    near = y > 0.94 * top
    inner = near[2:] & near[1:-1] & near[:-2]
    if y.size < SHORTEST or top <= 0 or inner.sum() < 4:
        return np.zeros(y.size, bool)

    def noise_of(values: Array) -> float:
        return float(1.4826 * np.median(np.abs(np.diff(values, 2)[inner])) / np.sqrt(6))

    # A dark that was subtracted leaves its hot pixels in the rail, and may leave a slope as well as noise.
    places = np.flatnonzero(np.convolve(near, np.ones(3), "same") >= 2)
    usual = median_around(y, places, 2)
    hot = usual - y[places] > 4 * noise_of(y)
    y = y.copy()
    y[places[hot]] = usual[hot]
    noise = noise_of(y)
    for tolerance in sorted({max(8 * noise, share * top) for share in (2e-3, 1e-2)}):
        high = y > np.median(y[y > top - tolerance]) - tolerance
        narrow = high.sum() < min(60, 0.15 * y.size)
        for start, stop in sorted(runs_of(high), key=lambda run: run[0] - run[1])[:3]:
            nearby = y[max(2 * start - stop, 0) : 2 * stop - start]
            rise = np.abs(np.diff(nearby)).max(initial=0) * (stop - start) / tolerance
            steep = nearby.min() < top - 5 * tolerance and rise > _least_hidden(noise / top, narrow)
            if stop - start >= 8 and steep and _is_rail(y, start, stop, tolerance, narrow):
                return np.asarray(high)
    return np.zeros(y.size, bool)


def is_level(y: Array) -> bool:
    """Whether the signal keeps one level throughout, to 2 %, and has no line that rises from it."""
    known = np.abs(y[np.isfinite(y)])
    if known.size < SHORTEST or known.max() > 1.05 * known.mean():
        return False
    return bool(np.ptp([np.median(part) for part in np.array_split(known, 6)]) < 0.02 * known.mean())


def floor(y: Array) -> Array:
    """Samples at the lowest level, where a noisy signal runs down into it at a slant and goes dead."""
    lowest = y == y.min()
    runs = [run for run in runs_of(lowest) if run[1] - run[0] >= 8] if lowest.sum() >= 8 else []
    for start, stop in runs if y.size - lowest.sum() > SHORTEST else ():
        flanks = (y[max(start - 4, 0) : start][::-1], y[stop : stop + 4])
        rises = [np.diff(flank, prepend=y[start]) for flank in flanks if flank.size == 4]
        least = max(4 * float(np.median(estimate_noise(y[~lowest]))), 4 * resolution(y), 1e-3 * np.ptp(y))
        # A baseline is reached by ever smaller steps, and a masked stretch by one leap.
        slanting = [
            rise[1:].min() > least and rise[0] < 2 * rise[1] < 3 * rise[2] < 6 * rise[1] for rise in rises
        ]
        if any(slanting):
            return np.asarray(lowest)
    return np.zeros(y.size, bool)


def at_rail(y: Array) -> Array:
    """Which of these finite readings, in the order of their axis, are held at a ceiling."""
    levels = np.unique(y)
    if 1 < levels.size < 10:
        at_top = y == levels[-1]
        just_below = np.sum(~at_top & (y > levels[-1] - 8.5 * np.diff(levels).min()))
        return np.asarray(at_top & (at_top.sum() >= max(3, 2 * just_below)))
    return np.asarray(stuck(y) | ragged_rail(y - min(y.min(), 0)))
