"""A run's calibrations: its own, and those that single scans name."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from flamrad.run.data.instrument import (
    Instrument,
    instrument_faults,
    on_one_exposure,
    read_instrument,
    scale_faults,
)
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.reader import Reader
from flamrad.run.data.scans import Scan
from flamrad.run.keys.data_files import ScanFile


class Calibrations:
    """Reads each calibration once, when it is first needed. `--set` changes only the run's own."""

    def __init__(self, own: Path | None, overrides: Mapping[str, Any], reader: Reader) -> None:
        self._own, self._reader = own, reader
        self._read: dict[Path, Instrument | None] = {}
        self._faulty: set[Path] = set()
        if own:
            self._instrument(own, overrides)

    def _instrument(self, path: Path, overrides: Mapping[str, Any]) -> Instrument | None:
        if path not in self._read:
            before = len(self._reader.problems.found)
            self._read[path] = read_instrument(path, overrides, self._reader)
            if len(self._reader.problems.found) > before:
                self._faulty.add(path)
        return self._read[path]

    @property
    def instruments(self) -> list[Instrument]:
        """The run's own comes first."""
        return list(filter(None, self._read.values()))

    def read_scans(self, specs: Sequence[ScanFile]) -> tuple[Scan, ...]:
        """Each with the defaults of its calibration."""
        scans: list[Scan] = []
        for spec in specs:
            if self._own and (instrument := self._instrument(spec.calibration or self._own, {})):
                scans += self._reader.scans(instrument.keys.scan_format, spec)
        return tuple(scans)

    def compare(self, sights: Sequence[LineOfSight]) -> list[LineOfSight]:
        """Set each calibration against its scans, and return the measurements on its exposure."""
        matched: dict[int, Scan] = {}
        faults, used = list[tuple[str, Path]](), []
        for instrument in self.instruments:
            if (path := instrument.path) in self._faulty:
                continue
            scans = [s for sight in sights for s in sight.scans if (s.spec.calibration or self._own) == path]
            rescaled, scaled = on_one_exposure(instrument, scans)
            self._read[path] = rescaled
            faults += instrument_faults(rescaled, scaled)
            matched |= zip(map(id, scans), scaled, strict=True)
            used += [instrument] if scans else []
        for message, file in (*faults, *scale_faults(used)):
            self._reader.problems.add(message, file)
        return [replace(sight, scans=tuple(matched.get(id(s), s) for s in sight.scans)) for sight in sights]
