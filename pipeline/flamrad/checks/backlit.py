"""Schmidt's method: whether it gave an answer, and whether that agrees with the thermocouple."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, not_possible, passed, remark
from flamrad.checks.thermometry import LEAST_EFFECT, MOST_EFFECT, band_power, causes, error_from
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.pyrometry import schmidt
from flamrad.run.data.model import Run
from flamrad.sightline.backlit import Obstacle, Trio, errors, intensities, obstacle, trios
from flamrad.sightline.continuum import has_gas_temperature
from flamrad.sightline.expected_emission import expected_by_wavelength, expected_in_total

REPEATS_TO = 0.003  # at best, a flame or source from one reading to the next
NOT_GRAY = 0.01  # of the temperature


def _why_not(ds: xr.Dataset, run: Run, trio: Trio, found: Obstacle) -> str:
    backlit, source = (run.sights[index].name for index in trio[1:])
    absorptance, _ = schmidt(*intensities(ds, trio))
    return {
        Obstacle.NO_TOTALS: (
            f"It, {backlit} and {source} do not all have a total intensity, nor spectra in which the flame "
            "clearly absorbs the source. Measure all three alike, with a brighter source."
        ),
        Obstacle.UNLIKE_BANDS: (
            f"It, {backlit} and {source} cover different bands. Measure all three with one instrument, or "
            "give "
            "spectra one setup.band."
        ),
        Obstacle.DIM_SOURCE: (
            f"The source, {source}, is no brighter than the target behind the flame, or too little so. Use a "
            "hotter source, or check setup.far_wall_temperature, which is the cold target's."
        ),
        Obstacle.OUTSHONE: f"The source, {source}, is too faint beside this flame. Use a hotter one.",
        Obstacle.NO_ABSORPTION: (
            f"The absorptance would be {absorptance.item():.3f}, which is not clearly above zero: {backlit} "
            "is "
            "about as bright as flame and source together, or brighter. Check that both were steady, or "
            "use a "
            "longer path or a band in which the flame absorbs."
        ),
        Obstacle.DIMMER_BACKLIT: (
            f"With the source behind it, in {backlit}, the flame is dimmer than without. Check that backlit "
            "and "
            "source name the right measurements, and that the flame was steady."
        ),
        Obstacle.NO_EMISSION: (
            "The flame is no brighter than what it lets through of the target. Check "
            "setup.far_wall_temperature, which is the cold target's."
        ),
    }[found]


@check("compare_backlit")
def backlit_solved(ds: xr.Dataset, run: Run) -> Outcomes:
    """The flame, the source and the two together give an absorptance and a temperature."""
    for trio in trios(run):
        name, found = run.sights[trio.flame].name, obstacle(ds, run, trio)
        total, weighted = (
            number(ds, f"{kind}emission_temperature", trio.flame) for kind in ("", "weighted_")
        )
        if found and np.isnan(weighted):
            yield failed(name, Flag.NO_OPTICAL_RESULT, _why_not(ds, run, trio, found))
            continue
        yield passed(name)
        if abs(total / weighted - 1) > NOT_GRAY:
            text = (
                f"The flame is not gray, so its totals give {total:.0f} K, and its wavelengths one by one "
                f"{weighted:.0f} K. The second, weighted_emission_temperature, is nearer the flame's own."
            )
            yield remark(name, Flag.OPTICAL_LIMIT, text)
        elif np.isnan(weighted) and abs(number(ds, "brightness_temperature", trio.source) / total - 1) > 0.1:
            text = (
                "The emission temperature is the flame's own only if the flame is gray, or the source "
                "about as "
                "hot as the flame. With a cooler source, gas bands make it too low and soot too high."
            )
            yield remark(name, Flag.OPTICAL_LIMIT, text)


@check("compare_backlit", independent=True)
def emission_temperature_agrees(ds: xr.Dataset, run: Run) -> Outcomes:
    """The backlit flame's emission temperature agrees with the thermocouple."""
    for trio in trios(run):
        index, sight = trio.flame, run.sights[trio.flame]
        total, weighted = (number(ds, f"{kind}emission_temperature", index) for kind in ("", "weighted_"))
        if np.isnan(total):
            continue
        if not has_gas_temperature(ds, index):
            yield not_possible(sight.name, "Give the flame a traverse.")
            continue
        by_wavelength = np.isfinite(weighted)
        measured = weighted if by_wavelength else total
        expected = (
            expected_by_wavelength(ds, run, index) if by_wavelength else expected_in_total(ds, run, trio)
        )
        lowest, highest, power = np.min(expected), np.max(expected), band_power(ds, index)
        excess, noise = (
            measured / np.clip(measured, lowest, highest) - 1,
            errors(ds, run, trio, REPEATS_TO)[1],
        )
        if abs(excess) * power > max(LEAST_EFFECT, 2.2 * np.hypot(noise, error_from(ds, index))):
            span = f"{lowest:.0f} K" if highest - lowest < 5 else f"{lowest:.0f} to {highest:.0f} K"
            text = (
                f"Schmidt's method gives {measured:.0f} K, where a flame with the thermocouple's "
                "temperatures "
                f"would give {span}. {causes(sight, excess)}"
            )
            if not (by_wavelength or sight.keys.particles):
                text += ' If the flame holds soot, say so with particles = { material = "soot" }.'
            yield failed(sight.name, Flag.TEMPERATURE_MISMATCH, text)
        elif not 2 * noise <= MOST_EFFECT:
            yield not_possible(sight.name, "Use a brighter source, or steadier readings.")
        elif not (highest / lowest - 1) * power / 2 <= MOST_EFFECT:
            yield not_possible(sight.name, "Give a gas analysis, or use a source about as hot as the flame.")
        else:
            yield passed(sight.name)
