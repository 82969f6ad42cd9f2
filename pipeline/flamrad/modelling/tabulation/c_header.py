"""The gray gases as a C99 header."""

import numpy as np

from flamrad.modelling.tabulation.mixture import Mixture, Tabulated, fitted_sum
from flamrad.modelling.tabulation.source_text import filled
from flamrad.physics.gray_gases.minimax import Progress
from flamrad.physics.gray_gases.weighted_sum import REFERENCE_TEMPERATURE


def c_header(mixture: Mixture, progress: Progress) -> Tabulated:
    density, particles = mixture.solid_density(), mixture.particles
    gases, _, lines = fitted_sum(mixture, progress)
    lines += ["The header takes any soot as gray. To have it fitted, give --soot."] * (
        not mixture.envelope.soot
    )
    content = filled(
        "c_header.h.jinja",
        mixture,
        lines,
        gases=gases,
        axes=[(axis.lowest, axis.highest, axis.offset, axis.span) for axis in mixture.envelope.axes],
        reference_temperature=REFERENCE_TEMPERATURE,
        volume_per_mass=float(np.nan_to_num(1 / density)),
        most_loading=float(np.nan_to_num(mixture.envelope.particles * density)),
        means=particles.planck_means(mixture.temperatures) if particles and particles.scatters else None,
    )
    return Tabulated(content, lines)
