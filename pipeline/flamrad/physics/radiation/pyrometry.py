"""The temperature of one uniform layer, from the shape of its spectrum or by Schmidt's method.

The fits are least squares on the intensity itself, (..., wavelength): its logarithm would let the faintest
readings decide. It is taken above the far wall's, whose own is `wall`. `errors` are its standard deviations
by wavelength, up to a factor. A fit that does not converge gives NaN.
"""

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.numerics.least_squares import gauss_newton, straight_line
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.gas_windows import THICKEST
from flamrad.physics.radiation.planck import C1L, C2, planck

HOTTEST = 2e4  # K
_LEAST_ABOVE = 1e-3
_BOLD_STEP = 0.1  # in ln T, which moves the visible intensity severalfold
_SETTLED = 1e-4  # of a bold step


def above_wall(wavelength: Array, temperature: Array, wall: Real) -> Array:
    """Planck's law less the wall's, kept positive so that a fit may pass through a colder layer."""
    own = planck(wavelength, temperature)
    return np.asarray(np.maximum(own - wall, _LEAST_ABOVE * own))


def fit_gray(
    wavelength: Array,
    intensity: Array,
    wall: Real = 0.0,
    errors: Array | None = None,
    near: Array | None = None,
) -> tuple[Array, Array]:
    """Temperature and emittance of a gray layer. NaN if none below 20,000 K has this shape."""
    errors = intensity if errors is None else errors
    if near is None:  # start from Wien's law
        _, slope = straight_line(C2 / wavelength, np.log(intensity * wavelength**5))
        near = 1 / np.clip(-slope, 1e-4, 1e-2)
    readings = intensity / errors

    def along(black: Array, vector: Array) -> Array:
        return np.asarray(np.sum(black * vector, -1, keepdims=True) / np.sum(black**2, -1, keepdims=True))

    def model(warming: Array) -> tuple[Array, Array]:
        """The emittance enters linearly, so it is solved for at each temperature."""
        temperature = near[..., None] * np.exp(_BOLD_STEP * warming)
        black = above_wall(wavelength, temperature, wall) / errors
        curve = black * along(black, readings)
        slope = _BOLD_STEP * curve * steepness(wavelength, temperature, wall)
        return curve - readings, (slope - black * along(black, slope))[..., None, :]

    temperature = near[..., None] * np.exp(_BOLD_STEP * gauss_newton(model, np.zeros(1), _SETTLED).found)
    temperature = np.where(temperature < HOTTEST, temperature, np.nan)
    return temperature[..., 0], along(above_wall(wavelength, temperature, wall) / errors, readings)[..., 0]


def fit_layer(
    wavelength: Array, intensity: Array, law: Array, wall: Real, errors: Array, near: tuple[Array, Array]
) -> tuple[Array, Array]:
    """Temperature and amount of a layer whose optical thickness is amount·law, starting from those `near`."""

    def layer(changes: Array) -> tuple[Array, Array]:
        return near[0] * np.exp(_BOLD_STEP * changes[..., 0]), near[1] * np.exp(changes[..., 1])

    def model(changes: Array) -> tuple[Array, Array]:
        temperature, amount = (each[..., None] for each in layer(changes))
        depth, black = amount * law, above_wall(wavelength, temperature, wall) / errors
        curve = cloud_emittance(depth) * black
        by_temperature = _BOLD_STEP * curve * steepness(wavelength, temperature, wall)
        return curve - intensity / errors, np.stack([by_temperature, depth * np.exp(-depth) * black], -2)

    minimum = gauss_newton(model, np.zeros(2), _SETTLED)
    # The amount of a cloud that is all but black never settles, and its temperature is a gray body's.
    temperature, amount = layer(minimum.parameters)
    black = np.min(amount[..., None] * law, -1) > THICKEST
    return np.where(minimum.converged | black, temperature, np.nan), amount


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
