"""Schmidt's method: whether it gave an answer, and whether that agrees with the thermocouple."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, passed, remark
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.pyrometry import schmidt
from flamrad.run.data.model import Run
from flamrad.sightline.backlit import BacklitObstacle, BacklitSet, intensities, obstacle, trios

NOT_GRAY = 0.01  # of the temperature; the totals and the spectra differ by more if the flame is not gray


def _why_not(ds: xr.Dataset, run: Run, trio: BacklitSet, found: BacklitObstacle) -> str:
    backlit, source = (run.sights[index].name for index in trio[1:])
    absorptance, _ = schmidt(*intensities(ds, trio))
    return {
        BacklitObstacle.NO_TOTALS: (
            f"It, {backlit} and {source} do not all have a total intensity, nor spectra in which the flame "
            "clearly absorbs the source. Measure all three alike, with a brighter source."
        ),
        BacklitObstacle.UNLIKE_BANDS: (
            f"It, {backlit} and {source} cover different bands. Measure all three with one instrument, or "
            "give "
            "spectra one setup.band."
        ),
        BacklitObstacle.DIM_SOURCE: (
            f"The source, {source}, is no brighter than the target behind the flame, or too little so. Use a "
            "hotter source, or check setup.far_wall_temperature, which is the cold target's."
        ),
        BacklitObstacle.OUTSHONE: f"The source, {source}, is too faint beside this flame. Use a hotter one.",
        BacklitObstacle.NO_ABSORPTION: (
            f"The absorptance would be {absorptance.item():.3f}, which is not clearly above zero: {backlit} "
            "is "
            "about as bright as flame and source together, or brighter. Check that both were steady, or "
            "use a "
            "longer path or a band in which the flame absorbs."
        ),
        BacklitObstacle.DIMMER_BACKLIT: (
            f"With the source behind it, in {backlit}, the flame is dimmer than without. Check that backlit "
            "and "
            "source name the right measurements, and that the flame was steady."
        ),
        BacklitObstacle.NO_EMISSION: (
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
