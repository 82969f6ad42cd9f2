"""A run's warnings gathered by flag, and what they add up to."""

import json
from dataclasses import astuple, dataclass

import numpy as np
import xarray as xr

from flamrad.dataset.access import Finding, assign, findings, texts, values
from flamrad.dataset.faults import ANALYSIS, BACKLIGHT, BY_NAME, SPECTRUM, UNEXPLAINED, Fault
from flamrad.dataset.flags import AnyFlag, Flag
from flamrad.dataset.severity import CHECK, NOTE, REPEAT, SEVERITIES

GOOD = "good"
PASSED, FAILED, NOT_POSSIBLE = "passed", "failed", "not possible"
WORTH_NAMING = 0.1  # a hidden error in K below this is about as large as its ± already is
UNTESTED = 1.0  # a fault that could double K unseen has not been tested
_MOST_NAMED = 3  # so that what was not tested fits on a line
_CHECK_COLUMNS = ("check", "check_title", "check_status", "check_needs", "check_independent")
HEADLINES = {
    REPEAT: "Repeat the measurements named below.",
    CHECK: "Check the warnings before using these results.",
    GOOD: "Nothing was found that calls for a repeat.",
}


def _of_whole(finding: Finding) -> str:
    if finding.flag is Flag.RUN_DISAGREES:
        return "whole run"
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
    """The verdict in a sentence."""
    return HEADLINES[verdict(ds)]


@dataclass(frozen=True)
class Suspect:
    name: str
    title: str
    key: str  # of the run file, or of the calibration file after "calibration."
    remedy: str


_NO_FAULT_FITS = Suspect(
    UNEXPLAINED,
    "no known fault",
    "",
    "Compare the measured with the modelled radiation in the report, and check which files each measurement "
    "names.",
)


def suspects(ds: xr.Dataset) -> list[Suspect]:
    """The faults that would explain why the run disagrees with itself, likeliest first."""
    found = (BY_NAME.get(name) for name in ds.attrs.get("suspects", "").split())
    return [Suspect(f.name, f.title, f.key, f.remedy) if f else _NO_FAULT_FITS for f in found]


def listed(words: list[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def _lacks(ds: xr.Dataset, measurement: str) -> bool:
    has = {ANALYSIS: "predicted_intensity", SPECTRUM: "modelled_spectral_intensity", BACKLIGHT: "absorptance"}
    name = has.get(measurement, "")
    return name not in ds or not np.isfinite(values(ds, name)).any()


def measurement_that_shows(ds: xr.Dataset, fault: Fault) -> str:
    """The best of those that the run lacks, or nothing."""
    return next((measurement for measurement in fault.shown_by if _lacks(ds, measurement)), "")


def blind_spots(ds: xr.Dataset) -> str:
    """What this rig could not have seen, and the one measurement that would show most."""
    if "pooled_runs" in ds.attrs or "suspects" not in ds.attrs:
        return ""
    if "fault" not in ds.dims:
        return "Nothing in this run tests the instrument's scale or the temperatures."
    errors = np.fmax.reduce(values(ds, "hidden_error"), 0, initial=np.nan)
    hidden = {
        BY_NAME[name]: error
        for name, error in zip(texts(ds, "fault"), errors, strict=True)
        if name in BY_NAME and error > WORTH_NAMING
    }
    if not hidden:
        return "The radiation agrees with the temperatures, but the run gives no K to test."
    votes: dict[str, float] = {}
    for fault, error in hidden.items():
        if lacking := measurement_that_shows(ds, fault):
            votes[lacking] = votes.get(lacking, 0) + min(error, UNTESTED)
    # The table's order is that of how often each fault happens.
    untested = [fault.title for fault, error in hidden.items() if error >= UNTESTED]
    if len(untested) > _MOST_NAMED:
        untested[_MOST_NAMED:] = [f"{len(untested) - _MOST_NAMED} more"]
    sentences = [f"This run cannot test {listed(untested, 'or')}."] if untested else []
    if weak := {fault: error for fault, error in hidden.items() if error < UNTESTED}:
        worst = max(weak, key=weak.__getitem__)
        sentences.append(f"An error in {worst.title} could put K {100 * weak[worst]:.0f} % off unseen.")
    if votes:
        best = max(votes, key=votes.__getitem__)
        sentences.append(f"{best[0].upper()}{best[1:]} would show most.")
    return " ".join(sentences)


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
