"""Put the scans that share a calibration on one exposure, from what their files' headers state."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.column_names import same_unit
from flamrad.formats.tables.exposure import Exposure
from flamrad.run.data.faults import Step
from flamrad.run.data.scans import Scan
from flamrad.signals.artefacts import LEAST_STEP, is_level
from flamrad.units import kinds

_TOLERANCE = 0.01  # a gain is typed to a few figures
_METERED = (kinds.VOLTAGE, kinds.CURRENT)  # a meter averages over its integration time, where a camera sums


def _noted(scan: Scan, flag: Flag, text: str) -> Scan:
    return replace(scan, notes=(*scan.notes, (flag, f"{scan.label}: {text}")))


def _stated(scan: Scan) -> bool:
    return "gain" in scan.spec.model_fields_set


def _gathered(scan: Scan) -> float:
    """The time over which the signal was gathered, per unit of its gain."""
    assert scan.exposure is not None
    return (1.0 if scan.exposure.per_second else scan.exposure.total) / scan.spec.gain.value


def _alike(first: Scan, second: Scan) -> bool:
    return math.isclose(_gathered(first), _gathered(second), rel_tol=_TOLERANCE)


def _described(scan: Scan) -> str:
    assert scan.exposure is not None
    rate = " (its signal is per second already)" * scan.exposure.per_second
    return f"{scan.exposure}{rate}" + (f" and gain = {scan.spec.gain.value:g}" if _stated(scan) else "")


def _anchor(scans: list[Scan]) -> Scan:
    """The scan whose exposure sets the scale. It is the standard, unless its gain is for something else."""
    standard, *others = scans
    if standard.spec.gain.value == 1 or any(_alike(standard, scan) for scan in others):
        return standard
    return next((scan for scan in others if not _stated(scan)), standard)


def _matched(scan: Scan, anchor: Scan) -> Scan:
    assert scan.exposure is not None and anchor.exposure is not None
    settings = scan.exposure.other_amplifiers(anchor.exposure)
    unsure = scan.exposure.unsure_label or anchor.exposure.unsure_label
    if _stated(scan):
        if settings or _alike(scan, anchor):  # a gain is just what other amplifiers need
            text = f"its header gives an exposure of {scan.exposure}. The stated gain was used in its place."
            return _noted(scan, Flag.FILE_READING, text)
        text = (
            f"it has an exposure of {_described(scan)}, and {anchor.label} has {_described(anchor)}. By the "
            f"headers its gain would be {scan.spec.gain.value * _gathered(scan) / _gathered(anchor):.4g}. "
            "The stated gain was used."
        )
        return _noted(scan, Flag.EXPOSURE_MISMATCH, text)
    if settings:
        text = f"it was taken with {settings} in {anchor.label}. State a gain for this and its exposure."
        scan = _noted(scan, Flag.EXPOSURE_MISMATCH, text)
    gain = _gathered(scan) / _gathered(anchor)
    text = f"its header gives an exposure of {_described(scan)}."
    if not math.isclose(gain, 1):
        text += f" {anchor.label} has {_described(anchor)}, so the signal was divided by {gain:.6g}."
        scan = replace(scan, y=scan.y / gain, noise=scan.noise / gain, zero_scale=scan.zero_scale / gain)
        if unsure:
            text += f' That takes "{unsure}" for the exposure. State the gain to confirm or correct it.'
            return _noted(scan, Flag.EXPOSURE_MISMATCH, text)
    return _noted(scan, Flag.FILE_READING, text)


def _unmatched(scan: Scan, standard: Scan) -> Scan:
    """A scan whose exposure cannot be set against the standard's."""
    exposures = [own.exposure for own in (scan, standard) if own.exposure]
    if scan.kind in _METERED and len({exposure.total for exposure in exposures}) < 2:
        return scan
    if _stated(scan) or all(exposure.per_second for exposure in exposures):
        return scan
    own, other = (f"an exposure of {s.exposure}" if s.exposure else "no exposure" for s in (scan, standard))
    text = (
        f"its header gives {own}, and that of {standard.label} gives {other}. None was applied. "
        "State its gain: the ratio of the two exposures, or gain = 1 if its signal needs no scaling."
    )
    return _noted(scan, Flag.EXPOSURE_MISMATCH, text)


def _with_units_compared(scan: Scan, standard: Scan) -> Scan:
    """A label that is wrong in every file does no harm, but one that differs between files may be right."""
    if scan.overruled == standard.overruled or (
        scan.overruled and standard.overruled and same_unit(scan.overruled, standard.overruled)
    ):
        return scan
    unit = scan.spec.units.get("signal")
    if unit is None or unit != standard.spec.units.get("signal"):
        return scan
    labels = [own.overruled or unit for own in (scan, standard)]
    text = (
        f'its signal is labelled "{labels[0]}" and that of {standard.label} "{labels[1]}", but units has '
        f'both read in "{unit}". If the labels are right, remove units; if not, correct the wrong label.'
    )
    return _noted(scan, Flag.FILE_DOUBTFUL, text)


def _is_shared(step: Step, scans: Sequence[Scan]) -> bool:
    """Whether every scan jumps there alike, as at a change of filter. The calibration then takes it out."""

    def alike(own: Step) -> bool:
        near = abs(own.place - step.place) <= 2 * step.spacing
        return near and math.isclose(own.factor, step.factor, rel_tol=LEAST_STEP)

    covering = [scan for scan in scans if scan.x[0] < step.place < scan.x[-1]]
    return len(covering) > 1 and all(any(map(alike, scan.steps)) for scan in covering)


def _without_shared_steps(scan: Scan, scans: Sequence[Scan]) -> Scan:
    shared = [step.note for step in scan.steps if _is_shared(step, scans)]
    return replace(scan, notes=tuple(note for note in scan.notes if note not in shared))


def _as_one_kind(scans: Sequence[Scan]) -> Sequence[Scan]:
    """Counts beside count rates, as one kind, if each header gives its counts' exposure in seconds."""
    timed = all(scan.exposure and scan.exposure.unit == "s" for scan in scans if scan.kind == kinds.COUNT)
    if not timed or {scan.kind for scan in scans} != {kinds.COUNT, kinds.COUNT_RATE}:
        return scans

    def exposure(scan: Scan) -> Exposure:
        return scan.exposure if scan.exposure and scan.exposure.unit else Exposure(1.0, per_second=True)

    return [replace(scan, kind=scans[0].kind, exposure=exposure(scan)) for scan in scans]


def _with_level_compared(scan: Scan, standard: Scan) -> Scan:
    """A scan that is saturated from end to end has no corner to show it, but lacks the response's shape."""
    if scan.axis != standard.axis or not is_level(scan.y):
        return scan
    shape = np.abs(standard.y[(standard.x >= scan.x[0]) & (standard.x <= scan.x[-1])])
    if np.isfinite(shape).sum() < 3:
        return scan
    low, high = np.nanquantile(shape, [0.05, 0.95])
    recorded = abs(np.nanmedian(scan.y)) * scan.spec.gain.value
    if low > 0.8 * high or recorded < 0.9 * high * standard.spec.gain.value:
        return scan
    text = (
        f"the signal is high and level from end to end, where that of {standard.label} changes by "
        f"{1 - low / high:.0%}, as when the whole detector saturates."
    )
    return _noted(scan, Flag.CLIPPED, text)


def match_exposures(scans: Sequence[Scan]) -> list[Scan]:
    """The scans of one calibration, its standard first, scaled alike and with notes on how they compare.

    A scan with no stated gain is divided by its exposure over the standard's. A stated gain is left as it is.
    """
    if not scans:
        return []
    scans = _as_one_kind([_with_level_compared(scan, scans[0]) for scan in scans])
    standard = scans[0]

    def comparable(scan: Scan) -> bool:
        if scan.exposure is None or standard.exposure is None or scan.kind in _METERED:
            return False
        return scan.exposure.unit == standard.exposure.unit

    anchor = _anchor([scan for scan in scans if comparable(scan)] or [standard])
    matched = [_matched(scan, anchor) if comparable(scan) else _unmatched(scan, standard) for scan in scans]
    return [_without_shared_steps(_with_units_compared(scan, standard), scans) for scan in matched]
