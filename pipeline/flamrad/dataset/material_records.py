"""Each material's fitted numbers as a record: from a dataset, and to and from the JSON export."""

import json
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from flamrad.errors import InputError
from flamrad.units.kinds import DENSITY, LENGTH, NUMBER, PER_LENGTH, TEMPERATURE, convert

if TYPE_CHECKING:
    import xarray as xr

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
_NOT_IN_OLDER_FILES = [
    name for name in _FIELDS if name.startswith(("path_", "u_path_", "scattering_", "dispersion_constant_"))
]

NOT_RECORDED = "not recorded"


def records_of(dataset: "xr.Dataset") -> dict[str, dict[str, Any]]:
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
        "verdict": verdict(dataset) if "warning_flag" in dataset or "check" in dataset else NOT_RECORDED,
        "suspects": str(dataset.attrs.get("suspects", "")).split(),
        "warnings": said,
    }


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
        "materials": some_records(records_of(dataset)),
    }
    return json.dumps(document, indent=2, allow_nan=False) + "\n"


def some_records(records: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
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
            records[name]["verdict"] = str(written.get("verdict", NOT_RECORDED))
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


def file_records(path: Path) -> dict[str, dict[str, Any]]:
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

    return records_of(read_netcdf(path))
