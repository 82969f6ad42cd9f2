"""One spectrum as a table."""

from pathlib import Path

import numpy as np

from flamrad.errors import InputError
from flamrad.formats.tables.table import Column, Label, Layout, Table
from flamrad.numerics.arrays import Array

ARBITRARY = "-"  # the unit of a single beam, which `units` may replace without contradicting the file


def spectrum_table(path: Path, layout: Layout, x_label: Label, x: Array, y_label: Label, y: Array) -> Table:
    """Two columns named for their roles."""
    if len(x) != len(y) or not len(x):
        raise InputError(f"the file announces {len(x)} points but holds {len(y)}. Copy it again.", path)
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    name, unit = y_label
    if name == "transmittance" and unit is None:  # these formats have one code for fractions and percent
        readings = y[np.isfinite(y)]
        unit = "%" if readings.size and np.quantile(readings, 0.75, method="lower") > 2 else "1"
    columns = (Column(x_label[0], *x_label, x), Column(name, name, unit, y))
    return Table(path, columns, np.arange(1, len(x) + 1), layout, row_word="point")
