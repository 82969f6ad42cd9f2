"""Remake docs/images/page.png: the page's results for the simulated example. It needs Chromium."""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from chromium import launch  # noqa: E402
from served_page import Server, Tab  # noqa: E402

with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
    server = Server(Path(scratch))
    try:
        tab = Tab(launch(playwright), server, 1280, 740)
        tab.open()
        tab.press("Open the example")
        tab.verdict()
        tab.page.locator("#try").select_option('["run.toml", "thermocouple", "emissivity"]')
        tab.page.locator("#tried").fill("0.35")
        tab.press("Try it")
        tab.page.locator(".plot .scatterlayer .trace").nth(3).wait_for()
        tab.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        tab.page.mouse.move(0, 0)
        picture = Image.open(io.BytesIO(tab.page.screenshot())).convert("RGB")
    finally:
        server.stop()
picture.quantize(256, Image.Quantize.MAXCOVERAGE).save(
    sys.argv[1] if sys.argv[1:] else ROOT / "docs/images/page.png", optimize=True
)
