"""The continuum, and the temperatures that the light itself gives."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.checks.thermometry import LEAST_EFFECT, MOST_EFFECT, band_power, causes, error_from, is_thermal
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag, mask
from flamrad.physics.radiation.continuum import CLEAR, THICKEST, WORST_MISFIT
from flamrad.run.data.model import Run, Sight
from flamrad.run.keys.requirements import backdrops
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.continuum import (
    PYROMETER_NOISE,
    Continuum,
    Obstacle,
    breadth_of,
    find_continuum,
    has_few_colours,
    has_gas_temperature,
)
from flamrad.sightline.expected_colour import DISPERSIVE
from flamrad.signals.artefacts.windows import runs_of
from flamrad.uncertainty.draws import NOMINAL

FAR_WORSE = 3.0  # ratio of two misfits
HOT_CORE = 0.08  # how far a profile's colour may lie above its fourth-power mean
_STATE_THE_LAW = "Give the material's dispersion_constant or absorption_exponent"
_IN_THE_NOISE = (
    f"A colour has a clear signal only above {CLEAR * PYROMETER_NOISE * 1e-6:g} W/m²/sr/µm, for a typical "
    'pyrometer. If yours has less noise, set setup.unstated = "exact" for this measurement.'
)
_OBSTACLES = {
    Obstacle.FAINT: "Too little of the spectrum between the gas bands has a clear signal.",
    Obstacle.TOO_CLOSE: (
        "The wavelengths between the gas bands are too close together for their ratio to give a temperature. "
        "Measure at two that are further apart, such as 0.65 and 0.9 µm."
    ),
    Obstacle.IN_GAS_BANDS: (
        "Too few of its wavelengths lie clear of the bands of H2O and CO2. Measure at two that are below "
        "1.3 µm, or near 1.6, 2.2 or 3.9 µm."
    ),
    Obstacle.NOT_THERMAL: (
        "No temperature gives the continuum's shape under {law}. Check the calibration and the units, and "
        "look for emission lines or stray light."
    ),
    Obstacle.TOO_BRIGHT: (
        "The flame is brighter than a blackbody of its colour, which no flame can be. Check the units and "
        "the gain, and that the optics were not moved after the calibration."
    ),
    Obstacle.HOT_WALL: (
        "The far wall's light cannot be told from the particles'. Sight on a cold target, and give its "
        "setup.far_wall_temperature."
    ),
}


@check("fit_continuum")
def continuum_fits(ds: xr.Dataset, run: Run) -> Outcomes:
    """The particles' continuum is clear, and follows a simple law."""
    for index, sight in enumerate(run.sights):
        if sight.name in backdrops(run.keys):
            continue
        obstacle, depth, misfit = (
            number(ds, f"continuum_{part}", index) for part in ("obstacle", "depth", "misfit")
        )
        if depth >= THICKEST:
            text = "The cloud is too nearly black to show its absorption law or its volume fraction."
            yield failed(sight.name, Flag.NO_CONTINUUM, text)
        elif np.isfinite(depth):
            text = f"α/λ^β misses the continuum by {misfit:.0%} (rms)."
            yield judged(sight.name, not misfit < WORST_MISFIT, Flag.NO_CONTINUUM, text)
        if np.isfinite(obstacle) and not misfit >= WORST_MISFIT:
            # With a gas temperature or Schmidt's method, a spectrum has other uses.
            only_use = not sight.keys.backlit and (not has_gas_temperature(ds, index) or _is_pyrometer(sight))
            text = _OBSTACLES[Obstacle(int(obstacle))].format(law=Law.of(run.keys, sight.keys.material).name)
            flag = Flag.NO_OPTICAL_RESULT if only_use else Flag.NO_CONTINUUM
            if obstacle == Obstacle.TOO_BRIGHT and not sight.luminous:
                text, flag = f"{text} {_bright_and_colour(ds, index)}", Flag.EMITTANCE_ABOVE_ONE
                if int(values(ds, "flags", index)) & mask(flag):
                    continue  # the gas's temperature has shown it already
            elif obstacle == Obstacle.FAINT and has_few_colours(sight) and sight.setup.unstated == "typical":
                text = _IN_THE_NOISE
            yield failed(sight.name, flag, text)


def _bright_and_colour(ds: xr.Dataset, index: int) -> str:
    bright, colour = (number(ds, f"{of}_temperature", index) for of in ("brightness", "colour"))
    return f"Its colour is that of {colour:.0f} K" + (
        f", and its brightness {bright:.0f} K." if bright > colour else "."
    )


@check("fit_continuum")
def lines_left_out(ds: xr.Dataset, run: Run) -> Outcomes:
    """Spectral lines are left out of an optical temperature."""
    for index, sight in enumerate(run.sights):
        if has_gas_temperature(ds, index) or np.isnan(number(ds, "colour_temperature", index)):
            continue
        light = find_continuum(ds, run, index)
        if isinstance(light, Continuum) and light.lines.any():
            middles = [f"{light.grid[start:stop].mean() * 1e9:.0f}" for start, stop in runs_of(light.lines)]
            text = (
                f"The temperature was fitted around narrow lines, near {', '.join(middles[:6])} nm. The "
                "total intensity includes them."
            )
            yield remark(sight.name, Flag.OPTICAL_LIMIT, text)


def _is_pyrometer(sight: Sight) -> bool:
    return has_few_colours(sight) and not sight.keys.gas_only


@check("fit_continuum")
def optical_assumptions(ds: xr.Dataset, run: Run) -> Outcomes:
    """What rests on the particles' own temperature is said to."""
    for index, sight in enumerate(run.sights):
        temperature, law = number(ds, "particle_temperature", index), Law.of(run.keys, sight.keys.material)
        if temperature != number(ds, "mean_temperature", index) or has_gas_temperature(ds, index):
            continue
        text = f"There is no traverse, so the mean temperature is the particles' own under {law.name}."
        if not (law.stated or law.soot):
            text += f" That law is only assumed, and soot would read far too hot under it. {_STATE_THE_LAW}."
        yield remark(sight.name, Flag.OPTICAL_TEMPERATURE_USED, text)
        if "relative_intensity" in ds and np.isfinite(ds["relative_intensity"][index]).any():
            if number(ds, "particle_exponent", index):
                text = (
                    "With no absolute intensity the cloud is taken as thin. A thick one is hotter than it "
                    "reads."
                )
                yield remark(sight.name, Flag.OPTICAL_LIMIT, text)
        elif law.gives_amount and np.isnan(breadth_of(ds, index, sight, NOMINAL)).all():
            yield remark(sight.name, Flag.OPTICAL_LIMIT, "A volume fraction needs setup.path_length.")


def _mismatch(ds: xr.Dataset, index: int, sight: Sight, law: Law, under: str, excess: float) -> str:
    kelvin, effect = (
        abs(excess) * number(ds, "mean_temperature", index),
        (1 + excess) ** band_power(ds, index) - 1,
    )
    text = (
        f"Under {under}, the continuum's colour is {kelvin:.0f} K {'hotter' if excess > 0 else 'colder'} "
        "than the "
        f"gas's temperatures would make it. That is enough to make K about {abs(effect):.0%} too "
        f"{'high' if excess > 0 else 'low'}. {causes(sight, excess)}"
    )
    if law.stated:
        return f"{text} Check the material's stated law as well."
    exponent = number(ds, "continuum_exponent", index)
    shape = f"as 1/λ^β with β = {exponent:.2f}" if np.isfinite(exponent) else "by another law"
    return (
        f"{text} Or the temperatures are right, and the particles absorb {shape}, being neither "
        f"{'like tabulated soot' if law.soot else 'gray'} nor 1/λ. Then K holds only for this band and "
        "temperature. "
        "If you know that to be so, give the material's absorption_exponent."
    )


def _excesses(ds: xr.Dataset, index: int, law: Law) -> dict[str, float]:
    """By each law that the particles may follow. One that fits the spectrum's bend far worse is left out."""
    found = {law.name: number(ds, "temperature_excess", index)}
    dispersive, misfit = number(ds, "dispersive_excess", index), number(ds, "dispersive_misfit", index)
    if np.isnan(dispersive) or misfit > FAR_WORSE:
        return found
    return ({} if misfit < 1 / FAR_WORSE else found) | {DISPERSIVE.name: dispersive}


def _only_if_dispersive(gray_excess: float) -> str:
    return (
        "The continuum agrees with the thermocouple if the particles absorb as 1/λ, so that k describes them "
        f"and K does not. If they are gray, they are {gray_excess:.0%} hotter than the gas. {_STATE_THE_LAW}."
    )


def _colour_noise(ds: xr.Dataset, index: int) -> float:
    """Relative: what the residuals show, and what only the budget knows, such as the fouling's colour."""
    drawn = number(ds, "random_colour_temperature", index) / number(ds, "colour_temperature", index)
    return float(np.hypot(number(ds, "excess_noise", index), np.nan_to_num(drawn)))


def _limit(ds: xr.Dataset, index: int, power: float) -> float:
    """The excess that moves K by 5 %, or that the stated errors and the noise can explain if that is more."""
    total, alone = number(ds, "emittance_total", index), number(ds, "emittance_particles", index)
    # An error in this flame's thermocouple alone moves all of εt, and εp takes the whole change.
    leverage = np.clip(np.nan_to_num(total / alone, nan=1.0), 1, 1.5) if alone > 0 else 1.0
    stated = error_from(ds, index, is_thermal) / power
    return float(max(LEAST_EFFECT / power / leverage, 2.2 * np.hypot(stated, _colour_noise(ds, index))))


def _against_thermocouple(ds: xr.Dataset, index: int, sight: Sight, law: Law) -> Outcomes:
    excesses, power = _excesses(ds, index, law), band_power(ds, index)
    nearest = min(excesses, key=lambda name: abs(excesses[name]))
    excess, limit, found = excesses[nearest], _limit(ds, index, power), np.array(list(excesses.values()))
    agrees, between = abs(excess) <= limit, found.min() < 0 < found.max()
    if law.soot and (agrees or between) and np.ptp(found) * power > MOST_EFFECT:
        yield not_possible(sight.name, f"{_STATE_THE_LAW}.")  # real soot lies anywhere between the two laws
    elif agrees and not 2 * _colour_noise(ds, index) * power <= MOST_EFFECT:
        yield not_possible(sight.name, "Take a spectrum with less noise, or over more wavelengths.")
    elif agrees:
        yield passed(sight.name)
        if not law.soot and abs(gray := excesses.get(law.name, 0)) > limit:
            yield remark(sight.name, Flag.OPTICAL_LIMIT, _only_if_dispersive(gray))
    elif not sight.traverse and 0 < excess < HOT_CORE and number(ds, "band_fraction", index) > 0.5:
        yield not_possible(sight.name, "Give a traverse: a hot core makes the light bluer than the mean.")
    else:
        under = law.name if law.name in excesses and not law.soot else nearest
        text = _mismatch(ds, index, sight, law, under, excesses[under])
        yield failed(sight.name, Flag.TEMPERATURE_MISMATCH, text)


@check("fit_continuum", independent=True)
def particle_temperature_agrees(ds: xr.Dataset, run: Run) -> Outcomes:
    """The colour of the particles' light agrees with the thermocouple."""
    for index, sight in enumerate(run.sights):
        laden = sight.luminous and sight.radiant and sight.name not in backdrops(run.keys)
        if not (laden and has_gas_temperature(ds, index)):
            continue
        if np.isnan(number(ds, "temperature_excess", index)):
            yield not_possible(
                sight.name, "Take a calibrated spectrum with a clear signal between the gas bands."
            )
        else:
            yield from _against_thermocouple(ds, index, sight, Law.of(run.keys, sight.keys.material))
