"""When each key of a run file or calibration has an effect. A test holds this table to the schema."""

from collections.abc import Callable
from dataclasses import dataclass

from flamrad.run.data.model import LineOfSight, Run
from flamrad.run.data.scans import Scan
from flamrad.run.keys.calibration import Drum
from flamrad.run.keys.run_file import MODEL, Sizes
from flamrad.run.keys.thermocouple import Coating, Thermocouple

Test = Callable[[Run, LineOfSight], object]


@dataclass(frozen=True)
class Effect:
    """A key that `applies` to none of its measurements is reported with `when`.

    That is a warning if a user would have `expected` it to move one of their results, and else a note.
    """

    applies: Test
    when: str | Callable[[Run, LineOfSight], str] = ""
    expected: Test = lambda *_: False

    def reason(self, run: Run, sight: LineOfSight) -> str:
        return self.when if isinstance(self.when, str) else self.when(run, sight)


def _always(*_: object) -> bool:
    return True


def _corrected_here(_: Run, sight: LineOfSight) -> bool:
    return sight.traverse is not None and not sight.probe.corrected


def _in_emf(_: Run, sight: LineOfSight) -> bool:
    return sight.traverse is not None and "emf" in sight.traverse.profiles


def _modelled(run: Run, sight: LineOfSight) -> object:
    is_partner = run.is_gas_only(sight)
    return sight.has_species or sight.keys.gas_only or is_partner or _retrieved(run, sight)


def _retrieved(_: Run, sight: LineOfSight) -> bool:
    return sight.spectral and sight.setup.retrieve != "no"


def _reconciled(run: Run, sight: LineOfSight) -> object:
    """Whether its spectrum is set against the run's model."""
    modelled = sight.has_species or sight.luminous or run.is_gas_only(sight)
    return sight.spectral and (sight.traverse or sight.keys.temperature) and modelled


def _drum(run: Run) -> Drum | None:
    """The calibration's drum, if any scan needs it."""
    if run.instrument and any(scan.axis != "wavelength" for scan in _scans(run)):
        return run.instrument.keys.drum
    return None


def _scans(run: Run) -> list[Scan]:
    """Those of the run's own calibration."""
    own = [scan for scan in run.scans if run.instrument_of(scan) is run.instrument]
    return [*run.instrument.standards, *own] if run.instrument and own else []


def _sizes(run: Run, sight: LineOfSight) -> Sizes | None:
    material = run.keys.materials.get(sight.keys.material)
    return material.sizes if material else None


def _balance(needs: Callable[[Thermocouple], object] = _always, otherwise: str = "") -> Effect:
    """A key of the junction's heat balance, which may also need something of the probe."""

    def when(_: Run, sight: LineOfSight) -> str:
        if sight.traverse and not sight.probe.corrected:
            return otherwise
        if sight.traverse:
            return "With corrected = true, the readings are taken as gas temperatures already."
        return "Only a traverse is corrected, and a typed temperature is taken as the gas's own."

    return Effect(
        lambda run, sight: _corrected_here(run, sight) and needs(sight.probe),
        when,
        lambda _, sight: not sight.probe.corrected and (sight.keys.temperature or sight.traverse),
    )


_EXTRAPOLATED = "With zero_diameter, the wires' own readings take its place."
_BALANCE_ALONE = _balance(lambda probe: not probe.zero_diameter, _EXTRAPOLATED)
# These are results, or are recorded in the output, or a fault in them is refused or flagged where it arises.
ALWAYS = Effect(_always)
_TRAVERSE = Effect(lambda _, sight: sight.traverse, "It applies to a traverse.")
_EMF = Effect(_in_emf, "It applies to a traverse in EMF.")
_READING = Effect(
    lambda _, sight: sight.reading,
    "It applies to a pyrometer, intensity or emissive_power reading. For a spectrum, give setup.band.",
    lambda _, sight: sight.spectral,
)
_PYROMETER = Effect(
    lambda _, sight: sight.keys.pyrometer,
    "It applies to a pyrometer reading.",
    lambda _, sight: sight.reading,
)
_FLOW = Effect(
    lambda _, sight: sight.keys.particles and sight.keys.particles.feed_rate,
    "It turns a feed_rate into a loading. A loading or volume_fraction is taken as that in the hot gas.",
    _always,
)
_PARTICLES = Effect(
    lambda _, sight: sight.keys.particles,
    "It applies to a measurement that has particles. Give each such flame at least particles = {}.",
    _always,
)
_OPTICAL = Effect(
    lambda _, sight: sight.spectral, "It is used for the optical temperature, which needs a spectrum."
)
_DRUM = Effect(
    lambda run, _: _drum(run), "It applies to scans against time or drum number, and these give wavelengths."
)
_PRISM = Effect(lambda run, _: (drum := _drum(run)) is None or drum.prism, "It applies to a prism.", _always)
_GRATING = Effect(
    lambda run, _: (drum := _drum(run)) is None or drum.grating, "It applies to a grating.", _always
)
_POINTS = Effect(
    lambda run, _: not (run.instrument and run.instrument.films),
    "It applies to given points, and not to a film.",
)


def _each(table: str, keys: str, effect: Effect) -> dict[str, Effect]:
    return {f"{table}.{key}".lstrip("."): effect for key in keys.split()}


# By table and key. Keys that say how a data file is laid out are judged as the file is read.
EFFECTS: dict[str, Effect] = {
    **_each("", "format name description setup thermocouple particles materials", ALWAYS),
    **_each("", "measurement measurement_table deposit", ALWAYS),
    "calibration": Effect(
        lambda _, sight: sight.scans,
        "It applies to scans. A spectrum is taken as calibrated already.",
    ),
    "scan_format": Effect(
        lambda _, sight: sight.scans, "It applies to scans.", lambda _, sight: sight.spectrum
    ),
    "spectrum_format": Effect(lambda _, sight: sight.spectrum, "It applies to a calibrated spectrum."),
    "traverse_format": _TRAVERSE,
    "spectral_points": Effect(lambda _, sight: sight.spectral or sight.has_species, "It applies to spectra."),
    **_each("setup", "path_length pressure far_wall_temperature unstated", ALWAYS),
    "setup.wall_temperature": Effect(
        lambda run, sight: (
            not sight.setup.far_wall_temperature or _corrected_here(run, sight) or sight.luminous
        ),
        "It applies to a thermocouple's correction, to particles, and where no far_wall_temperature is "
        "given.",
    ),
    "setup.band": Effect(
        lambda _, sight: sight.spectral or (sight.has_species and not sight.radiant),
        "It applies to scans and spectra. For what a pyrometer or radiometer sees, give "
        "setup.pyrometer_band.",
        lambda _, sight: sight.reading and sight.reading.band is None,
    ),
    **_each("setup", "mean symmetric", _TRAVERSE),
    "setup.window_at": Effect(
        lambda _, sight: sight.traverse and not sight.setup.symmetric,
        "It applies to a traverse that is not mirrored.",
    ),
    "setup.air_transmittance": Effect(lambda _, sight: sight.radiant, "It applies to measured radiation."),
    "setup.slit": Effect(
        lambda run, sight: (
            (sight.has_species and not sight.reading)
            or _retrieved(run, sight)
            or _reconciled(run, sight)
            or (sight.spectral and sight.air)
            or sight.scans
        ),
        "It smooths a modelled spectrum, a retrieval or the air's transmittance. Measured spectra are not "
        "sharpened.",
    ),
    "setup.model_factor": Effect(
        lambda run, sight: (
            sight.keys.gas_only == MODEL or (_retrieved(run, sight) and sight.setup.model_factor.value == 1)
        ),
        'It applies where gas_only = "model".',
        lambda _, sight: sight.setup.model_factor.value != 1,
    ),
    "setup.retrieve": Effect(
        lambda _, sight: sight.spectral or sight.setup.retrieve == "no",
        "A retrieval needs a spectrum.",
        _always,
    ),
    "setup.gas_bands": Effect(_modelled, "It applies to a gas analysis, a gas_only and a retrieval."),
    **_each("setup", "pyrometer_band", _READING),
    **_each("setup", "pyrometer_offset pyrometer_emissivity", _PYROMETER),
    "setup.pyrometer_background": Effect(
        lambda _, sight: (
            sight.keys.pyrometer and (dial := sight.setup.pyrometer_emissivity) and dial.value != 1
        ),
        "It applies to a pyrometer whose emissivity dial is not at 1.",
    ),
    "setup.radiometer_gain": Effect(
        lambda _, sight: sight.reading and not sight.keys.pyrometer,
        "It applies to an intensity or emissive_power reading.",
        lambda _, sight: sight.radiant,
    ),
    "thermocouple.type": Effect(
        lambda run, sight: (
            _in_emf(run, sight) or (_corrected_here(run, sight) and sight.setup.unstated == "typical")
        ),
        "It applies to a traverse in EMF, and sets the typical uncertainty of thermocouple.offset.",
    ),
    **_each("thermocouple", "table reference_junction", _EMF),
    "thermocouple.offset": Effect(
        lambda _, sight: sight.traverse or sight.keys.temperature,
        "It applies to a traverse or a typed temperature.",
    ),
    "thermocouple.corrected": Effect(
        lambda _, sight: sight.traverse or sight.probe.corrected,
        "Only a traverse can be corrected. A typed temperature is taken as the gas's own.",
        lambda _, sight: sight.keys.temperature,
    ),
    **_each("thermocouple", "shape correlation diameters zero_diameter velocity", _balance()),
    "thermocouple.diameter": _balance(
        lambda probe: not probe.diameters or isinstance(probe.emissivity, Coating),
        "diameters takes its place.",
    ),
    "thermocouple.gas": _balance(
        lambda probe: probe.velocity or not probe.zero_diameter, "With zero_diameter, it needs a velocity."
    ),
    "thermocouple.emissivity": _balance(
        lambda probe: probe.emissivity == "platinum" or not probe.zero_diameter, _EXTRAPOLATED
    ),
    "thermocouple.gas_emissivity": _balance(),
    "thermocouple.radiating_temperature": _balance(
        lambda probe: probe.gas_emissivity.value, "It needs a gas_emissivity above 0."
    ),
    **_each("thermocouple", "nusselt_factor wire_length support_diameter conductivity", _BALANCE_ALONE),
    "thermocouple.support_emissivity": _balance(
        lambda probe: probe.wire_length and not probe.zero_diameter, "It goes with wire_length."
    ),
    **_each("particles", "material volume_fraction loading feed_rate breadth temperature", _PARTICLES),
    **_each("particles", "gas_flow gas_flow_temperature gas_flow_pressure", _FLOW),
    **_each("material", "density sizes optical_constants refractive_index", ALWAYS),
    **_each("material", "dispersion_constant absorption_exponent", _OPTICAL),
    **_each("sizes", "median_diameter diameters counts", ALWAYS),
    "sizes.geometric_deviation": Effect(
        lambda run, sight: (sizes := _sizes(run, sight)) and sizes.median_diameter,
        "It goes with median_diameter, and not with counted diameters.",
        _always,
    ),
    **_each(
        "measurement", "name description position scans spectrum pyrometer intensity emissive_power", ALWAYS
    ),
    **_each(
        "measurement", "traverse temperature composition species gas_only particles backlit source", ALWAYS
    ),
    **_each("measurement", "setup thermocouple", ALWAYS),
    "measurement.exclude": Effect(
        lambda _, sight: sight.keys.particles and sight.keys.gas_only,
        "It leaves a flame with particles out of the fit of K. To leave out a gas_only, name another in "
        "its place.",
        lambda run, sight: run.is_gas_only(sight),
    ),
    **_each("scan", "gain zero dark full_scale calibration harmless_settings", ALWAYS),
    "scan.start": Effect(
        lambda _, sight: len(sight.scans) > 1, "It is used for the window's fouling, which takes two scans."
    ),
    "scan.medium": Effect(
        lambda _, sight: any(scan.axis == "wavelength" for scan in sight.scans),
        "It applies to a scan that gives its own wavelengths.",
    ),
    "scan.chart_speed": Effect(
        lambda _, sight: any(scan.elapsed is not None for scan in sight.scans), "It applies to a strip chart."
    ),
    "scan.chart_width": Effect(
        lambda _, sight: any(scan.charted for scan in sight.scans),
        "It applies to a pen's deflection.",
        _always,
    ),
    **_each("calibration", "format description date scan_format blackbody lamp", ALWAYS),
    **_each("calibration", "reference_temperature air_transmittance", ALWAYS),
    **_each("calibration", "drum wavelength", _DRUM),
    **_each("drum", "start rate prism grating", ALWAYS),
    **_each("drum", "apex incidence", _PRISM),
    **_each("drum", "order half_angle sine_bar", _GRATING),
    "drum.slit": _POINTS,
    **_each("wavelength", "standard with_film without_film points", ALWAYS),
    "wavelength.medium": _POINTS,
}
