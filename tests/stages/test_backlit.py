"""Schmidt's method."""

import numpy as np
import pytest
from scipy.constants import sigma

import flamrad
from bench_rig import flags_of, planck, warnings_of
from flamrad.dataset.verdict import verdict
from optical_rig import (
    EXACT,
    LENGTH,
    PEAKED,
    POSITION,
    along_path,
    band_intensity,
    gas_absorption,
    reduced,
    status_of,
)

MICRONS = np.linspace(1.2, 5, 191)
CHECK = "run_agrees"


def schmidt(rig, flame, both, source, setup="", draws=0):
    text = f"""[[measurement]]\nname = "flame"\nbacklit = "both"\nsource = "source"\n{flame}
        [[measurement]]\nname = "both"\n{both}\n[[measurement]]\nname = "source"\n{source}"""
    return reduced(rig, text, setup, draws)


def readings(*intensities, u=""):
    return [f'intensity = "{intensity} {u} W/m^2/sr"' for intensity in intensities]


def test_a_gray_flame_before_a_warm_target(rig):
    flame, source, target = (band_intensity(1, 3, kelvin) for kelvin in (1600, 1300, 900))
    keys = readings(0.3 * flame + 0.7 * target, 0.3 * flame + 0.7 * source, source)
    keys[2] += '\ntemperature = "1299 K"'
    ds = schmidt(rig, *keys, 'pyrometer_band = ["1 um", "3 um"]\nfar_wall_temperature = "900 K"')
    assert [ds.absorptance[0], ds.emission_temperature[0]] == pytest.approx([0.3, 1600])
    assert verdict(ds) == "good"


def test_the_readings_errors_reach_the_absorptance(rig):
    ds = schmidt(rig, *readings(3e4, 1e5, 1e5, u="± 500"), EXACT, draws=400)
    assert ds.u_absorptance[0] == pytest.approx(0.005 * np.sqrt(2 + 0.7**2), rel=0.1)


@pytest.mark.parametrize(
    ("intensities", "setup", "words"),
    [
        ((3e4, 3.1e4, 1e4), 'far_wall_temperature = "900 K"', "no brighter than the target behind the flame"),
        ((3e4, 3.01e4, 200), "", "too faint beside this flame. Use a hotter one"),
        ((3e4, 8.1e4, 5e4), "", "not clearly above zero"),
        ((3e4, 2e4, 5e4), "", "dimmer than without. Check that backlit and source name the right"),
        (
            (2e3, 4e4, 5e4),
            'far_wall_temperature = "700 K"',
            "no brighter than what it lets through of the target",
        ),
    ],
)
def test_readings_that_cannot_give_an_answer_give_a_message_and_no_number(rig, intensities, setup, words):
    ds = schmidt(rig, *readings(*intensities), setup)
    assert "no_optical_result" in flags_of(ds, "flame")
    assert words in warnings_of(ds)
    assert not {"absorptance", "emission_temperature"} & set(ds)


def test_the_three_must_share_a_band_and_have_radiation(rig):
    flame, both, source = readings(3e4, 6e4, 5e4)
    ds = schmidt(rig, flame, both, f'{source}\nsetup = {{ pyrometer_band = ["1 um", "3 um"] }}')
    assert "cover different bands" in warnings_of(ds)
    with pytest.raises(flamrad.InputError, match='needs the radiation of "source"'):
        schmidt(rig, flame, both, 'temperature = "1200 K"')


def spectra(rig, kelvin, absorption, more=""):
    gas = gas_absorption(MICRONS)
    for name, wall in (("flame", 0), ("both", 1200)):
        rig.spectrum(name, along_path(MICRONS, absorption, kelvin, gas=gas, wall=wall), MICRONS)
    rig.spectrum("source", planck(MICRONS, 1200), MICRONS)
    return schmidt(rig, f'spectrum = "flame.csv"\n{more}', 'spectrum = "both.csv"', 'spectrum = "source.csv"')


def test_spectra_give_both_by_wavelength_even_if_the_flame_is_not_gray(rig):
    ds = spectra(rig, 1600, 0.5)
    flame = ds.sel(measurement="flame")
    assert flame.spectral_absorptance.values == pytest.approx(
        -np.expm1(-(0.5 + gas_absorption(MICRONS)) * LENGTH)
    )
    assert flame.spectral_emission_temperature.values == pytest.approx(1600)
    assert flame.weighted_emission_temperature == pytest.approx(1600)
    assert "The flame is not gray" in warnings_of(ds)
    assert verdict(ds) == "good"


def traverse(rig, factor):
    rig.table("tc", position__m=POSITION, temperature__K=factor * PEAKED)
    return 'traverse = "tc.csv"\nthermocouple = { corrected = true, offset = "0 ± 5 K" }'


CASES = [(1, "passed", ""), (0.9, "failed", "too low"), (1.1, "failed", "too high")]


@pytest.mark.parametrize(("factor", "status", "words"), CASES)
def test_spectra_check_the_thermocouple(rig, factor, status, words):
    ds = spectra(rig, PEAKED, 2.0, traverse(rig, factor))
    assert status_of(ds, CHECK) == status
    assert words in warnings_of(ds)


@pytest.mark.parametrize(("factor", "status", "words"), CASES)
def test_totals_check_the_thermocouple_behind_a_cool_edge(rig, factor, status, words):
    microns = np.geomspace(0.3, 300, 2000)
    flame, both = (np.trapezoid(along_path(microns, 12.0, wall=wall), microns) for wall in (0, 1500))
    keys = readings(flame, both, sigma / np.pi * 1500**4, u="± 50")
    ds = schmidt(rig, f"{keys[0]}\n{traverse(rig, factor)}", *keys[1:], EXACT)
    assert status_of(ds, CHECK) == status
    assert words in warnings_of(ds)


def test_the_reference_trial(shared):
    ds = flamrad.reduce(shared / "reference" / "trials" / "backlit", draws=0)
    assert ds.absorptance[0] == pytest.approx(0.224905, rel=0.015)
    assert ds.emission_temperature[0] == pytest.approx(1514.4, rel=0.005)
    assert verdict(ds) == "good"
