"""What travels with every export: the run that it came from, the verdict, the suspects, and K with its ±."""

import json

import pandas as pd
import xarray as xr

from flamrad.dataset.access import texts
from flamrad.dataset.departures import departure_lines
from flamrad.dataset.severity import NOTE
from flamrad.dataset.verdict import GOOD, verdict, warning_groups
from flamrad.material import measured_constants
from flamrad.present.verdict_text import verdict_lines


def source_of(ds: xr.Dataset, file: str) -> str:
    """ "run-12 in run-12.nc, by flamrad 0.3.0"."""
    version = json.loads(ds.attrs["software"]).get("flamrad", "")
    return f"{ds.attrs['title']}{f' in {file}' * bool(file)}, by flamrad {version}"


def verdict_sentences(ds: xr.Dataset) -> list[str]:
    if verdict(ds) == GOOD:
        return ["The verdict on the run is good.", *verdict_lines(ds)]
    grave = [group for group in warning_groups(ds) if group.flag.value.severity != NOTE]
    return [
        f"The verdict on the run is {verdict(ds).upper()}: its numbers may be wrong by more than their ±.",
        *(f"{group.flag.value.summary} ({group.details[0][0][0]})." for group in grave),
        *verdict_lines(ds),
    ]


def constant_sentences(ds: xr.Dataset) -> list[str]:
    return [f"{constant.statement}." for constant in measured_constants(ds)]


def origin_sentences(ds: xr.Dataset, file: str) -> list[str]:
    """For the head of a file. Each is one line, and may hold users' text."""
    sentences = [f"From {source_of(ds, file)}.", *departure_lines(ds.attrs), *verdict_sentences(ds)]
    return [" ".join(sentence.split()) for sentence in (*sentences, *constant_sentences(ds))]


def origin_fields(ds: xr.Dataset, file: str) -> dict[str, str]:
    return {"verdict": verdict(ds), "suspects": ds.attrs.get("suspects", ""), "source": source_of(ds, file)}


def constant_of_each_measurement(ds: xr.Dataset) -> dict[str, str]:
    """Its material's K with its ±, in words; empty for a flame without particles."""
    statements = {constant.material: constant.statement for constant in measured_constants(ds)}
    pairs = zip(texts(ds, "measurement"), texts(ds, "particle_material"), strict=True)
    return {name: statements.get(material, "") for name, material in pairs}


def with_origin(frame: pd.DataFrame, ds: xr.Dataset, file: str) -> pd.DataFrame:
    """On every row, so that it stays when rows are copied or joined. An older dataset names no gas model."""
    fields = {"gas_model": ds.attrs["gas_model"]} if "gas_model" in ds.attrs else {}
    frame = frame.assign(**fields, **origin_fields(ds, file))
    if "measurement" in frame and ds.sizes.get("material"):
        frame["fitted_constant"] = frame["measurement"].map(constant_of_each_measurement(ds))
    return frame
