"""The calibration, and the scans on their way to a spectrum."""

import numpy as np
import xarray as xr

from flamrad.checks.file_defects import band_results, spoilt_measurements
from flamrad.checks.outcomes import (
    Outcome,
    Outcomes,
    check,
    failed,
    judged,
    not_possible,
    passed,
    remark,
    weighed,
)
from flamrad.checks.standard_sources import standards_outcomes
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.dataset.variables.scans import on_scale
from flamrad.numerics.arrays import trapezoid_weights
from flamrad.run.data.model import LineOfSight, Run
from flamrad.sightline.band import band_nodes, band_of, microns, reach, scanned_sights, slit_of, worst_mark
from flamrad.sightline.surroundings import air_transmittance
from flamrad.signals.artefacts import bridging_error

LEAST_EXPLAINED = 0.9  # of the polystyrene scan's structure
MOST_UNCOVERED = 0.01  # of the band's wavelengths
HEAVY = 0.25  # of the intensity; a larger correction for fouling is a warning
UNSTEADY = 0.03  # disagreement left between the scans, as a share of the signal
SIGNIFICANT = 3.0  # times what noise gives, or what the run's other flames show
BEST_REPEATABILITY = 0.01  # of a scan's level; a few pairs that agree better do so by chance
WORST_REPEATABILITY = 0.06  # no flame's scans differ by more than this share for no cause
NARROWED = 1.0011  # a band's limit may differ by this ratio from the one asked for, by rounding
WORST_STEP = 0.03  # between two ranges, where they overlap
MOST_FOULING_ERROR = 0.03  # of the intensity
FAR, SLIGHT = 3, 0.05  # a correction over FAR times the fall that was seen is in doubt, unless it is SLIGHT
CUT_SHORT = 0.2  # of the wanted wavelengths: what a timed scan may lack that its repeat has


@check("calibrate_wavelength")
def wavelength_scale(ds: xr.Dataset) -> Outcomes:
    """The wavelength scale fits its standard."""
    if "mark_allowed" not in ds:
        return
    excess, doubt = worst_mark(
        *(values(ds, f"mark_{name}") for name in ("wavelength", "residual", "allowed"))
    )
    explained = values(ds, "standard_explained").min() if "standard_explained" in ds else np.nan
    if excess <= 1:
        doubt = f"the pattern accounts for {explained:.0%} of the scan's structure"
    fails = excess > 1 or explained < LEAST_EXPLAINED
    yield judged("", fails, Flag.WAVELENGTH_DOUBTFUL, f"In the wavelength fit, {doubt}.")


@check("calibrate_response")
def blackbodies_agree(ds: xr.Dataset, run: Run) -> Outcomes:
    """The blackbodies or lamps agree with each other."""
    return standards_outcomes(ds, run)


@check("calibrate_response")
def absolute_scale(ds: xr.Dataset, run: Run) -> Outcomes:
    """The calibration gives absolute intensities."""
    for table in [table for own in run.instruments for table in own.tables if table.relative][:1]:
        yield not_possible("", "State the unit of radiance in the lamp's table.")
        yield remark(
            "",
            Flag.RELATIVE_ONLY,
            f"{table.label} gives no unit of radiance, so the spectra are in relative_intensity.",
        )


@check("correct_fouling")
def strong_response(ds: xr.Dataset, run: Run) -> Outcomes:
    """The response is strong enough over the whole band."""
    spoilt = spoilt_measurements(ds, run)
    for index, sight, which in scanned_sights(run):
        yield passed(sight.name)
        if index in spoilt:
            continue
        response = values(ds, on_scale("response", run.relative))[None]
        if "scan_response_ratio" in ds:
            response = values(ds, "scan_response_ratio", which)
        asked, (lower, upper), band = sight.setup.limits, band_of(ds, index), band_results(ds, run, index)
        texts, lost = [], 0.0
        if asked and (lower > asked[0] * NARROWED or upper < asked[1] / NARROWED):
            texts.append(f"The band is narrowed from {microns(*asked)} to {microns(lower, upper)}.")
            lost += band.intensity.max() * (np.ptp(asked) - (upper - lower))
        if (weak := np.asarray(np.isnan(response[:, band.nodes]).all(0))).any():
            texts.append(f"{weak.sum()} wavelengths within {microns(*band.grid[weak][[0, -1]])} are masked.")
            lost += bridging_error(band.grid, band.intensity, weak) @ trapezoid_weights(band.grid)
        if texts:
            yield weighed(sight.name, lost, band.u_total, Flag.WEAK_RESPONSE, " ".join(texts))


def _coverage(
    sight: LineOfSight, label: str, found: tuple[float, ...], wanted: tuple[float, float]
) -> Outcomes:
    lower, upper, share = found
    covers = f"covers only {microns(lower, upper)}" if np.isfinite(lower) else "has no readings"
    yield judged(
        sight.name, share > MOST_UNCOVERED, Flag.TRUNCATED, f"{label} {covers} of {microns(*wanted)}."
    )


@check("correct_fouling")
def band_covered(ds: xr.Dataset, run: Run) -> Outcomes:
    """The scans cover the band."""
    spoilt = spoilt_measurements(ds, run)
    for index, sight, which in scanned_sights(run):
        if index in spoilt:
            continue
        wanted = number(ds, "wanted_lower", index), number(ds, "wanted_upper", index)
        reaches = np.transpose(
            [values(ds, f"scan_{name}", which) for name in ("lower", "upper", "shortfall")]
        )
        parts, lacking = values(ds, "scan_part", which), number(ds, "band_shortfall", index) > MOST_UNCOVERED
        yield passed(sight.name)
        for scan, found, part in zip(sight.scans, reaches, parts, strict=True):
            if lacking or found[2] - reaches[parts == part, 2].min() > CUT_SHORT:
                yield from _coverage(sight, scan.label, tuple(found), wanted)
    grid = values(ds, "wavelength")
    for index, sight in enumerate(run.sights):
        if sight.spectrum and index not in spoilt:
            given = values(ds, on_scale("given_intensity", sight.spectrum.relative), index)
            found = reach(grid, given, grid[band_nodes(ds, index)])
            yield from _coverage(sight, sight.spectrum.label, found, band_of(ds, index))


def _has_repeats(ds: xr.Dataset, which: slice) -> bool:
    return bool(np.bincount(values(ds, "scan_part", which)).max() > 1)


def _why_not_corrected(ds: xr.Dataset, index: int, which: slice) -> str:
    fall = number(ds, "scan_fall", index)
    if which.stop - which.start == 1:
        return "There is only one scan."
    if not _has_repeats(ds, which):
        return "There is only one scan of each range."
    if np.isfinite(fall):
        return (
            "The scans show no fall that noise or the flame's own changes do not explain, so they are "
            "averaged."
        )
    return "The scans have no start times that differ, or no rate of fouling fits them, so they are averaged."


def _falls_beyond_chance(ds: xr.Dataset, run: Run, index: int) -> bool:
    """Whether the flames of this material fall together by more than repeatability and flicker give."""
    kin = np.array([sight.keys.material == run.sights[index].keys.material for sight in run.sights])
    falls = values(ds, "scan_fall", kin)
    repeatability = np.fmax(number(ds, "scan_repeatability", index), BEST_REPEATABILITY)
    of_one_fall = np.sqrt(2) * np.hypot(repeatability, np.nan_to_num(number(ds, "flicker_error", index)))
    return bool(np.nanmean(falls) > SIGNIFICANT * of_one_fall / np.sqrt(np.isfinite(falls).sum()))


def _fouling_doubt(ds: xr.Dataset, run: Run, index: int, which: slice) -> Outcome:
    """Set what is at stake, if the fall's cause was misjudged, against the ± of the total."""
    fall, correction, error = (
        number(ds, name, index) for name in ("scan_fall", "fouling_correction", "fouling_error")
    )
    sight, change = run.sights[index], f"The signal {'falls' if fall > 0 else 'rises'} by {abs(fall):.1%}"
    if correction > max(SLIGHT, FAR * fall):
        at_stake = correction / (1 + correction)
        text = (
            f"{change} from scan to scan. Taken back to the clean window, that is a correction of "
            f"{correction:.0%} ± {error:.0%}, which is wrong if it was the flame that dimmed."
        )
    elif np.isnan(correction) and error > MOST_FOULING_ERROR:
        starts = [scan.spec.start.value for scan in sight.scans if scan.spec.start]
        since_clean = np.mean(starts) + np.nanmean(values(ds, "scan_elapsed", which))
        at_stake = max(fall, 0) * since_clean / np.ptp(starts) * _falls_beyond_chance(ds, run, index)
        text = (
            f"{change} from scan to scan. The scans cannot tell fouling from changes in the flame, so no "
            f"correction is made. That leaves the intensity uncertain by {error:.0%}."
        )
    else:
        return passed(sight.name)
    band = band_results(ds, run, index)
    return weighed(sight.name, at_stake * band.total, band.u_total, Flag.FOULING_UNCERTAIN, text)


@check("correct_fouling")
def window_fouling(ds: xr.Dataset, run: Run) -> Outcomes:
    """The window fouled little, and by a known amount."""
    for index, sight, which in scanned_sights(run):
        correction = number(ds, "fouling_correction", index)
        if np.isnan(number(ds, "scan_fall", index)):
            yield not_possible(sight.name, "Take two scans of each flame, and give their start times.")
        else:
            yield _fouling_doubt(ds, run, index, which)
        if np.isnan(correction):
            yield remark(sight.name, Flag.FOULING_NOT_CORRECTED, _why_not_corrected(ds, index, which))
        elif correction > HEAVY:
            yield failed(
                sight.name, Flag.HEAVY_FOULING, f"The correction raises the intensity by {correction:.0%}."
            )


@check("correct_fouling")
def scans_agree(ds: xr.Dataset, run: Run) -> Outcomes:
    """The scans of each flame agree."""
    for index, sight, which in scanned_sights(run):
        if not _has_repeats(ds, which):
            yield not_possible(sight.name, "Scan each flame twice.")
            continue
        share, birge, flicker, error = (
            number(ds, name, index)
            for name in ("scan_disagreement", "scan_scatter", "flicker", "flicker_error")
        )
        # Flicker that averages out of the total is counted in the uncertainty, and needs no repeat.
        flickers = share < flicker and error < UNSTEADY
        text = f"They differ from their mean by {share:.0%}, which neither flicker nor fouling explains."
        if share < flicker:
            text = f"They differ from their mean by {share:.0%}, in slow swings that do not average out."
        others = (
            np.delete(values(ds, "scan_disagreement"), index) if "scan_disagreement" in ds else np.zeros(0)
        )
        usual = np.median(others[np.isfinite(others)]) if np.isfinite(others).any() else 0.0
        if not (share > UNSTEADY and birge > SIGNIFICANT) or flickers:
            yield passed(sight.name)
        elif share < min(SIGNIFICANT * usual, WORST_REPEATABILITY):
            text = f"The scans differ from their mean by {share:.0%}, much as those of the other flames do."
            yield remark(sight.name, Flag.WITHIN_UNCERTAINTY, text)
        else:
            yield failed(sight.name, Flag.UNSTEADY, text)


@check("correct_fouling")
def ranges_agree(ds: xr.Dataset, run: Run) -> Outcomes:
    """Scans of different ranges agree where they overlap."""
    for _, sight, which in scanned_sights(run):
        parts = values(ds, "scan_part", which)
        firsts = [int(np.argmax(parts == part)) for part in range(1, parts.max() + 1)]
        found = [
            [
                number(ds, f"overlap_{name}", which.start + first)
                for name in ("lower", "upper", "step", "noise")
            ]
            for first in firsts
        ]
        for first, (lower, upper, step, noise) in zip(firsts, found, strict=True):
            if abs(step) > max(WORST_STEP, SIGNIFICANT * noise):
                text = (
                    f"Over {microns(lower, upper)}, {sight.scans[first].label} is {abs(step):.0%} "
                    f"{'brighter' if step > 0 else 'dimmer'} than the scan that it overlaps."
                )
                yield failed(sight.name, Flag.OVERLAP_MISMATCH, text)
            elif noise < WORST_STEP:
                yield passed(sight.name)
            else:
                yield not_possible(sight.name, "Let the ranges overlap where the flame is bright.")


@check("correct_fouling")
def clear_air(ds: xr.Dataset, run: Run) -> Outcomes:
    """The air's transmittance is known, and high enough, over the band."""
    for index, sight in enumerate(run.sights):
        if not (sight.air and sight.spectral):
            continue
        yield passed(sight.name)
        nodes = band_nodes(ds, index)
        grid, air = (
            values(ds, "wavelength", nodes),
            air_transmittance(ds, sight.air, slit_of(ds, sight.setup)),
        )
        if sight.air.x[0] > grid[0] * 1.001 or sight.air.x[-1] < grid[-1] / 1.001:
            covered = microns(*sight.air.x[[0, -1]])
            text = f"{sight.air.label} covers only {covered}; elsewhere the air is taken as clear."
            yield failed(sight.name, Flag.DATA_GAPS, text)
        if (opaque := grid[np.isnan(air[nodes])]).size:
            where = f"{opaque.size} wavelengths within {microns(*opaque[[0, -1]])}"
            yield failed(
                sight.name, Flag.WEAK_RESPONSE, f"The air absorbs too much at {where}, which are masked."
            )
