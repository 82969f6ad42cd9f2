"""Spectral intensity and emittance (Grosshandler's Figs. VI-8 and VI-11), and the predicted spectrum."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from flamrad.dataset.flags import Flag
from flamrad.numerics.arrays import Array
from flamrad.present.report.contents import Names, PanelChoice, choose, known, luminous, numbers, ranks, words
from flamrad.present.report.figures.instrument_response import INTENSITY_UNIT
from flamrad.present.report.figures.looks import flame_key, flame_looks, point_looks
from flamrad.present.report.figures.panels import (
    WAVELENGTH,
    curve,
    is_sparse,
    panel_sheet,
    points,
    set_heights,
    span_wavelengths,
)
from flamrad.present.report.figures.sheet import BLUE, GRAY, INK, Look, scaled
from flamrad.present.report.wording import band_name, rounded
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.band import GAS_BANDS

Overlay = tuple[str, Array, Look]  # a label, and a spectrum for each measurement

_CONTINUUM: Look = {"color": INK, "linestyle": ":", "linewidth": 1.1}
_PREDICTED: Look = {"color": INK, "linestyle": (0, (4, 3)), "linewidth": 0.9}
_RETRIEVED: Look = {"color": INK, "marker": "o", "ms": 3, "mew": 0.6, "mfc": "none", "linestyle": "none"}
_MODELLED: Look = {"color": BLUE, "linestyle": (0, (3, 1.5)), "linewidth": 0.9}
_MOST_MARKERS = 110
_PARTICLES: Look = {"color": INK, "linewidth": 0.6}


def _name_gas_bands(axes: Axes) -> None:
    first, last = axes.get_xlim()
    boxes, across = [], axes.get_xaxis_transform()
    for name, limits in GAS_BANDS.items():
        lower, upper = np.clip(np.multiply(limits, 1e6), first, last)
        if upper - lower < 0.2e6 * np.ptp(limits):
            continue
        lower, upper = lower * 1.004, upper / 1.004  # keeps neighbours apart
        boxes.append([(lower, 0), (upper, 0), (upper, 1), (lower, 1)])
        gases = band_name(name).rsplit(" ", 2)[0].replace(" + ", ", ")
        axes.text((lower + upper) / 2, 0.98, gases, transform=across, ha="center", va="top", size=7, c=GRAY)
    shading = PolyCollection(boxes, transform=across, facecolors="#f1f3f5", linewidths=0, zorder=0)
    axes.add_collection(shading, autolim=False)
    axes.grid(False, axis="x")
    axes.tick_params(bottom=True, color=GRAY)


def _bulk(spectra: Array, u: Array) -> Array:
    """The limits that hold the usual shading, but not the wild values of a ratio to nearly nothing."""
    finite = spectra[np.isfinite(spectra)]
    low, high = np.percentile(finite, [2, 98])
    tame = np.clip(finite, low - 0.3 * (high - low), max(high + (high - low), 1.1))
    reach = 2 * np.median(np.nan_to_num(u[np.isfinite(spectra)]))
    return np.array([max(tame.min() - reach, min(tame.min(), 0)), tame.max() + reach])


def _ordinate(name: str, shown: Array, ax: Axes | None) -> tuple[float, str]:
    """A factor on the values, and the label that goes with it."""
    if name == "spectral_emittance":
        return 1.0, "Spectral emittance"
    is_relative = name == "relative_intensity"
    factor, unit = scaled(shown, "lamp's scale" if is_relative else INTENSITY_UNIT, ax)
    return factor, f"{'Relative intensity' if is_relative else 'Intensity'} ({unit})"


def spectra_with_overlays(
    ds: xr.Dataset, choice: PanelChoice, name: str, overlays: Sequence[Overlay], ax: Axes | None
) -> tuple[Figure, list[Axes]]:
    grid, measured, u = numbers(ds, "wavelength"), numbers(ds, name), numbers(ds, f"u_{name}")
    leading, looks = [panel[0] for panel in choice.panels], flame_looks(ds)
    overlays = [overlay for overlay in overlays if np.isfinite(overlay[1][leading]).any()]
    shown = [measured[list(panel)] for panel in choice.panels]
    is_ratio = name == "spectral_emittance"
    factor, label = _ordinate(name, np.concatenate(shown), ax)
    if sparse := is_sparse(np.concatenate(shown)):  # a line through a few wavelengths would invent a spectrum
        looks = [look | {"linestyle": "none"} for look in point_looks(ds)]
        overlays = [(text, spectra, look | _RETRIEVED | {"ms": 9}) for text, spectra, look in overlays]
    key = flame_key(ds, choice, "measured" if overlays else "", looks)
    key = [(f"measured {text}" if text.startswith("with") else text, look) for text, look in key]
    key += [(text, look) for text, _, look in overlays]
    figure, panels = panel_sheet(ds, choice, (WAVELENGTH, label), key, wide=True, ax=ax)
    heights = []
    for axes, members, own in zip(panels, choice.panels, shown, strict=True):
        for index in members:
            if sparse:
                points(axes, grid, factor * measured[index], None, factor * u[index], looks[index])
            else:
                curve(axes, grid, factor * measured[index], factor * u[index], looks[index])
        drawn = [own]
        for _, spectra, look in overlays:
            if np.isfinite(spectra[members[0]]).any():
                every = np.isfinite(spectra[members[0]]).sum() // _MOST_MARKERS + 1
                axes.plot(grid, factor * spectra[members[0]], markevery=int(every), **look)
                drawn.append(spectra[members[:1], :])
        if sparse:
            drawn += [own + side * np.nan_to_num(u[list(members)]) for side in (-2, 2)]
        heights.append(
            _bulk(own, u[list(members)]) if is_ratio and not sparse else factor * np.concatenate(drawn)
        )
        span_wavelengths(axes, grid, own)
        _name_gas_bands(axes)
    set_heights(panels, heights, 0.14)
    return figure, panels


def spectral_intensity(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    name = "relative_intensity" if known(ds, "relative_intensity").any() else "spectral_intensity"
    choice = choose(ds, known(ds, name), measurements)
    overlays = [("fitted continuum", numbers(ds, "continuum_intensity"), _CONTINUUM)]
    return spectra_with_overlays(ds, choice, name, overlays, ax)[0] if choice.panels else None


def spectral_emittance(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    rank = ranks(ds, about=(Flag.EMITTANCE_ABOVE_ONE, Flag.NEGATIVE_EMITTANCE))
    choice = choose(ds, known(ds, "spectral_emittance"), measurements, rank=rank)
    if not choice.panels:
        return None
    modelled = np.array([partner == MODEL for partner in words(ds, "gas_only")])[:, None]
    gas = numbers(ds, "spectral_emittance_gas")
    # In a strong gas band the particles' share is a small difference over a small divisor.
    overlays = [
        ("gas alone, from the model", np.where(modelled, gas, np.nan), _MODELLED),
        (
            "particles alone",
            np.where(gas < 0.5, numbers(ds, "spectral_emittance_particles"), np.nan),
            _PARTICLES,
        ),
    ]
    return spectra_with_overlays(ds, choice, "spectral_emittance", overlays, ax)[0]


def prediction(ds: xr.Dataset, measurements: Names = None, ax: Axes | None = None) -> Figure | None:
    names = "predicted_spectral_intensity", "retrieved_spectral_intensity"
    retrieved = known(ds, names[1])
    eligible = known(ds, "spectral_intensity") & (known(ds, names[0]) | retrieved)
    # Only a flame without particles, or a retrieval, puts the model to the test.
    untested = luminous(ds) & ~retrieved
    if measurements is None and np.any(eligible & ~untested):
        eligible &= ~untested
    rank = ranks(ds, about=(Flag.MODEL_MISMATCH, Flag.RETRIEVAL_MISMATCH))
    choice = choose(ds, eligible, measurements, rank=rank, paired=False)
    if not choice.panels:
        return None
    overlays = [
        ("predicted for the gas alone", numbers(ds, names[0]), _PREDICTED),
        ("retrieved layer", numbers(ds, names[1]), _RETRIEVED),
    ]
    figure, panels = spectra_with_overlays(ds, choice, "spectral_intensity", overlays, ax)
    ratios, u = numbers(ds, "intensity_ratio"), numbers(ds, "u_intensity_ratio")
    for axes, (index,) in zip(panels, choice.panels, strict=True):
        if np.isfinite(ratios[index]):
            text = f"measured/predicted\n{rounded(ratios[index], u[index])}"
            axes.text(0.99, 0.86, text, transform=axes.transAxes, ha="right", va="top", size=8)
    return figure
