import sys

import numpy as np
import pandas as pd
import pytest

from fitted_materials import fitted_dataset
from flamrad.dataset.material_records import materials_json
from flamrad.formats.netcdf import netcdf_bytes
from flamrad.pipeline import reduce
from photon_walk import walked

SIGMA = 5.670374419e-8
FURNACE = ("--size", "20 cm", "--temperature", "1400 K")
DUSTY = (*FURNACE, "--volume-fraction", "20 ppm")


@pytest.fixture
def fitted(tmp_path):
    """As a release that had no path's K wrote it."""
    ds = fitted_dataset(("carbon", "$\\ash$ [red]\x1b", "nothing"))
    ds.drop_vars([name for name in ds if "path_" in name]).to_netcdf(tmp_path / "powders.nc")
    return tmp_path / "powders.nc"


@pytest.fixture
def table(command, tmp_path):
    def run(*arguments):
        outcome = command("cloud", *arguments, "-o", tmp_path / "out.csv")
        assert outcome.status == 0, outcome.text
        return pd.read_csv(tmp_path / "out.csv"), outcome

    return run


def test_a_fitted_material_gives_emissivity_coefficients_and_cooling(table, fitted):
    rows, outcome = table(
        *(fitted, "--material", "carbon", *FURNACE, "--loading", "36 g/m^3", "--wall-temperature", "700 K"),
        *("--heat-capacity", "1.5 kJ/kg/K", "--diameter", "10 um"),
    )
    [row] = rows.to_dict("records")
    isolated = 4 * 5 * SIGMA * (1400**4 - 700**4)
    to_wall = 1 - 2 + 4 * np.exp(-1)  # Eq. 21 at τ = 0.5
    expected = {
        "emissivity": 1 - np.exp(-1),
        "u_emissivity": 0.04 * np.exp(-1),
        "sphere_emissivity": to_wall,
        "slab_emissivity": 1 - 2 * 0.109692,  # E3(1), from tables
        "planck_mean [m-1]": 5,
        "rosseland_mean [m-1]": 5,
        "cooling_isolated [W m-3]": isolated,
        "cooling_centre [W m-3]": isolated * np.exp(-0.5),
        "cooling_mean [W m-3]": to_wall * SIGMA * (1400**4 - 700**4) * 3 / 0.1,
        "cooling_rate_isolated [K s-1]": isolated / (0.036 * 1500),
        "particle_cooling_isolated [W]": isolated / 2e-5 * np.pi / 6 * 1e-15,
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-4)
    assert np.isnan(row["conductivity [W m-1 K-1]"])
    assert "K = (2.50 ± 0.10)e5 1/m" in outcome.out
    assert "0.6321" in outcome.out
    assert "outside" not in outcome.err and "are used" not in outcome.err


def test_the_paths_k_is_used_where_there_is_one(table, fitted, tmp_path):
    assert "its two-layer K is used" in table(fitted, "--material", "carbon", *DUSTY)[1].text
    fitted_dataset().to_netcdf(tmp_path / "newer.nc")
    rows, outcome = table(tmp_path / "newer.nc", "--material", "carbon", *DUSTY)
    assert rows["emissivity"].item() == pytest.approx(1 - np.exp(-2e5 * 20e-6 * 0.2), rel=1e-4)
    assert "(along the measured path)" in outcome.text


def test_the_paths_k_is_enough_where_a_hot_far_wall_leaves_no_other(table, tmp_path):
    ds = fitted_dataset()
    ds["absorption_constant"][0], ds["dispersion_constant"][0] = -4e4, np.nan
    ds.to_netcdf(tmp_path / "hot.nc")
    rows, _ = table(tmp_path / "hot.nc", "--material", "carbon", *DUSTY)
    assert rows["emissivity"].item() == pytest.approx(1 - np.exp(-0.8), rel=1e-4)


def test_it_says_what_a_fitted_constant_cannot_give(table, fitted):
    rows, outcome = table(fitted, "--material", "carbon", *DUSTY, "--wall-temperature", "700 K")
    assert not [name for name in rows if name.startswith(("particle_cooling", "cooling_rate"))]
    for words in (
        "holds no spectrum",
        "give --law dispersion",
        "give --diameter",
        "give --heat-capacity",
        "diameter is the size",
        "Scattering may have moved the measured K",
    ):
        assert words in outcome.text


def test_every_combination_is_a_row_and_extrapolation_is_carried_into_the_file(table, fitted):
    rows, outcome = table(fitted, "--material", "carbon", *DUSTY, "--size", "5 m", "--temperature", "2000 K")
    assert rows["emissivity"].tolist() == pytest.approx(1 - np.exp([-1, -25, -1, -25]))
    assert rows["conductivity [W m-1 K-1]"][3] == pytest.approx(16 * SIGMA * 2000**3 / 15)
    for text in (outcome.err, rows["warnings"][0]):
        assert "from 1e-06 to 8e-06 m, and are used from 4e-06 to 0.0001 m" in text
        assert "from 1250 to 1500 K, and are used from 1400 to 2000 K" in text


def test_the_dispersion_law_follows_eq_19(table, fitted):
    amount = 0.1 * 1.438777e-2 / (0.8 * 1400 * 0.2)
    rows, _ = table(
        fitted, "--material", "carbon", "--law", "dispersion", *FURNACE, "--volume-fraction", amount
    )
    assert rows["emissivity"][0] == pytest.approx(0.305063, abs=1e-6)


def test_a_stated_albedo_gives_a_scattering_slab_and_its_effect_on_k(table, fitted):
    rows, outcome = table(fitted, "--material", "carbon", *DUSTY, "--albedo", "0.8", "--asymmetry", "0")
    [row] = rows.to_dict("records")
    assert row["scattering [m-1]"] == pytest.approx(20) and row["asymmetry"] == 0
    assert row["slab_emissivity_unscattered"] == pytest.approx(1 - 2 * 0.109692, rel=1e-4)
    assert row["slab_emissivity"] == pytest.approx(walked(5, 0.8, 0.0), rel=0.01)
    assert "With this albedo, scattering may have lowered K" in outcome.text
    assert "scatters strongly" in outcome.err


def test_without_the_library_for_scattering_the_rest_is_still_given(table, fitted, monkeypatch):
    monkeypatch.setitem(sys.modules, "PythonicDISORT", None)
    rows, outcome = table(fitted, "--material", "carbon", *DUSTY, "--albedo", "0.123")
    assert rows["emissivity"].notna().all() and rows["slab_emissivity"].isna().all()
    assert 'pip install ".[mie]"' in outcome.text


def test_stated_particles_may_come_from_numbers_or_from_a_table(table, tmp_path):
    (tmp_path / "nk.csv").write_text("wavelength (um),n,k\n0.3,2.4,1.4\n100,2.4,1.4\n")
    for particles in ("2.4,1.4", tmp_path / "nk.csv"):
        for shape, constant in (("spheres", 4.8225), ("chains", 15.725)):
            rows, _ = table("--particles", particles, "--diameter", "1 nm", "--shape", shape, *DUSTY)
            expected = 3.8322 * constant * 2e-5 * 1400 / 1.438777e-2
            assert rows["planck_mean [m-1]"][0] == pytest.approx(expected, rel=1e-3)


def test_a_name_stays_text_in_the_terminal_and_the_plot(command, fitted, tmp_path):
    name, plot = "$\\ash$ [red]\x1b", tmp_path / "plot.svg"
    outcome = command("cloud", fitted, "--material", name, *DUSTY, "--size", "1 m", "-o", plot)
    assert "$\\ash$ [red]" in outcome.out
    assert "\x1b" not in outcome.text
    assert "$\\ash$ [red]" in plot.read_text(encoding="utf-8")
    assert "is flagged" in plot.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("", 2, "either FILE"),
        ("--particles soot --loading 1g/m3", 2, "either --loading or --volume-fraction"),
        ("--particles soot --law gray", 2, "go with FILE"),
        ("--particles 1.6,0.3", 2, "need a --diameter"),
        ("--particles soot --heat-capacity 1kJ/kg/K", 2, "need --wall-temperature"),
        (
            "--particles soot --heat-capacity 1kJ/kg/K --wall-temperature 300K",
            2,
            "needs the particles' --density",
        ),
        ("--particles soot -o out.txt", 2, ".csv"),
        ("--particles soot -o out.png", 1, "a plot needs several values"),
        ("--particles sot", 1, '--particles: "sot" is not soot'),
        ("--particles 1.6,-0.3 --diameter 1um", 1, "k must be finite and not negative"),
        ("--particles soot --size 3", 1, "--size: the unit is missing"),
        ("--particles soot --size=-3m", 1, "--size: the value must be finite and above 0"),
        ("--particles soot --temperature 1500±20K", 1, "--temperature: an uncertainty is not carried"),
        ("--particles soot --diameter 3m", 1, "no size of a furnace"),
        ("--particles soot --diameter 1e-12m", 1, "from 0.1 nm to 1 cm"),
        ("--particles soot --size 3e307m", 1, "--size: 3e+307 m is over the limit"),
        ("--particles soot --temperature 1e5K", 1, "--temperature: the value must be from 1 to 10000 K"),
        ("--particles 1e9,1e9 --diameter 1um", 1, "at most 100"),
        ("--particles coal --albedo 0.5", 2, "--albedo goes with FILE"),
        ("--particles soot --volume-fraction 20", 1, "fill the whole furnace"),
        ("--particles soot --wall-temperature 300K --wall-emissivity 80", 1, "between 0 and 1"),
        ("absent.nc", 1, "absent.nc: cannot be read"),
    ],
)
def test_a_slip_is_explained(command, arguments, status, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = command("cloud", *DUSTY, *arguments.split())
    assert (outcome.status, list(tmp_path.iterdir())) == (status, [])
    assert message in outcome.text


def test_the_table_of_optical_constants_is_never_overwritten(command, tmp_path):
    path = tmp_path / "nk.csv"
    path.write_text(content := "wavelength (um),n,k\n0.3,2.4,1.4\n100,2.4,1.4\n")
    assert command("cloud", "--particles", path, "--diameter", "1 nm", *DUSTY, "-o", path).status == 1
    assert path.read_text() == content


def test_the_reduced_powders_give_the_emissivity_of_their_true_constant(table, shared, tmp_path):
    reduced = reduce(shared / "reference" / "campaigns" / "powders" / "run.toml", draws=50)
    (tmp_path / "powders.nc").write_bytes(netcdf_bytes(reduced))
    (tmp_path / "powders.json").write_text(materials_json(reduced), encoding="utf-8")
    for name in ("powders.nc", "powders.json"):
        rows, _ = table(tmp_path / name, "--material", "carbon", *FURNACE, "--loading", "27 g/m^3")
        assert -np.log1p(-rows["emissivity"][0]) / 3e-6 == pytest.approx(0.268e6, rel=0.05)
