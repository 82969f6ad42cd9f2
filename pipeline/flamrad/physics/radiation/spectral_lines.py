"""Narrow lines on a continuum, such as sodium's and potassium's. They are known by their shape alone."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.numerics.least_squares import robust_fit
from flamrad.physics.radiation.gas_windows import CLEAR
from flamrad.signals.artefacts.windows import runs_of

_FEWEST_BINS = 5  # for a curve of three terms
_WEAKEST = 0.1  # of the continuum; a weaker line does no more than a calibration's ripple does
_SMOOTH = 0.005  # of the continuum: how well the curve follows a spectrum without noise
_WIDEST = 0.2  # of the wavelength, from foot to foot; anything wider is the shape of the continuum itself
_MAD_TO_SIGMA = 1.4826


def _under_lines(wavelength: Array, intensity: Array, noise: Array, bins: list[Array]) -> Array | None:
    """Wien's law times a power of λ, through the medians of most bins. NaN outside those that are clear."""
    medians = np.array([np.median(intensity[nodes]) for nodes in bins])
    clear = medians > CLEAR * np.array([noise[nodes].mean() / np.sqrt(nodes.size) for nodes in bins])
    if clear.sum() < _FEWEST_BINS:
        return None
    bins = [nodes for nodes, kept in zip(bins, clear, strict=True) if kept]
    middles = np.array([wavelength[nodes].mean() for nodes in bins])

    def terms(at: Array) -> Array:
        return np.stack([np.ones(at.size), middles[0] / at, np.log(at / middles[0])], -1)

    curve, nodes = np.full(wavelength.size, np.nan), np.concatenate(bins)
    curve[nodes] = np.exp(
        terms(wavelength[nodes]) @ robust_fit(terms(middles), np.log(medians[clear]), _SMOOTH)
    )
    return curve


def find_lines(wavelength: Array, intensity: Array, noise: Array, bins: list[Array]) -> Array:
    """Which nodes lie in a line, bright or dark, or in its wings. `bins` holds the nodes to search."""
    lines = np.zeros(wavelength.size, bool)
    if (curve := _under_lines(wavelength, intensity, noise, bins)) is None:
        return lines
    departure = np.abs(intensity / curve - 1)
    spread = np.maximum(noise / curve, max(_MAD_TO_SIGMA * np.nanmedian(departure), _SMOOTH))
    peaks = departure > np.maximum(CLEAR * spread, _WEAKEST)
    for start, stop in runs_of(departure > spread) if peaks.any() else ():
        # What rises into a gap between the searched stretches is the wing of the gas band there.
        enclosed = np.isfinite(curve[[max(start - 1, 0), min(stop, curve.size - 1)]]).all()
        if enclosed and peaks[start:stop].any() and wavelength[stop - 1] < (1 + _WIDEST) * wavelength[start]:
            wing = (stop - start) // 4 + 1  # what is left there is below the noise, but all of one sign
            lines[max(start - wing, 0) : stop + wing] = True
    return lines
