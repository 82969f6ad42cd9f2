import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import Quantity as Q

from flamrad import InputError, clouds

C2 = 14387.77  # µm K
FLAME = Q(1600, "K")


def test_a_sixteenth_of_the_radiation_reads_half_the_temperature():
    assert clouds.total_radiation_temperature(FLAME, 1 / 16).m_as("K") == pytest.approx(800)


def test_brightness_temperature_meets_wien_in_the_green_and_rayleigh_jeans_in_the_radio():
    green, radio = clouds.spectral_brightness_temperature(FLAME, 0.3, Q([0.535, 1e7], "um")).m_as("K")
    assert 1 / green == pytest.approx(1 / 1600 - 0.535 / C2 * np.log(0.3), rel=1e-6)
    assert radio == pytest.approx(0.3 * 1600, rel=1e-5)


@given(st.floats(300, 4000), st.floats(0.3, 10), st.sampled_from([0.7, 1.4]))
def test_a_gray_body_shows_its_true_colour_temperature(kelvin, wavelength, ratio):
    found = clouds.colour_temperature(Q(kelvin, "K"), [0.2, 0.2], Q([wavelength, wavelength * ratio], "um"))
    assert found.m_as("K") == pytest.approx(kelvin, rel=1e-9)


def test_thin_soot_looks_hotter_than_it_is_by_wiens_formula():
    found = clouds.colour_temperature(FLAME, [0.1 / 0.535, 0.1 / 0.65], Q([0.535, 0.65], "um")).m_as("K")
    assert 1 / found == pytest.approx(
        1 / 1600 - np.log(0.65 / 0.535) / (C2 * (1 / 0.535 - 1 / 0.65)), rel=1e-5
    )


def test_a_colour_that_no_blackbody_has_is_refused():
    with pytest.raises(InputError, match="no blackbody"):
        clouds.colour_temperature(FLAME, [1, 0.01], Q([4, 5], "um"))


def test_mikheievs_mean_is_geometric_and_in_kelvin():
    assert clouds.mikheiev_temperature(Q(2226.85, "degC"), FLAME).m_as("K") == pytest.approx(2000)


@pytest.mark.parametrize("unit", ["MW", "kW/m^2"])
def test_hottels_efficiency_runs_from_the_stirred_chamber_to_plug_flow(unit):
    assert clouds.hottel_efficiency(Q([4, 5, 8], unit), Q(4, unit), Q(8, unit)).m == pytest.approx(
        [0, 0.25, 1]
    )
    with pytest.raises(InputError, match="order"):
        clouds.hottel_efficiency(Q(5, unit), Q(8, unit), Q(4, unit))


def test_hudson_orrok_takes_the_root_of_the_firing_rate_in_kg_per_square_metre_and_hour():
    found = clouds.hudson_orrok(13.81, Q([16 / 3600, 144 / 3600], "kg/m^2/s"))
    assert found.m == pytest.approx([1 / 2, 1 / 4])


@pytest.mark.parametrize(("exponent", "expected"), [(1, 1 / 9), (0.5, 1 / 1.08)])
def test_reid_cohen_corey_takes_its_constant_in_the_users_units(exponent, expected):
    gas, release = Q(1, "kg/Mcal"), Q(1, "kcal/m^2/h")
    found = clouds.reid_cohen_corey(4e-4 / gas / release**exponent, 2 * gas, 1e4 * release, exponent=exponent)
    assert found.m == pytest.approx(expected)
    with pytest.raises(InputError, match="constant needs the unit"):
        clouds.reid_cohen_corey(4e-4, gas, release, exponent=exponent)


def test_the_chamber_gives_up_what_its_gas_loses():
    found = clouds.chamber_heat(Q(3.6, "t/h"), Q(15, "kJ/kg/K"), Q(1900, "degC"), Q(1100, "degC"))
    assert found.m_as("MW") == pytest.approx(12)
