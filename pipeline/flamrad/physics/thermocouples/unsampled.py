"""How far the parts of a flame that a traverse did not sample could move its mean temperature.

The profile is carried on past its ends and curved between its points. That is a guess: it sizes an
uncertainty and a warning, and corrects nothing.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial.polynomial import polyfit

from flamrad.numerics.arrays import Array, trapezoid_weights

_STEPS = (np.arange(8) + 0.5) / 8  # along a stretch with no readings
ROOM = 300.0  # K
_EDGE = 0.15  # of the peak's T⁴, where a flame is taken to end if its length is not known
_FARTHEST = 0.25  # of the span: how far it is then followed past each end


@dataclass(frozen=True)
class Profile:
    """Temperatures at two or more rising positions, and the power of T that their mean is taken of."""

    position: Array
    temperature: Array
    power: int = 4

    @property
    def span(self) -> float:
        return float(self.position[-1] - self.position[0])

    @property
    def integral(self) -> float:
        return float(trapezoid_weights(self.position) @ self.temperature**self.power)

    @property
    def flat(self) -> bool:
        """Whether the coolest point emits nearly as much as the hottest."""
        return bool((self.temperature.min() / self.temperature.max()) ** 4 > 0.7)

    def emission_error(self, mean_power: Array | float) -> float:
        """The relative change in σ·Tm⁴, if the mean of the power of T were this."""
        return float((mean_power * self.span / self.integral) ** (4 / self.power) - 1)

    def change_to(self, temperature: Array) -> float:
        """The relative change in σ·Tm⁴, if the points had these temperatures."""
        return self.emission_error(replace(self, temperature=temperature).integral / self.span)

    def beyond(self, end: int, distance: Array) -> Array:
        """The temperature at these distances past the first (0) or the last (−1) point."""
        inward = slice(None, None, -1 if end else 1)
        depth, temperature = np.abs(self.position - self.position[end])[inward], self.temperature[inward]
        # The farther the reach, the more points it rests on, so that noise is not magnified.
        count = min(max(int(np.sum(depth <= distance.max())), 3), depth.size)
        terms = np.vander(-depth[:count] / self.span, min(count, 3), increasing=True)
        _, slope, *curve = np.linalg.lstsq(terms, temperature[:count], rcond=None)[0]
        reach = distance / self.span
        carried = temperature[0] + slope * reach + min([*curve, 0]) * reach**2
        return np.asarray(np.clip(carried, min(ROOM, temperature.min()), 1.1 * temperature.max()))


def _shortfalls(profile: Profile, length: float) -> tuple[float, float]:
    """The length of path before the first point and after the last."""
    if np.isnan(length):
        distance = _STEPS * _FARTHEST * profile.span
        edge = _EDGE**0.25 * profile.temperature.max()
        before, after = (np.mean(profile.beyond(end, distance) > edge) for end in (0, -1))
        return before * _FARTHEST * profile.span, after * _FARTHEST * profile.span
    # Positions may have any origin, so share the shortfall out to leave the two ends most alike.
    missed = length - profile.span
    before = missed * np.array([4, 3, 5, 2, 6, 1, 7, 0, 8]) / 8
    unlike = np.abs(profile.beyond(0, before) - profile.beyond(-1, missed - before))
    best = float(before[np.argmin(unlike.round(3))])
    return best, missed - best


@dataclass(frozen=True)
class EndError:
    """The relative change in emission from the path beyond a traverse's ends. The truth lies between two."""

    carried: float = 0.0  # if the profile goes on as its ends suggest
    cooled: float = 0.0  # if it falls straight to the wall's temperature

    @property
    def least(self) -> float:
        """Nil if the sign is not known, as beside a wall that cools a hot end."""
        return float(np.clip(0, min(self.cooled, self.carried), self.carried))

    @property
    def likely(self) -> float:
        """As a standard uncertainty with a sign. Twice it reaches the profile that is carried on."""
        return max(self.least, self.carried / 2, key=abs)


def end_errors(profile: Profile, length: float, wall: float) -> tuple[EndError, EndError]:
    """Of the mean over the traverse's span, and of a path whose end points stand for what is missed.

    `length` is NaN if it is not known, and then neither is the wall's place.
    """
    if length <= profile.span * (1 + 1e-6):
        return EndError(), EndError()
    shortfalls = np.array(_shortfalls(profile, length))
    whole, ends = profile.span + shortfalls.sum(), profile.temperature[[0, -1], None]
    carried = np.array([profile.beyond(end, _STEPS * shortfalls[end]) for end in (0, -1)])
    cooled = carried if np.isnan(length) else np.minimum(ends + (wall - ends) * _STEPS, carried)

    def integral(beyond: Array, power: int) -> float:
        inside = trapezoid_weights(profile.position) @ profile.temperature**power
        return float(inside + shortfalls @ np.mean(beyond**power, 1))

    held = trapezoid_weights(profile.position) @ profile.temperature**4
    if not np.isnan(length):
        held += shortfalls.sum() * np.mean(ends**4)
    of_mean = (profile.emission_error(integral(each, profile.power) / whole) for each in (carried, cooled))
    of_path = (float(integral(each, 4) / held - 1) for each in (carried, cooled))
    return EndError(*of_mean), EndError(*of_path)


def _tangent(profile: Profile, points: Array) -> Array:
    """At every position, the line that touches a parabola through these points at the first of them."""
    offset = profile.position - profile.position[points[0]]
    level, slope, *_ = polyfit(offset[points], profile.temperature[points], min(points.size - 1, 2))
    return np.asarray(level + slope * offset)


def ceiling_error(profile: Profile, held: Array) -> float:
    """The most that emission may rise if these points were held at a ceiling; NaN if no flank tells.

    A profile that bends over stays below the tangents of its flanks.
    """
    x, temperature = profile.position, profile.temperature
    first, last = np.flatnonzero(held)[[0, -1]]
    tangents = []
    for flank in (np.arange(first)[::-1], np.arange(last + 1, x.size)):
        if flank.size > 1:
            # Noise can level a slope that rests on few points, and a sharp bend one that rests on many.
            many = max(np.sum(np.abs(x[flank] - x[flank[0]]) <= (x[last] - x[first]) / 2), 3)
            tangents.append(np.maximum(_tangent(profile, flank[:3]), _tangent(profile, flank[:many])))
    if not tangents:
        return np.nan
    highest = np.where(held, np.maximum(np.min(tangents, 0), temperature), temperature)
    return profile.change_to(highest)


def _curvature_errors(profile: Profile) -> Array:
    """The relative change in emission from each interval, if the profile curves as its neighbours suggest."""
    x, temperature, power = profile.position, profile.temperature, profile.power
    left, width = np.arange(x.size - 1), np.diff(x)
    slope = np.diff(temperature) / width
    # A neighbour that lies close to a wide interval would lend it mostly noise.
    before = np.maximum(np.searchsorted(x, x[:-1] - width / 4, "right") - 1, 0)
    after = np.minimum(np.searchsorted(x, x[1:] + width / 4), x.size - 1)
    curvature, sides = np.zeros(width.size), np.zeros(width.size)
    for third, exists in ((before, before < left), (after, after > left + 1)):
        chord = temperature[:-1] + slope * (x[third] - x[:-1])
        lever = np.where(exists, (x[third] - x[:-1]) * (x[third] - x[1:]), np.inf)
        curvature, sides = curvature + (temperature[third] - chord) / lever, sides + exists
    along = _STEPS[:, None] * width
    curved = temperature[:-1] + slope * along + curvature / np.maximum(sides, 1) * along * (along - width)
    curved = np.maximum(curved, min(ROOM, temperature.min()))
    trapezoid = (temperature[:-1] ** power + temperature[1:] ** power) / 2
    return np.asarray((np.mean(curved**power, 0) - trapezoid) * width / profile.integral * 4 / power)


def spacing_error(profile: Profile) -> float:
    """The relative change in emission that may hide between the points, with the sign of the likelier one.

    Besides the curvature that the points show, a wide interval has room for structure that they do not.
    That is taken as half the profile's range, times the square of the interval's share of the span.
    """
    curved = float(_curvature_errors(profile).sum())
    shares = np.diff(profile.position) / profile.span
    hidden = 4 * np.ptp(profile.temperature) / 2 / profile.temperature.max() * np.sum(shares**3)
    return float(np.copysign(np.hypot(curved, hidden), curved))
