"""The manual's worked examples, applied to a copy of the package."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import flamrad
from flamrad.dataset.flags import Flag

ROOT = Path(__file__).parents[2]
TRIAL = """
import flamrad
from gray_rig import powder_run, status, traverse, warned
run = powder_run((1e-6,))
run["measurement"][0]["traverse"] = traverse([1900, 2000, 2050, 2000, 1900])
ds = flamrad.reduce(run, draws=100, overrides={"thermocouple.offset": "0 +/- 5 K"})
print(ds.peak_temperature.values, ds.u_peak_temperature.values.round(), status(ds, "below_melting"))
print(warned(ds, "wire_too_hot"))
"""


def applied(text, language, place, block):
    if language == "diff":
        context, added = (line[1:] + "\n" for line in block.splitlines())
        assert text.count(context) == 1
        return text.replace(context, context + added)
    if place:
        return text.replace("\n\nAnyFlag =", f"{block}\n\nAnyFlag =")
    return f"{text}\n\n{block}".lstrip()


def test_the_worked_examples_add_a_result_with_its_uncertainty_and_a_check(tmp_path):
    package = shutil.copytree(Path(flamrad.__file__).parent, tmp_path / "flamrad")
    page = (ROOT / "docs/extending.md").read_text("utf-8")
    for language, name, place, block in re.findall(r'```(\w+) title="([\w/.]+)(.*?)"\n(.*?)```', page, re.S):
        file = package / name
        file.write_text(
            applied(file.read_text("utf-8") if file.exists() else "", language, place, block), "utf-8"
        )
    paths = {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT / "tests")))}
    done = subprocess.run(
        [sys.executable, "-c", TRIAL], env=os.environ | paths, capture_output=True, text=True
    )
    assert done.stdout.splitlines() == ["[2050. 1500.] [5. 5.] failed", "gas: The gas reaches 2050 K."], (
        done.stderr
    )


def test_the_flags_fit_their_variable():
    assert len(Flag) <= 63
