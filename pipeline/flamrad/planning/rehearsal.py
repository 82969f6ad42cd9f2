"""Send a filled run through the reduction's own stages, as far as the path's K and its budget need."""

import copy
from collections.abc import Collection
from dataclasses import dataclass
from functools import partial

import numpy as np
import xarray as xr

from flamrad.chain.running import Chain, needed_for
from flamrad.chain.sensitivity import shifts_of_constants
from flamrad.chain.steps import Stage, Step, Work, step
from flamrad.dataset.access import Readable, number, rows, texts, to_dataset, to_workspace, values
from flamrad.dataset.fit_points import PATH_Y, THICKNESS, TWO_LAYER_Y
from flamrad.dataset.workspace import Workspace
from flamrad.pipeline import MEASURING
from flamrad.reconciliation.reconciler import Reconciler
from flamrad.run.data.model import Run
from flamrad.run.keys.fields import Source
from flamrad.stages import conditions, emittance, fit
from flamrad.uncertainty.draws import Census, Draws
from flamrad.uncertainty.propagation import propagate
from flamrad.uncertainty.typical import assume_typical

NOISE = "the noise of the readings"
CONSTANT = "path_absorption_constant"
_READINGS = ("total_intensity", "spectral_intensity")

Budget = dict[str, float]  # each source's share of K. It is empty where K is not determined


def whole(budget: Budget) -> float:
    """The relative ± of K."""
    return float(np.linalg.norm(list(budget.values()))) if budget else np.inf


def budget_of(ds: Readable, material: str) -> Budget:
    at = texts(ds, "material").index(material)
    if f"budget_{CONSTANT}" not in ds or not (constant := number(ds, CONSTANT, at)) > 0:
        return {}
    shares = np.nan_to_num(values(ds, f"budget_{CONSTANT}", at)) / constant
    return {source: float(share) for source, share in zip(texts(ds, "source"), shares, strict=True) if share}


def _steps(noise: float) -> tuple[Step, ...]:
    @step(reads=_READINGS, writes=_READINGS)
    def scatter(work: Work) -> None:
        """Let each flame's radiation err by itself, as its readings would have shown."""
        sources = (Source(f"noise of {index}", NOISE, False) for index in range(work.sizes["measurement"]))
        factors = 1 + noise * np.stack(np.broadcast_arrays(*map(work.draws.normal, sources)), -1)
        work.put(total_intensity=rows(work, "total_intensity") * factors)
        if "spectral_intensity" in work:
            work.put(spectral_intensity=rows(work, "spectral_intensity") * factors[..., None])

    steps = [own for stage in MEASURING for own in stage.steps]
    steps.insert(steps.index(emittance.integrate) + 1, scatter)
    return tuple(needed_for((PATH_Y, THICKNESS), steps))


@dataclass(frozen=True)
class Rehearsal:
    space: Workspace
    judged: xr.Dataset | None  # with the hidden errors, if those were asked for

    def budget(self, material: str, flames: Collection[str] | None = None) -> Budget:
        """As if only these of the material's flames had been measured."""
        left_out = [flames is not None and name not in flames for name in texts(self.space, "measurement")]
        space = Workspace(dict(self.space.arrays), dict(self.space.sizes))
        others = np.array(texts(space, "particle_material")) != material
        space.store({"excluded": np.where(others | left_out, "not in this fit", "")})
        for name in (TWO_LAYER_Y, "mean_temperature"):  # without these only the path's K is fitted
            space.arrays.pop(name, None)
        return budget_of(Chain((fit.STAGE,), None).run(space), material)


def rehearse(run: Run, noise: float, with_faults: bool) -> Rehearsal:
    """The checks of files and readings are left out: the model's own readings have nothing to fail."""
    run = copy.deepcopy(run)  # a typical ± may depend on the readings, and must not pass to the next variant
    assume_typical(run)
    start, census, chain = conditions.new_dataset(run), Census(), Chain([Stage("plan", _steps(noise))], run)

    def replay(batch: Draws, wanted: Collection[str] | None) -> Workspace:
        return chain.run(to_workspace(start), batch, wanted)

    space = replay(census, None)
    reconciler = Reconciler(space, run, census) if with_faults else None
    propagate(
        space, replay, census, 0, 0, lambda *_: None, reconciler.watch if reconciler else lambda *_: None
    )
    if reconciler is None:
        return Rehearsal(space, None)
    ds = reconciler.announce(to_dataset(space, start.attrs))
    return Rehearsal(space, reconciler.judge(ds, partial(shifts_of_constants, chain, space)))
