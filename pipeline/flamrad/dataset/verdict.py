"""A run's warnings gathered by flag, and what they add up to."""

import json
from dataclasses import astuple, dataclass

import xarray as xr

from flamrad.dataset.access import Finding, assign, findings, texts, values
from flamrad.dataset.flags import AnyFlag, Flag
from flamrad.dataset.severity import CHECK, NOTE, REPEAT, SEVERITIES

GOOD = "good"
PASSED, FAILED, NOT_POSSIBLE = "passed", "failed", "not possible"
_CHECK_COLUMNS = ("check", "check_title", "check_status", "check_needs", "check_independent")
HEADLINES = {
    REPEAT: "Repeat the measurements named below.",
    CHECK: "Check the warnings before using these results.",
    GOOD: "Nothing was found that calls for a repeat.",
}


def _of_whole(finding: Finding) -> str:
    return "run file" if finding.flag in (Flag.UNUSED_SETTING, Flag.IGNORED_SETTING) else "calibration"


@dataclass(frozen=True)
class WarningGroup:
    flag: AnyFlag
    findings: list[Finding]

    @property
    def details(self) -> list[tuple[list[str], str]]:
        """Each distinct text, with the measurements or materials that it concerns."""
        subjects: dict[str, list[str]] = {}
        for finding in self.findings:
            subjects.setdefault(finding.text, []).append(finding.subject or _of_whole(finding))
        return [(names, text) for text, names in subjects.items()]


def warning_groups(ds: xr.Dataset) -> list[WarningGroup]:
    """The gravest first."""
    groups: dict[AnyFlag, list[Finding]] = {}
    for finding in findings(ds):
        groups.setdefault(finding.flag, []).append(finding)
    order = sorted(groups, key=lambda flag: SEVERITIES.index(flag.value.severity))
    return [WarningGroup(flag, groups[flag]) for flag in order]


def verdict(ds: xr.Dataset) -> str:
    """ "repeat", "check" or "good"."""
    severities = {finding.flag.value.severity for finding in findings(ds)}
    return next((severity for severity in (REPEAT, CHECK) if severity in severities), GOOD)


def headline(ds: xr.Dataset) -> str:
    """The verdict in a sentence. A good one says whether anything independent confirms it."""
    found, results = verdict(ds), check_results(ds)
    if found != GOOD or not results or "pooled_runs" in ds.attrs:  # a pool holds only the fit's checks
        return HEADLINES[found]
    confirmed = sum(result.independent and result.status == PASSED for result in results)
    endings = (
        "but no cross-check was possible",
        "and 1 cross-check agrees",
        f"and {confirmed} cross-checks agree",
    )
    return f"{HEADLINES[GOOD].rstrip('.')}, {endings[min(confirmed, 2)]}."


def verdict_message(ds: xr.Dataset) -> str:
    """The verdict and the warnings that decide it, in one paragraph."""
    grave = [group for group in warning_groups(ds) if group.flag.value.severity != NOTE]
    reasons = (f"{g.flag.value.summary} ({g.details[0][0][0]})." for g in grave)
    return f'The verdict on {ds.attrs["title"]} is "{verdict(ds)}". {" ".join(reasons)} See ds.warning_text.'


def assumed_uncertainties(ds: xr.Dataset) -> dict[str, str]:
    """The typical uncertainty that each input without a ± was given, in words."""
    return dict(json.loads(ds.attrs.get("assumed_uncertainties", "{}")))


def inputs_without_uncertainty(ds: xr.Dataset) -> list[str]:
    return list(json.loads(ds.attrs.get("inputs_without_uncertainty", "[]")))


def uncertainties_not_used(ds: xr.Dataset) -> list[str]:
    return list(json.loads(ds.attrs.get("uncertainties_not_used", "[]")))


@dataclass(frozen=True)
class CheckResult:
    name: str
    title: str
    status: str  # PASSED, FAILED or NOT_POSSIBLE
    needs: str  # what would make it possible, where it was not
    independent: bool


def check_results(ds: xr.Dataset) -> list[CheckResult]:
    """Empty for an output that records no checks."""
    if "check" not in ds:
        return []
    names, titles, statuses, needs = (texts(ds, name) for name in _CHECK_COLUMNS[:-1])
    return list(map(CheckResult, names, titles, statuses, needs, map(bool, values(ds, "check_independent"))))


def with_checks(ds: xr.Dataset, new: list[CheckResult]) -> xr.Dataset:
    if not new:
        return ds
    every = {result.name: astuple(result) for result in (*check_results(ds), *new)}
    return assign(ds, dict(zip(_CHECK_COLUMNS, zip(*every.values(), strict=True), strict=True)))
