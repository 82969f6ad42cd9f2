"""Fit K and k for each material. This stage needs only the dataset, so it also fits pooled runs."""

from dataclasses import astuple, dataclass

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset import fit_points
from flamrad.dataset.access import texts, values
from flamrad.dataset.fit_points import PATH_Y, THICKNESS, TWO_LAYER_Y, column, points_of, thin_ratio
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import NORMAL_95, CurveFit, Estimate, fit_curve
from flamrad.physics.particles.sato_kunitomo import reduced_thickness
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.physics.radiation.inverse_wavelength import band_curve
from flamrad.uncertainty.propagation import SCATTER, TWO_LAYER

_DECISIVE = 3.0  # standard deviations by which one form must be ruled out before the other is favoured
_EXPONENT_DOUBT = 0.05  # in a continuum's β, from the gas's light between its bands

_PATH_K, _K, _DISPERSION = "path_absorption_constant", "absorption_constant", "dispersion_constant"
_RANGES = {"thickness": THICKNESS, "temperature": "mean_temperature"}


def _variables(name: str) -> tuple[str, str, str, str]:
    return name, f"u_{name}", f"{name}_lower", f"{name}_upper"


@dataclass(frozen=True)
class _Gray:
    """One material's fit of K, to the path's points or the two-layer ones."""

    y_name: str
    members: Array
    fit: CurveFit
    found: Estimate


def _fit_gray(work: Work, y_name: str, members: Array) -> _Gray | None:
    if not members.size:
        return None
    fit = fit_curve(cloud_emittance, points_of(work, y_name, members))
    found = fit.estimate(fit_points.most_absorbing(work, members))
    # A bound rests on the curve alone, so points that do not follow it give none.
    baseless = not found.determined and fit_points.misfits(fit.points)
    return _Gray(y_name, members, fit, Estimate() if baseless else found)


def _put(work: Work, at: int, name: str, found: Estimate) -> Estimate:
    """Returns what it recorded. Without draws no ± is worked out."""
    if found.determined and not fit_points.has_draws(work):
        found = Estimate(found.value)
    work.put_at(at, **dict(zip(_variables(name), astuple(found), strict=True)))
    return found


def _put_budget(work: Work, at: int, name: str, gray: _Gray, bias: float) -> None:
    """Where the curve bends over the fit's own u, each part grows as the whole does."""
    if "source" not in work:
        return
    probed = fit_points.probed_errors(work, gray.y_name, gray.members)
    parts = {source: np.linalg.norm(gray.fit.shifts(errors)) for source, errors in probed.items()}
    growth = gray.found.u / max(gray.fit.u_linear(), 1e-300)
    grown = {source: growth * part for source, part in (parts | {SCATTER: gray.fit.u_scatter()}).items()}
    budget = np.array([[(grown | {TWO_LAYER: bias}).get(source, 0.0) for source in texts(work, "source")]])
    work.put_at(at, **{f"budget_{name}": budget if np.isfinite(growth + bias) else np.nan * budget})


def _holding(own: Estimate, path: _Gray | None, scale: float) -> Estimate:
    """A two-layer constant, with a ± and an interval that also hold the path's K times `scale`."""
    if path is None:
        return own
    bias = abs(own.value - scale * path.found.value)
    # It is the papers' own measure, and so is given however biased, as long as its ± leaves any of it.
    if bias < own.value:
        below, above = np.hypot([own.value - own.lower, own.upper - own.value], NORMAL_95 * bias)
        return Estimate(own.value, np.hypot(own.u, bias), np.maximum(own.value - below, 0), own.value + above)
    lower = np.minimum(own.lower, scale * path.found.lower)
    return Estimate(lower=lower, upper=np.maximum(own.upper, scale * path.found.upper))


def _dispersive(work: Work, y_name: str, members: Array) -> CurveFit:
    """Sato and Kunitomo's k, over each measurement's band."""
    lower, upper, kelvin = (
        column(work, name)[members] for name in ("band_lower", "band_upper", "mean_temperature")
    )
    ratio = thin_ratio(work, members)
    # A hotter flame shines at shorter wavelengths, but a narrow band leaves it no room to.
    power = np.log(thin_ratio(work, members, 1.01) / ratio) / np.log(1.01)
    weight = np.nan_to_num(column(work, "dispersion_weight")[members], nan=1.0)
    curve, per_depth = band_curve(lower, upper, kelvin), reduced_thickness(1, kelvin, 1 / ratio)
    points = points_of(work, y_name, members, power).scaled(weight * ratio)
    return fit_curve(lambda depth: curve(per_depth * depth), points)


def _with_temperature(work: Work, members: Array) -> Array:
    known = members[column(work, "mean_temperature")[members] > 0]
    return known if np.any(values(work, THICKNESS)[known] > 0) else known[:0]


def _put_dispersion(work: Work, at: int, gray: _Gray, path: _Gray | None, scale: float) -> None:
    if not (members := _with_temperature(work, gray.members)).size:
        return
    fit = _dispersive(work, TWO_LAYER_Y, members)
    own = fit.estimate(fit_points.MOST_DISPERSION)
    if not (own.determined or gray.found.determined) and np.isnan(gray.found.lower):
        own = Estimate()
    if not np.isfinite(per_constant := own.value / gray.found.value):
        per_constant = 1 / thin_ratio(work, members).mean()
    shown = _put(work, at, _DISPERSION, _holding(own, path, scale * per_constant))
    work.put_at(at, dispersion_rms=np.sqrt(np.mean(fit.residuals**2)))

    # An error in v·S0 moves k the other way, and so cancels in their product.
    kelvin = values(work, "mean_temperature")[members]
    reduced = points_of(work, TWO_LAYER_Y, members, np.ones(1)).scaled(reduced_thickness(1, kelvin, 1.0))
    shifts = fit.shifts(fit.points.errors)
    stated = np.sum((shifts[:, None] * reduced.x + fit.constant * reduced.errors.x) ** 2, 0)
    u_reduced = np.sqrt(stated + np.maximum(shown.u**2 - shifts @ shifts, 0) * reduced.x**2)
    for index, residual, x, u in zip(members, fit.residuals, reduced.x, u_reduced, strict=True):
        work.put_at(
            index, dispersion_residual=residual, reduced_thickness=shown.value * x, u_reduced_thickness=u
        )


def _put_two_layer(work: Work, at: int, gray: _Gray, path: _Gray | None) -> None:
    fit, scale = gray.fit, 1.0
    # A table's points have no path, and how they differ from the runs' is no bias of the relation.
    of_runs = np.array(texts(work, "gas_only") or [""] * work.sizes["measurement"])[gray.members] != ""
    if path and gray.found.determined and not of_runs.all() and np.any(fit.points.x[of_runs] > 0):
        scale = fit.constant / max(fit_curve(cloud_emittance, fit.points.only(of_runs)).constant, 1e-300)
    found = _holding(gray.found, path, scale)
    _put(work, at, _K, found)
    _put_budget(work, at, _K, gray, abs(found.value - scale * path.found.value) if path else 0.0)
    work.put_at(
        at,
        fit_rms=np.sqrt(np.mean(fit.residuals**2)),
        fit_relative_rms=fit.relative_rms(),
        fit_probability=fit.probability(fit.points.errors),
        fit_trend_probability=fit.trend_probability(),
    )
    for index, residual in zip(gray.members, fit.residuals, strict=True):
        work.put_at(index, fit_residual=residual)
    _put_dispersion(work, at, gray, path, scale)


def _exponent_of_curve(work: Work, gray: _Gray) -> tuple[float, float]:
    """β from how the points bend, 0 as the curve of K does and 1 as that of k, and how far it may be off."""
    from scipy.special import ndtr, stdtrit

    fit, count = gray.fit, gray.members.size
    if count < 3 or not gray.found.determined or _with_temperature(work, gray.members).size < count:
        return np.nan, np.inf
    bend = fit.residuals - _dispersive(work, gray.y_name, gray.members).residuals
    if (size := fit.weights @ bend**2) < 1e-20:
        return np.nan, np.inf
    exponent = (fit.weights * bend) @ fit.residuals / size
    stated = np.linalg.norm(fit.left_over(fit.points.errors) @ (fit.weights * bend)) / size
    # Loadings scatter whether or not they have a ±, and a few points may line up by chance.
    scatter = np.sqrt(fit.weights @ (fit.residuals - exponent * bend) ** 2 / (count - 2) / size)
    return exponent, max(_DECISIVE * stated, stdtrit(count - 2, ndtr(_DECISIVE)) * scatter)


def _exponent_of_spectra(work: Work, members: Array) -> tuple[float, float]:
    """β from the continua, and how far it may be off."""
    exponent, u = (column(work, f"{kind}continuum_exponent")[members] for kind in ("", "u_"))
    if not (known := np.isfinite(exponent + u)).any():
        return np.nan, np.inf
    doubt = np.linalg.norm([np.median(u[known]), np.std(exponent[known]), _EXPONENT_DOUBT])
    return float(np.median(exponent[known])), float(_DECISIVE * doubt)


def _favoured(work: Work, best: _Gray, others: list[_Gray]) -> str:
    """The form nearer to β, from the sharpest evidence, if the other form is ruled out."""
    evidence = [_exponent_of_curve(work, best), _exponent_of_spectra(work, best.members)]
    # A profile bends the two-layer points as dispersion would, so beside the path's they can only show gray.
    evidence += [found for other in others if (found := _exponent_of_curve(work, other))[0] < 0.5]
    exponent, reach = min(evidence, key=lambda found: found[1])
    nearer, farther = sorted(abs(exponent - law) for law in (0, 1))
    # Far beyond both forms, it is neither.
    if not (farther > reach and nearer <= max(reach, 1)):
        return "undecided"
    return "gray" if exponent < 0.5 else "dispersive"


def _fit_material(work: Work, at: int, on_path: Array, two_layer: Array) -> str:
    """Record each form that has points, and return the one that the data favour."""
    path, gray = _fit_gray(work, PATH_Y, on_path), _fit_gray(work, TWO_LAYER_Y, two_layer)
    _put(work, at, _PATH_K, path.found if path else Estimate())
    if path:
        _put_budget(work, at, _PATH_K, path, 0.0)
    if gray:
        _put_two_layer(work, at, gray, path)
    if not (fits := [fit for fit in (path, gray) if fit]):
        return ""
    for word, name in _RANGES.items():
        measured = column(work, name)[np.union1d(on_path, two_layer)]
        least, most = np.fmin.reduce(measured), np.fmax.reduce(measured)
        work.put_at(at, **{f"fit_{word}_min": least, f"fit_{word}_max": most})
    return _favoured(work, fits[0], fits[1:])


@step(
    reads=(
        *fit_points.READS,
        "source",
        "gas_only",
        "dispersion_weight",
        "continuum_exponent",
        "u_continuum_exponent",
    ),
    writes=(
        *(variable for name in (_PATH_K, _K, _DISPERSION) for variable in _variables(name)),
        *(f"fit_{word}_{end}" for word in _RANGES for end in ("min", "max")),
        *(f"budget_{_PATH_K}", f"budget_{_K}", "favoured_form", "fit_points", "path_fit_points"),
        *("fit_rms", "fit_relative_rms", "dispersion_rms", "fit_probability", "fit_trend_probability"),
        *("fit_residual", "dispersion_residual", "reduced_thickness", "u_reduced_thickness"),
    ),
)
def fit_materials(work: Work) -> None:
    """Fit the path's K, and the two-layer K and k, whose uncertainty holds their distance from the path's."""
    on_path, two_layer = (fit_points.members_of(work, y_name) for y_name in (PATH_Y, TWO_LAYER_Y))
    forms = [_fit_material(work, at, *own) for at, own in enumerate(zip(on_path, two_layer, strict=True))]
    work.put(
        favoured_form=forms,
        path_fit_points=np.array([members.size for members in on_path], int),
        fit_points=np.array([members.size for members in two_layer], int),
    )
    fitted = sum(map(bool, forms))
    work.record("fit", fitted, f"{fitted} of {len(forms)} materials", "no measurement has both εp and v·S0")


STAGE = Stage("fit_constants", (fit_materials,))
