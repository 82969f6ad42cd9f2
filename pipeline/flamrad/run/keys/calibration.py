"""The keys of calibration.toml. The docstrings are the help text of the JSON Schema."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from flamrad.physics.spectrometer.monochromator import CRYSTALS, Disperser, Grating, Prism
from flamrad.run.keys import fields as f
from flamrad.run.keys.data_files import AnyScanFile, AnySpectralFile, Medium, ScanFormat, Section
from flamrad.run.keys.fields import default, one_of
from flamrad.units.kinds import NUMBER


class Drum(Section):
    start: f.Number | None = None
    """Drum number at time zero."""
    rate: f.Rate | None = None
    """Drum numbers per time, such as "-44.44 / min"."""
    prism: Annotated[str, one_of(*CRYSTALS)] | None = None
    """The prism's crystal."""
    apex: f.Angle = default("60 deg")
    """The prism's apex angle."""
    incidence: f.Angle = default("50 deg")
    """The angle of incidence on the prism."""
    grating: f.PerLength | None = None
    """Grooves per length, such as "150 / mm", in place of a prism."""
    order: Annotated[int, Field(ge=1)] = 1
    """The grating's order."""
    half_angle: f.Angle = default("0 deg")
    """Half the angle between the grating's incoming and outgoing beams."""
    sine_bar: bool = False
    """True if the drive makes drum number linear in wavelength."""
    slit: f.Factor | None = None
    """The slit's full width at half maximum, in drum numbers. A polystyrene fit finds its own."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.prism is None) == (self.grating is None):
            raise ValueError('give either prism (such as "NaCl") or grating (such as "150 / mm").')
        if (self.start is None) != (self.rate is None) or (self.rate and self.rate.value == 0):
            raise ValueError("give both start and a rate other than zero, or neither.")
        return self

    @property
    def disperser(self) -> Disperser:
        if self.grating:
            return Grating(1 / self.grating.value, self.order, self.half_angle.value, self.sine_bar)
        return Prism(str(self.prism), self.apex.value, self.incidence.value)


class WavelengthStandard(Section):
    standard: Annotated[str, one_of("polystyrene")] | None = None
    """The film whose bands fix the scale."""
    with_film: AnyScanFile | None = None
    """A scan of a source through the film."""
    without_film: AnyScanFile | None = None
    """A scan of the same source alone."""
    points: list[tuple[f.Number, f.Spectral]] = Field(default_factory=list)
    """Pairs of drum number and wavelength or wavenumber, in place of a film."""
    medium: Medium = "vacuum"
    """Whether the points' wavelengths are those in vacuum or in air."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        film = [self.standard, self.with_film, self.without_film]
        if any(film) if self.points else not all(film):
            raise ValueError(
                'give either standard = "polystyrene" with with_film and without_film, or points.'
            )
        drums, marks = ({point[i].value for point in self.points} for i in (0, 1))
        if self.points and min(len(drums), len(marks)) < 2:
            raise ValueError("points needs at least two different drum numbers and wavelengths.")
        return self


class Blackbody(Section):
    scan: AnyScanFile
    """The scan of the source."""
    temperature: f.Temperature
    """Its temperature."""
    emissivity: Annotated[f.Value, f.quantity(NUMBER, lowest=0.01, highest=1), f.AS_WRITTEN] = default(1)
    """Its emissivity."""


class Lamp(Section):
    scan: AnyScanFile
    """The scan of the source."""
    radiance: AnySpectralFile
    """Its table of wavelength and radiance. With no unit, it gives shapes and temperatures only."""
    factor: f.Factor = default(1)
    """Multiplies the table. Its uncertainty is that of the certificate's scale, as in "1 ± 0.01"."""
    tilt: Annotated[f.Value, f.quantity(NUMBER, lowest=-0.5, highest=0.5), f.AS_WRITTEN] = default(0)
    """Raises the table's short end against its long end by this share. Its uncertainty is the shape's."""


class Calibration(Section):
    """A flamrad calibration file."""

    format: f.Format
    """The version of this file's format."""
    description: str = ""
    """Free text."""
    date: f.Date | None = None
    """When the calibration was made. It orders the calibrations of an archive."""
    scan_format: ScanFormat = default({})
    """Defaults for every scan made with this calibration, the run's included."""
    drum: Drum | None = None
    """For scans logged against time or drum number."""
    wavelength: WavelengthStandard | None = None
    """What ties drum number to wavelength."""
    blackbody: list[Blackbody] = Field(default_factory=list)
    """One gives the response; two or more over one range give response and offset."""
    lamp: list[Lamp] = Field(default_factory=list)
    """A source with a table of radiance, in place of a blackbody or beside one."""
    reference_temperature: f.WallTemperature | None = None
    """The chopper and the surroundings. If absent, their radiation is taken as nil."""
    air_transmittance: AnySpectralFile | None = None
    """Transmittance of the air between the blackbody or lamp and the instrument."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.wavelength and not self.drum:
            raise ValueError("[wavelength] needs a [drum] table that names the prism or grating.")
        return self
