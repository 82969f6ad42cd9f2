"""Exposures, frames and a recorder's faults, from simulated files to the notes that they raise."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import flamrad
from bench_rig import WAVELENGTH, planck
from flamrad.dataset.flags import Flag
from flamrad.run.data.exposures import match_exposures
from flamrad.run.data.scans import read_scan, read_spectrum
from flamrad.run.keys.data_files import ScanFile, ScanFormat, SpectrumFile
from flamrad.signals import artefacts
from flamrad.signals.sampling import estimate_noise

NM = np.linspace(600, 900, 301)
AXES = {"wavelength (nm)": NM, "wavenumber (cm-1)": 1e7 / NM, "time (s)": NM - 600, "drum": NM[::-1]}


def smooth(seed=0, noise=20):
    """A continuum with a band on it, in counts."""
    shape = 2e4 * np.exp(-(((NM - 760) / 90) ** 2)) + 9e3 * np.exp(-(((NM - 680) / 12) ** 2))
    return shape + np.random.default_rng(seed).normal(0, noise, NM.size)


def line(centre, width):
    return 4e4 * np.exp(-4 * np.log(2) * ((NM - centre) / width) ** 2)


def found(trace):
    return [*trace.notes, *((defect.flag, defect.text) for defect in trace.defects)]


def said(trace, flag):
    return " ".join(text for own, text in found(trace) if own == flag)


def flags(trace):
    return {flag for flag, _ in found(trace)}


@pytest.fixture
def write(tmp_path):
    def save(name, columns, header=""):
        rows = np.column_stack(list(columns.values()))
        np.savetxt(tmp_path / name, rows, "%.9g", ",", header=header + ",".join(columns), comments="")
        return name

    return save


@pytest.fixture
def scan(tmp_path, write):
    def read(y, header="", name="flame.csv", axis="wavelength (nm)", unit="counts", x=None, more=(), **keys):
        write(name, {axis: AXES[axis] if x is None else x, f"signal ({unit})": y, **dict(more)}, header)
        return read_scan(
            ScanFile.model_validate({"file": name, **keys}, context={"folder": tmp_path}), tmp_path
        )

    return read


def andor(seconds, accumulations=1, more=""):
    return f"Exposure Time (secs): {seconds}\nNumber of Accumulations: {accumulations}\n{more}"


@pytest.mark.parametrize(
    ("standard", "flame"), [({}, {}), ({}, {"gain": 0.1}), ({"gain": 10}, {}), ({"gain": 50}, {"gain": 5})]
)
def test_an_exposure_is_applied_once_whichever_gains_are_stated(scan, standard, flame):
    scans = scan(smooth(), andor(0.5), "bb.csv", **standard), scan(smooth() / 10, andor(0.01, 5), **flame)
    first, second = match_exposures(scans)
    assert second.y == pytest.approx(first.y, rel=1e-7)
    assert flags(first) == flags(second) == {Flag.FILE_READING}
    assert "0.01 s × 5 accumulations" in said(second, Flag.FILE_READING)


def test_a_gain_that_contradicts_the_headers_wins_and_is_flagged(scan):
    _, flame = match_exposures([scan(smooth(), andor(1), "bb.csv"), scan(smooth(), andor(0.1), gain=2)])
    assert flame.y == pytest.approx(smooth() / 2)
    assert "By the headers its gain would be 0.1" in said(flame, Flag.EXPOSURE_MISMATCH)


def test_a_gain_on_the_standard_alone_is_not_cancelled_by_equal_exposures(scan):
    standard, flame = match_exposures([scan(smooth(), andor(1), "bb.csv", gain=2), scan(smooth(), andor(1))])
    assert flame.y == pytest.approx(2 * standard.y) and Flag.EXPOSURE_MISMATCH in flags(standard)


@pytest.mark.parametrize(
    ("unit", "more"), [("counts/s", ""), ("cps", ""), ("counts", "Data Type: Counts Per Second\n")]
)
def test_a_rate_is_not_divided_by_its_exposure_again(scan, unit, more):
    scans = [scan(smooth(), andor(seconds, 1, more), unit=unit) for seconds in (1, 0.1)]
    assert match_exposures(scans)[1].y == pytest.approx(smooth())


@pytest.mark.parametrize(
    ("first", "second", "unit", "cause"),
    [
        (andor(1), "", "counts", "gives no exposure"),
        (
            andor(1, 1, "EM DAC level: 0\n"),
            andor(1, 1, "EM DAC level: 90\n"),
            "counts",
            'level" 90 against 0',
        ),
        (andor(1), andor(2), "mV", "None was applied"),
    ],
)
def test_exposures_that_cannot_be_compared_ask_for_a_gain(scan, first, second, unit, cause):
    standard = scan(smooth(), first, "bb.csv", unit=unit)
    text = said(match_exposures([standard, scan(smooth(), second, unit=unit)])[1], Flag.EXPOSURE_MISMATCH)
    assert cause in text and ("gain" in text or "harmless_settings" in text)
    if "mV" not in unit:
        assert Flag.EXPOSURE_MISMATCH not in flags(
            match_exposures([standard, scan(smooth(), second, gain=3)])[1]
        )


@pytest.mark.parametrize(
    ("header", "flagged"), [(andor(1), False), (andor(0.5), True), (andor(0.5, 2), True)]
)
def test_a_dark_at_another_exposure_is_flagged(scan, header, flagged):
    scan(0 * NM + 300, header, "dark.csv")
    flame = scan(smooth() + 300, andor(1), dark="dark.csv")
    assert ("an exposure of 1 s against 0.5 s" in said(flame, Flag.DARK_MISMATCH)) == flagged


def test_avantes_own_dark_is_subtracted_unless_a_zero_is_given(tmp_path, write):
    write("a.txt", {"Wave": NM, "Sample": smooth() + 900, "Dark": 0 * NM + 900})
    entry = {"file": str(tmp_path / "a.txt"), "units": {"wavelength": "nm", "signal": "count"}}
    assert read_scan(ScanFile(**entry), tmp_path).y == pytest.approx(smooth())
    assert read_scan(ScanFile(**entry, zero="0 count"), tmp_path).y == pytest.approx(smooth() + 900)


@pytest.mark.parametrize(
    ("unit", "linear"), [("dB", 100), ("dBm", 0.1), ("dBW", 100), ("dBV", 10), ("dBµV", 1e-5)]
)
def test_twenty_decibels_are_made_linear(scan, unit, linear):
    assert scan(0 * NM + 20, unit=unit).y == pytest.approx(linear)


def test_a_typed_value_in_decibels_is_refused(scan):
    with pytest.raises(ValueError, match="logarithmic"):
        scan(smooth(), gain="20 dB")


def test_labels_that_differ_between_files_are_not_overruled_in_silence(scan):
    scans = [scan(smooth(), unit=unit, units={"signal": "mV"}) for unit in ("mV", "V")]
    assert 'labelled "V"' in said(match_exposures(scans)[1], Flag.FILE_DOUBTFUL)


def test_keys_that_cannot_apply_are_named_unless_they_are_inherited(scan, tmp_path):
    keys = {"sheet": "Data", "units": {"time": "s"}}
    text = said(scan(smooth(), **keys), Flag.UNUSED_SETTING)
    assert "sheet has no meaning" in text and "units.time was not used" in text
    assert not read_scan(
        ScanFile(file=str(tmp_path / "flame.csv")).with_defaults(ScanFormat(**keys)), tmp_path
    ).notes


STACKINGS = {
    "one after another": lambda table: table,
    "there and back": lambda table: np.concatenate([table[:301], table[301:602][::-1], table[602:]]),
    "by wavelength": lambda table: table[np.argsort(table[:, 0], kind="stable")],
    "with jitter": lambda table: table + np.outer(table[:, 2] - 1, [0.01, 0, 0]),
}


@pytest.mark.parametrize("order", STACKINGS)
def test_stacked_frames_are_compared_and_can_be_chosen(scan, order):
    frames = [np.column_stack([NM, lit * smooth(i), 0 * NM + i]) for i, lit in enumerate((0, 1, 1), 1)]
    x, y, number = STACKINGS[order](np.concatenate(frames)).T
    more = {"Frame": number} if order == "by wavelength" else {}
    text = said(scan(y, x=x, more=more), Flag.UNSTEADY)
    assert "Frame 1 holds 0%" in text and "frames = [first, last]" in text
    lit = scan(y, x=x, more=more, frames=[2, 3])
    assert lit.y == pytest.approx((smooth(2) + smooth(3)) / 2) and not found(lit)


def test_many_frames_of_a_flickering_flame_give_an_uncertainty_and_no_alarm(scan):
    flicker = np.random.default_rng(0).normal(1, 0.06, 30)
    flame = scan(np.outer(flicker, smooth()).ravel(), x=np.tile(NM, 30))
    assert flags(flame) == {Flag.FILE_READING}
    assert flame.drift == pytest.approx(0.06 / np.sqrt(30), rel=0.3)


def test_the_rows_of_an_exported_image_are_chosen_and_not_taken_for_frames(scan):
    y, x, rows = (
        np.outer([0, 1, 1, 0], smooth()).ravel(),
        np.tile(NM, 4),
        {"Row": np.repeat(np.arange(4), 301)},
    )
    assert flags(whole := scan(y, x=x, more=rows)) == {Flag.FILE_DOUBTFUL}
    assert "rows = [2, 3]" in said(whole, Flag.FILE_DOUBTFUL)
    assert scan(y, x=x, more=rows, rows="2-3").y == pytest.approx(smooth())


def test_a_clock_too_coarse_for_its_scan_is_in_doubt(scan):
    assert "milliseconds" in said(scan(smooth(), axis="time (s)", x=np.arange(301) // 4), Flag.FILE_DOUBTFUL)


@pytest.mark.parametrize("axis", AXES)
@pytest.mark.parametrize("sign", [1, -1])
class TestOnAnyAxisAndOfEitherSign:
    def test_a_sound_scan_is_left_as_it_is(self, scan, axis, sign):
        flame = scan(sign * smooth(), axis=axis)
        assert not found(flame) and np.sort(flame.y) == pytest.approx(np.sort(sign * smooth()))

    @pytest.mark.parametrize("after", [0, 15, 100])
    def test_a_rail_is_left_out(self, scan, axis, sign, after):
        noise = np.random.default_rng(1).normal(0, after, NM.size)
        flame = scan(sign * (np.minimum(smooth(), 12000) + noise), axis=axis)
        assert "saturates" in said(flame, Flag.CLIPPED)
        assert np.isnan(flame.y).sum() == pytest.approx(np.sum(smooth() > 12000), rel=0.2)

    def test_a_floor_is_left_out(self, scan, axis, sign):
        assert Flag.CLIPPED in flags(scan(sign * np.maximum(smooth() - 9000, 0), axis=axis))

    @pytest.mark.parametrize("factor", [0.1, 0.9, 2])
    def test_a_step_is_named(self, scan, axis, sign, factor):
        flame = scan(sign * smooth() * np.where(NM > 790, factor, 1), axis=axis)
        [step] = flame.steps
        assert abs(np.log(step.factor)) == pytest.approx(abs(np.log(factor)), abs=0.01)
        assert "range or gain is switched" in said(flame, Flag.SIGNAL_STEP)

    def test_spikes_are_removed(self, scan, axis, sign):
        y = smooth()
        y[[0, 30, 32, 75, 140, 141, 200, 250]] += [5e4, 9e3, 6e4, 6e4, 6e4, 3e4, -9e3, 6e4]
        flame = scan(sign * y, axis=axis)
        assert "8 spikes" in said(flame, Flag.SPIKES_REMOVED) and Flag.CLIPPED not in flags(flame)
        assert flame.y.sum() == pytest.approx(sign * smooth().sum(), rel=1e-3)
        assert scan(sign * y, axis=axis, spikes="keep").y.sum() == pytest.approx(sign * y.sum())

    def test_missing_rows_are_a_gap(self, scan, axis, sign):
        kept = np.abs(NM - 680) > 8
        flame = scan(sign * smooth()[kept], axis=axis, x=AXES[axis][kept])
        assert "rows are missing between" in said(flame, Flag.DATA_GAPS) and np.isnan(flame.y).sum() == 1


def test_hot_pixels_in_a_subtracted_dark_do_not_hide_saturation(scan):
    dark = np.random.default_rng(2).normal(0, 10, NM.size)
    dark[::7] += 300
    assert Flag.CLIPPED in flags(scan(np.minimum(smooth(), 12000) - dark))


def test_a_step_that_the_standard_shares_is_no_fault(scan):
    filtered = np.where(NM > 790, 0.7, 1)
    standard, flame = scan(smooth() * filtered, name="bb.csv"), scan(0.3 * smooth(1) * filtered)
    assert not any(map(flags, match_exposures([standard, flame])))
    assert Flag.SIGNAL_STEP in flags(match_exposures([standard, scan(smooth())])[0])


@pytest.mark.parametrize(
    ("centre", "width"), [(720, 1), (720.5, 1.5), (720, 2), (720.3, 4), (766.5, 0.6), (671, 0.3)]
)
def test_narrow_emission_lines_survive(scan, centre, width):
    y = smooth() + line(centre, width)
    flame = scan(y)
    assert flame.y == pytest.approx(y) and flags(flame) <= {Flag.FILE_READING}


@pytest.mark.parametrize("width", [2, 4])
def test_a_wide_feature_with_no_shoulders_is_kept_in_doubt_until_it_is_called_a_spike(scan, width):
    y = smooth() + 5e4 * ((NM >= 720) & (720 + width > NM))
    assert scan(y).y == pytest.approx(y) and 'spikes = "remove"' in said(scan(y), Flag.FILE_DOUBTFUL)
    assert scan(y, spikes="remove").y == pytest.approx(smooth(), abs=200)


def test_a_large_feature_that_may_be_a_line_is_not_removed_in_silence(scan):
    y = smooth() + 2 * line(720, 0.2)
    assert 'spikes = "keep"' in said(scan(y), Flag.FILE_DOUBTFUL)
    assert flags(scan(y, spikes="remove")) == {Flag.SPIKES_REMOVED}
    assert scan(np.tile(y, 3), x=np.tile(NM, 3)).y == pytest.approx(y)  # it is in every frame


@pytest.mark.parametrize(
    ("y", "flag"),
    [
        (np.minimum(smooth(), 12000) + smooth(1) - smooth(2), Flag.CLIPPED),
        (smooth() * np.where(NM > 790, 2, 1), Flag.SIGNAL_STEP),
        (smooth() + line(720, 0.2) / 4, Flag.SPIKES_REMOVED),
    ],
)
def test_a_calibrated_spectrum_is_searched_too(tmp_path, write, y, flag):
    write("given.csv", {"wavelength (nm)": NM, "intensity (W/m2/sr/um)": y})
    assert flags(read_spectrum(SpectrumFile(file=str(tmp_path / "given.csv")), tmp_path)) == {flag}


def test_a_spectrum_may_have_two_rows(tmp_path, write):
    write("given.csv", {"wavelength (um)": [0.65, 0.9], "intensity (W/m2/sr/um)": [1, 2]})
    assert read_spectrum(SpectrumFile(file=str(tmp_path / "given.csv")), tmp_path).y == pytest.approx(
        [1e6, 2e6]
    )


def test_an_axis_that_only_changes_its_step_has_no_hole():
    assert not artefacts.missing_rows(np.r_[50:1100:5, 1100:5000:25, 5000:10000:200].astype(float)).size


@given(st.integers(0, 10**6), st.floats(0, 0.03), st.floats(0, 100), st.booleans())
def test_noise_and_flicker_are_no_fault(seed, flicker, noise, resolved):
    y = smooth(seed, noise) * np.random.default_rng(seed + 1).normal(1, flicker, NM.size)
    assert not artefacts.spikes(y, estimate_noise(y), resolved)[0].size
    assert not artefacts.steps(y, estimate_noise(y), resolved)
    assert not (artefacts.at_rail(y, spectral=True) | artefacts.at_floor(y)).any()


@pytest.mark.parametrize(
    ("file", "keys"),
    [
        ("lamp/test_measurement.spe", {"rows": [100, 111]}),
        ("lamp/us_calibration.spe", {"rows": [100, 111]}),
        ("spectrometers/raman1.sif", {}),
        ("spectrometers/blut1.SPE", {}),
        ("spectrometers/HeNe.SPE", {}),
        ("spectrometers/file.0", {"sheet": "sm"}),
    ],
)
def test_real_spectrometers_raise_no_alarm(shared, file, keys):
    scan = read_scan(ScanFile(file=str(shared / "real" / file), **keys), shared)
    assert flags(scan) <= {Flag.FILE_READING}


def test_exposures_reach_the_result(rig):
    for name, seconds, intensity in (
        ("blackbody", 2, planck(WAVELENGTH, 1300)),
        ("flame", 0.1, planck(WAVELENGTH, 1500)),
    ):
        rig.table(name, wavelength__um=WAVELENGTH, signal__counts=seconds * intensity)
        path = rig.folder / f"{name}.csv"
        path.write_text(andor(seconds) + path.read_text())
    ds = flamrad.reduce(rig.run('[[measurement]]\nname = "flame"\nscans = ["flame.csv"]'), draws=0)
    assert ds.brightness_temperature == pytest.approx(1500, abs=0.01)
