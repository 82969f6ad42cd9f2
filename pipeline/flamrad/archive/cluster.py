"""Do jobs on a dask.distributed cluster, whose workers read the raw files at the same paths as here."""

import sys
from collections.abc import Generator, Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

from flamrad.archive.processes import KILLED
from flamrad.archive.work import Job, Result, work
from flamrad.errors import FlamradError, import_extra

PATIENCE = 10  # s, for the scheduler to answer


def on_cluster(jobs: Iterable[Job], address: str) -> Generator[tuple[Job, Result], None, None]:
    """As they finish. The scheduler gives a lost worker's jobs to another."""
    distributed = import_extra("distributed", "cluster", "--scheduler")
    try:
        client = distributed.Client(address, timeout=PATIENCE)
    except (OSError, ValueError) as error:
        raise FlamradError(
            f"the scheduler at {address} cannot be reached ({error}). Check that it is running, and give "
            "the address that it prints, as tcp://HOST:PORT."
        ) from None
    waiting, pending = iter(jobs), dict[Any, Job]()
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        while True:
            try:
                # Only a few results wait at a time, however large the archive.
                room = 2 * max(len(client.nthreads()), 1) + 2 - len(pending)
                for job in islice(waiting, max(room, 0)):
                    sent = replace(job, run_file=job.run_file.absolute())
                    pending[client.submit(work, sent, pure=False)] = job
                if not pending:
                    return
                future = next(iter(distributed.wait(list(pending), return_when="FIRST_COMPLETED").done))
                job = pending.pop(future)
                result = future.result()
            except distributed.KilledWorker:
                result = KILLED.format(job.run_file)
            except Exception as error:  # `work` raises none, so the cluster is at fault
                raise FlamradError(
                    f"the cluster at {address} failed ({type(error).__name__}: {error}). Check that it is "
                    "running and has this flamrad installed, then run again to finish."
                ) from None
            yield job, result
