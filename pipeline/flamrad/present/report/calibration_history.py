"""Put an archive's calibrations in order, and set each response against the one before."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any


@dataclass
class UsedCalibration:
    date: str | None
    instrument: tuple[str, str]  # the response's unit and the disperser: only alike ones are compared
    runs: list[str] = field(default_factory=list)
    response: dict[float, float] = field(default_factory=dict)  # by wavelength in µm
    number: int = 0
    previous: int = 0  # the number of the calibration before; 0 if there is none
    change: dict[float, float] = field(default_factory=dict)  # relative, by wavelength

    def against(self, other: "UsedCalibration") -> dict[float, float]:
        """The relative change from the other's response, at the wavelengths that both cover."""
        common = sorted(self.response.keys() & other.response.keys())
        return {w: self.response[w] / other.response[w] - 1 for w in common}

    @property
    def median_change(self) -> float:
        return median(self.change.values()) if self.change else math.nan


def in_order(runs: Iterable[tuple[str, Mapping[str, Any] | None]]) -> list[UsedCalibration]:
    """From each run's name and the "calibration" of its entry. By date; the undated follow, by run name."""
    found: dict[str, UsedCalibration] = {}
    for name, summary in sorted(runs, key=lambda run: natural(run[0])):
        if summary:
            new = UsedCalibration(summary["date"], (summary["unit"], summary["disperser"]))
            calibration = found.setdefault(summary["id"], new)
            calibration.runs.append(name)
            # Runs of one calibration may cover different bands.
            calibration.response |= zip(summary["wavelength"], summary["response"], strict=True)
    ordered = sorted(found.values(), key=lambda calibration: (not calibration.date, calibration.date))
    latest: dict[tuple[str, str], list[UsedCalibration]] = {}
    for number, calibration in enumerate(ordered, 1):
        calibration.number = number
        earlier = latest.setdefault(calibration.instrument, [])
        for before in reversed(earlier):
            if change := calibration.against(before):
                calibration.previous, calibration.change = before.number, change
                break
        if calibration.response:
            earlier.append(calibration)
    return ordered


def natural(name: str) -> str:
    """A key that sorts run-9 before run-10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold())
