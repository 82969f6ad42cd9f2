"""Every key is offered in a draft, with its allowed values, or is left out on purpose."""

import re
import tomllib
from typing import get_args

import pytest
from pydantic import BaseModel, TypeAdapter

from bench_rig import WAVELENGTH, planck
from flamrad.run.draft.drafting import draft
from flamrad.run.draft.offers import NOT_OFFERED, choices, section
from flamrad.run.keys.calibration import Blackbody, Calibration, Drum, Lamp, WavelengthStandard
from flamrad.run.keys.data_files import ScanFormat, TableFormat
from flamrad.run.keys.run_file import Material, Particles, RunFile, Setup, Thermocouple

TABLES = (
    Setup,
    Thermocouple,
    Particles,
    Material,
    ScanFormat,
    TableFormat,
    Drum,
    WavelengthStandard,
    Blackbody,
    Lamp,
)
LEFT_OUT = {
    *NOT_OFFERED,
    "measurement",  # the logbook stands for these blocks,
    "scans",  # with a column for each scan
    *("diameters", "counts"),  # the rarer form of `sizes`
    *("coated", "bare", "bare_diameter", "bare_emissivity"),  # the comment on `emissivity` tells of them
    *("ignore", "where", "skip", "cells"),  # for a laboratory's own logbook, which no draft is
    *("deposit", "title", "authors", "licence", "orcid", "affiliation"),  # asked for by the export
    "composition",  # a column for each gas
    "points",  # offered where there is no film
}


def models_in(annotation, seen):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel) and annotation not in seen:
        seen.add(annotation)
        for field in annotation.model_fields.values():
            models_in(field.annotation, seen)
    for part in get_args(annotation):
        models_in(part, seen)
    return seen


def test_every_key_is_offered(rig):
    (rig.folder / "calibration.toml").unlink()
    for name in ("blackbody", "film", "clean", "coal"):
        rig.table(name, time__s=WAVELENGTH, signal__mV=planck(WAVELENGTH, 1300))
    rig.spectrum("coal-2", planck(WAVELENGTH, 1300))
    rig.table("coal-3", position__cm=[0, 1], emf__mV=[9, 9])
    text = b"".join(draft(rig.folder).files.values()).decode()
    for old, new in (("blackbody", "lamp"), ("coal-2", "certificate")):
        (rig.folder / f"{old}.csv").rename(rig.folder / f"{new}.csv")
    text += draft(rig.folder).files[rig.folder / "calibration.toml"].decode()
    stated = re.findall(r"(\w+) = |\[(\w+)[].]", text)
    columns = re.findall(
        r"\w+",
        re.search(r"You may add:(.*?)thermocouple\.KEY", text, re.DOTALL)[1]
        + text.split("\nname,")[1].splitlines()[0],
    )
    offered = {word for pair in stated for word in pair} | set(columns)
    keys = {key for model in models_in(RunFile | Calibration, set()) for key in model.model_fields}
    assert keys - offered - LEFT_OUT == set()


@pytest.mark.parametrize("model", TABLES)
def test_each_offer_is_valid_as_it_stands_and_lists_its_choices(model, tmp_path):
    for name in ("air.csv", "emf.csv", "dark.csv"):
        (tmp_path / name).touch()
    for line in section("", model, {}, without=("scan", "radiance", "with_film", "without_film")):
        [(key, value)] = tomllib.loads(line.removeprefix("# ")).items()
        assert re.search(r"  # (?!Example\. *$).*\w{3}.*\.$", line), "it has no help"
        adapter = TypeAdapter(model.model_fields[key].rebuild_annotation())
        adapter.validate_python(value, context={"folder": tmp_path})
        assert [choice for choice in choices(model, key) if str(choice).lower() not in line.lower()] == []


def test_choices_come_from_the_models():
    assert choices(Setup, "mean") == ["fourth-power", "arithmetic"]
    assert choices(Thermocouple, "shape") == ["cylinder", "sphere"]
