"""The results as LaTeX tables, for \\input in a paper. They need only the package booktabs."""

import re
import textwrap

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.rounding import ABSENT, in_one_notation
from flamrad.dataset.verdict import GOOD, suspects, verdict
from flamrad.errors import InputError
from flamrad.formats.output_kinds import signature
from flamrad.present.basis import line_of_sight_sentences
from flamrad.present.constants import constant_cells, points_fitted
from flamrad.present.export.origin import origin_sentences

_ESCAPES = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # At the start of a row, these two would be read as a part of the \\ before it.
    "[": "{[}",
    "*": "{*}",
    "±": r"$\pm$",
    "−": "$-$",
    "μ": r"$\mu$",
    "ε": r"$\varepsilon$",
    "λ": r"$\lambda$",
}
_CONSTANTS = {
    "path_absorption_constant": r"$K$, path (m$^{-1}$)",
    "absorption_constant": r"$K$, two-layer (m$^{-1}$)",
    "dispersion_constant": "$k$",
}
_MEASURED = {
    "mean_temperature": "$T$ (K)",
    "total_intensity": r"$I$ (W\,m$^{-2}$\,sr$^{-1}$)",
    "emittance_total": r"$\varepsilon_\mathrm{t}$",
    "emittance_gas": r"$\varepsilon_\mathrm{g}$",
    "emittance_particles": r"$\varepsilon_\mathrm{p}$",
}
_OPTICAL = {
    "particle_temperature": r"$T_\mathrm{particles}$ (K)",
    "colour_temperature": r"$T_\mathrm{colour}$ (K)",
    "emission_temperature": r"$T_\mathrm{emission}$ (K)",
}
_ROWS_ON_A_PAGE = 40

_Columns = dict[str, list[str]]


def escaped(text: str) -> str:
    """A user's text, which can start no command and end no cell."""
    return "".join(_ESCAPES.get(letter, letter) if letter.isprintable() else " " for letter in text)


def _typeset(cell: str) -> str:
    """The numbers of a cell as mathematics, and its words as text."""

    def number(found: re.Match[str]) -> str:
        power = re.sub(r"e(-?\d+)", r" \\times 10^{\1}", found[0])
        return f"${power}$"

    if cell == ABSENT:
        return "--"
    marked = re.sub(r"(?:\(-?[\d.]+ ± [\d.]+\)|-?\d[\d.]*(?: ± [\d.]+)?)(?:e-?\d+)?", number, cell)
    return marked.replace(" ± ", r" \pm ").replace("±", r"$\pm$")


def _tables(heading: str, names: list[str], columns: _Columns, caption: str) -> list[str]:
    """A long one is continued in further floats, since a float cannot run over a page."""
    columns = {title: cells for title, cells in columns.items() if set(cells) - {ABSENT}}
    rows = [
        " & ".join([escaped(name), *map(_typeset, cells)]) + r" \\"
        for name, *cells in zip(names, *columns.values(), strict=True)
        if set(cells) - {ABSENT}
    ]
    lines = []
    for start in range(0, len(rows), _ROWS_ON_A_PAGE):
        lines += [
            "",
            r"\begin{table}",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\caption{{{'Continued. ' * bool(start)}{caption}}}",
            rf"\begin{{tabular}}{{l{'c' * len(columns)}}}",
            r"\toprule",
            " & ".join([heading, *columns]) + r" \\",
            r"\midrule",
            *rows[start : start + _ROWS_ON_A_PAGE],
            r"\bottomrule",
            r"\end{tabular}",
            r"\end{table}",
        ]
    return lines


def _caption(ds: xr.Dataset, subject: str) -> str:
    """A verdict that is not good is printed, and not left in a comment."""
    text = f"{subject} of {ds.attrs['title']}. "
    text += "± is one standard uncertainty." if ds.attrs["draws"] else "No uncertainties were propagated."
    if verdict(ds) != GOOD:
        named = "; ".join(each.title for each in suspects(ds))
        text += " The run has warnings, so these values may be wrong by more than that."
        text += f" Suspected: {named}." * bool(named)
    return text


def _measured(ds: xr.Dataset, titles: dict[str, str]) -> _Columns:
    return {
        title: in_one_notation(ds[name].values, ds[f"u_{name}"].values)
        for name, title in titles.items()
        if name in ds
    }


def latex_tables(ds: xr.Dataset, file: str) -> str:
    comments = [f"{signature('export')}. It needs \\usepackage{{booktabs}}.", *origin_sentences(ds, file)]
    head = [f"% {line}" for comment in comments for line in textwrap.wrap(comment, 100)]
    constants = {title: constant_cells(ds, name) for name, title in _CONSTANTS.items()}
    if ds.sizes.get("material"):
        constants["Points"] = [str(count or ABSENT) for count in points_fitted(ds)]
    body = _tables(
        "Material", texts(ds, "material"), constants, escaped(_caption(ds, "Absorption constants"))
    )
    excluded = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    pairs = zip(texts(ds, "measurement"), excluded, strict=True)
    names = [name + " (excluded)" * bool(why) for name, why in pairs]
    body += _tables("Measurement", names, _measured(ds, _MEASURED), escaped(_caption(ds, "Measurements")))
    if not np.isfinite(values(ds, "emittance_particles")).any():
        caption = " ".join([_caption(ds, "Optical temperatures"), *line_of_sight_sentences(ds)])
        body += _tables("Measurement", names, _measured(ds, _OPTICAL), escaped(caption))
    if not body:
        raise InputError("holds no temperature, intensity or K to put in a table.")
    return "\n".join([*head, *body, ""])
