import pytest
from pint import Quantity as Q

import flamrad
from flamrad import radiometry


def test_plancks_law_peaks_at_its_tabulated_height():
    peak = radiometry.planck(Q(2.897772, "um"), Q(726.85, "degC"))
    assert peak.m_as("W/m^2/sr/um") == pytest.approx(4095.67, rel=1e-5)


def test_brightness_temperature_takes_an_intensity_and_refuses_a_flux():
    assert radiometry.brightness_temperature(Q(18049.4, "W/m^2/sr")).m_as("K") == pytest.approx(
        1000, abs=0.01
    )
    quarter = radiometry.brightness_temperature(Q(0.2501 * 18049.4, "W/m^2/sr"), Q([2.898, 0.1], "um"))
    assert quarter.m_as("K") == pytest.approx(1000, abs=0.1)
    with pytest.raises(flamrad.InputError, match="intensity must be"):
        radiometry.brightness_temperature(Q(1, "W/m^2"))


def test_emf_and_two_layers_give_the_published_values():
    assert radiometry.emf_to_temperature(Q(41.276, "mV"), "k", Q(0, "degC")).m_as("degC") == pytest.approx(
        1000, abs=0.05
    )
    assert radiometry.particle_emittance(0.135, 0.098).m == pytest.approx(0.041, abs=1e-4)


def bead(velocity):
    return radiometry.Thermocouple(
        correlation="ranz-marshall",
        diameter=Q(199, "um"),
        velocity=Q(velocity, "m/s"),
        wall_temperature=Q(298, "K"),
    )


def test_a_bead_gives_nists_correction_in_an_ethanol_fire():
    assert bead(2.12).gas_temperature(Q(1268, "K"), "platinum", Q(153, "K")).m_as("K") == pytest.approx(
        1291, abs=3
    )


def test_emissivity_undoes_the_correction_and_the_range_is_warned_of():
    gas = bead(2).gas_temperature(Q(1400, "K"), 0.6)
    assert bead(2).emissivity(Q(1400, "K"), gas).m == pytest.approx(0.6, rel=1e-5)
    with pytest.warns(flamrad.RangeWarning):
        bead(500).gas_temperature(Q(1400, "K"), 0.6)
