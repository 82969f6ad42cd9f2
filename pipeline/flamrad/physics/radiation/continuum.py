"""The particles' continuum between the gas bands, and the absorption that gives it along a known profile."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.numerics.least_squares import Minimum, gauss_newton, straight_line
from flamrad.physics.radiation.fluctuations import gaussian_states
from flamrad.physics.radiation.planck import planck

# Where hot H2O and CO2 all but cease to radiate, in m.
WINDOWS = 1e-6 * np.array([(0.4, 0.88), (1.0, 1.08), (1.2, 1.29), (1.58, 1.72), (2.1, 2.3), (3.6, 4.05)])
# Where they radiate little. A pyrometer's few wavelengths may lie anywhere in these.
WIDE_WINDOWS = 1e-6 * np.array([(0.3, 1.32), (1.5, 1.76), (2.04, 2.36), (3.45, 4.1), (8.0, 12.5)])
THICKEST = 3.0  # optical thickness; beyond it, the spectrum hardly depends on the particles
WORST_MISFIT = 0.1  # rms, relative
CLEAR = 5.0  # standard deviations by which a signal must stand above its noise
_SETTLED = 0.02  # the last step in ln α or β, which leaves an error of about its square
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


@dataclass(frozen=True)
class Cloud:
    """Segments, (..., segment), nearest first. `length` is weighted by the local over the mean loading.

    `rms` is that of a Gaussian fluctuation in temperature. With a black far `wall` (...,), every intensity
    is that above the wall's own.
    """

    length: Array
    temperature: Array
    rms: Array | None = None
    wall: Array | None = None

    def source(self, wavelength: Array) -> Array:
        """Planck's law, averaged over time, less the wall's. (..., segment, wavelength)."""
        states, chances = gaussian_states(self.temperature, self.rms)
        own = np.einsum("s,...sjw->...jw", chances, planck(wavelength, states[..., None]))
        return np.asarray(own if self.wall is None else own - planck(wavelength, self.wall[..., None, None]))

    def at(self, wavelength: Array) -> "Emission":
        return Emission(
            np.cumsum(self.length, -1)[..., None], -np.diff(self.source(wavelength), 1, -2, append=0)
        )

    def intensity(self, wavelength: Array, absorption: Array) -> Array:
        """Spectral intensity for an absorption coefficient on (..., wavelength)."""
        return self.at(wavelength).intensity(absorption)[0]


@dataclass(frozen=True)
class Emission:
    """A cloud at fixed wavelengths, as slabs that each reach from the window to a segment's far end."""

    reach: Array  # (..., segment, 1)
    source: Array  # (..., segment, wavelength): each segment's, less that of the next

    def intensity(self, absorption: Array) -> tuple[Array, Array]:
        """The intensity, and its derivative by the logarithm of the absorption coefficient."""
        depth = self.reach * absorption[..., None, :]
        emittance = -np.expm1(-depth)
        return np.sum(self.source * emittance, -2), np.sum(self.source * depth * (1 - emittance), -2)

    def thin_absorption(self, intensity: Array) -> Array:
        """The coefficient that would give this intensity if the cloud were optically thin."""
        return np.asarray(intensity / np.sum(self.reach * self.source, -2))

    def fit(self, intensity: Array, base: Real, terms: Array, start: Array) -> Minimum:
        """p of an absorption base·exp(p @ terms), by least squares on the logarithm of the intensity."""

        def model(p: Array) -> tuple[Array, Array]:
            found, rise = self.intensity(base * np.exp(p @ terms))
            return np.log(found / intensity), (rise / found)[..., None, :] * terms

        return gauss_newton(model, start, _SETTLED)


def fit_power_law(
    emission: Emission, wavelength: Array, intensity: Array, near: tuple[Array, Array] | None = None
) -> tuple[Array, Array]:
    """α and β of a positive intensity; NaN if no cloud is bright enough.

    `near` is the solution for nearly the same cloud, to start from.
    """
    terms = np.stack([np.ones_like(wavelength), -np.log(wavelength * 1e6)])
    if near is None:
        start = straight_line(terms[1], np.log(emission.thin_absorption(intensity)))
    else:
        start = np.log(near[0]), near[1]
    found = emission.fit(intensity, 1.0, terms, np.stack(start, -1)).found
    return np.exp(found[..., 0]), found[..., 1]


def fit_amount(emission: Emission, intensity: Array, per_amount: Array) -> Array:
    """The amount of particles that have a known absorption coefficient per unit amount; NaN likewise."""
    start = np.log(emission.thin_absorption(intensity) / per_amount).mean(-1, keepdims=True)
    terms = np.ones((1, intensity.shape[-1]))
    return np.asarray(np.exp(emission.fit(intensity, per_amount, terms, start).found[..., 0]))
