"""Whatever stops a reduction, its outputs are whole, and running again finishes the job."""

import errno
import itertools
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from flamrad.errors import FlamradError
from flamrad.formats.atomic import replace_together
from flamrad.formats.output_kinds import OutputKind
from small_archive import (
    assert_finished,
    assert_whole,
    snapshot,
    start,
    statuses,
    wait_until,
    write_archive,
    write_run,
)

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")

RUNS = 12
ANY = OutputKind("any file", bool)
STOPPED_AT_A_STEP = """
import itertools, os, sys
from pathlib import Path
from flamrad.formats.atomic import replace_together
from flamrad.formats.output_kinds import OutputKind

folder, signal, step, steps = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3]), itertools.count()
def stop(event, _):
    if event in ("open", "os.rename") and next(steps) == step:
        os.kill(os.getpid(), signal)
sys.addaudithook(stop)
replace_together({folder / name: (b"new", OutputKind("", bool)) for name in "abc"}, folder / "scratch")
"""


@pytest.mark.parametrize("name", ["SIGKILL", "SIGINT"])
def test_a_signal_at_any_step_leaves_no_mixture(tmp_path, name):
    files, seen = [tmp_path / letter for letter in "abc"], set()
    for step in itertools.count():
        replace_together(dict.fromkeys(files, (b"old", ANY)), tmp_path / "scratch")
        arguments = map(str, (tmp_path, getattr(signal, name).value, step))
        done = subprocess.run([sys.executable, "-Sc", STOPPED_AT_A_STEP, *arguments], **_bare_python())
        present = [file for file in files if file.exists()]
        assert present == files if name == "SIGINT" else files[0] in present
        assert len({file.read_bytes() for file in present}) == 1
        if done.returncode == 0:
            break
        seen.add(files[0].read_bytes())
    assert seen == {b"old", b"new"}


def _bare_python():
    return {"env": os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}, "capture_output": True}


@pytest.mark.parametrize("held", "abc")
def test_a_file_that_a_program_holds_open_leaves_all_as_they_were(tmp_path, monkeypatch, held):
    files = [tmp_path / letter for letter in "abc"]
    replace_together(dict.fromkeys(files, (b"old", ANY)), tmp_path / "scratch")
    replace = Path.replace

    def as_on_windows(source, target):
        if tmp_path / held in (source, target):
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(FlamradError, match=f"{held}: cannot be written.*close any program"):
        replace_together(dict.fromkeys(files, (b"new", ANY)), tmp_path / "scratch")
    assert snapshot(tmp_path) == dict.fromkeys(files, b"old")


def _alive(processes):
    return [p for p in psutil.wait_procs(processes, 0)[1] if p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.parametrize(("name", "jobs"), [("SIGKILL", 2), ("SIGINT", 1), ("SIGINT", 2)])
def test_a_stopped_archive_is_whole_and_can_be_finished(command, tmp_path, name, jobs):
    raw, out = write_archive(tmp_path / "raw", RUNS), tmp_path / "out"
    process = start(raw, "-o", out, "--jobs", jobs)
    wait_until((out / "run-0.csv").exists)
    workers = psutil.Process(process.pid).children()
    (os.kill if name == "SIGKILL" else os.killpg)(process.pid, getattr(signal, name))
    _, said = process.communicate()
    assert process.returncode == (130 if name == "SIGINT" else -9)
    assert "Traceback" not in said
    wait_until(lambda: not _alive(workers))
    assert_whole(out)
    assert command("reduce", raw, "-o", out, "--no-report").status == 0
    assert_finished(out, RUNS)
    assert "done" in statuses(out).values()


def test_a_full_disk_stops_the_archive_and_changes_nothing(command, tmp_path, monkeypatch):
    raw, out = write_archive(tmp_path / "raw", 3), tmp_path / "out"
    command("reduce", raw, "-o", out, "--no-report", "--set", "thermocouple.offset=50 K")
    before, write = snapshot(out), Path.write_bytes

    def filling(path, content):
        write(path, content[: len(content) // 2])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", filling)
        failed = command("reduce", raw, "-o", out, "--no-report")
    assert failed.status == 1
    assert failed.err.count("No space left") == 1
    assert snapshot(out) == before
    command("reduce", raw, "-o", out, "--no-report")
    assert_finished(out, 3)


def test_a_write_that_the_system_cuts_short_changes_nothing(command, tmp_path):
    import resource

    run, out = write_run(tmp_path / "raw", "a"), tmp_path / "out"
    command("reduce", run, "-o", out)
    before = snapshot(out)
    limit = resource.RLIMIT_FSIZE, (20_000, 20_000)
    process = start(run, "-o", out, "--draws", 10, preexec_fn=lambda: resource.setrlimit(*limit))
    assert "a.nc: cannot be written" in process.communicate()[1]
    assert process.returncode == 1
    assert snapshot(out) == before


def test_two_reductions_at_once_leave_whole_outputs(command, tmp_path):
    raw, out = write_archive(tmp_path / "raw", RUNS), tmp_path / "out"
    both = [start(raw, "-o", out, "--set", f"thermocouple.offset={offset} K") for offset in (0, 50)]
    assert [process.communicate()[1] for process in both] == ["", ""]
    assert [process.returncode for process in both] == [0, 0]
    assert_whole(out)
    command("reduce", raw, "-o", out, "--no-report")
    assert_finished(out, RUNS)


def test_ctrl_c_while_the_workers_start_gives_no_traceback(tmp_path):
    process = start(write_archive(tmp_path / "raw", 2), "-o", tmp_path / "out", "--jobs", 2)

    def a_worker_is_loading():
        with suppress(psutil.Error):
            workers = [p for p in psutil.Process(process.pid).children() if "spawn_main" in str(p.cmdline())]
            return any(worker.memory_info().rss > 12e6 for worker in workers)

    wait_until(a_worker_is_loading)
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate()[1].startswith("Stopped.")
    assert process.returncode == 130


@pytest.mark.parametrize("room", [0, 3000])
def test_a_workbook_on_a_full_disk_gives_no_traceback(tmp_path, room):
    import resource

    sample = Path(__file__).parents[1] / "promises/format-1/sample.nc"
    done = subprocess.run(
        [sys.executable, "-Bm", "flamrad", "export", sample, "--to", "xlsx", "-o", tmp_path / "book.xlsx"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.count("\n") == 1
    assert "cannot be written" in done.stderr
    assert not list(tmp_path.iterdir())
