"""What a run's scans show, all together, of flicker, repeatability and fouling."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.scanning.parts import Part
from flamrad.signals import roughness
from flamrad.signals.flicker import Flicker, flicker_between
from flamrad.signals.repeatability import Fall, Scatter, weigh

# Scans that differ by more than this have a fault of their own, and say nothing of the others.
WILD_RISE, WILD_FALL, WILD_SCATTER = 0.15, 0.4, 0.1
_NEIGHBOURS = 4  # the other scans that a single one is set against


def _rms(sizes: Sequence[float]) -> float:
    return float(np.sqrt(np.mean(np.square(sizes))))


def _flicker_of_repeats(parts: Sequence[Part]) -> None:
    differences = [(part, difference) for part in parts for difference in part.differences()]
    found = flicker_between([difference for _, difference in differences]) if differences else []
    for part in parts:
        if own := [result for (owner, _), result in zip(differences, found, strict=True) if owner is part]:
            largest = max((flicker for flicker, _ in own), key=lambda flicker: flicker.rms)
            power = np.mean([flicker.rms**2 * flicker.length for flicker, _ in own])
            part.flicker = replace(largest, rms=float(np.sqrt(power / largest.length)))
            part.noise_factor = _rms([factor for _, factor in own])


def _logarithm(signal: Array, noise: Array) -> Array:
    strong = np.abs(signal) > np.maximum(20 * noise, 0.02 * np.nan_to_num(np.abs(signal)).max())
    return np.asarray(np.log(np.abs(np.where(strong, signal, np.nan))))


def _flicker_of_one(own: Array, others: Array, slit: float, usual: Flicker | None) -> Flicker | None:
    """From the logarithms of this scan and of others. `usual` is what the run's repeats show."""
    samples = int(np.isfinite(own).sum())
    if samples < roughness.LEAST_SAMPLES:
        return usual
    (power,) = roughness.roughness(own[None])
    if usual and usual.rms:
        return roughness.at_most(usual, power, samples)
    if not roughness.resolves(slit):
        return usual
    if not roughness.shows_filter(power, samples, slit):
        return Flicker()
    # Much of a spectrum's structure cancels in its ratio to another flame's, and no flicker does.
    ratios = (own - others)[np.isfinite(own - others).sum(1) > samples / 2]
    if len(ratios):
        of_ratios = roughness.roughness(ratios)
        alike = np.argsort(np.log(of_ratios).sum(1))[: (len(ratios) + 1) // 2 + 1]
        power = np.minimum(power, np.exp(np.log(of_ratios[alike]).mean(0)) / 2)
        if not roughness.shows_filter(power, samples, slit):
            return Flicker()
    return roughness.flicker_within(power, samples, slit)


def _middle(flickers: Sequence[Flicker]) -> Flicker | None:
    """The median, by what it does to a total."""
    return sorted(flickers, key=lambda own: own.rms**2 * own.length)[len(flickers) // 2] if flickers else None


def find_flicker(parts: Sequence[Part], signals: Array, noises: Array, slits: Sequence[float]) -> None:
    """Give each part its flicker. `signals` are the scans as recorded, and `slits` are in samples."""
    _flicker_of_repeats(parts)
    usual = _middle([part.flicker for part in parts if part.flicker])
    factor = float(np.median([part.noise_factor for part in parts if part.flicker] or 1))
    logarithms = np.array([_logarithm(signals[part.places[0]], noises[part.places[0]]) for part in parts])

    def of_one(at: int, usual: Flicker | None) -> Flicker | None:
        nearest = np.argsort(np.abs(np.arange(len(parts)) - at), kind="stable")[1 : _NEIGHBOURS + 1]
        return _flicker_of_one(logarithms[at], logarithms[nearest], slits[at], usual)

    singles = {at: of_one(at, usual) for at, part in enumerate(parts) if part.flicker is None}
    # One scan tells its filter poorly, so none is given less than the others show and it could hold.
    seen = _middle([flicker for flicker in singles.values() if flicker and flicker.rms])
    for at, flicker in singles.items():
        if seen and flicker and flicker.rms**2 * flicker.length < seen.rms**2 * seen.length:
            flicker = _middle(list(filter(None, (flicker, of_one(at, seen)))))
        parts[at].flicker, parts[at].noise_factor = flicker, factor


def _is_wild(fall: Fall | None, scatter: Scatter) -> bool:
    falls_wildly = fall and not -WILD_RISE < fall.rate * fall.span < WILD_FALL
    return bool(falls_wildly or (scatter.freedom and scatter.squares > scatter.freedom * WILD_SCATTER**2))


def _on_one_scale(members: Sequence[tuple[Part, Fall]]) -> list[Fall]:
    """One deposit shows more colour before one spectrum than before another. This takes that out."""
    parts, falls = [part for part, _ in members], [fall for _, fall in members]
    deposits = [sum(np.interp(part.grid, other.grid, other.own_rate) for other in parts) for part in parts]
    with np.errstate(divide="ignore", invalid="ignore"):
        scales = np.array(
            [np.divide(*part.averages @ own) for part, own in zip(parts, deposits, strict=True)]
        )
        scales /= scales.mean()
    if not np.all((scales > 0.5) & (scales < 2)):  # the deposit has no colour to speak of
        return falls
    return [
        replace(fall, colour=fall.colour * scale, colour_variance=fall.colour_variance * scale**2)
        for fall, scale in zip(falls, scales, strict=True)
    ]


def _weigh_together(shown: Sequence[tuple[Part, Fall | None, Scatter]]) -> float:
    kinds: dict[str, list[tuple[Part, Fall]]] = defaultdict(list)
    for part, fall, _ in shown:
        if fall:
            kinds[kind_of(part)].append((part, fall))
    repeatability, rulings = weigh(
        [_on_one_scale(members) for members in kinds.values()],
        [scatter for _, _, scatter in shown if scatter.freedom],
    )
    for members, own in zip(kinds.values(), rulings, strict=True):
        for (part, _), ruling in zip(members, own, strict=True):
            part.ruling = ruling
    return repeatability


def kind_of(part: Part) -> str:
    """Flames that carry one material foul a window alike, over one range of wavelengths."""
    return f"{part.sight.keys.material}/{part.number}"


def weigh_repeats(parts: Sequence[Part]) -> None:
    """Give each part the run's repeatability, and a ruling on its fouling."""
    shown = [(part, part.fall() if part.timed else None, part.scatter()) for part in parts if part.comparable]
    ordinary = [entry for entry in shown if not _is_wild(*entry[1:])]
    repeatability = _weigh_together(ordinary) if ordinary else np.nan
    for part in parts:
        part.repeatability = repeatability
    for entry in shown:
        if _is_wild(*entry[1:]):
            entry[0].repeatability = _weigh_together([entry])
