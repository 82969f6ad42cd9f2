"""Files of every released format open whole. The samples are never rewritten; a new format adds a folder."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import flamrad
from flamrad.archive.compare.explaining import explain
from flamrad.archive.compare.reducing_again import repeat_run
from flamrad.archive.compare.reductions import compare
from flamrad.dataset.opening_outputs import open_output
from flamrad.dataset.schema import FORMAT_VERSION

K = -np.log(0.8) / (5e-6 * 0.2)
CORRECTED = ["k is fitted over the measured band", "The continuum's fit is free of two small biases"]


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def sample(request):
    return Path(__file__).with_name(f"format-{request.param}")


def test_a_run_file_and_its_calibration_are_reduced(sample):
    ds = flamrad.reduce(sample / "run.toml", draws=0)
    assert ds.emittance_total.values == pytest.approx([0.1, 0.28, np.nan, 0.5**4], rel=1e-3, nan_ok=True)
    assert ds.absorption_constant.item() == pytest.approx(K, rel=1e-3)
    # NIST's table for type R has these EMFs at 1000 and 1200 °C.
    assert ds.junction_temperature.sel(measurement="probe").values == pytest.approx(
        [1273.15, 1473.15, 1273.15], abs=0.1
    )


@pytest.mark.parametrize("name", ["sample.nc", "pool.nc"])
def test_a_dataset_opens_whole_and_every_command_reads_it(sample, name, command, tmp_path):
    file = sample / name
    assert set(xr.load_dataset(file).variables) <= set(open_output(file).variables)
    assert command("report", file, "-o", tmp_path / "page.html").status == 0
    for form in ("csv", "json", "bands", "radcal"):
        assert command("export", file, "--to", form, "-o", tmp_path).status == 0


def test_a_dataset_is_repeated_but_for_two_corrections(sample):
    old = open_output(sample / "sample.nc")
    new = repeat_run(old, sample / "run.toml")
    why = explain(old, new, compare(old, new))
    assert [correction.title for correction in why.corrected] == CORRECTED
    assert {change.name for change in why.moved} == {
        "dispersion_constant",
        "reduced_thickness",
        "continuum_exponent",
    }
    assert abs(new.continuum_exponent.sel(measurement="dusty")) < 2e-5
    assert why.unexplained == []


@pytest.mark.parametrize("name", ["sample.nc", "pool.nc"])
def test_verify_names_those_corrections_and_nothing_else(sample, name, command):
    outcome = command("verify", sample / name)
    assert outcome.status == 1
    assert f"Not verified: corrections have moved its values ({'; '.join(CORRECTED)})." in outcome.text


@pytest.mark.parametrize("name", ["sample.nc", "pool.nc", "materials.json"])
def test_a_material_is_loaded(sample, name):
    with pytest.warns(flamrad.RangeWarning, match="single point"):
        assert flamrad.load_material(sample / name).absorption_constant.m_as("1/m") == pytest.approx(
            K, rel=1e-3
        )
