"""A dataset with a reconciliation of known content, for the tests of what shows one."""

import numpy as np

from flamrad.dataset.access import assign
from flamrad.dataset.verdict import PASSED, CheckResult, with_checks


def with_hidden_errors(ds, suspects="", **errors):
    """Each fault could put every material's K off by its value."""
    ds = ds.drop_dims("fault", errors="ignore").assign_attrs(suspects=suspects)
    table = np.tile(list(errors.values()), (ds.sizes["material"], 1)).astype(float)
    return assign(ds, {"fault": list(errors), "hidden_error": table})


def with_tested_scale(ds):
    ds = with_checks(ds, [CheckResult("run_agrees", "The run agrees with itself.", PASSED, "", True)])
    return with_hidden_errors(ds, calibration_scale=0.08, thermocouple_scale=0.03, all_loadings=np.inf)


def with_untested_scale(ds):
    """It agrees with itself, but would with a wrong scale too."""
    return with_hidden_errors(
        with_tested_scale(ds), calibration_scale=np.inf, thermocouple_scale=0.4, one_loading=0.004
    )
