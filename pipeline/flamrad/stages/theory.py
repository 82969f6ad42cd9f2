"""Each material's density, and the K that Mie theory predicts from its sizes and optical constants."""

from contextlib import suppress
from itertools import compress

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import texts, values
from flamrad.errors import InputError
from flamrad.numerics.arrays import Array
from flamrad.physics.particles import coefficients
from flamrad.physics.particles.scattering import Coefficients, constant_shift
from flamrad.run.data.model import Run
from flamrad.run.keys.run_file import Material, Sizes


def _optical_constants(run: Run, name: str, material: Material) -> tuple[Array, Array, Array] | None:
    if run.keys.is_soot(name):
        return coefficients.soot_constants()
    if material.refractive_index:
        return coefficients.constant_index(*material.refractive_index)
    return run.optical_constants.get(name)


def _sizes(sizes: Sizes) -> tuple[Array, Array]:
    if sizes.median_diameter:
        return coefficients.log_normal(sizes.median_diameter.value, sizes.geometric_deviation)
    return np.array([diameter.value for diameter in sizes.diameters]), np.array(sizes.counts)


def _mean(work: Work, key: str, carrying: Array, unknown: float) -> float:
    """Over the measurements that carry a material."""
    found = values(work, key)[carrying] if key in work else np.zeros(0)
    return float(np.mean(known)) if (known := found[np.isfinite(found)]).size else unknown


def _scattering_shift(
    work: Work, particles: coefficients.SizedParticles, carrying: Array, temperature: float, thickness: float
) -> float:
    def depths(wavelength: Array) -> Coefficients:
        return Coefficients.of(*coefficients.coefficients_per_volume(particles, wavelength)).times(thickness)

    far = _mean(work, "far_wall_temperature", carrying, 0.0)
    walls = [sight.setup.wall_temperature for sight in compress(work.run.sights, carrying)]
    side = float(np.mean([wall.value if wall else far for wall in walls]))
    band = _mean(work, "band_lower", carrying, 0.0), _mean(work, "band_upper", carrying, np.inf)
    with suppress(InputError):  # the library is missing, which the check of scattering says
        return constant_shift(depths, temperature, side, far, band)
    return np.nan


@step(
    reads=(
        *("material", "particle_material", "mean_temperature", "absorption_thickness"),
        *("far_wall_temperature", "band_lower", "band_upper"),
    ),
    writes=("material_density", "theory_absorption_constant", "theory_uncovered", "scattering_shift"),
)
def apply_mie_theory(work: Work) -> None:
    """Predict K, and what scattering does to it, from a material's sizes and optical constants."""
    run, count = work.run, 0
    for number, name in enumerate(texts(work, "material")):
        material = run.keys.materials.get(name, Material())
        work.put_at(number, material_density=work.draws.value(material.density))
        carrying = np.array(texts(work, "particle_material")) == name
        constants = _optical_constants(run, name, material)
        temperature = _mean(work, "mean_temperature", carrying, np.nan)
        if material.sizes and constants and np.isfinite(temperature):
            particles = coefficients.SizedParticles(*_sizes(material.sizes), *constants)
            thickness = _mean(work, "absorption_thickness", carrying, 0.0)
            work.put_at(
                number,
                theory_absorption_constant=coefficients.predicted_constant(particles, temperature, thickness),
                theory_uncovered=coefficients.uncovered_share(constants[0], temperature),
            )
            if thickness > 0:
                shift = _scattering_shift(work, particles, carrying, temperature, thickness)
                work.put_at(number, scattering_shift=shift)
            count += 1
    skipped = "no material states sizes and optical constants"
    work.record("theory", count, f"Mie spheres for {count} materials", skipped)


STAGE = Stage("predict_constants", (apply_mie_theory,))
