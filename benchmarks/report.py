"""The time that the report adds to a reduction.

    python benchmarks/report.py [--pairs N] [RUN.toml ...]

`flamrad reduce` is run as a whole command, imports included, without and then with its report. The ratio is
the added time over that without, from the medians of several such pairs. By default the runs are the
reference furnace campaign and two simulated runs of 200 measurements: raw scans with traverses, and
calibrated spectra, which are the quickest to reduce.
"""

import argparse
import runpy
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from measuring import Targets, flamrad, medians

ROOT = Path(__file__).resolve().parents[1]
FURNACE = ROOT.parent / "shared/reference/campaigns/furnace/run.toml"
MEASUREMENTS = 200


def write_run(folder, scanned):
    """Every fourth flame is clean, and is the gas_only of the next three."""
    bench = runpy.run_path(str(ROOT / "tests/bench_rig.py"))
    folder.mkdir()
    rig, microns, planck = bench["Rig"](folder), bench["WAVELENGTH"], bench["planck"]
    gas = sum(height * np.exp(-(((microns - at) / 0.15) ** 2)) for at, height in ((2.8, 0.25), (4.4, 0.8)))
    random, position = np.random.default_rng(0), np.linspace(0, 20, 11)
    text = f'description = "Simulated"{bench["SETUP"]}[materials.coal]\n[materials.ash]\n'
    for n in range(MEASUREMENTS):
        material, constant = ("coal", 2.5e5) if n % 8 < 4 else ("ash", 5e4)
        fraction, kelvin = random.uniform(1e-6, 1e-5) * (n % 4 > 0), 1700 - n
        intensity = (1 - (1 - gas) * np.exp(-constant * fraction * 0.2)) * planck(microns, kelvin)
        text += f'[[measurement]]\nname = "m{n}"\nposition = "{n // 4 * 2} cm"\n'
        if scanned:
            for minutes in (1, 11):
                rig.scan(f"m{n}-{minutes}", random.normal(intensity * np.exp(-0.01 * minutes), 10))
            rig.table(f"m{n}", position__cm=position, temperature__K=kelvin - 2 * (position - 10) ** 2)
            scans = ", ".join(f'{{ file = "m{n}-{t}.csv", start = "{t} min" }}' for t in (1, 11))
            text += f'traverse = "m{n}.csv"\nscans = [{scans}]\n'
        else:
            rig.spectrum(f"m{n}", random.normal(intensity, 10))
            text += f'spectrum = "m{n}.csv"\ntemperature = "{kelvin} ± 10 K"\n'
        if fraction:
            text += f'gas_only = "m{n - n % 4}"\n'
            text += f'particles = {{ material = "{material}", volume_fraction = {fraction:.4g} }}\n'
    return rig.run(text)


def compare(run, pairs):
    with tempfile.TemporaryDirectory() as output:
        whole = partial(flamrad, "reduce", run, "-o", output, "--force")
        costs = medians(partial(whole, "--no-report"), whole, repeats=pairs)
        if not any(Path(output).glob("*.html")):
            sys.exit("flamrad reduce wrote no report.")
    return [cost.seconds for cost in costs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="*", type=Path, help="run files to time in place of the usual ones")
    parser.add_argument("--pairs", type=int, default=3, help="pairs of timings for each run")
    options, targets = parser.parse_args(), Targets()
    with tempfile.TemporaryDirectory() as folder:
        runs = {str(run): run for run in options.runs} or {
            "furnace campaign": FURNACE,
            f"{MEASUREMENTS} measurements from scans": write_run(Path(folder, "scans"), scanned=True),
            f"{MEASUREMENTS} calibrated spectra": write_run(Path(folder, "spectra"), scanned=False),
        }
        for label, run in runs.items():
            without, whole = compare(run, options.pairs)
            targets.judge(f"{label}, the report over {without:.1f} s of reduction", whole / without - 1, 1)
    targets.finish()


if __name__ == "__main__":
    main()
