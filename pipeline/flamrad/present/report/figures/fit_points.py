"""What the figures of K and k have in common: the points, their residuals and the published curves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from flamrad.dataset.rounding import ABSENT
from flamrad.numerics.arrays import Array
from flamrad.physics.particles.sato_kunitomo import PUBLISHED
from flamrad.present.constants import NO_UNCERTAINTY, constant_cells
from flamrad.present.report.contents import Names, choose, excluded, numbers, outliers, severities, words
from flamrad.present.report.figures.labels import name_points
from flamrad.present.report.figures.looks import material_looks
from flamrad.present.report.figures.panels import EXCLUDED, FLAGGED, HOLLOW, points, ring_flagged
from flamrad.present.report.figures.sheet import GRAY, RED, Look, literal, scaled
from flamrad.present.report.wording import typeset

PUBLISHED_KEY: tuple[str, Look] = (
    "Sato and Kunitomo's powders",
    {"color": GRAY, "linewidth": 0.7, "linestyle": (0, (4, 3))},
)
_OUTLIER: Look = {"color": RED, "marker": "o", "ms": 13, "mew": 1.4, "mfc": "none", "linestyle": "none"}
_MOST_NAMED = 40


@dataclass(frozen=True)
class MaterialSeries:
    number: int
    members: Array  # whether each measurement is one of its points
    counted: Array  # and whether it is in the fit
    look: Look


def chosen_materials(ds: xr.Dataset, wanted: Names, usable: Array) -> tuple[list[MaterialSeries], str]:
    carried, names = np.array(words(ds, "particle_material"), object), words(ds, "material")
    members, looks = [usable & (carried == name) for name in names], material_looks(ds)
    choice = choose(ds, np.array([m.any() for m in members]), wanted, paired=False, dim="material")
    size, kept = {"markersize": 5 if usable.sum() < 60 else 3}, ~excluded(ds)
    chosen = [
        MaterialSeries(i, members[i], members[i] & kept, looks[names[i]] | size) for (i,) in choice.panels
    ]
    return chosen, choice.note


def _shown(materials: list[MaterialSeries]) -> Array:
    return np.asarray(np.any([material.members for material in materials], 0))


def _flagged(ds: xr.Dataset, materials: list[MaterialSeries]) -> Array:
    return np.asarray(_shown(materials) & [bool(state) for state in severities(ds)])


def key_of(
    ds: xr.Dataset, materials: list[MaterialSeries], name: str, symbol: str, unit: str = ""
) -> list[tuple[str, Look]]:
    """Each material with its constant, and then the marks that some point has."""
    names, value, cells = words(ds, "material"), numbers(ds, name), constant_cells(ds, name)
    key = []
    for material in materials:
        n = material.number
        number, *remark = typeset(cells[n]).partition(f" ({NO_UNCERTAINTY})")
        result = f"{symbol} {'=' if np.isfinite(value[n]) else 'is'} {number}"
        result += unit * any(map(str.isdigit, number)) + "".join(remark)
        result = "no fit" if cells[n] == ABSENT else result
        key.append((f"{literal(names[n], 20)}: {result}", material.look))
    marks = (
        ("has a warning", FLAGGED, _flagged(ds, materials)),
        ("outlier, still in the fit", _OUTLIER, outliers(ds)),
        (*EXCLUDED, excluded(ds)),
    )
    return key + [(label, look) for label, look, marked in marks if np.any(marked & _shown(materials))]


def draw_points(
    axes: Axes, ds: xr.Dataset, materials: list[MaterialSeries], x: Array, u_x: Array, y_name: str
) -> Array:
    """Draw the points, set the limits by them, and return an abscissa for the curves."""
    y, u_y, shown = numbers(ds, y_name), numbers(ds, f"u_{y_name}"), _shown(materials)
    for material in materials:
        for own, fill in ((material.counted, {}), (material.members & ~material.counted, HOLLOW)):
            if own.any():
                points(axes, x[own], y[own], u_x[own], u_y[own], material.look | fill | {"zorder": 3})
    ring_flagged(axes, x, y, _flagged(ds, materials))
    if (wild := shown & outliers(ds)).any():
        axes.plot(x[wild], y[wild], **_OUTLIER)
    start, end = 1.15 * min(x[shown].min(), 0), 1.15 * float(np.abs(x[shown]).max()) or 1.0
    low, high = min(y[shown].min(), 0), max(y[shown].max(), 1e-3)
    room = 0.22 * (high - low)
    axes.set(xlim=(start, end), ylim=(low - 0.5 * room * (low < 0), high + room))
    return np.linspace(start, end, 80)


def name_the_points(axes: Axes, ds: xr.Dataset, materials: list[MaterialSeries], x: Array, y: Array) -> None:
    """Those that are marked have the first choice of room. In a crowd, only they are named."""
    shown, names = np.flatnonzero(_shown(materials)), words(ds, "measurement")
    wild, left_out = outliers(ds)[shown], excluded(ds)[shown]
    weight = 4 * wild + 2 * left_out + _flagged(ds, materials)[shown]
    order = np.lexsort((-x[shown], -weight))[: np.count_nonzero(weight) if shown.size > _MOST_NAMED else None]
    # Where the curves crowd together, a darker shade of its colour tells which material a name belongs to.
    inks = {i: 0.6 * np.array(to_rgb(m.look["color"])) for m in materials for i in np.flatnonzero(m.members)}
    labels: dict[int, tuple[str, Look]] = {}
    for at in order[:_MOST_NAMED]:
        mark = " (outlier)" if wild[at] else " (excluded)" if left_out[at] else ""
        labels[at] = literal(names[shown[at]], 24) + mark, {"color": RED if wild[at] else inks[shown[at]]}
    if unnamed := shown.size - len(labels) + name_points(axes, x[shown], y[shown], labels):
        text = f"There is no room to name {unnamed} of the {shown.size} points."
        axes.text(1, -0.01, text, transform=axes.transAxes, ha="right", va="top", size=7, color=GRAY)


def own_error(ds: xr.Dataset, y_name: str, law: Callable[[Array], Array], depth: Array) -> Array:
    """A point's unshared errors of εp and of v·S0, the second carried along the curve law(depth)."""
    thickness = numbers(ds, "absorption_thickness")
    share = numbers(ds, "random_absorption_thickness") / np.where(thickness > 0, thickness, np.nan)
    depth = np.maximum(depth, -5)
    along = (law(1.001 * depth) - law(depth)) / 0.001 * share
    return np.asarray(np.hypot(numbers(ds, f"random_{y_name}"), np.nan_to_num(along)))


def draw_residuals(
    axes: Axes, above: Axes, materials: list[MaterialSeries], x: Array, residual: Array, u: Array
) -> None:
    counted = np.any([material.counted for material in materials], 0)
    factor, unit = scaled((np.abs(residual) + 2 * np.nan_to_num(u))[counted], "")
    axes.axhline(0, color=GRAY, linewidth=0.8)
    for material in materials:
        own = material.counted
        points(axes, x[own], factor * residual[own], None, factor * u[own], material.look)
    axes.margins(y=0.15)
    reach = np.abs(axes.get_ylim()).max()
    axes.set(xlim=above.get_xlim(), ylim=(-reach, reach), ylabel=f"Residual ({unit})" if unit else "Residual")
    above.tick_params(labelbottom=False)


def draw_published(axes: Axes, x: Array, field: str, law: Callable[[float], Array]) -> None:
    """Each curve is named in the margin where it leaves the panel, unless its neighbour takes the room."""
    names: dict[float, list[str]] = {}
    for name, powder in PUBLISHED.items():
        names.setdefault(getattr(powder, field), []).append(name)
    top, span, taken = axes.get_ylim()[1], np.ptp(axes.get_ylim()), [np.full(2, np.inf)]
    for constant, alike in names.items():
        y = law(constant)
        axes.plot(x, y, **PUBLISHED_KEY[1], zorder=2.5)
        above = y[-1] > top
        place = np.array([np.interp(top, y, x), top + 0.01 * span] if above else [1.01 * x[-1], y[-1]])
        if all(np.any(np.abs(place - other) > (0.2 * x[-1], 0.04 * span)) for other in taken):
            ha, va = ("center", "bottom") if above else ("left", "center")
            axes.text(place[0], place[1], alike[0], size=7, color=GRAY, ha=ha, va=va)
            taken.append(place)
