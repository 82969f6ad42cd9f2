"""Files from other laboratories, against what their sources say or what another library reads."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import (
    SCAN_ROLES,
    SPECTRUM_ROLES,
    TRANSMITTANCE_ROLES,
    TRAVERSE_ROLES,
    column_numbers,
    read_columns,
    read_table,
)

# NIST SRM 1921b, cm-1
POLYSTYRENE = [
    3082.26,
    3060.16,
    3025.99,
    3001.20,
    2849.48,
    1942.97,
    1601.29,
    1582.98,
    1154.50,
    1069.22,
    1028.27,
]


@pytest.fixture
def real(shared):
    return shared / "real"


def values(found, role):
    return found.series[role].values[:, 0]


def numbers(path):
    table = read_table(path)
    assert table.notes == ()
    return np.column_stack([column_numbers(table, column).values for column in table.columns])


def test_omnic_spectra_and_other_bare_tables_match_numpy(real):
    paths = [*real.glob("ftir-two-blackbodies/day?/*.CSV"), *real.glob("furnace-series/*.csv")]
    paths = [path for path in paths if "info" not in path.name]
    assert len(paths) == 13
    for path in paths:
        np.testing.assert_array_equal(numbers(path), np.loadtxt(path, delimiter=",", encoding="utf-8-sig"))


def test_the_spectrometers_log_gives_clock_times_and_sparse_sensors(real):
    path = real / "ftir-two-blackbodies/day1/measurement-info.csv"
    found = read_columns(path, SCAN_ROLES, {"time": "dtime", "signal": "channel_101"})
    assert values(found, "time")[[0, 1, -1]].tolist() == [0, 7 * 60, 50 * 60]
    assert np.isfinite(values(found, "signal")).tolist() == [True] + [False] * 8 + [True]


def test_andor_files_give_ten_frames_under_their_header(real):
    entry = tomllib.loads((real / "furnace-series/calibration.toml").read_text())["scan_format"]
    paths = list(real.glob("furnace-series/*.asc"))
    assert len(paths) == 4
    for path in paths:
        found = read_columns(path, SCAN_ROLES, entry["columns"], entry["units"])
        expected = np.loadtxt(path, delimiter=",", skiprows=42, usecols=range(11))
        np.testing.assert_array_equal(values(found, "wavelength"), expected[:, 0])
        np.testing.assert_array_equal(found.series["signal"].values, expected[:, 1:])
        assert found.notes == ()


def test_pool_fire_tables_match_pandas(real):
    paths = list(real.glob("nist-pool-fires/*.csv"))
    assert len(paths) == 12
    for path in paths:
        expected = pd.read_csv(path).apply(pd.to_numeric, errors="coerce").dropna(how="all")
        np.testing.assert_allclose(numbers(path), expected, rtol=1e-15)


@pytest.mark.parametrize(
    ("name", "columns", "units"),
    [
        ("Methanol_30_cm_TC_z=3p8_cm_Hamins_2016", {}, {"position": "cm", "temperature": "K"}),
        (
            "Methanol_30_cm_U_r=0_Sung_2024",
            {"position": "z", "velocity": "U"},
            {"position": "cm", "velocity": "m/s"},
        ),
        (
            "Ethanol_30_cm_TC_r=0_cm_Sung_2024",
            {"position": "z_cm", "temperature": "TC_K", "diameter": "D_bead_um"},
            {"position": "cm", "temperature": "K", "diameter": "um"},
        ),
        (
            "Methanol_100_cm_TC_z=21_cm_Sung_2021",
            {},
            {"position": "cm", "temperature": "K", "temperature_rms": "K", "diameter": "um"},
        ),
        (
            "Ethanol_30_cm_species_r=0_Falkenstein-Smith_2021a",
            {},
            {"position": "cm", **dict.fromkeys(["co2", "h2o", "co", "ch4", "ch3oh", "o2"])},
        ),
    ],
)
def test_pool_fire_units_are_found_in_each_way_they_are_stated(real, name, columns, units):
    found = read_columns(real / "nist-pool-fires" / f"{name}.csv", TRAVERSE_ROLES, columns)
    assert {role: series.unit for role, series in found.series.items()} == units
    assert found.notes == ()


def test_the_spc_film_has_its_minima_at_the_certified_bands(real):
    found = read_columns(real / "polystyrene/Ft-ir.spc", TRANSMITTANCE_ROLES)
    x, y = values(found, "wavenumber"), values(found, "transmittance")
    assert (len(x), x[0], x[-1]) == (1776, 4000, 450)
    assert [series.unit for series in found.series.values()] == ["cm-1", "%"]
    for band in POLYSTYRENE:
        at = np.argmin(np.where(np.abs(x - band) < 5, y, np.inf))
        a, b, _ = np.polyfit(x[at - 1 : at + 2] - band, y[at - 1 : at + 2], 2)
        assert abs(b / (2 * a)) < 0.6


def test_the_plain_and_the_packed_jcamp_file_agree(real):
    plain, packed = (numbers(real / "polystyrene" / name) for name in ("jtpolys.jdx", "jtpolysd.jdx"))
    assert plain.shape == (1844, 2)
    np.testing.assert_allclose(packed, plain, rtol=0.003)
    first_min_max = [plain[0, 1], plain[:, 1].min(), plain[:, 1].max()]
    assert first_min_max == pytest.approx([0.9816335, 0.3428529, 1.022816], rel=1e-5)  # from its header


@pytest.mark.parametrize("name", ["jtpolys.jdx", "jtpolysd.jdx", "Ft-ir.spc"])
def test_half_a_spectrum_is_refused(real, saved, name):
    with pytest.raises(InputError, match="cut short"):
        read_table(saved((real / "polystyrene" / name).read_bytes()[:5000]))


def test_the_bunsen_spectrum_peaks_at_the_carbon_dioxide_band_and_has_no_unit(real):
    found = read_columns(real / "bunsen/bunsenspec.txt", SPECTRUM_ROLES, {"wavenumber": 1, "intensity": 2})
    assert values(found, "wavenumber")[np.argmax(values(found, "intensity"))] == pytest.approx(
        2246.5, abs=0.05
    )
    assert found.series["intensity"].unit is None
    air = real / "bunsen/atmotrans5m.txt"
    np.testing.assert_array_equal(numbers(air), np.loadtxt(air))


@pytest.mark.parametrize(
    ("name", "header", "column"),
    [
        ("Temperature-thermocouple", "H=7", 3),
        ("Vertical-velocity-B", "H=11", 5),
        ("CO-MS-B", "H=7", 1),
        ("CO2-B", "H=9 mm", 2),
        ("H2O-B", "H=11", 3),
    ],
)
def test_slot_burner_heights_are_found_by_name(real, name, header, column):
    path = real / "slot-burner" / f"{name}.txt"
    expected = np.loadtxt(path.read_text().strip().splitlines()[-101:])
    found = read_columns(path, TRAVERSE_ROLES, {"position": 1, "temperature": header})
    np.testing.assert_array_equal(values(found, "temperature"), expected[:, column])
    assert found.series["temperature"].unit is None
    np.testing.assert_allclose(
        values(read_columns(path, TRAVERSE_ROLES), "position"), np.linspace(-10, 10, 101), atol=1e-12
    )


@pytest.mark.parametrize(
    ("name", "header", "unit", "rows", "second_time", "second_reading"),
    [
        ("short.lvm", "Response (Trigger)", "m/s^2", 10, 3.90625e-5, 1.208403),
        ("multi_time_column.lvm", "Voltage", "Volts", 3, 1.953125e-5, -0.034882),
        ("with_comments.lvm", "Temperatura", "°C", 9, 0.328878, 5.310735),
        ("with_empty_fields.lvm", "Dev0/Ai0 1", None, 7, 0.001, -0.009206),
        ("raw1.tdms", "First Channel", "Volts", 2000, 2e-5, 0.14801477),
        ("benchlink.csv", "101", "C", 27, 3.984, 59.882),
    ],
)
def test_logger_files_give_times_readings_and_units(
    real, name, header, unit, rows, second_time, second_reading
):
    found = read_columns(real / "loggers" / name, SCAN_ROLES, {"signal": header})
    assert (found.series["time"].unit, found.series["signal"].unit, len(found.lines)) == ("s", unit, rows)
    assert values(found, "time")[:2] == pytest.approx([0, second_time])
    assert values(found, "signal")[1] == pytest.approx(second_reading)


def test_benchlinks_overloads_are_noted_gaps(real):
    path = real / "loggers/benchlink.csv"
    found = read_columns(path, SCAN_ROLES, {"signal": "120 (C)"})
    expected = pd.read_csv(path, encoding="utf-16", skiprows=28)["120 (C)"].replace(-9.9e37, np.nan)
    np.testing.assert_allclose(values(found, "signal"), expected)
    assert f"overload or error code in {expected.isna().sum()} of 27 rows (lines 31," in found.notes[0]
