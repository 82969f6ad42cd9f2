"""The windows between the gas bands, in which the particles' continuum shows."""

from itertools import pairwise

import numpy as np

from flamrad.numerics.arrays import Array, Real

# Where hot H2O and CO2 all but cease to radiate, in m.
WINDOWS = 1e-6 * np.array([(0.4, 0.88), (1.0, 1.08), (1.2, 1.29), (1.58, 1.72), (2.1, 2.3), (3.6, 4.05)])
# Where they radiate little. A pyrometer's few wavelengths may lie anywhere in these.
WIDE_WINDOWS = 1e-6 * np.array([(0.3, 1.32), (1.5, 1.76), (2.04, 2.36), (3.45, 4.1), (8.0, 12.5)])
THICKEST = 3.0  # optical thickness; beyond it, the spectrum hardly depends on the particles
WORST_MISFIT = 0.1  # rms, relative
CLEAR = 5.0  # standard deviations by which a signal must stand above its noise
_WIDEST_BIN = 0.03  # of the wavelength; Planck's law is nearly straight over that


def window_bins(wavelength: Array, known: Array, windows: Array = WINDOWS) -> list[Array]:
    """Node numbers of each narrow bin in the windows that holds a known node."""
    bins = []
    for lower, upper in windows:
        edges = np.geomspace(lower, upper, 1 + int(np.ceil(np.log(upper / lower) / _WIDEST_BIN)))
        for start, stop in pairwise(np.unique(np.searchsorted(wavelength, edges))):
            if (nodes := start + np.flatnonzero(known[start:stop])).size:
                bins.append(nodes)
    return bins


def stands_clear(intensity: Array, noise: Array) -> bool:
    """Whether the mean of a bin's values stands well clear of their scatter, and of their noise."""
    return bool(intensity.mean() > CLEAR * max(intensity.std(), noise.mean()) / np.sqrt(intensity.size))


def power_law(wavelength: Real, coefficient: Real, exponent: Real) -> Array:
    """α/λ^β with λ in µm, so that α is the value at 1 µm."""
    return np.asarray(coefficient * np.power(np.multiply(wavelength, 1e6), np.negative(exponent)))
