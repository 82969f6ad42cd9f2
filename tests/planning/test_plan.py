"""`flamrad plan`, on a run file such as one writes before any measurement."""

import math

import pytest

import flamrad
from flamrad.planning import plan_run, plan_text

RIG = """format = 1
name = "spring"

[setup]
path_length = "30 ± 0 cm"
wall_temperature = "300 K"
{setup}

[materials.coal]
density = "1300 ± 39 kg/m^3"
"""
FLAME = """
[[measurement]]
name = "{name}"
{keys}
"""
WIRE = """
[thermocouple]
type = "R"
shape = "cylinder"
diameter = "0.1 mm"
emissivity = 0.3
velocity = "velocity.csv"
"""


def planned(folder, keys='temperature = "1500 K"', loadings=(4, 8), setup="", gas="", more=""):
    """Two flames of coal and their gas_only. `keys` go into each, with its name for NAME."""
    flames = {"gas": gas}
    for loading in loadings:
        particles = f'particles = {{ material = "coal", loading = "{loading} g/m^3 ± 4 %" }}'
        flames[f"coal-{loading}"] = f'gas_only = "gas"\n{particles}'
    blocks = (FLAME.format(name=n, keys=f"{keys.replace('NAME', n)}\n{own}") for n, own in flames.items())
    (folder / "run.toml").write_text(RIG.format(setup=setup) + more + "".join(blocks), "utf-8")
    return folder


def design(forecast, words):
    return next(outlook for outlook in forecast.designs if words in outlook.change)


def test_the_budget_of_one_flame_is_that_of_the_closed_form(tmp_path):
    """K = −ρ·ln(1 − εp)/(c·S0), and in a band where the gas is clear εp is I over the blackbody's."""
    setup = 'unstated = "exact"\npyrometer_band = "3.9 um"\nradiometer_gain = "1 ± 0.01"'
    run = planned(tmp_path, loadings=[10], setup=setup, gas='composition = { h2o = "0.01 %" }')
    forecast = plan_run(run, k=["2.6e5"], noise="2 %")
    depth = 2.6e5 * 10e-3 / 1300 * 0.3
    magnified = math.expm1(depth) / depth
    assert forecast.thicknesses == pytest.approx((depth, depth))
    expected = {
        "materials.coal.density": 0.03,
        "measurement.particles.loading": 0.04,
        "setup.radiometer_gain": 0.01 * magnified,
        "the noise of the readings": 0.02 * magnified,
    }
    found = {source: share for source, share in forecast.planned.budget.items() if share > 1e-3}
    assert found == pytest.approx(expected, rel=0.03)


def test_a_plan_fits_on_a_screen_names_what_it_assumed_and_writes_nothing(tmp_path, command):
    run = planned(tmp_path, 'traverse = "NAME.csv"\npyrometer = "NAME-log.csv"', more=WIRE)
    shown = command("plan", run, "--target", "5%")
    assert shown.status == 0, shown.text
    lines, words = shown.out.splitlines(), " ".join(shown.out.split())
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 100
    assert lines[0].startswith("spring (simulated): The K of coal would get ±")
    for said in ("K = 2e5 1/m", "noise of 1 %", "1500 K (--temperature)", "gas at 5 m/s", "Target of 5 %"):
        assert said in words
    for change in ("the loadings", "one more flame", "a gas analysis", "a spectrum", "a better wire"):
        assert any(change in line and " % " in f"{line} " for line in lines[lines.index("") :])
    assert [file.name for file in tmp_path.iterdir()] == ["run.toml"]


def test_a_change_gives_what_the_changed_run_file_would(tmp_path):
    forecast = plan_run(planned(tmp_path, loadings=(20, 40)), k=["2.2e5"])
    thinner = design(forecast, "0.2 times the loadings, up to 8 g/m^3")
    assert thinner.uncertainty < 0.7 * forecast.planned.uncertainty
    again = plan_run(planned(tmp_path, loadings=(4, 8)), k=["2.2e5"])
    # Other loadings are rehearsed beside the planned ones, whose readings set the pyrometer's typical ±.
    assert thinner.uncertainty == pytest.approx(again.planned.uncertainty, rel=0.02)

    spectra = plan_run(planned(tmp_path, 'temperature = "1500 K"\nspectrum = "NAME.csv"'), k=["2.2e5"])
    assert design(again, "spectrum").uncertainty == pytest.approx(spectra.planned.uncertainty, rel=0.01)
    assert design(again, "spectrum").hidden == pytest.approx(spectra.planned.hidden, rel=0.01)
    assert not any("spectrum" in outlook.change for outlook in spectra.designs)


def test_a_pyrometer_needs_a_gas_analysis_to_test_its_scale(tmp_path):
    forecast = plan_run(planned(tmp_path, 'traverse = "NAME.csv"'))
    assert forecast.planned.hidden["calibration_scale"] == math.inf
    assert design(forecast, "gas analysis").hidden["calibration_scale"] < 1
    analysed = plan_run(planned(tmp_path, 'traverse = "NAME.csv"', gas='species = "gases.csv"'))
    assert analysed.planned.hidden == pytest.approx(design(forecast, "gas analysis").hidden, rel=0.01)


def test_the_way_to_a_target_reaches_it_or_names_what_is_in_the_way(tmp_path):
    setup = 'unstated = "exact"'
    run = planned(tmp_path, 'temperature = "1500 ± 30 K"', loadings=[6], setup=setup)
    forecast = plan_run(run, target="9 %")
    assert forecast.planned.uncertainty > 0.09
    assert "To reach it, halve the errors of the gas temperature. That" in " ".join(
        plan_text(forecast).split()
    )
    better = plan_run(
        planned(tmp_path, 'temperature = "1500 ± 15 K"', loadings=[6], setup=setup), target="1%"
    )
    assert better.planned.uncertainty == pytest.approx(forecast.route.uncertainty, rel=0.05)
    assert not better.route.within_reach
    assert "the density (3.0 %)" in " ".join(plan_text(better).split())


def test_clouds_that_give_no_k_are_said_to_and_better_loadings_are_found(tmp_path):
    forecast = plan_run(planned(tmp_path, loadings=(400, 800)))
    assert "would not be determined" in plan_text(forecast)
    assert "too dense" in " ".join(plan_text(forecast).split())
    assert design(forecast, "times the loadings").uncertainty < 0.15


def test_a_finished_run_gives_its_own_k_and_noise(tmp_path, command):
    planned(tmp_path, 'temperature = "1500 ± 10 K"\nintensity = "NAME ± 2 %"', loadings=[10])
    text = (tmp_path / "run.toml").read_text("utf-8")
    text = text.replace('"gas ±', '"9000 W/m^2/sr ±').replace('"coal-10 ±', '"30000 W/m^2/sr ±')
    (tmp_path / "run.toml").write_text(text, "utf-8")
    ds = flamrad.reduce(tmp_path)
    constant, u = ds.path_absorption_constant.item(), ds.u_path_absorption_constant.item()
    forecast = plan_run(tmp_path)
    assert forecast.thicknesses[0] == pytest.approx(constant * 10e-3 / 1300 * 0.3)
    assert forecast.planned.uncertainty == pytest.approx(u / constant, rel=0.1)
    assert "the finished run's noise (2.0 % in each flame)" in forecast.assumed[1]

    command("reduce", tmp_path / "run.toml", "-o", tmp_path / "out", "--no-report")
    assert command("plan", tmp_path / "out/spring.nc").out.strip() == plan_text(forecast)
    (tmp_path / "run.toml").unlink()
    assert "its run file is not where it was" in command("plan", tmp_path / "out/spring.nc").err


@pytest.mark.parametrize(
    ("options", "changes", "said"),
    [
        (["--k", "cool=2e5"], {}, 'Did you mean "coal"?'),
        (["--k", "2"], {}, '--k: "2" is no K of particles'),
        (["--target", "5"], {}, '--target: "5" is no share'),
        (["--temperature", "1500"], {}, "--temperature"),
        ([], {"loadings": []}, "run.toml: has no flame that would give a K"),
        ([], {"setup": 'slitt = "1 um"'}, 'run.toml, setup.slitt: "slitt" is not a key'),
        ([], {"keys": 'temperature = "hot"\ntraverse = "a.csv"'}, 'measurement "gas", temperature'),
    ],
)
def test_faults_in_the_input_are_named(tmp_path, command, options, changes, said):
    shown = command("plan", planned(tmp_path, **changes), *options)
    assert shown.status == 1
    assert said in shown.err
