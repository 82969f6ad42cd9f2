"""Emittance of a particle-laden flame (Sato and Kunitomo 1965, 3 and 4)."""

import numpy as np

from flamrad.numerics.arrays import Array, Real


def particle_emittance(total: Real, gas: Real) -> Array:
    """εp = 1 − (1 − εt)/(1 − εg), not clipped. NaN where the gas is opaque."""
    return np.asarray(1 - (1 - total) / np.where(np.less(gas, 1), 1 - gas, np.nan))


def cloud_emittance(optical_thickness: Real) -> Array:
    """ε = 1 − exp(−K·v·S0), given the product."""
    return np.asarray(-np.expm1(np.negative(optical_thickness)))


def loading_from_feed(feed_rate: Real, gas_flow: Real, flow_temperature: Real, temperature: Real) -> Array:
    """Mass per volume of hot gas, w/G, with G expanded from where it was metered to the flame."""
    return np.asarray(feed_rate / (gas_flow * temperature / flow_temperature))


def layer_intensity(depth: Array, blackbody: Array) -> Array:
    """Intensity leaving absorbing, emitting segments, (..., segment, wavelength), nearest first."""
    before = np.cumsum(depth, -2) - depth
    return np.asarray(np.sum(blackbody * np.exp(-before) * cloud_emittance(depth), -2))


def own_emittance(apparent: Real, wall: Real) -> Array:
    """A gray layer's emittance, from what it shows before a wall. Both are over the layer's blackbody.

    NaN where the wall is so nearly as bright as the layer that the layer cannot be seen.
    """
    return np.asarray((apparent - wall) / np.where(np.abs(1 - wall) > 0.05, 1 - wall, np.nan))
