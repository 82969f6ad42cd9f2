"""Stuck readings and logged dials in a pyrometer's simulated log."""

import numpy as np
import pytest

import flamrad
from bench_rig import flags_of, planck, warnings_of

KELVIN = np.random.default_rng(0).normal(1200, 12, 400).round(1)


def reduce(rig, kelvin, setup="", header="", **columns):
    rig.table("log", time__s=np.arange(kelvin.size), temperature__K=kelvin, **columns)
    path = rig.folder / "log.csv"
    path.write_text(header + path.read_text())
    text = f'setup.pyrometer_band = "1.6 um"\n{setup}\n[[measurement]]\nname = "flame"\npyrometer = "log.csv"'
    return flamrad.reduce(rig.run(text), draws=50)


@pytest.mark.parametrize(
    ("kelvin", "words"),
    [
        (np.full(400, 972.0), "all 400 readings are the same"),
        (np.minimum(KELVIN, 1192), "above the instrument's range"),
        (np.maximum(KELVIN, 1208), "below the instrument's range"),
    ],
)
def test_stuck_readings_are_named(rig, kelvin, words):
    ds = reduce(rig, kelvin)
    assert flags_of(ds, "flame") & {"clipped", "reading_drifts"} == {"clipped"} and words in warnings_of(ds)


def test_a_few_stuck_readings_are_a_note_of_the_right_size(rig):
    stuck = np.minimum(KELVIN, 1212)
    ds, lost = reduce(rig, stuck), 1 - planck(1.6, stuck).mean() / planck(1.6, KELVIN).mean()
    said = float(warnings_of(ds).partition("by about ")[2].partition("%")[0]) / 100
    assert ds.verdict == "good" and said == pytest.approx(lost, abs=0.002)


@pytest.mark.parametrize("scatter", [0.3, 1, 12])
def test_a_coarse_last_digit_is_no_rail(rig, scatter):
    assert "stuck" not in warnings_of(
        reduce(rig, np.random.default_rng(1).normal(1200, scatter, 400).round())
    )


@pytest.mark.parametrize(
    "logged", [{"emissivity": 0.4}, {"Eps__%": 40}, {"header": "Emissivity: 0.400\n"}, {"Emissionsgrad": 0.4}]
)
def test_a_logged_dial_must_be_the_stated_one(rig, logged):
    ds = reduce(rig, KELVIN, **logged)
    assert ds.verdict == "check" and "setup.pyrometer_emissivity = 0.4." in warnings_of(ds)
    assert reduce(rig, KELVIN, "setup.pyrometer_emissivity = 0.4", **logged).verdict == "good"


def test_a_dial_that_is_turned_during_the_window(rig):
    ds = reduce(rig, KELVIN, emissivity=np.repeat([1, 0.8], 200))
    assert "changes between 0.8 and 1" in warnings_of(ds)
