"""Pyrometers and radiometers: bands, the dial, logs and the air."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import sigma
from scipy.signal import lfilter

from bench_rig import flags_of, planck, warnings_of
from flamrad import InputError
from flamrad.physics.radiation import planck as blackbody
from flamrad.signals.series import average
from optical_rig import EXACT, band_intensity, reduced

SILICON = 'pyrometer_band = ["0.85 um", "1.08 um"]'


def flame(rig, reading, setup="", draws=0):
    text = f'[[measurement]]\nname = "a"\ntemperature = "1600 K"\n{reading}'
    return reduced(rig, text, setup, draws)


def flicker(generator, count, memory):
    """Of unit variance. Each sample keeps this share of the last."""
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], generator.standard_normal(count + 300))[300:]


def logged(rig, kelvin, entry="", draws=0):
    rig.table("log", time__s=np.arange(len(kelvin)), temperature__K=kelvin)
    return flame(rig, f'pyrometer = {{ file = "log.csv"{entry} }}', EXACT, draws)


@given(st.floats(200, 6000), st.floats(0.3, 12), st.floats(1.001, 30))
def test_the_brightness_temperature_inverts_the_band_intensity(kelvin, lower, ratio):
    limits = lower * 1e-6, lower * ratio * 1e-6
    found = blackbody.brightness_temperature(band_intensity(lower, lower * ratio, kelvin), *limits)
    assert found == pytest.approx(kelvin, rel=2e-5)


def test_a_band_pyrometer_is_set_against_the_blackbody_in_its_band(rig):
    ds = flame(rig, 'pyrometer = "1250 K"', f"{SILICON}\npyrometer_emissivity = 0.8")
    seen = 0.8 * band_intensity(0.85, 1.08, 1250)
    assert ds.total_intensity.item() == pytest.approx(seen)
    assert ds.emittance_total.item() == pytest.approx(seen / band_intensity(0.85, 1.08, 1600))
    assert not flags_of(ds, "a")


@pytest.mark.parametrize("band", ['"650 nm"', '["0.65 um", "0.65 um"]', '"15384.615 cm-1"'])
def test_one_wavelength_gives_the_spectral_emittance(rig, band):
    ds = flame(rig, 'pyrometer = "1400 K"', f"pyrometer_band = {band}")
    assert ds.emittance_total.item() == pytest.approx(planck(0.65, 1400) / planck(0.65, 1600), rel=1e-5)
    assert ds.brightness_temperature.item() == pytest.approx(1400)


def test_a_radiometer_at_one_wavelength_reads_per_unit_wavelength(rig):
    one = 'pyrometer_band = "0.9 um"\nradiometer_gain = 2'
    ds = flame(rig, 'intensity = "1000 W/m^2/sr/um"', one)
    assert ds.emittance_total.item() == pytest.approx(500 / planck(0.9, 1600), rel=1e-5)
    with pytest.raises(InputError, match=r"is one wavelength\. Give the band's two limits"):
        flame(rig, 'intensity = "1000 W/m^2/sr"', one)
    with pytest.raises(InputError, match=r"per unit wavelength\. Say at which"):
        flame(rig, 'intensity = "1000 W/m^2/sr/um"')


def test_a_low_dial_in_the_far_infrared_needs_the_background(rig):
    setup = 'pyrometer_band = ["8 um", "14 um"]\npyrometer_emissivity = 0.2'
    assert "Give setup.pyrometer_background" in warnings_of(flame(rig, 'pyrometer = "900 K"', setup))
    ds = flame(rig, 'pyrometer = "900 K"', f'{setup}\npyrometer_background = "300 K"')
    assert ds.total_intensity.item() == pytest.approx(
        0.2 * band_intensity(8, 14, 900) + 0.8 * band_intensity(8, 14, 300)
    )
    assert not flags_of(ds, "a")


def test_a_log_is_averaged_as_radiation_over_its_window(rig):
    kelvin = np.r_[np.full(20, 400), np.tile([800, 1200], 30), np.nan, 300]
    ds = logged(rig, kelvin, ', window = ["20 s", "79 s"]')
    assert ds.total_intensity.item() == pytest.approx(sigma / np.pi * (800**4 + 1200**4) / 2)
    assert ds.reading_count.item() == 60
    assert not flags_of(ds, "a")


def test_a_logged_flux_needs_no_times(rig):
    rig.table("log", **{"emissive_power__kW/m2": [50.0, 52, 48, 50]})
    assert flame(rig, 'emissive_power = "log.csv"').total_intensity.item() == pytest.approx(5e4 / np.pi)


def test_a_logs_uncertainty_is_that_of_its_correlated_mean(rig):
    ds = logged(rig, 1000 + 5 * flicker(np.random.default_rng(1), 4000, 0.9), draws=100)
    of_mean = 5 * np.sqrt((1 + 0.9) / (1 - 0.9) / 4000)
    assert ds.u_brightness_temperature.item() == pytest.approx(of_mean, rel=0.25)
    assert not flags_of(ds, "a")


@pytest.mark.parametrize(("count", "memory"), [(100, 0), (300, 0.9), (2000, 0.95)])
def test_the_interval_of_a_mean_holds_the_truth(count, memory):
    generator = np.random.default_rng(0)
    found = [average(np.arange(count), 1 + 0.05 * flicker(generator, count, memory)) for _ in range(300)]
    assert 0.89 < np.mean([abs(one.mean - 1) < 1.96 * one.u for one in found]) < 0.98


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (np.linspace(0, -20, 200), "The radiation falls by"),
        (np.r_[np.full(10, -300), np.zeros(190)], "stands quite apart"),
    ],
)
def test_an_unsteady_log_is_flagged(rig, change, words):
    ds = logged(rig, 1000 + change + 3 * flicker(np.random.default_rng(2), 200, 0.5))
    assert flags_of(ds, "a") == {"reading_drifts"}
    assert words in warnings_of(ds)


def test_a_code_in_a_log_is_left_out_and_its_line_is_named(rig):
    ds = logged(rig, [1000, 1001, -999, 999], "")
    assert ds.brightness_temperature[0] == pytest.approx(1000, abs=0.01)
    assert "line 4" in warnings_of(ds)


@pytest.mark.parametrize(
    ("kelvin", "entry", "words"),
    [
        ([1000] * 9, ', window = ["2 s", "2 min"]', "reaches outside the log, which runs from 0 to 8 s"),
        ([1000] * 9, ', window = ["5 s", "2 s"]', "must end after it starts"),
        ([1000] * 9, ', window = ["2 s", "3 s"]', "fewer than 3 readings to average. Widen the window"),
    ],
)
def test_a_log_that_has_no_mean_is_refused(rig, kelvin, entry, words):
    with pytest.raises(InputError, match=words):
        logged(rig, kelvin, entry)


def through_air(rig, microns, transmittance, setup="", draws=0):
    rig.table("air", wavelength__um=microns, transmittance=transmittance)
    return flame(rig, 'pyrometer = "900 K"', f'air_transmittance = "air.csv"\n{EXACT}\n{setup}', draws)


def test_even_air_is_divided_out(rig):
    ds = through_air(rig, [0.1, 10, 500], 0.85, draws=20)
    assert ds.total_intensity.item() == pytest.approx(sigma / np.pi * 900**4 / 0.85)
    assert ds.u_air_factor.item() == 0
    assert not flags_of(ds, "a")


def test_air_that_absorbs_in_the_gas_bands_is_flagged_unless_the_band_avoids_them(rig):
    air = [0.1, 4.199, 4.2, 4.5, 4.501, 500], [1, 1, 0.3, 0.3, 1, 1]
    ds = through_air(rig, *air, draws=100)
    gray = 1 - 0.7 * band_intensity(4.2, 4.5, 1600) / (sigma / np.pi * 1600**4)
    assert ds.air_factor.item() == pytest.approx(gray, rel=1e-3)
    assert ds.u_air_factor.item() > 0.03  # a fifth or more of a clean flame's radiation lies there
    assert "absorbs some wavelengths more than others" in warnings_of(ds)
    assert "Purge or shorten the path" in warnings_of(ds)
    assert not flags_of(through_air(rig, *air, SILICON), "a")
    with pytest.raises(InputError, match="too little to correct for"):
        through_air(rig, [0.1, 10, 500], 0.1)
