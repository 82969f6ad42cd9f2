import miepython
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad.errors import InputError
from flamrad.physics.particles import small_and_large
from flamrad.physics.particles.cylinders import averaged_cylinder_efficiencies, cylinder_efficiencies
from flamrad.physics.particles.soot import soot_absorption, soot_index
from flamrad.physics.particles.spheres import mie_efficiencies, sphere_efficiencies


def test_small_particle_constants_are_those_of_lee_and_tien():
    assert small_and_large.small_sphere_constant(2.4, 1.4) == pytest.approx(4.8225, abs=1e-4)
    assert small_and_large.lee_tien_cylinder_constant(2.4, 1.4) == pytest.approx(12.292, abs=1e-3)


@pytest.mark.parametrize(("orientation", "constant"), [("lee-tien", 12.413), ("random", 15.725)])
def test_thin_cylinders_reach_the_closed_limit_of_each_average(orientation, constant):
    assert small_and_large.thin_cylinder_constant(2.4, 1.4, orientation) == pytest.approx(constant, abs=1e-3)
    series = averaged_cylinder_efficiencies(2.4, 1.4, 1e-4, orientation)
    assert series * 4 / 1e-4 == pytest.approx([constant] * 3, abs=1e-3)


def test_a_cylinder_gives_the_reference_extinction_at_normal_and_oblique_incidence():
    found = cylinder_efficiencies(1.57, 0.56, 1.0, np.radians([0, 45]))
    assert found[:, 1] == pytest.approx([1.61176, 1.55181], abs=6e-6)


@given(st.floats(1.05, 3), st.floats(0.01, 30), st.floats(0, 1.55))
def test_a_nearly_clear_cylinder_scatters_all_that_it_removes(n, x, angle):
    absorption, extinction, transport = cylinder_efficiencies(n, 1e-9, x, angle)
    assert 0 < absorption < 1e-5
    assert 0 < transport < 2 * extinction


def test_a_thin_rod_scatters_forward_only_along_its_axis():
    _, extinction, transport = cylinder_efficiencies(1.01, 0.0, 0.01, np.radians(30))
    around = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    cosine = 0.25 + 0.75 * np.cos(around)  # of the scattering angle, around the cone
    dipole = 1 + cosine**2
    assert 1 - transport / extinction == pytest.approx(dipole @ cosine / dipole.sum(), rel=0.01)
    _, extinction, transport = cylinder_efficiencies(1.01, 0.0, 0.01, 0.0)
    assert transport == pytest.approx(extinction, rel=1e-3)


def test_a_thick_cylinder_removes_twice_its_shadow_and_absorbs_like_a_surface():
    absorption, extinction, transport = averaged_cylinder_efficiencies(1.6, 0.3, 200.0, "random")
    shadow = np.pi / 4  # a convex body's mean shadow is a quarter of its surface
    assert extinction / shadow == pytest.approx(2, rel=0.03)
    assert absorption / shadow == pytest.approx(0.8787, rel=0.03)
    assert transport / shadow == pytest.approx(1.0, abs=0.06)  # diffraction does not turn the light


def test_a_huge_cylinder_is_refused():
    with pytest.raises(InputError, match="unit of the diameter"):
        cylinder_efficiencies(1.6, 0.3, 1e6, 0.0)


@given(st.floats(1.1, 3), st.floats(0.01, 2))
def test_mie_meets_rayleigh_for_a_small_sphere(n, k):
    x, m = 1e-3, complex(n, k)
    rayleigh = 4 * x * ((m**2 - 1) / (m**2 + 2)).imag
    assert mie_efficiencies(n, k, x)[0] == pytest.approx(rayleigh, rel=1e-4)
    assert small_and_large.small_sphere_constant(n, k) * 2 * x / (3 * np.pi) == pytest.approx(rayleigh)


def test_mie_meets_twice_the_shadow_and_fresnel_for_a_large_sphere():
    absorption, extinction, _ = mie_efficiencies(1.6, 0.3, 10_000.0)
    assert extinction == pytest.approx(2, abs=0.005)
    assert absorption == pytest.approx(0.8787, abs=0.001)
    assert small_and_large.fresnel_emissivity(1.6, 0.3) == pytest.approx(0.8787, abs=5e-5)


@pytest.mark.parametrize(
    ("n", "k", "tolerance"),
    [(1.6, 0.3, 0.003), (2.4, 1.4, 0.003), (1.5, 0.01, 0.003), (1.5, 1e-3, 0.02), (1.5, 1e-5, 0.02)],
)
@pytest.mark.parametrize("x", [300.0, 2000.0, 10_000.0])
def test_the_shortcut_for_large_spheres_stays_close_to_the_full_series(n, k, x, tolerance):
    extinction, scattering, _, _ = miepython.efficiencies_mx(complex(n, -k), x)
    assert sphere_efficiencies(n, k, x)[:2] == pytest.approx(
        [extinction - scattering, extinction], rel=tolerance
    )


def test_soot_follows_its_polynomials_and_is_held_beyond_them():
    assert soot_index(1e-6) == pytest.approx((1.811, 0.5821))
    assert soot_index(np.e * 1e-6) == pytest.approx((2.006, 0.9243))
    assert soot_index(1e-3) == soot_index(30e-6)
    assert soot_index(1e-8) == soot_index(0.4e-6)
    m = complex(1.811, 0.5821)
    assert soot_absorption(1e-6) == pytest.approx(6 * np.pi * ((m**2 - 1) / (m**2 + 2)).imag / 1e-6)
