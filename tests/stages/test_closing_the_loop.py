"""The measured spectrum against the forward model, with RADCAL's spectra as the measurements."""

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import WAVELENGTH, flags_of, planck, warnings_of


@pytest.fixture(scope="module")
def radcal(shared):
    gas = shared / "reference/gas"
    return pd.read_csv(gas / "paths.csv", index_col=0), pd.read_csv(gas / "spectra.csv", index_col=0)


def write_spectrum(rig, spectra, name, shift=0.0, factor=1.0):
    microns = 1e4 / spectra.index.to_numpy()
    rig.spectrum(name, factor * spectra[name].to_numpy() * 1e4 / microns**2, microns + shift)


def test_the_retrieval_finds_the_temperature_of_uniform_paths(rig, radcal):
    paths, spectra = radcal
    names, blocks = [name for name in spectra if name.startswith("uniform")], []
    for name in names:
        write_spectrum(rig, spectra, name)
        length, wall = paths.loc[name, ["length (m)", "wall_temperature (K)"]]
        blocks.append(
            f'[[measurement]]\nname = "{name}"\nspectrum = "{name}.csv"\n'
            f'setup = {{ path_length = "{length} m", wall_temperature = "{wall} K" }}'
        )
    setup = '[setup]\ngas_bands = "radcal"\nretrieve = "uniform"\nband = ["1.25 um", "7.5 um"]\n'
    ds = flamrad.reduce(rig.run(setup + "\n".join(blocks)), draws=0)
    assert ds.retrieved_temperature.values == pytest.approx(paths.loc[names, "temperature (K)"], rel=0.03)
    assert ds.retrieved_h2o.values == pytest.approx(paths.loc[names, "h2o"], rel=0.1)


def against_its_traverse(rig, radcal, name, setup="", kelvin=1.0, **faults):
    """Reduce RADCAL's spectrum of a path with only the path's hot part as the traverse."""
    paths, spectra = radcal
    write_spectrum(rig, spectra, name, **faults)
    segment = paths.loc[[name]].nlargest(1, "temperature (K)").iloc[0]
    profile = {gas: segment[gas] for gas in ("co2", "h2o", "co")}
    rig.table(
        "t",
        position__m=np.linspace(0, segment["length (m)"], 9),
        temperature__K=kelvin * segment["temperature (K)"],
        **profile,
    )
    text = f"""[setup]\ngas_bands = "radcal"\nband = ["1.25 um", "7.5 um"]\n{setup}
        path_length = "{segment["length (m)"]} m"
        [thermocouple]\ncorrected = true
        [[measurement]]\nname = "a"\nspectrum = "{name}.csv"\ntraverse = "t.csv"
    """
    return flamrad.reduce(rig.run(text), draws=0)


def test_a_spectrum_that_agrees_is_not_flagged(rig, radcal):
    ds = against_its_traverse(rig, radcal, "uniform-009", 'far_wall_temperature = "700 K"')
    assert ds.check_status.sel(check="run_agrees") == "passed"
    assert ds.band_ratio[0].values[:5] == pytest.approx(np.ones(5), abs=0.05)


@pytest.mark.parametrize(
    ("name", "fault", "cause"),
    [
        ("uniform-009", {}, "far_wall"),
        ("uniform-001", {"shift": 0.08}, "wavelength_shift"),
        ("uniform-001", {"factor": 1.5}, "calibration_scale"),
        ("uniform-001", {"kelvin": 0.9}, "thermocouple_scale"),
    ],
)
def test_the_cause_of_a_mismatch_is_named(rig, radcal, name, fault, cause):
    ds = against_its_traverse(rig, radcal, name, **fault)
    assert cause in ds.suspects.split()[:2]
    assert "model_mismatch" in flags_of(ds, "a")


def test_cold_carbon_dioxide_is_named(rig, radcal):
    microns = 1e4 / radcal[1].index.to_numpy()
    notch = 1 - 0.97 * np.exp(-(((microns - 4.27) / 0.11) ** 4))
    ds = against_its_traverse(rig, radcal, "uniform-001", 'far_wall_temperature = "300 K"', factor=notch)
    assert "cold CO2" in warnings_of(ds)


def test_a_retrieval_that_contradicts_the_thermocouple_is_flagged(rig, radcal):
    ds = against_its_traverse(rig, radcal, "uniform-001", 'retrieve = "profile"', kelvin=0.9)
    assert ds.retrieved_temperature[0] == pytest.approx(
        radcal[0].loc["uniform-001", "temperature (K)"], rel=0.03
    )
    assert "retrieval_mismatch" in flags_of(ds, "a")


def luminous(rig, absorption, material):
    rig.spectrum("a", planck(WAVELENGTH, 1600) * (1 - np.exp(-absorption * 0.2)))
    text = f"""[setup]\npath_length = "20 cm"\n[materials.{material}]
        [[measurement]]\nname = "a"\nspectrum = "a.csv"\ntemperature = "1600 K"
        particles = {{ material = "{material}", volume_fraction = 1e-6 }}"""
    return flamrad.reduce(rig.run(text), draws=20).sel(measurement="a")


def test_the_continuum_gives_back_its_power_law(rig):
    ds = luminous(rig, 6 / WAVELENGTH**1.3, "ash")
    assert [ds.continuum_coefficient, ds.continuum_exponent] == pytest.approx([6, 1.3], rel=0.005)
    assert ds.colour_temperature > 1700
    assert luminous(rig, 2.0, "ash").colour_temperature == pytest.approx(1600, abs=1)


def test_soots_volume_fraction_follows_from_rayleighs_limit(rig):
    log = np.log(WAVELENGTH)
    index = np.polyval([0.0417, 0.027, 0.1263, 1.811], log) + 1j * np.polyval(
        [-0.01, 0.2309, 0.1213, 0.5821], log
    )
    absorption = 6 * np.pi / (WAVELENGTH * 1e-6) * ((index**2 - 1) / (index**2 + 2)).imag * 7e-7
    assert luminous(rig, absorption, "soot").soot_volume_fraction == pytest.approx(7e-7, rel=0.005)


def test_a_black_cloud_has_no_absorption_law(rig):
    ds = luminous(rig, 100.0, "ash")
    assert "continuum_exponent" not in ds
    assert "too nearly black" in warnings_of(ds)
