"""Signals at the very toe of a switch, with call-ons over it, as on rapid transit lines."""

from dataclasses import replace

import pytest

from benchmarks.shapes import with_routes
from tests.analysis.test_order_of_work import NO_SEARCH, stages
from tests.support import violations
from verifier import load, verify

# A train from any siding comes to rest on the ladder, at signal OUT.
LADDER = """\
stopping time 60 s
section WT track west a
section 1T switch 1 toe a normal b reverse p
section 1T switch 2 toe b normal q reverse r
section PT track p p1
section QT track q q1
section RT track r r1
boundary west
buffer p1 q1 r1
signal IN at a into 1T
signal OUT at a into WT
signal P at p into 1T
signal Q at q into 1T
signal R at r into 1T
call-on IN into 1T PT QT RT
"""

# Here it runs on past the back of IN.
THROUGH = """\
stopping time 60 s
section WT track west a
section MT track a b
section 1T switch 1 toe b normal p reverse q
section PT track p p1
section QT track q q1
boundary west
buffer p1 q1
signal IN at a into MT
signal P at p into 1T
call-on IN into MT QT
"""

TURNING = "signal H at b into MT\n"

# The diamond is in the track circuit of the lower line, on which 2 sends its trains up to 8.
SCISSORS = """\
stopping time 60 s
section AT track west1 a
section BT track west2 b
section 1T switch 1A toe a normal m reverse x1
section 1T switch 3B toe c normal m reverse y2
section 2T crossing X x1 x2 over y1 y2
section 2T switch 3A toe b normal n reverse y1
section 2T switch 1B toe d normal n reverse x2
section CT track c east1
section DT track d east2
crossover 1 of 1A 1B
crossover 3 of 3A 3B
entry west1 west2
exit east1 east2
signal 2 at a into 1T
signal 4 at b into 2T
signal 6 at c into CT
signal 8 at d into DT
call-on 4 into 1T 2T
"""


def test_a_train_that_has_stopped_on_the_ladder_is_followed_by_lemmas(with_derived_table):
    plant = with_derived_table(LADDER)
    assert plant.table.route["IN-q1.call-on"].occupied_time == 60
    assert set(stages(plant)) == set(NO_SEARCH)


def test_a_call_on_that_does_not_wait_for_it_is_violated(with_derived_table):
    plant = with_derived_table(LADDER)
    hasty = with_routes(plant, replace(plant.table.route["IN-q1.call-on"], occupied_time=30))
    assert "raise the occupied time of IN-q1.call-on" in violations(verify(hasty))[0].fix


def test_no_call_on_is_drafted_into_a_train_that_stands_across_a_diamond(with_derived_table):
    plant = with_derived_table(SCISSORS)
    assert plant.table.route["4-6.call-on"].occupied == ("1T",)
    assert plant.table.route["4-8.call-on"].occupied == ("2T",)
    assert verify(plant).verdict == "proved"
    rash = with_routes(plant, replace(plant.table.route["4-6.call-on"], occupied=("2T", "1T")))
    assert "crossing-exclusive" in {result.property for result in violations(verify(rash))}


def test_a_call_on_that_leaves_out_the_diamond_is_blamed_with_no_general_search(with_derived_table):
    plant = with_derived_table(SCISSORS)
    edited = with_routes(plant, replace(plant.table.route["4-6.call-on"], clear=("1T",)))
    assert "searching" not in stages(edited)
    assert "add 2T to the clear sections of 4-6.call-on" in violations(verify(edited))[0].fix


def test_no_wait_makes_a_call_on_safe_from_a_train_that_has_further_to_go(with_derived_table):
    """Switch 1 keeps the two routes apart only until the train from P has cleared it."""
    plant = with_derived_table(THROUGH)
    assert verify(plant).verdict == "proved"
    route = plant.table.route["IN-q1.call-on"]
    conflicts = tuple(name for name in route.conflicts if name != "P-west")
    (first, *_) = violations(verify(with_routes(plant, replace(route, conflicts=conflicts, occupied_time=60))))
    assert "still running towards it in MT" in first.message
    assert first.fix == "add P-west to the conflicts of IN-q1.call-on"


@pytest.mark.parametrize("kind", ["crossing X", "single slip 1", "double slip 1"])
def test_nor_is_a_call_on_drafted_into_the_other_road_of_a_slip(with_derived_table, kind):
    plant = with_derived_table(f"""\
section WT track west a
section XT {kind} a b over c d
section ET track b east
section NT track north c
section ST track d south
entry west north
exit east south
signal 2 at a into XT
signal 6 at c into XT
signal 4 at b into ET
signal 8 at d into ST
call-on 2 into XT
""")
    assert "2-4.call-on" not in plant.table.route
    assert verify(plant).verdict == "proved"


def test_nor_where_the_train_ahead_could_turn_back_beyond_the_call_on_track(with_derived_table):
    plant = with_derived_table(
        THROUGH.replace("1T switch 1 toe b", "1T track b t\nsection 1T switch 1 toe t") + TURNING
    )
    assert not any(route.occupied for route in plant.table.routes if route.exit == "p1")
    assert verify(plant).verdict == "proved"


PLATFORM = """\
stopping time 60 s
section WT track west a
section P1 track a m
section P2 track m b
section ET track b east
boundary west east
signal 2 at a into P1
signal 3 at b into P2
signal 4 at b into ET
signal 1 at a into WT
signal 1 fixed
signal 4 fixed
lever 2 positions N R
lever 3 positions N R
relay 3HS = 3:R and 2AS and not 2HS and clear P2 and clear P1
relay 3AS starts up = not 3HS and stop 3 and (3AS or 3TE)
timer 3TE 60 s = not 3HS and not 3AS and stop 3
relay 2HS = 2:R and 3AS and not 3HS and OTE
relay 2AS starts up = not 2HS and stop 2 and (2AS or 2TE)
timer 2TE 60 s = not 2HS and not 2AS and stop 2
timer OTE 60 s = occupied P2
signal 3 proceed = 3HS and not 3AS and 2AS and clear P2 and clear P1
signal 2 restricting = 2HS and not 2AS and 3AS and OTE and clear P1
"""


def test_a_timer_shows_a_stop_short_of_the_signal_only_if_the_rest_of_the_berth_is_call_on_track(write):
    assert verify(load(write(PLATFORM + "call-on 2 into P1 P2"))).verdict == "proved"
    found = violations(verify(load(write(PLATFORM + "call-on 2 into P2"))))
    assert any("still running" in result.message for result in found)
