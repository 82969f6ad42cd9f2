"""Whether a pyrometer's or radiometer's reading stands for the flame."""

import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, judged
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.sightline.readings import received_intensity
from flamrad.signals.series import Average
from flamrad.uncertainty.draws import NOMINAL

MOST_AIR_DOUBT, MOST_REFLECTION = 0.03, 0.02  # of the intensity
ROOM = 295.0  # K
MOST_DRIFT = 0.02  # of the radiation, across the window
MOST_WANDER, FEWEST_INDEPENDENT = 0.04, 4


def _unsteadiness(log: Average) -> str:
    if abs(log.excursion) > MOST_DRIFT / 2:
        return (
            "Part of the window stands quite apart from the rest, as if the flame or the view had changed. "
            f"It moves the mean radiation by {log.excursion:+.1%}."
        )
    if abs(log.drift) > MOST_DRIFT and log.drift_probability < 0.002:
        way = "rises" if log.drift > 0 else "falls"
        return (
            f"The radiation {way} by {abs(log.drift):.1%} across the window, which its flicker does not "
            "explain."
        )
    if log.wander > MOST_WANDER and log.independent < min(FEWEST_INDEPENDENT, log.count / 4):
        return f"The radiation wanders by {log.wander:.0%}, too slowly for this window to give its mean."
    return ""


@check("compute_emittance")
def steady_readings(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each logged reading is steady over its window."""
    for sight in run.sights:
        if sight.reading and (log := sight.reading.log):
            text = _unsteadiness(log)
            yield judged(sight.name, text, Flag.READING_DRIFTS, text)


@check("compute_emittance")
def even_air(ds: xr.Dataset, run: Run) -> Outcomes:
    """The correction of each reading for the air hardly depends on the flame's spectrum."""
    for index, sight in enumerate(run.sights):
        if sight.reading and sight.air:
            factor, doubt = number(ds, "air_factor", index), number(ds, "air_factor_doubt", index)
            text = (
                f"The reading was divided by {factor:.3f}, which holds for a gray flame. The air absorbs "
                "some "
                f"wavelengths more than others, or {sight.air.label} covers only part of the band, so for "
                "this "
                f"flame it may be {doubt:.0%} off. The ± allows for that. Purge or shorten the path, use a "
                "band "
                "between those of H2O and CO2, or extend the table."
            )
            yield judged(sight.name, doubt > MOST_AIR_DOUBT, Flag.READING_IN_DOUBT, text)


@check("compute_emittance")
def dial_undone(ds: xr.Dataset, run: Run) -> Outcomes:
    """The emissivity dial can be undone without knowing what the pyrometer takes for the background."""
    for sight in run.sights:
        dial = sight.setup.pyrometer_emissivity.value
        if not (sight.reading and sight.keys.pyrometer) or dial == 1 or sight.setup.pyrometer_background:
            continue
        share = (
            abs(1 - dial) * band_intensity(*sight.reading.limits, ROOM) / received_intensity(sight, NOMINAL)
        )
        text = (
            f"With its dial at {dial:g}, a pyrometer may subtract the room's reflection, which would be "
            f"{share.item():.0%} of this intensity. Give setup.pyrometer_background: the temperature that it "
            'assumes, or "0 K" if it subtracts nothing.'
        )
        yield judged(sight.name, share > MOST_REFLECTION, Flag.READING_IN_DOUBT, text)
