"""A run's warnings gathered by flag, and what they add up to."""

import json
from dataclasses import dataclass

import xarray as xr

from flamrad.dataset.access import Finding, findings
from flamrad.dataset.flags import CHECK, REPEAT, SEVERITIES, AnyFlag

GOOD = "good"
HEADLINES = {
    REPEAT: "Repeat the measurements named below.",
    CHECK: "Check the warnings before using these results.",
    GOOD: "Nothing was found that calls for a repeat.",
}


@dataclass(frozen=True)
class WarningGroup:
    flag: AnyFlag
    findings: list[Finding]

    @property
    def details(self) -> list[tuple[list[str], str]]:
        """Each distinct text, with the measurements or materials that it concerns."""
        subjects: dict[str, list[str]] = {}
        for finding in self.findings:
            subjects.setdefault(finding.text, []).append(finding.subject or "calibration")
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


def inputs_without_uncertainty(ds: xr.Dataset) -> list[str]:
    return list(json.loads(ds.attrs.get("inputs_without_uncertainty", "[]")))


def uncertainties_not_used(ds: xr.Dataset) -> list[str]:
    return list(json.loads(ds.attrs.get("uncertainties_not_used", "[]")))
