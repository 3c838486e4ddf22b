"""The relay plants of `tables/`, each with mistakes that a designer might make."""

import re
from functools import reduce

import pytest

import verifier
from tests.circuits.plants import line_of, steps
from tests.support import TABLES, edited
from verifier.analysis.examination import Options, examine
from verifier.plant.circuits import Circuit
from verifier.plant.events import Event, Field
from verifier.results import Report, Verdict
from verifier.scenario.bench import Bench
from verifier.scenario.steps import Verb, wait
from verifier.simulator.simulator import Simulator

PACIFIC = (TABLES / "pacific-junction-circuits.ixl").read_text()
DESCRIBED = (TABLES / "wilkinson.ixl").read_text()
WILKINSON = (TABLES / "wilkinson-mended.ixl").read_text()
WESTERN = (TABLES / "western-avenue-circuits.ixl").read_text()


def first_violation(path, *properties):
    """Stops at the first violation of one of the properties: deciding all the others would take long."""
    for update in examine(verifier.load(path), Options(repairs=0)):
        for result in update.results if isinstance(update, Report) else ():
            if result.verdict is Verdict.VIOLATED and result.property in properties:
                return result
    raise AssertionError(f"none of {properties} is violated")


@pytest.mark.parametrize("text", [DESCRIBED, WILKINSON], ids=["described", "mended"])
def test_the_plant_is_proved_and_every_signal_can_clear(check, text):
    """The two larger plants are proved and rechecked by `make test` itself."""
    results = check(text).results
    assert {result.verdict for result in results} == {Verdict.PROVED}
    assert {"route-usable", "circuits-settle", "approach-locked"} <= {result.property for result in results}


def test_39ls_left_out_of_the_switch_control(write):
    text = edited(PACIFIC, "N = 39LS and 39:N, R = 39LS and 39:R", "N = 39:N, R = 39:R")
    result = first_violation(write(text), "switch-locked", "approach-locked", "table-enforced")
    assert steps(result)[-1].startswith("switch 39 starts to move")
    assert any(step.startswith("39WR is poled") for step in steps(result))
    assert result.property == "table-enforced" or "39" in line_of(text, result)


def test_the_crossing_relays_contact_left_out(write):
    text = edited(PACIFIC, "70R-checked = NSXR and ", "70R-checked = ")
    result = first_violation(write(text), "crossing-exclusive")
    assert result.message == "NSXR is down and EWXR is down together"
    assert "70RHS picks" in steps(result)


def test_40las_released_with_no_timer(write):
    text = edited(PACIFIC, "not 39TP or 40LTE)", "not 39TP or 40X)")
    result = first_violation(write(text), "approach-locked")
    assert result.message.startswith("train 1 may be unable to stop at 40L")
    assert "40LAS picks" in steps(result)
    assert line_of(text, result).startswith("relay 40LAS")


@pytest.mark.parametrize(("signal", "boundary", "is_held"), [("40R", "north1", True), ("40L", "south1", False)])
def test_the_sealed_lever_frees_39_under_a_train_only_if_no_route_stick_holds_it(signal, boundary, is_held):
    bench = Bench(verifier.load(TABLES / "pacific-junction-circuits.ixl"))
    release = [Verb.PUT("D", "R"), wait(120), Verb.PUT("39", "R")]
    train = [Verb.PUT("40", signal[-1]), Verb.ENTER(1, boundary), Verb.RUN(1, "39T"), Verb.PUT("40", "N")]
    failed = reduce(bench.do, [Verb.SHUNT("39T"), *release], bench.start)
    assert bench.view(failed) == {("switch", "39"): "reverse"}
    end = reduce(bench.do, train + release, bench.start)
    if is_held:
        assert not end.hazard and not bench.view(end)
    else:
        assert end.hazard.property == "switch-locked" and bench.is_accepted(end.hazard)


def test_wilkinson_without_its_timer_under_loss_of_shunt(write):
    text = edited(WILKINSON, "timer TE 2 min", "relay TE")
    result = first_violation(write(text), "approach-locked")
    assert any("loses its shunt" in step for step in steps(result))
    assert "TE picks" in steps(result)


def test_pbs_relays_as_fast_as_the_route_relays(write):
    result = first_violation(write(re.sub(r"PBS +slow pick", "PBS", WESTERN)), "invariant")
    assert result.subjects == ("the second button completes the route, and its PBS stays down",)
    assert "8PBS picks" in steps(result)[-1]


@pytest.mark.parametrize(
    ("old", "new", "property"),
    [
        ("switch 5 unlocked = GWL and TR:N", "", "switch-locked"),
        ("timer {T}P 5 s", "relay {T}P", "signal-proves-route"),
        ("= not GWL and not GWR and GW-stop or not ML and not MR and M-stop", "= not GWL or not ML", "approach-locked"),
    ],
)
def test_wilkinson_needs_what_its_header_says_was_added(write, old, new, property):
    assert first_violation(write(edited(WILKINSON, old, new)), property).trace


def test_wilkinson_as_described_gives_away_the_track_of_a_train_that_has_waited():
    simulator = Simulator(verifier.load(TABLES / "wilkinson.ixl"))

    def dangers_after(*events):
        state = simulator.start
        for event in events:
            state = simulator.step(state, event)
            while not simulator.logic.is_settled(state):
                state = next(simulator.successors(state))[1]
        return {danger.property for danger in simulator.dangers(state, state)}

    arrive = [Event(Field.ENTER, "south"), Event(Field.ACCEPT, "3", "proceed"), Event(Field.ENTER, "siding")]
    arrive.append(Event(Field.HAND, "5", "reverse"))
    lost = [Event(Field.ARRIVE, "5"), Event(Field.LOSE_SHUNT, "SA")]
    assert not dangers_after(*arrive, *lost)
    assert "approach-locked" in dangers_after(*arrive, Event(Circuit.PICK, "TE"), *lost)
