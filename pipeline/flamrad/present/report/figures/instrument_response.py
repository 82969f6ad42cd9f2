"""The wavelength scale and the response."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.dataset.variables.scans import on_scale
from flamrad.present.report.contents import known, numbers, relative, settings
from flamrad.present.report.figures.panels import WAVELENGTH, band, curve, set_heights, span_wavelengths
from flamrad.present.report.figures.sheet import (
    BLUE,
    GRAY,
    INK,
    ORANGE,
    Look,
    literal,
    new_sheet,
    scaled,
    series_look,
)

INTENSITY_UNIT = "W/m²/sr/µm"
_MARKS: Look = {"color": INK, "marker": "o", "linestyle": "none"}
_SCAN: Look = {"color": BLUE, "linewidth": 0.7}
_PATTERN: Look = {"color": ORANGE, "linewidth": 1.3}


def signal_unit(ds: xr.Dataset) -> str:
    unit = str(ds.attrs.get("signal_unit", "1"))
    return "units" if unit == "1" else unit.replace("$", r"\$")


def _scale_residuals(axes: Axes, ds: xr.Dataset) -> None:
    marks, residuals = numbers(ds, "mark_wavelength"), 1e3 * numbers(ds, "mark_residual")
    grid, u = numbers(ds, "wavelength"), 1e3 * numbers(ds, "u_wavelength")
    if np.any(u > 0):
        band(axes, grid, -2 * u, 2 * u, GRAY)
    axes.axhline(0, color=GRAY, linewidth=0.7)
    axes.plot(marks, residuals, **_MARKS)
    axes.margins(y=0.15)
    axes.set(xlabel=WAVELENGTH, ylabel="Scale error (nm)")


def wavelength_fit(ds: xr.Dataset, ax: Axes | None = None) -> Figure | None:
    if not known(ds, "mark_wavelength").any():
        return None
    if ax is not None or not known(ds, "standard_transmittance").any():
        figure, panels = new_sheet([2.0], key=[("fitted minus true wavelength", _MARKS)], headroom=0.1, ax=ax)
        _scale_residuals(panels[0], ds)
        return figure
    key = [
        ("polystyrene film", _SCAN),
        ("fitted pattern", _PATTERN),
        ("fitted minus true wavelength of a band", _MARKS),
    ]
    figure, panels = new_sheet([2.0, 0.7, 1.1], key=key, gap=0.18, headroom=0.1)
    grid, seen, fitted = (numbers(ds, f"standard_{part}") for part in ("wavelength", "transmittance", "fit"))
    panels[0].plot(grid, seen, **_SCAN)
    panels[0].plot(grid, fitted, **_PATTERN)
    panels[1].plot(grid, seen - fitted, **_SCAN)
    _scale_residuals(panels[2], ds)
    everywhere = np.concatenate([grid, numbers(ds, "wavelength")])
    for axes in panels:
        span_wavelengths(axes, everywhere, everywhere)
    for axes, label in zip(panels, ("Transmittance", "Residual"), strict=False):
        axes.set_ylabel(label)
        axes.tick_params(labelbottom=False)
    return figure


def _standard_scans(axes: Axes, ds: xr.Dataset, looks: list[Look]) -> None:
    grid, signals = numbers(ds, "wavelength"), numbers(ds, "blackbody_signal")
    factor, unit = scaled(signals, signal_unit(ds))
    for signal, look in zip(signals, looks, strict=True):
        axes.plot(grid, factor * signal, **look)
    set_heights([axes], [factor * signals])
    axes.set(title="Scan of the calibration source", xlabel=WAVELENGTH, ylabel=f"Signal ({unit})")


def _standards(ds: xr.Dataset) -> list[str]:
    """Their names, in the order of their scans."""
    calibration = settings(ds).get("calibration", {})
    temperatures = (literal(str(own["temperature"])) for own in calibration.get("blackbody", []))
    lamps = len(calibration.get("lamp", []))
    return [
        *(f"blackbody at {temperature.replace('degC', '°C')}" for temperature in temperatures),
        *(f"lamp {number}" if lamps > 1 else "lamp" for number in range(1, lamps + 1)),
    ]


def response(ds: xr.Dataset, ax: Axes | None = None) -> Figure | None:
    name = on_scale("response", relative(ds))
    if not known(ds, name).any():
        return None
    grid, ratio, u = (numbers(ds, own) for own in ("wavelength", name, f"u_{name}"))
    looks = [{"color": series_look(number)["color"]} for number in range(ds.sizes.get("blackbody", 0))]
    key = list(zip(_standards(ds), looks, strict=False))
    figure, panels = new_sheet([2.3], 2, key=key * (len(key) <= 6 and ax is None), between=0.9, ax=ax)
    if ax is None:
        _standard_scans(panels[0], ds, looks)
    factor, unit = scaled(
        ratio, f"{signal_unit(ds)} per {'unit of the table' if relative(ds) else INTENSITY_UNIT}", ax
    )
    curve(panels[-1], grid, factor * ratio, factor * u, {"color": BLUE})
    set_heights(panels[-1:], [factor * np.array([ratio + side * np.nan_to_num(u) for side in (-2, 2)])])
    panels[-1].set(title="Response", xlabel=WAVELENGTH, ylabel=f"R ({unit})")
    for axes in panels:
        span_wavelengths(axes, grid, grid)
    return figure
