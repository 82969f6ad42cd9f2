"""Move SI arrays in and out of a dataset, which holds them in the schema's units."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from flamrad.dataset.flags import FLAG_VARIABLES, AnyFlag, flag_named, mask
from flamrad.dataset.schema import DECLARED, SI_PER_UNIT, SIGNAL, TEXT, VARIABLES
from flamrad.dataset.workspace import ROUNDED, Workspace
from flamrad.numerics.arrays import Array

_LOG = ("stage", "stage_status", "stage_reason")

Readable: TypeAlias = xr.Dataset | Workspace


def values(ds: Readable, name: str, *at: Any) -> Array:
    """The variable in SI, or only the part of it at these indices."""
    if isinstance(ds, Workspace):
        return np.asarray(ds[name][at])
    data = np.asarray(np.asarray(ds.variables[name].data)[at])
    scale = SI_PER_UNIT.get(DECLARED[name].units)
    return data if scale is None else data * scale


def varies(ds: Readable, name: str) -> bool:
    """Whether the variable differs from draw to draw."""
    return isinstance(ds, Workspace) and name in ds and ds[name].ndim > len(DECLARED[name].dims)


def rows(ds: Readable, name: str, *at: Any) -> Array:
    """The variable in SI with a leading axis of draws, which has length 1 if it does not vary."""
    return values(ds, name, slice(None), *at) if varies(ds, name) else values(ds, name, *at)[None]


def number(ds: Readable, name: str, index: int) -> float:
    """One measurement's or material's value in SI; NaN if the dataset has no such variable."""
    return float(values(ds, name, index)) if name in ds else np.nan


def texts(ds: Readable, name: str) -> list[str]:
    """A text variable; empty if the dataset has none of that name."""
    return [str(text) for text in values(ds, name)] if name in ds else []


def _variable(name: str, data: Any, signal_unit: str) -> xr.Variable:
    declared = DECLARED[name]
    attrs: dict[str, Any] = {"long_name": declared.long_name, "units": "1"}
    if declared.units == TEXT:
        return xr.Variable(declared.dims, np.array(data, dtype=object), attrs, fastpath=True)
    data, dims = np.asarray(data), declared.dims
    if declared.units in SI_PER_UNIT:
        data = data / SI_PER_UNIT[declared.units]
    if name in ROUNDED:
        data = np.round(data, 11)
    attrs["units"] = declared.units.replace(SIGNAL, signal_unit)
    if attrs["units"] == "K":
        is_difference = name.startswith(("u_", "random_")) or name.endswith(("_correction", "_rms"))
        attrs["units_metadata"] = f"temperature: {'difference' if is_difference else 'on_scale'}"
    width = "i8" if name == "flags" else "i4"
    if flags := FLAG_VARIABLES.get(name):
        attrs["flag_masks"] = np.array([mask(flag) for flag in flags], width)
        attrs["flag_meanings"] = " ".join(flag.name.lower() for flag in flags)
    return xr.Variable(dims, data.astype(width) if data.dtype.kind in "biu" else data, attrs, fastpath=True)


def assign(ds: xr.Dataset, arrays: Mapping[str, Any]) -> xr.Dataset:
    """A new dataset with these SI arrays, labelled from the schema."""
    if not arrays:
        return ds
    signal_unit = ds.attrs.get("signal_unit", "1")
    made = {name: _variable(name, data, signal_unit) for name, data in arrays.items()}
    return ds.drop_vars([name for name in made if name in ds.variables]).assign(made)


def to_dataset(space: Workspace, attrs: Mapping[str, Any]) -> xr.Dataset:
    """The stated values, labelled from the schema."""
    arrays: dict[str, Any] = dict(space.arrays)
    if space.log:
        statuses, reasons = zip(*space.log.values(), strict=True)
        arrays |= {"stage": list(space.log), "stage_status": statuses, "stage_reason": reasons}
    signal_unit = attrs.get("signal_unit", "1")
    return xr.Dataset(
        {name: _variable(name, data, signal_unit) for name, data in arrays.items()}, None, attrs
    )


def to_workspace(ds: xr.Dataset) -> Workspace:
    """The dataset's declared variables, in SI."""
    space = Workspace()
    stages, statuses, reasons = (texts(ds, name) for name in _LOG)
    space.log = dict(zip(stages, zip(statuses, reasons, strict=True), strict=True))
    for name in map(str, ds.variables):
        if name in DECLARED and name not in _LOG:
            data = ds.variables[name].transpose(*DECLARED[name].dims).values
            scale = SI_PER_UNIT.get(DECLARED[name].units)
            space.store({name: data if scale is None else data * scale})
    return space


def completed(ds: xr.Dataset) -> xr.Dataset:
    """In the schema's order, with NaN for each variable that must be present and is not."""
    missing = {
        name: np.full([ds.sizes.get(dim, 0) for dim in v.dims], "" if v.units == TEXT else np.nan)
        for name, v in VARIABLES.items()
        if name not in ds.variables and (v.always or (name.startswith("u_") and name[2:] in ds.variables))
    }
    ds = assign(ds, missing)
    order = [
        n for name in VARIABLES if not name.startswith("u_") for n in (name, f"u_{name}") if n in ds.data_vars
    ]
    ordered = xr.Dataset({name: ds.variables[name] for name in order}, ds.coords, ds.attrs)
    return ordered.set_coords("position")  # so that a result can be plotted against it


@dataclass(frozen=True)
class Finding:
    """One warning. An empty subject means the whole run."""

    flag: AnyFlag
    subject: str
    text: str


def findings(ds: xr.Dataset) -> list[Finding]:
    columns = (texts(ds, f"warning_{part}") for part in ("flag", "subject", "text"))
    return [Finding(flag_named(flag), subject, text) for flag, subject, text in zip(*columns, strict=True)]


def with_flags(ds: xr.Dataset, new: Iterable[tuple[AnyFlag, str]]) -> xr.Dataset:
    """Set each flag on its measurement or material. With no subject, on every scanned measurement."""
    new, arrays = list(new), {}
    for name, dim in (("flags", "measurement"), ("fit_flags", "material")):
        if concerned := [(flag, subject) for flag, subject in new if isinstance(flag, FLAG_VARIABLES[name])]:
            bits = dict(zip(texts(ds, dim), values(ds, name), strict=True))
            for flag, subject in concerned:
                for flagged in [subject] if subject else texts(ds, "scan_measurement"):
                    bits[flagged] |= mask(flag)
            arrays[name] = list(bits.values())
    return assign(ds, arrays)


def _with_warnings(ds: xr.Dataset, every: list[Finding]) -> xr.Dataset:
    columns = {
        "warning_flag": [finding.flag.name.lower() for finding in every],
        "warning_subject": [finding.subject for finding in every],
        "warning_text": [finding.text for finding in every],
    }
    return assign(ds, columns) if every else ds.drop_vars(columns, errors="ignore")


def with_findings(ds: xr.Dataset, new: Iterable[Finding]) -> xr.Dataset:
    """Add warnings and set their flags."""
    if not (new := list(new)):
        return ds
    ds = with_flags(ds, [(finding.flag, finding.subject) for finding in new])
    return _with_warnings(ds, list(dict.fromkeys([*findings(ds), *new])))


def without_warnings(ds: xr.Dataset, flags: Collection[AnyFlag]) -> xr.Dataset:
    """Their flags stay set."""
    return _with_warnings(ds, [finding for finding in findings(ds) if finding.flag not in flags])


def with_stage(ds: xr.Dataset, stage: str, status: str, reason: str) -> xr.Dataset:
    columns = (texts(ds, name) for name in ("stage", "stage_status", "stage_reason"))
    log = {name: entry for name, *entry in zip(*columns, strict=True)} | {stage: [status, reason]}
    statuses, reasons = zip(*log.values(), strict=True)
    return assign(ds, {"stage": list(log), "stage_status": statuses, "stage_reason": reasons})
