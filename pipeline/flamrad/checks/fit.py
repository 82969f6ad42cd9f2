"""The fit of K. These checks need no run, so they also judge pooled runs."""

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import serious
from flamrad.numerics.wild_point import worst_outlier
from flamrad.run.data.model import Run

SIGNIFICANT = 0.01
POOR, VERY_POOR = 0.03, 0.1  # rms residual over rms emittance
NOTICEABLE, BIASED = 0.04, 0.1  # difference between the two K


def _fitted(ds: xr.Dataset) -> list[tuple[int, str]]:
    return [(at, name) for at, name in enumerate(texts(ds, "material")) if number(ds, "fit_points", at)]


@check("fit_constants")
def curve_fits(ds: xr.Dataset) -> Outcomes:
    """The points follow ε = 1 − exp(−K·v·S0)."""
    for at, material in _fitted(ds):
        share, probability, trend = (
            number(ds, f"fit_{name}", at) for name in ("relative_rms", "probability", "trend_probability")
        )
        text = f"The residuals are {share:.1%} of εp (rms)"
        unexplained = not probability >= SIGNIFICANT  # with no stated errors, nothing explains them
        if number(ds, "fit_points", at) == 1:
            yield remark(material, FitFlag.SINGLE_POINT, "Its ± rests on the errors of the inputs alone.")
            yield not_possible(material, "Measure at more loadings.")
        elif unexplained and share > POOR and trend < 5 * SIGNIFICANT:
            yield failed(material, FitFlag.POOR_FIT, f"{text}, and they follow a trend with v·S0.")
        elif unexplained and share > VERY_POOR:
            yield failed(material, FitFlag.POOR_FIT, f"{text}, more than the stated errors explain.")
        else:
            yield passed(material)
            if probability < SIGNIFICANT:
                yield remark(material, FitFlag.EXCESS_SCATTER, f"{text}.")
        if number(ds, "absorption_constant", at) <= 0:
            yield failed(material, FitFlag.POOR_FIT, "K is not positive.")


@check("fit_constants")
def sound_points(ds: xr.Dataset) -> Outcomes:
    """K rests on measurements that have no warnings."""
    names = texts(ds, "measurement")
    for at, material in enumerate(texts(ds, "material")):
        own = _own(ds, material)
        members = [index for index in own if np.isfinite(number(ds, "fit_residual", index))]
        if number(ds, "fit_points", at):
            doubtful = [names[index] for index in members if serious(values(ds, "flags")[index])]
            verb = "has" if len(doubtful) == 1 else "have"
            text = (
                f"{len(doubtful)} of its {len(members)} points {verb} warnings, such as "
                f"{''.join(doubtful[:1])}."
            )
            yield judged(material, doubtful, FitFlag.FLAGGED_POINTS, text)
        elif any(
            np.isfinite(number(ds, "absorption_thickness", i)) and texts(ds, "gas_only")[i] for i in own
        ):
            yield failed(material, FitFlag.NO_FIT, "None of its measurements has both a usable εp and v·S0.")


def _own(ds: xr.Dataset, material: str, excluded: bool = False) -> list[int]:
    reasons = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    pairs = enumerate(zip(texts(ds, "particle_material"), reasons, strict=True))
    return [index for index, (carried, reason) in pairs if carried == material and bool(reason) == excluded]


@check("fit_constants")
def no_outlier(ds: xr.Dataset) -> Outcomes:
    """No point lies far from the K of the others."""
    names = texts(ds, "measurement")
    for at, material in enumerate(texts(ds, "material")):
        for index in _own(ds, material, excluded=True):
            text = f"{names[index]} is excluded: {texts(ds, 'excluded')[index].rstrip('.')}."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)
        if not (count := number(ds, "fit_points", at)):
            continue
        if count < 3:
            yield not_possible(material, "Measure at three or more loadings.")
            continue
        # The two-layer relation bends a thick cloud's points away by itself, so the path's are preferred.
        own, y = (
            _own(ds, material),
            "path_" * (number(ds, "path_fit_points", at) >= count) + "emittance_particles",
        )
        columns = (f"{kind}{name}" for kind in ("", "random_") for name in ("absorption_thickness", y))
        x, emittance, u_x, u_y = (np.array([number(ds, name, index) for index in own]) for name in columns)
        yield passed(material)
        if found := worst_outlier(x, emittance, np.nan_to_num(u_x), np.nan_to_num(u_y)):
            text = f"{names[own[found[0]]]} gives a K that is {found[1]:.2f} times that of the other points."
            yield failed(material, FitFlag.OUTLIER, text)


@check("fit_constants")
def two_layers_suffice(ds: xr.Dataset) -> Outcomes:
    """The two-layer K agrees with the path's."""
    for at, material in _fitted(ds):
        two_layer, path = number(ds, "absorption_constant", at), number(ds, "path_absorption_constant", at)
        if not path > 0:
            yield not_possible(
                material, "The path's K is missing. Attend to the warnings, or reduce older runs again."
            )
            continue
        excess = two_layer / path - 1
        text = (
            f"The two-layer K is {abs(excess):.0%} {'above' if excess > 0 else 'below'} the path's, because "
            "it assumes that the flame is uniform, steady and like its gas_only, and that the far wall is "
            "cold. Its ± includes the difference."
        )
        yield judged(material, abs(excess) > BIASED, FitFlag.TWO_LAYER_BIASED, text)
        if NOTICEABLE < abs(excess) <= BIASED:
            yield remark(material, FitFlag.PATH_PREFERRED, text)
        if (lacking := number(ds, "fit_points", at) - number(ds, "path_fit_points", at)) > 0:
            text = f"The path's K rests on {lacking:.0f} fewer measurements than the two-layer K."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)


@check("predict_constants")
def theory_complete(ds: xr.Dataset, run: Run) -> Outcomes:
    """Mie theory has all that it needs."""
    for at, name in enumerate(texts(ds, "material")):
        material, beyond = run.keys.materials.get(name), number(ds, "theory_uncovered", at)
        if np.isfinite(beyond):
            text = (
                f"{beyond:.0%} of the radiation lies beyond the table of n and k, which are held at their "
                "end values."
            )
            yield judged(name, beyond > 0.05, FitFlag.THEORY_LIMITED, text)
        elif material and (
            material.sizes
            or ((material.refractive_index or material.optical_constants) and not run.keys.is_soot(name))
        ):
            yield failed(
                name,
                FitFlag.THEORY_LIMITED,
                "Theory needs sizes, optical constants and a measured temperature.",
            )
