"""Outputs of an earlier release are made here by giving today's outputs that release's faults."""

import json

import numpy as np
import pytest
import xarray as xr

from flamrad.dataset.corrections import CORRECTIONS
from flamrad.dataset.methods import METHODS
from flamrad.dataset.schema import VARIABLES

RUN = """format = 1
name = "run"
[setup]
unstated = "exact"
[thermocouple]
offset = "{offset}"
corrected = true
[[measurement]]
name = "typed"
pyrometer = "1000 ± 5 K"
temperature = "1500 K"
[[measurement]]
name = "traversed"
pyrometer = "1000 ± 5 K"
traverse = "traverse.csv"
"""
OFFSET = "thermocouple.offset applies to a typed temperature"


@pytest.fixture
def released(command, tmp_path):
    """An output that records no methods, with these values set: released(emittance_total=(0, 0.2))."""

    def make(offset="100 K", options=(), text=RUN, **values):
        (tmp_path / "traverse.csv").write_text("position (cm),temperature (K)\n0,1500\n20,1500\n")
        (tmp_path / "run.toml").write_text(text.format(offset=offset), "utf-8")
        command("reduce", tmp_path, "-o", tmp_path / "new", "--no-report", "--draws", 10, *options)
        ds = xr.load_dataset(tmp_path / "new/run.nc").drop_dims("check")
        for name, (place, value) in values.items():
            ds[name].values[place] = value
        software = json.loads(ds.attrs["software"]) | {"flamrad_code": "earlier"}
        ds.attrs |= {"software": json.dumps(software), "overrides": "{}"}
        del ds.attrs["methods"], ds.attrs["choices"]
        (tmp_path / "old").mkdir(exist_ok=True)
        ds.to_netcdf(tmp_path / "old/run.nc")
        return tmp_path / "old/run.nc"

    return make


WITHOUT_OFFSET = {"mean_temperature": (0, 1500), "emittance_total": (0, (1000 / 1500) ** 4)}


def test_an_output_is_repeated_under_the_defaults_of_its_release(released, command):
    text = RUN.replace('unstated = "exact"\n', "")
    file = released(text=text, options=("--set", "setup.unstated=exact", "--set", "setup.gas_bands=radcal"))
    outcome = command("verify", file)
    assert (outcome.status, "Settings" in outcome.out, "u_emittance_total" in outcome.out) == (
        0,
        False,
        False,
    )


def test_newer_uncertainties_flags_and_values_are_listed_and_no_failure(released, command):
    file = released(u_emittance_total=(0, 1e-5), flags=(0, 1), brightness_temperature=(1, np.nan))
    outcome = command("verify", file)
    newer = outcome.text.partition("Newer, and no failure")[2]
    assert outcome.status == 0
    assert all(
        name in newer for name in ("u_emittance_total of typed", "flags", "brightness_", "check_status")
    )


def test_a_corrected_value_names_its_correction_and_why(released, command):
    outcome = command("verify", released(**WITHOUT_OFFSET))
    assert outcome.status == 1
    assert f"Not verified: a correction has moved its values ({OFFSET})." in outcome.text
    assert "ignored for a measurement's temperature" in outcome.text
    assert "unexplained" not in outcome.text.lower()


@pytest.mark.parametrize(
    ("offset", "values", "unexplained"),
    [
        ("0 ± 8 K", {"mean_temperature": (0, 1400)}, "mean_temperature"),  # no offset was ignored
        ("100 K", {"mean_temperature": (1, 1500)}, "mean_temperature"),  # a traverse always had it
        ("100 K", {"emittance_total": (0, 0.2)}, "emittance_total"),  # its cause has not moved
        ("100 K", WITHOUT_OFFSET | {"total_intensity": (0, 1e4)}, "total_intensity"),  # it does not follow
    ],
)
def test_a_correction_explains_only_what_it_can_move(released, command, offset, values, unexplained):
    outcome = command("verify", released(offset, **values))
    assert (outcome.status, f"the change in {unexplained} is unexplained" in outcome.text) == (1, True)


def test_a_changed_input_is_not_taken_for_a_correction(released, command, tmp_path):
    file = released()
    (tmp_path / "run.toml").write_text(RUN.format(offset="50 K"), "utf-8")
    outcome = command("verify", file)
    assert (outcome.status, "run.toml has changed" in outcome.text, OFFSET in outcome.text) == (
        1,
        True,
        False,
    )


def test_diff_and_a_second_reduction_name_the_methods_and_the_correction(released, command, tmp_path):
    file = released(**WITHOUT_OFFSET)
    compared = command("diff", file, tmp_path / "new/run.nc").text
    assert ("made by different methods" in compared, OFFSET in compared) == (True, True)
    again = command("reduce", tmp_path, "-o", file.parent, "--no-report", "--draws", 10).text
    assert f"Corrections: {OFFSET}." in again
    assert "εt of typed moved from 0.1975 to 0.1526" in again  # (1000/1500)⁴ and (1000/1600)⁴


def test_the_table_of_corrections_is_sound():
    for correction in CORRECTIONS:
        assert 1 < correction.version <= METHODS[correction.method].version
        assert {*correction.moves, *correction.downstream} <= {*VARIABLES}, correction.title
