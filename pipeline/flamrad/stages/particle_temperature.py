"""Where no gas temperature is given, let the particles' own stand in for it."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows
from flamrad.run.keys.requirements import backdrops
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.colours import LayerFit, fit_particles
from flamrad.sightline.continuum import LIGHT, Continuum, find_continuum, has_gas_temperature


@np.errstate(divide="ignore", invalid="ignore", over="ignore")  # what fails is judged by its misfit
def _choose(work: Work) -> dict[int, LayerFit]:
    fits, run = {}, work.run
    for index, sight in enumerate(run.sights):
        wanted = sight.spectral and sight.keys.particles and sight.name not in backdrops(run.keys)
        if not wanted or has_gas_temperature(work, index):
            continue
        light = find_continuum(work, run, index)
        fit = (
            fit_particles(work, light, Law.of(run.keys, sight.keys.material))
            if isinstance(light, Continuum)
            else None
        )
        if isinstance(fit, LayerFit):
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


STAGE = Stage("find_particle_temperature", (stand_in,))
