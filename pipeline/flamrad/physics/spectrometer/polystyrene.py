"""Fit a monochromator's drum scale to the transmittance of a polystyrene film.

A wide slit blends the bands and moves their minima, so the whole slit-smoothed pattern is fitted.
"""

from dataclasses import dataclass
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import correlation_length
from flamrad.physics.spectrometer.monochromator import Disperser, DrumScale
from flamrad.signals.smoothing import gaussian_smooth, running_mean

# Centre (cm-1), rough peak optical depth of a 38 µm film, half-width (cm-1). Centres with decimals are
# those of NIST SRM 1921b. The rest are uncertified bands and shoulders; the lopsided overtones at
# 1750–1950 cm-1 stand at their centroids. Depths and widths only start the fit, which adjusts them.
# fmt: off
BANDS = np.array([
    (3103, 0.3, 7), (3082.26, 1.0, 7), (3060.16, 1.4, 8), (3025.99, 2.6, 8), (3001.20, 0.45, 7),
    (2924, 2.9, 18), (2890, 0.4, 22), (2849.48, 0.95, 9), (1945, 0.23, 16), (1874, 0.18, 16),
    (1806, 0.16, 15), (1747, 0.1, 14), (1601.29, 1.2, 5), (1582.98, 0.35, 5), (1541, 0.1, 12),
    (1493, 2.6, 4.5), (1452, 2.5, 6), (1442, 0.55, 7), (1372, 0.35, 17), (1325, 0.25, 32),
    (1181, 0.3, 8), (1154.50, 0.3, 7), (1069.22, 0.5, 10), (1028.27, 1.0, 6), (906.63, 0.6, 9),
    (841.79, 0.2, 8), (756, 4.0, 13), (698, 8.0, 7), (539.41, 1.5, 15),
])
# fmt: on
# Dips that stand out at any slit width, and stretches whose position is checked after the fit (cm-1).
_LANDMARKS = (3040, 2975, 2920, 1943, 1803, 1600, 1493, 1470, 1452, 1028, 907, 756, 698)
_GROUPS = ((3150, 2800), (1990, 1710), (1640, 1560), (1525, 1420), (1100, 1000), (940, 870), (800, 660))
_WAVENUMBER = np.arange(3600.0, 450.0, -1.5)
_FWHM = np.sqrt(8 * np.log(2))
_MOST_SAMPLES = 1400
_STEP = np.sqrt(np.finfo(float).eps)  # of a finite difference
_FEW_TRIALS, _MANY_TRIALS = 20, 200  # steps of the fit: to rank the guesses, and to finish the best
_LEAST_EXPLAINED = 0.8  # of the scan's structure; if the pattern accounts for less, the scan is refused
_STEEPEST_BASELINE = 1.8  # its highest over its lowest; between its bands a film is nearly level
_POSITION_UNCERTAINTY = 100.0  # 1/m


class PatternError(ValueError):
    """The scan does not show polystyrene's bands."""


@dataclass(frozen=True)
class PolystyreneFit:
    scale: DrumScale
    covariance: Array  # of the scale's offset and slope
    slit: float  # full width at half maximum, in drum numbers
    drum: Array
    observed: Array
    fitted: Array
    explained: float  # share of the band structure that the fit accounts for
    group_wavelength: Array
    group_residual: Array  # m; where each group of bands is read, less where it belongs


class _Pattern:
    """The film's transmittance through a Gaussian slit, as a function of the disperser's angle."""

    def __init__(self, disperser: Disperser) -> None:
        lower, upper = disperser.limits
        wavenumber = _WAVENUMBER[(lower < 1e-2 / _WAVENUMBER) & (upper > 1e-2 / _WAVENUMBER)]
        angle = disperser.angle(1e-2 / wavenumber)
        if np.isfinite(angle).sum() < 500:
            raise PatternError("this prism or grating does not reach polystyrene's bands")
        order = np.argsort(angle)[: np.isfinite(angle).sum()]
        self.angle = angle[order]
        self.centres = disperser.angle(np.clip(1e-2 / BANDS[:, 0], lower, upper))
        self._detuning = (wavenumber[order] - BANDS[:, :1]) / BANDS[:, 2:]
        self._profiles: dict[float, Array] = {}

    def profiles(self, log_broadening: float = 0.0) -> Array:
        """Each band's optical depth. A solid's bands have weaker wings than Lorentz's profile."""
        if log_broadening not in self._profiles:
            squared = (self._detuning / np.exp(log_broadening)) ** 2
            self._profiles = {log_broadening: BANDS[:, 1:2] / (1 + 0.414 * squared) ** 2}
        return self._profiles[log_broadening]

    def through_slit(self, absorbed: Array, angle: Array, slit: float) -> Array:
        """Each row of an absorptance, as it is seen at these angles."""
        lower, upper = max(angle.min(), self.angle[0]), min(angle.max(), self.angle[-1])
        if lower >= upper:
            return np.zeros((len(absorbed), angle.size))
        areas = np.zeros_like(absorbed)
        np.cumsum((absorbed[:, 1:] + absorbed[:, :-1]) / 2 * np.diff(self.angle), -1, out=areas[:, 1:])
        edges, step = np.linspace(lower - 2 * slit, upper + 2 * slit, 2001, retstep=True)
        cells = np.diff([np.interp(edges, self.angle, area) for area in areas]) / step
        cells = gaussian_smooth(cells, slit / _FWHM / step)
        return np.array([np.interp(angle, edges[1:] - step / 2, row, left=0, right=0) for row in cells])

    def smoothed(self, depth: Array, angle: Array, slit: float) -> Array:
        return np.asarray(1 - self.through_slit(-np.expm1(-depth)[None], angle, slit)[0])


def _structure(values: Array, width: int) -> Array:
    """What is left along the last axis once the slow baseline is taken out."""
    return np.asarray(values - running_mean(values, width))


class _Placement(NamedTuple):
    """The pattern laid over a scan whose drum numbers are mapped to x in [−1, 1]."""

    centre: float  # angle at x = 0
    slope: float  # angle per x
    slit: float  # in x

    def near(self, other: "_Placement") -> bool:
        return abs(self.centre - other.centre) + abs(self.slope - other.slope) < 0.12 * abs(self.slope)


def _likeness(pattern: _Pattern, centres: Array, slopes: Array, slits: Array, x: Array, dips: Array) -> Array:
    """How well the pattern's dips correlate with the observed ones, (slit, placement)."""
    nodes, step = np.linspace(pattern.angle[0], pattern.angle[-1], 4000, retstep=True)
    absorbed = np.array([1 - pattern.smoothed(pattern.profiles().sum(0), nodes, slit) for slit in slits])
    # Single precision is enough to rank the placements, and a few at a time stay in the cache.
    level, rise = absorbed.astype("f4"), np.diff(absorbed, append=0).astype("f4")
    scores = []
    for first in range(0, centres.size, 48):
        some = slice(first, first + 48)
        place = np.clip((centres[some, None] - nodes[0] + slopes[some, None] * x) / step, 0, nodes.size - 1)
        left = place.astype(np.intp)
        trial = _structure(
            level.take(left, 1) + rise.take(left, 1) * (place - left).astype("f4"), x.size // 6
        )
        scores.append(trial @ dips.astype("f4") / (np.sqrt(np.einsum("ijk,ijk->ij", trial, trial)) + 1e-3))
    return np.concatenate(scores, 1)


def _first_guesses(pattern: _Pattern, disperser: Disperser, x: Array, ratio: Array) -> list[_Placement]:
    """The best distinct pairings of two dips with two landmarks."""
    smooth = gaussian_smooth(ratio, max(x.size / 700, 0.5))
    depth = -_structure(smooth, x.size // 6)
    dips = 1 + np.flatnonzero((depth[1:-1] > depth[:-2]) & (depth[1:-1] >= depth[2:]))
    chosen: list[int] = []
    for dip in dips[np.argsort(-depth[dips])]:
        if len(chosen) < 6 and all(abs(x[dip] - x[other]) > 0.02 for other in chosen):
            chosen.append(dip)
    if len(chosen) < 2 or np.ptp(smooth) < 0.05 * np.median(smooth):
        raise PatternError("the ratio of the two scans shows no absorption bands")

    marks = disperser.angle(1e-2 / np.array(_LANDMARKS))
    pairs = np.array(list(combinations(marks[(marks > pattern.angle[0]) & (marks < pattern.angle[-1])], 2)))
    places = np.array(list(permutations(x[chosen], 2)))
    slopes = np.diff(pairs) / np.diff(places).T
    centres = (pairs[:, :1] - slopes * places[:, 0]).ravel()
    slopes = slopes.ravel()

    thin = max(x.size // 450, 1)
    observed = depth[::thin] / np.linalg.norm(depth[::thin])
    spacing = abs(float(np.diff(disperser.angle(1e-2 / np.array([3040, 2920])))[0]))
    slits = spacing * np.array([0.25, 0.7, 1.6, 3.5])
    # Most placements are far off, as a coarse look through one slit shows.
    coarse = _likeness(pattern, centres, slopes, slits[2:3], x[::thin][::3], running_mean(observed, 3)[::3])[
        0
    ]
    likely = np.argsort(-coarse)[:400]
    centres, slopes = centres[likely], slopes[likely]
    scores = _likeness(pattern, centres, slopes, slits, x[::thin], observed)
    score, slit_of = np.max(scores, 0), slits[np.argmax(scores, 0)]
    guesses: list[_Placement] = []
    for i in np.argsort(-score)[: np.sum(score >= score.max() - 0.15)]:
        guess = _Placement(centres[i], slopes[i], slit_of[i] / abs(slopes[i]))
        if len(guesses) < 5 and not any(guess.near(other) for other in guesses):
            guesses.append(guess)
    return guesses


@dataclass(frozen=True)
class _Refined:
    cost: float
    placement: _Placement
    covariance: Array  # of centre and slope
    fitted: Array
    baseline: Array
    converged: bool


def _refine(
    pattern: _Pattern, guess: _Placement, x: Array, ratio: Array, weight: Array, trials: int
) -> _Refined:
    """Adjust the placement, the bands' width and each band's depth, under a smooth baseline."""
    from scipy.optimize import least_squares

    apart = np.abs((x[:, None] + 1) * 5.5 - np.arange(-0.5, 12))  # quadratic B-splines on 12 even knots
    splines = np.where(apart < 0.5, 0.75 - apart**2, np.maximum(1.5 - apart, 0) ** 2 / 2)
    step = guess.slope * guess.slit
    seen = np.abs(pattern.centres - guess.centre) < 1.1 * abs(guess.slope)

    def placement(p: Array) -> _Placement:
        return _Placement(guess.centre + step * p[0], guess.slope + step * p[1], guess.slit * np.exp(p[2]))

    def strengths(p: Array) -> Array:
        strength = np.full(len(BANDS), np.exp(p[4]))
        strength[seen] *= np.exp(p[5:])
        return strength

    def film(p: Array) -> Array:
        centre, slope, slit = placement(p)
        return pattern.smoothed(strengths(p) @ pattern.profiles(p[3]), centre + slope * x, abs(slope) * slit)

    def under(transmittance: Array) -> tuple[Array, Array, Array]:
        """The baseline that fits best under this film, with its design and normal matrices."""
        design = splines * (transmittance * weight)[:, None]
        normal = design.T @ design
        normal += 1e-9 * np.diag(np.diag(normal) + 1)
        return splines @ np.linalg.solve(normal, design.T @ (ratio * weight)), design, normal

    priors = np.diag(np.concatenate([[0, 0, 0, 3, 0], np.full(seen.sum(), 6.0)]))[
        [3, *range(5, 5 + seen.sum())]
    ]

    def residuals(p: Array) -> Array:
        transmittance = film(p)
        return np.concatenate([(transmittance * under(transmittance)[0] - ratio) * weight, priors @ p])

    def jacobian(p: Array) -> Array:
        centre, slope, slit = placement(p)
        steps = _STEP * np.where(p >= 0, 1, -1) * np.maximum(1, np.abs(p))
        moved, transmittance = p + np.diag(steps), film(p)
        # The depths leave the placement alone, so all of them pass the slit together.
        depths = np.array([strengths(row) @ pattern.profiles(p[3]) for row in moved[4:]])
        deeper = 1 - pattern.through_slit(-np.expm1(-depths), centre + slope * x, abs(slope) * slit)
        changes = (np.vstack([*map(film, moved[:4]), deeper]) - transmittance) / steps[:, None] * weight
        # The baseline follows each change (variable projection).
        baseline, design, normal = under(transmittance)
        pull = (changes * weight * (ratio - 2 * transmittance * baseline)) @ splines
        return np.vstack([(changes * baseline).T + design @ np.linalg.solve(normal, pull.T), priors])

    reach = np.concatenate([[5, 5, 2, 1, 4], np.full(seen.sum(), 2.0)])
    solution = least_squares(residuals, 0 * reach, jacobian, (-reach, reach), ftol=1e-3, max_nfev=trials)
    transmittance, misfit = film(solution.x), solution.fun[: x.size]
    baseline = under(transmittance)[0]
    fitted = transmittance * baseline
    # The flanks place the bands. Their misfit is the pattern's, so neighbouring residuals count as one.
    steepness = np.abs(np.gradient(fitted))
    variance = np.mean(misfit[steepness >= np.percentile(steepness, 80)] ** 2) * correlation_length(misfit)
    covariance = np.linalg.pinv(solution.jac.T @ solution.jac)[:2, :2] * variance * step**2
    return _Refined(solution.cost, placement(solution.x), covariance, fitted, baseline, solution.success)


def fit_polystyrene(disperser: Disperser, drum: Array, ratio: Array, noise: Array) -> PolystyreneFit:
    """Fit the scale and the slit to `ratio`, the scan with the film over that without. Drum numbers rise."""
    if drum.size < 60:
        raise PatternError(f"only {drum.size} samples have enough signal in both scans")
    block = -(-drum.size // _MOST_SAMPLES)
    drum, ratio, noise = (
        a[: a.size // block * block].reshape(-1, block).mean(1) for a in (drum, ratio, noise)
    )
    middle, half = (drum[-1] + drum[0]) / 2, (drum[-1] - drum[0]) / 2
    x = np.clip((drum - middle) / half, -1, 1)
    weight = 1 / np.hypot(noise / np.sqrt(block), 0.015 * np.median(ratio))  # the pattern is good to 1.5 %

    pattern = _Pattern(disperser)
    fits = [
        _refine(pattern, guess, x, ratio, weight, _FEW_TRIALS)
        for guess in _first_guesses(pattern, disperser, x, ratio)
    ]
    best = min(fits, key=lambda fit: fit.cost)
    if not best.converged:
        best = _refine(pattern, best.placement, x, ratio, weight, _MANY_TRIALS)
    observed, left = (_structure(values * weight, x.size // 6) for values in (ratio, ratio - best.fitted))
    explained = float(1 - np.sum(left**2) / np.sum(observed**2))
    if not explained > _LEAST_EXPLAINED:
        raise PatternError(f"polystyrene's bands account for only {max(explained, 0):.0%} of its structure")
    if not best.converged:
        raise PatternError("the fit of its bands does not converge")
    darkest, brightest = np.percentile(best.baseline, [3, 97])
    if not brightest < _STEEPEST_BASELINE * darkest:
        raise PatternError("between the bands the ratio of the two scans is far from level, as no film's is")
    if any(fit.cost < 1.5 * best.cost and not fit.placement.near(best.placement) for fit in fits):
        raise PatternError("its bands can be matched to polystyrene's in more than one way")

    centre, slope, slit = best.placement
    scale = DrumScale(disperser, centre - slope * middle / half, slope / half)
    centres, shifts = _group_residuals(scale, slit * half, drum, ratio, best.fitted)
    if centres.size < 2:
        raise PatternError("it holds fewer than two groups of bands, which cannot fix a scale")
    # However well it fits, the pattern's own positions are uncertain.
    spread = disperser.angle(1 / (1 / centres - _POSITION_UNCERTAINTY)) - disperser.angle(centres)
    design = np.column_stack([np.ones_like(centres), scale.drum(centres)]) / spread[:, None]
    to_scale = np.array([[1, -middle / half], [0, 1 / half]])
    covariance = to_scale @ best.covariance @ to_scale.T + np.linalg.inv(design.T @ design)
    return PolystyreneFit(
        scale, covariance, slit * half, drum, ratio, best.fitted, explained, centres, shifts
    )


def _group_residuals(scale: DrumScale, slit: float, drum: Array, observed: Array, fitted: Array) -> Array:
    """Centre of each group of bands that the scan resolves, and the shift left in it."""
    rows = []
    for limits in _GROUPS:
        centre = np.mean(1e-2 / np.array(limits))
        lower, upper = np.sort(scale.drum(1e-2 / np.array(limits)))
        inside = (drum > lower - slit / 2) & (drum < upper + slit / 2)
        if inside.sum() < 6 or np.ptp(drum[inside]) < 0.7 * (upper - lower):
            continue
        trend = np.polynomial.Polynomial.fit(drum[inside], fitted[inside], 1)(drum[inside])
        if np.ptp(fitted[inside] - trend) > 0.04 * np.median(fitted):
            slope = np.gradient(fitted[inside], drum[inside])
            design = np.column_stack([-slope, fitted[inside], np.ones_like(slope), drum[inside] - lower])
            shift = np.linalg.lstsq(design, observed[inside], rcond=None)[0][0]
            rows.append((centre, shift * scale.dispersion(np.asarray(centre))))
    return np.reshape(rows, (-1, 2)).T
