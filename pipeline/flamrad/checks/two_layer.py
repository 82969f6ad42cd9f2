"""Whether a flame and its gas_only can be set against each other."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, remark
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag, serious
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.run.keys.requirements import wants_constant
from flamrad.sightline.band import band_of

UNLIKE = 0.1  # difference in mean temperature


def _pairs(run: Run) -> list[tuple[int, int]]:
    """Each measurement that names another as its gas_only, and that other."""
    return [(i, other) for i in range(len(run.sights)) if (other := run.partner_of(i)) is not None]


@check("separate_particles", of_flames=True)
def alike_flames(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each flame and its gas_only were measured alike."""
    for index, other in _pairs(run):
        name, partner, pair = run.sights[index].name, run.sights[other].name, [index, other]
        temperature, length, position = (
            values(ds, variable)[pair] for variable in ("mean_temperature", "path_length", "position")
        )
        if abs(temperature[0] / temperature[1] - 1) > UNLIKE:
            text = (
                f"Its mean temperature is {temperature[0]:.0f} K, and that of {partner} is "
                f"{temperature[1]:.0f} K."
            )
            yield remark(name, Flag.UNLIKE_FLAMES, text)
        if abs(position[0] - position[1]) > 0.005:
            yield remark(name, Flag.UNLIKE_FLAMES, f"It is at another position than {partner}.")
        shares = [band_intensity(*band_of(ds, i), np.nan_to_num(temperature[0], nan=1500)) for i in pair]
        differs = abs(shares[0] / shares[1] - 1) > 0.01 or abs(length[0] / length[1] - 1) > 0.01
        yield judged(
            name, differs, Flag.BAND_MISMATCH, f"Its band or path length differs from that of {partner}."
        )


@check("separate_particles", of_flames=True)
def sound_gas_only(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each gas_only is free of particles and of warnings."""
    for index, other in _pairs(run):
        name, partner = run.sights[index].name, run.sights[other]
        if partner.luminous:
            yield failed(name, Flag.GAS_ONLY_FLAGGED, f"{partner.name} carries particles itself.")
        else:
            yield judged(
                name,
                serious(values(ds, "flags")[other]),
                Flag.GAS_ONLY_FLAGGED,
                f"{partner.name} has warnings.",
            )


@check("separate_particles", of_flames=True)
def particles_emit(ds: xr.Dataset, run: Run) -> Outcomes:
    """The particles add to the gas's emittance."""
    for index, sight in enumerate(run.sights):
        alone = number(ds, "emittance_particles", index)
        if not sight.keys.gas_only:
            if sight.radiant and wants_constant(run.keys, sight.keys):
                yield failed(
                    sight.name, Flag.INCOMPLETE, "There is no εp, because the measurement names no gas_only."
                )
        elif np.isnan(alone):
            yield failed(
                sight.name, Flag.INCOMPLETE, "There is no εp: it needs εt, and an εg below 1 from gas_only."
            )
        else:
            yield judged(sight.name, alone < 0, Flag.NEGATIVE_PARTICLE_EMITTANCE, f"εp is {alone:.4f}.")
