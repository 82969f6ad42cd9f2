"""Whole headers, compared between simulated scans and their standards."""

import numpy as np
import pytest

from flamrad.dataset.flags import Flag
from flamrad.run.data.exposures import match_exposures
from flamrad.run.data.scans import read_scan
from flamrad.run.keys.data_files import ScanFile

UM = np.linspace(1, 5, 41)


@pytest.fixture
def scan(tmp_path):
    def read(header, name="flame", um=UM, column=None, maker="Instrument: bench\n", **keys):
        names = f"{maker}{header}\nwavelength (um),{name} (mV)" + ",gain" * bool(column)
        rows = np.c_[um, np.exp(-((um - 2.5) ** 2)), np.full((um.size, 1 if column else 0), column or 0)]
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.9g", ",", header=names, comments="", encoding="utf-8")
        entry = {"file": f"{name}.csv", "columns": {"wavelength": 1, "signal": 2}, **keys}
        return read_scan(ScanFile.model_validate(entry, context={"folder": tmp_path}), tmp_path)

    return read


def mismatches(*scans, standards=1):
    matched = match_exposures(scans, standards)
    return [" ".join(text for flag, text in own.notes if flag == Flag.EXPOSURE_MISMATCH) for own in matched]


@pytest.mark.parametrize(
    ("standard", "flame"),
    [
        ("Sensitivity: 100 mV", "Sensitivity: 10 mV"),
        ("Sensitivity: 1 V", "Sensitivity: 1 mV"),
        ("# Filter wheel = 1", "# Filter wheel = 3"),
        ("Mode: low", "Mode: high"),
        ("Verstärkung;2", "Verstärkung;4"),
        ("Attenuator: 1:10", "Attenuator: 1:100"),
        ("Source aperture (mm): 2", "Source aperture (mm): 4"),
        ("Time constant: 1 s", "Time constant: 3 s"),
        ("Sample time: 1 s", "Sample time: 3 s"),
        ("Serial number: 12345", "Serial number: 12346"),
        ("Detector temperature (C): -60", "Detector temperature (C): -20"),
        ("Grating: 300, Slit: 50 um", "Grating: 300, Slit: 100 um"),
        ("<Iris>2</Iris>", "<Iris>4</Iris>"),
        ("slit,reserve,input\n50,low,A", "slit,reserve,input\n50,high,A"),
        ("", "ND filter: OD 1"),
    ],
)
def test_a_setting_that_differs_is_never_missed(scan, standard, flame):
    assert "against" in mismatches(scan(standard, "bb"), scan(flame))[1]


@pytest.mark.parametrize(
    ("standard", "flame"),
    [
        ("Recorded: 2026-03-02 10:11:12", "Recorded: 2026-03-03 14:01:02"),
        ("Time: 10:11", "Time: 14:01"),
        ("File name: a.sif\nUser: A\nComment: warm", "File name: b.sif\nUser: B\nComment: smoky"),
        ("Temperature (C): -59.8", "Temperature (C): -60.4"),
        ("Room temperature: 19 C\nScans to average: 100", "Room temperature: 27 C\nScans to average: 5"),
        ("Object: the blackbody", "Object: coal-20"),
        ("Slit: 5.0E-2 mm", "Slit: 0.05 mm"),
        ("Chopper (Hz): 80.01", "Chopper (Hz): 79.98"),
        ("Blackbody temperature: 1000 C", "Fuel: methane\nEquivalence ratio: 1.2\nND filter: none"),
        ("Accumulate Cycle Time (secs): 1", "Accumulate Cycle Time (secs): 3"),
    ],
)
def test_what_is_known_to_be_harmless_is_let_through(scan, standard, flame):
    assert mismatches(scan(standard, "bb"), scan(flame)) == ["", ""]


@pytest.mark.parametrize(("line", "counts"), [("# ND filter: 2", True), ("# coal flame scan 2", False)])
def test_a_line_added_by_hand_counts_unless_it_is_a_title(scan, line, counts):
    assert bool(mismatches(scan("", "bb", maker=""), scan(line, maker=""))[1]) == counts


def test_a_setting_in_a_column_counts(scan):
    standard = scan("", "bb", column=10)
    assert '"gain" 100 against 10' in mismatches(standard, scan("", column=100))[1]
    assert not mismatches(standard, scan("", column=10))[1]


def test_each_remedy_works(scan):
    standard = scan("Range (V): 1", "bb")
    assert 'harmless_settings = ["Range (V)"]' in mismatches(standard, scan("Range (V): 10"))[1]
    for keys in ({"harmless_settings": ["Range (V)"]}, {"gain": 10}, {"gain": 1}):
        assert not mismatches(standard, scan("Range (V): 10", **keys))[1]


def test_one_gain_does_not_make_up_for_two_settings(scan):
    flames = [scan(f"Sensitivity: {millivolts} mV", gain=4) for millivolts in (25, 25, 50)]
    found = mismatches(scan("Sensitivity: 100 mV", "bb"), *flames)
    assert not any(found[:3]) and "50 mV against 25 mV" in found[3]


def test_a_gain_for_the_exposure_alone_does_not_make_up_for_a_setting(scan):
    def counted(seconds, level, **keys):
        return scan(f"Exposure (s): {seconds}\nEM level: {level}", units={"signal": "count"}, **keys)

    assert "EM level" in mismatches(counted(1, 20), counted(2, 60, gain=2))[1]
    assert not mismatches(counted(1, 20), counted(2, 60, gain=6))[1]


def test_behind_a_gate_the_exposure_is_not_applied(scan):
    scans = [scan(f"Exposure (s): {s}\nGate Width (ns): 750", units={"signal": "count"}) for s in (1, 3)]
    assert match_exposures(scans)[1].y == pytest.approx(scans[1].y)
    assert "behind the gate" in mismatches(*scans)[1]


def test_a_scan_is_set_against_the_standard_of_its_own_range(scan):
    standards = scan("Grating: 1", "short", UM), scan("Grating: 2", "long", UM + 3.5)
    found = mismatches(*standards, scan("Grating: 2", um=UM + 3.5), scan("Grating: 2"), standards=2)
    assert not any(found[:3]) and "2 against 1 in short.csv" in found[3]
