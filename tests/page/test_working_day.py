"""A day's work in the page, with its slips, on the real server in Chromium."""

import re
import zipfile

import numpy as np
import openpyxl
import pytest
import xarray as xr
from playwright.sync_api import expect

import flamrad
from bench_rig import WAVELENGTH, Rig, planck
from served_page import Server, Tab

RUN = "day/run.toml"
K, DENSITY, PATH, KELVIN, GAS = 2e5, 1250, 0.2, 1500, 0.1
LOADINGS = (2, 4, 6, 8)  # g/m³
RIG = """# Monday's run
format = 1
name = "day"

[setup]
path_length = "20 ± 0.1 cm"  # by tape

[materials.coal]
density = "1250 kg/m^3"
"""


def reading(loading):
    """Of a total pyrometer, on a uniform gray flame."""
    return KELVIN * (1 - (1 - GAS) * np.exp(-K * loading * 1e-3 / DENSITY * PATH)) ** 0.25


def block(name, loading):
    keys = f'name = "{name}"\npyrometer = "{reading(loading):.2f} K"\ntemperature = "{KELVIN} K"\n'
    laden = f'gas_only = "gas"\nparticles = {{ material = "coal", loading = "{loading} g/m^3" }}\n'
    return f"\n[[measurement]]\n{keys}{laden if loading else ''}"


@pytest.fixture
def run(day):
    (day / "run.toml").write_text(
        RIG + block("gas", 0) + "".join(block(f"coal-{n}", n) for n in LOADINGS), "utf-8"
    )
    return day / "run.toml"


def saved(tab):
    """The page's result, once its files are written."""
    assert tab.server.request("/export", {"run": RUN, "form": "netcdf"})[0] == 200
    return xr.load_dataset(tab.server.root / "processed/day.nc")


def test_a_laboratorys_workbook_goes_to_the_report_and_the_command_line_agrees(tab, day):
    book = openpyxl.Workbook()
    book.active.append(["Test no", "Operator", "Pyro (K)", "Gas T (K)", "Dust (g/m3)", "Powder", "Blank"])
    for n in (0, *LOADINGS):
        book.active.append([f"T{n}", "AB", reading(n), KELVIN, *([n, "coal", "T0"] if n else [])])
    book.save(file := day.parent / "book.xlsx")
    written = file.read_bytes()
    (day / "run.toml").write_text(RIG, "utf-8")
    tab.open("logbook", RUN)
    tab.page.get_by_text("Use our own logbook").click()
    tab.choose("Workbook or CSV file", "book.xlsx")
    read_as = {"Test no": "Name", "Pyro": "Pyrometer", "Gas T": "Temperature", "Powder": "Material"}
    for header, title in (read_as | {"Blank": "Flame without particles"}).items():
        tab.choose(f"{header}: read as", title)
    tab.press("Use this logbook")
    tab.cell("T8: Reason to exclude", "the feeder stuck")
    assert tab.verdict().startswith("Good")
    with tab.page.expect_popup() as report:
        tab.page.get_by_text("Open the report").click()
    expect(report.value.locator("body")).to_contain_text("the feeder stuck")
    report.value.close()
    ds = saved(tab)
    assert ds.absorption_constant.item() == pytest.approx(K, rel=2e-3) and ds.fit_points.item() == 3
    again = flamrad.reduce(day)
    assert [again[name].item() for name in ("absorption_constant", "u_absorption_constant")] == [
        ds[name].item() for name in ("absorption_constant", "u_absorption_constant")
    ]
    assert file.read_bytes() == written and (day.parent / "processed/day.html").is_file()


def test_a_warning_leads_to_its_cell_and_a_point_is_excluded_from_its_plot(tab, run):
    tab.page.unroute_all()
    run.write_text(run.read_text("utf-8").replace('"6 g/m^3"', '"12 g/m^3"'), "utf-8")
    tab.open("results", RUN)
    assert tab.verdict() == "Check"
    tab.page.locator("#warnings .chip", has_text="coal-6").first.click()
    assert tab.page.locator("#grid :focus").get_attribute("aria-label").startswith("coal-6")
    tab.verdict()
    (point := tab.page.locator(".plot .point").nth(2)).scroll_into_view_if_needed()
    box = point.bounding_box()
    tab.page.mouse.move(*(place := (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)))
    expect(tab.page.locator(".hovertext")).to_contain_text("coal-6")
    tab.page.mouse.click(*place)
    tab.page.get_by_label("Why is it left out").fill("wrong bag")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#verdict h1")).to_contain_text("Good")
    assert 'exclude = "wrong bag"' in run.read_text("utf-8")
    assert saved(tab).absorption_constant.item() == pytest.approx(K, rel=2e-3)
    tab.open()
    expect(tab.page.locator("#runs")).to_contain_text("× 10⁵ coal")


def test_a_what_if_stands_beside_the_result_and_exports_are_downloaded(tab, run):
    written = run.read_bytes()
    tab.open("results", RUN)
    tab.verdict()
    tab.page.locator("#try").select_option(label="Path length")
    tab.page.locator("#tried").fill("25")
    tab.press("Try it")
    expect(tab.page.locator("#trial")).to_contain_text("−20.0 %")  # K·S0 is what was measured
    assert run.read_bytes() == written and saved(tab).path_length.values[0] == 0.2
    tab.page.get_by_text("Export", exact=True).click()
    with tab.page.expect_download() as download:
        tab.press("CSV tables")
    assert "totals.csv" in zipfile.ZipFile(download.value.path()).namelist()
    for form in tab.page.locator("button[data-export]").evaluate_all(
        "all => all.map(own => own.dataset.form)"
    ):
        status, text = tab.server.request("/export", {"run": RUN, "form": form})
        assert status == 200 or (
            status == 400 and "itself failed" not in text and form in ("radcal", "radis")
        )


def test_a_problem_shows_as_it_is_typed_and_no_other_edit_is_lost(tab, run):
    written = run.read_text("utf-8")
    tab.open("rig", RUN)
    field = tab.field("Path length")
    field.locator("[name=value]").fill("20 kg")
    expect(field).to_contain_text("wrong unit")
    assert run.read_text("utf-8") == written
    tab.answer("Path length", "21")
    assert run.read_text("utf-8") == written.replace("20 ± 0.1", "21 ± 0.1")
    tab.press("Undo")
    assert run.read_text("utf-8") == written

    field.locator("[name=value]").fill("22")
    run.write_text(edited := written.replace("20 ± 0.1", "23 ± 0.1").replace("1250", "1300"), "utf-8")
    expect(tab.field("Density").locator("[name=value]")).to_have_value("1300")
    tab.page.keyboard.press("Enter")
    expect(tab.page.locator("#toast")).to_contain_text("changed in another tab or program")
    expect(field.locator("[name=value]")).to_have_value("23")
    assert run.read_text("utf-8") == edited


def test_cells_typed_faster_than_they_are_saved_all_arrive(tab, run):
    tab.open("logbook", RUN)
    tab.page.get_by_label("gas: Reason to exclude").focus()
    tab.page.keyboard.type("a\nb\nc\nd\ne\n")
    tab.rest()
    assert [line[-2] for line in run.read_text("utf-8").splitlines() if line.startswith("exclude")] == [
        *"abcde"
    ]


def test_a_wrong_guess_of_columns_is_mended_by_choosing_and_names_stay_text(tab, day):
    tab.page.unroute_all()
    rig, name = Rig(day), "<img src=x onerror=alert(1)>"
    (day / "calibration.toml").unlink()
    (day / "blackbody.csv").unlink()
    rig.table("flame", a=np.arange(351.0), b=1e3 * WAVELENGTH, **{name: 0.3 * planck(WAVELENGTH, 1600)})
    tab.start("day")
    tab.choose("This file is", "Calibrated spectrum")
    tab.choose("b: read as", "Wavelength")
    tab.choose(f"{name}: read as", "Intensity")
    tab.choose("b: unit", "nm")
    tab.choose(f"{name}: unit", "W/m²/sr/µm")
    expect(tab.page.locator(".xtitle")).to_have_text("Wavelength (nm)")
    rig.spectrum(name, 0.2 * planck(WAVELENGTH, 1500))
    expect(tab.page.locator("#file-list")).to_contain_text(name)
    tab.step("logbook")
    tab.cell("flame: Name", name)
    assert tab.verdict().startswith("Good")
    assert saved(tab).colour_temperature.item() == pytest.approx(1600, rel=1e-3)
    assert tab.page.locator("main img").count() == 0


def test_runs_are_reduced_together_and_one_that_changes_loses_its_k(tab, run):
    (other := run.parents[1] / "night").mkdir()
    (other / "run.toml").write_text(run.read_text("utf-8").replace('"day"', '"night"'), "utf-8")
    tab.open()
    tab.press("Reduce the 2")
    expect(constants := tab.page.locator("#runs .number")).to_have_count(2)
    run.write_text(run.read_text("utf-8").replace("1250", "1300"), "utf-8")
    expect(constants).to_have_count(1)


def test_a_run_with_no_readings_yet_is_planned(tab, run):
    run.write_text(re.sub(r'pyrometer = ".*"', 'pyrometer = "FILL IN"', run.read_text("utf-8")), "utf-8")
    tab.open("plan", RUN)
    tab.page.get_by_label("Expected K").fill("2e5")
    tab.press("Work out the plan")
    expect(tab.page.locator(".headline, main .note.problem")).to_contain_text("coal")
    assert tab.page.locator("main .note.problem").count() == 0 and not (run.parents[1] / "processed").exists()


def test_a_guess_is_shown_until_it_is_confirmed(tab, day):
    Rig(day).scan("scan", planck(WAVELENGTH, 1600))
    (day / "calibration.toml").unlink()
    tab.start("day")
    tab.step("calibration")
    expect(guess := tab.page.locator(".note.guess")).to_have_count(1)
    tab.press("Confirm")
    expect(guess).to_have_count(0)
    assert "GUESS" not in (day / "calibration.toml").read_text("utf-8")


def test_the_example_can_be_cancelled_and_a_kill_loses_nothing(browser, tmp_path):
    server = Server(tmp_path)
    try:
        tab = Tab(browser, server, 768, 1024)
        tab.page.route("**/plotly.js", lambda route: route.abort())
        tab.open()
        tab.page.get_by_text("Open the example").click()
        tab.press("Cancel")
        expect(tab.page.locator("h1")).to_have_text("The reduction was cancelled")
        assert server.request("/report?run=example/raw/monochromator/run.toml")[0] == 400
        for step in ("files", "calibration", "logbook", "rig"):
            tab.step(step)
            assert tab.page.evaluate("document.documentElement.scrollWidth") <= 768
        tab.answer("Path length", "21")
    finally:
        server.stop()
    expect(tab.page.locator("#offline")).to_be_visible()
    assert '"21 ± 0.1 cm"' in (tmp_path / "example/raw/monochromator/run.toml").read_text("utf-8")
    assert tab.faults == []
