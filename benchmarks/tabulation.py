"""The time of fitting gray gases against that of importing the libraries.

python benchmarks/tabulation.py
"""

import tempfile
from functools import partial
from pathlib import Path

from measuring import Targets, flamrad, medians, python
from reduction import IMPORTS

RANGES = "--temperature", "400 to 2000 K", "--length", "0.1 to 10 m"
JOBS = {
    "one composition": ("co2=0.1, h2o=0.2", "one.npz"),
    "ranges, with soot": ("co2=0.02 to 0.15, h2o=0.04 to 0.25", "ranges.h"),
    "ranges from 0, with soot": ("co2=0 to 0.15, h2o=0 to 0.25", "widest.npz"),
    "OpenFOAM": ("co2=0.02 to 0.15, h2o=0.04 to 0.25", "radiationProperties"),
}


def main():
    targets = Targets()
    with tempfile.TemporaryDirectory() as folder:
        jobs = [
            partial(flamrad, "tabulate", "--gas", gas, *RANGES, "-o", Path(folder, name))
            for gas, name in JOBS.values()
        ]
        imports, *costs = medians(partial(python, "-c", IMPORTS), *jobs, repeats=3)
    for label, cost in zip(JOBS, costs, strict=True):
        targets.judge(
            f"tabulate, {label} ({cost.seconds:.1f} s), over the imports", cost.seconds / imports.seconds, 30
        )
    targets.finish()


if __name__ == "__main__":
    main()
