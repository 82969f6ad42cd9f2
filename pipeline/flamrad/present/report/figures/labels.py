"""Write names beside points, where they cover neither a point nor one another."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
from matplotlib.axes import Axes

from flamrad.numerics.arrays import Array
from flamrad.present.report.figures.sheet import GRAY, Look

# Lengths are in typographic points. A text's size is estimated, since measuring it needs a renderer.
_SIZE, _LETTER, _HEIGHT, _MARKER = 7, 4.4, 9.0, 4.0
_NEAR, _FAR = 5, (14, 24, 36)  # a far name is tied to its point by a line


def _places(point: Array, width: float) -> Iterator[tuple[Array, Array]]:
    """Offsets from the point, best first, each with its box as (left, bottom, right, top)."""
    for distance, (across, up) in product((_NEAR, *_FAR), ((1, -1), (-1, 1), (1, 1), (-1, -1))):
        offset = np.array([across * distance, up * 0.8 * distance])
        corners = point + offset + [[0, 0], [across * width, up * _HEIGHT]]
        yield offset, np.concatenate([corners.min(0), corners.max(0)])


def name_points(axes: Axes, x: Array, y: Array, names: Mapping[int, tuple[str, Look]]) -> int:
    """Name these of the points, the most important first, and return how many found no room.

    Set the limits of the axes before.
    """
    per_pixel = 72 / axes.figure.dpi
    points = per_pixel * axes.transData.transform(np.column_stack([x, y]))
    frame = per_pixel * np.array(axes.bbox.extents)
    taken, unnamed = np.hstack([points - _MARKER, points + _MARKER]), 0
    for index, (text, look) in names.items():
        for offset, box in _places(points[index], _LETTER * len(text)):
            inside = np.all(box[:2] > frame[:2]) and np.all(box[2:] < frame[2:])
            if inside and not np.any(np.all((box[:2] < taken[:, 2:]) & (box[2:] > taken[:, :2]), 1)):
                _write(axes, text, (x[index], y[index]), offset, look)
                taken = np.vstack([taken, box])
                break
        else:
            unnamed += 1
    return unnamed


def _write(axes: Axes, text: str, point: tuple[float, float], offset: Array, look: Look) -> None:
    ha, va = "left" if offset[0] > 0 else "right", "bottom" if offset[1] > 0 else "top"
    corner = (float(offset[0] < 0), float(offset[1] < 0))
    tie = {"arrowstyle": "-", "color": GRAY, "linewidth": 0.4, "shrinkA": 0, "relpos": corner, "patchA": None}
    axes.annotate(
        text,
        point,
        (offset[0], offset[1]),
        textcoords="offset points",
        ha=ha,
        va=va,
        size=_SIZE,
        arrowprops=tie if abs(offset[0]) > _NEAR else None,
        **look,
    )
