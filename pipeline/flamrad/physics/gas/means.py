"""Gray equivalents of a path. None depends on the far wall; all refer to `mean_temperature`."""

from functools import lru_cache

import numpy as np

from flamrad.physics.arrays import Array
from flamrad.physics.gas.bands import SPECIES, Bands, interpolate_rows
from flamrad.physics.gas.builtin import builtin_bands
from flamrad.physics.gas.paths import Paths, along, impossible, mean_temperature
from flamrad.physics.gas.transfer import Spectrum
from flamrad.physics.planck import total_intensity

_NODES = np.geomspace(50, 10_000, 531)  # K, 1 % apart
_OPAQUE = 1e-3  # emissivities this near 1 cannot be told from it


def emissivity(paths: Paths, spectrum: Spectrum) -> Array:
    """The path's own emission over a blackbody's.

    NaN where that exceeds 1, as it can for a flame behind metres of cold air: no gray gas emits so much.
    """
    ratio = spectrum.emitted / total_intensity(mean_temperature(paths))
    return np.where(ratio <= 1 + _OPAQUE, np.minimum(ratio, 1), np.nan)


def path_mean_absorption(paths: Paths, spectrum: Spectrum) -> Array:
    """−ln(1 − ε)/L in 1/m: the coefficient of the uniform gray gas that emits as much. NaN if opaque."""
    found = emissivity(paths, spectrum)
    return np.asarray(-np.log1p(-np.where(found < 1 - _OPAQUE, found, np.nan)) / along(paths, paths.length))


@lru_cache(maxsize=8)
def _planck_means(bands: Bands) -> dict[str, Array]:
    """The Planck mean at `_NODES` of soot, and of each gas as the solver interpolates it."""
    shares = bands.planck_shares(_NODES)
    means = {"soot": np.sum(shares * bands.soot, axis=-1)}
    for name, gas in bands.species.items():
        absorption = interpolate_rows(_NODES, gas.temperature, gas.absorption[:, gas.columns])
        means[name] = np.sum(shares[:, gas.columns] * absorption, axis=-1)
    return means


def planck_mean_absorption(paths: Paths, bands: Bands | None = None) -> Array:
    """The weak-line coefficient in 1/m, weighted by Planck's law in each segment and by L·T⁴ between them.

    It takes no account of self-absorption: it is the path mean's limit for a thin path.
    """
    model, stack = bands or builtin_bands(), paths.stacked()
    flat = paths.unstack(stack)
    temperature = np.asarray(flat.temperature)
    with np.errstate(all="ignore"):
        means = _planck_means(model)
        depth = flat.soot * flat.length * np.interp(temperature, _NODES, means["soot"])
        for name in SPECIES:
            if np.any(flat.fractions.get(name, 0.0)):
                model.gas(name)  # refuses a gas that a table lacks
                depth += flat.amount(name) * np.interp(temperature, _NODES, means[name])
        for start in range(0, len(depth), 64) if paths.particles is not None else ():
            rows = slice(start, start + 64)
            particles = paths.particle_rows(rows).take(model.nearest, axis=-1, mode="clip")
            mean = np.sum(model.planck_shares(temperature[rows]) * particles, axis=-1)
            depth[rows] += mean * np.asarray(flat.length)[rows]
        fourth = np.square(np.square(temperature))
        found = along(flat, depth * fourth) / along(flat, flat.length * fourth)
    return np.where(impossible(stack), np.nan, found).reshape(paths.shape[:-1])
