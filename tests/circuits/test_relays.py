"""Each kind of relay and control, on circuits with no layout."""

import pytest

from tests.circuits.plants import line_of, steps, violated, violation
from tests.support import edited
from verifier.results import Verdict

LEVER = "lever 1 positions N R\n"

RACE = f"""{LEVER}
relay A = 1:R
relay B = 1:R
relay X = B and not A and 1:R or X
invariant "X stays down": not X
"""


def test_a_race_is_found_and_told_contact_by_contact(check):
    result = violation(check(RACE), "invariant")
    assert [(step.event, step.note) for step in result.trace] == [
        ("lever 1 is put to R", ""),
        ("B picks", "contact 1:R closes"),
        ("X picks", "front contact of B closes"),
    ]
    assert line_of(RACE, result).startswith("relay X")


def test_a_slow_pick_relay_loses_the_race(check):
    assert check(edited(RACE, "relay B", "relay B slow pick")).verdict is Verdict.PROVED


def test_two_slow_relays_race_each_other(check):
    assert violated(check(RACE.replace(" = 1:R\n", " slow pick = 1:R\n"))) == {"invariant"}


def test_a_slow_release_relay_bridges_a_transfer(check):
    text = f"""{LEVER}
relay A starts up = 1:N
relay B = 1:R
relay S slow release starts up = S and (A or B)
invariant "S holds": S
"""
    assert check(text).verdict is Verdict.PROVED
    result = violation(check(edited(text, "slow release ", "")), "invariant")
    assert steps(result)[-2:] in (["A drops", "S drops"], ["B drops", "S drops"])


def test_a_race_at_the_start_is_told(check):
    text = f'{LEVER}relay A = always\nrelay X = X or not A\ninvariant "i": 1:R -> not X\n'
    assert steps(violation(check(text), "invariant")) == ["X picks", "lever 1 is put to R"]
    assert check(edited(text, "relay A", "relay A starts up")).verdict is Verdict.PROVED


@pytest.mark.parametrize("relay", ["timer T 5 s", "relay T slow pick 5 s", "device T"])
def test_the_plant_does_not_wait_for_a_timer(check, relay):
    text = f'{LEVER}{relay} = 1:R\nreachable "running": 1:R and not T\nreachable "run out": T\n'
    assert check(text).verdict is Verdict.PROVED
    assert violated(check(edited(text, relay, "relay T slow pick"))) == {"reachable"}


def test_a_timer_drops_at_once_but_a_device_does_not(check):
    text = f'{LEVER}timer T 5 s = 1:R\ninvariant "i": T -> 1:R\n'
    assert check(text).verdict is Verdict.PROVED
    assert violated(check(edited(text, "timer T 5 s", "device T"))) == {"invariant"}


POLAR = "lever 1 positions L N R\npolar P: N = 1:L, R = 1:R\n"


def test_polar_contacts_stay_where_they_were_thrown(check):
    assert check(POLAR + 'invariant "i": P and P:R -> 1:R\nreachable "r": 1:N and P:R').verdict is Verdict.PROVED
    result = violation(check(POLAR + 'invariant "i": P:R -> 1:R'), "invariant")
    assert steps(result) == ["lever 1 is put to R", "P is poled R", "lever 1 is put to N"]


def test_the_second_side_of_an_interlocking_relay_is_caught(check):
    text = """\
button A B
relay W = not A
relay E = not B
interlocked W E
invariant "never both down": not (W:down and E:down)
reachable "caught until it picks": E:caught and W
"""
    assert check(text).verdict is Verdict.PROVED
    result = violation(check(text + 'invariant "i": not E:caught'), "invariant")
    assert steps(result)[-1] == "E drops, and is caught half way"


def test_a_lever_passes_through_its_middle_position(check):
    text = 'lever 1 positions L N R\nrelay S = 1:L or S and not 1:N\ninvariant "i": not (S and 1:R)\n'
    assert check(text).verdict is Verdict.PROVED
    assert violated(check(edited(text, "L N R", "N L R"))) == {"invariant"}


@pytest.mark.parametrize(
    ("control", "rest"),
    [("lever K positions L N R", "N"), ("knife switch K positions a b", "a"), ("lever K positions a b starts b", "b")],
)
def test_a_control_starts_at_rest(check, control, rest):
    result = violation(check(f'{control}\ninvariant "i": not K:{rest}'), "invariant")
    assert steps(result) == ["the plant is at rest"]


def test_buttons_may_be_held_together_unless_they_are_pulsed(check):
    text = 'button A B\nrelay X = X or A and B\nrelay Y = Y or A\ninvariant "i": not X\nreachable "r": Y\n'
    assert violated(check(text)) == {"invariant"}
    report = check(edited(text, "A B\n", "A B pulsed\n"))
    assert report.verdict is Verdict.PROVED
    assert any("pulsed button" in assumption for assumption in report.assumptions)


def test_a_clockwork_release_runs_down(check):
    text = 'clockwork K 2 min\nrelay S = S or K:wound\ninvariant "i": not (S and K:N)\n'
    assert steps(violation(check(text), "invariant")) == [
        "clockwork release K is wound",
        "S picks",
        "clockwork release K runs down after 120 s",
    ]


def test_circuits_with_no_layout_say_what_was_not_checked(check):
    unchecked = [r for r in check(POLAR).results if r.verdict is Verdict.NOT_CHECKED]
    assert {result.message for result in unchecked} == {"the circuits have no layout"}
    assert "no-collision" in {result.property for result in unchecked}


BUZZER = f"""{LEVER}
relay P = 1:R
relay A = P and not B
relay B = A
relay Z = A
"""


def test_a_circuit_that_buzzes_is_reported_with_its_loop(check):
    result = violation(check(BUZZER), "circuits-settle")
    assert result.message == "A and B can pick and drop for ever"
    loop = steps(result)[steps(result).index("the steps from here on can repeat for ever") + 1 :]
    assert sorted(loop) == ["A drops", "A picks", "B drops", "B picks"]
    assert line_of(BUZZER, result) == "relay A = P and not B"


@pytest.mark.parametrize(
    ("circuits", "settles"),
    [
        ("relay A = not A", False),
        ("relay A slow pick slow release = not A", False),
        ("wire w = not A\nrelay A = w", False),
        ("polar A: N = A:R, R = A:N", False),
        ("relay A = A:down\ntimer B 1 s = always\ninterlocked A B", False),
        ("timer V 1 s = never\nrelay W slow release = W:caught or V and not V\ninterlocked V W", False),
        ("relay A = not B\nrelay B = not A", True),
        ("timer A 1 s = not A", True),
        ("relay A = not A and not S\nrelay S = always", True),
        ("relay A = not A and not S\nrelay S = Q\nrelay Q = always", True),
        ("relay A = not A and not S\nrelay S slow pick = always", False),
        ("relay A slow pick = not A and not S\nrelay S slow pick = always", True),
        ("relay A = not A and not S\nrelay S = S or A", False),
        ("relay A = not A and 1:R and 1:N", True),
    ],
)
def test_a_loop_counts_only_if_no_relay_is_kept_waiting(check, circuits, settles):
    assert violated(check(LEVER + circuits)) == (set() if settles else {"circuits-settle"})
