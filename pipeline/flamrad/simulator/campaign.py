"""The example: a monochromator run after Grosshandler, and a pyrometer run after Sato and Kunitomo."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from flamrad.formats.atomic import write_files
from flamrad.formats.output_kinds import EXAMPLE
from flamrad.physics.radiation.emittance import loading_from_feed, particle_emittance
from flamrad.physics.radiation.planck import band_intensity, total_intensity
from flamrad.physics.thermocouples.its90 import ICE_POINT
from flamrad.simulator.flames import Flame
from flamrad.simulator.monochromator import CALIBRATION, Monochromator, Optics
from flamrad.simulator.notebook import Faults, Notebook, Stated, Truth
from flamrad.simulator.thermocouple import SimulatedProbe
from flamrad.units import kinds

MONOCHROMATOR, PYROMETER = "raw/monochromator", "raw/pyrometer"
# K in 1/m, and density in kg/m³. They are made up, and describe no real powder.
MATERIALS = {"coal": (250_000, 1300), "ash": (90_000, 2200), "alumina": (40_000, 3900)}
_BAND = (1.25e-6, 7.5e-6)
_STATIONS = ((20, 1540, 3.4), (40, 1480, 2.5), (60, 1400, 1.6), (80, 1310, 0.9))  # cm, peak K, g/m³ of coal
_FEEDS = {"coal": (0.15, 0.3, 0.5, 0.8), "ash": (0.5, 1, 1.8, 2.8), "alumina": (1.5, 3, 5, 8)}  # g/s
_GRAY_GAS = 0.4  # 1/m


@dataclass(frozen=True)
class Campaign:
    files: dict[str, str]  # by path
    truths: dict[str, Truth]  # by the run's folder

    def write(self, folder: Path) -> None:
        """Nothing is written if a file of other content is in the way."""
        write_files({folder / name: text.encode() for name, text in self.files.items()}, EXAMPLE)


class _Run:
    """One run file as it is being written, with its thermocouple and its materials."""

    def __init__(self, notebook: Notebook, folder: str, materials: tuple[str, ...]) -> None:
        self.notebook, self.folder = notebook, folder
        constants = {name: float(MATERIALS[name][0]) for name in materials}
        self.truth = Truth(absorption_constant=constants, path_absorption_constant=constants)
        self.wall = notebook.state(320, 10, kinds.TEMPERATURE, "K")
        self._thermocouple = SimulatedProbe.made(notebook)
        self._densities = {
            name: notebook.state(MATERIALS[name][1], MATERIALS[name][1] / 100, kinds.DENSITY, "kg/m^3")
            for name in materials
        }
        self._blocks: list[str] = []

    def laden(self, flame: Flame, material: str, loading: float) -> Flame:
        return replace(flame, particles=MATERIALS[material][0] * loading / self._densities[material].true)

    def add(self, name: str, flame: Flame, emittance: float, gas_only: str, keys: str) -> None:
        """Traverse the flame, and write its block."""
        share, scatter = np.linspace(0, 1, 21), self.notebook.faults.traverse_scatter
        gas_temperature = flame.temperature(share)
        if scatter:
            share = np.tile(share, 3)
            gas_temperature = flame.temperature(share) + scatter * self.notebook.random.standard_normal(
                share.size
            )
        columns = {
            "position (cm)": (100 * flame.length * share, 1),
            "emf (mV)": (self._thermocouple.millivolts(gas_temperature, flame.wall), 3),
        }
        if self.folder == MONOCHROMATOR:
            columns |= {gas: (fraction, 4) for gas, fraction in flame.fractions(share).items()}
        self.notebook.table(f"{self.folder}/{name}-traverse.csv", f"traverse of {name}", columns)
        self.truth.mean_temperature[name] = flame.mean_temperature
        self.truth.emittance_total[name] = emittance
        if gas_only:
            gas = self.truth.emittance_total[gas_only]
            self.truth.emittance_particles[name] = float(particle_emittance(emittance, gas))
            keys += f'gas_only = "{gas_only}"\n'
        self._blocks.append(f'[[measurement]]\nname = "{name}"\ntraverse = "{name}-traverse.csv"\n{keys}')

    def close(self, head: str) -> Truth:
        materials = [
            f"[materials.{name}]  # the simulator's K is {MATERIALS[name][0]:,} 1/m\ndensity = {density}\n"
            for name, density in self._densities.items()
        ]
        head = f"# Simulated by `flamrad example`. Nothing here was measured.\nformat = 1\n{head}"
        parts = [head, self._thermocouple.toml, *materials, *self._blocks]
        self.notebook.files[f"{self.folder}/run.toml"] = "\n".join(parts)
        return self.truth


def _scanned(run: _Run, instrument: Monochromator, name: str, flame: Flame) -> tuple[float, str]:
    """The flame's true εt, and its `scans` key. Particles foul the window, so they are scanned twice."""
    spectrum, entries = flame.spectrum(instrument.wavelength), []
    rate = 8e-5 * 2e-6 / instrument.wavelength * (flame.particles > 0)  # 1/s
    for number, start in enumerate((1, 12) if flame.particles else (1,), 1):
        window = np.exp(-rate * 60 * (start + instrument.minutes))
        instrument.scan(
            f"{run.folder}/{name}-scan{number}.csv", f"scan of {name}", spectrum, window, unsteady=True
        )
        timed = f', start = "{start} min"' if flame.particles else ""
        entries.append(f'  {{ file = "{name}-scan{number}.csv"{timed} }},\n')
    fine = np.geomspace(*_BAND, 4000)
    emittance = np.trapezoid(flame.spectrum(fine), fine) / band_intensity(*_BAND, flame.mean_temperature)
    return float(emittance), f"scans = [\n{''.join(entries)}]\n"


def _monochromator_run(notebook: Notebook, optics: Optics) -> Truth:
    instrument, run = Monochromator(notebook, optics), _Run(notebook, MONOCHROMATOR, ("coal",))
    length = notebook.state(20, 0.1, kinds.LENGTH, "cm")
    for station, peak, grams in _STATIONS:
        clean, position = Flame(length.true, peak, 0.18, run.wall.true), f'position = "{station} cm"\n'
        emittance, scans = _scanned(run, instrument, f"clean-{station}", clean)
        run.add(f"clean-{station}", clean, emittance, "", position + scans)

        loading = notebook.state(grams, round(0.03 * grams, 2), kinds.DENSITY, "g/m^3")
        coal = run.laden(replace(clean, peak=peak - 15), "coal", loading.true)
        emittance, scans = _scanned(run, instrument, f"coal-{station}", coal)
        particles = f'particles = {{ material = "coal", loading = {loading} }}\n'
        run.add(f"coal-{station}", coal, emittance, f"clean-{station}", position + scans + particles)
    return run.close(f"""name = "simulated-monochromator"
description = "Simulated: a methanol flame with and without coal, at four stations"
calibration = "../../{CALIBRATION}/calibration.toml"

[setup]
path_length = {length}
wall_temperature = {run.wall}
band = ["{_BAND[0] * 1e6:g} um", "{_BAND[1] * 1e6:g} um"]
""")


def _read_pyrometer(run: _Run, offset: Stated, flame: Flame) -> tuple[float, str]:
    """The flame's true εt, and its `pyrometer` key."""
    intensity = flame.gray_intensity(_GRAY_GAS)
    reading = (intensity / total_intensity(1.0)) ** 0.25 - offset.true + run.notebook.random.standard_normal()
    emittance = intensity / total_intensity(flame.mean_temperature)
    return float(emittance), f'pyrometer = "{reading - ICE_POINT:.1f} ± 1 degC"\n'


def _pyrometer_run(notebook: Notebook) -> Truth:
    run = _Run(notebook, PYROMETER, tuple(_FEEDS))
    length, offset = notebook.state(25, 0.1, kinds.LENGTH, "cm"), notebook.state(0, 3, kinds.TEMPERATURE, "K")
    flow = notebook.state(0.02, 0.0004, kinds.VOLUME_FLOW, "m^3/s")
    gas = Flame(length.true, 1400, 0.08, run.wall.true)
    emittance, reading = _read_pyrometer(run, offset, gas)
    run.add("gas", gas, emittance, "", reading)
    for material, feeds in _FEEDS.items():
        for number, grams in enumerate(feeds, 1):
            feed = notebook.state(grams, 0.03 * grams, kinds.MASS_FLOW, "g/s")
            flame = replace(gas, peak=gas.peak - 8 * number)
            loading = loading_from_feed(feed.true, flow.true, ICE_POINT, flame.mean_temperature)
            flame = run.laden(flame, material, float(loading))
            emittance, reading = _read_pyrometer(run, offset, flame)
            particles = f'particles = {{ material = "{material}", feed_rate = {feed} }}\n'
            run.add(f"{material}-{number}", flame, emittance, "gas", reading + particles)
    return run.close(f"""name = "simulated-pyrometer"
description = "Simulated: three powders fed into a gas flame"

[setup]
path_length = {length}
wall_temperature = {run.wall}
pyrometer_offset = {offset}  # the pyrometer's calibration

[particles]  # one flowmeter, whose error is common to all the flames
gas_flow = {flow}
gas_flow_temperature = "0 degC"
""")


def simulate(seed: int = 1, optics: Optics | None = None, faults: Faults | None = None) -> Campaign:
    """Every value that has a ± is off by a draw from it, so each seed is another laboratory."""
    notebook = Notebook(seed, faults or Faults())
    truths = {
        MONOCHROMATOR: _monochromator_run(notebook, optics or Optics()),
        PYROMETER: _pyrometer_run(notebook),
    }
    return Campaign(notebook.files, truths)
