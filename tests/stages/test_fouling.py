import numpy as np
import pytest

import flamrad
from bench_rig import WAVELENGTH, flags_of, planck, warnings_of

ELAPSED = np.linspace(0, 600, WAVELENGTH.size)
BANDS = 0.02 + np.exp(-(((WAVELENGTH - 2.7) / 0.3) ** 2)) + np.exp(-(((WAVELENGTH - 4.4) / 0.2) ** 2))
FLAME = 0.5 * BANDS * planck(WAVELENGTH, 1500)
RATE = 3e-4 / WAVELENGTH**0.7


def reduce(rig, spectra, starts, noise=0.0):
    generator, entries = np.random.default_rng(2), []
    for number, (spectrum, start) in enumerate(zip(spectra, starts, strict=True)):
        rig.scan(number, spectrum, offset=generator.normal(0, noise, WAVELENGTH.size), time__s=ELAPSED)
        entries.append(f'{{ file = "{number}.csv", start = "{start} s" }}')
    return flamrad.reduce(rig.run(f'[[measurement]]\nname = "a"\nscans = [{", ".join(entries)}]'), draws=0)


def fouled(start, rate=RATE):
    return FLAME * np.exp(-rate * (start + ELAPSED))


@pytest.mark.parametrize("starts", [(60, 800), (800, 60), (60, 800, 1600)])
def test_each_wavelength_is_taken_back_to_its_own_clean_time(rig, starts):
    ds = reduce(rig, map(fouled, starts), starts)
    assert ds.spectral_intensity[0].values == pytest.approx(FLAME, rel=0.008)
    assert ds.fouling_rate[0].sel(wavelength=[2.7, 4.4]).values == pytest.approx(
        3e-4 / np.array([2.7, 4.4]) ** 0.7, rel=0.02
    )
    assert flags_of(ds, "a") == set()


def test_noise_between_the_bands_does_not_spoil_the_correction(rig):
    ds = reduce(rig, [fouled(60), fouled(800)], (60, 800), noise=0.1)
    assert ds.total_intensity[0] == pytest.approx(np.trapezoid(FLAME, WAVELENGTH), rel=0.005)


def test_one_scan_or_a_rising_signal_is_left_uncorrected_and_says_so(rig):
    ds = reduce(rig, [fouled(60)], [60])
    assert ds.spectral_intensity[0].values == pytest.approx(fouled(60))
    assert "only one scan" in warnings_of(ds)
    assert ds.stage_status.sel(stage="fouling") == "skipped"
    ds = reduce(rig, [FLAME, 1.02 * FLAME], (60, 800))
    assert ds.spectral_intensity[0].values == pytest.approx(1.01 * FLAME)
    assert flags_of(ds, "a") == {"fouling_not_corrected"}


@pytest.mark.parametrize(("factor", "flag"), [(2, "unsteady"), (0.5, "heavy_fouling")])
def test_a_wrong_gain_on_the_second_scan_is_flagged(rig, factor, flag):
    assert flag in flags_of(reduce(rig, [fouled(60), factor * fouled(800)], (60, 800)), "a")
