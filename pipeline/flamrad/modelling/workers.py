"""Solve batches of paths, in order, here or in worker processes.

Threads would gain little, since parsing the table holds the interpreter's lock.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from flamrad.errors import FlamradError
from flamrad.formats.path_files import Batch, LikePaths
from flamrad.interrupts import starting_workers
from flamrad.modelling.particles import MeasuredOrigin, ParticleModel
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Bands
from flamrad.physics.gas.path_results import FLAGS, SCATTERING, VARIABLES, PathResult, describe
from flamrad.physics.gas.paths import along, beyond, outside_pressure, outside_temperature
from flamrad.physics.particles.scattering import Coefficients, scatters_strongly

Solved: TypeAlias = tuple[Array, dict[str, Array]]  # the names, and each variable's values

_HOT_TAIL = 2.0  # standard deviations of temperature: states up to here give most of the emission
_MEANS_AT = np.geomspace(200, 5000, 163)  # K, 2 % apart


@dataclass(frozen=True)
class BatchSettings:
    """What is the same for every batch. The particles' values are per unit volume fraction.

    `absorption` is on the points of `bands.whole`. On `_MEANS_AT` are the `means` of particles that
    scatter, and whether their optical constants leave the radiation `uncovered`.
    """

    bands: Bands
    spectra: bool
    absorption: Array | None = None
    means: Coefficients | None = None
    uncovered: Array | None = None
    measured: MeasuredOrigin | None = None

    @classmethod
    def of(cls, bands: Bands, particles: ParticleModel | None, spectra: bool) -> Self:
        if particles is None:
            return cls(bands, spectra)
        absorption = particles.coefficients(1 / bands.whole[0]).absorption
        means = particles.planck_means(_MEANS_AT) if particles.scatters else None
        return cls(
            bands,
            spectra,
            absorption,
            means,
            particles.beyond_optical_constants(_MEANS_AT),
            particles.measured,
        )

    @property
    def variables(self) -> dict[str, PathResult]:
        kept = {
            name: variable for name, variable in VARIABLES.items() if self.spectra or not variable.spectral
        }
        return kept | (SCATTERING if self.means else {})


_worker_task: BatchSettings  # sent to a worker once, and not with every batch


def _described(group: LikePaths, task: BatchSettings) -> dict[str, Array]:
    """Each variable, and the flags."""
    paths, bands = replace(group.paths, particle_spectrum=task.absorption), task.bands
    found = describe(paths, bands, rms=group.rms)
    outside = outside_temperature(paths, bands)
    if group.rms is not None:
        hot = replace(paths, temperature=paths.temperature + _HOT_TAIL * group.rms)
        outside = outside | outside_temperature(hot, bands)
    raised = {"temperature_outside_range": outside, "pressure_outside_range": outside_pressure(paths)}
    if paths.particles is not None:
        thickness, temperature = (
            along(paths, paths.particles[..., 0] * paths.length),
            found["mean_temperature"],
        )
        if measured := task.measured:
            raised["loading_not_measured"] = (thickness > 0) & beyond(thickness, measured.thickness_range)
            raised["temperature_not_measured"] = (thickness > 0) & beyond(
                temperature, measured.temperature_range
            )
        if task.uncovered is not None:
            uncovered = np.interp(temperature, _MEANS_AT, task.uncovered) > 0.5
            raised["beyond_optical_constants"] = (thickness > 0) & uncovered
        if task.means:
            means = Coefficients(*(np.interp(temperature, _MEANS_AT, mean) for mean in task.means))
            found |= zip(SCATTERING, means.times(thickness / found["path_length"]), strict=True)
            raised["scattering_left_out"] = scatters_strongly(means.times(thickness))
    return found | {"flags": np.asarray(sum(FLAGS[name] * where for name, where in raised.items()))}


def _solved(batch: Batch, task: BatchSettings) -> Solved:
    count, columns = batch.names.size, task.bands.wavenumber[task.bands.inside].size
    values: dict[str, Array] = {
        name: np.empty((count, columns), np.float32) if variable.spectral else np.empty(count)
        for name, variable in task.variables.items()
    }
    values["flags"] = np.empty(count, np.int16)
    for group in batch.groups:
        found = _described(group, task)
        for name in values:
            values[name][group.places] = found[name]
    return batch.names, values


def _leave_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _start_worker(task: BatchSettings) -> None:
    global _worker_task
    _worker_task = task
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _in_worker(batch: Batch) -> Solved:
    return _solved(batch, _worker_task)


def solve_batches(batches: Iterable[Batch], task: BatchSettings, jobs: int) -> Generator[Solved, None, None]:
    """Workers stay only a few batches ahead of the caller, which bounds the memory."""
    if jobs == 1:
        yield from (_solved(batch, task) for batch in batches)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    pending: deque[Future[Solved]] = deque()
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(task,)) as pool:
        try:
            for batch in batches:
                with starting_workers():
                    pending.append(pool.submit(_in_worker, batch))
                if len(pending) > 2 * jobs:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BrokenExecutor:
            raise FlamradError("a worker was stopped, perhaps for lack of memory. Try --jobs 1.") from None
