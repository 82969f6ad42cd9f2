"""The mean of a series whose samples are correlated in time, and whether it is steady."""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import straight_line

FEWEST_INDEPENDENT = 2.0
_BLOCKS = 20


def independent_samples(series: Array) -> float:
    """The number of samples over the integral of their autocorrelation, which is summed to its first zero.

    Taking out the series' own mean lowers every lag's covariance by the variance of that mean, and
    this is put back.
    """
    count, centred = series.size, series - series.mean()
    power = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * count)) ** 2)[:count]
    if not power[0] > 0:
        return float(count)
    lags = int(np.argmax(power <= 0))
    span = 1 + 2 * power[1:lags].sum() / power[0]
    return float(max((count - (2 * lags - 1)) / span + 1, FEWEST_INDEPENDENT))


@dataclass(frozen=True)
class Average:
    """`drift`, `wander` and `excursion` are shares of the mean."""

    mean: float
    u: float
    count: int
    independent: float
    drift: float  # the change from first to last, along a straight line
    drift_probability: float  # of so large a drift in a steady series
    wander: float  # the range of the means of twenty stretches
    excursion: float  # how far the stretches that stand quite apart from the rest move the mean


def average(time: Array, series: Array) -> Average:
    """Of three or more samples in order of time, whose mean is not nil."""
    from scipy.special import stdtr

    mean, independent = float(series.mean()), independent_samples(series)
    intercept, slope = straight_line(time, series)
    residuals = series - intercept - slope * time
    freedom = max(independent_samples(residuals) - 2, 1)
    u_slope = residuals.std() / time.std() / np.sqrt(freedom)
    stretches = np.array(
        [part.mean() for part in np.array_split(series, np.clip(series.size // 3, 1, _BLOCKS))]
    )
    departures = stretches - np.median(stretches)
    apart = np.abs(departures) > 12 * np.median(np.abs(departures))  # 8 standard deviations
    return Average(
        mean=mean,
        u=float(series.std() / np.sqrt(independent - 1)),
        count=series.size,
        independent=independent,
        drift=float(slope * np.ptp(time) / mean),
        drift_probability=float(2 * stdtr(freedom, -abs(slope) / max(u_slope, 1e-150))),
        wander=float(np.ptp(stretches) / mean),
        excursion=float(np.mean(departures * apart) / mean) if stretches.size >= _BLOCKS / 2 else 0.0,
    )
