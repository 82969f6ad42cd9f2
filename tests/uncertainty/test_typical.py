"""Inputs without a ±, and errors that one instrument gives to many measurements."""

import json

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import WAVELENGTH, planck
from flamrad.physics.thermocouples.convection import CORRELATIONS, Flow
from flamrad.present.basis import most_worth_stating
from gray_rig import K, powder_run, quickly, traverse


def test_an_input_without_a_plus_minus_gets_a_typical_one_that_the_budget_marks():
    ds = flamrad.reduce(powder_run(unstated="typical"), overrides={"setup.path_length": "20 ± 0.1 cm"})
    assert ds.u_mean_temperature.values == pytest.approx(0.015 * 1500, rel=0.01)
    assert ds.u_emittance_total[0] / 0.09 == pytest.approx(4 * np.hypot(0.015, 0.004), rel=0.15)
    assert ds.source_assumed.sel(source=["thermocouple.offset", "setup.path_length"]).values.tolist() == [
        1,
        0,
    ]
    assert json.loads(ds.assumed_uncertainties)["measurement.particles.volume_fraction"] == "5 %"
    assert "most worth stating is thermocouple.offset" in most_worth_stating(ds)
    assert ds.absorption_constant[0] == quickly(powder_run()).absorption_constant[0]


def test_a_nil_plus_minus_and_the_exact_setting_switch_it_off():
    nil = flamrad.reduce(
        powder_run(unstated="typical"), draws=20, overrides={"thermocouple.offset": "0 ± 0 K"}
    )
    assert (nil.u_mean_temperature == 0).all() and (nil.u_emittance_total > 0).all()
    exact = flamrad.reduce(powder_run(), draws=20)
    assert (exact.u_emittance_total == 0).all()
    assert not exact.source_assumed.any()


@pytest.mark.parametrize(("letter", "limit"), [("S", 2.5), ("B", 5), ("K", 7.5)])
def test_a_wire_is_as_good_as_its_tolerance(letter, limit):
    probe = {
        "type": letter,
        "shape": "cylinder",
        "diameter": "0.1 mm",
        "emissivity": 0.2,
        "velocity": "4 m/s",
    }
    flame = {"name": "a", "traverse": traverse(1273.15)}
    ds = flamrad.reduce(
        {"setup": {"wall_temperature": "300 K"}, "thermocouple": probe, "measurement": [flame]}
    )
    assert ds.u_junction_temperature.values == pytest.approx(limit / np.sqrt(3), rel=0.01)


def test_the_correlations_scatter_as_the_table_of_typical_errors_says():
    flow = Flow(np.array([1.0, 2.0, 4.0]), 0.72, 1.0, 1.0)
    found = np.array([c.nusselt(flow) for c in CORRELATIONS.values() if c.shape == "cylinder"])
    assert found.std(0, ddof=1) / found.mean(0) == pytest.approx(0.065, abs=0.01)


def fed(flows, where):
    run = powder_run([2e-6] * len(flows), typed=True)
    run["particles"] = {"material": "ash", "gas_flow_temperature": "300 K"} | (
        {"gas_flow": flows[0]} if where == "run" else {}
    )
    for measurement, flow in zip(run["measurement"][1:], flows, strict=True):
        feed = 2e-6 * 2000 * 5 * float(flow.split()[0])
        measurement["particles"] = {"feed_rate": f"{feed} kg/s", "gas_flow": None if where == "run" else flow}
    return flamrad.reduce(run)


@pytest.mark.parametrize(
    ("flows", "where"),
    [
        (["0.02 m^3/s ± 6 %"] * 6, "run"),
        (["0.02 m^3/s ± 6 %"] * 6, "each"),
        ([f"0.02{n} m^3/s ± 6 %" for n in range(6)], "each"),
    ],
)
def test_one_flowmeters_error_does_not_average_away(flows, where):
    ds = fed(flows, where)
    assert ds.absorption_constant[0] == pytest.approx(K)
    assert ds.u_absorption_constant[0] / K == pytest.approx(0.06, rel=0.05)


def test_a_spectrometers_calibration_is_one_error_for_all_its_spectra():
    run = powder_run((2e-6,), typed=True)
    for measurement, emittance in zip(run["measurement"], (0.09, 0.16), strict=True):
        seen = pd.DataFrame(
            {"wavelength (um)": WAVELENGTH, "intensity (W/m2/sr/um)": emittance * planck(WAVELENGTH, 1500)}
        )
        measurement |= {"pyrometer": None, "spectrum": {"file": seen, "gain": "1 ± 0.03"}}
    assert flamrad.reduce(run).u_emittance_particles[1] == pytest.approx(0.03 * 0.07 / 0.91**2, rel=0.03)


def test_a_blackbody_logged_a_little_differently_on_two_days_errs_alike(rig):
    rig.scan("gas", 0.09 * planck(WAVELENGTH, 1500))
    rig.scan("both", 0.16 * planck(WAVELENGTH, 1500))
    path = rig.run("""[setup]\npath_length = "20 cm"\nunstated = "exact"\n[materials.ash]
        [[measurement]]\nname = "gas"\nscans = ["gas.csv"]\ntemperature = "1500 K"
        [[measurement]]\nname = "both"\nscans = ["both.csv"]\ntemperature = "1500 K"\ngas_only = "gas"
        particles = { material = "ash", volume_fraction = 2e-6 }""")
    monday, tuesday = (
        flamrad.reduce(
            path, draws=30, overrides={"name": day, "calibration.blackbody.1.temperature": f"{kelvin} ± 5 K"}
        )
        for day, kelvin in (("monday", 1299.9), ("tuesday", 1300.1))
    )
    assert (
        np.corrcoef(monday.draws_emittance_particles[:, 1], tuesday.draws_emittance_particles[:, 1])[0, 1]
        > 0.999
    )


def test_a_gas_only_is_another_flame_and_that_weighs_most_on_a_thin_cloud():
    fraction, gas = 5e-7, 0.09
    ds = flamrad.reduce(powder_run((fraction,), gas, unstated="typical"), draws=100)
    part = ds.budget_path_absorption_constant.sel(source="the gas_only is another flame").item()
    # −ln(1 − εp) = ln(1 − εg) − ln(1 − εt), and K is that over v·S0.
    assert part == pytest.approx(0.02 * gas / (1 - gas) / (fraction * 0.2), rel=0.05)
