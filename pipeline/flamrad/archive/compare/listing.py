"""A comparison, for the terminal. `sides` names the two reductions."""

import json
import math
from collections.abc import Iterator
from dataclasses import replace

import xarray as xr

from flamrad.archive.compare.explaining import Explanation, explain
from flamrad.archive.compare.moved_values import MAIN, MovedValue, MovedVariable
from flamrad.archive.compare.reductions import Comparison, Pairs
from flamrad.dataset.access import findings
from flamrad.dataset.departures import departure_lines
from flamrad.dataset.flags import FLAG_VARIABLES, names_in
from flamrad.dataset.methods import CHOICES
from flamrad.dataset.schema import VARIABLES
from flamrad.dataset.verdict import warning_groups
from flamrad.present.printout import aligned, some, wrapped

_MOST = 30  # settings or inputs listed
_TABLED = {*MAIN, "fit_flags", "predicted_intensity", "continuum_exponent", "retrieved_temperature"}


def brief(items: list[str], separator: str = ", ") -> str:
    """The first few, for a single line."""
    return separator.join(items[:3]) + (f" and {len(items) - 3} more" if len(items) > 3 else "")


def section(title: str, lines: list[str], whole: bool = True, wrap: bool = False) -> list[str]:
    if wrap:
        lines = [part for line in lines for part in wrapped(line)]
    if not whole and len(lines) > _MOST:
        lines = [*lines[:_MOST], f"and {len(lines) - _MOST} more; --all lists them"]
    return ["", title, *(f"  {line}" for line in lines)] if lines else []


def pair_lines(pairs: Pairs) -> list[str]:
    def shown(value: object) -> str:
        return "not set" if value is None else json.dumps(value, ensure_ascii=False)

    return [f"{key}: {shown(a)} → {shown(b)}" for key, (a, b) in pairs.items()]


def _values(name: str, entry: MovedValue) -> list[str]:
    """The two values, and the shift over its uncertainty."""
    a, b = entry.a, entry.b
    if isinstance(a, str) or isinstance(b, str):
        return [f'"{a}"', f'"{b}"', ""]
    if flags := FLAG_VARIABLES.get(name):
        return [*(" ".join(names_in(int(bits), flags)) or "none" for bits in (a, b)), ""]
    digits = next((n for n in range(5, 12) if f"{a:.{n}g}" != f"{b:.{n}g}"), 12)
    shift = (b - a) / entry.u
    return [f"{a:.{digits}g}", f"{b:.{digits}g}", f"{shift:+.2f} u" if math.isfinite(shift) else ""]


def _rows(change: MovedVariable, whole: bool) -> Iterator[list[str]]:
    units = VARIABLES[change.name].units if change.name in VARIABLES else "1"
    heading = change.name if units in ("1", "text") else f"{change.name} ({units})"
    if not change.entries:
        yield [heading, "", "another shape or unit", "", "", ""]
    every = whole or change.name.endswith("_constant")
    for number, entry in enumerate(change.entries[: None if every else 1]):
        start = ["", ""] if number else [heading, f"{change.count} of {change.size}"]
        yield [*start, entry.place, *_values(change.name, entry)]


def result_lines(found: Comparison, sides: tuple[str, str], whole: bool) -> list[str]:
    """The main results as a table, and the others by name."""
    lines = [
        line
        for kind, both in found.only.items()
        for side, names in zip(sides, both, strict=True)
        if names
        for line in wrapped(f"{kind} only in {side}: {', '.join(names) if whole else some(names)}")
    ]
    tabled = [change for change in found.results if whole or change.name in _TABLED] or found.results[:10]
    if rows := [row for change in tabled for row in _rows(change, whole)]:
        header = ["variable", "differing", "most at", *sides, "shift"]
        lines += aligned([list(column) for column in zip(header, *rows, strict=True)])
    if rest := [change.name for change in found.results if change not in tabled]:
        lines += wrapped(f"Also {some(rest)}; --all lists them.")
    if any(row[-1] for row in rows):
        lines.append(
            f"The shift is {sides[1]} − {sides[0]}, over the larger of their standard uncertainties."
        )
    return section("Results", lines)


def origin_lines(found: Comparison) -> list[str]:
    """The software and the methods that made the two."""
    versions = ", ".join(f"{name} {a} → {b}" for name, (a, b) in found.methods.items())
    methods = [f"The two were made by different methods: {versions}."]
    return [
        *section("Software", pair_lines(found.software)),
        *section("Methods", methods if versions else [], wrap=True),
    ]


def moved_lines(found: Comparison, why: Explanation, sides: tuple[str, str], whole: bool) -> list[str]:
    """Of an older output, only the values that it holds."""
    lost = {kind: (names, list[str]()) for kind, (names, _) in found.only.items()}
    return result_lines(replace(found, results=why.moved, only=lost), sides, whole)


def correction_lines(why: Explanation, unexplained: bool = True) -> list[str]:
    lines = [
        line
        for correction, names in why.corrected.items()
        for line in (
            f"{correction.title}.",
            *wrapped(correction.why, "  "),
            *wrapped(f"It accounts for the change in {some(names)}.", "  "),
        )
    ]
    rest = [f"No correction explains the change in {some(why.unexplained)}."] if why.unexplained else []
    return [*section("Corrections", lines), *section("Unexplained", rest * unexplained, wrap=True)]


def newer_lines(
    old: xr.Dataset, new: xr.Dataset, found: Comparison, why: Explanation, whole: bool
) -> list[str]:
    """What a later release adds to an output, or judges otherwise."""
    lines = []
    for change in found.results:
        if change.name in ("u_emittance_total", "u_absorption_constant") and change.entries:
            worst = change.entries[0]
            lines.append(f"{change.name} of {worst.place}: {worst.a:.3g} → {worst.b:.3g}.")
        elif change.name == "favoured_form":
            lines += [f"favoured_form of {entry.place}: {entry.a} → {entry.b}." for entry in change.entries]
    known = {(finding.flag, finding.subject) for finding in findings(old)}
    for group in warning_groups(new):
        # A note that an earlier default has no effect is of verify's own making.
        fresh = [f for f in group.findings if (f.flag, f.subject) not in known]
        if subjects := [f.subject or "the whole run" for f in fresh if not f.text.startswith((*CHOICES,))]:
            meaning = group.flag.value
            lines.append(
                f"{meaning.severity.upper()}: {meaning.summary} ({some(list(dict.fromkeys(subjects)))})."
            )
    added = found.only.get("variables", ([], []))[1]
    for label, names in (("Assessed anew or filled in", why.newer), ("New variables", added)):
        if names:
            lines.append(f"{label}: {', '.join(names) if whole else some(names)}.")
    return section("Newer, and no failure", lines, wrap=True)


def comparison_lines(a: xr.Dataset, b: xr.Dataset, found: Comparison, whole: bool) -> list[str]:
    sides = ("A", "B")
    inputs = [
        f"{path}: " + ("other content" if first and second else f"only in {sides[first is None]}")
        for path, (first, second) in found.inputs.items()
    ]
    departures = [
        f"{side}: {line}"
        for side, ds in zip(sides, (a, b), strict=True)
        for line in departure_lines(ds.attrs)
    ]
    lines = [
        *section("Notes", departures, wrap=True),
        *section("Settings", pair_lines(found.settings), whole),
        *section("Inputs", inputs, whole),
        *origin_lines(found),
        *result_lines(found, sides, whole),
    ]
    if found.methods and found.same_files:
        # A changed default explains a move as well as a correction does.
        lines += correction_lines(explain(a, b, found), unexplained=not {*found.settings} & {*CHOICES})
    return lines
