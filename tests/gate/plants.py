"""A small safe plant of each kind of logic, and the same with one mistake."""

from tests.support import TABLES, edited, with_cell, without

TABLE = (TABLES / "junction.ixl").read_text()

FRAME = """\
section WT  track west a
section 1T  switch 1 toe a normal b reverse c
section ET  track b east
section BT  track c branch
boundary west east branch
signal 2 at a into 1T
signal 3 at b into 1T
locking
| lever | locks |
| 2     | 1B 3  |
| 3     | 1 2   |
"""

CIRCUITS = """\
section WT  track west a
section XT  track a b
section ET  track b east
boundary west east
signal 2R at a into XT
signal 2L at b into XT

lever 2 positions L N R
relay XP = clear XT
relay RH = 2:R and XP and clear ET and not LH
relay LH = 2:L and XP and clear WT
signal 2R proceed = RH
signal 2L proceed = LH
"""

KINDS = {
    "table": (TABLE, with_cell(TABLE, "2R-east", "conflicts", without("2L-west"))),
    "frame": (FRAME, edited(FRAME, "1B 3", "3")),
    "circuits": (CIRCUITS, edited(CIRCUITS, "2:R and XP and", "2:R and")),
}
