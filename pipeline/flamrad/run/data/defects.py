"""A fault in part of a file, with its size. Whether it matters depends on the band and on the ±."""

from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array, Real

UNBOUNDED = np.inf  # the error of a reading that may stand for any signal


@dataclass(frozen=True, eq=False)
class Defect:
    flag: Flag  # raised if it can move a result
    text: str
    x: Array  # rising, on the file's own axis
    error: Array  # how far the signal may be off there
    in_total_only: bool = False  # the spectrum itself shows it, as a gap or a line

    def times(self, factor: Real) -> "Defect":
        return replace(self, error=self.error * np.abs(factor))
