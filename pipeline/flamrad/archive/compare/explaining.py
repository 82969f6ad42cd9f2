"""Why two releases give different values from the same files: which correction moved which value."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from flamrad.archive.compare.moved_values import OWNERS, MovedVariable, changed_results
from flamrad.archive.compare.reductions import Comparison, differing, flat
from flamrad.archive.pooling.members import is_pool
from flamrad.dataset.access import texts, values
from flamrad.dataset.corrections import Case, Correction, corrections_between
from flamrad.dataset.methods import POOLING_METHODS, versions_of
from flamrad.dataset.schema import SECTIONS, VARIABLES
from flamrad.numerics.arrays import Array

_ASSESSING_STARTS = ("u_", "budget_", "random_", "draws_", "source_", "warning_", "stage_", "check_")
_ASSESSING_ENDS = ("flags", "_noise", "_constant_lower", "_constant_upper")
_ASSESSING = (
    "fit_probability",
    "fit_relative_rms",
    "fit_trend_probability",
    "hidden_error",
    "favoured_form",
    "scan_scatter",
    "scan_disagreement",
    "scale_covariance_root",
)


def is_assessment(name: str) -> bool:
    """Whether the variable tells how far to trust the values. A later release may well judge otherwise."""
    return name.startswith(_ASSESSING_STARTS) or name.endswith(_ASSESSING_ENDS) or name in _ASSESSING


@dataclass(frozen=True)
class Explanation:
    moved: list[MovedVariable]  # values that the older output holds, and the newer has otherwise
    corrected: dict[Correction, list[str]]  # the variables that each accounts for
    unexplained: list[str]
    newer: list[str]  # variables with other assessments, or with values where there were none


def _own_values(ds: xr.Dataset, measurement: str, name: str) -> Array:
    if name not in ds.variables:
        return np.zeros(0)
    own = values(ds, name)[np.array(texts(ds, OWNERS[VARIABLES[name].dims[0]])) == measurement]
    return np.asarray(own[np.isfinite(own)])


def _cases(old: xr.Dataset, new: xr.Dataset) -> Iterator[tuple[str, Case]]:
    before, run = (json.loads(ds.attrs["settings"]) for ds in (old, new))
    warnings = [
        pair
        for ds in (old, new)
        for pair in zip(texts(ds, "warning_subject"), texts(ds, "warning_flag"), strict=True)
    ]
    weighed = bool((values(new, "fit_points") > 1).any())
    for name, keys in run.pop("measurement").items():
        pairs = differing(flat(before["measurement"].get(name, {})), flat(keys))
        reread = any(None not in pair for pair in pairs.values())
        flags = frozenset(flag for subject, flag in warnings if subject in (name, ""))
        yield name, Case(run, keys, reread, flags, partial(_own_values, new, name), weighed)


def _pooled_cases(pool: xr.Dataset) -> Iterator[tuple[str, Case]]:
    """A pool records no keys, so those that its corrections ask for are told from its values."""
    names = texts(pool, "measurement")
    excluded = texts(pool, "excluded") or [""] * len(names)
    weighed = bool((values(pool, "fit_points") > 1).any())
    for name, material, reason in zip(names, texts(pool, "particle_material"), excluded, strict=True):
        own = partial(_own_values, pool, name)
        keys = {"particles": material, "exclude": reason, "spectrum": own("band_lower").any()}
        yield name, Case({}, keys, False, frozenset(), own, weighed)


def _with_dependants(ds: xr.Dataset, names: set[str]) -> set[str]:
    """Also the measurements whose gas-only flame is among them."""
    pairs = zip(texts(ds, "measurement"), texts(ds, "gas_only"), strict=True)
    return names | {name for name, gas_only in pairs if gas_only in names}


def _concerned(correction: Correction, new: xr.Dataset, cases: dict[str, Case]) -> set[str]:
    if is_pool(new) and correction.method not in POOLING_METHODS:  # its runs' values are taken as they are
        return set()
    return _with_dependants(new, {name for name, case in cases.items() if correction.concerns(case)})


class _Reach:
    """The measurements and materials at which a correction shows, and those that depend on them."""

    def __init__(self, ds: xr.Dataset, concerned: set[str], signs: list[MovedVariable]) -> None:
        names = texts(ds, "measurement")
        material = dict(zip(names, texts(ds, "particle_material"), strict=True))
        shown: set[str] = set()
        for sign in signs:
            of = material if _is_of_materials(sign) else {name: name for name in names}
            shown |= {name for name in concerned if sign.subjects is None or of[name] in sign.subjects}
        self.measurements = _with_dependants(ds, shown)
        self._materials = {material[name] for name in self.measurements}
        self._fitted = {name for name in names if material[name] in self._materials}

    def of(self, change: MovedVariable) -> set[str]:
        if _is_of_materials(change):
            return self._materials
        return self._fitted if change.name in SECTIONS["Fit"] else self.measurements


def _is_of_materials(change: MovedVariable) -> bool:
    return VARIABLES[change.name].dims[0] == "material"


def explain(old: xr.Dataset, new: xr.Dataset, found: Comparison) -> Explanation:
    """`found` compares the two, which are reductions of the same files with the same options."""
    moved = [change for change in changed_results(old, new, gains=False) if not is_assessment(change.name)]
    lost = [
        MovedVariable(name, old[name].size, old[name].size)
        for name in found.only.get("variables", ([], []))[0]
        if not is_assessment(name) and old[name].notnull().any()
    ]
    open_places = {change.name: set(change.subjects or [""]) for change in (*moved, *lost)}
    corrected: dict[Correction, list[str]] = {}
    cases = dict(_pooled_cases(new) if is_pool(new) else _cases(old, new))
    between = corrections_between(versions_of(old.attrs), versions_of(new.attrs))
    for correction in sorted(between, key=lambda correction: correction.last_resort):
        signs = [change for change in (*found.results, *lost) if change.name in correction.moves]
        reach = _Reach(new, _concerned(correction, new, cases), signs)
        for change in (*moved, *lost) if reach.measurements else ():
            if change.name not in (*correction.moves, *correction.downstream):
                continue
            places = {""} if change.subjects is None else reach.of(change) & change.subjects
            if places & open_places[change.name] if correction.last_resort else places:
                corrected.setdefault(correction, []).append(change.name)
                open_places[change.name] -= places
    dropped = [name for kind, (names, _) in found.only.items() if kind != "variables" for name in names]
    return Explanation(
        moved,
        corrected,
        [*(name for name, places in open_places.items() if places), *dropped],
        [change.name for change in found.results if change.name not in open_places],
    )
