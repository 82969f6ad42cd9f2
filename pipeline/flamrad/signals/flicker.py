"""Flicker: a relative error that a lock-in's filter has made alike from one sample to the next.

Differences between neighbouring samples hardly show it, but it does not average out of an integral as
white noise does. Lengths are in samples, and frequencies in radians per sample.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from flamrad.numerics.arrays import Array

_BLOCKS = 48
_VARIANCES = np.append(0, np.geomspace(1e-9, 1, 120))  # of the flicker, over the noise's own factor
_DECISIVE = 10  # twice the logarithm of a ratio of likelihoods
_LEAST_NOISE_FACTOR = 1.9  # of variance; chance gives less from 48 blocks


@dataclass(frozen=True)
class Flicker:
    """White noise behind one or two equal first-order filters."""

    rms: float = 0.0  # as a share of the signal
    length: float = 1.0  # samples per independent one: the sum of the autocorrelation
    stages: int = 1

    def correlation(self, lag: Array) -> Array:
        x = np.abs(lag) * 2 * self.stages / self.length
        return np.asarray(np.exp(-x) * (1 + x * (self.stages - 1)))

    def spectrum(self, frequency: Array) -> Array:
        """The power of unit rms, on a scale where white noise has 1."""
        response = 1 + (np.sin(frequency / 2) * self.length / self.stages) ** 2
        return np.asarray(self.length / response**self.stages)

    def covariance(self, weights: Array) -> Array:
        """Of weighted sums of the flicker. `weights` is (sum, sample)."""
        kernel = self.rms**2 * self.correlation(np.arange(1 - weights.shape[-1], weights.shape[-1]))
        return np.asarray(weights @ np.transpose([np.convolve(kernel, row, "valid") for row in weights]))

    def colour(self, white: Array) -> Array:
        """Flicker from standard normal deviates along the last axis. Its two ends run into each other."""
        size = white.shape[-1]
        lag = np.minimum(np.arange(size), size - np.arange(size))
        gain = np.sqrt(np.maximum(np.fft.rfft(self.correlation(lag)).real, 0))
        return np.asarray(self.rms * np.fft.irfft(np.fft.rfft(white) * gain, size))


@dataclass(frozen=True)
class ScanDifference:
    """Two scans of one flame, less each other and over √2, so that it errs as one scan does."""

    values: Array
    level: Array  # the signal
    noise: Array  # white
    ignored: Array  # (shape, sample): differences that have another cause, such as fouling


def _likelihoods(difference: ScanDifference, models: Sequence[Flicker]) -> tuple[Array, Array]:
    """−2 ln L of the blocks' sums, (model, variance), and the factor on the white variance that goes with it.

    The ignored shapes are projected out first (restricted maximum likelihood).
    """
    width = max(difference.values.size // _BLOCKS, 1)
    count = difference.values.size // width

    def sums(data: Array) -> Array:
        return np.asarray(data[..., : count * width].reshape(*data.shape[:-1], count, width).sum(-1))

    white = np.sqrt(sums(difference.noise**2))
    shapes = sums(difference.ignored) / white
    rest = np.linalg.qr(shapes.T, "complete")[0][:, len(shapes) :]
    seen, level = (sums(difference.values) / white) @ rest, rest * (sums(difference.level) / white)[:, None]
    within = np.arange(1 - width, width)
    lags = width * np.arange(count)[:, None] + within
    apart = np.abs(np.arange(count) - np.arange(count)[:, None])
    between = np.array([model.correlation(lags) @ (width - np.abs(within)) / width**2 for model in models])
    strength, modes = np.linalg.eigh(level.T @ between[:, apart] @ level)
    expected = 1 + _VARIANCES[:, None] * np.maximum(strength, 0)[:, None]
    squares = np.mean((seen @ modes)[:, None] ** 2 / expected, -1)
    factor = np.maximum(squares, 1)
    cost = np.log(expected).sum(-1) + seen.size * (np.log(factor) + squares / factor)
    # A short flicker and a larger white noise look alike in blocks. Flicker is the likelier.
    return cost + 5 * np.log(np.clip(factor / _LEAST_NOISE_FACTOR, 1, 6)), factor


def _within_blocks(flicker: Flicker, difference: ScanDifference) -> Flicker:
    """Blocks tell only rms² times length of a short flicker. The single samples tell the rms."""
    width = difference.values.size / _BLOCKS
    shapes = difference.ignored.T
    left = difference.values - shapes @ np.linalg.lstsq(shapes, difference.values, rcond=None)[0]
    variance = np.sum(left**2 - difference.noise**2) / np.sum(difference.level**2)
    if flicker.length > width or variance <= 0:
        return flicker
    length = float(np.clip(flicker.rms**2 * flicker.length / variance, 2, 2 * width))
    return replace(flicker, rms=flicker.rms * np.sqrt(flicker.length / length), length=length)


def flicker_between(differences: Sequence[ScanDifference]) -> list[tuple[Flicker, float]]:
    """Each difference's flicker, and the factor by which its other noise is larger than it looks.

    One filter made them all, so they share its length. A flicker that is not beyond doubt is nil.
    """
    longest = max(max(difference.values.size for difference in differences) / 2, 4)
    models = [Flicker(1, length, stages) for length in np.geomspace(3, longest, 9) for stages in (1, 2)]
    fits = [_likelihoods(difference, models) for difference in differences]
    gains = np.array([cost[:, 0] - cost.min(-1) for cost, _ in fits])
    best = int(np.argmax(gains.sum(0)))
    in_all = np.median(gains[:, best]) > 2 and gains[:, best].sum() > _DECISIVE + 2 * len(fits)
    found = []
    for difference, (cost, factor), gain in zip(differences, fits, gains[:, best], strict=True):
        at = int(np.argmin(cost[best])) if in_all or gain > _DECISIVE else 0
        excess = float(factor[best, at])
        flicker = replace(models[best], rms=float(np.sqrt(_VARIANCES[at] * excess)))
        found.append(
            (
                _within_blocks(flicker, difference) if at else Flicker(),
                np.sqrt(excess) if excess > _LEAST_NOISE_FACTOR else 1.0,
            )
        )
    return found
