"""What setup.symmetric requires of a file's positions."""

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Sheet
from flamrad.run.keys.run_file import Setup

_FROM_THE_AXIS = "Measure the positions from the flame's axis"


def _refuse(sheet: Sheet, position: Array, fault: str) -> None:
    span = f"{np.nanmin(position) * 100:g} to {np.nanmax(position) * 100:g} cm"
    raise InputError(
        f"setup.symmetric mirrors the positions about 0, but they run from {span}. {fault}", sheet.path
    )


def refuse_unless_half(sheet: Sheet, position: Array, setup: Setup) -> None:
    """A half traverse starts near 0, on the axis, and ends within half the path on either side of it."""
    radii = np.unique(np.abs(position))
    if min(-position.min(), position.max()) > radii[-1] / 3:
        _refuse(sheet, position, "That is a whole traverse already: remove setup.symmetric.")
    first_step = radii[1] - radii[0] if radii.size > 1 else 0.0
    if radii[0] > max(radii[-1] / 4, 0.51 * first_step):
        fault = f"The traverse does not start near the axis. {_FROM_THE_AXIS}, or remove setup.symmetric."
        _refuse(sheet, position, fault)
    if setup.path_length and 2 * radii[-1] > 1.25 * setup.path_length.value:
        _refuse(
            sheet,
            position,
            f"Mirrored, they span {200 * radii[-1]:g} cm of a path of {setup.path_length.value * 100:g} cm. "
            "If the traverse crosses the whole flame, remove setup.symmetric. If not, give the whole path "
            "as setup.path_length.",
        )


def radii_of(sheet: Sheet, position: Array, reach: float) -> Array:
    """A velocity or species file's distances from the axis, beside a traverse that reaches this far."""
    radii = np.abs(position)
    one_sided = np.nanmin(position) * np.nanmax(position) >= 0
    if one_sided and 1.8 * reach < np.nanmax(radii) < 2.2 * reach:
        fault = "That is twice as far as the traverse goes, as if they ran from wall to wall."
        _refuse(
            sheet, position, f"{fault} {_FROM_THE_AXIS}, and leave out any that lie far beyond the traverse."
        )
    return np.asarray(radii)
