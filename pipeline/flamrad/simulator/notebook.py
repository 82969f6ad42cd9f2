"""What a simulated laboratory writes down, and how far that is from the truth."""

from dataclasses import dataclass, field

import numpy as np

from flamrad.physics.arrays import Array
from flamrad.units.kinds import Kind, convert


@dataclass(frozen=True)
class Stated:
    """A value as a run file gives it, and what it really is, in SI."""

    text: str
    true: float

    def __str__(self) -> str:
        return f'"{self.text}"'


@dataclass
class Truth:
    emittance_total: dict[str, float] = field(default_factory=dict)
    emittance_particles: dict[str, float] = field(default_factory=dict)
    mean_temperature: dict[str, float] = field(default_factory=dict)
    absorption_constant: dict[str, float] = field(default_factory=dict)


class Notebook:
    """Collects the files, by path from the campaign's folder."""

    def __init__(self, seed: int) -> None:
        self.random = np.random.RandomState(seed)  # its stream is the same in every release of NumPy
        self.files: dict[str, str] = {}

    def state(self, value: float, u: float, kind: Kind, unit: str = "") -> Stated:
        """The true value is drawn from the distribution that the statement claims."""
        true = convert(np.array([value + u * self.random.standard_normal()]), unit, kind)
        return Stated(f"{value:g} ± {u:g} {unit}".strip(), float(true[0]))

    def table(self, path: str, title: str, columns: dict[str, tuple[Array, int]]) -> None:
        """Each column has its values and its number of decimals."""
        cells = [[f"{value:z.{decimals}f}" for value in data] for data, decimals in columns.values()]
        rows = map(",".join, zip(*cells, strict=True))
        self.files[path] = "\n".join([f"# Simulated: {title}", ",".join(columns), *rows, ""])
