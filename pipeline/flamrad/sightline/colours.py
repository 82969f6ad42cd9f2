"""The temperature that a continuum's shape gives, and how far it can be trusted."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable, number
from flamrad.numerics.arrays import Array, Real
from flamrad.physics.radiation import gas_windows, pyrometry
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.planck import planck
from flamrad.run.keys.fields import Source
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.continuum import Continuum, Obstacle, has_few_colours
from flamrad.sightline.segments import far_wall
from flamrad.sightline.typical_gas import typical_emittance
from flamrad.uncertainty.draws import NOMINAL, Draws

SHAPE = Source("continuum shape", "shape of the continuum", True)
TYPICAL_TILT = 0.005  # rms error of a calibration from one wavelength to another
LEAST_SENSITIVITY = 0.25  # with less, 1 % in the ratio of two colours is over 2 % in temperature
FAINTEST = 5e-5  # the gray emittance of a flame that is all but clean
BRIGHTEST = 1.15  # the most that a sound calibration makes of a blackbody's
_SURELY = 2.0  # standard uncertainties
_GAS_LEFT = 0.15  # of the gas's wings, once they have been taken out
_UNKNOWN_DEPTH = 0.5  # optical thickness that a cloud may have, where it has to be taken as thin
_CLEAR_OF_GAS = 0.89e-6  # m; below this no gas radiates
_LEAST_NOISE = 0.01  # of the intensity, so that no bin rules the fit


@dataclass(frozen=True)
class ShapeSensitivity:
    """How a change in ln I by bin moves the fitted ln T."""

    steepness: Array  # about its mean
    weights: Array

    @classmethod
    def at(cls, wavelength: Array, temperature: float, wall: Real, weights: Array) -> "ShapeSensitivity":
        steepness = np.ravel(pyrometry.steepness(wavelength, temperature, wall))
        return cls(steepness - np.average(steepness, weights=weights), weights / weights.sum())

    @property
    def length(self) -> float:
        """A tilt of the spectrum, as an rms, over the change in ln T that it mimics."""
        return float(np.sqrt(self.weights @ self.steepness**2))

    @property
    def by_bin(self) -> Array:
        return np.asarray(self.weights * self.steepness / self.length**2)

    def shift(self, change: Array) -> float:
        return float(self.by_bin @ np.ravel(change))

    def left_over(self, change: Array) -> Array:
        """The part of a change that neither the temperature nor the amount takes up."""
        change = np.ravel(change)
        return np.asarray(change - self.weights @ change - self.shift(change) * self.steepness)

    def mean_square(self, residuals: Array) -> float:
        """Allowing for the two parameters that were fitted."""
        count = self.weights.size
        return float(self.weights @ np.ravel(residuals) ** 2) * count / (count - 2) if count > 2 else 0.0


def _gas_shift(ds: Readable, light: Continuum, sensitivity: ShapeSensitivity, temperature: float) -> float:
    """What the gas's wings may still do to ln T. If they were not taken out, a typical gas's are tried."""
    intensity, wavelength = light.intensity(ds)[0], light.wavelength
    if light.gas is not None:
        with_gas = replace(light, gas=None).intensity(ds)[0]
        return _GAS_LEFT * sensitivity.shift(np.nan_to_num(np.log(with_gas / intensity)))
    if not light.absolute or wavelength[-1] < _CLEAR_OF_GAS:
        return 0.0
    gas = typical_emittance(wavelength, min(temperature, 2500), number(ds, "path_length", light.index))
    seen = np.minimum(intensity / planck(wavelength, temperature), 1)
    return sensitivity.shift(np.log1p(-np.minimum(gas * (1 - seen) / seen, 0.5)))


@dataclass(frozen=True)
class LayerFit:
    """One uniform layer, fitted to a continuum's stated values. With no law, it is a gray body."""

    light: Continuum
    law: Law | None
    errors: Array  # of each bin's intensity, by which it is weighted
    weights: Array  # the same, as weights of a relative change
    temperature: Array  # (1,)
    amount: Array | None = None  # (1,): optical thickness over the law; None if the shape alone is fitted
    misfit: float = 0.0  # rms, beyond the noise
    gas_shift: float = 0.0  # in ln T
    doubt: float = 0.0  # standard uncertainty of ln T, from all that the draws of the inputs leave out

    def sensitivity(self, ds: Readable) -> ShapeSensitivity:
        return ShapeSensitivity.at(
            self.light.wavelength,
            self.temperature.item(),
            self.light.wall(ds, self.light.wavelength),
            self.weights,
        )

    def _thin_law(self, wavelength: Array, draws: Draws) -> Real:
        """The emittance's shape where there is no amount: the law's own if thin, and flat if black."""
        if self.law is None or (self.light.absolute and np.ptp(self.law.absorption(wavelength)) > 0):
            return 1.0
        return self.law.absorption(wavelength, draws)  # a gray law may be drawn as one that is not

    def solve(self, ds: Readable, intensity: Array, draws: Draws = NOMINAL) -> tuple[Array, Array]:
        """The same fit to a like intensity. It gives the temperature, and the amount or else a scale."""
        wavelength = self.light.wavelength
        wall = self.light.wall(ds, wavelength)
        if self.law is None or self.amount is None:
            thin = self._thin_law(wavelength, draws)
            return pyrometry.fit_gray(
                wavelength, intensity / thin, wall, self.errors / thin, self.temperature
            )
        law, start = self.law.absorption(wavelength, draws), (self.temperature, self.amount)
        return pyrometry.fit_layer(wavelength, intensity, law, wall, self.errors, start)

    def drawn(self, ds: Readable, intensity: Array, draws: Draws) -> tuple[Array, Array]:
        """The temperature and amount of each draw's intensity, which is tilted by as much as the doubt."""
        if self.doubt > 1e-9:
            wavelength, stated = self.light.wavelength, self.temperature[:, None]
            moved = stated * np.exp(self.doubt * draws.normal(SHAPE))[:, None]
            wall = self.light.wall(ds, wavelength)
            tilt = np.log(
                pyrometry.above_wall(wavelength, moved, wall) / pyrometry.above_wall(wavelength, stated, wall)
            )
            intensity = intensity * np.exp(tilt - np.average(tilt, -1, self.weights, keepdims=True))
        return self.solve(ds, intensity, draws)

    def curve(self, ds: Readable, wavelength: Array) -> Array:
        """The fitted intensity above the wall's, (1, wavelength)."""
        wall = self.light.wall(ds, wavelength)
        if self.law and self.amount is not None:
            emittance = cloud_emittance(self.amount * self.law.absorption(wavelength))
        else:
            emittance = self.solve(ds, self.light.intensity(ds))[1] * self._thin_law(wavelength, NOMINAL)
        return np.asarray(emittance * pyrometry.above_wall(wavelength, self.temperature[:, None], wall))


def tilt_of(light: Continuum) -> float:
    return TYPICAL_TILT if light.sight.setup.unstated == "typical" else 0.0


def _judged(ds: Readable, fit: LayerFit, noise: Array) -> LayerFit | Obstacle:
    """Add the misfit and the doubt. A misfit could as well have been a tilt, so it counts as one."""
    light, temperature = fit.light, fit.temperature.item()
    if not temperature < pyrometry.HOTTEST:
        return Obstacle.NOT_THERMAL
    wavelength, sensitivity = light.wavelength, fit.sensitivity(ds)
    if has_few_colours(light.sight) and sensitivity.length < LEAST_SENSITIVITY:
        return Obstacle.TOO_CLOSE
    wall_share = np.max(planck(wavelength, far_wall(ds, light.index)) / planck(wavelength, temperature))
    if wall_share > (0.8 if light.absolute else 0.002):
        return Obstacle.HOT_WALL
    noise = noise / light.intensity(ds)[0]
    residuals = 1 - fit.curve(ds, wavelength) / light.intensity(ds)
    misfit = np.sqrt(max(sensitivity.mean_square(residuals) - sensitivity.weights @ noise**2, 0))
    gas_shift = _gas_shift(ds, light, sensitivity, temperature)
    parts = [misfit / sensitivity.length, tilt_of(light) / sensitivity.length, gas_shift]
    if has_few_colours(light.sight):  # the draws know no noise of theirs
        parts.append(float(np.linalg.norm(sensitivity.by_bin * noise)))
    if fit.law and light.sight.setup.unstated == "typical":
        parts.append(fit.law.exponent_doubt(wavelength) * sensitivity.shift(np.log(wavelength)))
    if fit.law and not light.absolute:
        law = fit.law.absorption(wavelength)
        parts.append(sensitivity.shift(np.log(cloud_emittance(_UNKNOWN_DEPTH * law / law.mean()) / law)))
    return replace(fit, misfit=float(misfit), gas_shift=gas_shift, doubt=float(np.linalg.norm(parts)))


def _gray_start(ds: Readable, light: Continuum, law: Law | None, errors: Array) -> LayerFit:
    """The gray fit, or for a shape alone the thin cloud's."""
    wavelength, intensity = light.wavelength, light.intensity(ds)
    thin = law.absorption(wavelength) if law and not light.absolute else 1.0
    temperature, _ = pyrometry.fit_gray(
        wavelength, intensity / thin, light.wall(ds, wavelength), errors / thin
    )
    return LayerFit(light, law, errors, (intensity[0] / errors) ** 2, temperature)


def _window_peaks(light: Continuum, signal: Array) -> Array:
    """For each bin, the brightest in its window. A pyrometer's few colours each stand alone."""
    if has_few_colours(light.sight):
        return signal
    window = np.searchsorted(gas_windows.WIDE_WINDOWS[:, 0], light.wavelength)
    return np.asarray(np.where(window[:, None] == window, signal, 0).max(1))


def fit_colour(ds: Readable, light: Continuum) -> LayerFit | Obstacle:
    """The gray body with the continuum's shape. Within a window the values count alike, but for their noise.

    That is the custom, and it is proof against an error of the dark. Weighting relative errors alike is proof
    against one of the calibration. The truth may lie anywhere between, which adds to the doubt.
    """
    signal, noise = light.signal_and_noise(ds)
    by_value, by_share = (
        _gray_start(ds, light, None, np.hypot(noise, _LEAST_NOISE * level))
        for level in (_window_peaks(light, signal), signal)
    )
    if isinstance(fit := _judged(ds, by_value, noise), Obstacle):
        return fit
    apart = np.nan_to_num(np.log(by_share.temperature / fit.temperature)).item()
    return replace(fit, doubt=float(np.hypot(fit.doubt, apart / np.sqrt(3))))


def is_too_bright(ds: Readable, colour: LayerFit) -> bool:
    """Whether the continuum is surely brighter than a blackbody of its colour."""
    light, sensitivity = colour.light, colour.sensitivity(ds)
    if not light.absolute:
        return False
    signal, noise = light.signal_and_noise(ds)
    of_noise = np.linalg.norm(sensitivity.by_bin * noise / signal)
    power = sensitivity.weights @ pyrometry.steepness(light.wavelength, colour.temperature.item())
    limit = np.hypot(np.log(BRIGHTEST), _SURELY * power * np.hypot(colour.doubt, of_noise))
    return bool(np.log(colour.solve(ds, light.intensity(ds))[1]) > limit)


def fit_particles(ds: Readable, light: Continuum, law: Law) -> LayerFit | Obstacle:
    """The layer of particles with this law that has the continuum's shape. Noisy bins count for less."""
    wavelength, intensity, (signal, noise) = light.wavelength, light.intensity(ds), light.signal_and_noise(ds)
    fit, absorption = (
        _gray_start(ds, light, law, np.hypot(noise, _LEAST_NOISE * signal)),
        law.absorption(wavelength),
    )
    temperature, emittance = fit.solve(ds, intensity)
    gray = _judged(ds, replace(fit, law=None), noise) if light.absolute and emittance > BRIGHTEST else None
    if isinstance(gray, LayerFit) and is_too_bright(ds, gray):
        return Obstacle.TOO_BRIGHT
    if light.absolute and np.ptp(absorption) > 0 and not emittance > cloud_emittance(gas_windows.THICKEST):
        if np.isnan(temperature):  # a steep law may look bluer than any gray body
            temperature, emittance = pyrometry.fit_gray(
                wavelength, intensity / absorption * absorption.mean()
            )
        fit = replace(fit, temperature=temperature, amount=-np.log1p(-emittance) / absorption.mean())
        temperature, amount = fit.solve(ds, intensity)
        fit = replace(fit, temperature=temperature, amount=amount)
    found = _judged(ds, fit, noise)
    return (
        Obstacle.NOT_THERMAL
        if isinstance(found, LayerFit) and not found.misfit < gas_windows.WORST_MISFIT
        else found
    )


def is_luminous(ds: Readable, colour: LayerFit) -> bool:
    """Whether a spectrum that names no particles has a continuum, and not just noise or the gas's wings."""
    light = colour.light
    if np.min(light.intensity(ds) / (light.wall(ds, light.wavelength) + 1e-300)) < 0.05:
        return False  # an error of a few kelvin in the wall's temperature would leave as much
    if light.absolute and colour.solve(ds, light.intensity(ds))[1] < FAINTEST:
        return False
    if has_few_colours(light.sight):
        return colour.misfit < gas_windows.WORST_MISFIT
    spectrum = light.on_nodes(ds, np.arange(light.grid.size))[0]
    every = replace(
        light, bins=tuple(gas_windows.window_bins(light.grid, np.isfinite(spectrum) & ~light.lines))
    )
    (signal, noise), curve = every.signal_and_noise(ds), colour.curve(ds, every.wavelength)[0]
    clear = every.wavelength[curve > 10 * noise]
    if clear.size < 3 or clear[-1] < 1.1 * clear[0]:
        return False
    departures = (signal - curve) / np.hypot(gas_windows.WORST_MISFIT * curve, 2 * noise)
    return bool(np.sqrt(np.mean(departures[curve > 3 * noise] ** 2)) < 1.5)
