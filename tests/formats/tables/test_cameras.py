"""Cameras' own files. The small ones are simulated."""

import struct

import numpy as np
import pytest

from camera_files import lightfield, sif, spe, winspec
from flamrad.dataset.flags import Flag
from flamrad.errors import InputError
from flamrad.formats.tables import Layout, read_table
from flamrad.run.data.scans import read_scan
from flamrad.run.keys.data_files import ScanFile


def differences(saved, first, second, **layout):
    one, other = (dict(read_table(saved(data), Layout(**layout)).settings) for data in (first, second))
    return {
        label: (one.get(label), other.get(label))
        for label in one | other
        if one.get(label) != other.get(label)
    }


def contents(table):
    return [column.content.tolist() for column in table.columns]


def test_winspec_gives_each_frame_as_the_mean_of_the_chosen_rows(saved):
    table = read_table(saved(winspec()), rows=(2, 3))
    assert contents(table) == [[702.5, 706, 710.5, 716] * 2, [6, 7, 8, 9, 18, 19, 20, 21], [1] * 4 + [2] * 4]
    assert table.exposure.total == 0.5 and not table.doubts


def test_lightfield_regions_are_found_between_time_stamps(saved):
    path = saved(lightfield())
    first, second = read_table(path, Layout(sheet=1), (1, 1)), read_table(path, Layout(sheet=2))
    assert contents(first)[:2] == [[701, 702, 703, 704] * 2, [0, 1, 2, 3, 12, 13, 14, 15]]
    assert contents(second)[:2] == [[702.5, 704.5] * 2, [7, 9, 7, 9]]
    with pytest.raises(InputError, match=r"2 regions.*add sheet"):
        read_table(path)


@pytest.mark.parametrize(("method", "seconds"), [("Sum", 1), ("Average", 0.25)])
def test_combined_frames_lengthen_the_exposure_only_if_summed(saved, method, seconds):
    assert read_table(saved(lightfield(method)), Layout(sheet=2)).exposure.total == seconds


def test_saturation_in_one_row_is_seen_in_the_mean_of_several(saved):
    peak = np.exp(-(np.linspace(-2, 2, 100) ** 2))
    image = np.minimum(np.outer([2e4, 9e4, 3e4], peak), 65535).astype("<u2")
    shape = (42, "H", 100), (656, "H", 3), (1446, "i", 1), (108, "h", 3)
    path = saved(spe(image.tobytes(), *shape, (3101, "B", 1), (3263, "2d", 700, 2)))
    [defect] = read_scan(ScanFile(file=str(path), rows=[1, 3]), path.parent).defects
    assert defect.flag == Flag.CLIPPED
    assert not read_scan(ScanFile(file=str(path), rows=3), path.parent).defects


def test_rows_that_are_not_chosen_are_in_doubt_and_rows_that_do_not_exist_are_refused(saved):
    assert "add rows = [2, 3]" in read_table(saved(winspec())).doubts[0]
    with pytest.raises(InputError, match="holds 3 rows, so there is no row 4"):
        read_table(saved(winspec()), rows=(2, 4))


@pytest.mark.parametrize("whole", [winspec(), lightfield()], ids=["winspec", "lightfield"])
@pytest.mark.parametrize("size", [3000, 4110, -3])
def test_an_spe_file_that_is_cut_short_is_refused(saved, whole, size):
    with pytest.raises(InputError, match="cut short"):
        read_table(saved(whole[:size]), Layout(sheet=1))


def test_real_lightfield_frames_have_their_published_range_and_sum(shared):
    table = read_table(shared / "real/lamp/test_measurement.spe", rows=(1, 255))
    wavelength, signal = (column.content for column in table.columns)
    assert wavelength[[0, -1]] == pytest.approx([611.770, 885.792], abs=5e-4)
    assert signal.sum() * 255 == pytest.approx(6_606_653)
    assert table.exposure.total == 0.5  # the intensifier's gate
    assert read_table(shared / "real/lamp/us_calibration.spe").exposure.total == 0.3


def test_a_real_sif_file_has_its_published_ends_and_exposure(shared):
    table = read_table(shared / "real/spectrometers/raman1.sif")
    wavelength, signal = (column.content for column in table.columns)
    assert wavelength.size == 1024 and wavelength[[0, -1]] == pytest.approx([405.233, 454.553], abs=5e-4)
    assert signal[[0, -1]].tolist() == [280099, 2923172]
    assert str(table.exposure) == "0.1 s × 500 accumulations"


@pytest.mark.parametrize("rest", [b"", b"65538 1\n65567 0 0 1 15048"])
def test_a_sif_file_that_ends_in_its_header_is_refused(saved, rest):
    with pytest.raises(InputError, match="SIF file is damaged, cut short"):
        read_table(saved(b"Andor Technology Multi-Channel File\n" + rest))


@pytest.mark.parametrize(
    ("left", "binning", "pixels"),
    [(1, 1, [1, 2, 3, 4]), (41, 1, [41, 42, 43, 44]), (9, 2, [9.5, 11.5, 13.5, 15.5])],
)
def test_the_wavelengths_of_a_sif_file_follow_the_sensors_pixels(saved, left, binning, pixels):
    table = read_table(saved(sif(left, binning)), rows=(2, 2))
    assert contents(table)[:2] == [[500 + pixel / 2 for pixel in pixels] * 2, [4, 5, 6, 7, 16, 17, 18, 19]]
    assert table.exposure.total == 1


@pytest.mark.parametrize(
    "oddity", [{"spectrograph": "0 "}, {"spectrograph": ""}, {"mode": b"\n"}, {"mode": b" "}]
)
def test_a_sif_file_is_read_whatever_its_names_and_raw_bytes(saved, oddity):
    assert contents(read_table(saved(sif(**oddity)))) == contents(read_table(saved(sif())))


def test_the_tracks_of_a_sif_file_are_its_rows(saved):
    assert contents(read_table(saved(sif(tracks=2)), rows=(5, 5)))[1] == [16, 17, 18, 19]


def test_a_real_sif_file_that_is_cropped_keeps_each_pixels_wavelength(shared, saved):
    path = shared / "real/spectrometers/raman1.sif"
    wavelength, signal = (column.content for column in read_table(path).columns)
    data = path.read_bytes().replace(b"65538 1 600 1024 400", b"65538 562 600 1024 400")
    start = data.index(signal[:2].astype("<f4").tobytes())
    cropped = read_table(saved(data[:start] + data[start + 4 * 561 :]))
    assert contents(cropped) == [wavelength[561:].tolist(), signal[561:].tolist()]


GATED = (144, "h", 1), (146, "h", 2), (112, "H", 20)


@pytest.mark.parametrize("gate", [[(118, "f", 50)], [(110, "h", 2), (118, "f", 7), (126, "2f", 50, 50)]])
def test_winspecs_gate_and_its_count_set_the_exposure(saved, gate):
    assert read_table(saved(winspec(*GATED, *gate))).exposure.total == pytest.approx(50e-6 * 20 * 5)


def test_each_gain_of_a_binary_header_is_a_setting_and_no_date_is(saved):
    later = (20, "9s", b"02Mar2021"), (172, "6s", b"101500"), (672, "f", 3.5)
    assert differences(saved, winspec(), winspec((148, "h", 200), (4096, "h", 30), *later)) == {
        "intensifier gain": ("0", "200"),
        "avalanche gain": ("0", "30"),
    }
    assert differences(saved, sif(), sif(gain=4).replace(b"1500000000", b"1500000077")) == {
        "pre-amplifier gain": ("1", "4")
    }
    camera = (
        "<Intensifier><EMIccd><Gain>{0}</Gain></EMIccd><Gain relevance='False'>{0}</Gain></Intensifier>"
        "<Acquisition><FrameRate>{0}</FrameRate></Acquisition>"
    )
    files = (lightfield(camera=camera.format(gain)) for gain in (10, 30))
    assert differences(saved, *files, sheet=1) == {"Intensifier/EMIccd/Gain": ("10", "30")}


@pytest.mark.parametrize(("last", "seconds"), [(2000, 8e-6), (3000, None)])
def test_a_sequential_gate_is_an_exposure_if_its_width_is_constant(saved, last, seconds):
    gating = (
        "<Gating><Mode>Sequential</Mode><Sequential>"
        "<StartingGate><Pulse delay='0' width='2000'/></StartingGate>"
        f"<EndingGate><Pulse delay='900' width='{last}'/></EndingGate></Sequential></Gating>"
    )
    exposure = read_table(saved(lightfield(camera=gating)), Layout(sheet=1)).exposure
    assert (exposure and exposure.total) == seconds


def test_a_file_converted_to_version_3_keeps_the_exposure_of_its_binary_header(saved):
    data = bytearray(lightfield().replace(b"Camera>", b"Unused>"))
    struct.pack_into("<f", data, 10, 0.04)
    assert read_table(saved(bytes(data)), Layout(sheet=1)).exposure.total == 0.04


def test_a_cropped_winspec_image_is_placed_by_its_centre_wavelength_or_is_in_doubt(saved):
    cropped = (6, "H", 100), (1512, "H", 41), (3101, "B", 1)
    placed = read_table(saved(winspec(*cropped, (72, "f", 800))), rows=(1, 1))
    assert contents(placed)[0][:2] == [782, 784] and not placed.doubts
    assert "may run from 782.0 to 788.0 nm" in read_table(saved(winspec(*cropped)), rows=(1, 1)).doubts[0]


def test_real_winspec_files_have_their_published_range_and_peak(shared):
    laser, blood = (read_table(shared / "real/spectrometers" / name) for name in ("HeNe.SPE", "blut1.SPE"))
    assert laser.columns[0].content[[0, -1]] == pytest.approx([781.106, 1083.365], abs=5e-4)
    assert blood.columns[1].content.max() == 3226 and not laser.doubts + blood.doubts


def test_real_frames_of_one_rig_differ_in_no_setting(shared, saved):
    files = (
        (shared / "real/lamp" / name).read_bytes() for name in ("test_measurement.spe", "us_calibration.spe")
    )
    assert not differences(saved, *files)
