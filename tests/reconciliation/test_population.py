"""A small seeded population of the reference simulator."""

import runpy

import numpy as np
import pandas as pd
import pytest

import flamrad

SEED, SOUND, FAULTY = 2026, 12, 26


@pytest.fixture(scope="module")
def runs(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("population")
    runpy.run_path(shared / "reference/population.py")["simulate"](folder, SEED, SOUND, FAULTY)
    for case in pd.read_csv(folder / "expected.csv").case:
        flamrad.reduce(folder / case, draws=50).to_netcdf(folder / f"{case}.nc")
    scorer = runpy.run_path(shared / "reference/rates.py")
    return scorer["table"](folder, folder), scorer


def test_sound_runs_are_good_and_their_intervals_hold_k(runs):
    sound = runs[0].query("fault == 'none'")
    assert set(sound.verdict) == {"good"}
    assert np.count_nonzero(~sound.covered.astype(bool)) <= 1


def test_faults_are_caught_and_named_or_owned_up_to(runs):
    table, scorer = runs
    rates = scorer["rates"](table)
    for name in ("refused", "caught", "named", "named first", "unearned"):
        least, most = scorer["LIMITS"][name]
        assert least <= rates[name] <= most, name
