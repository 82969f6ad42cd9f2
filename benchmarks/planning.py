"""A plan's time against that of reducing the same run.

    python benchmarks/planning.py

All times are of whole commands, and the reductions draw no report. The runs are the reference campaigns in
../shared. Each is finished, so its plan holds one reduction.
"""

import tempfile
from functools import partial
from pathlib import Path

from measuring import Targets, flamrad, medians

CAMPAIGNS = Path(__file__).resolve().parents[2] / "shared/reference/campaigns"


def main():
    targets = Targets()
    with tempfile.TemporaryDirectory() as scratch:
        for name in ("furnace", "powders"):
            reduction, plan = medians(
                partial(flamrad, "reduce", CAMPAIGNS / name, "-o", scratch, "--force", "--no-report"),
                partial(flamrad, "plan", CAMPAIGNS / name, "--target", "5%"),
                repeats=3,
            )
            targets.judge(f"plan of {name} over its reduction", plan.seconds / reduction.seconds, 3)
    targets.finish()


if __name__ == "__main__":
    main()
