"""The particles' own temperature: in place of the gas's where none is given, or beside it."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows
from flamrad.run.keys.fields import Value
from flamrad.run.keys.requirements import backdrops
from flamrad.run.keys.run_file import COLOUR
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.colours import LayerFit, fit_particles
from flamrad.sightline.continuum import LIGHT, Continuum, find_continuum, has_gas_temperature


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # what fails is judged by its misfit
def _fit_colour(work: Work, index: int, law: Law) -> LayerFit | None:
    light = find_continuum(work, work.run, index)
    fit = fit_particles(work, light, law) if isinstance(light, Continuum) else None
    return fit if isinstance(fit, LayerFit) else None


def _choose(work: Work) -> dict[int, LayerFit]:
    fits, run = {}, work.run
    for index, sight in enumerate(run.sights):
        wanted = sight.spectral and sight.keys.particles and sight.name not in backdrops(run.keys)
        if not wanted or has_gas_temperature(work, index):
            continue
        if fit := _fit_colour(work, index, Law.of(run.keys, sight.keys.material)):
            fits[index] = fit
            work.put_at(index, temperature_is_optical=1)
    did = f"{len(fits)} measurements take it as their mean temperature"
    work.record("particle temperature", fits, did, "no mean temperature is taken from the light")
    return fits


@step(
    # An edit to gas_temperature has mean_temperature made anew, without what is filled in here.
    reads=(*LIGHT, "gas_temperature"),
    writes=("particle_temperature", "mean_temperature", "temperature_is_optical"),
    choose=_choose,
)
@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def stand_in(work: Work, fits: dict[int, LayerFit]) -> None:
    """Take the particles' temperature as the mean temperature, where there is no traverse or temperature."""
    if not fits:
        return
    for index in range(work.sizes["measurement"]):
        if index in fits:
            fit = fits[index]
            temperature, _ = fit.drawn(work, fit.light.intensity(work, work.draws), work.draws)
            work.put_at(index, particle_temperature=temperature, mean_temperature=temperature)
        else:
            work.put_at(index, mean_temperature=rows(work, "mean_temperature", index))


def _colours(work: Work) -> dict[int, LayerFit | None]:
    fits = {}
    for index, sight in enumerate(work.run.sights):
        if sight.spectral and sight.keys.particles and sight.keys.particles.temperature == COLOUR:
            law = Law.of(work.run.keys, sight.keys.material)
            fits[index] = _fit_colour(
                work, index, law.as_for_k() if sight.setup.unstated == "typical" else law
            )
    return fits


@step(reads=(*LIGHT, "predicted_spectral_intensity"), writes=("own_particle_temperature",), choose=_colours)
@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def take_own_temperature(work: Work, colours: dict[int, LayerFit | None]) -> None:
    """Take the temperature that particles.temperature states, or the one that their colour gives."""
    for index, sight in enumerate(work.run.sights):
        own = sight.keys.particles.temperature if sight.keys.particles else None
        if isinstance(own, Value):
            work.put_at(index, own_particle_temperature=work.draws.value(own))
        elif fit := colours.get(index):
            temperature, _ = fit.drawn(work, fit.light.intensity(work, work.draws), work.draws)
            work.put_at(index, own_particle_temperature=temperature)


STAGE = Stage("find_particle_temperature", (stand_in,))
