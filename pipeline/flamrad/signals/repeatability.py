"""Tell a fouling window from a flame that does not repeat, by all the scans of a run together.

Each scan's level errs by the run's repeatability σ. On top of that, the measurements of one kind of flame
either do not change, or drift by a few per cent, or are seen through a window that fouls. Only fouling is
to be extrapolated back to time zero. Bayes's rule weighs these causes and σ, on a grid.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array

# What is believed before the scans are seen. These are flamrad's own estimates.
TYPICAL_REPEATABILITY, ITS_SPREAD = 0.008, 0.75  # log-normal; as likely again, the flame repeats exactly
ODDS_UNCHANGED, ODDS_DRIFT, ODDS_FOULING = 3.0, 1.0, 1.0  # prior odds of why two scans differ
ODDS_COLOURED_FOULING = 30.0  # where the fall depends on wavelength, as a deposit's does
TYPICAL_DRIFT = 0.025  # from scan to scan
FALLS = np.geomspace(5e-4, 1.5, 160)  # from scan to scan; fouling is as likely in each decade
UNEVENNESS = (0.03, 0.2, 0.5)  # of the fouling, from one measurement to another

SHOWN = 0.75  # the probability from which fouling is extrapolated far
SHORT_REACH = 1.5  # time since the window was clean, over the time between the scans
_SIGMAS = np.append(0, np.geomspace(2e-4, 0.5, 32))


@dataclass(frozen=True)
class Fall:
    """What one measurement's timed scans show. Rates are in 1/s, averaged over the spectrum."""

    rate: float
    variance: float  # from noise and flicker
    leverage: float  # the variance that a unit variance of each scan's level adds
    colour: float  # the rate at short wavelengths, less that at long ones
    colour_variance: float
    time: float  # mean, since the window was clean
    span: float  # from the first scan to the last

    @property
    def rises(self) -> bool:
        return bool(self.rate < -3 * np.sqrt(self.variance))


@dataclass(frozen=True)
class Scatter:
    """Of the levels of one measurement's scans, about their mean or, if they are timed, their line."""

    squares: float
    freedom: int
    variance: float  # of one level, from noise and flicker


@dataclass(frozen=True)
class Ruling:
    """On one Fall. The errors are relative ones of the intensity, whether or not it is corrected."""

    rate: float | None  # None if no correction is made
    shared_error: float  # with the other measurements of its kind
    own_error: float


@dataclass(frozen=True)
class _Causes:
    """The possible causes of one kind's falls. Arrays broadcast to (cause, σ, measurement)."""

    fouling: Array
    rate: Array  # the true change, as this cause and the scans together have it
    variance: Array
    log_weight: Array  # (cause, σ): its prior times its likelihood


def _column(falls: Sequence[Fall], name: str) -> Array:
    return np.array([getattr(fall, name) for fall in falls])


def _is_coloured(falls: Sequence[Fall]) -> bool:
    """A flame whose temperature wanders changes colour too, but now one way and now the other."""
    colour, variance, rate = (_column(falls, name) for name in ("colour", "colour_variance", "rate"))
    clear = abs(colour.sum()) > max(4 * np.sqrt(variance.sum()), 0.05 * rate.sum())
    return bool(clear and rate.sum() > 0 and np.all(colour * np.sign(colour.sum()) > -3 * np.sqrt(variance)))


def _patterns(falls: Sequence[Fall]) -> list[tuple[float, tuple[Array, Array]]]:
    """How fouling may be shared out: its odds, and each measurement's share with that share's variance."""
    even = np.ones(len(falls))
    alike = [(even, unevenness**2 * even) for unevenness in UNEVENNESS]
    if not _is_coloured(falls):
        return [(ODDS_FOULING / len(alike), pattern) for pattern in alike]
    # One deposit has one colour, so the colours tell how the rates compare, unless they are noisy.
    colour = _column(falls, "colour")
    share, doubt = colour / colour.mean(), _column(falls, "colour_variance") / colour.mean() ** 2
    if len(falls) == 1 or doubt.mean() > UNEVENNESS[1] ** 2:
        return [(ODDS_COLOURED_FOULING / len(alike), pattern) for pattern in alike]
    return [
        (chance * ODDS_COLOURED_FOULING, (share, doubt + (unevenness * share) ** 2))
        for chance, unevenness in zip((0.95, 0.05), UNEVENNESS, strict=False)
    ]


def _causes(falls: Sequence[Fall]) -> _Causes:
    even = np.ones(len(falls)), np.full(len(falls), UNEVENNESS[0] ** 2)
    drifts = np.outer([1, -1], FALLS[FALLS < 4 * TYPICAL_DRIFT]).ravel()
    of_drift = np.abs(drifts) * np.exp(-0.5 * (drifts / TYPICAL_DRIFT) ** 2)
    kinds = [
        (np.zeros(1), np.array([ODDS_UNCHANGED]), even, False),
        (drifts, ODDS_DRIFT * of_drift / of_drift.sum(), even, False),
        *((FALLS, np.full(FALLS.size, odds / FALLS.size), own, True) for odds, own in _patterns(falls)),
    ]
    span = np.median(_column(falls, "span"))
    mean = np.concatenate([np.outer(sizes / span, shape) for sizes, _, (shape, _), _ in kinds])[:, None]
    spread = np.concatenate([np.outer((sizes / span) ** 2, own) for sizes, _, (_, own), _ in kinds])[:, None]
    prior = np.concatenate([weights for _, weights, _, _ in kinds])
    fouling = np.concatenate([np.full(sizes.size, fouls) for sizes, _, _, fouls in kinds])[:, None, None]

    noise = _column(falls, "variance") + _SIGMAS[:, None] ** 2 * _column(falls, "leverage")
    miss, total = _column(falls, "rate") - mean, spread + noise
    rate, variance = mean + miss * spread / total, spread * noise / total
    log_likelihood = -0.5 * (miss**2 / total + np.log(total))
    # No window clears by itself. The logistic curve stands in for the normal distribution's integral.
    log_likelihood -= fouling * np.logaddexp(0, -1.7 * rate / np.sqrt(variance + 1e-300))
    return _Causes(fouling, rate, variance, np.log(prior)[:, None] + log_likelihood.sum(-1))


def _normalised(log_weight: Array, axis: int = 0) -> Array:
    weight = np.exp(log_weight - log_weight.max(axis, keepdims=True))
    return np.asarray(weight / weight.sum(axis, keepdims=True))


def _chances_of_sigma(kinds: Sequence[_Causes], scatters: Sequence[Scatter]) -> Array:
    prior = np.exp(-0.5 * (np.log(_SIGMAS[1:] / TYPICAL_REPEATABILITY) / ITS_SPREAD) ** 2)
    prior = prior / prior.sum() + 0.05 / prior.size * (_SIGMAS[1:] < TYPICAL_REPEATABILITY)
    log_weight = np.log(np.append(1, prior))
    for scatter in scatters:
        variance = _SIGMAS**2 + scatter.variance
        log_weight -= 0.5 * (scatter.freedom * np.log(variance) + scatter.squares / variance)
    for causes in kinds:
        log_weight += np.logaddexp.reduce(causes.log_weight, 0)
    chances = _normalised(log_weight)
    # The far tail would swell a standard deviation beyond what a 95 % interval needs.
    chances[np.cumsum(chances) - chances > 0.975] = 0
    return np.asarray(chances / chances.sum())


def _rule(falls: Sequence[Fall], causes: _Causes, of_sigma: Array, steady: bool) -> list[Ruling]:
    chance = (_normalised(causes.log_weight) * of_sigma)[..., None]
    own, noise, time, span = (_column(falls, name) for name in ("rate", "variance", "time", "span"))
    of_fouling, unchanged = np.sum(chance * causes.fouling), chance[0].sum()
    # Over a short reach it matters little what made the signal fall, so long as it did fall.
    fell = (unchanged < 0.05 and own.sum() > 0) | (steady & (own > 3 * np.sqrt(noise)))
    corrected = (of_fouling > SHOWN) | (fell & (time <= SHORT_REACH * span))
    used = own
    if of_fouling > SHOWN and len(falls) > 3:
        # Where a measurement's own rate is poorly known, the others of its kind know better.
        poor = time * np.sqrt(noise + of_sigma @ _SIGMAS**2 * _column(falls, "leverage")) > 0.02
        used = np.where(poor, np.sum(chance * causes.fouling * causes.rate, (0, 1)) / of_fouling, own)
    elif len(falls) <= 3:
        corrected &= own > 0
    used = used * corrected

    if unchanged < 0.05 and 0.05 < of_fouling < 0.5:
        # The fall is real and its cause is open, so the interval must reach the value that fouling gives.
        chance = chance * np.where(causes.fouling, 0.5 / of_fouling, 0.5 / (1 - of_fouling))
    # A flame that drifts is as well stood for by its first scan as by the mean.
    error = used * time - causes.rate * np.where(causes.fouling, time, span / 2)
    squares = np.sum(chance * (error**2 + causes.fouling * causes.variance * time**2), (0, 1))
    common = error.mean(-1, keepdims=True)
    shared = np.sum(chance * error * common, (0, 1)) / np.sqrt(np.sum(chance * common**2) + 1e-300)
    unshared = np.sqrt(np.maximum(squares - shared**2, 0))
    limit = np.maximum(np.sqrt(squares), 1)  # beyond 100 %, the size of an error has no meaning
    shared, unshared = shared / limit, unshared / limit
    return [
        Ruling(float(rate) if made else None, float(together), float(alone))
        for rate, made, together, alone in zip(used, corrected, shared, unshared, strict=True)
    ]


def weigh(kinds: Sequence[Sequence[Fall]], scatters: Sequence[Scatter]) -> tuple[float, list[list[Ruling]]]:
    """The relative repeatability of a scan, and a ruling on each fall of each kind of flame."""
    causes = [_causes(falls) for falls in kinds]
    of_sigma = _chances_of_sigma(causes, scatters)
    steady = of_sigma[_SIGMAS < 1e-3].sum() > 0.01 or sum(map(len, kinds)) + len(scatters) == 1
    rulings = [
        _rule(falls, own, of_sigma, steady and not any(fall.rises for fall in falls))
        for falls, own in zip(kinds, causes, strict=True)
    ]
    return float(np.sqrt(of_sigma @ _SIGMAS**2)), rulings
