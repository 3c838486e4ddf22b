"""Spaces the events from left to right.

An event and its diagonals are one rigid figure. Two figures that reach the same height keep the order
of the sweep there, so no track can touch another. Within that, level track is as short as it may be.
"""

import itertools
import math
from collections.abc import Hashable, Mapping

from verifier.diagram.rows import ROW, Heights, Links
from verifier.diagram.sizes import COLUMN, END_MARK, STEP_ALONG, TURN, Needs, text_width
from verifier.diagram.springs import Springs
from verifier.diagram.sweep import Event, Shape, Strand
from verifier.diagram.weave import Weave
from verifier.plant.layout import Piece

CLEARANCE = 48
LINK_PULL, LADDER_PULL, TRACK_PULL, HINT_PULL = 2000, 100, 2, 500


class Columns:
    """`at` has the place of each event, and of each node that has a hinted column."""

    def __init__(self, weave: Weave, heights: Heights, links: Links, needs: Needs) -> None:
        self.weave, self.heights, self.links, self.needs = weave, heights, links, needs
        springs = Springs()
        for event in weave.events:
            springs.point(event)
        for strand in weave.strands:
            self._stretch(springs, strand)
        self._keep_apart(springs)
        self.at: dict[Hashable, int] = springs.solve()
        self._run_out()

    def rise(self, event: Event, strand: Strand) -> int:
        """Steps down from an event to the level part of one of its strands."""
        return self.heights[strand] - self.heights.get(event, self.heights[strand])

    def slant(self, event: Event, strand: Strand) -> int:
        return abs(self.rise(event, strand)) * STEP_ALONG

    def level_part(self, strand: Strand) -> tuple[int, int]:
        tail, head = strand.tail, strand.head
        return self.at[tail] + self.slant(tail, strand), self.at[head] - self.slant(head, strand)

    def kinked(self) -> list[Strand]:
        """The links that could not be drawn as one diagonal."""
        return [link for link in self.links if len(set(self.level_part(link))) > 1]

    def is_slanting(self, strand: Strand) -> bool:
        """Whether a strand's nodes lie on its diagonals."""
        return self.weave.is_bare(strand) and bool(self.rise(strand.tail, strand) or self.rise(strand.head, strand))

    def gaps(self, strand: Strand) -> list[float]:
        """The least level track before, between and after a strand's nodes."""
        nodes = self.weave.nodes[strand]
        if not nodes:
            return [2 * TURN]
        joining = {frozenset(piece.nodes): piece for piece in strand.run.pieces}
        pieces = [joining[frozenset(pair)] for pair in itertools.pairwise(nodes)]
        first = self._margin(strand.tail, strand, nodes[0], pieces[:1])
        last = self._margin(strand.head, strand, nodes[-1], pieces[-1:])
        return [first, *map(self.needs.plain, pieces), last]

    def _margin(self, event: Event, strand: Strand, node: str, inner: list[Piece]) -> float:
        if event.shape is Shape.END:
            return 0
        if event.piece and node in event.piece.nodes and not self.rise(event, strand):
            return self.needs.arm(node, event.piece)
        outer = [piece for piece in self.weave.layout.nodes[node] if piece not in inner]
        room = 12 + max(self.needs.reach(node, piece) for piece in outer)
        if event.shape is Shape.TURN:
            return room + max(self.needs.name_width(piece) for piece in outer)
        return room + (36 if event.shape is Shape.FLYOVER and not self.rise(event, strand) else 0)

    def _stretch(self, springs: Springs, strand: Strand) -> None:
        before, after = self.slant(strand.tail, strand), self.slant(strand.head, strand)
        if strand in self.links:
            springs.apart(strand.tail, strand.head, before + after, LINK_PULL)
        elif self._is_ladder(strand):
            springs.apart(strand.tail, strand.head, before + after, LADDER_PULL)
        elif self.is_slanting(strand):
            springs.apart(strand.tail, strand.head, before + CLEARANCE + after, TRACK_PULL)
        else:
            gaps = self.gaps(strand)
            springs.apart(strand.tail, strand.head, before + math.ceil(sum(gaps)) + after, TRACK_PULL)
            last: Hashable = strand.tail
            length: float = before
            for node, gap in zip(self.weave.nodes[strand], gaps, strict=False):
                length += gap
                column = next((hint.column for hint in strand.run.hints if hint.node == node), None)
                if column is not None:
                    springs.apart(last, node, math.ceil(length), 0 if length else LINK_PULL)
                    springs.near("left", node, column * COLUMN, HINT_PULL)
                    last, length = node, 0
            if last is not strand.tail:
                length += gaps[-1] + after
                springs.apart(last, strand.head, math.ceil(length), 0 if length else LINK_PULL)

    def _is_ladder(self, strand: Strand) -> bool:
        """Whether a diagonal runs into the toe of a switch, one of whose legs carries it straight on."""
        if not self.weave.is_bare(strand) or abs(self.heights[strand.head] - self.heights[strand.tail]) < ROW // 2:
            return False
        for toe, legs, far in (
            (strand.head, strand.head.right, strand.tail),
            (strand.tail, strand.tail.left, strand.head),
        ):
            if len(toe.strands) == 3 and len(legs) == 2:
                rises = sorted(self.rise(toe, leg) * self.rise(far, strand) for leg in legs)
                if rises[0] == 0 and rises[1] > 0:
                    return True
        return False

    def _keep_apart(self, springs: Springs) -> None:
        last: dict[int, tuple[Event, int]] = {}
        for event in self.weave.events:
            joined = {(strand.tail, self.heights[strand]) for strand in event.left}
            kin = self._linked(event)
            for height, (low, high) in self._figure(event).items():
                if height in last and (last[height][0], height) not in joined:
                    other, reach = last[height]
                    meets = not kin.isdisjoint(self._linked(other))
                    springs.apart(other, event, reach - low + (STEP_ALONG if meets else CLEARANCE))
                last[height] = (event, high)

    def _linked(self, event: Event) -> set[Event]:
        """The crossings on the diagonal at which this event's links meet others."""
        ends = (end for s in event.strands if s in self.links for end in (s.tail, s.head))
        return {end for end in ends if len(end.strands) == 4 and all(self.rise(end, s) for s in end.strands)}

    def _figure(self, event: Event) -> Mapping[int, tuple[int, int]]:
        """How far an event reaches to the left and right, at each height."""
        levels = [self.heights[strand] for strand in event.strands]
        if event.shape in (Shape.END, Shape.TURN):
            reach = TURN if event.shape is Shape.TURN else self._end_width(event)
            return dict.fromkeys(range(min(levels), max(levels) + 1), (0, reach) if event.left else (-reach, 0))
        figure: dict[int, tuple[int, int]] = {}
        for side, strands in ((-1, event.left), (1, event.right)):
            for rise in (self.rise(event, strand) for strand in strands):
                for step in range(abs(rise) + 1):
                    height, x = self.heights[event] + (step if rise > 0 else -step), side * step * STEP_ALONG
                    low, high = figure.get(height, (x, x))
                    figure[height] = (min(low, x), max(high, x))
        return figure

    def _end_width(self, end: Event) -> int:
        node = self.weave.nodes[end.strands[0]][-1 if end.left else 0]
        return END_MARK + 4 + math.ceil(text_width(node))

    def _run_out(self) -> None:
        """Lines up the open ends at the margins, unless a hint holds them."""
        places = [
            self.at[event] + (TURN if event.left else -TURN) * (event.shape is Shape.TURN)
            for event in self.weave.events
        ]
        for stub in self.weave.open:
            nodes = self.weave.nodes[stub]
            for end, node, margin in (
                (stub.tail, nodes[0], min(places)),
                (stub.head, nodes[-1], max(places)),
            ):
                if end.shape is Shape.END and node not in self.at:
                    self.at[end] = margin
