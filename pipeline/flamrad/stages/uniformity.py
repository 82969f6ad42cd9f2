"""The error made by treating a line of sight as uniform, at its mean temperature and composition."""

from dataclasses import replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.gas import Paths, solve
from flamrad.physics.radiation.continuum import Cloud, power_law
from flamrad.run.data.model import Sight
from flamrad.sightline.band import band_of
from flamrad.sightline.segments import PATH, VIEW, View, gas_model, loading_shape, traverse_path

_THIN = 1e-6  # emittance, where none is measured


def _particles(ds: Work, index: int, sight: Sight, length: float) -> tuple[float, float]:
    """α and β: the fitted continuum, or else a gray medium of the emittance that the gas model leaves."""
    if "continuum_exponent" in ds and np.isfinite(beta := values(ds, "continuum_exponent")[index]):
        return values(ds, "continuum_coefficient")[index], beta
    name = "emittance_particles" if sight.has_species else "emittance_total"
    emittance = np.nan_to_num(values(ds, name)[index]) if name in ds else 0.0
    return -np.log1p(-np.clip(emittance, _THIN, 0.999)) / length, 0.0


def _intensity(ds: Work, index: int, sight: Sight, paths: Paths, loading: Array) -> float:
    lower, upper = band_of(ds, index)
    alpha, beta = _particles(ds, index, sight, float(np.sum(paths.length)))
    if sight.has_species and (np.isinf(upper) or View.of(ds, index, sight)):
        bands = gas_model(sight) if np.isinf(upper) else gas_model(sight).between(1 / upper, 1 / lower)
        particles = loading[:, None] * power_law(1 / bands.wavenumber, alpha, beta)
        spectrum = solve(replace(paths, particles=particles, wall_temperature=0.0), bands)
        return float((spectrum.total_intensity if np.isinf(upper) else spectrum.band_intensity).item())
    grid = np.geomspace(max(lower, 2e-7), min(upper, 1e-3), 400)
    cloud = Cloud(paths.length * loading, np.asarray(paths.temperature))
    return float(np.sum(cloud.intensity(grid, power_law(grid, alpha, beta)) * trapezoid_weights(grid)))


@step(
    reads=(
        *(*PATH, *VIEW, "mean_temperature", "emittance_total", "emittance_particles"),
        *("continuum_coefficient", "continuum_exponent"),
    ),
    writes=("uniform_error",),
)
def compare_with_uniform(ds: Work) -> None:
    """Set a uniform layer's intensity against the real profile's."""
    run, count = ds.run, 0
    for index, sight in enumerate(run.sights):
        if sight.traverse is None or np.sum((paths := traverse_path(ds, index)).length) == 0:
            continue
        lengths = np.asarray(paths.length)[0]
        profiles = {"soot": paths.soot, **paths.fractions}
        means = {name: np.sum(profile * lengths) / lengths.sum() for name, profile in profiles.items()}
        soot, temperature = means.pop("soot"), values(ds, "mean_temperature")[None, index : index + 1]
        uniform = replace(
            paths, length=np.array([[lengths.sum()]]), temperature=temperature, fractions=means, soot=soot
        )
        real = _intensity(ds, index, sight, paths, loading_shape(ds, index))
        ds.put_at(
            index,
            uniform_error=_intensity(ds, index, sight, uniform, np.ones(1)) / real - 1
            if real > 0
            else np.nan,
        )
        count += 1
    ds.record("uniformity", count, f"{count} traverses", "no traverses")


STAGE = Stage("estimate_uniform_error", (compare_with_uniform,))
