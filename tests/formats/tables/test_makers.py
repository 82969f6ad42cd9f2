"""What loggers and spectrometers write around the numbers. The numbers are made up."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from flamrad.errors import InputError
from flamrad.formats.tables import SCAN_ROLES, TRAVERSE_ROLES, Layout, read_columns, read_table
from flamrad.formats.tables.header_settings import read_settings

ROWS = "700.5\t10.5\n701.5\t11.5\n702.5\t12.5\n"
EXPOSURES = {
    "andor": (
        "Exposure Time (secs):   0.25\nAccumulate Cycle Time (secs): 3\nNumber of Accumulations: 4\n",
        1,
    ),
    "oceanview": ("Integration Time (sec): 1.000000E-1\nScans to average: 8\n", 0.1),
    "spectrasuite": ("Integration Time (usec): 60000 (USB4F06998)\nSpectra Averaged: 5 (USB4F06998)\n", 0.06),
    "german": ("Integrationszeit (µsek): 2000 (HR2)\n", 0.002),
    "avasoft 8": ("Integration time [ms]:   2,50\nAveraging Nr. [scans]: 4\n", 0.0025),
    "avasoft 7": ("Integration time: 100.00 ms\nAverage: 20 scans\n", 0.1),
    "thorlabs": ("#Thorlabs FTS\n#XAxisUnit;nm_air\n#IntegrationTime;40.000000\n[Data]\n", 0.04),
    "cells": ('"Exposure time (ms)",20,,\n', 0.02),
    "thousands": ("Exposure = 1,500 ms\n", 1.5),
}


@pytest.mark.parametrize("maker", EXPOSURES)
@pytest.mark.parametrize("below", [False, True])
def test_the_exposure_is_found_above_or_below_the_table(saved, maker, below):
    header, seconds = EXPOSURES[maker]
    table = read_table(saved(f"{ROWS}\n{header}" if below else header + ROWS))
    assert (table.exposure.total, table.exposure.unit) == (pytest.approx(seconds), "s")
    assert len(table.lines) == 3


def test_several_exposures_are_not_chosen_among(saved):
    table = read_table(saved("Integration time (ms):\t10\t20\n" + ROWS))
    assert table.exposure is None and "several exposures (0.01 s, 0.02 s)" in table.doubts[0]


@given(st.lists(st.text(max_size=40), max_size=5))
def test_any_line_is_a_setting_or_is_passed_over(lines):
    assert all(label and any(label in line for line in lines) for label, _ in read_settings(lines))


def test_thorlabs_names_its_axes_in_the_header(read):
    text = "#XAxisUnit;nm_vac\n#YAxisUnit;dBm\n[Data]\n7.0e+02;-6.0e+01\n7.1e+02;-6.1e+01\n[EndOfFile]\n"
    assert read(text)[:2] == (
        {"wavelength": [700, 710], "signal": [-60, -61]},
        {"wavelength": "nm", "signal": "dBm"},
    )


BODY = "0{0}20.5\n10{0}21.5\n20{0}22.5\n"
HEADINGS = {
    "bracketed units": "Pos ;Probe\n[mm];[degC]\n\n" + BODY.format(";"),
    "codes below": "Pos,Probe\nmm,Deg C\nAvg,Smp\n" + BODY.format(","),
    "tags between": "Pos,Probe\nstage,flame\nmm,°C\n" + BODY.format(","),
    "unknown units": "Pos,Probe,Flow,Valve,Fan\nmm,degC,slpm,open,rpm2\n"
    + BODY.format(",").replace("\n", ",1,1,1\n"),
    "commas over tabs": "Pos,Probe\nmm,degC\n" + BODY.format("\t"),
    "tabs over semicolons": "Pos (mm)\tProbe (degC)\n" + BODY.format(";"),
    "spaces over commas": "Pos Probe\nmm degC\n" + BODY.format(","),
    "commas over spaces": "Pos (mm), Probe (degC)\n" + BODY.format(" "),
    "zero bytes": "Unit: A1\0\0\0\0\0\0\nPos\0\0;Probe\0\0\nmm;degC\n" + BODY.format(";"),
    "graphtec": "Number,Date&Time,ms,Pos,Probe,Alarm1-10,AlarmOut\nNO.,Time,ms,mm,degC,A1234567890,A1234\n"
    + "".join(f"1,2024/03/05 10:00:00,0,{row},LLLL,LLLL\n" for row in BODY.format(",").split()),
    "toa5": '"TOA5","Rig","CR6","1","OS","p","1","T"\n"TIMESTAMP","RECORD","Pos","Probe","Air"\n'
    '"TS","RN","mm","Deg C","slpm"\n"","","Avg","Avg","Smp"\n'
    + "".join(f'"2024-03-05 10:00:00",1,{row},3\n' for row in BODY.format(",").split()),
}


@pytest.mark.parametrize("kind", HEADINGS)
def test_a_heading_of_several_rows_keeps_its_names_and_units(read, kind):
    values, units, notes = read(HEADINGS[kind], TRAVERSE_ROLES, {"position": "Pos", "temperature": "Probe"})
    assert values == {"position": [0, 10, 20], "temperature": [20.5, 21.5, 22.5]}
    assert units["position"] == "mm" and units["temperature"].endswith("C") and not notes


def test_header_line_passes_over_a_loggers_codes(read):
    values, units, _ = read(HEADINGS["toa5"], TRAVERSE_ROLES, {"position": "Pos"}, header_line=2)
    assert (values, units) == ({"position": [0, 10, 20]}, {"position": "mm"})


@pytest.mark.parametrize(
    "text", ["time,signal\n0,1\n1,2\n\0\0\0\0,3\n4,5\n", "time,sig\0\0\0\0\0,2\n3,4\n4,5\n"]
)
def test_zero_bytes_in_place_of_readings_are_damage(read, text):
    with pytest.raises(InputError, match="zero bytes"):
        read(text)


@pytest.mark.parametrize(
    ("names", "methane"),
    [
        ("CH1,CH2,CH4", False),
        ("Ch 3,Ch 5,Ch 4", False),
        ("a,b,CH4 (mV)", False),
        ("CH3,CO2,CH4", True),
        ("a,b,CH4", True),
    ],
)
def test_ch4_is_methane_only_where_it_is_no_channel(saved, names, methane):
    path = saved(f"{names}\n0.1,0.1,0.2\n0.1,0.1,0.3\n")
    found = read_columns(path, TRAVERSE_ROLES)
    assert ("ch4" in found.series) == methane
    assert methane or "columns = { ch4 = " in found.remarks[0]
    assert "ch4" in read_columns(path, TRAVERSE_ROLES, {"ch4": 3}).series


def test_a_role_can_be_dropped_and_the_others_keep_their_aliases(read):
    values, _, notes = read(
        "x (mm),TC (mV),T (K),velocty\n0,1,900,2\n", TRAVERSE_ROLES, {"emf": False, "velocity": False}
    )
    assert (values, notes) == ({"position": [0], "temperature": [900]}, "")


def test_units_overrules_the_file_and_says_so(saved):
    found = read_columns(saved("time (s),signal (mV)\n0,1\n1,2\n"), SCAN_ROLES, units={"signal": "V"})
    assert found.series["signal"].unit == "V"
    assert found.remarks == ('the file gives the signal in "mV", but it was read in "V", as units says.',)


def test_an_optional_column_that_is_empty_is_absent(read):
    values, _, notes = read("x (mm),co2,T (K),h2o\n0,,900,n/a\n1,,950,-\n", TRAVERSE_ROLES)
    assert (set(values), notes) == ({"position", "temperature"}, "")


SPECTRUM = "wavelength\tsignal\n" + "".join(f"70{i},5\t{i},25\n" for i in range(8))


@pytest.mark.parametrize("line", ["7,325e-04\n", "0,5\n"])
def test_a_list_of_coefficients_is_not_taken_for_the_spectrum_above_it(saved, line):
    found = read_columns(saved(SPECTRUM + "Calibration\n" + line * 200), SCAN_ROLES)
    assert found.series["signal"].values[-1] == 7.25 and not found.doubts
    assert "lines 2–9 was read, and not that on lines 11–210" in found.remarks[0]


@pytest.mark.parametrize("first", [True, False])
def test_of_two_tables_the_greater_is_read_in_doubt_until_one_is_chosen(saved, first):
    lesser = "a\tb\tc\n" + "1\t2\t3\n" * 4
    path = saved(SPECTRUM + lesser if first else lesser + SPECTRUM)
    number = 1 if first else 2
    assert len(read_table(path).lines) == 8 and f"sheet = {number}" in read_table(path).doubts[0]
    assert not read_table(path, Layout(sheet=number)).doubts
    assert [column.name for column in read_table(path, Layout(sheet=3 - number)).columns] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("form", "data"),
    [
        ("XYPOINTS= (XY..XY)", "700,5, 1,25\n701,5, 2,5"),
        ("XYPOINTS=\t(XY..XY)", "700,5\t1,25\n701,5\t2,5"),
        ("XYPOINTS= (XY..XY)", "700,5,1,25\n701,5,2,5"),
        ("XYDATA=\t(X++(Y..Y))", "700,5 1,25 2,5"),
    ],
)
def test_jcamp_may_have_decimal_commas_and_tabs(read, form, data):
    text = "##TITLE=a\n##XUNITS=\tNANOMETERS\n##FIRSTX=700,5\n##LASTX=701,5\n"
    text += f"##NPOINTS=2\n##{form}\n{data}\n##END=\n"
    assert read(text)[0] == {"wavelength": [700.5, 701.5], "signal": [1.25, 2.5]}


@pytest.mark.parametrize(
    ("name", "parts"), [("ms", (750, 0, 250)), ("Milliseconds", (750, 0, 250)), ("us", (750000, 0, 250000))]
)
def test_fractions_of_a_second_join_their_clock(read, name, parts):
    rows = "".join(f"10:00:0{second},{part},1\n" for second, part in zip((0, 1, 1), parts, strict=True))
    assert read(f"Time,{name},signal\n{rows}")[0]["time"] == [0, 0.25, 0.5]


def test_oceans_jcamp_gives_an_exposure_with_no_unit(saved):
    text = "##TITLE=a\n##ORIGIN= OCEANOPTICS EXPORT\n##.ACQUISITION TIME= 200\n##.AVERAGES= 5\n##NPOINTS=1\n"
    assert (
        str(read_table(saved(f"{text}##XYPOINTS=(XY..XY)\n1, 2\n##END=\n")).exposure) == "200 (the mean of 5)"
    )


@pytest.mark.parametrize("cell", ["100", "high"])
def test_another_column_called_ms_leaves_elapsed_seconds_alone(read, cell):
    assert read(f"time (s),MS,signal\n0,{cell},1\n1,{cell},1\n")[0]["time"] == [0, 1]


def test_elapsed_milliseconds_are_not_added_to_a_clock(read):
    assert read("Time,ms,signal\n10:00:00,0,1\n10:00:01,1000,1\n10:00:02,2000,1\n")[0]["time"] == [0, 1, 2]


def test_an_lvm_file_of_single_points_has_no_clock(read):
    text = "LabVIEW Measurement\t\nChannels\t1\nSamples\t1\nX0\t0\n"
    text += "Delta_X\t1.000000\nX_Value\tsignal\n\t1\n\t2\n"
    assert read(text)[0] == {"signal": [1, 2]}
    with pytest.raises(InputError, match=r"point by point.*X Value Columns"):
        read(text, columns={"time": 1})
    assert read(text.replace("1.000000", "0.5"))[0]["time"] == [0, 0.5]


@given(st.integers(0, 2**32 - 1), st.sampled_from(["<f4", "<f8", "<i4"]))
def test_any_other_binary_file_is_called_that(tmp_path_factory, seed, dtype):
    path = tmp_path_factory.mktemp("binary") / "scan.roh"
    path.write_bytes(b"\x01\x02" + np.random.default_rng(seed).normal(3e4, 9e3, 500).astype(dtype).tobytes())
    with pytest.raises(InputError, match=r"binary file.*export the readings as text"):
        read_table(path)


def test_an_omnic_single_beam_is_a_signal(read):
    directory = struct.pack("<H8x", 2) + struct.pack("<BxII6xBxII6x", 2, 336, 24, 3, 360, 12)
    data = (
        b"Spectral Data File".ljust(294, b"\0")
        + directory
        + struct.pack("<4xIB3xB3x5f", 3, 1, 15, 4000, 2000, 1, 2, 3)
    )
    assert read(data)[0] == {"wavenumber": [4000, 3000, 2000], "signal": [1, 2, 3]}
    with pytest.raises(InputError, match="cut short"):
        read(data[:-2])


def test_a_real_omnic_file_has_its_published_ends(shared):
    x, y = (column.content for column in read_table(shared / "real/spectrometers/sample1.spa").columns)
    assert x.size == 1738 and x[[0, -1]] == pytest.approx([3999.70, 649.90], abs=5e-3)
    assert y[[0, -1]] == pytest.approx([0.0440, 6.0], abs=5e-5)


def test_the_advice_for_a_real_opus_file_leads_to_its_single_beam(shared):
    path = shared / "real/spectrometers/file.0"
    with pytest.raises(InputError, match='entry sheet = "sm" for the sample'):
        read_table(path)
    series = read_columns(path, SCAN_ROLES, layout=Layout(sheet="sm")).series
    signal = series["signal"].values
    assert (signal.size, signal.max()) == (4927, pytest.approx(0.03544, abs=5e-6))
    assert series["wavenumber"].values[signal.argmax()] == pytest.approx(1853.0, abs=0.05)
