import io

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import flamrad
from bench_rig import WAVELENGTH, Rig, planck
from flamrad.dataset.opening_outputs import open_output
from flamrad.dataset.rounding import with_uncertainty
from flamrad.dataset.schema import VARIABLES
from flamrad.dataset.tables import totals_table
from flamrad.formats.csv_out import csv_bytes
from flamrad.formats.netcdf import netcdf_bytes


@pytest.fixture(scope="module")
def reduced(tmp_path_factory):
    rig = Rig(tmp_path_factory.mktemp("output"))
    rig.scan("a", 0.4 * planck(WAVELENGTH, 1500))
    text = '[[measurement]]\nname = "=1+1"\nscans = ["a.csv"]\n'
    text += '[[measurement]]\nname = "Flamme-ü"\npyrometer = "900 K"'
    return flamrad.reduce(rig.run(text), draws=20)


def test_the_file_holds_the_dataset_and_opens_in_a_folder_of_any_name(reduced, tmp_path):
    (path := tmp_path / "données.nc").write_bytes(netcdf_bytes(reduced))
    xr.testing.assert_identical(open_output(path), reduced)
    with xr.open_dataset(path) as opened:
        assert opened.brightness_temperature.sel(measurement="Flamme-ü") == pytest.approx(900)
    with netCDF4.Dataset(path) as raw:
        assert raw["measurement"].dtype == "S1"
        assert "_FillValue" not in raw["wavelength"].ncattrs()
        assert all({"units", "long_name"} <= set(variable.ncattrs()) for variable in raw.variables.values())


def test_what_does_not_apply_is_there_as_nan(reduced):
    assert {name for name, variable in VARIABLES.items() if variable.always} <= set(reduced.variables)
    assert reduced.emittance_particles.isnull().all()
    assert reduced.spectral_intensity.sel(measurement="Flamme-ü").isnull().all()


def test_other_files_are_refused_by_name(reduced, tmp_path):
    (path := tmp_path / "a.nc").write_bytes(b"not netCDF")
    with pytest.raises(flamrad.InputError, match=r"a\.nc: is not a netCDF file"):
        open_output(path)
    path.write_bytes(netcdf_bytes(reduced.assign_attrs(format_version=2)))
    with pytest.raises(flamrad.InputError, match="newer"):
        open_output(path)


def test_the_table_has_a_row_for_each_measurement_and_no_formulas(reduced):
    table = pd.read_csv(io.BytesIO(csv_bytes(totals_table(reduced))))
    assert table.measurement.tolist() == ["'=1+1", "Flamme-ü"]
    assert table["total_intensity (W m-2 sr-1)"].to_numpy() == pytest.approx(reduced.total_intensity.values)
    assert table["flags"][0] == "fouling_not_corrected"


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (0.15796, 0.00213, "0.1580 ± 0.0021"),
        (1587.35, 14.2, "1587 ± 14"),
        (19799.2, 347, "19800 ± 350"),
        (0.5, 0.0996, "0.50 ± 0.10"),
        (254415, 23700, "(2.54 ± 0.24)e5"),
        (-0.00004, 0.02, "0.000 ± 0.020"),
        (3.3169e-7, np.nan, "3.317e-7"),
        (1587.35, 0, "1587"),
        (np.nan, 1, "–"),
    ],
)
def test_a_value_is_rounded_to_match_its_uncertainty(value, u, text):
    assert with_uncertainty(value, u) == text
