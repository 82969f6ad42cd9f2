"""Other makers' headers, and faults that noise hides, in simulated files."""

import numpy as np
import pytest

from flamrad.dataset.flags import Flag
from flamrad.dataset.severity import NOTE
from flamrad.run.data.exposures import match_exposures
from flamrad.run.data.scans import read_scan
from flamrad.run.keys.data_files import ScanFile

UM = np.linspace(1, 5, 401)
HUMP = 2e4 * np.exp(-(((UM - 2.5) / 1.2) ** 2))


def noise(size, seed=0):
    return np.random.default_rng(seed).normal(0, size, UM.size)


def warned(scan):
    found = [*scan.notes, *((defect.flag, defect.text) for defect in scan.defects)]
    return {flag: text for flag, text in found if flag.value.severity != NOTE}


@pytest.fixture
def scan(tmp_path):
    def read(y, header="", names="signal (counts)", name="flame.csv", **keys):
        header = f"{header}wavelength (um),{names}"
        np.savetxt(tmp_path / name, np.c_[UM, y], "%.9g", ",", header=header, comments="")
        spec = ScanFile.model_validate({"file": name, **keys}, context={"folder": tmp_path})
        return read_scan(spec, tmp_path)

    return read


@pytest.mark.parametrize(
    ("header", "seconds"),
    [
        ("intigration times(ms);50\ntime_multiply;4", 0.2),
        ("SCOPE->Wave:633.00nm Pix:1 Val: 0.1 Time:200ms Avg:3 Sm:0", 0.2),
        ("Tint [ms]: 200", 0.2),
        ("# t_exp = 2 s", 2),
        ("# Grating: 300 l/mm, Exposure: 2 s, Slit: 50 um", 2),
        ("Exposure (s): 1\nNo. of Accums: 3", 3),
        ("<ExposureTime>20 ms</ExposureTime>", 0.02),
        ("Shutter speed: 1/25 s", 0.04),
        ("Serial,Integration time (ms),Averages\nA1,200,5\n", 0.2),
    ],
)
def test_exposures_in_other_words(scan, header, seconds):
    exposure = scan(HUMP, f"{header}\n").exposure
    assert (exposure.total, exposure.unit) == (pytest.approx(seconds), "s")


def test_an_exposure_beside_the_readings(scan):
    found = scan(np.c_[HUMP, np.full(UM.size, 250)], names="signal (counts),Exposure (ms)")
    assert found.exposure.total == 0.25


def test_a_label_that_may_be_no_exposure_is_applied_to_counts_and_questioned(scan):
    standard = scan(HUMP, "Acquisition time: 1 s\n", name="lamp.csv")
    flame = match_exposures([standard, scan(4 * HUMP, "Acquisition time: 4 s\n")])[1]
    assert flame.y == pytest.approx(HUMP)
    assert '"Acquisition time" for the exposure. State the gain' in warned(flame)[Flag.EXPOSURE_MISMATCH]
    assert scan(HUMP, "Acquisition time: 10:31:07\n").exposure is None
    assert scan(HUMP, "Acquisition time: 4 s\n", "signal (mV)").exposure is None


@pytest.mark.parametrize("order", [1, -1])
def test_counts_beside_a_count_rate(scan, order):
    counts = scan(HUMP / 5, "Exposure time (ms): 200\n", name="counts.csv")
    rate = scan(HUMP, names="signal (counts/s)")
    first, second = match_exposures([counts, rate][::order])
    assert first.kind == second.kind
    assert first.y == pytest.approx(second.y)
    assert not warned(first) | warned(second)
    untimed, _ = match_exposures([scan(HUMP), rate])
    assert untimed.kind != rate.kind


def test_a_raw_column_loses_the_dark_beside_it(scan):
    columns = np.c_[HUMP + 900, np.full(UM.size, 900)]
    found = scan(columns, names="Raw (DN),Dark (DN)", columns={"signal": "Raw"})
    assert found.y == pytest.approx(HUMP)


def test_decibels_read_as_counts_are_questioned(scan):
    found = scan(10 * np.log10(HUMP), names="signal (dB)", units={"signal": "count"})
    assert "could be decibels" in warned(found)[Flag.FILE_DOUBTFUL]
    assert not warned(scan(HUMP, names="signal (dB)", units={"signal": "count"}))


def test_a_scan_saturated_from_end_to_end(scan):
    standard = scan(HUMP, name="lamp.csv")
    saturated, dark = match_exposures([standard, scan(6e4 + noise(40)), scan(900 + noise(4))])[1:]
    assert "whole detector saturates" in warned(saturated)[Flag.CLIPPED]
    assert not warned(dark)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_a_rail_under_heavy_noise_is_told_from_a_round_top(scan, sign, seed):
    assert Flag.CLIPPED in warned(scan(sign * np.minimum(HUMP, 1.4e4) + noise(140, seed)))
    assert not warned(scan(sign * HUMP + noise(140, seed)))
    assert not warned(scan(sign * 2e4 * np.exp(-(((UM - 2.5) / 1.2) ** 4)) + noise(140, seed)))


@pytest.mark.parametrize("factor", [0.1, 10])
def test_a_step_between_two_bands(scan, factor):
    bands = sum(2e4 * np.exp(-(((UM - centre) / 0.15) ** 2)) for centre in (2, 4.4)) + 15 + noise(2)
    assert not warned(scan(bands))
    assert "at 3.2 µm" in warned(scan(bands * np.where(UM > 3.205, factor, 1)))[Flag.SIGNAL_STEP]


@pytest.mark.parametrize(
    ("head", "factor", "step"), [(1.315, 3, False), (2.655, 1.25, False), (2.655, 2, True)]
)
def test_the_head_of_a_band_is_no_step(scan, head, factor, step):
    assert bool(warned(scan(HUMP * np.where(head < UM, factor, 1)))) == step
