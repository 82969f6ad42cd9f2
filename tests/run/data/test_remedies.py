"""What a refusal tells the user to write is written, and must give the readings that were meant."""

import re
import tomllib

import numpy as np
import pytest

from flamrad.errors import InputError
from flamrad.formats.tables import SCAN_ROLES, TRAVERSE_ROLES
from flamrad.run.data.columns import read_sheet
from flamrad.run.data.lamp import read_radiance
from flamrad.run.data.scans import read_scan, read_transmittance
from flamrad.run.keys.data_files import DataFile, ScanFile, SpectralFile
from flamrad.units import kinds

ROW = np.arange(1.0, 61)
NM, SIGNAL = 500 + 2 * ROW + 0.001 * ROW**2, np.round(900 + 500 * np.sin(ROW / 20), 1)


def followed(tmp_path, model, read, columns, header=""):
    """The result after one refusal, whose first `columns` and `units` are put in the entry."""
    path = tmp_path / "data.csv"
    path.write_text(
        header + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True)), "utf-8"
    )
    with pytest.raises(InputError) as refusal:
        read(model(file=str(path)), tmp_path)
    keys = {}
    for remedy in reversed(re.findall(r"(?:columns|units) = \{.*? \}", str(refusal.value))):
        keys |= tomllib.loads(remedy)
    return read(model(file=str(path), **keys), tmp_path)


@pytest.mark.parametrize(
    ("header", "columns", "axis", "x"),
    [
        ("", (NM, SIGNAL), "wavelength", NM * 1e-9),
        ("", (NM / 100, SIGNAL), "wavelength", NM * 1e-8),
        ("", (ROW, NM, SIGNAL), "wavelength", NM * 1e-9),
        ("", (4000 - 10 * ROW, SIGNAL), "wavelength", 0.01 / (4000 - 10 * ROW)),
        ("", (ROW / 10, SIGNAL), "time", ROW / 10),
        ("Nr,Zeit (min),Kanal A (mV)\n", (ROW, ROW / 2, SIGNAL), "time", 30 * ROW),
        ("t (s),Room (degC),Lock-in (mV)\n", (ROW, 20 + ROW % 2, SIGNAL), "time", ROW),
        ("counts,x (µm)\n", (SIGNAL, NM / 100), "wavelength", NM * 1e-8),
        ("wavelength,signal (counts)\n", (NM, SIGNAL), "wavelength", NM * 1e-9),
        ("wl (nm),counts,intensity\n", (NM, SIGNAL, SIGNAL), "wavelength", NM * 1e-9),
    ],
)
def test_a_scans_remedy_names_its_axis_and_its_signal(tmp_path, header, columns, axis, x):
    scan = followed(tmp_path, ScanFile, read_scan, columns, header)
    assert scan.axis == axis and scan.x == pytest.approx(x, rel=1e-9, abs=0)
    assert scan.y / scan.y[0] == pytest.approx(SIGNAL / SIGNAL[0])


def test_the_remedies_for_a_window_and_a_certificate(tmp_path):
    window = followed(tmp_path, SpectralFile, read_transmittance, (NM, SIGNAL / 20))
    assert window.y == pytest.approx(SIGNAL / 2000)
    table = followed(tmp_path, SpectralFile, read_radiance, (NM, SIGNAL))
    assert table.relative and table.y == pytest.approx(SIGNAL)


def test_a_remedy_keeps_the_columns_that_were_found_by_their_aliases(tmp_path):
    def read(spec, folder):
        sheet = read_sheet(spec, TRAVERSE_ROLES, folder)
        role = sheet.first_of("emf", "temperature")
        return (
            sheet.si(role, kinds.TEMPERATURE),
            sheet.si("velocity", kinds.VELOCITY),
            sheet.si("position", kinds.LENGTH),
        )

    header = "z (mm),u (m/s),Cold end (K),Probe (K)\n"
    found = followed(tmp_path, DataFile, read, (ROW, ROW / 9, 290 + ROW % 2, SIGNAL), header)
    assert np.array(found) == pytest.approx(np.array([SIGNAL, ROW / 9, ROW / 1000]))


def test_no_column_is_proposed_where_none_could_serve(tmp_path):
    (path := tmp_path / "data.csv").write_text("time (s),Room (degC)\n0,20\n1,21\n2,20\n")
    with pytest.raises(InputError, match="None of its free columns") as refusal:
        read_sheet(DataFile(file=str(path)), SCAN_ROLES, tmp_path).first_of("signal")
    assert "columns =" not in str(refusal.value)
