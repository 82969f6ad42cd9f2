"""Fill a planned run with the readings that the one model gives for it, free of noise."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flamrad.chain.running import Chain
from flamrad.chain.steps import Stage
from flamrad.dataset.access import number, to_workspace
from flamrad.dataset.workspace import Workspace
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.planck import planck
from flamrad.run.data.instrument import Instrument
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.pyrometer import Reading
from flamrad.run.data.scans import Scan
from flamrad.run.keys.fields import Value
from flamrad.run.keys.run_file import COLOUR
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.flame_model import Changes, FlameModel
from flamrad.sightline.media import METHANE, TYPICAL_PATH, Medium, gas_of, medium_of
from flamrad.sightline.passband import spectral_passband, total_passband
from flamrad.sightline.readings import received_intensity
from flamrad.sightline.segments import gas_model
from flamrad.sightline.spectrograph import Spectrograph
from flamrad.stages import conditions, thermocouple
from flamrad.stages.two_layer import find_thickness, find_volume_fraction
from flamrad.uncertainty.draws import NOMINAL, Draws
from flamrad.units.kinds import WAVENUMBER

USUAL_BAND = (1.3e-6, 5e-6)  # m; it holds the gases' chief bands, and clear stretches between them
LEAN = 2 / 3  # of methane's products: a furnace burns with excess air, and its gas thins towards the walls
_RICHEST = 3.0  # times methane's products in air, at which there is no room left for nitrogen
_WAVELENGTHS = 160  # five or more in each of the reconciliation's bins
_FAINT_NOISE = 1e-5  # of a trace's peak: the stages weigh readings by their noise, so it cannot be nil
_CONDITIONS = (
    conditions.STAGE,
    thermocouple.STAGE,
    Stage("thickness", (find_volume_fraction, find_thickness)),
)


@dataclass(frozen=True)
class Expected:
    """What the flames and the instrument are expected to be like, beyond what the run file says."""

    constants: Mapping[str, float]  # K by material
    band: tuple[float, float] = USUAL_BAND  # of a spectrum that has no setup.band
    gas_factor: float = LEAN  # on a gas that is assumed for want of an analysis
    particle_excess: float = 0.0  # K above the gas, of particles that take the temperature of their colour


def products(factor: float) -> dict[str, float]:
    """Mole fractions, for a factor on those of methane in air."""
    return {gas: min(factor, _RICHEST) * share for gas, share in METHANE.items()}


def products_in_words(factor: float) -> str:
    return " and ".join(f"{100 * share:.2g} % {gas.upper()}" for gas, share in products(factor).items())


def conditions_of(run: Run, draws: Draws = NOMINAL) -> Workspace:
    """All that the stages work out without the radiation: temperatures, layers and v·S0."""
    return Chain(_CONDITIONS, run).run(to_workspace(conditions.new_dataset(run)), draws)


def _flame(space: Workspace, run: Run, index: int, expected: Expected) -> tuple[Medium, Changes]:
    sight, partner = run.sights[index], run.partner_of(index)
    related = [at for at in range(len(run.sights)) if at == partner or run.partner_of(at) == index]
    gas, particles = gas_of(space, run, index, related, METHANE), sight.keys.particles
    clouds = (run.sights[at].keys.particles for at in (index, *related))
    length = next((cloud.breadth.value for cloud in clouds if cloud and cloud.breadth), TYPICAL_PATH)
    medium = replace(medium_of(space, run, index, gas, length), law=Law.of(run.keys, sight.keys.material))
    if particles and isinstance(particles.temperature, Value):
        medium = replace(medium, particle_temperature=particles.temperature.value)
    elif particles and particles.temperature == COLOUR:
        kelvin = number(space, "mean_temperature", index) + expected.particle_excess
        medium = replace(medium, particle_temperature=kelvin)
    depth = expected.constants.get(sight.keys.material, 0.0) * number(space, "absorption_thickness", index)
    return medium, Changes(depth=np.nan_to_num(depth), amount=np.log(expected.gas_factor) * bool(gas.assumed))


def _reading(sight: LineOfSight, medium: Medium, changes: Changes) -> Reading:
    """The one that the reduction turns back into the model's intensity."""
    from scipy.optimize import brentq

    stated = sight.reading
    assert stated is not None
    intensity = FlameModel(medium, total_passband(*stated.limits, gas_model(sight))).total(changes).item()

    def showing(shown: float) -> Reading:
        return replace(stated, value=replace(stated.value, value=shown))

    def received(shown: float) -> float:
        return float(received_intensity(replace(sight, reading=showing(shown)), NOMINAL).item())

    if stated.key != "pyrometer":
        return showing(intensity / received(1.0))
    coldest, hottest = 100.0, 1e4
    if received(coldest) >= intensity:  # a flame that the pyrometer cannot see
        return showing(coldest)
    return showing(brentq(lambda kelvin: received(kelvin) - intensity, coldest, hottest))


def _spectrum(sight: LineOfSight, medium: Medium, changes: Changes, grid: Array) -> Array:
    slit, width = sight.setup.slit, np.full(grid.size, np.nan)
    if slit:
        width[:] = slit.value * (grid**2 if slit.kind == WAVENUMBER else 1)
    optics = Spectrograph(grid, width)
    passband = spectral_passband(grid[0], grid[-1], optics.margins, gas_model(sight))
    return np.asarray(FlameModel(medium, passband, optics).spectrum(changes)[0])


def _traced(grid: Array, values: Array) -> dict[str, Any]:
    return {"x": grid, "y": values, "noise": np.full(grid.size, _FAINT_NOISE * np.abs(values).max())}


def _scan(scan: Scan, instrument: Instrument, grid: Array, radiance: Array, emissivity: float = 1.0) -> Scan:
    """By a chopped instrument whose response is flat."""
    room = instrument.keys.reference_temperature
    net = radiance - (planck(grid, max(room.value, 1.0)) if room else 0.0)
    return replace(scan, **_traced(grid, emissivity * net))


def filled(run: Run, expected: Expected) -> Run:
    space, instrument, sights = conditions_of(run), run.instrument, []
    bands = [own.setup.limits or expected.band for own in run.sights if own.spectral] or [expected.band]
    grid = np.geomspace(np.min(bands), np.max(bands), _WAVELENGTHS)
    for index, sight in enumerate(run.sights):
        medium, changes = _flame(space, run, index, expected)
        if sight.spectrum:
            spectrum = replace(sight.spectrum, **_traced(grid, _spectrum(sight, medium, changes, grid)))
            sights.append(replace(sight, spectrum=spectrum))
        elif instrument and sight.scans:
            scan = _scan(sight.scans[0], instrument, grid, _spectrum(sight, medium, changes, grid))
            sights.append(replace(sight, scans=(scan,)))
        else:
            sights.append(replace(sight, reading=_reading(sight, medium, changes)))
    if instrument:
        scans = (
            _scan(scan, instrument, grid, planck(grid, keys.temperature.value), keys.emissivity.value)
            for scan, keys in zip(instrument.blackbodies, instrument.keys.blackbody, strict=True)
        )
        instrument = replace(instrument, blackbodies=tuple(scans))
    return replace(run, sights=tuple(sights), instrument=instrument)
