"""Scans as recorders leave them, through the whole reduction."""

import numpy as np
import pytest

import flamrad
from bench_rig import WAVELENGTH, flags_of, planck, response, warnings_of

FLAME = 0.3 * planck(WAVELENGTH, 1500)


def reduce(rig, keys='scans = ["flame.csv"]', before=""):
    text = f'{before}\n[[measurement]]\nname = "flame"\ntemperature = "1500 K"\n{keys}'
    return flamrad.reduce(rig.run(text), draws=0)


@pytest.fixture
def drum(rig):
    """A grating whose drum number is the wavelength in nm, and falls from 8000 by 700 a minute."""
    rig.calibration(
        '[drum]\ngrating = "75 / mm"\nsine_bar = true\nstart = 8000\nrate = "-700 / min"\n'
        '[wavelength]\npoints = [[2000, "2 um"], [7000, "7 um"]]\n'
        '[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 K"'
    )
    return (8 - WAVELENGTH[::-1]) / 0.7, (response(WAVELENGTH) * FLAME)[::-1]  # min and mV


def test_a_strip_chart_is_scaled_by_its_speed_and_full_scale(rig, drum):
    minutes, millivolts = drum
    rig.table("flame", distance__inch=2 * minutes, deflection__cm=1 + 25 * millivolts / 20)
    keys = 'chart_speed = "2 inch/min", full_scale = "20 mV", chart_width = "25 cm", zero = "1 cm"'
    ds = reduce(rig, f'scans = [{{ file = "flame.csv", {keys} }}]')
    assert ds.spectral_emittance.values == pytest.approx(0.3, rel=1e-5)
    with pytest.raises(flamrad.InputError, match="Add chart_speed"):
        reduce(rig)


def test_clock_times_count_from_the_first_and_may_pass_midnight(rig, drum):
    clock = np.datetime64("2020-03-01T23:55:00") + np.round(drum[0] * 60e3).astype("m8[ms]")
    rows = (f"{str(stamp)[11:]},{signal:.8g}" for stamp, signal in zip(clock, drum[1], strict=True))
    (rig.folder / "flame.csv").write_text("\n".join(["Time,Signal (mV)", *rows]))
    assert reduce(rig).emittance_total == pytest.approx(0.3, rel=1e-4)


def test_a_falling_axis_with_repeats_gives_the_same(rig):
    twice = np.repeat(np.arange(WAVELENGTH.size), 2)[::-1]
    rig.scan("flame", FLAME[twice] * np.resize([0.9, 1.1], twice.size), microns=WAVELENGTH[twice])
    assert reduce(rig).spectral_emittance.values == pytest.approx(0.3, rel=1e-6)


def test_air_wavelengths_become_those_in_vacuum(rig):
    # Sodium's D lines, in air and in vacuum.
    rig.spectrum("flame", [1.0, 1.0, 1.0], np.array([0.5889951, 0.5892, 0.5895924]))
    ds = reduce(rig, 'spectrum = { file = "flame.csv", medium = "air" }')
    assert ds.wavelength.values[[0, -1]] == pytest.approx([0.5891583, 0.5897558], abs=2e-7)


def test_the_air_path_is_divided_out(rig):
    air = 1 - 0.6 * np.exp(-(((WAVELENGTH - 4.25) / 0.2) ** 2))
    rig.table("air", **{"wavenumber__cm-1": 1e4 / WAVELENGTH, "transmittance__%": 100 * air})
    rig.scan("flame", FLAME * air)
    ds = reduce(rig, before='[setup]\nair_transmittance = "air.csv"')
    assert ds.spectral_emittance.values == pytest.approx(0.3, rel=1e-5)


@pytest.mark.parametrize("code", ["", "NaN", "9.9E+37", "OVER"])
def test_a_missing_reading_is_a_flagged_gap(rig, code):
    rig.scan("flame", FLAME)
    path = rig.folder / "flame.csv"
    lines = path.read_text().splitlines()
    lines[100] = f"{lines[100].partition(',')[0]},{code}"
    path.write_text("\n".join(lines))
    ds = reduce(rig)
    assert ds.emittance_total == pytest.approx(0.3, rel=1e-4)
    assert "data_gaps" in flags_of(ds, "flame")
    assert "line 101" in warnings_of(ds)


def test_a_clipped_scan_is_flagged_and_gives_no_total(rig):
    signal = response(WAVELENGTH) * FLAME
    rig.table("flame", wavelength__um=WAVELENGTH, signal__mV=np.minimum(signal, 0.7 * signal.max()))
    ds = reduce(rig)
    assert "clipped" in flags_of(ds, "flame")
    assert np.isnan(ds.emittance_total)


def test_a_truncated_scan_is_flagged(rig):
    rig.scan("flame", FLAME[:150], microns=WAVELENGTH[:150])
    assert "truncated" in flags_of(reduce(rig), "flame")


@pytest.mark.parametrize("scans", ['["flame.csv", "copy.csv"]', '["blackbody.csv"]'])
def test_a_scan_that_is_identical_to_another_is_flagged(rig, scans):
    rig.scan("flame", FLAME)
    rig.scan("copy", FLAME)
    assert "duplicate_scan" in flags_of(reduce(rig, f"scans = {scans}"), "flame")


def test_a_million_samples_are_averaged_down(rig):
    microns = np.linspace(1, 8, 1_000_000)
    noise = np.random.default_rng(1).normal(0, 0.1, microns.size)
    rig.scan("flame", 0.3 * planck(microns, 1500), noise, microns)
    ds = reduce(rig)
    assert ds.emittance_total == pytest.approx(0.3, rel=1e-3)
    assert ds.sizes["wavelength"] <= 4096


def test_old_units_of_flux_and_temperature(rig):
    # 1 kcal/h is 1.163 W, and 2240.33 °F is 1500 K.
    flux = 0.25 * 5.670374419e-8 * 1500**4 / 1.163
    text = f'[[measurement]]\nname = "old"\nemissive_power = "{flux} kcal/m²h"\ntemperature = "2240.33 °F"'
    assert flamrad.reduce(rig.run(text), draws=0).emittance_total == pytest.approx(0.25, rel=1e-6)


def test_a_spectrum_with_no_unit_is_refused_and_told_how_to_state_one(rig, shared):
    file = (shared / "real/bunsen/bunsenspec.txt").as_posix()
    entry = (
        f'file = "{file}", columns = {{ wavenumber = 1, intensity = 2 }}, units = {{ wavenumber = "cm-1" }}'
    )
    with pytest.raises(flamrad.InputError, match=r'no unit.*units = \{.* intensity = "W/m\^2/sr/cm-1" \}'):
        reduce(rig, f"spectrum = {{ {entry} }}")
