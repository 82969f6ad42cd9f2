"""How far the parts of a flame that a traverse did not sample could move its mean temperature.

The profile is carried on past its ends and curved between its points. That is a guess: it sizes an
uncertainty and a warning, and corrects nothing.
"""

from dataclasses import dataclass

import numpy as np

from flamrad.numerics.arrays import Array, trapezoid_weights

_STEPS = (np.arange(8) + 0.5) / 8  # along a stretch with no readings
_ROOM = 300.0  # K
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
        return np.asarray(np.clip(carried, min(_ROOM, temperature.min()), 1.1 * temperature.max()))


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


def end_errors(profile: Profile, length: float) -> tuple[float, float]:
    """Relative changes in emission if the flame goes on past the ends; `length` is NaN if not known.

    The first is that of the mean over the traverse's span. The second is that of a path whose end points
    stand for what is missed.
    """
    if length <= profile.span * (1 + 1e-6):
        return 0.0, 0.0
    shortfalls = _shortfalls(profile, length)
    whole = profile.span + sum(shortfalls)
    carried = [
        (reach, profile.beyond(end, _STEPS * reach)) for end, reach in zip((0, -1), shortfalls, strict=True)
    ]

    def integral(power: int) -> float:
        inside = trapezoid_weights(profile.position) @ profile.temperature**power
        return float(inside + sum(reach * np.mean(beyond**power) for reach, beyond in carried))

    held = trapezoid_weights(profile.position) @ profile.temperature**4
    if not np.isnan(length):
        held += sum(shortfalls) * np.mean(profile.temperature[[0, -1]] ** 4)
    return profile.emission_error(integral(profile.power) / whole), float(integral(4) / held - 1)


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
    curved = np.maximum(curved, min(_ROOM, temperature.min()))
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
