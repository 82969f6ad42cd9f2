"""Whether a traverse samples the whole of the flame."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcome, Outcomes, check, failed, judged, not_possible
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.physics.thermocouples.unsampled import Profile
from flamrad.run.data.model import Run, Sight
from flamrad.sightline.sampled import expected_length, sampled_profile

MOST_MISSED = 0.10  # relative change in the emittance; less than this is only counted in the uncertainty
MOST_MISSED_OF_UNKNOWN = 0.15  # where the flame's length is a guess too
SPAN_LIMITS = (0.7, 1.1)  # of the path
_SLIP_OF_UNIT = 0.25  # a traverse of less of the path than this is more likely in the wrong unit


def _cm(length: float) -> str:
    return f"{length * 100:.3g} cm"


def _percent(error: float) -> str:
    return f"about {abs(error) * 100:.0f} %"


def _hot_end(profile: Profile) -> int | None:
    """The end, 0 or −1, that is about as hot as any point while the other is much cooler."""
    ends = profile.temperature[[0, -1]]
    hottest = profile.temperature.max()
    if profile.flat or hottest - ends.max() > 0.1 * (hottest - ends.min()) or ends.min() > 0.92 * hottest:
        return None
    return -int(np.argmax(ends))


def _stops_short(profile: Profile, sight: Sight, error: float) -> str:
    """What shows that the flame goes on past the traverse; empty if nothing does."""
    length, hot_end = expected_length(sight, profile), _hot_end(profile)
    share, (first, last) = profile.span / length, profile.temperature[[0, -1]]
    covers = (
        f"It covers {_cm(profile.span)} of {_cm(length)}" if share > 0 else f"It covers {_cm(profile.span)}"
    )
    unknown = " If it does cross the whole flame, say so with setup.path_length." if np.isnan(length) else ""
    if share < _SLIP_OF_UNIT:
        return ""
    if hot_end is not None and not share > SPAN_LIMITS[0] and not sight.setup.symmetric:
        where = f"{profile.temperature[hot_end]:.0f} K at {_cm(profile.position[hot_end])}"
        return f"{covers} and ends where the flame is hottest, {where}, like half a traverse.{unknown}"
    if abs(error) > (MOST_MISSED_OF_UNKNOWN if np.isnan(length) else MOST_MISSED):
        return (
            f"{covers}, and its ends are at {first:.0f} K and {last:.0f} K. If the profile goes on as they "
            f"suggest, the emittance is {_percent(error)} too {'low' if error < 0 else 'high'}.{unknown}"
        )
    if share <= SPAN_LIMITS[0] and not profile.flat and sight.setup.path_length:
        return f"{covers}, which is too little to tell what the rest is like."
    return ""


def _matches_path(ds: xr.Dataset, index: int, sight: Sight) -> Outcome:
    if not sight.setup.path_length:
        return not_possible(sight.name, "Give setup.path_length.")
    span, length = np.nanmax(values(ds, "point_depth", index)), number(ds, "path_length", index)
    if span == 0:
        text = "It has only one position, whose temperature is taken for the whole path."
        return failed(sight.name, Flag.TRAVERSE_SPARSE, text)
    text = (
        f"{'Mirrored, it' if sight.setup.symmetric else 'It'} spans {_cm(span)}, and the path is "
        f"{_cm(length)} long."
    )
    return judged(sight.name, not SPAN_LIMITS[0] < span / length < SPAN_LIMITS[1], Flag.TRAVERSE_SPAN, text)


@check("correct_thermocouple")
def traverse_span(ds: xr.Dataset, run: Run) -> Outcomes:
    """The traverse spans the flame."""
    for index, sight in enumerate(run.sights):
        profile = sampled_profile(ds, index, sight)
        if profile and (text := _stops_short(profile, sight, number(ds, "traverse_end_error", index))):
            yield failed(sight.name, Flag.TRAVERSE_SHORT, text)
        elif sight.traverse:
            yield _matches_path(ds, index, sight)


@check("correct_thermocouple")
def traverse_spacing(ds: xr.Dataset, run: Run) -> Outcomes:
    """The traverse's points are close enough to follow its profile."""
    for index, sight in enumerate(run.sights):
        if (profile := sampled_profile(ds, index, sight)) is None:
            continue
        position, error = profile.position, number(ds, "traverse_spacing_error", index)
        widths = np.diff(position)
        if position.size == 2 and profile.flat:
            yield not_possible(sight.name, "Read the temperature at more than two positions.")
        elif position.size == 2:
            text = f"It has only two positions, and they differ by {np.ptp(profile.temperature):.0f} K."
            yield failed(sight.name, Flag.TRAVERSE_SPARSE, text)
        else:
            found = f"It has only {position.size} positions."
            if widths[worst := np.argmax(widths)] > 2 * np.median(widths):
                found = f"It has no reading between {_cm(position[worst])} and {_cm(position[worst + 1])}."
            text = f"{found} What lies between the readings could move the emittance by {_percent(error)}."
            yield judged(sight.name, abs(error) > MOST_MISSED, Flag.TRAVERSE_SPARSE, text)


@check("correct_thermocouple")
def starts_on_axis(ds: xr.Dataset, run: Run) -> Outcomes:
    """A half traverse is level where it starts, as a flame is on its axis."""
    for index, sight in enumerate(run.sights):
        if not sight.setup.symmetric or (profile := sampled_profile(ds, index, sight)) is None:
            continue
        half = profile.position >= 0
        radius, temperature = profile.position[half], profile.temperature[half]
        if radius.size < 4:
            yield not_possible(sight.name, "Read the half traverse at four or more positions.")
            continue
        # A flame's core may be cool, but then it is level. A flame's edge is cool and steep.
        slopes = np.diff(temperature) / np.diff(radius)
        cool = temperature[0] - temperature.min() < 0.25 * np.ptp(temperature)
        edge = not profile.flat and cool and slopes[0] > 0.7 * slopes.max()
        text = (
            f"At {_cm(radius[0])} it reads {temperature[0]:.0f} K and rises steeply, as at a flame's edge. "
            f"It is hottest at {_cm(radius[np.argmax(temperature)])}."
        )
        yield judged(sight.name, edge, Flag.AXIS_DOUBTFUL, text)
