"""Rows that share a signal are enforced like any others."""

from tests.support import edited, violations, with_cell

THROUGH = """
section WT track west a
section MT track a b
section ET track b east
section ZT track z1 z2
boundary west z1
exit east z2
signal 2 at a into MT
signal 4 at b into ET
lever 2 positions N R
lever 4 positions N R
signal 2 proceed = 2:R and clear MT
signal 4 proceed = 4:R and clear ET
routes
| route | from | to   | via | clear | fouling |
| in    | 2    | 4    |     | MT    |         |
| on    | 4    | east |     | ET    | ZT      |
| thru  | 2    | east | 4   | MT ET | ZT      |
"""

TWO_ASPECTS = """
section WT track west a
section ET track a east
boundary west
exit east
signal 2 at a into ET
lever 2 positions L N R
signal 2 proceed = 2:R and clear ET
signal 2 restricting = 2:L and clear ET
routes
| route  | from | to   | aspect      | clear | time  | conflicts |
| main   | 2    | east |             | ET    | 120 s | callon    |
| callon | 2    | east | restricting | ET    | 120 s | main      |
"""


def messages(report):
    return [found.message for found in violations(report) if found.property == "table-enforced"]


def test_a_through_row_does_not_excuse_its_intermediate_signal(report):
    text = edited(THROUGH, "2:R and clear MT", "2:R and clear MT and clear ZT")
    assert messages(report(text)) == ["4 clears for route on while ZT is occupied"]
    assert report(edited(text, "4:R and clear ET", "4:R and clear ET and clear ZT")).verdict == "proved"


def test_a_row_waits_for_the_time_locking_of_another_from_its_signal(report):
    text = with_cell(TWO_ASPECTS, "main", "conflicts", "")
    assert messages(report(text)) == ["route callon is signalled while main is time locked"]
    assert not messages(report(with_cell(text, "callon", "conflicts", "")))
