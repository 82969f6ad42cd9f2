"""One kind of particle in furnaces of several sizes, loadings and temperatures, for `flamrad cloud`."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from flamrad.clouds import Cloud
from flamrad.errors import InputError
from flamrad.modelling.particles import MeasuredOrigin, ParticleModel, range_warnings
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.scattering import Coefficients, constant_shift, shift_in_words
from flamrad.units.kinds import Quantity, quantity

_STEP = 0.005  # relative, for a slope; a smaller one would show the sampling of a scattering spectrum
# Albedo and asymmetry, to stand in for a material's own. They are about those of Mie spheres of 10 µm.
_TYPICAL_SCATTERING = {"dark particles such as coal": (0.5, 0.9), "pale ash": (0.9, 0.75)}


@dataclass
class Furnace:
    """Spheres of these diameters with particles at these temperatures, in SI."""

    sizes: Array
    temperatures: Array
    wall_temperature: float | None = None
    wall_emissivity: float = 1.0


@dataclass(frozen=True)
class CaseColumn:
    """One result on the axes (volume fraction, temperature, size). `group` is the table that shows it."""

    name: str
    unit: str
    values: Array
    group: str
    heading: str


@dataclass(frozen=True)
class FurnaceCases:
    particles: ParticleModel
    cases: list[CaseColumn]
    results: list[CaseColumn]
    notes: list[str]
    warnings: list[str]


def solve_cases(
    particles: ParticleModel, furnace: Furnace, volume_fractions: Array, heat_capacity: float | None
) -> FurnaceCases:
    with range_warnings() as warned:
        cases, results, notes = _columns(particles, furnace, volume_fractions, heat_capacity)
    thickness = volume_fractions[[0, -1]] * furnace.sizes[[0, -1]]
    beyond = particles.extrapolations(tuple(furnace.temperatures[[0, -1]]), tuple(thickness))
    warnings = list(dict.fromkeys([*particles.warnings, *beyond, *warned]))
    return FurnaceCases(particles, cases, results, notes, warnings)


def _shifts(particles: ParticleModel, origin: MeasuredOrigin, temperature: float) -> str:
    """In words, for the thickest cloud that was measured: between cold walls, and with the side walls hot."""

    def depths(wavelength: Array) -> Coefficients:
        return particles.coefficients(wavelength).times(origin.thickness_range[1])

    cold, hot = (constant_shift(depths, temperature, side_wall) for side_wall in (0.0, temperature))
    return (
        f"{shift_in_words(cold)} between cold walls, or {shift_in_words(hot)} with side walls as hot as the "
        "flame"
    )


def _scattering_in_measurement(particles: ParticleModel, origin: MeasuredOrigin, furnace: Furnace) -> str:
    temperature = float(np.nan_to_num(np.mean(origin.temperature_range), nan=furnace.temperatures.mean()))
    if particles.scatters:
        return (
            f"With this albedo, scattering may have {_shifts(particles, origin, temperature)}. "
            "That is not taken out here."
        )
    if not math.isnan(origin.scattering_shift):
        return (
            "By Mie theory for the run's particles and walls, scattering may have "
            f"{shift_in_words(origin.scattering_shift)}. That is not taken out here."
        )
    shifts = (
        f"For {kind} (albedo {albedo:g}) it would have "
        f"{_shifts(particles.with_scattering(albedo, asymmetry), origin, temperature)}."
        for kind, (albedo, asymmetry) in _TYPICAL_SCATTERING.items()
    )
    return (
        f"Scattering may have moved the measured K. {' '.join(shifts)} For this material's own figure, give "
        "--albedo, or state its sizes and optical constants in the run file."
    )


@contextmanager
def _noted_if_missing(notes: list[str]) -> Iterator[None]:
    """The other results do not need the library for scattering."""
    try:
        yield
    except InputError as error:
        if str(error) not in notes:
            notes.append(str(error))


def _columns(
    particles: ParticleModel, furnace: Furnace, volume_fractions: Array, heat_capacity: float | None
) -> tuple[list[CaseColumn], list[CaseColumn], list[str]]:
    """The cases, their results, and the notes."""
    amount, kelvin, metres = np.meshgrid(volume_fractions, furnace.temperatures, furnace.sizes, indexing="ij")
    temperature, size = quantity(kelvin[0, :, :1], "K"), quantity(furnace.sizes, "m")
    clouds = [particles.cloud(float(value)) for value in volume_fractions]

    def each(result: Callable[[Cloud], Quantity]) -> Array:
        return np.broadcast_to([result(cloud).magnitude for cloud in clouds], amount.shape)

    cases = [
        CaseColumn("size", "m", metres, "", "size"),
        CaseColumn("temperature", "K", kelvin, "", "T"),
        CaseColumn("volume_fraction", "1", amount, "", "v"),
    ]
    if particles.density > 0:
        cases.append(CaseColumn("loading", "kg m-3", amount * particles.density, "", "loading"))

    results = []
    notes = [
        'The furnace is a sphere whose diameter is the size. "Across" is a line of sight of that length; '
        '"to the wall" is the flux on the wall over σT⁴. "Slab" is that flux from a slab as thick as the '
        "size, and alone allows for any scattering. The gas is left out."
    ]

    def slab(cloud: Cloud, scale: float) -> Quantity:
        return cloud.slab_emissivity(temperature, size * scale)

    paths: dict[str, tuple[str, Callable[[Cloud, float], Quantity]]] = {
        "emissivity": ("across", lambda cloud, scale: cloud.emissivity(temperature, size * scale)),
        "sphere_emissivity": (
            "to the wall",
            lambda cloud, scale: cloud.sphere_emissivity(temperature, size * scale / 2),
        ),
        "slab_emissivity": ("slab", slab),
    }
    if particles.scatters:
        paths["slab_emissivity_unscattered"] = (
            "slab, no scattering",
            lambda cloud, scale: slab(cloud.with_scattering(0.0), scale),
        )
    for name, (heading, emissivity) in paths.items():
        value = np.full(amount.shape, np.nan)
        with _noted_if_missing(notes):
            value = each(lambda cloud: emissivity(cloud, 1.0))  # noqa: B023
        results.append(CaseColumn(name, "1", value, "Emissivity", heading))
        if particles.measured and np.isfinite(value).all():
            # The fitted constant acts only through its product with the size.
            shorter, longer = (each(lambda cloud: emissivity(cloud, 1 + step)) for step in (-_STEP, _STEP))  # noqa: B023
            spread = (longer - shorter) / (2 * _STEP) * particles.relative_uncertainty
            results.append(CaseColumn(f"u_{name}", "1", spread, "Emissivity", "±"))
    if particles.measured:
        with _noted_if_missing(notes):
            notes.append(_scattering_in_measurement(particles, particles.measured, furnace))

    rosseland = each(lambda cloud: cloud.rosseland_mean(temperature))
    group = "Mean coefficients"
    results += [
        CaseColumn("planck_mean", "m-1", each(lambda cloud: cloud.planck_mean(temperature)), group, "Planck"),
        CaseColumn("rosseland_mean", "m-1", rosseland, group, "Rosseland"),
    ]
    # Diffusion needs several free paths between the centre and the wall.
    thick = rosseland * metres >= 6
    conductivity = np.where(thick, each(lambda cloud: cloud.conductivity(temperature)), np.nan)
    results.append(CaseColumn("conductivity", "W m-1 K-1", conductivity, group, "conductivity"))
    if particles.scatters:
        means = particles.planck_means(kelvin).times(amount)
        results += [
            CaseColumn("scattering", "m-1", means.scattering, group, "scattering"),
            CaseColumn("asymmetry", "1", means.asymmetry, group, "asymmetry"),
        ]
    if not thick.all():
        notes.append(
            "Conductivity is given only for a thick cloud, where the Rosseland mean × size is 6 or more."
        )

    if furnace.wall_temperature is None:
        notes.append("For the particles' cooling, give --wall-temperature.")
    else:
        wall = quantity(furnace.wall_temperature, "K")
        losses = [cloud.cooling(temperature, size / 2, wall, furnace.wall_emissivity) for cloud in clouds]
        cases += [
            CaseColumn("wall_temperature", "K", np.full_like(amount, furnace.wall_temperature), "file", ""),
            CaseColumn("wall_emissivity", "1", np.full_like(amount, furnace.wall_emissivity), "file", ""),
        ]
        notes.append(
            f"Cooling is to a wall at {furnace.wall_temperature:.5g} K with emissivity "
            f"{furnace.wall_emissivity:g}, for particles at the centre, at the edge, on average, and as if "
            "each were alone."
        )
        for stem, unit, group, factor in _cooling_measures(particles, heat_capacity, amount, notes):
            for place in losses[0]._fields:
                power = np.array([getattr(loss, place).magnitude for loss in losses])
                results.append(CaseColumn(f"{stem}_{place}", unit, power * factor, group, place))
    return cases, results, notes


def _cooling_measures(
    particles: ParticleModel, heat_capacity: float | None, amount: Array, notes: list[str]
) -> list[tuple[str, str, str, Array]]:
    """Name, unit, title and factor on the power per volume, for each measure that the inputs allow."""
    measures = [("cooling", "W m-3", "Cooling, per volume of furnace", np.ones_like(amount))]
    if particles.sizes:
        diameter = particles.sizes.mean_diameter.m_as("m")
        title = f"Cooling, per particle (mean-volume diameter {diameter * 1e6:.4g} µm)"
        measures.append(("particle_cooling", "W", title, np.pi / 6 * diameter**3 / amount))
    elif not particles.chains:
        notes.append(
            "The power per particle needs a particle size, which is not known here: give --diameter."
        )
    if heat_capacity:
        capacity = amount * particles.density * heat_capacity
        measures.append(("cooling_rate", "K s-1", "Cooling rate, by radiation alone", 1 / capacity))
    else:
        missing = "--heat-capacity" + ("" if particles.density > 0 else " and --density")
        notes.append(
            f"The cooling rate in K/s cannot be had from radiative properties alone: give {missing}."
        )
    return measures
