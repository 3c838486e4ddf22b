"""What a big plant's table holds: each feature proved, and violated by a realistic slip."""

import pytest

from tests.support import JUNCTION, WYE, edited, faults, proved, violations, with_cell, without

SIDING = """
stopping time 90 s
section WT track west a
section 1T switch 1 toe b normal a reverse c
section DT derail 3 d c
section ST track siding d
section ET track b east
boundary west siding
exit east
signal 2 at a into 1T
signal 4 at d into DT
flank 1T when 1 needs 3
routes
| route  | from | to   | switches | clear    | approach | time | conflicts |
| main   | 2    | east | 1 3      | 1T ET    | WT       | 90 s | out       |
| out    | 4    | east | (1) (3)  | DT 1T ET | ST       | 90 s | main      |
"""

PARALLEL = """
stopping time 90 s
section 1W track w1 a1
section 1T track a1 b1
section 1E track b1 e1
section 2W track w2 a2
section 3T switch 3 toe a2 normal b2 reverse c
section 2E track b2 e2
section 5T switch 5 toe c normal d reverse e
section ST track d spur
section GT track e gauntlet
boundary w1 w2
exit e1 e2 spur gauntlet
signal A at a1 into 1T
signal B at a2 into 3T
{rule}
routes
| route | from | to       | switches | clear    | fouling | approach | time | conflicts   |
| A-1   | A    | e1       |          | 1T 1E    |         | 1W       | 90 s |             |
| B-2   | B    | e2       | 3        | 3T 2E    |         | 2W       | 90 s | B-s         |
| B-s   | B    | spur     | (3) 5    | 3T 5T ST |         | 2W       | 90 s | B-2         |
"""
CONDITIONAL = with_cell(PARALLEL.format(rule="flank 1T when (3) needs 5"), "A-1", "switches", "5 when (3)")
FOULING = with_cell(PARALLEL.format(rule="fouling 5T fouls 1T"), "A-1", "fouling", "5T")
FOULING = with_cell(with_cell(FOULING, "A-1", "conflicts", "B-s"), "B-s", "conflicts", "B-2 A-1")

STANDING_FOUL = """
section WT track west a
section 1T switch 1 toe b normal a reverse c
section ST track siding c
section ET track b east
boundary west
buffer siding
exit east
signal 2 at a into 1T
signal 4 at c into 1T
fouling ST fouls 1T when 1
routes
| route | from | to   | switches | clear | fouling | conflicts |
| main  | 2    | east | 1        | 1T ET | ST      | out       |
| out   | 4    | east | (1)      | 1T ET |         | main      |
"""

OVERLAP = """
stopping time 90 s
section WT track west a
section PT track a b
section 1T switch 1 toe d normal b reverse c
section BT track branch c
section ET track d east
boundary west branch
exit east
signal 2 at a into PT
signal 4 at b into 1T
signal 6 at c into 1T
overlap 4 needs 1T
conflicts listed once
routes
| route | from | to   | switches | clear | overlap | overlap time | approach | time | conflicts |
| 2-4   | 2    | 4    | 1        | PT    | 1T      | 90 s         | WT       | 90 s | 6-e       |
| 4-e   | 4    | east | 1        | 1T ET |         |              | PT       | 90 s | 6-e       |
| 6-e   | 6    | east | (1)      | 1T ET |         |              | BT       | 90 s |           |
"""

PLATFORM = """
stopping time 90 s
section WT track west a
section 1T switch 1 toe a normal b reverse c
section PT track b stops
section ET track c east
boundary west
buffer stops
exit east
signal 2 at a into 1T
signal 4 at b into 1T
call-on 2 into PT
conflicts listed once
reachable "called on": proceed 2 and occupied PT and normal 1
routes
| route   | from | to    | aspect      | switches | clear | occupied | approach | time | conflicts      |
| in      | 2    | stops |             | 1        | 1T PT |          | WT       | 90 s | call-on by out |
| call-on | 2    | stops | restricting | 1        | 1T PT | PT       | WT       | 90 s | by out         |
| by      | 2    | east  |             | (1)      | 1T ET |          | WT       | 90 s | out            |
| out     | 4    | west  |             | 1        | 1T WT |          | PT       | 90 s |                |
"""

LEAD = """
stopping time 90 s
section WT track west a
section XT crossing X a b over c d
section ET track b east
section ST track south c
section NT track d north
buffer west east
boundary south
exit north
signal 16 at a into XT
signal 26 at b into XT
signal 2 at c into XT
switching pair 16 26
call-on 16 into XT ET
call-on 26 into XT WT
reachable "drilling": proceed 16 and proceed 26 and occupied XT
routes
| route | from | to    | aspect      | clear | occupied | release | time | conflicts |
| 16-e  | 16   | east  | restricting | XT ET | XT ET    | manual  | 90 s | main      |
| 26-w  | 26   | west  | restricting | XT WT | XT WT    | manual  | 90 s | main      |
| main  | 2    | north |             | XT NT |          |         | 90 s | 16-e 26-w |
"""

TRAFFIC = """
stopping time 90 s
section WT track west a
section AT track a b
section BT track b c
section CT track c d
section ET track d east
boundary west east
signal 2 at a into AT
signal 4 at b into BT
signal 3 at d into CT
signal 5 at c into BT
traffic F from a over AT BT CT
routes
| route | from | to   | switches | clear    | time | conflicts |
| 2-4   | 2    | 4    | F        | AT       | 90 s |           |
| 4-e   | 4    | east | F        | BT CT ET | 90 s |           |
| 3-5   | 3    | 5    | (F)      | CT       | 90 s |           |
| 5-w   | 5    | west | (F)      | BT AT WT | 90 s |           |
"""

CROSSOVER = """
section WT track west a
section 1T switch 1A toe a normal b reverse x
section 2T switch 1B toe d normal c reverse x
section ET track b e1
section AT track w2 c
section BT track d e2
crossover 1 of 1A 1B
boundary west
exit e1 e2 w2
signal 2 at a into 1T
switches
| switch | detector |
| 1      | 1T 2T    |
routes
| route  | from | to | switches | clear    | conflicts |
| across | 2    | e2 | (1)      | 1T 2T BT | along     |
| along  | 2    | e1 | 1        | 1T ET    | across    |
"""

FROG = edited(WYE, "crossing X", "frog 5")
for name, switches in {"2R-east": "1 5", "2R-north": "(1) (5)", "4L-west": "1 5", "6L-west": "(1) (5)"}.items():
    FROG = with_cell(FROG, name, "switches", switches)

HAND_THROW = JUNCTION + "hand-throw 1\nelectric lock 1\n"
EMERGENCY = JUNCTION + "emergency lever E holds 2R 2L 4L locks 1\n"
SHUNT = JUNCTION + "loss of shunt 5 s\nrelease delay 5 s\n"


@pytest.mark.parametrize(
    ("text", "property"),
    [
        (SIDING, "flank-protected"),
        (CONDITIONAL, "flank-protected"),
        (FOULING, "fouling-clear"),
        (STANDING_FOUL, "fouling-clear"),
        (OVERLAP, "overlap-protected"),
        (PLATFORM, "reachable"),
        (LEAD, "reachable"),
        (TRAFFIC, "traffic-locked"),
        (CROSSOVER, "switch-locked"),
        (FROG, "no-derailment"),
        (HAND_THROW, "switch-locked"),
        (EMERGENCY, "emergency-holds"),
        (SHUNT, "switch-locked"),
    ],
)
def test_proved(report, text, property):
    assert property in proved(report(text))


@pytest.mark.parametrize(
    ("text", "property", "fix"),
    [
        (with_cell(SIDING, "main", "switches", "1"), "flank-protected", "add 3 to the switches of main"),
        (with_cell(SIDING, "out", "switches", "(1)"), "signal-proves-route", "add (3) to the switches of out"),
        (
            with_cell(CONDITIONAL, "A-1", "switches", "5 when 3"),
            "flank-protected",
            "add 5 when (3) to the switches of A-1",
        ),
        (with_cell(FOULING, "A-1", "conflicts", ""), "no-conflicting-signals", "add B-s to the conflicts of A-1"),
        (with_cell(STANDING_FOUL, "main", "fouling", ""), "fouling-clear", "add ST to the fouling of main"),
        (
            with_cell(OVERLAP, "2-4", "overlap time", "30 s"),
            "overlap-protected",
            "raise the overlap time of 2-4 to 90 s or more",
        ),
        (
            with_cell(with_cell(OVERLAP, "2-4", "overlap", ""), "2-4", "overlap time", ""),
            "overlap-protected",
            "add 1T to the overlap of 2-4",
        ),
        (
            with_cell(OVERLAP, "2-4", "switches", ""),
            "overlap-protected",
            "add 1 to the switches of 2-4",
        ),
        (
            edited(OVERLAP, "conflicts listed once\n", "")
            .replace("overlap 4 needs 1T", "overlap 4 needs 1T\ntrailing switches free")
            .replace("| 2-4   | 2    | 4    | 1   ", "| 2-4 | 2 | 4 | "),
            "overlap-protected",
            "add 2-4 to the conflicts of 6-e",
        ),
        (
            with_cell(PLATFORM, "call-on", "aspect", ""),
            "signal-proves-route",
            "take PT out of the occupied sections of call-on",
        ),
        (
            with_cell(PLATFORM, "call-on", "occupied", "1T PT"),
            "signal-proves-route",
            "take 1T out of the occupied sections of call-on; "
            "or if a train may stand there, leave it, and write `call-on 2 into 1T`",
        ),
        (edited(LEAD, "switching pair 16 26\n", ""), "no-opposing-signals", "add 26-w to the conflicts of 16-e"),
        (
            with_cell(LEAD, "main", "conflicts", without("26-w")),
            "no-conflicting-signals",
            "add 26-w to the conflicts of main",
        ),
        (with_cell(TRAFFIC, "3-5", "switches", ""), "traffic-locked", "add (F) to the switches of 3-5"),
        (
            edited(CROSSOVER, "| 1T 2T    |\nroutes", "| 1T |\nroutes"),
            "switch-locked",
            "add 2T to the detector sections of switch 1",
        ),
        (with_cell(FROG, "2R-north", "switches", "(1)"), "signal-proves-route", "add (5) to the switches of 2R-north"),
        (edited(HAND_THROW, "electric lock 1\n", ""), "switch-locked", "add the line `electric lock 1`"),
        (edited(EMERGENCY, "2L 4L locks", "2L locks"), "emergency-holds", "add 4L to the signals that it holds"),
        (SIDING + "emergency lever E locks 1\n", "emergency-holds", "add 3 to the switches that it locks"),
        (edited(SHUNT, "release delay 5 s", "release delay 2 s"), "signal-proves-route", "write `release delay 5 s`"),
    ],
)
def test_violated(report, text, property, fix):
    assert (property, fix) in faults(report(text))


def test_a_conditional_section_applies_only_one_way(report):
    text = with_cell(with_cell(STANDING_FOUL, "main", "fouling", ""), "main", "clear", "1T ET ST when 1")
    assert report(text).verdict == "proved"
    assert faults(report(text.replace("ST when 1", "ST when (1)"))) == [
        ("fouling-clear", "add ST to the fouling of main")
    ]


def test_conflicts_listed_once_hold_both_ways(report):
    text = with_cell(JUNCTION, "4L-west", "conflicts", "")
    assert violations(report(text))
    assert report(text + "conflicts listed once\n").verdict == "proved"


def test_exemptions_are_printed(report):
    assert [line for line in report(LEAD).assumptions if line.startswith("exemption")] == [
        "exemption: 16 may show a restricting aspect into occupied XT",
        "exemption: 16 may show a restricting aspect into occupied ET",
        "exemption: 26 may show a restricting aspect into occupied XT",
        "exemption: 26 may show a restricting aspect into occupied WT",
        "exemption: 16 and 26 may show restricting aspects against each other",
    ]


def test_a_switching_pair_is_not_exempt_at_full_speed(report):
    text = with_cell(with_cell(LEAD, "16-e", "aspect", ""), "16-e", "occupied", "")
    assert "no-opposing-signals" in dict(faults(report(text)))


def test_an_overlap_that_nothing_in_the_plant_could_keep_is_refused(errors):
    (error,) = errors(JUNCTION + "overlap 2R needs 1T\n")
    assert error.startswith("21:1: no signal of this plant sends a train up to 2R")


def test_a_train_that_enters_at_a_boundary_can_be_foul(report):
    (found,) = violations(report(edited(STANDING_FOUL, "buffer siding", "boundary siding")))
    assert (found.property, found.message.partition(" runs")[0]) == ("no-collision", "a train from siding")


def test_flank_protection_of_a_berth_says_where_it_ends(report):
    result = report(with_cell(OVERLAP, "2-4", "switches", "1") + "flank PT needs 1\n")
    assert "a train that has entered the berth in PT needs no more flank protection there" in result.assumptions


SCISSORS = """
section AW track w1 a1
section BW track w2 a2
section 1AT switch 1A toe a1 normal m1 reverse x1
section 2AT switch 2A toe a2 normal m2 reverse x2
section XT crossing X x1 y2 over x2 y1
section 2BT switch 2B toe b1 normal m1 reverse y1
section 1BT switch 1B toe b2 normal m2 reverse y2
section AE track b1 e1
section BE track b2 e2
crossover 1 of 1A 1B
crossover 2 of 2A 2B
entry w1 w2
exit e1 e2
signal S1 at a1 into 1AT
signal S2 at a2 into 2AT
flank XT when (1) needs 2
flank XT when (2) needs 1
section locking
routes
| route | from | to | switches | clear         |
| A     | S1   | e1 | 1 2      | 1AT 2BT AE    |
| B     | S1   | e2 | (1) 2    | 1AT XT 1BT BE |
| C     | S2   | e2 | 1 2      | 2AT 1BT BE    |
| D     | S2   | e1 | (2) 1    | 2AT XT 2BT AE |
"""


def test_a_row_is_not_told_to_give_up_its_own_switch_for_the_flank_of_the_other_diagonal(report):
    assert report(SCISSORS).verdict == "proved"
    assert [each.fix for each in violations(report(with_cell(SCISSORS, "B", "switches", "(1)")))] == [
        "add 2 to the switches of B"
    ]
