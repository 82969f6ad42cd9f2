"""Faults of the recorder in a scan or spectrum: what is done about each, and what the user is told."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.table import Span, listed
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.run.data.columns import Note, Sheet, mean_of_known
from flamrad.run.data.defects import UNBOUNDED, Defect
from flamrad.signals import artefacts
from flamrad.signals.sampling import estimate_noise

# In nm, rounded: the resonance lines of the alkalis and calcium, and the heads of OH, CH and C2.
FLAME_LINES = (309, 422.7, 431, 516.5, 589.0, 589.6, 670.8, 766.5, 769.9, 780.0, 794.8, 852.1, 894.3)
# Where H2O or CO2 makes a flame brighten at once, and by what factor at most.
BAND_HEADS = ((1.28e-6, 1.36e-6, np.inf), (2.62e-6, 2.72e-6, 1.7), (4.1e-6, 4.25e-6, np.inf))
LINE_REACH = 0.6, 1e-9  # a feature is at such a line within this many samples, or this many metres
LARGE_SHARE = 0.01  # of the light, in spikes that may be lines
LEFT_OF_SPIKE, LEFT_OF_SCAN = 0.25, 0.7  # a leap is a spike left over if it reaches these shares of both
BOTH_WAYS = 0.2  # of its largest swing: a signal that goes this far the other way has a rail there too
MOST_STEPS = 3  # that are named
SHARED_STAMPS, FINE_CLOCK = (
    0.4,
    300,
)  # the share of readings that repeat a time; ticks in which that is harmless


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

    def defect(self, flag: Flag, text: str, error: Array, in_total_only: bool = False) -> Defect:
        """`error` has a value for each row."""
        rows = self.along_axis(np.zeros(self.x.size))
        return Defect(flag, f"{self.sheet.label}: {text}", self.x[rows], error[rows], in_total_only)


@dataclass(frozen=True)
class SignalStep:
    place: float
    spacing: float  # of the samples there
    factor: float
    defect: Defect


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
        reach = np.maximum(
            np.interp(readings.x[rows], nodes, np.gradient(nodes)) * LINE_REACH[0], LINE_REACH[1]
        )
        emitted = excess * np.nansum(readings.values) > 0
        own |= emitted & (np.abs(readings.x[rows, None] - 1e-9 * np.array(FLAME_LINES)).min(1) <= reach)
    return own


def _spikes_left(readings: Readings, cleaned: Array, height: float, kept: Array) -> list[Defect]:
    """Leaps as high as the spikes that were removed, other than at the rows that are kept."""
    order = readings.along_axis(cleaned)
    order = order[~np.isin(order, kept)]
    y = cleaned[order]
    left = artefacts.leaps(y, max(LEFT_OF_SPIKE * height, LEFT_OF_SCAN * artefacts.bright_level(y)))
    if not left.size:
        return []
    error = np.zeros(cleaned.size)
    error[order[left]] = np.abs(np.diff(y))[left]
    text = (
        f"the signal still leaps near {readings.where(order[left])}, where spikes are too close together to "
        "be removed. Empty those cells, or scan again."
    )
    return [readings.defect(Flag.FILE_DOUBTFUL, text, error)]


def _spike_notes(readings: Readings, removed: Array, kept: Array, share: Array) -> list[Note]:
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
    return notes


def without_spikes(readings: Readings, choice: str | None) -> tuple[Array, list[Note], list[Defect]]:
    """What to subtract from each row to take its spike out. `choice` is the `spikes` key."""
    y = mean_of_known(readings.values)
    order, excess = readings.along_axis(y), np.zeros(y.size)
    if choice == "keep":
        return excess, [], []
    resolved = readings.axis != "wavelength"
    places, under = artefacts.spikes(y[order], estimate_noise(y[order]), resolved)
    if not places.size:
        return excess, [], []
    rows, weights = order[places], np.zeros(y.size)
    excess[rows], weights[order] = y[rows] - under, trapezoid_weights(readings.x[order])
    share = np.abs(excess) * weights / max(np.nansum(np.abs(y - excess) * weights), 1e-300)
    lines = _are_lines(readings, rows, excess[rows]) & (choice is None)
    in_doubt = not (resolved or choice or lines.all())
    wide = np.isin(places + 1, places) | np.isin(places - 1, places)
    if in_doubt and np.count_nonzero(~wide) < artefacts.MANY_SPIKES:
        lines |= wide
    removed, kept = rows[~lines], rows[lines]
    doubts = []
    if in_doubt and share.sum() > LARGE_SHARE:
        text = (
            f"very narrow features ({readings.where(rows)}) hold {share.sum():.1%} of the signal, and could "
            'be spikes or lines of the spectrum. Add spikes = "remove" or spikes = "keep" to its entry.'
        )
        doubts.append(readings.defect(Flag.FILE_DOUBTFUL, text, np.abs(excess), in_total_only=True))
    excess[kept] = 0
    if removed.size >= artefacts.MANY_SPIKES:
        doubts += _spikes_left(readings, y - excess, float(np.median(np.abs(excess[removed]))), kept)
    return excess, _spike_notes(readings, removed, kept, share), doubts


def without_dummies(readings: Readings) -> tuple[Readings, list[Note]]:
    """The readings, with gaps for the pixels at an array's ends that see no light."""
    mean = mean_of_known(readings.values)
    order = readings.along_axis(mean)
    rows = order[artefacts.dummy_pixels(mean[order])] if readings.axis == "wavelength" else order[:0]
    if not rows.size:
        return readings, []
    values = readings.values.copy()
    values[rows] = np.nan
    text = f"{readings.sheet.label}: {readings.where(rows)} hold one number and no light, and are left out."
    return replace(readings, values=values), [(Flag.FILE_READING, text)]


def railed_readings(readings: Readings, net: Array, spiked: Array, raw: bool) -> Array:
    """Which readings are at the limit of the recorder's range. `net` is each row less its zero."""
    railed = np.zeros(readings.values.shape, bool)
    net = net[np.isfinite(net) & ~spiked]
    reach = np.array([net.max(initial=0), -net.min(initial=0)])
    signs = np.array([1, -1])[reach > BOTH_WAYS * reach.max()]
    for repeat, flags in zip(readings.values.T, railed.T, strict=True):
        rows = readings.along_axis(np.where(spiked, np.nan, repeat))
        for sign in signs if rows.size else ():
            found = artefacts.at_rail(sign * repeat[rows], spectral=True)
            if raw and signs.size == 1:
                found = found | artefacts.at_floor(sign * repeat[rows])
            flags[rows[found]] = True
    return railed


def saturated_pixels(sheet: Sheet, frames: Span | None) -> Array:
    """The rows where one line of a camera's image is saturated, which the mean of several would hide."""
    table = sheet.columns.table
    saturated = np.zeros(table.lines.max() + 1, bool)
    if table.brightest is not None:
        first, last = frames or (1, None)
        for frame in np.nan_to_num(table.brightest)[first - 1 : last]:
            saturated[1:] |= artefacts.at_rail(frame, spectral=True)
    return np.asarray(saturated[sheet.columns.lines])


def rails(readings: Readings, railed: Array) -> list[Defect]:
    """`railed` marks rows."""
    if not railed.any():
        return []
    text = (
        f"{railed.sum()} readings ({readings.where(np.flatnonzero(railed))}) are at full scale and are left "
        "out: the signal goes flat there, as when a detector, amplifier or logger saturates."
    )
    return [readings.defect(Flag.CLIPPED, text, np.where(railed, UNBOUNDED, 0))]


def gaps(readings: Readings, y: Array) -> tuple[list[Note], list[Defect]]:
    """The file's notes, with those on missing readings sized. y has a value for each row."""
    notes, missing = readings.sheet.notes, ~np.isfinite(readings.x + readings.values.sum(1))
    of_gaps = [text for flag, text in notes if flag == Flag.DATA_GAPS]
    if not (of_gaps and missing.any()):
        return notes, []
    rows = readings.along_axis(np.zeros(y.size))
    error = artefacts.bridging_error(readings.x[rows], y[rows], missing[rows])
    sized = [Defect(Flag.DATA_GAPS, text, readings.x[rows], error, in_total_only=True) for text in of_gaps]
    return [note for note in notes if note[0] != Flag.DATA_GAPS], sized


def with_holes(label: str, axis: str, x: Array, y: Array) -> tuple[Array, Array, list[Defect]]:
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
    missing = np.insert(np.zeros(x.size, bool), holes, True)
    x, y = np.insert(x, holes, (x[holes - 1] + x[holes]) / 2), np.insert(y, holes, np.nan)
    return (
        x,
        y,
        [Defect(Flag.DATA_GAPS, text, x, artefacts.bridging_error(x, y, missing), in_total_only=True)],
    )


def _switched(axis: str, size: int, at: int) -> Array:
    """The side of a step whose gain is in doubt: what follows it in time, and otherwise the shorter."""
    after = np.arange(size) > at
    return after if axis == "time" or 2 * at > size else ~after


def find_steps(label: str, axis: str, x: Array, y: Array, noise: Array) -> tuple[SignalStep, ...]:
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
        error = np.nan_to_num(np.abs(y * np.log(factor))) * _switched(axis, x.size, at)
        found.append(SignalStep(x[at], x[at + 1] - x[at], factor, Defect(Flag.SIGNAL_STEP, text, x, error)))
    return tuple(sorted(found, key=lambda step: -step.defect.error.sum())[:MOST_STEPS])


def coarse_clock(readings: Readings) -> list[Note]:
    """A note if several readings share each time stamp, in a scan so short that a tick moves its bands."""
    ticks = np.diff(readings.x[np.isfinite(readings.x)]) if readings.axis == "time" else np.ones(1)
    if not SHARED_STAMPS < np.mean(ticks == 0) < 1 or np.count_nonzero(ticks) > FINE_CLOCK:
        return []
    text = (
        f"{readings.sheet.label}: several readings share each time stamp, so they were averaged, and the "
        "wavelengths are uncertain by a tick of the clock. Log the milliseconds too, or the elapsed time."
    )
    return [(Flag.FILE_DOUBTFUL, text)]
