import pickle
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import Quantity as Q
from scipy import integrate

from flamrad import InputError, RangeWarning, clouds
from flamrad.clouds import Cloud, OpticalConstants, Sizes
from flamrad.gas import predict_spectrum

pytestmark = pytest.mark.filterwarnings("error::flamrad.RangeWarning")

SIGMA, C2 = 5.670374419e-8, 1.438777e-2
PROPANE_SOOT = OpticalConstants(2.4, 1.4)
SOOT = OpticalConstants.soot()
HOT, METRE = Q(1500, "K"), Q(1, "m")


def test_the_means_of_small_spheres_have_the_factors_3_83_and_3_60():
    cloud, unit = Cloud.small_spheres(PROPANE_SOOT, 1e-6), 4.8225 * 1e-6 * 1500 / C2
    assert cloud.planck_mean(HOT).m_as("1/m") / unit == pytest.approx(3.83, abs=0.005)
    assert cloud.rosseland_mean(HOT).m_as("1/m") / unit == pytest.approx(3.60, abs=0.005)
    assert cloud.conductivity(HOT).m_as("W/m/K") == pytest.approx(
        16 * SIGMA * 1500**3 / (3 * 3.6 * unit), rel=1e-3
    )


@given(st.floats(1e-9, 0.1), st.floats(200, 3000))
def test_the_spectral_integral_agrees_with_eq_19(volume_fraction, kelvin):
    found = Cloud.sato_kunitomo(0.8, volume_fraction).emissivity(Q(kelvin, "K"), Q(20, "cm"))
    closed = clouds.uniform_emissivity(0.8, Q(kelvin, "K"), volume_fraction, Q(20, "cm"))
    assert found.m == pytest.approx(closed.m, rel=1e-6)


def test_a_thin_cloud_emits_by_its_planck_mean_and_a_thick_one_is_black():
    cloud = Cloud.spheres(SOOT, Sizes.lee_tien(Q(50, "nm")), 1e-6)
    thin = (cloud.planck_mean(HOT) * Q(1, "um")).m_as("")
    assert cloud.emissivity(HOT, Q([1e-6, 1e4], "m")).m == pytest.approx([thin, 1], rel=1e-4)
    assert cloud.sphere_emissivity(HOT, Q([1e-6, 1e4], "m")).m == pytest.approx([4 / 3 * thin, 1], rel=1e-4)


def test_lee_and_tiens_distribution_gives_their_eq_7():
    radius = np.linspace(1e-9, 1e-6, 600)
    efficiency = clouds.sphere_efficiencies(PROPANE_SOOT, Q(2 * radius, "m"), Q(1, "um")).extinction.m
    expected = (
        2.278 * 1e-6 / 1e-7**7 * np.trapezoid(radius**5 * np.exp(-3 * radius / 1e-7) * efficiency, radius)
    )
    found = Cloud.spheres(PROPANE_SOOT, Sizes.lee_tien(Q(0.1, "um")), 1e-6).extinction(Q(1, "um"))
    assert found.m_as("1/m") == pytest.approx(expected, rel=1e-3)


def test_chains_give_their_eq_16():
    cloud = Cloud.chains(SOOT, Sizes(Q(0.2, "um")), 1e-6, "lee-tien")
    efficiency = clouds.cylinder_efficiencies(SOOT, Q(0.2, "um"), Q(1, "um"), "lee-tien").extinction.m
    assert cloud.extinction(Q(1, "um")).m_as("1/m") == pytest.approx(2 / (np.pi * 1e-7) * efficiency * 1e-6)


@pytest.mark.parametrize(
    ("name", "constant"), [("random", 15.725), ("lee-tien", 12.413), ("lee-tien-eq19", 12.292)]
)
def test_a_mixture_absorbs_as_their_eq_25(name, constant):
    mixture = Cloud.thin_chains(PROPANE_SOOT, 0.3e-6, name) + Cloud.small_spheres(PROPANE_SOOT, 0.7e-6)
    assert mixture.absorption(Q(2, "um")).m_as("1/m") == pytest.approx(
        (0.3 * constant + 0.7 * 4.8225) / 2, rel=1e-4
    )


def test_the_rosseland_mean_of_large_spheres_leaves_out_diffraction():
    cloud = Cloud.spheres(OpticalConstants(1.6, 0.3), Sizes(Q(1, "mm")), 1e-3)
    assert cloud.extinction(Q(2, "um")).m_as("1/m") == pytest.approx(2 * 1.5, rel=0.01)
    assert 0.8787 * 1.5 < cloud.rosseland_mean(HOT).m_as("1/m") < 1.5


def test_coal_serves_as_the_particle_term_of_the_forward_model():
    segments = clouds.coal_segments([1e-5, 2e-6, 0], unburnt=[1, 0.2, 0])
    found = predict_spectrum(Q([10, 30, 5], "cm"), HOT, {}, particles=segments)
    same_amounts = Cloud.coal(1e-5 * 0.1) + Cloud.coal(2e-6 * 0.3, unburnt=0.2)
    assert found.emissivity.m == pytest.approx(same_amounts.emissivity(HOT, METRE).m, rel=2e-3)
    uniform = predict_spectrum(METRE, HOT, {}, particles=same_amounts.absorption)
    assert uniform.emissivity.m == pytest.approx(found.emissivity.m)


def test_a_clear_or_empty_cloud_emits_nothing():
    for cloud in Cloud.spheres(OpticalConstants(1.5, 0), Sizes(Q(1, "nm")), 1e-6), Cloud.coal(0):
        assert cloud.emissivity(HOT, METRE).m == 0
    assert Cloud.coal(0).conductivity(HOT).m == np.inf


def test_celsius_and_other_units_are_converted():
    found = Cloud.gray(Q(0.1, "1/um"), Q(10, "ppm")).emissivity(Q(1000, "degC"), Q(50, "cm"))
    assert found.m == pytest.approx(1 - np.exp(-0.5))


def test_a_cloud_can_be_sent_to_a_worker():
    cloud = Cloud.thin_chains(SOOT, 1e-6) + Cloud.spheres(SOOT, Sizes(Q(20, "nm")), 1e-6) + Cloud.coal(1e-5)
    assert pickle.loads(pickle.dumps(cloud)).planck_mean(HOT) == cloud.planck_mean(HOT)


def test_use_beyond_the_optical_constants_warns():
    cloud = Cloud.small_spheres(SOOT, 1e-6)
    with pytest.warns(RangeWarning, match="at 300 K, 11 % of") as caught:
        cloud.planck_mean(Q([1500, 300], "K"))
    assert caught[0].filename == __file__
    with pytest.warns(RangeWarning, match="0.4–30 µm"):
        cloud.absorption(Q(100, "um"))


def test_a_thick_cloud_of_nearly_clear_ash_warns_of_scattering():
    ash = Cloud.spheres(OpticalConstants(1.5, 1e-3), Sizes(Q(5, "um")), 1e-5)
    assert ash.emissivity(HOT, Q(1, "cm")).m < 0.01
    with pytest.warns(RangeWarning, match="scatters strongly"):
        ash.emissivity(HOT, Q(5, "m"))


def test_packed_particles_warn():
    with pytest.warns(RangeWarning, match="too close"):
        Cloud.coal(0.5)


def test_mie_without_its_library_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "miepython", None)
    with pytest.raises(InputError, match=r"\[mie\]"):
        Cloud.spheres(OpticalConstants(1.2345, 0.5), Sizes(Q(1, "um")), 1e-6).planck_mean(HOT)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: OpticalConstants(1.6, -0.3), "k must be finite and not negative"),
        (lambda: OpticalConstants([1.6, 1.7], [0.3, 0.3]), "wavelength of each"),
        (lambda: OpticalConstants([1.6, 1.7], [0.3, 0.3], Q([1, 1], "um")), "comes twice"),
        (lambda: Sizes(Q([1, 2], "um"), [1, 2, 3]), "one count for each"),
        (lambda: Sizes(Q([1, 2], "um"), [0, 0]), "not all of them zero"),
        (lambda: Sizes.log_normal(Q(1, "um"), 0.4), "from 1"),
        (lambda: Sizes(1e-6), "diameters must be a length as a pint quantity"),
        (lambda: Cloud.coal(Q(20, "g/m^3")), "volume_fraction must be a plain number"),
        (lambda: Cloud.coal([1e-6, 2e-6]), "single value"),
        (
            lambda: Cloud.coal(1e-6).emissivity(Q(-300, "degC"), METRE),
            "temperature must be finite and above 0 K",
        ),
        (lambda: Cloud.coal(1e-6).emissivity(HOT, Q(np.nan, "m")), "path_length must be finite"),
        (lambda: Cloud.thin_chains(SOOT, 1e-6, "randm"), 'Did you mean "random"'),
        (lambda: clouds.cylinder_efficiencies(SOOT, Q(1, "um"), Q(1, "um"), Q(90, "deg")), "89.9 degrees"),
        (lambda: clouds.profile_emissivity(1, Q([1, 0], "m"), HOT, 1e-6), "rises away"),
        (lambda: clouds.profile_emissivity(1, Q([0, 1], "m"), HOT, [0, 0, 0]), "each of 2 points"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_falling_table_is_read_in_either_order():
    n, k = OpticalConstants([2.0, 1.0], [0.4, 0.2], Q([4, 1], "um")).at(Q([0.5, 2, 8], "um"))
    assert (n.m.tolist(), k.m.tolist()) == (pytest.approx([1, 1.5, 2]), pytest.approx([0.2, 0.3, 0.4]))


def test_an_angle_in_degrees_reaches_the_cylinder():
    found = clouds.cylinder_efficiencies(
        OpticalConstants(1.57, 0.56), Q(1, "um"), Q(np.pi, "um"), Q([0, 45], "deg")
    )
    assert found.extinction.m == pytest.approx([1.61176, 1.55181], abs=6e-6)


def test_diameters_from_a_count():
    counted = Sizes(Q([1, 2], "um"), [6, 1])
    assert counted.mean_diameter.m_as("um") == pytest.approx(2 ** (1 / 3))
    assert counted.sauter_diameter.m_as("um") == pytest.approx(1.4)
    side = clouds.equivalent_diameter(Q(2, "um"), Q(6, "um")).m_as("um")
    assert np.pi / 4 * side**2 == pytest.approx(0.75 * 12)
    assert Sizes.coal(0.25).sauter_diameter.m_as("cm") == pytest.approx(8 / (2 * 4150), rel=1e-5)


def test_the_two_published_constants_of_each_material_describe_the_same_cloud():
    materials = clouds.published_materials()
    assert list(materials) == ["carbon", "ferric oxide", "converter ash", "boiler ash", "diatomaceous earth"]
    for material in materials.values():
        half_black = np.log(2) / material.absorption_constant / 1e-5
        found = clouds.uniform_emissivity(
            material.dispersion_constant, material.temperature_range.mean(), 1e-5, half_black
        )
        assert found.m == pytest.approx(0.5, abs=0.12)


WAVELENGTHS = Q([1, 20], "um")


def transmittances(share, wavelengths=WAVELENGTHS):
    n, k = (part.m for part in SOOT.at(wavelengths))
    e = (n + 1j * k) ** 2
    spheres, chains = (
        6 * np.pi * ((e - 1) / (e + 2)).imag,
        2 * np.pi / 3 * (e - 1 + 4 * (e - 1) / (e + 1)).imag,
    )
    return np.exp(-(share * chains + (1 - share) * spheres) * 1e-6 * 0.2 / wavelengths.m_as("m"))


@given(st.floats(0, 1))
def test_two_transmittances_give_back_the_mixture(share):
    found = clouds.invert_transmission(SOOT, WAVELENGTHS, transmittances(share), 0.002, Q(20, "cm"))
    assert (found.volume_fraction.m * 1e6, found.chain_share.m) == pytest.approx((1, share), abs=1e-9)


def test_the_inversions_uncertainty_is_the_scatter_of_repeated_readings():
    noise = np.random.default_rng(2).normal(0, 0.002, (200, 2))
    found = [
        clouds.invert_transmission(SOOT, WAVELENGTHS, transmittances(0.4) + n, 0.002, Q(20, "cm"))
        for n in noise
    ]
    amount, u_amount, share, u_share = np.array([[value.m for value in one] for one in found]).T
    assert (amount.std() / u_amount.mean(), share.std() / u_share.mean()) == pytest.approx((1, 1), abs=0.15)


@pytest.mark.parametrize(("optics", "pair"), [(PROPANE_SOOT, [1, 20]), (SOOT, [1, 1]), (SOOT, [0.63, 0.65])])
def test_the_inversion_says_when_the_wavelengths_cannot_tell_the_shapes_apart(optics, pair):
    with pytest.raises(InputError, match="cannot tell spheres from chains"):
        clouds.invert_transmission(
            optics, Q(pair, "um"), transmittances(0.4, Q(pair, "um")), 0.002, Q(20, "cm")
        )


def test_transmittances_that_no_mixture_gives_warn():
    with pytest.warns(RangeWarning, match="no mixture"):
        clouds.invert_transmission(SOOT, WAVELENGTHS, transmittances(1.5), 0.001, Q(20, "cm"))


def test_the_sphere_gives_the_reference_emissivity():
    assert clouds.sphere_emissivity(1).m == pytest.approx(0.703003, abs=5e-7)


@given(st.floats(-12, 2))
def test_the_sphere_emits_as_the_mean_over_its_chords_however_thin(exponent):
    tau = 10**exponent
    chords = integrate.quad(lambda mu: -2 * mu * np.expm1(-2 * tau * mu), 0, 1, epsabs=0, epsrel=1e-12)[0]
    assert clouds.sphere_emissivity(tau).m / chords == pytest.approx(1, rel=1e-10)


def test_extinction_coefficients_are_those_of_table_1():
    found = clouds.extinction_coefficient(Q([1e9, 5e9, 4e8], "1/m^3"), Q([50, 12.5, 12.5], "um"))
    assert found.m_as("1/m") == pytest.approx([7.85, 2.45, 0.196], rel=2e-3)


@pytest.mark.parametrize("width", [0.2, 0.7, 2.0])
def test_a_spread_of_sizes_follows_the_integral_and_not_eq_4(width):
    moment = integrate.quad(lambda r: r**2 * np.exp(-(((r - 1) / width) ** 2)), 0, 20, points=[1])[0]
    found = clouds.extinction_coefficient(Q(1, "1/m^3"), Q(1, "m"), width).m
    assert found == pytest.approx(np.sqrt(np.pi) * moment / width)


def test_the_clouds_balance_equals_the_printed_equations_where_those_hold():
    radius, wall = Q(50, "um"), Q(500, "K")
    number = Q(1e9, "1/m^3")
    cloud = Cloud.gray(0.75 / radius, number * 4 / 3 * np.pi * radius**3)
    balanced = cloud.cooling(Q(1200, "K"), Q(20, "cm"), wall)
    printed = clouds.particle_cooling(7.853982 * 0.2, radius, Q(1200, "K"), wall)
    for place in ("centre", "mean", "isolated"):
        assert (getattr(balanced, place) / number / getattr(printed, place)).m_as("") == pytest.approx(1)
    assert printed.isolated.m_as("W") == pytest.approx(4 * np.pi * 50e-6**2 * SIGMA * (1200**4 - 500**4))


def test_the_printed_equations_warn_where_they_break_equilibrium():
    with pytest.warns(RangeWarning, match="black particles"):
        found = clouds.particle_cooling(1, Q(1, "m"), HOT, HOT, 0.8, 0.6)
    q_p, q_w, through, effective = 0.8, 0.6, np.exp(-1), 0.703003
    eq_30 = q_p * (0.8 * (1 + through * (0.4 * effective - 1)) - 1) + q_w * 0.8 * through
    eq_31 = 0.8 / 2 * (q_p * effective * 1.4 + q_w) - q_p
    expected = [-eq_30, -eq_31, 0.75 * effective * (0.6 * q_p - q_w), q_p - 0.8 * q_w]
    assert [power.m / (4 * np.pi * SIGMA * 1500**4) for power in found] == pytest.approx(expected, rel=1e-5)


@given(st.floats(1e-3, 100), st.floats(0.05, 1))
def test_cooling_is_nil_at_the_walls_temperature_and_ordered_above_it(radius, wall_emissivity):
    cloud = Cloud.small_spheres(SOOT, 1e-6)
    assert [power.m for power in cloud.cooling(HOT, Q(radius, "m"), HOT, wall_emissivity)] == [0] * 4
    loss = cloud.cooling(HOT, Q(radius, "m"), Q(0, "K"), wall_emissivity)
    assert 0 <= loss.centre.m < loss.mean.m < loss.edge.m < loss.isolated.m


def test_the_mean_loss_is_the_exchange_of_two_gray_surfaces():
    loss = Cloud.gray(Q(1e5, "1/m"), 1e-5).cooling(HOT, METRE, Q(900, "K"), 0.6)
    flux = SIGMA * (1500**4 - 900**4) / (1 / 0.703003 + 1 / 0.6 - 1)
    assert loss.mean.m_as("W/m^3") / 3 == pytest.approx(flux, rel=1e-6)  # a sphere's V/A is R/3


def test_an_edge_particle_cools_as_an_isolated_one_in_a_thin_cloud_and_half_as_fast_in_a_thick_one():
    loss = Cloud.gray(Q(1e5, "1/m"), 1e-5).cooling(HOT, Q([1e-7, 1e7], "m"), Q(900, "K"))
    assert (loss.edge / loss.isolated).m == pytest.approx([1, 0.5])
