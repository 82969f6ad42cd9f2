"""Do jobs in local processes.

Each worker has a pipe of its own. ProcessPoolExecutor would lose every job when one worker is killed,
and leave its workers behind when this process is.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from flamrad.archive.work import Job, Result, work

KILLED = "{}: its worker was killed each time, perhaps for lack of memory. Reduce it alone."


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send(work(pipe.recv()))


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far = context.Pipe()
        self._process = context.Process(target=_serve, args=(far,), daemon=True)
        self._process.start()
        far.close()

    def give(self, job: Job) -> None:
        self.job = job
        with suppress(OSError):  # a dead worker shows when its result is read
            self.pipe.send(job)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def in_processes(jobs: Iterable[Job], count: int) -> Generator[tuple[Job, Result], None, None]:
    """As they finish. A job whose worker dies is tried once more."""
    waiting, retried = deque(jobs), set()
    busy: dict[object, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = _Worker()
                busy[worker.pipe] = worker
                worker.give(waiting.popleft())
            worker = busy[wait([worker.pipe for worker in busy.values()])[0]]
            job = worker.job
            try:
                result = worker.pipe.recv()
            except (EOFError, OSError):
                busy.pop(worker.pipe).stop()
                if job.origin in retried:
                    yield job, KILLED.format(job.run_file)
                else:
                    retried.add(job.origin)
                    waiting.appendleft(job)
                continue
            if waiting:
                worker.give(waiting.popleft())
            else:
                busy.pop(worker.pipe).stop()
            yield job, result
    finally:
        for worker in busy.values():
            worker.stop()
