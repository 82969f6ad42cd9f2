"""How often the 95 % interval of the total intensity holds the truth, on simulated scans of each kind.

docs/accuracy.md sums up its table. Usage: python scripts/scan_coverage.py [FLAMES [WORD]]
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import flamrad

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from bench_rig import Rig
from scanned_flames import Scanning

EARLY, LATE, ONE = (1.5, 13.5), (60, 72), (None,)
KINDS = {
    "steady pairs": Scanning(),
    "5 % flicker, two filters of 8 samples": Scanning(flicker=0.05),
    "2 % flicker, one filter of 3 samples": Scanning(flicker=0.02, constant=3, stages=1),
    "3 % flicker, one filter of 40 samples": Scanning(flicker=0.03, constant=40, stages=1),
    "5 % flicker, a lone pair": Scanning(1, flicker=0.05),
    "5 % flicker, late pairs": Scanning(starts=LATE, flicker=0.05),
    "5 % flicker and 8 % fouling, early pairs": Scanning(starts=EARLY, flicker=0.05, fouling=0.08),
    "filtered detector noise, pairs": Scanning(filtered_noise=0.005, white=0),
    "5 % flicker, single scans": Scanning(starts=ONE, flicker=0.05, white=0),
    "5 % flicker, single scans, one filter": Scanning(starts=ONE, flicker=0.05, stages=1),
    "5 % flicker, a lone single scan": Scanning(1, ONE, flicker=0.05, white=0),
    "5 % flicker, single scans under 0.3 % white noise": Scanning(starts=ONE, flicker=0.05),
    "steady single scans": Scanning(starts=ONE),
    "repeats to 1 %, no start times": Scanning(repeatability=0.01),
    "repeats to 1 %, early pairs": Scanning(starts=EARLY, repeatability=0.01),
    "repeats to 1 %, late pairs": Scanning(16, LATE, repeatability=0.01),
    "repeats to 3 %, late pairs": Scanning(16, LATE, repeatability=0.03),
    "repeats to 1 %, a lone early pair": Scanning(1, EARLY, repeatability=0.01),
    "repeats to 1 %, a lone late pair": Scanning(1, LATE, repeatability=0.01),
    "repeats to 1 %, three late scans": Scanning(starts=(*LATE, 84), repeatability=0.01),
    "dims by 3 %, late pairs": Scanning(starts=LATE, drift=0.03),
    "8 % fouling, early pairs": Scanning(starts=EARLY, fouling=0.08),
    "8 % gray fouling, early pairs": Scanning(starts=EARLY, fouling=0.08, exponent=0),
    "8 % fouling, repeats to 1 %, early pairs": Scanning(starts=EARLY, fouling=0.08, repeatability=0.01),
    "2 % fouling, repeats to 1 %, late pairs": Scanning(starts=LATE, fouling=0.02, repeatability=0.01),
    "2 % gray fouling, repeats to 1 %, late pairs": Scanning(
        8, LATE, fouling=0.02, exponent=0, repeatability=0.01
    ),
}


def row(kind: Scanning, flames: int) -> str:
    errors, sizes, flagged = [], [], []
    for seed in range(max(flames // max(kind.flames, 4), 1)):
        with tempfile.TemporaryDirectory() as folder:
            run, truths = kind.write(Rig(Path(folder)), seed)
            ds = flamrad.reduce(run, draws=50)
        errors += list(ds["total_intensity"].values / truths - 1)
        sizes += list(ds["u_total_intensity"].values / truths)
        flagged.append(ds.attrs["verdict"] != "good")
    error, u = 100 * np.array(errors), 100 * np.array(sizes)
    held, rms = np.mean(np.abs(error) <= 1.96 * u), np.sqrt(np.mean(error**2))
    return (
        f"{error.size} | {held:.0%} | {error.mean():+.2f} | {rms:.2f} | {u.mean():.2f} | "
        f"{np.mean(flagged):.0%}"
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    count, word = int(sys.argv[1]) if sys.argv[1:] else 48, " ".join(sys.argv[2:])
    print("| simulated scans | flames | held | mean error, % | rms error, % | mean `u_`, % | runs flagged |")
    print("|---" * 7 + "|")
    for name, scanning in KINDS.items():
        if word in name:
            print(f"| {name} | {row(scanning, count).replace('%', ' %')} |", flush=True)
