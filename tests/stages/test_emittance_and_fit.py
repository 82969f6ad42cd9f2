import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.special import polygamma
from scipy.stats import t as student

import flamrad
from bench_rig import flags_of
from gray_rig import powder_run

THICKNESS = np.linspace(1e-6, 6e-6, 6)


def pyrometer(emittance, kelvin=1400):
    return f'pyrometer = "{kelvin * emittance**0.25} K"\ntemperature = "{kelvin} K"'


def campaign(rig, emittances, thickness=THICKNESS, u="", extra=""):
    blocks = [
        f'[setup]\npath_length = "1 m"\nunstated = "exact"\n{extra}\n[materials.ash]',
        f'[[measurement]]\nname = "gas"\n{pyrometer(0.1)}',
    ]
    for number, (alone, amount) in enumerate(zip(emittances, thickness, strict=True)):
        blocks.append(
            f'[[measurement]]\nname = "{number}"\n{pyrometer(1 - 0.9 * (1 - alone))}\ngas_only = "gas"\n'
            f'particles = {{ material = "ash", volume_fraction = "{amount}{u}" }}'
        )
    return flamrad.reduce(rig.run("\n".join(blocks)))


def gray(thickness, constant=2e5):
    return 1 - np.exp(-constant * thickness)


def test_grosshandlers_emittances_give_his_particle_emittance(rig):
    ds = flamrad.reduce(
        rig.run(
            '[[measurement]]\nname = "clean"\nintensity = "1.02 W/cm^2/sr"\ntemperature = "1549 K"\n'
            f'[[measurement]]\nname = "coal"\n{pyrometer(0.135)}\ngas_only = "clean"'
        )
    )
    assert ds.emittance_unextrapolated.values == pytest.approx([0.098, 0.135], abs=5e-4)
    assert ds.emittance_particles[1] == pytest.approx(0.041, abs=5e-4)
    assert ds.band_fraction.values.tolist() == [1, 1]


def test_impossible_emittances_are_kept_and_flagged(rig):
    ds = campaign(rig, [-0.02, 1.05], THICKNESS[:2])
    assert ds.emittance_particles.values[1:] == pytest.approx([-0.02, 1.05])
    assert "negative_particle_emittance" in flags_of(ds, "0")
    assert "emittance_above_one" in flags_of(ds, "1")


def test_a_feed_rate_is_spread_over_the_hot_gas(rig):
    text = f"""[materials.ash]\ndensity = "2 g/cm^3"\n[[measurement]]\nname = "a"\n{pyrometer(0.3, 1365.75)}
        particles = {{ material = "ash", feed_rate = "1 g/s", gas_flow = "20 L/s", \
        gas_flow_temperature = "0 degC", breadth = "22 cm" }}"""
    ds = flamrad.reduce(rig.run(text))
    assert ds.absorption_thickness[0] == pytest.approx(1e-3 / 2000 / (0.02 * 5) * 0.22)
    assert "incomplete" in flags_of(ds, "a")


def test_with_no_stated_errors_the_fit_is_ordinary_least_squares_on_emittance(rig):
    measured = gray(THICKNESS) + np.random.default_rng(3).normal(0, 0.005, 6)
    (constant,), ((variance,),) = curve_fit(gray, THICKNESS, measured, [1e5])
    fit = campaign(rig, measured)
    assert fit.absorption_constant[0] == pytest.approx(constant, rel=1e-6)
    assert fit.u_absorption_constant[0] == pytest.approx(variance**0.5, rel=1e-3)
    reach = (fit.absorption_constant_upper - fit.absorption_constant_lower)[0] / 2
    assert reach == pytest.approx(student.ppf(0.975, 5) * variance**0.5, rel=1e-3)
    assert fit.fit_residual.values[1:] == pytest.approx(measured - gray(THICKNESS, constant), abs=1e-6)
    assert fit.fit_flags[0] == 0


def test_the_form_that_made_the_data_is_favoured(rig):
    eq19 = 1 - 15 / np.pi**4 * polygamma(3, 1 + 0.8 * 1400 * THICKNESS / 1.438777e-2)
    fit = campaign(rig, eq19).sel(material="ash")
    assert fit.dispersion_constant == pytest.approx(0.8, rel=1e-5)
    assert fit.favoured_form == "dispersive"
    assert campaign(rig, gray(THICKNESS)).favoured_form[0] == "gray"
    assert campaign(rig, eq19, u=" ± 30 %").favoured_form[0] == "undecided"


def test_a_curve_of_another_shape_gets_one_warning_which_is_the_reconciliations(rig):
    warnings = campaign(rig, 0.5 * gray(THICKNESS, 8e5)).warning_flag
    assert "run_disagrees" in warnings and "poor_fit" not in warnings


def test_one_point_gives_k_but_no_invented_uncertainty(rig):
    fit = campaign(rig, gray(THICKNESS[:1]), THICKNESS[:1])
    assert fit.absorption_constant[0] == pytest.approx(2e5)
    assert fit.u_absorption_constant.isnull().all()
    assert "single_point" in fit.warning_flag


def test_errors_in_each_loading_average_away_but_a_shared_one_does_not(rig):
    thickness = np.full(16, 1e-6)
    separate = campaign(rig, gray(thickness), thickness, u=" ± 4 %")
    assert separate.u_absorption_constant[0] / 2e5 == pytest.approx(0.01, rel=0.12)
    shared = flamrad.reduce(rig.folder, overrides={"setup.path_length": "1 m ± 4 %"})
    assert shared.u_absorption_constant[0] / 2e5 == pytest.approx(np.hypot(0.04, 0.01), rel=0.06)
    budget = shared.budget_absorption_constant[0] / 2e5
    assert budget.sel(source="setup.path_length") == pytest.approx(0.04, rel=0.01)
    assert budget.sel(source="measurement.particles.volume_fraction") == pytest.approx(0.01, rel=0.01)


def test_a_point_with_a_large_stated_error_counts_for_little(rig):
    measured = gray(THICKNESS)
    measured[2] *= 1.3
    campaign(rig, measured, u=" ± 1 %")
    doubted = {"measurement.2.particles.volume_fraction": "3e-6 ± 50 %"}
    assert flamrad.reduce(rig.folder, overrides=doubted).absorption_constant[0] == pytest.approx(
        2e5, rel=0.002
    )


def test_small_spheres_give_the_planck_mean_of_rayleighs_limit(rig):
    campaign(rig, [0.001], [1e-10])
    overrides = {"materials.ash": {"sizes": {"median_diameter": "5 nm"}, "refractive_index": [2.4, 1.4]}}
    ds = flamrad.reduce(rig.folder, overrides=overrides)
    assert ds.theory_absorption_constant[0] == pytest.approx(3.83 * 4.8225 * 1400 / 1.438777e-2, rel=0.005)


def test_no_name_moves_k():
    run = powder_run((1e-6, 2e-6, 4e-6))
    for measurement, factor in zip(run["measurement"][1:], (1.04, 0.97, 1.02), strict=True):
        measurement["pyrometer"] += " ± 0.3 %"
        measurement["particles"]["volume_fraction"] = (
            f"{measurement['particles']['volume_fraction'] * factor} ± 3 %"
        )
    first = flamrad.reduce(run, draws=20)
    run["measurement"][1]["name"] = "zinc"
    second = flamrad.reduce(run | {"name": "another"}, draws=20)
    for name in ("absorption_constant", "path_absorption_constant", "dispersion_constant"):
        assert second[name].item() == first[name].item()
