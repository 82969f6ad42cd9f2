"""A fault of a file is a warning where it can move a result, and a note elsewhere. All data are simulated."""

import numpy as np
import pytest

import flamrad
from bench_rig import planck, warnings_of
from flamrad.dataset.access import findings
from flamrad.dataset.severity import NOTE
from flamrad.physics.spectrometer.lamp_certificate import misprints

UM = np.linspace(0.3, 1.1, 401)
RESPONSE = 0.02 * np.exp(-(((UM - 0.65) / 0.16) ** 2))  # counts per W/m²/sr/µm
BAND = 'setup.band = ["550 nm", "800 nm"]'


def counts(kelvin, seed=0, noise=4):
    return RESPONSE * planck(UM, kelvin) + np.random.default_rng(seed).normal(0, noise, UM.size)


def save(rig, name, signal, seconds=None):
    rig.table(name, wavelength__um=UM, signal__counts=signal)
    path = rig.folder / f"{name}.csv"
    path.write_text(f"Exposure Time (secs): {seconds}\n" * bool(seconds) + path.read_text())


def reduce(rig, flame=None, standard=None, band=BAND, entry='"flame.csv"'):
    if flame is not None:
        save(rig, "flame", flame)
        save(rig, "blackbody", counts(2800) if standard is None else standard)
        rig.calibration('[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "2800 ± 5 K"')
    return flamrad.reduce(rig.run(f'{band}\n[[measurement]]\nname = "flame"\nscans = [{entry}]'), draws=30)


def raised(ds):
    return {found.flag.name.lower() for found in findings(ds) if found.flag.value.severity != NOTE}


def laser(y, at):
    return np.minimum(y + 1e6 * np.exp(-(((UM - at) / 0.004) ** 2)), 65535)


def step(y, at):
    return y * np.where(at < UM, 1.5, 1)


def gap(y, at):
    return np.where(np.abs(UM - at) < 0.011, np.nan, y)


@pytest.mark.parametrize("in_standard", [False, True])
@pytest.mark.parametrize(("fault", "flag"), [(laser, "clipped"), (step, "signal_step"), (gap, "data_gaps")])
def test_a_fault_is_a_warning_only_within_the_band(rig, fault, flag, in_standard):
    def with_fault(at):
        flame, standard = counts(2700, 1), counts(2800)
        return reduce(rig, flame, fault(standard, at)) if in_standard else reduce(rig, fault(flame, at))

    outside = with_fault(0.9)
    assert outside.verdict == "good" and "No result rests on that part" in warnings_of(outside)
    assert outside.brightness_temperature == pytest.approx(2700, abs=1)
    assert flag in raised(with_fault(0.75))


def test_a_standard_whose_clipping_cuts_the_default_band_short_gives_one_warning(rig):
    standard = np.minimum(counts(2800), 0.8 * counts(2800).max())
    assert raised(reduce(rig, counts(2500, 1), standard, band="")) == {"clipped"}


def test_one_missing_reading_is_a_note_with_its_line(rig):
    ds = reduce(rig, np.where(np.arange(UM.size) == 200, np.nan, counts(2700, 1)))
    assert ds.verdict == "good" and "line 202" in warnings_of(ds)


@pytest.mark.parametrize("pixels", [slice(2), slice(18), slice(-3, None)])
def test_dummy_pixels_are_no_fault_and_hide_no_rail(rig, pixels):
    flame, clipped = counts(2700, 1), np.minimum(counts(2700, 1), 0.8 * counts(2700).max())
    flame[pixels] = clipped[pixels] = 6e4
    assert reduce(rig, flame, band="").verdict == "good"
    assert "clipped" in raised(reduce(rig, clipped))


@pytest.mark.parametrize("seed", range(3))
def test_the_default_band_stops_short_of_the_noise(rig, seed):
    ds = reduce(rig, counts(2700, seed + 9, 60), counts(2800, seed, 60), band="")
    assert ds.verdict == "good" and np.isfinite(ds.spectral_intensity).all()


@pytest.mark.parametrize(
    ("offset", "current", "verdict"), [(900, 0, "good"), (0, 900, "check"), (0, 9, "good")]
)
def test_a_dark_of_another_exposure_matters_only_if_it_grows(rig, offset, current, verdict):
    save(rig, "dark", offset + 2 * current + counts(300, 2), 2)
    save(rig, "flame", offset + 0.5 * current + 0.5 * counts(2800, 1), 0.5)
    save(rig, "blackbody", counts(2800), 1)
    rig.calibration('[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "2800 ± 5 K"')
    ds = reduce(rig, entry='{ file = "flame.csv", dark = "dark.csv" }')
    assert ds.verdict == verdict and "0.5 s against 2 s" in warnings_of(ds)


@pytest.mark.parametrize(("stated", "swapped"), [((2600, 2800), False), ((2800, 2600), True)])
@pytest.mark.parametrize("sign", [1, -1])
def test_swapped_blackbodies_are_said_to_be_swapped(rig, stated, swapped, sign):
    for name, kelvin in (("a", 2600), ("b", 2800), ("flame", 2700)):
        save(rig, name, sign * counts(kelvin, kelvin))
    tables = (
        f'[[blackbody]]\nscan = "{n}.csv"\ntemperature = "{t} K"' for n, t in zip("ab", stated, strict=True)
    )
    rig.calibration("\n".join(tables))
    assert ("blackbodies seem to be swapped: a.csv" in warnings_of(reduce(rig))) == swapped


@pytest.mark.parametrize(("doubt", "verdict"), [(15, "good"), (1, "check")])
def test_blackbodies_may_miss_their_line_by_what_their_temperatures_allow(rig, doubt, verdict):
    tables = []
    for stated, true in ((2600, 2600), (2700, 2712), (2800, 2800)):
        save(rig, stated, counts(true, stated))
        tables.append(f'[[blackbody]]\nscan = "{stated}.csv"\ntemperature = "{stated} ± {doubt} K"')
    save(rig, "flame", counts(2650))
    rig.calibration("\n".join(tables))
    assert reduce(rig).verdict == verdict


@pytest.mark.parametrize("ratio", [0.1, 0.85, 10])
@pytest.mark.parametrize("rows", [[0], [1], [2], [17], [39], [40], [4, 30]])
def test_the_misprinted_row_is_the_one_named(rows, ratio):
    radiance = planck(UM[::10], 2800) * (0.5 - 0.1 * UM[::10])
    radiance[rows] *= ratio
    assert dict(misprints(UM[::10] * 1e-6, radiance)) == pytest.approx(dict.fromkeys(rows, ratio), rel=0.01)


@pytest.mark.parametrize(
    ("row", "ratio", "verdict"), [(6, 10, "good"), (38, 0.1, "good"), (18, 1.1, "check")]
)
def test_a_misprint_is_a_warning_only_near_the_band(rig, row, ratio, verdict):
    radiance = planck(UM[::10], 2800) * np.where(np.arange(41) == row, ratio, 1)
    rig.table("table", wavelength__um=UM[::10], **{"radiance__W/m2/sr/um": radiance})
    save(rig, "lamp", counts(2800))
    save(rig, "flame", counts(2700, 1))
    rig.calibration('[[lamp]]\nscan = "lamp.csv"\nradiance = "table.csv"')
    ds = reduce(rig)
    assert ds.verdict == verdict and f"line {row + 2}," in warnings_of(ds)


def test_a_step_in_time_spoils_what_is_scanned_after_it(rig):
    def verdict(at):
        rig.table("flame", time__s=1e3 * UM - 300, signal__counts=step(counts(2700, 1), at))
        return reduce(rig).verdict

    save(rig, "blackbody", counts(2800))
    rig.calibration(
        '[drum]\ngrating = "600 / mm"\nsine_bar = true\nstart = 300\nrate = "1 / s"\n'
        '[wavelength]\npoints = [[400, "400 nm"], [900, "900 nm"]]\n'
        '[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "2800 K"'
    )
    assert [verdict(0.5), verdict(0.7), verdict(0.9)] == ["repeat", "repeat", "good"]


def test_a_real_array_needs_no_band(shared):
    ds = flamrad.reduce(shared / "real/halogen", draws=0)
    assert np.isfinite(ds.total_intensity) and not raised(ds) & {"weak_response", "clipped", "truncated"}
