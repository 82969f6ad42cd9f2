"""The points of each material's fit, as the fit and its checks both take them."""

import numpy as np

from flamrad.dataset.access import Readable, texts, values
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Errors, Points
from flamrad.physics.particles.sato_kunitomo import reduced_thickness
from flamrad.physics.radiation.inverse_wavelength import band_curve

THICKNESS, TWO_LAYER_Y, PATH_Y = "absorption_thickness", "emittance_particles", "path_emittance_particles"
# The k of k·v/λ that no cloud reaches. Soot has about 5, and long chains of it 16 (Lee and Tien).
MOST_DISPERSION = 40.0
_HOTTEST = 3000.0  # K; for that limit, where the flame's temperature is not given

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
