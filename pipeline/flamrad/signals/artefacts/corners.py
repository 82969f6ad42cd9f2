"""A rail under heavy noise, known by fitting a corner and a shoulder to each end of a level top."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST, runs_of

CLEAR = 18.0  # the χ² by which corners must fit better than shoulders
_LEAST_SHARE = 0.18  # of the light; the tip of a band may be as level, and a rail there hides little
_MOST_SAMPLES = 40  # on either side of a corner; more are averaged


def _misfit(y: Array, knees: Array, rounding: float) -> float:
    """The least sum of squares for a level that bends, over `rounding` samples, into a curved flank."""
    past = np.maximum(np.arange(y.size) - knees[:, None] + rounding / 2, 0)
    flank = np.where(past < rounding, past**2 / (2 * max(rounding, 1e-9)), past - rounding / 2) / y.size
    terms = np.stack([np.ones_like(flank), flank, flank**2], 1)
    moments = terms @ y
    normal = terms @ terms.swapaxes(1, 2) + 1e-12 * np.eye(3)
    return float(y @ y - np.max(np.sum(moments * np.linalg.solve(normal, moments[..., None])[..., 0], 1)))


def _sharpness(depth: Array, edge: int, length: int) -> float:
    """The χ² gained by a corner where the top ends, before index `edge`. `depth` is in units of noise."""
    flank = depth[edge : edge + length]
    # Only as far as the signal goes on falling.
    flank = flank[: np.argmax(np.append(flank < np.maximum.accumulate(flank) - 4, True))]
    if flank.size < 6 or flank.max() < 10:
        return 0.0
    block = length // _MOST_SAMPLES + 1
    inside = length // block
    window = depth[edge - inside * block : edge + flank.size // block * block]
    window = window.reshape(-1, block).mean(1) * np.sqrt(block)
    knees = np.linspace(0.3 * inside, inside + 1, 40)
    corner = _misfit(window, knees, 0)
    shoulder = min(_misfit(window, knees + width / 4, width) for width in (0.6 * inside, 1.2 * inside))
    return (shoulder - corner) / max(corner / max(window.size - 4, 1), 1) ** 2


def cornered_top(y: Array) -> Array:
    """Samples on a top that is level within its noise, and that ends in corners and not in shoulders."""
    nothing, top = np.zeros(y.size, bool), y.max()
    near = y > 0.92 * top
    inner = near[2:] & near[1:-1] & near[:-2]
    if y.size < SHORTEST or top <= 0 or inner.sum() < 8:
        return nothing
    noise = float(np.sqrt(np.mean(np.diff(y, 2)[inner] ** 2) / 6))
    if not 5e-4 * top < noise < 0.025 * top:  # a quieter rail is plain to `ragged_rail`
        return nothing
    depth = (np.median(y[y > top - 5 * noise]) - y) / noise
    high = depth < 3.5
    if y[high].sum() < _LEAST_SHARE * (y - y.min()).sum():
        return nothing
    for start, stop in sorted(runs_of(high), key=lambda run: run[0] - run[1])[:2]:
        length = stop - start
        # A round peak has as many samples from 3.5 to 14 below its top as above them.
        flanks = np.count_nonzero(depth[max(start - length, 0) : stop + length] < 14) - length
        if length < 10 or flanks > 0.7 * length or depth[start + 1 : stop - 1].std() > 1.4:
            continue
        if _sharpness(depth, stop, length) + _sharpness(depth[::-1], y.size - start, length) > CLEAR:
            return np.asarray(high)
    return nothing
