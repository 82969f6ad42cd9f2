"""The continuum, and the temperatures that the light itself gives."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, remark
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag, mask
from flamrad.physics.radiation.gas_windows import CLEAR, THICKEST, WORST_MISFIT
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.requirements import backdrops
from flamrad.run.keys.run_file import COLOUR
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
from flamrad.signals.artefacts.windows import runs_of
from flamrad.uncertainty.draws import NOMINAL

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


def _is_pyrometer(sight: LineOfSight) -> bool:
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


@check("solve_line_of_sight")
def particles_own_temperature(ds: xr.Dataset, run: Run) -> Outcomes:
    """Particles that are not at the gas's temperature have their own."""
    for index, sight in enumerate(run.sights):
        if not (sight.keys.particles and sight.keys.particles.temperature and has_gas_temperature(ds, index)):
            continue
        if np.isfinite(number(ds, "own_particle_temperature", index)):
            text = (
                "The particles have their own temperature, so εp and the two-layer K, which take them to be "
                "at the gas's, have no meaning and are not given. Use the path's K and "
                "path_emittance_particles. εt is still set against the gas's temperature, and may be above 1."
            )
            yield remark(sight.name, Flag.OPTICAL_LIMIT, text)
            law = Law.of(run.keys, sight.keys.material)
            if sight.keys.particles.temperature == COLOUR and not (law.stated or law.soot):
                text = (
                    "Their temperature is that of gray particles of their colour. Small particles would read "
                    f"too hot, and K far too low. {_STATE_THE_LAW}, if you know it."
                )
                yield remark(sight.name, Flag.OPTICAL_TEMPERATURE_USED, text)
        else:
            text = "Its continuum gives no temperature, and so no K. Give particles.temperature as a value."
            yield failed(sight.name, Flag.NO_OPTICAL_RESULT, text)
