import math
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import flamrad
from flamrad.dataset.rounding import in_one_notation
from flamrad.dataset.verdict import blind_spots
from flamrad.present.printout import results_text, wrapped
from gray_rig import powder_run, quickly
from reconciled import with_hidden_errors, with_untested_scale

RAW = Path(__file__).parents[2] / "raw"
RELEASE = Path(__file__).parents[1] / "promises" / "release-0.2.0"


def flat(text):
    return " ".join(text.split())


@pytest.mark.parametrize(("run", "material"), [("monochromator", "coal"), ("pyrometer", "alumina")])
def test_a_sound_run_fits_on_one_screen_with_its_verdict_and_k_at_the_top(command, tmp_path, run, material):
    lines = command("reduce", RAW / run, "-o", tmp_path, "--draws", 10, "--no-report").out.splitlines()
    assert len(lines) < 24 and max(map(len, lines[:-1])) <= 100
    assert lines[0] == f"simulated-{run}: Nothing was found that calls for a repeat."
    assert any(line.startswith(f"{material} ") for line in lines[:10])


def test_a_long_run_says_how_many_rows_it_leaves_to_the_table():
    lines = results_text(quickly(powder_run([n * 1e-7 for n in range(1, 40)], typed=True))).splitlines()
    [at] = [at for at, line in enumerate(lines) if line.startswith("… and")]
    first = next(at for at, line in enumerate(lines) if line.startswith("measurement "))
    assert len(lines) <= 22
    assert (at - first - 1) + int(lines[at].split()[2]) == 40


def test_a_good_verdict_says_what_could_not_be_seen_and_another_names_the_suspects():
    ds = with_untested_scale(quickly(powder_run()))
    assert "instrument's scale" in blind_spots(ds) and blind_spots(ds) in flat(results_text(ds))
    suspected = results_text(with_hidden_errors(ds, "path_length far_wall", far_wall=0.1))
    assert "likeliest first: the path length (see setup.path_length); the far wall's" in flat(suspected)


def test_the_top_holds_the_verdict_its_reason_and_both_values_of_k():
    run = powder_run((1e-6, 2e-6, 3e-6, 4e-6))
    run["measurement"][2]["particles"]["volume_fraction"] = 3.5e-6
    ds = flamrad.reduce(run, draws=20, overrides={"setup.pressure": "1 atm"})
    top = "\n".join(results_text(ds).splitlines()[:18])
    for part in (
        "Check the warnings",
        "setup.pressure=1 atm",
        "CHECK: ",
        "K, path",
        "K, two-layer",
        "\nash ",
    ):
        assert part in top


def test_a_k_with_no_uncertainty_and_a_bound_are_shown_as_such():
    ds = quickly(powder_run())
    assert re.search(r"\nash +[\d.e]+ \(no ±\) +[\d.e]+ \(no ±\)", results_text(ds))
    assert "No ± was worked out" in results_text(ds)
    ds["path_absorption_constant"][:] = math.nan
    ds["path_absorption_constant_lower"][:], ds["path_absorption_constant_upper"][:] = 3.14e5, math.inf
    assert re.search(r"\nash +at least 3.1e5 ", results_text(ds))


def test_a_temperature_from_one_line_of_sight_is_called_a_mean_unless_there_is_a_traverse():
    said = [
        "weighted to its hot parts" in flat(results_text(flamrad.reduce(RELEASE / "raw" / run, draws=0)))
        for run in ("shapes.toml", "spectra.toml")
    ]
    assert said == [True, False]


@pytest.mark.parametrize(
    ("values", "uncertainties", "cells"),
    [
        ([250_600, 88_000], [9600, 3000], ["(2.506 ± 0.096)e5", "(0.880 ± 0.030)e5"]),
        ([6803, 14_530, math.nan], [61, 140, 1], ["6803 ± 61", "14530 ± 140", "–"]),
        ([2.5e5, 3.0], [math.nan] * 2, ["2.500e5", "3.000e0"]),
        ([0.0, 2e-7], [math.nan, 1e-8], ["0e-7", "(2.00 ± 0.10)e-7"]),
    ],
)
def test_a_column_has_one_notation(values, uncertainties, cells):
    assert in_one_notation(values, uncertainties) == cells


@given(st.lists(st.tuples(st.floats(-12, 12), st.floats(-4, 0), st.sampled_from([-1, 1])), min_size=1))
def test_each_cell_reads_back_as_its_number_and_all_or_none_have_a_power_of_ten(numbers):
    values = [sign * 10**size for size, _, sign in numbers]
    uncertainties = [10 ** (size + share) for size, share, _ in numbers]
    cells = in_one_notation(values, uncertainties)
    assert len({"e" in cell for cell in cells}) == 1
    for cell, value, u in zip(cells, values, uncertainties, strict=True):
        digits, _, exponent = cell.partition("e")
        read = [float(f"{part}e{exponent or 0}") for part in digits.strip("()").split(" ± ")]
        assert read == pytest.approx([value, u], abs=0.051 * u, rel=0)


def test_a_number_keeps_its_uncertainty_on_its_line():
    assert wrapped("x" * 94 + " 1450 ± 12 K")[1] == "  1450 ± 12 K"
