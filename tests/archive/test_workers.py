"""Local processes and a dask cluster give the very results that one process gives."""

import json
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest
import xarray as xr

from flamrad.archive.work import Job, Settings, work
from small_archive import assert_finished, start, wait_until, write_archive

RUNS = 16
EXAMPLE = Path(__file__).parents[2] / "raw"


def assert_same_outputs(first, second):
    names = [sorted(file.name for file in folder.iterdir() if file.is_file()) for folder in (first, second)]
    assert names[0] == names[1] != []
    for name in names[0]:
        if name.endswith(".nc"):  # HDF5 stamps a file with the time of writing
            xr.testing.assert_identical(xr.load_dataset(first / name), xr.load_dataset(second / name))
        else:
            assert (first / name).read_bytes() == (second / name).read_bytes()


def test_the_example_is_the_same_from_two_processes(command, tmp_path):
    for jobs in (1, 2):
        options = "--jobs", jobs, "--draws", 20, "--no-report"
        assert command("reduce", EXAMPLE, "-o", tmp_path / str(jobs), *options).status == 0
    assert_same_outputs(tmp_path / "1", tmp_path / "2")


def test_a_killed_process_loses_no_run(tmp_path):
    raw, out = write_archive(tmp_path / "raw", RUNS), tmp_path / "out"
    process = start(raw, "-o", out, "--jobs", 2)
    wait_until((out / "run-0.csv").exists)
    next(p for p in psutil.Process(process.pid).children() if "spawn_main" in " ".join(p.cmdline())).kill()
    assert f"{RUNS} reduced" in process.communicate()[0]
    assert_finished(out, RUNS)


@pytest.fixture
def cluster(tmp_path):
    """A real scheduler and two worker processes on loopback: the address, and the workers."""
    distributed = pytest.importorskip("distributed")
    card, processes = tmp_path / "scheduler.json", []

    def launch(*arguments):
        line = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        line += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", str(card)]
        processes.append(subprocess.Popen(line, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        launch("scheduler", "--port", "0")
        for _ in range(2):
            launch("worker", "--nthreads", "1", "--no-nanny", "--local-directory", str(tmp_path))
        wait_until(lambda: card.exists() and card.read_text().endswith("}"))
        address = json.loads(card.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_finishes_though_a_worker_is_killed(command, tmp_path, cluster):
    (address, workers), raw, out = cluster, write_archive(tmp_path / "raw", RUNS), tmp_path / "cluster"
    process = start("raw", "-o", out, "--scheduler", address, cwd=tmp_path)
    wait_until(lambda: any(out.glob("*.nc")) or process.poll() is not None)
    workers[0].kill()
    assert len(list(out.glob("*.nc"))) < RUNS
    assert f"{RUNS} reduced" in process.communicate()[0]
    command("reduce", raw, "-o", tmp_path / "here", "--no-report")
    assert_same_outputs(out, tmp_path / "here")


def test_a_scheduler_that_does_not_answer_is_named(command, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr("flamrad.archive.cluster.PATIENCE", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        failed = command("reduce", write_archive(tmp_path, 1), "-o", tmp_path / "out", "--scheduler", address)
    assert failed.status == 1
    assert f"{address} cannot be reached" in failed.err


def test_a_worker_with_other_software_refuses():
    settings = Settings(software=Settings().software | {"numpy": "1.0"})
    assert "numpy" in work(Job(EXAMPLE / "pyrometer/run.toml", "simulated-pyrometer", "run.toml", settings))
