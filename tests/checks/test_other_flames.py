"""Faint flames, hot walls and soot behind gas bands, with answers that follow from one uniform layer."""

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import planck
from flamrad.dataset.verdict import verdict
from gray_rig import LENGTH, K, powder_run, quickly, reading, traverse, warned

FRACTIONS = (0, 1e-6, 2e-6, 3e-6)
pytestmark = pytest.mark.filterwarnings("ignore:The verdict on")


def before_wall(wall, gas=0.02, **setup):
    run = powder_run(fractions=(2e-6, 3e-6), gas=gas, far_wall_temperature=f"{wall} K", **setup)
    for measurement, fraction in zip(run["measurement"], (0, 2e-6, 3e-6), strict=True):
        passed = (1 - gas) * np.exp(-K * fraction * LENGTH)
        measurement["pyrometer"] = reading(1 - passed + passed * (wall / 1500) ** 4)
    return run


def test_a_target_at_room_temperature_behind_a_faint_gas_is_only_noted():
    ds = quickly(before_wall(300))
    assert verdict(ds) == "good"
    assert "gas: A black far wall at 300 K would give 7%" in warned(ds, "room_light")
    assert ds.absorption_constant[0] == pytest.approx(K, rel=0.005)


def test_a_warm_target_or_a_faint_flame_on_its_own_still_gets_the_warning():
    assert "400 K" in warned(quickly(before_wall(400)), "hot_wall")
    alone = before_wall(300)
    alone["measurement"] = alone["measurement"][:1]
    assert "300 K" in warned(quickly(alone), "hot_wall")


def analysed(run):
    for measurement in run["measurement"]:
        measurement["traverse"] = traverse(co2=0.09, h2o=0.18)
    return run


@pytest.mark.parametrize("gain", [0.98, 1, 1.02])
def test_an_error_of_calibration_before_a_hot_wall_is_not_taken_for_gas(gain):
    run = analysed(powder_run(far_wall_temperature="1250 ± 2 K", unstated="typical"))
    run["thermocouple"]["offset"] = "0 ± 8 K"
    gas = quickly(analysed(powder_run())).predicted_intensity[0].item() * np.pi / 5.670374e-8 / 1500**4
    with_wall = quickly(run).predicted_intensity[0].item() * np.pi / 5.670374e-8 / 1500**4
    clear = np.exp(-K * np.array(FRACTIONS) * LENGTH)
    for measurement, passed in zip(run["measurement"], clear, strict=True):
        measurement["pyrometer"] = reading(gain * (1 - passed * (1 - with_wall)))
    ds, own = flamrad.reduce(run, draws=100), 1 - clear[2] * (1 - gas)
    # Taken for gas, 2 % of this intensity would be 12 % of the flame's own.
    assert ds.emittance_flame[2] == pytest.approx(own, rel=0.04 if gain != 1 else 0.002)
    assert 0.02 < ds.u_emittance_flame[2] / own < 0.08
    assert ds.path_absorption_constant[0] == pytest.approx(K, rel=0.05 if gain != 1 else 0.002)


def test_k_allows_for_the_gas_that_hides_the_long_wavelengths():
    microns, run = np.linspace(1.3, 7.5, 400), powder_run(typed=True)
    gas = 0.9 * np.exp(-(((microns - 4.4) / 0.3) ** 2)) + 0.6 * np.exp(-(((microns - 6.3) / 0.9) ** 2))
    for measurement, fraction in zip(run["measurement"], FRACTIONS, strict=True):
        emittance = 1 - (1 - gas) * np.exp(-1.5 * fraction * LENGTH / (microns * 1e-6))
        seen = {"wavelength (um)": microns, "intensity (W/m2/sr/um)": emittance * planck(microns, 1500)}
        measurement |= {"pyrometer": None, "spectrum": pd.DataFrame(seen)}
    ds = quickly(run)
    assert ds.dispersion_weight[1] > 1.04
    assert ds.dispersion_constant[0] == pytest.approx(1.5, rel=0.005)


def test_a_traverse_of_one_point_is_called_sparse_and_not_a_slip_of_unit():
    run = powder_run()
    run["measurement"][0]["traverse"] = traverse().iloc[[2]]
    ds = quickly(run)
    assert "only one position" in warned(ds, "traverse_sparse")
    assert not warned(ds, "traverse_span")
