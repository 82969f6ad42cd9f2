"""Solve batches of paths, in order, here or in worker processes.

Threads would gain little, since parsing the table holds the interpreter's lock.
"""

import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable
from typing import TypeAlias

import numpy as np

from flamrad.errors import FlamradError
from flamrad.formats.paths import Batch
from flamrad.modelling.particles import Particles
from flamrad.numerics.arrays import Array
from flamrad.physics.gas import Bands
from flamrad.physics.gas.paths import along, beyond, outside_pressure, outside_temperature
from flamrad.physics.gas.results import FLAGS, VARIABLES, describe

Solved: TypeAlias = tuple[Array, dict[str, Array]]  # the names, and each variable's values

_worker_model: Bands  # sent to a worker once, and not with every batch


def _solved(batch: Batch, model: Bands, particles: Particles | None, spectra: bool) -> Solved:
    count, columns = batch.names.size, model.wavenumber[model.inside].size
    values = {
        name: np.empty((count, columns), np.float32) if variable.spectral else np.empty(count)
        for name, variable in VARIABLES.items()
        if spectra or not variable.spectral
    }
    flags = np.empty(count, np.int16)
    for rows, paths in batch.groups:
        found = describe(paths, model)
        for name in values:
            values[name][rows] = found[name]
        flags[rows] = FLAGS["temperature_outside_range"] * outside_temperature(paths, model)
        flags[rows] |= FLAGS["pressure_outside_range"] * outside_pressure(paths)
        if particles and paths.particles is not None:
            thickness = along(paths, paths.particles[..., 0] * paths.length) / particles.constant
            unmeasured = beyond(found["mean_temperature"], particles.temperature_range)
            flags[rows] |= (
                FLAGS["loading_not_measured"] * (thickness > 0) * beyond(thickness, particles.thickness_range)
            )
            flags[rows] |= FLAGS["temperature_not_measured"] * (thickness > 0) * unmeasured
    return batch.names, values | {"flags": flags}


def _leave_with_parent() -> None:
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


def _start_worker(model: Bands) -> None:
    global _worker_model
    _worker_model = model
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _in_worker(batch: Batch, particles: Particles | None, spectra: bool) -> Solved:
    return _solved(batch, _worker_model, particles, spectra)


def solve_batches(
    batches: Iterable[Batch], model: Bands, particles: Particles | None, spectra: bool, jobs: int
) -> Generator[Solved, None, None]:
    """Workers stay only a few batches ahead of the caller, which bounds the memory."""
    if jobs == 1:
        yield from (_solved(batch, model, particles, spectra) for batch in batches)
        return
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor

    pending: deque[Future[Solved]] = deque()
    with ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(model,)) as pool:
        try:
            for batch in batches:
                pending.append(pool.submit(_in_worker, batch, particles, spectra))
                if len(pending) > 2 * jobs:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BrokenExecutor:
            raise FlamradError("a worker was stopped, perhaps for lack of memory. Try --jobs 1.") from None
