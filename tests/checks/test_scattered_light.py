import sys

import numpy as np

import flamrad
from flamrad.dataset.verdict import NOT_POSSIBLE
from flamrad.formats.netcdf import netcdf_bytes
from gray_rig import powder_run, quickly, status, warned

ASH = {"refractive_index": [1.5, 0.005], "sizes": {"median_diameter": "6 um", "geometric_deviation": 1.5}}
COAL = ASH | {"refractive_index": [1.6, 0.3]}


def reduced(material, **walls):
    run = powder_run(unstated="typical", **walls)
    run["materials"]["ash"] |= material
    return flamrad.reduce(run, draws=50)


def test_dark_particles_between_cold_walls_get_a_note():
    ds = reduced(COAL)
    assert 0 < ds.scattering_shift.item() < 0.03
    assert status(ds, "scattering_slight") == "passed" and not warned(ds, "scattering")
    assert "scattering may have raised K" in warned(ds, "slight_scattering")


def test_pale_ash_between_hot_side_walls_gets_a_warning_that_cloud_repeats(command, tmp_path):
    ds = reduced(ASH, wall_temperature="1400 K", far_wall_temperature="300 K")
    assert ds.scattering_shift.item() > 1
    assert "-fold" in warned(ds, "scattering")
    (tmp_path / "ash.nc").write_bytes(netcdf_bytes(ds))
    outcome = command("cloud", tmp_path / "ash.nc", "--size=1m", "--temperature=1500K", "--loading=1g/m3")
    assert f"scattering may have raised K {1 + ds.scattering_shift.item():.1f}-fold" in outcome.text


def test_a_run_without_optical_constants_has_no_shift_and_needs_no_solver(monkeypatch):
    monkeypatch.setitem(sys.modules, "PythonicDISORT", None)
    ds = quickly(powder_run())
    assert np.isnan(ds.get("scattering_shift", np.nan)).all() and "scattering_slight" not in ds.check


def test_a_missing_solver_is_said_and_stops_nothing(monkeypatch):
    monkeypatch.setitem(sys.modules, "PythonicDISORT", None)
    ds = reduced(ASH | {"refractive_index": [1.51, 0.005]})
    assert ds.theory_absorption_constant.item() > 0
    assert status(ds, "scattering_slight") == NOT_POSSIBLE
