"""Scattering by the particles, which the fit of K leaves out."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, not_possible, passed, remark
from flamrad.dataset.access import number, texts
from flamrad.dataset.fit_flags import FitFlag
from flamrad.physics.particles.scattering import shift_in_words

WORTH_A_NOTE = 0.005  # a relative shift that rounds to 1 %


@check("predict_constants")
def scattering_slight(ds: xr.Dataset) -> Outcomes:
    """Scattering moves K by less than its ±."""
    for at, material in enumerate(texts(ds, "material")):
        name = "path_" * (number(ds, "path_absorption_constant", at) > 0) + "absorption_constant"
        constant, shift = number(ds, name, at), number(ds, "scattering_shift", at)
        if not (constant > 0 and np.isfinite(number(ds, "theory_absorption_constant", at))):
            continue
        if np.isnan(shift):
            yield not_possible(material, 'In the flamrad folder, run: pip install ".[mie]"')
        elif abs(shift) < WORTH_A_NOTE:
            yield passed(material)
        else:
            relative = number(ds, f"u_{name}", at) / constant
            text = (
                "By Mie theory for the stated particles, as a slab between this run's walls, "
                f"scattering may have {shift_in_words(shift)}. "
            ) + (f"The ± of K is {relative:.1%}." if relative > 0 else "")
            if abs(shift) <= relative:
                yield passed(material)
                yield remark(material, FitFlag.SLIGHT_SCATTERING, text)
            else:
                yield failed(material, FitFlag.SCATTERING, text.strip())
