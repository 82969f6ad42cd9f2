import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

from flamrad.physics.particles import sato_kunitomo as model

C2 = 1.438777e-2


def test_eq_19_gives_the_reference_values():
    found = model.uniform_emissivity(np.array([0.01, 0.1, 0.5, 1]))
    assert found == pytest.approx([0.037401, 0.305063, 0.783014, 0.923938], abs=6e-7)


def test_eq_19_follows_the_pentagamma_function():
    x = np.geomspace(1e-5, 1e4, 300)
    assert model.uniform_emissivity(x) == pytest.approx(
        1 - 15 / np.pi**4 * special.polygamma(3, 1 + x), rel=1e-10
    )


@pytest.mark.parametrize("x", [1e-300, 1e-15, 1e-9, -1e-9])
def test_a_thin_cloud_keeps_its_digits(x):
    assert model.uniform_emissivity(x) / x == pytest.approx(360 * special.zeta(5) / np.pi**4, rel=1e-8)


def test_eq_19_rises_smoothly_through_zero_and_never_meets_its_pole():
    x = np.linspace(-3e-4, 3e-4, 601)
    assert np.diff(model.uniform_emissivity(x), 2) / 1e-12 == pytest.approx(-18.8, abs=0.1)
    assert np.all(np.diff(model.uniform_emissivity(np.linspace(-3, 3, 601))) > 0)


def test_a_missing_value_stays_missing():
    assert np.isnan(model.uniform_emissivity(np.array([0.0, np.nan]))).tolist() == [False, True]


def triangular(x_mean, g, f):
    s = np.array([-1.0, 0.0, 1.0])
    k = x_mean * C2 / (2 * 1500 * (1 - g / 2) * 1e-6 * (1 - f / 2))
    return model.profile_emissivity(k, s, 1500 * (1 - g * abs(s)), 1e-6 * (1 - f * abs(s)))


@pytest.mark.parametrize(("f", "expected"), [(0, 0.76822), (0.5, 0.83188), (-1, 0.70742)])
def test_eq_10_gives_the_reference_values(f, expected):
    assert triangular(0.5, 0.3, f) == pytest.approx(expected, abs=6e-6)


@given(st.floats(1e-6, 1e3), st.floats(-1, 1))
def test_eq_10_is_eq_19_at_a_uniform_temperature_whatever_the_concentration(x, f):
    assert triangular(x, 0, f) == pytest.approx(model.uniform_emissivity(x), rel=1e-6)


def test_a_thick_cloud_shows_the_temperature_of_its_near_side():
    found = model.profile_emissivity(1e4, np.array([0.0, 1.0]), np.array([1000.0, 2000.0]), np.full(2, 1e-3))
    assert found == pytest.approx((1000 / 1500) ** 4, rel=2e-3)


def test_an_uneven_profile_agrees_with_direct_integration_of_eq_10():
    position, temperature = np.array([0, 0.03, 0.1, 0.3]), np.array([900.0, 1700, 1500, 600])
    amount, k = np.array([0, 4e-5, 1e-5, 3e-5]), 0.8
    s = np.linspace(0, 0.3, 30001)
    t, v = np.interp(s, position, temperature), np.interp(s, position, amount)
    x = k * t * integrate.cumulative_trapezoid(v, s, initial=0) / C2
    expected = 360 / np.pi**4 * k / C2 * np.trapezoid(v * t**5 * special.zeta(5, 1 + x), s) / 1400**4
    assert model.profile_emissivity(k, position, temperature, amount, 1400.0) == pytest.approx(
        expected, rel=1e-5
    )
