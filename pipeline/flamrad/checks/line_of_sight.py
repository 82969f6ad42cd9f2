"""What the equation of transfer can tell about a flame, its gas and its walls."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.fit_points import PATH_Y, members_of
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.sightline.band import band_of

OPAQUE = 0.99  # an emittance at which only the first fifth of the path is seen
SCATTERED = 0.05  # of the particles' own emission; the side walls' light that they may scatter


@check("solve_line_of_sight", of_flames=True)
def path_solved(ds: xr.Dataset, run: Run) -> Outcomes:
    """Some amount of gray particles gives each flame's intensity."""
    assumed, flames = texts(ds, "gas_assumed"), enumerate(run.sights)
    solved = {s.keys.material for i, s in flames if np.isfinite(number(ds, "path_emittance_particles", i))}
    for index, sight in enumerate(run.sights):
        if np.isnan(number(ds, "emittance_gas", index) + number(ds, "emittance_total", index)):
            continue
        text = (
            "No cloud at these temperatures gives the measured intensity, or clouds of very different "
            "thickness all do. The path's K leaves this measurement out."
        )
        if np.isfinite(number(ds, "path_emittance_particles", index)):
            yield passed(sight.name)
        elif sight.keys.material in solved:  # the other flames give K, and its ± is theirs
            yield remark(sight.name, Flag.WITHIN_UNCERTAINTY, text)
        else:
            yield failed(sight.name, Flag.PATH_NOT_SOLVED, text)
        # Between like flames before a cold wall, the fuel makes no difference worth a note.
        if assumed[index] and abs(number(ds, "path_fuel_effect", index)) > 0.01:
            yield remark(sight.name, Flag.GAS_ASSUMED, f"It is taken to hold {assumed[index]}.")


@check("solve_line_of_sight")
def clouds_seen_through(ds: xr.Dataset) -> Outcomes:
    """The path's K rests on clouds that the instrument sees into."""
    names = texts(ds, "measurement")
    for at, members in enumerate(members_of(ds, PATH_Y)):
        if members.size and np.isfinite(number(ds, "path_absorption_constant", at)):
            emittances = values(ds, PATH_Y, members)
            text = (
                "Most of these clouds are opaque, so K rests on how cool their outermost layer is, and may "
                "be off by more than its ±."
            )
            name = names[members[np.argmax(emittances)]]
            yield judged(name, np.median(emittances) > OPAQUE, Flag.PATH_NOT_SOLVED, text)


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
