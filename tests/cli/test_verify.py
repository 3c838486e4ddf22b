"""The real command: its whole output, its exit codes, and that it never passes by accident."""

import json
import os
import pty
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from tests.support import JUNCTION, ROOT, WYE, dogchart, edited, with_cell, without

FAULTY = with_cell(JUNCTION, "2R-east", "conflicts", without("2L-west"))

# The command, with Z3 replaced by something that never comes back and ignores every limit.
STUCK = """
import os, sys, time
from verifier.engine import induction, solver
def stuck(self, assumptions=()):
    with open(f"worker-{os.getpid()}", "w"): pass
    while True: time.sleep(1)
solver.Solver.satisfiable = stuck
induction._BATCH = 10
from verifier.cli import main
main()
"""


def start(script, *arguments, cwd):
    """What the script does before it calls dogchart is done in every process, since a spawned one inherits nothing."""
    (cwd / "sitecustomize.py").write_text(script.partition("from verifier.cli")[0])
    command = [sys.executable, "-m", "verifier", "verify", *map(str, arguments)]
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT), str(cwd)])}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    # A shell starts a background job with Ctrl-C ignored, and children inherit that.
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    return subprocess.Popen(command, cwd=cwd, env=env, start_new_session=True, preexec_fn=heed, **pipes)


def workers(folder, count):
    for _ in range(1200):
        if len(found := list(folder.glob("worker-*"))) >= count:
            return [int(path.name.partition("-")[2]) for path in found]
        time.sleep(0.05)
    raise AssertionError("the workers never started")


def assert_gone(pids):
    def alive(pid):
        try:
            return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
        except OSError:
            return False

    for _ in range(200):
        if not any(map(alive, pids)):
            return
        time.sleep(0.05)
    raise AssertionError("a worker outlived the command")


def test_a_proof(write, tmp_path):
    write(JUNCTION, "elm.ixl")
    run = dogchart("verify", "elm.ixl", cwd=tmp_path)
    assert (run.returncode, run.stderr) == (0, "")
    assert run.stdout == (
        "Elm Junction (elm.ixl)\n\n"
        "proved      no-opposing-signals\n"
        "proved      no-conflicting-signals\n"
        "proved      signal-proves-route\n"
        "proved      switch-locked\n"
        "proved      approach-locked\n"
        "proved      crossing-exclusive\n"
        "proved      no-collision\n"
        "proved      no-derailment\n"
        "proved      route-usable\n"
        "assumed     a train stops within 90 s of its signal being restored\n"
        "assumed     a train further back than a signal's berth, or its stated approach, can stop there\n"
        "assumed     no train enters a boundary's block while that is occupied, or held against it\n"
        "PROVED Elm Junction\n"
    )


def test_a_counterexample(write, tmp_path):
    write(FAULTY, "elm.ixl")
    run = dogchart("verify", "elm.ixl", cwd=tmp_path)
    assert (run.returncode, run.stderr) == (1, "")
    assert run.stdout == (
        "Elm Junction (elm.ixl)\n\n"
        "VIOLATED no-opposing-signals: 2L and 2R show proceed over 1T together\n"
        "  1  route 2L-west is set\n"
        "  2  signal 2L clears\n"
        "  3  route 2R-east is set    its row does not list 2L-west\n"
        "  4  signal 2R clears        <- hazard\n"
        "  elm.ixl:17: add 2L-west to the conflicts of 2R-east\n"
        '  if it is a known exception: accept no-opposing-signals at 2R-east because "..."\n\n'
        "outlook     with these edits, the plant is proved; --fix prints them\n"
        "assumed     a train stops within 90 s of its signal being restored\n"
        "assumed     a train further back than a signal's berth, or its stated approach, can stop there\n"
        "assumed     no train enters a boundary's block while that is occupied, or held against it\n"
        "VIOLATED Elm Junction, 1 violation\n"
    )


def test_json(write, tmp_path):
    write(FAULTY, "elm.ixl")
    document = json.loads(dogchart("verify", "elm.ixl", "--format", "json", cwd=tmp_path).stdout)
    assert (document["schema"], document["verdict"], document["errors"]) == (1, "violated", [])
    (plant,) = document["plants"]
    assert list(plant) == ["name", "file", "verdict", "assumptions", "accepted", "unchecked", "warnings", "results"]
    first = plant["results"][0]
    assert (first["property"], first["subjects"]) == ("no-opposing-signals", ["2R-east", "2L-west"])
    assert (first["where"]["file"], first["where"]["line"]) == ("elm.ixl", 17)
    assert first["trace"][1] == {
        "event": "signal 2L clears",
        "changes": {"route 2L-west": "signal clear", "signal 2L": "proceed"},
        "note": "",
    }
    assert {result["verdict"] for result in plant["results"][1:]} == {"not-checked"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "p.ixl:1:1: the file describes no plant"),
        (JUNCTION.partition("routes\n|")[0], "p.ixl:1:1: the plant has no logic to verify"),
        (JUNCTION.partition("| 2R-east ")[0], "p.ixl:15:1: the route table has no rows"),
        (
            edited(JUNCTION, "| 1T BT |", "| 1TT BT|"),
            "p.ixl:18:42: route 2R-branch lists section 1TT, which the layout does not have. Did you mean 1T?",
        ),
        (edited(JUNCTION, "| 1T BT |", "| 1T BT 1T |"), "p.ixl:18:48: route 2R-branch lists 1T twice under `clear`"),
        (edited(JUNCTION, "2L at b into 1T", "2L at b into ET"), "p.ixl:19:15: signal 2L faces the wrong way"),
    ],
)
def test_bad_input_exits_2_with_its_place(write, tmp_path, text, message):
    write(text, "p.ixl")
    run = dogchart("verify", "p.ixl", cwd=tmp_path)
    assert (run.returncode, run.stdout) == (2, "")
    assert run.stderr.startswith(message)


@pytest.mark.parametrize("arguments", [["."], ["missing.ixl"], [], [".", "--jobs", "0"], [".", "--timeout", "nan"]])
def test_nothing_to_verify_exits_2(tmp_path, arguments):
    run = dogchart("verify", *arguments, cwd=tmp_path)
    assert run.returncode == 2
    assert run.stderr
    assert "Traceback" not in run.stderr


def test_bad_input_outranks_a_violation_and_the_rest_is_still_verified(write, tmp_path):
    write(JUNCTION, "a.ixl")
    write(FAULTY, "sub/b.ixl")
    assert dogchart("verify", tmp_path).returncode == 1
    write("sektion", "c.ixl")
    run = dogchart("verify", tmp_path, "--format", "json")
    document = json.loads(run.stdout)
    assert (run.returncode, len(document["plants"]), len(document["errors"])) == (2, 2, 1)
    assert (
        json.loads(dogchart("verify", "a.ixl", "c.ixl", "--format", "json", cwd=tmp_path).stdout)["verdict"] != "proved"
    )


def test_a_time_limit_holds_even_if_the_solver_never_returns(write, tmp_path):
    process = start(STUCK, write(JUNCTION), "--timeout", "3", "--jobs", "2", cwd=tmp_path)
    output, _ = process.communicate(timeout=60)
    assert process.returncode == 3
    assert "the time limit was reached" in output
    assert "proved" not in output
    assert_gone(workers(tmp_path, 0))


@pytest.mark.parametrize("send", [os.killpg, os.kill])
def test_ctrl_c_stops_every_worker(write, tmp_path, send):
    process = start(STUCK, write(JUNCTION), "--jobs", "2", cwd=tmp_path)
    pids = workers(tmp_path, 2)
    send(process.pid, signal.SIGINT)
    _, errors = process.communicate(timeout=60)
    assert process.returncode == 130
    assert "Traceback" not in errors
    assert_gone(pids)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_dead_worker_gives_undecided(write, tmp_path, jobs):
    process = start(STUCK, write(JUNCTION), "--jobs", jobs, cwd=tmp_path)
    pids = workers(tmp_path, jobs)
    # The eldest: where workers are spawned it works too, and hears of another's death only when its solver returns.
    os.kill(min(pids), signal.SIGKILL)
    output, _ = process.communicate(timeout=60)
    assert process.returncode == 3
    assert "a worker died" in output
    assert_gone(pids)


def test_a_solver_out_of_memory_gives_undecided(tmp_path):
    script = "import z3; z3.set_param('memory_max_size', 20); from verifier.cli import main; main()"
    process = start(script, ROOT / "benchmarks" / "plants" / "throat-84.ixl", cwd=tmp_path)
    output, _ = process.communicate(timeout=120)
    assert process.returncode == 3
    assert "the solver gave up" in output


def test_a_fault_in_dogchart_has_an_exit_code_of_its_own(write, tmp_path):
    script = STUCK.replace("while True: time.sleep(1)", "raise KeyError('oops')")
    process = start(script, write(JUNCTION), cwd=tmp_path)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (70, "")
    assert "fault in dogchart" in errors


def test_output_does_not_depend_on_the_hash_seed_or_the_jobs(write, tmp_path):
    many = WYE
    for route in ("2R-east", "2R-north", "4L-west", "6L-west"):
        many = with_cell(many, route, "conflicts", "")
    write(many, "many.ixl")
    write(JUNCTION + 'invariant "wrong": not (occupied 1T and reverse 1)\n', "deep.ixl")
    write((ROOT / "benchmarks" / "plants" / "throat-34.ixl").read_text(), "throat.ixl")
    outputs = {
        dogchart("verify", ".", "--format", "json", "--jobs", jobs, cwd=tmp_path, env={"PYTHONHASHSEED": seed}).stdout
        for seed, jobs in (("0", 1), ("1", 2), ("77", 3))
    }
    (output,) = outputs
    assert [plant["verdict"] for plant in json.loads(output)["plants"]] == ["violated", "violated", "proved"]


def test_a_terminal_gets_colour_and_progress_and_names_stay_text(write):
    path = write(edited(JUNCTION, '"Elm Junction"', '"[bold]Elm\x1b[2J"'))
    ours, theirs = pty.openpty()
    env = {"PYTHONPATH": str(ROOT), "TERM": "xterm"}
    process = subprocess.Popen(
        [sys.executable, "-m", "verifier", "verify", path], stdout=theirs, stderr=theirs, env=env
    )
    os.close(theirs)
    shown = b""
    try:
        while chunk := os.read(ours, 4096):
            shown += chunk
    except OSError:
        pass
    assert process.wait() == 0
    assert b"\x1b[32mproved" in shown
    assert b"proving lemmas" in shown
    assert b"[bold]Elm" in shown
    assert b"\x1b[2J" not in shown


def test_init_writes_a_plant_that_is_proved_and_overwrites_nothing(tmp_path):
    assert dogchart("init", cwd=tmp_path).returncode == 0
    assert dogchart("verify", "plant.ixl", cwd=tmp_path).returncode == 0
    (tmp_path / "plant.ixl").write_text("mine")
    assert dogchart("init", cwd=tmp_path).returncode == 2
    assert (tmp_path / "plant.ixl").read_text() == "mine"
