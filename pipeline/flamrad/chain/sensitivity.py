"""How the path's K follows a change in the measured intensities, through the stages themselves."""

import numpy as np

from flamrad.chain.running import Chain, needed_for
from flamrad.dataset.access import rows
from flamrad.dataset.fit_points import PATH_Y, members_of, points_of
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Errors, fit_curve
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.uncertainty.draws import NOMINAL

_STEP = 1e-4  # so small that the stages answer in proportion


def shifts_of_constants(measuring: Chain, stated: Workspace, changes: Array) -> Array:
    """From relative changes in the total intensities, (row, measurement), to those in K, (row, material)."""
    found = np.full((len(changes), stated.sizes["material"]), np.nan)
    if PATH_Y not in stated:
        return found
    factors = 1 + _STEP * np.pad(changes, ((1, 0), (0, 0)))  # the first row stays as stated
    moved = Workspace(dict(stated.arrays), dict(stated.sizes))
    edit = {"total_intensity": stated["total_intensity"] * factors}
    measuring.follow(edit, needed_for([PATH_Y], measuring.steps), moved, NOMINAL, "")
    first, *others = np.broadcast_to(rows(moved, PATH_Y), factors.shape)
    shifts = (np.array(others) - first) / _STEP
    for at, members in enumerate(members_of(stated, PATH_Y)):
        if members.size:
            curve, errors = fit_curve(cloud_emittance, points_of(stated, PATH_Y, members)), shifts[:, members]
            found[:, at] = curve.shifts(Errors(0 * errors, errors)) / max(abs(curve.constant), 1e-300)
    return found
