"""Scans against wavelength, and the one grid that they all go on."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.physics.spectrometer.monochromator import DrumScale
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.model import Run
from flamrad.run.data.scans import Scan, Trace
from flamrad.scanning.ranges import Range
from flamrad.sightline.band import microns
from flamrad.sightline.continuum import MOST_COLOURS, has_few_colours
from flamrad.signals.sampling import resample, samples_per_node

MODEL_BAND = (1e-6, 20e-6)  # for predicted spectra, where no measurement or setting gives a band


def in_wavelength(scan: Scan, instrument: Instrument, scale: DrumScale | None) -> Scan:
    """The scan against rising wavelength, with the time of each sample."""
    drum = instrument.keys.drum
    elapsed = np.zeros_like(scan.x) if scan.elapsed is None else scan.elapsed
    if scan.axis == "wavelength" or scale is None:
        return replace(scan, elapsed=elapsed)
    if scan.elapsed is None and drum and drum.start and drum.rate:
        elapsed = (scan.x - drum.start.value) / drum.rate.value
    wavelength = scale.wavelength(instrument.drum_numbers(scan.axis, scan.x))
    order = np.argsort(wavelength)[: np.isfinite(wavelength).sum()]
    if order.size < 3:
        remedy = "Check the unit and origin of its axis, and [drum]."
        raise InputError(f"lies outside the calibration's wavelength scale. {remedy}", scan.path)
    return replace(
        scan, x=wavelength[order], y=scan.y[order], noise=scan.noise[order], elapsed=elapsed[order]
    )


def calibrated_nodes(ranges: Sequence[Array]) -> Array:
    """The wavelengths of the standards of each range, the finest where they overlap.

    A gap between two ranges gets nodes too, so that nothing is integrated across it unseen.
    """
    steps = [float(np.median(np.diff(np.log(own)))) for own in ranges]
    nodes, covered = np.zeros(0), list[Range]()
    for at in np.argsort(steps, kind="stable"):
        own = ranges[at]
        for lower, upper in covered:
            own = own[(own < lower * (1 - 1e-9)) | (own > upper * (1 + 1e-9))]
        nodes = np.union1d(nodes, own)
        covered.append((ranges[at][0], ranges[at][-1]))
    for lower, upper in pairwise(nodes if len(ranges) > 1 else ()):
        if not any(first <= lower and upper <= last for first, last in covered):
            count = min(round(np.log(upper / lower) / max(steps)), 200)
            nodes = np.append(nodes, np.geomspace(lower, upper, count + 1)[1:-1])
    return np.sort(nodes)


def common_grid(run: Run, calibrated: Array) -> Array:
    """The calibration's own wavelengths, then those of spectra that reach further, and the bands' limits."""
    spectra = [sight.spectrum.x for sight in run.sights if sight.spectrum]
    wanted = [sight for sight in run.sights if sight.spectral] or [s for s in run.sights if s.has_species]
    nodes = calibrated
    for more in sorted(spectra, key=len, reverse=True):
        nodes = np.union1d(nodes, more[(more < nodes[0]) | (more > nodes[-1])]) if nodes.size else more
    limits = np.unique([limit for sight in wanted for limit in sight.setup.limits or ()])
    if wanted and not nodes.size:
        ends = [limit for sight in wanted for limit in sight.setup.limits or MODEL_BAND]
        nodes = np.geomspace(min(ends), max(ends), 500)
    if wanted and all(sight.setup.limits for sight in wanted):
        nodes = nodes[(nodes > limits[0]) & (nodes < limits[-1])]
    if nodes.size > run.keys.spectral_points:
        nodes = nodes[np.linspace(0, nodes.size - 1, run.keys.spectral_points).round().astype(int)]
    for sight in filter(has_few_colours, wanted):  # a pyrometer's few wavelengths cannot be interpolated
        assert sight.spectrum is not None
        x, (lower, upper) = sight.spectrum.x, sight.setup.limits or (0, np.inf)
        nodes = np.append(nodes, x[(x >= lower) & (x <= upper)])
    return np.unique(np.round(np.append(nodes, limits), 17))


def check_on_grid(traces: Sequence[Trace], grid: Array) -> None:
    """One of a measurement's files, at the least, must reach the grid."""
    if traces and not any(np.any((grid >= trace.x[0]) & (grid <= trace.x[-1])) for trace in traces):
        raise InputError(
            f"covers {microns(*traces[0].x[[0, -1]])}, outside setup.band. Check its unit, or the band.",
            traces[0].path,
        )


def on_grid(trace: Trace, grid: Array) -> tuple[Array, Array]:
    """Values and noise. Interpolated nodes get more noise than a sample, so that integrals get theirs."""
    if trace.x.size <= MOST_COLOURS:  # a pyrometer's few wavelengths are points, and are never averaged
        inside = (grid >= trace.x[0] * (1 - 1e-9)) & (grid <= trace.x[-1] * (1 + 1e-9))
        return np.where(inside, np.interp(grid, trace.x, trace.y), np.nan), np.zeros(grid.size)
    noise = np.interp(grid, trace.x, trace.noise) / np.sqrt(samples_per_node(trace.x, grid))
    return resample(trace.x, trace.y, grid), noise
