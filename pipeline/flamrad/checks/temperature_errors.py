"""When an error in a traverse's temperatures matters. Errors are relative changes in σ·Tm⁴, and so in εt."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcome, passed, weighed
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.junction import mean_temperature
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.traverses import Traverse

WORTH_SAYING = 0.03  # as much as 10 K in a flame, which no thermocouple is better than
# The ± takes in flamrad's own estimates, but they are of first order. Beyond this they may be far out.
MOST_ESTIMATED = 0.15


def about(error: float) -> str:
    return f"about {abs(error) * 100:.0f} %"


def emission_change(ds: xr.Dataset, index: int, traverse: Traverse, shift: Array) -> float:
    """If each point's gas temperature were higher by this many kelvin."""
    known = np.flatnonzero(traverse.known)
    gas = values(ds, "gas_temperature", index, known)
    stated, moved = mean_temperature(traverse.position[known], np.array([gas, gas + shift[known]]), 4)
    return float((moved / stated) ** 4 - 1)


def emission_uncertainty(ds: xr.Dataset, index: int) -> float:
    return 4 * number(ds, "u_mean_temperature", index) / number(ds, "mean_temperature", index)


def estimated(ds: xr.Dataset, index: int, sight: LineOfSight, error: float, flag: Flag, text: str) -> Outcome:
    """Judge an error that the draws hold, as they do unless setup.unstated is "exact"."""
    if abs(error) < WORTH_SAYING:
        return passed(sight.name)
    held = emission_uncertainty(ds, index) if sight.setup.unstated == "exact" else MOST_ESTIMATED
    return weighed(sight.name, error, held, flag, text)
