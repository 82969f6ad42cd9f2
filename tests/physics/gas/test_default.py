"""The default model, against the table that it is fitted to and against line-by-line results."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from flamrad.physics.gas import ATMOSPHERE, Bands, Paths, default_bands, outside_range, radcal_bands, solve
from flamrad.physics.gas.bands import SpeciesBands
from flamrad.physics.gas.exponentials import expm1_below_zero
from flamrad.physics.radiation.planck import planck_wavenumber


@pytest.fixture(scope="module")
def accuracy(shared):
    return runpy.run_path(str(Path(__file__).parents[3] / "scripts/gas_accuracy.py"))


@pytest.mark.parametrize("most", [{"h2o": 0.3, "co2": 0.5, "co": 0.05}, {"co2": 0.5}, {"ch4": 0.1}], ids=str)
def test_peaked_paths_agree_with_the_plain_solver_on_the_whole_table(accuracy, most):
    totals, areas = accuracy["against_malkmus"](default_bands(), 60, most)
    assert np.percentile(totals, 95) <= 0.02
    assert totals.max() <= 0.04
    assert np.median(areas) < 0.05


def test_emissivities_and_slabs_agree_with_line_by_line(accuracy):
    emissivities, slabs = (accuracy[name](default_bands()) for name in ("emissivity_errors", "slab_errors"))
    assert np.median(np.abs(emissivities["h2o"])) <= 0.03
    assert np.median(np.abs(emissivities["co2"])) <= 0.03
    for case, most in (("S1", 0.1), ("S2", 0.02), ("smooth", 0.06)):
        assert np.abs(slabs[case]).max() <= most, case


@pytest.mark.parametrize("model", [default_bands, radcal_bands])
def test_a_models_stated_uncertainty_is_its_scatter_about_line_by_line(accuracy, model):
    assert 0.8 < accuracy["rms_against_line_by_line"](model()) / model().uncertainty <= 1


def test_two_layers_follow_curtis_godson_with_malkmuss_curve_and_its_widths():
    gas = SpeciesBands(np.array([200.0, 3000.0]), np.full((2, 2), 30.0), np.full((2, 2), 0.005), "em2c")
    length, t, water = np.array([0.4, 0.7]), np.array([600.0, 1800.0]), np.array([0.1, 0.3])
    paths = Paths(length, t, 2 * ATMOSPHERE, {"h2o": water})
    found = solve(paths, Bands(np.array([2e5, 3e5]), {"h2o": gas}, 2e5, 3e5))

    width = 2 * (0.462 * water * 296 / t + 0.0792 * np.sqrt(296 / t))
    weak = 0.3 * water * 2 * 100 * length * 273 / t
    a = np.cumsum(0.5 * width * weak) / np.cumsum(weak)
    near, both = np.exp(-2 * a * (np.sqrt(1 + np.cumsum(weak) / a) - 1))
    assert found.transmittance == pytest.approx(both, rel=1e-5)
    assert found.intensity[0] == pytest.approx(planck_wavenumber(2e5, t) @ [1 - near, near - both], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "limits", "strength"), [("co", (1700, 2400), 260), ("co2", (2000, 2500), 2700)]
)
def test_a_fundamental_has_about_its_measured_strength(name, limits, strength):
    """Those of Grosshandler (1977) in cm-2 atm-1 at 300 K, which are up to 12 % from modern ones."""
    bands = default_bands().between(*np.multiply(limits, 100))
    found = bands.species[name].absorption[0] @ bands.weights / 1e4 * 273 / 300
    assert found == pytest.approx(strength, rel=0.12)


def test_methanol_radiates_as_in_the_radcal_model():
    t, length = np.array([300.0, 600, 900, 1500])[:, None, None], np.array([[0.01], [0.1], [2]])
    paths = Paths(length, t, ATMOSPHERE, {"ch3oh": 0.1})
    found, released = (solve(paths, model()).total_intensity for model in (default_bands, radcal_bands))
    np.testing.assert_allclose(found, released, rtol=0.04)


def test_the_range_reaches_3000_k_but_not_for_methanol():
    t, methanol = np.array([[2900.0], [3100], [2900]]), np.array([[0], [0], [0.01]])
    paths = Paths(1.0, t, ATMOSPHERE, {"h2o": 0.1, "ch3oh": methanol})
    assert default_bands().temperature_range == (300, 3000)
    assert outside_range(paths, default_bands()).tolist() == [False, True, True]


def test_the_quick_exponential_keeps_its_digits_from_thin_to_opaque():
    x = np.append(-np.geomspace(1e-30, 1e30, 600), [0, -np.inf]).astype(np.float32)
    np.testing.assert_allclose(expm1_below_zero(x, np.empty_like(x)), np.expm1(x.astype(float)), rtol=5e-7)
