"""The temperature of one uniform layer, from the shape of its spectrum or by Schmidt's method.

The fits are least squares on the logarithm of a positive intensity, (..., wavelength). That intensity is
taken above the far wall's, whose own is `wall`. `weights` are by wavelength.
"""

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.numerics.least_squares import straight_line
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.planck import C1L, C2, planck

HOTTEST = 2e4  # K
_LEAST_ABOVE = 1e-3


def above_wall(wavelength: Array, temperature: Array, wall: Real) -> Array:
    """Planck's law less the wall's, kept positive so that a fit may pass through a colder layer."""
    own = planck(wavelength, temperature)
    return np.asarray(np.maximum(own - wall, _LEAST_ABOVE * own))


def fit_gray(
    wavelength: Array,
    intensity: Array,
    wall: Real = 0.0,
    weights: Array | None = None,
    near: Array | None = None,
) -> tuple[Array, Array]:
    """Temperature and emittance of a gray layer. NaN if none below 20,000 K has this shape."""
    share = np.full(wavelength.size, 1 / wavelength.size) if weights is None else weights / weights.sum()
    if near is None:  # start from Wien's law
        _, slope = straight_line(C2 / wavelength, np.log(intensity * wavelength**5))
        near = 1 / np.clip(-slope, 1e-4, 1e-2)
    temperature, log_intensity = near[..., None], np.log(intensity)
    for _ in range(10):  # Gauss–Newton in ln T
        ratio = log_intensity - np.log(above_wall(wavelength, temperature, wall))
        lever = steepness(wavelength, temperature, wall)
        mean = lever @ share
        lever = lever - mean[..., None]
        change = np.clip((lever * ratio) @ share / (lever**2 @ share), -1, 1)
        temperature = temperature * np.exp(change)[..., None]
        if not (np.abs(change) > 1e-6).any():
            break
    found = temperature[..., 0] < HOTTEST
    return np.where(found, temperature[..., 0], np.nan), np.where(
        found, np.exp(ratio @ share - mean * change), np.nan
    )


def fit_layer(
    wavelength: Array, intensity: Array, law: Array, wall: Real, weights: Array, near: tuple[Array, Array]
) -> tuple[Array, Array]:
    """Temperature and amount of a layer whose optical thickness is amount·law, starting from those `near`."""
    temperature, amount = (start[..., None] for start in near)
    for _ in range(25):  # Gauss–Newton in ln T and ln amount
        depth = amount * law
        residuals = np.log(intensity / (cloud_emittance(depth) * above_wall(wavelength, temperature, wall)))
        by_temperature, by_amount = steepness(wavelength, temperature, wall), depth / np.expm1(depth)
        norm = (by_amount**2 @ weights)[..., None] + 1e-300
        shared, taken = (
            (by_amount * part @ weights)[..., None] / norm for part in (by_temperature, residuals)
        )
        lever = by_temperature - shared * by_amount
        warming = (lever * residuals @ weights / (lever**2 @ weights))[..., None]
        growth = taken - shared * warming
        damping = np.maximum(1, np.maximum(10 * np.abs(warming), np.abs(growth)))
        temperature, amount = temperature * np.exp(warming / damping), amount * np.exp(growth / damping)
        if not (np.abs(warming) + np.abs(growth) > 1e-5).any():
            break
    return temperature[..., 0], amount[..., 0]


def steepness(wavelength: Array, temperature: Real, wall: Real = 0.0) -> Array:
    """d ln I / d ln T. The shape tells the temperature only as far as this differs between wavelengths."""
    exponent = C2 / wavelength / temperature
    own = exponent / -np.expm1(-exponent)
    if not np.any(wall):
        return np.asarray(own)
    above = 1 - wall / planck(wavelength, temperature)
    return np.where(above > _LEAST_ABOVE, own / np.maximum(above, _LEAST_ABOVE), own)


def schmidt(flame: Array, backlit: Array, source: Array, target: Real) -> tuple[Array, Array]:
    """Absorptance α, and the blackbody intensity at the flame's temperature, from four intensities.

    α = 1 − (I₂ − I₁)/(I₃ − I₀) and I₁ − (1 − α)·I₀ = α·B(T).
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        absorptance = 1 - (backlit - flame) / (source - target)
        return absorptance, (flame - (1 - absorptance) * target) / absorptance


def spectral_temperature(wavelength: Array, intensity: Array) -> Array:
    """Planck's law, inverted. NaN unless the intensity is positive."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(intensity > 0, C2 / wavelength / np.log1p(C1L / wavelength**5 / intensity), np.nan)


def weighted_temperature(wavelength: Array, weights: Array, intensity: float) -> float:
    """The temperature at which Σ weights·B is this intensity. NaN if there is none from 100 to 20,000 K."""
    from scipy.optimize import brentq

    def excess(temperature: float) -> float:
        return float(weights @ planck(wavelength, temperature)) - intensity

    return float(brentq(excess, 100.0, HOTTEST)) if excess(100.0) < 0 < excess(HOTTEST) else np.nan
