"""A run in memory, as the stages and the checks take it."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from flamrad.errors import Problem
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.convection import AIR
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.pyrometer import Reading
from flamrad.run.data.scans import CalibratedSpectrum, Scan, Trace
from flamrad.run.data.traverses import Traverse
from flamrad.run.keys.requirements import radiation_keys
from flamrad.run.keys.run_file import MODEL, Measurement, RunFile, Setup, Thermocouple


@dataclass(frozen=True)
class LineOfSight:
    """One measurement: its keys, with the run's filled in, and its data."""

    name: str
    keys: Measurement
    setup: Setup
    probe: Thermocouple
    scans: tuple[Scan, ...]
    spectrum: CalibratedSpectrum | None
    traverse: Traverse | None
    air: Trace | None
    reading: Reading | None

    @property
    def spectral(self) -> bool:
        return bool(self.scans or self.spectrum)

    @property
    def radiant(self) -> bool:
        return bool(radiation_keys(self.keys))

    @property
    def typed_gas(self) -> dict[str, float]:
        """The mole fractions of a uniform flame. The dataset holds it as a traverse of one point."""
        return self.keys.composition.fractions if self.keys.composition else {}

    @property
    def has_species(self) -> bool:
        return self.traverse.has_species if self.traverse else bool(self.typed_gas)

    @property
    def luminous(self) -> bool:
        return bool(self.keys.particles or self.keys.gas_only)


@dataclass(frozen=True)
class Run:
    """What `read_run` returns and the stages take. Only `name` and `path` are public."""

    name: str
    path: Path
    keys: RunFile
    instrument: Instrument | None
    sights: tuple[LineOfSight, ...]
    optical_constants: dict[str, tuple[Array, Array, Array]]  # by material
    overrides: dict[str, Any]
    digests: dict[str, str]  # SHA-256 by path from the run file
    ignored_cells: tuple[Problem, ...] = ()  # of the table of measurements
    other_instruments: tuple[Instrument, ...] = ()  # those that single scans name

    @property
    def scans(self) -> list[Scan]:
        return [scan for sight in self.sights for scan in sight.scans]

    @cached_property
    def instruments(self) -> list[Instrument]:
        """The calibrations that the scans use, the run's own first."""
        used = [self.instrument_of(scan) for scan in self.scans]
        every = filter(None, (self.instrument, *self.other_instruments))
        return [instrument for instrument in every if any(instrument is own for own in used)]

    def instrument_of(self, scan: Scan) -> Instrument:
        assert self.instrument is not None
        named = (other for other in self.other_instruments if other.path == scan.spec.calibration)
        return next(named, self.instrument)

    @property
    def relative(self) -> bool:
        """Whether the scans are calibrated by a table with no unit, and so give no absolute intensity."""
        return any(instrument.relative for instrument in self.instruments)

    def is_relative(self, sight: LineOfSight) -> bool:
        """Whether only the shape of the measurement's spectrum is known."""
        return sight.spectrum.relative if sight.spectrum else bool(sight.scans) and self.relative

    def index_of(self, name: str) -> int:
        return next(index for index, sight in enumerate(self.sights) if sight.name == name)

    def partner_of(self, index: int) -> int | None:
        """The measurement that this one names as its gas_only; None for no name, or for the model."""
        name = self.sights[index].keys.gas_only
        return self.index_of(name) if name and name != MODEL else None

    def is_gas_only(self, sight: LineOfSight) -> bool:
        """Whether another measurement names this one as its gas_only."""
        return any(other.keys.gas_only == sight.name for other in self.sights)


def composition_of(probe: Thermocouple) -> tuple[tuple[str, float], ...]:
    return AIR if isinstance(probe.gas, str) else tuple(probe.gas.items())
