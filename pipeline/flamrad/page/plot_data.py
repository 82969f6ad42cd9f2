"""A plot as the page's script takes it."""

from typing import Any

import numpy as np

from flamrad.numerics.arrays import Array

_MOST_POINTS = 3000  # of a curve: two for each pixel of a wide screen

PlotLine = dict[str, Any]


def listed_numbers(values: Array) -> list[float | None]:
    """JSON has no NaN."""
    return [
        float(f"{value:.7g}") if value - value == 0 else None for value in np.asarray(values, float).tolist()
    ]


def curve(name: str, x: Array, y: Array, style: str = "line", **more: Any) -> PlotLine:
    """A long one keeps the lowest and the highest point of each stretch, so that no spike is lost."""
    if x.size > _MOST_POINTS:
        step = -(-2 * x.size // _MOST_POINTS)
        padded = np.pad(y, (0, -y.size % step), mode="edge").reshape(-1, step)
        starts = step * np.arange(len(padded))
        kept = np.unique(np.minimum([starts + padded.argmin(1), starts + padded.argmax(1)], x.size - 1))
        x, y = x[kept], y[kept]
    return {"name": name, "x": listed_numbers(x), "y": listed_numbers(y), "style": style, **more}


def plot(title: str, x_label: str, y_label: str, curves: list[PlotLine]) -> dict[str, Any]:
    return {"title": title, "x": x_label, "y": y_label, "curves": curves}
