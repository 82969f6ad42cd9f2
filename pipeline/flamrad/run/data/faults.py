"""Faults of the recorder in a scan or spectrum: what is done about each, and what the user is told."""

from dataclasses import dataclass

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.table import Span, listed
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.run.data.columns import Note, Sheet, mean_of_known
from flamrad.signals import artefacts
from flamrad.signals.sampling import estimate_noise

# In nm, rounded: the resonance lines of the alkalis and calcium, and the heads of OH, CH and C2.
FLAME_LINES = (309, 422.7, 431, 516.5, 589.0, 589.6, 670.8, 766.5, 769.9, 780.0, 794.8, 852.1, 894.3)
# Where H2O or CO2 makes a flame brighten at once, and by what factor at most.
BAND_HEADS = ((1.28e-6, 1.36e-6, np.inf), (2.62e-6, 2.72e-6, 1.7), (4.1e-6, 4.25e-6, np.inf))
OPAQUE_BAND = (4.15e-6, 4.7e-6)
LARGE_SHARE = 0.01  # of the light, in spikes that may be lines


@dataclass(frozen=True)
class Readings:
    """A file's readings, (row, repeat), against its axis, in the file's order."""

    sheet: Sheet
    axis: str
    x: Array
    values: Array

    def along_axis(self, y: Array) -> Array:
        """The rows where y is known, in the order of the axis."""
        known = np.flatnonzero(np.isfinite(self.x + y))
        return np.asarray(known[np.argsort(self.x[known], kind="stable")])

    def where(self, rows: Array) -> str:
        return listed(self.sheet.columns.row_word, np.unique(self.sheet.columns.lines[rows]))


@dataclass(frozen=True)
class Step:
    place: float
    spacing: float  # of the samples there
    factor: float
    note: Note


def position(axis: str, x: float) -> str:
    return {"wavelength": f"{x * 1e6:.4g} µm", "time": f"{x:g} s"}.get(axis, f"{axis} {x:g}")


def _are_lines(readings: Readings, rows: Array, excess: Array) -> Array:
    """Which of the features at these rows are the source's own: in most repeats, or at a known line."""
    own = np.zeros(rows.size, bool)
    if readings.values.shape[1] > 1:
        repeats = readings.values[rows]
        under = mean_of_known(repeats) - excess
        own = np.mean((repeats - under[:, None]) / excess[:, None] > 0.5, 1) > 0.5
    if readings.axis == "wavelength":
        nodes = np.unique(readings.x[np.isfinite(readings.x)])
        reach = np.maximum(np.interp(readings.x[rows], nodes, np.gradient(nodes)) * 0.6e9, 1.0)
        emitted = excess * np.nansum(readings.values) > 0
        own |= emitted & (np.abs(readings.x[rows, None] * 1e9 - FLAME_LINES).min(1) <= reach)
    return own


def _spikes_left(readings: Readings, cleaned: Array, height: float, kept: Array) -> list[Note]:
    """A note on leaps as high as the spikes that were removed, other than at the rows that are kept."""
    order = readings.along_axis(cleaned)
    order = order[~np.isin(order, kept)]
    y = cleaned[order]
    left = artefacts.leaps(y, max(0.25 * height, 0.7 * float(np.quantile(np.abs(y), 0.97))))
    if not left.size:
        return []
    text = (
        f"{readings.sheet.label}: the signal still leaps near {readings.where(order[left])}, where spikes "
        "are too close together to be removed. Empty those cells, or scan again."
    )
    return [(Flag.FILE_DOUBTFUL, text)]


def _spike_notes(readings: Readings, removed: Array, kept: Array, share: Array, in_doubt: bool) -> list[Note]:
    """`share` is the part of the whole signal that each row's feature holds."""
    label, notes = readings.sheet.label, []
    if kept.size:
        text = (
            f"{label}: narrow features at {readings.where(kept)} were kept as lines of the spectrum. "
            'If they are spikes, add spikes = "remove" to the file\'s entry.'
        )
        notes.append((Flag.FILE_READING, text))
    if removed.size:
        count = f"{removed.size} spikes were" if removed.size > 1 else "1 spike was"
        text = (
            f"{label}: {count} removed ({readings.where(removed)}), worth {share[removed].sum():.1%} of the "
            'signal. To prevent that, add spikes = "keep" to the file\'s entry.'
        )
        notes.append((Flag.SPIKES_REMOVED, text))
    if in_doubt and share.sum() > LARGE_SHARE:
        text = (
            f"{label}: very narrow features hold {share.sum():.1%} of the signal, and could be spikes or "
            'lines of the spectrum. Add spikes = "remove" or spikes = "keep" to the file\'s entry.'
        )
        notes.append((Flag.FILE_DOUBTFUL, text))
    return notes


def without_spikes(readings: Readings, choice: str | None) -> tuple[Array, list[Note]]:
    """What to subtract from each row to take its spike out, and notes. `choice` is the `spikes` key."""
    y = mean_of_known(readings.values)
    order, excess = readings.along_axis(y), np.zeros(y.size)
    if choice == "keep":
        return excess, []
    resolved = readings.axis != "wavelength"
    places, under = artefacts.spikes(y[order], estimate_noise(y[order]), resolved)
    if not places.size:
        return excess, []
    rows, weights = order[places], np.zeros(y.size)
    excess[rows], weights[order] = y[rows] - under, trapezoid_weights(readings.x[order])
    share = np.abs(excess) * weights / max(np.nansum(np.abs(y - excess) * weights), 1e-300)
    lines = _are_lines(readings, rows, excess[rows]) & (choice is None)
    in_doubt = not (resolved or choice or lines.all())
    wide = np.isin(places + 1, places) | np.isin(places - 1, places)
    if in_doubt and np.count_nonzero(~wide) < 4:  # only where spikes are many do some fall side by side
        lines |= wide
    removed, kept = rows[~lines], rows[lines]
    notes = _spike_notes(readings, removed, kept, share, in_doubt)
    excess[kept] = 0
    if removed.size >= 4:
        notes += _spikes_left(readings, y - excess, float(np.median(np.abs(excess[removed]))), kept)
    return excess, notes


def _outside_opaque_band(x: Array, top: Array) -> Array:
    """The top, unless it is only that of the 4.3 µm band, which noise makes as level as any rail."""
    beyond = top & ((x < OPAQUE_BAND[0]) | (x > OPAQUE_BAND[1]))
    return np.asarray(top & (np.count_nonzero(beyond) >= 8))


def at_rail(readings: Readings, net: Array, spiked: Array, raw: bool) -> Array:
    """Which readings are at the limit of the recorder's range. `net` is each row less its zero."""
    railed = np.zeros(readings.values.shape, bool)
    net = net[np.isfinite(net) & ~spiked]
    reach = np.array([net.max(initial=0), -net.min(initial=0)])
    signs = np.array([1, -1])[reach > 0.2 * reach.max()]  # the ways in which the signal goes
    for repeat, flags in zip(readings.values.T, railed.T, strict=True):
        rows = readings.along_axis(np.where(spiked, np.nan, repeat))
        for sign in signs if rows.size else ():
            y = sign * repeat[rows]
            found = artefacts.stuck(y)
            if not found.any():  # measured from the baseline, whichever side of nought the zero is
                found = artefacts.ragged_rail(y - min(y.min(), 0))
            if not found.any() and readings.axis == "wavelength":
                found = _outside_opaque_band(readings.x[rows], artefacts.cornered_top(y - min(y.min(), 0)))
            if raw and signs.size == 1:
                found = found | artefacts.floor(y)
            flags[rows[found]] = True
    return railed


def saturated_pixels(sheet: Sheet, frames: Span | None) -> Array:
    """The rows where one line of a camera's image is saturated, which the mean of several would hide."""
    table = sheet.columns.table
    saturated = np.zeros(table.lines.max() + 1, bool)
    if table.brightest is not None:
        first, last = frames or (1, None)
        for frame in np.nan_to_num(table.brightest)[first - 1 : last]:
            saturated[1:] |= artefacts.stuck(frame) | artefacts.ragged_rail(frame)
    return np.asarray(saturated[sheet.columns.lines])


def rail_notes(readings: Readings, railed: Array) -> list[Note]:
    if not railed.any():
        return []
    rows = np.flatnonzero(railed.any(1))
    text = (
        f"{readings.sheet.label}: {rows.size} readings ({readings.where(rows)}) are at full scale and are "
        "left out: the signal goes flat there, as when a detector, amplifier or logger saturates."
    )
    return [(Flag.CLIPPED, text)]


def with_holes(label: str, axis: str, x: Array, y: Array) -> tuple[Array, Array, list[Note]]:
    """The trace with a gap wherever rows are missing, so that nothing is drawn across it in silence."""
    holes = artefacts.missing_rows(x)
    if not holes.size:
        return x, y, []
    widest = holes[np.argmax(x[holes] - x[holes - 1])]
    text = (
        f"{label}: rows are missing between {position(axis, x[widest - 1])} and {position(axis, x[widest])}"
    )
    text += f", and in {holes.size - 1} more places." if holes.size > 1 else "."
    text += " Export the whole scan again."
    return (
        np.insert(x, holes, (x[holes - 1] + x[holes]) / 2),
        np.insert(y, holes, np.nan),
        [(Flag.DATA_GAPS, text)],
    )


def find_steps(label: str, axis: str, x: Array, y: Array, noise: Array) -> tuple[Step, ...]:
    found = []
    for at, factor in artefacts.steps(y, noise, resolved=axis != "wavelength"):
        if axis == "wavelength" and any(
            low < x[at] < high and 1 < factor < most for low, high, most in BAND_HEADS
        ):
            continue
        text = (
            f"{label}: at {position(axis, x[at])} the signal jumps to {factor:.3g} times its level and stays "
            "there, as when a range or gain is switched."
        )
        found.append(Step(x[at], x[at + 1] - x[at], factor, (Flag.SIGNAL_STEP, text)))
    return tuple(found[:3])


def coarse_clock(readings: Readings) -> list[Note]:
    """A note if several readings share each time stamp, in a scan so short that a tick moves its bands."""
    ticks = np.diff(readings.x[np.isfinite(readings.x)]) if readings.axis == "time" else np.ones(1)
    if not 0.4 < np.mean(ticks == 0) < 1 or np.count_nonzero(ticks) > 300:
        return []
    text = (
        f"{readings.sheet.label}: several readings share each time stamp, so they were averaged, and the "
        "wavelengths are uncertain by a tick of the clock. Log the milliseconds too, or the elapsed time."
    )
    return [(Flag.FILE_DOUBTFUL, text)]
