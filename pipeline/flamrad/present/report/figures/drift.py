"""The response from one calibration to the next."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from flamrad.present.report.calibration_history import UsedCalibration
from flamrad.present.report.figures.sheet import BLUE, GRAY, Look, literal, new_sheet, series_look

MOST_CURVES = 5


def drift(calibrations: Sequence[UsedCalibration]) -> Figure | None:
    steps = [calibration for calibration in calibrations if calibration.change]
    if not steps:
        return None
    latest = steps[-MOST_CURVES:]
    looks: list[Look] = [series_look(number) | {"markersize": 3} for number in range(len(latest))]
    key = [(f"{c.number}: {literal(c.date or c.runs[0], 18)}", k) for c, k in zip(latest, looks, strict=True)]
    note = f"The left panel shows the last {len(latest)} of {len(steps)} changes." * (
        len(steps) > len(latest)
    )
    figure, (left, right) = new_sheet([2.5], 2, key=key, note=note, between=0.9)
    for calibration, look in zip(latest, looks, strict=True):
        left.plot(list(calibration.change), 100 * np.array(list(calibration.change.values())), **look)
    # Each is set against the first of its instrument: the medians of the steps would not add up to that.
    first = {calibration.number: calibration for calibration in calibrations}
    chains: dict[int, list[tuple[int, float]]] = {}
    for calibration in steps:
        origin = first[calibration.number] = first[calibration.previous]
        changes = list(calibration.against(origin).values()) or [np.nan]
        chain = chains.setdefault(origin.number, [(origin.number, 0.0)])
        chain.append((calibration.number, 100 * float(np.median(changes))))
    for chain in chains.values():
        right.plot(*np.transpose(chain), color=BLUE, marker="o" if len(steps) < 100 else "", markersize=4)
    left.set(
        title="Since the previous calibration", xlabel="Wavelength (µm)", ylabel="Change in response (%)"
    )
    right.set(title="Since the first calibration", xlabel="Calibration number", ylabel="Median change (%)")
    right.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    for axes in (left, right):
        axes.axhline(0, color=GRAY, linewidth=0.8)
    return figure
