"""What a simulated laboratory writes down, and how far that is from the truth."""

from dataclasses import dataclass, field

import numpy as np

from flamrad.numerics.arrays import Array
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
    path_absorption_constant: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Faults:
    """What an ordinary rig adds to an ideal one. The example has none."""

    flicker: float = 0.0  # rms share of a flame's signal, behind a filter
    memory: float = 0.9  # that filter's correlation from one sample to the next
    repeatability: float = 0.0  # of a flame's brightness from scan to scan
    traverse_scatter: float = 0.0  # K, of each reading; the traverse is then read three times


class Notebook:
    """Collects the files, by path from the campaign's folder."""

    def __init__(self, seed: int, faults: Faults) -> None:
        self.faults = faults
        self.random = np.random.RandomState(seed)  # its stream is the same in every release of NumPy
        self.files: dict[str, str] = {}

    def state(self, value: float, u: float, kind: Kind, unit: str = "") -> Stated:
        """The true value is drawn from the distribution that the statement claims."""
        true = convert(np.array([value + u * self.random.standard_normal()]), unit, kind)
        return Stated(f"{value:g} ± {u:g} {unit}".strip(), float(true[0]))

    def unsteadiness(self, samples: int) -> Array:
        """The factor on a flame's signal during one scan."""
        faults = self.faults
        if not (faults.flicker or faults.repeatability):
            return np.ones(samples)
        flicker = self.random.standard_normal(samples)
        for at in range(1, samples):
            flicker[at] = faults.memory * flicker[at - 1] + np.sqrt(1 - faults.memory**2) * flicker[at]
        return np.asarray(1 + faults.flicker * flicker + faults.repeatability * self.random.standard_normal())

    def table(self, path: str, title: str, columns: dict[str, tuple[Array, int]]) -> None:
        """Each column has its values and its number of decimals."""
        cells = [[f"{value:z.{decimals}f}" for value in data] for data, decimals in columns.values()]
        rows = map(",".join, zip(*cells, strict=True))
        self.files[path] = "\n".join([f"# Simulated: {title}", ",".join(columns), *rows, ""])
