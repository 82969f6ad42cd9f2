"""The gas temperature from wires of several sizes at one place, whose emissivity is not known.

The heat balance is a straight line, Tj = Tg − ε·x, in x = (σ·Tj⁴ − irradiation)/h. As the diameter goes to
zero so does x, and the intercept is the gas temperature. Against the diameter itself, the line is curved.
"""

from collections.abc import Callable

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.junction import Surroundings, black_flux

# n of Nu ∝ Reⁿ and its standard uncertainty, where the velocity is not known. The correlations in
# convection.py give 0.25 to 0.45 for cylinders at Re from 0.2 to 40, and 0.05 to 0.3 for spheres.
REYNOLDS_EXPONENT = {"cylinder": (0.36, 0.06), "sphere": (0.17, 0.08)}
CORRELATIONS_DIFFER = 0.04  # in n, at one Reynolds number


def extrapolate(
    reading: Array,
    place: Array,
    around: Surroundings,
    transfer: Callable[[Array], Array],
    rms: Array | None = None,
) -> tuple[Array, Array]:
    """The gas temperature at each point, and each reading's residual from its line, (draw, point).

    `place` numbers the points' positions from 0. `transfer(gas)` gives h, or anything in proportion to it.
    """
    order, counts = np.argsort(place, kind="stable"), np.bincount(place)

    def mean(values: Array) -> Array:
        sums = np.add.reduceat(values[..., order], np.cumsum(counts) - counts, axis=-1)
        return np.asarray((sums / counts)[..., place])

    emitted = black_flux(reading)
    if rms is not None:  # the mean of T⁴ over a Gaussian
        emitted = emitted * (1 + 6 * (rms / reading) ** 2 + 3 * (rms / reading) ** 4)
    gas = mean(reading)
    rise = reading - gas
    with np.errstate(divide="ignore", invalid="ignore"):
        for _ in range(40):
            x = (emitted - around.irradiation(gas)) / transfer(gas)
            run = x - mean(x)
            slope = mean(run * rise) / mean(run**2)
            slope = np.where(mean(rise**2) == 0, 0.0, slope)
            step = mean(reading) - slope * mean(x) - gas
            gas = gas + step
            if not np.any(np.abs(step) > 1e-3):
                break
    return np.where(np.abs(step) < 0.1, gas, np.nan), rise - slope * run
