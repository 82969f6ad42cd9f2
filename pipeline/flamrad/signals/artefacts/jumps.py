"""Steps: a signal that jumps by a factor and stays there."""

from functools import lru_cache

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.artefacts.windows import SHORTEST


@lru_cache
def _step_model(reach: int, degree: int, skipped: int) -> tuple[Array, Array, Array]:
    """Offsets of the samples around a step; the weights that give its size; and those for the misfit."""
    offsets = np.r_[1 - reach : 1, 1 + skipped : 1 + skipped + reach]
    terms = np.column_stack([offsets > 0, np.vander(offsets / reach, degree + 1)])
    solution = np.linalg.pinv(terms)
    return offsets, solution[0], np.eye(offsets.size) - terms @ solution


# Samples on each side, the degree of the curve through them, samples passed over while an amplifier settles,
# and how many times the misfit a step must be.
_STEP_MODELS = ((4, 2, 0, 25.0), (7, 2, 0, 12.0), (14, 3, 0, 10.0))
_SETTLING_MODELS = ((12, 2, 2, 25.0), (16, 2, 5, 25.0))
LEAST_STEP = 0.04
_FAINT_REACH, _FAINT_MARGIN = 14, 8.0


def _faint_steps(level: Array) -> list[tuple[int, float]]:
    """Large steps between two bands, where the signal is only a few times its noise."""
    offsets, size_weights, misfit_weights = _step_model(_FAINT_REACH, 3, 0)
    with np.errstate(invalid="ignore"):
        logarithm = np.log(np.where(level > 0, level, np.nan))
    slopes = np.diff(logarithm)
    faint = np.minimum(level[:-1], level[1:]) < 0.01 * np.nanmax(level)
    at = np.flatnonzero(faint & (np.abs(slopes) > 0.3))
    at = at[(at >= _FAINT_REACH - 1) & (at + _FAINT_REACH < level.size)]
    windows = logarithm[at[:, None] + offsets]
    size = windows @ size_weights
    misfit = np.sqrt(np.sum((windows @ misfit_weights) ** 2, 1) / (offsets.size - 5))
    clear = np.abs(size) > np.maximum(_FAINT_MARGIN * misfit, np.log(1.7))
    clear &= (slopes[at] - (slopes[at - 1] + slopes[at + 1]) / 2) * size > 0.55 * size**2
    # The last digit of a logger steps too, between levels that have no noise.
    clear &= np.mean(np.diff(windows) == 0, 1) < 0.5
    return list(zip(at[clear].tolist(), np.exp(size[clear]).tolist(), strict=True))


def steps(y: Array, noise: Array, resolved: bool) -> list[tuple[int, float]]:
    """The index before each place where a smooth signal jumps and stays, and the factor of the jump."""
    if y.size < SHORTEST:
        return []
    level = y * np.sign(y[np.nanargmax(np.abs(y))])
    with np.errstate(divide="ignore", invalid="ignore"):
        logarithm = np.log(np.where(level > np.maximum(5 * noise, 1e-3 * np.nanmax(level)), level, np.nan))
    slopes = np.diff(logarithm)
    change = np.abs(np.diff(slopes, prepend=np.nan))
    suspects = np.flatnonzero((change > LEAST_STEP / 2) & (np.abs(np.diff(y)) > 4 * noise[1:]))
    found: dict[int, float] = {}
    for reach, degree, skipped, margin in _STEP_MODELS + _SETTLING_MODELS * resolved:
        offsets, size_weights, misfit_weights = _step_model(reach, degree, skipped)
        at = suspects[(suspects >= reach - 1) & (suspects + offsets[-1] < y.size)]
        windows = logarithm[at[:, None] + offsets]
        size = windows @ size_weights
        misfit = np.sqrt(np.sum((windows @ misfit_weights) ** 2, 1) / (offsets.size - degree - 2))
        misfit = np.maximum(misfit, 0.7 * noise[at] / np.maximum(level[at], level[at + 1]))
        clear = np.abs(size) > np.maximum(margin * misfit, LEAST_STEP)
        if skipped:  # an amplifier moves most at once, where a slit gathers pace
            moves = np.abs(np.diff(level[at[:, None] + np.arange(skipped + 2)]))
            clear &= (moves[:, 0] > 0.25 * moves.sum(1)) & (moves[:, 0] > moves[:, 1:].max(1))
            clear &= moves[:, 2] > 0.5 * moves[:, 1] ** 2 / np.maximum(moves[:, 0], 1e-300)
        else:  # a slit or an aperture spreads an edge over the samples beside it
            clear &= (slopes[at] - (slopes[at - 1] + slopes[at + 1]) / 2) * size > 0.55 * size**2
        for place, jump in zip(at[clear].tolist(), size[clear], strict=True):
            if all(abs(place - known) > 6 for known in found):
                found[place] = float(np.exp(jump))
    for place, factor in _faint_steps(level):
        if all(abs(place - known) > 6 for known in found):
            found[place] = factor
    return sorted(found.items())
