"""Plans made without the readings, against the reductions of the reference simulator's three rigs."""

import re
import runpy

import pandas as pd
import pytest

import flamrad
from flamrad.planning import plan_run

SEED = 808


@pytest.fixture(scope="module")
def population(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    runpy.run_path(shared / "reference/population.py")["simulate"](folder, SEED, 3, 0)
    return folder, pd.read_csv(folder / "expected.csv").set_index("rig")


@pytest.mark.parametrize("rig", ["pyrometer", "spectra", "scans"])
def test_the_planned_uncertainty_is_within_a_quarter_of_the_reduction_s(population, rig):
    folder, truth = population[0] / population[1].case[rig], population[1].K[rig]
    ds = flamrad.reduce(folder)
    reduced = (ds.u_path_absorption_constant / ds.path_absorption_constant).item()

    run_file = folder / "run.toml"
    run_file.write_text(re.sub(r"(?m)^pyrometer = .*\n", "", run_file.read_text("utf-8")), "utf-8")
    for file in set(folder.glob("*.csv")) - set(folder.glob("*-tc.csv")):
        file.unlink()
    forecast = plan_run(folder, k=[str(truth)])
    assert forecast.achieved is None
    assert forecast.planned.uncertainty == pytest.approx(reduced, rel=0.25)
    assert set(forecast.planned.hidden) == set(ds.fault.values)

    for file in folder.glob("*.csv"):
        file.unlink()
    bare = plan_run(folder, k=[str(truth)], temperature=f"{ds.mean_temperature.mean().item():.0f} K")
    assert bare.planned.uncertainty == pytest.approx(reduced, rel=0.25)
