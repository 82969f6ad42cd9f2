import numpy as np
import pytest
from scipy.constants import sigma
from scipy.integrate import solve_bvp
from scipy.optimize import brentq

from flamrad.physics.thermocouples import conduction, junction
from flamrad.physics.thermocouples.convection import CORRELATIONS, Correlation, GasProperties, gas_properties


def test_a_slight_loss_follows_the_linearised_fin():
    nusselt, gas_conductivity, gas, wall, epsilon = 1.0, 0.1, 1500.0, 1490.0, 0.3
    diameter, support, length, metal = 1e-4, 1e-3, 2e-3, 70.0
    constant = Correlation("cylinder", lambda flow: nusselt + 0 * flow.reynolds, (0, 1e9))
    properties = GasProperties(np.full_like(gas_properties().table, gas_conductivity))
    radiative = 4 * epsilon * sigma * gas**3
    h_wire, h_support = (nusselt * gas_conductivity / size for size in (diameter, support))
    endless, ends = ((h * gas + radiative * wall) / (h + radiative) for h in (h_wire, h_support))
    m = np.sqrt(4 * (h_wire + radiative) / (metal * diameter))
    reading = endless + (ends - endless) / np.cosh(m * length / 2)

    found = conduction.gas_temperature(
        np.array([reading]),
        epsilon,
        junction.Probe(constant, properties, diameter, 1.0),
        junction.Surroundings(wall),
        conduction.Mounting(length, metal, support, epsilon),
    )
    assert endless - reading > 1
    assert found[0] - reading == pytest.approx(gas - reading, rel=0.02)


def mounted_reading(gas, emissivity, probe, around, mounting):
    """The wire's middle, by collocation on the whole equation."""

    def loss(temperature, diameter, surface):
        h, _ = junction.Probe(probe.correlation, probe.gas, diameter, probe.velocity).convection(
            temperature, gas
        )
        epsilon = surface(temperature) if callable(surface) else surface
        return epsilon * (sigma * temperature**4 - around.irradiation(gas)) - h * (gas - temperature)

    end = brentq(loss, 250, 3000, (mounting.support_diameter, mounting.support_emissivity))
    scale = mounting.length**2 / (mounting.conductivity * probe.diameter)
    solution = solve_bvp(
        lambda _, y: [y[1], scale * loss(y[0], probe.diameter, emissivity)],
        lambda middle, support: [middle[1], support[0] - end],
        np.linspace(0, 1, 40),
        np.array([np.full(40, end), np.zeros(40)]),
        tol=1e-3,
        max_nodes=5000,
    )
    assert solution.success
    return solution.y[0, 0]


@pytest.mark.parametrize("seed", range(20))
def test_the_gas_is_recovered_from_a_solution_of_the_whole_equation(seed):
    random = np.random.default_rng(seed)
    gas, diameter = random.uniform(800, 2000), random.uniform(5e-5, 3e-4)
    emissivity = junction.platinum_emissivity if seed % 4 == 0 else random.uniform(0.15, 0.9)
    name = ["kramers", "holman", "collis-williams"][seed % 3]
    probe = junction.Probe(CORRELATIONS[name], gas_properties(), diameter, random.uniform(1, 20))
    around = junction.Surroundings(random.choice([300, 600, 1500]), random.choice([0, 0.2]))
    mounting = conduction.Mounting(
        diameter * random.uniform(15, 100),
        random.uniform(25, 90),
        diameter * random.uniform(2, 10),
        emissivity,
    )
    reading = np.array([mounted_reading(gas, emissivity, probe, around, mounting)])
    conducted = gas - junction.gas_temperature(reading, emissivity, probe, around)[0]
    found = conduction.gas_temperature(reading, emissivity, probe, around, mounting)[0]
    assert found == pytest.approx(gas, abs=0.02 + 0.02 * abs(conducted))


@pytest.mark.parametrize(("length", "support"), [(1.0, 1e-3), (2e-3, 1e-4)])
def test_a_long_wire_or_supports_of_its_own_size_conduct_nothing(length, support):
    probe = junction.Probe(CORRELATIONS["kramers"], gas_properties(), 1e-4, 4.0)
    around, reading = junction.Surroundings(300.0), np.array([300.0, 900, 1800, np.nan])
    found = conduction.gas_temperature(
        reading, 0.3, probe, around, conduction.Mounting(length, 70, support, 0.3)
    )
    assert found == pytest.approx(
        junction.gas_temperature(reading, 0.3, probe, around), abs=0.01, nan_ok=True
    )
