"""Fit ε = curve(c·x) for one constant c, with errors in both ε and x, some of them shared.

The weights hold only the errors that differ from point to point, and any scatter beyond them. All the errors
decide the interval, which holds each c that the weighted mean residual cannot rule out (Fieller 1954). So a
shared error neither averages away nor biases the fit, and an interval is open where the curve has levelled
off or the signal is lost in the noise.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from flamrad.numerics.arrays import Array

Curve = Callable[[Array], Array]  # rises from 0 with a slope of 1, and levels off at 1

NORMAL_95 = 1.959964
_WIDEST = 0.5  # u over the value. Beyond it the value is not 2u clear of nil, and a ± no longer describes it
_RULED_OUT = 3.0  # standard deviations by which even the best possible constant may miss the points
_OPAQUE = 12.0  # the curve's argument at which it is level to a few parts in a million
_LEAST_SENSITIVITY = 0.25  # of ε to x, in logarithms: flatter points would take all the weight
_MOST_ROWS = 512


@dataclass(frozen=True)
class Errors:
    """(row, point). The squares of a sum over the points, added over the rows, give that sum's variance."""

    x: Array
    y: Array

    @classmethod
    def of_samples(cls, x: Array, y: Array, freedom: int = 1) -> "Errors":
        """`freedom` is what the samples lose to their mean: 1 for random draws, 0 for a balanced design."""
        whole = np.isfinite(x + y).all(-1)
        if whole.sum() < 2:
            return cls(x[:0], y[:0])
        root = np.sqrt(whole.sum() - freedom)
        return cls(*((part - part[0] - np.mean(part - part[0], 0)) / root for part in (x[whole], y[whole])))

    @classmethod
    def independent(cls, u_x: Array, u_y: Array) -> "Errors":
        """Many points share the rows, with random signs, so that the work stays linear in their number."""
        count = min(u_x.size, _MOST_ROWS // 2)
        signs = np.random.RandomState(0).choice([-1.0, 1.0], u_x.size)
        pattern = signs * (np.arange(u_x.size) % count == np.arange(count)[:, None])
        return cls(np.vstack([pattern * u_x, 0 * pattern]), np.vstack([0 * pattern, pattern * u_y]))

    @classmethod
    def joined(cls, *parts: "Errors") -> "Errors":
        return cls(np.vstack([part.x for part in parts]), np.vstack([part.y for part in parts]))


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    u_x: Array  # the independent part of each uncertainty
    u_y: Array
    errors: Errors  # all of them, shared or not

    def scaled(self, factor: Array) -> "Points":
        """With each x in another unit."""
        errors = replace(self.errors, x=self.errors.x * factor)
        return replace(self, x=self.x * factor, u_x=self.u_x * factor, errors=errors)

    def only(self, kept: Array) -> "Points":
        errors = Errors(self.errors.x[:, kept], self.errors.y[:, kept])
        return Points(self.x[kept], self.y[kept], self.u_x[kept], self.u_y[kept], errors)


@dataclass(frozen=True)
class Estimate:
    """What is known of a constant. The limits are 95 % ones, and 0 or infinite where the interval is open.

    A constant that is not determined has no value and no u, and no limits if nothing possible fits.
    """

    value: float = np.nan
    u: float = np.nan
    lower: float = np.nan
    upper: float = np.nan

    @property
    def determined(self) -> bool:
        return bool(np.isfinite(self.value))


def _slope(curve: Curve, argument: Array) -> Array:
    return np.asarray((curve(argument + 1e-5) - curve(argument - 1e-5)) / 2e-5)


def _root(function: Callable[[float], float], low: float, high: float, widest: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-18 / widest, rtol=1e-14, maxiter=500))


def _range(x: Array) -> tuple[float, float]:
    """Where the constant is sought. It may be a little negative, so that noise about nil has a mean."""
    return -0.5 / x.max(), _OPAQUE / x[x > 0].min()


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    points: Points
    constant: float  # that fits best, whether or not it is possible or determined
    weights: Array
    leverage: Array  # the constant solves Σ leverage·residual = 0

    @property
    def residuals(self) -> Array:
        return np.asarray(self.points.y - self.curve(self.constant * self.points.x))

    def relative_rms(self) -> float:
        """The weighted rms of the residuals over that of y."""
        return float(np.sqrt(self.weights @ self.residuals**2 / max(self.weights @ self.points.y**2, 1e-300)))

    def _gradient(self) -> Array:
        return np.asarray(self.points.x * _slope(self.curve, self.constant * self.points.x))

    def _influence(self) -> Array:
        """d constant / d y."""
        return np.asarray(self.leverage / max(self.leverage @ self._gradient(), 1e-300))

    def _in_y(self, errors: Errors) -> Array:
        return np.asarray(
            errors.y - self.constant * _slope(self.curve, self.constant * self.points.x) * errors.x
        )

    def shifts(self, errors: Errors) -> Array:
        """What each row of errors does to the constant, to first order."""
        return np.asarray(self._in_y(errors) @ self._influence())

    def left_over(self, errors: Errors) -> Array:
        """What each row does to the residuals, once the constant has followed it."""
        return np.asarray(self._in_y(errors) - self.shifts(errors)[:, None] * self._gradient())

    def probability(self, errors: Errors) -> float:
        """Of residuals this large from these errors alone; NaN for one point, or for no errors."""
        from scipy.special import chdtrc

        left = self.left_over(errors) * np.sqrt(self.weights)
        if self.points.x.size < 2 or (expected := np.sum(left**2)) < 1e-20:
            return np.nan
        products = left @ left.T if len(left) < left.shape[1] else left.T @ left
        scale = np.sum(products**2) / expected  # a χ² of the same mean and variance (Satterthwaite)
        return float(chdtrc(expected / scale, self.weights @ self.residuals**2 / scale))

    def trend_probability(self) -> float:
        """Of residuals this curved, from their own scatter; NaN under four points."""
        from scipy.special import fdtrc

        x, gradient, target = self.points.x, self._gradient(), self.residuals * np.sqrt(self.weights)
        if x.size < 4 or np.unique(x).size < 3 or not target.any():
            return np.nan
        design = np.column_stack([gradient, gradient * x / x.max()]) * np.sqrt(self.weights)[:, None]
        left = np.sum((target - design @ np.linalg.lstsq(design, target, rcond=None)[0]) ** 2)
        return float(fdtrc(1, x.size - 2, max(target @ target - left, 0) * (x.size - 2) / max(left, 1e-300)))

    def u_scatter(self) -> float:
        """The constant's uncertainty from scatter beyond the stated errors, to first order."""
        if self.points.x.size < 2:
            return 0.0
        gradient, influence = self._gradient(), self._influence()
        excess = self.weights @ (self.residuals**2 - np.sum(self.left_over(self.points.errors) ** 2, 0))
        # What unit scatter on every point would add to the weighted sum of squares.
        per_variance = self.weights @ (1 - 2 * gradient * influence + gradient**2 * (influence @ influence))
        return float(np.sqrt(max(excess, 0) / max(per_variance, 1e-300) * (influence @ influence)))

    def u_linear(self) -> float:
        return float(np.hypot(np.linalg.norm(self.shifts(self.points.errors)), self.u_scatter()))

    def _interval(self, coverage: float, most: float) -> tuple[float, float]:
        x, errors, influence = self.points.x, self.points.errors, self._influence()
        least, opaque = _range(x)
        # Sums over the points, each with its influence: they are in the constant's unit.
        fitted, of_y, u_scatter = self.curve(self.constant * x), errors.y @ influence, self.u_scatter()
        unmet = 0.0 if least < self.constant < opaque else influence @ self.residuals

        def miss(constant: float) -> float:
            return float(abs(unmet + influence @ (fitted - self.curve(constant * x))))

        def spread(constant: float) -> float:
            of_x = errors.x @ (constant * _slope(self.curve, constant * x) * influence)
            return float(np.hypot(np.linalg.norm(of_y - of_x), u_scatter))

        most = min(most, opaque)
        best = float(np.clip(self.constant, 0, most))
        if miss(best) > _RULED_OUT * spread(best):
            return np.nan, np.nan
        # As in a ratio of likelihoods, the distance counts from the best that is possible. Otherwise points
        # that happened to fall beyond all that is possible would give the sharpest bound.
        reach = np.hypot(coverage, miss(best) / max(spread(best), 1e-300))

        def limit(end: float, open_end: float) -> float:
            def beyond(constant: float) -> float:
                return float(miss(constant) - reach * spread(constant))

            return _root(beyond, end, best, x.max()) if beyond(end) > 0 else open_end

        return limit(0.0, 0.0), limit(most, np.inf)

    def estimate(self, most: float = np.inf) -> Estimate:
        """Of a constant that must lie between 0 and `most`. Its u is taken from the interval's width."""
        from scipy.special import stdtrit

        if self.points.x.size == 1 and self.u_linear() <= 1e-12 * self.constant:  # one exact point has no ±
            return (
                Estimate(self.constant) if self.constant < min(most, _range(self.points.x)[1]) else Estimate()
            )
        lower, upper = self._interval(NORMAL_95, most)
        u = (upper - lower) / (2 * NORMAL_95) if lower > 0 else np.inf
        if (u_scatter := self.u_scatter()) > 1e-3 * (u_linear := self.u_linear()):
            freedom = (self.points.x.size - 1) * (u_linear / u_scatter) ** 4  # Welch–Satterthwaite
            lower, upper = self._interval(float(stdtrit(freedom, 0.975)), most)
        return (
            Estimate(self.constant, u, lower, upper)
            if u < _WIDEST * self.constant
            else Estimate(lower=lower, upper=upper)
        )


def _excess_variance(residuals: Array, variance: Array) -> float:
    """The variance to add to each point so that χ² equals its degrees of freedom (Paule and Mandel)."""
    from scipy.optimize import brentq

    freedom = residuals.size - 1
    most = float(np.sum(residuals**2)) / max(freedom, 1)
    if freedom == 0 or most == 0 or np.sum(residuals**2 / (variance + 1e-12 * most)) <= freedom:
        return 0.0
    excess = brentq(lambda v: np.sum(residuals**2 / (variance + v * most)) - freedom, 1e-12, 1.001)
    return float(excess * most)


def _solve(curve: Curve, leverage: Array, points: Points) -> float:
    def imbalance(constant: float) -> float:
        return float(leverage @ (points.y - curve(constant * points.x)))

    least, opaque = _range(points.x)
    if imbalance(least) <= 0:
        return least
    return opaque if imbalance(opaque) >= 0 else _root(imbalance, least, opaque, points.x.max())


def fit_curve(curve: Curve, points: Points) -> CurveFit:
    """By reweighting from an even fit. At least one x must be positive."""
    x, y = points.x, points.y
    constant = float(np.clip(x @ y / (x @ x), -0.4 / x.max(), _range(x)[1]))
    weights, likely_x = np.ones_like(x), x
    relative_u = points.u_x / np.where(x > 0, x, 1)
    for _ in range(12):
        leverage = weights * likely_x * _slope(curve, constant * likely_x)
        constant = _solve(curve, leverage, points)
        residuals = y - curve(constant * x)
        # Weights taken at the measured x would favour the points whose x came out low.
        sensitivity = constant * likely_x * _slope(curve, constant * likely_x)
        of_x = relative_u * np.maximum(np.abs(sensitivity), _LEAST_SENSITIVITY * curve(constant * likely_x))
        variance = points.u_y**2 + of_x**2
        variance = variance + _excess_variance(residuals, variance)
        variance = np.maximum(variance, max(1e-4 * variance.max(), 1e-24))
        weights = variance.min() / variance
        likely_x = np.clip(x + residuals * sensitivity * likely_x * relative_u**2 / variance, x / 2, 2 * x)
    return CurveFit(curve, points, constant, weights, leverage)
