"""A typical flame's gas, to judge how much a spectrum that was not measured could matter."""

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas import ATMOSPHERE, Paths, default_bands, solve
from flamrad.sightline.media import METHANE

TEMPERATURE, LENGTH = 1500.0, 0.5  # K and m, where the run gives none


def typical_emittance(wavelength: Array, temperature: float, length: float) -> Array:
    """Of a uniform layer at 1 atm; nil beyond the model's range. The temperature and length may be NaN."""
    layer = np.nan_to_num([length], nan=LENGTH), np.nan_to_num([temperature], nan=TEMPERATURE)
    bands = default_bands()
    emittance = 1 - solve(Paths(*layer, ATMOSPHERE, METHANE), bands).transmittance
    return np.asarray(np.interp(1 / wavelength, bands.wavenumber, emittance, left=0, right=0))
