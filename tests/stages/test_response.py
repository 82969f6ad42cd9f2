import numpy as np
import pytest
from scipy.integrate import quad

import flamrad
from bench_rig import WAVELENGTH, flags_of, planck, response, warnings_of
from flamrad import stages

FLAME = '[[measurement]]\nname = "a"\ntemperature = "1500 K"\nscans = [{scan}]'
GRAY = 0.4 * planck(WAVELENGTH, 1500)


def reduce(rig, scan='"a.csv"', setup=""):
    return flamrad.reduce(rig.run(f"[setup]\n{setup}\n" + FLAME.format(scan=scan)), draws=0)


def test_a_gray_flame_gives_its_emittance_whatever_the_band(rig):
    rig.scan("a", GRAY)
    ds = reduce(rig, setup='band = ["2000 cm-1", "1.51 um"]').sel(measurement="a")
    in_band = quad(planck, 1.51, 5, args=1500)[0]
    assert ds.wavelength.values[[0, -1]].tolist() == [1.51, 5]
    assert ds.total_intensity == pytest.approx(0.4 * in_band, rel=1e-4)
    assert ds.emittance_total == pytest.approx(0.4, rel=1e-4)
    assert ds.spectral_emittance.values == pytest.approx(0.4, rel=1e-3)
    assert ds.band_fraction == pytest.approx(in_band * np.pi / 5.670374e-8 / 1500**4, rel=1e-6)
    assert ds.emittance_unextrapolated == pytest.approx(ds.emittance_total * ds.band_fraction)
    assert quad(planck, 1.51, 5, args=float(ds.brightness_temperature))[0] == pytest.approx(
        ds.total_intensity
    )


def test_gain_zero_source_emissivity_and_chopper_are_undone(rig):
    chopper = planck(WAVELENGTH, 400)
    rig.scan("blackbody", 2 * 0.9 * (planck(WAVELENGTH, 1300) - chopper), offset=0.3)
    rig.scan("a", 5 * (GRAY - chopper), offset=-0.2)
    rig.calibration(
        'reference_temperature = "400 K"\n[[blackbody]]\ntemperature = "1300 K"\nemissivity = 0.9\n'
        'scan = { file = "blackbody.csv", gain = 2, zero = "300 uV" }'
    )
    ds = reduce(rig, '{ file = "a.csv", gain = 5, zero = "-0.2 mV" }')
    assert ds.spectral_intensity[0].values == pytest.approx(GRAY, rel=1e-6)
    assert ds.response.values == pytest.approx(response(WAVELENGTH) * 1e-3, rel=1e-6)
    assert ds.response.units == "V W-1 m2 sr um"


@pytest.mark.parametrize(("stated", "flagged"), [(1100, False), (1130, True)])
def test_several_blackbodies_give_the_offset_and_must_agree(rig, stated, flagged):
    blocks = []
    for kelvin, written in ((900, 900), (1100, stated), (1300, 1300)):
        rig.scan(kelvin, planck(WAVELENGTH, kelvin), offset=np.cos(WAVELENGTH))
        blocks.append(f'[[blackbody]]\nscan = "{kelvin}.csv"\ntemperature = "{written} K"')
    rig.calibration("\n".join(blocks))
    rig.scan("a", GRAY, offset=np.cos(WAVELENGTH))
    ds = reduce(rig)
    assert ("blackbodies_disagree" in flags_of(ds, "a")) == flagged
    assert flagged or ds.spectral_intensity[0].values == pytest.approx(GRAY, rel=1e-6)


def weak_rig(rig, passed):
    noise = np.random.default_rng(1).normal(0, 0.003, (2, WAVELENGTH.size))
    rig.scan("blackbody", planck(WAVELENGTH, 1300) * passed, offset=noise[0])
    rig.scan("a", GRAY * passed, offset=noise[1])


def test_the_band_stops_where_the_response_does(rig):
    weak_rig(rig, WAVELENGTH < 6)
    assert reduce(rig).wavelength.max() == pytest.approx(6, abs=0.05)
    ds = reduce(rig, setup='band = ["1 um", "8 um"]')
    assert "weak_response" in flags_of(ds, "a")
    assert "narrowed" in warnings_of(ds)
    assert ds.emittance_total[0] == pytest.approx(0.4, rel=1e-3)


def test_a_narrow_hole_in_the_response_is_masked_and_bridged(rig):
    weak_rig(rig, np.abs(WAVELENGTH - 4.26) > 0.05)
    ds = reduce(rig)
    assert ds.spectral_intensity[0].sel(wavelength=4.26, method="nearest").isnull()
    assert "weak_response" in flags_of(ds, "a")
    assert ds.emittance_total[0] == pytest.approx(0.4, rel=1e-3)


def test_a_wide_hole_leaves_no_total(rig):
    weak_rig(rig, np.abs(WAVELENGTH - 2.5) > 0.4)
    ds = reduce(rig, setup='band = ["1 um", "8 um"]')
    assert ds.total_intensity.isnull().all()
    assert ds.verdict != "good" and "weak_response" in flags_of(ds, "a")


def test_a_scan_or_a_band_outside_the_calibration_is_refused(rig):
    rig.scan("a", GRAY, microns=WAVELENGTH + 6)
    with pytest.raises(flamrad.InputError, match=r"a\.csv.*outside the calibration"):
        reduce(rig)
    with pytest.raises(flamrad.InputError, match=r"setup\.band.*outside the calibration"):
        reduce(rig, setup='band = ["2 um", "9 um"]')


def test_scans_on_another_grid_give_the_same_total(rig):
    def banded(microns):
        return planck(microns, 1500) * np.exp(-(((microns - 4.3) / 0.15) ** 2))

    for count in (700, 20_001):
        microns = 1e4 / np.linspace(1200, 10_500, count)
        rig.scan("a", banded(microns), microns=microns)
        assert reduce(rig).total_intensity[0] == pytest.approx(quad(banded, 3, 6)[0], rel=1e-3)


def test_a_spectrum_per_wavenumber_gets_its_jacobian(rig):
    wavenumber = np.linspace(8000, 1250, 900)
    per_wavenumber = 0.4 * 1.191043e-8 * wavenumber**3 / np.expm1(1.438777 * wavenumber / 1500)
    rig.table("a", **{"wavenumber__cm-1": wavenumber, "intensity__W/m2/sr/cm-1": per_wavenumber})
    ds = flamrad.reduce(rig.run('[[measurement]]\nname = "a"\ntemperature = "1500 K"\nspectrum = "a.csv"'))
    assert ds.spectral_emittance[0].values == pytest.approx(0.4, rel=1e-4)


@pytest.mark.parametrize(
    ("drum", "wavelength"),
    [
        ('grating = "100 / mm"', lambda d: 20 * np.sin(0.05 + d / 1000)),
        ('grating = "50 / mm"\norder = 2\nsine_bar = true', lambda d: 1 + d / 50),
    ],
)
def test_a_grating_follows_the_sine_law_through_given_points(rig, drum, wavelength):
    time = np.arange(0.0, 351)
    microns = wavelength(350 - time)
    for name, intensity in (("blackbody", planck(microns, 1300)), ("a", 0.4 * planck(microns, 1500))):
        rig.table(name, time__s=time, signal__mV=response(microns) * intensity)
    points = [[d, f"{wavelength(d)} um"] for d in (100, 250)]
    rig.calibration(
        f'[drum]\nstart = 350\nrate = "-60 / min"\n{drum}\n[wavelength]\npoints = {points}\n'
        '[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 K"'
    )
    ds = reduce(rig)
    assert ds.wavelength.values == pytest.approx(microns[::-1], abs=1e-5)
    assert ds.spectral_emittance[0].values == pytest.approx(0.4, rel=1e-4)


def test_the_stages_can_be_called_one_by_one(rig):
    rig.scan("a", GRAY)
    run = stages.read_run(rig.run(FLAME.format(scan='"a.csv"')))
    ds = stages.record_conditions(stages.new_dataset(run), run)
    for stage in (stages.calibrate_wavelength, stages.calibrate_response, stages.correct_fouling):
        before, ds = ds, stage(ds, run)
    assert "spectral_intensity" not in before
    assert ds.spectral_intensity[0].values == pytest.approx(GRAY, rel=1e-6)
