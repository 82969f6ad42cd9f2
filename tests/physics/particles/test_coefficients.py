import miepython
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from flamrad.physics.particles import coal, sizes
from flamrad.physics.particles.coefficients import (
    SizedParticles,
    absorption_per_volume,
    constant_index,
    log_normal,
    predicted_constant,
    soot_constants,
    uncovered_share,
)
from flamrad.physics.particles.soot import soot_absorption


def direct_mie(diameters, counts, index, wavelength):
    extinction, scattering, _, _ = miepython.efficiencies_mx(index, np.pi * diameters / wavelength)
    return 1.5 * np.sum(counts * diameters**2 * (extinction - scattering)) / np.sum(counts * diameters**3)


@given(st.floats(1, 5))
def test_a_log_normal_has_the_moments_of_hatch_and_choate(spread):
    diameters, counts = log_normal(2e-6, spread)
    variance = np.log(spread) ** 2
    assert counts @ diameters**3 == pytest.approx(8e-18 * np.exp(4.5 * variance), rel=1e-4, abs=0)
    assert sizes.sauter_diameter(diameters, counts) == pytest.approx(2e-6 * np.exp(2.5 * variance), rel=1e-4)


@pytest.mark.parametrize("wavelength", [0.77e-6, 2.3e-6, 9.1e-6])
def test_a_long_count_of_particles_gives_the_sum_of_their_mie_absorption(wavelength):
    diameters = np.random.default_rng(1).lognormal(np.log(3e-6), 0.7, 400)
    counts = np.ones(400)
    found = absorption_per_volume(SizedParticles(diameters, counts, *constant_index(1.6, 0.3)), wavelength)
    assert found == pytest.approx(direct_mie(diameters, counts, 1.6 - 0.3j, wavelength), rel=2e-3)


def test_a_narrow_band_in_the_optical_constants_is_not_stepped_over():
    wavelength = np.linspace(8e-6, 10e-6, 401)
    k = 1e-3 + np.exp(-(((wavelength - 9.01e-6) / 0.04e-6) ** 2))
    one = np.array([2e-6]), np.ones(1)
    found = absorption_per_volume(SizedParticles(*one, wavelength, np.full(401, 1.5), k), wavelength)
    expected = [direct_mie(*one, 1.5 - 1j * value, at) for at, value in zip(wavelength, k, strict=True)]
    assert np.trapezoid(found) == pytest.approx(np.trapezoid(expected), rel=0.01)
    assert found.max() == pytest.approx(max(expected), rel=0.02)


def test_tiny_soot_absorbs_as_the_small_limit():
    wavelength = np.geomspace(0.2e-6, 60e-6, 77)
    found = absorption_per_volume(SizedParticles(*log_normal(1e-9, 1.3), *soot_constants()), wavelength)
    assert found == pytest.approx(soot_absorption(wavelength), rel=2e-3)


def test_the_predicted_constant_of_large_spheres_is_their_shadow_times_their_emissivity():
    particles = SizedParticles(np.array([5e-3]), np.ones(1), *constant_index(1.6, 0.3))
    found = predicted_constant(particles, 1500.0, np.array([0, 1e-3, 0.1]))
    assert found == pytest.approx(1.5 * 0.8787 / 5e-3, rel=3e-3)


def test_the_predicted_constant_of_small_spheres_falls_from_the_planck_mean_as_eq_19_says():
    particles = SizedParticles(np.array([1e-9]), np.ones(1), *constant_index(2.4, 1.4))
    slope = 4.8225 * 1500 / 1.438777e-2
    found = predicted_constant(particles, np.array([[1500.0], [np.nan]]), np.array([0, 0.5 / slope]))
    assert found[0] == pytest.approx([3.8322 * slope, -np.log(1 - 0.783014) * slope / 0.5], rel=2e-4)
    assert np.isnan(found[1]).all()


def test_the_share_beyond_a_table_is_the_blackbody_fraction():
    # Blackbody tables: F(λT) is 0.0667 at 2000 µm K and 0.9142 at 10 000 µm K.
    assert uncovered_share(np.array([2e-6, 10e-6]), 1000.0) == pytest.approx(0.0667 + 1 - 0.9142, abs=2e-4)


def test_the_limits_of_coal_meet_near_1_6():
    assert coal.limits_crossover() == pytest.approx(1.60, abs=0.01)


@pytest.mark.parametrize("crossover", [1.2, 1.6])
@pytest.mark.parametrize("wavelength", [1e-6, 6e-6, 60e-6])
def test_the_coal_cloud_is_the_integral_of_its_two_limits(wavelength, crossover):
    decay = coal.shrunk_decay(0.1)
    assert decay == pytest.approx(4150e2 * np.sqrt(10))
    split = crossover * wavelength / (2 * np.pi) * decay

    def moment(power, lower, upper):
        return integrate.quad(lambda r: r ** (power + 1) * np.exp(-r), lower, upper)[0]

    small = 36 * np.pi * 0.48 / ((1.6**2 - 0.09 + 2) ** 2 + 4 * 0.48**2) / wavelength * moment(3, 0, split)
    large = 0.8787 * 0.75 * decay * moment(2, split, np.inf)
    expected = (small + large) / moment(3, 0, np.inf)
    assert coal.coal_absorption(wavelength, decay, crossover=crossover) == pytest.approx(expected, rel=1e-4)
