"""Flicker, repeatability, and fouling as far as the scans show it. All scans are simulated."""

import numpy as np
import pytest

import flamrad
from bench_rig import flags_of, warnings_of
from flamrad.signals.flicker import Flicker
from scanned_flames import MICRONS, Scanning, filtered, flame

EARLY, LATE = (1.5, 13.5), (60, 72)


def reduce(rig, scanning, draws=0, seed=1):
    run, truths = scanning.write(rig, seed)
    ds = flamrad.reduce(run, draws=draws)
    return ds, ds.total_intensity.values / truths - 1


def error_of_a_total(scanning):
    """By brute force, for one scan."""
    random, spectrum = np.random.default_rng(0), flame(0.1)
    noises = [filtered(random, scanning.constant, scanning.stages) for _ in range(300)]
    return scanning.flicker * np.std(noises @ spectrum) / spectrum.sum()


@pytest.mark.parametrize(("constant", "stages"), [(8, 2), (3, 1)])
def test_pairs_show_the_flicker_and_it_needs_no_repeat(rig, constant, stages):
    scanning = Scanning(4, flicker=0.06, constant=constant, stages=stages)
    ds, errors = reduce(rig, scanning, draws=60)
    expected = error_of_a_total(scanning) / np.sqrt(2)
    assert ds.flicker.mean() == pytest.approx(0.06, rel=0.25)
    assert (ds.u_total_intensity / ds.total_intensity).mean() == pytest.approx(expected, rel=0.35)
    assert np.all(np.abs(errors) < 3 * ds.u_total_intensity / ds.total_intensity)
    assert ds.verdict == "good"


def test_single_scans_show_a_filters_flicker_and_no_other(rig):
    scanning = Scanning(4, (None,), flicker=0.05, white=0)
    assert 0.6 < reduce(rig, scanning)[0].flicker_error.mean() / error_of_a_total(scanning) < 2.5
    assert not reduce(rig, Scanning(2, (None,)))[0].flicker.any()


@pytest.mark.parametrize("stages", [1, 2])
def test_drawn_flicker_has_the_covariance_that_is_claimed(stages):
    flicker = Flicker(0.03, 20, stages)
    drawn = flicker.colour(np.random.default_rng(3).standard_normal((2000, 400)))
    weights = np.hanning(400)[None]
    assert drawn.std() == pytest.approx(0.03, rel=0.03)
    assert np.var(drawn @ weights[0]) == pytest.approx(flicker.covariance(weights).item(), rel=0.1)
    assert flicker.correlation(np.arange(-300, 301)).sum() == pytest.approx(20, rel=0.01)


def test_a_flame_that_only_varies_is_not_taken_for_fouling(rig):
    ds, errors = reduce(rig, Scanning(10, LATE, repeatability=0.01))
    assert "fouling_correction" not in ds
    assert ds.scan_repeatability[0] == pytest.approx(0.01, rel=0.4)
    assert abs(errors.mean()) < 0.007
    assert "the flame's own changes" in warnings_of(ds)


def test_a_late_gray_fall_is_flagged_and_its_doubt_is_shared(rig):
    ds, errors = reduce(rig, Scanning(3, LATE, drift=0.03))
    assert errors == pytest.approx(-0.015, abs=0.001)
    assert "fouling_uncertain" in flags_of(ds, "m0")
    assert "cannot tell fouling from changes in the flame" in warnings_of(ds)
    # Had it been fouling, 0.03 in 12 minutes for 70 minutes would be missing.
    assert np.all(2 * ds.fouling_error > 0.03 * 70 / 12)
    assert ds.source_shared.sel(source="fouling or drift")


def test_a_far_extrapolation_is_flagged_even_where_the_colour_shows_fouling(rig):
    ds, errors = reduce(rig, Scanning(2, LATE, fouling=0.02))
    assert errors == pytest.approx(0, abs=0.005)
    assert "wrong if it was the flame that dimmed" in warnings_of(ds)


@pytest.mark.parametrize("exponent", [0, 1])
@pytest.mark.parametrize("fall", [0.01, 0.08])
def test_a_steady_early_fall_is_corrected_in_full(rig, fall, exponent):
    ds, errors = reduce(rig, Scanning(2, EARLY, fouling=fall, exponent=exponent))
    assert errors == pytest.approx(0, abs=0.001)
    assert ds.verdict == "good"


def test_a_later_start_deepens_the_correction_by_its_closed_form(rig):
    run, _ = Scanning(1, EARLY, fouling=0.08, exponent=0).write(rig, 1)
    run.write_text(
        run.read_text("utf-8").replace("13.5 min", "13.5 ± 1 min") + 'temperature = "1500 K"', "utf-8"
    )
    ds = flamrad.reduce(run, draws=0).isel(measurement=0)
    # I = S1·exp(r·t1) with r = ln(S1/S2)/(t2 − t1), so d ln I / d t2 = −r·t1/(t2 − t1).
    first = 90 + 480 * np.average((MICRONS - 1.3) / 6.2, weights=ds.spectral_intensity)
    expected = float(ds.fouling_rate.mean()) * first / 720 * 60
    budget = ds.budget_emittance_total.sel(source="measurement.scans.start") / ds.emittance_total
    assert budget == pytest.approx(expected, rel=0.05)


def test_one_wrong_gain_leaves_the_other_measurements_alone(rig):
    run, truths = Scanning(3, EARLY, fouling=0.05).write(rig, 1)
    ds = flamrad.reduce(run, draws=0, overrides={"measurement.m2.scans.2.gain": 0.5})
    assert "unsteady" in flags_of(ds, "m2")
    assert not flags_of(ds, "m0") & {"unsteady", "fouling_uncertain", "fouling_not_corrected"}
    assert ds.total_intensity.values[:2] == pytest.approx(truths[:2], rel=0.001)
