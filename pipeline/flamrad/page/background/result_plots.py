"""The plots of a result that can be zoomed and read off. The report has the rest."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr

from flamrad.numerics.arrays import Array
from flamrad.page.plot_data import PlotLine, curve, listed_numbers, plot
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.present.report.contents import excluded, known, numbers, words

_MOST_CURVES = 24  # more cannot be told apart
_FEW = 12  # wavelengths, which are drawn as points


def _points(ds: xr.Dataset, name: str, own: Array, x: Array, y_name: str, colour: int) -> PlotLine:
    """They carry their measurements' names, so that one can be picked."""
    return curve(
        name,
        x[own],
        numbers(ds, y_name)[own],
        "points",
        colour=colour,
        error=listed_numbers(2 * numbers(ds, f"u_{y_name}")[own]),
        names=np.array(words(ds, "measurement"), object)[own].tolist(),
        hollow=excluded(ds)[own].tolist(),
    )


def _fit(ds: xr.Dataset) -> Iterator[PlotLine]:
    thickness, carried = numbers(ds, "absorption_thickness"), np.array(words(ds, "particle_material"), object)
    for colour, material in enumerate(words(ds, "material")):
        prefix = "path_" * bool(known(ds, "path_absorption_constant")[colour])
        own = (carried == material) & np.isfinite(thickness) & known(ds, f"{prefix}emittance_particles")
        if own.any():
            x = np.linspace(0, 1.1 * thickness[own].max(), 60)
            law = cloud_emittance(np.maximum(numbers(ds, f"{prefix}absorption_constant")[colour] * x, -5))
            yield curve(f"{material}, fitted", 1e6 * x, law, "fit", colour=colour)
            yield _points(ds, material, own, 1e6 * thickness, f"{prefix}emittance_particles", colour)


def _spectra(ds: xr.Dataset, name: str, modelled: str = "") -> Iterator[PlotLine]:
    wavelength, data, names = numbers(ds, "wavelength"), numbers(ds, name), words(ds, "measurement")
    for index in np.flatnonzero(known(ds, name))[:_MOST_CURVES].tolist():
        sparse = np.isfinite(data[index]).sum() <= _FEW
        yield curve(names[index], wavelength, data[index], "points" if sparse else "line", colour=index)
        if modelled in ds and known(ds, modelled)[index]:
            yield curve(
                f"{names[index]}, modelled", wavelength, numbers(ds, modelled)[index], "model", colour=index
            )


def _traverses(ds: xr.Dataset) -> Iterator[PlotLine]:
    position, gas = 100 * numbers(ds, "point_position"), numbers(ds, "gas_temperature")
    for index in np.flatnonzero(known(ds, "point_position"))[:_MOST_CURVES].tolist():
        order = np.argsort(position[index])[: np.isfinite(position[index]).sum()]
        yield curve(
            words(ds, "measurement")[index], position[index, order], gas[index, order], "both", colour=index
        )


def _totals(ds: xr.Dataset) -> Iterator[PlotLine]:
    carried = np.array(words(ds, "particle_material"), object)
    for colour, material in enumerate([*words(ds, "material"), ""]):
        if (own := (carried == material) & known(ds, "emittance_total")).any():
            label = material or "no particles named"
            yield _points(ds, label, own, numbers(ds, "mean_temperature"), "emittance_total", colour)


def result_plots(ds: xr.Dataset) -> list[dict[str, Any]]:
    wavelength = "Wavelength (µm)"
    intensity = _spectra(ds, "spectral_intensity", "modelled_spectral_intensity")
    every = (
        plot("Fit of K", "Absorption thickness v·S₀ (10⁻⁶ m)", "Particles' emittance εp", [*_fit(ds)]),
        plot("Spectra", wavelength, "Intensity (W/m²/sr/µm)", [*intensity]),
        plot("Spectral emittance", wavelength, "Emittance", [*_spectra(ds, "spectral_emittance")]),
        plot("Total emittance", "Mean temperature (K)", "Total emittance εt", [*_totals(ds)]),
        plot("Traverses", "Position (cm)", "Gas temperature (K)", [*_traverses(ds)]),
    )
    return [own for own in every if own["curves"]]
