import json

import numpy as np
import openpyxl
import pandas as pd
import pint
import pytest
import xarray as xr
from scipy.integrate import quad

import flamrad
from bench_rig import WAVELENGTH, Rig, planck
from flamrad.cli import main
from flamrad.present.export.radiation_codes import file_stems

LUMINOUS = "=1+1/../x"
RUN = f"""description = "=cmd\\u0007"
[setup]
path_length = "20 cm"
wall_temperature = "400 K"
unstated = "exact"
[thermocouple]
corrected = true
[materials."@coal"]
[[measurement]]
name = "clean"
spectrum = "clean.csv"
traverse = "traverse.csv"
[[measurement]]
name = "{LUMINOUS}"
spectrum = {{ file = "coal.csv", gain = "1 ± 0.02" }}
temperature = "1500 K"
gas_only = "clean"
particles = {{ material = "@coal", volume_fraction = 5e-6 }}
[[measurement]]
name = "pyrometer"
pyrometer = "750 K"
temperature = "1500 K"
"""


def gas(microns):
    return 0.6 * np.exp(-(((microns - 4.3) / 0.4) ** 2))


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Gas with one band, and gray particles of K = 2e5 1/m."""
    rig = Rig(tmp_path_factory.mktemp("export"))
    rig.table("traverse", position__cm=[20, 10, 0], temperature__K=1500, co2=[0.02, 0.1, 0.06], h2o=0.1)
    rig.spectrum("clean", gas(WAVELENGTH) * planck(WAVELENGTH, 1500))
    rig.spectrum("coal", (1 - (1 - gas(WAVELENGTH)) * np.exp(-0.2)) * planck(WAVELENGTH, 1500))
    with pytest.raises(SystemExit):
        main(["reduce", str(rig.run(RUN)), "-o", str(rig.folder / "out"), "--no-report"])
    return rig.folder / "out/bench.nc"


@pytest.fixture
def export(command, file, tmp_path):
    return lambda form, name, *more: command("export", file, "--to", form, "-o", tmp_path / name, *more)


def test_csv_tables_are_tidy_with_units_and_inert_text(export, file, tmp_path):
    assert export("csv", "tables").status == 0
    totals, spectra, traverses, fits = (
        pd.read_csv(tmp_path / f"tables/{name}.csv") for name in ("totals", "spectra", "traverses", "fits")
    )
    assert list(totals.measurement) == ["clean", f"'{LUMINOUS}", "pyrometer"]
    assert len(spectra) == 2 * WAVELENGTH.size
    clean = spectra[spectra.measurement == "clean"]
    assert list(clean.spectral_emittance) == pytest.approx(gas(clean["wavelength (um)"]))
    laden = spectra[spectra.measurement == f"'{LUMINOUS}"]
    assert list(laden["spectral_absorption_coefficient_particles (m-1)"]) == pytest.approx(
        [1.0] * len(laden), rel=1e-3
    )
    assert (laden["u_spectral_absorption_coefficient_particles (m-1)"] > 0).all()
    assert list(traverses["point_position (m)"]) == [0.2, 0.1, 0]
    assert list(fits.material) == ["'@coal"]
    assert fits["absorption_constant (m-1)"][0] == pytest.approx(2e5, rel=1e-3)
    assert fits["path_absorption_constant (m-1)"][0] == pytest.approx(
        xr.load_dataset(file).path_absorption_constant.item()
    )
    assert set(fits.gas_model) == set(totals.gas_model) == {"em2c-fit"}
    assert fits["u_absorption_constant (m-1)"][0] > 0


def test_a_csv_name_gets_the_totals_with_the_other_tables_beside_it(export, tmp_path):
    export("csv", "run.csv")
    assert len(pd.read_csv(tmp_path / "run.csv")) == len(pd.read_csv(tmp_path / "run-traverses.csv")) == 3


def test_a_workbook_holds_numbers_and_text_but_no_formula(export, tmp_path):
    assert export("xlsx", "run.xlsx").status == 0
    book = openpyxl.load_workbook(tmp_path / "run.xlsx")
    assert not [cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    totals = pd.read_excel(tmp_path / "run.xlsx", "totals", index_col=0)
    assert totals.emittance_particles[LUMINOUS] == pytest.approx(1 - np.exp(-0.2), rel=1e-3)


def test_json_gives_a_model_that_knows_its_range(export, tmp_path):
    export("json", "k.json")
    with pytest.warns(flamrad.RangeWarning, match="single point"):
        coal = flamrad.load_material(tmp_path / "k.json")
    assert coal(5e-6, pint.Quantity(20, "cm")).m == pytest.approx(1 - np.exp(-0.2), rel=1e-3)


def test_bands_are_planck_weighted_means(export, tmp_path):
    outcome = export("bands", "bands.csv", "--edges", "5000 2400 2000 500 cm-1")
    table = pd.read_csv(tmp_path / "bands.csv", index_col=[0, 1])
    for band, limits in (("1", (2, 1e4 / 2400)), ("2", (1e4 / 2400, 5)), ("gray", (1, 8))):
        emitted = quad(lambda x: gas(x) * planck(x, 1500), *limits)[0]
        expected = emitted / quad(planck, *limits, args=(1500,))[0]
        row = table.loc[f"'{LUMINOUS}", band]
        assert row.emittance_gas == pytest.approx(expected, rel=2e-3)
        assert row["absorption_coefficient_gas (m-1)"] == pytest.approx(-np.log(1 - expected) / 0.2, rel=2e-3)
        assert row["absorption_coefficient_particles (m-1)"] == pytest.approx(1.0, rel=1e-3)
        assert row.u_emittance_total == pytest.approx(0.02 * row.emittance_total, rel=0.05)
    assert np.isnan(table.emittance_total["clean", "3"])  # the spectrum ends at 8 µm
    assert "Band 3, 5–20 µm, is left empty" in outcome.text
    assert table.emittance_total["pyrometer"].to_dict() == pytest.approx({"gray": 0.5**4})


@pytest.mark.parametrize("edges", ["2 3", "2 um", "1,5 2,5 um", "2,4,3 um", "2 3 kg", "-1 2 um"])
def test_doubtful_edges_are_wrong_usage(export, edges):
    assert export("bands", "bands.csv", f"--edges={edges}").status == 2


def test_radcal_input_runs_from_the_window_and_predicts_what_the_reduction_did(
    command, export, file, tmp_path
):
    assert export("radcal", "radcal").status == 0
    [written] = (tmp_path / "radcal").rglob("*.IN")
    text = written.read_text()
    assert written.parent.name == "clean"
    assert text.index("XCO2 = 0.06") < text.index("XCO2 = 0.1") < text.index("XCO2 = 0.02")
    assert "TWALL = 400" in text
    command("predict", written, "-o", tmp_path / "predicted.nc")
    expected = xr.load_dataset(file).predicted_intensity.sel(measurement="clean").item()
    spectrum = xr.load_dataset(tmp_path / "predicted.nc").spectral_intensity
    assert spectrum.integrate("wavenumber").item() == pytest.approx(expected, rel=0.01)


def test_a_radis_spectrum_is_in_the_unit_that_it_states(export, tmp_path):
    assert export("radis", "one.spec").status == 1
    assert export("radis", "one.spec", "--measurement", "clean").status == 0
    spec = json.loads((tmp_path / "one.spec").read_text())
    assert spec["conditions"]["waveunit"] == "nm_vac"
    microns = np.array(spec["_q"]["wavespace"]["__ndarray__"]) / 1000
    unit = spec["units"]["radiance"].replace("cm2", "cm^2")
    radiance = pint.Quantity(spec["_q"]["radiance"]["__ndarray__"], unit).m_as("W/m^2/sr/um")
    assert radiance == pytest.approx(gas(microns) * planck(microns, 1500))


def test_names_become_files_that_stay_in_the_folder_and_apart():
    assert file_stems(["../a", "A b", "a/b", "nul", ".."]) == ["_._a", "A_b", "a_b~2", "_nul", "__"]


def test_an_export_never_replaces_an_input(command, file):
    before = (raw := file.parents[1] / "clean.csv").read_bytes()
    for form in ("csv", "bands"):
        assert command("export", file, "--to", form, "-o", raw).status == 1
    assert command("export", file, "--to", "json", "-o", file).status == 1
    assert raw.read_bytes() == before
