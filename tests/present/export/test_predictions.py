import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import quad

from bench_rig import planck
from fitted_materials import fitted_dataset
from flamrad.dataset.material_records import materials_json

# Gray particles alone, of 2e5 · 1e-5 = 2 1/m, and a flame without them.
TABLE = "path,length (m),temperature (K),h2o,volume_fraction\n=dust,0.25,1400,0,1e-5\nflame,0.5,1800,0.2,0\n"


@pytest.fixture
def predicted(command, tmp_path):
    (tmp_path / "paths.csv").write_text(TABLE)
    (tmp_path / "k.json").write_text(materials_json(fitted_dataset()))

    def run(*more, name="p.nc"):
        material = "--materials", tmp_path / "k.json", "--material", "carbon"
        command("predict", tmp_path / "paths.csv", *material, "-o", tmp_path / name, *more)
        return tmp_path / name

    return run


def test_the_tables_are_those_that_predict_writes_itself(command, predicted, tmp_path):
    predicted(name="direct.csv")
    outcome = command("export", predicted(), "--to", "csv", "-o", tmp_path / "exported.csv")
    assert "falls with wavelength" in outcome.text
    for part in ("", "-spectra"):
        direct, exported = (pd.read_csv(tmp_path / f"{name}{part}.csv") for name in ("direct", "exported"))
        pd.testing.assert_frame_equal(direct, exported, check_dtype=False)
        assert exported.path[0] == "'=dust"


def test_the_workbook_warns_of_radcals_other_meanings(command, predicted, tmp_path):
    assert command("export", predicted("--no-spectra"), "--to", "xlsx", "-o", tmp_path).status == 0
    sheets = pd.read_excel(tmp_path / "predicted.xlsx", None, index_col=0)
    assert sheets["totals"].emissivity["=dust"] == pytest.approx(1 - np.exp(-0.5), rel=1e-3)
    assert "linear mean" in sheets["about"].meaning["emissivity"]


def test_bands_of_a_gray_cloud_have_its_coefficient(command, predicted, tmp_path):
    outcome = command(
        "export", predicted(), "--to", "bands", "--edges", "0.5 1.2 5 um", "-o", tmp_path / "b.csv"
    )
    rows = pd.read_csv(tmp_path / "b.csv", index_col=[0, 1]).loc["'=dust"]
    assert rows["absorption_coefficient (m-1)"].tolist() == pytest.approx(
        [np.nan, 2, 2], rel=1e-3, nan_ok=True
    )
    emitted = (1 - np.exp(-0.5)) * quad(planck, 1.2, 5, args=(1400,))[0]
    assert rows["intensity (W m-2 sr-1)"]["2"] == pytest.approx(emitted, rel=1e-3)
    assert "Band 1, 0.5–1.2 µm, is left empty" in outcome.text


def test_a_path_becomes_a_radis_spectrum(command, predicted, tmp_path):
    command("export", predicted(), "--to", "radis", "--measurement", "=dust", "-o", tmp_path / "a.spec")
    spec = json.loads((tmp_path / "a.spec").read_text())
    nanometres, radiance = (np.array(spec["_q"][name]["__ndarray__"]) for name in ("wavespace", "radiance"))
    assert 1e4 * radiance == pytest.approx((1 - np.exp(-0.5)) * planck(nanometres / 1000, 1400), rel=1e-4)
    assert spec["conditions"]["gas_model"] == "em2c-fit"


def test_a_prediction_that_names_no_model_was_made_with_radcals(command, predicted, tmp_path):
    older = xr.load_dataset(predicted())
    del older.attrs["gas_model"]
    older.to_netcdf(tmp_path / "older.nc")
    command("export", tmp_path / "older.nc", "--to", "csv", "-o", tmp_path / "t")
    assert set(pd.read_csv(tmp_path / "t/totals.csv").gas_model) == {"radcal"}


@pytest.mark.parametrize(
    ("source", "form", "output", "message"),
    [
        ("p.nc", "json", "out.json", "Choose csv, xlsx, bands or radis"),
        ("p.nc", "radis", "out", "without --no-spectra"),
        ("p.nc", "csv", "paths.csv", "would be lost"),
        ("p.csv", "xlsx", "out.xlsx", "is a table already"),
    ],
)
def test_what_cannot_be_exported_is_refused(command, predicted, tmp_path, source, form, output, message):
    outcome = command("export", predicted("--no-spectra", name=source), "--to", form, "-o", tmp_path / output)
    assert (outcome.status, message in outcome.text) == (1, True)
