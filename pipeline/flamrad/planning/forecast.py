"""Plan a run: rehearse it as it is written, and then with one thing changed at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from threadpoolctl import threadpool_limits

from flamrad.dataset.access import number, texts, values
from flamrad.dataset.faults import ANALYSIS, SPECTRUM
from flamrad.dataset.fit_points import THICKNESS
from flamrad.dataset.verdict import blind_spots
from flamrad.planning import variants
from flamrad.planning.blank_run import amount_of, materials_of, read_blank_run
from flamrad.planning.expectations import Premises, finished_reduction, premises_of
from flamrad.planning.filling import filled
from flamrad.planning.guesses import read_guesses
from flamrad.planning.rehearsal import Budget, Rehearsal, budget_of, rehearse, whole
from flamrad.planning.targets import Route, by_part, route_to, with_smaller
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.from_python import RunSource, as_written
from flamrad.uncertainty.propagation import SCATTER, Progress
from flamrad.units.values import split_value

# Optical thicknesses to try for the densest flame. A thinner cloud is lost in the gas's light, and a thicker
# one magnifies the errors of temperature and calibration.
_DENSEST = (0.4, 1.2)
_WORTH_TRYING = 1.3  # the least factor on the loadings that makes another run


@dataclass(frozen=True)
class Outlook:
    """What the run would give for one material, with one change or none."""

    change: str
    budget: Budget
    hidden: dict[str, float] | None = None  # by fault; None where the change was not tried for faults

    @property
    def uncertainty(self) -> float:
        """Relative; infinite if K would not be determined."""
        return whole(self.budget)


@dataclass(frozen=True)
class Forecast:
    """All but `uncertainties` is for `material`, the one whose K would be least certain."""

    name: str
    achieved: float | None  # the ± of a finished run, as an Outlook gives it
    uncertainties: dict[str, float]
    material: str
    thicknesses: tuple[float, float]  # the least and the greatest K·v·S0
    planned: Outlook
    blind_spots: str
    designs: list[Outlook]  # with other flames or other measurements
    improvements: list[Outlook]  # with the errors of one part of the rig halved, the best first
    target: float | None
    route: Route | None
    assumed: list[str]
    typical: list[str]  # the budget's sources whose size is a typical one


@dataclass(frozen=True)
class _Trials:
    """Rehearsals of one material's flames."""

    material: str
    premises: Premises
    unmodelled: Budget  # what a finished run showed, and the model's readings do not have

    def budget(self, rehearsal: Rehearsal, flames: Sequence[str] | None = None, more: float = 1.0) -> Budget:
        """`more` is the number of flames over that planned."""
        budget = rehearsal.budget(self.material, flames)
        shown = {s: share / np.sqrt(more if s == SCATTER else 1) for s, share in self.unmodelled.items()}
        return budget and budget | shown

    def outlook(self, change: str, rehearsal: Rehearsal) -> Outlook:
        ds, hidden = rehearsal.judged, {}
        if ds is not None and "fault" in ds:
            errors = values(ds, "hidden_error", texts(ds, "material").index(self.material))
            hidden = dict(zip(texts(ds, "fault"), map(float, errors), strict=True))
        return Outlook(change, self.budget(rehearsal), hidden)

    def rehearse(self, run: Run, with_faults: bool) -> Rehearsal:
        return rehearse(filled(run, self.premises.expected), self.premises.noise, with_faults)


def _unmodelled(finished: xr.Dataset | None, base: Rehearsal, material: str) -> Budget:
    """Such as the wavelength scale's error, and the scatter of the points about their curve."""
    if finished is None:
        return {}
    shared = dict(zip(texts(finished, "source"), values(finished, "source_shared"), strict=True))
    modelled = texts(base.space, "source")
    return {
        source: share
        for source, share in budget_of(finished, material).items()
        if source == SCATTER or (shared[source] and source not in modelled)
    }


def _rounded(factor: float) -> float:
    return float(f"{factor:.2g}" if 1 < factor < 2 else f"{factor:.1g}")


def _amount(sight: LineOfSight, factor: float) -> str:
    """In the unit that the run file uses."""
    if (amount := amount_of(sight)) is None:
        return f"{factor:g} times the loading of {sight.name}"
    written = split_value(str(amount[1].written))
    return f"{float(f'{factor * written.number:.2g}'):g} {written.unit}".strip()


def _other_flames(run: Run, trials: _Trials, depths: Sequence[float]) -> list[Outlook]:
    """The best other loadings, and the best one flame more."""
    flames = variants.flames_of(run, trials.material)
    if not max(depths) > 0:
        return []
    names, laden = [sight.name for sight in flames], np.where(np.greater(depths, 0), depths, np.nan)
    thinnest, densest = flames[int(np.nanargmin(laden))], flames[int(np.nanargmax(laden))]
    factors = [_rounded(aim / max(depths)) for aim in _DENSEST]
    factors = [factor for factor in factors if max(factor, 1 / factor) >= _WORTH_TRYING]
    wide = trials.rehearse(variants.with_scaled_flames(run, trials.material, factors), with_faults=False)
    scaled, added = [], []
    for factor in factors:
        change = f"{factor:g} times the loadings, up to {_amount(densest, factor)}"
        scaled.append(Outlook(change, trials.budget(wide, [variants.scaled_name(n, factor) for n in names])))
        for flame in (thinnest, densest):
            more = [*names, variants.scaled_name(flame.name, factor)]
            budget = trials.budget(wide, more, len(more) / len(names))
            added.append(Outlook(f"one more flame, at {_amount(flame, factor)}", budget))
    return [min(tried, key=lambda outlook: outlook.uncertainty) for tried in (scaled, added)]


def _other_measurements(run: Run, trials: _Trials) -> list[Outlook]:
    changed = {
        ANALYSIS: variants.with_analysis(run, trials.premises.expected.gas_factor),
        SPECTRUM: variants.with_spectra(run),
    }
    return [
        trials.outlook(change, trials.rehearse(variant, with_faults=True))
        for change, variant in changed.items()
        if variant
    ]


def plan_run(
    path: RunSource,
    *,
    k: Sequence[str] = (),
    noise: str = "",
    temperature: str = "",
    target: str = "",
    overrides: Mapping[str, Any] | None = None,
    progress: Progress | None = None,
) -> Forecast:
    """The options are those of `flamrad plan`, as they are typed there. Nothing is written."""
    guesses, report = read_guesses(k, noise, temperature, target), progress or (lambda *_: None)
    run_file, overrides = as_written(path, overrides)
    report("reading the files", 0, 4)
    finished = finished_reduction(run_file, overrides)
    blank = read_blank_run(run_file, overrides, guesses.temperature, finished is not None)
    with threadpool_limits(1):
        report("the run as planned", 1, 4)
        premises = premises_of(blank, guesses, finished)
        base = rehearse(filled(blank.run, premises.expected), premises.noise, with_faults=True)
        every = {
            name: _Trials(name, premises, _unmodelled(finished, base, name))
            for name in materials_of(blank.run)
        }
        outlooks = {name: trials.outlook("", base) for name, trials in every.items()}
        material = max(outlooks, key=lambda name: outlooks[name].uncertainty)
        planned, run = outlooks[material], variants.only(blank.run, material)
        depths = [
            premises.expected.constants[material]
            * number(base.space, THICKNESS, blank.run.index_of(own.name))
            for own in variants.flames_of(run, material)
        ]
        report("other loadings", 2, 4)
        designs = _other_flames(run, every[material], depths)
        report("other measurements", 3, 4)
        designs += _other_measurements(blank.run, every[material])
    better = [Outlook(part.better, with_smaller(planned.budget, [part])) for part in by_part(planned.budget)]
    budgets = {outlook.change: outlook.budget for outlook in (planned, *designs)}
    assert base.judged is not None
    typical = np.compress(values(base.space, "source_assumed"), texts(base.space, "source"))
    return Forecast(
        blank.run.name,
        None if finished is None else whole(budget_of(finished, material)),
        {name: outlook.uncertainty for name, outlook in outlooks.items()},
        material,
        (min(depths), max(depths)),
        planned,
        blind_spots(base.judged),
        designs,
        better,
        guesses.target,
        route_to(guesses.target, budgets) if guesses.target else None,
        premises.assumed,
        list(map(str, typical)),
    )
