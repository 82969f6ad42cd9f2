"""Each fault is named with its cause, and the same run without the fault is not."""

import numpy as np
import pandas as pd
import pytest

from bench_rig import planck
from gray_rig import powder_run, quickly, status, traverse, warned

GAS = {"co2": 0.09, "h2o": 0.18}


def test_a_narrow_band_brighter_than_black_is_flagged_but_a_hot_core_is_not():
    microns = np.linspace(1, 8, 701)

    def reduced(intensity, kelvin):
        seen = pd.DataFrame({"wavelength (um)": microns, "intensity (W/m2/sr/um)": intensity})
        flame = {"name": "a", "spectrum": seen, "traverse": traverse(kelvin)}
        return quickly({"thermocouple": {"corrected": True}, "measurement": [flame]})

    band = 0.1 + 1.7 * np.exp(-(((microns - 4.4) / 0.1) ** 2))
    assert "Near 4.4 µm" in warned(reduced(band * planck(microns, 1500), 1500), "emittance_above_one")
    core = reduced(0.27 * planck(microns, 2000), [1200, 1200, 1200, 2000, 1200, 1200, 1200])
    assert core.spectral_emittance.max() > 1.8
    assert not warned(core, "emittance_above_one")


def test_hot_side_walls_are_flagged_unless_the_far_wall_is_like_them_or_the_particles_are_soot():
    run = powder_run(wall_temperature="1000 K", far_wall_temperature="300 K")
    assert "about 20% too high" in warned(quickly(run), "side_walls")
    assert not warned(quickly(run, setup__far_wall_temperature="1000 K"), "side_walls")
    assert not warned(quickly(run, setup__wall_temperature="600 K"), "side_walls")
    assert not warned(quickly(run, materials__ash__optical_constants="soot"), "side_walls")
    assert status(quickly(powder_run()), "cold_side_walls") == "not possible"


@pytest.mark.parametrize(
    ("columns", "lacking"),
    [({"co2": 0.1}, "no water"), ({"h2o": 0.1}, "no CO2"), (GAS, ""), ({"co2": 0.2, "h2o": 0.0}, "")],
)
def test_the_model_needs_both_water_and_carbon_dioxide(columns, lacking):
    run = powder_run((2e-6,))
    run["measurement"][1] |= {"traverse": traverse(**columns), "gas_only": "model"}
    text = warned(quickly(run), "incomplete_analysis")
    assert lacking in text and bool(text) == bool(lacking)


@pytest.mark.parametrize("atmospheres", [0.5, 4])
def test_a_flow_at_an_unclear_pressure_is_flagged_until_it_is_stated(atmospheres):
    run = powder_run((2e-6,), pressure=f"{atmospheres} atm")
    run["particles"] = {"gas_flow": "0.02 m^3/s", "gas_flow_temperature": "300 K"}
    run["measurement"][1]["particles"] = {"material": "ash", "feed_rate": "0.1 g/s"}
    unclear, stated = quickly(run), quickly(run, particles__gas_flow_pressure="1 atm")
    assert f"{atmospheres} times" in warned(unclear, "flow_pressure")
    assert unclear.volume_fraction[1] == pytest.approx(1e-4 / 2000 / 0.1)
    assert stated.volume_fraction[1] == pytest.approx(1e-4 / 2000 / 0.1 * atmospheres)
    assert not warned(stated, "flow_pressure")


def test_a_loading_profile_holds_the_same_particles_whatever_the_breadth():
    run = powder_run((2e-6,))
    run["measurement"][1] |= {
        "traverse": traverse(**{"particle_loading (g/m3)": [0, 0, 8, 0, 0]}),
        "particles": {"material": "ash"},
    }
    for breadth in ("5 cm", "20 cm"):
        ds = quickly(run, **{"measurement.ash-1.particles.breadth": breadth})
        assert ds.absorption_thickness[1] == pytest.approx(8e-3 / 2000 * 0.05)
