"""Studies that survive only as mean conditions: a typed composition, and loadings per normal volume."""

import pandas as pd
import pytest

import flamrad
from flamrad.errors import InputError
from gray_rig import LENGTH, powder_run, quickly, traverse, warned

GAS = {"co2": 0.09, "h2o": 0.185}


def modelled(typed):
    run = powder_run(typed=typed, unstated="typical")
    for measurement in run["measurement"]:
        measurement |= (
            {"composition": {"CO2": "9 %", "h2o": 0.185}} if typed else {"traverse": traverse(**GAS)}
        )
    for measurement in run["measurement"][1:]:
        measurement["gas_only"] = "model"
    return run


def test_a_typed_composition_gives_what_an_even_traverse_of_that_gas_gives():
    typed, traversed = (flamrad.reduce(modelled(typed), draws=100) for typed in (True, False))
    for name in ("predicted_intensity", "emittance_gas", "emittance_particles", "path_absorption_constant"):
        assert typed[name].notnull().any()
        assert typed[name].values == pytest.approx(traversed[name].values, rel=1e-3, nan_ok=True), name
    # The prediction follows the typed temperature's own ±.
    assert typed.u_predicted_intensity.values == pytest.approx(
        traversed.u_predicted_intensity.values, rel=0.2
    )


def test_typed_and_traversed_flames_share_a_run():
    run = modelled(True)
    run["measurement"][1] = modelled(False)["measurement"][1]
    predicted = quickly(run).predicted_intensity.values
    assert predicted == pytest.approx(predicted[0], rel=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"composition": {"co2": 9, "h2o": 18}}, "at most 1"),
        ({"composition": {"co2": 0.7, "h2o": 0.6}}, "more than 1"),
        ({"composition": {"o2": 0.05}}, "no gas that radiates"),
        ({"temperature": None, "traverse": traverse()}, "goes with a typed temperature"),
    ],
)
def test_a_composition_that_cannot_be_meant_is_refused(change, words):
    run = modelled(True)
    run["measurement"][0] |= change
    with pytest.raises(InputError, match=words):
        quickly(run)


def test_a_composition_without_water_is_questioned():
    run = modelled(True)
    run["measurement"][1]["composition"] = {"co2": 0.09}
    assert "h2o = 0" in warned(quickly(run), "incomplete_analysis")


@pytest.mark.parametrize("written", ["20 g/Nm3", "20 ± 1 g/Nm³", "20000 mg/m3N", "0.02 g/NL", "20 g/m³(n)"])
def test_a_loading_per_normal_volume_expands_with_the_gas(written):
    run = powder_run((1e-6,), typed=True, pressure="2 atm")
    run["measurement"][1]["particles"] = {"material": "ash", "loading": written}
    assert quickly(run).volume_fraction[1] == pytest.approx(0.02 / 2000 * 273.15 / 1500 * 2)


def test_a_logbook_gives_compositions_and_normal_loadings():
    run = modelled(True)
    row = {"name": "a", "pyrometer (K)": 1000, "temperature (K)": 1500, "co2 (%)": 9, "h2o (%)": 18.5}
    row |= {"gas_only": "model", "material": "ash", "loading (g/Nm3)": 20}
    ds = quickly(run | {"measurement_table": pd.DataFrame([row])})
    assert ds.emittance_gas.sel(measurement="a") == pytest.approx(ds.emittance_gas.sel(measurement="ash-1"))
    assert ds.absorption_thickness.sel(measurement="a") == pytest.approx(1e-5 * 273.15 / 1500 * LENGTH)
