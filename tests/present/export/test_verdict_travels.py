"""Every export of a doubtful run says so, and a paper's table and paragraph say what the run did."""

import io
import json
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flamrad.dataset.access import Finding, with_findings
from flamrad.dataset.flags import Flag
from flamrad.dataset.opening_outputs import open_output
from flamrad.formats.netcdf import netcdf_bytes
from flamrad.present.export.forms import export_files
from flamrad.present.export.latex import escaped, latex_tables
from flamrad.present.methods_paragraph import methods_paragraph
from gray_rig import powder_run, quickly
from reconciled import with_hidden_errors

RELEASE = Path(__file__).parents[2] / "promises" / "release-0.2.0"
K_WITH_ITS_U = re.compile(r"dust: K = \(?[\d.]+ (?:±|\+/-) [\d.]+")
AWKWARD = r"[50%] *a_b & \input{x} #1 $^~ <|>"


def released(name):
    return open_output(RELEASE / "reduced" / f"{name}.nc")


@pytest.fixture(scope="module")
def doubtful():
    ds = with_findings(
        released("spectra"), [Finding(Flag.RUN_DISAGREES, "", "The temperatures are too high.")]
    )
    ds.attrs["verdict"] = "check"
    return with_hidden_errors(ds, "thermocouple_scale", thermocouple_scale=0.1).assign_attrs(title="a & b")


def exported(ds, form):
    return export_files(ds, form, Path("out"), np.zeros(0), "run.nc")[0]


@pytest.mark.parametrize("form", ["csv", "bands", "xlsx"])
def test_every_row_of_every_table_has_the_verdict_the_suspects_and_the_source(doubtful, form):
    contents = [io.BytesIO(content) for content in exported(doubtful, form).values()]
    tables = (
        [*map(pd.read_csv, contents)] if form != "xlsx" else [*pd.read_excel(*contents, None).values()][:-1]
    )
    assert len(tables) == (1 if form == "bands" else 5)
    for table in tables:
        assert set(table.verdict) == {doubtful.verdict} != {"good"}
        assert set(table.suspects) == {"thermocouple_scale"}
        assert table.source.str.startswith("a & b in run.nc, by flamrad").all()
        if "measurement" in table:
            assert table.fitted_constant[table.measurement == "thin"].str.match(K_WITH_ITS_U).all()


@pytest.mark.parametrize("form", ["radcal", "latex", "radis", "json"])
def test_so_has_every_other_file(doubtful, form):
    text = next(c for p, c in exported(doubtful, form).items() if "clean" not in str(p)).decode()
    if form == "json":
        [material] = json.loads(text)["materials"].values()
        assert (material["verdict"], material["suspects"]) == (doubtful.verdict, ["thermocouple_scale"])
        assert material["u_path_absorption_constant"] > 0
        return
    text = str(json.loads(text)["conditions"]) if form == "radis" else text
    assert doubtful.verdict in text.lower() and "run.nc" in text and K_WITH_ITS_U.search(text)
    assert re.search("thermocouple_scale|the gas temperatures", text)
    if form == "radcal":  # which would take an & in a comment for the start of a group
        assert not re.search(r"^!.*&", text, re.MULTILINE)


def test_the_command_says_so_too(doubtful, command, tmp_path):
    (tmp_path / "run.nc").write_bytes(netcdf_bytes(doubtful))
    outcome = command("export", tmp_path / "run.nc", "--to", "bands", "-o", tmp_path / "bands.csv")
    assert K_WITH_ITS_U.search(outcome.out)
    assert outcome.err.startswith("warning: The verdict") and "Suspect: the gas temperatures" in outcome.text


def test_the_latex_table_has_the_datasets_numbers_and_prints_a_doubt(doubtful):
    text = latex_tables(doubtful, "")
    row = re.search(r"^thin & .*", text, re.MULTILINE)[0]
    numbers = [[float(x) for x in pair] for pair in re.findall(r"\$(-?[\d.]+) \\pm ([\d.]+)\$", row)]
    thin = doubtful.sel(measurement="thin")
    assert numbers[-1] == pytest.approx(
        [float(thin.emittance_particles), float(thin.u_emittance_particles)],
        abs=0.06 * float(thin.u_emittance_particles),
    )
    assert re.search(r"\\caption\{Absorption constants of a \\& b\..*has warnings", text)


def test_a_users_text_starts_no_command():
    assert escaped(AWKWARD + "\n") == (
        r"{[}50\%] {*}a\_b \& \textbackslash{}input\{x\} \#1 \$\textasciicircum{}\textasciitilde{} "
        r"\textless{}\textbar{}\textgreater{} "
    )


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles(tmp_path):
    run = powder_run()
    run["measurement"][1]["name"] = AWKWARD
    (tmp_path / "table.tex").write_text(latex_tables(quickly(run), AWKWARD), "utf-8")
    paper = r"\documentclass{article}\usepackage{booktabs}\begin{document}\input{table}\end{document}"
    (tmp_path / "paper.tex").write_text(paper)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, input=b"", capture_output=True
    )
    assert done.returncode == 0, done.stdout.decode(errors="replace")


@pytest.mark.parametrize(
    ("run", "said", "unsaid"),
    [
        (
            "probes",
            ["a pyrometer", "0.1 mm or 0.12 mm", "conduction", "no thickness", "the air"],
            ["K was", "εp"],
        ),
        ("scans", ["1000 ± 2 K", "given as one value"], ["thermocouple", "polystyrene", "lamp"]),
        ("shapes", ["a lamp", "weighted to its hot parts"], ["blackbody", "εt"]),
        ("backlit", ["Schmidt"], ["calibrated against"]),
        (
            "spectra",
            ["not corrected further", "or computed with the gas model", "leave out 1"],
            ["heat balance"],
        ),
        ("pool", ["fitted together", "For dust, K = "], ["Radiation was read"]),
    ],
)
def test_the_methods_say_what_the_run_did_and_nothing_else(run, said, unsaid):
    text = methods_paragraph(released(run)).text
    assert [part for part in said if part not in text] == []
    assert [part for part in unsaid if part in text] == []


def test_the_methods_list_just_the_works_that_they_cite():
    cited = {run: " ".join(methods_paragraph(released(run)).references) for run in ("spectra", "scans")}
    assert "Sato" in cited["spectra"] and "Soufiani" in cited["spectra"] and "Burns" not in cited["spectra"]
    assert cited["scans"] == ""
