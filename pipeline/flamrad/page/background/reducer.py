"""A process that keeps the libraries loaded and does one task at a time, so that a task can be stopped."""

import multiprocessing
import queue
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from typing import Any

from flamrad.errors import FlamradError, InputError, Problem

_PATIENCE = 2.0  # s for a task to stop by itself. A new process takes as long to load the libraries.
_DIED = "the reduction was ended by the system, perhaps for lack of memory. Try again."


@dataclass
class BackgroundTask:
    function: Callable[..., Any]  # takes a Teller, and then the arguments
    arguments: tuple[Any, ...]
    stamp: str = ""  # of the files that it was asked for
    step: tuple[str, int, int] = ("starting", 0, 1)
    value: Any = None
    problems: tuple[Problem, ...] = ()
    cancelled: bool = False
    answered: threading.Event = field(default_factory=threading.Event)  # it may still be writing files
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def is_pending(self) -> bool:
        return not (self.cancelled or self.answered.is_set())

    def outcome(self) -> Any:
        """Wait for it."""
        self.ended.wait()
        if self.problems:
            raise InputError(self.problems)
        return self.value


class _StoppedError(BaseException):
    """No handler of faults may catch it."""


class Teller:
    """How a task tells what it has got to, and learns that it is no longer wanted."""

    def __init__(self, pipe: Connection) -> None:
        self._pipe = pipe

    def _send(self, name: str, value: Any) -> None:
        if self._pipe.poll():
            raise _StoppedError
        self._pipe.send((name, value))

    def progress(self, step: str, done: int, total: int) -> None:
        self._send("step", (step, done, total))

    def result(self, value: Any) -> None:
        self._send("value", value)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    if isinstance(error, InputError):
        return error.problems
    fault = (
        f"flamrad itself failed ({type(error).__name__}: {error}). Please report it, with the run's files."
    )
    return (Problem(str(error) if isinstance(error, FlamradError) else fault),)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server to handle
    from flamrad.page.background.tasks import warm_up

    warm_up()
    with suppress(EOFError, OSError):  # the server has gone
        while True:
            if (order := pipe.recv()) is None:  # a call to stop that came too late
                continue
            problems: tuple[Problem, ...] = ()
            try:
                order[0](Teller(pipe), *order[1])
            except _StoppedError:
                pass
            except Exception as error:
                problems = problems_of(error)
            pipe.send(("problems", problems))


class Reducer:
    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[BackgroundTask] = queue.SimpleQueue()
        self._start()
        threading.Thread(target=self._work, daemon=True).start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far = context.Pipe()
        self._process = context.Process(target=_serve, args=(far,), daemon=True)
        self._process.start()
        far.close()

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def submit(self, function: Callable[..., Any], *arguments: Any, stamp: str = "") -> BackgroundTask:
        self._waiting.put(task := BackgroundTask(function, arguments, stamp))
        return task

    def _follow(self, task: BackgroundTask) -> None:
        self._pipe.send((task.function, task.arguments))
        name, deadline = "", None
        while name != "problems":
            if task.cancelled and deadline is None:
                self._pipe.send(None)
                deadline = time.monotonic() + _PATIENCE
            if deadline and time.monotonic() > deadline:
                raise TimeoutError
            if self._pipe.poll(0.05):
                name, value = self._pipe.recv()
                setattr(task, name, value)
            if name == "value":
                task.answered.set()

    def _work(self) -> None:
        while True:
            task = self._waiting.get()
            try:
                if not task.cancelled:
                    self._follow(task)
            except (EOFError, OSError):
                task.problems = () if task.cancelled else (Problem(_DIED),)
                self.close()
                self._start()
            task.answered.set()
            task.ended.set()
