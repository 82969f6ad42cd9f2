import shutil

import pytest
from playwright.sync_api import sync_playwright

from chromium import launch
from served_page import Server, Tab


@pytest.fixture(scope="package")
def server(tmp_path_factory):
    """Each test has a folder of its own in the one that is served."""
    root = tmp_path_factory.mktemp("served") / "lab"
    root.mkdir()
    yield (running := Server(root))
    running.stop()


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="module")
def _tab(browser, server):
    """One serves a module, since Chromium takes a second to start another."""
    return Tab(browser, server, 1000, 640)


@pytest.fixture
def tab(_tab, day):
    """With no plots, whose script takes a second to load. `tab.page.unroute_all()` lets it through."""
    _tab.page.route("**/plotly.js", lambda route: route.abort())
    yield _tab
    _tab.page.context.clear_cookies()  # or its screen would go on looking at the next test's files
    faults, _tab.faults[:] = list(_tab.faults), []
    assert faults == []


@pytest.fixture
def day(server):
    (folder := server.root / "day").mkdir()
    yield folder
    # An export waits for all that is being written.
    server.request("/export", {"run": "day/run.toml", "form": "netcdf"})
    for made in server.root.iterdir():
        shutil.rmtree(made) if made.is_dir() else made.unlink()
