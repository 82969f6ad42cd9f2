"""The particles' own temperature, and its check against the traverse."""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flamrad
from bench_rig import flags_of, planck, warnings_of
from flamrad.dataset.verdict import verdict
from flamrad.physics.radiation.pyrometry import fit_gray
from optical_rig import EXACT, LENGTH, PEAKED, POSITION, along_path, gas_absorption, reduced, status_of

TWO, VISIBLE, INFRARED = np.array([0.65, 0.9]), np.linspace(0.5, 0.88, 96), np.linspace(1.2, 5, 191)
KNOWN_K = "dispersion_constant = 5.3"
CHECK = "run_agrees"


def sooty(microns, fraction, kelvin=1700):
    return -np.expm1(-5.3 * fraction * LENGTH / (microns * 1e-6)) * planck(microns, kelvin)


def alone(rig, microns, intensity, material=None, setup="", draws=0):
    """One spectrum with no thermocouple. `material` holds its particles' keys, if it names any."""
    rig.spectrum("a", intensity, microns)
    text = '[[measurement]]\nname = "a"\nspectrum = "a.csv"\n'
    if material is not None:
        text += f'particles = {{ material = "m" }}\n[materials.m]\n{material}'
    return reduced(rig, text, setup, draws)


@given(st.floats(600, 5000), st.floats(1e-3, 1), st.floats(0.4, 2), st.floats(1.1, 3))
def test_two_colours_give_a_gray_body_back(kelvin, emittance, first, ratio):
    microns = np.array([first, first * ratio])
    found = fit_gray(microns * 1e-6, 1e6 * emittance * planck(microns, kelvin))
    assert found == pytest.approx((kelvin, emittance), rel=1e-5)


@pytest.mark.parametrize("fraction", [1e-8, 4e-7, 2e-6])
def test_two_colours_give_temperature_and_soot_without_an_alarm(rig, fraction):
    ds = alone(rig, TWO, sooty(TWO, fraction), KNOWN_K)
    assert ds.particle_temperature.item() == pytest.approx(1700, abs=0.01)
    assert ds.soot_volume_fraction.item() == pytest.approx(fraction, rel=1e-4)
    assert flags_of(ds, "a") == {"optical_temperature_used"}
    assert verdict(ds) == "good"


def test_soots_optical_constants_give_both(rig):
    log = np.log(TWO)
    index = np.polyval([0.0417, 0.027, 0.1263, 1.811], log) + 1j * np.polyval(
        [-0.01, 0.2309, 0.1213, 0.5821], log
    )
    depth = 6 * np.pi / (TWO * 1e-6) * ((index**2 - 1) / (index**2 + 2)).imag * 3e-7 * LENGTH
    ds = alone(rig, TWO, -np.expm1(-depth) * planck(TWO, 1800), 'optical_constants = "soot"')
    assert [ds.particle_temperature.item(), ds.soot_volume_fraction.item() * 1e9] == pytest.approx(
        [1800, 300], rel=1e-4
    )


def test_the_emittance_rests_on_a_gray_temperature_and_says_so(rig):
    ds = alone(rig, VISIBLE, 0.3 * planck(VISIBLE, 1500), "", draws=100)
    assert ds.emittance_total.item() == pytest.approx(0.3, rel=0.001)
    assert "the particles' own under a gray law. That law is only assumed" in warnings_of(ds)
    assert verdict(ds) == "good"
    known = alone(rig, VISIBLE, 0.3 * planck(VISIBLE, 1500), "absorption_exponent = 0", draws=100)
    assert known.u_mean_temperature.item() < 10 < 25 < ds.u_mean_temperature.item()


def test_the_error_of_k_goes_into_the_volume_fraction_alone(rig):
    ds = alone(rig, TWO, sooty(TWO, 4e-7), 'dispersion_constant = "5.3 ± 10 %"', EXACT, draws=100)
    assert ds.u_soot_volume_fraction.item() / 4e-7 == pytest.approx(0.1, rel=0.1)
    assert ds.u_particle_temperature.item() < 0.01


def test_a_hot_far_wall_is_taken_out(rig):
    microns = np.array([1.6, 2.2, 3.9])
    ds = alone(
        rig,
        microns,
        0.2 * planck(microns, 1600) + 0.8 * planck(microns, 1000),
        "",
        'far_wall_temperature = "1000 K"',
    )
    assert [ds.particle_temperature.item(), ds.colour_temperature.item()] == pytest.approx([1600, 1600])


def test_a_cloud_too_thick_for_an_amount_still_has_a_temperature(rig):
    ds = alone(rig, TWO, sooty(TWO, 1e-5), KNOWN_K)
    assert ds.particle_temperature.item() == pytest.approx(1700, abs=0.1)
    assert "soot_volume_fraction" not in ds
    assert "too nearly black" in warnings_of(ds)


@pytest.mark.parametrize(
    ("microns", "factor", "words"),
    [
        (
            [0.65, 0.66],
            1,
            "too close together for their ratio to give a temperature. Measure at two that are further",
        ),
        ([3.6, 4.0], 1, "too close together"),
        ([0.65, 4.4], 1, "clear of the bands of H2O and CO2"),
        ([0.65, 0.9], [-1, 1], "has a clear signal"),
        ([0.65, 0.9], 10, "brighter than a blackbody of its colour"),
        ([0.5, 0.65, 0.8], [1, 3, 1], "No temperature gives the continuum's shape under a 1/λ law"),
    ],
)
def test_colours_that_cannot_give_an_answer_give_a_message_and_no_number(rig, microns, factor, words):
    microns = np.array(microns)
    ds = alone(rig, microns, sooty(microns, 4e-7) * factor, KNOWN_K)
    assert "no_optical_result" in flags_of(ds, "a")
    assert words in warnings_of(ds)
    assert not {"particle_temperature", "soot_volume_fraction"} & set(ds)
    assert np.isnan(ds.mean_temperature.item())


def test_a_luminous_spectrum_needs_no_keys_for_its_colour_and_a_clean_one_has_none(rig):
    gas = -np.expm1(-gas_absorption(INFRARED) * LENGTH)
    noise = np.random.default_rng(0).normal(0, 5, INFRARED.size)
    ds = alone(rig, INFRARED, (0.3 + 0.7 * gas) * planck(INFRARED, 1500) + noise)
    assert ds.colour_temperature.item() == pytest.approx(1500, abs=5)
    assert "particle_temperature" not in ds
    for clean in (gas * planck(INFRARED, 1500), gas * planck(INFRARED, 1500) + noise):
        ds = alone(rig, INFRARED, clean)
        assert "colour_temperature" not in ds
        assert not flags_of(ds, "a")


def test_the_colours_uncertainty_holds_its_misfit(rig):
    ripple = 1 + 0.04 * np.sin(12 * VISIBLE)
    ds = alone(rig, VISIBLE, 0.3 * planck(VISIBLE, 1500) * ripple, setup=EXACT, draws=100)
    assert 1 < abs(ds.colour_temperature.item() - 1500) < 2 * ds.u_colour_temperature.item() < 50


def with_traverse(rig, laden, read=PEAKED, material="", wall=0.0, clean=None, **columns):
    """A laden flame whose thermocouple gives `read`, and its gas_only."""
    gas = gas_absorption(INFRARED)
    rig.spectrum("gas", along_path(INFRARED, 0.0, gas=gas, wall=wall) if clean is None else clean, INFRARED)
    rig.spectrum("laden", laden, INFRARED)
    for name, kelvin in (("gas", PEAKED), ("laden", read)):
        rig.table(f"{name}-tc", position__m=POSITION, temperature__K=kelvin, **columns)
    text = f"""[thermocouple]\ncorrected = true\noffset = "0 ± 5 K"\n[materials.m]\n{material}
        [[measurement]]\nname = "gas"\nspectrum = "gas.csv"\ntraverse = "gas-tc.csv"
        [[measurement]]\nname = "laden"\nspectrum = "laden.csv"\ntraverse = "laden-tc.csv"\ngas_only = "gas"
        particles = {{ material = "m", volume_fraction = 1e-6 }}"""
    return reduced(rig, text, f'wall_temperature = "{wall or 300} K"')


def laden_flame(absorption=1.0, **more):
    return along_path(INFRARED, absorption, gas=gas_absorption(INFRARED), **more)


@pytest.mark.parametrize("absorption", [0.3, 6.0, 1 / INFRARED], ids=["thin", "thick", "1/λ"])
def test_particles_at_the_gas_temperature_pass(rig, absorption):
    assert status_of(with_traverse(rig, laden_flame(absorption)), CHECK) == "passed"


def test_the_check_and_the_fit_allow_for_a_wall_a_loading_profile_and_fluctuations(rig):
    shape = np.exp(-(((POSITION - 0.1) / 0.04) ** 2))
    shape /= np.trapezoid(shape, POSITION) / LENGTH
    moves = 150 * np.sqrt(3) * np.array([0, 0, 0, 0, -1, 1])  # three-point Gauss–Hermite
    laden, clean = (
        np.mean([laden_flame(amount, kelvin=PEAKED + move, wall=900, shape=shape) for move in moves], 0)
        for amount in (1.0, 0.0)
    )
    columns = {"temperature_rms__K": 150, "particle_loading__g/m3": shape}
    ds = with_traverse(rig, laden, wall=900, clean=clean, **columns)
    assert status_of(ds, CHECK) == "passed"
    found = ds.sel(measurement="laden")
    assert [found.continuum_coefficient.item(), found.continuum_exponent.item()] == pytest.approx(
        [1, 0], abs=0.02
    )


@pytest.mark.parametrize(
    ("laden", "read", "fault"),
    [
        (laden_flame(particle_kelvin=1.27 * PEAKED), PEAKED, "particle_temperature"),
        (laden_flame(particle_kelvin=0.88 * PEAKED), PEAKED, "particle_temperature"),
        (laden_flame(), 0.92 * PEAKED, "thermocouple_deposit"),
    ],
    ids=["as blue as soot", "cold", "coated"],
)
def test_a_mismatch_names_its_cause(rig, laden, read, fault):
    ds = with_traverse(rig, laden, read)
    assert "temperature_mismatch" in flags_of(ds, "laden")
    assert ds.suspects.split()[0] == fault


@pytest.mark.parametrize("factor", [0.975, 1.025])
def test_an_excess_too_small_to_show_is_owned_up_to(rig, factor):
    ds, sound = (with_traverse(rig, laden_flame(particle_kelvin=f * PEAKED)) for f in (factor, 1))
    error = abs(ds.path_absorption_constant / sound.path_absorption_constant - 1)
    assert 0.05 < error < ds.hidden_error.sel(fault="particle_temperature")


def test_another_law_is_a_finding_and_no_fault(rig):
    ds = with_traverse(rig, laden_flame(INFRARED**-0.7))
    assert (verdict(ds), ds.suspects) == ("good", "")
    assert "absorb about as 1/λ^0.7" in warnings_of(ds)


def test_a_stated_law_clears_the_note(rig):
    ds = with_traverse(rig, laden_flame(INFRARED**-0.7), material="absorption_exponent = 0.7")
    assert status_of(ds, CHECK) == "passed"
    assert "absorb about as" not in warnings_of(ds)


def test_noise_is_no_fault(rig):
    noise = 1 + 0.2 * np.random.default_rng(3).standard_normal(INFRARED.size)
    assert status_of(with_traverse(rig, laden_flame() * noise), CHECK) == "passed"


def test_a_lock_ins_flicker_is_not_taken_for_a_mismatch(shared, monkeypatch):
    monkeypatch.chdir(shared / "reference" / "trials" / "lock-in-flicker")
    run = tomllib.loads(Path("run.toml").read_text("utf-8"))
    more = {"traverse": "../sound-spectra/coal-2-tc.csv", "gas_only": "model"}
    run["measurement"] = [keys | more for keys in run["measurement"][1:4]]
    ds = flamrad.reduce(run, draws=0)
    assert ds.temperature_excess.max() > 0.015  # which would be flagged in a steady flame
    assert status_of(ds, CHECK) != "failed"


def test_a_lamp_with_no_unit_gives_temperatures_and_no_amount(rig):
    rig.scan("lamp", planck(VISIBLE, 2500), microns=VISIBLE)
    rig.table("table", wavelength__um=VISIBLE, radiance=1e-4 * planck(VISIBLE, 2500))
    rig.scan("a", sooty(VISIBLE, 1e-8), microns=VISIBLE)
    rig.calibration('[[lamp]]\nscan = "lamp.csv"\nradiance = "table.csv"')
    text = f"""[setup]\npath_length = "20 cm"\n[materials.m]\n{KNOWN_K}
        [[measurement]]\nname = "a"\nscans = "a.csv"\nparticles = {{ material = "m" }}"""
    ds = flamrad.reduce(rig.run(text), draws=0)
    assert ds.particle_temperature.item() == pytest.approx(1700, abs=2)
    assert "soot_volume_fraction" not in ds
    assert "the cloud is taken as thin" in warnings_of(ds)
    assert verdict(ds) == "good"


def test_a_measured_sample_against_a_lamp(shared, rig):
    folder = (shared / "real" / "lamp").as_posix()
    table = f'file = "{folder}/15A_lamp.txt", columns = {{ wavelength = 1, radiance = 2 }}'
    rig.calibration(
        f"""scan_format.rows = [100, 111]\n[[lamp]]\nscan = "{folder}/us_calibration.spe"
        radiance = {{ {table}, units = {{ wavelength = "nm" }} }}"""
    )
    text = f"""setup.band = ["666 nm", "836 nm"]
        [[measurement]]\nname = "a"\nscans = "{folder}/test_measurement.spe" """
    ds = flamrad.reduce(rig.run(text), draws=100)
    assert ds.colour_temperature.item() == pytest.approx(1414, abs=3)  # as its authors found
    assert 13 < ds.u_colour_temperature.item() < 25  # a fit of the logarithm gives 1427 K
    assert np.isnan(ds.total_intensity.item())


def test_a_measured_ethylene_flame(shared, rig):
    table = pd.read_csv(shared / "real" / "two-colour" / "readings.csv").to_numpy()
    text = "[materials.soot]\ndispersion_constant = 7.6\n"
    for number, row in enumerate(table):
        rig.spectrum(str(number), row[2:4], [0.675, 0.95])
        text += f"""[[measurement]]\nname = "{number}"\nspectrum = "{number}.csv"
            particles = {{ material = "soot" }}\nsetup = {{ path_length = "1.6 cm" }}\n"""
    ds = reduced(rig, text)
    assert ds.particle_temperature.values == pytest.approx(table[:, -2], abs=3)
    assert ds.soot_volume_fraction.values * 1e6 == pytest.approx(table[:, -1], rel=0.02)
    assert verdict(ds) == "good"
