"""The flags that programs written for earlier releases look for. They are set, but give no warning."""

from collections.abc import Iterator

import numpy as np

from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import AnyFlag, Flag
from flamrad.reconciliation.hypotheses import Diagnosis

_OPAQUE = 4.35e-6  # m
# The faults that make each flag's meaning hold.
_TEMPERATURES = {"thermocouple_scale", "thermocouple_deposit", "one_traverse", "particle_temperature"}
_SCALES = {"calibration_scale", "standard_temperature", "flame_gain", "one_gain", "room_air"}
_OF_PARTICLES = {"particle_temperature", "one_loading"}


def older_flags(diagnosis: Diagnosis) -> Iterator[tuple[AnyFlag, str]]:
    """Each with the measurement or material that it is set on."""
    fit = diagnosis.fit
    acting: list[set[str]] = [set() for _ in fit.blocks]
    for suspect in diagnosis.suspects:
        for at in suspect.hypothesis.flames:
            acting[at].add(suspect.hypothesis.fault.name)
    for block, faults in zip(fit.blocks, acting, strict=True):
        flame, name = block.flame, block.flame.sight.name
        if not (faults or diagnosis.unexplained):
            continue
        if flame.sight.has_species and not flame.laden:
            yield Flag.MODEL_MISMATCH, name
        if not flame.laden and (
            fit.at_most.intersection(block.causes) or (flame.gas.assumed and "far_wall" in faults)
        ):
            yield Flag.IMPOSSIBLE_GAS, name
        if faults & _TEMPERATURES and flame.laden and (flame.bins or flame.trio):
            yield Flag.TEMPERATURE_MISMATCH, name
        sees_band = flame.bins and np.abs(np.log(flame.bins.wavelength / _OPAQUE)).min() < 0.05
        if sees_band and faults & (_SCALES | _TEMPERATURES - _OF_PARTICLES):
            yield Flag.OPAQUE_BAND, name
        if "one_loading" in faults:
            yield FitFlag.OUTLIER, flame.sight.keys.material
