"""A deposit is unpacked, the original files are taken away, and it must still pass `verify`."""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pytest

import flamrad
from flamrad.version import __version__
from small_archive import write_run

RELEASE = Path(__file__).parents[1] / "promises" / "release-0.2.0"
STATED = """
[deposit]
title = "Simulated <flames> & dust"
authors = ["Family, Given", { name = "Carberry, Josiah", affiliation = "B", orcid = "0000-0002-1825-0097" }]
licence = "CC-BY-4.0"
"""


@pytest.fixture
def deposit(command, tmp_path):
    """Reduce a run under tmp_path/lab, and return the folder in which its deposit is unpacked."""

    def make(run_file, *options):
        out, zipped = tmp_path / "lab" / "out", tmp_path / "deposit.zip"
        assert command("reduce", run_file, "-o", out, "--draws", 4, "--no-report", *options).status == 0
        make.said = command("export", next(out.glob("*.nc")), "--to", "deposit", "-o", zipped)
        assert make.said.status == 0, make.said.text
        shutil.rmtree(tmp_path / "lab")
        shutil.unpack_archive(zipped, tmp_path / "elsewhere")
        return tmp_path / "elsewhere"

    return make


def scattered_run(lab, way):
    """A run whose calibration and one raw file lie outside its folder, and are named in this way."""
    day, standards = lab / "2026" / "monday", lab / "shared drive" / "standards"
    for folder in (day, standards):
        folder.mkdir(parents=True)
    for name in ("lamp.toml", "lamp.csv", "lamp-table.csv", "glow.csv"):
        shutil.copy(RELEASE / "raw" / name, standards)
    if way == "link":
        (day / "standards").symlink_to(standards)
    there = {
        "relative": "../../shared drive/standards",
        "absolute": standards.as_posix(),
        "link": "standards",
    }[way]
    calibration = standards / "lamp.toml"
    if way == "absolute":
        calibration.write_text(calibration.read_text().replace('"lamp.csv"', f'"{there}/lamp.csv"'))
    (day / "logbook.csv").write_text(f"name,scans\nglow,{there}/glow.csv\n")
    (day / "run.toml").write_text(
        f'format = 1\nname = "day"\ncalibration = "{there}/lamp.toml"\nmeasurement_table = "logbook.csv"\n'
    )
    return day / "run.toml"


@pytest.mark.parametrize("way", ["relative", "absolute", "link"])
def test_it_passes_verify_elsewhere_however_its_files_are_named(deposit, command, tmp_path, way):
    run_file = scattered_run(tmp_path / "lab", way)
    written = run_file.read_bytes()
    folder = deposit(run_file)
    outcome = command("verify", folder / "results" / "day.nc")
    assert outcome.status == 0, outcome.text
    assert (folder / "inputs/2026/monday/run.toml").read_bytes() == written
    assert any(folder.rglob("moved-files.json")) == (way != "relative")

    with (folder / "inputs/shared drive/standards/glow.csv").open("a") as file:
        file.write("# changed\n")
    assert "glow.csv has changed" in command("verify", folder / "results").text


def test_it_holds_checksums_versions_and_the_stated_metadata(deposit, command, tmp_path):
    run_file = write_run(tmp_path / "lab", "day")
    run_file.write_text(run_file.read_text("utf-8") + STATED, "utf-8")
    folder = deposit(run_file, "--set", "thermocouple.offset=5 K")
    assert command("verify", folder).status == 0
    sums = dict(line.split("  ")[::-1] for line in (folder / "SHA256SUMS").read_text().splitlines())
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    assert sums == {
        n: hashlib.sha256(p.read_bytes()).hexdigest() for n, p in files.items() if n != "SHA256SUMS"
    }
    assert {f"results/day.{suffix}" for suffix in ("nc", "csv", "html", "tex")} < set(sums)
    requirements = files["requirements.txt"].read_text()
    assert f"flamrad {__version__}" in requirements and "\nnumpy==" in requirements
    metadata = json.loads(files[".zenodo.json"].read_bytes())
    assert metadata["title"] == "Simulated <flames> & dust" and metadata["license"] == "CC-BY-4.0"
    assert metadata["creators"] == [
        {"name": "Family, Given"},
        {"name": "Carberry, Josiah", "affiliation": "B", "orcid": "0000-0002-1825-0097"},
    ]
    assert "what-if" in metadata["description"] and "Zenodo asks" not in deposit.said.text


def test_it_invents_no_metadata(deposit, tmp_path):
    metadata = json.loads((deposit(write_run(tmp_path / "lab", "day")) / ".zenodo.json").read_bytes())
    assert set(metadata) == {"upload_type", "description", "references"}
    assert "does not give: title, authors, licence" in deposit.said.text


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"authors": [{"name": "A", "orcid": "0000-0002-1825-0079"}]}, "is no ORCID iD"),
        ({"licence": "Creative Commons"}, "CC-BY-4.0"),
        ({"license": "MIT"}, 'Did you mean "licence"'),
    ],
)
def test_a_slip_in_the_metadata_is_named(tmp_path, keys, said):
    with pytest.raises(flamrad.InputError, match=said):
        flamrad.reduce(write_run(tmp_path, "day"), overrides={"deposit": keys})


def test_results_that_no_longer_follow_from_their_files_are_not_deposited(command, tmp_path):
    run_file, zipped = write_run(tmp_path / "raw", "day"), tmp_path / "day.zip"
    command("reduce", run_file, "-o", tmp_path, "--draws", 0, "--no-report")
    line = "export", tmp_path / "day.nc", "--to", "deposit", "-o", zipped
    (tmp_path / "raw").rename(tmp_path / "moved")
    assert "--run" in command(*line).text
    assert command(*line, "--run", tmp_path / "moved").status == 0
    assert "inputs/traverse.csv" in zipfile.ZipFile(zipped).namelist()
    zipped.unlink()
    write_run(tmp_path / "moved", "day", pyrometer=900)
    assert "run.toml: has changed" in command(*line, "--run", tmp_path / "moved").text
    assert "no single run" in command("export", RELEASE / "reduced/pool.nc", *line[2:]).text
    assert not zipped.exists()


def test_the_citation_file_names_this_release():
    citation = (Path(__file__).parents[2] / "CITATION.cff").read_text()
    assert f"\nversion: {__version__}\n" in citation
