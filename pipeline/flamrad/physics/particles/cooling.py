"""Radiative cooling in a spherical cloud. Haugen and Mitchell, Heat Mass Transfer (2014).

τ is the optical thickness along the radius. Scattering and the gas are left out. Cooling is positive.
"""

import math
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.particles import blackbody_means
from flamrad.physics.radiation.planck import SIGMA

# Taylor coefficients of 3·ε_eff/4τ in −2τ, highest first.
_ESCAPE_SERIES = [3 * (j + 2) / math.factorial(j + 3) for j in range(9, -1, -1)]


class Positions(NamedTuple):
    """A value for the central particle, one at the wall, the cloud's mean, and one with no neighbours."""

    centre: Array
    edge: Array
    mean: Array
    isolated: Array


def extinction_coefficient(number_density: Real, radius: Real, width: Real = 0.0) -> Array:
    """Eq. 2 over the Gaussian of Eq. 3, in 1/m. `width` is γ, which is √2 relative deviations.

    This is π·n·r²·(1 + γ²/2) but for the tail at negative radii. Their Eq. 4 adds γ/√π, which the
    integral does not give.
    """
    from scipy.special import erfc

    gamma = np.maximum(width, 1e-3)  # below this the tail is nil anyway
    moment = (1 + np.square(width) / 2) * erfc(-1 / gamma) / 2
    moment += gamma * np.exp(-1 / gamma**2) / (2 * np.sqrt(np.pi))
    return np.asarray(np.pi * np.square(radius) * number_density * moment)


def escape_share(tau: Real) -> Array:
    """3·ε_eff/4τ: the share of the particles' emission that reaches the wall."""
    thick = np.maximum(tau, 0.05)  # Eq. 21 cancels badly in a thin cloud
    emissivity = 1 - 1 / (2 * thick**2) + np.exp(-2 * thick) * (1 / thick + 1 / (2 * thick**2))
    series = np.polyval(_ESCAPE_SERIES, -2 * np.minimum(tau, 0.05))
    return np.where(np.less(tau, 0.05), series, 3 * emissivity / (4 * thick))


def sphere_emissivity(tau: Real) -> Array:
    """ε_eff of Eq. 21: the flux on the wall over the particles' σT⁴."""
    return np.asarray(4 / 3 * escape_share(tau) * tau)


def total_sphere_emissivity(absorption: blackbody_means.Spectrum, temperature: Real, radius: Real) -> Array:
    """ε_eff of a cloud that is not gray."""
    reach = np.asarray(radius)[..., None]
    return blackbody_means.planck_mean(
        lambda wavelength: sphere_emissivity(absorption(wavelength) * reach), temperature
    )


def published_cooling(
    tau: Real, temperature: Real, wall_temperature: Real, emissivity: Real = 1.0, wall_emissivity: Real = 1.0
) -> Positions:
    """Eqs. 30, 31, 40 and 41 as printed, in W per m² of particle surface, with E_a = `emissivity`.

    They do not vanish at equal temperatures unless particles and wall are black, and Eq. 31 not even
    then: it omits the wall's radiation through the cloud. `cloud_cooling` does vanish.
    """
    particle = SIGMA * np.power(temperature, 4) * emissivity
    wall = SIGMA * np.power(wall_temperature, 4) * wall_emissivity
    on_wall = particle * sphere_emissivity(tau)
    from_wall = wall + (1 - wall_emissivity) * on_wall
    through = np.exp(np.negative(tau))
    return Positions(
        *np.broadcast_arrays(
            particle - emissivity * (particle * (1 - through) + from_wall * through),
            particle - emissivity * (on_wall + from_wall) / 2,
            escape_share(tau) * (wall_emissivity * particle - wall),
            particle - emissivity * wall,
        )
    )


def cloud_cooling(
    absorption: blackbody_means.Spectrum,
    temperature: Real,
    radius: Real,
    wall_temperature: Real,
    wall_emissivity: Real,
) -> Positions:
    """Net emission in W per m³ of cloud: their balance, wavelength by wavelength, inside a gray wall.

    For black particles and wall, centre, mean and isolated equal Eqs. 30, 40 and 41. The edge particle
    sees the wall over half its sky, and through chords 2R·cos θ over the rest.
    """

    def emission(source: Real) -> list[Array]:
        coefficient = absorption(blackbody_means.blackbody_wavelengths(np.maximum(source, 1.0)))
        tau = np.maximum(coefficient * np.asarray(radius)[..., None], 1e-300)
        # Repeated reflection off a gray wall sends part of the cloud's radiation back.
        kept = 1 / (1 + sphere_emissivity(tau) * (1 / np.asarray(wall_emissivity)[..., None] - 1))
        shares = (
            kept * np.exp(-tau),
            kept * (1 - np.expm1(-2 * tau) / (2 * tau)) / 2,
            kept * escape_share(tau),
            1,
        )
        return [
            4 * SIGMA * np.power(source, 4) * ((coefficient * s) @ blackbody_means.PLANCK_WEIGHTS)
            for s in shares
        ]

    return Positions(
        *np.broadcast_arrays(*map(np.subtract, emission(temperature), emission(wall_temperature)))
    )
