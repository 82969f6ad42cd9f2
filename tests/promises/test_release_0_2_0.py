"""All that flamrad 0.2.0 wrote is still written, and its files are still understood."""

import json
import re
import zipfile
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import flamrad
from flamrad.archive.compare.explaining import explain
from flamrad.archive.compare.reducing_again import repeat_run
from flamrad.archive.compare.reductions import compare
from flamrad.archive.pooling.fitting import fit_pool
from flamrad.archive.pooling.members import read_members
from flamrad.dataset.opening_outputs import open_output
from flamrad.dataset.tables import totals_table
from flamrad.formats import output_kinds as kinds

pytestmark = pytest.mark.filterwarnings("ignore::flamrad.errors.VerdictWarning")

RELEASE = Path(__file__).with_name("release-0.2.0")
RUNS = ("spectra", "scans", "shapes", "backlit", "probes", "soot", "pool")
WITH_POLYSTYRENE = Path(__file__).parents[2] / "raw" / "monochromator" / "run.toml"


@cache
def then_and_now(name):
    file = RELEASE / "reduced" / f"{name}.nc"
    old = open_output(file)
    if name == "pool":
        return old, fit_pool(read_members([file.with_stem("spectra")], spectra=False), file)
    return old, repeat_run(old, RELEASE / "raw" / f"{name}.toml")


def written(ds):
    """The variables that hold a value somewhere."""
    return {
        name
        for name, variable in ds.variables.items()
        if variable.size and not (variable.dtype.kind == "f" and np.isnan(variable.values).all())
    }


@pytest.mark.parametrize("name", RUNS)
def test_a_run_still_gets_each_variable_attribute_and_column_that_it_got(name):
    old, new = then_and_now(name)
    assert written(old) - written(new) - {n for n in written(old) if n.startswith("warning")} == set()
    assert set(old.attrs) - set(new.attrs) <= {"run_folder"}  # which the command adds
    if name != "pool":
        columns = (RELEASE / "reduced" / f"{name}.csv").read_text("utf-8-sig").splitlines()[0].split(",")
        assert set(columns) - set(totals_table(new)) == set()


def test_every_released_variable_is_written_and_not_only_declared():
    offered = json.loads((RELEASE / "api.json").read_text("utf-8"))
    released = {found[1] for entry in offered if (found := re.match(r"output (\w+)\(", entry))}
    datasets = [*(then_and_now(name)[1] for name in RUNS), flamrad.reduce(WITH_POLYSTYRENE, draws=20)]
    assert len(released) == 270
    assert released.difference(*map(written, datasets)) == set()


@pytest.mark.parametrize(
    ("run", "mistake", "flags"),
    [
        (
            "spectra",
            {"thermocouple.offset": "300 K"},
            {"opaque_band", "temperature_mismatch", "model_mismatch"},
        ),
        (
            "soot",
            {"measurement.clean.pyrometer": "1150 K", "measurement.dusty.pyrometer": "1250 K"},
            {"impossible_gas"},
        ),
    ],
)
def test_the_flags_of_the_cross_checks_are_still_raised(run, mistake, flags):
    ds = flamrad.reduce(RELEASE / "raw" / f"{run}.toml", overrides=mistake, draws=20)
    raised = np.bitwise_or.reduce(ds["flags"].values)
    masks = dict(zip(ds["flags"].flag_meanings.split(), ds["flags"].flag_masks, strict=True))
    assert {flag for flag in flags if raised & masks[flag]} == flags


@pytest.mark.parametrize("name", RUNS)
def test_a_correction_explains_every_value_that_has_moved(name):
    old, new = then_and_now(name)
    assert explain(old, new, compare(old, new)).unexplained == []


@pytest.mark.parametrize("name", ["spectra", "pool"])
def test_a_dataset_is_still_reported_and_exported(name, command, tmp_path):
    file = RELEASE / "reduced" / f"{name}.nc"
    assert command("report", file, "-o", tmp_path / "page.html").status == 0
    for form in ("csv", "json", "bands", "radcal"):
        assert command("export", file, "--to", form, "-o", tmp_path).status == 0


def test_each_file_is_known_as_its_commands_own_and_as_no_other(tmp_path):
    with zipfile.ZipFile(RELEASE / "other-outputs.zip") as archive:
        archive.extractall(tmp_path)
    expected = {
        "exported*.csv": kinds.EXPORTED_TABLE,
        "bands.csv": kinds.BAND_TABLE,
        "book.xlsx": kinds.WORKBOOK,
        "materials.json": kinds.MATERIALS,
        "radcal.in": kinds.RADCAL_INPUT,
        "radis.spec": kinds.RADIS_SPECTRUM,
        "cloud.csv": kinds.CLOUD_TABLE,
        "cloud.[ps]*": kinds.CLOUD_PLOT,
        "predicted.nc": kinds.PREDICTION,
        "predicted.csv": kinds.PREDICTED_TABLE,
        "probes-traverses.*": kinds.REPORT_FIGURE,
        "report.html": kinds.REPORT,
        "schema.json": kinds.SCHEMA,
        "table.*": kinds.GAS_TABLE,
        "summary.csv": kinds.SUMMARY,
        "pool.nc": kinds.POOL,
        "reduced/*.nc": kinds.REDUCTION,
        "reduced/*.csv": kinds.RUN_TABLE,
        "raw/*": None,
    }
    for file in (*tmp_path.iterdir(), *RELEASE.glob("*/*")):
        own = next(kind for pattern, kind in expected.items() if file.match(pattern))
        assert [kind for kind in kinds.KNOWN if kind.describes(file)] == ([own] if own else []), file.name
