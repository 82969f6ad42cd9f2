"""Read a dataset that may lack any variable, and choose what a figure has room for."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from flamrad.dataset.access import findings, texts
from flamrad.dataset.fit_flags import FitFlag
from flamrad.dataset.flags import Flag, mask
from flamrad.dataset.methods import versions_of
from flamrad.dataset.schema import VARIABLES
from flamrad.dataset.severity import CHECK, REPEAT
from flamrad.errors import InputError, suggest
from flamrad.numerics.arrays import Array
from flamrad.present.report.wording import shortened

MOST_PANELS = 6
UNFLAGGED = 3  # the rank of what has only notes
Names = str | Sequence[str] | None


def numbers(ds: xr.Dataset, name: str) -> Array:
    """The variable in the schema's unit, with NaN for all that is absent or infinite."""
    if name not in ds.variables:
        return np.full([ds.sizes.get(dim, 0) for dim in VARIABLES[name.removeprefix("u_")].dims], np.nan)
    data = np.asarray(ds.variables[name].values, float)
    return np.where(np.isfinite(data), data, np.nan)


def words(ds: xr.Dataset, name: str) -> list[str]:
    """A text variable, with empty texts if it is absent."""
    return texts(ds, name) or [""] * ds.sizes.get(VARIABLES[name].dims[0], 0)


def known(ds: xr.Dataset, name: str) -> Array:
    """Whether each row of the variable holds any number."""
    finite = np.isfinite(numbers(ds, name))
    return np.asarray(finite.any(tuple(range(1, finite.ndim))))


def pooled(ds: xr.Dataset) -> bool:
    return "run" in ds.variables


def luminous(ds: xr.Dataset) -> Array:
    """Whether each measurement is of a flame with particles."""
    pairs = zip(words(ds, "particle_material"), words(ds, "gas_only"), strict=True)
    return np.array([any(pair) for pair in pairs], bool)


def excluded(ds: xr.Dataset) -> Array:
    """Whether each measurement is left out of the fits."""
    return np.array([bool(reason) for reason in words(ds, "excluded")], bool)


def outliers(ds: xr.Dataset) -> Array:
    """Whether each measurement is an outlier, as the reconciliation names it or else as the fit does.

    The fit's warning is its material's, and starts with the measurement's name.
    """
    names, wild = words(ds, "measurement"), set()
    for finding in findings(ds):
        if finding.flag is Flag.RUN_DISAGREES:
            wild.add(finding.subject)
        elif finding.flag is FitFlag.OUTLIER:
            wild.add(
                max((name for name in names if finding.text.startswith(f"{name} ")), key=len, default="")
            )
    return np.array([name in wild for name in names], bool)


def bands_of_k(ds: xr.Dataset) -> Array:
    """(2, measurement): the limits in m over which k was fitted. The first release took all wavelengths."""
    limits: Array = 1e-6 * np.stack([numbers(ds, "band_lower"), numbers(ds, "band_upper")])
    return limits if versions_of(ds.attrs)["fit"] > 1 else np.full_like(limits, np.nan)


def relative(ds: xr.Dataset) -> bool:
    """Whether the scans were calibrated with a lamp's table that has no unit."""
    return bool(known(ds, "relative_intensity").any() or known(ds, "relative_response").any())


def corrected(ds: xr.Dataset) -> Array:
    """Whether each measurement's gas temperatures differ from the thermocouple's readings."""
    change = numbers(ds, "gas_temperature") - numbers(ds, "junction_temperature")
    return np.asarray(np.any(np.abs(change) > 0, axis=1))


def settings(ds: xr.Dataset) -> dict[str, Any]:
    """The run file's keys with their defaults. A pool has none."""
    return dict(json.loads(ds.attrs.get("settings", "{}")))


def assumed(ds: xr.Dataset) -> Array:
    """Whether each source's uncertainty is a typical one, taken because none was stated."""
    return np.asarray(numbers(ds, "source_assumed") > 0)


def source_names(ds: xr.Dataset, most: int = 200) -> list[str]:
    pairs = zip(words(ds, "source"), assumed(ds), strict=True)
    return [shortened(name, most) + " (assumed)" * bool(typical) for name, typical in pairs]


def relative_budget(ds: xr.Dataset, name: str) -> Array:
    """(measurement or material, source), in per cent of the result; nil where there is none."""
    size = np.abs(numbers(ds, name))
    parts = 100 * numbers(ds, f"budget_{name}") / np.where(size > 0, size, np.nan)[:, None]
    return np.asarray(np.nan_to_num(parts))


def _bits(ds: xr.Dataset, dim: str) -> Array:
    """Never by way of floats, which cannot hold 64 bits."""
    name = "flags" if dim == "measurement" else "fit_flags"
    stored = ds.variables[name].values if name in ds.variables else np.zeros(ds.sizes.get(dim, 0))
    return np.asarray(np.nan_to_num(stored), np.int64)


@cache
def _masks(dim: str) -> dict[str, int]:
    flags = [*Flag] if dim == "measurement" else [*FitFlag]
    return {s: sum(mask(flag) for flag in flags if flag.value.severity == s) for s in (REPEAT, CHECK)}


def severities(ds: xr.Dataset, dim: str = "measurement") -> list[str]:
    """For each measurement or material, "repeat", "check", or "" if it has only notes."""
    masks = _masks(dim)
    return [next((s for s in masks if bits & masks[s]), "") for bits in _bits(ds, dim)]


def ranks(ds: xr.Dataset, dim: str = "measurement", about: Sequence[Flag] = ()) -> list[int]:
    """Lowest for those flagged with one of `about`, then for "repeat", then for "check"."""
    concerned = _bits(ds, dim) & sum(map(mask, about))
    order = {REPEAT: 1, CHECK: 2, "": UNFLAGGED}
    return [0 if bits else order[s] for bits, s in zip(concerned, severities(ds, dim), strict=True)]


def foremost(rank_of: dict[int, float], most: int) -> list[int]:
    """The indices of lowest rank, in order of rank. A rank with too many is sampled evenly."""
    chosen: list[int] = []
    for rank in sorted(set(rank_of.values())):
        alike = [index for index, own in rank_of.items() if own == rank]
        room = min(most - len(chosen), len(alike))
        chosen += [alike[round(place)] for place in np.linspace(0, len(alike) - 1, room)]
    return chosen


def places(ds: xr.Dataset, dim: str, wanted: str | Sequence[str]) -> list[int]:
    names, asked = words(ds, dim), [wanted] if isinstance(wanted, str) else list(dict.fromkeys(wanted))
    for name in asked:
        if name not in names:
            raise InputError(f'the dataset has no {dim} "{name}". {suggest(str(name), names)}')
    return [names.index(name) for name in asked]


@dataclass(frozen=True)
class PanelChoice:
    """The measurements of each panel, and a sentence on those left out."""

    panels: list[tuple[int, ...]]
    note: str


def choose(
    ds: xr.Dataset,
    eligible: Array,
    wanted: Names,
    *,
    rank: Sequence[float] | None = None,
    paired: bool = True,
    dim: str = "measurement",
) -> PanelChoice:
    """If `paired`, a flame with particles shares its panel with its `gas_only`."""
    names, rank = words(ds, dim), ranks(ds, dim) if rank is None else rank
    index_of = {name: index for index, name in enumerate(names) if eligible[index]}
    partners = words(ds, "gas_only") if paired else [""] * len(names)
    panels: dict[int, tuple[int, ...]] = {
        index: (index, index_of[partners[index]]) if partners[index] in index_of else (index,)
        for index in index_of.values()
    }
    if wanted is not None:
        asked = places(ds, dim, wanted)
        if lacking := [names[index] for index in asked if index not in panels]:
            raise InputError(f'the {dim} "{lacking[0]}" has nothing for this figure. Leave it out.')
        return PanelChoice([panels[index] for index in asked], "")
    accompanying = {panel[1] for panel in panels.values() if len(panel) > 1}
    leading = {
        index: min(rank[i] for i in panel) + rank[index] / 10
        for index, panel in panels.items()
        if len(panel) > 1 or index not in accompanying
    }
    chosen = [panels[index] for index in sorted(foremost(leading, MOST_PANELS))]
    shown = len({index for panel in chosen for index in panel})
    note = f"Showing {shown} of {len(panels)} {dim}s: first any that are flagged, then a sample of the rest."
    if sum(own < UNFLAGGED for own in leading.values()) > MOST_PANELS:
        note = f"Showing {shown} of {len(panels)} {dim}s. More are flagged than there is room for."
    return PanelChoice(chosen, note if shown < len(panels) else "")
