"""A uniform cloud of particles in a clear gas."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from flamrad.clouds.haugen_mitchell import Cooling
from flamrad.clouds.properties import OpticalConstants, Sizes
from flamrad.errors import InputError, RangeWarning
from flamrad.numerics.arrays import Array
from flamrad.physics.particles import blackbody_means, coal, coefficients, cooling, small_and_large
from flamrad.physics.particles.scattering import Coefficients, scatters_strongly, total_slab_emissivity
from flamrad.physics.radiation.gas_windows import power_law
from flamrad.units.arguments import fraction, known_orientation, not_negative, positive, single
from flamrad.units.kinds import LENGTH, NUMBER, PER_LENGTH, TEMPERATURE, WAVELENGTH, Quantity, quantity, to_si

_CROWDED = 0.15  # volume fraction at which centres are about three radii apart
_STEEPEST = 4  # exponent of the wavelength: that of Rayleigh scattering
_MOST_UNCOVERED = 0.05  # share of σT⁴ beyond a table of optical constants


@dataclass(frozen=True, eq=False)
class _Part:
    """One kind of particle. `per_volume` gives the absorption, extinction and transport coefficient."""

    volume_fraction: float
    per_volume: Callable[[Array], Array]
    table: Array | None


def _absorbing_only(absorption: blackbody_means.Spectrum, wavelength: Array) -> Array:
    return np.broadcast_to(absorption(wavelength), (3, *np.shape(wavelength)))


def _by_power_law(coefficient: float, exponent: float, wavelength: Array) -> Array:
    return _absorbing_only(lambda metres: power_law(metres, coefficient, exponent), wavelength)


def _with_albedo(
    per_volume: Callable[[Array], Array], albedo: float, asymmetry: float, wavelength: Array
) -> Array:
    absorption = per_volume(wavelength)[0]
    extinction = absorption / (1 - albedo)
    return np.array([absorption, extinction, extinction * (1 - albedo * asymmetry)])


def _small(constant: Callable[[Array, Array], Array], optics: OpticalConstants, wavelength: Array) -> Array:
    return np.asarray(constant(*coefficients.index_at(wavelength, *optics._table)) / wavelength)


def _warn(message: str) -> None:
    warnings.warn(message, RangeWarning, stacklevel=4)


class Cloud:
    """A uniform cloud. Make one with a class method, and mix two with `+`.

    Only `slab_emissivity` counts scattering. The others, and cooling, warn where it would change them.
    """

    def __init__(self, parts: Sequence[_Part]) -> None:
        self._parts = tuple(parts)

    @classmethod
    def _of(
        cls,
        volume_fraction: Quantity,
        per_volume: Callable[[Array], Array],
        optics: OpticalConstants | None = None,
    ) -> Self:
        amount = single(fraction(volume_fraction, "volume_fraction"), "volume_fraction")
        if amount > _CROWDED:
            _warn(f"at a volume fraction of {amount:g} the particles are too close to act one by one.")
        return cls([_Part(amount, per_volume, optics._table[0] if optics else None)])

    @classmethod
    def spheres(cls, optics: OpticalConstants, sizes: Sizes, volume_fraction: Quantity) -> Self:
        """Mie spheres (Lee and Tien, Eq. 2). Needs the `mie` extra."""
        particles = coefficients.SizedParticles(sizes._diameters, sizes._counts, *optics._table)
        return cls._of(volume_fraction, partial(coefficients.coefficients_per_volume, particles), optics)

    @classmethod
    def chains(
        cls, optics: OpticalConstants, sizes: Sizes, volume_fraction: Quantity, orientation: str = "random"
    ) -> Self:
        """Long chains of equal length, as infinite cylinders (their Eq. 16).

        `orientation` is "random", or "lee-tien" for their Eq. 13, which averages evenly over the angle.
        """
        particles = coefficients.SizedParticles(sizes._diameters, sizes._counts, *optics._table)
        per_volume = partial(
            coefficients.coefficients_per_volume, particles, chains=known_orientation(orientation)
        )
        return cls._of(volume_fraction, per_volume, optics)

    @classmethod
    def small_spheres(cls, optics: OpticalConstants, volume_fraction: Quantity) -> Self:
        """Spheres much smaller than the wavelength (their Eq. 8)."""
        absorption = partial(_small, small_and_large.small_sphere_constant, optics)
        return cls._of(volume_fraction, partial(_absorbing_only, absorption), optics)

    @classmethod
    def thin_chains(
        cls, optics: OpticalConstants, volume_fraction: Quantity, orientation: str = "random"
    ) -> Self:
        """The exact limit of `chains` for thin ones. The orientation "lee-tien-eq19" gives their Eq. 19."""
        constant: Callable[[Array, Array], Array] = small_and_large.lee_tien_cylinder_constant
        if orientation != "lee-tien-eq19":
            constant = partial(
                small_and_large.thin_cylinder_constant, orientation=known_orientation(orientation)
            )
        return cls._of(volume_fraction, partial(_absorbing_only, partial(_small, constant, optics)), optics)

    @classmethod
    def coal(
        cls, volume_fraction: Quantity, unburnt: Quantity = 1.0, crossover: Quantity | None = None
    ) -> Self:
        """Grosshandler's coal: the small and the large limit, joined at the size parameter `crossover`.

        `unburnt` is W·T/(W0·T0). By default the limits are joined where they agree, at 1.59; he prints 1.2.
        """
        decay = coal.shrunk_decay(single(fraction(unburnt, "unburnt", zero=False), "unburnt"))
        joint = None if crossover is None else single(positive(crossover, NUMBER, "crossover"), "crossover")
        absorption = partial(coal.coal_absorption, decay=decay, crossover=joint)
        return cls._of(volume_fraction, partial(_absorbing_only, absorption))

    @classmethod
    def gray(cls, absorption_constant: Quantity, volume_fraction: Quantity) -> Self:
        """A cloud that absorbs K·v at every wavelength."""
        name = "absorption_constant"
        constant = single(not_negative(absorption_constant, PER_LENGTH, name), name)
        return cls._of(volume_fraction, partial(_by_power_law, constant, 0))

    @classmethod
    def sato_kunitomo(cls, dispersion_constant: Quantity, volume_fraction: Quantity) -> Self:
        """A cloud that absorbs k·v/λ."""
        name = "dispersion_constant"
        constant = single(not_negative(dispersion_constant, NUMBER, name), name)
        return cls._of(volume_fraction, partial(_by_power_law, 1e6 * constant, 1))

    @classmethod
    def power_law(cls, coefficient: Quantity, exponent: Quantity, volume_fraction: Quantity) -> Self:
        """A cloud that absorbs coefficient·v/λ^exponent, with λ in µm."""
        at_one_micron = single(not_negative(coefficient, PER_LENGTH, "coefficient"), "coefficient")
        power = single(to_si(exponent, NUMBER, "exponent"), "exponent")
        if not abs(power) <= _STEEPEST:
            raise InputError(f"exponent must be from -{_STEEPEST} to {_STEEPEST}; got {power:g}.")
        return cls._of(volume_fraction, partial(_by_power_law, at_one_micron, power))

    def with_scattering(self, albedo: Quantity, asymmetry: Quantity = 0.0) -> "Cloud":
        """The same absorption, with this albedo and asymmetry at every wavelength."""
        share = single(fraction(albedo, "albedo"), "albedo")
        cosine = single(to_si(asymmetry, NUMBER, "asymmetry"), "asymmetry")
        if share == 1 or not abs(cosine) < 1:
            raise InputError("albedo must be below 1, and asymmetry between -1 and 1.")
        return Cloud(
            [replace(p, per_volume=partial(_with_albedo, p.per_volume, share, cosine)) for p in self._parts]
        )

    def __add__(self, other: "Cloud") -> "Cloud":
        return Cloud(self._parts + other._parts) if isinstance(other, Cloud) else NotImplemented

    def _coefficients(self, wavelength: Array) -> Array:
        return np.asarray(sum(part.volume_fraction * part.per_volume(wavelength) for part in self._parts))

    def _absorption(self, wavelength: Array) -> Array:
        return np.asarray(self._coefficients(wavelength)[0])

    def _transport(self, wavelength: Array) -> Array:
        return np.asarray(self._coefficients(wavelength)[2])

    def _tables(self) -> list[Array]:
        return [part.table for part in self._parts if part.table is not None and len(part.table) > 1]

    def _wavelength(self, wavelength: Quantity) -> Array:
        metres = positive(wavelength, WAVELENGTH, "wavelength")
        for table in self._tables():
            if np.any((metres < table[0] * (1 - 1e-9)) | (metres > table[-1] * (1 + 1e-9))):
                _warn(f"the optical constants cover only {_span(table)}; beyond, their end values are used.")
        return metres

    def _temperature(self, temperature: Quantity) -> Array:
        kelvin = positive(temperature, TEMPERATURE, "temperature")
        for table in self._tables():
            share = coefficients.uncovered_share(table, kelvin)
            if np.any(share > _MOST_UNCOVERED):
                _warn(
                    f"at {kelvin.flat[share.argmax()]:.0f} K, {100 * share.max():.0f} % of σT⁴ lies beyond "
                    f"the optical constants ({_span(table)}), where their end values are used."
                )
        return kelvin

    def _beyond_tables(self, kelvin: Array) -> Array:
        shares = [coefficients.uncovered_share(table, kelvin) for table in self._tables()]
        return np.asarray(np.max([np.zeros_like(kelvin), *shares], axis=0) > _MOST_UNCOVERED)

    def _check_scattering(self, kelvin: Array, length: Array) -> None:
        means = Coefficients.of(*blackbody_means.planck_mean(self._coefficients, kelvin))
        if scatters_strongly(means.times(length)).any():
            _warn(
                "this cloud scatters strongly. Only the slab's emissivity allows for that; the other "
                "emissivities and the cooling count absorption alone."
            )

    def _depths(self, length: float, wavelength: Array) -> Coefficients:
        return Coefficients.of(*self._coefficients(wavelength)).times(length)

    def absorption(self, wavelength: Quantity) -> Quantity:
        """Spectral absorption coefficient."""
        return quantity(self._absorption(self._wavelength(wavelength)), "1/m")

    def extinction(self, wavelength: Quantity) -> Quantity:
        """Spectral extinction coefficient. It is absorption, in a cloud that is not made to scatter."""
        return quantity(self._coefficients(self._wavelength(wavelength))[1], "1/m")

    def scattering(self, wavelength: Quantity) -> Quantity:
        """Spectral scattering coefficient."""
        return quantity(self._depths(1.0, self._wavelength(wavelength)).scattering, "1/m")

    def asymmetry(self, wavelength: Quantity) -> Quantity:
        """Mean cosine of the angle of scattering; 0 where nothing scatters."""
        return quantity(self._depths(1.0, self._wavelength(wavelength)).asymmetry, "")

    def slab_emissivity(self, temperature: Quantity, thickness: Quantity) -> Quantity:
        """Flux that leaves a face of an infinite slab between cold black walls, over σT⁴, with scattering.

        The phase function is Henyey and Greenstein's. A cloud that scatters needs the `mie` extra.
        """
        cases = np.broadcast(self._temperature(temperature), not_negative(thickness, LENGTH, "thickness"))
        found = [total_slab_emissivity(partial(self._depths, length), kelvin) for kelvin, length in cases]
        return quantity(np.reshape(found, cases.shape), "")

    def emissivity(self, temperature: Quantity, path_length: Quantity) -> Quantity:
        """Total emissivity of a line of sight (Lee and Tien, Eq. 9)."""
        kelvin, length = self._temperature(temperature), not_negative(path_length, LENGTH, "path_length")
        self._check_scattering(kelvin, length)
        return quantity(blackbody_means.total_emissivity(self._absorption, kelvin, length), "")

    def sphere_emissivity(self, temperature: Quantity, radius: Quantity) -> Quantity:
        """Flux on the wall of a sphere that the cloud fills, over σT⁴ (Haugen and Mitchell, Eq. 21)."""
        kelvin, length = self._temperature(temperature), not_negative(radius, LENGTH, "radius")
        self._check_scattering(kelvin, length)
        return quantity(cooling.total_sphere_emissivity(self._absorption, kelvin, length), "")

    def planck_mean(self, temperature: Quantity) -> Quantity:
        """Mean absorption coefficient for emission. 1 − exp(−mean·L) holds only in a thin or gray cloud."""
        return quantity(blackbody_means.planck_mean(self._absorption, self._temperature(temperature)), "1/m")

    def rosseland_mean(self, temperature: Quantity) -> Quantity:
        """Mean for diffusion (Lee and Tien, Eq. 20), of extinction less forward scattering."""
        return quantity(
            blackbody_means.rosseland_mean(self._transport, self._temperature(temperature)), "1/m"
        )

    def conductivity(self, temperature: Quantity) -> Quantity:
        """Radiation conductivity 16σT³/(3·k_R) (their Eq. 24). It holds only where k_R·L ≫ 1."""
        kelvin = self._temperature(temperature)
        mean = blackbody_means.rosseland_mean(self._transport, kelvin)
        return quantity(blackbody_means.radiation_conductivity(mean, kelvin), "W/m/K")

    def cooling(
        self,
        temperature: Quantity,
        radius: Quantity,
        wall_temperature: Quantity,
        wall_emissivity: Quantity = 1.0,
    ) -> Cooling:
        """Net power that the particles radiate, per volume of a cloud that fills a sphere.

        Haugen and Mitchell's balance, taken wavelength by wavelength; it is nil at the wall's temperature.
        """
        kelvin, length = self._temperature(temperature), not_negative(radius, LENGTH, "radius")
        self._check_scattering(kelvin, length)
        wall = not_negative(wall_temperature, TEMPERATURE, "wall_temperature")
        blackness = fraction(wall_emissivity, "wall_emissivity", zero=False)
        powers = cooling.cloud_cooling(self._absorption, kelvin, length, wall, blackness)
        return Cooling(*(quantity(power, "W/m^3") for power in powers))


def _span(table: Array) -> str:
    return f"{table[0] * 1e6:.3g}–{table[-1] * 1e6:.3g} µm"
