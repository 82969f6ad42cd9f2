"""Look for flicker in a single scan.

The slit lets no detail of the spectrum through that is much finer than itself. Roughness on that scale is
noise, and if it grows towards the slower frequencies, it has been through a filter. At the slit's own scale
and beyond, the scan's structure is only an upper limit on the flicker.
"""

from dataclasses import replace

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.signals.flicker import Flicker

FREQUENCIES = 2.6 / np.sqrt(2) ** np.arange(12)
LEAST_SAMPLES = 100  # of a scan, to look for flicker in it
LONGEST = 5  # slit widths; a slower filter would smear the spectrum itself

_WIDTH = 0.22  # of each band, as a share of its frequency
_BEYOND_SLIT = 5.8  # frequency times the slit's full width, where a Gaussian slit passes 5 % of a detail
_QUIET = 0.25  # flicker is everywhere and structure is not, so each band is judged by its quietest quarter
_STEEPEST = 7  # from band to band; two filters give 4
_DECISIVE = 20


def roughness(signals: Array) -> Array:
    """The typical power in each band of frequency, (signal, band). White noise gives its variance.

    `signals` are logarithms, with NaN where they are not to be used.
    """
    size, powers = signals.shape[-1], []
    frequency = 2 * np.pi * np.arange(2 * size) / (2 * size)
    bands = np.exp(-0.5 * ((frequency / FREQUENCIES[:, None] - 1) / _WIDTH) ** 2) * (frequency > 0)
    bands /= np.sqrt(np.mean(bands**2, -1, keepdims=True))
    for signal in signals:
        known = np.isfinite(signal)
        whole = np.interp(np.arange(size), np.flatnonzero(known), signal[known])
        passed = np.fft.ifft(np.fft.fft(np.append(whole, whole[::-1])) * bands)[:, :size]
        powers.append(np.quantile(np.abs(passed[:, known]) ** 2, _QUIET, axis=-1) / -np.log1p(-_QUIET))
    return np.asarray(np.array(powers) + 1e-30)


def _doubt(samples: int) -> Array:
    """Of the logarithm of each band's power, from chance and from the model."""
    return np.asarray(np.sqrt(3 * np.pi / (samples * _WIDTH * FREQUENCIES) + 0.1**2))


def at_most(flicker: Flicker, power: Array, samples: int) -> Flicker:
    """The flicker, lowered if a scan this smooth cannot hold it."""
    limit = np.min(power * np.exp(3 * _doubt(samples)) / flicker.spectrum(FREQUENCIES))
    return replace(flicker, rms=min(flicker.rms, float(np.sqrt(limit))))


def resolves(slit: float) -> bool:
    """Whether a scan with this many samples to the slit's width has enough roughness finer than the slit."""
    return bool(FREQUENCIES[2] * slit > _BEYOND_SLIT)


def _fine(power: Array, slit: float) -> Array:
    """The bands that hold only noise. In a very quiet scan the spectrum shows early, as a sudden rise."""
    gradual = np.logical_and.accumulate(np.append(True, power[1:] < _STEEPEST * power[:-1]))
    return np.asarray(gradual & (FREQUENCIES * slit > _BEYOND_SLIT))


def shows_filter(power: Array, samples: int, slit: float) -> bool:
    """Whether the roughness finer than the slit is more than white noise."""
    fine = _fine(power, slit)
    logs, weights = np.log(power[fine]), _doubt(samples)[fine] ** -2
    if logs[-1] < logs[0]:
        return False
    return bool(np.sum(weights * (logs - np.average(logs, weights=weights)) ** 2) > _DECISIVE)


def flicker_within(power: Array, samples: int, slit: float) -> Flicker:
    """The flicker that gives the fine roughness, and as much of the coarse as it can without exceeding it."""
    fine, doubt = _fine(power, slit), _doubt(samples)
    models = [Flicker(1, n, stages) for n in np.geomspace(3, LONGEST * slit, 16) for stages in (1, 2)]
    variances = np.geomspace(1e-7, 0.25, 90)
    white = power[0] * np.array([0.1, 0.4, 0.7, 0.85, 1, 1.1])
    spectra = np.array([model.spectrum(FREQUENCIES) for model in models])
    fitted = variances[:, None, None] * spectra[:, None, None] + white[:, None]
    excess = np.log(fitted / power) / doubt
    cost = np.sum(np.where(fine | (excess > 0), excess**2, np.minimum(excess**2, 0.3 * np.abs(excess))), -1)
    model, variance, _ = np.unravel_index(np.argmin(cost), cost.shape)
    return replace(models[model], rms=float(np.sqrt(variances[variance])))
