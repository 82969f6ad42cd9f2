"""The fit of K. These checks need no run, so they also judge pooled runs and tables of points."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from flamrad.checks.outcomes import (
    Outcome,
    Outcomes,
    check,
    failed,
    judged,
    not_possible,
    passed,
    remark,
    weighed,
)
from flamrad.dataset import fit_points
from flamrad.dataset.access import number, texts, values
from flamrad.dataset.bounds import constant_in_words, rough
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.fit_points import PATH_Y, THICKNESS, TWO_LAYER_Y, members_of, points_of
from flamrad.dataset.flags import serious
from flamrad.dataset.verdict import PASSED
from flamrad.numerics.arrays import Array
from flamrad.numerics.curve_fit import Points, fit_curve
from flamrad.numerics.wild_point import worst_outlier
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.run.data.model import Run

NOTABLE = 0.01  # chance of a misfit this large that is worth a note
NOTICEABLE, BIASED = 0.04, 0.1  # difference between the two K
MOST_UNCOVERED = 0.05  # of the radiation, beyond a table of n and k
_OPAQUE = 0.5  # an emittance above which the curve's levelling off, and not the noise, is what hides K


@dataclass(frozen=True)
class _Fitted:
    """A material's points along the path, or else its two-layer ones."""

    ds: xr.Dataset
    at: int
    material: str
    y_name: str
    members: Array
    doubts: list[str]  # for each member: its name, or its gas_only's, if that has a warning
    reconciled: bool  # the run's reconciliation has tested each of them against the curve

    @cached_property
    def points(self) -> Points:
        return points_of(self.ds, self.y_name, self.members)

    @property
    def constant(self) -> list[float]:
        """Their K, and its lower and upper limit."""
        name = "path_" * (self.y_name == PATH_Y) + "absorption_constant"
        return [number(self.ds, f"{name}{end}", self.at) for end in ("", "_lower", "_upper")]

    @cached_property
    def wild(self) -> tuple[int, float] | None:
        return None if self.reconciled else worst_outlier(fit_points.plausible(self.points))


def _fitted(ds: xr.Dataset, every_point: bool = False) -> Iterator[_Fitted]:
    """With `every_point`, the two-layer points wherever there are more of them, as with a pooled table."""
    names, partners = texts(ds, "measurement"), texts(ds, "gas_only")
    grave = set(filter(serious, np.unique(values(ds, "flags"))))
    warned = {name for name, bits in zip(names, values(ds, "flags"), strict=True) if bits in grave}
    both = zip(texts(ds, "material"), members_of(ds, PATH_Y), members_of(ds, TWO_LAYER_Y), strict=True)
    for at, (material, on_path, two_layer) in enumerate(both):
        by_path = on_path.size > 0 and not (every_point and on_path.size < two_layer.size)
        members, y_name = (on_path, PATH_Y) if by_path else (two_layer, TWO_LAYER_Y)
        doubts = [next((name for name in (names[i], partners[i]) if name in warned), "") for i in members]
        if members.size:
            yield _Fitted(ds, at, material, y_name, members, doubts, on_path.size > 0 and "fault" in ds.dims)


def _own(ds: xr.Dataset, material: str, excluded: bool = False) -> list[int]:
    reasons = texts(ds, "excluded") or [""] * ds.sizes["measurement"]
    pairs = enumerate(zip(texts(ds, "particle_material"), reasons, strict=True))
    return [index for index, (carried, reason) in pairs if carried == material and bool(reason) == excluded]


def _beyond_any_solid(own: _Fitted) -> str:
    """The words for it, if the points ask for such a K."""
    x, y, most = own.points.x, own.points.y, fit_points.most_absorbing(own.ds, own.members)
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


def _hindrance(own: _Fitted) -> str:
    """What keeps the points from giving K, and what would help."""
    y, (_, lower, upper) = own.points.y, own.constant
    span = f"εp is {y.min():.2g}" + f" to {y.max():.2g}" * (f"{y.min():.2g}" != f"{y.max():.2g}")
    if not (lower > 0 or upper < np.inf) and np.median(y) >= 1:
        return f"{span}, and no cloud gives more than 1. Check the gain, the calibration and the temperature."
    if np.isnan(lower) and np.median(y) <= 0:
        return f"{span}, and no cloud gives less than 0. Check the gains, and which flame is the gas_only."
    if np.isnan(lower):
        return (
            f"{span}, and does not rise with v·S0 as a cloud's would. Check the loadings. If they are right, "
            "the clouds may be so thick that only their cool edge shows: use lower ones."
        )
    if np.median(y) > _OPAQUE:
        return f"{span}: so nearly opaque that thicker clouds would look the same. Use lower loadings."
    return (
        f"{span}, which says little beside the errors and the scatter of the points. Measure more clouds, "
        "with εp from about 0.2 to 0.7, and see the budget for what limits K."
    )


def _determination(own: _Fitted) -> Outcome:
    value, lower, upper = own.constant
    if np.isfinite(value):
        return passed(own.material)
    if text := _beyond_any_solid(own):
        return failed(own.material, FitFlag.NO_FIT, text)
    text = f"K is {constant_in_words(value, np.nan, lower, upper, ' 1/m')}. {_hindrance(own)}"
    has_warning = any(own.doubts) or own.wild
    return failed(own.material, FitFlag.FLAGGED_POINTS if has_warning else FitFlag.NO_FIT, text)


@check("fit_constants")
def constant_determined(ds: xr.Dataset) -> Outcomes:
    """The points determine K."""
    fitted = {own.material: own for own in _fitted(ds)}
    wanted = np.isfinite(fit_points.column(ds, THICKNESS)) & (np.array(texts(ds, "gas_only")) != "")
    for material in texts(ds, "material"):
        if material in fitted:
            yield _determination(fitted[material])
        elif wanted[laden := _own(ds, material)].any() and not any(map(serious, values(ds, "flags")[laden])):
            yield failed(material, FitFlag.NO_FIT, "None of its measurements has both εp and a v·S0 above 0.")


@check("fit_constants")
def sound_points(ds: xr.Dataset) -> Outcomes:
    """K rests on measurements that have no warnings."""
    for own in _fitted(ds, every_point=True):
        doubtful = list(dict.fromkeys(filter(None, own.doubts)))
        text = f"It rests on {len(doubtful)} with warnings, such as {''.join(doubtful[:1])}."
        yield judged(own.material, doubtful, FitFlag.FLAGGED_POINTS, text)
    names, reasons = texts(ds, "measurement"), texts(ds, "excluded")
    for material in texts(ds, "material"):
        for index in _own(ds, material, excluded=True):
            text = f"{names[index]} is excluded: {reasons[index].rstrip('.')}."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)


def _untested(ds: xr.Dataset) -> Iterator[_Fitted]:
    """A reconciliation names a wrong loading or a misfit itself, and an impossible K has its own warning."""
    return (own for own in _fitted(ds, every_point=True) if not (own.reconciled or _beyond_any_solid(own)))


@check("fit_constants")
def no_outlier(ds: xr.Dataset) -> Outcomes:
    """No point lies far from the K of the others."""
    for own in _untested(ds):
        if own.members.size < 3:
            yield not_possible(own.material, "Measure at three or more loadings.")
        elif own.wild is None:
            yield passed(own.material)
        elif not own.doubts[place := own.wild[0]]:
            name, others = texts(ds, "measurement")[own.members[place]], np.arange(own.members.size) != place
            whole, rest = (fit_curve(cloud_emittance, each) for each in (own.points, own.points.only(others)))
            text = f"{name} gives a K that is {own.wild[1]:.2f} times that of the other points."
            found = weighed(name, whole.constant - rest.constant, rest.u_linear(), FitFlag.OUTLIER, text)
            # The note is the measurement's, and the warning the material's.
            slight = found.status == PASSED and np.isfinite(own.constant[0])
            yield found if slight else failed(own.material, FitFlag.OUTLIER, text)


@check("fit_constants")
def curve_fits(ds: xr.Dataset) -> Outcomes:
    """The points follow ε = 1 − exp(−K·v·S0)."""
    for own in _fitted(ds, every_point=True):
        if own.members.size == 1 and np.isfinite(own.constant[0]):
            yield remark(own.material, FitFlag.SINGLE_POINT, "Its ± rests on the errors of the inputs alone.")
            yield not_possible(own.material, "Measure at more loadings.")
    for own in _untested(ds):
        # A point that has a warning of its own is not held against the curve as well.
        sound = (np.array(own.doubts) == "") & (np.arange(own.members.size) != (own.wild or [-1])[0])
        if np.isnan(own.constant[0]) or np.count_nonzero(own.points.x[sound]) < 2:
            continue
        fit = fit_curve(cloud_emittance, own.points.only(sound))
        text = f"The residuals are {fit.relative_rms():.1%} of εp (rms)"
        how = (
            "and they follow a trend with v·S0"
            if fit.trend_probability() < NOTABLE
            else "more than the errors explain"
        )
        yield judged(
            own.material, poor := fit_points.misfits(fit.points), FitFlag.POOR_FIT, f"{text}, {how}."
        )
        if not poor and fit.probability(fit.points.errors) < NOTABLE:
            yield remark(own.material, FitFlag.EXCESS_SCATTER, f"{text}.")


@check("fit_constants")
def two_layers_suffice(ds: xr.Dataset) -> Outcomes:
    """The two-layer K agrees with the path's."""
    partners = texts(ds, "gas_only")
    for at, (material, members) in enumerate(
        zip(texts(ds, "material"), members_of(ds, TWO_LAYER_Y), strict=True)
    ):
        two_layer, path = number(ds, "absorption_constant", at), number(ds, "path_absorption_constant", at)
        if not path > 0:
            if two_layer > 0:
                yield not_possible(material, "The path's K is missing. It needs the flames' own readings.")
            continue
        if (on_path := number(ds, "path_fit_points", at)) < members.size:
            text = f"The path's K rests on {on_path:.0f} of the {members.size} points of the two-layer K."
            yield remark(material, FitFlag.POINTS_EXCLUDED, text)
        if not all(partners[index] for index in members):
            continue  # a table's points would count as a bias
        excess = two_layer / path - 1
        side = f"is {abs(excess):.0%} {'above' if excess > 0 else 'below'} the path's"
        text = (
            f"The two-layer K {side if two_layer > 0 else 'has no value'}, because it assumes that the flame "
            "is uniform, steady and like its gas_only, and that the far wall is cold."
        ) + " Its ± includes the difference." * (two_layer > 0)
        yield judged(material, not abs(excess) <= BIASED, FitFlag.TWO_LAYER_BIASED, text)
        if NOTICEABLE < abs(excess) <= BIASED:
            yield remark(material, FitFlag.PATH_PREFERRED, text)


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
            yield judged(name, beyond > MOST_UNCOVERED, FitFlag.THEORY_LIMITED, text)
        elif material and (
            material.sizes
            or ((material.refractive_index or material.optical_constants) and not run.keys.is_soot(name))
        ):
            yield failed(
                name,
                FitFlag.THEORY_LIMITED,
                "Theory needs sizes, optical constants and a measured temperature.",
            )
