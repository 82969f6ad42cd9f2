"""Find what a user has changed in a dataset, and whether the stages can follow it."""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from flamrad.chain.steps import Step
from flamrad.dataset.access import rows
from flamrad.dataset.schema import DECLARED
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array

_IN_THE_RUN_FILE = {
    "wavelength": "the calibration's [wavelength] or the scans' own axes",
    "band_lower": "setup.band",
    "band_upper": "setup.band",
    "position": "the measurement's position",
    "excluded": "the measurement's exclude",
}
_NEAREST = {
    "given_intensity": "spectral_intensity",
    "spectral_emittance": "spectral_intensity",
    "brightness_temperature": "total_intensity",
    "emittance_unextrapolated": "total_intensity",
    "radiation_correction": "gas_temperature",
    "conduction_correction": "gas_temperature",
    "zero_diameter_correction": "gas_temperature",
    "fouling_rate": "spectral_intensity",
    "fouling_correction": "spectral_intensity",
    "predicted_intensity": "emittance_gas",
}


def digest(variable: xr.Variable) -> str:
    data = variable.values
    content = (
        repr(data.tolist()).encode() if data.dtype.kind in "OUT" else np.ascontiguousarray(data).tobytes()
    )
    return hashlib.sha256(content).hexdigest()[:12]


def instead_of(name: str, steps: Sequence[Step]) -> str:
    """A sentence that names what to edit in place of a variable that cannot be edited."""
    if name in _IN_THE_RUN_FILE:
        return f"Change {_IN_THE_RUN_FILE[name]} instead, in the run file or with overrides."
    sources = [
        read
        for step in steps
        if name.removeprefix("u_") in step.writes
        for read in step.reads
        if DECLARED[read].editable and not read.startswith(("mole_fraction", "point_"))
    ]
    if sources := [_NEAREST[name]] if name in _NEAREST else list(dict.fromkeys(sources)):
        return f"Edit {' or '.join(sources)} instead."
    editable = ", ".join(name for name, declared in DECLARED.items() if declared.editable)
    return f"Change the run file instead, or edit one of these: {editable}."


def with_implied(edits: Mapping[str, Array], before: Workspace) -> Mapping[str, Array]:
    """A mean temperature that is edited alone takes its profile with it, so that the gas model follows."""
    if "mean_temperature" not in edits or "gas_temperature" in edits or "gas_temperature" not in before:
        return edits
    ratio = np.nan_to_num(edits["mean_temperature"] / rows(before, "mean_temperature"), nan=1.0)
    return {**edits, "gas_temperature": rows(before, "gas_temperature") * ratio[..., None]}
