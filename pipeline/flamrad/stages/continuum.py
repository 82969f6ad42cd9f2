"""Fit the particles' continuum between the gas bands."""

from dataclasses import dataclass

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation import gas_windows
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.band import BAND, band_nodes, on_whole_grid
from flamrad.sightline.cloud_fit import CloudFit, above_wall, cloud_medium
from flamrad.sightline.colours import LayerFit, fit_colour, fit_particles, is_luminous, is_too_bright
from flamrad.sightline.continuum import (
    LIGHT,
    Continuum,
    Obstacle,
    breadth_of,
    find_continuum,
    has_few_colours,
    has_gas_temperature,
)
from flamrad.sightline.flame_model import PIVOT
from flamrad.sightline.media import Medium
from flamrad.sightline.segments import DRAWN, LAYERS
from flamrad.stages.older_outputs import colour_excess


@dataclass(frozen=True)
class _ContinuumFits:
    light: Continuum
    law: Law
    colour: LayerFit | None
    particles: LayerFit | None = None
    power_law: CloudFit | None = None  # α and β, if they fit along the gas's temperatures
    amount: CloudFit | None = None  # the volume fraction likewise, if the law gives one
    own_amount: bool = False  # there is no gas temperature, so the amount comes with the particles' own


def _put_curve(work: Work, light: Continuum, own: Array, nodes: slice) -> None:
    curve = own + light.wall(work, light.grid[nodes])
    work.put_at(light.index, continuum_intensity=on_whole_grid(curve, nodes, light.grid.size))


def _power_law(work: Work, light: Continuum, medium: Medium) -> CloudFit | None:
    if (fit := CloudFit.of(work, light, medium, None)) is None:
        work.put_at(light.index, continuum_depth=np.inf)
        return None
    depth = np.exp(fit.found["loading"]) * np.min((PIVOT / light.wavelength) ** fit.found["exponent"])
    work.put_at(light.index, continuum_depth=depth, continuum_misfit=fit.misfit)
    if not (depth < gas_windows.THICKEST and fit.misfit < gas_windows.WORST_MISFIT):
        return None
    nodes = band_nodes(work, light.index)
    _put_curve(work, light, above_wall(medium, light.grid[nodes], depth=1.0, **fit.found), nodes)
    return fit


def _shows_amount(work: Work, fit: LayerFit, law: Law) -> bool:
    """Record the curve of a fit that stands alone, and say whether a volume fraction follows from it."""
    light, nodes = fit.light, band_nodes(work, fit.light.index)
    if not light.absolute:
        return False
    _put_curve(work, light, fit.curve(work, light.grid[nodes]), nodes)
    if not law.gives_amount:
        return False
    depth = np.inf if fit.amount is None else np.min(fit.amount * law.absorption(light.wavelength))
    work.put_at(light.index, continuum_depth=depth, continuum_misfit=fit.misfit)
    return bool(depth < gas_windows.THICKEST)


def _plan_laden(work: Work, light: Continuum) -> _ContinuumFits:
    index, keys = light.index, light.sight.keys
    law, colour = Law.of(work.run.keys, keys.material), fit_colour(work, light)
    fit = fit_particles(work, light, law)
    work.put_at(index, continuum_bins=len(light.bins))
    if isinstance(fit, Obstacle):
        work.put_at(index, continuum_obstacle=fit)
    particles = fit if keys.particles and isinstance(fit, LayerFit) else None
    if particles:
        work.put_at(index, particle_exponent=law.mean_exponent(light.wavelength))
    gray = colour if isinstance(colour, LayerFit) else None
    if not has_gas_temperature(work, index):
        return _ContinuumFits(
            light, law, gray, particles, own_amount=bool(particles and _shows_amount(work, particles, law))
        )
    if not light.absolute or (medium := cloud_medium(work, work.run, light)) is None:
        return _ContinuumFits(light, law, gray, particles)
    power_law = _power_law(work, light, medium)
    amount = CloudFit.of(work, light, medium, law) if power_law and law.gives_amount else None
    if isinstance(fit, LayerFit):
        work.put_at(index, **colour_excess(work, fit, law, medium, power_law))
    return _ContinuumFits(light, law, gray, particles, power_law, amount)


def _plan(work: Work, index: int) -> _ContinuumFits | None:
    sight, light = work.run.sights[index], find_continuum(work, work.run, index)
    if isinstance(light, Continuum) and sight.luminous:
        return _plan_laden(work, light)
    colour = light if isinstance(light, Obstacle) else fit_colour(work, light)
    if isinstance(colour, LayerFit) and is_luminous(work, colour):
        work.put_at(index, continuum_bins=len(colour.light.bins))
        if is_too_bright(work, colour):
            work.put_at(index, continuum_obstacle=Obstacle.TOO_BRIGHT)
        return _ContinuumFits(colour.light, Law(), colour)
    if sight.luminous or has_few_colours(sight):
        obstacle = colour if isinstance(colour, Obstacle) else Obstacle.NOT_THERMAL
        work.put_at(index, continuum_bins=0, continuum_obstacle=obstacle)
    return None


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # what fails is judged by its misfit
def _choose(work: Work) -> list[_ContinuumFits]:
    sights = work.run.sights
    backlit = {sight.keys.backlit for sight in sights}  # these hold the source's light as well
    tried = [index for index, sight in enumerate(sights) if sight.spectral and sight.name not in backlit]
    plans = list(filter(None, (_plan(work, index) for index in tried)))
    laden = any(sights[index].luminous for index in tried)
    skipped = "no continuum is clear enough" if laden else "no spectrum is luminous"
    work.record("continuum", plans, f"{len(plans)} of {len(tried)} spectra have one", skipped)
    return plans


def _fit_along_path(work: Work, plan: _ContinuumFits, power_law: CloudFit, binned: Array) -> None:
    index = plan.light.index
    length = breadth_of(work, index, plan.light.sight, work.draws)
    if power_law.model.medium.starts is not None and not plan.light.sight.setup.path_length:
        length = power_law.model.medium.length.sum(keepdims=True)
    depth, beta = power_law.drawn(work, index, binned)
    alpha = depth / length / gas_windows.power_law(PIVOT, 1.0, beta)
    work.put_at(index, continuum_coefficient=alpha, continuum_exponent=beta)
    if plan.amount:
        per_amount = plan.law.absorption(np.array([PIVOT]), work.draws)[:, 0]
        work.put_at(
            index, soot_volume_fraction=plan.amount.drawn(work, index, binned)[0] / length / per_amount
        )


@step(
    reads=(*LAYERS, *BAND, *DRAWN, *LIGHT, "own_particle_temperature", "predicted_spectral_intensity"),
    writes=(
        *("colour_temperature", "particle_temperature", "particle_exponent", "soot_volume_fraction"),
        *("continuum_coefficient", "continuum_exponent", "continuum_intensity"),
        *("continuum_bins", "continuum_depth", "continuum_misfit", "continuum_obstacle"),
        *("expected_particle_temperature", "temperature_excess", "excess_noise"),
        *("dispersive_excess", "dispersive_misfit"),
    ),
    choose=_choose,
)
@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def fit_windows(work: Work, plans: list[_ContinuumFits]) -> None:
    """Fit the colour and particle temperatures, α, β and soot's volume fraction between the gas bands."""
    for plan in plans:
        index, binned = plan.light.index, plan.light.intensity(work, work.draws)
        if plan.colour:
            work.put_at(index, colour_temperature=plan.colour.drawn(work, binned, work.draws)[0])
        if plan.particles:
            temperature, amount = plan.particles.drawn(work, binned, work.draws)
            work.put_at(index, particle_temperature=temperature)
            if plan.own_amount:
                breadth = breadth_of(work, index, plan.light.sight, work.draws)
                work.put_at(index, soot_volume_fraction=amount / breadth)
        if plan.power_law:
            _fit_along_path(work, plan, plan.power_law, binned)


STAGE = Stage("fit_continuum", (fit_windows,))
