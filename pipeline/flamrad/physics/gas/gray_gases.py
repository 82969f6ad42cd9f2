"""A weighted sum of gray gases: ε = Σ aᵢ(T)·(1 − exp(−κᵢ·L)), with weights that are polynomials in T.

The coefficients κ come first, with free weights at each temperature. The polynomials then follow from a
linear programme, which makes the worst error least and keeps every weight, the clear gas's too, from 0 to 1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, polynomial

from flamrad.numerics.arrays import Array, Real

REFERENCE_TEMPERATURE = 1000.0  # K
_MARGIN = 1e-4  # keeps a weight from 0 to 1 between the temperatures at which it is held there
_MOST_GASES, _DEGREES = 14, (2, 3, 4, 5, 6, 8, 10, 13, 16)


@dataclass(frozen=True)
class GrayGases:
    """`absorption` is in 1/m, and 0 for the first, clear, gas. `weights` is on (gas, power of T/1000 K)."""

    absorption: Array
    weights: Array

    def emissivity(self, temperature: Array, length: Array, added: Real = 0.0) -> Array:
        """On (temperature, length). Gray particles add their coefficient to every gas's."""
        weights = polynomial.polyval(temperature / REFERENCE_TEMPERATURE, self.weights.T)
        return np.asarray(weights.T @ -np.expm1(-np.outer(self.absorption + added, length)))


CLEAR = GrayGases(np.zeros(1), np.ones((1, 1)))


def _terms(absorption: Array, length: Array, emissivity: Array) -> Array:
    """Each gas's emissivity over the wanted one, on (temperature, length, gas)."""
    return np.asarray(-np.expm1(-np.outer(length, absorption)) / emissivity[..., None])


def _free_errors(absorption: Array, length: Array, emissivity: Array) -> Array:
    """The relative errors that are left if each temperature has weights of its own."""
    from scipy.optimize import nnls

    errors, firmly = [], 100.0
    for terms in _terms(np.append(0.0, absorption), length, emissivity):
        # The last row makes the weights add up to 1.
        system = np.vstack([terms, np.full(terms.shape[1], firmly)])
        scale = system.max(axis=0)
        weights = nnls(system / scale, np.append(np.ones(length.size), firmly), maxiter=1000)[0] / scale
        errors.append(terms @ weights - 1)
    return np.concatenate(errors)


def _coefficients(length: Array, emissivity: Array, aim: float) -> Array:
    """As few as come within the aim."""
    from scipy.optimize import least_squares

    # Beyond these a gas is thin, or opaque, at all the lengths.
    least, most = np.log(0.003 / length[-1]), np.log(30 / length[0])
    for count in range(1, _MOST_GASES + 1):
        found = least_squares(
            lambda logarithms: _free_errors(np.exp(logarithms), length, emissivity),
            np.linspace(least + 3, most - 2, 2 * count + 1)[1::2],
            bounds=(least, most),
            ftol=1e-2,
            max_nfev=20,
        )
        if np.abs(found.fun).max() <= aim:
            break
    return np.sort(np.exp(found.x))


def _with_weights(
    absorption: Array, degree: int, temperature: Array, length: Array, emissivity: Array
) -> GrayGases | None:
    from scipy.optimize import linprog

    scaled = temperature / REFERENCE_TEMPERATURE
    basis = [Chebyshev.basis(order, scaled[[0, -1]]) for order in range(degree + 1)]
    at = np.array([term(scaled) for term in basis]).T
    terms = _terms(absorption, length, emissivity)
    scale = terms.mean(axis=(0, 1))  # of the unknowns, which keeps a thin gas's within the solver's tolerance
    fitted = np.einsum("tlg,tp->tlgp", terms / scale, at).reshape(emissivity.size, -1)
    between = np.array(
        [term(np.interp(np.arange(0, len(at) - 0.9, 0.25), np.arange(len(at)), scaled)) for term in basis]
    ).T
    # The unknowns are the gases' terms and, last, the worst error.
    rules = [
        (fitted, -1, 1),
        (-fitted, -1, -1),
        (-np.kron(np.eye(absorption.size), between), 0, -_MARGIN),
        (np.kron(1 / scale, between), 0, 1 - _MARGIN),
    ]
    found = linprog(
        np.append(np.zeros(fitted.shape[1]), 1),
        np.vstack([np.c_[rows, np.full(len(rows), worst)] for rows, worst, _ in rules]),
        np.concatenate([np.full(len(rows), limit) for rows, _, limit in rules]),
        bounds=(None, None),
    )
    if not found.success:
        return None
    powers = np.array(
        [np.pad(term.convert(kind=Polynomial).coef, (0, degree - term.degree())) for term in basis]
    )
    weights = found.x[:-1].reshape(absorption.size, -1) / scale[:, None] @ powers
    clear = np.eye(1, degree + 1) - weights.sum(axis=0)
    return GrayGases(np.append(0.0, absorption), np.vstack([clear, weights]))


def fit_gray_gases(temperature: Array, length: Array, emissivity: Array, aim: float) -> GrayGases:
    """The smallest sum within the relative error `aim` of emissivities on (temperature, length), or the best.

    Both axes rise, and have an odd number of points. Every other point is fitted, and all judge the fit.
    """
    best, least_error = CLEAR, np.inf
    if not emissivity.all():
        return best
    absorption = _coefficients(length[::2], emissivity[::6, ::2], 0.7 * aim)
    for degree in _DEGREES:
        if gases := _with_weights(absorption, degree, temperature[::2], length[::2], emissivity[::2, ::2]):
            error = np.abs(gases.emissivity(temperature, length) / emissivity - 1).max()
            if error < least_error:
                best, least_error = gases, error
        if least_error <= aim:
            break
    return best
