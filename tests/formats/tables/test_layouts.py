"""One set of made-up readings, laid out in the ways that laboratories save them."""

import numpy as np
import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import SCAN_ROLES, SPECTRUM_ROLES, TRANSMITTANCE_ROLES, TRAVERSE_ROLES

PROFILE = {"position": [0, 10, 20, 30], "temperature": [1200.5, 1400.5, 1450.5, 1300.5]}
BODY = "".join(f"{x},{t}\n" for x, t in zip(*PROFILE.values(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        "mm,degC\nposition,temperature\n" + BODY,
        "Rig 2\n[mm],[degC]\nx,T\n" + BODY,
        "Unit: degC\nposition (mm),T\n" + BODY,
        "Temperature unit,degC\nLength unit,km\nPosition units,mm\n\nx,T\n" + BODY,
        "Rate: 10 Hz; Unit: degC; Emissivity: 1\nx (mm),T\n" + BODY,
        "x (mm),Probe 7 (degC)\n" + BODY,
        "x (mm),T (degC),x2 (mm),T2 (degC)\n" + BODY.replace("\n", ",1,2\n", 2),
        "# Units: mm, degC\nx,T\n" + BODY,
        "XUnits = mm\nYUnits = degC\nx,T\n" + BODY,
        "# All temperatures in degC.\n# Positions in mm\nx,T\n" + BODY,
        "x,T\n" + BODY + "\nEinheit: degC\nx: mm\n",
        "Position (mm),Temperature (degC)\n,TC 1\n" + BODY,
        "x (mm),0,10,20,30\nT (degC),1200.5,1400.5,1450.5,1300.5\n",
        "Port 3\n\nx\tmm\t0\t10\t20\t30\nT\tdegC\t1200,5\t1400,5\t1450,5\t1300,5\n",
        "x (mm),T (degC),x2 (mm),T2 (degC)\n" + BODY.replace("\n", ",1,2\n") + ",,3,4\nNaN,NaN,5,6\n",
    ],
)
def test_a_profile_keeps_its_numbers_and_units_in_any_layout(read, text):
    assert read(text, TRAVERSE_ROLES) == (PROFILE, {"position": "mm", "temperature": "degC"}, "")


@pytest.mark.parametrize(
    "header",
    ["Ambient temperature unit: degC", "Temperature: 22 degC", "Unit: degC\nUnit: K", "Unit: V", "Unit: 1"],
)
def test_a_unit_that_may_be_of_something_else_is_not_taken(read, header):
    assert read(f"{header}\nx (mm),T\n{BODY}", TRAVERSE_ROLES)[1]["temperature"] is None


def test_a_groups_unit_holds_for_each_column_under_it(read):
    text = "Position (cm),Temperature (K),,,Speed (m/s)\n,Pass 1,Pass 2,Mean,\n0,1,3,2,5\n1,2,4,3,6\n"
    values, units, _ = read(
        text, TRAVERSE_ROLES, {"position": "Position", "temperature": "Mean", "velocity": "Speed"}
    )
    assert values == {"position": [0, 1], "temperature": [2, 3], "velocity": [5, 6]}
    assert units == {"position": "cm", "temperature": "K", "velocity": "m/s"}


@pytest.mark.parametrize("title", ['"TOA5","Rig","CR6","1","OS","p","1","T"\n', ""])
@pytest.mark.parametrize("codes", ['"Min","Min","TMn"', '"Hst,1,0,5","Avg","Min"', '"Smp","",""'])
@pytest.mark.parametrize("others", ['"W/m^2","TS"', '"furlongs2",""'])
def test_campbells_processing_codes_are_never_units(read, title, codes, others):
    text = f'{title}"TIMESTAMP","RECORD","P","A","B"\n"TS","RN","Deg C",{others}\n"","",{codes}\n'
    text += "".join(f'"2024-03-05 10:00:0{i}",{i},70{i}.5,1,2\n' for i in range(3))
    assert read(text, TRAVERSE_ROLES, {"temperature": "P"})[:2] == (
        {"temperature": [700.5, 701.5, 702.5]},
        {"temperature": "Deg C"},
    )


@pytest.mark.parametrize("unit", ["% transmittance", "%T", "percent transmission", "Trans %"])
def test_a_unit_may_repeat_what_is_measured(read, unit):
    text = f"Wave;Transmittance\n[nm];[{unit}]\n600;79.5\n602;79.6\n"
    values, units, _ = read(text, TRANSMITTANCE_ROLES)
    assert values["wavelength"] == [600, 602] and units["transmittance"] in ("%", "percent")


def test_a_spectrums_columns_are_known_by_their_units_and_a_radiance_comes_first(read):
    text = "Wellenlänge (nm),irradiance (W/m2/nm),L (W/m2/sr/nm)\n500,1,2\n501,3,4\n"
    assert read(text.replace("irradiance", "E"), SPECTRUM_ROLES)[0] == {
        "wavelength": [500, 501],
        "intensity": [2, 4],
    }
    assert read(text.replace("L (", "radiance ("), SPECTRUM_ROLES)[0]["intensity"] == [2, 4]


NM = 500 + 1.5 * np.arange(40)
FRAMES = np.round(np.outer([1, 1.01, 0.99, 1.02], NM) + 0.25, 2)


def rows(leads, separator, first="", cell="{:g}"):
    lines = [first + separator.join(map(cell.format, NM))]
    lines += [lead + separator.join(map(str, frame)) for lead, frame in zip(leads, FRAMES, strict=True)]
    return "\n".join(lines) + "\n"


OCEAN = (
    "Data from a Node\nIntegration Time (sec): 0.1\nXAxis mode: Wavelengths\n>>>>>Begin Spectral Data<<<<<\n"
)


@pytest.mark.parametrize(
    "text",
    [
        OCEAN + rows([f"2021-03-02 10:00:0{i}.1\t" for i in range(4)], "\t"),
        OCEAN + rows([f"10:00:0{i}\t161467920{i}000\t" for i in range(4)], "\t", "\t\t"),
        rows([f"{i / 2}," for i in range(4)], ",", "time (s),", "{:g} nm"),
        rows([f"Scan {i};" for i in range(4)], ";", "Wavelength (nm);").replace(".", ",") + "\nEnd of file\n",
        rows([f"{i}," for i in range(4)], ",", "t (s) \\ wavelength (nm),"),
        "X unit: nm\n" + rows([""] * 4, " "),
    ],
)
def test_each_row_of_a_time_series_is_a_frame(read, text):
    values, units, notes = read(text, columns={"wavelength": 1, "signal": 2})
    assert values == {"wavelength": NM.tolist() * 4, "signal": FRAMES.ravel().tolist()}
    assert units["wavelength"] == "nm" and not notes


def test_frames_in_columns_and_a_loggers_numbered_channels_are_not_turned(read):
    wide = "wavelength (nm)," + ",".join(map(str, range(100, 140))) + "\n"
    wide += "".join(f"{nm}" + ",7.5" * 40 + "\n" for nm in NM)
    assert read(wide, header_line=1)[0]["wavelength"] == NM.tolist()
    assert read(wide, columns={"wavelength": 1})[0]["wavelength"][-40:] == NM.tolist()
    channels = "time (s)," + ",".join(map(str, range(201, 221))) + "\n"
    channels += "".join(f"{time}" + ",7.5" * 20 + "\n" for time in range(5))
    assert read(channels, columns={"time": 1})[0]["time"][-5:] == [0, 1, 2, 3, 4]


def test_a_row_of_a_time_series_that_has_lost_a_value_is_refused(read):
    text = rows([f"{i}," for i in range(4)], ",", "time (s),").replace(",505.25,", ",")
    with pytest.raises(InputError, match="line 3: this row has 39 values under the 40"):
        read(text)


VALUES = "1.5E-06\n2.5E-06\n3.5E-06\n4.5E-06\n5.5E-06\n"


@pytest.mark.parametrize(
    "text",
    [
        '"Lamp 12","[W/(sr cm^2 nm)]",03/04/22,350.00,390.00,10.00\n' + VALUES,
        "Lamp 12\n[W/(sr cm^2 nm)]\n350 10 390\n" + VALUES,
        "[W/(sr cm^2 nm)]\n350\n390\n10\n" + VALUES,
        "Start wavelength: 350 nm\nStep: 10 nm\nUnit: W/(sr cm^2 nm)\n" + VALUES,
        "Start (nm);350,0\nEnd (nm);390,0\nInterval (nm);10,0\nL [W/(sr cm^2 nm)]\n"
        + VALUES.replace(".", ","),
        "# Radiance in W/(sr cm^2 nm)\n# from 350 to 390 nm in steps of 10 nm\n" + VALUES + "END\n",
        "FirstX=350\nLastX=390\nPoints=5\nXUnits=nm\nYUnits=W/(sr cm^2 nm)\n" + VALUES,
    ],
)
def test_one_column_gets_its_axis_from_a_start_and_a_step(read, text):
    assert read(text, SPECTRUM_ROLES)[:2] == (
        {"wavelength": [350, 360, 370, 380, 390], "intensity": [1.5e-6, 2.5e-6, 3.5e-6, 4.5e-6, 5.5e-6]},
        {"wavelength": "nm", "intensity": "W/(sr cm^2 nm)"},
    )


def test_a_column_that_is_shorter_than_its_header_says_gets_no_axis(read):
    with pytest.raises(InputError, match="does not fit the 5 values"):
        read("Start: 350 nm\nEnd: 400 nm\nStep: 10 nm\n" + VALUES, SPECTRUM_ROLES)
    assert "wavelength" not in read("Start: 350 nm\nEnd: 400 nm\n" + VALUES, SPECTRUM_ROLES)[0]


@pytest.mark.parametrize("gap", ["n.a.", "N.D.", "#N/A"])
def test_a_gap_does_not_turn_minutes_into_seconds(read, gap):
    text = f"time (hh:mm),signal\n10:00,1\n{gap},2\n10:02,3\n"
    assert read(text, SCAN_ROLES)[0]["time"] == [0, None, 120]


def test_a_gap_among_the_dates_does_not_lose_the_others(read):
    text = "date,time,signal\n2024-03-05,10:00:00,1\n-,10:00:01,2\n2024-03-06,10:00:02,3\n"
    assert read(text)[0]["time"] == [0, None, 86402]


@pytest.mark.parametrize("between", ["", "second range"])
def test_a_break_in_a_column_of_steps_is_refused_and_shifts_no_value(read, between):
    with pytest.raises(InputError, match="line 4: this breaks the column"):
        read(f"Start: 350 nm\nStep: 10 nm\n0.5E-06\n{between}\n{VALUES}", SPECTRUM_ROLES)


def test_a_list_of_coefficients_below_a_table_takes_no_axis_from_its_rows(read):
    text = "wavelength,signal\n10,50\n10.5,10\n11,50\n10,7\n\nCoefficients\n" + VALUES
    assert read(text)[0]["signal"] == [50, 10, 50, 7]


def test_a_spectrum_is_found_beside_the_raw_signal_and_under_a_foreign_name(read):
    text = "Wave;Sample;Absolute\n[nm];[counts];[µWatt/cm²/nm]\n500;900;1.5\n501;950;2.5\n"
    assert read(text, SPECTRUM_ROLES)[0] == {"wavelength": [500, 501], "intensity": [1.5, 2.5]}
    text = "Wellenlänge (nm);500;501;502;503\nStrahldichte (W/m2/sr/nm);4;6;7;9\n"
    assert read(text, SPECTRUM_ROLES)[0] == {"wavelength": [500, 501, 502, 503], "intensity": [4, 6, 7, 9]}
