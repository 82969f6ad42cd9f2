"""The manual's examples run after `make demo`, and print what it says they print."""

import json
import re
import runpy
import shlex
import shutil
import sys
import tomllib
import zipfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from playwright.sync_api import sync_playwright

import flamrad
from chromium import launch
from flamrad.cli import COMMANDS, main
from served_page import Server, Tab

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
NAMES = [page.relative_to(ROOT / "docs").with_suffix("").as_posix() for page in PAGES[1:]]
COAL = 2.5e5  # the simulator's K, in 1/m
# Blocks that are no commands or Python, and so need a test of their own. Those that name no file are below.
HELD = {
    "archives": {"text": ""},
    "data-files": {"toml": ""},
    "extending": {"py": "tests/chain/test_extending.py", "diff": "tests/chain/test_extending.py"},
    "gray-gases": {"c": ""},
    "methods-thermocouple": {"toml": ""},
    "planning": {"toml": "", "text": ""},
    "predicting": {"csv": "", "fortran": ""},
    "publishing": {"toml": ""},
    "reference/run-file": {"toml": ""},
    "starting": {"csv": "", "toml": ""},
    "tutorial": {"text": ""},
    "verdict": {"text": ""},
    "which-measurement": {"toml": "tests/test_which_measurement.py"},
}


def text(name):
    return (ROOT / "docs" / f"{name}.md").read_text("utf-8")


def fenced(page):
    return re.findall(r"^```(\w*)[^\n]*\n(.*?)^```", page, re.DOTALL | re.MULTILINE)


def blocks(name, language):
    return [block for found, block in fenced(text(name)) if found == language]


def lines_of(block):
    return block.replace("\\\n", " ").splitlines()


class Reader:
    """Does what a page says. `printed` is all that its commands print."""

    def __init__(self, command, monkeypatch, capsys):
        self.command, self.monkeypatch, self.capsys = command, monkeypatch, capsys
        self.printed, self.names = "", {}

    def follow(self, language, block):
        if language == "python":
            self.capsys.readouterr()
            exec(block, self.names)
            if said := re.findall(r"^print.*  # (.*)", block, re.MULTILINE):
                assert self.capsys.readouterr().out.splitlines() == said
        elif language == "sh":
            for line in lines_of(block):
                self.type(line)

    def read(self, name):
        for language, block in fenced(text(name)):
            if not block.startswith("dask scheduler"):  # tests/archive starts a cluster of its own
                self.follow(language, block)

    def assert_printed(self, name):
        [shown] = blocks(name, "text")
        missing = set(shown.splitlines()) - {"…", *self.printed.splitlines()}
        assert missing == set(), "run scripts/tutorial_printout.py"

    def type(self, line):
        match shlex.split(line, comments=True):
            case ["cd", folder]:
                self.monkeypatch.chdir(folder)
            case ["mkdir", folder]:
                Path(folder).mkdir()
            case ["cp", *patterns, folder]:
                for file in (file for pattern in patterns for file in Path().glob(pattern)):
                    shutil.copy(file, folder)
            case ["python", script, *arguments]:
                self.monkeypatch.syspath_prepend(Path(script).parent.resolve())
                self.monkeypatch.setattr(sys, "argv", [script, *arguments])
                runpy.run_path(script, run_name="__main__")
            case ["flamrad", "open", *folder]:  # it would not end
                assert Path(*folder).is_dir()
            case ["flamrad", *arguments]:
                outcome = self.command(*arguments)
                assert outcome.status == int(line.endswith("# exits 1")), outcome.text
                self.printed += outcome.out
            case _:
                pytest.fail(f"this test cannot run: {line}")


@pytest.fixture
def reader(command, monkeypatch, capsys):
    return Reader(command, monkeypatch, capsys)


@pytest.fixture(scope="module")
def after_demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    for name in ("raw", "calibrations", "examples"):
        shutil.copytree(ROOT / name, folder / name)
    with pytest.raises(SystemExit):
        main(["reduce", str(folder / "raw"), "-o", str(folder / "processed")])
    return folder


@pytest.fixture
def demo(after_demo, tmp_path, monkeypatch):
    """Work in a checkout after `make demo`, with nothing left by another page."""
    monkeypatch.chdir(shutil.copytree(after_demo, tmp_path / "checkout"))


def tables(name):
    """The rows of each, with its heading first."""
    found = re.findall(r"(?:^\|.*\n)+", text(name), re.MULTILINE)
    rows = ([row for row in table.splitlines() if "---" not in row] for table in found)
    return [[[cell.strip() for cell in row.split("|")[1:-1]] for row in table] for table in rows]


def follow_the_tutorial(tab):
    (_, *answers), ((_, *columns), *readings) = tables("tutorial")
    tab.start("my-run")
    tab.step("rig")
    for label, answer in answers:
        tab.answer(label, answer)
    tab.press("Confirm")
    tab.step("logbook")
    tab.press("Confirm all")
    for name, *cells in readings:
        for column, cell in zip(columns, cells, strict=True):
            tab.cell(f"{name}: {column}", cell)


def test_the_tutorial_prints_what_it_shows_and_its_new_run_gives_k(reader, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    reader.read("tutorial")
    reader.assert_printed("tutorial")
    with sync_playwright() as playwright, ExitStack() as stack:
        browser, server = launch(playwright), Server(Path.cwd())
        stack.callback(server.stop)
        follow_the_tutorial(tab := Tab(browser, server))
        assert tab.verdict() == "Good, but unconfirmed"
    assert flamrad.reduce("my-run", draws=0).path_absorption_constant.item() == pytest.approx(COAL, rel=0.05)


def test_the_tutorials_mistake_is_found_as_the_page_on_the_verdict_shows(demo, reader):
    reader.read("verdict")
    reader.assert_printed("verdict")
    ds = xr.load_dataset("trial/simulated-monochromator.nc")
    assert (ds.verdict, ds.suspects.split()[0]) == ("check", "standard_temperature")
    assert ds.path_absorption_constant.item() == pytest.approx(COAL * 2 / 3, rel=0.05)


def test_the_plan_is_that_of_the_run_file_shown(demo, reader):
    assert blocks("planning", "toml") == [Path("examples/planned-run.toml").read_text("utf-8")]
    reader.read("planning")
    reader.assert_printed("planning")


def test_the_readmes_commands_exist():
    readme = PAGES[0].read_text("utf-8")
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert {"demo", "test"} <= set(re.findall(r"(?:^|`)make (\w+)", readme, re.MULTILINE)) <= set(targets)
    assert "open" in (
        named := re.findall(r"(?:^|`|bin/)flamrad ([a-z]+)(?: [A-Z]| +#|$)", readme, re.MULTILINE)
    )
    assert set(named) <= set(COMMANDS)


WITH_COMMANDS = [
    name
    for name in NAMES
    if name not in ("tutorial", "verdict", "planning", "publishing")
    and (blocks(name, "sh") or blocks(name, "python"))
]


@pytest.mark.parametrize("name", WITH_COMMANDS)
def test_a_pages_examples_run(name, demo, reader):
    reader.read(name)


@pytest.mark.parametrize("name", NAMES)
def test_no_example_goes_without_a_test(name):
    assert {language for language, _ in fenced(text(name))} - {"sh", "python"} == set(HELD.get(name, ()))


def test_the_deposit_names_what_the_run_file_states(demo, reader):
    [block] = blocks("publishing", "toml")
    with Path("raw/pyrometer/run.toml").open("a", encoding="utf-8") as run:
        run.write(block)
    reader.type("flamrad reduce raw/pyrometer --draws 20 --no-report")
    reader.read("publishing")
    with zipfile.ZipFile("pyrometer.zip") as deposit:
        [metadata] = (json.loads(deposit.read(name)) for name in deposit.namelist() if "zenodo" in name)
    assert metadata["title"] == tomllib.loads(block)["deposit"]["title"]


def example_run(name, **changes):
    """One of the example's runs as a mapping. Its files are found from its own folder."""
    return tomllib.loads((ROOT / "raw" / name / "run.toml").read_text("utf-8")) | changes


def test_the_calibration_file_suits_the_example(demo):
    [block] = blocks("reference/run-file", "toml")
    Path("calibrations/simulated-prism/calibration.toml").write_text(block, "utf-8")
    ds = flamrad.reduce("raw/monochromator", draws=0)
    assert (ds.verdict, ds.path_absorption_constant.item()) == ("good", pytest.approx(COAL, rel=0.03))


def test_a_second_reduction_says_what_the_page_on_archives_shows(demo, command):
    run = Path("raw/pyrometer/run.toml")
    run.write_text(run.read_text("utf-8").replace("25 ± 0.1 cm", "26 ± 0.1 cm"), "utf-8")
    printed = command("reduce", run, "--no-report").out.splitlines()
    assert set(blocks("archives", "text")[0].splitlines()) - set(printed) == set()


def test_the_logbook_gives_k(demo, monkeypatch):
    monkeypatch.chdir("raw/monochromator")
    Path("logbook.csv").write_text(blocks("starting", "csv")[0], "utf-8")
    run = example_run("monochromator", measurement=[], measurement_table="logbook.csv")
    assert flamrad.reduce(run, draws=0).path_absorption_constant.item() == pytest.approx(COAL, rel=0.05)


def test_a_laboratorys_own_logbook_is_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "2024-03-30,T1,A,900,1500\n2024-03-31,T2,B,800,1600\n"
    Path("furnace-log.csv").write_text("Date,Test,Operator,Pyrometer (K),Gas (K)\n" + rows)
    ds = flamrad.reduce(tomllib.loads(*blocks("starting", "toml")) | {"name": "own"}, draws=0)
    assert ds.emittance_total.to_series().to_dict() == {"T2": pytest.approx(1 / 16)}


def test_the_keys_for_conduction_raise_the_gas_temperature(monkeypatch):
    monkeypatch.chdir(ROOT / "raw/pyrometer")
    run = example_run("pyrometer")
    run["thermocouple"] |= tomllib.loads(blocks("methods-thermocouple", "toml")[0])["thermocouple"]
    assert (flamrad.reduce(run, draws=0).conduction_correction > 0).all()


def test_the_keys_for_several_wires_extrapolate_past_the_thinnest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{position},1500,1470,1428\n" for position in (0, 10, 20))
    Path("wires.csv").write_text("x (cm),a (K),b (K),c (K)\n" + rows)
    run = tomllib.loads(blocks("methods-thermocouple", "toml")[1]) | {
        "name": "wires",
        "setup": {"wall_temperature": "300 K"},
        "measurement": [{"name": "flame", "traverse": "wires.csv"}],
    }
    assert 1530 < flamrad.reduce(run, draws=0).mean_temperature.item() < 1600


def test_both_forms_of_a_data_files_entry_are_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    emf = 10.506  # mV of type R at 1000 °C, in the ITS-90 table
    pd.DataFrame({"position (cm)": [0, 10, 20], "emf (mV)": emf}).to_csv("port-3.csv", index=False)
    sheet = pd.DataFrame({"z (cm)": [0, 10, 20], "first": emf - 0.01, "second": emf + 0.01})
    sheet.to_excel("rig.xlsx", sheet_name="Port 3", index=False)
    entries = [tomllib.loads(line) for line in blocks("data-files", "toml")[0].splitlines()]
    run = {
        "name": "entries",
        "thermocouple": {"type": "R", "reference_junction": "0 degC", "corrected": True},
        "measurement": [entry | {"name": f"flame {n}"} for n, entry in enumerate(entries)],
    }
    assert flamrad.reduce(run, draws=0).mean_temperature.values == pytest.approx([1273.15] * 2, abs=0.1)


def test_the_two_inputs_of_predict_describe_one_flame(command, tmp_path):
    assert blocks("predicting", "csv") == [(ROOT / "examples/paths.csv").read_text("utf-8")]
    (tmp_path / "RADCAL.IN").write_text(*blocks("predicting", "fortran"), "utf-8")
    means = []
    for source in (tmp_path / "RADCAL.IN", ROOT / "examples/paths.csv"):
        assert command("predict", source, "-o", tmp_path / "out.nc").status == 0
        means.append(xr.load_dataset(tmp_path / "out.nc").mean_temperature.values[-1])
    assert np.allclose(means, 1549)


def test_the_output_reference_names_every_attribute(demo, command):
    assert command("fit", "processed", "-o", "pool.nc").status == 0
    found = {name for file in Path().rglob("*.nc") for name in xr.load_dataset(file).attrs}
    assert [name for name in found if f"`{name}`" not in text("reference/output")] == []


def test_the_glossary_names_variables_that_exist():
    named = re.findall(r"`(\w+[^_])`", text("glossary").partition("## Terms")[0])
    assert [name for name in named if f"| `{name}` |" not in text("reference/output")] == []


def test_the_function_for_cfd_codes_is_that_of_the_header():
    template = (ROOT / "pipeline/flamrad/modelling/tabulation/c_header.h.jinja").read_text("utf-8")
    assert " ".join(blocks("gray-gases", "c")[0].rstrip(";\n").split()) in " ".join(template.split())


def test_the_architecture_lists_the_layers_in_order():
    layers = (ROOT / ".importlinter").read_text("utf-8").partition("layers =\n")[2].partition("\n\n")[0]
    rows = re.findall(r"^\| (`.*?) \|", text("architecture").partition("## Decisions")[0], re.MULTILINE)
    assert [re.findall(r"\w+", row) for row in rows] == [
        re.findall(r"\w+", row) for row in layers.splitlines()
    ]


@pytest.fixture
def scripts(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    return ROOT / "scripts"


@pytest.mark.parametrize("script", ["write_reference.py", "json_schemas.py"])
def test_generated_files_are_current(script, scripts):
    files = runpy.run_path(scripts / script)["files"]()
    stale = [path.name for path, wanted in files.items() if path.read_text("utf-8") != wanted]
    assert stale == [], f"run scripts/{script}"


def test_a_threshold_is_listed_with_the_comments_above_and_beside_it(scripts):
    source = 'NAME = "#"  # no number\n# Why.\nLOW, HIGH = 0.5, 2e3  # K\nBARE = -1\n'
    found = list(runpy.run_path(scripts / "manual/constants.py")["constants"](source))
    assert found == [(["LOW", "HIGH"], "0.5, 2e3", "Why. K"), (["BARE"], "-1", "")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_and_the_site_list_every_page():
    readme, site = ((ROOT / name).read_text("utf-8") for name in ("README.md", "zensical.toml"))
    assert [name for name in NAMES if f"(docs/{name}.md" not in readme or f'"{name}.md"' not in site] == []


def test_a_guide_shows_every_command():
    guides = "".join(text(name) for name in NAMES if name != "reference/commands")
    assert [name for name in COMMANDS if f"flamrad {name}" not in guides] == []


def test_the_code_points_to_pages_that_exist():
    files = (
        file for folder in ("pipeline", "scripts", "benchmarks") for file in (ROOT / folder).rglob("*.py")
    )
    named = {name for file in files for name in re.findall(r"docs/([\w/-]+)\.md", file.read_text("utf-8"))}
    assert "forward-model" in named
    assert named <= set(NAMES)


def test_one_page_alone_names_the_folder_that_users_lack():
    assert [page.name for page in PAGES if "../shared" in page.read_text("utf-8")] == ["reference-data.md"]
