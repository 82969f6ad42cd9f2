"""How large each fault could be and still pass, and what it would then do to K."""

from collections.abc import Callable

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.reconciliation.hypotheses import DEPARTURES, SIGNIFICANT, Diagnosis, departure_effects

NINE_IN_TEN = 1.28  # standard deviations above the threshold, at which a fault is found that often
NEVER = 4.0  # a fault that would pass at this many times its usual size is not shown by the run at all

# From relative changes in the total intensities, (row, measurement), to those in K, (row, material).
Response = Callable[[Array], Array]


def reaches(diagnosis: Diagnosis) -> Array:
    """For each hypothesis, the size that is found nine times in ten, over the fault's usual size.

    What passes for a harmless departure is not found, so those are left free here.
    """
    blocks = list(diagnosis.fit.blocks)
    for departure in DEPARTURES:
        if departure not in diagnosis.departures:
            blocks = [block.plus(departure_effects(departure, block.flame)) for block in blocks]
    fit, found = diagnosis.fit.widened(blocks).unbounded(), []
    for hypothesis, slopes in zip(diagnosis.tried, diagnosis.slopes, strict=True):
        threshold = np.sqrt(SIGNIFICANT + hypothesis.price) + NINE_IN_TEN
        found.append(threshold / np.sqrt(max(fit.test(slopes)[1], 1e-300)))
    return np.where(np.less(found, NEVER), found, np.inf)


def hidden_errors(diagnosis: Diagnosis, reach: Array, response: Response, count: int) -> dict[str, Array]:
    """By fault, (material,). `count` is the number of the run's measurements."""
    changes = np.zeros((len(diagnosis.tried), count))
    for row, slopes in zip(changes, diagnosis.slopes, strict=True):
        for at, slope in slopes.items():
            block = diagnosis.fit.blocks[at]
            intensities = slice(block.flame.count)
            row[block.flame.index] = slope[intensities].sum() / (
                abs(block.measured[intensities].sum()) + 1e-300
            )
    found: dict[str, Array] = {}
    for hypothesis, size, effect in zip(diagnosis.tried, reach, np.abs(response(changes)), strict=True):
        with np.errstate(over="ignore", invalid="ignore"):
            error = np.where(np.isinf(size) & (effect >= 0), np.inf, np.expm1(size * effect))
        found[hypothesis.fault.name] = np.fmax(found.get(hypothesis.fault.name, np.nan), error)
    return found
