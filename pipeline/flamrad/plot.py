"""The report's figures as matplotlib Figures, from a dataset of `flamrad.reduce` or `xarray.open_dataset`.

A figure shows itself in a notebook, and `figure.savefig` writes it. Bands and bars reach two standard
uncertainties each way. `measurements` and `materials` take a name or a list of names; by default there are
up to six, flagged ones first. An InputError says when the dataset has nothing for a figure.

With `ax`, a function draws its main panel on those axes, in your own style, and returns their figure.
A figure that has a panel for each measurement then needs the name of one.
"""

from collections.abc import Callable, Iterable
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.errors import InputError
from flamrad.present.report import calibration_history, catalogue, entry
from flamrad.present.report.contents import Names
from flamrad.present.report.figures import drift as _drift
from flamrad.present.report.figures.sheet import house_style, keeping_in_view

__all__ = [
    "absorption_fit",
    "backlit",
    "budget",
    "dispersion_fit",
    "drift",
    "figures",
    "fouling",
    "modelled_spectra",
    "modelled_totals",
    "path_fit",
    "prediction",
    "raw_scans",
    "response",
    "spectral_emittance",
    "spectral_intensity",
    "totals",
    "traverses",
    "wavelength_fit",
]


def _checked(ds: xr.Dataset) -> xr.Dataset:
    if not isinstance(ds, xr.Dataset) or "emittance_total" not in ds:
        raise InputError("this is no reduction. Give the dataset of flamrad.reduce or xarray.open_dataset.")
    for dim in ("measurement", "material", "wavelength"):
        if dim in ds.variables and dim not in ds.dims:
            raise InputError(f"the dataset is cut down to one {dim}. Select with a list, or give it whole.")
    return ds


def _draw(name: str, needs: str, ds: xr.Dataset, *choice: Any, ax: Axes | None) -> Figure:
    draw: Callable[..., Figure | None] = catalogue.PLATES[name].draw
    if ax is not None and not isinstance(ax, Axes):
        raise InputError("ax must be one matplotlib Axes. From a grid of them, give one, as in ax=axes[0].")
    with house_style() if ax is None else keeping_in_view(ax):
        figure = draw(_checked(ds), *choice, ax=ax)
    if figure is None:
        raise InputError(f"there is nothing to draw: {name} needs {needs}.")
    return figure


def figures(ds: xr.Dataset) -> dict[str, Figure]:
    """Every figure of the report that the dataset allows, by the name of its function."""
    return catalogue.draw_all(_checked(ds))


def wavelength_fit(ds: xr.Dataset, *, ax: Axes | None = None) -> Figure:
    """The polystyrene scan with its fit and residuals, or the residuals of the given points."""
    return _draw("wavelength_fit", "scans calibrated against drum number", ds, ax=ax)


def response(ds: xr.Dataset, *, ax: Axes | None = None) -> Figure:
    """The scans of the blackbodies or lamps, and the instrument's response."""
    return _draw("response", "raw scans with their calibration", ds, ax=ax)


def raw_scans(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """The scans, each with its zero subtracted and divided by its gain."""
    return _draw("raw_scans", "raw scans", ds, measurements, ax=ax)


def fouling(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """The window's fouling rate, with its fit."""
    return _draw("fouling", "a measurement that was corrected for fouling", ds, measurements, ax=ax)


def traverses(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """Junction and gas temperatures along the line of sight."""
    return _draw("traverses", "a traverse", ds, measurements, ax=ax)


def spectral_intensity(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """Spectral intensity with and without particles, the gas bands and the fitted continuum."""
    return _draw("spectral_intensity", "a spectrum", ds, measurements, ax=ax)


def spectral_emittance(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """Spectral emittance with and without particles, and that of the particles alone."""
    return _draw("spectral_emittance", "a spectrum with a temperature", ds, measurements, ax=ax)


def backlit(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """Absorptance and emission temperature by wavelength, by Schmidt's method. `ax` gets the latter."""
    return _draw("backlit", "spectra of a flame with and without a source behind it", ds, measurements, ax=ax)


def prediction(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """The predicted spectrum and the retrieved one, over the measurement."""
    return _draw("prediction", "a spectrum with species or a retrieval", ds, measurements, ax=ax)


def modelled_spectra(ds: xr.Dataset, measurements: Names = None, *, ax: Axes | None = None) -> Figure:
    """The spectra against the model of the whole run, by default those that it fits worst."""
    return _draw("modelled_spectra", "a spectrum that the run's model covers", ds, measurements, ax=ax)


def modelled_totals(ds: xr.Dataset, *, ax: Axes | None = None) -> Figure:
    """How far each total intensity lies from the model of the whole run."""
    return _draw("modelled_totals", "totals that the run's model covers", ds, ax=ax)


def totals(ds: xr.Dataset, quantity: str | None = None, *, ax: Axes | None = None) -> Figure:
    """Total intensity and emittance along the furnace; without positions, in the order of the run.

    `quantity` picks one panel: "total_intensity", "emittance_particles" or "emittance_total", which `ax` gets
    by default.
    """
    return _draw("totals", "two measurements with an intensity", ds, quantity, ax=ax)


def path_fit(ds: xr.Dataset, materials: Names = None, *, ax: Axes | None = None) -> Figure:
    """The path's εp against v·S0, with the curve of the path's K and the residuals."""
    return _draw("path_fit", "a measurement with the path's εp and v·S0", ds, materials, ax=ax)


def absorption_fit(ds: xr.Dataset, materials: Names = None, *, ax: Axes | None = None) -> Figure:
    """εp against v·S0, with the curves of the two-layer, the theoretical and the published K."""
    return _draw("absorption_fit", "a measurement with εp and v·S0", ds, materials, ax=ax)


def dispersion_fit(ds: xr.Dataset, materials: Names = None, *, ax: Axes | None = None) -> Figure:
    """εp against Sato and Kunitomo's x_m, with the curve over the measured band and the residuals."""
    return _draw("dispersion_fit", "a material with a fitted k", ds, materials, ax=ax)


def budget(
    ds: xr.Dataset, measurement: str | None = None, material: str | None = None, *, ax: Axes | None = None
) -> Figure:
    """Each source's part in εt, εp and K; by default for the result of median relative uncertainty.

    `ax` gets the budget of K if a material is named, and otherwise that of εt.
    """
    return _draw("budget", "an emittance or a K with some uncertainty", ds, measurement, material, ax=ax)


def drift(datasets: Iterable[xr.Dataset]) -> Figure:
    """The change of the response from one calibration to the next, over the datasets of several runs."""
    runs = [(_checked(ds).attrs.get("title", ""), entry.calibration_summary(ds)) for ds in datasets]
    with house_style():
        figure = _drift.drift(calibration_history.in_order(runs))
    if figure is None:
        raise InputError("there is nothing to draw: drift needs two calibrations of one instrument.")
    return figure
