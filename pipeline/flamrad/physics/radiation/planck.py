"""Blackbody radiation. Constants follow from the SI's exact h, c and k (CODATA 2018)."""

import numpy as np

from flamrad.numerics.arrays import Array, Real

_H, _C, _K = 6.62607015e-34, 299792458.0, 1.380649e-23
C1L = 2 * _H * _C**2  # W m2 sr-1
C2 = _H * _C / _K  # m K
SIGMA = np.pi**5 * C1L / (15 * C2**4)  # W m-2 K-4

_FAINTEST = 690.0  # e to minus this is still a normal float, on which arithmetic is fast
_ORDERS = np.arange(1.0, 31.0)
_POLYLOGARITHMS = _ORDERS[:, None] ** -np.arange(1.0, 5.0)


def planck(wavelength: Real, temperature: Real) -> Array:
    """Spectral intensity in W m-2 sr-1 m-1, at a vacuum wavelength in m. Nil at 0 K."""
    with np.errstate(over="ignore", divide="ignore"):
        work = np.asarray(np.divide(C2 / wavelength, temperature))  # reused, as it may hold many draws
        return np.asarray(np.divide(C1L / np.power(wavelength, 5), np.expm1(work, out=work), out=work))


def planck_wavenumber(wavenumber: Real, temperature: Real) -> Array:
    """Spectral intensity in W m-2 sr-1 per m-1, at a wavenumber in m-1."""
    return np.asarray(planck(1 / wavenumber, temperature) / np.square(wavenumber))


def total_intensity(temperature: Real) -> Array:
    """σT⁴/π in W m-2 sr-1."""
    return np.asarray(SIGMA / np.pi * np.power(temperature, 4))


def fraction_below(wavelength: Real, temperature: Real) -> Array:
    """Share of σT⁴ emitted below a wavelength, by the two series of ∫x³/(eˣ − 1)dx. Good to 1e-9."""
    with np.errstate(divide="ignore"):  # at 0 K nothing is emitted below any finite wavelength
        x = np.minimum(np.divide(C2, np.multiply(wavelength, np.maximum(temperature, 1e-300))), _FAINTEST)
    powers = np.exp(-np.minimum(x[..., None] * _ORDERS, _FAINTEST))
    first, second, third, fourth = np.moveaxis(powers @ _POLYLOGARITHMS, -1, 0)
    tail = ((first * x + 3 * second) * x + 6 * third) * x + 6 * fourth
    head = x**3 * (1 / 3 - x / 8 + x**2 / 60 - x**4 / 5040 + x**6 / 272160 - x**8 / 13305600)
    return np.asarray(np.where(x < 0.8, 1 - 15 / np.pi**4 * head, 15 / np.pi**4 * tail))


def band_intensity(lower: Real, upper: Real, temperature: Real) -> Array:
    """Blackbody intensity between two wavelengths, W m-2 sr-1."""
    share = fraction_below(upper, temperature) - fraction_below(lower, temperature)
    return np.asarray(share * total_intensity(temperature))


def brightness_temperature(intensity: Real, lower: Real, upper: Real) -> Array:
    """Temperature of the blackbody with this intensity between two wavelengths. NaN unless positive."""
    target = np.where(np.greater(intensity, 0), intensity, np.nan)
    ends = np.clip(lower, 1e-9, 1.0), np.clip(upper, 1e-9, 1.0)  # where λ·B is nil, as it is at 0 and ∞
    middle, width = np.sqrt(ends[0] * ends[1]), ends[1] - ends[0]
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if_narrow = C2 / middle / np.log1p(C1L * width / middle**5 / target)
        temperature = np.fmax((np.pi * target / SIGMA) ** 0.25, np.where(width < 10 * ends[0], if_narrow, 0))
        temperature = np.maximum(temperature, C2 / ends[1] / 300)  # warm enough not to underflow
        for _ in range(40):  # Newton's method, on ln I against ln T
            found = band_intensity(lower, upper, temperature)
            at_lower, at_upper = (end * planck(end, temperature) for end in ends)
            change = np.log(target / found) / np.fmax(4 + (at_upper - at_lower) / found, 1)
            change = np.clip(np.where(found <= 0, 1.0, change), -1, 1)
            temperature = temperature * np.exp(change)
            if not (np.abs(change) > 1e-8).any():
                break
    return np.asarray(temperature)
