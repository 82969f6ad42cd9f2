"""A small function for each thing that can be wrong. Checks judge the dataset, and change no number."""

from collections.abc import Iterable

import xarray as xr

from flamrad.checks import (
    backlit,
    emittance,
    files,
    fit,
    gas_model,
    line_of_sight,
    optical,
    readings,
    scans,
    scattering,
    settings,
    thermocouple,
    traverse,
    traverse_files,
    two_layer,
)
from flamrad.checks.outcomes import Check, Outcome
from flamrad.dataset.access import with_findings
from flamrad.dataset.verdict import FAILED, NOT_POSSIBLE, PASSED, CheckResult, with_checks
from flamrad.run.data.model import Run
from flamrad.run.keys.requirements import backdrops

_MODULES = (
    files,
    settings,
    scans,
    thermocouple,
    traverse,
    traverse_files,
    readings,
    emittance,
    backlit,
    two_layer,
    line_of_sight,
    optical,
    gas_model,
    fit,
    scattering,
)
CHECKS = [found for module in _MODULES for found in vars(module).values() if isinstance(found, Check)]


def _outcomes(check: Check, ds: xr.Dataset, run: Run | None) -> list[Outcome]:
    # A source for Schmidt's method, alone or behind a flame, is no flame and must not be judged as one.
    others = backdrops(run.keys) if run and check.of_flames else ()
    return [outcome for outcome in check(ds, run) if outcome.subject not in others]


def _result(check: Check, outcomes: list[Outcome]) -> CheckResult | None:
    statuses = {outcome.status for outcome in outcomes}
    status = next((status for status in (FAILED, PASSED, NOT_POSSIBLE) if status in statuses), None)
    if status is None:
        return None
    lacking = [outcome for outcome in outcomes if outcome.status == NOT_POSSIBLE]
    needs = " ".join(dict.fromkeys(outcome.needs for outcome in lacking))
    if lacking and status != NOT_POSSIBLE:
        names = list(dict.fromkeys(outcome.subject or "the calibration" for outcome in lacking))
        more = f" and {len(names) - 4} more" if len(names) > 4 else ""
        needs = f"It was not possible for {', '.join(names[:4])}{more}. {needs}"
    return CheckResult(check.name, check.title, status, needs, check.independent)


def judge(ds: xr.Dataset, run: Run | None, stages: Iterable[str]) -> xr.Dataset:
    """Run the checks of these stages. Each sees the flags that the checks of the earlier stages have set."""
    results = []
    for stage in stages:
        outcomes = {check: _outcomes(check, ds, run) for check in CHECKS if check.stage == stage}
        results += [_result(check, found) for check, found in outcomes.items()]
        ds = with_findings(ds, (o.finding for found in outcomes.values() for o in found if o.finding))
    return with_checks(ds, [result for result in results if result])
