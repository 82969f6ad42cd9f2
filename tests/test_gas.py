import numpy as np
import pytest
from pint import Quantity

from flamrad.errors import InputError, RangeWarning
from flamrad.gas import predict_spectrum, wide_band_intensity

LAYER = Quantity(19.6, "cm"), Quantity(1275.85, "degC")
FLAME = {"CO2": Quantity(9, "percent"), "h2o": 0.185}
BAND = Quantity(1, "um"), Quantity(1250, "1/cm")


def test_grosshandlers_flame_in_his_own_units_gives_radcals_intensity():
    found = predict_spectrum(*LAYER, FLAME, band=BAND, bands="radcal")
    assert found.gas_model == "radcal"
    assert found.band_intensity.m_as("W/cm^2/sr") == pytest.approx(0.95, rel=0.01)
    area = np.trapezoid(found.spectral_intensity, found.wavenumber)
    assert area.m_as("W/cm^2/sr") == pytest.approx(0.95, rel=0.01)
    assert found.path_mean_absorption < found.planck_mean_absorption
    assert found.wavenumber[0] == Quantity(1250, "1/cm")


def test_the_wide_band_model_is_near_the_papers():
    assert wide_band_intensity(*LAYER, FLAME, band=BAND).m_as("W/cm^2/sr") == pytest.approx(0.78, rel=0.1)


def test_particles_may_be_gray_by_segment_or_a_function_of_wavelength():
    length, temperature = Quantity([1.0, 2.0], "m"), Quantity(1000, "K")
    wall = Quantity([500, 900], "K")
    gray = predict_spectrum(
        length, temperature, {}, particles=Quantity([0.3, 0.1], "1/m"), wall_temperature=wall
    )
    np.testing.assert_allclose(gray.total_transmittance.m, [np.exp(-0.5)] * 2, rtol=1e-4)
    small = predict_spectrum(length, temperature, {}, particles=lambda wavelength: 1e-6 / wavelength)
    np.testing.assert_allclose(small.transmittance.m, np.exp(-3e-6 * small.wavenumber.m_as("1/m")), rtol=1e-5)


def test_a_path_outside_the_range_warns_and_is_marked():
    with pytest.warns(RangeWarning, match="1 of 2 paths"):
        found = predict_spectrum(LAYER[0], Quantity([[2000], [3100]], "K"), FLAME)
    assert found.outside_range.tolist() == [False, True]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"length": 0.2}, "length must be a length"),
        ({"length": Quantity([1, 2], "m"), "soot": [0, 0, 0]}, "do not broadcast"),
        ({"fractions": {"c6h6": 0.1}}, "c6h6"),
        ({"fractions": {"co2": 9}}, "not a percentage"),
        ({"soot": 0.5}, "1 ppm is 1e-6"),
        ({"particles": Quantity(-1, "1/m")}, "sign"),
        ({"band": (Quantity(0.3, "um"), Quantity(0.5, "um"))}, "outside the model"),
    ],
)
@pytest.mark.filterwarnings("ignore::flamrad.errors.RangeWarning")
def test_a_wrong_argument_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        predict_spectrum(**{"length": LAYER[0], "temperature": LAYER[1], "fractions": FLAME} | changes)
