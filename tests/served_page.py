"""The real server, started as a user starts it, and a tab of Chromium that is worked by its labels."""

import http.client
import json
import re
import subprocess
import sys
from urllib.parse import quote, urlsplit

from playwright.sync_api import expect

PATIENCE = 60_000  # ms, for a loaded machine
expect.set_options(timeout=PATIENCE)


class Server:
    def __init__(self, root, *options):
        line = [sys.executable, "-m", "flamrad", "open", str(root), "--no-browser", *options]
        self.root, self.process = root, subprocess.Popen(line, stdout=subprocess.PIPE, text=True)
        self.address = next(own for own in self.process.stdout if own.startswith("http")).strip()
        parts = urlsplit(self.address)
        self.port, self.origin, self.key = (
            parts.port,
            f"http://{parts.netloc}",
            parts.query.removeprefix("key="),
        )

    def stop(self):
        self.process.kill()
        self.process.communicate()

    def request(self, path, body=None, headers=None, key=True):
        """The status and the text."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=PATIENCE / 1000)
        path += f"{'&' if '?' in path else '?'}key={self.key}" * key
        headers = {"Content-Type": "application/json"} | (headers or {})
        connection.request("GET" if body is None else "POST", path, body and json.dumps(body), headers)
        response = connection.getresponse()
        answer = response.status, response.read().decode(errors="replace")
        connection.close()
        return answer

    def screen(self, name, run):
        return self.request(f"/{name}?run={quote(run)}")[1]

    def version(self, run):
        return re.search(r'data-version="(\w+)"', self.screen("text", run))[1]

    def do(self, action, run, **values):
        """Lists are spots. Gives the status and the answer."""
        values = {
            key: json.dumps(value) if isinstance(value, list) else value for key, value in values.items()
        }
        status, text = self.request(f"/do/{action}", {"run": run, "version": self.version(run)} | values)
        return status, json.loads(text)


class Tab:
    """`faults` gathers script errors, dialogs, and any request to another address."""

    def __init__(self, browser, server, width=1280, height=800):
        self.server, self.faults = server, []
        self.page = page = browser.new_context(viewport={"width": width, "height": height}).new_page()
        page.set_default_timeout(PATIENCE)
        page.on("pageerror", self.faults.append)
        page.on(
            "console", lambda said: "Content Security Policy" in said.text and self.faults.append(said.text)
        )
        page.on("dialog", lambda dialog: (self.faults.append(dialog), dialog.dismiss()))
        own = (server.origin, "blob:", "data:")
        page.on("request", lambda request: request.url.startswith(own) or self.faults.append(request.url))

    def open(self, screen="", run=""):
        self.page.goto(f"{self.server.origin}/{screen}?run={quote(run)}&key={self.server.key}")

    def rest(self):
        expect(self.page.locator("body.working")).to_have_count(0)

    def press(self, name, within=None):
        (within or self.page).get_by_role("button", name=name).first.click()
        self.rest()

    def step(self, name):
        self.page.locator(f"#step-{name}").click()
        expect(self.page.locator(f"#step-{name}[aria-current]")).to_be_visible()

    def field(self, label, section=""):
        within = (
            self.page.locator("section.card", has=self.page.locator("h2", has_text=section))
            if section
            else self.page
        )
        return within.locator(
            ".field", has=self.page.locator(f"label:text-is({json.dumps(label, ensure_ascii=False)})")
        ).first

    def answer(self, label, value, section=""):
        """None is "does not apply", or the default."""
        field = self.field(label, section)
        if not field.is_visible():
            field.locator("xpath=ancestor::details/summary").click()
        control = field.locator("[name=value]")
        if value is None:
            field.locator("button.link").click()
        elif value is True:
            control.check()
        elif control.evaluate("own => own.tagName") == "SELECT":
            control.select_option(value)
        else:
            control.fill(value)
            control.press("Enter")
        self.rest()

    def cell(self, label, text):
        cell = self.page.get_by_label(label, exact=True)
        cell.fill(text)
        cell.press("Tab")
        self.rest()

    def paste(self, label, text):
        self.page.get_by_label(label, exact=True).evaluate(
            """(cell, text) => {
                const clipboardData = new DataTransfer();
                clipboardData.setData("text/plain", text);
                cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
            }""",
            text,
        )
        self.rest()

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)
        self.rest()

    def file(self, name):
        self.page.locator("#file-list").get_by_text(name, exact=True).click()
        expect(self.page.locator("#file h2")).to_have_text(name)

    def start(self, folder):
        self.open()
        self.page.get_by_label("Its files are in").select_option(folder)
        self.press("Start the run")

    def verdict(self):
        self.step("results")
        self.page.locator("#verdict, main .narrow").wait_for()
        assert self.page.locator("#verdict").count(), self.page.locator("main").inner_text()
        return self.page.locator("#verdict h1").inner_text()
