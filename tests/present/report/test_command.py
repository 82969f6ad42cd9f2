from pathlib import Path
from xml.etree import ElementTree

import pytest

from flamrad.formats.netcdf import netcdf_bytes
from html_reader import Page


@pytest.fixture
def saved(tmp_path):
    def save(ds, name="run.nc"):
        (tmp_path / name).write_bytes(netcdf_bytes(ds))
        return tmp_path / name

    return save


@pytest.fixture
def few_figures(awkward, saved):
    """The awkward names, with only the traverses, the totals and the fits to draw."""
    return saved(awkward.drop_dims(["scan", "source"]).isel(wavelength=slice(0)))


def test_the_page_redrawn_from_the_file_is_the_one_that_reduce_wrote(command, tmp_path):
    run = Path(__file__).parents[3] / "raw/monochromator/run.toml"
    assert command("reduce", run, "-o", tmp_path, "--draws", 5).status == 0
    first, moved = tmp_path / "simulated-monochromator.html", tmp_path / "moved.nc"
    first.with_suffix(".nc").rename(moved)
    assert command("report", moved).status == 0
    assert moved.with_suffix(".html").read_bytes() == first.read_bytes()


@pytest.mark.parametrize(("suffix", "start"), [("pdf", b"%PDF"), ("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_the_figures_are_written_as_files(command, few_figures, tmp_path, suffix, start):
    outcome = command("report", few_figures, "--figures", tmp_path / "figures", "--format", suffix)
    assert outcome.status == 0
    files = {file.name: file.read_bytes() for file in (tmp_path / "figures").iterdir()}
    names = "modelled_totals", "traverses", "totals", "path_fit", "absorption_fit", "dispersion_fit"
    assert set(files) == {f"run-{name}.{suffix}" for name in names}
    assert all(content.startswith(start) for content in files.values())
    if suffix == "svg":
        assert "with _$a^$<b>" in ElementTree.fromstring(files["run-totals.svg"]).itertext()
        assert not outcome.err


def test_a_pooled_fit_is_drawn(command, saved, example, flames, tmp_path):
    pool = tmp_path / "pool.nc"
    assert command("fit", saved(example, "a.nc"), saved(flames, "b.nc"), "-o", pool).status == 0
    assert command("report", pool, "-o", tmp_path / "pages/all.html").status == 0
    page = Page((tmp_path / "pages/all.html").read_text("utf-8"))
    assert "coal: K = " in page.text("absorption_fit") and "soot: K = " in page.text("absorption_fit")
    assert page.cell("results", "bench/thick", "Position cm") == "30"
    assert "totals" not in page.ids


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["absent.nc"], 1, "absent.nc"),
        (["notes.nc"], 1, "notes.nc"),
        (["run.nc", "-o", "run.nc"], 2, ".html"),
        (["run.nc", "--format", "png"], 2, "--figures"),
        (["run.html"], 1, "is a dataset of flamrad reduce, and not a report"),
    ],
)
def test_wrong_use_is_refused_and_changes_nothing(
    command, saved, flames, tmp_path, monkeypatch, arguments, status, words
):
    (tmp_path / "run.html").write_bytes(saved(flames).read_bytes())
    (tmp_path / "notes.nc").write_text("not netCDF")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    monkeypatch.chdir(tmp_path)
    outcome = command("report", *arguments)
    assert outcome.status == status and words in outcome.text
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before
