"""Tie drum number to wavelength, by a polystyrene scan or by given points."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np

from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import covariance_root, straight_line
from flamrad.physics.spectrometer.monochromator import DrumScale, air_to_vacuum
from flamrad.physics.spectrometer.polystyrene import PatternError, PolystyreneFit, fit_polystyrene
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.scans import Scan
from flamrad.run.keys.fields import Source, as_wavelength
from flamrad.sightline.band import worst_mark
from flamrad.uncertainty.draws import NOMINAL, Draws

# A group of polystyrene's bands may be off by this share of its wavelength, or else of the slit.
BAND_ERROR, SLIT_SHARE = 0.003, 0.25
REFUSED_FROM = 1.7  # times that; so large a miss means a wrong prism or a wrong file
_fits: dict[bytes, PolystyreneFit] = {}  # an archive's runs share a few calibrations


@dataclass(frozen=True)
class ScaleFit:
    scale: DrumScale
    slit: float  # in drum numbers; NaN if unknown
    variables: dict[str, Any]
    summary: str


def _film_fit(instrument: Instrument) -> PolystyreneFit:
    assert instrument.keys.drum is not None
    film, source = instrument.films
    drum, source_drum = (instrument.drum_numbers(scan.axis, scan.x) for scan in instrument.films)
    order = np.argsort(source_drum)
    clear, clear_noise = (
        np.interp(drum, source_drum[order], values[order], left=np.nan, right=np.nan)
        for values in (source.y, source.noise)
    )
    usable = np.flatnonzero(
        (np.abs(clear) > np.maximum(8 * clear_noise, 2e-3 * np.nanmax(np.abs(source.y))))
        & np.isfinite(film.y)
    )
    usable = usable[np.argsort(drum[usable])]
    ratio = film.y[usable] / clear[usable]
    noise = np.hypot(film.noise[usable], ratio * clear_noise[usable]) / np.abs(clear[usable])
    disperser, data = instrument.keys.drum.disperser, np.array([drum[usable], ratio, noise])
    key = hashlib.sha256(repr(disperser).encode() + data.tobytes()).digest()
    if key not in _fits:
        if len(_fits) >= 64:
            del _fits[next(iter(_fits))]
        _fits[key] = fit_polystyrene(disperser, *data)
    return _fits[key]


def _from_film(instrument: Instrument) -> ScaleFit:
    try:
        fit = _film_fit(instrument)
        centres = fit.group_wavelength
        slit = np.abs(fit.scale.dispersion(centres)) * fit.slit
        allowed = np.maximum(BAND_ERROR * centres, SLIT_SHARE * slit)
        excess, worst = worst_mark(centres, fit.group_residual, allowed)
        if excess > REFUSED_FROM:
            raise PatternError(worst)
    except PatternError as fault:
        raise InputError(
            f"the polystyrene scan {instrument.films[0].label} does not fit: {fault}. Check that "
            "with_film and "
            "without_film are the right files and not swapped, and the prism or grating in [drum]; or "
            "give points.",
            instrument.path,
            "wavelength",
        ) from None
    variables = {
        "standard_wavelength": fit.scale.wavelength(fit.drum),
        "standard_transmittance": fit.observed,
        "standard_fit": fit.fitted,
        "mark_wavelength": centres,
        "mark_residual": fit.group_residual,
        "mark_allowed": allowed,
        "standard_explained": [fit.explained],
        "scale_covariance_root": covariance_root(fit.covariance),
    }
    explained = f"the pattern accounts for {fit.explained:.0%} of the scan's structure"
    return ScaleFit(fit.scale, fit.slit, variables, f"polystyrene: {explained}; at worst {worst}")


def _points(instrument: Instrument, draws: Draws) -> tuple[Array, Array]:
    """Drum numbers and vacuum wavelengths, (draw, point)."""
    standard = instrument.keys.wavelength
    assert standard is not None
    pairs = [(draws.value(drum), as_wavelength(mark, draws.value(mark))) for drum, mark in standard.points]
    drum, wavelength = (np.stack(np.broadcast_arrays(*column), -1) for column in zip(*pairs, strict=True))
    in_air = [standard.medium == "air" and mark.kind.unit == "m" for _, mark in standard.points]
    return drum, np.where(in_air, air_to_vacuum(wavelength), wavelength)


def _from_points(instrument: Instrument) -> ScaleFit:
    keys = instrument.keys.drum
    assert keys is not None
    (drum,), (wavelength,) = _points(instrument, NOMINAL)
    lower, upper = keys.disperser.limits
    angle = keys.disperser.angle(np.where((wavelength > lower) & (wavelength < upper), wavelength, np.nan))
    if np.isnan(angle).any():
        reach = f"{lower * 1e6:.3g}–{upper * 1e6:.3g} µm"
        raise InputError(
            f"a point is beyond this prism or grating ({reach}). Check its unit.",
            instrument.path,
            "wavelength.points",
        )
    scale = DrumScale(keys.disperser, *map(float, straight_line(drum, angle)))
    residuals = np.nan_to_num(scale.wavelength(drum) - wavelength, nan=upper)
    excess, worst = worst_mark(wavelength, residuals, 0.005 * wavelength)
    if excess > 10:
        remedy = "Check each pair, and the prism or grating in [drum]."
        raise InputError(
            f"the points do not fit one scale: {worst}. {remedy}", instrument.path, "wavelength.points"
        )
    design = np.column_stack([np.ones_like(drum), drum])
    variance = np.sum((angle - design @ [scale.offset, scale.slope]) ** 2) / max(drum.size - 2, 1)
    variables = {
        "mark_wavelength": wavelength,
        "mark_residual": residuals,
        "mark_allowed": 0.005 * wavelength,
        "scale_covariance_root": covariance_root(variance * np.linalg.inv(design.T @ design)),
    }
    slit = keys.slit.value if keys.slit else np.nan
    return ScaleFit(scale, slit, variables, f"{drum.size} points: at worst {worst}")


def fit_scale(instrument: Instrument) -> ScaleFit:
    return _from_film(instrument) if instrument.films else _from_points(instrument)


def scale_error(instrument: Instrument, fit: ScaleFit, draws: Draws) -> Array:
    """The scale's error in drum numbers, as its offset and its slope in drum number, (draw, 2)."""
    # The draws are keyed by the fit's data, since its result's last digits depend on the processor.
    assert instrument.keys.wavelength is not None
    points = [value.written for point in instrument.keys.wavelength.points for value in point]
    source = Source(
        f"scale {[film.fingerprint for film in instrument.films] or points}", "wavelength fit", True
    )
    scale, error = fit.scale, draws.vector(source, 2) @ fit.variables["scale_covariance_root"].T
    if not instrument.films:
        point_drum, wavelength = _points(instrument, draws)
        line = straight_line(*np.broadcast_arrays(point_drum, scale.disperser.angle(wavelength)))
        error = error + (np.stack(line, -1) - [scale.offset, scale.slope])
    return np.asarray(error / scale.slope)


def drive_error(scan: Scan, instrument: Instrument, draws: Draws) -> Array:
    """The error of a scan's drum numbers from the drive and the chart's speed, in the same form."""
    keys = instrument.keys.drum
    if scan.axis != "time" or not (keys and keys.start and keys.rate):
        return np.zeros((1, 2))
    paper = scan.spec.chart_speed
    stretch, shift = paper.value / draws.value(paper) if paper else np.ones(1), np.zeros(1)
    # A film scanned with the same drive absorbs the drive's errors into the scale.
    if not (instrument.films and instrument.films[0].axis == "time"):
        stretch = stretch * draws.value(keys.rate) / keys.rate.value
        shift = draws.value(keys.start) - keys.start.value
    return np.stack(np.broadcast_arrays(shift - (stretch - 1) * keys.start.value, stretch - 1), -1)
