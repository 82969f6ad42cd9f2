"""Whether a flame and its gas_only can be set against each other."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, passed, remark, weighed
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag, serious
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.run.keys.requirements import wants_constant
from flamrad.sightline.band import band_of

UNLIKE = 0.1  # difference in mean temperature
_SAME = 0.01  # difference in band or path that comes of rounding
_NOISE = 2.0  # standard deviations below nil at which an emittance is no longer put down to its errors


def _u_particles(ds: xr.Dataset, index: int) -> float:
    """From the budget, so that the verdict does not depend on the draws."""
    budgeted = "budget_emittance_particles" in ds
    return float(np.linalg.norm(values(ds, "budget_emittance_particles", index))) if budgeted else np.nan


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
        of_band, of_length = np.nan_to_num([abs(shares[0] / shares[1] - 1), abs(length[0] / length[1] - 1)])
        if max(of_band, of_length) <= _SAME:
            yield passed(name)
            continue
        # At worst the gas is black in the part of the band that only one of the two holds.
        gas = number(ds, "emittance_gas", index)
        effect = (of_band + gas * of_length) / max(1 - gas, 1e-3)
        text = f"Its band or path length differs from that of {partner}."
        yield weighed(name, effect, _u_particles(ds, index), Flag.BAND_MISMATCH, text)


@check("separate_particles", of_flames=True)
def sound_gas_only(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each gas_only is free of particles."""
    for index, other in _pairs(run):
        name, partner = run.sights[index].name, run.sights[other]
        yield judged(
            name, partner.luminous, Flag.GAS_ONLY_FLAGGED, f"{partner.name} carries particles itself."
        )


@check("separate_particles", of_flames=True)
def particles_emit(ds: xr.Dataset, run: Run) -> Outcomes:
    """The particles add to the gas's emittance."""
    flags = values(ds, "flags")
    for index, sight in enumerate(run.sights):
        if not sight.keys.gas_only:
            if sight.radiant and wants_constant(run.keys, sight.keys):
                yield failed(
                    sight.name, Flag.INCOMPLETE, "There is no εp, because the measurement names no gas_only."
                )
            continue
        alone, on_path = (number(ds, f"{kind}emittance_particles", index) for kind in ("", "path_"))
        partner = run.partner_of(index)
        if alone >= 0:
            yield passed(sight.name)
        elif serious(flags[index]) or (partner is not None and serious(flags[partner])):
            continue  # that warning names the cause
        elif on_path > 0:
            text = "εp has no meaning here, but along the path the particles do show."
            yield remark(sight.name, Flag.UNLIKE_FLAMES, text)
        elif np.isnan(alone):
            yield failed(
                sight.name, Flag.INCOMPLETE, "There is no εp: it needs εt, and an εg below 1 from gas_only."
            )
        else:
            reach, text = _NOISE * _u_particles(ds, index), f"εp is {alone:.4f}."
            yield weighed(sight.name, alone, reach, Flag.NEGATIVE_PARTICLE_EMITTANCE, text)
