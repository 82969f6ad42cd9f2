"""Each fault is named with its cause, and the same run without the fault is not."""

import numpy as np
import pandas as pd
import pytest
from pint import Quantity

from bench_rig import planck
from flamrad.gas import predict_spectrum
from flamrad.simulator.campaign import simulate
from flamrad.simulator.notebook import Faults
from gray_rig import LENGTH, K, powder_run, quickly, status, traverse, warned

GAS = {"co2": 0.09, "h2o": 0.18}


def spectral_run(gain=1.0, laden_reading=1500, analysed=True, readings=1500):
    run = powder_run((2e-6,), wall_temperature="300 K")
    for measurement, (depth, factor, kelvin) in zip(
        run["measurement"], [(0, 1, readings), (K * 2e-6 * LENGTH, gain, laden_reading)], strict=True
    ):
        found = predict_spectrum(
            Quantity([LENGTH], "m"), Quantity(1500, "K"), GAS, particles=Quantity(depth / LENGTH, "1/m")
        )
        seen = {
            "wavenumber (cm-1)": found.wavenumber.m,
            "intensity (W/m2/sr/cm-1)": factor * found.spectral_intensity.m,
        }
        measurement |= {
            "pyrometer": None,
            "spectrum": pd.DataFrame(seen),
            "traverse": traverse(kelvin, **(GAS if analysed else {})),
        }
    return run


@pytest.mark.parametrize("analysed", [True, False])
def test_the_opaque_band_confirms_a_sound_run(analysed):
    ds = quickly(spectral_run(analysed=analysed))
    assert (ds.verdict, status(ds, "opaque_band_between_flames")) == ("good", "passed")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"gain": 1.035}, "gain may be higher"),
        ({"gain": 1.07}, "gain may be higher"),
        ({"gain": 0.93}, "gain may be lower"),
        ({"gain": 1.12, "analysed": False}, "gain may be higher"),
        ({"laden_reading": 1440}, "deposits"),
        ({"laden_reading": 1560}, "thermocouple too high"),
    ],
)
def test_the_opaque_band_shows_a_laden_flames_gain_or_temperature(fault, cause):
    text = warned(quickly(spectral_run(**fault)), "opaque_band")
    assert text.startswith("ash-1") and cause in text


@pytest.mark.parametrize(("reading", "analysed"), [(1350, True), (1700, True), (1250, False)])
def test_the_opaque_band_shows_a_thermocouple_that_is_wrong_in_all_flames(reading, analysed):
    ds = quickly(spectral_run(laden_reading=reading, readings=reading, analysed=analysed))
    assert "thermocouple may be wrong" in warned(ds, "opaque_band")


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


@pytest.mark.parametrize(("emittance", "flagged"), [(0.05, False), (0.12, False), (0.19, True), (0.45, True)])
def test_a_gas_only_flame_cannot_be_brighter_than_a_gas(emittance, flagged):
    assert bool(warned(quickly(powder_run(gas=emittance)), "impossible_gas")) == flagged


def test_the_same_brightness_is_possible_in_a_larger_furnace_or_in_oxygen():
    assert not warned(quickly(powder_run(gas=0.19, typed=True, path_length="1 m")), "impossible_gas")
    assert not warned(quickly(powder_run(gas=0.19), thermocouple__gas={"H2O": 2, "CO2": 1}), "impossible_gas")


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


@pytest.mark.parametrize(("number", "factor"), [(1, 1.7), (2, 0.7), (4, 1.35)])
def test_an_outlier_is_named_and_can_be_excluded(number, factor):
    run = powder_run((1e-6, 2e-6, 3e-6, 4e-6))
    run["measurement"][number]["particles"]["volume_fraction"] *= factor
    assert f"ash-{number} gives a K that is {1 / factor:.2f} times" in warned(quickly(run), "outlier")
    run["measurement"][number]["exclude"] = "the feeder jammed"
    ds = quickly(run)
    assert (ds.verdict, ds.fit_points[0], ds.path_fit_points[0]) == ("good", 3, 3)
    assert ds.absorption_constant[0] == pytest.approx(K)
    assert ds.emittance_particles[number] > 0
    assert "the feeder jammed" in warned(ds, "points_excluded")


def test_a_loading_profile_holds_the_same_particles_whatever_the_breadth():
    run = powder_run((2e-6,))
    run["measurement"][1] |= {
        "traverse": traverse(**{"particle_loading (g/m3)": [0, 0, 8, 0, 0]}),
        "particles": {"material": "ash"},
    }
    for breadth in ("5 cm", "20 cm"):
        ds = quickly(run, **{"measurement.ash-1.particles.breadth": breadth})
        assert ds.absorption_thickness[1] == pytest.approx(8e-3 / 2000 * 0.05)


def test_scatter_within_the_stated_errors_is_no_poor_fit_even_without_draws():
    run = powder_run((1e-6, 2e-6, 3e-6, 4e-6))
    for measurement, factor in zip(run["measurement"][1:], (1.15, 0.85, 1.15, 0.85), strict=True):
        measurement["particles"]["volume_fraction"] *= factor
    assert warned(quickly(run), "poor_fit")
    for measurement in run["measurement"][1:]:
        measurement["particles"]["volume_fraction"] = f"{measurement['particles']['volume_fraction']} ± 15 %"
    assert not warned(quickly(run), "poor_fit")


@pytest.mark.parametrize("seed", [1000, 1004, 1009])
def test_flicker_and_scatter_are_not_taken_for_a_wrong_gain_or_temperature(tmp_path, seed):
    simulate(seed, faults=Faults(flicker=0.03, repeatability=0.01, traverse_scatter=10)).write(tmp_path)
    ds = quickly(tmp_path / "raw/monochromator")
    ratios = ds.opaque_band_ratio.values
    assert np.abs(ratios[1::2] / ratios[::2] - 1).max() > 0.04  # which would be flagged in quiet scans
    assert not warned(ds, "opaque_band") + warned(ds, "temperature_mismatch")
