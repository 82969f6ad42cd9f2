"""The manual as a site, opened from its files in headless Chromium."""

import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from chromium import launch

pytest.importorskip("zensical", reason="needs the docs extra")

ROOT = Path(__file__).parents[1]
PHONE = 360  # pixels across


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    build = [sys.executable, ROOT / "scripts" / "build_site.py", folder]
    built = subprocess.run(build, capture_output=True, text=True)
    assert built.returncode == 0, built.stdout + built.stderr
    return folder


@pytest.fixture
def tab():
    """An error in a script, or a request for anything but a file, fails the test."""
    faults = []
    with sync_playwright() as playwright:
        tab = launch(playwright).new_page(offline=True)
        tab.on("pageerror", faults.append)
        tab.on("request", lambda request: request.url.startswith("file:") or faults.append(request.url))
        yield tab
    assert faults == []


def test_the_search_finds_keys_and_functions_with_no_network(site, tab):
    tab.goto((site / "index.html").as_uri())
    tab.get_by_role("button", name="Search").click()
    box = tab.get_by_role("combobox", name="Search")
    for word, page in (("hydrogen_to_carbon", "run-file.html"), ("hudson_orrok", "api/flamrad.clouds.html")):
        box.fill("")
        box.press_sequentially(word)
        tab.locator(f"a[href*='{page}']", has_text=word).first.wait_for(timeout=60_000)
        assert box.input_value() == word


def test_nothing_scrolls_sideways_on_a_phone(site, tab):
    tab.set_viewport_size({"width": PHONE, "height": 800})
    right_edge = "parts => parts.map(part => part.getBoundingClientRect().left + part.scrollWidth)"
    for page in ("index", "tutorial", "accuracy", "reference/run-file", "reference/model-output"):
        tab.goto((site / f"{page}.html").as_uri())
        edges = tab.eval_on_selector_all("article :is(td, img, pre > code)", right_edge)
        assert 300 < max(edges) <= PHONE, page
