import hashlib
import re
from functools import cache
from pathlib import Path

import pytest

import flamrad
from bench_rig import WAVELENGTH, Rig, planck, response
from flamrad.present.report.document import render_page
from html_reader import Page

IN_ORDER = [
    *("verdict", "results", "checks", "wavelength_fit", "response", "raw_scans", "fouling", "traverses"),
    *("spectral_intensity", "spectral_emittance", "prediction", "totals", "path_fit", "absorption_fit"),
    *("dispersion_fit", "budget", "provenance"),
]


read = cache(Page)  # a page with its figures is long


def shown(cell):
    """The first number of a cell, and half a unit of its last digit."""
    digits = re.search(r"−?[\d.]+", cell)[0].replace("−", "-")
    power = cell.partition("× 10")[2].partition(" ")[0].translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789"))
    scale = 10.0 ** int(power or 0)
    return float(digits) * scale, 0.5001 * scale * 10.0 ** -len(digits.partition(".")[2])


def test_the_verdict_comes_first_and_then_each_stage_in_order(example_page):
    page = read(example_page)
    assert [name for name in page.ids if name in IN_ORDER] == IN_ORDER
    assert "Nothing was found that calls for a repeat" in page.text("verdict")
    assert len(set(page.ids)) == len(page.ids)
    assert {link.removeprefix("#") for link in page.links} <= set(page.ids)


def test_the_verdict_names_what_to_repeat_and_the_warning_says_how(tmp_path):
    rig, glow = Rig(tmp_path), 0.4 * planck(WAVELENGTH, 1500)
    rig.scan("sound", glow)
    rig.scan("flat", glow.clip(max=0.7 * glow.max()) * 1e-3 / response(WAVELENGTH))
    text = "".join(f'[[measurement]]\nname = "{n}"\nscans = ["{n}.csv"]\n' for n in ("sound", "flat"))
    page = Page(render_page(flamrad.reduce(rig.run(text), draws=0, overrides={"description": "Again"})))
    assert "Repeat" in page.text("verdict") and "flat" in page.text("verdict")
    assert "sound" not in page.text("verdict")
    assert "at a lower gain" in page.text("warnings")
    assert [row[0] for row in page.rows("results")[1:3]] == ["sound", "flat repeat"]
    assert "No draws were made" in page.text("results")
    assert "what-if" in page.text("departures") and "description=Again" in page.text("departures")
    assert page.ids.index("departures") < page.ids.index("verdict")
    assert 'description = "Again"' in page.text("provenance")
    assert not {"fouling", "traverses", "absorption_fit"} & set(page.ids)


@pytest.mark.parametrize(
    ("place", "row", "heading", "variable", "factor"),
    [
        ("results", "thick", "Position cm", "position", 100),
        ("results", "thick", "Mean temperature K", "mean_temperature", 1),
        ("results", "thick", "Total emittance εt", "emittance_total", 1),
        ("results", "thick", "Gas εg", "emittance_gas", 1),
        ("results", "thin", "Particles εp", "emittance_particles", 1),
        ("results", "soot", "Two-layer K 1/m", "absorption_constant", 1),
        ("results", "soot", "Path's K 1/m", "path_absorption_constant", 1),
        ("results", "soot", "K from theory 1/m", "theory_absorption_constant", 1),
        ("results", "soot", "k", "dispersion_constant", 1),
        ("traverses", "clean", "Error if taken as uniform of the intensity", "uniform_error", 100),
        ("spectral_intensity", "thick", "β", "continuum_exponent", 1),
        ("spectral_intensity", "thick", "Colour temperature K", "colour_temperature", 1),
        ("spectral_intensity", "thick", "Soot volume fraction ppm", "soot_volume_fraction", 1e6),
        ("prediction", "clean", "Whole band", "intensity_ratio", 1),
        ("prediction", "thick", "Retrieved K", "retrieved_temperature", 1),
        ("prediction", "thick", "CO₂ %", "retrieved_co2", 100),
        ("totals", "thin", "Without far wall ε", "emittance_flame", 1),
        ("absorption_fit", "thin", "Path's εp", "path_emittance_particles", 1),
        ("spectral_intensity", "thick", "Particles' temperature K", "particle_temperature", 1),
        ("absorption_fit", "thin", "v·S₀ 10⁻⁶ m", "absorption_thickness", 1e6),
    ],
)
def test_a_table_shows_the_datasets_value(flames, flames_page, place, row, heading, variable, factor):
    value, slack = shown(read(flames_page).cell(place, row, heading))
    assert value == pytest.approx(factor * flames[variable].loc[row].item(), abs=slack)


def test_a_result_is_rounded_to_two_digits_of_its_uncertainty(flames, flames_page):
    value, u = read(flames_page).cell("results", "thick", "Total emittance εt").split(" ± ")
    assert u == f"{flames.u_emittance_total.loc['thick'].item():#.2g}"
    assert len(value) == len(u)


def test_the_band_ratios_follow_the_prediction(flames, flames_page):
    page = read(flames_page)
    value, slack = shown(page.cell("prediction", "clean", "CO₂ + CO 4.3 µm"))
    assert value == pytest.approx(flames.band_ratio.loc["clean", "CO2 + CO 4.3 um"].item(), abs=slack)


def test_assumed_uncertainties_are_listed_with_the_one_most_worth_stating_first(flames_page):
    page = read(flames_page)
    rows = page.rows("budget")
    assumed = [row for row in rows[1:] if row[1].startswith("±")]
    # K is inversely proportional to a volume fraction that is common to the points.
    assert assumed[0][:3] == ["measurement.particles.volume_fraction", "± 5 %", "5.0"]
    names = [row[0] for row in assumed]
    assert "thermocouple.diameter" in names and "thermocouple.emissivity" not in names
    assert f"most worth stating is {names[0]}" in page.text("results")
    assert "taken as exact" not in page.text()
    assert page.cell("budget", "thick", "Largest source in εt share of the variance").startswith(
        "thermocouple.emissivity: "
    )


def test_the_page_gives_the_band_the_corrections_the_gas_model_and_which_k_to_use(flames, flames_page):
    page = read(flames_page)
    assert re.search(r"Band: 1–8 µm, which holds \d+ % of σT⁴", page.text("results"))
    assert re.search(r"Corrections: the thermocouple's radiation, \+\d+", page.text("results"))
    assert "use the path's K" in page.text("results")
    assert flames.gas_model in page.text("provenance") and flames.gas_model in page.text("prediction")
    lower, slack = shown(page.cell("results", "soot", "Path's K 1/m").partition("95 %:")[2])
    assert lower == pytest.approx(flames.path_absorption_constant_lower.item(), abs=slack)


def test_the_provenance_has_each_files_hash_and_each_skipped_stage(example_page):
    rows = read(example_page).rows("provenance")
    run_file = Path(__file__).parents[3] / "raw/monochromator/run.toml"
    assert ["run.toml", hashlib.sha256(run_file.read_bytes()).hexdigest()] in rows
    assert ["retrieval", "skipped"] in [row[:2] for row in rows]


def test_names_and_descriptions_stay_text(awkward, awkward_page, awkward_names):
    page = Page(awkward_page)
    assert not {"script", "img"} & page.tags
    assert awkward.attrs["comment"] in page.text()
    for name in awkward_names:
        assert page.cell("results", name, "Position cm")
    for name in (name for name in awkward_names if len(name) < 20):
        assert name in page.text("fouling")  # which has no table, so this is the figure's
    assert "_$a^$<b>: K = " in page.text("absorption_fit")


def test_a_run_of_200_shows_its_flagged_measurements_first_and_loses_none(crowd_page):
    page = Page(crowd_page)
    names = [row[0] for row in page.rows("results") if re.match(r"m\d", row[0])]
    assert "m58 repeat" in names[:2] and "m137 check" in names[:4]
    assert {name.split()[0] for name in names} == {f"m{n}" for n in range(200)}
    assert "m137 [check]" in page.text("spectral_emittance")
    assert re.search(r"Showing \d+ of 200 measurements", page.text("spectral_emittance"))
    assert len(crowd_page) < 1_500_000


@pytest.mark.parametrize(
    ("folder", "figures"),
    [
        ("real/ftir-two-blackbodies", {"response", "raw_scans", "spectral_emittance", "totals"}),
        ("real/furnace-series", {"response", "raw_scans", "spectral_intensity", "totals"}),
        ("real/nist-pool-fires", {"traverses"}),
        ("reference/campaigns/powders", {"traverses", "totals", "absorption_fit", "dispersion_fit"}),
    ],
)
def test_a_run_with_few_stages_has_their_figures_and_no_empty_values(shared, folder, figures):
    page = Page(render_page(flamrad.reduce(shared / folder / "run.toml", draws=0)))
    assert figures <= set(page.ids) and not {"fouling", "prediction"} & set(page.ids)
    assert not re.search(r"\b(nan|inf|None)\b", page.text())
