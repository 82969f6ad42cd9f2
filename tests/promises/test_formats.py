"""Files of every released format open whole. The samples are never rewritten; a new format adds a folder."""

from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import flamrad
from flamrad.dataset.files import open_output
from flamrad.dataset.schema import FORMAT_VERSION

K = -np.log(0.8) / (5e-6 * 0.2)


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
    assert command("verify", file).status == 0
    assert command("report", file, "-o", tmp_path / "page.html").status == 0
    for form in ("csv", "json", "bands", "radcal"):
        assert command("export", file, "--to", form, "-o", tmp_path).status == 0


@pytest.mark.parametrize("name", ["sample.nc", "pool.nc", "materials.json"])
def test_a_material_is_loaded(sample, name):
    with pytest.warns(flamrad.RangeWarning, match="single point"):
        assert flamrad.load_material(sample / name).absorption_constant.m_as("1/m") == pytest.approx(
            K, rel=1e-3
        )
