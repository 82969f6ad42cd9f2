"""Fit ε = curve(c·x) for one constant c, with errors in both ε and x, some of them shared.

The weights hold only the errors that differ from point to point, and any scatter beyond them.
Shared errors reach c by solving the same weighted equation for every Monte Carlo draw, so they neither
average away nor bias the fit, as they would through an inverted covariance matrix.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array

Curve = Callable[[Array], Array]


@dataclass(frozen=True)
class Points:
    x: Array
    y: Array
    u_x: Array  # the independent part of each uncertainty
    u_y: Array
    x_draws: Array  # (draw, point), every error included; there may be no draws
    y_draws: Array


@dataclass(frozen=True)
class CurveFit:
    curve: Curve
    constant: float
    u: float  # NaN if nothing tells it: one point and no stated errors
    interval: tuple[float, float]  # 95 %
    u_scatter: float  # the part of u that is due to scatter beyond the stated errors
    residuals: Array
    weights: Array
    leverage: Array  # the constant solves Σ leverage·residual = 0
    probability: float  # of residuals this large, from the stated errors alone; NaN if there are none
    trend_probability: float  # of residuals this curved, from their own scatter; NaN under four points

    def refit(self, x: Array, y: Array) -> Array:
        """The constant for other values of the points, (..., point)."""
        return _solve(self.curve, self.leverage, x, y, self.constant)


def _slope(curve: Curve, argument: Array) -> Array:
    return np.asarray((curve(argument + 1e-5) - curve(argument - 1e-5)) / 2e-5)


def _solve(curve: Curve, leverage: Array, x: Array, y: Array, start: float) -> Array:
    constant = np.full((*np.broadcast_shapes(x.shape, y.shape)[:-1], 1), start)
    widest = np.abs(x).max(initial=1e-300)
    for _ in range(25):
        gradient = np.maximum(np.sum(leverage * x * _slope(curve, constant * x), -1, keepdims=True), 1e-300)
        imbalance = np.sum(leverage * (y - curve(constant * x)), -1, keepdims=True)
        reach = 0.5 * np.maximum(constant, 0.2 / widest)
        step = np.clip(imbalance, -reach * gradient, reach * gradient) / gradient
        constant = np.maximum(constant + step, -0.5 / widest)  # Eq. 19 has a pole at −1
        if not np.any(np.abs(step) > 1e-11 * reach):
            break
    return np.asarray(constant[..., 0])


def _excess_variance(residuals: Array, variance: Array) -> float:
    """The variance to add to each point so that χ² equals its degrees of freedom (Paule and Mandel)."""
    from scipy.optimize import brentq

    freedom = residuals.size - 1
    most = float(np.sum(residuals**2)) / max(freedom, 1)
    if freedom == 0 or most == 0 or np.sum(residuals**2 / (variance + 1e-12 * most)) <= freedom:
        return 0.0
    excess = brentq(lambda v: np.sum(residuals**2 / (variance + v * most)) - freedom, 1e-12, 1.001)
    return float(excess * most)


def _estimate(curve: Curve, points: Points) -> tuple[float, Array, Array]:
    """The constant, weights and leverage, by reweighting from an even fit."""
    x, y = points.x, points.y
    constant = float(np.sum(x * y) / np.sum(x * x) / _slope(curve, np.zeros(1))[0])
    constant = max(constant, -0.4 / x.max())
    weights, likely_x = np.ones_like(x), x
    relative_u = points.u_x / np.where(x > 0, x, 1)
    for _ in range(12):
        leverage = weights * likely_x * _slope(curve, constant * likely_x)
        constant = float(_solve(curve, leverage, x, y, constant))
        residuals = y - curve(constant * x)
        # Weights taken at the measured x would favour the points whose x came out low.
        slope = constant * _slope(curve, constant * likely_x)
        variance_x = (relative_u * likely_x) ** 2
        variance = points.u_y**2 + slope**2 * variance_x
        variance = variance + _excess_variance(residuals, variance)
        variance = np.maximum(variance, max(1e-4 * variance.max(), 1e-24))
        weights = variance.min() / variance
        likely_x = np.clip(x + residuals * slope * variance_x / variance, x / 2, 2 * x)
    return constant, weights, leverage


def _trend_probability(x: Array, residuals: Array, weights: Array, gradient: Array) -> float:
    from scipy.special import fdtrc

    if x.size < 4 or np.unique(x).size < 3 or not residuals.any():
        return np.nan
    design = np.column_stack([gradient, gradient * x / x.max()]) * np.sqrt(weights)[:, None]
    target = residuals * np.sqrt(weights)
    left = np.sum((target - design @ np.linalg.lstsq(design, target, rcond=None)[0]) ** 2)
    return float(fdtrc(1, x.size - 2, max(np.sum(target**2) - left, 0) * (x.size - 2) / max(left, 1e-300)))


def fit_curve(curve: Curve, points: Points) -> CurveFit:
    """At least one x must be positive."""
    from scipy.special import chdtrc, stdtrit

    x, freedom = points.x, points.x.size - 1
    constant, weights, leverage = _estimate(curve, points)
    residuals = points.y - curve(constant * x)
    gradient = x * _slope(curve, constant * x)
    influence = leverage / max(np.sum(leverage * gradient), 1e-300)  # d constant / d y
    observed = float(np.sum(weights * residuals**2))

    u_stated, expected, probability = 0.0, 0.0, np.nan
    complete = np.isfinite(points.x_draws + points.y_draws).all(-1)
    if complete.sum() > 1:
        x_draws, y_draws = points.x_draws[complete], points.y_draws[complete]
        constants = _solve(curve, leverage, x_draws, y_draws, constant)
        u_stated = float(np.std(constants, ddof=1))
        moved = y_draws - curve(constants[:, None] * x_draws) - residuals
        by_chance = np.sum(weights * moved**2, -1)
        expected = float(by_chance.mean())
        if freedom and expected > 1e-20:
            scale = by_chance.var(ddof=1) / (2 * expected)  # a χ² with the draws' mean and variance
            probability = float(chdtrc(expected / scale, observed / scale))
    elif freedom and (points.u_x.any() or points.u_y.any()):  # with no draws, the points' own errors decide
        variance = points.u_y**2 + (constant * _slope(curve, constant * x) * points.u_x) ** 2
        if variance.max() > 1e-20:
            probability = float(
                chdtrc(freedom, np.sum(residuals**2 / np.maximum(variance, 1e-4 * variance.max())))
            )

    u_scatter, coverage = 0.0, 1.959964
    if freedom:
        # What unit scatter on every point would add to the weighted sum of squares.
        per_variance = np.sum(weights * (1 - 2 * gradient * influence + gradient**2 * np.sum(influence**2)))
        u_scatter = float(
            np.sqrt(max(observed - expected, 0) / max(per_variance, 1e-300) * np.sum(influence**2))
        )
    u = float(np.hypot(u_stated, u_scatter))
    if u_scatter > 1e-3 * u:
        coverage = float(stdtrit(freedom * (u / u_scatter) ** 4, 0.975))  # Welch–Satterthwaite
    if not freedom and u <= 1e-12 * abs(constant):
        u = np.nan
    return CurveFit(
        curve,
        constant,
        u,
        (constant - coverage * u, constant + coverage * u),
        u_scatter,
        residuals,
        weights,
        leverage,
        probability,
        _trend_probability(x, residuals, weights, gradient),
    )
