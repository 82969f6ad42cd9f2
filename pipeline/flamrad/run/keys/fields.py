"""The types of a run file's values: quantities with uncertainties, paths, names and choices."""

import datetime
import math
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    Field,
    PlainSerializer,
    PlainValidator,
    SerializationInfo,
    ValidationInfo,
)

from flamrad.errors import InputError, suggest
from flamrad.formats.identity import relative_path
from flamrad.formats.memory import MemoryFile
from flamrad.formats.named_files import named_file
from flamrad.units import kinds
from flamrad.units.kinds import Kind, kind_of
from flamrad.units.values import Written, split_value, to_value


@dataclass(frozen=True)
class Source:
    """One source of error. Its key seeds its draws, and its group names its line in the budget."""

    key: str
    group: str
    shared: bool  # by several measurements
    assumed: bool = False  # its size is a typical one, and was not stated


@dataclass(eq=False)
class Value:
    """A number in SI. `u` is its standard uncertainty, or None if the file states none."""

    value: float
    u: float | None
    kind: Kind
    written: str | float
    positive: bool = False
    source: Source | None = None  # set once the value's place in the file is known
    assumed: bool = False  # the file states no u, and a typical one is taken


def _read_value(raw: Any, allowed: tuple[Kind, ...]) -> Value:
    if isinstance(raw, bool) or not isinstance(raw, str | int | float):
        example = f'"1 {allowed[0].example}"' if allowed[0].unit else "0.25"
        raise InputError(f"this must be {allowed[0].name}, written like {example}.")
    if not isinstance(raw, str) and not (abs(raw) < 1e300):
        raise InputError(f"{raw} is not a measured value. Give a finite number.")
    written = split_value(raw) if isinstance(raw, str) else Written(float(raw), "")
    kind = kind_of(written.unit, allowed)
    return Value(*to_value(written, kind), kind, raw)


@dataclass(frozen=True)
class QuantityValidator(PlainValidator):
    """It keeps the kinds that it takes, so that a form can offer their units."""

    allowed: tuple[Kind, ...] = ()


def quantity(
    *allowed: Kind, positive: bool = False, lowest: float = -math.inf, highest: float = math.inf
) -> PlainValidator:
    """Validator of a value of one of these kinds, within limits in SI."""

    def validate(raw: Any) -> Value:
        try:
            value = _read_value(raw, allowed)
        except InputError as error:
            raise ValueError(str(error)) from None
        if positive and value.value <= 0:
            raise ValueError(f'"{raw}" is not above zero. Check its sign and unit.')
        if not lowest <= value.value <= highest:
            limits = f"at least {lowest:g}" if value.value < lowest else f"at most {highest:g}"
            raise ValueError(
                f'"{raw}" must be {limits} {value.kind.unit}'.strip() + ". Check it and its unit."
            )
        value.positive = positive
        return value

    return QuantityValidator(validate, str | float if kinds.NUMBER in allowed else str, allowed)


AS_WRITTEN = PlainSerializer(lambda value: value.written)

Number = Annotated[Value, quantity(kinds.NUMBER), AS_WRITTEN]
Factor = Annotated[Value, quantity(kinds.NUMBER, positive=True), AS_WRITTEN]
Fraction = Annotated[Value, quantity(kinds.NUMBER, lowest=0, highest=1), AS_WRITTEN]
Position = Annotated[Value, quantity(kinds.LENGTH), AS_WRITTEN]
Length = Annotated[Value, quantity(kinds.LENGTH, positive=True), AS_WRITTEN]
Time = Annotated[Value, quantity(kinds.TIME, lowest=0), AS_WRITTEN]
Rate = Annotated[Value, quantity(kinds.RATE), AS_WRITTEN]
Temperature = Annotated[Value, quantity(kinds.TEMPERATURE, lowest=1, highest=1e4), AS_WRITTEN]
WallTemperature = Annotated[Value, quantity(kinds.TEMPERATURE, lowest=0, highest=1e4), AS_WRITTEN]
TemperatureOffset = Annotated[Value, quantity(kinds.TEMPERATURE_DIFFERENCE), AS_WRITTEN]
Pressure = Annotated[Value, quantity(kinds.PRESSURE, positive=True), AS_WRITTEN]
Speed = Annotated[Value, quantity(kinds.VELOCITY, positive=True), AS_WRITTEN]
Density = Annotated[Value, quantity(kinds.DENSITY, positive=True), AS_WRITTEN]
Loading = Annotated[Value, quantity(kinds.DENSITY, kinds.NORMAL_LOADING, lowest=0), AS_WRITTEN]
MassFlow = Annotated[Value, quantity(kinds.MASS_FLOW, lowest=0), AS_WRITTEN]
VolumeFlow = Annotated[Value, quantity(kinds.VOLUME_FLOW, positive=True), AS_WRITTEN]
Angle = Annotated[Value, quantity(kinds.ANGLE, lowest=0, highest=1.57), AS_WRITTEN]
PerLength = Annotated[Value, quantity(kinds.PER_LENGTH, positive=True), AS_WRITTEN]
Spectral = Annotated[Value, quantity(kinds.WAVELENGTH, kinds.WAVENUMBER, positive=True), AS_WRITTEN]
Signal = Annotated[Value, quantity(*kinds.SIGNALS, kinds.LENGTH), AS_WRITTEN]
FullScale = Annotated[Value, quantity(*kinds.SIGNALS, positive=True), AS_WRITTEN]
Intensity = Annotated[Value, quantity(kinds.INTENSITY, positive=True), AS_WRITTEN]
Flux = Annotated[Value, quantity(kinds.FLUX, positive=True), AS_WRITTEN]


def as_wavelength(value: Value, number: Any = None) -> Any:
    """A wavelength or wavenumber (or other numbers in its unit) as a wavelength."""
    number = value.value if number is None else number
    return 1 / number if value.kind == kinds.WAVENUMBER else number


def _existing_file(raw: Any, info: ValidationInfo) -> Path:
    if isinstance(raw, MemoryFile):
        return raw
    if not isinstance(raw, str) or not raw.strip() or "\0" in raw:
        raise ValueError('this must be a file name in quotes, such as "scan1.csv".')
    path = named_file((info.context or {}).get("folder", Path()), raw)
    try:
        if path.is_file():
            short = Path(os.path.normpath(path))  # the same file, unless ".." follows a link
            return short if short.is_file() and short.samefile(path) else path
        beside = sorted(entry.name for entry in path.parent.iterdir() if entry.is_file())
    except OSError:
        beside = []
    hint = suggest(path.name, beside)
    hint = hint if hint.startswith("Did") else "Paths are relative to the file that names them."
    raise ValueError(f'the file "{raw}" is missing. {hint}')


def _file_as_text(path: Path, info: SerializationInfo) -> str:
    return relative_path(path, (info.context or {}).get("folder", Path()))


File = Annotated[
    Path, PlainValidator(_existing_file, json_schema_input_type=str), PlainSerializer(_file_as_text)
]

DEVICE_NAME = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def _name(raw: Any) -> str:
    if not isinstance(raw, str) or not raw.strip() or len(raw) > 200 or re.search(r"[\x00-\x1f\x7f]", raw):
        raise ValueError("a name must be one line of text in quotes, of at most 200 characters.")
    return raw.strip()


def output_name(raw: Any) -> str:
    name = _name(raw)
    if re.search(r'[/\\:*?"<>|]|^\.|\.$', name) or DEVICE_NAME.fullmatch(name) or len(name.encode()) > 200:
        raise ValueError(
            f'"{name}" names the output files, so it cannot be a path or hold / \\ : * ? " < > |, start or '
            'end with a dot, or be a device name. Use a plain name such as "run-12", and -o for the folder.'
        )
    if name.casefold() in ("index", "summary"):
        raise ValueError(f'"{name}" is the name of an archive\'s overview. Give the run another.')
    return name


Name = Annotated[str, PlainValidator(_name, json_schema_input_type=str)]
OutputName = Annotated[str, PlainValidator(output_name, json_schema_input_type=str)]


def one_of(*choices: str) -> BeforeValidator:
    """Accept the choices in any letter case, and suggest one for anything else."""

    def validate(raw: Any) -> str:
        wanted = re.sub("[ _–]", "-", str(raw).strip()).casefold()
        for choice in choices:
            if choice.casefold() == wanted:
                return choice
        raise ValueError(f'"{raw}" is not known here. {suggest(str(raw), choices)}')

    return BeforeValidator(validate, json_schema_input_type=Literal[choices])


def default(written: Any) -> Any:
    """A default as it would be written in the file. It is validated like any other value."""
    return Field(default=written)


def _format(raw: Any) -> int:
    if raw not in (1, "1") or isinstance(raw, bool):
        raise ValueError(f"this flamrad reads format = 1, not {raw!r}. Correct it, or upgrade flamrad.")
    return 1


Format = Annotated[int, PlainValidator(_format, json_schema_input_type=Literal[1])]


def _date(raw: Any) -> str:
    try:
        return datetime.date.fromisoformat(str(raw)[:10]).isoformat()
    except ValueError:
        raise ValueError(f'cannot read the date "{raw}". Write it like 2024-03-31.') from None


Date = Annotated[str, PlainValidator(_date, json_schema_input_type=str)]
