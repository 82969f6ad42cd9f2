"""A cloud of burning pulverised coal. Grosshandler (1977), section V.B.1."""

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles.small_and_large import fresnel_emissivity, small_sphere_constant

COAL_N, COAL_K = 1.6, 0.3  # Foster and Howarth's specimen 2, from 1 to 6 µm
COAL_DECAY = 4.15e5  # c0 in 1/m: unburnt radii follow r·exp(−c0·r)


def shrunk_decay(unburnt: Real, decay: Real = COAL_DECAY) -> Array:
    """c = c0/√unburnt. `unburnt` is W·T/(W0·T0): the loading left, allowing for the gas's expansion."""
    return np.asarray(decay / np.sqrt(np.maximum(unburnt, 1e-30)))


def limits_crossover(n: Real = COAL_N, k: Real = COAL_K) -> Array:
    """The size parameter 2πr/λ at which the small and large limits agree: 1.59, where he prints 1.2."""
    return np.asarray(1.5 * np.pi * fresnel_emissivity(n, k) / small_sphere_constant(n, k))


def coal_absorption(
    wavelength: Real,
    decay: Real = COAL_DECAY,
    n: Real = COAL_N,
    k: Real = COAL_K,
    crossover: Real | None = None,
) -> Array:
    """Absorption coefficient in 1/m per unit volume fraction, for radii that follow r·exp(−decay·r).

    Particles below the crossover size parameter absorb by their volume (with 36π, which he prints as
    36), and the others by their projected area and Fresnel emissivity.
    """
    from scipy.special import gammainc, gammaincc

    joint = limits_crossover(n, k) if crossover is None else crossover
    split = np.multiply(decay, wavelength) * joint / (2 * np.pi)
    small = small_sphere_constant(n, k) / wavelength * gammainc(5, split)
    large = fresnel_emissivity(n, k) * 3 / 16 * decay * gammaincc(4, split)
    return np.asarray(small + large)
