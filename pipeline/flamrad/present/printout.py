"""A run's results for the terminal: the verdict, its reasons and K first, and a sound run on one screen."""

import re
import textwrap
from collections.abc import Iterator

import numpy as np
import xarray as xr

from flamrad.dataset.access import number, texts, values
from flamrad.dataset.bounds import FORM_HEADING, FORM_IN_WORDS
from flamrad.dataset.departures import departure_lines
from flamrad.dataset.rounding import ABSENT, in_one_notation
from flamrad.dataset.severity import NOTE
from flamrad.dataset.verdict import WarningGroup, headline, warning_groups
from flamrad.present import basis
from flamrad.present.constants import constant_cells, has_constant, points_fitted
from flamrad.present.report.contents import numbers
from flamrad.present.verdict_text import verdict_lines

WIDTH = 100
SCREEN = 22  # lines: a terminal's 24, less the line that names the files and the next prompt
_FEWEST_ROWS = 4  # of the measurements, however little room the rest leaves
_LINES_BEFORE_K = 9  # warnings that need more are only named there, and given in full at the end
_MOST_LISTED = 4
_MOST_REASONS = 3
_COLUMNS = {
    "mean_temperature": "T mean (K)",
    "total_intensity": "I (W/m²/sr)",
    "brightness_temperature": "T bright (K)",
    "emittance_total": "εt",
    "emittance_gas": "εg",
    "emittance_particles": "εp",
    "emittance_flame": "ε without wall",
    "particle_temperature": "T particles (K)",
    "own_particle_temperature": "T particles, as used (K)",
    "colour_temperature": "T colour (K)",
    "soot_volume_fraction": "soot fraction",
    "absorptance": "absorptance",
    "emission_temperature": "T emission (K)",
}
_CONSTANTS = {"path_absorption_constant": "K, path (1/m)", "absorption_constant": "K, two-layer (1/m)"}

_Columns = dict[str, list[str]]  # the cells under each heading


def aligned(columns: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def wrapped(text: str, indent: str = "") -> list[str]:
    """A number is never parted from its ± or its per cent sign."""
    tied = re.sub(r" ?± | (?=%)", lambda gap: gap[0].replace(" ", "\0"), text)
    lines = textwrap.wrap(
        tied, WIDTH, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False
    )
    return [line.replace("\0", " ") for line in lines]


def some(names: list[str], most: int = 2 * _MOST_LISTED) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _paragraphs(sentences: list[str], indent: str = "") -> list[str]:
    return [line for sentence in sentences for line in wrapped(sentence, indent)]


def _filled_rows(columns: _Columns) -> list[int]:
    return [at for at, cells in enumerate(zip(*columns.values(), strict=True)) if set(cells) != {ABSENT}]


def _table(heading: str, names: list[str], columns: _Columns, rows: list[int]) -> list[str]:
    every = {heading: names} | columns
    return ["", *aligned([[title, *(cells[at] for at in rows)] for title, cells in every.items()])]


def _measurement_columns(ds: xr.Dataset) -> _Columns:
    """Where the run gives εp, what only serves to check it is left to the report."""
    shown = [name for name in _COLUMNS if name in ds and np.isfinite(ds.variables[name].values).any()]
    measured = np.isfinite(values(ds, "total_intensity"))
    one_wavelength = np.all((values(ds, "band_upper") < 1.01 * values(ds, "band_lower"))[measured])
    left_out = {
        "brightness_temperature": "emittance_particles" in shown and not one_wavelength,
        "total_intensity": one_wavelength,
        "emittance_flame": basis.wall_share(ds) < basis.NOTICEABLE,
        "particle_temperature": "emittance_particles" in shown,
        "colour_temperature": "particle_temperature" in shown or "emittance_particles" in shown,
    }
    columns = {
        _COLUMNS[name]: in_one_notation(numbers(ds, name), numbers(ds, f"u_{name}"))
        for name in shown
        if not left_out.get(name)
    }
    temperatures = columns.get(_COLUMNS["mean_temperature"], [])
    for index in range(len(temperatures)):
        temperatures[index] += " (optical)" * (number(ds, "temperature_is_optical", index) == 1)
    return columns


def _within_the_width(columns: _Columns, first: int) -> list[_Columns]:
    """The columns in as few tables as the screen allows, beside names that are `first` wide."""
    tables: list[_Columns] = []
    used = WIDTH
    for title, cells in columns.items():
        needed = 2 + max(map(len, [title, *cells]))
        if used + needed > WIDTH:
            tables.append({})
            used = first
        tables[-1][title], used = cells, used + needed
    return tables


def _measurements(ds: xr.Dataset, room: int) -> Iterator[str]:
    """As many rows as `room` lines hold."""
    excluded = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    pairs = zip(texts(ds, "measurement"), excluded, strict=True)
    names = [name + " (excluded)" * bool(why) for name, why in pairs]
    tables = _within_the_width(_measurement_columns(ds), min(max(map(len, [*names, "measurement"])), 30))
    for done, columns in enumerate(tables):
        rows, most = _filled_rows(columns), max(room // (len(tables) - done) - 2, _FEWEST_ROWS + 1)
        unseen = len(rows) - (most - 1) if len(rows) > most else 0
        lines = _table("measurement", names, columns, rows[: len(rows) - unseen])
        lines += [f"… and {unseen} more, in the table and the report."] * bool(unseen)
        room -= len(lines)
        yield from lines


def fit_lines(ds: xr.Dataset) -> list[str]:
    """The two values of K side by side, and k where it is the one to use."""
    columns = {
        title: constant_cells(ds, name) for name, title in _CONSTANTS.items() if has_constant(ds, name)
    }
    if not columns:
        return []
    forms, rows = texts(ds, "favoured_form"), _filled_rows(columns)
    if "dispersive" in forms:
        columns["k"] = constant_cells(ds, "dispersion_constant")
    columns["points"] = [str(count or ABSENT) for count in points_fitted(ds)]
    columns[FORM_HEADING] = [FORM_IN_WORDS.get(form, ABSENT) for form in forms]
    return _table("material", texts(ds, "material"), columns, rows)


def _reasons(groups: list[WarningGroup]) -> Iterator[str]:
    """The warnings that decide the verdict, a line each."""
    for group in groups[:_MOST_REASONS]:
        subjects = list(dict.fromkeys(name for names, _ in group.details for name in names))
        line = f"{group.flag.value.severity.upper()}: {group.flag.value.summary} ({some(subjects, 2)})."
        yield from wrapped(line, "  ")
    if (more := len(groups) - _MOST_REASONS) > 0:
        yield f"  There {'is 1 more warning' if more == 1 else f'are {more} more warnings'} below."


def _pattern(text: str) -> str:
    return re.sub(r"[\d.]+", "", text) if len(text) > 2 * WIDTH else text


def _in_full(groups: list[WarningGroup]) -> Iterator[str]:
    for group in groups:
        meaning, details = group.flag.value, group.details
        yield ""
        yield from wrapped(f"{meaning.severity.upper()}: {meaning.summary}. {meaning.advice}")
        # A long text that comes again with other numbers is given once. The report has them all.
        firsts = {_pattern(text): (names, text) for names, text in reversed(details)}
        shown = sorted(firsts.values(), key=details.index)[:_MOST_LISTED]
        for names, text in shown:
            yield from wrapped(f"{some(names)}: {text}", "  ")
        if rest := [name for names, text in details if (names, text) not in shown for name in names]:
            yield from wrapped(f"Also {some(list(dict.fromkeys(rest)))}.", "  ")


def warning_lines(ds: xr.Dataset) -> Iterator[str]:
    """Every warning and note, in full."""
    return _in_full(warning_groups(ds))


def _notes(groups: list[WarningGroup]) -> list[str]:
    """Only named: none of them moves a result by more than its ±."""
    named = [f"{group.flag.value.summary}." for group in groups[:_MOST_REASONS]]
    more = [f"And {len(groups) - len(named)} more."] * (len(groups) > len(named))
    return [" ".join(["Notes, which the report explains:", *named, *more])] if groups else []


def results_text(ds: xr.Dataset) -> str:
    """The first line stands for the run where many are reduced."""
    groups = warning_groups(ds)
    grave = [group for group in groups if group.flag.value.severity != NOTE]
    top = [
        f"{ds.attrs['title']}: {headline(ds)}",
        *_paragraphs([*departure_lines(ds.attrs), *verdict_lines(ds)], "  "),
    ]
    warnings = list(_in_full(grave))
    if len(warnings) <= _LINES_BEFORE_K:
        top, warnings = top + warnings, []
    else:
        top += _reasons(grave)
    top += fit_lines(ds)
    rests_on = " ".join([*basis.band_sentences(ds), basis.uncertainty_sentence(ds)])
    bottom = _paragraphs([*basis.line_of_sight_sentences(ds), rests_on, *_notes(groups[len(grave) :])])
    return "\n".join([*top, *_measurements(ds, SCREEN - len(top) - 1 - len(bottom)), "", *bottom, *warnings])
