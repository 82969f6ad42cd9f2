"""A run's results and warnings, for the terminal. The first ten lines hold the verdict, its reasons and K."""

import re
import textwrap
from collections.abc import Iterator

import numpy as np
import xarray as xr

from flamrad.dataset.access import number, texts, values
from flamrad.dataset.departures import departure_lines
from flamrad.dataset.rounding import ABSENT, with_uncertainty
from flamrad.dataset.severity import NOTE
from flamrad.dataset.verdict import headline, warning_groups
from flamrad.present import basis

_WIDTH = 110
_MOST_LISTED = 4
_MOST_REASONS = 3
_COLUMNS = {
    "mean_temperature": "T mean (K)",
    "total_intensity": "I (W/m²/sr)",
    "brightness_temperature": "T bright (K)",
    "emittance_total": "εt",
    "emittance_gas": "εg",
    "emittance_particles": "εp",
}
_OPTICAL_COLUMNS = {
    "emittance_flame": "ε without wall",
    "particle_temperature": "T particles (K)",
    "colour_temperature": "T colour (K)",
    "soot_volume_fraction": "soot fraction",
    "absorptance": "absorptance",
    "emission_temperature": "T emission (K)",
}


def aligned(columns: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in columns]
    for row in zip(*columns, strict=True):
        yield "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()


def _rounded(ds: xr.Dataset, name: str) -> list[str]:
    pairs = zip(ds.variables[name].values, ds.variables[f"u_{name}"].values, strict=True)
    return [with_uncertainty(value, u) for value, u in pairs]


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text, _WIDTH, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False
    )


def _known(ds: xr.Dataset, name: str) -> bool:
    return name in ds and bool(np.isfinite(ds.variables[name].values).any())


def _table(heading: str, names: list[str], columns: dict[str, list[str]]) -> Iterator[str]:
    """Rows that hold nothing are left out."""
    kept = [at for at in range(len(names)) if any(cells[at] != ABSENT for cells in columns.values())]
    if kept:
        yield ""
        yield from aligned(
            [[title, *(cells[at] for at in kept)] for title, cells in ({heading: names} | columns).items()]
        )


def _measurements(ds: xr.Dataset) -> Iterator[str]:
    shown = [name for name in (*_COLUMNS, *_OPTICAL_COLUMNS) if _known(ds, name)]
    measured = np.isfinite(values(ds, "total_intensity"))
    one_wavelength = np.all((values(ds, "band_upper") < 1.01 * values(ds, "band_lower"))[measured])
    left_out = {
        "brightness_temperature": "emittance_particles" in shown and not one_wavelength,
        "total_intensity": one_wavelength,
        "emittance_flame": basis.wall_share(ds) < basis.NOTICEABLE,
        "colour_temperature": "particle_temperature" in shown or "emittance_particles" in shown,
    }
    excluded = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    names = [
        name + " (excluded)" * bool(why) for name, why in zip(texts(ds, "measurement"), excluded, strict=True)
    ]
    for titles in (_COLUMNS, _OPTICAL_COLUMNS):
        columns = {
            titles[name]: _rounded(ds, name) for name in shown if name in titles and not left_out.get(name)
        }
        for index, cell in enumerate(columns.get(_COLUMNS["mean_temperature"], ())):
            if number(ds, "temperature_is_optical", index) == 1:
                columns[_COLUMNS["mean_temperature"]][index] = f"{cell} (optical)"
        yield from _table("measurement", names, columns)


def fit_lines(ds: xr.Dataset) -> Iterator[str]:
    """The two values of K side by side."""
    titles = {"path_absorption_constant": "K, path (1/m)", "absorption_constant": "K, two-layer (1/m)"}
    columns = {title: _rounded(ds, name) for name, title in titles.items() if _known(ds, name)}
    if not columns:
        return
    forms = {"gray": "K", "dispersive": "k", "undecided": "cannot tell"}
    columns |= {
        "k": _rounded(ds, "dispersion_constant"),
        "points": [str(count or ABSENT) for count in ds.variables["fit_points"].values],
        "data favour": [forms.get(form, ABSENT) for form in texts(ds, "favoured_form")],
    }
    yield from _table("material", texts(ds, "material"), columns)


def some(names: list[str], most: int = 2 * _MOST_LISTED) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _reasons(ds: xr.Dataset) -> Iterator[str]:
    """The warnings that decide the verdict, a line each."""
    grave = [group for group in warning_groups(ds) if group.flag.value.severity != NOTE]
    for group in grave[:_MOST_REASONS]:
        subjects = list(dict.fromkeys(name for names, _ in group.details for name in names))
        line = f"{group.flag.value.severity.upper()}: {group.flag.value.summary} ({some(subjects, 2)})."
        yield from wrapped(line, "  ")
    if (more := len(grave) - _MOST_REASONS) > 0:
        yield f"  There {'is 1 more warning' if more == 1 else f'are {more} more warnings'} below."


def _pattern(text: str) -> str:
    return re.sub(r"[\d.]+", "", text) if len(text) > 2 * _WIDTH else text


def warning_lines(ds: xr.Dataset) -> Iterator[str]:
    for group in warning_groups(ds):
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


def _paragraph(sentences: list[str], indent: str = "") -> list[str]:
    return [line for sentence in sentences for line in wrapped(sentence, indent)]


def results_text(ds: xr.Dataset) -> str:
    made_from = [
        *basis.band_sentences(ds),
        *basis.correction_sentences(ds),
        *basis.optical_sentences(ds),
    ]
    lines = [
        f"{ds.attrs['title']}: {headline(ds)}",
        *_paragraph(departure_lines(ds.attrs), "  "),
        *_reasons(ds),
        *_paragraph(basis.check_counts(ds), "  "),
        *fit_lines(ds),
        *_measurements(ds),
        *[""] * bool(made_from),
        *_paragraph(made_from),
        *warning_lines(ds),
        "",
        *_paragraph([*basis.confirmations(ds), *basis.unmade_checks(ds), *basis.uncertainty_sentences(ds)]),
    ]
    return "\n".join(lines)
