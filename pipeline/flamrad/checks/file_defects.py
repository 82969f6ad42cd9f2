"""Carry each defect of a file through to the spectra that rest on it, and set it against their ±."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, failed, passed, weighed
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.dataset.variables.scans import on_scale
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.run.data.defects import UNBOUNDED, Defect
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.model import Run
from flamrad.run.data.scans import Trace
from flamrad.sightline.band import band_nodes, scanned_sights
from flamrad.signals.sampling import bridge

EDGE = 4  # wavelengths beyond a band's limit, within which lost readings are what has set that limit
ROUNDING = 1e-5  # the relative ± of a result that has no other, as when no draws were made
NEGLIGIBLE = 0.01  # of a ±


@dataclass(frozen=True)
class BandResults:
    """One measurement's spectrum over its band, with its gaps bridged."""

    nodes: slice
    grid: Array
    intensity: Array
    uncertainty: Array
    total: float
    u_total: float
    as_asked: bool  # whether its limits are those that the run file states


def band_results(ds: xr.Dataset, run: Run, index: int) -> BandResults:
    sight, nodes = run.sights[index], band_nodes(ds, index)
    relative = sight.spectrum.relative if sight.spectrum else run.relative
    name = on_scale("spectral_intensity", relative)
    grid = values(ds, "wavelength", nodes)
    intensity, uncertainty = (
        np.nan_to_num(np.abs(bridge(grid, values(ds, own, index, nodes)))) if own in ds else 0 * grid
        for own in (name, f"u_{name}")
    )
    uncertainty = np.maximum(uncertainty, ROUNDING * intensity)
    weights, asked = trapezoid_weights(grid), sight.setup.limits or (0, 0)
    # A shape has no total, and its own ± stands in. Any other total that is missing has no ± to hide a fault.
    of_shape = uncertainty @ weights if relative else 0.0
    u_total = np.nan_to_num(number(ds, "u_total_intensity", index), nan=of_shape)
    u_total = max(u_total, ROUNDING * intensity @ weights)
    as_asked = grid.size > 1 and np.allclose(grid[[0, -1]], asked, rtol=0, atol=np.gradient(grid)[[0, -1]])
    return BandResults(nodes, grid, intensity, uncertainty, intensity @ weights, u_total, as_asked)


@dataclass(frozen=True)
class _Use:
    """How a file enters one measurement's spectrum."""

    index: int
    instrument: Instrument | None = None  # that gives its axis wavelengths
    scan: int | None = None  # its place along `scan`, if it is one of the flame's own scans
    share: float = 1.0  # of the spectrum, among its repeats


def _wavelengths(ds: xr.Dataset, trace: Trace, x: Array, instrument: Instrument | None) -> Array:
    """Of places on the trace's axis. Beyond the dataset's grid they are only known to be beyond it."""
    if trace.axis == "wavelength" or instrument is None:
        return x
    grid, drum = values(ds, "wavelength"), values(ds, "drum_number")
    order = np.argsort(drum)[: np.isfinite(drum).sum()]
    return np.asarray(np.interp(instrument.drum_numbers(trace.axis, x), drum[order], grid[order], -1, -1))


def _per_reading(
    ds: xr.Dataset, run: Run, trace: Trace, use: _Use, band: BandResults, x: Array, at: Array
) -> Array:
    """The intensity that a unit of the file's signal stands for, at x, whose wavelengths are `at`."""
    if trace is run.sights[use.index].spectrum:
        return np.ones(x.size)
    if use.scan is None:  # a standard, or the air: its relative error is the spectrum's
        own = np.abs(np.interp(x, trace.x, bridge(trace.x, trace.y)))
        return np.asarray(np.interp(at, band.grid, band.intensity) / np.where(own > 0, own, np.inf))
    response = values(ds, on_scale("response", run.relative), band.nodes)
    if "scan_response_ratio" in ds:
        response = response * values(ds, "scan_response_ratio", use.scan, band.nodes)
    return np.asarray(np.interp(at, band.grid, np.nan_to_num(use.share / np.abs(response))))


def _loses_light(defect: Defect, inside: Array, band: BandResults) -> bool:
    """Whether readings that could stand for any signal lie in the band, or have cut it short."""
    if not inside.size:
        return bool(np.isinf(defect.error).any() and not band.as_asked)
    edge = 0 if band.as_asked else EDGE * max(inside.size // band.grid.size, 1)
    return bool(np.isinf(defect.error[max(inside[0] - edge, 0) : inside[-1] + edge + 1]).any())


def _effect(ds: xr.Dataset, run: Run, trace: Trace, defect: Defect, use: _Use) -> float:
    """The most that it can move the total or the spectrum, in units of that result's ±."""
    band = band_results(ds, run, use.index)
    wavelength = _wavelengths(ds, trace, defect.x, use.instrument)
    inside = np.flatnonzero(
        (wavelength >= band.grid[0] * (1 - 1e-9)) & (wavelength <= band.grid[-1] * (1 + 1e-9))
    )
    if _loses_light(defect, inside, band):
        return UNBOUNDED
    at = wavelength[inside]
    change = defect.error[inside] * _per_reading(ds, run, trace, use, band, defect.x[inside], at)
    with np.errstate(divide="ignore", invalid="ignore"):
        of_total = change @ trapezoid_weights(at) / band.u_total
        of_spectrum = change / np.interp(at, band.grid, band.uncertainty)
    return float(np.fmax.reduce([0.0, of_total, *(() if defect.in_total_only else of_spectrum)]))


def _uses(ds: xr.Dataset, run: Run) -> Iterator[tuple[str, Trace, list[_Use]]]:
    """Each file, under the measurement that it belongs to. A calibration's files belong to none."""
    for instrument in run.instruments:
        served = [
            _Use(index, instrument)
            for index, sight, _ in scanned_sights(run)
            if any(run.instrument_of(scan) is instrument for scan in sight.scans)
        ]
        for trace in instrument.traces:
            # What a film's scans do to the wavelengths shows in their own fit.
            yield "", trace, [] if any(trace is film for film in instrument.films) else served
    for index, sight, which in scanned_sights(run):
        parts = values(ds, "scan_part", which)
        for place, scan, part in zip(range(which.start, which.stop), sight.scans, parts, strict=True):
            yield sight.name, scan, [_Use(index, run.instrument_of(scan), place, 1 / np.sum(parts == part))]
    for index, sight in enumerate(run.sights):
        for trace in filter(None, (sight.spectrum, sight.air if sight.spectral else None)):
            yield sight.name, trace, [_Use(index)]


def spoilt_measurements(ds: xr.Dataset, run: Run) -> set[int]:
    """Those that have lost part of their band to clipping, which needs no second warning."""
    return {
        use.index
        for _, trace, uses in _uses(ds, run)
        for defect in trace.defects
        for use in uses
        if defect.flag == Flag.CLIPPED and _effect(ds, run, trace, defect, use) > 1
    }


def defect_outcomes(ds: xr.Dataset, run: Run) -> Outcomes:
    for subject, trace, uses in _uses(ds, run):
        yield passed(subject)
        for defect in trace.defects:
            effect = max((_effect(ds, run, trace, defect, use) for use in uses), default=0.0)
            outside = " No result rests on that part of the file." * bool(uses and effect < NEGLIGIBLE)
            yield weighed(subject, effect, 1.0, defect.flag, defect.text + outside)
    for sight in run.sights:
        for defect in sight.air.defects if sight.air and not sight.spectral else ():
            yield failed(sight.name, defect.flag, defect.text)
