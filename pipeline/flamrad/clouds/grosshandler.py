"""Grosshandler's (1977) coal along a line of sight, as the particle term of the forward model."""

from collections.abc import Callable

import numpy as np

from flamrad.physics.particles import coal
from flamrad.units.arguments import fraction, positive, single
from flamrad.units.kinds import NUMBER, WAVELENGTH, Quantity, quantity


def coal_segments(
    volume_fraction: Quantity, unburnt: Quantity = 1.0, crossover: Quantity | None = None
) -> Callable[[Quantity], Quantity]:
    """`Cloud.coal` with its own amount and burn-out in each segment.

    Pass the result as `particles` to `flamrad.gas.predict_spectrum`. It maps a list of wavelengths to
    absorption coefficients on (..., segment, wavelength).
    """
    amount = fraction(volume_fraction, "volume_fraction")[..., None]
    decay = coal.shrunk_decay(fraction(unburnt, "unburnt"))[..., None]
    joint = None if crossover is None else single(positive(crossover, NUMBER, "crossover"), "crossover")

    def absorption(wavelength: Quantity) -> Quantity:
        metres = np.atleast_1d(positive(wavelength, WAVELENGTH, "wavelength"))
        return quantity(amount * coal.coal_absorption(metres, decay, crossover=joint), "1/m")

    return absorption
