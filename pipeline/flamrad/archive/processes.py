"""Do jobs in local processes.

Each worker has a pipe of its own. ProcessPoolExecutor would lose every job when one worker is killed,
and leave its workers behind when this process is.
"""

import multiprocessing
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from flamrad.interrupts import starting_workers

Job = TypeVar("Job")
Result = TypeVar("Result")

KILLED = "{}: its worker was killed each time, perhaps for lack of memory. Try it alone."


def _serve(pipe: Connection, work: Callable[[Any], Any]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle
    with suppress(EOFError, OSError):  # the parent has gone
        while True:
            pipe.send(work(pipe.recv()))


class _Worker:
    def __init__(self, work: Callable[[Any], Any]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far = context.Pipe()
        self._process = context.Process(target=_serve, args=(far, work), daemon=True)
        self._process.start()
        far.close()

    def give(self, job: Any, last_try: bool) -> None:
        self.job, self.last_try = job, last_try
        with suppress(OSError):  # a dead worker shows when its result is read
            self.pipe.send(job)

    def stop(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def in_processes(
    work: Callable[[Job], Result], jobs: Iterable[Job], count: int, killed: Callable[[Job], Result]
) -> Generator[tuple[Job, Result], None, None]:
    """As they finish. A job whose worker dies is tried once more, and then has the result of `killed`."""
    waiting = deque((job, False) for job in jobs)
    if count == 1 or len(waiting) == 1:
        yield from ((job, work(job)) for job, _ in waiting)
        return
    busy: dict[object, _Worker] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                with starting_workers():
                    worker = _Worker(work)
                    busy[worker.pipe] = worker
                worker.give(*waiting.popleft())
            worker = busy[wait([worker.pipe for worker in busy.values()])[0]]
            job = worker.job
            try:
                result = worker.pipe.recv()
            except (EOFError, OSError):
                busy.pop(worker.pipe).stop()
                if worker.last_try:
                    yield job, killed(job)
                else:
                    waiting.appendleft((job, True))
                continue
            if waiting:
                worker.give(*waiting.popleft())
            else:
                busy.pop(worker.pipe).stop()
            yield job, result
    finally:
        for worker in busy.values():
            worker.stop()
