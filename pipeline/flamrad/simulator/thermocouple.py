"""A simulated type R thermocouple in a stream of hot air."""

from dataclasses import dataclass

from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples import junction
from flamrad.physics.thermocouples.convection import ATMOSPHERE, CORRELATIONS, gas_properties
from flamrad.physics.thermocouples.its90 import standard_curve
from flamrad.simulator.notebook import Notebook
from flamrad.units import kinds


@dataclass(frozen=True)
class SimulatedProbe:
    toml: str
    probe: junction.Probe
    emissivity: float
    offset: float

    @classmethod
    def made(cls, notebook: Notebook) -> "SimulatedProbe":
        diameter = notebook.state(0.1, 0.003, kinds.LENGTH, "mm")
        emissivity = notebook.state(0.25, 0.02, kinds.NUMBER)
        velocity = notebook.state(3, 0.3, kinds.VELOCITY, "m/s")
        nusselt = notebook.state(1, 0.05, kinds.NUMBER)
        offset = notebook.state(0, 2, kinds.TEMPERATURE, "K")
        toml = f"""[thermocouple]
type = "R"
reference_junction = "0 degC"
offset = {offset}  # the wire's calibration
shape = "cylinder"
correlation = "holman"
nusselt_factor = {nusselt}  # how far the correlation is trusted
diameter = {diameter}
emissivity = {emissivity}
velocity = {velocity}
"""
        air, holman = gas_properties(), CORRELATIONS["holman"]
        probe = junction.Probe(holman, air, diameter.true, velocity.true, ATMOSPHERE, nusselt.true)
        return cls(toml, probe, emissivity.true, offset.true)

    def millivolts(self, gas: Array, wall: float) -> Array:
        """The EMF against the ice point, once the junction has settled between the gas and the walls."""
        settled, walls = gas, junction.Surroundings(wall)
        for _ in range(30):
            settled = settled - 0.6 * (
                junction.gas_temperature(settled, self.emissivity, self.probe, walls) - gas
            )
        return standard_curve("R").emf(settled - self.offset) * 1e3
