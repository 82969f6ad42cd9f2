"""The error made by treating a line of sight as uniform, at its mean temperature and composition."""

from dataclasses import replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import number
from flamrad.physics.radiation.gas_windows import power_law
from flamrad.run.data.model import LineOfSight
from flamrad.sightline.flame_model import PIVOT, Changes, FlameModel
from flamrad.sightline.media import Gas, analysis_of, medium_of
from flamrad.sightline.segments import ANALYSIS, LAYERS

_THIN = 1e-6  # emittance, where none is measured


def _particles(work: Work, index: int, sight: LineOfSight, length: float) -> Changes:
    """The fitted continuum, or else a gray cloud of the emittance that the gas model leaves."""
    if np.isfinite(beta := number(work, "continuum_exponent", index)):
        alpha = number(work, "continuum_coefficient", index)
        return Changes(depth=length * power_law(PIVOT, alpha, beta), exponent=beta)
    name = "emittance_particles" if sight.has_species else "emittance_total"
    return Changes(depth=-np.log1p(-np.clip(np.nan_to_num(number(work, name, index)), _THIN, 0.999)))


@step(
    reads=(
        *(*LAYERS, *ANALYSIS, "band_lower", "band_upper", "emittance_total", "emittance_particles"),
        *("continuum_coefficient", "continuum_exponent"),
    ),
    writes=("uniform_error",),
)
def compare_with_uniform(work: Work) -> None:
    """Set a uniform layer's intensity against the real profile's."""
    run, count = work.run, 0
    for index, sight in enumerate(run.sights):
        if sight.traverse is None:
            continue
        medium = medium_of(work, run, index, Gas(analysis_of(work, index, sight)), np.nan)
        medium = replace(medium, wall=0.0, rms=None)  # it is the profile alone that is in question
        if medium.starts is None:
            continue
        model = FlameModel.of(work, index, sight, medium, spectral=False)
        uniform = replace(model, medium=medium.uniform(number(work, "mean_temperature", index)))
        cloud = _particles(work, index, sight, medium.length.sum())
        real = model.total(cloud).item()
        work.put_at(index, uniform_error=uniform.total(cloud) / real - 1 if real > 0 else np.nan)
        count += 1
    work.record("uniformity", count, f"{count} traverses", "no traverses")


STAGE = Stage("estimate_uniform_error", (compare_with_uniform,))
