"""A fitted material as a model of emissivity, and the JSON file that carries it."""

import json
import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flamrad.dataset.bounds import constant_in_words
from flamrad.errors import InputError, RangeWarning, located, suggest
from flamrad.numerics.arrays import Array
from flamrad.physics.radiation.emittance import cloud_emittance
from flamrad.units.arguments import fraction, not_negative, positive
from flamrad.units.kinds import DENSITY, LENGTH, NUMBER, PER_LENGTH, TEMPERATURE, Quantity, convert, quantity

if TYPE_CHECKING:
    import xarray as xr

__all__ = ["Material", "load_material"]

_FORMAT_VERSION = 1
# A material's numbers have the same names and units in the dataset and in the JSON file.
_FIELDS = {
    "absorption_constant": ("m-1", PER_LENGTH),
    "u_absorption_constant": ("m-1", PER_LENGTH),
    "absorption_constant_lower": ("m-1", PER_LENGTH),
    "absorption_constant_upper": ("m-1", PER_LENGTH),
    "path_absorption_constant": ("m-1", PER_LENGTH),
    "u_path_absorption_constant": ("m-1", PER_LENGTH),
    "path_absorption_constant_lower": ("m-1", PER_LENGTH),
    "path_absorption_constant_upper": ("m-1", PER_LENGTH),
    "dispersion_constant": ("1", NUMBER),
    "u_dispersion_constant": ("1", NUMBER),
    "dispersion_constant_lower": ("1", NUMBER),
    "dispersion_constant_upper": ("1", NUMBER),
    "scattering_shift": ("1", NUMBER),
    "material_density": ("kg m-3", DENSITY),
    "fit_thickness_min": ("m", LENGTH),
    "fit_thickness_max": ("m", LENGTH),
    "fit_temperature_min": ("K", TEMPERATURE),
    "fit_temperature_max": ("K", TEMPERATURE),
    "fit_points": ("1", NUMBER),
}
_RANGES = ("fit_thickness_min", "fit_thickness_max")  # a table of points need give no temperatures
_NOT_IN_OLDER_FILES = [
    name for name in _FIELDS if name.startswith(("path_", "u_path_", "scattering_", "dispersion_constant_"))
]

PATH, TWO_LAYER, DISPERSION = "path", "two-layer", "dispersion"
# Of each form: its variable, its symbol, its unit, and where it comes from.
_FORMS = {
    PATH: ("path_absorption_constant", "K", " 1/m", "along the measured path"),
    TWO_LAYER: ("absorption_constant", "K", " 1/m", "two-layer"),
    DISPERSION: ("dispersion_constant", "k", "", "absorbing k·v/λ"),
}
_NOT_RECORDED = "not recorded"
_HELD_BY_UNCERTAINTY = (
    "path_preferred",
    "two_layer_biased",
    "slight_scattering",
)  # fit flags that need no warning


@dataclass(frozen=True)
class MeasuredConstant:
    """A material's K or k in SI, with all that must travel with it. Numbers are NaN where unknown.

    `lower` and `upper` hold it with 95 % probability. Where it is not determined they are all that there is.
    `verdict` is that of the run, `suspects` names the faults that would explain it, likeliest first, and
    `warnings` are those that decided it.
    """

    material: str = ""
    form: str = PATH  # or TWO_LAYER, or DISPERSION for k
    value: float = math.nan
    u: float = math.nan
    lower: float = math.nan
    upper: float = math.nan
    run: str = ""
    file: str = ""  # its name, without the folder
    verdict: str = _NOT_RECORDED  # or "good", "check" or "repeat"
    suspects: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def in_doubt(self) -> bool:
        return self.verdict != "good"

    @property
    def statement(self) -> str:
        """The material, the number with its ±, and which K it is."""
        _, symbol, unit, origin = _FORMS[self.form]
        number = constant_in_words(self.value, self.u, self.lower, self.upper, unit)
        return f"{self.material}: {symbol} {'=' if math.isfinite(self.value) else 'is'} {number} ({origin})"

    def sentences(self) -> list[str]:
        """The whole record, for a printout or the head of a file. Each is one line, of users' own text."""
        source = [f'the run "{self.run}"'] * bool(self.run) + [self.file] * bool(self.file)
        said = [f"{self.statement}{', from ' * bool(source)}{' in '.join(source)}."]
        if self.verdict == _NOT_RECORDED:
            said.append("The file does not record the verdict on that run. Export it again to carry it.")
        elif self.in_doubt:
            said.append(
                f"The verdict on that run is {self.verdict.upper()}: this may be wrong by more than its ±."
            )
        else:
            said.append("The verdict on that run is good.")
        if self.suspects:
            said.append(f"Suspects, likeliest first: {', '.join(self.suspects).replace('_', ' ')}.")
        return [" ".join(text.split()) for text in (*said, *self.warnings)]


def _unknown(*shape: int) -> Quantity:
    return quantity(np.full(shape, np.nan), "1/m")


@dataclass(frozen=True, eq=False)
class Material:
    """ε = 1 − exp(−K·v·S0) for a fitted K. Get one from `load_material`, and call it with v and S0.

    Values are pint quantities, NaN where unknown. `u_` marks a standard uncertainty, the interval is the
    95 % one, and the ranges are the lowest and highest v·S0 and temperature that were measured.
    `favoured_form` is "gray" (K), "dispersive" (Sato and Kunitomo's k) or "undecided".

    The call uses `absorption_constant`, the two-layer K of the papers. `path_absorption_constant` is the K
    from radiative transfer along the measured profiles, with the gas model `gas_model`. Use that one where
    K·v is a local absorption coefficient, as in `flamrad.gas.predict_spectrum` or a CFD code.
    """

    name: str
    absorption_constant: Quantity
    u_absorption_constant: Quantity
    absorption_constant_interval: Quantity
    dispersion_constant: Quantity
    u_dispersion_constant: Quantity
    favoured_form: str
    density: Quantity
    thickness_range: Quantity
    temperature_range: Quantity
    points: int
    flags: tuple[str, ...]
    path_absorption_constant: Quantity = field(default_factory=_unknown)
    u_path_absorption_constant: Quantity = field(default_factory=_unknown)
    path_absorption_constant_interval: Quantity = field(default_factory=lambda: _unknown(2))
    gas_model: str = ""
    scattering_shift: float = math.nan  # the relative change that scattering may have made to K
    dispersion_constant_interval: Quantity = field(default_factory=lambda: quantity(np.full(2, np.nan), ""))
    _origin: MeasuredConstant = field(default_factory=MeasuredConstant, repr=False, kw_only=True)

    def measured(self, form: str | None = None) -> MeasuredConstant:
        """K with its ±, its source and its run's verdict. By default the path's K, if there is one."""
        if form is None:
            form = PATH if self.path_absorption_constant.magnitude > 0 else TWO_LAYER
        name = _FORMS[form][0]
        unit = _FORMS[form][2].strip()
        value, u = (float(getattr(self, key).m_as(unit)) for key in (name, f"u_{name}"))
        lower, upper = getattr(self, f"{name}_interval").m_as(unit).tolist()
        return replace(
            self._origin, material=self.name, form=form, value=value, u=u, lower=lower, upper=upper
        )

    def __call__(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> Quantity:
        """Emissivity of the particles along a line of sight. The temperature is only checked, never used."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        return quantity(_emissivity(self.absorption_constant, thickness), "")

    def uncertainty(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> Quantity:
        """Standard uncertainty of the emissivity, from that of K alone."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        slope = thickness * (1 - _emissivity(self.absorption_constant, thickness))
        return quantity(slope * self.u_absorption_constant.m_as("1/m"), "")

    def interval(
        self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None = None
    ) -> tuple[Quantity, Quantity]:
        """The emissivities at the two ends of K's 95 % interval."""
        thickness = self._thickness(volume_fraction, breadth, temperature)
        lower, upper = (
            quantity(_emissivity(end, thickness), "") for end in self.absorption_constant_interval
        )
        return lower, upper

    def _thickness(self, volume_fraction: Quantity, breadth: Quantity, temperature: Quantity | None) -> Array:
        if not self.absorption_constant.magnitude > 0:
            raise InputError(f'"{self.name}" has no positive two-layer K. Use its path_absorption_constant.')
        if "two_layer_biased" in self.flags:
            warnings.warn(
                f'this uses the two-layer K of "{self.name}", which is biased by the measured flame\'s '
                "profile. Use its path_absorption_constant.",
                RangeWarning,
                stacklevel=3,
            )
        thickness = np.asarray(
            fraction(volume_fraction, "volume_fraction") * not_negative(breadth, LENGTH, "breadth")
        )
        # With no particles the answer needs no measurement.
        self._check("v·S0", thickness[thickness > 0], self.thickness_range.m_as("m"), "m")
        if temperature is not None:
            kelvin = positive(temperature, TEMPERATURE, "temperature")
            self._check("the temperature", kelvin, self.temperature_range.m_as("K"), "K")
        return thickness

    def _check(self, what: str, values: Array, measured: Array, unit: str) -> None:
        outside = np.extract(
            (values < measured[0] * (1 - 1e-9)) | (values > measured[1] * (1 + 1e-9)), values
        )
        if outside.size:
            worst = outside.max() if outside.max() > measured[1] else outside.min()
            warnings.warn(
                f'{what} of {worst:.4g} {unit} is outside the range over which "{self.name}" was measured, '
                f"{measured[0]:.4g} to {measured[1]:.4g} {unit}. The result is an extrapolation.",
                RangeWarning,
                stacklevel=4,
            )


def _emissivity(constant: Quantity, thickness: Array) -> Array:
    return cloud_emittance(np.maximum(constant.m_as("1/m"), 0.0) * thickness)


def _records(dataset: "xr.Dataset") -> dict[str, dict[str, Any]]:
    """Each material's numbers in SI, None where unknown, with its flags by name."""
    if dataset.attrs.get("format_version", _FORMAT_VERSION) != _FORMAT_VERSION:
        raise InputError("this format_version is not the one that this flamrad reads. Update flamrad.")
    if "material" not in dataset.coords or "absorption_constant" not in dataset:
        return {}
    columns = {
        name: np.atleast_1d(convert(dataset[name].values, dataset[name].attrs.get("units", unit), kind))
        for name, (unit, kind) in _FIELDS.items()
        if name in dataset
    }
    records, origin = {}, _origin(dataset)
    for row in range(dataset["material"].size):
        numbers = {name: float(columns[name][row]) if name in columns else math.nan for name in _FIELDS}
        record: dict[str, Any] = {
            name: value if math.isfinite(value) else None for name, value in numbers.items()
        }
        on_path = np.atleast_1d(dataset["path_fit_points"].values)[row] if "path_fit_points" in dataset else 0
        record["fit_points"] = int(record["fit_points"] or on_path)
        record["fit_flags"] = _flag_names(dataset["fit_flags"], row) if "fit_flags" in dataset else []
        record["favoured_form"] = _text(dataset, "favoured_form", row) or "undecided"
        record["gas_model"] = str(dataset.attrs.get("gas_model", ""))
        records[_text(dataset, "material", row)] = record | origin
    return records


def _origin(dataset: "xr.Dataset") -> dict[str, Any]:
    from flamrad.dataset.severity import NOTE
    from flamrad.dataset.verdict import verdict, warning_groups

    said = []
    for group in warning_groups(dataset):
        if group.flag.value.severity != NOTE:
            subjects, text = group.details[0]
            said.append(f"{group.flag.value.summary} ({subjects[0]}). {text}".strip())
    return {
        "run": str(dataset.attrs.get("title", "")),
        "verdict": verdict(dataset) if "warning_flag" in dataset or "check" in dataset else _NOT_RECORDED,
        "suspects": str(dataset.attrs.get("suspects", "")).split(),
        "warnings": said,
    }


def _measured(name: str, record: Mapping[str, Any], file: str, form: str | None = None) -> MeasuredConstant:
    def numbers(form: str) -> list[float]:
        key = _FORMS[form][0]
        found = map(record.get, (key, f"u_{key}", f"{key}_lower", f"{key}_upper"))
        return [math.nan if number is None else number for number in found]

    form = form or (PATH if np.isfinite(numbers(PATH)).any() else TWO_LAYER)
    value, u, lower, upper = numbers(form)
    lists = tuple(record["suspects"]), tuple(record["warnings"])
    return MeasuredConstant(
        name, form, value, u, lower, upper, record["run"], file, record["verdict"], *lists
    )


def measured_constants(
    dataset: "xr.Dataset", file: str = "", form: str | None = None
) -> list[MeasuredConstant]:
    """One for each material, whether its K is determined or not. By default the path's, if it was fitted."""
    return [_measured(name, record, file, form) for name, record in _records(dataset).items()]


def _text(dataset: "xr.Dataset", name: str, row: int) -> str:
    text = np.atleast_1d(dataset[name].values)[row] if name in dataset else ""
    return text.decode() if isinstance(text, bytes) else str(text)


def _flag_names(flags: "xr.DataArray", row: int) -> list[str]:
    raised = int(np.nan_to_num(np.atleast_1d(flags.values)[row]))
    masks, meanings = np.atleast_1d(flags.attrs["flag_masks"]), flags.attrs["flag_meanings"].split()
    return [meaning for mask, meaning in zip(masks, meanings, strict=True) if raised & int(mask)]


def materials_json(dataset: "xr.Dataset") -> str:
    """The text of `flamrad export --to json`: strict JSON, with null for what is unknown."""
    document = {
        "format_version": _FORMAT_VERSION,
        "run": dataset.attrs.get("title"),
        "model": "emissivity = 1 - exp(-absorption_constant * volume_fraction * breadth)",
        "path_model": "local absorption coefficient = path_absorption_constant * volume_fraction",
        "interval_probability": 0.95,
        "units": {name: unit for name, (unit, _) in _FIELDS.items()},
        "materials": _some(_records(dataset)),
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def _some(records: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    if not records:
        raise InputError(
            "there is no fitted material. Reduce a run whose measurements state their particles."
        )
    return records


def _json_records(content: bytes) -> dict[str, dict[str, Any]]:
    try:
        document = json.loads(content)
        if document["format_version"] != _FORMAT_VERSION:
            raise InputError("this format_version is not the one that this flamrad reads. Update flamrad.")
        records: dict[str, dict[str, Any]] = {}
        for name, written in document["materials"].items():
            records[name] = {"fit_flags": [str(flag) for flag in written["fit_flags"]]}
            records[name]["favoured_form"] = str(written["favoured_form"])
            records[name]["gas_model"] = str(written.get("gas_model", ""))
            records[name]["run"] = str(document.get("run") or "")
            records[name]["verdict"] = str(written.get("verdict", _NOT_RECORDED))
            for key in ("suspects", "warnings"):
                records[name][key] = [str(text) for text in written.get(key, [])]
            for key, (_, kind) in _FIELDS.items():
                value = written.get(key) if key in _NOT_IN_OLDER_FILES else written[key]
                if value is not None and (type(value) not in (int, float) or not math.isfinite(value)):
                    raise InputError(f'{key} of "{name}" is not a number. Export the file again.')
                number = None if value is None else float(convert(float(value), document["units"][key], kind))
                records[name][key] = number
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError) as error:
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f'this is not a whole file from "flamrad export --to json" ({detail}). Export it again.'
        ) from None
    return records


def _file_records(path: Path) -> dict[str, dict[str, Any]]:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot be read ({error.strerror}). Give a reduced .nc file or its JSON export."
        ) from None
    if not content.startswith((b"\x89HDF", b"CDF")):
        if path.suffix.lower() == ".json" or content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            return _json_records(content)
        raise InputError('this is neither netCDF nor JSON. Give the .nc file that "flamrad reduce" writes.')
    from flamrad.formats.netcdf import read_netcdf

    return _records(read_netcdf(path))


def _material(name: str, record: Mapping[str, Any], file: str) -> Material:
    flags = tuple(record["fit_flags"])
    if not any((record[key] or 0) > 0 for key in ("absorption_constant", "path_absorption_constant")):
        known = _measured(name, record, file)
        if np.isfinite([known.lower, known.upper]).any() and math.isnan(known.value):
            bound = constant_in_words(known.value, known.u, known.lower, known.upper, " 1/m")
            raise InputError(
                f'the K of "{name}" is not determined: all that is known is that it is {bound}. See the '
                "report of its run."
            )
        reason = f" ({', '.join(flags).replace('_', ' ')})" if flags else ""
        raise InputError(f'no positive K could be fitted for "{name}"{reason}. See the report of its run.')
    if missing := [key for key in _RANGES if record[key] is None]:
        raise InputError(f'"{name}" has no {missing[0]}, so its range is unknown. Reduce the run again.')

    def value(unit: str, *keys: str) -> Quantity:
        return quantity(np.array([record[key] for key in keys], dtype=float).squeeze(), unit)

    return Material(
        name=name,
        absorption_constant=value("1/m", "absorption_constant"),
        u_absorption_constant=value("1/m", "u_absorption_constant"),
        absorption_constant_interval=value("1/m", "absorption_constant_lower", "absorption_constant_upper"),
        dispersion_constant=value("", "dispersion_constant"),
        u_dispersion_constant=value("", "u_dispersion_constant"),
        favoured_form=record["favoured_form"],
        density=value("kg/m^3", "material_density"),
        thickness_range=value("m", "fit_thickness_min", "fit_thickness_max"),
        temperature_range=value("K", "fit_temperature_min", "fit_temperature_max"),
        points=int(record["fit_points"] or 0),
        flags=flags,
        path_absorption_constant=value("1/m", "path_absorption_constant"),
        u_path_absorption_constant=value("1/m", "u_path_absorption_constant"),
        path_absorption_constant_interval=value(
            "1/m", "path_absorption_constant_lower", "path_absorption_constant_upper"
        ),
        gas_model=record["gas_model"],
        dispersion_constant_interval=value("", "dispersion_constant_lower", "dispersion_constant_upper"),
        scattering_shift=float(value("", "scattering_shift").magnitude),
        _origin=_measured(name, record, file),
    )


def load_material(source: "str | PathLike[str] | xr.Dataset", name: str | None = None) -> Material:
    """A fitted material from a reduced or pooled netCDF file, its dataset, or its JSON export.

    `name` may be left out where there is only one. Warns with RangeWarning if the fit was flagged, or
    its run's verdict is not good.
    """
    path = Path(source) if isinstance(source, str | PathLike) else None
    with located(path):
        records = _some(
            _file_records(Path(source)) if isinstance(source, str | PathLike) else _records(source)
        )
        if name is None:
            if len(records) > 1:
                raise InputError(f"there are several materials; name one of them: {', '.join(records)}.")
            [name] = records
        if name not in records:
            raise InputError(f'there is no material "{name}". {suggest(name, records)}')
        material = _material(name, records[name], path.name if path else "")
    reasons = [flag.replace("_", " ") for flag in material.flags if flag not in _HELD_BY_UNCERTAINTY]
    if (verdict := material.measured().verdict) not in ("good", _NOT_RECORDED):
        reasons.append(f"its run's verdict is {verdict.upper()}")
    if reasons:
        warnings.warn(
            f'the fit of "{name}" is flagged: {", ".join(reasons)}. '
            "See the report of its run before relying on K.",
            RangeWarning,
            stacklevel=2,
        )
    return material
