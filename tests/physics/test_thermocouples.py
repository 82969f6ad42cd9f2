import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from nptdms import thermocouples
from scipy.optimize import brentq

from flamrad.physics.thermocouples import convection, junction
from flamrad.physics.thermocouples.convection import CORRELATIONS, Flow, gas_properties
from flamrad.physics.thermocouples.its90 import SEGMENTS, standard_curve


@pytest.mark.parametrize(
    ("letter", "celsius", "millivolts"),
    [
        ("R", 1000, 10.506),
        ("R", 1500, 17.451),
        ("S", 1000, 9.587),
        ("B", 1000, 4.834),
        ("K", 1000, 41.276),
        ("N", 1000, 36.256),
    ],
)
def test_the_curves_give_nists_tabulated_emfs(letter, celsius, millivolts):
    assert standard_curve(letter).emf(celsius + 273.15) * 1e3 == pytest.approx(millivolts, abs=5e-4)


@pytest.mark.parametrize("letter", SEGMENTS)
def test_every_segment_agrees_with_nptdms_and_inverts(letter):
    curve, peer = standard_curve(letter), getattr(thermocouples, f"type_{letter.lower()}")
    for lower, upper, _ in SEGMENTS[letter]:
        celsius = np.linspace(lower + 0.1, upper - 0.1, 200)
        assert curve.emf(celsius + 273.15) * 1e3 == pytest.approx(peer.celsius_to_mv(celsius), abs=1e-5)
        warm = celsius[celsius > 50] + 273.15
        assert curve.temperature(curve.emf(warm)) == pytest.approx(warm, abs=1e-6)


def test_type_b_has_no_temperature_where_its_curve_doubles_back():
    assert np.isnan(standard_curve("B").temperature(-1e-6))


@pytest.mark.parametrize(
    ("name", "flow", "nusselt"),
    [
        ("churchill-bernstein", Flow(6071.0, 0.7), 40.6),  # Incropera and DeWitt's worked examples
        ("whitaker", Flow(6510.0, 0.709, gas_over_surface_viscosity=181.6 / 197.8), 47.4),
        ("holman", Flow(8.0, 1.0), 1.978),
        ("kramers", Flow(4.0, 1.0), 1.56),
        ("ranz-marshall", Flow(25.0, 1.0), 5.0),
        ("collis-williams", Flow(1.0, 0.7, film_over_gas_temperature=2.0), 0.8 * 1.125),
    ],
)
def test_a_correlation_gives_its_worked_value(name, flow, nusselt):
    assert CORRELATIONS[name].nusselt(flow) == pytest.approx(nusselt, rel=2e-3)


def test_air_matches_the_textbook_table_at_1000_k():
    conductivity, viscosity, kinematic, prandtl = gas_properties().at(1000.0)
    assert [conductivity, viscosity, kinematic, prandtl] == pytest.approx(
        [0.0667, 424e-7, 122e-6, 0.726], rel=0.05
    )
    assert gas_properties((("h2", 1.0),)).at(1000.0)[0] > 5 * conductivity


def probe(name="ranz-marshall", velocity=3.0):
    return junction.Probe(CORRELATIONS[name], gas_properties(), 1e-4, velocity)


def test_a_bead_in_still_gas_solves_the_balance_with_nusselt_two():
    def imbalance(gas):
        h = 2 * gas_properties().at((gas + 1500) / 2)[0] / 1e-4
        return h * (gas - 1500) - 0.3 * 5.670374e-8 * (1500**4 - 0.8 * 400**4 - 0.2 * gas**4)

    found = junction.gas_temperature(1500, 0.3, probe(velocity=0.0), junction.Surroundings(400, 0.2))
    assert found == pytest.approx(brentq(imbalance, 1500, 2000), abs=1e-3)


@given(st.sampled_from(list(CORRELATIONS)), st.floats(400, 2000), st.floats(300, 1500), st.floats(0.05, 0.9))
def test_the_junction_lies_between_the_gas_and_the_wall(name, reading, wall, emissivity):
    gas = junction.gas_temperature(reading, emissivity, probe(name, 20.0), junction.Surroundings(wall))
    assert np.isnan(gas) or (gas - reading) * (reading - wall) >= -1e-6
    assert reading < wall or np.isfinite(gas)


def test_opaque_gas_at_the_local_temperature_leaves_nothing_to_correct():
    assert junction.gas_temperature(1500, 0.9, probe(), junction.Surroundings(300, 1.0)) == pytest.approx(
        1500
    )
    hotter = junction.gas_temperature(1500, 0.9, probe(), junction.Surroundings(300, 1.0, 1700))
    assert hotter < 1450


def test_fluctuation_raises_the_correction_as_the_mean_of_t_to_the_fourth():
    steady = convection.GasProperties(
        np.outer([0.1, 5e-5, 2e-4, 0.7], np.ones_like(convection.PROPERTY_TEMPERATURES))
    )
    bead, cold = junction.Probe(CORRELATIONS["ranz-marshall"], steady, 1e-4, 3.0), junction.Surroundings(0)
    plain, spread = (junction.gas_temperature(1500, 0.2, bead, cold, rms) - 1500 for rms in (None, 300))
    assert spread / plain == pytest.approx(1 + 6 * 0.2**2 + 3 * 0.2**4, rel=1e-6)
