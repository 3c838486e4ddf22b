"""Gives each strand and junction its height.

A strand leaves its tail on a diagonal, runs level at its own height, and meets its head on a diagonal.
Level track keeps a whole row from its neighbours. A link, such as a crossover, is meant to have no
level part, and so needs no row.
"""

import itertools
from collections.abc import Hashable, Mapping

from verifier.diagram.parity import Choices
from verifier.diagram.springs import Springs
from verifier.diagram.sweep import Event, Shape, Strand
from verifier.diagram.weave import Cut, Weave
from verifier.plant.layout import grouped

ROW = 16
"""Steps of height from one track to the next."""

NORMAL_PULL, REVERSE_PULL, CROSSING_PULL, TURN_PULL, CENTRE_PULL, HINT_PULL = 32, 4, 1, 2, 1, 10_000
"""How hard each wants to stay level with its junction, or where it was put."""

Heights = Mapping[Hashable, int]
Links = Mapping[Strand, int]
"""For each link, how far it falls from left to right at the least. It is negative if the link climbs."""


class Rows:
    def __init__(self, weave: Weave) -> None:
        self.weave = weave
        self.level_road = _level_roads(weave)
        heights = self.rough_heights()
        if ledges := [event for event in self.level_road if self.is_ledge(event, heights)]:
            self.level_road |= dict.fromkeys(ledges)
            heights = self.rough_heights()
        self.links: Links = self.find_links(heights)

    def rough_heights(self) -> Heights:
        """With no links yet, every crossover takes a row, so hinted rows are spread to leave room."""
        return self.springs({}, spread=8).solve()

    def is_ledge(self, crossing: Event, heights: Heights) -> bool:
        """Whether a crossing's level road is only a break in a diagonal, which might as well run on."""
        road = self.level_road[crossing]
        if road is None or not all(map(self.weave.is_bare, crossing.strands)):
            return False
        before, after = crossing.left[road], crossing.right[road]
        fall = 1 if before is self.weave.cuts[crossing].left[0] else -1
        return fall * heights[before.tail] < fall * heights[crossing] < fall * heights[after.head]

    def find_links(self, heights: Heights) -> dict[Strand, int]:
        """The bare strands that only climb or only fall when each is given a row."""
        links = {}
        for strand in filter(self.weave.is_bare, self.weave.strands):
            first, second = heights[strand] - heights[strand.tail], heights[strand.head] - heights[strand]
            if first * second > 0:
                least = self.room(strand.tail, strand.head)
                links[strand] = least if first > 0 else -least
        return links

    def heights(self, links: Links) -> Heights:
        """The diamond of a scissors crossover could lie at any height, and is put halfway."""
        springs = self.springs(links)
        heights = springs.solve()
        saltires = [e for e in self.level_road if self.is_saltire(e) and all(s in links for s in e.strands)]
        for saltire in saltires:
            ends = (link.tail if link.head is saltire else link.head for link in saltire.strands)
            _, upper, lower, _ = sorted(ends, key=heights.__getitem__)
            springs.near(upper, saltire, (heights[lower] - heights[upper]) // ROW * ROW // 2, CENTRE_PULL)
        return springs.solve() if saltires else heights

    def springs(self, links: Links, spread: int = 1) -> Springs:
        springs = Springs()
        for strand in self.weave.strands:
            springs.point(strand)
        for strand, hint in self.weave.hinted:
            springs.near("top", strand, hint.row * spread * ROW, HINT_PULL)
        for event, cut in self.weave.cuts.items():
            self.keep_order(springs, cut, links)
            if event.shape is Shape.TURN:
                upper, lower = cut.left + cut.right
                springs.apart(upper, lower, ROW, TURN_PULL)
            else:
                self.keep_clear(springs, event, cut, links)
                self.join(springs, event, cut, links)
        for link, fall in links.items():
            upper_end, lower_end = (link.tail, link.head) if fall > 0 else (link.head, link.tail)
            springs.apart(upper_end, lower_end, abs(fall))
            springs.apart(upper_end, link, 1, int(not self.is_saltire(upper_end)))
            springs.apart(link, lower_end, 1, int(self.is_saltire(upper_end)))
        return springs

    def is_saltire(self, event: Event) -> bool:
        """Whether both roads of a crossing are diagonal, as in a scissors crossover."""
        return event in self.level_road and self.level_road[event] is None

    def room(self, *things: Strand | Event) -> int:
        return ROW // 2 if any(isinstance(thing, Event) and self.is_saltire(thing) for thing in things) else ROW

    def stack(self, springs: Springs, upper: Strand | Event, lower: Strand | Event, links: Links) -> None:
        """What lies under a link is a row below its top, so that it does not come to rest between rows."""
        springs.apart(upper, lower, 1)
        top, bottom = _top(upper, links), _top(lower, links, -1)
        springs.apart(top, bottom, self.room(top, bottom))

    def keep_order(self, springs: Springs, cut: Cut, links: Links) -> None:
        for middle in (cut.left, cut.right):
            strands = cut.above + middle + cut.below
            for upper, lower in itertools.pairwise(strands):
                self.stack(springs, upper, lower, links)
            for upper, lower in itertools.pairwise(strand for strand in strands if strand not in links):
                springs.apart(upper, lower, ROW)

    def keep_clear(self, springs: Springs, event: Event, cut: Cut, links: Links) -> None:
        for strand in cut.above[-1:]:
            self.stack(springs, strand, event, links)
        for strand in cut.below[:1]:
            self.stack(springs, event, strand, links)
        for strand in [strand for strand in cut.above if strand not in links][-1:]:
            springs.apart(strand, event, self.room(event))
        for strand in [strand for strand in cut.below if strand not in links][:1]:
            springs.apart(event, strand, self.room(event))

    def join(self, springs: Springs, event: Event, cut: Cut, links: Links) -> None:
        for listed, stacked in ((event.left, cut.left), (event.right, cut.right)):
            if len(listed) == 1:
                springs.level(event, listed[0])
                continue
            for road, strand in enumerate(listed):
                upper, lower = (strand, event) if strand is stacked[0] else (event, strand)
                if event not in self.level_road:
                    springs.apart(upper, lower, 0, REVERSE_PULL if road or strand in links else NORMAL_PULL)
                elif self.level_road[event] == road:
                    springs.level(upper, lower)
                else:
                    springs.apart(upper, lower, 1 if strand in links else self.room(event), CROSSING_PULL)


def _top(thing: Strand | Event, links: Links, sign: int = 1) -> Strand | Event:
    """The upper end of a link, or with a negative sign the lower. Anything else is its own top."""
    if isinstance(thing, Event) or thing not in links:
        return thing
    return thing.tail if sign * links[thing] > 0 else thing.head


def _level_roads(weave: Weave) -> dict[Event, int | None]:
    """Which road of each crossing is level: the one on the weightier line. None if both are crossovers."""
    number = {strand: index for index, strand in enumerate(weave.strands)}
    lines = Choices()
    for event in weave.events:
        for one, other in zip(event.left, event.right, strict=False):
            lines.tie(number[one], number[other], False)
    line_of = {strand: lines.find(number[strand])[0] for strand in weave.strands}
    weights = {line: _weight(weave, own) for line, own in grouped((line_of[s], s) for s in line_of).items()}
    roads: dict[Event, int | None] = {}
    for event in weave.events:
        if len(event.left) == len(event.right) == 2:
            first, second = (weights[line_of[strand]] for strand in event.left)
            roads[event] = int(second > first) if first or second else None
    return roads


def _weight(weave: Weave, line: tuple[Strand, ...]) -> int:
    """How much of a main line this is: one that runs from end to end, and has switches on it."""
    if all(map(weave.is_bare, line)):
        return 0
    ends = sum(event.shape is Shape.END for strand in line for event in (strand.tail, strand.head))
    switches = sum(len(strand.head.strands) == 3 for strand in line)
    return 4 * ends + 2 * switches + len(line) + sum(not weave.is_bare(strand) for strand in line)
