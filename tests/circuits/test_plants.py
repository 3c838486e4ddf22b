"""Circuits against a layout: each property proved, and refuted by a realistic mistake."""

import pytest

from tests.circuits.plants import (
    AUTOMATIC,
    BLOCK,
    CROSSING,
    DISTANT,
    JUNCTION,
    ROWS,
    line_of,
    steps,
    violated,
    violation,
    violations,
)
from tests.support import edited, with_cell
from verifier.plant.properties import Property
from verifier.report.text import violation_lines
from verifier.results import Verdict


@pytest.mark.parametrize("text", [JUNCTION, JUNCTION + ROWS, CROSSING, BLOCK])
def test_sound_plants_are_proved(check, text):
    assert {result.verdict for result in check(text).results} == {Verdict.PROVED}


def test_a_trace_names_each_contact_and_leaves_out_idle_relays(check):
    text = edited(JUNCTION, "reverse = 1LS and", "reverse =") + "relay idle = 2HS\n"
    result = violations(check(text, repairs=3))[0]
    notes = {step.event: step.note for step in result.trace}
    assert notes["2HS picks"] == "contact 2:R closes"
    assert notes["2AS drops; signal 2 clears"] == "back contact of 2HS opens"
    assert notes["switch 1 starts to move reverse; signal 2 goes to stop"] == "contact 1:R closes"
    assert not any(name in step for name in ("idle", "1LS", "1TP") for step in notes)
    assert line_of(text, result) == "switch 1 reverse = 1:R"
    assert result.fix.startswith("add front contact 1LS to the reverse control of switch 1, in series")
    assert [step.folded for step in result.trace] == [step.split()[0] in ("2HS", "2AS") for step in notes]


@pytest.mark.parametrize(
    ("text", "old", "new", "property", "fix"),
    [
        (JUNCTION, "TE 60 s", "TE 59 s", "approach-locked", "2TE runs 59 s, but a train may take 60 s to stop"),
        (
            JUNCTION,
            "= not 2HS and not 2AS",
            "= not 2AS",
            "approach-locked",
            "2TE can start before signal 2 goes to stop",
        ),
        (
            JUNCTION,
            "(2AS or clear AT or",
            "(2AS or clear BT or",
            "approach-locked",
            "in relay 2AS, put contact clear AT in place of contact clear BT",
        ),
        (JUNCTION, "1LS = 1TP and", "1LS =", "switch-locked", "add contact clear 1T to relay 1LS"),
        (
            JUNCTION,
            " and clear CT",
            "",
            "signal-proves-route",
            "add contact clear CT to wire ahead, in series with `rev",
        ),
        (BLOCK, "BTP 5 s", "BTP 4 s", "signal-proves-route", "BTP runs 4 s, but a shunt may be lost 5 s"),
        (BLOCK, "timer BTP 5 s", "relay BTP", "signal-proves-route", "check the control of 2HR"),
    ],
)
def test_a_mistake_is_refuted_at_its_line(check, text, old, new, property, fix):
    assert violation(check(edited(text, old, new), repairs=3), property).fix.startswith(fix)


def test_a_timer_that_was_running_already_does_not_bridge_a_loss_of_shunt(check):
    text = edited(BLOCK, "timer BTP 5 s = clear BT", "timer T 5 s = occupied AT\nrelay BTP = T and clear BT")
    assert "signal-proves-route" in violated(check(text))


def test_a_break_that_a_timer_may_miss_is_not_counted_on(check):
    """The timer runs while the signal is clear, and only a race of two relays is to restart it."""
    pulse = "relay 2HSP = 2HS\ntimer 2TE 60 s = not 2AS and (2HS or not 2HSP)"
    text = edited(JUNCTION, "timer 2TE 60 s = not 2HS and not 2AS", pulse)
    text = edited(text, "or 2TE)", "or 2TE and not 2HSP)")
    assert "approach-locked" in violated(check(text))
    assert check(edited(text, "relay 2HSP", "relay 2HSP slow release")).verdict is Verdict.PROVED


def test_a_clockwork_release_times_approach_locking(check):
    release = "clockwork TR 60 s\nrelay TRS = not 2HS and not 2AS and (TRS or TR:wound)\nwire 2TE = TRS and TR:N"
    text = edited(JUNCTION, "timer 2TE 60 s = not 2HS and not 2AS", release)
    assert "approach-locked" in violated(check(text))
    assert check(edited(text, "= 2:R and", "= 2:R and TR:N and")).verdict is Verdict.PROVED


TIMED_STROKE = edited(
    JUNCTION,
    "relay 2HS = 2:R and 1TP and (1:N and normal 1 or 1:R and reverse 1)",
    """\
relay 1S = 1:R and (1S or not normal 1)
timer 1RT 6 s = 1S and not normal 1
relay 2HS = 2:R and 1TP and (1:N and normal 1 or 1:R and 1RT and not 1X)
relay 1X = not normal 1 and (1X or 1:N)
stroke time 6 s""",
).replace("or reverse 1 and clear CT", "or 1RT and clear CT")


def test_a_timer_stands_for_detection_only_while_the_switch_cannot_stick(check):
    report = check(TIMED_STROKE)
    assert report.verdict is Verdict.PROVED
    assert "a switch machine that has started completes its stroke within 6 s" in report.assumptions
    for text in (TIMED_STROKE + "switch 1 sticks\n", edited(TIMED_STROKE, "stroke time 6 s", "")):
        assert "while switch 1 is moving" in violation(check(text), "signal-proves-route").message


def test_a_switch_that_sticks_does_no_harm_where_it_is_detected(check):
    assert check(JUNCTION + "stroke time 5 s\nswitch 1 sticks\n").verdict is Verdict.PROVED


def test_a_hand_throw_switch_needs_its_electric_lock(check):
    text = JUNCTION.partition("switch 1 normal =")[0] + "hand-throw 1\n"
    assert "switch 1" in violations(check(text))[0].message
    assert check(text + "switch 1 unlocked = 1LS\n").verdict is Verdict.PROVED


def test_a_restricting_aspect_into_occupied_track_needs_its_exemption(check):
    text = JUNCTION + "signal 2 restricting = 2HS and not 2AS and normal 1 and occupied BT\n"
    assert "shows a restricting aspect while BT is occupied" in violation(check(text), "signal-proves-route").message
    assert check(text + "call-on 2 into BT\n").verdict is Verdict.PROVED


def test_crossing_relays_exclude_each_other_in_the_stated_polarity(check):
    result = violation(check(edited(CROSSING, "not NSXR, not EWXR", "NSXR, EWXR")), "crossing-exclusive")
    assert (result.message, steps(result)) == ("NSXR is up and EWXR is up together", ["the plant is at rest"])
    text = edited(CROSSING, "and NSXR and not 4HS", "and not 4HS")
    result = violation(check(edited(text, "and clear ET", "and NSXR and clear ET")), "crossing-exclusive")
    assert result.message == "NSXR is down and EWXR is down together"


def test_a_signal_that_can_never_clear_is_reported(check):
    text = edited(JUNCTION, "proceed = 2HS and not 2AS", "proceed = 2HS and 2AS")
    result = violation(check(text), "route-usable")
    assert result.message == "signal 2 can never clear"
    assert line_of(text, result).startswith("signal 2 proceed")


def test_a_fixed_signal_need_not_clear(check):
    text = JUNCTION + "signal 3 at b into 1T\nsignal 3 fixed\n"
    assert check(text).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("clear", "1T BT CT", "2 clears for route 2-east while CT is occupied"),
        ("time", "90 s", "switch 1 is not normal before the time locking of route 2-east has run"),
        ("approach", "", "switch 1 is not normal before the time locking of route 2-east has run"),
    ],
)
def test_a_row_that_the_circuits_do_not_enforce_is_named(check, column, value, message):
    text = with_cell(JUNCTION + ROWS, "2-east", column, value)
    result = violation(check(text), "table-enforced")
    assert result.message == message
    assert line_of(text, result).startswith("| 2-east")


def test_a_signal_may_clear_only_for_its_rows(check):
    result = violation(check(JUNCTION + ROWS.rpartition("| 2-branch")[0]), "table-enforced")
    assert result.message == "2 clears over track that is none of its routes, 2-east"


def test_listed_conflicts_are_enforced(check):
    text = JUNCTION + "section PT track p q\nsection QT track q r\nboundary p\nexit r\nsignal 4 at q into QT\n"
    text += "lever 4 positions N R\nrelay 4HR = 4:R and clear QT and 2AS and not 2HS\nsignal 4 proceed = 4HR\n"
    text += """\
routes
| route    | from | to     | switches | clear | conflicts |
| 2-east   | 2    | east   | 1        | 1T BT | 4-r       |
| 2-branch | 2    | branch | (1)      | 1T CT |           |
| 4-r      | 4    | r      |          | QT    | 2-east    |
"""
    assert check(text).verdict is Verdict.PROVED
    result = violation(check(edited(text, " and 2AS and not 2HS\n", "\n")), "table-enforced")
    assert result.message == "route 2-east is signalled while 4-r is signalled"


def test_a_trace_is_told_by_its_outside_events_with_no_train_to_spare(check):
    result = violation(check(edited(JUNCTION, "1LS = 1TP and", "1LS =")), "switch-locked")
    lines = [line.text for line in violation_lines(result)]
    numbered = [line for line in lines if line[:3].strip().isdigit()]
    assert len(numbered) == sum(not step.folded for step in result.trace) < len(result.trace)
    assert any(line.strip() == "2HS picks, 2AS drops, signal 2 clears" for line in lines)
    assert not any("train 2" in line for line in lines)


SPUR = """
section AT track w a
section ST track a s
boundary w
buffer s
signal 2 at a into ST
relay IN = occupied ST and (occupied AT or IN)
signal 2 proceed = not IN
"""


@pytest.mark.parametrize("slow", ["", "relay SP slow release = clear ST\n"])
def test_a_signal_that_is_clear_at_rest_must_see_vehicles_that_stand_beyond_it(check, slow):
    assert [result.message for result in violations(check(SPUR + slow))] == ["2 shows proceed while ST is occupied"]
    assert check(edited(SPUR + slow, " and (occupied AT or IN)", "")).verdict is Verdict.PROVED


SLOW = ["relay H slow release", "relay H slow pick", "relay H slow release 5 s", "device H starts up"]


@pytest.mark.parametrize("slow", SLOW)
def test_a_signal_may_be_slow_to_see_a_train_that_stands_at_the_start_but_must_see_it(check, slow):
    sound = edited(AUTOMATIC, "relay H", slow)
    assert check(sound).verdict is Verdict.PROVED
    for contact, broken in (("clear B2", Property.SIGNAL_PROVES_ROUTE), ("clear ST", Property.FOULING_CLEAR)):
        assert broken in violated(check(edited(sound, contact, f"({contact} or H)")))


def test_a_signal_may_be_slow_to_see_it_through_a_polar_relay(check):
    polar = edited(
        AUTOMATIC, "clear ST\n", "Q:N and Q\nrelay SP slow release = clear ST\npolar Q: N = SP, R = not SP\n"
    )
    assert check(polar).verdict is Verdict.PROVED
    assert Property.FOULING_CLEAR in violated(check(edited(polar, "Q:N and Q", "Q")))
    stays = edited(edited(polar, "Q:N and Q", "Q:N"), "R = not SP", "R = not SP and occupied AT")
    assert Property.FOULING_CLEAR in violated(check(stays))


@pytest.mark.parametrize("timed", ["timer BP 5 s", "device BP quick release"])
def test_a_train_is_put_beyond_a_signal_that_clears_at_rest_only_in_time(check, timed):
    sound = edited(AUTOMATIC, "H = clear BT", "H = BP") + f"{timed} = clear BT"
    assert check(sound).verdict is Verdict.PROVED
    assert violated(check(edited(sound, "clear ST", "(clear ST or H)"))) == {Property.FOULING_CLEAR}


@pytest.mark.parametrize("fault", ["open circuits", "loss of shunt 5 s"])
def test_a_fault_while_a_signal_falls_does_not_clear_it(check, fault):
    lines = ["timer TP 5 s = clear BT and clear B2 and clear ST", "relay H slow release 1 s = TP", fault]
    text = edited(AUTOMATIC, "relay H = clear BT and clear B2 and clear ST", "\n".join(lines))
    assert (
        check(edited(text, "4 proceed = clear CT", "4 proceed = CP\ntimer CP 5 s = clear CT")).verdict is Verdict.PROVED
    )


ONE_BLOCK = """
stopping time 60 s
section AT track west a
section BT track a east
entry west
exit east
signal 2 at a into BT
"""


@pytest.mark.parametrize(
    "feed", ["clear BT and (H or TP)", "TP or (H and clear BT)", "clear BT"], ids=["stick", "branch", "bare"]
)
def test_a_signal_is_not_bound_to_fall_while_a_lost_shunt_can_feed_it(check, feed):
    lines = ["timer TP 5 s = clear BT", "signal 2 proceed = H", "relay H slow release 2 s = "]
    text = ONE_BLOCK + "\n".join(["loss of shunt 5 s", *lines])
    assert violated(check(text + feed)) == {Property.SIGNAL_PROVES_ROUTE}
    assert check(text + "TP").verdict is Verdict.PROVED
    assert check(edited(text, "loss of shunt 5 s", "") + feed).verdict is Verdict.PROVED


@pytest.mark.parametrize("fault", ["", "late shunt 3 s"])
@pytest.mark.parametrize(
    "controls",
    [
        "signal 2 proceed = Y and (2:R{})\nrelay Y slow release 30 s = clear BT",
        "signal 2 proceed = Y and (2:R{})\nsignal 2 restricting = 2:L and Y and clear BT\n"
        "relay Y slow release 30 s = clear BT and not 2:N",
    ],
    ids=["from stop", "from restricting"],
)
def test_a_signal_that_rises_behind_a_train_is_not_falling(check, controls, fault):
    text = f"{ONE_BLOCK}lever 2 positions L N R\n{fault}\n{controls}"
    found = violation(check(text.format(" or occupied BT")), Property.SIGNAL_PROVES_ROUTE)
    assert found.message == "2 shows proceed while BT is occupied"
    last = found.trace[-1]
    assert last.changes["signal 2"] == "proceed"
    assert last.event.startswith(("train 1 passes 2", "BT shows occupied"))


def test_a_signal_may_come_back_as_its_feed_is_mended_just_behind_a_train(check):
    lines = ["open circuits", "lever 2 positions N R", "polar HD: N = clear BT and 2:N, R = clear BT and 2:R"]
    text = ONE_BLOCK + "\n".join([*lines, "relay HP slow release 1 s = HD", "signal 2 proceed = HP"])
    assert Property.SIGNAL_PROVES_ROUTE not in violated(check(text))


@pytest.mark.parametrize("feed", ["2:R and clear BT", "2:R and clear BT and (H or not OS)"])
def test_a_signal_may_clear_behind_a_train_that_has_yet_to_show(check, feed):
    lines = ["lever 2 positions N R", "late shunt 3 s", f"relay H = {feed}", "relay OS = H and clear BT"]
    assert check(ONE_BLOCK + "\n".join([*lines, "signal 2 proceed = H"])).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("old", "new", "fix"),
    [
        ("1LS = 1TP and 2AS", "1LS = 1TP and (2AS or 2HS)", "take front contact 2HS out of relay 1LS"),
        ("reverse = 1LS and", "reverse = (1LS or proceed 2) and", "take contact proceed 2 out of the reverse control"),
    ],
)
def test_a_lever_starts_an_unlocked_switch_before_the_relays_can_lock_it(check, old, new, fix):
    found = violation(check(edited(JUNCTION, old, new), repairs=1), Property.SWITCH_LOCKED)
    assert found.message == "switch 1 starts while 2 shows proceed over it"
    assert any("signal 2 clears" in step.event for step in found.trace)
    assert fix in found.fix


SLOW_TO_FALL = """
stopping time 60 s
section AT track west a
section 1T switch 1 toe a normal b reverse c
section BT track b east
section CT track c branch
entry west
exit east branch
signal 2 at a into 1T
lever 1 positions N R
relay H = clear 1T and clear BT and clear CT and (normal 1 or reverse 1)
relay HP slow release 30 s = H
signal 2 proceed = HP
wire free = clear 1T and (occupied BT or occupied CT) and not H
switch 1 normal = 1:N and free
switch 1 reverse = 1:R and free
"""


def test_no_switch_may_move_under_a_signal_that_is_falling(check):
    assert violation(check(SLOW_TO_FALL), Property.SWITCH_LOCKED).message.endswith("while 2 shows proceed over it")
    assert Property.SWITCH_LOCKED not in violated(check(edited(SLOW_TO_FALL, "and not H", "and not HP")))


def test_no_conflicting_signal_may_clear_while_one_is_falling(check):
    lines = ["section AT track west a", "section XT crossing X a b over c d", "section BT track b stub"]
    lines += ["section CT track north c", "section DT track d south", "entry west north", "exit south", "buffer stub"]
    lines += ["signal 2 at a into XT", "signal 4 at c into XT", "relay H slow release 30 s = clear XT and clear BT"]
    text = "\n".join([*lines, "signal 2 proceed = H", "signal 4 proceed = clear XT and clear DT and occupied BT"])
    assert Property.NO_CONFLICTING_SIGNALS in violated(check(text))
    assert Property.NO_CONFLICTING_SIGNALS not in violated(check(text + " and not H"))


REPEATED = """
stopping time 60 s
section WT track west w
section AT track w a
section BT track a east
entry west
exit east
signal 2 at a into BT
distant D at w into AT for 2
signal 2 proceed = H
signal D proceed = proceed 2
"""


@pytest.mark.parametrize(
    "slow",
    ["relay H slow release = clear BT", "relay H slow release 5 s = clear BT", "relay H = clear BT\nlate shunt 2 s"],
)
def test_a_distant_may_fall_with_its_home_signal_but_not_later(check, slow):
    assert check(REPEATED + slow).verdict is Verdict.PROVED
    stuck = edited(REPEATED, "= proceed 2", "= DR\nrelay DR = proceed 2 or (DR and occupied BT)")
    assert Property.ASPECT_SEQUENCE in violated(check(stuck + slow))


@pytest.mark.parametrize("slow", ["relay DR slow release 1 s", "device DR"])
def test_a_distant_may_be_slow_to_fall_behind_its_own_train(check, slow):
    text = edited(REPEATED, "= proceed 2", f"= DR\n{slow} = H and clear AT\nrelay H = clear BT")
    report = check(text)
    assert report.verdict is Verdict.PROVED
    assert any("D is only falling behind its own train" in line for line in report.assumptions)
    assert Property.ASPECT_SEQUENCE in violated(check(edited(text, " and clear AT", "")))


def test_a_distant_that_lags_can_be_accepted_and_hides_nothing(check):
    text = edited(DISTANT, "D2 proceed = proceed 2", "D2 proceed = DR and clear 1T\nrelay DR slow release = proceed 2")
    text = edited(text, "not 2HS and stop 2 and", "not 2HS and stop 2 and not DR and")
    text = edited(text, "= not 2HS and not 2AS", "= not 2HS and not DR and not 2AS")
    line = violation(check(text), Property.ASPECT_SEQUENCE).accept
    assert line == 'accept aspect-sequence at D2 because "..."'
    assert check(text + line).verdict is Verdict.PROVED
    assert Property.APPROACH_LOCKED in violated(check(edited(text, "TE 60 s", "TE 10 s") + line))


def test_a_control_that_acts_second_starts_a_switch_too(check):
    lines = ["reverse = 1:R and K and not CUT", "button K", "relay CUT = (K or 1:R) and not 1LS"]
    text = edited(JUNCTION, "reverse = 1LS and 1:R", "\n".join(lines))
    assert check(text).verdict is Verdict.PROVED
    assert Property.SWITCH_LOCKED in violated(check(text + "simultaneous events"))


def test_a_trace_gives_a_falling_signal_as_it_shows(check):
    found = violation(check(SLOW_TO_FALL), Property.SWITCH_LOCKED)
    assert not any("signal 2 goes to stop" in step.event for step in found.trace)
