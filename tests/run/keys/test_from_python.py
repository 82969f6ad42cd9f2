import json
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pint import Quantity

import flamrad
from bench_rig import WAVELENGTH, planck, response
from flamrad.dataset.schema import TEXT, VARIABLES
from gray_rig import K, powder_run, quickly, traverse


def digests(ds):
    return dict(zip(ds.input_path.values, ds.input_sha256.values, strict=True))


def test_a_mapping_with_dataframes_needs_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ds = quickly(powder_run())
    assert ds.absorption_constant[0] == pytest.approx(K)
    assert json.loads(ds.in_memory) == list(digests(ds))
    assert list(tmp_path.iterdir()) == []


def test_a_calibration_and_its_scans_may_be_in_memory_too():
    def scan(intensity):
        return pd.DataFrame({"wavelength (um)": WAVELENGTH, "signal (mV)": response(WAVELENGTH) * intensity})

    run = {
        "calibration": {
            "blackbody": [{"scan": scan(planck(WAVELENGTH, 1300)), "temperature": Quantity(1300, "K")}]
        },
        "setup": {"band": Quantity([2, 5], "um")},
        "measurement": [
            {
                "name": "a",
                "scans": [{"file": scan(0.6 * planck(WAVELENGTH, 1500)), "gain": np.int64(2)}],
                "temperature": Quantity(1226.85, "degC"),
            }
        ],
    }
    ds = quickly(run)
    assert ds.emittance_total[0] == pytest.approx(0.3, rel=1e-3)
    assert (ds.band_lower[0], ds.band_upper[0]) == (2, 5)


def test_a_table_of_measurements_may_be_a_dataframe():
    table = pd.DataFrame({"name": ["a"], "pyrometer (K)": [750.0], "temperature": [Quantity(1500, "K")]})
    assert quickly({"measurement_table": table}).emittance_total[0] == pytest.approx(1 / 16)


def test_contents_are_hashed_like_files(tmp_path):
    run = powder_run()
    before = digests(quickly(run))
    assert before == digests(quickly(powder_run()))
    run["measurement"][0]["traverse"] = traverse(1500.001)
    after = digests(quickly(run))
    assert [name for name in before if before[name] != after[name]] == ["<run>", "<measurement.1.traverse>"]
    run["measurement"][0]["traverse"].to_csv(tmp_path / "t.csv", index=False, lineterminator="\n")
    run["measurement"][0]["traverse"] = tmp_path / "t.csv"
    assert after["<measurement.1.traverse>"] in digests(quickly(run)).values()


def test_overrides_take_quantities_and_dataframes(rig):
    rig.table("t", position__cm=[0, 20], temperature__K=1000)
    path = rig.run('[thermocouple]\ncorrected = true\n[[measurement]]\nname = "a"\ntraverse = "t.csv"')
    ds = quickly(
        path, measurement__a__traverse=traverse(1400), thermocouple__offset=Quantity(9, "delta_degF")
    )
    assert ds.mean_temperature[0] == pytest.approx(1405)
    assert json.loads(ds.in_memory) == ["<overrides.measurement.a.traverse>"]


def test_a_fault_in_memory_is_named_by_its_key():
    run = powder_run(path_length=Quantity(3, "s"))
    run["measurement"][1]["traverse"] = pd.DataFrame({"position": [0, 1], "temperature (K)": 1500})
    with pytest.raises(flamrad.InputError) as refused:
        quickly(run)
    assert "<run>, setup.path_length:" in str(refused.value)
    assert "<measurement.2.traverse>" in str(refused.value)


def test_a_verdict_that_is_not_good_is_a_python_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error", flamrad.VerdictWarning)
        assert quickly(powder_run()).verdict == "good"
    with pytest.warns(flamrad.VerdictWarning, match=r"The readings do not agree with each other \(gas\)"):
        assert quickly(powder_run(), measurement__gas__pyrometer="1600 K").verdict == "check"


def test_every_unit_of_an_output_reaches_pint():
    ds = flamrad.reduce(Path(__file__).parents[3] / "raw/monochromator", draws=0)
    found = {name: flamrad.to_quantity(ds[name]) for name in ds.variables if VARIABLES[name].units != TEXT}
    assert found["total_intensity"].m_as("kW/m^2/sr") == pytest.approx(ds.total_intensity.values / 1000)
    assert found["spectral_intensity"].m_as("W/m^2/sr/nm") == pytest.approx(
        ds.spectral_intensity.values / 1000, nan_ok=True
    )
    assert found["absorption_constant"].m_as("1/mm") == pytest.approx(ds.absorption_constant.values / 1000)
    assert ds.emittance_total.position.values[-1] == pytest.approx(0.8)
