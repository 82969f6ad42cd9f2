import json
import os
import shutil
import sys

import pytest
import xarray as xr

import flamrad
from flamrad.archive import work
from small_archive import (
    GAS,
    assert_finished,
    emittance,
    snapshot,
    statuses,
    summary,
    write_archive,
    write_run,
)


@pytest.fixture
def reduce(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: command("reduce", "--no-report", *arguments)


@pytest.fixture
def raw(tmp_path):
    return tmp_path / "raw"


@pytest.fixture
def out(tmp_path):
    return tmp_path / "processed"


def test_one_run_gives_three_files_and_prints_its_results(command, raw, out):
    run = write_run(raw, "flame 1 ε", 750)
    before = snapshot(raw)
    done = command("reduce", run, "-o", out)
    assert done.status == 0
    assert "0.0625 ±" in done.out
    assert {path.name for path in out.iterdir() if path.is_file()} == {
        f"flame 1 ε.{suffix}" for suffix in ("nc", "csv", "html")
    }
    assert snapshot(raw) == before


def test_the_file_holds_what_python_returns(reduce, raw, out):
    run = write_run(raw, "a")
    reduce(run)
    written = xr.load_dataset(out / "a.nc")
    assert written.attrs.pop("run_folder") == "../raw"
    xr.testing.assert_identical(written, flamrad.reduce(run))


def test_a_folder_is_searched_at_any_depth_and_then_skipped(reduce, raw, out):
    write_archive(raw, 7)
    assert "7 reduced, 0 unchanged" in reduce(raw).text
    assert_finished(out, 7)
    stamps = {file: file.stat().st_mtime_ns for file in out.glob("run-*")}
    assert "0 reduced, 7 unchanged" in reduce(raw).text
    assert stamps == {file: file.stat().st_mtime_ns for file in stamps}
    assert set(statuses(out).values()) == {"unchanged"}
    assert "7 reduced" in reduce(raw, "--force").text


def test_a_skipped_run_still_prints_its_results(reduce, raw):
    first, second = reduce(write_run(raw, "a")), reduce(raw)
    assert "Unchanged" in second.out
    assert second.out.partition("Unchanged")[0] == first.out.partition("Wrote")[0]


@pytest.mark.parametrize(
    "file", ["raw/day-1/1/traverse.csv", "raw/day-1/1/run.toml", "processed/run-1.nc", "processed/run-1.csv"]
)
def test_a_changed_input_or_output_is_reduced_again(reduce, raw, out, tmp_path, file):
    reduce(write_archive(raw, 2))
    with (tmp_path / file).open("ab") as changed:
        changed.write(b"\n")
    reduce(raw)
    assert statuses(out) == {"run-0": "unchanged", "run-1": "done"}


@pytest.mark.parametrize("option", [("--draws", 20), ("--seed", 1), ("--set", "thermocouple.offset=5 K")])
def test_other_settings_are_not_skipped(reduce, raw, option):
    reduce(write_run(raw, "a"), *["--set", "thermocouple.offset=1 K"] * (option[0] == "--set"))
    assert "Wrote" in reduce(raw, *option).out
    assert "Unchanged" in reduce(raw, *option).out
    assert "Wrote" in reduce(raw).out


def test_other_software_is_not_skipped(reduce, raw, monkeypatch):
    reduce(write_run(raw, "a"))
    monkeypatch.setitem(work.software_versions(), "numpy", "0")
    assert "Wrote" in reduce(raw).out


def test_an_override_is_applied_and_recorded(reduce, raw, out):
    reduce(write_run(raw, "a"), "--set", "thermocouple.offset=500 K")
    assert emittance(out, "a") == pytest.approx((1000 / (GAS + 500)) ** 4)
    assert json.loads(xr.load_dataset(out / "a.nc").overrides) == {"thermocouple.offset": "500 K"}


def test_a_moved_archive_is_unchanged_and_reduces_to_the_same_values(command, tmp_path):
    home, away = tmp_path / "home", tmp_path / "away"
    command("reduce", write_run(home / "raw", "a"), "-o", home / "out")
    before = xr.load_dataset(home / "out/a.nc")
    shutil.move(home, away)
    assert "Unchanged" in command("reduce", away / "raw", "-o", away / "out").out
    command("reduce", away / "raw", "-o", away / "out", "--force")
    assert xr.load_dataset(away / "out/a.nc").identical(before)


def test_the_report_is_added_when_asked_for_and_never_left_stale(command, reduce, raw, out):
    reduce(write_run(raw, "a"))
    command("reduce", raw)
    reduce(raw)
    assert (out / "a.html").exists()
    reduce(write_run(raw, "a", 1100))
    assert not (out / "a.html").exists()


def test_a_bad_run_stops_no_other_and_keeps_its_earlier_outputs(reduce, raw, out):
    reduce(write_archive(raw, 3))
    (raw / "day-0/0/traverse.csv").unlink()
    write_run(raw / "day-2/2", "run-2", 750)
    failed = reduce(raw)
    assert failed.status == 1
    assert '"traverse.csv" is missing' in failed.err
    assert statuses(out) == {"run-0": "failed", "run-1": "unchanged", "run-2": "done"}
    assert "traverse.csv" in summary(out)["run-0"]["error"]
    assert [emittance(out, f"run-{n}") for n in (0, 2)] == pytest.approx([0.6**4, 0.5**4])


def test_a_fault_in_flamrad_fails_only_its_run(reduce, raw, out, monkeypatch):
    produce = work._produce
    monkeypatch.setattr(work, "_produce", lambda job, _: 1 / (job.name != "run-0") and produce(job, None))
    assert "ZeroDivisionError" in reduce(write_archive(raw, 2)).err
    assert statuses(out) == {"run-0": "failed", "run-1": "done"}


def test_the_overview_holds_every_run_of_the_folder(command, raw, out):
    write_archive(raw, 2)
    (raw / "day-0/0/run.toml").write_text('name = "=1+1"')
    command("reduce", raw, "-o", out)
    assert command("reduce", write_run(raw / "new", "new"), "-o", out).status == 0
    assert statuses(out) == {"'=1+1": "failed", "run-1": "earlier", "new": "done"}
    assert 'href="new.html"' in (out / "index.html").read_text("utf-8")
    command("reduce", write_run(raw / "day-0/0", "run-0"), "-o", out)
    assert statuses(out) == {"run-0": "done", "run-1": "earlier", "new": "earlier"}


def test_two_runs_with_one_name_both_fail(reduce, raw, out):
    first, second = write_run(raw / "a", "twin"), write_run(raw / "b", "Twin")
    write_run(raw / "c", "other")
    failed = reduce(raw)
    assert failed.status == 1
    assert f"{first}, name: {second} is named" in failed.err
    assert [file.name for file in out.glob("*.nc")] == ["other.nc"]


def test_a_copied_run_file_does_not_replace_its_namesakes_results(reduce, raw, out):
    reduce(write_run(raw / "monday", "a", 750))
    refused = reduce(write_run(raw / "tuesday", "a", 1500))
    assert refused.status == 1
    assert "monday" in refused.err
    assert emittance(out, "a") == pytest.approx(0.5**4)
    assert reduce(raw / "tuesday", "--force").status == 0
    assert emittance(out, "a") == pytest.approx(1)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_folder_named_in_an_old_code_page_is_reduced(command, raw, out):
    for name in ("a", "b"):
        write_run(raw / os.fsdecode(b"pr\xfcfung") / name, name)
    assert command("reduce", raw, "-o", out).status == 0
    assert statuses(out) == {"a": "done", "b": "done"}


def test_a_run_may_move(reduce, raw):
    reduce(write_run(raw / "old", "a"))
    shutil.rmtree(raw / "old")
    assert reduce(write_run(raw / "new", "a", 750)).status == 0


@pytest.mark.parametrize("name", ["../escape", "/tmp/escape", "index", "Summary"])
def test_a_name_that_is_a_path_or_the_overviews_writes_nothing(reduce, raw, tmp_path, name):
    run = write_run(raw, name)
    before = snapshot(tmp_path)
    failed = reduce(run)
    assert failed.status == 1
    assert f"{run}, name:" in failed.err
    assert snapshot(tmp_path) == before


def test_an_output_never_replaces_an_input(reduce, raw):
    run = write_run(raw, "traverse")
    before = (raw / "traverse.csv").read_bytes()
    assert "left as it is" in reduce(run, "-o", raw, "--force").err
    assert (raw / "traverse.csv").read_bytes() == before


@pytest.mark.parametrize("name", ["run-0.csv", "summary.csv", "index.html"])
def test_a_users_own_file_is_left_alone(reduce, raw, out, name):
    out.mkdir()
    (out / name).write_text("mine")
    failed = reduce(write_archive(raw, 2))
    assert failed.status == 1
    assert name in failed.err
    assert (out / name).read_text() == "mine"
    assert (out / "run-1.nc").exists()


@pytest.mark.parametrize("content", ["", "[]", "{}", "null"])
def test_damaged_records_only_cost_a_reduction(reduce, raw, out, content):
    reduce(write_archive(raw, 2))
    for record in (out / ".flamrad").glob("*.json"):
        record.write_text(content)
    assert reduce(raw).status == 0
    assert set(statuses(out).values()) == {"done"}


def test_a_path_with_no_run_is_named_and_the_rest_are_done(reduce, raw, out):
    failed = reduce("nowhere", write_run(raw, "a"))
    assert failed.status == 1
    assert "nowhere" in failed.err
    assert (out / "a.nc").exists()


@pytest.mark.parametrize("usage", [("--draws", 1), ("--draws", -5), ("--jobs", 0), ("--set", "emissivity")])
def test_wrong_usage_exits_2(reduce, raw, out, usage):
    assert reduce(write_run(raw, "a"), *usage).status == 2
    assert not out.exists()
