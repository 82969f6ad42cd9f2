"""The points of each material's fit, as the fit and its checks both take them."""

from dataclasses import replace

import numpy as np

from flamrad.dataset.access import Readable, texts, values
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Errors, Points, fit_curve
from flamrad.physics.particles.sato_kunitomo import reduced_thickness
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.inverse_wavelength import band_curve

THICKNESS, TWO_LAYER_Y, PATH_Y = "absorption_thickness", "emittance_particles", "path_emittance_particles"
# The k of k·v/λ that no cloud reaches. Soot has about 5, and long chains of it 16 (Lee and Tien).
MOST_DISPERSION = 40.0
_HOTTEST = 3000.0  # K; for that limit, where the flame's temperature is not given
_UNSTATED_LOADING = 0.05  # relative scatter of loadings that state none
_BEST_LOADING = 0.02  # relative; no loading repeats better
_BEST_READING = 0.002  # in emittance; nor does any flame
_UNSTEADY = 0.5  # of εp's whole ±: what may change from flame to flame, though no input says so
_MISFIT = 0.001  # chance of residuals this large, below which the curve is ruled out

# What the functions here read, for a step's declaration.
READS = (
    *(
        f"{kind}{name}"
        for kind in ("", "random_", "draws_", "probe_")
        for name in (THICKNESS, TWO_LAYER_Y, PATH_Y)
    ),
    *(
        "material",
        "particle_material",
        "excluded",
        "probe_source",
        "mean_temperature",
        "draws_mean_temperature",
    ),
    *("band_lower", "band_upper"),
)


def column(ds: Readable, name: str, absent: float = np.nan) -> Array:
    """A variable of the measurements, whether or not the dataset has it."""
    return values(ds, name) if name in ds else np.full(ds.sizes["measurement"], absent)


def members_of(ds: Readable, y_name: str) -> list[Array]:
    """For each material, the measurements that count. There are none if no fit is possible."""
    x = column(ds, THICKNESS)
    counted = np.isfinite(x + column(ds, y_name)) & (np.array(texts(ds, "excluded") or [""]) == "")
    carried = np.array(texts(ds, "particle_material"))
    found = [np.flatnonzero(counted & (carried == material)) for material in texts(ds, "material")]
    return [own if np.any(x[own] > 0) else own[:0] for own in found]


def has_draws(ds: Readable) -> bool:
    return f"draws_{THICKNESS}" in ds and len(values(ds, f"draws_{THICKNESS}")) > 1


def probed_errors(ds: Readable, y_name: str, members: Array) -> dict[str, Errors]:
    """By source of error. A pool has none."""
    if f"probe_{y_name}" not in ds:
        return {}
    moved = np.array(texts(ds, "probe_source"))
    x, y = (values(ds, f"probe_{name}")[:, members] for name in (THICKNESS, y_name))
    return {name: Errors.of_samples(x[moved == name], y[moved == name], 0) for name in dict.fromkeys(moved)}


def points_of(ds: Readable, y_name: str, members: Array, power: Array | None = None) -> Points:
    """Their errors come from the draws, or else from the budget, or else are only the unshared ones.

    With `power`, each drawn v·S0 also errs as the flame's temperature to that power.
    """
    x, y = (values(ds, name)[members] for name in (THICKNESS, y_name))
    u_x, u_y = (np.nan_to_num(column(ds, f"random_{name}")[members]) for name in (THICKNESS, y_name))
    if has_draws(ds) and f"draws_{y_name}" in ds:
        drawn_x, drawn_y = (values(ds, f"draws_{name}")[:, members] for name in (THICKNESS, y_name))
        if power is not None and "draws_mean_temperature" in ds:
            warming = (
                values(ds, "draws_mean_temperature")[:, members] / values(ds, "mean_temperature")[members]
            )
            drawn_x = drawn_x * warming**power
        errors = Errors.of_samples(drawn_x, drawn_y)
    else:
        errors = Errors.joined(*probed_errors(ds, y_name, members).values() or [Errors.independent(u_x, u_y)])
    return Points(x, y, u_x, u_y, errors)


def plausible(points: Points) -> Points:
    """With the scatter that any loading and any flame have, whatever is stated."""
    u_x = np.maximum(points.u_x, np.where(points.u_x > 0, _BEST_LOADING, _UNSTATED_LOADING) * points.x)
    unsteady = np.hypot(_BEST_READING, _UNSTEADY * np.linalg.norm(points.errors.y, axis=0))
    more = Errors.independent(np.sqrt(u_x**2 - points.u_x**2), unsteady)
    return replace(
        points, u_x=u_x, u_y=np.hypot(points.u_y, unsteady), errors=Errors.joined(points.errors, more)
    )


def misfits(points: Points) -> bool:
    """Whether no K puts the curve through the points, with all the scatter that is plausible."""
    fit = fit_curve(cloud_emittance, plausible(points))
    return fit.probability(fit.points.errors) < _MISFIT


def thin_ratio(ds: Readable, members: Array, warming: float = 1.0) -> Array:
    """K over k for a thin cloud, in 1/m: the mean of 1/λ in each flame's light, over its band."""
    lower, upper, kelvin = (
        column(ds, name)[members] for name in ("band_lower", "band_upper", "mean_temperature")
    )
    kelvin, thin = warming * np.where(kelvin > 0, kelvin, _HOTTEST), np.full(members.size, 1e-6)
    return reduced_thickness(1, kelvin, band_curve(lower, upper, kelvin)(thin) / thin)


def most_absorbing(ds: Readable, members: Array) -> float:
    """The K that no solid reaches, in the light of these flames."""
    return float(MOST_DISPERSION * thin_ratio(ds, members).max())
