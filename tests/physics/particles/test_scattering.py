import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import Quantity

from flamrad.clouds import Cloud, OpticalConstants, Sizes
from flamrad.physics.particles.blackbody_means import PLANCK_WEIGHTS, blackbody_wavelengths
from flamrad.physics.particles.scattering import (
    Coefficients,
    constant_shift,
    slab_emittance,
    total_slab_emissivity,
)
from photon_walk import walked


def gray(depth, albedo, asymmetry):
    values = depth * (1 - albedo), depth * albedo, asymmetry
    return lambda wavelength: Coefficients(*(np.full(wavelength.shape, value) for value in values))


def test_the_reference_slabs_are_met_within_one_per_cent(shared):
    rows = pd.read_csv(shared / "reference/scattering.csv")
    assert len(rows) == 108
    for depth, albedo, asymmetry, emittance in rows.values:
        cloud = Cloud.gray(Quantity(1e6 * depth * (1 - albedo), "1/m"), 1e-6).with_scattering(
            albedo, asymmetry
        )
        found = cloud.slab_emissivity(Quantity(1500, "K"), Quantity(1, "m"))
        assert found.magnitude == pytest.approx(emittance, rel=0.01)


@pytest.mark.parametrize("normal", [False, True])
@pytest.mark.parametrize(("depth", "albedo", "asymmetry"), [(0.5, 0.5, 0.0), (3, 0.9, 0.8), (2, 0.7, -0.5)])
def test_a_slab_emits_what_a_walk_of_photons_absorbs(depth, albedo, asymmetry, normal):
    found = slab_emittance(Coefficients(depth * (1 - albedo), depth * albedo, asymmetry), normal)
    assert found == pytest.approx(walked(depth, albedo, asymmetry, normal), rel=0.01)


@given(st.floats(-12, 8), st.floats(-8, 8), st.floats(-0.95, 0.999))
def test_scattering_never_lifts_a_slab_above_its_thin_limit_or_a_blackbody(absorbed, scattered, asymmetry):
    found = slab_emittance(Coefficients(10**absorbed, 10**scattered, asymmetry))
    assert 0 < found <= min(2 * 10**absorbed, 1) * 1.002


def test_a_few_wavelengths_stand_for_a_rugged_spectrum():
    def depths(wavelength):
        wave = np.sin(9 * np.log(wavelength))
        return Coefficients(0.5 * 10**wave, 4e-6 / wavelength, 0.6 + 0.3 * wave)

    whole = PLANCK_WEIGHTS @ slab_emittance(depths(blackbody_wavelengths(1400.0)))
    assert total_slab_emissivity(depths, 1400.0) == pytest.approx(whole, rel=0.005)


def test_small_clear_spheres_scatter_by_rayleighs_law():
    cloud = Cloud.spheres(OpticalConstants(1.5, 0.0), Sizes(Quantity(10, "nm")), 1e-6)
    wavelength, x = Quantity(1, "um"), np.pi * 0.01
    efficiency = 8 / 3 * x**4 * (1.25 / 4.25) ** 2
    assert cloud.scattering(wavelength).m_as("1/m") == pytest.approx(1.5e-6 / 1e-8 * efficiency, rel=1e-3)
    assert abs(cloud.asymmetry(wavelength)) < 1e-3


def test_between_cold_walls_the_shift_of_k_follows_from_the_normal_emittance():
    expected = -np.log1p(-walked(3, 0.9, 0.8, normal=True)) / 0.3 - 1
    assert constant_shift(gray(3, 0.9, 0.8), 1400) == pytest.approx(expected, abs=0.01)
    assert constant_shift(gray(3, 0.0, 0.0), 1400, 1300, 300) == pytest.approx(0, abs=1e-9)


def test_walls_as_hot_as_the_flame_turn_absorption_into_extinction():
    assert constant_shift(gray(1, 0.75, 0.0), 1400, side_wall=1400) == pytest.approx(3, rel=1e-3)


@pytest.mark.parametrize("wall", [900, 1700])
def test_one_temperature_of_all_the_walls_acts_as_cold_walls_do(wall):
    depths = gray(2, 0.8, 0.5)
    assert constant_shift(depths, 1400, wall, wall) == pytest.approx(constant_shift(depths, 1400))
