"""Haugen and Mitchell's (2014) sphere of large gray particles."""

import warnings
from typing import NamedTuple

import numpy as np

from flamrad.errors import RangeWarning
from flamrad.physics.particles import cooling
from flamrad.units.arguments import NUMBER_DENSITY, fraction, not_negative, positive
from flamrad.units.kinds import LENGTH, NUMBER, TEMPERATURE, Quantity, quantity


class Cooling(NamedTuple):
    """Radiative loss at the cloud's centre, at its edge, on average, and with no particles around."""

    centre: Quantity
    edge: Quantity
    mean: Quantity
    isolated: Quantity


def extinction_coefficient(
    number_density: Quantity, particle_radius: Quantity, width: Quantity = 0.0
) -> Quantity:
    """Projected area per volume (Eq. 2), for radii that follow exp(−((r − r̄)/(width·r̄))²).

    This is the integral itself: Eq. 4 has a term γ/√π too many.
    """
    coefficient = cooling.extinction_coefficient(
        not_negative(number_density, NUMBER_DENSITY, "number_density"),
        positive(particle_radius, LENGTH, "particle_radius"),
        not_negative(width, NUMBER, "width"),
    )
    return quantity(coefficient, "1/m")


def sphere_emissivity(optical_thickness: Quantity) -> Quantity:
    """Effective emissivity of a gray sphere (Eq. 21). The optical thickness is along the radius."""
    return quantity(
        cooling.sphere_emissivity(not_negative(optical_thickness, NUMBER, "optical_thickness")), ""
    )


def particle_cooling(
    optical_thickness: Quantity,
    particle_radius: Quantity,
    temperature: Quantity,
    wall_temperature: Quantity,
    emissivity: Quantity = 1.0,
    wall_emissivity: Quantity = 1.0,
) -> Cooling:
    """Power that one particle loses, by Eqs. 30, 31, 40 and 41 as printed.

    They hold for black particles and a black, much colder wall, and warn otherwise: at the wall's own
    temperature they would still cool the particle. `Cloud.cooling` has no such limit.
    """
    hot = positive(temperature, TEMPERATURE, "temperature")
    wall = not_negative(wall_temperature, TEMPERATURE, "wall_temperature")
    emissivities = fraction(emissivity, "emissivity"), fraction(wall_emissivity, "wall_emissivity")
    area = 4 * np.pi * positive(particle_radius, LENGTH, "particle_radius") ** 2
    tau = not_negative(optical_thickness, NUMBER, "optical_thickness")
    if any(np.any(value < 1) for value in emissivities) or np.any(wall**4 > 0.1 * hot**4):
        warnings.warn(
            "Haugen and Mitchell's equations balance only for black particles and a black, much colder "
            "wall. Use Cloud.cooling.",
            RangeWarning,
            stacklevel=2,
        )
    return Cooling(
        *(quantity(area * flux, "W") for flux in cooling.published_cooling(tau, hot, wall, *emissivities))
    )
