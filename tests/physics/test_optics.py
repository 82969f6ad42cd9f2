import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.ndimage import gaussian_filter1d

from flamrad.formats.tables import TRANSMITTANCE_ROLES, read_columns
from flamrad.physics.radiation import planck
from flamrad.physics.spectrometer.monochromator import (
    Grating,
    Prism,
    air_to_vacuum,
    refractive_index,
    wavelength_at,
)
from flamrad.physics.spectrometer.polystyrene import PatternError, fit_polystyrene
from flamrad.signals import sampling


@pytest.mark.parametrize(
    ("crystal", "index"), [("NaCl", 1.5442), ("KBr", 1.5598), ("CaF2", 1.4338), ("LiF", 1.3921)]
)
def test_the_crystals_have_their_handbook_index_at_the_sodium_line(crystal, index):
    assert refractive_index(crystal, 589.3e-9) == pytest.approx(index, abs=3e-4)


def test_a_prism_at_minimum_deviation_is_symmetric():
    incidence = np.arcsin(refractive_index("NaCl", 4e-6) / 2)
    assert Prism("NaCl", incidence=incidence).angle(4e-6) == pytest.approx(incidence)


def test_the_helium_neon_line_moves_from_air_to_vacuum():
    assert air_to_vacuum(632.816e-9) == pytest.approx(632.991e-9, abs=1e-12)


@given(st.floats(0.3, 200), st.floats(200, 4000))
def test_the_blackbody_fraction_is_the_integral_of_plancks_law(microns, kelvin):
    below = quad(
        lambda log: planck.planck(np.exp(log), kelvin) * np.exp(log), np.log(1e-8), np.log(microns * 1e-6)
    )[0]
    assert planck.fraction_below(microns * 1e-6, kelvin) == pytest.approx(
        below * np.pi / 5.670374419e-8 / kelvin**4, abs=1e-7
    )


@given(st.floats(250, 4000), st.floats(0.5, 10), st.floats(1.01, 30))
def test_brightness_temperature_inverts_the_band_intensity(kelvin, lower, ratio):
    band = lower * 1e-6, lower * ratio * 1e-6
    assert planck.brightness_temperature(planck.band_intensity(*band, kelvin), *band) == pytest.approx(
        kelvin, rel=1e-8
    )


@pytest.mark.parametrize(
    ("disperser", "limits"),
    [(Prism("NaCl"), (1, 8)), (Prism("CaF2"), (8, 1)), (Prism("LiF"), (1, 6)), (Grating(1e-3 / 150), (2, 8))],
)
@pytest.mark.parametrize("slit", [2, 10])
def test_a_measured_film_fixes_the_scale_through_any_slit(shared, disperser, limits, slit):
    series = read_columns(shared / "real/polystyrene/Ft-ir.spc", TRANSMITTANCE_ROLES).series
    wavenumber, film = (series[role].values[::-1, 0] for role in ("wavenumber", "transmittance"))
    drum = np.linspace(0, 500, 10_000)
    true = wavelength_at(disperser, np.linspace(*disperser.angle(np.array(limits) * 1e-6), drum.size))
    seen = gaussian_filter1d(np.interp(1e-2 / true, wavenumber, film / 110), slit * 20 / 2.355)[::10]
    seen += np.random.default_rng(5).normal(0, 0.005, seen.size)
    fit = fit_polystyrene(disperser, drum[::10], seen, np.full(seen.size, 0.005))
    assert np.abs(fit.scale.wavelength(drum) - true).max() < 0.02e-6
    assert fit.slit == pytest.approx(slit, rel=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_random_dips_are_not_taken_for_polystyrene(seed):
    generator, drum = np.random.default_rng(seed), np.linspace(0, 500, 600)
    ratio = np.prod([1 - 0.6 * np.exp(-(((drum - at) / 4) ** 2)) for at in generator.uniform(0, 500, 8)], 0)
    with pytest.raises(PatternError):
        fit_polystyrene(Prism("NaCl"), drum, ratio, np.full(600, 0.003))


def test_a_slit_that_widens_along_the_spectrum_conserves_area():
    grid = np.linspace(1, 8, 3000)
    line = np.exp(-(((grid - 4.3) / 0.02) ** 2))
    seen = sampling.through_slit(line, grid, 0.01 * grid**2)
    assert np.trapezoid(seen, grid) == pytest.approx(np.trapezoid(line, grid), rel=2e-3)
    assert np.ptp(grid[seen > seen.max() / 2]) == pytest.approx(np.hypot(0.01 * 4.3**2, 0.033), rel=0.04)


@given(st.integers(0, 1000))
def test_averaging_down_conserves_area(seed):
    generator = np.random.default_rng(seed)
    fine, coarse = np.linspace(1, 2, 5000), np.linspace(1, 2, generator.integers(10, 500))
    values = generator.random(fine.size)
    assert np.trapezoid(sampling.resample(fine, values, coarse), coarse) == pytest.approx(
        np.trapezoid(values, fine)
    )


def test_noise_is_told_from_signal():
    x = np.linspace(0, 10, 4000)
    sigma = 0.01 * (1 + x)
    found = sampling.estimate_noise(
        50 * np.sin(3 * x) + 20 * (x > 5) + np.random.default_rng(6).normal(0, sigma)
    )
    assert np.median(found / sigma) == pytest.approx(1, abs=0.07)
