"""Separate the particles' emittance from the gas's, and work out the absorption thickness."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas import ATMOSPHERE
from flamrad.physics.radiation.emittance import loading_from_feed, particle_emittance
from flamrad.physics.radiation.planck import band_intensity, planck
from flamrad.physics.thermocouples.its90 import ICE_POINT
from flamrad.run.data.model import LineOfSight
from flamrad.run.keys.fields import Source
from flamrad.run.keys.run_file import MODEL, Particles
from flamrad.sightline.band import band_nodes, band_of
from flamrad.sightline.segments import points_in_order, profile, segment_lengths
from flamrad.uncertainty.typical import LOADING, OTHER_FLAME

DENSEST = 0.01  # volume fraction; a flame holds about 1e-6
_PROFILE = Source("particle_loading", "the traverse's particle_loading", True, True)


def _laden(work: Work) -> list[tuple[int, LineOfSight, Particles]]:
    return [
        (i, sight, sight.keys.particles) for i, sight in enumerate(work.run.sights) if sight.keys.particles
    ]


def _at_gas_temperature(sight: LineOfSight) -> bool:
    """The two-layer relation holds only then."""
    return not (sight.keys.particles and sight.keys.particles.temperature)


def _volume_fraction(work: Work, index: int, sight: LineOfSight, particles: Particles) -> Array:
    draws = work.draws
    if particles.volume_fraction:
        return draws.value(particles.volume_fraction)
    if particles.loading:
        loading = draws.value(particles.loading)
        if particles.loading.kind.normal:
            loading = loading_from_feed(loading, 1.0, ICE_POINT, rows(work, "mean_temperature", index))
            loading = loading * rows(work, "pressure", index) / ATMOSPHERE
    elif particles.feed_rate:
        feed, flow, metered_at = map(
            draws.value, (particles.feed_rate, particles.gas_flow, particles.gas_flow_temperature)
        )
        loading = loading_from_feed(feed, flow, metered_at, rows(work, "mean_temperature", index))
        if particles.gas_flow_pressure:
            loading = loading * rows(work, "pressure", index) / draws.value(particles.gas_flow_pressure)
    elif sight.traverse and (along := profile(work, "point_loading", index)) is not None:
        lengths = values(work, "segment_length", index, points_in_order(work, index))
        loading = np.average(along, -1, lengths + 1e-300)
        if particles.breadth and lengths.any():  # the same particles, as if they filled the breadth evenly
            loading = loading * segment_lengths(work, index).sum(-1) / draws.value(particles.breadth)
        if sight.setup.unstated == "typical":
            loading = loading * (1 + LOADING * draws.normal(_PROFILE))
    else:
        return np.full(1, np.nan)
    return np.asarray(loading / draws.value(work.run.keys.materials[sight.keys.material].density))


def _refuse_solids(work: Work) -> None:
    for index, sight, particles in _laden(work):
        if (fraction := _volume_fraction(work, index, sight, particles)[0]) > DENSEST:
            raise InputError(
                f"the particles would fill {fraction:.1%} of the volume, which is no cloud. "
                "Check the units of their amount and density.",
                work.run.path,
                f'measurement "{sight.name}", particles',
            )


@step(
    reads=("mean_temperature", "pressure", "path_length", "point_loading", "point_depth", "segment_length"),
    writes=("volume_fraction",),
    choose=_refuse_solids,
)
def find_volume_fraction(work: Work, _: None) -> None:
    """Work out v from a loading, a feed rate or the traverse's profile."""
    for index, sight, particles in _laden(work):
        work.put_at(index, volume_fraction=_volume_fraction(work, index, sight, particles))


@step(reads=("volume_fraction", "path_length"), writes=("absorption_thickness",))
def find_thickness(work: Work) -> None:
    """Multiply v by the cloud's breadth S0."""
    for index, _, particles in _laden(work):
        breadth = (
            work.draws.value(particles.breadth) if particles.breadth else rows(work, "path_length", index)
        )
        work.put_at(index, absorption_thickness=rows(work, "volume_fraction", index) * breadth)


def _measured_gas(work: Work, other: int, typical: bool) -> Array:
    """A gas_only is another flame. How it differs is common to all its points, so no scatter shows that."""
    emittance = rows(work, "emittance_total", other)
    if not typical:
        return emittance
    wall, flame = (rows(work, name, other)[0] for name in ("far_wall_temperature", "mean_temperature"))
    of_wall, of_flame = band_intensity(*band_of(work, other), np.array([np.nan_to_num(wall), flame]))
    own = np.fmax(emittance - of_wall / np.maximum(of_flame, 1e-300), 0)
    key = f"{work.run.name}/{work.run.sights[other].name}/another flame"
    source = Source(key, "the gas_only is another flame", True, assumed=True)
    return np.asarray(emittance + OTHER_FLAME * own * work.draws.normal(source))


@step(
    reads=(
        *("band_lower", "band_upper", "far_wall_temperature", "mean_temperature"),
        *("emittance_total", "predicted_intensity"),
    ),
    writes=("emittance_gas",),
)
def find_gas_emittance(work: Work) -> None:
    """Take εg from the flame without particles, or from the gas model."""
    for index, sight in enumerate(work.run.sights):
        if sight.keys.gas_only == MODEL:
            blackbody = band_intensity(*band_of(work, index), rows(work, "mean_temperature", index))
            predicted = rows(work, "predicted_intensity", index) / blackbody
            work.put_at(index, emittance_gas=work.draws.value(sight.setup.model_factor) * predicted)
        elif (other := work.run.partner_of(index)) is not None:
            work.put_at(index, emittance_gas=_measured_gas(work, other, sight.setup.unstated == "typical"))


@step(reads=("emittance_total", "emittance_gas"), writes=("emittance_particles",))
def separate(work: Work) -> None:
    """Take the gas out by the two-layer relation, εp = 1 − (1 − εt)/(1 − εg)."""
    count = 0
    if "emittance_gas" in work:
        alone = particle_emittance(rows(work, "emittance_total"), rows(work, "emittance_gas"))
        alone = np.where([_at_gas_temperature(sight) for sight in work.run.sights], alone, np.nan)
        work.put(emittance_particles=alone)
        count = np.isfinite(alone[0]).sum()
    work.record("two-layer", count, f"{count} measurements", "no measurement has εt and a gas_only")


@step(
    reads=("wavelength", "spectral_emittance", "predicted_spectral_intensity", "mean_temperature"),
    writes=("spectral_emittance_gas", "spectral_emittance_particles"),
)
def separate_spectra(work: Work) -> None:
    """Do the same at each wavelength."""
    for index, sight in enumerate(work.run.sights):
        if not (sight.spectral and sight.keys.gas_only):
            continue
        if sight.keys.gas_only == MODEL:
            blackbody = planck(values(work, "wavelength"), rows(work, "mean_temperature", index, None))
            factor = work.draws.value(sight.setup.model_factor)[:, None]
            gas = factor * rows(work, "predicted_spectral_intensity", index) / blackbody
        else:
            gas = rows(work, "spectral_emittance", work.run.index_of(sight.keys.gas_only))
        alone = particle_emittance(rows(work, "spectral_emittance", index), gas)
        work.put_at(
            index,
            spectral_emittance_gas=gas,
            spectral_emittance_particles=alone if _at_gas_temperature(sight) else np.nan * alone,
        )


def _weigh_dispersion(work: Work) -> None:
    for index, sight in enumerate(work.run.sights):
        if not (sight.spectral and sight.keys.gas_only):
            continue
        nodes = band_nodes(work, index)
        grid, gas = values(work, "wavelength", nodes), values(work, "spectral_emittance_gas", index, nodes)
        shine = planck(grid, values(work, "mean_temperature", index)) * trapezoid_weights(grid)
        clear = shine * (1 - np.where(np.isfinite(gas), gas, 0))
        if clear.sum() > 0:
            weight = np.average(1 / grid, weights=clear) / np.average(1 / grid, weights=shine)
            work.put_at(index, dispersion_weight=weight)


@step(
    reads=("wavelength", "band_lower", "band_upper", "spectral_emittance_gas", "mean_temperature"),
    writes=("dispersion_weight",),
    choose=_weigh_dispersion,
)
def weigh_dispersion(work: Work, _: None) -> None:
    """Find how much more a cloud that absorbs as 1/λ shows, since the gas hides its longer wavelengths."""


STAGE = Stage(
    "separate_particles",
    (find_volume_fraction, find_thickness, find_gas_emittance, separate, separate_spectra, weigh_dispersion),
)
