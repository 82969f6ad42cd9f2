"""The scripts of docs/cloud-examples.md run, and each trend is as that page says."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from pint import Quantity

from flamrad import clouds

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    return lambda name, **how: SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / f"{name}.py"), **how))


@pytest.mark.parametrize("name", ["sato_kunitomo", "lee_tien", "haugen_mitchell", "grosshandler"])
def test_a_script_draws_the_picture_that_the_page_shows(name, script, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", [name, str(tmp_path)])
    drawn = script(name, run_name="__main__")
    [picture] = tmp_path.iterdir()
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert all(len(panel.lines) >= 3 for panel in drawn.figure.axes)
    assert f"images/{picture.name}" in (ROOT / "docs" / "cloud-examples.md").read_text(encoding="utf-8")
    assert (ROOT / "docs" / "images" / picture.name).is_file()


def test_a_rich_centre_raises_the_emissivity_and_more_so_under_a_sharper_profile(script):
    paper = script("sato_kunitomo")
    found = np.array(
        [[paper.emissivity(paper.X_MEAN[1:], g, f) for f in (-1, 0, 0.5, 1)] for g in (0.1, 0.3, 0.5)]
    )
    assert np.all(np.diff(found, axis=1) > 0)
    assert np.all(np.diff(found[:, -1] - found[:, 0], axis=0) > 0)


def test_the_profiles_matter_little_only_while_they_are_mild(script):
    emissivity = script("sato_kunitomo").emissivity
    spread = [emissivity(0.5, g, 1) / emissivity(0.5, g, -1) - 1 for g in (0.1, 0.3, 0.5)]
    assert spread == pytest.approx([0.11, 0.37, 0.68], abs=0.005)
    assert emissivity(1.5, 0.5, 0) < emissivity(0.5, 0.5, 0)


def test_cylinders_are_the_more_efficient_except_large_ones_in_the_visible(script):
    paper = script("lee_tien")
    assert np.all(np.less(*paper.efficiencies(0.01)))
    assert np.array_equal(np.less(*paper.efficiencies(0.1)), paper.WAVELENGTH.m > 0.65)


def test_spheres_cut_off_in_the_far_infrared_where_size_stops_mattering(script):
    paper = script("lee_tien")
    wavelength = paper.WAVELENGTH.m
    far = wavelength > 10
    for share, slope in ((0, -1.7), (1, -0.2)):
        small, large = paper.extinction(0.01, share), paper.extinction(0.1, share)
        assert np.polyfit(np.log(wavelength[far]), np.log(small[far]), 1)[0] == pytest.approx(slope, abs=0.05)
        assert np.all(large[wavelength > 0.55] > small[wavelength > 0.55])
        assert large[0] < small[0]
        assert large[-1] == pytest.approx(small[-1], rel=0.035)


@pytest.mark.parametrize(("radius", "in_smoke", "in_flame"), [(0.01, 5.4, 1.57), (0.1, 4.9, 1.25)])
def test_chains_always_emit_more_and_most_so_in_smoke(script, radius, in_smoke, in_flame):
    paper = script("lee_tien")
    for temperature, thin_ratio in ((300, in_smoke), (1500, in_flame)):
        mixtures = np.array([paper.emissivity(radius, share, temperature) for share in (0, 0.25, 0.5, 1)])
        assert np.all(np.diff(mixtures, axis=0) > 0)
        assert mixtures[-1, 0] / mixtures[0, 0] == pytest.approx(thin_ratio, rel=0.01)


def test_the_size_of_chains_hardly_matters_to_their_emission(script):
    emissivity = script("lee_tien").emissivity
    for temperature in (300, 1500):
        assert emissivity(0.1, 1, temperature) == pytest.approx(emissivity(0.01, 1, temperature), rel=0.02)


def test_clouds_turn_thick_at_the_stated_radii_but_for_case_b(script):
    thickness = script("haugen_mitchell").optical_thickness
    assert [1 / thickness(case, 1) for case in "ABC"] == pytest.approx([0.13, 0.41, 5.1], rel=0.025)
    found = clouds.sphere_emissivity([thickness("A", 1), thickness("B", 3), thickness("C", 10)]).m
    assert found == pytest.approx([0.99, 0.99, 0.88], abs=0.005)


def test_neighbours_slow_the_cooling_as_stated(script):
    paper = script("haugen_mitchell")
    cooling = paper.relative_cooling
    assert 1 / cooling("A", 2, "mean") == pytest.approx(21.0, abs=0.05)
    assert cooling("A", 5, "mean") < 0.02
    assert cooling("A", 1, "centre") < 0.001
    assert cooling("C", 0, "edge") == pytest.approx(1.016, abs=0.001)
    for case in "ABC":
        centre, mean, edge = (cooling(case, paper.RADIUS[1:], place) for place in ("centre", "mean", "edge"))
        assert np.all((centre < mean) & (mean < edge))
    gaps = [cooling(case, 1, "edge") - cooling(case, 1, "centre") for case in "ABC"]
    assert gaps == pytest.approx([0.50, 0.45, 0.08], abs=0.01)


def test_a_spread_of_sizes_changes_the_cooling_little_and_most_near_unit_thickness(script):
    paper = script("haugen_mitchell")
    for case in "ABC":
        for place in ("centre", "edge", "mean"):
            wide, narrow = (paper.relative_cooling(case, paper.RADIUS, place, width) for width in (0.2, 0))
            change = np.abs(wide - narrow)
            assert 0.003 < change.max() < 0.008
            assert 0.7 < paper.optical_thickness(case, paper.RADIUS[change.argmax()]) < 1.4


@pytest.mark.parametrize(("unburnt", "ratio"), [(1, 0.80), (0.1, 0.69), (0.01, 0.68)])
def test_the_joined_limits_absorb_less_than_mie_spheres(script, unburnt, ratio):
    paper, flame = script("grosshandler"), Quantity(1500, "K")
    found = paper.joined(unburnt).planck_mean(flame)
    assert (found / paper.mie(unburnt).planck_mean(flame)).m == pytest.approx(ratio, abs=0.005)
    assert (paper.joined(unburnt, 1.2).planck_mean(flame) / found).m == pytest.approx(1, abs=0.02)
