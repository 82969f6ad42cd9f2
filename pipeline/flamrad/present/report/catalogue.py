"""The figures of a run, in the order of the report."""

from collections.abc import Callable
from dataclasses import dataclass

import xarray as xr
from matplotlib.figure import Figure

from flamrad.present.report import captions
from flamrad.present.report.contents import pooled
from flamrad.present.report.figures import (
    absorption_fits,
    backlit,
    budget,
    dispersion_fit,
    instrument_response,
    modelled,
    scan_signals,
    spectra,
    totals,
    traverses,
)
from flamrad.present.report.figures.sheet import house_style


@dataclass(frozen=True)
class Plate:
    draw: Callable[[xr.Dataset], Figure | None]
    title: str
    caption: Callable[[xr.Dataset], str]


_PLATES = (
    Plate(modelled.modelled_totals, "Measured and modelled totals", captions.modelled_totals),
    Plate(modelled.modelled_spectra, "Measured and modelled spectra", captions.modelled_spectra),
    Plate(instrument_response.wavelength_fit, "Wavelength scale", captions.wavelength_fit),
    Plate(instrument_response.response, "Response", captions.response),
    Plate(scan_signals.raw_scans, "Raw scans", captions.raw_scans),
    Plate(scan_signals.fouling, "Window fouling", captions.fouling),
    Plate(traverses.traverses, "Temperature traverses", captions.traverses),
    Plate(spectra.spectral_intensity, "Spectral intensity", captions.spectral_intensity),
    Plate(spectra.spectral_emittance, "Spectral emittance", captions.spectral_emittance),
    Plate(backlit.backlit, "The flame before a source", captions.backlit),
    Plate(spectra.prediction, "The gas alone, measured and predicted", captions.prediction),
    Plate(totals.totals, "Total intensity and emittance", captions.totals),
    Plate(absorption_fits.path_fit, "Fit of the path's K", captions.path_fit),
    Plate(absorption_fits.absorption_fit, "Fit of the two-layer K", captions.absorption_fit),
    Plate(dispersion_fit.dispersion_fit, "Fit of k", captions.dispersion_fit),
    Plate(budget.budget, "Uncertainty budget", captions.budget),
)
PLATES = {plate.draw.__name__: plate for plate in _PLATES}


_OF_POOL = ("path_fit", "absorption_fit", "dispersion_fit", "budget")  # the rest is in each run's report


def plates_of(ds: xr.Dataset) -> dict[str, Plate]:
    return {name: PLATES[name] for name in _OF_POOL} if pooled(ds) else PLATES


def draw_all(ds: xr.Dataset) -> dict[str, Figure]:
    with house_style():
        return {name: figure for name, plate in plates_of(ds).items() if (figure := plate.draw(ds))}
