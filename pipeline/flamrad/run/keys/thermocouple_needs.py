"""What a traverse requires of [thermocouple]."""

from collections.abc import Collection, Iterator

from flamrad.physics.thermocouples.convection import CORRELATIONS
from flamrad.run.keys.run_file import Measurement, RunFile
from flamrad.run.keys.thermocouple import Coating, Thermocouple

Faults = Iterator[tuple[str, str]]  # key and message
_MOUNTING = ("wire_length", "support_diameter", "conductivity")


def _conduction_faults(probe: Thermocouple) -> Faults:
    given = [key for key in _MOUNTING if getattr(probe, key)]
    for key in _MOUNTING:
        if given and key not in given:
            yield (
                f"thermocouple.{key}",
                f"is missing, and the correction for conduction needs it beside {given[0]}. Add it.",
            )
    if given and probe.correlation_name and CORRELATIONS[probe.correlation_name].shape != "cylinder":
        yield (
            f"thermocouple.{given[0]}",
            "conduction is worked out only for a wire with no bead. Remove wire_length, support_diameter and "
            'conductivity, or set shape = "cylinder" if the junction is no thicker than the wire.',
        )
    wires = probe.diameters or filter(None, [probe.diameter])
    thickest = max((wire.value for wire in wires), default=0)
    for key in ("wire_length", "support_diameter"):
        if (size := getattr(probe, key)) and size.value < thickest:
            yield f"thermocouple.{key}", "is less than the wire's diameter. Check both, and their units."


def thermocouple_faults(run: RunFile, measurement: Measurement, columns: Collection[str]) -> Faults:
    """Each fault's key and message, given the roles that the traverse holds."""
    probe = run.thermocouple_of(measurement)
    if "emf" in columns:
        if bool(probe.type) == bool(probe.table):
            yield "thermocouple.type", "a traverse in EMF needs either type (R, S, B, K or N) or table."
        if not probe.reference_junction:
            yield "thermocouple.reference_junction", 'a traverse in EMF needs it, such as "0 degC". Add it.'
    if probe.corrected:
        if probe.zero_diameter:
            yield (
                "thermocouple.zero_diameter",
                "is for raw readings, but corrected is true. Set one of them to false.",
            )
        return
    needed = {
        "thermocouple.shape": probe.correlation_name,
        "thermocouple.emissivity": probe.emissivity,
        "thermocouple.diameter": probe.diameter
        or ("diameter" in columns and not isinstance(probe.emissivity, Coating)),
        "thermocouple.velocity": probe.velocity or "velocity" in columns,
        "setup.wall_temperature": run.setup_of(measurement).wall_temperature,
    }
    if probe.zero_diameter:
        needed = {key: needed[key] for key in ("thermocouple.shape", "setup.wall_temperature")}
        if "diameter" not in columns:
            yield (
                "thermocouple.zero_diameter",
                "needs the wires' sizes. Add a diameter column to the traverse, or thermocouple.diameters "
                "with "
                "one for each column of readings.",
            )
    else:
        yield from _conduction_faults(probe)
    for key, given in needed.items():
        if not given:
            remedy = "Add it, or set thermocouple.corrected = true if the readings are gas temperatures."
            yield key, f"is missing, and the radiation correction needs it. {remedy}"
    if probe.shape and probe.correlation and CORRELATIONS[probe.correlation].shape != probe.shape:
        suited = ", ".join(name for name, c in CORRELATIONS.items() if c.shape == probe.shape)
        yield (
            "thermocouple.correlation",
            f"{probe.correlation} is not for a {probe.shape}. Use one of: {suited}.",
        )
