"""Fit the model to all the flames' readings at once, by generalised least squares.

Each flame's own errors are folded into the covariance of its readings. What is left to solve for is the
few causes that flames share, so the cost grows only as the number of flames.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.reconciliation.observations import Observed
from flamrad.sightline.linearised import Linearised

# How far each parameter may move before the model is worked out again.
_REACH = {"wall": 150.0, "particle_excess": 200.0, "shift": 0.04, "exponent": 0.6, "thinning": 0.6}
_REACH |= {"warming": 0.1, "probe_scale": 0.1, "contrast": 0.04, "standard": 0.12, "haze": 0.3, "soot": 0.3}
_REACH |= {"added_co": 0.03, "added_ch4": 0.02}
_USUAL_REACH = 1.0
_SLOPES_HOLD = 0.25  # share of that reach within which the slopes need not be worked out again
_SETTLED = 0.5  # a change in χ² that decides nothing
_SETTLED_SHARE = 0.01  # the same, as a share of a large χ²
_MOST_ITERATIONS = 15
_PINNED = 1e8  # the weight that holds a cause at its bound


@dataclass(frozen=True)
class Cause:
    """Something that flames share. It is counted in its own standard uncertainties, unless it is `free`."""

    name: str
    free: float = 1.0  # how many of its units are one standard uncertainty
    least: float = -np.inf
    most: float = np.inf


@dataclass(frozen=True)
class Influence:
    """What one unit of a cause does to one flame."""

    changes: Mapping[str, float] = field(default_factory=dict)  # to the model's parameters
    readings: Array | float = 0.0  # added to the modelled readings
    gas: Array | float = 0.0  # a factor on the gases' absorption in each reading
    cloud: Array | float = 0.0  # and on the particles'


@dataclass(frozen=True)
class Block:
    """One flame's part of the problem. Parameters come first along the last axis, and then readings."""

    flame: Observed
    measured: Array
    start: Mapping[str, float]  # the parameters where every cause is nil
    names: tuple[str, ...]  # those that anything moves
    causes: tuple[Cause, ...]
    shared: Array  # (cause, parameter + reading)
    by_band: Array  # (2, cause, reading): `Effect.gas` and `Effect.cloud`
    own: Array  # (error, parameter + reading), independent and of unit variance
    noise: Array  # (reading, reading)

    @classmethod
    def of(cls, flame: Observed, measured: Array, start: Mapping[str, float], noise: Array) -> "Block":
        nothing = np.zeros((0, measured.size))
        return cls(flame, measured, start, (), (), nothing, np.array([nothing] * 2), nothing, noise)

    def plus(self, shared: Mapping[Cause, Influence], own: Sequence[Influence] = ()) -> "Block":
        effects, old = [*shared.values(), *own], len(self.names)
        names = tuple(dict.fromkeys((*self.names, *(name for e in effects for name in e.changes))))
        table = np.zeros((len(effects), len(names) + self.measured.size))
        by_band = np.zeros((2, len(shared), self.measured.size))
        for row, effect in zip(table, effects, strict=True):
            row[len(names) :] = effect.readings
            for name, change in effect.changes.items():
                row[names.index(name)] = change
        for at, effect in enumerate(shared.values()):
            by_band[0, at], by_band[1, at] = effect.gas, effect.cloud

        def widened(rows: Array) -> Array:
            return np.insert(rows, [old] * (len(names) - old), 0.0, 1)

        return replace(
            self,
            names=names,
            causes=(*self.causes, *shared),
            shared=np.vstack([widened(self.shared), table[: len(shared)]]),
            by_band=np.concatenate([self.by_band, by_band], 1),
            own=np.vstack([widened(self.own), table[len(shared) :]]),
        )


@dataclass(frozen=True)
class _Tangent:
    """A flame's model at one point, and its slopes there or nearby."""

    moved: Array  # the parameters, less their start
    value: Array
    slopes: Array  # (parameter, reading)
    sloped_at: Array

    @classmethod
    def at(cls, block: Block, moved: Array, last: "_Tangent | None") -> "_Tangent":
        point = _point(block, moved)
        if (
            last
            and last.moved.size == moved.size
            and np.all(np.abs(moved - last.sloped_at) <= _SLOPES_HOLD * _reach(block))
        ):
            if np.array_equal(moved, last.moved):
                return last
            return cls(moved, block.flame.modelled(**point)[0], last.slopes, last.sloped_at)
        found = Linearised.about(block.flame.modelled, point, block.names)
        return cls(moved, found.value, np.array(list(found.slopes.values())), moved)


def _reach(block: Block) -> Array:
    return np.array([_REACH.get(name, _USUAL_REACH) for name in block.names])


def _point(block: Block, moved: Array) -> dict[str, float]:
    changed = {name: block.start.get(name, 0.0) + by for name, by in zip(block.names, moved, strict=True)}
    return dict(block.start) | changed


@dataclass(frozen=True)
class Whitened:
    """A flame's linear problem, scaled so that its own errors are independent and of unit variance."""

    scale: Array  # (reading, reading)
    columns: Array  # its causes' places among all
    shared: Array  # (reading, cause)
    own: Array  # (reading, error)
    lacking: Array  # measured less modelled, with every cause nil

    @classmethod
    def of(cls, block: Block, tangent: _Tangent, places: Mapping[Cause, int]) -> "Whitened":
        slopes, count = dict(zip(block.names, tangent.slopes, strict=True)), block.measured.size
        to_readings = np.vstack([tangent.slopes, np.eye(count)])
        own, shared = block.own @ to_readings, block.shared @ to_readings
        shared += block.by_band[0] * _blurred(slopes.get("co2", 0.0) + slopes.get("h2o", 0.0), block.flame)
        shared += block.by_band[1] * slopes.get("loading", 0.0)
        scale = np.linalg.inv(np.linalg.cholesky(block.noise + own.T @ own))
        lacking = block.measured - tangent.value + tangent.moved @ tangent.slopes
        columns = np.array([places[cause] for cause in block.causes], int)
        return cls(scale, columns, scale @ shared.T, scale @ own.T, scale @ lacking)


_WINGS = 0.25  # of a band's error reaches the next bin, as its wings and the slit's are not known


def _blurred(slope: Array | float, flame: Observed) -> Array | float:
    if np.ndim(slope) == 0 or flame.count < 2:
        return slope
    blurred = np.array(slope)
    size = np.pad(np.abs(blurred[: flame.count]), 1)
    beside = _WINGS * np.maximum(size[:-2], size[2:])
    blurred[: flame.count] = np.copysign(np.hypot(size[1:-1], beside), blurred[: flame.count])
    return blurred


@dataclass(frozen=True)
class Adjustment:
    blocks: Sequence[Block]
    causes: Mapping[Cause, float]  # their fitted sizes
    normal: Array  # the inverse of their covariance, if none were held at a bound
    held: Array  # the weights that hold some there
    whitened: Sequence[Whitened]
    residuals: Sequence[Array]  # whitened
    tangents: Sequence[_Tangent]
    chi_square: float
    converged: bool = False

    @cached_property
    def covariance(self) -> Array:
        return np.linalg.inv(self.normal + np.diag(self.held))

    @property
    def at_most(self) -> set[Cause]:
        """The causes that are held at their upper bound."""
        return {
            cause for cause, held in zip(self.causes, self.held, strict=True) if held and cause.most < np.inf
        }

    def unbounded(self) -> "Adjustment":
        return replace(self, held=0 * self.held)

    @property
    def freedom(self) -> int:
        return sum(block.measured.size for block in self.blocks)

    def point(self, at: int) -> dict[str, float]:
        """The parameters of one flame."""
        return _point(self.blocks[at], self.tangents[at].moved)

    def modelled(self, at: int) -> Array:
        return self.tangents[at].value

    def misses(self, at: int) -> Array:
        """By how many standard deviations each of a flame's readings differs from what all others imply."""
        flame = self.whitened[at]
        taken_up = flame.scale.T @ flame.shared
        known = np.sum(taken_up @ self.covariance[np.ix_(flame.columns, flame.columns)] * taken_up, 1)
        alone = np.sum(flame.scale**2, 0)
        return np.asarray(self.residuals[at] @ flame.scale / np.sqrt(np.maximum(alone - known, 1e-6 * alone)))

    def widened(self, blocks: Sequence[Block]) -> "Adjustment":
        """With more causes in the same blocks, linearised where this fit has ended."""
        tangents = []
        for block, known in zip(blocks, self.tangents, strict=True):
            new = block.names[known.moved.size :]
            moved, slopes = np.pad(known.moved, (0, len(new))), known.slopes
            if new:
                more = Linearised.about(block.flame.modelled, _point(block, moved), new)
                slopes = np.vstack([slopes, *more.slopes.values()])
            tangents.append(_Tangent(moved, known.value, slopes, moved))
        return _linear_fit(blocks, tangents)

    def test(self, slopes: Mapping[int, Array]) -> tuple[float, float]:
        """For one more cause with these slopes, by flame: cᵀS⁻¹r and cᵀS⁻¹c. Their ratio is its size."""
        taken_up, along, information = np.zeros(len(self.causes)), 0.0, 0.0
        for at, slope in slopes.items():
            flame = self.whitened[at]
            scaled = flame.scale @ slope
            taken_up[flame.columns] += scaled @ flame.shared
            along, information = along + scaled @ self.residuals[at], information + scaled @ scaled
        used = np.flatnonzero(taken_up)
        left = information - taken_up[used] @ self.covariance[np.ix_(used, used)] @ taken_up[used]
        return float(along), float(np.maximum(left, 1e-12 * information))


def _solve(causes: Sequence[Cause], flames: Iterable[Whitened]) -> tuple[Array, Array, Array]:
    """The causes' sizes, their normal matrix, and the weights that hold any at a bound."""
    normal, pull = np.diag([cause.free**-2 for cause in causes]), np.zeros(len(causes))
    for flame in flames:
        normal[np.ix_(flame.columns, flame.columns)] += flame.shared.T @ flame.shared
        pull[flame.columns] += flame.lacking @ flame.shared
    least, most = np.array([(cause.least, cause.most) for cause in causes]).T
    held, bounds = np.zeros(len(causes)), np.zeros(len(causes))
    while True:
        sizes = np.linalg.solve(normal + np.diag(held), pull + held * bounds)
        beyond = (held == 0) & ((sizes < least) | (sizes > most))
        if not beyond.any():
            return sizes, normal, held
        held[beyond], bounds[beyond] = _PINNED * normal.diagonal()[beyond], sizes.clip(least, most)[beyond]


def _linear_fit(blocks: Sequence[Block], tangents: Sequence[_Tangent]) -> Adjustment:
    causes = list(dict.fromkeys(cause for block in blocks for cause in block.causes))
    places = {cause: place for place, cause in enumerate(causes)}
    flames = [Whitened.of(*pair, places) for pair in zip(blocks, tangents, strict=True)]
    sizes, normal, held = _solve(causes, flames)
    residuals = [flame.lacking - flame.shared @ sizes[flame.columns] for flame in flames]
    chi_square = sum(r @ r for r in residuals) + np.sum((sizes / [cause.free for cause in causes]) ** 2)
    fitted = dict(zip(causes, sizes.tolist(), strict=True))
    return Adjustment(blocks, fitted, normal, held, flames, residuals, tangents, float(chi_square))


def _step(fit: Adjustment, stride: float) -> tuple[list[Array], float]:
    """Each flame's next parameters, and the χ² of that part of the step which was too long to take."""
    sizes, moved, held_back = np.array(list(fit.causes.values())), [], 0.0
    for block, flame, left, now in zip(fit.blocks, fit.whitened, fit.residuals, fit.tangents, strict=True):
        wanted = sizes[flame.columns] @ block.shared + left @ flame.own @ block.own
        step = wanted[: len(block.names)] - now.moved
        taken = np.clip(step, -stride * _reach(block), stride * _reach(block))
        held_back += np.sum((flame.scale @ ((step - taken) @ now.slopes)) ** 2)
        moved.append(now.moved + taken)
    return moved, float(held_back)


def adjust(
    blocks: Sequence[Block], points: Sequence[Mapping[str, float]], near: Adjustment | None = None
) -> Adjustment:
    """Gauss–Newton, from these parameters of each flame. An earlier fit `near` them lends its slopes."""
    moved = [
        np.array([point.get(name, 0.0) - block.start.get(name, 0.0) for name in block.names])
        for block, point in zip(blocks, points, strict=True)
    ]
    tangents: Sequence[_Tangent | None] = near.tangents if near else [None] * len(blocks)
    last, stride = np.inf, 1.0
    for _ in range(_MOST_ITERATIONS):
        fit = _linear_fit(blocks, list(map(_Tangent.at, blocks, moved, tangents)))
        stride = stride / 2 if fit.chi_square > last + _SETTLED else stride
        moved, held_back = _step(fit, stride)
        if max(abs(fit.chi_square - last), held_back) < _SETTLED + _SETTLED_SHARE * fit.chi_square:
            return replace(fit, converged=True)
        last, tangents = fit.chi_square, fit.tangents
    # Until it has converged, χ² is that of a straight line which the model does not follow.
    return replace(fit, chi_square=fit.chi_square + held_back)
