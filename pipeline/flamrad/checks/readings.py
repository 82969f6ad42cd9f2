"""Whether a pyrometer's or radiometer's reading stands for the flame."""

import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, passed, weighed
from flamrad.dataset.access import number
from flamrad.dataset.flags import Flag
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Run
from flamrad.sightline.readings import received_intensity
from flamrad.signals.series import Average
from flamrad.uncertainty.draws import NOMINAL

# Of the intensity: the doubt in the air's correction, and a reflection that a dial may have taken off.
MOST_AIR_DOUBT, MOST_REFLECTION = 0.03, 0.02
ROOM = 295.0  # K
MOST_DRIFT = 0.02  # of the radiation, across the window
UNLIKELY = 0.002  # the chance of a drift in a steady flame, below which it is real
# A log that wanders by more than this share needs this many independent samples for a sound mean.
MOST_WANDER, FEWEST_INDEPENDENT = 0.04, 4


def _relative_uncertainty(ds: xr.Dataset, index: int) -> float:
    return number(ds, "u_total_intensity", index) / abs(number(ds, "total_intensity", index))


def _unsteadiness(log: Average) -> tuple[float, str] | None:
    """The share by which the mean may miss the flame that was meant, and why."""
    if abs(log.excursion) > MOST_DRIFT / 2:
        return log.excursion, (
            "Part of the window stands quite apart from the rest, as if the flame or the view had changed. "
            f"It moves the mean radiation by {log.excursion:+.1%}."
        )
    if abs(log.drift) > MOST_DRIFT and log.drift_probability < UNLIKELY:
        way = "rises" if log.drift > 0 else "falls"
        return log.drift / 2, (
            f"The radiation {way} by {abs(log.drift):.1%} across the window, which its flicker does not "
            "explain."
        )
    if log.wander > MOST_WANDER and log.independent < min(FEWEST_INDEPENDENT, log.count / FEWEST_INDEPENDENT):
        text = f"The radiation wanders by {log.wander:.0%}, too slowly for this window to give its mean."
        return log.wander, text
    return None


@check("compute_emittance")
def steady_readings(ds: xr.Dataset, run: Run) -> Outcomes:
    """Each logged reading is steady over its window, and within the instrument's range."""
    for index, sight in enumerate(run.sights):
        if not (sight.reading and (log := sight.reading.log)):
            continue
        u = _relative_uncertainty(ds, index)
        yield passed(sight.name)
        for doubt in sight.reading.doubts:
            yield weighed(sight.name, doubt.effect, u, doubt.flag, doubt.text)
        stuck = any(doubt.flag == Flag.CLIPPED and not doubt.effect <= u for doubt in sight.reading.doubts)
        if not stuck and (found := _unsteadiness(log)):
            yield weighed(sight.name, found[0], u, Flag.READING_DRIFTS, found[1])


@check("compute_emittance")
def even_air(ds: xr.Dataset, run: Run) -> Outcomes:
    """The correction of each reading for the air hardly depends on the flame's spectrum."""
    for index, sight in enumerate(run.sights):
        if sight.reading and sight.air:
            factor, doubt = number(ds, "air_factor", index), number(ds, "air_factor_doubt", index)
            text = (
                f"The reading was divided by {factor:.3f}, which holds for a gray flame. The air absorbs "
                f"some wavelengths more than others, or {sight.air.label} covers only part of the band, so "
                f"for this flame it may be {doubt:.0%} off. Purge or shorten the path, use a band between "
                "those of H2O and CO2, or extend the table."
            )
            yield passed(sight.name)
            if doubt > MOST_AIR_DOUBT:
                yield weighed(
                    sight.name, doubt, _relative_uncertainty(ds, index), Flag.READING_IN_DOUBT, text
                )


@check("compute_emittance")
def dial_undone(ds: xr.Dataset, run: Run) -> Outcomes:
    """The emissivity dial can be undone without knowing what the pyrometer takes for the background."""
    for index, sight in enumerate(run.sights):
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
        yield passed(sight.name)
        if share > MOST_REFLECTION:
            yield weighed(
                sight.name, share.item(), _relative_uncertainty(ds, index), Flag.READING_IN_DOUBT, text
            )
