"""Simulated runs that reduce at once, each with an emittance known in closed form."""

import csv
import subprocess
import sys
import time

import pandas as pd
import pytest

from flamrad.dataset.opening_outputs import open_output

GAS = 1500  # K


def write_run(folder, name, pyrometer=1000):
    """A run whose εt is (pyrometer / GAS)⁴."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "traverse.csv").write_text(f"position (cm),temperature (K)\n0,{GAS}\n10,{GAS}\n20,{GAS}\n")
    (folder / "run.toml").write_text(
        f'format = 1\nname = "{name}"\n[thermocouple]\ncorrected = true\n'
        f'[[measurement]]\nname = "flame"\npyrometer = "{pyrometer} ± 5 K"\ntraverse = "traverse.csv"\n',
        "utf-8",
    )
    return folder / "run.toml"


def write_archive(folder, count):
    for number in range(count):
        write_run(folder / f"day-{number % 3}" / str(number), f"run-{number}", 900 + number)
    return folder


def emittance(output, name):
    return open_output(output / f"{name}.nc")["emittance_total"].item()


def summary(output):
    with (output / "summary.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def statuses(output):
    return {name: row["status"] for name, row in summary(output).items()}


def snapshot(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def assert_whole(output):
    """Every dataset opens, and the table beside it is of the same reduction."""
    for table in output.glob("run-*.csv"):
        assert pd.read_csv(table)["emittance_total"].item() == pytest.approx(
            emittance(output, table.stem), 1e-12
        )
    for file in output.glob("*.nc"):
        assert open_output(file).attrs["title"] == file.stem


def assert_finished(output, count):
    assert_whole(output)
    assert len(list(output.glob("run-*.csv"))) == count
    for number in range(count):
        assert emittance(output, f"run-{number}") == pytest.approx(((900 + number) / GAS) ** 4)


def start(*arguments, **options):
    """`flamrad reduce --no-report` as a process group of its own."""
    line = [sys.executable, "-m", "flamrad", "reduce", "--no-report", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(line, start_new_session=True, **pipes, **options)


def wait_until(condition):
    for _ in range(12_000):
        if condition():
            return
        time.sleep(0.01)
    pytest.fail("what the test waits for did not happen")
