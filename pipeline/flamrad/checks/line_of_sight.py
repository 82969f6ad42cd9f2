"""What the equation of transfer can tell about a flame, its gas and its walls."""

from dataclasses import replace

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.dataset.access import number, texts
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.sightline.band import band_of
from flamrad.sightline.continuum import has_gas_temperature
from flamrad.sightline.media import Gas, medium_of, passband_of
from flamrad.sightline.radiation import received

# More than any fuel leaves when it burns in air, with a margin for the gas model and the thermocouple.
RICHEST_IN_AIR, MARGIN = {"co2": 0.15, "h2o": 0.25}, 1.2
MARGIN_WITHOUT_WALL = 1.1  # a far wall that nobody has stated is the likelier cause
FAINT = 0.005  # emittance; outside the gas bands, this much may be stray light or an error in the zero
SCATTERED = 0.05  # of the particles' own emission
# A slight and a clear difference, as shares of the band's intensity. Without an analysis, a flame may also
# hold more or less CO2 than its gas_only.
AGAINST_GAS_ONLY, WITHOUT_ANALYSIS = (0.02, 0.04), (0.05, 0.07)
TOO_NOISY = 0.15  # a check that could miss this much has not been made
MATTERS = 0.08  # of εp
AGAINST_TRAVERSE = 0.2
# With the gas assumed: below the first ratio there is no band, and the other two bound what fuels give.
ANY_FUEL = (0.25, 0.65, 1.3)


@check("solve_line_of_sight", of_flames=True)
def path_solved(ds: xr.Dataset, run: Run) -> Outcomes:
    """Some amount of gray particles gives each flame's intensity."""
    assumed = texts(ds, "gas_assumed")
    for index, sight in enumerate(run.sights):
        if np.isnan(number(ds, "emittance_gas", index) + number(ds, "emittance_total", index)):
            continue
        text = (
            "No cloud at these temperatures gives the measured intensity, or clouds of very different "
            "thickness all do. The path's K leaves this measurement out."
        )
        unsolved = np.isnan(number(ds, "path_emittance_particles", index))
        yield judged(sight.name, unsolved, Flag.PATH_NOT_SOLVED, text)
        # Between like flames before a cold wall, the fuel makes no difference worth a note.
        if assumed[index] and abs(number(ds, "path_fuel_effect", index)) > 0.01:
            yield remark(sight.name, Flag.GAS_ASSUMED, f"It is taken to hold {assumed[index]}.")


@check("solve_line_of_sight", of_flames=True)
def possible_gas(ds: xr.Dataset, run: Run) -> Outcomes:
    """The flame without particles is no brighter than a gas can be."""
    partners = {run.partner_of(index) for index in range(len(run.sights))}
    for index, sight in enumerate(run.sights):
        found = number(ds, "emittance_flame", index)
        # An analysis allows the closer check against the prediction.
        if index not in partners or sight.has_species or np.isnan(found):
            continue
        laden = (other.keys.particles for other in run.sights if other.keys.gas_only == sight.name)
        breadth = max((cloud.breadth.value for cloud in laden if cloud and cloud.breadth), default=np.nan)
        if not (sight.setup.path_length or sight.traverse or np.isfinite(breadth)):
            yield not_possible(sight.name, "Give setup.path_length.")
            continue
        stated = sight.probe.gas if isinstance(sight.probe.gas, dict) else {}
        shares = {name.lower(): share / sum(stated.values()) for name, share in stated.items()}
        richest = {gas: max(share, shares.get(gas, 0)) for gas, share in RICHEST_IN_AIR.items()}
        medium, passband = medium_of(ds, run, index, Gas(richest, ""), breadth), passband_of(ds, index, sight)
        own, _ = received(replace(medium, wall=0.0), passband, 1.0, 0.0)
        most = float(own[0] / passband.blackbody(number(ds, "mean_temperature", index)))
        text = (
            f"Its emittance is {found:.3f}. Over {medium.length.sum() * 100:.3g} cm, a gas with "
            f"{richest['h2o']:.0%} H2O and {richest['co2']:.0%} CO2 would have only {most:.3f}."
        )
        margin = MARGIN if number(ds, "far_wall_temperature", index) > 0 else MARGIN_WITHOUT_WALL
        yield judged(sight.name, found > margin * most + FAINT, Flag.IMPOSSIBLE_GAS, text)


def _band_noise(ds: xr.Dataset, index: int) -> float:
    """Relative: from noise, flicker, fouling and the traverse's scatter, as the budget has them."""
    emittance = max(number(ds, "opaque_band_emittance", index), 1e-3)
    return float(np.nan_to_num(number(ds, "random_opaque_band_emittance", index) / emittance))


def _times(ratio: float) -> str:
    return f"{abs(ratio - 1):.0%} {'brighter' if ratio > 1 else 'dimmer'}"


@check("solve_line_of_sight", independent=True, of_flames=True)
def opaque_band_between_flames(ds: xr.Dataset, run: Run) -> Outcomes:
    """The 4.3 µm band agrees between each flame and its gas_only."""
    for index, sight in enumerate(run.sights):
        if (other := run.partner_of(index)) is None:
            continue
        own, clean = number(ds, "opaque_band_ratio", index), number(ds, "opaque_band_ratio", other)
        if not (np.isfinite(own) and clean > ANY_FUEL[0]):
            yield not_possible(sight.name, "Take spectra of both flames from 3.6 to 4.6 µm.")
            continue
        analysed = sight.has_species and run.sights[other].has_species
        noise = np.hypot(_band_noise(ds, index), _band_noise(ds, other))
        slight, clear = np.hypot(AGAINST_GAS_ONLY if analysed else WITHOUT_ANALYSIS, 3 * noise)
        difference = abs(own / clean - 1)
        # A thin cloud is the small difference of two intensities, so even a slight error can ruin it.
        effect = difference * number(ds, "emittance_total", index) / (1 - number(ds, "emittance_gas", index))
        stated = np.nan_to_num(number(ds, "random_emittance_particles", index))
        matters = effect > max(MATTERS * abs(number(ds, "emittance_particles", index)), 3 * stated)
        causes = (
            "Its gain may be higher than stated, or deposits may make its thermocouple read low."
            if own > clean
            else "Its gain may be lower than stated, its window fouled, or its thermocouple too high."
        )
        text = (
            f"Allowing for the temperatures and the particles, the band is {_times(own / clean)} than in "
            f"{run.sights[other].name}. {causes} If all flames differ alike, look for the opposite in "
            f"{run.sights[other].name}."
        )
        if difference > (slight if matters else clear):
            yield failed(sight.name, Flag.OPAQUE_BAND, text)
        elif 3 * noise > TOO_NOISY:
            yield not_possible(sight.name, "Take steadier scans, or more of them.")
        else:
            yield passed(sight.name)


@check("solve_line_of_sight", independent=True, of_flames=True)
def opaque_band_temperature(ds: xr.Dataset, run: Run) -> Outcomes:
    """The 4.3 µm band is as bright as the gas temperature implies."""
    for index, sight in enumerate(run.sights):
        ratio = number(ds, "opaque_band_ratio", index)
        if np.isnan(ratio) or not has_gas_temperature(ds, index) or run.partner_of(index) is not None:
            continue
        text = (
            f"The band is {_times(ratio)} than the gas at its measured temperature would make it. The "
            "calibration or the thermocouple may be wrong"
            + ("." if ratio > 1 else ", the scan may be clipped, or CO2 in the air may absorb the band.")
        )
        if sight.has_species:
            yield judged(sight.name, abs(ratio - 1) > AGAINST_TRAVERSE, Flag.OPAQUE_BAND, text)
        elif sight.setup.path_length and (ANY_FUEL[0] < ratio < ANY_FUEL[1] or ratio > ANY_FUEL[2]):
            yield failed(sight.name, Flag.OPAQUE_BAND, f"{text} If the fuel is unusual, give a gas analysis.")
        else:
            yield not_possible(sight.name, "Give co2 and h2o along the traverse.")


@check("solve_line_of_sight", of_flames=True)
def cold_side_walls(ds: xr.Dataset, run: Run) -> Outcomes:
    """The particles have little light from the side walls to scatter."""
    for index, sight in enumerate(run.sights):
        flame, material = number(ds, "mean_temperature", index), sight.keys.material
        if not (material and sight.radiant and flame > 0) or run.keys.is_soot(
            material
        ):  # soot hardly scatters
            continue
        if sight.setup.wall_temperature is None:
            yield not_possible(sight.name, "Give setup.wall_temperature.")
            continue
        walls, far = sight.setup.wall_temperature.value, number(ds, "far_wall_temperature", index)
        side, target, own = band_intensity(*band_of(ds, index), np.array([walls, max(far, 1.0), flame]))
        # What is scattered in, less what is scattered out, by particles that scatter as much as they absorb.
        share = abs(side - target) / max(abs(own - target), 1e-300)
        if share <= SCATTERED:
            yield passed(sight.name)
            continue
        text = (
            f"The side walls are at {walls:.0f} K and the far wall at {far:.0f} K. If the particles scatter "
            "as "
            f"much as they absorb, K is about {share:.0%} too "
            f"{'high' if (side > target) == (own > target) else 'low'}. "
            "Ash scatters more than that."
        )
        yield failed(sight.name, Flag.SIDE_WALLS, text)
