"""What a traverse samples: its direction, its repeats, its mirror image and what it misses."""

import numpy as np
import pytest

import flamrad
from bench_rig import flags_of, warnings_of
from flamrad.physics.thermocouples.reading_scatter import scatter_of
from traverse_rig import PATH, PYROMETER, flame, reduce_traverse, status_of

EXACT, HALF = 'unstated = "exact"', f"symmetric = true\n{PATH}"
NO_OFFSET = 'corrected = true\noffset = "0 ± 0 K"'
OF_SAMPLING = {"traverse_short", "traverse_sparse", "traverse_span", "axis_doubtful"}
WHOLE = np.linspace(0, 20, 21)
TRUE_MEAN = np.mean(flame(np.linspace(0.001, 19.999, 10_000)) ** 4) ** 0.25


def sampled(rig, cm, setup=PATH, kelvin=None, **more):
    kelvin = flame(cm) if kelvin is None else kelvin
    return reduce_traverse(rig, setup, NO_OFFSET, PYROMETER, position__cm=cm, temperature__K=kelvin, **more)


@pytest.mark.parametrize(("offset", "u"), [("40 ± 4 K", 5), ("40 K", 3)])
def test_a_typed_temperature_takes_the_offset_and_only_a_stated_error_of_it(rig, offset, u):
    text = f'[thermocouple]\noffset = "{offset}"\n[[measurement]]\nname = "a"\ntemperature = "1500 ± 3 K"'
    ds = flamrad.reduce(rig.run(text), draws=400)
    assert ds.mean_temperature[0] == 1540
    assert ds.u_mean_temperature[0] == pytest.approx(u, rel=0.1)


@pytest.mark.parametrize(("end", "depths"), [("lowest", [0.03, 0, 0.1]), ("highest", [0.07, 0.1, 0])])
def test_depth_runs_from_the_end_that_faces_the_window(rig, end, depths):
    ds = reduce_traverse(rig, f'window_at = "{end}"', position__cm=[5, 2, 12], temperature__K=1500)
    assert ds.point_depth[0].values == pytest.approx(depths)


@pytest.mark.parametrize("form", ["rows", "columns"])
def test_a_second_pass_that_reads_higher_all_along_does_not_average_out(rig, form):
    if form == "rows":
        columns = {"position__cm": [*WHOLE, *WHOLE[::-1]], "temperature__K": np.repeat([1490, 1510], 21)}
    else:
        columns = {
            "position__cm": WHOLE,
            "a__K": 1490,
            "b__K": 1510,
            "entry": "columns = { temperature = [2, 3] }",
        }
    ds = reduce_traverse(rig, EXACT, keys=PYROMETER, draws=400, **columns)
    assert ds.u_mean_temperature[0] == pytest.approx(10, rel=0.1)  # s/√2 of 1490 and 1510
    assert not ds.source_shared.sel(source="scatter of a traverse's repeats")


def test_the_error_from_repeats_matches_the_scatter_of_simulated_traverses():
    random, place, misses, variances = np.random.default_rng(1), np.arange(15), [], []
    for _ in range(400):
        readings = 1500 + random.normal(0, 12, (15, 3)) + random.normal(0, 5, 3)
        scatter = scatter_of(readings, place)
        misses.append(readings.mean() - 1500)
        variances.append(np.mean(scatter.errors(random.standard_normal((50, 16))).mean(1) ** 2))
    assert np.sqrt(np.mean(variances)) == pytest.approx(np.std(misses), rel=0.1)
    assert scatter_of(np.full((15, 3), 1500.1), place) is None


@pytest.mark.parametrize("sign", [1, -1])
def test_a_half_traverse_gives_what_the_whole_one_does(rig, sign):
    wire = 'shape = "cylinder"\ndiameter = "0.1 mm"\nemissivity = 0.25\nvelocity = "u.csv"'

    def reduce(setup, cm, others):
        rig.table("u", position__cm=others, **{"velocity__m/s": 5 - np.abs(others) / 4})
        rig.table("gas", position__cm=others, co2=0.1 - np.abs(others) / 200, h2o=0.15)
        keys = f'species = "gas.csv"\n{PYROMETER}'
        return reduce_traverse(rig, setup, wire, keys, position__cm=cm, temperature__K=flame(cm + 10))

    whole = reduce(PATH, WHOLE - 10, np.array([-10, 0, 10]))
    half = reduce(HALF, sign * WHOLE[:11], np.array([0, 10]))
    order = np.argsort(half.point_depth[0].values)
    for name in ("point_position", "point_depth", "segment_length", "gas_temperature", "mole_fraction_co2"):
        assert half[name][0].values[order] == pytest.approx(whole[name][0].values)
    assert half.predicted_intensity.values == pytest.approx(whole.predicted_intensity.values)
    assert flags_of(half, "a") == flags_of(whole, "a")


def test_a_mirrored_point_shares_its_twins_error(rig):
    noise = np.array([[-9, 9], [9, -9], [-9, 9], [9, -9]])  # at each radius the standard error is 9 K
    columns = {"position__cm": np.repeat([1.25, 3.75, 6.25, 8.75], 2), "temperature__K": 1500 + noise.ravel()}
    ds = reduce_traverse(rig, f"{HALF}\n{EXACT}", draws=1000, **columns)
    weights = np.array([2.5, 2.5, 2.5, 1.25]) / 8.75
    assert ds.u_mean_temperature[0] == pytest.approx(9 * np.linalg.norm(weights), rel=0.08)


@pytest.mark.parametrize(
    ("cm", "message"),
    [
        (WHOLE - 10, "a whole traverse already: remove setup.symmetric"),
        (WHOLE, "span 40 cm of a path of 20 cm. If the traverse crosses the whole flame"),
        (WHOLE[5:11], "does not start near the axis"),
    ],
)
def test_positions_that_are_not_of_a_half_are_refused(rig, cm, message):
    with pytest.raises(flamrad.InputError, match=message):
        sampled(rig, cm, HALF, 1500)


def test_a_half_traverse_that_starts_at_the_wall_is_told_from_a_cool_core(rig):
    cm = WHOLE[:11]
    assert "axis_doubtful" in flags_of(sampled(rig, cm, HALF), "a")
    assert "axis_doubtful" in flags_of(sampled(rig, WHOLE, "symmetric = true"), "a")
    annular = 700 + 1100 * np.exp(-(((cm - 6) / 2.5) ** 2))
    assert not flags_of(sampled(rig, cm, HALF, annular), "a") & OF_SAMPLING


@pytest.mark.parametrize(
    ("cm", "setup", "flag", "cause"),
    [
        (np.linspace(2.8, 17.2, 15), PATH, "traverse_short", "covers 14.4 cm of 20 cm"),
        (np.linspace(4, 16, 13), "", "traverse_short", "say so with setup.path_length"),
        (np.linspace(0, 15, 16), PATH, "traverse_short", "too low"),
        (WHOLE[10:], PATH, "traverse_short", "like half a traverse"),
        (WHOLE[:11], "", "traverse_short", "like half a traverse"),
        (
            np.array([0, 1, 2, 3, 17, 18, 19, 20]),
            PATH,
            "traverse_sparse",
            "no reading between 3 cm and 17 cm",
        ),
        (np.array([0, 10, 20]), PATH, "traverse_sparse", "only 3 positions"),
    ],
)
def test_a_traverse_that_misses_much_of_the_flame_is_flagged(rig, cm, setup, flag, cause):
    ds = sampled(rig, cm, setup, flame(cm, edge=700))
    assert flags_of(ds, "a") & OF_SAMPLING == {flag}
    assert cause in warnings_of(ds)


@pytest.mark.parametrize("setup", [PATH, ""])
def test_a_flat_noisy_profile_or_a_nearly_whole_traverse_raises_no_alarm(rig, setup):
    cm = np.array([2.5, 2.6, 2.7, 4, 15, 17.3, 17.4, 17.5])
    noisy = 1500 + np.random.default_rng(0).normal(0, 8, cm.size)
    for ds in (sampled(rig, cm, setup, noisy), sampled(rig, WHOLE[1:-1], setup)):
        assert not flags_of(ds, "a") & OF_SAMPLING
        assert status_of(ds, "traverse_span") == ("passed" if setup else "not possible")


@pytest.mark.parametrize(
    "cm", [WHOLE[1:-1], WHOLE[:-2], WHOLE[:-4], WHOLE[::5], np.delete(WHOLE, range(7, 14))]
)
def test_what_is_too_small_to_flag_is_in_the_uncertainty(rig, cm):
    ds = sampled(rig, cm, draws=100)
    assert not flags_of(ds, "a") & OF_SAMPLING
    assert 1 / 3 < abs(ds.mean_temperature.item() - TRUE_MEAN) / ds.u_mean_temperature.item() < 1.3


def test_the_reference_trial_that_misses_both_ends_is_flagged(shared):
    ds = flamrad.reduce(shared / "reference/trials/short-traverse", draws=0)
    assert "traverse_short" in flags_of(ds, "gas")
