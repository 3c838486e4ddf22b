"""Relays in time, and the faults that circuits may declare: each with a circuit that survives and one that does not."""

from pathlib import Path

import pytest

import verifier
from tests.cases import cases_in
from tests.circuits.plants import BLOCK, DISTANT, JUNCTION, LATE, SERIES, report_on, steps, violated, violation
from tests.support import TABLES, edited
from verifier.gate.comparison import compare
from verifier.model.build import build
from verifier.results import Verdict
from verifier.writers.ixl import plant_text

CASES = Path(__file__).parent / "cases"


def case(name):
    return (CASES / f"{name}.ixl").read_text()


def assumes(report, words):
    return any(words in assumption for assumption in report.assumptions)


@pytest.mark.parametrize("row", cases_in(CASES), ids=lambda r: r["file"])
def test_the_case_has_its_verdict(row):
    report = report_on(verifier.load(CASES / row["file"]))
    assert {Verdict.PROVED: "0", Verdict.VIOLATED: "1"}[report.verdict] in row["exit"].split()
    assert not row["violates"] or violated(report) & set(row["violates"].split())


TIE = """\
lever 1 positions N R
relay A = 1:R and (A or not B)
relay B = 1:R and (B or not A)
invariant "i": not (A and B)
"""


def test_relays_that_read_each_other_may_tie_unless_one_is_slower(check):
    assert steps(violation(check(TIE), "invariant"))[-1] == "A picks and B picks at the same moment"
    assert check(edited(TIE, "relay B", "relay B slow pick")).verdict is Verdict.PROVED


@pytest.mark.parametrize("kind", ["slow pick", "slow pick 5 s"])
def test_slow_relays_and_timers_tie_too(check, kind):
    assert violated(check(TIE.replace(" = ", f" {kind} = "))) == {"invariant"}


def test_a_lever_that_outruns_a_slow_relay_is_harmless_where_the_signals_check_each_other(check):
    text = edited(
        case("slow-relay-quick-lever-stroke"), "2RP and not 2RAS and clear", "2RP and 2LAS and not 2RAS and clear"
    )
    report = check(edited(text, "2LP and not 2LAS and clear", "2LP and 2RAS and not 2LAS and clear"))
    assert "no-opposing-signals" not in violated(report)
    assert assumes(report, "no train or timer acts while a slow relay waits")


def test_slow_track_repeaters_are_named(check):
    report = check(edited(JUNCTION, "relay 1TP =", "relay 1TR = clear 1T\nrelay 1TP slow pick = 1TR #"))
    assert report.verdict is Verdict.PROVED
    assert assumes(report, "slow relay that repeats a track circuit: 1TP")


def test_only_a_signal_that_is_bound_to_fall_is_excused(check):
    text = case("slow-release-block")
    assert assumes(check(text), "while signal 3 is only falling behind its own train")
    assert check(text.replace("release 1 s", "release")).verdict is Verdict.PROVED
    for feed in ("clear 3T or 3HR", "clear 3T or occupied 1T"):
        assert "signal-proves-route" in violated(check(edited(text, "= clear 3T", f"= {feed}")))


@pytest.mark.parametrize(
    ("old", "new"),
    [("2DL 10 s", "2DL 1 s"), ("2DL 10 s = not 2AS", "2DL 10 s = 2:R"), ("release 1 s", "release 11 s")],
)
def test_a_timer_is_first_only_if_it_is_shorter_and_no_later(check, old, new):
    assert violated(check(edited(case("timers-in-order"), old, new))) & {"switch-locked", "approach-locked"}


def test_timers_in_series_add(check):
    assert check(SERIES).verdict is Verdict.PROVED
    assert check(edited(SERIES, "30 s = 2TA", "30 s = P\nrelay P = 2TA")).verdict is Verdict.PROVED
    for old, new in [
        ("2TE 30 s", "2TE 29 s"),
        ("30 s = 2TA", "30 s = not 2HS and not 2AS"),
        ("30 s = not 2HS and not 2AS\ntimer 2TE 30 s = 2TA", "30 s = not 2AS\ntimer 2TE 30 s = 2TA and not 2HS"),
    ]:
        assert "approach-locked" in violated(check(edited(SERIES, old, new)))


def test_simultaneous_events(check):
    text = case("two-trains-arrive-together")
    first_come = (
        "button A B\nrelay X = A and (X or not YP)\nrelay Y = B and (Y or not XP)\nrelay XP = X\nrelay YP = Y\n"
    )
    assert check(first_come + 'invariant "i": not (X and Y)').verdict is Verdict.PROVED
    assert violated(check(first_come + 'simultaneous events\ninvariant "i": not (X and Y)')) == {"invariant"}
    assert ["enters" in step for step in steps(check(text).results[0])[:2]] == [True, True]
    assert check(JUNCTION + "simultaneous events\n").verdict is Verdict.PROVED


def test_one_lever_does_not_make_two_moves_at_once(check):
    text = (
        'simultaneous events\nlever 1 positions L N R\nrelay S = 1:L or S and not 1:N\ninvariant "i": not (S and 1:R)'
    )
    assert check(text).verdict is Verdict.PROVED


def test_late_shunt(check):
    report = check(LATE)
    assert report.verdict is Verdict.PROVED
    assert assumes(report, "a train shows within 5 s of entering a section, and before it leaves")
    for old, new in [("2TE 65 s", "2TE 64 s"), ("or 2TE", "or clear AT or 2TE"), ("1TP 5 s", "1TP 4 s")]:
        poor = edited(LATE, old, new) + "loss of shunt 5 s\n" * ("1TP" in old)
        assert violated(check(poor))
    assert check(edited(LATE, "2TE 65 s", "2TE 60 s").replace("late shunt 5 s", "")).verdict is Verdict.PROVED


def test_open_circuits(check):
    assert check(JUNCTION + "open circuits\n").verdict is Verdict.PROVED
    poor = case("open-circuit")
    assert check(edited(poor, "open circuits", "")).verdict is Verdict.PROVED
    assert any(step.endswith("breaks") for step in steps(violation(check(poor), "approach-locked")))


def test_a_track_circuit_may_break_too(check):
    text = edited(case("open-circuit"), "not 1TP", "occupied 1T")
    assert "the feed of track circuit 1T breaks" in steps(violation(check(text), "approach-locked"))


def test_a_signal_that_clears_only_through_a_fault_is_not_usable(check):
    text = edited(BLOCK, "= 2HR", "= 2HR and not X\nrelay X starts up = always\nopen circuits")
    assert violated(check(text)) == {"route-usable"}


def test_a_distant_shows_clear_only_while_its_home_shows_proceed(check):
    results = check(DISTANT).results
    assert {r.verdict for r in results} == {Verdict.PROVED} and "aspect-sequence" in {r.property for r in results}
    result = violation(check(edited(DISTANT, "= proceed 2", "= 2HS")), "aspect-sequence")
    assert result.message == "distant D2 shows clear while 2 does not show proceed"


def test_a_train_that_passed_a_distant_clear_has_accepted_the_home_signal(check):
    short = edited(DISTANT, "clear AT and clear WT", "clear AT")
    assert violated(check(short)) == {"approach-locked"}
    assert check(edited(short, "D2 proceed = proceed 2", "D2 fixed")).verdict is Verdict.PROVED
    dropped_by_the_train = edited(short, "2HS = 2:R and", "2HS = 2:R and clear WT and")
    assert "approach-locked" in violated(check(dropped_by_the_train))


def test_under_a_table_a_distant_lengthens_the_approach(check):
    text = edited((TABLES / "junction.ixl").read_text(), "section WT", "section VT track far west\nsection WT")
    text = edited(text, "boundary west", "boundary far") + "\napproach 2R needs WT\n"
    text = text.replace("| west ", "| far  ").replace("1T WT", "1T WT VT")
    assert check(text).verdict is Verdict.PROVED
    assert violated(check(text + "distant D at far into VT for 2R\n")) == {"approach-locked"}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("at w into WT", "at w into VT", "2 is not the next signal for any train that passes D2"),
        ("at w into WT", "at w into AT", "distant D2 must stand at a joint of section AT"),
        ("signal D2 proceed = proceed 2", "", "nothing controls signal D2"),
        ("D2 proceed", "D2 restricting", "D2 is a distant signal"),
        ("for 2", "for 3", "distant D2 names signal 3"),
    ],
)
def test_a_distant_is_checked(errors, old, new, message):
    assert message in errors(edited(DISTANT, old, new))[0]


DECLARED = ["simultaneous events", "late shunt 5 s", "open circuits"]


@pytest.mark.parametrize("statement", DECLARED)
def test_a_fault_of_circuits_is_refused_without_them(errors, statement):
    assert "is for relay circuits" in errors((TABLES / "junction.ixl").read_text() + statement)[0]


@pytest.mark.parametrize("statement", [*DECLARED, "distant D3 at west into VT for 2\nsignal D3 proceed = proceed 2"])
def test_a_statement_is_kept_when_written_and_to_remove_it_is_a_weakening(write, statement):
    tame, wild = verifier.load(write(DISTANT, "a.ixl")), verifier.load(write(DISTANT + statement, "b.ixl"))
    assert not compare(wild, verifier.load(write(plant_text(wild), "c.ixl")))
    assert any(change.effect == "weakened" for change in compare(wild, tame))
    assert not any(change.effect == "weakened" for change in compare(tame, wild))


def test_a_helper_that_never_drops_earns_no_warning():
    plant = verifier.load(Path(__file__).parent.parent / "readers" / "cases" / "direct-throw.trk")
    helpers = {relay.name for relay in plant.circuits.relays if relay.name.endswith("has-been-up")}
    assert helpers and helpers.isdisjoint(goal.name for goal in build(plant).goals)


def test_a_train_shows_before_it_can_lose_its_shunt(check):
    text = edited(BLOCK, "BTP 5 s", "BTP 10 s") + "late shunt 3 s\n"
    report = check(text)
    assert "signal-proves-route" not in violated(report)
    assert assumes(report, "before it leaves or loses its shunt")
    assert "signal-proves-route" in violated(check(edited(text, "BTP 10 s", "BTP 4 s")))


def test_what_is_left_out_of_races_is_printed(check):
    assert assumes(check(JUNCTION), "a feed that ends before the ordinary relays settle starts no switch")
    rivals = [f"relay {a} = J:R and not {b} and not {c}" for a, b, c in ("XYZ", "YZX", "ZXY")]
    text = "\n".join(["lever J positions N R", *rivals])
    assert assumes(check(text), "no three relays move in the same moment")
    assert not assumes(check(text.rpartition("\n")[0].replace(" and not Z", "")), "no three relays")


def test_a_trace_says_that_a_relay_picks_because_its_feed_is_mended(check):
    lines = ["open circuits", "relay P starts up = always", "relay S = S or not P", "relay Q = P and S"]
    found = violation(check("\n".join([*lines, 'invariant "Q stays down": not Q'])), "invariant")
    assert {step.event: step.note for step in found.trace}["P picks"] == "its feed is whole again"
