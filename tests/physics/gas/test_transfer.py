import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import Stefan_Boltzmann
from scipy.integrate import quad
from scipy.special import erfc

from flamrad.errors import InputError
from flamrad.physics.gas import (
    ATMOSPHERE,
    SPECIES,
    Bands,
    Paths,
    default_bands,
    outside_range,
    radcal_bands,
    solve,
)
from flamrad.physics.gas.bands import SpeciesBands
from flamrad.physics.gas.equivalents import gray_equivalents
from flamrad.physics.particles.soot import soot_absorption
from flamrad.physics.radiation.planck import planck, planck_wavenumber

FLAME = {"co2": 0.09, "h2o": 0.185}


both_models = pytest.mark.parametrize(
    "bands", [default_bands(), radcal_bands()], ids=lambda bands: bands.name
)


def black(temperature):
    return Stefan_Boltzmann * temperature**4 / np.pi


def gray(paths):
    return gray_equivalents(paths, solve(paths, default_bands()), default_bands())


def random_paths(seed, count=3, segments=5):
    rng = np.random.default_rng(seed)
    shape = count, segments
    return Paths(
        10 ** rng.uniform(-3, 0.5, shape),
        rng.uniform(300, 2500, shape),
        rng.uniform(0.5, 6, shape) * ATMOSPHERE,
        {name: rng.uniform(0, 0.15, shape) * rng.integers(2, size=(count, 1)) for name in (*SPECIES, "o2")},
        rng.uniform(0, 1e-6, shape) * rng.integers(2, size=(count, 1)),
        rng.uniform(300, 1500, count),
    )


def flat_bands(name, absorption, overlap):
    """A gas whose parameters are the same at all wavenumbers and temperatures."""
    gas = SpeciesBands(np.array([200.0, 3000.0]), np.full((2, 2), absorption), np.full((2, 2), overlap))
    return Bands(np.array([2e5, 3e5]), {name: gas}, 2e5, 3e5)


def test_two_layers_follow_curtis_godson_with_goodys_curve_and_ludwigs_widths():
    length, t, water, pressure = np.array([0.4, 0.7]), np.array([600.0, 1800.0]), np.array([0.1, 0.3]), 2
    paths = Paths(length, t, pressure * ATMOSPHERE, {"h2o": water, "o2": 0.2}, wall_temperature=900.0)
    found = solve(paths, flat_bands("h2o", 30.0, 0.005))  # 0.3 per atm cm, lines 2 cm-1 apart

    width = pressure * ((0.09 * 0.8 + 0.04 * 0.2) * np.sqrt(273 / t) + 0.44 * water * 273 / t)
    weak = 0.3 * water * pressure * 100 * length * 273 / t
    a = np.cumsum(0.5 * width * weak) / np.cumsum(weak)
    near, both = np.exp(-np.cumsum(weak) / np.sqrt(1 + np.cumsum(weak) / (4 * a)))
    sources = planck_wavenumber(2e5, np.array([600.0, 1800.0, 900.0]))
    assert found.transmittance == pytest.approx(both, rel=1e-5)
    assert found.intensity[0] == pytest.approx(sources @ [1 - near, near - both, both], rel=1e-5)


@pytest.mark.parametrize(
    ("name", "transmittance"),
    [
        ("ch3oh", lambda x, a: np.exp(-2 * a * (np.sqrt(1 + x / a) - 1))),
        ("ch4", lambda x, a: erfc(np.sqrt(np.pi) / 2 * x / np.sqrt(1 + np.pi * x / (16 * a)))),
    ],
)
def test_each_fuel_follows_its_own_curve_of_growth(name, transmittance):
    found = solve(Paths(0.5, 546.0, 3 * ATMOSPHERE, {name: 0.1}), flat_bands(name, 40.0, 0.05))
    assert found.transmittance == pytest.approx(transmittance(40 * 0.5 * 0.3 / 2, 0.15), rel=1e-5)


@pytest.mark.parametrize("wall", [300.0, 1000.0, 2500.0])
@pytest.mark.parametrize("limits", [(0, np.inf), (2.01e5, 2.49e5)])
@both_models
def test_an_empty_path_shows_the_wall_over_the_whole_spectrum(bands, wall, limits):
    found = solve(Paths(1.0, 1500.0, ATMOSPHERE, {}, wall_temperature=wall), bands.between(*limits))
    assert found.total_intensity == pytest.approx(black(wall), rel=5e-4)
    assert (found.transmittance == 1).all()


def test_band_intensity_stops_at_limits_between_grid_points():
    bands = radcal_bands().between(2.01e5, 2.49e5)
    found = solve(Paths(1.0, 1500.0, ATMOSPHERE, {}, wall_temperature=1200.0), bands)
    assert found.band_intensity == pytest.approx(quad(planck_wavenumber, 2.01e5, 2.49e5, 1200.0)[0], rel=1e-4)


@both_models
def test_soot_emits_beyond_the_grid(bands):
    def emission(wavelength):
        return planck(wavelength, 2300.0) * -np.expm1(-3e-7 * soot_absorption(wavelength))

    expected = quad(emission, 2e-7, 3e-4, points=[1e-6, 3e-6, 1e-5], limit=200)[0]
    found = solve(Paths(1.0, 2300.0, ATMOSPHERE, {}, soot=3e-7), bands)
    assert found.total_intensity == pytest.approx(expected, rel=1e-3)
    assert found.band_intensity < 0.9 * expected


def test_a_gray_cloud_has_its_own_coefficient_as_both_means():
    paths = Paths(np.full(4, 0.2), 1400.0, ATMOSPHERE, {}, wall_temperature=900.0, particles=np.array(1.5))
    assert gray(paths).emissivity == pytest.approx(1 - np.exp(-1.2), rel=2e-4)
    assert gray(paths).path_mean_absorption == pytest.approx(1.5, rel=3e-4)
    assert gray(paths).planck_mean_absorption == pytest.approx(1.5, rel=2e-4)


def test_particles_with_soots_spectrum_act_as_soot_in_every_path_of_a_broadcast_batch():
    wavenumber, soot = radcal_bands().wavenumber, np.linspace(0, 1e-6, 450).reshape(150, 1, 3)
    gas = Paths(0.2, np.array([[900.0, 1500, 1200], [2000, 1000, 400]]), ATMOSPHERE, FLAME)
    found = solve(replace(gas, particles=soot[..., None] * soot_absorption(1 / wavenumber)), radcal_bands())
    assert found.intensity.shape == (150, 2, wavenumber.size)
    np.testing.assert_allclose(
        found.intensity, solve(replace(gas, soot=soot), radcal_bands()).intensity, rtol=1e-4
    )


def test_the_path_mean_reaches_the_planck_mean_only_in_a_thin_path():
    thick = Paths(np.array([0.3, 0.7]), np.array([810.0, 1730.0]), ATMOSPHERE, FLAME, soot=1e-8)
    thin = replace(thick, length=thick.length * 1e-8)
    planck_mean = gray(thick).planck_mean_absorption
    assert gray(thin).path_mean_absorption == pytest.approx(planck_mean, rel=5e-4)
    assert gray(thick).path_mean_absorption < 0.4 * planck_mean


def test_a_path_brighter_than_its_mean_blackbody_has_no_gray_equivalent():
    paths = Paths(1.0, np.array([2000.0, 500.0]), ATMOSPHERE, {}, soot=1e-4)
    assert np.isnan(gray(paths).emissivity)
    assert np.isnan(gray(paths).path_mean_absorption)


@both_models
@given(st.integers(0, 10_000))
def test_a_path_at_the_walls_temperature_is_a_blackbody(bands, seed):
    t = 300.0 + seed % 2200
    found = solve(replace(random_paths(seed), temperature=t, wall_temperature=t), bands)
    np.testing.assert_allclose(found.intensity / planck_wavenumber(found.wavenumber, t), 1, rtol=2e-5)


@both_models
@given(st.integers(0, 10_000))
def test_intensity_lies_between_the_coldest_and_the_hottest_blackbody(bands, seed):
    paths = random_paths(seed)
    found, sources = solve(paths, bands), np.c_[paths.temperature, paths.wall_temperature]
    least, most = (planck_wavenumber(found.wavenumber, f(sources, axis=1)[:, None]) for f in (np.min, np.max))
    assert (found.intensity >= least - 1e-6 * most).all()
    assert (found.intensity <= most * (1 + 1e-5)).all()
    assert ((found.transmittance >= 0) & (found.transmittance <= 1)).all()


@both_models
def test_cutting_a_uniform_layer_into_segments_changes_nothing(bands):
    gas = dict.fromkeys(SPECIES, 0.05)
    whole, cut = (
        solve(Paths(np.full(n, 1 / n), 1333.0, ATMOSPHERE, gas, soot=1e-7), bands) for n in (1, 200)
    )
    np.testing.assert_allclose(cut.intensity, whole.intensity, rtol=1e-4)


@both_models
def test_results_are_the_same_to_the_bit_however_the_batch_is_split_threaded_or_padded(bands):
    paths = random_paths(1, count=300, segments=7)
    together, stack = solve(paths, bands), paths.stacked()
    padding = stack[..., :2].copy()
    padding[0] = 0
    cases = [(slice(None), solve(paths, bands, threads=3))]
    cases += [
        (rows, solve(paths.unstack(stack[:, rows]), bands)) for rows in (slice(0, 1), slice(5, 45), [299])
    ]
    cases += [(slice(None), solve(paths.unstack(np.concatenate([padding, stack, padding], axis=-1)), bands))]
    for rows, found in cases:
        for name in ("intensity", "transmittance", "total_intensity", "band_intensity"):
            assert np.array_equal(getattr(found, name), getattr(together, name)[rows]), name


@both_models
def test_a_restricted_band_gives_the_same_spectrum_there(bands):
    paths = random_paths(2)
    whole, part = solve(paths, bands), solve(paths, bands.between(1.25e5, 3.01e5))
    assert (part.wavenumber[0], part.wavenumber[-1]) == (1.25e5, 3.025e5)
    assert np.array_equal(part.intensity, whole.intensity[:, np.isin(whole.wavenumber, part.wavenumber)])


@both_models
def test_finite_differences_of_a_thousandth_give_a_smooth_slope(bands):
    t = np.linspace(800, 2300, 401)[:, None]
    found = [solve(Paths(0.3, t * step, ATMOSPHERE, FLAME), bands).total_intensity for step in (1, 1.001)]
    exponent = np.log(found[1] / found[0]) / np.log(1.001)
    # The slope steps a little at each temperature of the band parameters, and nowhere turns noisy.
    assert np.abs(np.diff(exponent)).max() < 0.1
    assert exponent.min() > (2 if bands.name == "radcal" else 1.8)  # line by line, water's is 1.8 at 2250 K


@pytest.mark.parametrize("quantity", range(7))
@pytest.mark.parametrize("value", [np.nan, np.inf, -1.0])
@both_models
def test_an_impossible_value_spoils_its_own_path_wholly_and_no_other(bands, quantity, value):
    paths = random_paths(3)
    stack = paths.stacked()
    stack[quantity, 1, 0] = value
    found = solve(paths.unstack(stack), bands)
    assert np.isnan(found.intensity[1]).all()
    assert np.isnan([found.total_intensity[1], gray(paths.unstack(stack)).planck_mean_absorption[1]]).all()
    assert np.array_equal(found.intensity[::2], solve(paths, bands).intensity[::2])


def test_conditions_outside_the_range_are_flagged_and_still_solved():
    t = np.array([[300.0, 2500], [299, 1000], [1000, 2501], [1000, 1000], [1000, 1000], [50, 1000]])
    pressure = np.array([[0.5, 6], [1, 1], [1, 1], [0.49, 1], [1, 6.1], [1, 1]]) * ATMOSPHERE
    paths = Paths(np.where(t == 50, 0.0, 0.1), t, pressure, FLAME)
    assert outside_range(paths, radcal_bands()).tolist() == [False, True, True, True, True, False]
    assert np.isfinite(solve(paths, radcal_bands()).intensity).all()


def test_an_unknown_gas_is_refused_by_name():
    with pytest.raises(InputError, match="c6h6"):
        Paths(1.0, 1000.0, ATMOSPHERE, {"c6h6": 0.1})


def test_no_paths_give_no_spectra():
    assert solve(Paths(np.ones((0, 3)), 1000.0, ATMOSPHERE, FLAME), radcal_bands()).total_intensity.shape == (
        0,
    )


def test_working_memory_is_far_below_the_size_of_the_problem():
    paths = Paths(np.full((600, 60), 0.01), 1500.0, ATMOSPHERE, FLAME, particles=np.ones((60, 1)))
    radcal_bands()
    tracemalloc.start()
    size = solve(paths, radcal_bands()).intensity.nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60 * size / 8
