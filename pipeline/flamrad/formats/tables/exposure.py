"""How long a spectrometer gathered light, as its file's header tells it."""

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Exposure:
    """The counts grow with `time` and with `accumulations`, which are summed, but not with `averages`."""

    time: float
    unit: str = "s"  # empty where the header names none, so that only ratios have a meaning
    accumulations: int = 1
    averages: int = 1
    per_second: bool = False  # the software has divided by the exposure already
    unsure_label: str = ""  # the header's label, if programs also use it for other durations
    gated: bool = False  # an intensifier's gate lets the light in, so `time` need not scale the counts

    @property
    def total(self) -> float:
        return (1.0 if self.gated else self.time) * self.accumulations

    def __str__(self) -> str:
        text = f"{self.time:.6g} {self.unit}".strip()
        if self.accumulations > 1:
            text += f" × {self.accumulations} accumulations"
        return text + (f" (the mean of {self.averages})" if self.averages > 1 else "")


def is_duration(time: float) -> bool:
    """Programs write 0 or -1 for an exposure that they do not know."""
    return math.isfinite(time) and time > 0
