"""Lay a run's scans out in wavelength: which standards calibrate each, and which scans repeat each other."""

from dataclasses import dataclass, field

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.run.data.instrument import Instrument, Standard
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.scans import Scan
from flamrad.scanning.drum_scale import ScaleFit, fit_scale
from flamrad.scanning.grid import in_wavelength
from flamrad.scanning.ranges import Range, are_repeats, common, group_standards, joint, serving_range, width
from flamrad.sightline.band import microns

_SLACK = 1.001


@dataclass(frozen=True)
class Placed:
    """A scan against wavelength."""

    scan: Scan
    instrument: Instrument
    fit: ScaleFit | None  # of its drum's scale
    calibrated_by: int  # the number of a range of standards


@dataclass
class ScanLayout:
    standards: list[Placed] = field(default_factory=list)
    scans: list[Placed] = field(default_factory=list)
    parts: list[int] = field(default_factory=list)  # of each scan, numbered within its measurement
    nodes: list[Array] = field(default_factory=list)  # the wavelengths of each range of standards


def _span(scan: Scan, band: Range | None = None) -> Range:
    return common((scan.x[0], scan.x[-1]), *filter(None, [band]))


def _known_span(source: Standard, scan: Scan) -> Range:
    """A table is never extrapolated."""
    if source.table is None:
        return _span(scan)
    table = source.table.x[0], source.table.x[-1]
    if ((scan.x >= table[0]) & (scan.x <= table[1])).sum() < 3:
        raise InputError(
            f"covers {microns(*table)}, but the lamp's scan {scan.label} covers {microns(*_span(scan))}. "
            "Check the unit of wavelength in both.",
            source.table.path,
        )
    return _span(scan, table)


def _add_standards(layout: ScanLayout, instrument: Instrument, fit: ScaleFit | None, wanted: Range) -> None:
    scans = [in_wavelength(scan, instrument, fit.scale if fit else None) for scan in instrument.standards]
    spans = list(map(_known_span, instrument.sources, scans))
    range_of: dict[int, int] = {}
    for group in group_standards(spans, wanted):
        (lower, upper), nodes = common(*(spans[member] for member in group)), scans[group[0]].x
        nodes = nodes[(nodes >= lower * (1 - 1e-9)) & (nodes <= upper * (1 + 1e-9))]
        if nodes.size < 3:
            raise InputError(
                "the standards' scans have no wavelengths in common. Check their axes.", instrument.path
            )
        range_of |= dict.fromkeys(group, len(layout.nodes))
        layout.nodes.append(nodes)
    layout.standards += [Placed(scan, instrument, fit, range_of[at]) for at, scan in enumerate(scans)]


def _calibrated(layout: ScanLayout, instrument: Instrument) -> dict[int, Range]:
    numbers = [placed.calibrated_by for placed in layout.standards if placed.instrument is instrument]
    return {number: (layout.nodes[number][0], layout.nodes[number][-1]) for number in numbers}


def _check_coverage(run: Run, sight: LineOfSight, scans: list[Placed], layout: ScanLayout) -> None:
    spans = [joint(*_calibrated(layout, placed.instrument).values()) for placed in scans]
    band, (lower, upper) = sight.setup.limits, joint(*spans)
    lamp = " A lamp's table is not extrapolated." * any(placed.instrument.lamps for placed in scans)
    if band and (band[0] < lower / _SLACK or band[1] > upper * _SLACK):
        raise InputError(
            f"the band, {microns(*band)}, reaches outside the calibration ({microns(lower, upper)}).{lamp} "
            "Narrow the band.",
            run.path,
            "setup.band",
        )
    for placed, (lower, upper) in zip(scans, spans, strict=True):
        x, (first, last) = placed.scan.x, common((lower, upper), *filter(None, [band]))
        inside = ((x >= lower / _SLACK) & (x <= upper * _SLACK)).mean()
        if inside < 0.5 and (x[0] > first * _SLACK or x[-1] < last / _SLACK):
            raise InputError(
                f"covers {microns(x[0], x[-1])}, which is mostly outside the calibration "
                f"({microns(lower, upper)}).{lamp} Check the unit and origin of its axis, or give it a "
                'calibration that covers it: { file = "...", calibration = "other.toml" }.',
                placed.scan.path,
            )


def _parts(scans: list[Placed], spans: list[Range]) -> list[int]:
    firsts: list[int] = []
    parts = []
    for at, placed in enumerate(scans):
        alike = [
            first
            for first in firsts
            if scans[first].instrument is placed.instrument
            and width(spans[at]) * width(spans[first])
            and are_repeats(spans[first], spans[at], placed.scan.spec.start is not None)
        ]
        firsts += [] if alike else [at]
        parts.append(firsts.index(alike[0] if alike else at))
    return parts


def lay_out(run: Run) -> ScanLayout:
    layout, fits, scans = ScanLayout(), {}, dict[int, Scan]()
    for instrument in run.instruments:
        own = [(s, sight) for sight in run.sights for s in sight.scans if run.instrument_of(s) is instrument]
        on_drum = any(scan.axis != "wavelength" for scan in (*instrument.standards, *(s for s, _ in own)))
        fits[instrument.path] = fit = fit_scale(instrument) if on_drum else None
        scans |= {id(s): in_wavelength(s, instrument, fit.scale if fit else None) for s, _ in own}
        wanted = joint(*(_span(scans[id(scan)], sight.setup.limits) for scan, sight in own))
        _add_standards(layout, instrument, fit, wanted)
    for sight in filter(lambda sight: sight.scans, run.sights):
        placed, spans = [], []
        for recorded in sight.scans:
            scan, instrument = scans[id(recorded)], run.instrument_of(recorded)
            calibrated = _calibrated(layout, instrument)
            # The whole scan tells best which detector made it; failing that, its part in the band does.
            serving = [serving_range(_span(scan, band), calibrated) for band in (None, sight.setup.limits)]
            placed.append(Placed(scan, instrument, fits[instrument.path], serving[serving[0] < 0]))
            spans.append(common(_span(scan, sight.setup.limits), joint(*calibrated.values())))
        _check_coverage(run, sight, placed, layout)
        layout.scans += placed
        layout.parts += _parts(placed, spans)
    return layout
