"""Blackbody radiation. Constants follow from the SI's exact h, c and k (CODATA 2018)."""

import numpy as np

from flamrad.physics.arrays import Array, Real

_H, _C, _K = 6.62607015e-34, 299792458.0, 1.380649e-23
C1L = 2 * _H * _C**2  # W m2 sr-1
C2 = _H * _C / _K  # m K
SIGMA = np.pi**5 * C1L / (15 * C2**4)  # W m-2 K-4


def planck(wavelength: Real, temperature: Real) -> Array:
    """Spectral intensity in W m-2 sr-1 m-1, at a vacuum wavelength in m. Nil at 0 K."""
    with np.errstate(over="ignore", divide="ignore"):
        return np.asarray(C1L / np.power(wavelength, 5) / np.expm1(np.divide(C2 / wavelength, temperature)))


def planck_wavenumber(wavenumber: Real, temperature: Real) -> Array:
    """Spectral intensity in W m-2 sr-1 per m-1, at a wavenumber in m-1."""
    return np.asarray(planck(1 / wavenumber, temperature) / np.square(wavenumber))


def total_intensity(temperature: Real) -> Array:
    """σT⁴/π in W m-2 sr-1."""
    return np.asarray(SIGMA / np.pi * np.power(temperature, 4))


def fraction_below(wavelength: Real, temperature: Real) -> Array:
    """Share of σT⁴ emitted below a wavelength, by the two series of ∫x³/(eˣ − 1)dx. Good to 1e-9."""
    with np.errstate(divide="ignore"):
        x = np.minimum(np.divide(C2, np.multiply(wavelength, temperature)), 700.0)
    n = np.arange(1, 31)
    nx = x[..., None] * n
    tail = np.sum(np.exp(-nx) * (((nx + 3) * nx + 6) * nx + 6) / n**4, axis=-1)
    head = x**3 * (1 / 3 - x / 8 + x**2 / 60 - x**4 / 5040 + x**6 / 272160 - x**8 / 13305600)
    return np.asarray(np.where(x < 0.8, 1 - 15 / np.pi**4 * head, 15 / np.pi**4 * tail))


def band_intensity(lower: Real, upper: Real, temperature: Real) -> Array:
    """Blackbody intensity between two wavelengths, W m-2 sr-1."""
    share = fraction_below(upper, temperature) - fraction_below(lower, temperature)
    return np.asarray(share * total_intensity(temperature))


def brightness_temperature(intensity: Real, lower: Real, upper: Real) -> Array:
    """Temperature of the blackbody with this intensity between two wavelengths. NaN unless positive."""
    target = np.where(np.greater(intensity, 0), intensity, np.nan)
    cold, hot = np.zeros_like(target), np.full_like(target, np.log(1e6))
    for _ in range(12):  # bisection in ln T between 1 K and 1e6 K
        middle = (cold + hot) / 2
        too_hot = band_intensity(lower, upper, np.exp(middle)) > target
        cold, hot = np.where(too_hot, cold, middle), np.where(too_hot, middle, hot)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_cold, at_hot = (np.log(band_intensity(lower, upper, np.exp(t)) / target) for t in (cold, hot))
        slope = (at_hot - at_cold) / (hot - cold)
        guess = cold - at_cold / slope
        for _ in range(2):
            guess = guess - np.log(band_intensity(lower, upper, np.exp(guess)) / target) / slope
    return np.asarray(np.exp(guess))
