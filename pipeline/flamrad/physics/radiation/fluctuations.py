"""Turbulent fluctuations of temperature, as a Gaussian in which the whole path moves as one."""

import numpy as np

from flamrad.numerics.arrays import Array

_COLDEST = 250.0  # K; the tail of a wide Gaussian would otherwise pass absolute zero


def gaussian_states(temperature: Array, rms: Array | None) -> tuple[Array, Array]:
    """Profiles, (..., state, segment), and the chance of each state. Without `rms` there is one."""
    mean = temperature[..., None, :]
    if rms is None or not np.any(rms):
        return mean, np.ones(1)
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    states = np.maximum(mean + nodes[:, None] * rms[..., None, :], np.minimum(mean, _COLDEST))
    return states, weights / weights.sum()
