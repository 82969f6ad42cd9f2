"""What a run's checks add up to, as the page and the index show it."""

from typing import Any

import xarray as xr

from flamrad.dataset.verdict import FAILED, NOT_POSSIBLE, PASSED, CheckResult, check_results

_ORDER = (FAILED, NOT_POSSIBLE, PASSED)


def tally(ds: xr.Dataset) -> dict[str, Any] | None:
    """Plain values that JSON can hold. None for an output that records no checks."""
    if not (results := check_results(ds)):
        return None
    statuses = [result.status for result in results]
    return {
        "passed": statuses.count(PASSED),
        "failed": statuses.count(FAILED),
        "not_possible": statuses.count(NOT_POSSIBLE),
    }


def in_groups(ds: xr.Dataset) -> dict[str, list[CheckResult]]:
    """The cross-checks, the others that need attention, and the others that passed. The worst come first."""
    groups: dict[str, list[CheckResult]] = {"crossing": [], "open": [], "passed": []}
    for result in sorted(check_results(ds), key=lambda result: _ORDER.index(result.status)):
        whole = result.status == PASSED and not result.needs
        groups["crossing" if result.independent else "passed" if whole else "open"].append(result)
    return groups
