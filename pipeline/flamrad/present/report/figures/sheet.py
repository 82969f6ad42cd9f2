"""The look of the figures. They are laid out in fixed inches: a layout engine would double their cost."""

import io
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from flamrad.formats.output_kinds import signature
from flamrad.numerics.arrays import Array
from flamrad.present.report.wording import power_of_ten, shortened

# Okabe and Ito's colours, which stay apart under each kind of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, AMBER, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
WINE, OLIVE = "#882255", "#999933"  # two more that are no blue, which stands for a flame without particles
INK, GRAY, RED = "#1c2128", "#6e7781", "#b3261e"
_GRID, _TICK_SIZE = "#e4e7eb", 8
MISSING_GLYPH = "Glyph .* missing from"
WIDTH = 9.0  # inches, as are all lengths here
_LEFT, _RIGHT, _BOTTOM, _BETWEEN = 0.8, 0.2, 0.5, 0.62
_COLOURS, _MARKERS = (ORANGE, GREEN, PURPLE, AMBER, WINE, OLIVE), "s^Dvp<>"  # 42 pairs before one returns
_OTHER_SCRIPTS = ("Noto Sans CJK JP", "Microsoft YaHei", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS")
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.titlepad": 5,
    "axes.edgecolor": GRAY,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": _GRID,
    "grid.linewidth": 0.6,
    "xtick.labelsize": _TICK_SIZE,
    "ytick.labelsize": _TICK_SIZE,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.pad": 1,
    "ytick.major.pad": 0,
    "lines.linewidth": 1.1,
    "lines.markersize": 4.5,
    "path.simplify_threshold": 0.25,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "svg": dict.fromkeys(("Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
    "png": {},
}
_lock = threading.RLock()  # matplotlib's settings are global

Look = dict[str, Any]  # keywords of a line


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed), "sans-serif"]


@contextmanager
def house_style() -> Iterator[None]:
    """Draw alike whatever the user's own matplotlib settings, and leave those as they were."""
    with _lock, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE | {"font.family": _fonts()})
        yield


@contextmanager
def keeping_in_view(axes: Axes) -> Iterator[None]:
    """Widen the limits that a figure sets, so that what the user has drawn on these axes still shows.

    A second title is joined to the first, since the panel then holds both.
    """
    title = axes.get_title()
    before = [(axes.get_xlim(), axes.get_ylim())] if axes.has_data() else []
    yield
    if title and axes.get_title() != title:
        axes.set_title(f"{title}; {axes.get_title()}")
    for x, y in before:
        for earlier, limits in ((x, axes.set_xlim), (y, axes.set_ylim)):
            first, last = limits()
            ends = sorted((first, last, *earlier), reverse=bool(first > last))
            limits(ends[0], ends[-1])


def literal(name: str, most: int = 30) -> str:
    """A user's text, short enough for a label and safe from matplotlib's mathematics."""
    return shortened(name, most).replace("$", r"\$")


def series_look(number: int) -> Look:
    """Colour and marker both differ, so that a print in gray tells the series apart."""
    return {"color": _COLOURS[number % len(_COLOURS)], "marker": _MARKERS[number % len(_MARKERS)]}


def scaled(data: Array, unit: str, ax: Axes | None = None) -> tuple[float, str]:
    """A factor that keeps the tick labels short, and the unit that goes with it.

    The user's `ax` gets none, because whatever else is drawn there would be on another scale.
    """
    size = np.max(np.abs(data), initial=0, where=np.isfinite(data))
    if ax is not None or size < 1e-300 or 0.05 <= size < 1e5:
        return 1.0, unit
    exponent = 3 * int(np.log10(size) // 3)
    return 10.0**-exponent, f"{power_of_ten(exponent)} {unit}".strip()


def plain_log_scale(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    axes.xaxis.set_minor_locator(NullLocator())


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        return figure_bytes(self, "png", dpi=110)


def _add_key(figure: Figure, key: Sequence[tuple[str, Look]], columns: int, left: float) -> None:
    handles = [Line2D([], [], **look) for _, look in key]
    legend = figure.legend(
        handles,
        ["-"] * len(key),
        loc="upper left",
        bbox_to_anchor=(left / WIDTH, 1 - 0.06 / figure.get_figheight()),
        ncols=columns,
        frameon=False,
        borderpad=0,
        borderaxespad=0,
        columnspacing=1.6,
        handletextpad=0.6,
    )
    for text, (label, _) in zip(legend.get_texts(), key, strict=True):
        text.set_text(label)  # given to legend(), a label that starts with "_" would be dropped


def _lend(axes: Axes, key: Sequence[tuple[str, Look]]) -> tuple[Figure, list[Axes]]:
    """The key becomes labelled lines with no points, so that the user's own `legend()` finds it too."""
    present = axes.get_legend_handles_labels()[1]
    for label, look in key:
        if (text := " " * label.startswith("_") + label) not in present:
            axes.plot([], [], label=text, **look)
    if key:
        axes.legend(fontsize="x-small", frameon=False, loc="best", bbox_to_anchor=(0, 0, 1, 0.93))
    return axes.figure.figure, [axes]


def new_sheet(
    heights: Sequence[float],
    columns: int = 1,
    *,
    count: int | None = None,
    key: Sequence[tuple[str, Look]] = (),
    note: str = "",
    gap: float = 0.55,
    left: float = _LEFT,
    right: float = _RIGHT,
    between: float = _BETWEEN,
    headroom: float = 0.26,
    ax: Axes | None = None,
) -> tuple[Figure, list[Axes]]:
    """The first `count` panels of a grid, row by row, with a key above and a note below.

    If the user gives `ax`, that is the only panel.
    """
    if ax is not None:
        return _lend(ax, key)
    per_row = max(1, int((WIDTH - left) / (0.55 + 0.068 * max((len(label) for label, _ in key), default=0))))
    if sum(0.55 + 0.068 * len(label) for label, _ in key) < WIDTH - left:
        per_row = max(len(key), 1)
    top = headroom + (0.08 + 0.2 * -(-len(key) // per_row) if key else 0)
    height = top + sum(heights) + gap * (len(heights) - 1) + _BOTTOM + 0.22 * bool(note)
    width = (WIDTH - left - right - between * (columns - 1)) / columns
    figure, panels = NotebookFigure(figsize=(WIDTH, height)), []
    for number in range(count or len(heights) * columns):
        row, column = divmod(number, columns)
        x, y = left + column * (width + between), height - top - sum(heights[: row + 1]) - gap * row
        axes = figure.add_axes((x / WIDTH, y / height, width / WIDTH, heights[row] / height))
        for axis, bins in ((axes.xaxis, min(int(2.2 * width), 9)), (axes.yaxis, int(1.4 * heights[row] + 3))):
            axis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))
        axes.xaxis.set_label_coords(0.5, -0.26 / heights[row])
        axes.yaxis.set_label_coords(-0.52 / width, 0.5)
        panels.append(axes)
    if key:
        _add_key(figure, key, per_row, left)
    if note:
        figure.text(_LEFT / WIDTH, 0.07 / height, note, color=GRAY, size=8, style="italic")
    return figure, panels


def figure_bytes(figure: Figure, suffix: str, *, salt: str = "flamrad", dpi: int = 200) -> bytes:
    """The same bytes each time. `salt` keeps the ids of several SVGs in one page apart."""
    content, metadata = io.BytesIO(), _UNDATED[suffix] | {"Creator": signature("report")}
    with house_style(), warnings.catch_warnings():
        mpl.rcParams["svg.hashsalt"] = salt
        if suffix == "svg":  # the viewer's fonts draw the text
            warnings.filterwarnings("ignore", MISSING_GLYPH)
        figure.savefig(content, format=suffix, dpi=dpi, metadata=metadata)
    return content.getvalue()
