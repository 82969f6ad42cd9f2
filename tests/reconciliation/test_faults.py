"""One mistake gives one warning, which names it. These runs need no reference data."""

import re

import numpy as np
import pandas as pd
import pytest
from pint import Quantity
from scipy.ndimage import gaussian_filter1d

import flamrad
from bench_rig import flags_of, planck, warnings_of
from flamrad.dataset.access import findings
from flamrad.dataset.faults import FAULTS
from flamrad.dataset.verdict import blind_spots, suspects
from flamrad.gas import predict_spectrum
from flamrad.sightline.flame_model import Changes
from gray_rig import LENGTH, K, powder_run, quickly, status, traverse, warned

GAS = {"co2": 0.09, "h2o": 0.18}
FRACTIONS = (2e-6, 5e-6, 9e-6)
MICRONS = np.linspace(1.3, 7.5, 311)


def light(fraction, gas=GAS, length=LENGTH, wall=300, particles=1500):
    """A uniform flame at 1500 K, in W/m²/sr/µm. Gas and particles emit in proportion to what they absorb."""
    found = predict_spectrum(Quantity([length], "m"), Quantity(1500, "K"), gas)
    of_gas = np.interp(1e4 / MICRONS, found.wavenumber.m_as("1/cm"), -np.log(found.transmittance.m + 1e-30))
    cloud = K * fraction * length
    source = (of_gas * planck(MICRONS, 1500) + cloud * planck(MICRONS, particles)) / (of_gas + cloud + 1e-30)
    sharp = -np.expm1(-of_gas - cloud) * source + np.exp(-of_gas - cloud) * planck(MICRONS, wall)
    return gaussian_filter1d(sharp, 1, mode="nearest")  # the slit


def spectral_run(seen=lambda at, fraction: light(fraction), read=lambda at: 1500, analysed=True):
    run = powder_run(FRACTIONS, wall_temperature="300 K")
    for at, (measurement, fraction) in enumerate(zip(run["measurement"], (0, *FRACTIONS), strict=True)):
        measurement |= {
            "pyrometer": None,
            "spectrum": pd.DataFrame(
                {"wavelength (um)": MICRONS, "intensity (W/m2/sr/um)": seen(at, fraction)}
            ),
            "traverse": traverse(read(at), **(GAS if analysed else {})),
        }
    return run


def scanned_run(blackbody=1373.15, detector=lambda signal: signal):
    """The calibration says 1000 °C."""

    def scan(intensity):
        return pd.DataFrame({"wavelength (um)": MICRONS, "signal (mV)": detector(1e-3 * intensity)})

    run = spectral_run() | {"calibration": {"blackbody": [{"temperature": "1000 degC"}]}}
    run["calibration"]["blackbody"][0]["scan"] = scan(planck(MICRONS, blackbody))
    for measurement in run["measurement"]:
        measurement |= {"spectrum": None, "scans": [scan(measurement["spectrum"].iloc[:, 1])]}
    return run


def grave(ds):
    return [finding for finding in findings(ds) if finding.flag.value.severity != "note"]


MISTAKES = {
    "calibration_scale": (
        lambda: spectral_run(lambda _, v: 0.7 * light(v)),
        "readings are (29|30|31) % too low",
    ),
    "standard_temperature": (scanned_run, "the blackbody was at about 137"),
    "flame_gain": (
        lambda: spectral_run(lambda at, v: light(v) * (1.2 if at else 1)),
        "are (19|20|21) % too high",
    ),
    "one_gain": (
        lambda: spectral_run(lambda at, v: light(v) * (10 if at == 2 else 1)),
        "ash-2 is 10.0 times",
    ),
    "thermocouple_scale": (lambda: spectral_run(read=lambda _: 1350), "K too low"),
    "thermocouple_deposit": (lambda: spectral_run(read=lambda at: 1400 if at else 1500), "K too low"),
    "one_traverse": (
        lambda: spectral_run(read=lambda at: 1700 if at == 3 else 1500),
        "of ash-3 are about (19|20). K too high",
    ),
    "path_length": (lambda: spectral_run(lambda _, v: light(v, length=0.5)), "and not 20 cm"),
    "far_wall": (lambda: spectral_run(lambda _, v: light(v, wall=650)), "wall at about 65"),
    "particle_temperature": (lambda: spectral_run(lambda _, v: light(v, particles=2300)), "K hotter"),
    "one_loading": (lambda: spectral_run(lambda at, v: light(v / 3 if at == 2 else v)), "ash-2 is 3.0 times"),
    "nonlinearity": (lambda: scanned_run(1273.15, lambda s: s / (1 + s / 30)), "% low at the peak"),
}


@pytest.mark.parametrize("fault", MISTAKES)
def test_one_mistake_gives_one_warning_with_its_cause_its_size_and_its_remedy(fault):
    run, words = MISTAKES[fault]
    ds = quickly(run())
    (warning,), first = grave(ds), suspects(ds)[0]
    assert (ds.verdict, first.name) == ("check", fault)
    assert re.search(words, warning.text.partition(first.remedy)[0]) and first.remedy in warning.text


@pytest.mark.parametrize(
    "run",
    [
        spectral_run,
        lambda: scanned_run(1273.15),
        lambda: spectral_run(lambda _, v: light(v, {"h2o": 0.3}), analysed=False),
        lambda: spectral_run(lambda _, v: light(v, {"co2": 0.6, "h2o": 0.35}), analysed=False),
    ],
    ids=["spectra", "scans", "hydrogen", "oxygen"],
)
def test_a_sound_run_agrees_with_itself(run):
    ds = quickly(run())
    assert (ds.verdict, ds.suspects, status(ds, "run_agrees")) == ("good", "", "passed")
    assert ds.modelled_intensity.values == pytest.approx(ds.total_intensity.values, rel=0.02)


def test_unburnt_gas_that_the_analysis_lacks_is_a_finding():
    ds = quickly(spectral_run(lambda _, v: light(v, GAS | {"co": 0.08, "ch4": 0.02})))
    assert ds.verdict == "good"
    assert "Its bands show unburnt gas" in warned(ds, "optical_limit")
    assert ds.path_absorption_constant[0] == pytest.approx(K, rel=0.02)


def test_soot_in_the_flame_without_particles_is_a_finding():
    ds = quickly(spectral_run(lambda _, v: light(v + 1e-6)))
    assert ds.verdict == "good"
    assert "shines between the gas bands" in warned(ds, "optical_limit")
    assert ds.path_absorption_constant[0] == pytest.approx(K, rel=0.1)


@pytest.mark.parametrize(
    "seen",
    [
        lambda _, v: light(v) * (1 - 0.6 * np.exp(-(((MICRONS - 3.45) / 0.15) ** 2))),
        lambda at, v: light(v)[::-1] if at == 1 else light(v),
    ],
    ids=["oil on the window", "a scan that ran backwards"],
)
def test_a_misfit_that_no_fault_explains_is_called_unexplained(seen):
    ds = quickly(spectral_run(seen))
    assert (ds.verdict, ds.suspects) == ("check", "unexplained")
    assert "The misfit is worst in" in warnings_of(ds)


def test_faults_that_a_pyrometer_cannot_tell_apart_are_named_together():
    run = powder_run(gas=0.17, wall_temperature="300 K")
    for measurement in run["measurement"]:
        measurement["traverse"] = traverse(**GAS)
    ds = quickly(run)
    assert {"calibration_scale", "far_wall", "path_length"} <= set(ds.suspects.split())
    assert len(grave(ds)) == 1 and "model_mismatch" in flags_of(ds, "gas")


@pytest.mark.parametrize(("emittance", "flagged"), [(0.05, False), (0.12, False), (0.19, True), (0.45, True)])
def test_a_flame_in_air_cannot_be_brighter_than_its_gas(emittance, flagged):
    ds = quickly(powder_run(gas=emittance))
    assert ("far_wall" in ds.suspects, "impossible_gas" in flags_of(ds, "gas")) == (flagged, flagged)


def test_the_same_brightness_is_possible_in_a_larger_furnace_or_in_oxygen():
    assert not quickly(powder_run(gas=0.19, typed=True, path_length="1 m")).suspects
    assert not quickly(powder_run(gas=0.19), thermocouple__gas={"H2O": 2, "CO2": 1}).suspects


@pytest.mark.parametrize(("number", "factor"), [(1, 2.5), (2, 0.7), (4, 1.35)])
def test_a_wrong_loading_is_named_and_can_be_excluded(number, factor):
    run = powder_run((1e-6, 2e-6, 3e-6, 4e-6))
    run["measurement"][number]["particles"]["volume_fraction"] *= factor
    ds = quickly(run)
    assert "one_loading" in ds.suspects and f"the loading given for ash-{number}" in warnings_of(ds)
    run["measurement"][number]["exclude"] = "the feeder jammed"
    ds = quickly(run)
    assert (ds.verdict, ds.fit_points[0], ds.path_fit_points[0]) == ("good", 3, 3)
    assert ds.absorption_constant[0] == pytest.approx(K)
    assert "the feeder jammed" in warned(ds, "points_excluded")


def test_the_stated_errors_decide_what_is_a_misfit():
    run = powder_run((1e-6, 2e-6, 3e-6, 4e-6))
    for measurement, factor in zip(run["measurement"][1:], (1.25, 0.8, 1.25, 0.8), strict=True):
        measurement["particles"]["volume_fraction"] *= factor
    assert quickly(run).verdict == "check"
    for measurement in run["measurement"][1:]:
        measurement["particles"]["volume_fraction"] = f"{measurement['particles']['volume_fraction']} ± 20 %"
    assert quickly(run).verdict == "good"


def test_a_pyrometer_without_an_analysis_says_that_nothing_tests_its_scale():
    ds = quickly(powder_run())
    hidden = ds.hidden_error.sel(material="ash")
    assert np.isinf(hidden.sel(fault=["calibration_scale", "path_length", "all_loadings"])).all()
    assert hidden.sel(fault="one_loading") < 0.5  # the three loadings do test each other
    assert not ds.check_independent.sel(check="run_agrees")
    assert "cannot test the instrument's scale" in blind_spots(ds) and "A spectrum" in blind_spots(ds)


def test_hidden_error_is_about_where_a_fault_begins_to_be_found():
    sound = quickly(spectral_run())
    hidden = sound.hidden_error.sel(material="ash", fault="calibration_scale").item()
    for share, found in ((0.4, False), (1.2, True)):
        gain = 1 + share * hidden / 1.2  # K grows a little faster than the intensity
        ds = quickly(spectral_run(lambda _, v, gain=gain: gain * light(v)))
        error = (ds.path_absorption_constant / sound.path_absorption_constant).item() - 1
        assert (ds.verdict != "good", error > hidden) == (found, found)


def test_every_fault_moves_parameters_that_the_model_has():
    for fault in FAULTS:
        assert Changes(**dict.fromkeys(fault.changes, 1.0)) != Changes()


def test_the_doubt_in_a_gray_law_reaches_the_k_of_particles_at_their_colours_temperature():
    run = spectral_run(lambda _, v: light(v / 10, particles=2300)) | {"particles": {"temperature": "colour"}}
    found = []
    for exponent in (-0.05, 0.05, "0 ± 0.05"):
        run["materials"]["ash"]["absorption_exponent"] = exponent
        found.append(flamrad.reduce(run, draws=100 * isinstance(exponent, str)))
    half = abs(found[0].path_absorption_constant - found[1].path_absorption_constant).item() / 2
    assert found[2].u_path_absorption_constant.item() == pytest.approx(half, rel=0.2)


@pytest.mark.parametrize("temperature", ["2300 ± 10 K", "colour"])
def test_particles_with_their_own_temperature_give_the_paths_k_and_no_other(temperature):
    run = spectral_run(lambda _, v: light(v, particles=2300))
    run["materials"]["ash"]["absorption_exponent"] = "0 ± 0.03"
    ds = flamrad.reduce(run | {"particles": {"temperature": temperature}}, draws=100)
    constant, u = ds.path_absorption_constant.item(), ds.u_path_absorption_constant.item()
    assert (ds.verdict, constant) == ("good", pytest.approx(K, rel=0.04))
    assert abs(constant - K) < 2 * u < 0.25 * K
    assert ds.own_particle_temperature[1:].values == pytest.approx(2300, rel=0.01)
    assert ds.absorption_constant.isnull().all() and ds.emittance_particles.isnull().all()
    assert "εp and the two-layer K" in warnings_of(ds)
