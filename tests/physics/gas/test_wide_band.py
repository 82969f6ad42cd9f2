import numpy as np
import pytest

from flamrad.physics.gas import ATMOSPHERE, radcal_bands
from flamrad.physics.gas.wide_band import MOLECULES, band_parameters, tien_lowder, wide_band_intensity
from flamrad.physics.radiation.planck import planck_wavenumber


def test_tien_lowder_is_linear_when_thin_and_logarithmic_when_thick():
    assert tien_lowder(1e-6, 0.3) == pytest.approx(1e-6, rel=1e-5)
    assert tien_lowder(1e8, 50.0) == pytest.approx(np.log(2.94e8), rel=1e-6)


@pytest.mark.parametrize(
    ("name", "band", "lower", "upper", "factor"),
    [
        ("h2o", 1, 1000, 2550, 1.25),
        ("h2o", 2, 2550, 4500, 1.25),
        ("h2o", 3, 4500, 6100, 1.25),
        ("h2o", 4, 6100, 7800, 1.25),
        ("co", 0, 1600, 2400, 1.25),
        ("co2", 4, 3000, 3800, 1.25),
        # These two are opaque in a flame, so that Edwards's fit to absorptance hardly fixes their strength.
        ("co2", 0, 500, 880, 2),
        ("co2", 3, 1900, 2500, 2),
    ],
)
def test_band_strengths_agree_with_the_narrow_bands_independent_data(name, band, lower, upper, factor):
    molecule, narrow = MOLECULES[name], radcal_bands().between(100 * lower, 100 * upper)
    gas = narrow.species[name]
    density = ATMOSPHERE * molecule.molar_mass / (8.314 * 273)  # g/m3
    expected = gas.absorption[gas.temperature == 1000][0] @ narrow.weights / 100 / density
    strength, _, _ = band_parameters(molecule, molecule.bands[band], np.array(1000.0))
    assert 1 / factor < strength / expected < factor


def test_a_thin_layer_emits_its_band_strength_times_plancks_law():
    mass = 1e-6 * ATMOSPHERE * 28.01 / (8.314462 * 1200)
    found = wide_band_intensity(1.0, 1200.0, ATMOSPHERE, {"co": 1e-6}, 1e5, 3e5)
    assert found == pytest.approx(2090 * mass * planck_wavenumber(2.143e5, 1200.0), rel=1e-3)


def test_grosshandlers_mean_conditions_come_within_a_tenth_of_hmixrad():
    found = wide_band_intensity(0.196, 1549.0, ATMOSPHERE, {"co2": 0.09, "h2o": 0.185}, 1 / 8e-6, 1e6)
    assert found == pytest.approx(0.78e4, rel=0.1)


def test_overlapping_gases_emit_less_together_than_apart():
    co2, h2o = np.array([0.2, 0, 0.2, 0]), np.array([0, 0.2, 0.2, 0])
    first, second, both, none = wide_band_intensity(2.0, 1500.0, ATMOSPHERE, {"co2": co2, "h2o": h2o})
    assert max(first, second) < both < 0.97 * (first + second)
    assert none == pytest.approx(0, abs=1e-12)
