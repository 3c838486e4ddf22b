"""Small relay plants for the tests to edit."""

from verifier.analysis.examination import Options, examine
from verifier.results import Verdict

TRACK = """\
section AT track west a
section 1T switch 1 toe a normal b reverse c
section BT track b east
section CT track c branch
boundary west
exit east branch
signal 2 at a into 1T
"""

JUNCTION = (
    TRACK
    + """\
stopping time 60 s
lever 1 positions N R
lever 2 positions N R
relay 1TP = clear 1T
wire ahead = normal 1 and clear BT or reverse 1 and clear CT
relay 2HS = 2:R and 1TP and (1:N and normal 1 or 1:R and reverse 1)
relay 2AS starts up = not 2HS and stop 2 and (2AS or clear AT or 2TE)
timer 2TE 60 s = not 2HS and not 2AS
relay 1LS = 1TP and 2AS
signal 2 proceed = 2HS and not 2AS and ahead
switch 1 normal = 1LS and 1:N
switch 1 reverse = 1LS and 1:R
"""
)

SERIES = JUNCTION.replace("2TE 60 s = not 2HS and not 2AS", "2TA 30 s = not 2HS and not 2AS\ntimer 2TE 30 s = 2TA")

LATE = (
    JUNCTION.replace("2TE 60 s", "2TE 65 s")
    .replace("clear AT or ", "")
    .replace("relay 1TP", "timer 1TP 5 s")
    .replace("clear BT", "BTP")
    .replace("clear CT", "CTP")
    + "timer BTP 5 s = clear BT\ntimer CTP 5 s = clear CT\nlate shunt 5 s\n"
)
"""Time locking alone, long enough for a train that overruns at the last moment to show."""

DISTANT = (
    JUNCTION.replace("AT track west a", "VT track west w\nsection WT track w v\nsection AT track v a").replace(
        "clear AT", "clear AT and clear WT"
    )
    + "approach 2 needs AT\ndistant D2 at w into WT for 2\nsignal D2 proceed = proceed 2\n"
)

BLOCK = """\
loss of shunt 5 s
section AT track west a
section BT track a east
boundary west
exit east
signal 2 at a into BT
timer BTP 5 s = clear BT
relay 2HR = BTP and occupied AT
signal 2 proceed = 2HR
"""
"""One automatic signal, with a track relay that bridges a loss of shunt."""

ROWS = """\
routes
| route    | from | to     | switches | clear | approach | time |
| 2-east   | 2    | east   | 1        | 1T BT | AT       | 60 s |
| 2-branch | 2    | branch | (1)      | 1T CT | AT       | 60 s |
"""

CROSSING = """\
section WT track west a
section XT crossing X a b over c d
section ET track b east
section ST track south c
section NT track d north
boundary west south
exit east north
signal 2 at a into XT
signal 4 at c into XT
lever 2 positions N R
lever 4 positions N R
relay 2HS = 2:R and clear XT and NSXR and not 4HS
relay 4HS slow pick = 4:R and clear XT and EWXR and not 2HS
relay EWXR starts up = not 2HS and (EWXR or EWTE and clear XT)
relay NSXR starts up = not 4HS and (NSXR or NSTE and clear XT)
timer EWTE 30 s = not 2HS and not EWXR
timer NSTE 30 s = not 4HS and not NSXR
signal 2 proceed = 2HS and not EWXR and clear ET
signal 4 proceed = 4HS and not NSXR and clear NT
exclusive not NSXR, not EWXR
"""


def report_on(plant, repairs=0):
    """Verifies in this process, which is quicker for a small plant."""
    *_, report = examine(plant, Options(repairs=repairs))
    return report


def violations(report):
    return [result for result in report.results if result.verdict is Verdict.VIOLATED]


def violated(report):
    return {result.property for result in violations(report)}


def violation(report, property):
    return next(result for result in violations(report) if result.property == property)


def steps(result):
    return [step.event for step in result.trace]


def line_of(text, result):
    return text.split("\n")[result.where.line - 1].strip()


AUTOMATIC = """
stopping time 60 s
section AT track west a
section BT track a m
section B2 track m b
section CT track b east
section ST track s stub
buffer s stub
entry west
exit east
signal 2 at a into BT
signal 4 at b into CT
fouling ST fouls BT
signal 4 proceed = clear CT
relay H = clear BT and clear B2 and clear ST
signal 2 proceed = H
"""
