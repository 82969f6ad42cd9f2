"""Time a whole process, and set ratios against their targets."""

import os
import subprocess
import sys
import time
from typing import NamedTuple

import numpy as np


class Cost(NamedTuple):
    seconds: float
    megabytes: float  # at the peak; NaN where the system does not tell


def python(*arguments):
    line, start = [sys.executable, *map(str, arguments)], time.perf_counter()
    with subprocess.Popen(line, stdout=subprocess.DEVNULL) as process:
        status, usage = os.wait4(process.pid, 0)[1:] if hasattr(os, "wait4") else (process.wait(), None)
    if status:
        sys.exit(f"This failed: {' '.join(line)}")
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3) if usage else np.nan
    return Cost(time.perf_counter() - start, peak)


def flamrad(*arguments):
    return python("-m", "flamrad", *arguments)


def medians(*jobs, repeats=5):
    """The jobs take turns, so that a change in the machine's load touches them alike."""
    return [Cost(*cost) for cost in np.median([[job() for job in jobs] for _ in range(repeats)], axis=0)]


class Targets:
    def __init__(self):
        self.missed = False

    def judge(self, label, value, most=np.inf, least=-np.inf):
        missed = value > most or value < least
        target = f"at most {most:g}" if np.isfinite(most) else f"at least {least:g}"
        print(f"{label}: {value:.3g} (target {target}){' MISSED' * bool(missed)}", flush=True)
        self.missed |= missed

    def finish(self):
        sys.exit("A target is missed." if self.missed else 0)
