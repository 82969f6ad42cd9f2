"""The system's own Chromium, headless."""

import os
import shutil

import pytest

QUIET = (
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
)


def launch(playwright):
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        if os.environ.get("CI") == "true":
            pytest.fail("there is no chromium on PATH")
        pytest.skip("needs chromium on PATH")
    return playwright.chromium.launch(executable_path=chromium, args=QUIET)
