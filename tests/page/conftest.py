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


@pytest.fixture
def tab(browser, server):
    yield (own := Tab(browser, server))
    own.page.context.close()
    assert own.faults == []


@pytest.fixture
def day(server):
    (folder := server.root / "day").mkdir()
    yield folder
    for made in server.root.iterdir():
        shutil.rmtree(made) if made.is_dir() else made.unlink()
