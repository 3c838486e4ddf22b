"""A saved counterexample fails on the faulty plant, and passes on the mended one."""

import pytest

import verifier
from tests.circuits import plants as circuits
from tests.levers import frames
from tests.support import EXAMPLES, JUNCTION, ROOT, TABLES, dogchart, edited, with_cell
from verifier.analysis.examination import Options, examine
from verifier.results import Report
from verifier.scenario import reading
from verifier.scenario.bench import Bench
from verifier.scenario.counterexamples import scenario_of
from verifier.scenario.player import Player

TIMED_SWITCH = "| 1     | yes   | yes        |"


def first_scenario(plant):
    reports = (update for update in examine(plant, Options()) if isinstance(update, Report))
    return scenario_of(plant, next(result for report in reports for result in report.results if result.trace))


def failure(plant, text):
    return Player(Bench(plant)).play(reading.parse(text, "x.steps", plant)).failure


@pytest.mark.parametrize(
    ("mended", "faulty", "step"),
    [
        (JUNCTION, with_cell(JUNCTION, "2R-east", "time", "30 s"), "wait 30 s"),
        (JUNCTION, with_cell(JUNCTION, "2R-east", "clear", "1T"), "try set route 2R-east"),
        (frames.JUNCTION, edited(frames.JUNCTION, TIMED_SWITCH, "| 1 | yes | |"), "meanwhile try put lever"),
        (frames.LADDER, edited(frames.LADDER, "| 3T    | 3T    |", "| 3T | |"), "try train 1 runs into 1T"),
        (circuits.JUNCTION, edited(circuits.JUNCTION, "2TE 60 s", "2TE 20 s"), "wait 20 s"),
        (circuits.BLOCK, edited(circuits.BLOCK, "BTP 5 s", "BTP 2 s"), "try lose shunt in BT"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_each_kind_of_mistake(write, mended, faulty, step):
    faulty, mended = verifier.load(write(faulty, "faulty.ixl")), verifier.load(write(mended))
    text = first_scenario(faulty)
    assert step in text
    assert failure(faulty, text)
    assert failure(mended, text) == ""


@pytest.mark.parametrize("name", ["wye-2R-east-conflict-2R-north-dropped", "wye-4L-west-approach-section-wrong"])
def test_edits_that_take_a_train_to_show(name):
    faulty = verifier.load(ROOT / "tests" / "edits" / f"{name}.ixl")
    text = first_scenario(faulty)
    assert failure(faulty, text)
    assert failure(verifier.load(TABLES / "wye.ixl"), text) == ""


@pytest.mark.parametrize(
    ("name", "declared", "step"),
    [
        ("open-circuit", "open circuits\n", "try break the feed of"),
        ("two-trains-arrive-together", "simultaneous events\n", "meanwhile try train 2 enters"),
    ],
)
def test_a_declared_fault_is_played_only_where_it_is_declared(write, name, declared, step):
    path = ROOT / "tests" / "circuits" / "cases" / f"{name}.ixl"
    text = first_scenario(verifier.load(path))
    assert step in text
    assert failure(verifier.load(path), text)
    assert failure(verifier.load(write(edited(path.read_text(encoding="utf-8"), "\n" + declared, "\n"))), text) == ""


def test_verify_saves_them_and_replaces_none(tmp_path):
    faulty, kept = EXAMPLES / "missing-conflict.ixl", tmp_path / "missing-conflict-no-opposing-signals.steps"
    kept.write_text("mine")
    for _ in range(2):
        assert dogchart("verify", faulty, "--scenarios", tmp_path, "--jobs", 1).returncode == 1
    (saved,) = set(tmp_path.iterdir()) - {kept}
    assert kept.read_text() == "mine"
    assert dogchart("play", faulty, saved).returncode == 1
    run = dogchart("play", TABLES / "junction.ixl", saved)
    assert run.returncode == 0
    assert "`set route 2R-east` is refused: it conflicts with route 2L-west" in run.stdout


def test_a_hazard_at_rest_has_a_scenario_with_a_step(write):
    faulty = verifier.load(write(edited(circuits.DISTANT, "D2 proceed = proceed 2", "D2 proceed = always")))
    text = first_scenario(faulty)
    assert "\nwait " in text
    assert "aspect-sequence" in failure(faulty, text)
    assert failure(verifier.load(write(circuits.DISTANT)), text) == ""


def test_a_scenario_sees_a_falling_signal_as_it_shows(write):
    plant = verifier.load(write(edited(circuits.AUTOMATIC, "relay H", "relay H slow release 10 s")))
    steps = "dogchart steps 1\ntrain 1 enters from west\ntrain 1 runs into BT\nwait {} s\nexpect signal 2 stop\n"
    assert "signal 2 shows proceed" in failure(plant, steps.format(5))
    assert failure(plant, steps.format(10)) == ""
