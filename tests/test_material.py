import json
import pickle
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pint import Quantity as Q

from fitted_materials import fitted_dataset
from flamrad import InputError, RangeWarning, reduce
from flamrad.dataset.material_records import materials_json
from flamrad.material import load_material
from gray_rig import powder_run

pytestmark = pytest.mark.filterwarnings("error::flamrad.RangeWarning")

BREADTH = Q(20, "cm")


@pytest.fixture(params=["dataset", "netcdf", "json"])
def source(request, tmp_path):
    dataset = fitted_dataset(("carbon", "Åsche", "nothing"))
    if request.param == "dataset":
        return dataset
    if request.param == "json":
        (tmp_path / "k.json").write_text(materials_json(dataset), encoding="utf-8-sig")
        return tmp_path / "k.json"
    dataset.to_netcdf(tmp_path / "k.nc")
    return str((tmp_path / "k.nc").rename(tmp_path / "größe.nc"))


def test_a_material_gives_emissivity_uncertainty_and_interval(source):
    carbon = pickle.loads(pickle.dumps(load_material(source, "carbon")))
    assert carbon([0, 2e-5], BREADTH, Q(1100, "degC")).m == pytest.approx([0, 1 - np.exp(-1)])
    assert carbon.uncertainty(Q(20, "ppm"), BREADTH).m == pytest.approx(0.04 * np.exp(-1))
    assert [end.m for end in carbon.interval(2e-5, BREADTH)] == pytest.approx(1 - np.exp([-0.92, -1.08]))
    assert carbon.favoured_form == "dispersive"
    assert (carbon.density, carbon.points, carbon.flags) == (Q(1800, "kg/m^3"), 6, ())


def test_a_flagged_fit_warns_on_loading(source):
    with pytest.warns(RangeWarning, match='"Åsche" is flagged: few points'):
        assert np.isnan(load_material(source, "Åsche").density.m)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nothing", r"no positive K .*few points, no signal"),
        ("carbn", 'Did you mean "carbon"'),
        (None, "several"),
    ],
)
def test_a_failed_unknown_or_unnamed_material_is_refused(source, name, message):
    with pytest.raises(InputError, match=message):
        load_material(source, name)


def test_the_only_material_needs_no_name():
    assert load_material(fitted_dataset().sel(material="carbon")).name == "carbon"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([2e-5, 1e-4], BREADTH), "v·S0 of 2e-05 m is outside"),
        ((1e-6, BREADTH), "v·S0 of 2e-07 m is outside"),
        ((2e-5, BREADTH, Q(1400, "degC")), "temperature of 1673 K is outside .* 1250 to 1500 K"),
    ],
)
def test_use_outside_the_measured_range_warns_at_the_callers_line(arguments, message):
    with pytest.warns(RangeWarning, match=message) as caught:
        load_material(fitted_dataset(), "carbon")(*arguments)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("arguments", [(2e-5, 0.2), (Q(20, "g/m^3"), BREADTH), (-1e-5, BREADTH)])
def test_bare_lengths_loadings_and_negative_amounts_are_refused(arguments):
    with pytest.raises(InputError, match="must be"):
        load_material(fitted_dataset(), "carbon")(*arguments)


def test_a_constant_in_another_unit_is_converted():
    dataset = fitted_dataset()
    dataset["absorption_constant"].attrs["units"] = "cm-1"
    assert load_material(dataset, "carbon").absorption_constant == Q(2.5e7, "1/m")


def test_the_export_is_strict_json_with_units_ranges_and_flags():
    document = json.loads(materials_json(fitted_dataset()), parse_constant=pytest.fail)
    assert (document["format_version"], document["run"]) == (1, "powders")
    assert document["units"]["absorption_constant"] == "m-1"
    assert document["materials"]["carbon"]["fit_thickness_max"] == 8e-6
    assert document["materials"]["nothing"]["absorption_constant"] is None
    assert document["materials"]["nothing"]["fit_flags"] == ["few_points", "no_signal"]


def test_a_run_without_particles_has_nothing_to_export():
    with pytest.raises(InputError, match="no fitted material"):
        materials_json(fitted_dataset().drop_dims("material"))


GOOD = materials_json(fitted_dataset())


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "cannot be read"),
        (b"format = 1", "neither netCDF nor JSON"),
        (b"\x89HDF\r\n\x1a\n" + bytes(40), "damaged"),
        (GOOD[:300].encode(), "not a whole file"),
        (GOOD.replace('"format_version": 1', '"format_version": 2').encode(), "Update flamrad"),
        (GOOD.replace("250000.0", "NaN").encode(), "not a number"),
        (GOOD.replace("8e-06", "null").encode(), "range is unknown"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, content, message):
    if content:
        (tmp_path / "bad").write_bytes(content)
    with pytest.raises(InputError, match=f"bad: .*{message}"):
        load_material(tmp_path / "bad", "carbon")


@given(st.integers(0, len(GOOD)), st.text('{}[]",:-e9n', max_size=2), st.integers(0, 30))
def test_a_mangled_export_is_read_or_refused_without_a_traceback(tmp_path_factory, at, typed, lost):
    path = tmp_path_factory.getbasetemp() / "mangled.json"
    path.write_text(GOOD[:at] + typed + GOOD[at + lost :], encoding="utf-8")
    try:
        assert load_material(path, "carbon").absorption_constant.m > 0
    except InputError as error:
        assert "mangled.json" in str(error)


def test_a_material_carries_the_paths_k_beside_the_two_layer_one(source):
    carbon = load_material(source, "carbon")
    assert (carbon.absorption_constant.m, carbon.path_absorption_constant.m) == (2.5e5, 2e5)
    assert carbon.path_absorption_constant_interval.m.tolist() == [1.9e5, 2.1e5]
    assert (carbon.u_path_absorption_constant, carbon.gas_model) == (Q(5e3, "1/m"), "em2c-fit")


def test_a_released_export_loads_with_no_paths_k():
    file = Path(__file__).parent / "promises/format-1/materials.json"
    with warnings.catch_warnings(action="ignore"):
        material = load_material(file, next(iter(json.loads(file.read_text())["materials"])))
    assert material.absorption_constant.m > 0 and np.isnan(material.path_absorption_constant.m)


def test_a_material_with_only_the_paths_k_loads_but_gives_no_two_layer_emissivity():
    dataset = fitted_dataset()
    dataset["absorption_constant"][0] = -1e4  # as before a hot far wall
    with pytest.raises(InputError, match="Use its path_absorption_constant"):
        load_material(dataset, "carbon")(2e-5, BREADTH)


def test_the_verdict_and_its_warnings_travel_with_k_through_json(tmp_path):
    run = powder_run(unstated="typical") | {"particles": {"gas_flow": "1 m^3/s"}}
    ds = reduce(run, draws=20).assign_attrs(suspects="flame_gain far_wall")
    (tmp_path / "k.json").write_text(materials_json(ds), encoding="utf-8")
    with pytest.warns(RangeWarning, match="verdict is CHECK"):
        direct, carried = (load_material(source).measured() for source in (ds, tmp_path / "k.json"))
    assert replace(direct, file="k.json") == carried
    assert (carried.form, carried.u) == ("path", ds.u_path_absorption_constant.item())
    said = " ".join(carried.sentences())
    assert all(part in said for part in ('"powder" in k.json', "CHECK", "flame gain, far wall", "gas_flow"))


def test_an_export_that_records_no_verdict_is_not_taken_as_good():
    with pytest.warns(RangeWarning, match="single point"):
        measured = load_material(Path(__file__).parent / "promises/format-1/materials.json").measured()
    assert measured.in_doubt
    assert "does not record the verdict" in " ".join(measured.sentences())
