"""Fit K and k for each material. This stage needs only the dataset, so it also fits pooled runs."""

from dataclasses import replace

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import number, texts, values
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import CurveFit, Points, fit_curve
from flamrad.physics.particles.sato_kunitomo import reduced_thickness
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.inverse_wavelength import band_curve
from flamrad.uncertainty.propagation import SCATTER, TWO_LAYER

DECISIVE = 20  # ratio of the two forms' likelihoods
_X, _TWO_LAYER_Y, _PATH_Y = "absorption_thickness", "emittance_particles", "path_emittance_particles"


def _inputs(y: str) -> tuple[str, ...]:
    forms = (f"{kind}{name}" for kind in ("", "random_", "draws_", "probe_") for name in (_X, y))
    return (*forms, "material", "particle_material", "excluded", "source", "probe_source")


def _or_else(work: Work, name: str, absent: Array) -> Array:
    return values(work, name) if name in work else absent


def _members(work: Work, y_name: str) -> list[Array]:
    """For each material, the measurements that count. There are none if no fit is possible."""
    nothing = np.full(work.sizes["measurement"], np.nan)
    x, y = _or_else(work, _X, nothing), _or_else(work, y_name, nothing)
    counted = np.isfinite(x + y) & (np.array(texts(work, "excluded") or [""]) == "")
    carried = np.array(texts(work, "particle_material"))
    found = [np.flatnonzero(counted & (carried == material)) for material in texts(work, "material")]
    return [own if np.any((x[own] > 0) & (y[own] < 1)) else own[:0] for own in found]


def _points(work: Work, y_name: str, members: Array) -> Points:
    nil, none = np.zeros(work.sizes["measurement"]), np.zeros((0, work.sizes["measurement"]))
    x, y = (values(work, name)[members] for name in (_X, y_name))
    u_x, u_y = (np.nan_to_num(_or_else(work, f"random_{name}", nil)[members]) for name in (_X, y_name))
    x_draws, y_draws = (_or_else(work, f"draws_{name}", none)[:, members] for name in (_X, y_name))
    return Points(x, y, u_x, u_y, x_draws, y_draws)


def _put_constant(
    work: Work, at: int, name: str, fit: CurveFit, y_name: str, members: Array, bias: float
) -> None:
    """K with its uncertainty, interval and budget. `bias` is a known error of the method, of unknown sign."""
    reach = np.hypot(fit.interval[1] - fit.constant, 1.959964 * bias)
    found = {name: fit.constant, f"u_{name}": np.hypot(fit.u, bias)}
    work.put_at(at, **found, **{f"{name}_lower": fit.constant - reach, f"{name}_upper": fit.constant + reach})
    if "probe_source" in work:
        moved = np.array(texts(work, "probe_source"))
        constants = fit.refit(*(values(work, f"probe_{probed}")[:, members] for probed in (_X, y_name)))
        parts = {source: np.std(constants[moved == source]) for source in set(moved)}
        parts |= {SCATTER: fit.u_scatter, TWO_LAYER: bias}
        work.put_at(at, **{f"budget_{name}": np.array([[parts.get(s, 0.0) for s in texts(work, "source")]])})


def _constant_variables(name: str) -> tuple[str, ...]:
    return name, f"u_{name}", f"{name}_lower", f"{name}_upper", f"budget_{name}"


@step(reads=_inputs(_PATH_Y), writes=(*_constant_variables("path_absorption_constant"), "path_fit_points"))
def fit_path_constant(work: Work) -> None:
    """Fit the path's K to the optical thicknesses that the line of sight gave."""
    every = _members(work, _PATH_Y)
    for at, members in enumerate(every):
        if members.size:
            fit = fit_curve(cloud_emittance, _points(work, _PATH_Y, members))
            _put_constant(work, at, "path_absorption_constant", fit, _PATH_Y, members, 0.0)
        else:
            work.put_at(at, **dict.fromkeys(_constant_variables("path_absorption_constant")[:-1], np.nan))
    work.put(path_fit_points=np.array([members.size for members in every], int))


def _favoured(gray: CurveFit, dispersive: CurveFit) -> str:
    """Compare likelihoods, with the scatter unknown but no less than the stated errors allow."""
    count = gray.residuals.size
    squares = [np.sum(gray.weights * fit.residuals**2) + 1e-24 for fit in (gray, dispersive)]
    evidence = (count - 1) / 2 * np.log(squares[1] / squares[0])
    # The form that loses must also be ruled out by the stated errors.
    loser = dispersive if evidence > 0 else gray
    if count < 3 or abs(evidence) < np.log(DECISIVE) or loser.probability > 0.05:
        return "undecided"
    return "gray" if evidence > 0 else "dispersive"


def _dispersive(work: Work, members: Array, points: Points) -> tuple[CurveFit, Points, Array]:
    """Sato and Kunitomo's k over each measurement's band, its points, and the drawn temperatures."""
    temperature, lower, upper = (
        values(work, name)[members] for name in ("mean_temperature", "band_lower", "band_upper")
    )
    drawn = _or_else(work, "draws_mean_temperature", np.zeros((0, work.sizes["measurement"])))[:, members]
    # A hotter flame shines at shorter wavelengths, but a narrow band leaves it no room to.
    per_kelvin = [
        band_curve(lower, upper, kelvin)(np.full(members.size, 1e-6)) * kelvin
        for kelvin in (temperature, 1.01 * temperature)
    ]
    exponent = np.log(per_kelvin[1] / per_kelvin[0]) / np.log(1.01)
    reduced = replace(
        points,
        x=reduced_thickness(1, temperature, points.x),
        u_x=reduced_thickness(1, temperature, points.u_x),
        x_draws=reduced_thickness(1, temperature * (drawn / temperature) ** exponent, points.x_draws),
    )
    weight = np.nan_to_num(_or_else(work, "dispersion_weight", np.ones(work.sizes["measurement"])), nan=1.0)
    curve = band_curve(lower, upper, temperature)
    return fit_curve(lambda x: curve(weight[members] * x), reduced), reduced, drawn


def _fit_dispersion(work: Work, at: int, members: Array, points: Points, relative_bias: float) -> CurveFit:
    fit, reduced, drawn = _dispersive(work, members, points)
    bias = relative_bias * abs(fit.constant)
    work.put_at(
        at,
        dispersion_constant=fit.constant,
        u_dispersion_constant=np.hypot(fit.u, bias),
        dispersion_rms=np.sqrt(np.mean(fit.residuals**2)),
    )
    u_reduced = np.hypot(fit.u_scatter, bias) * reduced.x
    if len(reduced.x_draws) > 1:
        constants = fit.refit(reduced.x_draws, reduced.y_draws)[:, None]
        u_reduced = np.hypot(
            u_reduced, np.std(reduced_thickness(constants, drawn, points.x_draws), 0, ddof=1)
        )
    for place, index in enumerate(members):
        work.put_at(
            index,
            dispersion_residual=fit.residuals[place],
            reduced_thickness=fit.constant * reduced.x[place],
            u_reduced_thickness=u_reduced[place],
        )
    return fit


def _fit_material(work: Work, at: int, members: Array) -> str:
    """Record both forms, and return the one that the data favour."""
    points = _points(work, _TWO_LAYER_Y, members)
    gray, temperature = fit_curve(cloud_emittance, points), values(work, "mean_temperature")[members]
    bias = float(np.nan_to_num(abs(gray.constant - number(work, "path_absorption_constant", at))))
    _put_constant(work, at, "absorption_constant", gray, _TWO_LAYER_Y, members, bias)
    squares = np.sum(gray.weights * gray.residuals**2) / max(np.sum(gray.weights * points.y**2), 1e-300)
    work.put_at(
        at,
        fit_rms=np.sqrt(np.mean(gray.residuals**2)),
        fit_relative_rms=np.sqrt(squares),
        fit_probability=gray.probability,
        fit_trend_probability=gray.trend_probability,
        fit_thickness_min=points.x.min(),
        fit_thickness_max=points.x.max(),
        fit_temperature_min=temperature.min(),
        fit_temperature_max=temperature.max(),
    )
    for index, residual in zip(members, gray.residuals, strict=True):
        work.put_at(index, fit_residual=residual)
    pairs = [(gray, _fit_dispersion(work, at, members, points, bias / max(abs(gray.constant), 1e-300)))]
    # A profile bends the two-layer points as dispersion would, so the path's decide if they fit better.
    if members.size > 2 and _PATH_Y in work and np.isfinite(values(work, _PATH_Y)[members]).all():
        along = _points(work, _PATH_Y, members)
        pairs.append((fit_curve(cloud_emittance, along), _dispersive(work, members, along)[0]))
    return _favoured(*min(pairs, key=lambda pair: min(np.sum(fit.residuals**2) for fit in pair)))


@step(
    reads=(
        *(
            *_inputs(_TWO_LAYER_Y),
            "path_absorption_constant",
            _PATH_Y,
            f"random_{_PATH_Y}",
            f"draws_{_PATH_Y}",
        ),
        *("mean_temperature", "draws_mean_temperature", "band_lower", "band_upper", "dispersion_weight"),
    ),
    writes=(
        *(*_constant_variables("absorption_constant"), "dispersion_constant", "u_dispersion_constant"),
        *("favoured_form", "fit_points", "fit_rms", "fit_relative_rms", "dispersion_rms", "fit_probability"),
        *("fit_trend_probability", "fit_thickness_min", "fit_thickness_max", "fit_temperature_min"),
        *(
            "fit_temperature_max",
            "fit_residual",
            "dispersion_residual",
            "reduced_thickness",
            "u_reduced_thickness",
        ),
    ),
)
def fit_two_layer_constants(work: Work) -> None:
    """Fit K and k to εp. Their uncertainty holds the distance of this K from the path's."""
    every = _members(work, _TWO_LAYER_Y)
    forms = [_fit_material(work, at, members) if members.size else "" for at, members in enumerate(every)]
    work.put(fit_points=np.array([members.size for members in every], int), favoured_form=forms)
    fitted = sum(map(bool, forms))
    work.record("fit", fitted, f"{fitted} of {len(every)} materials", "no measurement has both εp and v·S0")


STAGE = Stage("fit_constants", (fit_path_constant, fit_two_layer_constants))
