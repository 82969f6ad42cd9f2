"""The cases of `flamrad cloud` as text, as a CSV table and as a plot."""

import csv
import io
import itertools
import textwrap
from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.atomic import write_atomically
from flamrad.formats.csv_out import csv_encoded, inert
from flamrad.formats.output_kinds import CLOUD_PLOT, CLOUD_TABLE, signature
from flamrad.modelling.furnace_cases import CaseColumn, FurnaceCases

SUFFIXES = (".csv", ".png", ".svg", ".pdf")

_UNITS = {"1": "", "m-1": "1/m", "kg m-3": "kg/m³", "W m-1 K-1": "W/m/K", "W m-3": "W/m³", "K s-1": "K/s"}
_COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#CC79A7",
    "#E69F00",
    "#56B4E9",
    "#000000",
    "#999999",
)  # Okabe–Ito
_STYLES = ("-", "--", ":", "-.")
_MARKERS = "os^x"


def printable(text: str) -> str:
    """Without the control characters that a terminal would obey."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def _unit(column: CaseColumn) -> str:
    return _UNITS.get(column.unit, column.unit)


def _groups(solved: FurnaceCases) -> dict[str, list[CaseColumn]]:
    return {title: list(columns) for title, columns in itertools.groupby(solved.results, lambda c: c.group)}


def _cell(column: CaseColumn, value: float) -> str:
    if np.isnan(value):
        return "-"
    digits = {"±": 2, "T": 5}.get(column.heading, 4)
    return f"{value:.{digits}g}"


def as_text(solved: FurnaceCases) -> str:
    heading, *about = solved.particles.lines()
    lines = [printable(heading)]
    for title, results in _groups(solved).items():
        columns = [case for case in solved.cases if not case.group] + results
        cells = [[c.heading, _unit(c), *(_cell(c, value) for value in c.values.flat)] for c in columns]
        widths = [max(map(len, column)) + 2 for column in cells]
        lines += ["", title]
        lines += ["".join(map(str.rjust, row, widths)).rstrip() for row in zip(*cells, strict=True)]
    lines.append("")
    lines += [
        textwrap.fill(
            printable(note), 100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False
        )
        for note in (*about, *solved.notes)
    ]
    return "\n".join(lines)


def _as_csv(solved: FurnaceCases) -> bytes:
    columns = solved.cases + solved.results
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    about = {"warnings": " ".join(solved.warnings)} | solved.particles.attributes()
    del about["particles_warnings"]  # they lead the others
    table.writerow([*(c.name if c.unit == "1" else f"{c.name} [{c.unit}]" for c in columns), *about])
    texts = [inert(printable(cell)) for cell in about.values()]
    for row in zip(*(column.values.flat for column in columns), strict=True):
        table.writerow([*("" if np.isnan(value) else f"{value:.7g}" for value in row), *texts])
    return csv_encoded(text.getvalue())


def _as_plot(solved: FurnaceCases, suffix: str) -> bytes:
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    named = {case.name: case for case in solved.cases}
    by_axis = [named.get("loading", named["volume_fraction"]), named["temperature"], named["size"]]
    along = 2 - int(np.argmax(by_axis[0].values.shape[::-1]))  # the longest axis; size wins a tie

    def curves(column: CaseColumn) -> np.ndarray:
        return np.moveaxis(column.values, along, -1).reshape(-1, column.values.shape[along])

    abscissa = curves(by_axis[along])[0]
    if len(abscissa) < 2 or len(curves(by_axis[0])) > len(_COLOURS):
        raise InputError(
            "a plot needs several values of one of size, temperature and loading, and at most "
            f"{len(_COLOURS)} combinations of the other two. Repeat an option, or write a .csv table.",
            place="-o",
        )
    panels = list(_groups(solved).items())[:3]  # the other measures of cooling are multiples of the first
    figure = Figure(figsize=(4 * len(panels) + 0.5, 5), layout="constrained")
    for axes, (title, group) in zip(figure.subplots(1, len(panels)), panels, strict=True):
        shown = [c for c in group if c.heading not in ("±", "conductivity", "asymmetry")]
        spreads = {c.name: c for c in group}
        for column, style, marker in zip(shown, _STYLES, _MARKERS, strict=False):
            look = {"linestyle": style, "marker": marker, "markersize": 5, "fillstyle": "none"}
            axes.plot([], [], color="0.3", label=column.heading, **look)
            for row, (values, colour) in enumerate(zip(curves(column), _COLOURS, strict=False)):
                axes.plot(abscissa, values, color=colour, **look)
                if spread := spreads.get(f"u_{column.name}"):
                    axes.errorbar(abscissa, values, curves(spread)[row], fmt="none", ecolor=colour)
        if abscissa[-1] > 10 * abscissa[0]:
            axes.set_xscale("log")
        tops = np.array([curves(column).max(axis=-1) for column in shown])
        if title != "Emissivity" and min(c.values.min() for c in shown) > 0 and tops.max() > 30 * tops.min():
            axes.set_yscale("log")
        elif min(column.values.min() for column in shown) >= 0:
            axes.set_ylim(0, 1.08 * tops.max() or 1)
        axes.set(
            xlabel=_label(by_axis[along].name.replace("_", " "), by_axis[along]),
            ylabel=_label(title, shown[0]),
        )
        axes.grid(alpha=0.3)
        axes.legend(fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)

    others = [column for axis, column in enumerate(by_axis) if axis != along]
    labels = [
        ", ".join(f"{c.heading} {curves(c)[row, 0]:.5g} {_unit(c)}".strip() for c in others)
        for row in range(len(curves(others[0])))
    ]
    handles = [Line2D([], [], color=colour, linewidth=3) for colour in _COLOURS[: len(labels)]]
    figure.legend(handles, labels, loc="outside lower center", ncols=len(panels), frameon=False)
    verdict = solved.particles.attributes().get("particles_verdict")
    heading = [
        solved.particles.description + (f"; verdict: {verdict}" if verdict else ""),
        *(f"Warning: {warning}" for warning in solved.warnings),
    ]
    wrapped = [textwrap.fill(printable(line), 50 * len(panels)) for line in heading]
    figure.suptitle("\n".join(wrapped), fontsize="medium", parse_math=False)
    content = io.BytesIO()
    figure.savefig(content, format=suffix[1:], dpi=130, metadata={"Creator": signature("cloud")})
    return content.getvalue()


def _label(name: str, column: CaseColumn) -> str:
    return f"{name.capitalize()} ({_unit(column)})" if _unit(column) else name.capitalize()


def write(solved: FurnaceCases, path: Path) -> None:
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_atomically(path, _as_csv(solved), CLOUD_TABLE)
    else:
        write_atomically(path, _as_plot(solved, suffix), CLOUD_PLOT)
