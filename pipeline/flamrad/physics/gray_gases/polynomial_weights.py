"""The classic form of a sum of gray gases for one composition, whose weights are polynomials in T.

With the coefficients settled, the emissivity is linear in the weights. So a linear programme finds the
polynomials with the least worst error that keep every weight, the clear gas's too, from 0 to 1.
"""

from dataclasses import replace
from itertools import product

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev

from flamrad.numerics.arrays import Array
from flamrad.physics.gray_gases.envelope import Envelope
from flamrad.physics.gray_gases.trial_paths import TrialPaths, uniform_paths
from flamrad.physics.gray_gases.weighted_sum import REFERENCE_TEMPERATURE, WeightedSum

_DEGREES = (2, 3, 4, 6, 8, 10, 13, 16)  # beyond these, powers of T cancel too many of a double's digits
_MARGIN = 1e-4  # keeps a weight from 0 to 1 between the temperatures at which it is held there


def _chebyshev_points(count: int) -> Array:
    return np.cos(np.linspace(np.pi, 0, count))


def _grid(envelope: Envelope, temperatures: int, lengths: int) -> TrialPaths:
    """Gray particles add alike to all gases, so only others need paths of their own."""
    temperature = np.interp(_chebyshev_points(temperatures), [-1, 1], envelope.temperature)
    clouds = (0,) if envelope.gray_particles else (0, 0.6, 1)
    places = np.linspace(-1, 1, lengths), envelope.axes[0].coordinate(temperature), [0], [0], [0], clouds
    return uniform_paths(envelope, np.array(list(product(*places))))


def _polynomials(gases: WeightedSum, envelope: Envelope, paths: TrialPaths, degree: int) -> Array | None:
    """On (gas, power), or None if the programme fails."""
    from scipy.optimize import linprog

    depth = gases.at(paths.cells).absorption[:, 0] * paths.length[:, :1]
    shares = -np.expm1(-depth) * (paths.blackbody[:, 0] / paths.emitted)[:, None]
    # The first gas takes the weight that the others leave.
    gains, wanted = shares[:, 1:] - shares[:, :1], 1 - shares[:, 0]
    scale = np.abs(gains).mean(axis=0)  # of the unknowns; it keeps a thin gas's within the solver's tolerance
    basis = chebyshev.chebvander(
        np.interp(paths.cells.temperature[:, 0], envelope.temperature, [-1, 1]), degree
    )
    fitted = np.einsum("pg,pt->pgt", gains / scale, basis).reshape(len(basis), -1)
    held = chebyshev.chebvander(_chebyshev_points(121), degree)
    # The unknowns are the gases' terms and, last, the worst error.
    rules = [
        (fitted, -1, wanted),
        (-fitted, -1, -wanted),
        (-np.kron(np.eye(scale.size), held), 0, -_MARGIN),
        (np.kron(1 / scale, held), 0, 1 - _MARGIN),
    ]
    found = linprog(
        np.append(np.zeros(fitted.shape[1]), 1),
        np.vstack([np.c_[rows, np.full(len(rows), worst)] for rows, worst, _ in rules]),
        np.concatenate([np.broadcast_to(limit, len(rows)) for rows, _, limit in rules]),
        bounds=(None, None),
    )
    if not found.success:
        return None
    domain = np.divide(envelope.temperature, REFERENCE_TEMPERATURE)
    powers = [Chebyshev.basis(n, domain).convert(kind=Polynomial).coef for n in range(degree + 1)]
    terms = found.x[:-1].reshape(scale.size, -1) / scale[:, None]
    weights = terms @ [np.pad(each, (0, degree + 1 - each.size)) for each in powers]
    return np.vstack([np.eye(1, degree + 1) - weights.sum(axis=0), weights])


def with_polynomials(gases: WeightedSum, envelope: Envelope, aim: float) -> WeightedSum:
    """Of the least degree that brings the emissivity within the relative error `aim`, or else the best."""
    best, least_error = replace(gases, polynomials=np.eye(gases.count, 1)), np.inf
    fitted, finer = _grid(envelope, 31, 21), _grid(envelope, 61, 41)
    for degree in _DEGREES if gases.count > 1 and fitted.length.size else ():
        if (polynomials := _polynomials(gases, envelope, fitted, degree)) is not None:
            tried = replace(gases, polynomials=polynomials)
            if (error := np.abs(finer.errors(tried.at(finer.cells))).max()) < least_error:
                best, least_error = tried, error
        if least_error <= aim:
            break
    return best
