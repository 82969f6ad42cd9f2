"""Everything that differs between two reductions: settings, inputs, software and results."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import xarray as xr

from flamrad.archive.compare.moved_values import MovedVariable, changed_results, result_names
from flamrad.dataset.access import texts
from flamrad.dataset.departures import own_steps
from flamrad.dataset.methods import CHOICES, choices_of, versions_of
from flamrad.run.keys.reading import dotted
from flamrad.run.keys.validation import walk

Pairs: TypeAlias = dict[str, tuple[Any, Any]]  # what A and B have under each key; None for nothing


_PROSE = ("warning_flag", "warning_subject", "warning_text", "stage_reason")


@dataclass(frozen=True)
class Comparison:
    settings: Pairs
    inputs: Pairs
    software: Pairs
    methods: Pairs
    own_steps: tuple[list[str], list[str]]
    same_files: bool  # and the same options and own steps, so that only the software can move a value
    only: dict[str, tuple[list[str], list[str]]]  # measurements, materials and variables that one alone has
    results: list[MovedVariable]

    @property
    def other_release(self) -> bool:
        return bool(self.methods or {"flamrad", "flamrad_code"} & {*self.software})

    @property
    def results_differ(self) -> bool:
        """Other software may word its warnings anew, and add variables."""
        only, results = self.only, self.results
        if self.software:
            only = {kind: names for kind, names in only.items() if kind != "variables" or names[0]}
            results = [change for change in results if change.name not in _PROSE]
        return bool(only or results)

    @property
    def differs(self) -> bool:
        return bool(
            self.settings or self.inputs or self.own_steps[0] != self.own_steps[1] or self.results_differ
        )


def differing(a: Mapping[str, Any], b: Mapping[str, Any]) -> Pairs:
    return {key: (a.get(key), b.get(key)) for key in {**a, **b} if a.get(key) != b.get(key)}


def flat(table: Any) -> dict[str, Any]:
    return {dotted(location): leaf for location, leaf in walk(table)}


def _settings(a: xr.Dataset, b: xr.Dataset) -> Pairs:
    tables = [json.loads(ds.attrs["settings"]) for ds in (a, b)]
    first, second = (table.pop("measurement", {}) for table in tables)
    counts = [{key: int(ds.attrs[key]) for key in ("draws", "seed")} for ds in (a, b)]
    pairs = differing(*map(flat, tables)) | differing(*counts)
    # A change that the measurements inherit is named once, where it was made.
    inherited = {(key.rpartition(".")[2], *pair) for key, pair in pairs.items() if "scan_format" in key}
    for name in filter(second.__contains__, first):
        for key, pair in differing(flat(first[name]), flat(second[name])).items():
            if pairs.get(key) != pair and (key.rpartition(".")[2], *pair) not in inherited:
                pairs[f"measurement.{name}.{key}"] = pair
    # An output that is older than a choice does not have it among its settings.
    pairs = {key: pair for key, pair in pairs.items() if not (None in pair and key.endswith((*CHOICES,)))}
    return differing(choices_of(a.attrs), choices_of(b.attrs)) | pairs


def input_digests(ds: xr.Dataset) -> dict[str, str]:
    return dict(zip(texts(ds, "input_path"), texts(ds, "input_sha256"), strict=True))


def compare(a: xr.Dataset, b: xr.Dataset) -> Comparison:
    names = {f"{dim}s": (texts(a, dim), texts(b, dim)) for dim in ("measurement", "material")}
    names["variables"] = result_names(a), result_names(b)
    only = {
        kind: (sorted({*first} - {*second}), sorted({*second} - {*first}))
        for kind, (first, second) in names.items()
        if {*first} != {*second}
    }
    software = differing(*(json.loads(ds.attrs["software"]) for ds in (a, b)))
    methods = differing(versions_of(a.attrs), versions_of(b.attrs))
    settings, inputs = _settings(a, b), differing(input_digests(a), input_digests(b))
    steps = own_steps(a.attrs), own_steps(b.attrs)
    options = all(a.attrs[key] == b.attrs[key] for key in ("overrides", "draws", "seed"))
    same_files = options and not inputs and steps[0] == steps[1]
    if same_files and (software or methods):
        # A key that only one of them has is then the default of a key that was added between the two.
        settings = {key: pair for key, pair in settings.items() if None not in pair or key in CHOICES}
    return Comparison(settings, inputs, software, methods, steps, same_files, only, changed_results(a, b))
