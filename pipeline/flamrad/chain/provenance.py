"""Record what the results were made from: settings, inputs, software and seed."""

import json
from typing import Any

import xarray as xr

from flamrad.dataset.access import assign
from flamrad.dataset.methods import method_attributes
from flamrad.dataset.schema import FORMAT_VERSION
from flamrad.dataset.verdict import verdict
from flamrad.formats.identity import relative_path
from flamrad.formats.memory import is_in_memory
from flamrad.run.data.model import Run
from flamrad.run.keys.fields import Value
from flamrad.run.keys.validation import walk
from flamrad.sightline.segments import gas_model
from flamrad.software import software_versions
from flamrad.uncertainty.draws import Census
from flamrad.version import __version__

# Exact by their nature, or too slight in their effect to be worth the reader's attention.
_NOT_LISTED = (
    "measurement.position",
    "calibration.drum.start",
    "calibration.drum.rate",
    "measurement.scans.start",
)
# Their typical uncertainty is that of their instrument, which has a key of its own.
_COUNTED_ELSEWHERE = ("measurement.pyrometer", "measurement.intensity", "measurement.emissive_power")


def _json(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def resolved_settings(run: Run) -> dict[str, Any]:
    """The run file and its calibration with every default, and each measurement with what it inherits."""
    options: dict[str, Any] = {"mode": "json", "exclude_none": True, "context": {"folder": run.path.parent}}
    settings = run.keys.model_dump(exclude={"measurement", "calibration"}, **options)
    settings["measurement"] = {}
    for sight in run.sights:
        probe = sight.probe.model_copy(update={"correlation": sight.probe.correlation_name})
        update = {
            "setup": sight.setup,
            "thermocouple": probe if sight.traverse or sight.keys.temperature else None,
            "scans": [s.spec for s in sight.scans],
        }
        settings["measurement"][sight.name] = sight.keys.model_copy(update=update).model_dump(
            exclude={"name"}, **options
        )
    if run.instrument:
        file = run.keys.model_dump(include={"calibration"}, **options)["calibration"]
        settings["calibration"] = {"file": file} | run.instrument.resolved_keys.model_dump(**options)
    if run.other_instruments:
        settings["other_calibrations"] = {
            relative_path(own.path, run.path.parent): own.resolved_keys.model_dump(**options)
            for own in run.other_instruments
        }
    return settings


def _groups(found: list[Value]) -> list[str]:
    return sorted({value.source.group.partition(",")[0] for value in found if value.source})


def _assumed(census: Census) -> dict[str, str]:
    """The size of each assumed uncertainty, as it would be written after a ±."""
    sizes = {}
    for value in census.values.values():
        if value.assumed and value.source and value.u:
            in_kelvin = value.kind.unit == "K"
            size = (
                f"{value.u:.2g} K"
                if in_kelvin or not value.value
                else f"{100 * value.u / abs(value.value):.2g} %"
            )
            sizes[value.source.group.partition(",")[0]] = size
    return dict(sorted(sizes.items()))


def record_provenance(ds: xr.Dataset, run: Run, census: Census, draws: int, seed: int) -> xr.Dataset:
    stated = [
        leaf
        for _, leaf in walk(
            [run.keys, run.instrument and run.instrument.keys, *(own.keys for own in run.other_instruments)]
        )
        if isinstance(leaf, Value)
    ]
    assumed = _assumed(census)
    typical = all(sight.setup.unstated == "typical" for sight in run.sights)
    # Beside typical uncertainties, a default such as a gain of 1 is no input at all.
    unstated = [
        v
        for v in census.values.values()
        if v.assumed or (v.u is None and not (typical and v.written in (0, 1, "0 K")))
    ]
    exact = [
        group
        for group in _groups(unstated)
        if group in assumed or group not in (*_NOT_LISTED, *_COUNTED_ELSEWHERE * typical)
    ]
    ds = assign(ds, {"input_path": list(run.digests), "input_sha256": list(run.digests.values())})
    settings = resolved_settings(run)
    ds.attrs = {
        "Conventions": "CF-1.11",
        "title": run.name,
        "comment": run.keys.description or "No description was given.",
        "history": f"Reduced from {run.path.name} by flamrad {__version__}",
        "source": "flamrad",
        "format_version": FORMAT_VERSION,
        "verdict": verdict(ds),
        "suspects": ds.attrs["suspects"],
        "signal_unit": ds.attrs["signal_unit"],
        "run_file": run.path.name,
        "settings": _json(settings),
        **method_attributes(settings),
        "overrides": _json(run.overrides),
        "software": _json(software_versions()),
        "seed": seed,
        "draws": draws,
        "gas_model": ", ".join(dict.fromkeys(gas_model(sight).name for sight in run.sights)),
        "assumed_uncertainties": _json(assumed),
        "inputs_without_uncertainty": _json(exact),
        "uncertainties_not_used": _json(
            _groups([v for v in stated if v.u and not v.assumed and id(v) not in census.values])
        ),
    }
    if held := list(filter(is_in_memory, run.digests)):
        ds.attrs["in_memory"] = _json(held)
    return ds
