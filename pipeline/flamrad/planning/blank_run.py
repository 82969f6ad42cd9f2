"""Read a run file that has no readings yet, with stand-ins for them and for the files that it lacks.

The keys are edited as they are written, and then go through the one reader of runs, with all its checks.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import mode
from typing import Any

from flamrad.errors import InputError, Problems
from flamrad.planning.blank_radiation import blank_calibration, blank_radiation, typed_noise
from flamrad.planning.blank_traverses import TraversePlanner
from flamrad.planning.written_keys import Keys, WrittenKeys, blocks_in, keys_file, table_in
from flamrad.present.printout import some
from flamrad.run.data.loading import read_run
from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.keys.fields import Value
from flamrad.run.keys.reading import Places, written_run
from flamrad.run.keys.requirements import RADIATION
from flamrad.run.keys.run_file import AMOUNTS
from flamrad.run.keys.validation import walk

# They describe files that a plan does without.
_IDLE_TABLES = ("measurement_table", "scan_format", "spectrum_format", "traverse_format", "deposit")
_MOST_NAMED = 3
_NO_CONSTANT = (
    "has no flame that would give a K. One needs an amount of particles, such as particles = { material = "
    '"coal", loading = "5 g/m^3" }, and as its gas_only the name of a measurement without them.'
)


@dataclass(frozen=True)
class BlankRun:
    """Its readings are stand-ins, to be filled in."""

    run: Run
    assumed: list[str]  # in words
    typed_noise: list[float]  # relative, of the intensities that the run file types with a ±
    repeats: int  # the scans that most flames have; 1 for any other reading


def amount_of(sight: LineOfSight) -> tuple[str, Value] | None:
    """Its key and value; None where the traverse gives the loading."""
    given = ((key, getattr(sight.keys.particles, key)) for key in AMOUNTS)
    return next(((key, value) for key, value in given if value), None)


def gives_constant(sight: LineOfSight) -> bool:
    along_traverse = sight.traverse is not None and "particle_loading" in sight.traverse.profiles
    return bool(sight.keys.gas_only and sight.keys.particles and (amount_of(sight) or along_traverse))


def materials_of(run: Run) -> list[str]:
    """Those that would get a K."""
    return list(dict.fromkeys(sight.keys.material for sight in run.sights if gives_constant(sight)))


def _flames(written: WrittenKeys) -> list[Keys]:
    """Those that count towards a K, and their gas_only."""
    every = blocks_in(written.keys, "measurement")
    laden = [own for own in every if own.get("gas_only") and "particles" in own and "exclude" not in own]
    partners = [own["gas_only"] for own in laden]
    kept = [own for own in every if own in laden or own.get("name") in partners]
    if others := [str(own.get("name")) for own in every if own not in kept]:
        written.assume(f"no help from {some(others, _MOST_NAMED)}, outside the fit of K")
    return [{key: own[key] for key in own if key not in ("backlit", "source")} for own in kept]


def _without_idle_files(written: WrittenKeys, flames: list[Keys]) -> None:
    for owner in (written.keys, *flames):
        table_in(owner, "setup").pop("retrieve", None)
        if table_in(owner, "setup").pop("air_transmittance", None):
            written.assume("an exact correction for the air")
    for name in table_in(written.keys, "materials"):
        constants = (material := table_in(written.keys["materials"], name)).get("optical_constants")
        if constants and str(constants).lower() != "soot" and not written.exists(constants):
            del material["optical_constants"]


def read_blank_run(
    path: Path, overrides: Mapping[str, Any], temperature: float | None, finished: bool
) -> BlankRun:
    """`temperature` is the mean that is expected of flames whose own is not known."""
    problems = Problems()
    written = WrittenKeys(written_run(Places(path), overrides, problems), path.parent)
    calibration, flames = blank_calibration(written, overrides, problems), _flames(written)
    problems.raise_any()
    if not flames:
        raise InputError(_NO_CONSTANT, path)
    named = (leaf for flame in flames for _, leaf in walk([flame.get(key) for key in RADIATION]))
    if not finished and any(map(written.exists, named)):
        written.assume("nothing from the readings so far, since the run cannot be reduced yet")
    _without_idle_files(written, flames)
    traverses = TraversePlanner(written, temperature, finished)
    for owner in (written.keys, *flames):
        traverses.complete_velocity(owner)
    as_written = [dict(flame) for flame in flames]
    for flame in flames:
        others = sorted(as_written, key=lambda own: own.get("name") != flame.get("gas_only"))
        blank_radiation(written, flame, others, calibration)
        traverses.complete(flame, others)
    keys = {key: entry for key, entry in written.keys.items() if key not in _IDLE_TABLES}
    run = read_run(keys_file(path, keys | {"measurement": flames}))
    if not materials_of(run):
        raise InputError(_NO_CONSTANT, path)
    noises = (typed_noise(written, flame) for flame in as_written)
    repeats = mode(len(own["scans"]) if isinstance(own.get("scans"), list) else 1 for own in as_written)
    return BlankRun(run, written.assumed, list(filter(None, noises)), max(repeats, 1))
