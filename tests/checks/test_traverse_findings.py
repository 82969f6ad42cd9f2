"""A fault of a traverse or an emittance is a warning only where it can move a result by more than its ±."""

import numpy as np
import pytest

import flamrad
from bench_rig import flags_of, planck, warnings_of
from sound_traverses import sound_traverse, wire_reading
from traverse_rig import PATH, PYROMETER, flame, reduce_traverse, run_file, status_of

CM = np.linspace(0, 20, 15)


def test_sound_traverses_raise_no_alarm_and_their_uncertainty_is_honest():
    scores = []
    for run, truth in map(sound_traverse, range(40)):
        ds = flamrad.reduce(run, draws=50)
        assert not flags_of(ds, "a") - {"within_uncertainty", "hot_wall"}, warnings_of(ds)
        scores.append((ds.mean_temperature.item() - truth) / ds.u_mean_temperature.item())
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.3


def wire_in_flow(rig, mm, speed, setup=""):
    keys = (
        f'shape = "cylinder"\ndiameter = "{mm} ± 0 mm"\nemissivity = "0.3 ± 0"\nvelocity = "{speed} ± 0 m/s"'
    )
    reading = wire_reading(1900, "cylinder", mm * 1e-3, speed, 0.3)
    return reduce_traverse(rig, setup, keys, draws=100, position__cm=[0, 1], temperature__K=reading)


def test_a_reynolds_number_just_past_the_limit_is_no_finding(rig):
    ds = wire_in_flow(rig, 0.1, 14)
    assert 4 < ds.reynolds_number.max() < 4.3
    assert not flags_of(ds, "a")


def test_a_correlation_far_outside_its_range_widens_the_uncertainty_to_hold_the_truth(rig):
    ds = wire_in_flow(rig, 0.3, 80)
    assert flags_of(ds, "a") == {"within_uncertainty"}
    assert "at 2 of the 2 points, but the holman correlation holds only from 0.4 to 4" in warnings_of(ds)
    assert '"kramers" covers them all' in warnings_of(ds)
    u, correction = ds.u_mean_temperature.item(), ds.radiation_correction.mean().item()
    assert abs(ds.mean_temperature.item() - 1900) < u
    assert u > 0.2 * correction  # twice the correlation's error within its range


@pytest.mark.parametrize(
    ("mm", "speed", "setup", "flag"),
    [(0.3, 80, 'unstated = "exact"', "correlation_range"), (2, 0.3, "", "large_correction")],
)
def test_a_correction_whose_error_the_uncertainty_does_not_hold_is_a_warning(rig, mm, speed, setup, flag):
    assert flags_of(wire_in_flow(rig, mm, speed, setup), "a") == {flag}


@pytest.mark.parametrize(("gap", "mirrored"), [(7, False), (12, False), (7, True)])
def test_the_layer_beside_a_cooled_wall_is_only_in_the_uncertainty(rig, gap, mirrored):
    def kelvin(mm):
        return np.minimum(330 + 1200 * mm / gap, 400 + 1130 * np.exp(-(((mm - gap - 4) / 35) ** 2)))

    mm = np.arange(gap, 101, 4)
    setup = f'path_length = "{mm[-1]} mm"\nfar_wall_temperature = "330 K"'
    position = mm[-1] - mm if mirrored else mm
    ds = reduce_traverse(
        rig, setup, keys=PYROMETER, draws=100, position__mm=position, temperature__K=kelvin(mm)
    )
    assert ds.verdict == "good"
    truth = np.mean(kelvin(np.linspace(0, mm[-1], 1000)) ** 4) ** 0.25
    assert abs(ds.mean_temperature.item() - truth) < ds.u_mean_temperature.item()


def test_half_a_traverse_is_told_with_its_own_hottest_point(rig):
    cm = np.arange(9.0, 21)
    ds = reduce_traverse(rig, PATH, keys=PYROMETER, position__cm=cm, temperature__K=flame(cm))
    assert "hottest point, 1700 K at 10 cm" in warnings_of(ds)


def logged(rig, ceiling, cm=CM, setup=PATH):
    kelvin = flame(cm, 900, 1850) + np.random.default_rng(0).normal(0, 4, cm.size)
    celsius = np.minimum(kelvin - 273.15, ceiling).round(2)
    position = cm - 10 * ("symmetric" in setup)
    return reduce_traverse(
        rig, setup, keys=PYROMETER, draws=50, position__cm=position, temperature__degC=celsius
    )


@pytest.mark.parametrize(
    ("cm", "setup", "lines"),
    [
        (CM, PATH, "lines 6–12"),
        (np.r_[CM, CM[::-1]], PATH, "lines 6–12, 21–27"),
        (np.linspace(10, 20, 9), f"{PATH}\nsymmetric = true", "lines 2–5"),
        (np.linspace(0, 20, 101), PATH, "lines 29–75"),
    ],
)
def test_readings_held_at_a_loggers_ceiling_are_named(rig, cm, setup, lines):
    ds = logged(rig, 1372, cm, setup)
    assert flags_of(ds, "a") == {"clipped"}
    assert f"stays at 1372 degC on {lines}," in warnings_of(ds)


def test_a_ceiling_is_found_in_a_fine_traverse_whose_scatter_hides_the_slope_between_neighbours(rig):
    cm, rng = np.linspace(0, 20, 201), np.random.default_rng(0)
    for _ in range(8):
        kelvin = np.minimum(rng.normal(flame(cm, 900, 1850), 10), 1645).round(1)
        ds = reduce_traverse(rig, PATH, keys=PYROMETER, draws=20, position__cm=cm, temperature__K=kelvin)
        assert "clipped" in flags_of(ds, "a")


def test_a_ceiling_that_only_shaves_the_peak_is_noted(rig):
    assert flags_of(logged(rig, 1555, np.linspace(0, 20, 41)), "a") == {"within_uncertainty"}


@pytest.mark.parametrize(
    "kelvin", [[900] + 7 * [1500] + [900], [900, 1400, 1490, *3 * [1500], 1490, 1400, 900]]
)
def test_a_typed_core_or_one_that_levels_off_is_no_ceiling(rig, kelvin):
    ds = reduce_traverse(rig, PATH, keys=PYROMETER, position__cm=np.linspace(0, 20, 9), temperature__K=kelvin)
    assert "clipped" not in flags_of(ds, "a")


def flames_naming(rig, files):
    for index in set(files):
        rig.table(f"t{index}", position__cm=CM, temperature__K=flame(CM) - 40 * index)
    text = f'[setup]\n{PATH}\n[thermocouple]\ncorrected = true\n[materials.coal]\ndensity = "1300 kg/m^3"\n'
    for index, file in enumerate(files):
        text += f'[[measurement]]\nname = "f{index}"\ntraverse = "t{file}.csv"\n'
        text += f'pyrometer = "{800 + 50 * index} K"\n'
        if index:
            text += f'gas_only = "f0"\nparticles = {{ material = "coal", loading = "{index} g/m^3" }}\n'
    return flamrad.reduce(run_file(rig, text), draws=20)


def test_one_traverse_named_on_two_rows_is_said_in_those_words(rig):
    ds = flames_naming(rig, [0, 1, 1, 3])
    assert "duplicate_scan" in flags_of(ds, "f2")
    assert "One traverse, t1.csv, is named on two rows: f1 and f2." in warnings_of(ds)


@pytest.mark.parametrize(("files", "said"), [([0, 0], False), ([0, 0, 0, 0], False), ([0, 1, 1, 1], True)])
def test_a_traverse_that_is_shared_throughout_is_no_warning(rig, files, said):
    ds = flames_naming(rig, files)
    assert "duplicate_scan" not in ds.get("warning_flag", [])
    assert ("One traverse" in warnings_of(ds)) == said


@pytest.mark.parametrize(
    ("header", "value", "said"),
    [
        *[(header, 0.03, True) for header in ("NH3", "so2", "N2O", "X_Ethanol", "HCl")],
        *[(header, 3, True) for header in ("ammonia__%", "NOx__ppm")],
        *[(header, 0.03, False) for header in ("N2", "X_Ar", "u_co2", "CH1", "F")],
        ("No", 3, False),
        ("turbulence intensity__%", 12, False),
    ],
)
def test_a_gas_that_the_model_lacks_is_named(rig, header, value, said):
    columns = {"position__cm": CM, "temperature__K": flame(CM), "co2__%": 9, "h2o": 0.18, header: value}
    ds = reduce_traverse(rig, PATH, **columns)
    assert (f"no bands for {header.partition('__')[0]}" in warnings_of(ds)) == said
    assert ds.verdict == "good"


@pytest.mark.parametrize(("share", "flag"), [(0.05, "ignored_setting"), (1e-4, "unused_setting")])
def test_much_of_it_is_a_warning_where_the_model_stands_for_the_gas(rig, share, flag):
    columns = {"position__cm": CM, "temperature__K": flame(CM), "co2": 0.09, "h2o": 0.18, "NH3": share}
    assert flag in flags_of(
        reduce_traverse(rig, PATH, keys=f'{PYROMETER}\ngas_only = "model"', **columns), "a"
    )


@pytest.mark.parametrize(("kelvin", "flag"), [(1203, "within_uncertainty"), (1240, "emittance_above_one")])
@pytest.mark.parametrize("spectral", [False, True])
def test_an_emittance_above_one_is_weighed_against_its_uncertainty(rig, kelvin, flag, spectral):
    rig.spectrum("black", planck(np.linspace(1.0, 8.0, 351), kelvin))
    reading = 'spectrum = "black.csv"' if spectral else f'pyrometer = "{kelvin} ± 3 K"'
    text = f'[[measurement]]\nname = "a"\ntemperature = "1200 ± 10 K"\n{reading}'
    assert flags_of(flamrad.reduce(run_file(rig, text), draws=50), "a") == {flag}


def test_a_wall_at_absolute_zero_is_not_hot(rig):
    setup = f'{PATH}\nfar_wall_temperature = "0 K"'
    ds = reduce_traverse(rig, setup, keys=PYROMETER, draws=20, position__cm=CM, temperature__K=flame(CM))
    assert ds.verdict == "good"
    assert status_of(ds, "cold_far_wall") == "passed"


@pytest.mark.parametrize(("kelvin", "more"), [(1750, set()), (1900, {"emittance_above_one"})])
def test_a_far_wall_that_is_hotter_than_the_flame_is_one_warning(rig, kelvin, more):
    setup = f'{PATH}\nfar_wall_temperature = "1800 K"'
    ds = reduce_traverse(rig, setup, keys=f'pyrometer = "{kelvin} K"', position__cm=CM, temperature__K=1500)
    assert flags_of(ds, "a") - {"unused_setting"} == {"hot_wall", *more}
