"""Read a run file and everything that it names, gathering every fault on the way."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from flamrad.errors import InputError, Problems, suggest
from flamrad.formats.identity import file_digest, relative_path
from flamrad.formats.optical_constants import read_optical_constants
from flamrad.numerics.arrays import Array
from flamrad.physics.thermocouples.convection import UnknownSpeciesError, gas_properties
from flamrad.run.data.calibrations import Calibrations
from flamrad.run.data.model import LineOfSight, Run, composition_of
from flamrad.run.data.pyrometer import read_reading
from flamrad.run.data.reader import Reader
from flamrad.run.data.scans import read_spectrum
from flamrad.run.data.traverses import read_traverse
from flamrad.run.keys.common_formats import with_formats
from flamrad.run.keys.data_files import DataFile
from flamrad.run.keys.from_python import RunSource, as_written
from flamrad.run.keys.marks import STILL_MARKED, with_marks_summed
from flamrad.run.keys.measurement_table import layout_of
from flamrad.run.keys.reading import Places, read_calibration_file, read_run_file
from flamrad.run.keys.requirements import missing_faults, radiation_keys, reference_faults
from flamrad.run.keys.run_file import Measurement, RunFile
from flamrad.run.keys.validation import walk

# The run's own tables and keys, which any measurement may lean on.
_INHERITED = (
    *("setup", "thermocouple", "particles", "materials", "calibration", "measurement_table"),
    *("scan_format", "spectrum_format", "traverse_format"),
)


def _sight_faults(run: RunFile, sight: LineOfSight, places: Places, whole: bool) -> Iterator[tuple[str, str]]:
    # A name may only seem unknown, because the table that gives it has a fault.
    homes = {"gas_only": "measurement_table", "particles.material": "materials"}
    for key, message in reference_faults(run, sight.keys, places.names):
        if homes.get(key) not in places.faulty:
            yield key, message
    if not whole:  # what is missing may only be misspelt, and that has been said
        return
    roles = sight.traverse.profiles if sight.traverse else {}
    yield from missing_faults(run, sight.keys, roles, sight.has_species)
    starts = [scan.spec.start for scan in sight.scans]
    if len(starts) > 1 and any(starts) and not all(starts):
        yield "scans", "only some have a start. Give each its time since the window was clean, or none."
    if isinstance(sight.probe.gas, dict) and sight.traverse:
        if sum(sight.probe.gas.values()) <= 0:
            yield "thermocouple.gas", 'holds no species. Give mole fractions, or "air".'
            return
        try:
            gas_properties(composition_of(sight.probe))
        except UnknownSpeciesError as error:
            yield "thermocouple.gas", f'"{error.args[0]}" is not a known species. {suggest(*error.args)}'


def _read_sight(run: RunFile, keys: Measurement, reader: Reader, calibrations: Calibrations) -> LineOfSight:
    setup, probe = run.setup_of(keys), run.thermocouple_of(keys)
    return LineOfSight(
        keys.name,
        keys,
        setup,
        probe,
        calibrations.read_scans(keys.scans),
        reader.attempt(read_spectrum, keys.spectrum),
        reader.attempt(read_traverse, keys if keys.traverse else None, probe, setup),
        reader.air(setup.air_transmittance) if radiation_keys(keys) else None,
        reader.attempt(read_reading, keys, setup),
    )


def _read_constants(spec: DataFile, _: Path) -> tuple[Array, Array, Array]:
    return read_optical_constants(spec.file, spec.columns, spec.units, layout_of(spec))


def read_run(path: RunSource, overrides: Mapping[str, Any] | None = None) -> Run:
    """Read and check a run file, its calibration and its data. An InputError lists every fault."""
    (path, overrides), problems = as_written(path, overrides), Problems()
    keys, places = read_run_file(path, overrides, problems)
    drafted = Problems()
    if keys and keys.calibration:
        with drafted.gather(keys.calibration):
            read_calibration_file(keys.calibration, overrides, drafted)
    # A draft's data files are not read yet: one marked unit would be a fault in each of them.
    if keys is None or any(STILL_MARKED in problem.message for problem in (*problems.found, *drafted.found)):
        raise InputError(with_marks_summed([*problems.found, *drafted.found]))
    reader = Reader(path.parent, problems)
    calibrations = Calibrations(keys.calibration, overrides, reader)

    sights = []
    for written in keys.measurement:
        measurement = with_formats(keys, keys.with_particles(written))
        number = places.names.index(measurement.name)
        sight = _read_sight(keys, measurement, reader, calibrations)
        unread = measurement.traverse is not None and sight.traverse is None
        whole = not (unread or places.faulty & {number, *_INHERITED})
        for key, message in _sight_faults(keys, sight, places, whole):
            table = key.partition(".")[0]  # a fault in the run's own tables is named once, there
            of_run = table in ("setup", "thermocouple", "materials") and not getattr(measurement, table, None)
            problems.add(message, *((path, key) if of_run else places.of(number, key)))
        sights.append(sight)
    sights = calibrations.compare(sights)
    tables = {name: m.optical_constants for name, m in keys.materials.items()}
    constants = {
        name: found
        for name, spec in tables.items()
        if isinstance(spec, DataFile) and (found := reader.attempt(_read_constants, spec))
    }
    if problems.found:
        raise InputError(with_marks_summed(problems.found))

    instruments = calibrations.instruments
    named = walk([path, keys, *(own.keys for own in instruments)])
    files = [leaf for _, leaf in named if isinstance(leaf, Path)]
    digests = {relative_path(file, path.parent): file_digest(file) for file in dict.fromkeys(files)}
    return Run(
        keys.name,
        path,
        keys,
        instruments[0] if instruments else None,
        tuple(sights),
        constants,
        overrides,
        digests,
        tuple(places.ignored.found),
        tuple(instruments[1:]),
    )
