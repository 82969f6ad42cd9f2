"""Rewrite the printouts that the manual shows, from the examples."""

import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# A command, and the block that follows it at once.
SHOWN = re.compile(r"(```sh\n(flamrad [^`]*)```\n\n```text\n)[^`]*")


def excerpt(command: str) -> str:
    """What it prints, down to any table of measurements."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("raw", "calibrations", "examples"):
            shutil.copytree(ROOT / name, Path(folder) / name)
        words = shlex.split(command.replace("\\\n", " "))
        printed = subprocess.check_output([sys.executable, "-m", *words], cwd=folder, encoding="utf-8")
    return re.sub(r"\nmeasurement .*", "…\n", printed, flags=re.DOTALL)


if __name__ == "__main__":
    for page in (ROOT / "docs" / name for name in ("tutorial.md", "verdict.md", "planning.md")):
        text = SHOWN.sub(lambda found: found[1] + excerpt(found[2]), page.read_text("utf-8"))
        page.write_text(text, "utf-8", newline="\n")
