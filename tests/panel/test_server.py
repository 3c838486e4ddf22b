"""Whom the panel answers, and with what. Every request goes to the server that the test started."""

import http.client
import json
import os
import signal
import subprocess
import sys

import pytest

from tests.support import JUNCTION, ROOT, TABLES, dogchart, edited

JSON = {"Content-Type": "application/json"}


def fetch(port, method, path, body=None, headers=JSON):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
    try:
        connection.request(method, path, body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()
    finally:
        connection.close()


def ask(server, **request):
    status, text = fetch(server.server_address[1], "POST", "/ask", json.dumps(request))
    assert status == 200
    return json.loads(text)


@pytest.fixture
def server(serve):
    return serve(TABLES / "junction.ixl")


def test_it_listens_on_the_loopback_address_alone(server):
    assert server.socket.getsockname()[0] == "127.0.0.1"


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1.example.invalid:{port}"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_other_origins_and_host_names_are_refused(server, headers):
    port = server.server_address[1]
    headers = JSON | {name: value.format(port=port) for name, value in headers.items()}
    assert fetch(port, "GET", "/", headers=headers)[0] == 403
    assert fetch(port, "POST", "/ask", json.dumps({"steps": ["shunt 1T"]}), headers)[0] == 403
    assert server.session.history == []


def test_it_serves_its_own_files_and_no_other(server):
    port = server.server_address[1]
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert [fetch(port, "GET", path, headers=own)[0] for path in ("/", "/panel.js", "/panel.css")] == [200] * 3
    others = ("/tables/junction.ixl", "/../server.py", "/%2e%2e/server.py", "/assets/panel.js", str(ROOT / "README.md"))
    assert {fetch(port, "GET", path)[0] for path in others} == {404}


@pytest.mark.parametrize("body", ["", "[]", "{", '{"go": "1"}', '{"steps": [1]}', '{"chosen": "x"}'])
def test_a_malformed_request_is_refused(server, body):
    assert fetch(server.server_address[1], "POST", "/ask", body)[0] == 400


def test_a_form_cannot_work_it(server):
    assert fetch(server.server_address[1], "POST", "/ask", "{}", {"Content-Type": "text/plain"})[0] == 400


def test_a_saved_spreadsheet_is_read_again_and_the_steps_are_kept(serve, write):
    rows = "route,from,to,switches,clear\nmain,2R,east,1,1T ET\n"
    write(rows, "routes.csv")
    server = serve(write(JUNCTION.partition("routes\n|")[0] + 'routes from "routes.csv"\n'))
    first = ask(server, steps=["shunt ET", "set route main"])
    assert first["moment"]["reasons"][0].startswith("signal 2R is at stop: ET is occupied")
    assert ask(server, poll=True, edition=first["edition"]) == {}
    write(edited(rows, "1T ET", "1T EET"), "routes.csv")
    (error,) = ask(server, poll=True, edition=first["edition"])["plant"]["errors"]
    assert "routes.csv:2:" in error
    write(edited(rows, "1T ET", "1T"), "routes.csv")
    last = ask(server)
    assert (last["plant"]["errors"], last["moment"]["said"]) == ([], "set route main: signal 2R proceed")


def test_an_imported_plant_is_worked_and_read_again_when_its_master_is_saved(serve, write):
    write(JUNCTION, "master.ixl")
    server = serve(write('import "master.ixl"\nplant "Elm, with rules"\n'))
    assert ask(server, steps=["set route 2R-east"])["moment"]["said"] == "set route 2R-east: signal 2R proceed"
    write(JUNCTION.replace("2R-east", "main"), "master.ixl")
    assert ask(server, steps=["set route main"])["moment"]["said"] == "set route main: signal 2R proceed"


def test_it_notices_a_missing_file_appear(serve, write):
    server = serve(write(JUNCTION.partition("routes\n|")[0] + 'routes from "routes.csv"\n'))
    assert ask(server)["moment"] is None
    write("route,from,to,switches,clear\nmain,2R,east,1,1T ET\n", "routes.csv")
    assert ask(server)["moment"]["said"] == "The plant is at rest."


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
def test_the_command(write):
    steps = write("dogchart steps 1\nset route 2R-east\n", "x.steps")
    command = [sys.executable, "-m", "verifier", "panel", TABLES / "junction.ixl", steps, "--no-browser"]
    interruptible = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)  # noqa: E731
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, preexec_fn=interruptible) as process:
        try:
            port = int(process.stdout.readline().partition("http://127.0.0.1:")[2].partition("/")[0])
            assert json.loads(fetch(port, "POST", "/ask", "{}")[1])["moment"]["at"] == 1
            busy = dogchart("panel", TABLES / "junction.ixl", "--port", port, "--no-browser", timeout=60)
            assert (busy.returncode, "cannot listen" in busy.stderr) == (2, True)
            process.send_signal(signal.SIGINT)
            assert process.wait(20) == 0
        finally:
            process.kill()
