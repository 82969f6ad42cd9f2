"""Set each measured spectrum against the predicted one."""

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows, values
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.sightline.band import GAS_BANDS


def _band_ratios(ds: Work, index: int) -> Array:
    """(draw, gas band); NaN for a band that is less than half measured."""
    grid, ratios = values(ds, "wavelength"), []
    measured, predicted = (
        rows(ds, name, index) for name in ("spectral_intensity", "predicted_spectral_intensity")
    )
    weights = trapezoid_weights(grid)
    for lower, upper in GAS_BANDS.values():
        inside = (grid >= lower) & (grid <= upper) & np.isfinite(measured[0] + predicted[0])
        nodes = np.flatnonzero(inside)
        above, below = (spectrum.take(nodes, -1) @ weights[nodes] for spectrum in (measured, predicted))
        covered = weights[inside].sum() > (upper - lower) / 2
        ratios.append(above / np.where((below > 0) & covered, below, np.nan))
    return np.stack(ratios, -1)


@step(
    reads=(
        "wavelength",
        "total_intensity",
        "spectral_intensity",
        "predicted_intensity",
        "predicted_spectral_intensity",
    ),
    writes=("intensity_ratio", "band_ratio", "gas_band", "gas_band_lower", "gas_band_upper"),
)
def divide_by_prediction(work: Work) -> None:
    """Divide measured by predicted, in all and in each gas band. Only a clean flame should give 1."""
    compared = [(i, sight) for i, sight in enumerate(work.run.sights) if sight.has_species and sight.radiant]
    for index, sight in compared:
        predicted = rows(work, "predicted_intensity", index)
        ratio = rows(work, "total_intensity", index) / np.where(predicted > 0, predicted, np.nan)
        work.put_at(index, intensity_ratio=ratio)
        if sight.spectral:
            lower, upper = np.transpose(list(GAS_BANDS.values()))
            work.put(gas_band=list(GAS_BANDS), gas_band_lower=lower, gas_band_upper=upper)
            work.put_at(index, band_ratio=_band_ratios(work, index))
    skipped = "no measurement has both radiation and species"
    work.record("comparison", compared, f"{len(compared)} measurements", skipped)


STAGE = Stage("compare_with_prediction", (divide_by_prediction,))
