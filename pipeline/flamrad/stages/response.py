"""The instrument's response from the standards, and each measurement's band."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.dataset.variables.scans import on_scale
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.run.data.model import LineOfSight
from flamrad.run.keys.fields import Source
from flamrad.scanning.ranges import SEVERAL
from flamrad.scanning.standards import Standards, disagreement, gather_standards, sound_nodes, without_fringes
from flamrad.sightline.band import longest_stretch, microns, reach, scanned_sights, slit_of
from flamrad.uncertainty.draws import NOMINAL


@dataclass(frozen=True)
class _Range:
    """The standards of one range, and what they give at their stated values."""

    standards: Standards
    response: Array
    clearness: Array  # signal over noise; nil where the response is too weak
    scatter: Array | None  # the error in each standard's signal that their disagreement shows
    step: float = 0.0  # the relative error that its step against a neighbouring range shows

    def cut(self, kept: Array) -> "_Range":
        standards = replace(
            self.standards, tables=self.standards.tables[:, kept], air=self.standards.air[kept]
        )
        scatter = None if self.scatter is None else self.scatter[kept]
        return _Range(standards, self.response[kept], self.clearness[kept], scatter, self.step)


@dataclass(frozen=True)
class _Plan:
    ranges: list[_Range]
    shown: Array  # the range that gives `response` at each wavelength
    serving: Array  # the range that calibrates each scan there, (scan, wavelength)


def _fit_ranges(work: Work) -> list[_Range]:
    run, numbers, ranges = work.run, values(work, "blackbody_range"), []
    sources = [(instrument, source) for instrument in run.instruments for source in instrument.sources]
    misfits = np.full(len(sources), np.nan)
    for number in range(numbers.max() + 1):
        members = np.flatnonzero(numbers == number)
        own = [sources[at][1] for at in members]
        standards = gather_standards(
            work, sources[members[0]][0], members, own, slit_of(work, run.keys.setup)
        )
        signal, noise = values(work, "blackbody_signal", members), values(work, "blackbody_noise", members)
        net = standards.net(work, NOMINAL)
        response = standards.fit(net, signal[None])[1][0]
        contrast, spread = standards.contrast(net[0], response), np.sqrt(np.sum(noise**2, 0))
        spread = spread if standards.has_offset else spread / members.size
        sound, scatter = sound_nodes(contrast, spread), None
        if found := disagreement(work, standards, signal, noise, sound):
            misfits[members], scatter = found
        clearness = sound * contrast / (spread + 1e-4 * contrast.max() + 1e-300)
        ranges.append(_Range(standards, response, clearness, scatter))
    if np.isfinite(misfits).any():
        work.put(blackbody_misfit=misfits)
    return ranges


def _serving(work: Work, ranges: list[_Range]) -> Array:
    """A scan that spans several ranges takes the clearest of its calibration's at each wavelength."""
    serving = []
    for scan, number in zip(work.run.scans, values(work, "scan_range"), strict=True):
        instrument = work.run.instrument_of(scan)
        clearness = [
            own.clearness if own.standards.instrument is instrument else -1 + 0 * own.clearness
            for own in ranges
        ]
        serving.append(np.argmax(clearness, 0) if number == SEVERAL else np.full(len(clearness[0]), number))
    return np.array(serving)


def _with_steps(work: Work, ranges: list[_Range], serving: Array) -> list[_Range]:
    """Compare the responses of two ranges where they overlap, if one scan needs both."""
    steps = np.full(len(ranges), np.nan)
    for pair in combinations(range(len(ranges)), 2):
        first, second = (ranges[number] for number in pair)
        weight = np.minimum(first.clearness, second.clearness) ** 2
        both = weight > 0
        if both.sum() > 2 and any(np.isin(pair, own).all() for own in serving):
            mean = np.abs(first.response[both] + second.response[both]) / 2
            apart = abs(np.average((first.response - second.response)[both] / mean, weights=weight[both]))
            steps[list(pair)] = np.fmax(steps[list(pair)], apart)
    if SEVERAL in values(work, "scan_range"):
        work.put(blackbody_step=steps[values(work, "blackbody_range")])
    return [
        replace(own, step=np.nan_to_num(apart) / np.sqrt(2)) for own, apart in zip(ranges, steps, strict=True)
    ]


def _scanned_band(work: Work, sight: LineOfSight, clearness: Array, in_pieces: bool) -> tuple[Array, Array]:
    """The measurement's band, and what its scans should cover."""
    grid, asked = values(work, "wavelength"), sight.setup.limits
    (lower, upper), sound = asked or (0, np.inf), clearness > 0
    inside = (grid >= lower * (1 - 1e-9)) & (grid <= upper * (1 + 1e-9))
    read = np.asarray(np.isfinite(values(work, "scan_signal")).any(0))
    # A gap within the scans, such as a clipped peak, must not cut the band in two.
    scanned = np.maximum.accumulate(read) & np.maximum.accumulate(read[::-1])[::-1]
    if np.sum(sound & inside & scanned) < 2:
        raise InputError(
            f"the response is too weak to trust anywhere in {microns(*grid[inside][[0, -1]])} that was "
            "scanned. Check the standard's scan, its zero and its temperature or table, and setup.band.",
            work.run.instrument_of(sight.scans[0]).path,
        )
    # Nor must a gap between two ranges of standards, or one of them would be dropped unseen.
    if asked or in_pieces:
        band = grid[np.flatnonzero(sound & inside & (scanned | bool(asked)))[[0, -1]]]
        return band, band if asked else grid[np.flatnonzero(sound)[[0, -1]]]
    if np.sum((firm := without_fringes(clearness)) & scanned) > 1:
        sound = firm
    return grid[list(longest_stretch(sound & scanned))], grid[list(longest_stretch(sound))]


def _settle_bands(work: Work, clearness: Array, serving: Array) -> Array:
    """Record each measurement's band and its scans' reach. Return the wavelengths that any band needs."""
    grid, bands, reaches = values(work, "wavelength"), [], []
    scanned = {index: which for index, _, which in scanned_sights(work.run)}
    for index, sight in enumerate(work.run.sights):
        band = sight.setup.limits
        if which := scanned.get(index):
            in_pieces = np.unique(serving[which][clearness[which] > 0]).size > 1
            limits, wanted = _scanned_band(work, sight, clearness[which].max(0), in_pieces)
            band, inside = (limits[0], limits[1]), grid[(grid >= wanted[0]) & (grid <= wanted[1])]
            work.put_at(index, wanted_lower=wanted[0], wanted_upper=wanted[1])
            own = [reach(grid, signal, inside) for signal in values(work, "scan_signal", which)]
            covered = np.any([(inside >= lower) & (inside <= upper) for lower, upper, _ in own], 0)
            work.put_at(index, band_shortfall=1 - covered.mean())
            reaches += own
        elif sight.spectrum:
            given = values(work, on_scale("given_intensity", sight.spectrum.relative))[index]
            band = band or (grid[np.isfinite(given)][0], grid[np.isfinite(given)][-1])
        elif sight.radiant:
            band = sight.reading.band if sight.reading else None
        work.put_at(index, band_lower=band[0] if band else np.nan, band_upper=band[1] if band else np.nan)
        if band and sight.spectral:
            bands.append(band)
    if reaches:
        lowest, highest, shortfall = np.transpose(reaches)
        work.put(scan_lower=lowest, scan_upper=highest, scan_shortfall=shortfall)
    lower, upper = (np.min(bands), np.max(bands)) if bands else (0, np.inf)
    return np.asarray((grid >= lower * (1 - 1e-9)) & (grid <= upper * (1 + 1e-9)))


def _summary(standards: Standards) -> str:
    lamps = sum(source.table is not None for source in standards.sources)
    counts = (len(standards.sources) - lamps, "blackbody", "blackbodies"), (lamps, "lamp", "lamps")
    text = " and ".join(
        f"one {one}" if count == 1 else f"{count} {many}" for count, one, many in counts if count
    )
    return text + ", with an offset" * standards.has_offset


def _choose(work: Work) -> _Plan:
    """Mask the weak response, settle the bands, and drop the wavelengths outside all of them."""
    size = work.sizes["wavelength"]
    ranges, serving, clearness = [], np.zeros((0, size), int), np.zeros((1, size))
    if work.run.scans:
        ranges = _fit_ranges(work)
        serving, clearness = _serving(work, ranges), np.array([own.clearness for own in ranges])
        ranges = _with_steps(work, ranges, serving)
    work.record("response", ranges, "; ".join(_summary(own.standards) for own in ranges), "no raw scans")
    kept = _settle_bands(work, np.take_along_axis(clearness, serving, 0), serving)
    if not kept.all():
        work.keep("wavelength", kept)
    return _Plan([own.cut(kept) for own in ranges], np.argmax(clearness[:, kept] > 0, 0), serving[:, kept])


def _drawn_fit(work: Work, own: _Range) -> tuple[Array, Array]:
    draws, members, key = work.draws, own.standards.members, own.standards.sources[0].scan.fingerprint
    noise = values(work, "blackbody_noise", members)
    deviates = draws.noise(Source(key, "blackbody scan noise", True), noise.shape)
    signal = rows(work, "blackbody_signal", members) + noise * deviates
    apart = Source(f"{key} apart", "standards that disagree", True)
    if own.scatter is not None and own.scatter.any():
        signal = signal + own.scatter * draws.vector(apart, members.size)[..., None]
    offset, response = own.standards.fit(own.standards.net(work, draws), signal)
    if own.step:
        response = response * (1 + own.step * draws.normal(apart)[:, None])
    return offset, np.where(own.clearness > 0, response, np.nan)


@step(
    reads=(
        *("wavelength", "slit_width", "blackbody_signal", "blackbody_noise", "blackbody_range"),
        *("scan_signal", "scan_range", "given_intensity", "relative_given_intensity"),
    ),
    writes=(
        *("response", "relative_response", "response_offset", "scan_response_ratio", "scan_extra_offset"),
        *("blackbody_misfit", "blackbody_step", "band_lower", "band_upper", "band_shortfall"),
        *("wanted_lower", "wanted_upper", "scan_lower", "scan_upper", "scan_shortfall"),
    ),
    choose=_choose,
)
def fit_response(work: Work, plan: _Plan) -> None:
    """Fit the response to the standards' scans, and settle each measurement's band."""
    if not plan.ranges:
        return
    fits = [_drawn_fit(work, own) for own in plan.ranges]
    (offset, response), has_offset = fits[0], any(own.standards.has_offset for own in plan.ranges)
    if len(fits) > 1:
        offsets, responses = (np.stack(np.broadcast_arrays(*each), 1) for each in zip(*fits, strict=True))
        nodes = np.arange(plan.shown.size)
        offset, response = offsets[:, plan.shown, nodes], responses[:, plan.shown, nodes]
        work.put(scan_response_ratio=responses[:, plan.serving, nodes] / response[:, None])
        if has_offset:
            work.put(scan_extra_offset=offsets[:, plan.serving, nodes] - offset[:, None])
    work.put(**{on_scale("response", work.run.relative): response})
    if has_offset:
        work.put(response_offset=offset)


def _scan_response(work: Work) -> Array:
    """(draw, scan, wavelength)."""
    response = rows(work, on_scale("response", work.run.relative), None)
    return response * rows(work, "scan_response_ratio") if "scan_response_ratio" in work else response


def _scale_noise(work: Work) -> None:
    if work.run.scans:
        noise = values(work, "scan_noise") / np.abs(_scan_response(work)[0])
        work.put(**{on_scale("scan_intensity_noise", work.run.relative): noise})


@step(
    reads=(
        *("response", "relative_response", "response_offset", "scan_response_ratio", "scan_extra_offset"),
        *("scan_signal", "scan_noise"),
    ),
    writes=(
        "scan_intensity",
        "scan_intensity_noise",
        "relative_scan_intensity",
        "relative_scan_intensity_noise",
    ),
    choose=_scale_noise,
)
def apply_response(work: Work, _: None) -> None:
    """Turn each scan's signal into a net spectral intensity."""
    if not work.run.scans:
        return
    signal = rows(work, "scan_signal")
    if "response_offset" in work:
        signal = signal - rows(work, "response_offset", None)
    if "scan_extra_offset" in work:
        signal = signal - rows(work, "scan_extra_offset")
    work.put(**{on_scale("scan_intensity", work.run.relative): signal * (1 / _scan_response(work))})


STAGE = Stage("calibrate_response", (fit_response, apply_response))
