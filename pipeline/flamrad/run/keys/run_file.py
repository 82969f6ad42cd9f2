"""The keys of run.toml. The docstrings are the help text of the JSON Schema."""

import re
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Discriminator, Field, Tag, model_validator

from flamrad.physics.thermocouples.convection import CORRELATIONS
from flamrad.run.keys import fields as f
from flamrad.run.keys.data_files import (
    AnyDataFile,
    AnyProfileFile,
    AnyScanFile,
    AnySpectralFile,
    AnySpectrumFile,
    ScanFormat,
    Section,
    TableFormat,
)
from flamrad.run.keys.deposit_keys import Deposit
from flamrad.run.keys.fields import default, one_of
from flamrad.run.keys.logbook_file import AnyLogbookFile
from flamrad.run.keys.pyrometer import FluxReading, IntensityReading, PyrometerSetup, TemperatureReading
from flamrad.run.keys.thermocouple import Coating, Thermocouple
from flamrad.units.kinds import NUMBER

__all__ = [
    "COLOUR",
    "MODEL",
    "Coating",
    "Composition",
    "Material",
    "Measurement",
    "Particles",
    "RunFile",
    "Setup",
    "Sizes",
    "Thermocouple",
]

MODEL = "model"  # as `gas_only`: take the gas's emittance from the forward model
COLOUR = "colour"  # as the particles' temperature: take the one that their continuum gives


def _bands_form(raw: Any) -> str:
    return "<table>" if isinstance(raw, Path) or re.search(r"[./\\]", str(raw)) else "<name>"


GasBands = Annotated[
    Annotated[str, one_of("default", "radcal"), Tag("<name>")] | Annotated[f.File, Tag("<table>")],
    Discriminator(_bands_form),
]


class Setup(PyrometerSetup):
    path_length: f.Length | None = None
    """Length of the line of sight through the flame."""
    wall_temperature: f.WallTemperature | None = None
    """The walls that the thermocouple sees."""
    far_wall_temperature: f.WallTemperature | None = None
    """What the line of sight ends on, if not wall_temperature."""
    pressure: f.Pressure = default("1 atm")
    """Absolute pressure of the gas."""
    band: tuple[f.Spectral, f.Spectral] | None = None
    """Two limits, in either order. By default, where the calibration is sound."""
    mean: Annotated[str, one_of("fourth-power", "arithmetic")] = "fourth-power"
    """How a traverse is averaged."""
    air_transmittance: AnySpectralFile | None = None
    """Transmittance of the air between the flame and the instrument."""
    slit: f.Spectral | None = None
    """Full width at half maximum, as a wavelength or wavenumber, where the calibration gives none."""
    model_factor: f.Factor = default(1)
    """Multiplies the emittance of gas_only = "model". Its uncertainty is that of the model."""
    retrieve: Annotated[str, one_of("no", "uniform", "profile")] = "no"
    """Fit a uniform layer, or scale factors on the traverse, to the spectrum."""
    symmetric: bool = False
    """True if positions run from the axis, and the traverse is mirrored. path_length is the whole path."""
    window_at: Annotated[str, one_of("lowest", "highest")] = "lowest"
    """The end of a traverse that faces the window: its lowest or its highest position."""
    gas_bands: GasBands = "default"
    """The gas model: "default", "radcal" or the path of a table of band parameters."""
    unstated: Annotated[str, one_of("typical", "exact")] = "typical"
    """The uncertainty of an input that has no ±."""

    @model_validator(mode="after")
    def _band_has_width(self) -> Self:
        if self.limits and self.limits[1] <= self.limits[0] * (1 + 1e-6):
            raise ValueError("the two limits of band are the same. Give a lower and an upper one.")
        return self

    @property
    def limits(self) -> tuple[float, float] | None:
        if self.band is None:
            return None
        lower, upper = sorted(f.as_wavelength(limit) for limit in self.band)
        return lower, upper

    @property
    def far_wall(self) -> f.Value | None:
        return self.far_wall_temperature or self.wall_temperature


class Sizes(Section):
    median_diameter: f.Length | None = None
    """Count-median diameter of a log-normal distribution."""
    geometric_deviation: Annotated[float, Field(ge=1, le=5)] = 1.0
    """Its geometric standard deviation; 1 for a single size."""
    diameters: list[f.Length] = Field(default_factory=list)
    """The classes of a count of particles, in place of a log-normal distribution."""
    counts: list[Annotated[float, Field(ge=0, le=1e30)]] = Field(default_factory=list)
    """The number in each class."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        counted = len(self.diameters) == len(self.counts) and sum(self.counts) > 0
        if (self.diameters or self.counts) if self.median_diameter else not counted:
            raise ValueError("give either median_diameter, or diameters and as many counts.")
        return self


class Material(Section):
    density: f.Density | None = None
    """Density of the solid, to turn a loading or feed rate into a volume fraction."""
    sizes: Sizes | None = None
    """The size distribution, for the K that theory predicts."""
    optical_constants: (
        Annotated[
            Annotated[str, one_of("soot"), Tag("<name>")] | Annotated[AnyDataFile, Tag("<table>")],
            Discriminator(lambda raw: "<name>" if str(raw).lower() == "soot" else "<table>"),
        ]
        | None
    ) = None
    """Either "soot" or a table of wavelength, n and k."""
    refractive_index: (
        tuple[Annotated[float, Field(gt=0, le=100)], Annotated[float, Field(ge=0, le=100)]] | None
    ) = None
    """n and k at all wavelengths, in place of optical_constants."""
    dispersion_constant: f.Factor | None = None
    """A known k of absorption = k·v/λ, for optical temperatures and volume fractions."""
    absorption_exponent: Annotated[f.Value, f.quantity(NUMBER, lowest=-1, highest=3), f.AS_WRITTEN] | None = (
        None
    )
    """A known β of absorption ∝ 1/λ^β, for optical temperatures: 0 for gray particles."""

    @model_validator(mode="after")
    def _one_index(self) -> Self:
        if self.optical_constants and self.refractive_index:
            raise ValueError("give either optical_constants or refractive_index.")
        if self.dispersion_constant and self.absorption_exponent:
            raise ValueError("dispersion_constant means an exponent of 1. Give only one of the two.")
        return self


AMOUNTS = ("volume_fraction", "loading", "feed_rate")


def _is_word(raw: Any) -> str:
    return "<name>" if isinstance(raw, str) and not re.search(r"\d", raw) else "<value>"


def _either_spelling(raw: Any) -> Any:
    return COLOUR if str(raw).strip().casefold() == "color" else raw


ParticleTemperature = Annotated[
    Annotated[str, one_of(COLOUR), BeforeValidator(_either_spelling), Tag("<name>")]
    | Annotated[f.Temperature, Tag("<value>")],
    Discriminator(_is_word),
]


class Particles(Section):
    material: f.Name | None = None
    """The name of a [materials] table."""
    volume_fraction: f.Fraction | None = None
    """Volume of particles per volume of hot gas."""
    loading: f.Loading | None = None
    """Mass of particles per volume of hot gas, or in g/Nm3 per volume of the wet gas at 0 °C and 1 atm."""
    feed_rate: f.MassFlow | None = None
    """Mass of particles fed per time."""
    gas_flow: f.VolumeFlow | None = None
    """Volume of combustion gas per time, at gas_flow_temperature and gas_flow_pressure."""
    gas_flow_temperature: f.Temperature | None = None
    """The temperature at which gas_flow is stated."""
    gas_flow_pressure: f.Pressure | None = None
    """The pressure at which gas_flow is stated. By default, the flame's."""
    breadth: f.Length | None = None
    """S0, the whole breadth of the cloud. By default, path_length."""
    temperature: ParticleTemperature | None = None
    """Their own temperature, or "colour" for the one that their spectrum gives. By default, the gas's."""

    @model_validator(mode="after")
    def _one_amount(self) -> Self:
        if sum(bool(getattr(self, key)) for key in AMOUNTS) > 1:
            raise ValueError("give only one of volume_fraction, loading and feed_rate.")
        return self

    def with_defaults(self, defaults: "Particles") -> "Particles":
        """An amount stated here displaces the run's, however that is stated."""
        own_amount = any(getattr(self, key) for key in AMOUNTS)
        inherited = defaults.model_fields_set - self.model_fields_set - set(AMOUNTS if own_amount else ())
        return self.model_copy(update={key: getattr(defaults, key) for key in inherited})


class Composition(Section):
    co2: f.Fraction | None = None
    """Mole fraction of CO2 in the wet gas, such as 0.09 or "9 %"."""
    h2o: f.Fraction | None = None
    """Mole fraction of water."""
    co: f.Fraction | None = None
    """Mole fraction of CO."""
    ch4: f.Fraction | None = None
    """Mole fraction of methane."""
    ch3oh: f.Fraction | None = None
    """Mole fraction of methanol."""
    o2: f.Fraction | None = None
    """Mole fraction of oxygen. The rest is taken as nitrogen."""

    @model_validator(mode="before")
    @classmethod
    def _in_any_case(cls, raw: Any) -> Any:
        lowered = {str(gas).lower(): share for gas, share in raw.items()} if isinstance(raw, dict) else raw
        return lowered if isinstance(raw, dict) and len(lowered) == len(raw) else raw

    @model_validator(mode="after")
    def _is_a_gas(self) -> Self:
        if not self.fractions.keys() - {"o2"}:
            raise ValueError('holds no gas that radiates. Write it like { co2 = "9 %", h2o = "18.5 %" }.')
        if sum(self.fractions.values()) > 1.02:
            raise ValueError("the mole fractions add up to more than 1. Check them and their units.")
        return self

    @property
    def fractions(self) -> dict[str, float]:
        return {gas: share.value for gas, share in self if share}


def _listed(raw: Any) -> Any:
    return [raw] if isinstance(raw, str | dict) else raw


class Measurement(Section):
    name: f.Name
    """Unique within the run."""
    description: str = ""
    """Free text."""
    position: f.Position | None = None
    """Where the line of sight is along the furnace."""
    scans: Annotated[
        list[AnyScanFile], BeforeValidator(_listed, json_schema_input_type=list[AnyScanFile] | AnyScanFile)
    ] = Field(default_factory=list)
    """Raw scans. Two or more with start times give the window's fouling."""
    spectrum: AnySpectrumFile | None = None
    """A spectrum that is calibrated already."""
    pyrometer: TemperatureReading | None = None
    """A pyrometer's reading, as a temperature."""
    intensity: IntensityReading | None = None
    """A radiometer's reading, per steradian."""
    emissive_power: FluxReading | None = None
    """The same as a flux, π times the intensity, such as "40000 kcal/m²h"."""
    traverse: AnyProfileFile | None = None
    """Thermocouple readings along the line of sight."""
    temperature: f.Temperature | None = None
    """The mean gas temperature, in place of a traverse."""
    composition: Composition | None = None
    """The mean composition of the wet gas, beside a typed temperature. The flame is taken as uniform."""
    species: AnyProfileFile | None = None
    """A gas analysis at its own positions along the traverse."""
    gas_only: f.Name | None = None
    """The measurement of the same flame without particles, or "model"."""
    particles: Particles | None = None
    """What the flame carries."""
    backlit: f.Name | None = None
    """The measurement of the same flame with a source behind it, for Schmidt's method."""
    source: f.Name | None = None
    """The measurement of that source alone."""
    exclude: f.Name | None = None
    """A reason to leave this measurement out of the fits. It is still reduced and shown."""
    setup: Setup | None = None
    """Keys that override the run's."""
    thermocouple: Thermocouple | None = None
    """Keys that override the run's."""

    @property
    def material(self) -> str:
        """Of its particles; empty if it has none."""
        return (self.particles.material or "") if self.particles else ""


class RunFile(Section):
    """A flamrad run file."""

    format: f.Format
    """The version of this file's format."""
    name: f.OutputName
    """Names the outputs."""
    description: str = ""
    """Free text."""
    calibration: f.File | None = None
    """The calibration file, which scans need."""
    setup: Setup = default({})
    """The rig, for all measurements."""
    thermocouple: Thermocouple = default({})
    """The probe, for all traverses."""
    particles: Particles = default({})
    """Defaults for the particles of every measurement that has some. Their errors are shared."""
    materials: dict[f.Name, Material] = Field(default_factory=dict)
    """The kinds of particle, by name."""
    scan_format: ScanFormat = default({})
    """Defaults for the run's scans. They go before the calibration's."""
    spectrum_format: TableFormat = default({})
    """Defaults for the run's calibrated spectra."""
    traverse_format: TableFormat = default({})
    """Defaults for the run's traverses."""
    measurement_table: AnyLogbookFile | None = None
    """A CSV or xlsx table with a row for each measurement."""
    measurement: list[Measurement] = Field(default_factory=list)
    """One line of sight under one condition."""
    spectral_points: Annotated[int, Field(ge=50, le=1_000_000)] = 4096
    """Finer spectra are averaged down to this many wavelengths."""
    deposit: Deposit | None = None
    """The title, authors and licence, for flamrad export --to deposit."""

    def with_particles(self, measurement: Measurement) -> Measurement:
        """The measurement, with the run's defaults in its particles."""
        if measurement.particles is None:
            return measurement
        return measurement.model_copy(
            update={"particles": measurement.particles.with_defaults(self.particles)}
        )

    def setup_of(self, measurement: Measurement) -> Setup:
        return self.setup.updated(measurement.setup) if measurement.setup else self.setup

    def thermocouple_of(self, measurement: Measurement) -> Thermocouple:
        own = measurement.thermocouple
        if own is None:
            return self.thermocouple
        # A curve or a shape stated here displaces the run's other way of stating it.
        pairs = (("type", "table"), ("table", "type"), ("shape", "correlation"), ("correlation", "shape"))
        displaced = {other: None for key, other in pairs if getattr(own, key) and not getattr(own, other)}
        if own.shape and own.shape == CORRELATIONS[self.thermocouple.correlation_name or "holman"].shape:
            displaced.pop("correlation", None)
        return self.thermocouple.updated(own).model_copy(update=displaced)

    def is_soot(self, name: str) -> bool:
        material = self.materials.get(name, Material())
        if material.optical_constants or material.refractive_index:
            return material.optical_constants == "soot"
        return name.casefold() == "soot"
