"""Join a measurement's scans into one spectrum, as it would be through a clean window."""

from collections.abc import Iterator, Sequence
from functools import reduce
from operator import add

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.dataset.variables.scans import on_scale
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.spectrometer import window_fouling
from flamrad.run.data.model import LineOfSight
from flamrad.run.keys.fields import Source
from flamrad.scanning.joining import FoulingCorrection, Piece, join_parts
from flamrad.scanning.parts import Part
from flamrad.scanning.steadiness import find_flicker, kind_of, weigh_repeats
from flamrad.sightline.band import BAND, band_nodes, on_whole_grid, scanned_sights, slit_of
from flamrad.sightline.surroundings import air_transmittance, background


def _parts(work: Work) -> Iterator[Part]:
    run = work.run
    for index, sight, which in scanned_sights(run):
        nodes, numbers = band_nodes(work, index), values(work, "scan_part", which)
        for number in np.unique(numbers):
            places = which.start + np.flatnonzero(numbers == number)
            scans = [sight.scans[place - which.start] for place in places]
            net, noise, elapsed = (
                values(work, name, places, nodes)
                for name in (
                    on_scale("scan_intensity", run.relative),
                    on_scale("scan_intensity_noise", run.relative),
                    "scan_elapsed",
                )
            )
            starts = np.array([[scan.spec.start.value if scan.spec.start else 0.0] for scan in scans])
            known, grid = np.isfinite(net), values(work, "wavelength", nodes)
            net, noise = np.where(known, net, 0), np.nan_to_num(noise)
            yield Part(index, sight, number, scans, places, grid, known, net, noise, starts + elapsed)


def _slit_in_samples(work: Work, part: Part) -> float:
    """NaN if it is not known, or if the scan is coarser than the grid and so was smoothed on the way."""
    slit = slit_of(work, part.sight.setup)[band_nodes(work, part.index)] / np.gradient(part.grid)
    fine_enough = part.covers.any() and part.scans[0].x.size > 0.9 * part.covers.sum()
    return float(np.median(slit[part.covers])) if fine_enough else np.nan


def _put_findings(work: Work, index: int, pieces: Sequence[Piece]) -> None:
    """What the checks and the report need to know of one measurement's scans."""
    parts, size, nodes = [piece.part for piece in pieces], work.sizes["wavelength"], band_nodes(work, index)
    steps = trapezoid_weights(parts[0].grid)
    totals = np.array([abs((piece.blend * piece.clean) @ steps) for piece in pieces])
    shares = totals / max(totals.sum(), 1e-300)
    work.put_at(index, scan_repeatability=np.fmax.reduce([part.repeatability for part in parts]))
    if seen := [(piece, piece.part.flicker) for piece in pieces if piece.part.flicker]:
        variance = sum(
            flicker.covariance((steps * piece.blend * piece.clean)[None])[0, 0] / len(piece.part.scans)
            for piece, flicker in seen
        )
        error = np.sqrt(variance) / max(totals.sum(), 1e-300)
        work.put_at(index, flicker=max(flicker.rms for _, flicker in seen), flicker_error=error)
    if falls := [part.fall() for part in parts if part.timed and part.comparable]:
        errors = [np.hypot(part.ruling.shared_error, part.ruling.own_error) for part in parts]
        fall = max((fall.rate * fall.span for fall in falls), key=abs)
        work.put_at(index, scan_fall=-np.expm1(-fall), fouling_error=shares @ errors)
    scatters, observed = [], np.full(steps.size, np.nan)
    for part in filter(lambda part: len(part.scans) > 1, parts):
        data, rate = (part.net, part.time, part.weight), part.rate
        scatters.append(window_fouling.scatter(0 * steps if rate is None else rate, *data))
        if rate is not None:
            own, information = window_fouling.observed_rate(rate, *data)
            observed = np.where(information * np.ptp(part.time) ** 2 < 10**2, observed, own)
            work.put_at(index, fouling_rate_observed=on_whole_grid(observed[None], nodes, size))
    if scatters:
        birge, share = max(scatters, key=lambda scatter: (scatter[0] > 3, scatter[1]))
        work.put_at(index, scan_scatter=birge, scan_disagreement=share)
    for piece in pieces:
        if overlap := piece.overlap:
            found = {f"overlap_{name}": value for name, value in vars(overlap).items()}
            work.put_at(piece.part.places[0], **found)


def _choose(work: Work) -> dict[int, list[Piece]]:
    """See what the scans show of flicker, repeatability and fouling, and settle how each is weighted."""
    run, parts, plans = work.run, list(_parts(work)), {}
    if parts:
        slits = [_slit_in_samples(work, part) for part in parts]
        find_flicker(parts, values(work, "scan_signal"), values(work, "scan_noise"), slits)
        weigh_repeats(parts)
    for index, _, _ in scanned_sights(run):
        plans[index] = join_parts([part for part in parts if part.index == index])
        _put_findings(work, index, plans[index])
    fitted = sum(any(piece.correction for piece in pieces) for pieces in plans.values())
    skipped = "no measurement's timed scans show fouling" if run.scans else "no raw scans"
    did = f"corrected {fitted} of {len(run.sights)} measurements"
    unsettled = ", ".join(part.sight.name for part in parts if part.has_times and not part.timed)
    failure = f"; the fit of its rate did not converge for {unsettled}" * bool(unsettled)
    work.record("fouling", fitted, did + failure, skipped + failure)
    return plans


def _source(work: Work, part: Part, group: str) -> Source:
    return Source(f"{work.run.name}/{part.sight.name}/{part.number}/{group}", group, False)


def _white_deviates(work: Work, sights: Sequence[LineOfSight]) -> list[Array]:
    """(draw, wavelength) for each. They go by the readings, so that no name or order can move K."""
    marks = [[trace.fingerprint for trace in filter(None, (own.spectrum, *own.scans))] for own in sights]
    order = sorted(range(len(marks)), key=lambda at: sorted(marks[at]))
    source = Source(f"noise of {sorted(map(sorted, marks))}", "scan noise", False)
    deviates = work.draws.noise(source, (len(sights), work.sizes["wavelength"]))
    return [deviates[:, rank] for rank in np.argsort(order)]


def _fouling_error(work: Work, part: Part) -> Array:
    """Relative, (draw, 1). Whether the window fouls at all is one question for all flames of a kind."""
    error, ruling = np.zeros(1), part.ruling
    if ruling.shared_error:
        source = Source(f"{work.run.name}/fouling/{kind_of(part)}", "fouling or drift", True)
        error = ruling.shared_error * work.draws.normal(source)
    if ruling.own_error:
        error = error + ruling.own_error * work.draws.normal(_source(work, part, "fouling fit"))
    return error[:, None]


def _level_error(work: Work, piece: Piece) -> Array:
    """Relative, from the scans' levels and their flicker, (draw, wavelength or 1)."""
    part, draws, count, error = piece.part, work.draws, len(piece.part.scans), np.zeros((1, 1))
    levels = {
        "repeatability of the scans": part.repeatability / np.sqrt(count),
        "step between ranges": piece.step_error,
    }
    for group, size in levels.items():
        if size > 0:
            error = error + size * draws.normal(_source(work, part, group))[:, None]
    if part.flicker and part.flicker.rms:
        readings = sorted(scan.fingerprint for scan in part.scans)
        white = draws.noise(Source(f"flicker of {readings}", "flicker", False), part.grid.shape)
        error = error + part.flicker.colour(white) / np.sqrt(count)
    return error


def _rate_error(work: Work, part: Part, correction: FoulingCorrection, nets: Array) -> Array:
    """The drawn rate less the stated one: the fit follows the drawn scans, and has errors of its own."""
    draws = work.draws
    terms = (
        sum(nets[:, at] @ part.influence[:, at].T for at in range(len(part.scans))) - correction.stated_terms
    )
    change = terms @ part.basis + _fouling_error(work, part) / correction.mean_time
    if count := len(correction.colour_errors):
        change = change + draws.vector(_source(work, part, "fouling fit"), count) @ correction.colour_errors
    return np.asarray(change)


def _drawn_piece(work: Work, piece: Piece) -> tuple[Array, Array, Array | None]:
    """Its share of the clean signal, its total with no correction, and the rate of fouling."""
    part, correction = piece.part, piece.correction
    name = on_scale("scan_intensity", work.run.relative)
    nets = rows(work, name, part.places, band_nodes(work, part.index))
    nets = nets if part.known.all() else np.where(part.known, nets, 0)
    fouled = np.einsum("dsl,sl->d", nets, piece.fouled * piece.blend)
    starts = [scan.spec.start for scan in part.scans if part.timed and scan.spec.start]
    delays = [work.draws.value(start) - start.value for start in starts]
    if correction and any(delay.any() for delay in delays):
        # A scan that began later than stated looks as if it had been that much brighter.
        nets = nets * (1 + np.stack(np.broadcast_arrays(*delays), 1)[..., None] * correction.rate)
    clean = np.einsum("dsl,sl->dl", nets, piece.shares * piece.blend)
    if correction is None:
        return clean * np.exp(_fouling_error(work, part)), fouled, None
    change = _rate_error(work, part, correction, nets)
    return clean * np.exp(change * correction.time), fouled, correction.rate + change


def _joined(work: Work, index: int, pieces: Sequence[Piece]) -> tuple[Array, Array]:
    """The net intensity through a clean window over the band, and its white noise."""
    cleans, fouled, rates = zip(*(_drawn_piece(work, piece) for piece in pieces), strict=True)
    weights = [piece.blend if len(pieces) > 1 else np.ones(1) for piece in pieces]
    if corrected := [(rate, weight) for rate, weight in zip(rates, weights, strict=True) if rate is not None]:
        total, steps = (
            reduce(add, (weight for _, weight in corrected)),
            trapezoid_weights(pieces[0].part.grid),
        )
        rate = reduce(
            add, (rate * (weight / np.where(total > 0, total, np.nan)) for rate, weight in corrected)
        )
        work.put_at(
            index,
            fouling_rate=on_whole_grid(rate, band_nodes(work, index), work.sizes["wavelength"]),
            fouling_correction=reduce(add, cleans) @ steps / reduce(add, fouled) - 1,
        )
    net = reduce(
        add, (clean * (1 + _level_error(work, piece)) for clean, piece in zip(cleans, pieces, strict=True))
    )
    noise = np.linalg.norm([piece.blend * piece.noise for piece in pieces], axis=0)
    return net, np.where(sum(piece.blend for piece in pieces) > 0, noise, np.nan)


@step(
    reads=(
        *(*BAND, "slit_width", "scan_signal", "scan_noise", "scan_elapsed", "scan_part"),
        *(
            "scan_intensity",
            "scan_intensity_noise",
            "relative_scan_intensity",
            "relative_scan_intensity_noise",
        ),
        *("given_intensity", "given_noise", "relative_given_intensity", "relative_given_noise"),
    ),
    writes=(
        *("spectral_intensity", "relative_intensity", "flicker", "flicker_error"),
        *("fouling_rate", "fouling_rate_observed", "fouling_correction", "fouling_error"),
        *("scan_scatter", "scan_disagreement", "scan_repeatability", "scan_fall"),
        *("overlap_lower", "overlap_upper", "overlap_step", "overlap_noise"),
    ),
    choose=_choose,
)
def join_scans(work: Work, plans: dict[int, list[Piece]]) -> None:
    """Join each measurement's scans into one spectrum, corrected for the window's fouling and for the air."""
    run, draws, size = work.run, work.draws, work.sizes["wavelength"]
    spectral = [(index, sight) for index, sight in enumerate(run.sights) if sight.spectral]
    through_air = sum(sight.air is not None for _, sight in spectral)
    did = f"{len(spectral)} spectra, {through_air} of them corrected for an air path"
    work.record("spectrum", spectral, did, "no scans or spectra")
    if not spectral:
        return
    choppers = {
        own.path: background(work, own, draws) for own in run.instruments if own.keys.reference_temperature
    }
    white = _white_deviates(work, [sight for _, sight in spectral])
    for (index, sight), deviates in zip(spectral, white, strict=True):
        nodes, relative = band_nodes(work, index), run.is_relative(sight)
        if sight.keys.spectrum:
            gain = sight.keys.spectrum.gain
            net, noise = (
                values(work, on_scale(name, relative), index, nodes)
                for name in ("given_intensity", "given_noise")
            )
            net = net * (gain.value / draws.value(gain))[:, None]
        else:
            net, noise = _joined(work, index, plans[index])
        intensity = net + noise * deviates[:, nodes]
        if sight.air:
            intensity = intensity / air_transmittance(work, sight.air, slit_of(work, sight.setup))[nodes]
        for piece in plans.get(index, ()):
            if (chopper := choppers.get(run.instrument_of(piece.part.scans[0]).path)) is not None:
                intensity = intensity + chopper[:, nodes] * piece.blend
        name = on_scale("spectral_intensity", relative)
        work.put_at(index, spectral_intensity=np.full((1, size), np.nan))
        work.put_at(index, **{name: on_whole_grid(intensity, nodes, size)})


STAGE = Stage("correct_fouling", (join_scans,))
