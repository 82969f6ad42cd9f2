"""Light that is not what it seems: lines on a continuum, faint spectra, and too much of it."""

import numpy as np
import pytest
from scipy.optimize import curve_fit, least_squares

from bench_rig import flags_of, planck, warnings_of
from flamrad.numerics.least_squares import gauss_newton
from flamrad.physics.radiation.gas_windows import window_bins
from flamrad.physics.radiation.spectral_lines import find_lines
from optical_rig import EXACT, reduced

VISIBLE = np.linspace(0.45, 0.88, 861)
GRAY, SOOT = "absorption_exponent = 0", "dispersion_constant = 7.6"


def spectrum(rig, intensity, material=None, microns=VISIBLE, setup="", draws=0):
    rig.spectrum("a", intensity, microns)
    text = '[[measurement]]\nname = "a"\nspectrum = "a.csv"\n'
    particles = f'particles = {{ material = "m" }}\n[materials.m]\n{material}' if material else ""
    return reduced(rig, text + particles, setup, draws)


def lorentzians(centres, heights, widths):
    return (heights / (1 + ((VISIBLE[:, None] - centres) / widths) ** 2)).sum(1)


@pytest.mark.parametrize("seed", range(8))
def test_a_temperature_is_fitted_around_lines_wherever_they_are(rig, seed):
    rng = np.random.default_rng(seed)
    kelvin, count = rng.uniform(1400, 2600), rng.integers(1, 6)
    lines = lorentzians(*rng.uniform((0.46, 1, 3e-4), (0.87, 20, 1.2e-3), (count, 3)).T)
    measured = 0.02 * planck(VISIBLE, kelvin) * (1 + lines) * rng.normal(1, 0.01, VISIBLE.size)
    ds = spectrum(rig, measured, GRAY if seed % 2 else None)
    assert ds.colour_temperature.item() == pytest.approx(kelvin, rel=0.01)
    if seed % 2:
        assert ds.particle_temperature.item() == pytest.approx(kelvin, rel=0.005)
    assert "fitted around narrow lines" in warnings_of(ds)
    assert ds.verdict == "good"


def test_a_broad_line_leaves_the_truth_within_the_uncertainty(rig):
    lines = lorentzians(np.array([0.589, 0.768]), np.array([30, 10]), np.array([0.001, 0.003]))
    ds = spectrum(rig, 0.02 * planck(VISIBLE, 1900) * (1 + lines), GRAY, draws=50)
    assert abs(ds.particle_temperature.item() - 1900) < 2 * ds.u_particle_temperature.item() < 60
    assert "near 5" in warnings_of(ds)


def test_noise_and_ripple_are_no_lines():
    rng, bins = np.random.default_rng(0), window_bins(VISIBLE * 1e-6, np.ones(VISIBLE.size, bool))
    for _ in range(50):
        smooth = planck(VISIBLE, rng.uniform(900, 3000)) * (1 + 0.05 * np.sin(rng.uniform(5, 200) * VISIBLE))
        noise = np.hypot(rng.uniform(0, 0.05) * smooth, rng.uniform(0, 0.02) * smooth.max())
        assert not find_lines(VISIBLE * 1e-6, rng.normal(smooth, noise), noise, bins).any()


def test_a_faint_spectrum_gets_the_fit_of_its_values_and_an_honest_uncertainty(rig):
    """A dark that is off by 0.2 % of the peak would move a fit of the logarithm by over 50 K."""
    rng, true, scores = np.random.default_rng(1), 0.3 * planck(VISIBLE, 1050), []
    for _ in range(12):
        measured = true + true.max() * rng.normal(rng.normal(0, 0.002), 0.02, true.size)
        ds = spectrum(rig, measured, draws=40)
        (_, kelvin), _ = curve_fit(lambda at, gray, k: gray * planck(at, k), VISIBLE, measured, (0.3, 1050))
        assert ds.colour_temperature.item() == pytest.approx(kelvin, rel=0.01)
        scores.append((ds.colour_temperature.item() - 1050) / ds.u_colour_temperature.item())
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.4


def two_colours(rig, fraction, error, **more):
    microns = np.array([0.675, 0.95])
    true = 7.6 * fraction * 0.2 / (microns * 1e-6) * planck(microns, 1550)
    return spectrum(rig, true + np.array([error, 0]), SOOT, microns, **more)


def test_two_colours_near_the_noise_get_an_uncertainty_that_holds_the_truth(rig):
    ds = two_colours(rig, 3e-10, 0.08, draws=100)  # 0.7 W/m²/sr/µm in the red
    assert 25 < ds.particle_temperature.item() - 1550 < 2 * ds.u_particle_temperature.item() < 100


def test_two_colours_in_the_noise_give_no_temperature_unless_the_readings_are_called_exact(rig):
    ds = two_colours(rig, 5e-11, 0.08)
    assert "particle_temperature" not in ds
    assert flags_of(ds, "a") == {"no_optical_result"}
    assert EXACT in warnings_of(ds)
    assert two_colours(rig, 5e-11, 0, setup=EXACT).particle_temperature.item() == pytest.approx(1550, abs=1)


@pytest.mark.parametrize("microns", [VISIBLE, np.linspace(1.2, 5, 191), np.array([0.65, 0.9])])
@pytest.mark.parametrize("factor", [1.05, 2, 1000])
def test_a_flame_brighter_than_a_blackbody_of_its_colour_is_said_to_be(rig, microns, factor):
    ds = spectrum(rig, factor * planck(microns, 1500), microns=microns)
    assert ds.colour_temperature.item() == pytest.approx(1500, abs=1)
    assert ("brighter than a blackbody of its colour" in warnings_of(ds)) == (factor > 1.05)
    assert (ds.verdict == "good") == (factor == 1.05)


def test_the_batched_solver_agrees_with_scipy_and_says_where_it_finds_no_minimum():
    x = np.linspace(0, 2, 9)
    readings = np.exp(0.3 - x * [[0.5], [1.5]]) + np.random.default_rng(0).normal(0, 0.02, (2, 9))
    readings = np.vstack([readings, np.zeros(9)])  # which only an endless descent would fit

    def model(p):
        curve = np.exp(p[..., :1] - p[..., 1:] * x)
        return curve - readings, np.stack([curve, -x * curve], -2)

    minimum = gauss_newton(model, np.zeros(2), 1e-8)
    assert minimum.converged.tolist() == [True, True, False]
    assert np.isnan(minimum.found[2]).all()
    for found, row in zip(minimum.found[:2], readings, strict=False):
        expected = least_squares(lambda p, row=row: np.exp(p[0] - p[1] * x) - row, [0, 0]).x
        assert found == pytest.approx(expected, abs=1e-5)
