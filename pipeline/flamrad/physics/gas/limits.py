"""What a path can be at all. Beyond these limits a value is a slip, most often of its unit."""

from collections.abc import Iterator, Mapping

import numpy as np

from flamrad.numerics.arrays import Array, Real
from flamrad.physics.gas.bands import SPECIES

CLEAR_GASES = ("o2", "n2", "ar", "he", "h2")
SUM_TOLERANCE = 0.02  # mole fractions rounded to two places, or air without its argon, still pass

_FRACTION = (0.0, 1.0, "a mole fraction from 0 to 1, not a percentage")
_LIMITS = {
    "length": (0.0, 1e6, "from 0 to 1000 km"),
    "temperature": (1.0, 1e4, "from 1 to 10000 K"),
    "temperature_rms": (0.0, 2e3, "from 0 to 2000 K"),
    "pressure": (1e-3, 1e9, "an absolute pressure, above 0 and below 1 GPa"),
    "soot": (0.0, 1e-3, "a volume fraction from 0 to 0.001 (1 ppm is 1e-6)"),
    "volume_fraction": (
        0.0,
        1e-3,
        'from 0 to 0.001 (a mass loading needs its unit, as in "loading (g/m^3)")',
    ),
    "loading": (0.0, 20.0, "from 0 to 20 kg per m³ of hot gas"),
    "wall_temperature": (0.0, 1e4, "from 0 to 10000 K"),
} | dict.fromkeys((*SPECIES, *CLEAR_GASES), _FRACTION)


def allowed(name: str) -> str:
    """A quantity's limits in words, to follow "must be"."""
    return _LIMITS[name][2] if name in _LIMITS else "a number"


def faults(values: Mapping[str, Array]) -> Iterator[tuple[str | None, Array, str]]:
    """For each broken rule: the quantity (None for the mixture), where it is broken, and what to do.

    `values` are in SI, by quantity. NaN breaks no rule.
    """
    total: Real = 0.0
    for name, value in values.items():
        least, most, needs = _LIMITS[name]
        value = value[()]  # a single number compares sooner than an array of no dimensions
        if np.count_nonzero(broken := (value < least) | (value > most)):
            yield name, np.asarray(broken), f"must be {needs}. Check the value and its unit."
            value = np.clip(value, least, most)  # so that one slip is not reported twice
        if _LIMITS[name] is _FRACTION:
            total = total + value
    if "temperature_rms" in values and "temperature" in values:
        rms, most = values["temperature_rms"], _LIMITS["temperature_rms"][1]
        if np.count_nonzero(broken := (rms > values["temperature"]) & (rms <= most)):
            yield (
                "temperature_rms",
                np.asarray(broken),
                "must not exceed the temperature. Check both columns.",
            )
    total = np.asarray(total)
    if np.count_nonzero(broken := total > 1 + SUM_TOLERANCE):
        yield (
            None,
            broken,
            f"the mole fractions add up to {total[broken].flat[0]:.4g}. Make them add up to 1.",
        )
    if "n2" in values and (broken := total < 1 - SUM_TOLERANCE).any():
        found = f"the mole fractions add up to {total[broken].flat[0]:.4g}."
        yield None, broken, f"{found} Make them add up to 1, or leave out N2 to have it fill the rest."
