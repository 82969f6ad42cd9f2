import csv
import re

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flamrad
from bench_rig import WAVELENGTH, planck, warnings_of
from flamrad.errors import Problems
from flamrad.formats.tables import split_header
from flamrad.run.keys.logbook_file import LogbookFile
from flamrad.run.keys.measurement_table import PLACES, SCAN_COLUMNS, read_measurements
from flamrad.run.keys.table_cells import with_unit
from flamrad.units import kinds
from flamrad.units.values import parse_value

RUN = """measurement_table = "{}"
setup = {{ unstated = "exact", path_length = "20 cm" }}
materials.coal.density = "1000 kg/m^3"
"""
ROWS = [
    ["Name", "scan1", "start1 (min)", "scan2", "start2 (min)", "gain", "temperature (°C)", "gas only"],
    ["clean", "clean.csv", "", "", "", 1, 1226.85, ""],
    ["coal", "a.csv", 2, "b.csv", 12, 0.5, "1500 ± 10 K", "clean"],
]
PARTICLES = [
    ["material", "loading (g/m3)", "# by", "Remarks"],
    ["", "", "AB", ""],
    ["coal", "2.5 ± 4 %", "AB", "2 kg left"],
]


@pytest.fixture
def rows(rig):
    rig.scan("clean", 0.1 * planck(WAVELENGTH, 1500))
    for name, minutes in (("a", 2), ("b", 12)):
        rig.scan(name, 0.5 * 0.28 * planck(WAVELENGTH, 1500) * np.exp(-0.01 * minutes))
    return [row + more for row, more in zip(ROWS, PARTICLES, strict=True)]


def save(path, rows, separator=","):
    if path.suffix == ".xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append([cell if cell != "" else None for cell in row])
        book.save(path)
        return
    if separator == ";":
        rows = [[c if ".csv" in str(c) else str(c).replace(".", ",") for c in row] for row in rows]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)


@pytest.mark.parametrize(("name", "separator"), [("log.csv", ","), ("log.csv", ";"), ("log.xlsx", None)])
def test_a_row_stands_for_a_measurement(rig, rows, name, separator):
    save(rig.folder / name, rows, separator)
    ds = flamrad.reduce(rig.run(RUN.format(name)), draws=100)
    coal = ds.sel(measurement="coal")
    assert coal.emittance_particles == pytest.approx(0.2, rel=1e-3)
    assert coal.absorption_thickness == pytest.approx(5e-7)
    assert coal.u_absorption_thickness == pytest.approx(0.04 * 5e-7, rel=0.03)
    assert coal.u_mean_temperature == pytest.approx(10, rel=0.03)
    assert name in ds.input_path


@pytest.mark.parametrize(
    ("row", "column", "cell", "said"),
    [
        (0, 5, "gian", r'header: "gian" is not a known column. Did you mean "gain"'),
        (0, 6, "temperature", r"line 2, temperature: the unit is missing"),
        (2, 3, "c.csv", r'line 3, scans.2.file: the file "c.csv" is missing'),
        (2, 7, "claen", r'line 3, gas_only: .*Did you mean "clean"'),
    ],
)
def test_a_fault_is_named_by_its_line(rig, rows, row, column, cell, said):
    rows[row][column] = cell
    save(rig.folder / "log.csv", rows)
    with pytest.raises(flamrad.InputError, match=f"log.csv, {said}"):
        flamrad.reduce(rig.run(RUN.format("log.csv")), draws=0)


def blocks_of(folder, text, **keys):
    """The table's blocks, its faults and what it states to no effect."""
    (folder / "log.csv").write_text(text, "utf-8")
    spec = LogbookFile.model_validate({"file": "log.csv", **keys}, context={"folder": folder})
    problems, ignored = Problems(), Problems()
    blocks = [block for _, block in read_measurements(spec, folder, problems, ignored)]
    return blocks, *("\n".join(map(str, said.found)) for said in (problems, ignored))


@pytest.mark.parametrize(
    ("unit", "cell", "kind", "value", "u"),
    [
        ("%", "5", kinds.NUMBER, 0.05, 0),
        ("%", "5 ± 1", kinds.NUMBER, 0.05, 0.01),
        ("%", "5+-1", kinds.NUMBER, 0.05, 0.01),
        ("%", "(5 +/- 1)", kinds.NUMBER, 0.05, 0.01),
        ("%", "5 % ± 1", kinds.NUMBER, 0.05, 0.01),
        ("%", "5e−4 ± 1e−4", kinds.NUMBER, 5e-6, 1e-6),
        ("%", "5 percent ± 10 %", kinds.NUMBER, 0.05, 0.005),
        ("%", "5 ± 1 ppm", kinds.NUMBER, 5e-6, 1e-6),
        ("ppm", "5 +- 10 %", kinds.NUMBER, 5e-6, 5e-7),
        ("ppm", "(5 ± 1)", kinds.NUMBER, 5e-6, 1e-6),
        ("ppm", "5 %", kinds.NUMBER, 0.05, 0),
        ("cm", "2 mm ± 0.1", kinds.LENGTH, 2e-3, 1e-4),
        ("kg/m3", "2 g/m3", kinds.DENSITY, 2e-3, 0),
        ("°C", "–5 ± 2", kinds.TEMPERATURE, 268.15, 2),
    ],
)
def test_a_columns_unit_holds_for_each_form_of_cell(unit, cell, kind, value, u):
    found, found_u = parse_value(with_unit(cell, unit), kind)
    assert (found, found_u or 0) == pytest.approx((value, u), rel=1e-9, abs=0)


@given(
    st.floats(1e-9, 1e3),
    st.floats(1e-9, 1e3),
    st.sampled_from([("%", 1e-2), ("vol%", 1e-2), ("percent", 1e-2), ("ppm", 1e-6), ("1", 1)]),
    st.sampled_from(["{} ± {}", "{}±{}", "({} +/- {})", "{} +- {}"]),
)
def test_a_columns_unit_scales_value_and_uncertainty_alike(value, u, unit, form):
    found = parse_value(with_unit(form.format(value, u), unit[0]), kinds.NUMBER)
    assert found == pytest.approx((value * unit[1], u * unit[1]), rel=1e-9, abs=0)


def test_the_trial_with_a_column_in_percent_holds(shared):
    ds = flamrad.reduce(shared / "reference/trials/percent-column", draws=0)
    assert ds.absorption_constant.item() == pytest.approx(276000, rel=0.05)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("name,volume_fraction (%)\na,5 ± 1 %", 'line 2, volume_fraction: .*"5 percent ± 1 %"'),
        ("name,loading,particles.loading\na,1 g/m3,2 g/m3", '"loading" gives another value'),
        ("name,scan,start1,start01\na,a.csv,1 s,2 s", '"start1" gives another value'),
        ("name,amount\na,0.7", 'line 2, amount: the unit of "0.7" must tell'),
    ],
)
def test_a_cell_that_could_mean_two_things_is_refused(tmp_path, text, said):
    assert re.search(said, blocks_of(tmp_path, text)[1])


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("name,pyrometer,gain\na,900 K,2\nb,800 K,2", {}, "lines 2–3, gain: .* names no scan"),
        ("name,scan1,scan2,start2\na,a.csv,,3 min", {}, "line 2, start2: .* names no scan2"),
        ("name,scan1,gain1,gain\na,a.csv,2,3", {}, "line 2, gain: .* has its own gain"),
        ("name,spectrum,zero\na,a.csv,1 mV", {}, "line 2, zero: .* names no scan"),
        ("name,pyrometer (°C)\na,900 ± 5 K", {}, "line 2, pyrometer: is read in K.* column is in °C"),
        ("pyrometer,pyrometer.window\n900 K,5 to 9 s", {}, "names no pyrometer file"),
        ("name,species.basis\na,dry", {}, "names no species"),
        ("name,traverse (mV)\na,a.csv", {}, '"mV" has no effect'),
        ("name,pyrometer (K)\na,900", {"units": {"pyrometer": "degC"}}, 'read in "degC".* not in "K"'),
        ("name,volume_fraction\na,0.1", {"units": {"volume": "%"}}, "units.volume .* no effect"),
    ],
)
def test_what_has_no_effect_is_reported(tmp_path, text, keys, said):
    assert re.search(said, blocks_of(tmp_path, text, **keys)[2])


@pytest.mark.parametrize(
    ("text", "block"),
    [
        ("gain,spectrum\n2,a.csv", {"spectrum": {"file": "a.csv", "gain": "2"}}),
        ("species.basis,species\ndry,a.csv", {"species": {"file": "a.csv", "basis": "dry"}}),
        ("scan(s),gain01\na.csv,2", {"scans": [{"file": "a.csv", "gain": "2"}]}),
        ("name,band (um)\na,2-5", {"name": "a", "setup": {"band": ["2 um", "5 um"]}}),
        ("name,band\na,500 to 900 cm-1", {"name": "a", "setup": {"band": ["500 cm-1", "900 cm-1"]}}),
        ("name,pyrometer (K)\na,900 ± 5 K", {"name": "a", "pyrometer": "900 ± 5 K"}),
        (
            "name,exclude (%),backlit,source\na,2 sparks,1,2",
            {"name": "a", "exclude": "2 sparks", "backlit": "1", "source": "2"},
        ),
        (
            "scan,scan1.columns.signal\na.csv,2 to 4",
            {"scans": [{"file": "a.csv", "columns": {"signal": [2, 3, 4]}}]},
        ),
        (
            "traverse,traverse.units.position\na.csv,mm",
            {"traverse": {"file": "a.csv", "units": {"position": "mm"}}},
        ),
        ("name,pyrometer_band (nm)\na,650", {"name": "a", "setup": {"pyrometer_band": "650 nm"}}),
        ("name,intensity\na,5 kW/m2.sr", {"name": "a", "intensity": "5 kW/m2.sr"}),
        (
            "pyrometer (K),pyrometer.window (s)\na.csv,5 to 9",
            {"pyrometer": {"file": "a.csv", "window": ["5 s", "9 s"]}},
        ),
        ("name,amount (g/s)\na,2", {"name": "a", "particles": {"feed_rate": "2 g/s"}}),
        ("name,amount\na,2 g/m3", {"name": "a", "particles": {"loading": "2 g/m3"}}),
        ("name,amount\na,2 ppm", {"name": "a", "particles": {"volume_fraction": "2 ppm"}}),
    ],
)
def test_each_cell_reaches_its_key(tmp_path, text, block):
    assert blocks_of(tmp_path, text) == ([block], "", "")


def test_no_key_is_mistaken_for_a_name_with_a_unit():
    assert [key for key in (*PLACES, *SCAN_COLUMNS) if split_header(key) != (key, None)] == []


def test_stated_units_reach_a_column_under_each_of_its_names(tmp_path):
    text = "scan1,start1,particles.volume_fraction\na.csv,2,0.1"
    (block,), *said = blocks_of(tmp_path, text, units={"start": "min", "volume_fraction": "%"})
    assert (block["scans"][0]["start"], block["particles"], said) == (
        "2 min",
        {"volume_fraction": "0.1 %"},
        ["", ""],
    )


def test_a_cell_with_no_effect_spoils_the_verdict(rig):
    (rig.folder / "log.csv").write_text("name,pyrometer (K),temperature (K),gain\na,750,1500,2\n")
    (rig.folder / "run.toml").write_text('format = 1\nname = "a"\nmeasurement_table = "log.csv"')
    with pytest.warns(UserWarning, match='"check"'):
        ds = flamrad.reduce(rig.folder, draws=0)
    assert "line 2, gain: has no effect, because the row names no scan" in warnings_of(ds)
