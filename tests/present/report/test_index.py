import io
import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import flamrad
from bench_rig import WAVELENGTH, Rig, planck
from flamrad import plot
from flamrad.archive.overview import summary_table
from flamrad.present.report.entry import index_entry
from flamrad.present.report.index import render_index
from html_reader import Page
from reconciled import with_hidden_errors, with_tested_scale, with_untested_scale


def row(name, entry=None, status="done", error=None):
    paths = {"run_file": f"raw/{name}/run.toml", "page": f"{name}.html"}
    return {"name": name, "status": status, "error": error, "entry": entry, **paths}


@pytest.fixture(scope="module")
def ageing(tmp_path_factory):
    """The response falls 4 % and then 10 %. Names run against the dates; c and d share a calibration."""
    runs = {}
    for name, month, gain in (("a", 3, 0.96 * 0.9), ("b", 2, 0.96), ("c", 1, 1), ("d", 1, 1)):
        rig = Rig(tmp_path_factory.mktemp(name))
        rig.scan("blackbody", gain * planck(WAVELENGTH, 1300))
        rig.scan("flame", 0.3 * planck(WAVELENGTH, 1500))
        source = '[[blackbody]]\nscan = "blackbody.csv"\ntemperature = "1300 K"'
        rig.calibration(f"date = 2024-0{month}-01\n{source}")
        runs[name] = flamrad.reduce(rig.run('[[measurement]]\nname = "f"\nscans = ["flame.csv"]'), draws=0)
    return runs


def test_an_entry_is_small_plain_json(crowd, example):
    for ds in (crowd, example):
        text = json.dumps(index_entry(ds), allow_nan=False)
        assert json.loads(text) == index_entry(ds) and len(text) < 3000


def test_runs_are_grouped_with_the_worst_first(example, flames):
    rows = [
        row("run-10", index_entry(with_tested_scale(example))),
        row("run-9", index_entry(with_tested_scale(example)), "unchanged"),
        row("odd", index_entry(flames)),
        row("broken", index_entry(example), "failed", "run.toml: no such scan"),
    ]
    html = render_index(rows)
    page = Page(html)
    assert [name for name in page.ids if name in ("good", "check", "failed")] == ["failed", "check", "good"]
    assert page.rows("failed")[1] == ["broken raw/broken/run.toml", "run.toml: no such scan"]
    assert index_entry(flames)["warnings"][0] in page.text("check")
    assert [link for link in page.links if link[0] != "#"] == ["odd.html", "run-9.html", "run-10.html"]
    assert f"two-layer: ({example.absorption_constant.item() / 1e5:.2f}"[:-1] in page.text("good")
    assert html == render_index(reversed(rows))


def test_only_a_run_whose_scale_was_tested_is_green(example, powder):
    released = {key: value for key, value in index_entry(example).items() if key != "standing"}
    released["constants"] = [{"material": "coal", "K": 2.5e5, "u": 1e4}]
    entries = {"tested": with_tested_scale(example), "alone": with_untested_scale(powder)}
    page = Page(render_index([*(row(n, index_entry(ds)) for n, ds in entries.items()), row("old", released)]))
    assert [cells[0].split()[0] for cells in page.rows("good")[1:]] == ["tested"]
    alone, old = page.rows("unconfirmed")[1:]
    assert "no ±" in alone[2]
    assert "not tested for faults" in old[1] and old[2] == "coal, two-layer: (2.50 ± 0.10) × 10⁵"


def test_a_bound_and_the_suspects_reach_the_index_and_the_summary(flames):
    ds = with_hidden_errors(flames.copy(deep=True), "far_wall", far_wall=0.1)
    ds["path_absorption_constant"][:] = ds["u_path_absorption_constant"][:] = np.nan
    ds["path_absorption_constant_lower"][:], ds["path_absorption_constant_upper"][:] = 3.14e5, np.inf
    rows = [row("opaque", json.loads(json.dumps(index_entry(ds), allow_nan=False)))]
    text = Page(render_index(rows)).text()
    assert "soot, path: at least 3.1 × 10⁵" in text and "Suspect: the far wall's temperature" in text
    [line] = pd.read_csv(io.BytesIO(summary_table(rows))).to_dict("records")
    assert np.isnan(line["path_K soot (m-1)"]) and line["at least path_K soot (m-1)"] == 3.14e5
    assert line["suspects"] == "far_wall"


def test_a_what_if_is_marked_and_its_overrides_are_shown(example):
    plain = row("plain", index_entry(with_tested_scale(example)))
    page = Page(render_index([plain, plain | {"name": "trial", "overrides": "thermocouple.emissivity=<0.3"}]))
    assert page.text("departures").startswith("trial is a what-if")
    assert ["what-if thermocouple.emissivity=<0.3" in cells[0] for cells in page.rows("good")[1:]] == [0, 1]
    assert "departures" not in Page(render_index([plain])).ids


def test_the_drift_follows_the_calibrations_dates(ageing):
    page = Page(render_index(row(name, index_entry(ds)) for name, ds in ageing.items()))
    assert [cells[:5] for cells in page.rows("drift")[1:]] == [
        ["3", "2024-03-01", "a", "calibration 2", "−10.0 %"],
        ["2", "2024-02-01", "b", "calibration 1", "−4.0 %"],
        ["1", "2024-01-01", "c, d", "–", "–"],
    ]
    assert "svg" in page.tags
    steps, since_first = plot.drift(ageing.values()).axes
    assert steps.lines[1].get_ydata() == pytest.approx(-10, abs=0.01)
    assert since_first.lines[0].get_ydata() == pytest.approx(np.array([0, -4, -13.6]), abs=0.01)


def test_two_instruments_are_not_set_against_each_other(ageing, example):
    page = Page(render_index([row("a", index_entry(ageing["a"])), row("prism", index_entry(example))]))
    assert "There is no drift to draw" in page.text("drift")


def test_names_and_errors_stay_text_and_links_stay_local(awkward):
    rows = [
        row("javascript:alert(1)#?", index_entry(awkward)),
        row("<img>", None, "failed", "<script>alert(1)</script>"),
        row(None, None, "failed", "undecodable \udcff"),
    ]
    page = Page(render_index(rows))
    assert not {"script", "img"} & page.tags
    assert "<script>alert(1)</script>" in page.text("failed") and "_$a^$<b>" in page.text()
    assert "javascript%3Aalert%281%29%23%3F.html" in page.links


def test_thousands_of_runs_are_all_there_and_mostly_folded(example):
    entry = index_entry(example)
    html = render_index(row(f"run-{n}", entry) for n in range(3000))
    assert html.count('.html"') == 3000 and len(html) < 1_000_000
    assert html.partition("<details")[0].count('.html"') == 10


def test_an_index_without_drift_needs_no_heavy_library():
    code = (
        "import sys; from flamrad.present.report.index import render_index; render_index([]); "
        "print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "xarray", "matplotlib", "pint"} & set(loaded.split())
