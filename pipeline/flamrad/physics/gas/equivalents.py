"""Gray equivalents of a path. None depends on the far wall; all refer to `mean_temperature`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from flamrad.numerics.arrays import Array
from flamrad.physics.gas.bands import Bands, interpolate_rows
from flamrad.physics.gas.paths import Paths, along
from flamrad.physics.gas.transfer import Spectrum
from flamrad.physics.radiation.planck import total_intensity

_NODES = np.geomspace(50, 10_000, 531)  # K, 1 % apart
_OPAQUE = 1e-3  # emissivities this near 1 cannot be told from it


class GrayEquivalents(NamedTuple):
    """`mean_temperature` is the fourth root of the mean of T⁴ over the length.

    `emissivity` is the path's own emission over a blackbody's at that temperature. It is NaN where that
    exceeds 1, as it can for a flame behind metres of cold air: no gray gas emits so much.
    The path mean, −ln(1 − ε)/L in 1/m, is the coefficient of the uniform gray gas that emits as much; it is
    NaN if the path is opaque. The Planck mean is its limit for a thin path: the weak-line coefficient,
    weighted by Planck's law in each segment and by L·T⁴ between them.
    """

    emissivity: Array
    planck_mean_absorption: Array
    path_mean_absorption: Array
    mean_temperature: Array
    path_length: Array


@lru_cache(maxsize=4)
def _shares(bands: Bands) -> Array:
    return bands.planck_shares(_NODES)


@lru_cache(maxsize=64)
def _planck_mean(bands: Bands, name: str) -> Array:
    """That at `_NODES` of soot, or of a gas as the solver interpolates it."""
    if name == "soot":
        return np.asarray(np.sum(_shares(bands) * bands.soot, axis=-1))
    gas = bands.gas(name)
    absorption = interpolate_rows(_NODES, gas.temperature, gas.absorption[:, gas.columns])
    return np.asarray(np.sum(_shares(bands)[:, gas.columns] * absorption, axis=-1))


def _thin_depths(paths: Paths, bands: Bands) -> Array:
    """Each segment's optical depth in the weak-line limit, weighted by Planck's law at its temperature."""
    temperature = paths.temperature
    depth = paths.soot * paths.length * np.interp(temperature, _NODES, _planck_mean(bands, "soot"))
    for name in paths.radiating():
        mean = np.interp(temperature, _NODES, _planck_mean(bands, name))
        depth = depth + paths.amount(paths.fractions[name]) * mean
    if paths.particles is None:
        return np.asarray(depth)
    if paths.particle_spectrum is not None:
        mean = np.interp(temperature, _NODES, _shares(bands) @ paths.particle_spectrum)
        return np.asarray(depth + paths.particles[..., 0] * paths.length * mean)
    temperature = np.broadcast_to(temperature, paths.shape).reshape(-1, paths.shape[-1])
    of_particles = np.empty(temperature.shape)
    for start in range(0, len(temperature), 64):
        rows = slice(start, start + 64)
        particles = paths.particle_rows(rows).take(bands.nearest, axis=-1, mode="clip")
        of_particles[rows] = np.sum(bands.planck_shares(temperature[rows]) * particles, axis=-1)
    return np.asarray(depth + of_particles.reshape(paths.shape) * paths.length)


def gray_equivalents(paths: Paths, spectrum: Spectrum, bands: Bands) -> GrayEquivalents:
    with np.errstate(all="ignore"):
        weights = np.square(np.square(paths.temperature))
        length, weight = along(paths, paths.length), along(paths, paths.length * weights)
        temperature = np.sqrt(np.sqrt(weight / length))
        ratio = spectrum.emitted / total_intensity(temperature)
        planck_mean = along(paths, _thin_depths(paths, bands) * weights) / weight
        return GrayEquivalents(
            emissivity=np.where(ratio <= 1 + _OPAQUE, np.minimum(ratio, 1), np.nan),
            planck_mean_absorption=np.where(np.isnan(spectrum.emitted), np.nan, planck_mean),
            path_mean_absorption=np.where(ratio < 1 - _OPAQUE, -np.log1p(-ratio) / length, np.nan),
            mean_temperature=temperature,
            path_length=length,
        )
