"""What the index needs of one run, as plain values that JSON can hold."""

import hashlib
import json
from typing import Any

import numpy as np
import xarray as xr

from flamrad.dataset.access import texts
from flamrad.dataset.severity import CHECK, NOTE, REPEAT
from flamrad.dataset.verdict import verdict, warning_groups
from flamrad.present.constants import constant_parts
from flamrad.present.report.contents import known, numbers, settings, severities, words
from flamrad.present.verdict_text import standing, suspects_sentence

CELLS_PER_OCTAVE = 16


def _coarse_response(ds: xr.Dataset) -> dict[str, list[float]]:
    """Means over the cells that are wholly covered. The cells are fixed, so any two runs can be compared."""
    grid, response = numbers(ds, "wavelength"), numbers(ds, "response")
    first, last = CELLS_PER_OCTAVE * np.log2(grid[[0, -1]])
    cells = np.arange(np.ceil(first), np.floor(last))
    samples = 2 ** ((cells[:, None] + (np.arange(64) + 0.5) / 64) / CELLS_PER_OCTAVE)
    means = np.interp(samples, grid, response).mean(1)
    sound = np.abs(means) > 0
    return {
        "wavelength": [float(f"{x:.4g}") for x in 2 ** ((cells[sound] + 0.5) / CELLS_PER_OCTAVE)],
        "response": [float(f"{y:.5g}") for y in means[sound]],
    }


def _by_content(value: Any, digests: dict[str, str]) -> Any:
    """Settings with each file's hash for its path, which depends on where the run file lies."""
    if isinstance(value, dict):
        return {k: digests.get(v, v) if k == "file" else _by_content(v, digests) for k, v in value.items()}
    return [_by_content(item, digests) for item in value] if isinstance(value, list) else value


def calibration_summary(ds: xr.Dataset) -> dict[str, Any] | None:
    keys = settings(ds).get("calibration")
    if not keys or not known(ds, "response").any():
        return None
    digests = dict(zip(texts(ds, "input_path"), texts(ds, "input_sha256"), strict=True))
    content = _by_content({k: v for k, v in keys.items() if k not in ("file", "description")}, digests)
    drum = keys.get("drum", {})
    return {
        "id": hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16],
        "date": keys.get("date"),
        "disperser": str(drum.get("prism") or drum.get("grating") or ""),
        "unit": ds["response"].attrs["units"],
        **_coarse_response(ds),
    }


def _constants(ds: xr.Dataset) -> list[dict[str, Any]]:
    """Both values of K with their ± and limits. What is unknown or infinite is None."""
    columns = {
        prefix + key: [float(x) if np.isfinite(x) else None for x in column]
        for prefix in ("", "path_")
        for key, column in zip(
            ("K", "u", "lower", "upper"), constant_parts(ds, f"{prefix}absorption_constant"), strict=True
        )
    }
    rows = [{key: column[at] for key, column in columns.items()} for at in range(ds.sizes.get("material", 0))]
    pairs = zip(words(ds, "material"), rows, strict=True)
    return [{"material": material, **row} for material, row in pairs if set(row.values()) != {None}]


def index_entry(ds: xr.Dataset) -> dict[str, Any]:
    states, meanings = severities(ds), [group.flag.value for group in warning_groups(ds)]
    return {
        "verdict": verdict(ds),
        "measurements": len(states),
        "repeat": states.count(REPEAT),
        "check": states.count(CHECK),
        "warnings": [meaning.summary for meaning in meanings if meaning.severity != NOTE],
        "standing": standing(ds),
        "suspects": ds.attrs.get("suspects", ""),
        "suspected": suspects_sentence(ds),
        "constants": _constants(ds),
        "calibration": calibration_summary(ds),
    }
