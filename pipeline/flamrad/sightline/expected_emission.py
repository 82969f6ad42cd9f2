"""The emission temperature that Schmidt's method would give for a flame with the traverse's profile.

It depends on how the flame absorbs, so each function returns one temperature for each way that it may.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from flamrad.dataset.access import Readable, values
from flamrad.numerics.arrays import trapezoid_weights
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation import planck, pyrometry
from flamrad.physics.radiation.continuum import Cloud
from flamrad.run.data.model import Run
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.backlit import Trio, intensities
from flamrad.sightline.band import band_of
from flamrad.sightline.media import METHANE, gas_of, medium_of, passband_of
from flamrad.sightline.radiation import received
from flamrad.sightline.typical_gas import LENGTH

_NONE, _OPAQUE = 1e-6, 0.99


def _root(function: Callable[[float], float], most: float) -> float:
    """Of a rising function, or the limit that comes nearest."""
    from scipy.optimize import brentq

    if function(_NONE) >= 0 or function(most) <= 0:
        return _NONE if function(_NONE) >= 0 else most
    return float(brentq(function, _NONE, most, rtol=1e-3))


def expected_in_total(ds: Readable, run: Run, trio: Trio) -> list[float]:
    """For the analysed gas, or for methane's products and for none. Particles absorb the rest."""
    index, sight = trio.flame, run.sights[trio.flame]
    gas = gas_of(ds, run, index, [], METHANE)
    medium, passband = medium_of(ds, run, index, gas, LENGTH), passband_of(ds, index, sight)
    _, _, source, target = (part.item() for part in intensities(ds, trio))
    hot = float(planck.brightness_temperature(source, *band_of(ds, index)))
    measured, law = (
        min(values(ds, "absorptance", index).item(), _OPAQUE),
        Law.of(run.keys, sight.keys.material),
    )
    sooty = law.mean_exponent(np.array([1e-6, 4e-6])) > 0.5
    per_depth = medium.cloud / np.maximum(medium.length, 1e-30) / soot_absorption(2e-6)

    def seen(amount: float, depth: float) -> tuple[float, float]:
        filled = replace(medium, soot=medium.soot + depth * per_depth) if sooty else medium
        own, of_target = received(filled, passband, amount, 0.0 if sooty else depth)
        _, of_source = received(replace(filled, wall=hot), passband, amount, 0.0 if sooty else depth)
        found = pyrometry.schmidt(
            own + of_target, own + of_source, passband.blackbody(hot), np.asarray(target)
        )
        return found[0].item(), found[1].item()

    def temperature(most_gas: float) -> float:
        amount = _root(lambda amount: seen(amount, 0.0)[0] - measured, most_gas)
        depth = _root(lambda depth: seen(amount, depth)[0] - measured, 30.0)
        return float(planck.brightness_temperature(seen(amount, depth)[1], *band_of(ds, index)))

    if gas.assumed:
        return [temperature(2 * _NONE), temperature(1.0)]
    return [temperature(0.9), temperature(1.1)]  # the gas model is good to about a tenth


def expected_by_wavelength(ds: Readable, run: Run, index: int) -> list[float]:
    """For the measured absorptances, spread like the particles or like a gas, which thins as it warms."""
    medium = medium_of(ds, run, index, gas_of(ds, run, index, [], METHANE), LENGTH)
    grid, absorptance = values(ds, "wavelength"), values(ds, "spectral_absorptance", index)
    known = np.isfinite(absorptance)
    weights = (absorptance * trapezoid_weights(grid))[known]
    depth = -np.log1p(-np.clip(absorptance[known], _NONE, _OPAQUE))
    found = []
    for share in (medium.cloud, medium.length / medium.temperature**1.5):
        source = Cloud(share / share.sum(), medium.temperature, medium.rms).intensity(grid[known], depth)
        found.append(
            pyrometry.weighted_temperature(grid[known], weights, weights @ (source / -np.expm1(-depth)))
        )
    return found
