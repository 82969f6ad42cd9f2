"""What lies along a measurement's line of sight, with the gas filled in where no analysis gives it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from flamrad.dataset.access import Readable, number, values
from flamrad.numerics.arrays import Array, Real
from flamrad.run.data.model import Run, Sight
from flamrad.run.keys.run_file import MODEL
from flamrad.sightline.band import band_of
from flamrad.sightline.radiation import Medium, Passband
from flamrad.sightline.segments import far_wall, gas_model, loading_shape, profile, traverse_path

# Mole fractions of the products in air.
METHANE = {"co2": 0.09, "h2o": 0.18}
COAL = {"co2": 0.16, "h2o": 0.06}


@dataclass(frozen=True)
class Gas:
    fractions: Mapping[str, Real]
    assumed: str  # in words; empty if an analysis gives it


def _along_traverse(ds: Readable, index: int, sight: Sight) -> bool:
    return sight.traverse is not None and bool(np.nansum(values(ds, "segment_length", index)) > 0)


def _analysis(ds: Readable, index: int, sight: Sight) -> tuple[dict[str, Array], Array]:
    """The traverse's mole fractions, and the weight of each segment."""
    if not sight.has_species:
        return {}, np.ones(1)
    paths = traverse_path(ds, index)
    return {gas: np.asarray(given)[0] for gas, given in paths.fractions.items()}, np.asarray(paths.length)[
        0
    ] + 1e-30


def gas_of(ds: Readable, run: Run, index: int, related: list[int], usual: Mapping[str, float]) -> Gas:
    """The flame's own analysis, or the mean of a related flame's, or else the `usual` products."""
    sight = run.sights[index]
    found: dict[str, Real] = {}
    for other in (index, *related):
        analysis, weights = _analysis(ds, other, run.sights[other])
        if analysis.keys() & {"co2", "h2o"}:
            whole = other == index and _along_traverse(ds, index, sight)
            found = {
                gas: x if whole else float(np.average(x, weights=weights)) for gas, x in analysis.items()
            }
            break
    if sight.keys.gas_only == MODEL:
        return Gas(found, "")
    if not found:
        return Gas(usual, " and ".join(f"{share:.0%} {gas.upper()}" for gas, share in usual.items()))
    for lacking, given in (("h2o", "co2"), ("co2", "h2o")):
        if lacking not in found:
            ratio = usual[lacking] / usual[given]
            added = np.minimum(ratio * found[given], 1 - sum(found.values()))
            return Gas(
                found | {lacking: np.maximum(added, 0)},
                f"{ratio:.2g} times as much {lacking.upper()} as {given.upper()}",
            )
    return Gas(found, "")


def _centred(length: Array, breadth: float) -> Array:
    """Each segment's length within a cloud of this breadth in the middle of the path."""
    edges = np.append(0, np.cumsum(length)) - length.sum() / 2
    return np.asarray(np.diff(np.clip(edges, -breadth / 2, breadth / 2)))


def medium_of(ds: Readable, run: Run, index: int, gas: Gas, default_length: float) -> Medium:
    """One uniform segment, unless there is a traverse. `default_length` stands in for path_length."""
    sight, pressure, wall = run.sights[index], number(ds, "pressure", index), float(far_wall(ds, index)[0])
    rms = profile(ds, "point_temperature_rms", index) if sight.traverse else None
    if not _along_traverse(ds, index, sight):
        length = np.nan_to_num([number(ds, "path_length", index)], nan=default_length)
        temperature = np.array([number(ds, "mean_temperature", index)])
        return Medium(
            length,
            temperature,
            None if rms is None else rms.mean(-1),
            pressure,
            gas.fractions,
            0.0,
            np.ones(1),
            wall,
        )
    paths, shape = traverse_path(ds, index), loading_shape(ds, index)
    length, particles = np.asarray(paths.length)[0], sight.keys.particles
    cloud = length * shape
    if particles and particles.breadth and np.all(shape == 1):
        cloud = _centred(length, particles.breadth.value)
    # A soot column gives only the shape of a cloud of soot, whose amount is being sought.
    is_cloud = particles is not None and run.keys.is_soot(sight.keys.material)
    soot = 0.0 if is_cloud else np.atleast_2d(paths.soot)[0]
    temperature = np.asarray(paths.temperature)[0]
    return Medium(
        length,
        temperature,
        None if rms is None else rms[0],
        pressure,
        gas.fractions,
        soot,
        cloud / cloud.sum(),
        wall,
    )


def passband_of(ds: Readable, index: int, sight: Sight) -> Passband:
    passband = Passband.between(*band_of(ds, index), gas_model(sight))
    if sight.air and not sight.spectral:
        return passband.through(sight.air, number(ds, "mean_temperature", index))
    return passband
