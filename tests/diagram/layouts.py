"""Layouts for the tests of drawings."""

import itertools
import random

from verifier.plant.checks.layout import check_layout
from verifier.plant.layout import End, EndKind, Kind, Layout, Piece, Signal
from verifier.plant.place import Place

PLACE = Place("made.ixl")
CROSSINGS = (Kind.CROSSING, Kind.FROG, Kind.SINGLE_SLIP, Kind.DOUBLE_SLIP)

SCISSORS = """
section AT track a0 a1
section BT track b0 b1
section 1T switch 1A toe a1 normal a2 reverse p
section 3T switch 3A toe b1 normal b2 reverse q
section 1T crossing X p r over q s
section 1T switch 3B toe a3 normal a2 reverse s
section 3T switch 1B toe b3 normal b2 reverse r
section CT track a3 a4
section DT track b3 b4
crossover 1 of 1A 1B
crossover 3 of 3A 3B
boundary a0 b0 a4 b4
signal 2R at a1 into 1T
signal 4L at b3 into 3T
"""

OVAL = """
section AT track a b
section BT track b c
section CT track c a
signal 2 at b into BT
"""

BALLOON = """
section WT track west a
section 1T switch 1 toe a normal b reverse c
section LT track b d
section MT track d c
boundary west
signal 2R at a into 1T
signal 2L at b into 1T
signal 4L at c into 1T
"""

TRIANGLE = """
section WT track west a
section 1T switch 1 toe a normal b reverse c
section MT track b d
section 3T switch 3 toe e normal d reverse f
section ET track e east
section PT track c g
section QT track f h
section 5T switch 5 toe i normal g reverse h
section ST track i south
boundary west east
buffer south
signal 2R at a into 1T
signal 2L at e into 3T
signal 6 at i into 5T
"""

# The outer tracks are joined across the middle one, which is itself joined to each on both sides.
FLYOVER = """
section AT track a0 a1
section BT track b0 b1
section CT track c0 c1
section 1T switch 1A toe a1 normal a2 reverse p
section 2T switch 1B toe b2 normal b1 reverse p
section 3T switch 3A toe b2 normal b3 reverse q
section 4T switch 3B toe c2 normal c1 reverse q
section 5T switch 5A toe c2 normal c3 reverse r
section 6T switch 5B toe a3 normal a2 reverse r
section 7T switch 7A toe a3 normal a4 reverse s
section 8T switch 7B toe b4 normal b3 reverse s
section 9T switch 9A toe b4 normal b5 reverse t
section 10T switch 9B toe c4 normal c3 reverse t
section 11T switch 11A toe c4 normal c5 reverse u
section 12T switch 11B toe a5 normal a4 reverse u
section DT track a5 a6
section ET track b5 b6
section FT track c5 c6
boundary a0 b0 c0 a6 b6 c6
"""


class Builder:
    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.numbers = itertools.count(1)
        self.pieces = []

    def node(self):
        return f"n{next(self.numbers)}"

    def add(self, kind, *nodes):
        number = next(self.numbers)
        section = self.chance.choice(["{}T", "{}T", "seg{}", "Platform {}"]).format(number)
        self.pieces.append(Piece(kind, str(number), section, nodes, PLACE))

    def extend(self, node, most):
        for _ in range(self.chance.randint(0, most)):
            node, last = self.node(), node
            self.add(Kind.DERAIL if self.chance.random() < 0.1 else Kind.TRACK, last, node)
        return node

    def layout(self, signalled):
        nodes = Layout(tuple(self.pieces)).nodes
        ends = [End(n, self.chance.choice(list(EndKind)), PLACE) for n in nodes if len(nodes[n]) == 1]
        signals = [
            Signal(f"S{next(self.numbers)}", node, piece.section, PLACE)
            for node, pieces in nodes.items()
            for piece in pieces
            if len(pieces) == 2 and self.chance.random() < signalled
        ]
        layout = Layout(tuple(self.pieces), (), tuple(ends), tuple(signals))
        assert not list(check_layout(layout))
        return layout


def flat(seed, size=12):
    """Parallel tracks that part, join and cross. It can be drawn with no flyover and no turn."""
    made = Builder(seed)
    tracks = []
    for _ in range(made.chance.randint(2, 4)):
        tracks.append(made.node())
        made.add(Kind.TRACK, made.node(), tracks[-1])
    for _ in range(size):
        at = made.chance.randrange(len(tracks))
        old = tracks[at : at + 2] = [made.extend(node, 1) for node in tracks[at : at + 2]]
        new, link, roll = [made.node(), made.node()], made.node(), made.chance.random()
        if len(old) == 1 or roll < 0.15:
            made.add(Kind.SWITCH, old[0], *made.chance.sample(new, 2))
            new += old[1:]
        elif roll < 0.3:
            made.add(Kind.SWITCH, new[0], *made.chance.sample(old, 2))
            new.pop()
        elif roll < 0.45:
            made.add(made.chance.choice(CROSSINGS), old[0], new[1], old[1], new[0])
        else:
            one, other = made.chance.sample((0, 1), 2)
            made.add(Kind.SWITCH, old[one], new[one], link)
            made.add(Kind.SWITCH, new[other], old[other], link)
        tracks[at : at + 2] = new
    for node in tracks:
        made.add(Kind.TRACK, node, made.node())
    return made.layout(0.12)


def tangled(seed, size=5):
    """Junctions joined at random: loops, wyes, flyovers, and parts that do not meet."""
    made = Builder(seed)
    loose = []
    for _ in range(size):
        kind = made.chance.choice([Kind.SWITCH] * 6 + [Kind.TRACK, *CROSSINGS])
        nodes = [made.node() for _ in range({Kind.SWITCH: 3, Kind.TRACK: 2}.get(kind, 4))]
        made.add(kind, *nodes)
        loose += nodes
    made.chance.shuffle(loose)
    while len(loose) > 1:
        if made.chance.random() < 0.75:
            made.add(Kind.TRACK, made.extend(loose.pop(), 1), loose.pop())
        else:
            made.extend(loose.pop(), 2)
    return made.layout(0.2)
