"""The particles' emittance against thickness, with the curve of K (Sato and Kunitomo's Fig. 7)."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.present.report.contents import Names, known, numbers
from flamrad.present.report.figures import fit_points
from flamrad.present.report.figures.panels import band
from flamrad.present.report.figures.sheet import INK, Look, new_sheet

_THEORY: Look = {"linestyle": ":", "linewidth": 1.4}
_FACTOR, _THICKNESS = 1e6, "Absorption thickness v·S₀ (10⁻⁶ m)"


def _fit(ds: xr.Dataset, materials: Names, ax: Axes | None, *, path: bool) -> Figure | None:
    name, y_name = ("path_" * path + stem for stem in ("absorption_constant", "emittance_particles"))
    chosen, note = fit_points.chosen_materials(
        ds, materials, known(ds, "absorption_thickness") & known(ds, y_name)
    )
    if not chosen:
        return None
    constant, lower, upper = (numbers(ds, name + end) for end in ("", "_lower", "_upper"))
    theory, thickness, y = (
        numbers(ds, own) for own in ("theory_absorption_constant", "absorption_thickness", y_name)
    )
    key = fit_points.key_of(ds, chosen, name, "K", " 1/m") + [fit_points.PUBLISHED_KEY] * (not path)
    if np.isfinite(theory[[material.number for material in chosen]]).any():
        key.append(("K from Mie theory", _THEORY | {"color": INK}))
    figure, panels = new_sheet([3.1, 1.0], key=key, note=note, gap=0.2, right=0.8, ax=ax)
    top, u_x = panels[0], _FACTOR * numbers(ds, "u_absorption_thickness")
    x = fit_points.draw_points(top, ds, chosen, _FACTOR * thickness, u_x, y_name)

    def law(k: float) -> Array:
        return cloud_emittance(np.maximum(k * x / _FACTOR, -5))

    for material in chosen:
        n, colour = material.number, material.look["color"]
        top.plot(x, law(constant[n]), color=colour)
        band(top, x, law(lower[n]), law(upper[n]), colour)
        if np.isfinite(theory[n]):
            top.plot(x, law(theory[n]), color=colour, **_THEORY)
    if not path:
        fit_points.draw_published(top, x, "absorption_constant", law)
    fit_points.name_the_points(top, ds, chosen, _FACTOR * thickness, y)
    top.set_ylabel("Path's emittance εp" if path else "Two-layer emittance εp")
    panels[-1].set_xlabel(_THICKNESS)
    if ax is None:
        depth = thickness * sum(np.where(m.members, constant[m.number], 0) for m in chosen)
        residual = y - cloud_emittance(np.maximum(depth, -5))
        u = fit_points.own_error(ds, y_name, cloud_emittance, depth)
        fit_points.draw_residuals(panels[1], top, chosen, _FACTOR * thickness, residual, u)
    return figure


def path_fit(ds: xr.Dataset, materials: Names = None, ax: Axes | None = None) -> Figure | None:
    return _fit(ds, materials, ax, path=True)


def absorption_fit(ds: xr.Dataset, materials: Names = None, ax: Axes | None = None) -> Figure | None:
    return _fit(ds, materials, ax, path=False)
