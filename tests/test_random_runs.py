"""Any mix of the run file's features reduces or is refused with a message, and so does all that follows.

FLAMRAD_SEEDS=100-400 tries those seeds in place of the usual few.
"""

import os
from contextlib import suppress

import pytest

import flamrad
from flamrad.cli.export import Form
from flamrad.present.printout import results_text
from flamrad.present.report.document import render_page
from flamrad.run.data.loading import read_run
from random_runs import RandomRun

FIRST, LAST = map(int, os.environ.get("FLAMRAD_SEEDS", "0-11").split("-"))
DRAWS = 8
REPORT_EVERY = 4  # seeds; a report takes longer than all the rest


@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_random_run_is_reduced_exported_and_verified_or_else_refused(tmp_path, command, seed):
    run, output = RandomRun(tmp_path / "raw", seed).write(), tmp_path / "out" / "mixed.nc"
    report = ["--no-report"] if seed % REPORT_EVERY else []
    reduced = command("reduce", run, "-o", output.parent, "--draws", DRAWS, *report)
    if "flamrad itself failed" in reduced.text:
        ds = flamrad.reduce(run, draws=DRAWS)  # these show the traceback that the command keeps from users
        results_text(ds), render_page(ds)
        pytest.fail(reduced.text)
    if reduced.status:
        assert "raw" in reduced.err, "a refusal names the file at fault"
        assert not output.exists()
        return
    for form in Form:
        (folder := tmp_path / form).mkdir()
        exported = command("export", output, "--to", form, "-o", folder)
        assert any(folder.iterdir()) if exported.status == 0 else exported.err.startswith("error: ")
    verified = command("verify", output)
    assert verified.status == 0, verified.text


def test_most_random_runs_get_past_the_reader(tmp_path):
    """Or the test above would pass on refusals alone."""
    runs = []
    for seed in range(20):
        with suppress(flamrad.InputError):
            runs.append(read_run(RandomRun(tmp_path / str(seed), seed).write()))
    assert len(runs) >= 12
