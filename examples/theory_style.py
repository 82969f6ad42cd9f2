"""What the theory figures share. Each script takes the folder for its picture as its argument."""

import sys
from pathlib import Path

import matplotlib as mpl
from matplotlib.figure import Figure
from PIL import Image

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")  # Okabe–Ito


def panels(rows, columns):
    """A figure and its axes as a flat list."""
    with mpl.rc_context({"axes.prop_cycle": mpl.cycler(color=COLOURS), "axes.grid": True, "grid.alpha": 0.3}):
        figure = Figure(figsize=(3.9 * columns, 3.4 * rows), layout="constrained")
        return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def save(figure, name):
    path = Path(sys.argv[1] if len(sys.argv) > 1 else ".") / f"theory-{name}.png"
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    with Image.open(path) as full:  # a palette takes a third of the space
        small = full.convert("RGB").quantize(128, method=Image.Quantize.FASTOCTREE)
    small.save(path, optimize=True)
    print(f"Wrote {path}")
