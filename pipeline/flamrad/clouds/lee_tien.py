"""Single spheres and cylinders, and telling them apart by transmission. Lee and Tien (1980)."""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from flamrad.clouds.cloud import Cloud
from flamrad.clouds.properties import OpticalConstants
from flamrad.errors import InputError, RangeWarning
from flamrad.numerics.arrays import Array
from flamrad.physics.particles import cylinders, spheres, transmission
from flamrad.units.arguments import fraction, known_orientation, not_negative, positive, single
from flamrad.units.kinds import ANGLE, LENGTH, NUMBER, WAVELENGTH, Quantity, quantity

# With a larger uncertainty, the 95 % interval of the share of chains spans everything from 0 to 1.
_USEFUL_SHARE = 0.25


class Efficiencies(NamedTuple):
    """Cross-sections over the area seen broadside."""

    absorption: Quantity
    extinction: Quantity


class Shapes(NamedTuple):
    """What two transmittances give, with standard uncertainties. `chain_share` is by volume."""

    volume_fraction: Quantity
    u_volume_fraction: Quantity
    chain_share: Quantity
    u_chain_share: Quantity


def _each(
    efficiencies: Callable[..., Array],
    optics: OpticalConstants,
    diameter: Quantity,
    wavelength: Quantity,
    *more: Array,
) -> Efficiencies:
    size = np.pi * positive(diameter, LENGTH, "diameter") / positive(wavelength, WAVELENGTH, "wavelength")
    n, k = (part.magnitude for part in optics.at(wavelength))
    cases = np.broadcast(n, k, size, *more)
    found = np.reshape([efficiencies(*map(float, case)) for case in cases], (*cases.shape, 3))
    return Efficiencies(quantity(found[..., 0], ""), quantity(found[..., 1], ""))


def sphere_efficiencies(optics: OpticalConstants, diameter: Quantity, wavelength: Quantity) -> Efficiencies:
    """Mie efficiencies of one sphere (Eq. 1). Needs the `mie` extra."""
    return _each(spheres.sphere_efficiencies, optics, diameter, wavelength)


def cylinder_efficiencies(
    optics: OpticalConstants, diameter: Quantity, wavelength: Quantity, orientation: str | Quantity = "random"
) -> Efficiencies:
    """Efficiencies of an infinite cylinder in unpolarised light (Eqs. 12 and 13).

    `orientation` is "random", "lee-tien", or the angle between the ray and the normal to the axis.
    """
    if isinstance(orientation, str):
        average = known_orientation(orientation)
        return _each(
            lambda *case: cylinders.averaged_cylinder_efficiencies(case[0], case[1], case[2], average),
            optics,
            diameter,
            wavelength,
        )
    angle = not_negative(orientation, ANGLE, "orientation")
    if np.any(angle > np.radians(89.9001)):
        raise InputError(
            "the angle must be from 0 (broadside) to 89.9 degrees: a ray along the axis never enters."
        )
    return _each(cylinders.cylinder_efficiencies, optics, diameter, wavelength, angle)


def invert_transmission(
    optics: OpticalConstants,
    wavelengths: Quantity,
    transmittances: Quantity,
    u_transmittances: Quantity,
    path_length: Quantity,
    orientation: str = "random",
) -> Shapes:
    """Volume fraction and share of chains of small particles, from two transmittances (Eq. 25).

    `u_transmittances` is their standard uncertainty; that of the optical constants is not counted.
    `orientation` is as in `Cloud.thin_chains`. Raises InputError where the two wavelengths cannot tell
    spheres from chains.
    """
    passed = fraction(transmittances, "transmittances", zero=False)
    spread = positive(u_transmittances, NUMBER, "u_transmittances")
    if (
        not (positive(wavelengths, WAVELENGTH, "wavelengths").shape == passed.shape == (2,))
        or spread.size > 2
    ):
        raise InputError("give two wavelengths, and the transmittance and its uncertainty at each.")
    if np.all(passed == 1):
        raise InputError("both transmittances are 1, so no particles were seen. Use a longer path.")
    dilute = 1e-6
    round_ones, chains = (
        cloud.extinction(wavelengths).magnitude / dilute
        for cloud in (Cloud.small_spheres(optics, dilute), Cloud.thin_chains(optics, dilute, orientation))
    )
    if not np.all(round_ones > 0):
        raise InputError("k is 0 at one of the wavelengths, so small particles do not absorb there.")
    length = single(positive(path_length, LENGTH, "path_length"), "path_length")
    found = transmission.invert_transmission(passed, spread, length, round_ones, chains)
    if found is None or found.u_chain_share > _USEFUL_SHARE:
        ratio = chains / round_ones
        doubt = f", which leaves the share of chains uncertain by {found.u_chain_share:.2g}" if found else ""
        raise InputError(
            f"these two wavelengths cannot tell spheres from chains: chains absorb {ratio[0]:.3g} and "
            f"{ratio[1]:.3g} times as much as spheres{doubt}. Choose wavelengths at which n and k "
            "differ more (near and far infrared), or measure more precisely."
        )
    if found.volume_fraction < 0 or abs(found.chain_share - 0.5) > 0.5 + 2 * found.u_chain_share:
        warnings.warn(
            f"the share of chains comes out as {found.chain_share:.2f}: no mixture of small spheres "
            "and chains with these optical constants gives both transmittances.",
            RangeWarning,
            stacklevel=2,
        )
    return Shapes(*(quantity(value, "") for value in found))
