"""Fit any form of gray gases to uniform paths and peaked slabs together, so that the worst error is small.

Least squares comes first, and shows whether a form is worth going on with. Higher powers of the errors
follow, and each round takes in the trials that are fitted worst, after a search around them for worse ones.
Fresh trials then give the stated errors.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from operator import itemgetter
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import Cells, Envelope
from flamrad.physics.gray_gases.trial_paths import PLACES, GrayCells, TrialPaths, peaked_slabs, uniform_paths

Progress: TypeAlias = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much

_KINDS = (uniform_paths, peaked_slabs)  # in the order of Aims
_POOL = 3000  # uniform paths to choose from, as many slabs, and as many fresh ones to judge by
_FIRST, _TAKEN_IN = 600, 80  # of each kind: fitted from the start, and added in every round
_NEIGHBOURS, _NEARNESS = 5, 0.25  # new trials around each of the worst, and their spread in places
_FITTED_EVENNESS, _JUDGED_EVENNESS = 0.3, 0.5  # a fit sees more of the extremes, so that it holds in them
_POWERS = (4, 4, 4, 6, 6, 6, 6, 6)  # of the errors, round by round, until all are within the aims
_FIRST_STEPS, _STEPS = 30, 15  # of least squares, and of a round; more gain little
# The rounds bring the worst error down to about this many times the root mean square of least squares.
_WORST_OVER_TYPICAL = 4.5
_RESTRAINT = 1e-4  # pulls each parameter towards its start, which settles those that no trial decides
_MARGINS = (1.05, 1.1)  # on the stated errors, for what lies between the trials; slabs differ in more ways


class GrayForm(Protocol):
    @property
    def count(self) -> int: ...
    @property
    def parameters(self) -> Array: ...
    def with_parameters(self, parameters: Array) -> Self: ...
    def at(self, cells: Cells) -> GrayCells: ...


Form = TypeVar("Form", bound=GrayForm)


class Aims(NamedTuple):
    """The worst relative errors that will do."""

    emissivity: float
    wall_flux: float


class Accuracy(NamedTuple):
    """Errors relative to the narrow bands: the worst of each kind, and the median over the slabs."""

    emissivity: float
    wall_flux: float
    usual_wall_flux: float


def _trials(envelope: Envelope, rng: np.random.Generator, evenness: float) -> list[TrialPaths]:
    """The lower `evenness` is, the more they crowd the ends of each range. The gas's corners come first."""
    places = 2 * rng.beta(evenness, evenness, (_POOL, PLACES)) - 1
    corners = np.array(list(product((-1, 1), repeat=4)))
    places[: len(corners), :6] = np.pad(corners, ((0, 0), (0, 2)))
    return [kind(envelope, places) for kind in _KINDS]


def _misses(form: GrayForm, trials: list[TrialPaths], aims: Sequence[float]) -> list[Array]:
    """The size of each error over its aim."""
    return [np.abs(each.errors(form.at(each.cells))) / aim for each, aim in zip(trials, aims, strict=True)]


def _descend(form: Form, start: Array, trials: list[TrialPaths], aims: Aims, power: int) -> Form:
    """Gauss and Newton's steps on the mean of this power of the misses.

    They need not converge: what counts is the error reached, and `accuracy` measures that.
    """
    from scipy.optimize import minimize
    from threadpoolctl import threadpool_limits

    # Higher powers are taken of misses near 1, so that the restraint counts alike in all rounds.
    present = np.mean(np.concatenate(_misses(form, trials, aims)) ** power) ** (1 / power)
    unit = 1.0 if power == 2 else max(present, 1e-3)

    @lru_cache(maxsize=1)
    def expansion(packed: bytes) -> tuple[float, Array, Array]:
        parameters = np.frombuffer(packed)
        tried = form.with_parameters(parameters)
        found = [each.errors_and_slopes(tried.at(each.cells)) for each in trials]
        scales = np.repeat(1 / (unit * np.array(aims)), [len(errors) for errors, _ in found])
        misses, slopes = (np.concatenate(part) for part in zip(*found, strict=True))
        misses *= scales
        weights, moved = misses ** (power - 2) / misses.size, parameters - start
        gradient = slopes.T @ (scales * weights * misses) + _RESTRAINT * moved
        slopes *= (scales * np.sqrt((power - 1) * weights))[:, None]
        value = weights @ misses**2 / power + _RESTRAINT * moved @ moved / 2
        return value, gradient, slopes.T @ slopes + _RESTRAINT * np.eye(moved.size)

    with threadpool_limits(1):  # or else the same request would give other gases on other numbers of cores
        found = minimize(
            lambda parameters: expansion(parameters.tobytes())[:2],
            form.parameters,
            jac=True,
            hess=lambda parameters: expansion(parameters.tobytes())[2],
            method="trust-exact",
            options={
                "maxiter": _FIRST_STEPS if power == 2 else _STEPS,
                "max_trust_radius": 5.0,
                "gtol": _RESTRAINT / 10,
            },
        )
    return form.with_parameters(found.x)


def _most_promising(
    forms: Sequence[Form], trials: list[TrialPaths], aims: Aims, progress: Progress
) -> tuple[Form, Array]:
    """The first whose least squares promises to come within the aims, or else the best; and its start."""
    tried = []
    for done, first in enumerate(forms):
        progress("Choosing the gray gases", done, len(forms))
        form = _descend(first, first.parameters, trials, aims, 2)
        typical = max(np.sqrt(np.mean(each**2)) for each in _misses(form, trials, aims))
        tried.append((typical, form, first.parameters))
        if _WORST_OVER_TYPICAL * typical <= 1:
            break
    return min(tried, key=itemgetter(0))[1:]


def _worst(form: GrayForm, trials: TrialPaths) -> TrialPaths:
    return trials.some(np.argsort(np.abs(trials.errors(form.at(trials.cells))))[-_TAKEN_IN:])


def fit_gray_gases(forms: Sequence[Form], envelope: Envelope, aims: Aims, progress: Progress) -> Form:
    """`forms` are where a fit may start, the one to be preferred first."""
    progress("Solving the narrow bands", 0, 1)
    rng = np.random.default_rng(0)
    pools = _trials(envelope, rng, _FITTED_EVENNESS)
    if not all(pool.length.size for pool in pools):  # nothing radiates
        return forms[0]
    trials = [pool.some(slice(_FIRST)) for pool in pools]
    form, start = _most_promising(forms, trials, aims, progress)
    for done, power in enumerate(_POWERS):
        progress(f"Fitting {form.count} gray gases", done, len(_POWERS))
        for n, kind in enumerate(_KINDS):
            near = np.repeat(_worst(form, pools[n]).places, _NEIGHBOURS, axis=0)
            pools[n] = pools[n].joined(kind(envelope, np.clip(rng.normal(near, _NEARNESS), -1, 1)))
            trials[n] = trials[n].joined(_worst(form, pools[n]))
        if max(each.max() for each in _misses(form, trials, aims)) <= 1:
            break
        form = _descend(form, start, trials, aims, power)
    return form


def accuracy(form: GrayForm, envelope: Envelope, progress: Progress) -> Accuracy:
    """On trials that were not fitted. The worst errors have a margin, and all are rounded up to 0.1 %."""
    progress("Checking on new paths", 0, 1)
    uniform, slabs = _misses(form, _trials(envelope, np.random.default_rng(1), _JUDGED_EVENNESS), (1, 1))
    if not slabs.size:
        return Accuracy(0.0, 0.0, 0.0)
    errors = _MARGINS[0] * uniform.max(), _MARGINS[1] * slabs.max(), np.median(slabs)
    return Accuracy(*(float(np.ceil(1000 * error) / 1000) for error in errors))
