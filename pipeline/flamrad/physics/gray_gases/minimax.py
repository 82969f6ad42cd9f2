"""Fit any form of gray gases to uniform paths and peaked slabs together, so that the worst error is small.

Least squares comes first, and shows whether a form is worth going on with. Higher powers of the errors
follow, and each round takes in the trials that it fits worst. Fresh trials then give the stated errors.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import Cells, Envelope
from flamrad.physics.gray_gases.trial_paths import Draws, GrayCells, TrialPaths, peaked_slabs, uniform_paths

Progress: TypeAlias = Callable[[str, int, int], None]  # what is being done, how much is done, and of how much

_POOL = 4000  # uniform paths to choose from, as many slabs, and as many fresh ones to judge by
_FIRST, _TAKEN_IN = 500, 120  # of each kind: fitted from the start, and added in every round
_FITTED_EVENNESS, _JUDGED_EVENNESS = 0.3, 0.5  # a fit sees more of the extremes, so that it holds in them
_POWERS = (4, 4, 6, 6, 6)  # of the errors, round by round
_FIRST_STEPS, _STEPS = 30, 15  # of least squares, and of a round; more gain little
# The rounds bring the worst error down to about this many times the root mean square of least squares.
_WORST_OVER_TYPICAL = 3.5
_RESTRAINT = 1e-4  # pulls each parameter towards its start, which settles those that no trial decides
_MARGIN = 1.1  # on a stated error, for what lies between the trials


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


def _trials(envelope: Envelope, draws: Draws) -> list[TrialPaths]:
    return [uniform_paths(envelope, draws, _POOL), peaked_slabs(envelope, draws, _POOL)]


def _misses(form: GrayForm, trials: list[TrialPaths], aims: Sequence[float]) -> list[Array]:
    """The size of each error over its aim."""
    return [np.abs(each.errors(form.at(each.cells))) / aim for each, aim in zip(trials, aims, strict=True)]


def _descend(form: Form, start: Array, trials: list[TrialPaths], aims: Aims, power: int) -> Form:
    """Gauss and Newton's steps on the mean of this power of the misses. Only the errors reached matter, so
    it takes a set number of steps and need not converge."""
    from scipy.optimize import minimize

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


def _rounds(
    form: Form, start: Array, pools: list[TrialPaths], aims: Aims, progress: Progress
) -> Iterator[tuple[float, Form]]:
    """The worst miss in the pools after each round, and the form that makes it."""
    chosen = [np.arange(len(pool.length))[:_FIRST] for pool in pools]
    misses = _misses(form, pools, aims)
    for done, power in enumerate(_POWERS):
        progress(f"Fitting {form.count} gray gases", done, len(_POWERS))
        worst = [np.argsort(each)[-_TAKEN_IN:] for each in misses]
        chosen = [np.union1d(*pair) for pair in zip(chosen, worst, strict=True)]
        trials = [pool.some(rows) for pool, rows in zip(pools, chosen, strict=True)]
        form = _descend(form, start, trials, aims, power)
        misses = _misses(form, pools, aims)
        yield max(each.max() for each in misses), form


def fit_gray_gases(forms: Sequence[Form], envelope: Envelope, aims: Aims, progress: Progress) -> Form:
    """Fit the first of the forms that promises to come within the aims, or else the most promising."""
    progress("Solving the narrow bands", 0, 1)
    pools = _trials(envelope, Draws(seed=0, evenness=_FITTED_EVENNESS))
    if not all(pool.length.size for pool in pools):  # nothing radiates
        return forms[0]
    trials, tried = [pool.some(np.arange(len(pool.length))[:_FIRST]) for pool in pools], []
    for done, first in enumerate(forms):
        progress("Choosing the gray gases", done, len(forms))
        form = _descend(first, first.parameters, trials, aims, 2)
        typical = max(np.sqrt(np.mean(each**2)) for each in _misses(form, trials, aims))
        tried.append((typical, form, first.parameters))
        if _WORST_OVER_TYPICAL * typical <= 1:
            break
    _, form, start = min(tried, key=itemgetter(0))
    return min(_rounds(form, start, pools, aims, progress), key=itemgetter(0))[1]


def accuracy(form: GrayForm, envelope: Envelope) -> Accuracy:
    """On trials that were not fitted. The worst errors have a margin, and all are rounded up to 0.1 %."""
    uniform, slabs = _misses(form, _trials(envelope, Draws(seed=1, evenness=_JUDGED_EVENNESS)), (1, 1))
    if not slabs.size:
        return Accuracy(0.0, 0.0, 0.0)
    errors = _MARGIN * uniform.max(), _MARGIN * slabs.max(), np.median(slabs)
    return Accuracy(*(float(np.ceil(1000 * error) / 1000) for error in errors))
