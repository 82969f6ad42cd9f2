"""From what a pyrometer or radiometer shows to the intensity that left the flame."""

import numpy as np

from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.radiation import planck
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.scans import Trace
from flamrad.sightline import typical_gas
from flamrad.uncertainty.draws import Draws
from flamrad.units.kinds import INTENSITY_PER_WAVELENGTH

_ALL = (2e-7, 2e-4)  # m; a flame sends nothing that counts beyond these


def received_intensity(sight: LineOfSight, draws: Draws) -> Array:
    """The intensity at the instrument over its band, (draw,)."""
    reading, setup = sight.reading, sight.setup
    assert reading is not None
    value, (lower, upper) = draws.value(reading.value), reading.limits
    if reading.key == "pyrometer":
        setting = setup.pyrometer_emissivity
        dial = draws.value(setting) if setting.u else setting.value  # a setting is exact unless it has a ±
        shown = planck.band_intensity(lower, upper, value + draws.value(setup.pyrometer_offset))
        if setup.pyrometer_background is None:
            return np.asarray(dial * shown)
        background = np.maximum(draws.value(setup.pyrometer_background), 0)
        return np.asarray(dial * shown + (1 - dial) * planck.band_intensity(lower, upper, background))
    if reading.value.kind == INTENSITY_PER_WAVELENGTH:
        value = value * (upper - lower)
    return np.asarray(
        value / draws.value(setup.radiometer_gain) / (np.pi if reading.key == "emissive_power" else 1)
    )


def _band_grid(lower: float, upper: float) -> Array:
    """Wavelengths fine enough to integrate the gas bands."""
    return np.geomspace(max(lower, min(_ALL[0], upper / 2)), min(upper, max(_ALL[1], 2 * lower)), 2000)


def air_factor(
    air: Trace, limits: tuple[float, float], intensity: float, temperature: float, length: float
) -> tuple[float, float]:
    """The share of a gray flame's radiation that the air lets through, and how far another's may differ.

    The others are a thin sooty flame, and a typical gas with as much gray as the intensity leaves room for.
    Beyond its table the air is taken as clear, but it may be as at the table's ends.
    """
    brightness = float(planck.brightness_temperature(intensity, *limits))
    temperature = float(np.fmax(np.nan_to_num(temperature, nan=typical_gas.TEMPERATURE), brightness))
    grid, known = _band_grid(*limits), np.isfinite(air.y)
    grid = np.union1d(grid, air.x[(air.x > grid[0]) & (air.x < grid[-1])])
    clear_beyond = np.interp(grid, air.x[known], air.y[known], left=1, right=1)
    gray = planck.planck(grid, temperature) * trapezoid_weights(grid)
    factor = np.average(clear_beyond, weights=gray)
    others = [
        np.average(np.interp(grid, air.x[known], air.y[known]), weights=gray),
        np.average(clear_beyond, weights=gray / grid),
    ]
    gas = typical_gas.typical_emittance(grid, temperature, length)
    if (from_gas := gas @ gray) > 0:
        fill = np.clip((intensity / max(factor, 1e-6) - from_gas) / (gray.sum() - from_gas), 0, 1)
        others.append(np.average(clear_beyond, weights=(gas + fill * (1 - gas)) * gray))
    return float(factor), float(np.abs(np.subtract(others, factor)).max())
