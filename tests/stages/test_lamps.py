"""A source with a table of radiance as the standard, and standards that disagree."""

import json

import numpy as np
import pytest

import flamrad
from bench_rig import WAVELENGTH, flags_of, planck, warnings_of
from flamrad.physics.spectrometer.lamp_certificate import interpolate_radiance

GRAY = 0.4 * planck(WAVELENGTH, 1500)
ROWS = np.arange(1, 8.1, 0.5)
RUN = """[setup]\nunstated = "exact"\n{setup}
[[measurement]]\nname = "a"\ntemperature = "1500 K"\nscans = ["a.csv"]"""


def tungsten(microns):
    """A filament whose emissivity falls with wavelength."""
    return 0.42 * np.asarray(microns) ** -0.7 * planck(microns, 2400)


def reduce(rig, rows=ROWS, radiance=None, unit="__W/m2/sr/um", keys="", setup="", top=""):
    rig.scan("lamp", tungsten(WAVELENGTH))
    rig.scan("a", GRAY)
    if rows is not None:
        radiance = tungsten(rows) if radiance is None else radiance
        rig.table("table", wavelength__um=rows, **{f"radiance{unit}": radiance})
    rig.calibration(f'{top}\n[[lamp]]\nscan = "lamp.csv"\nradiance = "table.csv"\n{keys}')
    return flamrad.reduce(rig.run(RUN.format(setup=setup)), draws=0)


def test_a_coarse_table_gives_the_spectrum_and_carries_its_uncertainty(rig):
    ds = reduce(rig, keys='factor = "1 ± 0.02"')
    assert ds.spectral_intensity[0].values == pytest.approx(GRAY, rel=0.003)
    assert ds.budget_emittance_total.sel(source="calibration.lamp.factor") == pytest.approx(0.008, rel=0.02)
    assert ds.verdict == "good"
    assert "table.csv" in ds.input_path.values
    assert json.loads(ds.settings)["calibration"]["lamp"][0]["factor"] == "1 ± 0.02"


def test_tilt_moves_one_end_against_the_other(rig):
    ratio = reduce(rig, keys="tilt = 0.02").spectral_intensity[0].values / GRAY
    assert np.log(ratio[[0, -1]]) == pytest.approx([0.01, -0.01], abs=1e-6)


def test_a_table_per_wavenumber_gets_its_jacobian(rig):
    rig.table(
        "table", **{"wavenumber__cm-1": 1e4 / ROWS, "radiance__W/m2/sr/cm-1": tungsten(ROWS) * ROWS**2 / 1e4}
    )
    assert reduce(rig, None).emittance_total[0] == pytest.approx(0.4, rel=0.002)


@pytest.mark.parametrize("kelvin", [400, 1273, 3200])
def test_five_rows_of_any_gray_body_are_enough(kelvin):
    rows, wanted = np.geomspace(0.8, 8, 5), np.geomspace(0.8, 8, 60)
    found = interpolate_radiance(rows * 1e-6, 0.3 * planck(rows, kelvin), wanted * 1e-6)
    assert found == pytest.approx(0.3 * planck(wanted, kelvin), rel=0.002)


def test_a_table_is_never_extrapolated(rig):
    ds = reduce(rig, ROWS[2:-2])
    assert [ds.band_lower, ds.band_upper] == [2, 7]
    with pytest.raises(flamrad.InputError, match=r"setup\.band.*table is not extrapolated. Narrow"):
        reduce(rig, ROWS[2:-2], setup='band = ["1.5 um", "6 um"]')


def test_a_mistyped_row_is_named(rig):
    ds = reduce(rig, radiance=tungsten(ROWS) * np.where(ROWS == 3, 1.1, 1))
    assert "lamp_table_rough" in flags_of(ds, "a")
    assert "line 6, at 3 µm, is 10% above" in warnings_of(ds)


def test_a_table_with_no_unit_gives_a_shape_and_nothing_absolute(rig):
    ds = reduce(rig, radiance=7 * tungsten(ROWS), unit="")
    assert ds.relative_intensity[0].values == pytest.approx(7 * GRAY, rel=0.003)
    for name, variable in ds.data_vars.items():
        if "W" in variable.units or "emittance" in name or "brightness" in name:
            assert not np.nan_to_num(variable).any(), name
    assert "relative_only" in flags_of(ds, "a")
    assert ds.verdict == "good"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"rows": ROWS[:3]}, "has 3 rows.*whole certificate"),
        ({"rows": ROWS + 20}, "Check the unit of wavelength"),
        ({"rows": np.append(ROWS, 3)}, "line 17.*twice"),
        ({"radiance": tungsten(ROWS) * (ROWS != 2)}, "line 4.*above zero"),
        ({"unit": "__mV"}, "not a unit of spectral radiance or irradiance"),
        ({"unit": "", "top": 'reference_temperature = "295 K"'}, "remove reference_temperature"),
        (
            {"unit": "", "keys": '[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 K"'},
            "cannot be used beside the standard of blackbody.csv",
        ),
    ],
)
def test_a_table_that_gives_no_answer_is_refused(rig, change, message):
    with pytest.raises(flamrad.InputError, match=message):
        reduce(rig, **change)


def test_a_calibration_needs_a_standard(rig):
    rig.scan("a", GRAY)
    rig.calibration("")
    with pytest.raises(flamrad.InputError, match=r"Add a \[\[blackbody\]\] or a \[\[lamp\]\]"):
        flamrad.reduce(rig.run(RUN.format(setup="")), draws=0)


@pytest.mark.parametrize("kelvins", [(900, 1100, 1300), (1300, 1300)])
def test_blackbodies_that_disagree_a_little_widen_the_interval_to_hold_the_truth(rig, kelvins):
    rig.scan("a", GRAY)
    rig.calibration(
        "".join(f'[[blackbody]]\nscan = "{n}.csv"\ntemperature = "{t} K"\n' for n, t in enumerate(kelvins))
    )
    for gain in (1, 1.01):
        for number, kelvin in enumerate(kelvins):
            rig.scan(number, planck(WAVELENGTH, kelvin) * (gain if number == len(kelvins) - 1 else 1))
        ds = flamrad.reduce(rig.run(RUN.format(setup="")), draws=0).isel(measurement=0)
        miss, u = abs(ds.emittance_total - 0.4), np.linalg.norm(ds.budget_emittance_total)
        assert u < 1e-5 if gain == 1 else miss / 2 < u < 3 * miss


def test_the_real_lamp_gives_the_authors_temperature(shared, tmp_path):
    folder = (shared / "real" / "lamp").as_posix()
    layout = 'columns = { wavelength = 1, radiance = 2 }, units = { wavelength = "nm" }'
    (tmp_path / "calibration.toml").write_text(
        f'format = 1\n[scan_format]\nrows = [100, 111]\n[[lamp]]\nscan = "{folder}/us_calibration.spe"\n'
        f'radiance = {{ file = "{folder}/15A_lamp.txt", {layout} }}'
    )
    (tmp_path / "run.toml").write_text(
        'format = 1\nname = "lamp"\ncalibration = "calibration.toml"\n[setup]\nband = ["666 nm", "836 nm"]\n'
        f'[[measurement]]\nname = "a"\nscans = ["{folder}/test_measurement.spe"]'
    )
    ds = flamrad.reduce(tmp_path / "run.toml", draws=40).isel(measurement=0)
    assert abs(ds.colour_temperature - 1414) < 2 * ds.u_colour_temperature < 60
    assert ds.spectral_intensity.isnull().all()
    assert ds.verdict == "good"


def test_a_table_of_irradiance_gives_a_shape(rig):
    ds = reduce(rig, radiance=7 * tungsten(ROWS), unit="__uW/cm2/nm")
    assert ds.relative_intensity[0].values == pytest.approx(7 * GRAY, rel=0.003)
    assert "relative_only" in flags_of(ds, "a")


@pytest.mark.parametrize(
    ("unit", "power"), [("uW/cm2/nm", 0), ("a.u.", 0), ("photons/s/nm", 1), ("W/m2/cm-1", 2)]
)
def test_a_spectrum_that_is_no_radiance_gives_its_colour_and_nothing_absolute(tmp_path, unit, power):
    microns = np.linspace(0.5, 0.9, 101)
    rows = "".join(f"{x},{y}\n" for x, y in zip(microns, planck(microns, 1700) * microns**power, strict=True))
    (tmp_path / "a.csv").write_text(f"wavelength (um),intensity ({unit})\n{rows}")
    (tmp_path / "run.toml").write_text(
        'format = 1\nname = "a"\n[[measurement]]\nname = "a"\nspectrum = "a.csv"'
    )
    ds = flamrad.reduce(tmp_path, draws=0)
    assert ds.colour_temperature[0] == pytest.approx(1700, abs=0.5)
    assert "relative_only" in flags_of(ds, "a") and ds.verdict == "good"
    assert not any(np.nan_to_num(own).any() for own in ds.data_vars.values() if "W" in own.units)
