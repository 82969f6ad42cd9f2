from pathlib import Path

import cantera
import pytest

from flamrad.physics.thermocouples.convection import (
    AIR,
    PROPERTY_TEMPERATURES,
    cantera_properties,
    gas_properties,
)

DATA = Path(cantera.__file__).with_name("data")
PRODUCTS = (("N2", 0.72), ("CO2", 0.09), ("H2O", 0.19))
FUEL = (("H2", 0.5), ("CH4", 0.3), ("CO", 0.2))


@pytest.mark.parametrize(
    ("composition", "file"), [(AIR, "air.yaml"), (PRODUCTS, "gri30.yaml"), (FUEL, "gri30.yaml")]
)
def test_the_properties_are_those_of_canteras_whole_mechanism(composition, file):
    gas, table = cantera.Solution(str(DATA / file)), gas_properties(composition).table
    for temperature, row in zip(PROPERTY_TEMPERATURES, table.T, strict=True):
        gas.TPX = temperature, cantera.one_atm, dict(composition)
        k, mu = gas.thermal_conductivity, gas.viscosity
        assert row == pytest.approx([k, mu, mu / gas.density, mu * gas.cp_mass / k], rel=1e-9, abs=0)


@pytest.mark.parametrize(("composition", "file"), [(AIR, "air.yaml"), (PRODUCTS, "gri30.yaml")])
def test_a_file_in_the_working_folder_does_not_replace_canteras(composition, file, tmp_path, monkeypatch):
    before = cantera_properties(composition)
    (tmp_path / file).write_text((DATA / file).read_text().replace("diameter: 3.621", "diameter: 4.5"))
    monkeypatch.chdir(tmp_path)
    assert (cantera_properties(composition) == before).all()
