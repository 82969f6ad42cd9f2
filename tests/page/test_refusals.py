"""Who gets in, and what they can reach."""

import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import psutil
import pytest

from flamrad.page.admission import Admission

RUN = "day/run.toml"
TYPED = """format = 1
name = "day"
[[measurement]]
name = "flame"
pyrometer = "990 K"
temperature = "1560 K"
"""


@pytest.fixture
def run(day):
    (day / "run.toml").write_text(TYPED)
    return day / "run.toml"


@pytest.fixture
def outside(server):
    (file := server.root.parent / "private.csv").write_text("wavelength (um),intensity\n1,31415\n2,27182\n")
    (server.root.parent / "run.toml").write_text(TYPED)
    return file


def test_it_listens_on_loopback_alone(server):
    listening = [
        c.laddr for c in psutil.Process(server.process.pid).net_connections() if c.status == "LISTEN"
    ]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    "path", ["/", "/?key=wrong", "/?key=%C3%A9", "/static/main.js", "/report?run=day/run.toml"]
)
def test_nothing_is_served_without_the_key(server, path):
    status, text = server.request(path, key=False)
    assert status == 403 and "the whole address" in text and server.key not in text


@pytest.mark.parametrize(
    "headers",
    [{"Host": "lab.example"}, {"Host": "127.0.0.1:1"}, {"Origin": "http://lab.example"}, {"Origin": "null"}],
)
def test_another_host_or_origin_is_refused_even_with_the_key(server, run, headers):
    change = {"run": RUN, "version": server.version(RUN), "spot": '["run.toml", "name"]', "value": "taken"}
    assert server.request("/", headers=headers)[0] == server.request("/do/put", change, headers)[0] == 403
    assert run.read_text() == TYPED
    assert server.request("/do/put", change, {"Origin": server.origin})[0] == 200


def test_a_browser_needs_the_key_once_and_another_page_cannot_borrow_it(tab, server, run):
    assert tab.page.goto(server.origin).status == 403
    assert tab.page.goto(server.address).status == 200
    tab.page.wait_for_url(f"{server.origin}/")
    assert tab.page.reload().status == 200

    class Neighbour(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(f'<a href="{server.origin}/">in</a>'.encode())

    with HTTPServer(("127.0.0.1", 0), Neighbour) as neighbour:
        threading.Thread(target=neighbour.serve_forever, daemon=True).start()
        other = tab.page.context.new_page()
        other.goto(f"http://127.0.0.1:{neighbour.server_port}/")
        with other.expect_response(f"{server.origin}/") as answer:
            other.click("a")
        other.close()
        neighbour.shutdown()
    assert answer.value.status == 403


def test_the_key_on_a_browsers_command_line_works_once():
    from flask import Flask

    app, admission = Flask(__name__), Admission(8000)
    admission.protect(app)
    app.get("/")(lambda: "in")
    address = admission.address(admission.ticket)
    assert [app.test_client().get(address).status_code for _ in range(2)] == [200, 403]


def test_no_address_leads_out_of_the_folder(server, run, outside):
    (run.parent / "link").symlink_to(outside.parent)
    (run.parent / "linked.csv").symlink_to(outside)
    for label in ("../run.toml", str(outside.parent / "run.toml"), "day/link/run.toml", "day/../../run.toml"):
        assert server.request(f"/rig?run={label}")[0] == 404
    for label in ("../../private.csv", str(outside), "linked.csv", "link/private.csv"):
        assert server.request(f"/file-plots?run={RUN}&file={label}")[0] == 404
        assert server.request(f"/text?run={RUN}&file={label}")[0] == 400
        assert "31415" not in server.request(f"/own-logbook?run={RUN}&file={label}")[1]
    assert server.request("/static/../server.py")[0] == 404
    assert server.do("new_run", RUN, folder="..")[0] == 404
    assert server.do("new_run", RUN, name="../elsewhere")[0] == 400


@pytest.mark.parametrize("name", ["../../private.csv", "{}", "linked.csv"])
def test_a_run_cannot_be_made_to_name_a_file_outside(server, run, outside, name):
    (run.parent / "linked.csv").symlink_to(outside)
    name = name.format(outside)
    answers = [
        server.do("put", RUN, spot=[0, "spectrum"], value=name),
        server.do("put", RUN, spot=["run.toml", "measurement_table"], value=name),
        server.do("what_if", RUN, spot=[0, "pyrometer"], value=name),
        server.do("paste_cells", RUN, spot=[0, "name"], columns="name scan1", text=f"flame\ta.csv;{name}"),
        server.do("write_text", RUN, spot=["run.toml"], text=f'{TYPED}traverse.file = "{name}"', then="/"),
    ]
    assert [(status, "lies outside" in answer["error"]) for status, answer in answers] == [(400, True)] * 5
    assert run.read_text() == TYPED


def test_a_file_outside_that_the_run_names_is_shown(server, run, outside):
    run.write_text(TYPED.replace('pyrometer = "990 K"', 'spectrum = "../../private.csv"'))
    assert "31415" in server.request(f"/file-plots?run={RUN}&file=../../private.csv")[1]


def test_a_raw_file_is_not_written_by_calling_it_a_calibration(server, run):
    (raw := run.parent / "scan.csv").write_text("time (s),signal (mV)\n0,1\n")
    assert server.do("put", RUN, spot=["run.toml", "calibration"], value="scan.csv")[0] == 200
    assert server.do("write_text", RUN, spot=["scan.csv"], text="format = 1", then="/")[0] == 400
    assert raw.read_text() == "time (s),signal (mV)\n0,1\n"


def test_a_port_that_is_taken_is_named(command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = command("open", tmp_path, "--no-browser", "--port", port := taken.getsockname()[1])
    assert outcome.status == 1 and re.search(f"port {port} cannot be used .* another number", outcome.err)
