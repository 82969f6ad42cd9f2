"""The variables of a reduction while it runs: plain SI arrays, without xarray's aligning and copying."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from flamrad.dataset.schema import DECLARED, TEXT
from flamrad.numerics.arrays import Array

ROUNDED = ("wavelength", "band_lower", "band_upper")  # so that 1.25 µm is exactly 1.25


@dataclass
class Workspace:
    """A variable that differs from draw to draw has a leading axis of draws."""

    arrays: dict[str, Array] = field(default_factory=dict)
    sizes: dict[str, int] = field(default_factory=dict)
    log: dict[str, tuple[str, str]] = field(default_factory=dict)  # each stage's status and reason

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def __getitem__(self, name: str) -> Array:
        return self.arrays[name]

    def store(self, arrays: Mapping[str, Any]) -> None:
        for name, given in arrays.items():
            declared = DECLARED[name]
            data = np.array(given, dtype=object) if declared.units == TEXT else np.asarray(given)
            if data.ndim > len(declared.dims) and len(data) == 1:
                data = data[0]
            if name in ROUNDED:
                data = np.round(data / 1e-6, 11) * 1e-6
            self.arrays[name] = data
            self.sizes.update(zip(declared.dims[::-1], data.shape[::-1], strict=False))

    def keep(self, dim: str, kept: Array) -> None:
        """Cut every variable down to these places along one dimension."""
        for name, data in self.arrays.items():
            if dim in (dims := DECLARED[name].dims):
                self.arrays[name] = np.compress(kept, data, dims.index(dim) - len(dims))
        self.sizes[dim] = int(np.count_nonzero(kept))
