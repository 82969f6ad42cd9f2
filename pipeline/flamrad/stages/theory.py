"""Each material's density, and the K that Mie theory predicts from its sizes and optical constants."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import texts, values
from flamrad.numerics.arrays import Array
from flamrad.physics.particles import theory
from flamrad.run.data.model import Run
from flamrad.run.keys.run_file import Material, Sizes


def _optical_constants(run: Run, name: str, material: Material) -> tuple[Array, Array, Array] | None:
    if run.keys.is_soot(name):
        return theory.soot_constants()
    if material.refractive_index:
        return theory.constant_index(*material.refractive_index)
    return run.optical_constants.get(name)


def _sizes(sizes: Sizes) -> tuple[Array, Array]:
    if sizes.median_diameter:
        return theory.log_normal(sizes.median_diameter.value, sizes.geometric_deviation)
    return np.array([diameter.value for diameter in sizes.diameters]), np.array(sizes.counts)


def _conditions(ds: Work, name: str) -> tuple[float, float]:
    """The mean temperature and v·S0 of the material's measurements."""
    carrying = np.array(texts(ds, "particle_material")) == name
    found = [
        values(ds, key)[carrying] if key in ds else np.zeros(0)
        for key in ("mean_temperature", "absorption_thickness")
    ]
    temperature, thickness = (np.mean(known) if (known := a[np.isfinite(a)]).size else np.nan for a in found)
    return float(temperature), float(np.nan_to_num(thickness))


@step(
    reads=("material", "particle_material", "mean_temperature", "absorption_thickness"),
    writes=("material_density", "theory_absorption_constant", "theory_uncovered"),
)
def apply_mie_theory(work: Work) -> None:
    """Predict K from a material's sizes and optical constants, at its measurements' mean conditions."""
    run, count = work.run, 0
    for number, name in enumerate(texts(work, "material")):
        material = run.keys.materials.get(name, Material())
        work.put_at(number, material_density=work.draws.value(material.density))
        constants, (temperature, thickness) = _optical_constants(run, name, material), _conditions(work, name)
        if material.sizes and constants and np.isfinite(temperature):
            particles = theory.Particles(*_sizes(material.sizes), *constants)
            work.put_at(
                number,
                theory_absorption_constant=theory.predicted_constant(particles, temperature, thickness),
                theory_uncovered=theory.uncovered_share(constants[0], temperature),
            )
            count += 1
    skipped = "no material states sizes and optical constants"
    work.record("theory", count, f"Mie spheres for {count} materials", skipped)


STAGE = Stage("predict_constants", (apply_mie_theory,))
