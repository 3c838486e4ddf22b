"""What a frame must not be credited with, and faults that hide behind others."""

from tests.support import faults

LAYOUT = """
section WT track west a
section 1T switch 1 toe a normal b reverse c
section ET track b east
section BT track c branch
boundary west
exit east branch
signal 2 at a into 1T
"""


def test_an_invariant_that_rests_on_the_levermans_care_is_not_proved(report):
    text = LAYOUT + 'invariant "never onto a train": proceed 2 -> clear 1T\ninvariant "locked": 2:R -> 1:N\n'
    text += "locking\n| lever | locks |\n| 2 | 1 |\nlevers\n| lever | detector |\n| 1 | 1T |\n"
    verdicts = {result.subjects[0]: result.verdict for result in report(text).results if result.property == "invariant"}
    assert verdicts == {"never onto a train": "not-checked", "locked": "proved"}


def test_a_missing_lock_does_not_hide_a_missing_slot(report):
    text = LAYOUT + "locking\n| lever | locks |\n| 2 | |\n"
    text += "levers\n| lever | detector | clear |\n| 1 | 1T | |\n| 2 | | 1T, ET when 1 |\n"
    assert [property for property, _ in faults(report(text))] == ["switch-locked", "signal-proves-route"]
