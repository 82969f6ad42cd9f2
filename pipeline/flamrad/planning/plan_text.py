"""A forecast in plain words: passages for the page, and one screen for the terminal."""

import math
from dataclasses import dataclass, field

from flamrad.dataset.verdict import UNTESTED, listed
from flamrad.planning.forecast import Forecast, Outlook
from flamrad.planning.targets import WIRE, by_part, part_of
from flamrad.present.printout import aligned, wrapped

_SLIGHT = 0.15  # of the ±: a line of the budget below it adds about a hundredth to the whole
_GAIN = 0.03  # of the ±: a change that takes off less is not worth its row
_ALIKE = 0.1  # of the ±: its draws alone move it by half as much
_MOST_HALVED = 3
# K·v·S0 below and above which the loadings are to blame for a K that is not determined.
_THIN, _DENSE = 0.1, 1.0
_SCALES = {"calibration_scale": "scale", "thermocouple_scale": "wire"}


@dataclass(frozen=True)
class Passage:
    heading: str
    text: str
    table: list[list[str]] = field(default_factory=list)  # the first row holds the headings


def _percent(share: float) -> str:
    return f"{100 * share:.{1 if share < 0.2 else 0}f} %"


def _size(uncertainty: float) -> str:
    return _percent(uncertainty) if math.isfinite(uncertainty) else "no K"


def _headline(forecast: Forecast) -> str:
    size, (thinnest, thickest) = forecast.planned.uncertainty, forecast.thicknesses
    subject = ("The" if forecast.achieved is None else "Measured again, the") + f" K of {forecast.material}"
    span = " to ".join(dict.fromkeys(f"{depth:.2g}" for depth in (thinnest, thickest)))
    if math.isfinite(size):
        text = f"{subject} would get ± {_percent(size)}, with K·v·S0 of {span}."
    else:
        why = "dense" if thinnest > _DENSE else "thin" if thickest < _THIN else "faint for this rig"
        text = f"{subject} would not be determined: with K·v·S0 of {span}, the clouds are too {why}."
    if forecast.achieved is not None and not math.isclose(forecast.achieved, size, rel_tol=_ALIKE):
        got = f"± {_percent(forecast.achieved)}" if math.isfinite(forecast.achieved) else "no K"
        text += f" That is for readings that follow the model: the run's own gave {got}."
    others = [f"{name} {_size(u)}" for name, u in forecast.uncertainties.items() if name != forecast.material]
    if others:
        text += f" It is the least certain, and the rest of this is about it. The others: {listed(others)}."
    return text


def _target(forecast: Forecast) -> str:
    route = forecast.route
    if route is None:
        return "None of the changes that were tried determines K. Check the loadings, their units and K."
    if not route.within_reach:
        shares = zip(route.parts, route.shares, strict=True)
        parts = listed([f"{part.title} ({_percent(share)})" for part, share in shares])
        changes = listed([*filter(None, [route.design]), "every error halved"])
        return (
            f"Out of reach: with {changes}, the ± is still {_percent(route.uncertainty)}. In the way are the "
            f"errors of {parts}. They would have to be {1 / route.factor:.2g} times smaller."
        )
    steps = [f"take {route.design}"] * bool(route.design)
    steps += [f"halve the errors of {listed([part.title for part in route.parts])}"] * bool(route.parts)
    if not steps:
        return "The run reaches it as it is."
    return f"To reach it, {', and '.join(steps)}. That gives ± {_percent(route.uncertainty)}."


def _budget(forecast: Forecast) -> str:
    """By part of the rig, each with the key or source that does most there."""
    budget, entries = forecast.planned.budget, []
    for part, share in by_part(budget).items():
        if share >= _SLIGHT * forecast.planned.uncertainty:
            chief = max((source for source in budget if part_of(source) is part), key=budget.__getitem__)
            key = chief.partition(",")[0].removeprefix("measurement.") if "." in chief else ""
            notes = ", ".join(filter(None, (key, "typical" * (chief in forecast.typical and bool(key)))))
            entries.append(
                f"{part.title.removeprefix('the ')} {_percent(share)}" + f" ({notes})" * bool(notes)
            )
    return ", ".join(entries) + "."


def _row(outlook: Outlook) -> list[str]:
    cells, hidden = [outlook.change or "no change", _size(outlook.uncertainty)], outlook.hidden
    if not hidden or not outlook.budget:
        return cells + [""] * (1 + len(_SCALES))
    errors = (hidden.get(name, math.inf) for name in _SCALES)
    untested = sum(not error < UNTESTED for error in hidden.values())
    return [
        *cells,
        f"{untested} of {len(hidden)}",
        *(f"{100 * e:.0f} %" if e < UNTESTED else "any" for e in errors),
    ]


def _changes(forecast: Forecast) -> Passage:
    """Those that narrow the ± most, and all that were rehearsed, whatever they gave."""
    planned, wire = forecast.planned, [own for own in forecast.improvements if own.change == WIRE.better]
    halved = [own for own in forecast.improvements if own.uncertainty < (1 - _GAIN) * planned.uncertainty]
    halved = wire + [own for own in halved if own not in wire][: _MOST_HALVED - len(wire)]
    designs = [outlook for outlook in forecast.designs if outlook.budget or planned.budget]
    ranked = sorted([planned, *designs, *halved], key=lambda outlook: outlook.uncertainty)
    headings = ["change, the best ± first", "± of K", "faults untested", *_SCALES.values()]
    text = "Scale, wire: how far a fault in the instrument's scale, or in the wire, could put K off unseen."
    rows = [headings, *map(_row, ranked)]
    if not any(row[2] for row in rows[1:]):
        return Passage("What would help most", "", [row[:2] for row in rows])
    return Passage("What would help most", text, rows)


def passages(forecast: Forecast) -> list[Passage]:
    """The first is the answer."""
    found = [Passage(f"{forecast.name} (simulated)", _headline(forecast))]
    if forecast.target:
        found.append(Passage(f"Target of {100 * forecast.target:g} %", _target(forecast)))
    if forecast.planned.budget:
        found += [Passage("Budget", _budget(forecast)), Passage("Could hide", forecast.blind_spots)]
    return [*found, _changes(forecast), Passage("Assumed", "; ".join(forecast.assumed) + ".")]


def plan_text(forecast: Forecast) -> str:
    lines = []
    for passage in passages(forecast):
        if passage.table:
            columns = list(map(list, zip(*passage.table, strict=True)))
            lines += ["", *aligned(columns), *wrapped(passage.text)]
        else:
            lines += wrapped(f"{passage.heading}: {passage.text}")
    return "\n".join(lines)
