"""Whether a traverse samples the whole of the flame."""

from dataclasses import replace

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcome, Outcomes, check, failed, judged, not_possible, passed
from flamrad.checks.temperature_errors import about, estimated
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.dataset.verdict import FAILED
from flamrad.physics.thermocouples.unsampled import Profile
from flamrad.run.data.model import LineOfSight, Run
from flamrad.sightline.sampled import expected_length, missed_ends, sampled_profile

SPAN_LIMITS = (0.7, 1.1)  # of the path; outside these, the path's length or the positions are in doubt
_SLIP_OF_UNIT = 0.25  # a traverse of less of the path than this is more likely in the wrong unit
# One end of half a traverse is within this share of the profile's range of the peak, and the other end is
# below this share of the peak's temperature.
_NEAR_PEAK, _COOL_END = 0.1, 0.92
# A flame's edge lies in this lowest share of the profile's range, with this share of its steepest slope.
_EDGE_LEVEL, _EDGE_SLOPE = 0.25, 0.7


def _cm(length: float) -> str:
    return f"{length * 100:.3g} cm"


def _has_hot_end(profile: Profile) -> bool:
    """Whether one end is about as hot as any point, while the other is much cooler."""
    cooler, hotter = np.sort(profile.temperature[[0, -1]])
    peak = profile.temperature.max()
    return not profile.flat and peak - hotter <= _NEAR_PEAK * (peak - cooler) and cooler <= _COOL_END * peak


def _stops_short(ds: xr.Dataset, index: int, sight: LineOfSight, profile: Profile) -> Outcome:
    """Whether the readings show that the flame goes on past the traverse."""
    length = expected_length(sight, profile)
    share, (first, last) = profile.span / length, profile.temperature[[0, -1]]
    covers = (
        f"It covers {_cm(profile.span)} of {_cm(length)}" if share > 0 else f"It covers {_cm(profile.span)}"
    )
    unknown = " If it does cross the whole flame, say so with setup.path_length." if np.isnan(length) else ""
    if share < _SLIP_OF_UNIT:
        return passed(sight.name)
    if _has_hot_end(profile) and not share > SPAN_LIMITS[0] and not sight.setup.symmetric:
        peak = np.argmax(profile.temperature)
        where = f"{profile.temperature[peak]:.0f} K at {_cm(profile.position[peak])}"
        text = f"{covers} and ends at or near its hottest point, {where}, like half a traverse.{unknown}"
        return failed(sight.name, Flag.TRAVERSE_SHORT, text)
    error = missed_ends(sight, profile)[0].least
    text = (
        f"{covers}, and its ends are at {first:.0f} K and {last:.0f} K. With the rest of the profile left "
        f"out, the emittance is {about(error)} too {'low' if error < 0 else 'high'}.{unknown}"
    )
    outcome = estimated(ds, index, sight, error, Flag.TRAVERSE_SHORT, text)
    if outcome.status != FAILED and share <= SPAN_LIMITS[0] and not profile.flat and sight.setup.path_length:
        text = f"{covers}, which is too little to tell what the rest is like."
        return failed(sight.name, Flag.TRAVERSE_SHORT, text)
    return outcome


def _matches_path(ds: xr.Dataset, index: int, sight: LineOfSight) -> Outcome:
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
        if profile and (short := _stops_short(ds, index, sight, profile)).finding:
            if short.status == FAILED:
                yield short
                continue
            yield replace(short, status=None)  # whether the check passes is for the path's length to say
        if sight.traverse:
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
            text = f"{found} What lies between the readings could move the emittance by {about(error)}."
            yield estimated(ds, index, sight, error, Flag.TRAVERSE_SPARSE, text)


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
        cool = temperature[0] - temperature.min() < _EDGE_LEVEL * np.ptp(temperature)
        edge = not profile.flat and cool and slopes[0] > _EDGE_SLOPE * slopes.max()
        text = (
            f"At {_cm(radius[0])} it reads {temperature[0]:.0f} K and rises steeply, as at a flame's edge. "
            f"It is hottest at {_cm(radius[np.argmax(temperature)])}."
        )
        yield judged(sight.name, edge, Flag.AXIS_DOUBTFUL, text)
