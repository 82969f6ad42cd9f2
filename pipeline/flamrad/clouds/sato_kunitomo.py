"""Sato and Kunitomo's (1965) clouds, which absorb k·v/λ, and their powders."""

from typing import NamedTuple

import numpy as np

from flamrad.errors import InputError
from flamrad.physics.particles import sato_kunitomo
from flamrad.units.arguments import fraction, not_negative, positive
from flamrad.units.kinds import LENGTH, NUMBER, TEMPERATURE, Quantity, quantity, to_si


class PublishedMaterial(NamedTuple):
    """K and k of a material, with its density, each powder's mean diameter and the temperatures tried."""

    absorption_constant: Quantity
    dispersion_constant: Quantity
    density: Quantity
    mean_diameters: Quantity
    temperature_range: Quantity


def published_materials() -> dict[str, PublishedMaterial]:
    """The five materials of their section 4 and Table 1, by name."""
    units = ("1/m", "", "kg/m^3", "m", "K")
    return {
        name: PublishedMaterial(
            *(quantity(np.asarray(value), unit) for value, unit in zip(row, units, strict=True))
        )
        for name, row in sato_kunitomo.PUBLISHED.items()
    }


def uniform_emissivity(
    dispersion_constant: Quantity, temperature: Quantity, volume_fraction: Quantity, breadth: Quantity
) -> Quantity:
    """Eq. 19: 1 − (15/π⁴)·ψ⁽³⁾(1 + k·T·v·S0/c2). `breadth` is the whole path S0 through the cloud."""
    x = sato_kunitomo.reduced_thickness(
        not_negative(dispersion_constant, NUMBER, "dispersion_constant"),
        positive(temperature, TEMPERATURE, "temperature"),
        fraction(volume_fraction, "volume_fraction") * not_negative(breadth, LENGTH, "breadth"),
    )
    return quantity(sato_kunitomo.uniform_emissivity(x), "")


def profile_emissivity(
    dispersion_constant: Quantity,
    position: Quantity,
    temperature: Quantity,
    volume_fraction: Quantity,
    reference_temperature: Quantity | None = None,
) -> Quantity:
    """Eq. 10: the intensity from any profiles of temperature and concentration, over a blackbody's.

    `position` rises away from the observer; the profiles run along their last axis and are straight
    between points. The blackbody is at `reference_temperature`, by default their arithmetic mean of
    the profile, so the result can exceed 1.
    """
    points = to_si(position, LENGTH, "position")
    if points.ndim != 1 or len(points) < 2 or not np.all(np.isfinite(points)) or np.any(np.diff(points) <= 0):
        raise InputError("position must be a list of two or more points that rises away from the observer.")
    profiles = positive(temperature, TEMPERATURE, "temperature"), fraction(volume_fraction, "volume_fraction")
    if any(profile.ndim and profile.shape[-1] not in (1, len(points)) for profile in profiles):
        raise InputError(
            f"temperature and volume_fraction need one value, or one at each of {len(points)} points."
        )
    kelvin, amount = (profile * np.ones_like(points) for profile in profiles)
    if reference_temperature is not None:
        reference_temperature = positive(reference_temperature, TEMPERATURE, "reference_temperature")
    constant = not_negative(dispersion_constant, NUMBER, "dispersion_constant")
    return quantity(
        sato_kunitomo.profile_emissivity(constant, points, kelvin, amount, reference_temperature), ""
    )


def equivalent_diameter(breadth: Quantity, length: Quantity) -> Quantity:
    """√(4/π·0.75·B·L), for a particle whose outline is close to a rectangle with these sides."""
    sides = positive(breadth, LENGTH, "breadth"), positive(length, LENGTH, "length")
    return quantity(sato_kunitomo.equivalent_diameter(*sides), "m")
