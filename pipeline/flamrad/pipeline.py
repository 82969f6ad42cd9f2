"""The order of a reduction."""

import json
import warnings
from collections.abc import Collection, Mapping
from functools import partial
from typing import Any

import xarray as xr
from threadpoolctl import threadpool_limits

from flamrad.chain.own_step import Function, own_steps
from flamrad.chain.provenance import record_provenance
from flamrad.chain.running import Chain
from flamrad.chain.sensitivity import shifts_of_constants
from flamrad.checks import judge
from flamrad.dataset.access import completed, to_dataset, to_workspace
from flamrad.dataset.verdict import GOOD, verdict_message
from flamrad.dataset.workspace import Workspace
from flamrad.defaults import DRAWS, MOST_DRAWS, SEED
from flamrad.errors import InputError, VerdictWarning
from flamrad.reconciliation.reconciler import Reconciler
from flamrad.run.data.loading import read_run
from flamrad.run.data.model import Run
from flamrad.run.keys.from_python import RunSource
from flamrad.stages import (
    backlit,
    comparison,
    conditions,
    continuum,
    emittance,
    fit,
    fouling,
    line_of_sight,
    particle_temperature,
    prediction,
    response,
    retrieval,
    theory,
    thermocouple,
    two_layer,
    uniformity,
    wavelength,
)
from flamrad.uncertainty.draws import Census, Draws
from flamrad.uncertainty.propagation import Progress, propagate
from flamrad.uncertainty.typical import assume_typical

# The measurement model: run once for the stated values, then once for each batch of draws.
MEASURING = (
    conditions.STAGE,
    wavelength.STAGE,
    response.STAGE,
    fouling.STAGE,
    thermocouple.STAGE,
    particle_temperature.STAGE,
    emittance.STAGE,
    backlit.STAGE,
    prediction.STAGE,
    two_layer.STAGE,
    line_of_sight.STAGE,
    continuum.STAGE,
    comparison.STAGE,
    retrieval.STAGE,
)
# Run once, when the uncertainties are known.
CONCLUDING = (fit.STAGE, uniformity.STAGE, theory.STAGE)


def reduce_run(
    run: Run,
    draws: int = DRAWS,
    seed: int = SEED,
    after: Mapping[str, Function] | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """Measure, propagate, fit and check."""
    if not (draws == 0 or 2 <= draws <= MOST_DRAWS) or not 0 <= seed < 2**31:
        raise InputError(f"draws must be 0, or from 2 to {MOST_DRAWS}, and the seed from 0 to 2³¹ − 1.")
    assume_typical(run)
    start, census, report = conditions.new_dataset(run), Census(), progress or (lambda *_: None)
    own = own_steps(after or {}, MEASURING, CONCLUDING, start.attrs)
    names = [stage.name for stage in (*MEASURING, *CONCLUDING)]
    measuring = Chain(MEASURING, run, {name: own[name] for name in names[: len(MEASURING)] if name in own})

    def replay(batch: Draws, wanted: Collection[str] | None) -> Workspace:
        return measuring.run(to_workspace(start), batch, wanted)

    with threadpool_limits(1):  # the order of a threaded sum, and so its last digit, depends on the threads
        report("stated values", 0, 1)
        space = measuring.run(to_workspace(start), census)
        reconciler = Reconciler(space, run, census)
        propagate(space, replay, census, draws, seed, report, reconciler.watch)
        report("fit and checks", 0, 1)
        Chain(CONCLUDING, run, own).run(space)
        ds = judge(reconciler.announce(to_dataset(space, start.attrs)), run, names)
        ds = reconciler.judge(ds, partial(shifts_of_constants, measuring, space))
    ds = completed(record_provenance(ds, run, census, draws, seed))
    if own:
        ds = ds.assign({name: added for step in own.values() for name, added in step.added.items()})
        ds.attrs["own_steps"] = json.dumps([step.description() for step in own.values()], ensure_ascii=False)
    return ds


def reduce(
    path: RunSource,
    *,
    draws: int = DRAWS,
    seed: int = SEED,
    overrides: Mapping[str, Any] | None = None,
    after: Mapping[str, Function] | None = None,
) -> xr.Dataset:
    """Reduce one run, and return the dataset that `flamrad reduce` writes.

    `path` is a run file, its folder, or a mapping of the same keys. In a mapping, and in `overrides`, a
    value may be a pint quantity and a data file a DataFrame with units in its column names.

    `draws` is the number of Monte Carlo draws; with 0, the `u_` variables are NaN. `overrides` maps dotted
    keys to values, as `--set` does. `after` maps the name of a stage to a function of your own, which
    takes the dataset and returns it edited.

    An InputError lists every fault in the input. A VerdictWarning says that the verdict is not good.
    """
    ds = reduce_run(read_run(path, overrides), draws, seed, after)
    if ds.attrs["verdict"] != GOOD:
        warnings.warn(verdict_message(ds), VerdictWarning, stacklevel=2)
    return ds
