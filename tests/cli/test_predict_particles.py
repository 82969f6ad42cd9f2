"""Particles that are not gray, fluctuations, and the verdict that travels with a measured law."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import integrate

from fitted_materials import fitted_dataset
from flamrad.dataset.material_records import materials_json
from flamrad.formats.netcdf import netcdf_bytes
from gray_rig import powder_run, quickly

SIGMA, C2 = 5.670374419e-8, 1.438777e-2
HEADER = "path,length (m),temperature (K),volume_fraction\n"


@pytest.fixture
def predict(command, tmp_path):
    def run(text, *options):
        (tmp_path / "paths.csv").write_text(text)
        outcome = command("predict", tmp_path / "paths.csv", "-o", tmp_path / "out.nc", *options)
        assert outcome.status == 0, outcome.text
        return xr.load_dataset(tmp_path / "out.nc"), outcome

    return run


@pytest.fixture
def carbon(tmp_path):
    """K is 2e5 1/m and k is 0.8, from a run that is in doubt."""
    document = json.loads(materials_json(fitted_dataset()))
    document["materials"]["carbon"] |= {
        "verdict": "check",
        "suspects": ["gain", "leak"],
        "warnings": ["Odd."],
    }
    (tmp_path / "k.json").write_text(json.dumps(document))
    return tmp_path / "k.json", "--material", "carbon"


def emissivity(absorption, kelvin):
    """Of an optical depth that is a function of the wavelength in m."""

    def emitted(x):
        return 15 / np.pi**4 * x**3 / np.expm1(x) * -np.expm1(-absorption(C2 / (x * kelvin)))

    return integrate.quad(emitted, 1e-3, 40)[0]


@pytest.mark.parametrize("kelvin", [800, 2500])
def test_a_measured_k_follows_sato_and_kunitomos_eq_19(predict, carbon, kelvin):
    amount = 0.1 * C2 / (0.8 * kelvin * 0.2)
    found, _ = predict(f"{HEADER}a,0.2,{kelvin},{amount}\n", "--materials", *carbon, "--law", "dispersion")
    assert found.emissivity.item() == pytest.approx(0.305063, rel=5e-4)
    assert found.planck_mean_absorption.item() == pytest.approx(3.8322 * 0.1 / 0.2, rel=5e-4)


def test_the_continua_of_a_materials_flames_give_one_power_law(predict, command, tmp_path):
    ds = quickly(powder_run())
    ds["continuum_coefficient"] = 3e5 * ds.volume_fraction * [np.nan, 1.1, 1 / 1.1, 1]
    ds["continuum_exponent"] = "measurement", [np.nan, 0.8, 0.6, 0.7]
    (tmp_path / "run.nc").write_bytes(netcdf_bytes(ds))
    found, _ = predict(f"{HEADER}a,0.2,1500,1e-5\n", "--materials", tmp_path / "run.nc", "--law", "power")
    assert found.emissivity.item() == pytest.approx(
        emissivity(lambda m: 0.6 / (1e6 * m) ** 0.7, 1500), rel=1e-3
    )
    assert "3 flames" in found.attrs["particles"]

    (tmp_path / "run.nc").write_bytes(netcdf_bytes(quickly(powder_run())))
    options = "--materials", tmp_path / "run.nc", "--law", "power", "-o", tmp_path / "out.nc"
    assert "no flame here has both" in command("predict", tmp_path / "paths.csv", *options).text


def test_large_opaque_spheres_absorb_by_fresnel_and_take_twice_their_area_from_a_beam(predict):
    found, _ = predict(f"{HEADER}a,1,1500,1e-4\nb,1,1500,0\n", "--particles", "1.6,0.3", "--diameter", "5 mm")
    area = 1.5 * 1e-4 / 5e-3
    assert found.emissivity.values == pytest.approx([1 - np.exp(-0.8787 * area), 0], rel=0.01)
    assert found.particle_absorption.values == pytest.approx([0.8787 * area, 0], rel=0.01)
    assert found.particle_scattering.values == pytest.approx([(2 - 0.8787) * area, 0], rel=0.01)
    assert 0.9 < found.particle_asymmetry[0] < 1
    assert not found["flags"].any()


def test_strong_scattering_and_a_short_table_of_n_and_k_are_flagged(predict, tmp_path):
    (tmp_path / "nk.csv").write_text("wavelength (um),n,k\n0.5,1.5,0.001\n12,1.5,0.001\n")
    text = f"{HEADER}thin,1,1800,1e-7\nthick,1,1800,1e-4\ncool,1,700,1e-7\n"
    found, outcome = predict(text, "--particles", tmp_path / "nk.csv", "--diameter", "3 um")
    assert found["flags"].values.tolist() == [0, 32, 64]
    assert "scatter strongly" in outcome.text and "beyond the table of n and k" in outcome.text
    assert found.attrs["particles_source"].startswith("nk.csv")


@pytest.mark.parametrize("name", ["predict", "cloud"])
def test_the_verdict_travels_into_the_table_and_the_printout(command, carbon, tmp_path, name):
    (tmp_path / "paths.csv").write_text(f"{HEADER}a,0.2,1400,2e-5\n")
    arguments = {
        "predict": (tmp_path / "paths.csv", "--materials", *carbon),
        "cloud": (*carbon, "--size=20cm", "--temperature=1400K", "--volume-fraction=2e-5"),
    }
    outcome = command(name, *arguments[name], "-o", tmp_path / "out.csv")
    [row] = pd.read_csv(tmp_path / "out.csv").to_dict("records")
    assert (row["particles_verdict"], row["particles_suspects"]) == ("check", "gain leak")
    assert "(2.000 ± 0.050)e5" in row["particles"] and '"powders"' in row["particles"]
    assert row["particles_source"].startswith("k.json")
    assert all(words in outcome.err for words in ("CHECK", "gain, leak", "Odd."))


@pytest.mark.parametrize("unit", ["K", "degC"])
def test_a_fluctuating_gray_layer_emits_the_gaussians_fourth_moment(predict, carbon, unit):
    text = HEADER.replace("\n", f",temperature_rms ({unit})\n") + "a,0.2,1400,2e-5,200\nb,0.2,1400,2e-5,0\n"
    found, _ = predict(text, "--materials", *carbon)
    fourth = np.array([1400**4 + 6 * 1400**2 * 200**2 + 3 * 200**4, 1400**4])
    assert found.total_intensity.values == pytest.approx(
        (1 - np.exp(-0.8)) * SIGMA * fourth / np.pi, rel=5e-4
    )
    assert found.mean_temperature.values == pytest.approx(fourth**0.25)
    assert found.path_mean_absorption.values == pytest.approx(4, rel=1e-3)
    assert found.path_length.values == pytest.approx(0.2)


def test_a_fluctuating_gas_gives_the_mean_of_steady_paths(predict):
    header, scores = "path,length (m),temperature (K),co2,h2o,wall_temperature (K)", np.linspace(-4, 4, 41)
    rows = "".join(
        f"p{n},0.1,{900 + 100 * z},0.05,0.1,600\np{n},0.3,{1500 + 250 * z},0.1,0.2,600\n"
        for n, z in enumerate(scores)
    )
    steady, _ = predict(f"{header}\n{rows}")
    text = (
        f"{header},T_rms (K)\na,0.1,900,0.05,0.1,600,100\na,0.3,1500,0.1,0.2,600,250\nb,1,2500,0.1,0,0,300\n"
    )
    found, _ = predict(text)
    for name in ("total_intensity", "total_transmittance", "spectral_intensity"):
        mean = np.average(steady[name], axis=0, weights=np.exp(-(scores**2) / 2))
        assert found[name].values[0] == pytest.approx(mean, rel=5e-3, abs=1e-4 * mean.max())
    assert found["flags"].values.tolist() == [0, 1]  # the hot states of b pass 3000 K
