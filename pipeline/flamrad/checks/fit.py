"""The fit of K. These checks need no run, so they also judge pooled runs and tables of points."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import Outcomes, check, failed, judged, not_possible, passed, remark, weighed
from flamrad.dataset import fit_points
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.bounds import constant_in_words, rough
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.fit_points import PATH_Y, THICKNESS, TWO_LAYER_Y, members_of, points_of
from flamrad.dataset.flags import serious
from flamrad.dataset.verdict import FAILED
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Errors, Points, fit_curve
from flamrad.numerics.wild_point import worst_outlier
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.run.data.model import Run
from flamrad.uncertainty.typical import LOADING

NOTABLE, RULED_OUT = 0.01, 0.001  # chance of a misfit this large: for a note, and for a warning
NOTICEABLE, BIASED = 0.04, 0.1  # difference between the two K
_BEST_LOADING = 0.02  # relative; no loading repeats better
_BEST_READING = 0.002  # in emittance; nor does any flame
_UNSTEADY = 0.5  # of εp's whole ±: what may change from flame to flame, though no input says so
_OPAQUE = 0.5  # an emittance above which the curve's levelling off, and not the noise, is what hides K


@dataclass(frozen=True)
class _Fitted:
    """A material's points along the path, or else its two-layer ones."""

    at: int
    material: str
    constant: str  # the variable that holds their K
    members: Array
    points: Points
    doubtful: list[str]  # those of them, and of their gas_only, that have a warning
    reconciled: bool  # the run's reconciliation has tested each of them against the curve

    def plausible(self) -> Points:
        """With the scatter that any loading and any flame have, whatever is stated."""
        points = self.points
        u_x = np.where(points.u_x > 0, np.maximum(points.u_x, _BEST_LOADING * points.x), LOADING * points.x)
        unsteady = np.hypot(_BEST_READING, _UNSTEADY * np.linalg.norm(points.errors.y, axis=0))
        more = Errors.independent(np.sqrt(u_x**2 - points.u_x**2), unsteady)
        u_y = np.hypot(points.u_y, unsteady)
        return replace(points, u_x=u_x, u_y=u_y, errors=Errors.joined(points.errors, more))


def _fitted(ds: xr.Dataset, every_point: bool = False) -> Iterator[_Fitted]:
    """With `every_point`, the two-layer points wherever there are more of them, as with a pooled table."""
    names, partners = texts(ds, "measurement"), texts(ds, "gas_only")
    warned = {name for name, bits in zip(names, values(ds, "flags"), strict=True) if serious(bits)}
    both = zip(texts(ds, "material"), members_of(ds, PATH_Y), members_of(ds, TWO_LAYER_Y), strict=True)
    for at, (material, on_path, two_layer) in enumerate(both):
        by_path = on_path.size > 0 and not (every_point and on_path.size < two_layer.size)
        members, y_name = (on_path, PATH_Y) if by_path else (two_layer, TWO_LAYER_Y)
        if members.size:
            used = dict.fromkeys(name for index in members for name in (names[index], partners[index]))
            yield _Fitted(
                at,
                material,
                "path_" * by_path + "absorption_constant",
                members,
                points_of(ds, y_name, members),
                [name for name in used if name in warned],
                on_path.size > 0 and "fault" in ds.dims,
            )


def _own(ds: xr.Dataset, material: str, excluded: bool = False) -> list[int]:
    reasons = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    pairs = enumerate(zip(texts(ds, "particle_material"), reasons, strict=True))
    return [index for index, (carried, reason) in pairs if carried == material and bool(reason) == excluded]


def _beyond_any_solid(ds: xr.Dataset, own: _Fitted) -> str:
    """The words for it, if the points ask for such a K."""
    x, y, most = own.points.x, own.points.y, fit_points.most_absorbing(ds, own.members)
    if np.median(y) >= 1:
        return ""
    # An opaque cloud has an optical thickness of at least about 3.
    asked = np.median(-np.log1p(-np.minimum(y[x > 0], 0.95)) / x[x > 0])
    text = (
        f"The points ask for K = {rough(asked)} 1/m, and no solid absorbs more than about {rough(most)} "
        "1/m of this light. So v·S0 is too small: check the units of the loadings, such as mg for g, and of "
        "the density and the breadth."
    )
    return text if asked > most else ""


def _hindrance(own: _Fitted, lower: float, upper: float) -> str:
    """What keeps the points from giving K, and what would help."""
    y = own.points.y
    span = f"εp is {y.min():.2g}" + f" to {y.max():.2g}" * (f"{y.min():.2g}" != f"{y.max():.2g}")
    if not (lower > 0 or upper < np.inf) and np.median(y) >= 1:
        return f"{span}, and no cloud gives more than 1. Check the gain, the calibration and the temperature."
    if np.isnan(lower) and np.median(y) <= 0:
        return f"{span}, and no cloud gives less than 0. Check the gains, and which flame is the gas_only."
    if np.median(y) > _OPAQUE and lower > 0:
        return f"{span}: so nearly opaque that thicker clouds would look the same. Use lower loadings."
    return (
        f"{span}, which says little beside the errors and the scatter of the points. Measure more clouds, "
        "with εp from about 0.2 to 0.7, and see the budget for what limits K."
    )


@check("fit_constants")
def constant_determined(ds: xr.Dataset) -> Outcomes:
    """The points determine K."""
    fitted = {own.material: own for own in _fitted(ds)}
    for at, material in enumerate(texts(ds, "material")):
        if (own := fitted.get(material)) is None:
            laden = _own(ds, material)
            wanted = np.isfinite(fit_points.column(ds, THICKNESS)) & (np.array(texts(ds, "gas_only")) != "")
            if wanted[laden].any() and not any(map(serious, values(ds, "flags")[laden])):
                yield failed(
                    material, FitFlag.NO_FIT, "None of its measurements has both εp and a v·S0 above 0."
                )
            continue
        value, lower, upper = (number(ds, f"{own.constant}{end}", at) for end in ("", "_lower", "_upper"))
        if np.isfinite(value):
            yield passed(material)
        elif text := _beyond_any_solid(ds, own):
            yield failed(material, FitFlag.NO_FIT, text)
        else:
            known = constant_in_words(value, np.nan, lower, upper, " 1/m")
            text = f"K is {known}. {_hindrance(own, lower, upper)}"
            yield (
                remark(material, FitFlag.FLAGGED_POINTS, text)
                if own.doubtful
                else failed(material, FitFlag.NO_FIT, text)
            )


@check("fit_constants")
def sound_points(ds: xr.Dataset) -> Outcomes:
    """K rests on measurements that have no warnings."""
    for own in _fitted(ds, every_point=True):
        text = f"It rests on {len(own.doubtful)} with warnings, such as {''.join(own.doubtful[:1])}."
        yield judged(own.material, own.doubtful, FitFlag.FLAGGED_POINTS, text)
    names, reasons = texts(ds, "measurement"), texts(ds, "excluded")
    for material in texts(ds, "material"):
        for index in _own(ds, material, excluded=True):
            text = f"{names[index]} is excluded: {reasons[index].rstrip('.')}."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)


def _outlier(ds: xr.Dataset, own: _Fitted) -> tuple[Points, Outcomes]:
    """The points without any wild one, and what there is to say of it."""
    plausible = own.plausible()
    if (found := worst_outlier(plausible)) is None:
        return plausible, []
    name, others = texts(ds, "measurement")[own.members[found[0]]], np.arange(own.members.size) != found[0]
    whole, rest = (fit_curve(cloud_emittance, points) for points in (own.points, own.points.only(others)))
    text = f"{name} gives a K that is {found[1]:.2f} times that of the other points."
    outcome = weighed(name, whole.constant - rest.constant, rest.u_linear(), FitFlag.OUTLIER, text)
    said = failed(own.material, FitFlag.OUTLIER, text) if outcome.status == FAILED else outcome
    return plausible.only(others), [] if name in own.doubtful else [said]


def _untested(ds: xr.Dataset) -> Iterator[_Fitted]:
    """A reconciliation names a wrong loading or a misfit itself, and an impossible K has its own warning."""
    for own in _fitted(ds, every_point=True):
        if not own.reconciled and not _beyond_any_solid(ds, own):
            yield own


@check("fit_constants")
def no_outlier(ds: xr.Dataset) -> Outcomes:
    """No point lies far from the K of the others."""
    for own in _untested(ds):
        if own.members.size < 3:
            yield not_possible(own.material, "Measure at three or more loadings.")
        else:
            yield from _outlier(ds, own)[1] or [passed(own.material)]


@check("fit_constants")
def curve_fits(ds: xr.Dataset) -> Outcomes:
    """The points follow ε = 1 − exp(−K·v·S0)."""
    for own in _fitted(ds, every_point=True):
        if own.members.size == 1:
            yield remark(own.material, FitFlag.SINGLE_POINT, "Its ± rests on the errors of the inputs alone.")
            yield not_possible(own.material, "Measure at more loadings.")
    for own in _untested(ds):
        if own.members.size == 1 or np.isnan(number(ds, own.constant, own.at)):
            continue
        rest, stated = (
            fit_curve(cloud_emittance, _outlier(ds, own)[0]),
            fit_curve(cloud_emittance, own.points),
        )
        text = f"The residuals are {stated.relative_rms():.1%} of εp (rms)"
        if rest.probability(rest.points.errors) < RULED_OUT and not own.doubtful:
            trend = rest.trend_probability() < NOTABLE
            how = "and they follow a trend with v·S0" if trend else "more than the errors explain"
            yield failed(own.material, FitFlag.POOR_FIT, f"{text}, {how}.")
            continue
        yield passed(own.material)
        if stated.probability(own.points.errors) < NOTABLE:
            yield remark(own.material, FitFlag.EXCESS_SCATTER, f"{text}.")


@check("fit_constants")
def two_layers_suffice(ds: xr.Dataset) -> Outcomes:
    """The two-layer K agrees with the path's."""
    for at, material in enumerate(texts(ds, "material")):
        two_layer, path = number(ds, "absorption_constant", at), number(ds, "path_absorption_constant", at)
        counts = number(ds, "fit_points", at), number(ds, "path_fit_points", at)
        if not path > 0:
            if two_layer > 0:
                yield not_possible(
                    material,
                    "The path's K is missing. It needs the flames' own readings.",
                )
            continue
        excess = two_layer / path - 1
        side = f"is {abs(excess):.0%} {'above' if excess > 0 else 'below'} the path's"
        text = (
            f"The two-layer K {side if two_layer > 0 else 'has no value'}, because it assumes that the flame "
            "is uniform, steady and like its gas_only, and that the far wall is cold."
        ) + " Its ± includes the difference." * (two_layer > 0)
        yield passed(material)
        if counts[0] > counts[1]:
            text = f"The path's K rests on {counts[1]:.0f} of the {counts[0]:.0f} points of the two-layer K."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)
        elif not abs(excess) <= NOTICEABLE:
            yield remark(
                material, FitFlag.PATH_PREFERRED if abs(excess) <= BIASED else FitFlag.TWO_LAYER_BIASED, text
            )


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
