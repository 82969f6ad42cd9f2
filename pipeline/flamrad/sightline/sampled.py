"""The temperature profile that a traverse sampled, for judging what it missed."""

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.physics.thermocouples.unsampled import ROOM, EndError, Profile, end_errors
from flamrad.run.data.model import LineOfSight
from flamrad.signals.sampling import average_repeats


def mean_power(sight: LineOfSight) -> int:
    return 4 if sight.setup.mean == "fourth-power" else 1


def gas_profile(ds: Readable, index: int, sight: LineOfSight) -> Profile | None:
    """With repeats averaged. None for a single point."""
    if sight.traverse is None:
        return None
    gas = values(ds, "gas_temperature", index, slice(sight.traverse.position.size))
    known = sight.traverse.known & np.isfinite(gas)
    position, gas = average_repeats(sight.traverse.position[known].round(9), gas[known])
    return Profile(position, gas, mean_power(sight)) if position.size > 1 else None


def sampled_profile(ds: Readable, index: int, sight: LineOfSight) -> Profile | None:
    """The same along a line of sight. A survey that has neither a path nor any radiation misses nothing."""
    return gas_profile(ds, index, sight) if sight.radiant or sight.setup.path_length else None


def expected_length(sight: LineOfSight, profile: Profile) -> float:
    """The path's length, or else the cloud's breadth if the traverse covers no more; NaN without either."""
    if sight.setup.path_length:
        return sight.setup.path_length.value
    breadth = sight.keys.particles.breadth if sight.keys.particles else None
    return breadth.value if breadth and breadth.value > 0.95 * profile.span else np.nan


def missed_ends(sight: LineOfSight, profile: Profile) -> tuple[EndError, EndError]:
    """What lies past the traverse's ends, for the mean temperature and for the path."""
    wall = sight.setup.far_wall
    return end_errors(profile, expected_length(sight, profile), max(wall.value, ROOM) if wall else ROOM)
