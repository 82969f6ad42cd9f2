"""The measured radiation against what the gas model makes of the traverse."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.dataset.access import number, values
from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import trapezoid_weights
from flamrad.physics.gas import Paths, outside_range
from flamrad.run.data.model import Run
from flamrad.sightline.band import band_nodes, band_of
from flamrad.sightline.media import TYPICAL_PATH, Gas, analysis_of, medium_of
from flamrad.sightline.segments import gas_model

WORST_MISFIT = 0.15  # of the spectrum's area; a retrieval that misses by more is not to be trusted
# A uniform layer fitted to a peaked profile comes out several per cent cooler than its mean.
MOST_DIFFERENCE = {"profile": 0.04, "uniform": 0.1}


@check("predict_gas", of_flames=True)
def model_range(ds: xr.Dataset, run: Run) -> Outcomes:
    """The flame lies within the gas model's range."""
    for index, sight in enumerate(run.sights):
        if not sight.has_species:
            continue
        yield passed(sight.name)
        medium = medium_of(ds, run, index, Gas(analysis_of(ds, index, sight)), TYPICAL_PATH)
        paths = Paths(medium.length, medium.temperature, medium.pressure, medium.fractions)
        lower, upper = band_of(ds, index)
        if outside_range(paths, gas_model(sight)).any():
            temperature, pressure = np.asarray(paths.temperature), np.mean(paths.pressure) / 101325
            found = f"{temperature.min():.0f}–{temperature.max():.0f} K at {pressure:.2g} atm"
            coolest, hottest = gas_model(sight).temperature_range
            text = (
                f"The traverse has {found}; the model holds for {coolest:.0f}–{hottest:.0f} K and 0.5–6 atm."
            )
            yield failed(sight.name, Flag.MODEL_RANGE, text)
        if sight.spectral and gas_model(sight).falls_short(1 / upper, 1 / lower):
            yield failed(sight.name, Flag.MODEL_RANGE, "The band reaches outside the model's 1–200 µm.")


@check("retrieve_layer", independent=True, of_flames=True)
def retrieval_agrees(ds: xr.Dataset, run: Run) -> Outcomes:
    """A fit of the whole spectrum gives the traverse's temperature."""
    for index, sight in enumerate(run.sights):
        if sight.setup.retrieve == "no" or not sight.spectral:
            continue
        retrieved, stated = number(ds, "retrieved_temperature", index), number(ds, "mean_temperature", index)
        if np.isnan(retrieved):
            yield failed(
                sight.name, Flag.INCOMPLETE, "The retrieval needs a whole, positive spectrum within 1–200 µm."
            )
            continue
        nodes = band_nodes(ds, index)
        spans = trapezoid_weights(values(ds, "wavelength", nodes))
        measured, fitted = (
            values(ds, f"{kind}spectral_intensity", index, nodes) for kind in ("", "retrieved_")
        )
        misfit = np.nansum(np.abs(fitted - measured) * spans) / np.nansum(np.abs(measured) * spans)
        if not misfit < WORST_MISFIT:
            text = (
                f"The best fit misses the spectrum by {misfit:.0%} of its area, so do not trust its values."
            )
            yield failed(sight.name, Flag.RETRIEVAL_MISMATCH, text)
        elif not 300 <= retrieved <= 2500:
            text = f"The retrieved temperature, {retrieved:.0f} K, is outside 300–2500 K."
            yield remark(sight.name, Flag.MODEL_RANGE, text)
        if np.isnan(stated):
            yield not_possible(sight.name, "Give a traverse or a temperature.")
            continue
        differs = abs(retrieved / stated - 1) > MOST_DIFFERENCE[sight.setup.retrieve]
        text = f"The spectrum gives {retrieved:.0f} K, against a mean temperature of {stated:.0f} K."
        yield judged(sight.name, differs, Flag.RETRIEVAL_MISMATCH, text)
