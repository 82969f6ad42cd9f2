"""One kind of particle in furnaces of several sizes, loadings and temperatures, for `flamrad cloud`."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from flamrad.clouds.cloud import Cloud
from flamrad.clouds.particles import Sizes
from flamrad.numerics.arrays import Array
from flamrad.units.kinds import Quantity, quantity


@dataclass
class Subject:
    """The particles, in SI. `cloud` makes their cloud at a volume fraction."""

    description: str
    cloud: Callable[[float], Cloud]
    notes: list[str] = field(default_factory=list)
    density: float | None = None
    heat_capacity: float | None = None
    sizes: Sizes | None = None
    chains: bool = False
    relative_uncertainty: float | None = None  # of the fitted constant
    check_range: Callable[[Array, Quantity, Quantity], object] | None = None


@dataclass
class Furnace:
    """Spheres of these diameters with particles at these temperatures, in SI."""

    sizes: Array
    temperatures: Array
    wall_temperature: float | None = None
    wall_emissivity: float = 1.0


@dataclass(frozen=True)
class Column:
    """One result on the axes (volume fraction, temperature, size). `group` is the table that shows it."""

    name: str
    unit: str
    values: Array
    group: str
    heading: str


@dataclass
class Survey:
    description: str
    cases: list[Column]
    results: list[Column]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)


def run_survey(subject: Subject, furnace: Furnace, volume_fractions: Array) -> Survey:
    amount, kelvin, metres = np.meshgrid(volume_fractions, furnace.temperatures, furnace.sizes, indexing="ij")
    temperature, size = quantity(kelvin[0, :, :1], "K"), quantity(furnace.sizes, "m")
    if subject.check_range:
        subject.check_range(amount, size, temperature)
    clouds = [subject.cloud(float(value)) for value in volume_fractions]

    def each(result: Callable[[Cloud], Quantity]) -> Array:
        return np.broadcast_to([result(cloud).magnitude for cloud in clouds], amount.shape)

    cases = [
        Column("size", "m", metres, "", "size"),
        Column("temperature", "K", kelvin, "", "T"),
        Column("volume_fraction", "1", amount, "", "v"),
    ]
    if subject.density:
        cases.append(Column("loading", "kg m-3", amount * subject.density, "", "loading"))

    results, notes = [], list(subject.notes)
    paths: dict[str, tuple[str, Callable[[Cloud, float], Quantity]]] = {
        "emissivity": ("across", lambda cloud, scale: cloud.emissivity(temperature, size * scale)),
        "sphere_emissivity": (
            "to the wall",
            lambda cloud, scale: cloud.sphere_emissivity(temperature, size * scale / 2),
        ),
    }
    for name, (heading, emissivity) in paths.items():
        # The fitted constant acts only through its product with the size.
        value, longer = (each(lambda cloud: emissivity(cloud, scale)) for scale in (1.0, 1.0001))  # noqa: B023
        results.append(Column(name, "1", value, "Emissivity", heading))
        if subject.relative_uncertainty is not None:
            spread = (longer - value) / 0.0001 * subject.relative_uncertainty
            results.append(Column(f"u_{name}", "1", spread, "Emissivity", "±"))
    notes.insert(
        0,
        'The furnace is a sphere whose diameter is the size. "Across" is a line of sight of that length; '
        '"to the wall" is the flux on the wall over σT⁴. The gas is left out.',
    )

    rosseland = each(lambda cloud: cloud.rosseland_mean(temperature))
    group = "Mean coefficients"
    results += [
        Column("planck_mean", "m-1", each(lambda cloud: cloud.planck_mean(temperature)), group, "Planck"),
        Column("rosseland_mean", "m-1", rosseland, group, "Rosseland"),
    ]
    # Diffusion needs several free paths between the centre and the wall.
    thick = rosseland * metres >= 6
    conductivity = np.where(thick, each(lambda cloud: cloud.conductivity(temperature)), np.nan)
    results.append(Column("conductivity", "W m-1 K-1", conductivity, group, "conductivity"))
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
            Column("wall_temperature", "K", np.full_like(amount, furnace.wall_temperature), "file", ""),
            Column("wall_emissivity", "1", np.full_like(amount, furnace.wall_emissivity), "file", ""),
        ]
        notes.append(
            f"Cooling is to a wall at {furnace.wall_temperature:.5g} K with emissivity "
            f"{furnace.wall_emissivity:g}, for particles at the centre, at the edge, on average, and as if "
            "each were alone."
        )
        for stem, unit, group, factor in _cooling_measures(subject, amount, notes):
            for place in losses[0]._fields:
                power = np.array([getattr(loss, place).magnitude for loss in losses])
                results.append(Column(f"{stem}_{place}", unit, power * factor, group, place))
    return Survey(subject.description, cases, results, notes)


def _cooling_measures(subject: Subject, amount: Array, notes: list[str]) -> list[tuple[str, str, str, Array]]:
    """Name, unit, title and factor on the power per volume, for each measure that the inputs allow."""
    measures = [("cooling", "W m-3", "Cooling, per volume of furnace", np.ones_like(amount))]
    if subject.sizes:
        diameter = subject.sizes.mean_diameter.m_as("m")
        title = f"Cooling, per particle (mean-volume diameter {diameter * 1e6:.4g} µm)"
        measures.append(("particle_cooling", "W", title, np.pi / 6 * diameter**3 / amount))
    elif not subject.chains:
        notes.append(
            "The power per particle needs a particle size, which is not known here: give --diameter."
        )
    if subject.heat_capacity and subject.density:
        capacity = amount * subject.density * subject.heat_capacity
        measures.append(("cooling_rate", "K s-1", "Cooling rate, by radiation alone", 1 / capacity))
    else:
        missing = "--heat-capacity" + ("" if subject.density else " and --density")
        notes.append(
            f"The cooling rate in K/s cannot be had from radiative properties alone: give {missing}."
        )
    return measures
