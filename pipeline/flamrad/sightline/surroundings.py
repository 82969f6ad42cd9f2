"""What lies between the flame and the detector: the air, and the chopper's own radiation."""

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.scans import Trace
from flamrad.signals.sampling import resample, through_slit
from flamrad.uncertainty.draws import Draws

LEAST_AIR_TRANSMITTANCE = 0.2  # below it, a spectrum is masked and a total reading refused


def background(ds: Readable, instrument: Instrument, draws: Draws) -> Array:
    """B(T_ref), (draw, wavelength)."""
    reference = instrument.keys.reference_temperature
    return planck(
        values(ds, "wavelength"), draws.value(reference)[:, None] if reference else np.zeros((1, 1))
    )


def air_transmittance(ds: Readable, air: Trace | None, slit: Array) -> Array:
    """As the instrument sees it: 1 beyond the file's range, and NaN where the air is all but opaque."""
    grid = values(ds, "wavelength")
    if air is None:
        return np.ones_like(grid)
    seen = through_slit(np.nan_to_num(resample(air.x, air.y, grid), nan=1.0), grid, slit)
    return np.where(seen >= LEAST_AIR_TRANSMITTANCE, seen, np.nan)
