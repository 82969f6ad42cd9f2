"""How an archive's time and memory grow, and what two workers and skipping save.

    python benchmarks/archive.py [--runs N] [--report]

Archives of N and 10·N runs are reduced. Each run is one station of the simulated example (three scans and two
traverses) in a folder of its own, and all share one calibration.
"""

import argparse
import re
import tempfile
from pathlib import Path

from measuring import Targets, flamrad

from flamrad.simulator.campaign import MONOCHROMATOR, Campaign, simulate


def write_archive(folder, count):
    files = simulate().files
    Campaign({name: text for name, text in files.items() if name.startswith("calib")}, {}).write(folder)
    head, *blocks = files[f"{MONOCHROMATOR}/run.toml"].split("[[measurement]]")
    for number in range(count):
        own, station = folder / "raw" / str(number), 2 * (number % (len(blocks) // 2))
        text = "[[measurement]]".join([head, *blocks[station : station + 2]])
        own.mkdir(parents=True)
        (own / "run.toml").write_text(text.replace("simulated-monochromator", f"simulated-{number}"), "utf-8")
        for name in re.findall(r'"([^"]+\.csv)"', text):
            (own / name).write_text(files[f"{MONOCHROMATOR}/{name}"], "utf-8")
    return folder / "raw"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="in the smaller archive")
    parser.add_argument("--report", action="store_true", help="draw the reports too")
    options, targets, first = parser.parse_args(), Targets(), []
    for count in (options.runs, 10 * options.runs):
        with tempfile.TemporaryDirectory() as scratch:
            line = ["reduce", write_archive(Path(scratch), count), "-o", Path(scratch, "out")]
            line += [] if options.report else ["--no-report"]
            one, again, two = flamrad(*line), flamrad(*line), flamrad(*line, "--force", "--jobs", 2)
        print(
            f"{count} runs: {one.seconds:.0f} s and {one.megabytes:.0f} MB; {again.seconds:.2f} s unchanged"
        )
        targets.judge("  speed with two workers", one.seconds / two.seconds, least=1.7)
        targets.judge("  speed when unchanged", one.seconds / again.seconds, least=20)
        first.append(one)
    targets.judge("ten times the runs, time", first[1].seconds / first[0].seconds, 11)
    targets.judge("ten times the runs, memory", first[1].megabytes / first[0].megabytes, 1.25)
    targets.finish()


if __name__ == "__main__":
    main()
