"""The particles' emittance with the curve of k over the measured band (Sato and Kunitomo's Fig. 9)."""

from dataclasses import dataclass

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flamrad.numerics.arrays import Array
from flamrad.physics.particles.sato_kunitomo import reduced_thickness
from flamrad.physics.radiation.inverse_wavelength import band_curve
from flamrad.present.report.contents import Names, bands_of_k, known, numbers, words
from flamrad.present.report.figures import fit_points
from flamrad.present.report.figures.panels import band
from flamrad.present.report.figures.sheet import INK, Look, new_sheet, scaled

_Y, _MOST_BANDS = "emittance_particles", 3
_DASHES = ("-", "-.", ":")


@dataclass(frozen=True)
class _Band:
    limits: Array  # in m; NaN for all wavelengths
    temperatures: Array  # of the points that were measured over it

    def emittance(self, x: Array, temperature: float | None = None) -> Array:
        """Against xₘ, by default at the mean temperature of the points."""
        kelvin = np.array([temperature or self.temperatures.mean()])
        return band_curve(self.limits[:1], self.limits[1:], kelvin)(np.maximum(x, -0.5)[:, None])[:, 0]

    @property
    def label(self) -> str:
        if np.isnan(self.limits[0]):
            return "all wavelengths (their Eq. 19)"
        return "–".join(dict.fromkeys(f"{1e6 * limit:.3g}" for limit in self.limits)) + " µm"


def _bands(ds: xr.Dataset, members: Array) -> list[_Band]:
    """The commonest first. Limits that agree to three digits are taken for the same."""
    limits, temperature = bands_of_k(ds).T, numbers(ds, "mean_temperature")
    groups: dict[str, list[int]] = {}
    for index in np.flatnonzero(members).tolist():
        groups.setdefault(_Band(limits[index], temperature).label, []).append(index)
    commonest = sorted(groups.values(), key=len, reverse=True)[:_MOST_BANDS]
    return [_Band(limits[own[0]], temperature[own]) for own in commonest]


def _thickness(ds: xr.Dataset) -> Array:
    """v·S0 as the fit of k weighs it, where gas bands hide the particles."""
    return np.asarray(
        numbers(ds, "absorption_thickness") * np.nan_to_num(numbers(ds, "dispersion_weight"), nan=1)
    )


def _beside_published(
    axes: Axes, ds: xr.Dataset, chosen: list[fit_points.MaterialSeries], common: _Band
) -> None:
    """Against xₘ every material falls on one curve, so the published ones need an abscissa without k."""
    product = numbers(ds, "mean_temperature") * _thickness(ds)
    factor, unit = scaled(product, "K·m")
    x = fit_points.draw_points(axes, ds, chosen, factor * product, np.full_like(product, np.nan), _Y)
    per_k = reduced_thickness(1, 1, x / factor)
    for material in chosen:
        k = numbers(ds, "dispersion_constant")[material.number]
        for own in _bands(ds, material.counted):
            axes.plot(x, own.emittance(k * per_k), color=material.look["color"])
    fit_points.draw_published(axes, x, "dispersion_constant", lambda k: common.emittance(k * per_k))
    axes.set(xlabel=f"T·v·S₀ ({unit})", ylabel="Particles' emittance εp")


def dispersion_fit(ds: xr.Dataset, materials: Names = None, ax: Axes | None = None) -> Figure | None:
    k_of = dict(zip(words(ds, "material"), numbers(ds, "dispersion_constant"), strict=True))
    k = np.array([k_of.get(name, np.nan) for name in words(ds, "particle_material")])
    temperature = numbers(ds, "mean_temperature")
    reduced = reduced_thickness(k, temperature, _thickness(ds))  # of excluded points too
    chosen, note = fit_points.chosen_materials(ds, materials, np.isfinite(reduced) & known(ds, _Y))
    if not chosen:
        return None
    bands = _bands(ds, np.any([material.members for material in chosen], 0))
    looks: list[Look] = [{"color": INK, "linestyle": dashes} for dashes in _DASHES[: len(bands)]]
    key = fit_points.key_of(ds, chosen, "dispersion_constant", "k") + [fit_points.PUBLISHED_KEY] * (
        ax is None
    )
    key += [(f"curve over {own.label}", look) for own, look in zip(bands, looks, strict=True)]
    figure, panels = new_sheet(
        [2.8, 1.0], 2, count=3, key=key, note=note, gap=0.18, between=0.8, right=0.8, ax=ax
    )
    x = fit_points.draw_points(panels[0], ds, chosen, reduced, numbers(ds, "u_reduced_thickness"), _Y)
    for own, look in zip(bands, looks, strict=True):
        panels[0].plot(x, own.emittance(x), **look)
        if np.isfinite(own.limits[0]):
            coolest, hottest = own.temperatures.min(), own.temperatures.max()
            band(panels[0], x, own.emittance(x, hottest), own.emittance(x, coolest), INK)
    panels[0].set_ylabel("Particles' emittance εp")
    panels[-1].set_xlabel("xₘ = k·T·v·S₀/c₂")
    if ax is None:
        lower, upper = bands_of_k(ds)
        u = fit_points.own_error(ds, _Y, band_curve(lower, upper, temperature), reduced)
        fit_points.draw_residuals(
            panels[2], panels[0], chosen, reduced, numbers(ds, "dispersion_residual"), u
        )
        _beside_published(panels[1], ds, chosen, bands[0])
    return figure
