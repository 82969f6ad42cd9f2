"""How long the page makes its user wait, against the time of importing its libraries.

    python benchmarks/page.py

The server is the real one. A change is timed from its request until the screen with the new verdict has
come. The list is timed at its first showing after a start, with every run reduced.
"""

import html
import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.request import Request, urlopen

import numpy as np
from measuring import Targets, flamrad, python
from reduction import FURNACE, IMPORTS

from flamrad.archive.folder import OutputFolder
from flamrad.archive.work import Job, Product, Settings

RUNS = 500
HEADERS = {"Content-Type": "application/json"}


@contextmanager
def served(folder):
    line = [sys.executable, "-m", "flamrad", "open", folder, "--no-browser"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        origin, _, key = next(own for own in process.stdout if own.startswith("http")).strip().partition("/?")

        def ask(path, **values):
            body = json.dumps({"run": "run.toml"} | values).encode() if path.startswith("/do") else None
            request = Request(f"{origin}{path}?run=run.toml&{key}", body, HEADERS)
            with urlopen(request) as response:
                return response.read().decode()

        try:
            yield ask
        finally:
            process.kill()


def verdict(ask):
    ask("/do/reduce")
    while 'id="verdict"' not in (screen := ask("/results")):
        if "data-busy" not in screen:
            sys.exit("The run was not reduced.")
    return screen


def change(ask, centimetres):
    before = verdict(ask)
    ask("/report")  # which waits for the last result's files
    version, start = re.search(r'data-version="(\w+)"', before)[1], time.perf_counter()
    ask("/do/put", version=version, spot='["run.toml", "setup", "path_length"]', value=f"{centimetres} cm")
    after, seconds = verdict(ask), time.perf_counter() - start
    if re.findall("<dd>.*?</dd>", html.unescape(before)) == re.findall("<dd>.*?</dd>", html.unescape(after)):
        sys.exit("K did not change.")
    return seconds


def archive(root):
    """One run is reduced, and its files are published for each copy."""
    flamrad("reduce", FURNACE, "-o", root.parent / "one", "--no-report")
    [record] = OutputFolder(root.parent / "one").records()
    for number in range(RUNS):
        shutil.copytree(FURNACE, root / f"day-{number}", ignore=shutil.ignore_patterns("truth"))
    files = {suffix: (root.parent / f"one/{record.name}{suffix}").read_bytes() for suffix in record.outputs}
    product = Product(files, record.inputs, record.printout, record.entry)
    for name in (f"day-{number}" for number in range(RUNS)):
        job = Job(root / name / "run.toml", name, f"../{name}/run.toml", Settings())
        OutputFolder(root / "processed").publish(job, product, force=True)


def listing(root):
    with served(root) as ask:
        start = time.perf_counter()
        screen, seconds = ask("/"), time.perf_counter() - start
    if screen.count("× 10") < RUNS:
        sys.exit("Not every run was listed with its K.")
    return seconds


def main():
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        shutil.copytree(FURNACE, furnace := Path(scratch, "furnace"))
        with served(furnace) as ask:
            pairs = [
                (change(ask, 19 + n / 10), ask("/report") and python("-c", IMPORTS).seconds) for n in range(5)
            ]
        changed, imports = np.median(pairs, axis=0)
        archive(root := Path(scratch, "archive"))
        listed = np.median([listing(root) for _ in range(3)])
    print(f"imports {imports:.2f} s, a changed value {changed:.2f} s, {RUNS} runs listed {listed:.2f} s")
    targets.judge("a changed value's verdict over imports", changed / imports, 1.5)
    targets.judge(f"{RUNS} runs listed over imports", listed / imports, 1.5)
    targets.finish()


if __name__ == "__main__":
    main()
