"""The emittance over a band of a cloud that absorbs k·v/λ."""

from collections.abc import Callable

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.particles.sato_kunitomo import uniform_emissivity
from flamrad.physics.radiation.planck import C2

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_REACH = 25.0  # in c2/λT; Planck's law has died away over this


def band_curve(lower: Array, upper: Array, temperature: Array) -> Callable[[Array], Array]:
    """The emittance as a function of x_m = k·T·v·S0/c2, with one band for each point on the last axis.

    A band of NaN is the whole spectrum, which is Sato and Kunitomo's Eq. 19.
    """
    whole = np.isnan(lower)
    if whole.all():
        return uniform_emissivity
    least = np.where(whole, 0.1, C2 / (upper * temperature))
    most = np.minimum(np.where(whole, 1.0, C2 / (lower * temperature)), least + _REACH)
    z = least[:, None] + (most - least)[:, None] * (_POINTS + 1) / 2
    shares = _WEIGHTS * z**3 * np.exp(least[:, None] - z) / -np.expm1(-z)
    shares /= shares.sum(-1, keepdims=True)

    def curve(x: Array) -> Array:
        banded = -np.sum(shares * np.expm1(-x[..., None] * z), -1)
        return np.where(whole, uniform_emissivity(x), banded) if whole.any() else np.asarray(banded)

    return curve
