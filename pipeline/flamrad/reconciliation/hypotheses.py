"""Try each fault as one more cause in the model, and rank those that would explain a misfit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from flamrad.dataset.faults import FAULTS, Fault, Flames, Rig
from flamrad.numerics.arrays import Array
from flamrad.reconciliation.adjustment import Adjustment, Block, Cause, Influence, adjust
from flamrad.reconciliation.observations import Observed
from flamrad.reconciliation.priors import first_points

SIGNIFICANT = 9.0  # a fall in χ² of three standard deviations; some fifteen faults are tried on each run
PROMISING = 6.0  # the fall that the best fault must give in the linear test, for any to be refitted
WORTH_A_REFIT = 4.0  # the fall that each other fault must then give in that test
ALIKE = 6.0  # faults are named together unless one is twenty times as likely as the other
MOST_NAMED = 4
UNLIKELY = 1e-4  # the chance of the χ² that is left, below which the run is unexplained
WILD = 4.5  # standard deviations by which one of some hundred readings misses with about that chance
LEFT_OVER = 0.1  # of the χ² that a fault explains, which it may leave and still be the cause
_WIDE = 30  # a fault may be this many times its usual size, as when a unit is wrong
_LINEAR_SHORTFALL = 4  # a departure's linear fit may give only this part of its true fall
_SLIGHT = 0.02  # of the usual size: the step for a fault's slope
_MOST_REFITS = 7
_FAR_BEHIND = 20  # a fault that explains less than this part of what another does is not refitted


@dataclass(frozen=True)
class Departure:
    """A way in which a sound flame may differ from its model. Where a spectrum shows one, it is a finding."""

    name: str
    usual: dict[str, float]  # the parameters that it frees, and their usual sizes
    acts_on: Callable[[Observed], bool]
    least: float = -np.inf


def _has_own_gas_only(flame: Observed) -> bool:
    """Whatever else such a flame holds is measured in its gas_only, and so does not pass for particles."""
    return flame.family != flame.index or not flame.laden


NOT_GRAY = Departure("not gray", {"exponent": 0.7}, lambda flame: flame.laden)
LUMINOUS = Departure("luminous", {"haze": 0.05, "soot": 0.05}, _has_own_gas_only, 0.0)
UNBURNT = Departure("unburnt", {"added_co": 0.03, "added_ch4": 0.01}, _has_own_gas_only, 0.0)
DEPARTURES = (NOT_GRAY, LUMINOUS, UNBURNT)


@dataclass(frozen=True)
class Hypothesis:
    """A fault, on these of the flames."""

    fault: Fault
    flames: tuple[int, ...]
    rivals: int = 1  # on how many single flames the fault is tried

    @property
    def cause(self) -> Cause:
        return Cause(self.fault.name, _WIDE, -np.inf if self.fault.either_sign else 0.0)

    @property
    def effect(self) -> Influence:
        return Influence(dict.fromkeys(self.fault.changes, self.fault.usual))

    @property
    def price(self) -> float:
        """In χ², for having had so many flames to choose from."""
        return float(2 * np.log(self.rivals))


def _can_have(flame: Observed, fault: Fault, grating: bool) -> bool:
    optics = flame.model.spectrograph
    source = optics.calibrator if optics else None
    if fault.flames in (Flames.LADEN, Flames.ONE_LADEN) and not flame.laden:
        return False
    if fault.changes == ("loading",):
        return flame.thickness > 0
    return {
        Rig.ANY: True,
        Rig.SPECTRA: optics is not None,
        Rig.SCANS: source is not None,
        Rig.BLACKBODY: source is not None and np.isfinite(source.temperature),
        Rig.GRATING: bool(grating and source and optics and optics.grid[-1] > 2 * optics.grid[0]),
    }[fault.rig]


def hypotheses(flames: Sequence[Observed], grating: bool) -> Iterator[Hypothesis]:
    """Each fault that these flames can have. One that is here the same as an earlier fault is left out."""
    seen = set()
    for fault in FAULTS:
        able = tuple(at for at, flame in enumerate(flames) if _can_have(flame, fault, grating))
        singly = fault.flames in (Flames.ONE, Flames.ONE_LADEN)
        for some in [(at,) for at in able if len(able) > 1] if singly else filter(None, [able]):
            if (fault.changes, some) not in seen or (singly and not flames[some[0]].laden):
                seen.add((fault.changes, some))
                yield Hypothesis(fault, some, len(able) if singly else 1)


def slopes_of(fit: Adjustment, tried: Sequence[Hypothesis]) -> list[dict[int, Array]]:
    """For each hypothesis, by flame: how far the readings move with a fault of the usual size."""
    faults: list[dict[tuple[str, ...], float]] = [{} for _ in fit.blocks]
    for hypothesis in tried:
        fault = hypothesis.fault
        for at in hypothesis.flames:
            faults[at].setdefault(fault.changes, fault.usual * (_SLIGHT if fault.linear else 1))
    moved = []
    for at, own in enumerate(faults):
        point = fit.point(at)
        trials = {name: np.full(1 + len(own), point.get(name, 0.0)) for names in own for name in names}
        for row, (names, size) in enumerate(own.items(), 1):
            for name in names:
                trials[name][row] += size
        found = fit.blocks[at].flame.modelled(**(point | trials))
        moved.append(
            {names: (row - found[0]) / own[names] for names, row in zip(own, found[1:], strict=True)}
        )
    return [{at: moved[at][h.fault.changes] * h.fault.usual for at in h.flames} for h in tried]


@dataclass(frozen=True)
class Refit:
    hypothesis: Hypothesis
    fit: Adjustment
    fall: float  # in χ², less the price of the choice

    @property
    def size(self) -> float:
        return self.fit.causes[self.hypothesis.cause] * self.hypothesis.fault.usual

    @property
    def suffices(self) -> bool:
        """No large fault is quite as it is modelled, so one that leaves little of the misfit will do."""
        return self.fit.chi_square < LEFT_OVER * self.fall or not is_unlikely(self.fit)

    @property
    def support(self) -> float:
        """Twice the logarithm of its likelihood, with sizes spread as Student's t of three degrees."""
        cause = self.hypothesis.cause
        at = list(self.fit.causes).index(cause)
        variance = np.clip(self.fit.covariance[at, at], 1e-12, 1.0)
        return float(self.fall - 4 * np.log1p(self.fit.causes[cause] ** 2 / 3) + np.log(variance))


def _refit(fit: Adjustment, hypothesis: Hypothesis, slopes: dict[int, Array], size: float) -> Refit:
    start = np.sign(size) * np.clip(abs(size), 0.5, 1.5)  # some faults have no slope at nil

    def added(at: int) -> dict[Cause, Influence]:
        effects, bins = {hypothesis.cause: hypothesis.effect}, fit.blocks[at].flame.bins
        if bins and hypothesis.fault.roughness:
            singly = np.diag(hypothesis.fault.roughness * start * slopes[at])
            pairs = zip(bins.numbers, singly, strict=False)
            effects |= {Cause(f"fault in bin {number}"): Influence(readings=row) for number, row in pairs}
        return effects

    blocks = [block.plus(added(at)) if at in slopes else block for at, block in enumerate(fit.blocks)]
    points = [fit.point(at) for at in range(len(blocks))]
    for at in slopes:
        for name, usual in hypothesis.effect.changes.items():
            points[at][name] = points[at].get(name, 0.0) + start * usual
    found = adjust(blocks, points, fit)
    return Refit(hypothesis, found, fit.chi_square - found.chi_square - hypothesis.price)


def explanations(
    fit: Adjustment, tried: Sequence[Hypothesis], slopes: Sequence[dict[int, Array]]
) -> list[Refit]:
    """The faults that the linear test favours, each fitted in full. The likeliest is first."""
    best: dict[str, tuple[float, tuple[Hypothesis, dict[int, Array], float]]] = {}
    for hypothesis, slope in zip(tried, slopes, strict=True):
        along, information = fit.test(slope)
        size, name = along / (information + 1e-300), hypothesis.fault.name
        fall = along * size - hypothesis.price
        if (size > 0 or hypothesis.fault.either_sign) and fall > best.get(name, (WORTH_A_REFIT,))[0]:
            best[name] = fall, (hypothesis, slope, size)
    ranked = sorted(best.values(), key=lambda entry: -entry[0])[:_MOST_REFITS]
    if not ranked or ranked[0][0] < PROMISING:
        return []
    refits = [_refit(fit, *found) for fall, found in ranked if fall > ranked[0][0] / _FAR_BEHIND]
    return sorted(refits, key=lambda found: -found.support)


def departure_effects(departure: Departure, flame: Observed) -> dict[Cause, Influence]:
    if not (flame.bins and departure.acts_on(flame)):
        return {}
    owner = flame.sight.keys.material if departure is NOT_GRAY else flame.family
    return {
        Cause(f"{name} of {owner}", 3.0, departure.least): Influence({name: size})
        for name, size in departure.usual.items()
    }


def with_departure(fit: Adjustment, departure: Departure, least_fall: float) -> Adjustment | None:
    """None unless the linear fit gives at least this fall in χ²."""
    effects = [departure_effects(departure, block.flame) for block in fit.blocks]
    if not any(effects):
        return None
    linear = fit.widened([block.plus(more) for block, more in zip(fit.blocks, effects, strict=True)])
    if fit.chi_square - linear.chi_square < least_fall:
        return None
    return adjust(linear.blocks, [fit.point(at) for at in range(len(fit.blocks))], linear)


def worst_reading(fit: Adjustment) -> tuple[float, int, int]:
    """The reading that fits worst: its miss in standard deviations, its flame and its place.

    A bin is also tested in all flames at once, as a window's or a filter's band would show in all.
    """
    misses = [fit.misses(at) for at in range(len(fit.blocks))]
    at = int(np.argmax([np.abs(own).max() for own in misses]))
    place = int(np.argmax(np.abs(misses[at])))
    found = [(float(misses[at][place]), at, place)]
    by_bin: dict[int, dict[int, Array]] = {}
    for at, block in enumerate(fit.blocks):
        numbers = block.flame.bins.numbers if block.flame.bins else np.zeros(0, int)
        for number, alone in zip(numbers, np.diag(fit.modelled(at)), strict=False):
            by_bin.setdefault(number, {})[at] = alone
    for slopes in by_bin.values():
        (along, information), at = fit.test(slopes), max(slopes)
        found.append((along / np.sqrt(information + 1e-300), at, int(np.argmax(np.abs(slopes[at])))))
    return max(found, key=lambda entry: abs(entry[0]))


def is_unlikely(fit: Adjustment) -> bool:
    from scipy.special import chdtrc

    wildest = max(abs(worst_reading(fit)[0]), *(abs(size) / cause.free for cause, size in fit.causes.items()))
    return bool(chdtrc(fit.freedom, fit.chi_square) < UNLIKELY or wildest > WILD)


@dataclass(frozen=True)
class Diagnosis:
    fit: Adjustment  # with no fault
    tried: Sequence[Hypothesis]
    slopes: Sequence[dict[int, Array]]  # of each of those, at that fit
    departures: list[Departure] = field(default_factory=list)
    suspects: list[Refit] = field(default_factory=list)
    unexplained: bool = False


def _sound_again(fit: Adjustment, refit: Refit) -> Adjustment:
    """With no fault, from where a fault's fit has ended. That may only have found a better minimum."""
    points = [refit.fit.point(at) for at in range(len(fit.blocks))]
    for at in refit.hypothesis.flames:
        points[at] |= {name: fit.point(at).get(name, 0.0) for name in refit.hypothesis.fault.changes}
    return adjust(fit.blocks, points)


def diagnose(blocks: Sequence[Block], grating: bool) -> Diagnosis:
    """A departure is accepted before a fault that explains no more, as it is the commoner thing."""
    fit = adjust(blocks, first_points(blocks))
    accepted: list[Departure] = []
    tried = list(hypotheses([block.flame for block in blocks], grating))
    while True:
        slopes = slopes_of(fit, tried)
        ranked = explanations(fit, tried, slopes)
        best = max((found.fall for found in ranked), default=0.0)
        if best < SIGNIFICANT and not is_unlikely(fit):
            return Diagnosis(fit, tried, slopes, accepted)
        if ranked and (again := _sound_again(fit, ranked[0])).chi_square < fit.chi_square - max(best / 2, 1):
            fit = again
            continue
        left_by_fault = not (ranked and ranked[0].suffices)
        least = (WORTH_A_REFIT if left_by_fault else best) / _LINEAR_SHORTFALL
        refits = [(with_departure(fit, d, least), d) for d in DEPARTURES if d not in accepted]
        falls = [(fit.chi_square - found.chi_square, found, d) for found, d in refits if found]
        fall, found, departure = max(falls, key=lambda entry: entry[0], default=(0.0, fit, NOT_GRAY))
        if fall < WORTH_A_REFIT or (fall < best - ALIKE and not (left_by_fault and fall > SIGNIFICANT)):
            break
        fit, accepted = found, [*accepted, departure]
    named = [found for found in ranked if found.support > ranked[0].support - ALIKE][:MOST_NAMED]
    unexplained = best < SIGNIFICANT or not named[0].suffices
    return Diagnosis(fit, tried, slopes, accepted, named if best >= SIGNIFICANT else [], unexplained)
