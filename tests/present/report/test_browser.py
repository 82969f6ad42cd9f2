"""The pages in headless Chromium."""

import pytest
from playwright.sync_api import sync_playwright

from chromium import launch
from flamrad.present.report.entry import index_entry
from flamrad.present.report.index import render_index

# Texts of a figure that leave it, or that cover one another.
MISPLACED = """svgs => svgs.flatMap(svg => {
    const box = svg.getBoundingClientRect();
    const boxes = [...svg.querySelectorAll("text")].map(t => [t.textContent, t.getBoundingClientRect()]);
    const out = b => b.left < box.left || b.right > box.right || b.top < box.top || b.bottom > box.bottom;
    const meet = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1
        && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 3;
    return boxes.filter(([, a], i) => out(a) || boxes.slice(0, i).some(([, b]) => meet(a, b))).map(b => b[0]);
})"""
# What reaches past the screen or has to be scrolled.
TOO_WIDE = """all => all.filter(part => part.checkVisibility()
    && (part.getBoundingClientRect().right > innerWidth || part.scrollWidth > part.clientWidth + 1)
).map(part => part.innerText.slice(0, 60))"""


def too_wide_for_a_phone(tab):
    tab.set_viewport_size({"width": 390, "height": 800})
    return tab.locator("body, .scroll, figure, figure > div, figure svg, table, p, li, nav").evaluate_all(
        TOO_WIDE
    )


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def visit(browser, tmp_path):
    """Open a page from a file. Any message, dialog or further request fails the test."""
    file, tab, events = tmp_path / "page.html", browser.new_page(viewport={"width": 1100, "height": 700}), []
    for event in ("console", "pageerror"):
        tab.on(event, events.append)
    tab.on("dialog", lambda dialog: (events.append(dialog), dialog.dismiss()))
    tab.on("request", lambda request: request.url == file.as_uri() or events.append(request))

    def open_page(html):
        file.write_text(html, "utf-8")
        tab.goto(file.as_uri())
        return tab

    yield open_page
    tab.close()
    assert not events


@pytest.mark.parametrize(("run", "figures"), [("example", 15), ("flames", 14), ("awkward", 14), ("crowd", 9)])
def test_a_page_opens_offline_with_legible_figures(visit, request, run, figures):
    tab = visit(request.getfixturevalue(f"{run}_page"))
    svgs = tab.locator("figure svg")
    sizes = svgs.evaluate_all("svgs => svgs.map(svg => [svg.clientWidth, svg.clientHeight])")
    assert len(sizes) == figures and all(width > 800 and height > 150 for width, height in sizes)
    assert svgs.evaluate_all(MISPLACED) == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= 1100
    verdict = tab.locator("#verdict").bounding_box()
    assert verdict["y"] + verdict["height"] < 300
    assert too_wide_for_a_phone(tab) == []


def test_awkward_names_are_shown_as_they_were_typed(visit, awkward, awkward_page, awkward_names):
    tab = visit(awkward_page)
    assert tab.locator(".description").inner_text() == awkward.attrs["comment"]
    assert tab.locator("#results bdi").all_inner_texts() == ["_$a^$<b>", *awkward_names]
    assert tab.locator("script, img").count() == 0


def test_a_long_table_unfolds_on_screen_and_is_printed_once(visit, crowd_page):
    tab = visit(crowd_page)
    rows = tab.locator("#results .table").last.locator("tbody tr")
    count = "rows => rows.filter(row => row.checkVisibility()).length"
    assert rows.evaluate_all(count) == 10
    tab.emulate_media(media="print")
    assert rows.evaluate_all(count) == 200
    tab.emulate_media(media="screen")
    tab.locator("#results summary").click()
    assert rows.evaluate_all(count) == 210


def test_the_index_opens_offline_with_its_drift(visit, example):
    entry, rows = index_entry(example), []
    for n in range(4):
        aged = {"id": str(n), "response": [0.98**n * value for value in entry["calibration"]["response"]]}
        own = entry | {"calibration": entry["calibration"] | aged}
        rows.append(
            {"name": f"${n}$", "run_file": "run.toml", "status": "done", "page": "a.html", "entry": own}
        )
    tab = visit(
        render_index([*rows, {"name": "b", "run_file": "b.toml", "status": "failed", "error": "<i>"}])
    )
    assert tab.locator("#failed td").inner_text() == "<i>"
    assert tab.locator("#drift svg").count() == 1
    assert tab.locator("#drift svg").evaluate_all(MISPLACED) == []
    assert too_wide_for_a_phone(tab) == []
    assert min(cell.bounding_box()["width"] for cell in tab.locator(".runs td").all()) > 300
