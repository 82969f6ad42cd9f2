"""Keys that describe a data file. The docstrings are the help text of the JSON Schema."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer, PlainValidator, StrictInt

from flamrad.run.keys.descriptions import describe_keys
from flamrad.run.keys.fields import (
    Factor,
    File,
    Fraction,
    FullScale,
    Length,
    Signal,
    Speed,
    Time,
    default,
    one_of,
)


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, validate_default=True, json_schema_extra=describe_keys, defer_build=True
    )

    def updated(self, other: "Section") -> Self:
        """A copy with the keys that `other` states."""
        return self.model_copy(update={key: getattr(other, key) for key in other.model_fields_set})


class TableFormat(Section):
    columns: dict[str, str | StrictInt | list[str | StrictInt] | Literal[False]] = Field(default_factory=dict)
    """Role to header name or 1-based number. A list means repeats to average, and false drops the role."""
    units: dict[str, str] = Field(default_factory=dict)
    """Role to unit, where the file states none or a wrong one."""
    decimal: Annotated[str, one_of(".", ",")] | None = None
    """The decimal mark, where the file is ambiguous."""
    separator: str | None = None
    """The column separator, where the file is ambiguous."""
    encoding: str | None = None
    """The text encoding, such as "cp1250"."""
    sheet: str | StrictInt | None = None
    """The worksheet, TDMS group, spectrum block or table."""
    header_line: Annotated[int, Field(ge=0)] | None = None
    """The line of the column names; 0 for none."""
    missing: tuple[float, ...] = ()
    """Numbers that stand for overload or no reading."""
    date_order: Annotated[str, one_of("dmy", "mdy", "ymd")] | None = None
    """The order of day, month and year in time stamps."""
    _inherited: frozenset[str] = frozenset()

    def own_keys(self) -> set[str]:
        """The keys that this entry states itself, with "units.signal" and the like for its units."""
        return (self.model_fields_set | {f"units.{role}" for role in self.units}) - self._inherited


def _span(raw: Any) -> tuple[int, int]:
    ends = raw if isinstance(raw, list | tuple) else [raw]
    if isinstance(raw, str) and (match := re.fullmatch(r" *(\d{1,9}) *(?:(?:[-–]|to) *(\d{1,9}) *)?", raw)):
        ends = [int(end) for end in match.groups() if end]
    if len(ends) not in (1, 2) or any(type(end) is not int for end in ends) or not 1 <= ends[0] <= ends[-1]:
        raise ValueError("give one number, or the first and the last as in [100, 111], counted from 1.")
    return ends[0], ends[-1]


Span = Annotated[
    tuple[int, int],
    PlainValidator(_span, json_schema_input_type=int | str | list[int]),
    PlainSerializer(lambda span: list(span)),
]


class DetectorFormat(Section):
    rows: Span | None = None
    """The first and last row of a camera's image to average, counted from 1."""
    frames: Span | None = None
    """The first and last of a file's frames to average, counted from 1."""
    spikes: Annotated[str, one_of("keep", "remove")] | None = None
    """Whether features one sample wide are the source's own light, or faults."""


def _expand(raw: Any) -> Any:
    return {"file": raw} if isinstance(raw, str) else raw


def path_or_table(model: type[Section]) -> BeforeValidator:
    return BeforeValidator(_expand, json_schema_input_type=str | model)


class DataFile(TableFormat):
    file: File
    """The path, relative to the file that names it."""


AnyDataFile = Annotated[DataFile, path_or_table(DataFile)]
Medium = Annotated[str, one_of("vacuum", "air")]


class SpectralFile(DataFile):
    medium: Medium = "vacuum"
    """Whether the wavelengths are those in vacuum or in air."""


class SpectrumFile(DetectorFormat, SpectralFile):
    gain: Factor = default(1)
    """The intensity is divided by it. Its uncertainty is that of the spectrum's calibration."""


class ScanFormat(DetectorFormat, TableFormat):
    gain: Factor = default(1)
    """The signal is divided by it. If it is left out, exposures in the files' headers take its place."""
    zero: Signal | None = None
    """The signal with the shutter closed, subtracted first."""
    dark: AnyDataFile | None = None
    """A scan with the shutter closed, subtracted first."""
    start: Time | None = None
    """Time from when the window was last clean to the scan's time zero."""
    medium: Medium = "vacuum"
    """Whether the wavelengths are those in vacuum or in air."""
    full_scale: FullScale | None = None
    """The signal at the recorder's full scale."""
    harmless_settings: list[str] = Field(default_factory=list)
    """Labels of header settings that may differ from the standard's or the dark's, and change no signal."""
    chart_speed: Speed | None = None
    """Paper speed of a strip chart."""
    chart_width: Length | None = None
    """The pen's deflection at full scale."""


class ScanFile(ScanFormat):
    file: File
    """The path, relative to the file that names it."""
    calibration: File | None = None
    """This scan's own calibration file, where its detector or grating is not the run's."""

    def with_defaults(self, defaults: ScanFormat) -> "ScanFile":
        stated = self.model_fields_set
        skip = stated | ({"zero", "dark"} if stated & {"zero", "dark"} else set())
        inherited = {key: getattr(defaults, key) for key in defaults.model_fields_set - skip}
        merged = self.model_copy(update=inherited | {"units": defaults.units | self.units})
        merged._inherited = self._inherited | frozenset(
            {*inherited, *(f"units.{r}" for r in defaults.units if r not in self.units)}
        )
        return merged


class ProfileFile(DataFile):
    basis: Annotated[str, one_of("wet", "dry")] = "wet"
    """Whether the mole fractions, other than that of water, are of the dried gas."""
    water: Fraction | None = None
    """For a dry basis with no h2o column: the mole fraction of water in the wet gas."""
    hydrogen_to_carbon: Factor | None = None
    """For a dry basis with no h2o column: the fuel's atomic H/C, from which the water follows."""


AnySpectralFile = Annotated[SpectralFile, path_or_table(SpectralFile)]
AnySpectrumFile = Annotated[SpectrumFile, path_or_table(SpectrumFile)]
AnyScanFile = Annotated[ScanFile, path_or_table(ScanFile)]
AnyProfileFile = Annotated[ProfileFile, path_or_table(ProfileFile)]
