"""What stands under a verdict's headline, in the terminal, in the report and on the page."""

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts, values
from flamrad.dataset.verdict import GOOD, PASSED, blind_spots, check_results, suspects, verdict

UNCONFIRMED = "unconfirmed"
# These faults move every point alike, so that no scatter shows them.
_OF_THE_SCALE = ("calibration_scale", "thermocouple_scale")
# A run has tested its scale if neither could put K further off than this unseen. The gas model is good to
# some 5 %, which lets a sound gas analysis show an error of about three times that.
MOST_HIDDEN_IN_A_TESTED_SCALE = 0.25


def scale_is_tested(ds: xr.Dataset) -> bool:
    """Whether a wrong scale would have made the run disagree with itself, before it spoilt any K."""
    if "suspects" not in ds.attrs or "pooled_runs" in ds.attrs:
        return False
    if not any(check.independent and check.status == PASSED for check in check_results(ds)):
        return False
    if "hidden_error" not in ds:
        return True
    errors = values(ds, "hidden_error")[:, np.isin(texts(ds, "fault"), _OF_THE_SCALE)]
    return not np.any(errors > MOST_HIDDEN_IN_A_TESTED_SCALE)


def standing(ds: xr.Dataset) -> str:
    """The verdict, but "unconfirmed" for a good one whose scale nothing tested. Only "good" is green."""
    return UNCONFIRMED if verdict(ds) == GOOD and not scale_is_tested(ds) else verdict(ds)


def suspects_sentence(ds: xr.Dataset) -> str:
    named = [f"{each.title} (see {each.key})" if each.key else each.title for each in suspects(ds)]
    if not named:
        return ""
    return f"Suspect: {named[0]}." if len(named) == 1 else f"Suspects, likeliest first: {'; '.join(named)}."


def limits_sentence(ds: xr.Dataset) -> str:
    """What a good verdict does not show."""
    if "pooled_runs" in ds.attrs:
        return "Only the fit is checked here. Each run's own report says what that run could not have seen."
    if "suspects" not in ds.attrs:
        return "This output was not tested for faults. Reduce its run again to have that done."
    return blind_spots(ds)


def verdict_lines(ds: xr.Dataset) -> list[str]:
    """The suspects, and under a good verdict what the run could not have seen."""
    return list(filter(None, (suspects_sentence(ds), limits_sentence(ds) if verdict(ds) == GOOD else "")))
