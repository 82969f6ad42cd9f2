"""The parts of a rig that a budget's lines belong to, and what it takes to reach a target."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from flamrad.planning.rehearsal import Budget, whole

HALF = 0.5  # of an error: what more care or a better instrument can usually give


@dataclass(frozen=True)
class RigPart:
    title: str
    better: str  # with its errors halved
    sources: str  # a pattern for their names in the budget


WIRE = RigPart(
    "the gas temperature",
    "a better wire, with half the error",
    r"thermocouple|measurement\.temperature|wire|correlation|zero diameter",
)
# A line belongs to the first part that matches it.
PARTS = (
    WIRE,
    RigPart("the traverses' points", "traverses that miss half as much", r"traverse(s miss|'s repeats)"),
    RigPart("the particles' temperature", "a particle temperature twice as good", r"particles\.temperature"),
    RigPart("the loadings", "loadings known twice as well", r"particles\.(?!breadth)|particle_loading"),
    RigPart("the density", "a density known twice as well", r"density"),
    RigPart("the path length", "a path length known twice as well", r"path_length|breadth"),
    RigPart("the walls", "wall temperatures known twice as well", r"wall_temperature"),
    RigPart("the gas", "a gas known twice as well", r"gas |model_factor|pressure"),
    RigPart("the noise", "half the noise, as from four times the readings", r"noise|scatter|flicker|repeat"),
    RigPart("the calibration", "an instrument calibrated twice as well", r""),
)


def part_of(source: str) -> RigPart:
    return next(part for part in PARTS if re.search(part.sources, source))


def by_part(budget: Budget) -> dict[RigPart, float]:
    """The largest first."""
    shares: dict[RigPart, float] = {}
    for source, share in budget.items():
        shares[part_of(source)] = float(np.hypot(shares.get(part_of(source), 0.0), share))
    return dict(sorted(shares.items(), key=lambda entry: -entry[1]))


def with_smaller(budget: Budget, parts: Iterable[RigPart], factor: float = HALF) -> Budget:
    """K follows small errors in proportion, so their lines shrink with them."""
    chosen = set(parts)
    return {source: share * (factor if part_of(source) in chosen else 1) for source, share in budget.items()}


@dataclass(frozen=True)
class Route:
    """A way to a target. It is within reach if `factor` is no less than HALF."""

    design: str  # the change in the flames; empty for none
    parts: tuple[RigPart, ...]
    factor: float  # on those parts' errors
    uncertainty: float
    shares: tuple[float, ...]  # of those parts, before they are made smaller

    @property
    def within_reach(self) -> bool:
        return self.factor >= HALF


def _route(design: str, budget: Budget, target: float) -> Route:
    """Halve the largest parts. If that is not enough, find the fewest that must shrink, and how far."""
    shares = by_part(budget)
    parts, sizes = tuple(shares), tuple(shares.values())
    for count in range(len(parts) + 1):
        if (reached := whole(with_smaller(budget, parts[:count]))) <= target:
            return Route(design, parts[:count], HALF if count else 1.0, reached, sizes[:count])
    # The rest may take up half of the target's variance.
    count = next(n for n in range(len(parts) + 1) if 2 * np.sum(np.square(sizes[n:])) <= target**2)
    room = np.sqrt(target**2 - np.sum(np.square(sizes[count:])))
    return Route(design, parts[:count], float(room / np.linalg.norm(sizes[:count])), reached, sizes[:count])


def route_to(target: float, designs: Mapping[str, Budget]) -> Route | None:
    """The one of fewest changes; None if no design determines K. The design "" is the run as planned."""
    routes = [_route(design, budget, target) for design, budget in designs.items() if budget]

    def effort(route: Route) -> tuple[bool, float, float]:
        steps = len(route.parts) + bool(route.design) if route.within_reach else route.uncertainty
        return not route.within_reach, steps, route.uncertainty

    return min(routes, key=effort, default=None)
