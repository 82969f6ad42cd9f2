"""How far a dark that was taken with other settings may be off."""

import math

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.run.data.columns import Sheet, mean_of_known
from flamrad.run.data.defects import Defect
from flamrad.run.data.recorder import Readings
from flamrad.run.data.setting_changes import changes_between, named, stated_settings
from flamrad.signals.smoothing import running_mean

SAME_EXPOSURE = 0.01  # headers round their times
UNLIT_SHARE, FEWEST_UNLIT = 0.05, 10  # of a scan's samples: a stretch that may see no light
CHANCE = 3.0  # standard deviations
SLIGHT = 0.05  # of the dark's worst error: the light that may still fall on such a stretch


def _unlit(net: Array, worst: Array) -> slice | None:
    """The scan's dimmest stretch, if it is level, as one that sees no light is."""
    width = max(int(UNLIT_SHARE * net.size), FEWEST_UNLIT)
    if net.size < 2 * width:
        return None
    sign = np.sign(net[np.argmax(np.abs(net))])
    sums = np.cumsum(np.append(0, sign * net))
    start = int(np.argmin(sums[width:] - sums[:-width]))
    stretch = slice(start, start + width)
    thirds = [third.mean() for third in np.array_split(net[stretch], 3)]
    by_chance = CHANCE * np.diff(net[stretch]).std() * np.sqrt(3 / width)
    return stretch if np.ptp(thirds) < by_chance + SLIGHT * worst[stretch].mean() else None


def _error(scan: Readings, dark: Array, growth: float) -> Array:
    """At each row. At worst the whole dark should have been larger or smaller by the share `growth`.

    But an offset does not grow, and a stretch that sees no light shows what the dark has left over.
    """
    net, error = mean_of_known(scan.values) - dark, np.nan_to_num(np.abs(growth * dark))
    rows = scan.along_axis(net)
    if rows.size and (unlit := _unlit(net[rows], error[rows])):
        shape = running_mean(dark[rows], unlit.stop - unlit.start) - dark[rows][unlit].mean()
        error[rows] = np.minimum(error[rows], abs(net[rows][unlit].mean()) + np.abs(growth * shape))
    return error


def dark_mismatch(scan: Readings, dark_sheet: Sheet, dark: Array, harmless: list[str]) -> list[Defect]:
    """`dark` has a value for each of the scan's rows."""
    own, other = (sheet.columns.table.exposure for sheet in (scan.sheet, dark_sheet))
    differences, growth = [], 0.0
    if own and other and own.unit == other.unit and not own.unsure_label:
        same = math.isclose(own.time, other.time, rel_tol=SAME_EXPOSURE)
        if not (same and own.accumulations == other.accumulations):
            differences.append(f"an exposure of {own} against {other}")
            growth = max(abs(own.total / other.total - 1), abs(own.accumulations / other.accumulations - 1))
    changes = changes_between(stated_settings(scan.sheet), stated_settings(dark_sheet), harmless)
    if changes := [change for change in changes if "shutter" not in change.label.casefold()]:
        differences.append(named(changes))
        growth = max(growth, 1.0)  # a setting tells no factor
    if not differences:
        return []
    text = f"it was taken with {' and '.join(differences)} in its dark, {dark_sheet.label}."
    return [
        scan.defect(
            Flag.DARK_MISMATCH, f"{text} The dark was subtracted as it is.", _error(scan, dark, growth)
        )
    ]
