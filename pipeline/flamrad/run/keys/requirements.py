"""What a measurement's keys require of each other and of the rest of the run file."""

from collections.abc import Collection, Iterator

from flamrad.errors import suggest
from flamrad.run.keys.fields import Value
from flamrad.run.keys.pyrometer import band_fault
from flamrad.run.keys.run_file import AMOUNTS, COLOUR, MODEL, Measurement, RunFile
from flamrad.run.keys.thermocouple_needs import thermocouple_faults
from flamrad.units.kinds import DENSITY

Faults = Iterator[tuple[str, str]]  # key and message
RADIATION = ("scans", "spectrum", "pyrometer", "intensity", "emissive_power")


def radiation_keys(measurement: Measurement) -> list[str]:
    return [key for key in RADIATION if getattr(measurement, key)]


def backdrops(run: RunFile) -> set[str]:
    """The measurements that hold the light of Schmidt's source, and so are not of a flame alone."""
    return {name for keys in run.measurement for name in (keys.backlit, keys.source) if name}


def wants_constant(run: RunFile, measurement: Measurement) -> bool:
    """Whether its particles are there for K, and not just to name the law of an optical temperature."""
    particles, material = measurement.particles, run.materials.get(measurement.material)
    if particles is None or run.is_soot(measurement.material) or measurement.name in backdrops(run):
        return False
    if measurement.gas_only or not (measurement.scans or measurement.spectrum or measurement.backlit):
        return True
    has_amount = any(getattr(particles, key) for key in AMOUNTS)
    return has_amount and not (measurement.backlit or (material and material.dispersion_constant))


def _schmidt_faults(run: RunFile, measurement: Measurement) -> Faults:
    if not (measurement.backlit and measurement.source):
        return
    if measurement.backlit == measurement.source:
        yield "source", "names the same measurement as backlit. Name the one of the source without the flame."
    named = {other.name: other for other in run.measurement}
    for key, name in (
        ("", measurement.name),
        ("backlit", measurement.backlit),
        ("source", measurement.source),
    ):
        if name in named and not radiation_keys(named[name]):
            yield key, f'Schmidt\'s method needs the radiation of "{name}". Give it a reading or a spectrum.'


def reference_faults(run: RunFile, measurement: Measurement, names: Collection[str]) -> Faults:
    """Names that point nowhere, and keys that exclude each other."""
    partner = measurement.gas_only
    if partner == measurement.name:
        yield "gas_only", "names the measurement itself. Name the one made without particles."
    elif partner == MODEL and MODEL in names:
        yield "gas_only", f'"{MODEL}" means the forward model. Rename the measurement of that name.'
    elif partner and partner != MODEL and partner not in names:
        others = [name for name in names if name != measurement.name]
        yield "gas_only", f'there is no measurement "{partner}". {suggest(partner, [*others, MODEL])}'
    for key, other_key in (("backlit", "source"), ("source", "backlit")):
        named, others = getattr(measurement, key), [name for name in names if name != measurement.name]
        if named and named not in others:
            yield key, f'there is no other measurement "{named}". {suggest(named, others)}'
        if named and not getattr(measurement, other_key):
            yield other_key, f"is missing, and {key} needs it. Name that measurement too."
    yield from _schmidt_faults(run, measurement)
    if len(keys := radiation_keys(measurement)) > 1:
        yield keys[1], f"{keys[0]} gives the radiation already. Keep one, or make two measurements."
    if measurement.traverse and measurement.temperature:
        yield "temperature", "the traverse gives the temperature already. Keep one of the two."
    material = measurement.material
    if material and material not in run.materials and not run.is_soot(material):
        yield (
            "particles.material",
            f"there is no [materials.{material}] table. {suggest(material, run.materials)}",
        )


def _particle_faults(run: RunFile, measurement: Measurement, columns: Collection[str]) -> Faults:
    particles = measurement.particles
    if particles is None:
        return
    if particles.material is None:
        yield "particles.material", "this is missing. Add it here, or under [particles] for the whole run."
        return
    flow = [key for key in ("gas_flow", "gas_flow_temperature") if getattr(particles, key)]
    only_inherited = all(getattr(particles, key) is getattr(run.particles, key) for key in flow)
    if len(flow) < 2 if particles.feed_rate else not only_inherited:
        yield "particles", "give feed_rate, gas_flow and gas_flow_temperature together."
    material = run.materials.get(particles.material)
    by_mass = (
        particles.loading
        or particles.feed_rate
        or ("particle_loading" in columns and not particles.volume_fraction)
    )
    has_amount = by_mass or particles.volume_fraction
    if not has_amount and wants_constant(run, measurement):
        yield "particles", "give one of volume_fraction, loading and feed_rate."
    known = material is not None or run.is_soot(particles.material)  # or that has been said
    if by_mass and known and not (material and material.density):
        yield (
            f"materials.{particles.material}.density",
            "is missing, and a loading or feed rate needs it. Add it.",
        )
    if particles.temperature == COLOUR and not (measurement.scans or measurement.spectrum):
        yield (
            "particles.temperature",
            f'"{COLOUR}" needs a spectrum or scans of this flame. Give a temperature, such as "2300 ± 50 K".',
        )
    of_cold_gas = particles.feed_rate or (particles.loading and particles.loading.kind != DENSITY)
    if of_cold_gas and not (measurement.traverse or measurement.temperature):
        key = "feed_rate" if particles.feed_rate else "loading"
        yield f"particles.{key}", "needs the flame's temperature. Add a traverse or temperature."
    if has_amount and not (particles.breadth or run.setup_of(measurement).path_length):
        yield "setup.path_length", "is missing, and v·S0 needs it. Add it, or give particles.breadth."


def missing_faults(run: RunFile, measurement: Measurement, columns: Collection[str], species: bool) -> Faults:
    """Keys that are needed and absent, given the roles that the traverse holds."""
    setup = run.setup_of(measurement)
    has_temperature = measurement.traverse or measurement.temperature
    if not (radiation_keys(measurement) or has_temperature):
        yield "", "holds nothing to reduce. Give scans, a spectrum, a pyrometer reading or a traverse."
    if measurement.scans and not run.calibration:
        yield "scans", 'need a calibration. Add calibration = "calibration.toml" at the top of the file.'
    for key in radiation_keys(measurement):
        reading = getattr(measurement, key)
        if isinstance(reading, Value) and (fault := band_fault(reading.kind, setup.reading_band)):
            yield key, f"this {fault}"
    if measurement.traverse:
        yield from thermocouple_faults(run, measurement, columns)
    yield from _particle_faults(run, measurement, columns)
    if measurement.species and not measurement.traverse:
        yield (
            "species",
            "needs a traverse for its temperatures. Add one, or type the means as "
            'composition = { co2 = "9 %", h2o = "18 %" }.',
        )
    if measurement.composition and not measurement.temperature:
        yield (
            "composition",
            "goes with a typed temperature. Beside a traverse, give the gases as its columns or as species.",
        )
    if measurement.composition and not setup.path_length:
        yield "setup.path_length", "is missing, and a composition needs it. Add it."
    if measurement.gas_only == MODEL and not species:
        yield (
            "gas_only",
            "the model needs co2 and h2o. Add those columns to the traverse, or a species file, or a "
            "composition beside a typed temperature.",
        )
    if measurement.scans or measurement.spectrum:
        if setup.retrieve == "profile" and not (species and measurement.traverse):
            yield "setup.retrieve", 'a profile needs species along the traverse. Add them, or use "uniform".'
        if setup.retrieve == "uniform" and not setup.path_length:
            yield "setup.path_length", "is missing, and the retrieval needs it. Add it."
