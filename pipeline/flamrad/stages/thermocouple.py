"""From a thermocouple's readings to gas temperatures, and their mean along the line of sight."""

import hashlib

import numpy as np

from flamrad.chain.steps import Stage, Work, step
from flamrad.dataset.access import rows
from flamrad.numerics.arrays import Array, trapezoid_weights
from flamrad.physics.thermocouples import junction, unsampled
from flamrad.run.data.model import LineOfSight
from flamrad.run.data.thermocouple_curve import reference_emf
from flamrad.run.data.traverses import GASES, Traverse
from flamrad.run.keys.fields import Source
from flamrad.sightline.sampled import mean_power, missed_ends, sampled_profile
from flamrad.stages.heat_balance import correct_readings, traversed, typed_temperature
from flamrad.uncertainty.draws import Draws

# Traverses that are taken alike miss alike, so these errors do not average out over a run.
_MISSED = tuple(
    Source(f"traverse: {part}", "what the traverses miss", True, assumed=True) for part in ("ends", "spacing")
)
_NEGLIGIBLE = 5e-3  # of the emission

_PROFILES = {  # each variable, and the traverse's column that gives it
    **{f"mole_fraction_{gas}": gas for gas in GASES},
    "point_soot": "soot",
    "point_loading": "particle_loading",
    "point_temperature_rms": "temperature_rms",
}


def _offset(sight: LineOfSight, traverse: Traverse, draws: Draws) -> Array:
    """(draw, point). Extrapolation magnifies a difference between wires, so there each has its own error."""
    offset = sight.probe.offset
    common = draws.value(offset)[:, None]
    if not (sight.probe.zero_diameter and offset.u and offset.source):
        return common
    sizes, wire = np.unique(np.nan_to_num(traverse.profiles["diameter"]), return_inverse=True)
    return np.asarray(offset.value + offset.u * draws.vector(offset.source, sizes.size)[:, wire])


def _junction_temperature(work: Work, sight: LineOfSight, traverse: Traverse) -> Array:
    reading, draws = traverse.profiles.get("temperature"), work.draws
    if reading is None:
        assert traverse.curve is not None
        reference = reference_emf(traverse.curve, draws.value(sight.probe.reference_junction))
        reading = traverse.curve.temperature(traverse.profiles["emf"] + reference[:, None])
    if scatter := traverse.scatter:
        # Known by the readings, so that neither a name nor the order of the measurements can move K.
        digest = hashlib.sha256(traverse.profiles[traverse.reading].astype("f4").tobytes()).hexdigest()
        source = Source(f"repeats of {digest}", "scatter of a traverse's repeats", False)
        reading = reading + scatter.errors(draws.noise(source, (scatter.error.size + 1,)))[:, traverse.place]
    return np.asarray(reading + _offset(sight, traverse, draws))


def _lay_out(work: Work) -> None:
    """Give each point its length of path. The end points stand for any of it that the traverse misses."""
    if counts := [traverse.position.size for *_, traverse in traversed(work.run)]:
        work.sizes["point"] = max(counts)  # also for a column that only a shorter traverse has
    for index, sight, traverse in traversed(work.run):
        position = traverse.position[traverse.known]
        lengths = np.zeros(traverse.position.size)
        lengths[traverse.known] = trapezoid_weights(position)
        if length := sight.setup.path_length:
            for end in (position.min(), position.max()):
                at_end = traverse.known & (traverse.position == end)
                lengths[at_end] += max(length.value - np.ptp(position), 0) / 2 / at_end.sum()
            lengths *= length.value / lengths.sum()
        window = position.max() if sight.setup.window_at == "highest" else position.min()
        profiles = {name: traverse.profiles.get(role) for name, role in _PROFILES.items()} | {
            "point_position": traverse.position,
            "point_depth": np.where(traverse.known, np.abs(traverse.position - window), np.nan),
            "segment_length": lengths,
        }
        work.put_at(index, **{name: along[None] for name, along in profiles.items() if along is not None})
    for index, sight in enumerate(work.run.sights):
        if sight.typed_gas and sight.setup.path_length:  # a uniform flame, as one point
            point = {f"mole_fraction_{gas}": share for gas, share in sight.typed_gas.items()}
            point |= {"point_depth": 0.0, "segment_length": sight.setup.path_length.value}
            work.put_at(index, **{name: np.full((1, 1), number) for name, number in point.items()})


@step(
    reads=(),
    writes=("junction_temperature", "point_position", "point_depth", "segment_length", *_PROFILES),
    choose=_lay_out,
)
def read_traverses(work: Work, _: None) -> None:
    """Turn each traverse's readings into junction temperatures, and lay its points along the path."""
    for index, sight, traverse in traversed(work.run):
        work.put_at(index, junction_temperature=_junction_temperature(work, sight, traverse))


def _size_what_is_missed(work: Work) -> dict[int, Array]:
    """By measurement: the relative errors in emission, as (source in _MISSED, of the mean or of the path)."""
    plan = {}
    for index, sight, _ in traversed(work.run):
        if (profile := sampled_profile(work, index, sight)) is None:
            continue
        ends, spacing = missed_ends(sight, profile), unsampled.spacing_error(profile)
        work.put_at(index, traverse_end_error=ends[0].carried, traverse_spacing_error=spacing)
        if sight.setup.unstated != "exact":
            plan[index] = np.array([[end.likely for end in ends], (spacing, spacing)])
    return plan


def _missed_factors(errors: Array, draws: Draws) -> Array:
    """(draw, 2): factors on the mean temperature and on the path's. Each error is taken as one σ."""
    exponent = np.zeros((1, 2))
    for source, error in zip(_MISSED, errors, strict=True):
        if np.abs(error).max() > _NEGLIGIBLE:
            exponent = exponent + draws.normal(source)[:, None] * np.log1p(np.maximum(error, -0.9)) / 4
    return np.exp(exponent)


@step(
    reads=("gas_temperature",),
    writes=("mean_temperature", "path_temperature_factor", "traverse_end_error", "traverse_spacing_error"),
    choose=_size_what_is_missed,
)
def average_temperature(work: Work, missed: dict[int, Array]) -> None:
    """Average the gas temperature along the line of sight, or take the one that is typed."""
    for index, sight in enumerate(work.run.sights):
        if sight.traverse is None:
            kelvin = (
                rows(work, "gas_temperature", index, 0)
                if sight.typed_gas
                else typed_temperature(sight, work.draws)
            )
            work.put_at(index, mean_temperature=kelvin)
            continue
        known = np.flatnonzero(sight.traverse.known)
        gas = rows(work, "gas_temperature", index, known)
        mean = junction.mean_temperature(sight.traverse.position[known], gas, mean_power(sight))
        of_mean, of_path = _missed_factors(missed.get(index, np.zeros((2, 2))), work.draws).T
        work.put_at(index, mean_temperature=mean * of_mean, path_temperature_factor=of_path)


STAGE = Stage("correct_thermocouple", (read_traverses, correct_readings, average_temperature))
