"""What the checks of an optical temperature against the thermocouple have in common."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from flamrad.dataset.access import number, texts, values
from flamrad.physics.radiation.planck import band_intensity
from flamrad.run.data.model import Sight
from flamrad.sightline.band import band_of

# In K. A difference is flagged from the first; a check that could miss the second has not been made.
LEAST_EFFECT, MOST_EFFECT = 0.05, 0.1
_WITHOUT_BUDGET = 0.01  # of the temperature


def band_power(ds: xr.Dataset, index: int) -> float:
    """n of a blackbody's intensity ∝ Tⁿ, over the measurement's band and at its mean temperature."""
    cool, warm = band_intensity(
        *band_of(ds, index), number(ds, "mean_temperature", index) * np.array([1, 1.001])
    )
    return float(np.log(warm / cool) / np.log(1.001))


def is_thermal(source: str) -> bool:
    """Whether this line of the budget is an error of temperature. An error of gain changes no colour."""
    return any(word in source for word in ("thermocouple", "temperature", "traverse", "wire"))


def error_from(ds: xr.Dataset, index: int, counts: Callable[[str], bool] = bool) -> float:
    """The relative uncertainty of εt from these lines of its budget, which no seed changes."""
    emittance = number(ds, "emittance_total", index)
    if "budget_emittance_total" not in ds or not emittance > 0:
        return _WITHOUT_BUDGET * band_power(ds, index)
    parts = values(ds, "budget_emittance_total", index)[[counts(name) for name in texts(ds, "source")]]
    return float(np.sqrt(np.nansum(parts**2)) / emittance)


def causes(sight: Sight, excess: float) -> str:
    """Why the light may be hotter or colder than the thermocouple, and what to do about it."""
    if excess < 0:
        return (
            "The particles may be colder than the gas, or gather in its cool parts, or the thermocouple's "
            "correction may be too large. Check the wire's emissivity and diameter, and give the particles "
            "longer to heat up."
        )
    unknown = (
        "a particle_loading and a temperature_rms along the traverse" if sight.traverse else "a traverse"
    )
    return (
        "Deposits on the wire may make the thermocouple read low, or the particles may be hotter than the "
        "gas, "
        "as when they burn, or gather in its hot parts. Repeat the traverse with a clean wire, or state the "
        f"coated wire's emissivity and diameter, and give {unknown}."
    )
