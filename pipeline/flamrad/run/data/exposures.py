"""Put the scans that share a calibration on one exposure, and compare the rest of their headers."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.formats.tables.column_names import same_unit
from flamrad.formats.tables.exposure import Exposure
from flamrad.run.data.columns import Note
from flamrad.run.data.recorder import SignalStep
from flamrad.run.data.scans import Scan
from flamrad.run.data.setting_changes import SettingChange, changes_between, let_through, named
from flamrad.signals.artefacts import LEAST_STEP
from flamrad.signals.artefacts.windows import SHORTEST
from flamrad.units import kinds

_TOLERANCE = 0.01  # a gain is typed to a few figures
_LIKE_RANGE = 0.7  # of the best overlap with a scan's axis, from which a standard is of its range
_LEVEL, _LEVEL_PARTS = 0.02, 6  # a saturated detector is level to this share, over each of so many parts
_NO_LINE = 1.05  # its highest reading over its mean
_SHAPED, _AS_HIGH = (
    0.8,
    0.9,
)  # of a standard's bright parts: its dim parts at most, and a saturated scan at least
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


def _changes(scan: Scan, other: Scan) -> list[SettingChange]:
    harmless = (*scan.spec.harmless_settings, *other.spec.harmless_settings)
    return changes_between(scan.settings, other.settings, harmless)


def _comparable(scan: Scan, other: Scan) -> bool:
    """Whether their exposures give the ratio of their signals."""
    if scan.exposure is None or other.exposure is None or scan.kind in _METERED:
        return False
    return (scan.exposure.unit, scan.exposure.gated) == (other.exposure.unit, other.exposure.gated)


def _made_up_for(scan: Scan, other: Scan) -> bool:
    """Whether the gains that are stated differ, and by more than the exposures ask for.

    Or else the scan's own entry says gain = 1, which can only mean that its signal needs no scaling.
    """
    gain, scale = scan.spec.gain, scan.spec.full_scale
    if "gain" in scan.spec.own_keys() and gain.value == 1 and not gain.u:
        return True
    if scan.charted and scale and other.spec.full_scale and scale.value != other.spec.full_scale.value:
        return True
    for_exposure = _comparable(scan, other) and _alike(scan, other)
    return not (for_exposure or math.isclose(gain.value, other.spec.gain.value))


def _overlap(scan: Scan, other: Scan) -> float:
    """The share of their joint axis that both cover."""
    lower, upper = sorted((scan.x[0], other.x[0])), sorted((scan.x[-1], other.x[-1]))
    return max(upper[0] - lower[1], 0.0) / (upper[1] - lower[0]) if scan.axis == other.axis else 0.0


def _setting_notes(scans: Sequence[Scan], standards: int) -> Iterator[list[Note]]:
    """For each scan, how its header differs from that of the standard of its range.

    It is set against the earlier scans too: one stated gain cannot make up for two different settings.
    """
    unlike: dict[int, list[Scan]] = defaultdict(list)  # by standard: it, and each that was set otherwise
    for scan in scans:
        overlaps = np.array([_overlap(scan, standard) for standard in scans[:standards]])
        earlier = unlike[at := int(np.argmax(overlaps >= _LIKE_RANGE * overlaps.max()))]
        earlier += [] if earlier else [scans[at]]
        compared = [(other, _changes(scan, other)) for other in earlier]
        differing = [(other, changes) for other, changes in compared if changes]
        unexplained = [(other, changes) for other, changes in differing if not _made_up_for(scan, other)]
        if not (unexplained or compared[0][1]):
            yield []
            continue
        other, changes = (unexplained or compared)[0]
        text = f"{scan.label}: it was taken with {named(changes)} in {other.label}."
        if unexplained:
            remedy = f"If that cannot change the signal, add {let_through(changes)} to its entry."
            yield [(Flag.EXPOSURE_MISMATCH, f"{text} {remedy}")]
            continue
        earlier += [scan] * (len(differing) == len(earlier))
        yield [(Flag.FILE_READING, f"{text} The stated gains were taken to make up for that.")]


def _matched(scan: Scan, anchor: Scan) -> Scan:
    assert scan.exposure is not None and anchor.exposure is not None
    unsure = scan.exposure.unsure_label or anchor.exposure.unsure_label
    if _stated(scan):
        if _alike(scan, anchor) or _changes(scan, anchor):  # a gain is just what other settings need
            text = f"its header gives an exposure of {scan.exposure}. The stated gain was used in its place."
            return _noted(scan, Flag.FILE_READING, text)
        text = (
            f"it has an exposure of {_described(scan)}, and {anchor.label} has {_described(anchor)}. By the "
            f"headers its gain would be {scan.spec.gain.value * _gathered(scan) / _gathered(anchor):.4g}. "
            "The stated gain was used. Correct it, or leave it out so that the headers decide."
        )
        return _noted(scan, Flag.EXPOSURE_MISMATCH, text)
    gain = _gathered(scan) / _gathered(anchor)
    text = f"its header gives an exposure of {_described(scan)}."
    if not math.isclose(gain, 1):
        text += f" {anchor.label} has {_described(anchor)}, so the signal was divided by {gain:.6g}."
        scan = scan.over(gain)
        if unsure:
            text += f' That takes "{unsure}" for the exposure. State the gain to confirm or correct it.'
            return _noted(scan, Flag.EXPOSURE_MISMATCH, text)
    return _noted(scan, Flag.FILE_READING, text)


def _unmatched(scan: Scan, standard: Scan) -> Scan:
    """A scan whose exposure cannot be set against the standard's."""
    exposures = [own.exposure for own in (scan, standard) if own.exposure]
    if scan.kind in _METERED and len({exposure.total for exposure in exposures}) < 2:
        return scan
    if _stated(scan) or _changes(scan, standard) or all(exposure.per_second for exposure in exposures):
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


def _is_shared(step: SignalStep, scans: Sequence[Scan]) -> bool:
    """Whether every scan jumps there alike, as at a change of filter. The calibration then takes it out."""

    def alike(own: SignalStep) -> bool:
        near = abs(own.place - step.place) <= 2 * step.spacing
        return near and math.isclose(own.factor, step.factor, rel_tol=LEAST_STEP)

    covering = [scan for scan in scans if scan.x[0] < step.place < scan.x[-1]]
    return len(covering) > 1 and all(any(map(alike, scan.steps)) for scan in covering)


def _without_shared_steps(scan: Scan, scans: Sequence[Scan]) -> Scan:
    shared = [step.defect for step in scan.steps if _is_shared(step, scans)]
    return replace(scan, defects=tuple(defect for defect in scan.defects if defect not in shared))


def _as_one_kind(scans: Sequence[Scan]) -> Sequence[Scan]:
    """Counts beside count rates, as one kind, if each header gives its counts' exposure in seconds."""
    timed = all(scan.exposure and scan.exposure.unit == "s" for scan in scans if scan.kind == kinds.COUNT)
    if not timed or {scan.kind for scan in scans} != {kinds.COUNT, kinds.COUNT_RATE}:
        return scans

    def exposure(scan: Scan) -> Exposure:
        return scan.exposure if scan.exposure and scan.exposure.unit else Exposure(1.0, per_second=True)

    return [replace(scan, kind=scans[0].kind, exposure=exposure(scan)) for scan in scans]


def _is_level(scan: Scan) -> bool:
    known = np.abs(scan.y[np.isfinite(scan.y)])
    if known.size < SHORTEST or known.max() > _NO_LINE * known.mean():
        return False
    levels = [np.median(part) for part in np.array_split(known, _LEVEL_PARTS)]
    return bool(np.ptp(levels) < _LEVEL * known.mean())


def _with_level_compared(scan: Scan, standard: Scan) -> Scan:
    """A scan that is saturated from end to end has no corner to show it, but lacks the response's shape."""
    if scan.axis != standard.axis or not _is_level(scan):
        return scan
    shape = np.abs(standard.y[(standard.x >= scan.x[0]) & (standard.x <= scan.x[-1])])
    if np.isfinite(shape).sum() < 3:
        return scan
    low, high = np.nanquantile(shape, [0.05, 0.95])
    recorded = abs(np.nanmedian(scan.y)) * scan.spec.gain.value
    if low > _SHAPED * high or recorded < _AS_HIGH * high * standard.spec.gain.value:
        return scan
    text = (
        f"the signal is high and level from end to end, where that of {standard.label} changes by "
        f"{1 - low / high:.0%}, as when the whole detector saturates."
    )
    return _noted(scan, Flag.CLIPPED, text)


def match_exposures(scans: Sequence[Scan], standards: int = 1) -> list[Scan]:
    """The scans of one calibration, its standards first, scaled alike and with notes on how they compare.

    A scan with no stated gain is divided by its exposure over the standard's. A stated gain is left as it is.
    """
    if not scans:
        return []
    scans = _as_one_kind([_with_level_compared(scan, scans[0]) for scan in scans])
    standard, matched = scans[0], []
    anchor = _anchor([scan for scan in scans if _comparable(scan, standard)] or [standard])
    for scan, notes in zip(scans, _setting_notes(scans, standards), strict=True):
        own = _without_shared_steps(replace(scan, notes=(*scan.notes, *notes)), scans)
        own = _matched(own, anchor) if _comparable(scan, standard) else _unmatched(own, standard)
        matched.append(_with_units_compared(own, standard))
    return matched
