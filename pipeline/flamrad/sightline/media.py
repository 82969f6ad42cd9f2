"""What lies along a measurement's line of sight, with the gas filled in where no analysis gives it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from flamrad.dataset.access import Readable, number, values
from flamrad.numerics.arrays import Array, Real
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.traverses import GASES
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.absorption_law import Law
from flamrad.sightline.segments import far_wall, loading_shape, points_in_order, profile, segment_lengths

# Mole fractions of the products in air.
METHANE = {"co2": 0.09, "h2o": 0.18}
COAL = {"co2": 0.16, "h2o": 0.06}
TYPICAL_PATH = 0.3  # m, where the run gives none; the amount of gas is then free anyway
MOST_LAYERS = 64  # more would move no intensity by 0.1 %


def _merged(of_points: Array, length: Array, starts: Array) -> Array:
    weights = length + 1e-30
    return np.asarray(np.add.reduceat(of_points * weights, starts, -1) / np.add.reduceat(weights, starts))


@dataclass(frozen=True)
class Medium:
    """Uniform layers at their stated values, nearest the window first."""

    length: Array
    temperature: Array
    rms: Array | None
    pressure: float
    fractions: Mapping[str, Real]
    soot: Real  # volume fraction
    cloud: Array  # each layer's share of the particles
    wall: float  # K
    starts: Array | None = None  # each layer's first point of the traverse, if there is one
    point_lengths: Array | None = None
    law: Law | None = None  # of the particles' absorption; gray if there is none
    particle_temperature: float | None = None  # K, if they are not at the gas's

    def merged(self, of_points: Array) -> Array:
        """Each layer's mean of a quantity that is given at the traverse's points."""
        assert self.starts is not None and self.point_lengths is not None
        return _merged(of_points, self.point_lengths, self.starts)

    def uniform(self, temperature: float) -> "Medium":
        """One layer at this temperature, with the mean composition."""
        share = self.length / self.length.sum()
        return replace(
            self,
            length=self.length.sum(keepdims=True),
            temperature=np.array([temperature]),
            rms=None,
            fractions={gas: float(np.sum(given * share)) for gas, given in self.fractions.items()},
            soot=float(np.sum(self.soot * share)),
            cloud=np.ones(1),
            starts=None,
        )


@dataclass(frozen=True)
class Gas:
    fractions: Mapping[str, Real]
    assumed: str = ""  # in words; empty if an analysis gives it
    unknown: tuple[str, ...] = ()  # the gases that are assumed


def _along_traverse(ds: Readable, index: int, sight: LineOfSight) -> bool:
    return sight.traverse is not None and bool(np.nansum(values(ds, "segment_length", index)) > 0)


def analysis_of(ds: Readable, index: int, sight: LineOfSight) -> dict[str, Real]:
    """The traverse's mole fractions at its points, or their means if it has no length."""
    given = {gas: profile(ds, f"mole_fraction_{gas}", index) for gas in GASES if sight.has_species}
    whole = _along_traverse(ds, index, sight)
    return {gas: x[0] if whole else float(x.mean()) for gas, x in given.items() if x is not None}


def _mean_analysis(ds: Readable, index: int, sight: LineOfSight) -> dict[str, Real]:
    weights = values(ds, "segment_length", index, points_in_order(ds, index)) + 1e-30
    given = analysis_of(ds, index, sight)
    return {gas: float(np.sum(x * weights) / weights.sum()) for gas, x in given.items()}


def gas_of(ds: Readable, run: Run, index: int, related: list[int], usual: Mapping[str, float]) -> Gas:
    """The flame's own analysis, or the mean of a related flame's, or else the `usual` products."""
    sight = run.sights[index]
    found: dict[str, Real] = {}
    for other in (index, *related):
        if (analysis := analysis_of(ds, other, run.sights[other])).keys() & {"co2", "h2o"}:
            found = analysis if other == index else _mean_analysis(ds, other, run.sights[other])
            break
    if sight.keys.gas_only == MODEL:
        return Gas(found)
    if not found:
        words = " and ".join(f"{share:.0%} {gas.upper()}" for gas, share in usual.items())
        return Gas(usual, words, tuple(usual))
    for lacking, given in (("h2o", "co2"), ("co2", "h2o")):
        if lacking not in found:
            ratio = usual[lacking] / usual[given]
            added = np.minimum(ratio * found[given], 1 - sum(found.values()))
            return Gas(
                found | {lacking: np.maximum(added, 0)},
                f"{ratio:.2g} times as much {lacking.upper()} as {given.upper()}",
                (lacking,),
            )
    return Gas(found)


def _centred(length: Array, breadth: float) -> Array:
    """Each segment's length within a cloud of this breadth in the middle of the path."""
    edges = np.append(0, np.cumsum(length)) - length.sum() / 2
    return np.asarray(np.diff(np.clip(edges, -breadth / 2, breadth / 2)))


def _layer_starts(depth: Array) -> Array:
    """The first point of each layer. Readings at one position share a layer, as do those of a dense log."""
    starts = np.flatnonzero(np.diff(depth, prepend=-np.inf) > 0)
    return starts[:: -(-starts.size // MOST_LAYERS)]


def medium_of(ds: Readable, run: Run, index: int, gas: Gas, default_length: float) -> Medium:
    """One uniform layer, unless there is a traverse. `default_length` stands in for path_length."""
    sight, pressure, wall = run.sights[index], number(ds, "pressure", index), float(far_wall(ds, index)[0])
    rms = profile(ds, "point_temperature_rms", index) if sight.traverse else None
    rms = None if rms is None else np.nan_to_num(rms[0])
    if not _along_traverse(ds, index, sight):
        length = np.nan_to_num([number(ds, "path_length", index)], nan=default_length)
        temperature = np.array([number(ds, "mean_temperature", index)])
        rms = None if rms is None else rms.mean(keepdims=True)
        return Medium(length, temperature, rms, pressure, gas.fractions, 0.0, np.ones(1), wall)
    points, shape = points_in_order(ds, index), loading_shape(ds, index)
    length, particles = segment_lengths(ds, index)[0], sight.keys.particles
    cloud = length * shape
    if particles and particles.breadth and np.all(shape == 1):
        cloud = _centred(length, particles.breadth.value)
    # A soot column gives only the shape of a cloud of soot, whose amount is being sought.
    is_cloud = particles is not None and run.keys.is_soot(sight.keys.material)
    starts = _layer_starts(values(ds, "point_depth", index, points))

    def merged(of_points: Real) -> Array:
        return _merged(np.broadcast_to(of_points, length.shape), length, starts)

    return Medium(
        np.add.reduceat(length, starts),
        merged(values(ds, "gas_temperature", index, points)),
        None if rms is None else merged(rms),
        pressure,
        {name: merged(given) for name, given in gas.fractions.items()},
        0.0 if is_cloud else merged(soot_of(ds, index)),
        np.add.reduceat(cloud, starts) / cloud.sum(),
        wall,
        starts,
        length,
    )


def soot_of(ds: Readable, index: int) -> Real:
    """The traverse's soot volume fraction at each point."""
    soot = profile(ds, "point_soot", index)
    return 0.0 if soot is None else np.nan_to_num(soot[0])


def with_own_temperature(medium: Medium, ds: Readable, index: int) -> Medium:
    """With the particles at the temperature that particles.temperature gives them, if it is set."""
    own = number(ds, "own_particle_temperature", index)
    return replace(medium, particle_temperature=own) if own > 0 else medium


def has_temperatures(ds: Readable, run: Run, index: int) -> bool:
    """False where the particles should have their own temperature, and none was found."""
    particles = run.sights[index].keys.particles
    return not (particles and particles.temperature) or number(ds, "own_particle_temperature", index) > 0
