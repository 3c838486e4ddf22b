"""Turns heights and columns into a line on the page for each piece of track."""

import itertools
from dataclasses import dataclass, field

from verifier.diagram.columns import Columns
from verifier.diagram.geometry import Line, Point, Pose
from verifier.diagram.network import Run
from verifier.diagram.rows import Rows
from verifier.diagram.sizes import STEP_ALONG, STEP_DOWN, TURN
from verifier.diagram.sweep import Event, Shape, Strand
from verifier.plant.layout import Joint, Piece


@dataclass(frozen=True)
class Flyover:
    """`over` lies along the upper track. The lower one, which is one of `under`, gets a gap."""

    over: Pose
    under: tuple[Joint, ...]


@dataclass
class Tracks:
    """`arms` has the line from each node of each piece to the middle of that piece."""

    arms: dict[Joint, Line] = field(default_factory=dict)
    flyovers: list[Flyover] = field(default_factory=list)


class Tracer:
    """Traces one connected part of a layout, with its top track at `top`."""

    def __init__(self, rows: Rows, columns: Columns, top: float) -> None:
        self.rows, self.columns, self.weave = rows, columns, columns.weave
        self.left = -min(columns.at[event] for event in self.weave.events)
        self.top = top - STEP_DOWN * min(columns.heights[strand] for strand in self.weave.strands)

    def trace(self, tracks: Tracks) -> None:
        for run, strands in self.weave.runs.items():
            tracks.arms.update(self.arms(run, strands))
        for event in self.weave.events:
            if event.shape is Shape.FLYOVER:
                upper = self.rows.level_road[event] or 0
                over = self.line(event.right[upper]).pose(0)
                nodes = event.right[1 - upper].run.nodes
                under = (Joint(node, piece.name) for node in nodes for piece in self.weave.layout.nodes[node])
                tracks.flyovers.append(Flyover(over, tuple(under)))

    def point(self, x: float, height: float) -> Point:
        return Point(self.left + x, self.top + STEP_DOWN * height)

    def line(self, strand: Strand) -> Line:
        height = self.columns.heights[strand]
        level = (self.point(x, height) for x in self.columns.level_part(strand))
        return Line.through((*self.reach(strand.tail, strand)[::-1], *level, *self.reach(strand.head, strand)))

    def reach(self, event: Event, strand: Strand) -> list[Point]:
        """The points from the level part of a strand to the middle of an event."""
        x, heights = self.columns.at[event], self.columns.heights
        if event.shape is not Shape.TURN:
            return [self.point(x, heights.get(event, heights[strand]))]
        middle = sum(heights[leg] for leg in event.strands) / 2
        corner = heights[strand] + (1 if middle > heights[strand] else -1) * TURN / STEP_ALONG
        return [self.point(x + (TURN if event.left else -TURN), height) for height in (corner, middle)]

    def arms(self, run: Run, strands: list[Strand]) -> dict[Joint, Line]:
        points: list[Point] = []
        places: dict[str, float] = {}
        length = 0.0
        for strand in strands:
            line = self.line(strand)
            for node, place in zip(self.weave.nodes[strand], self.places(strand, line), strict=True):
                places[node] = length + (place if strand.forward else line.length - place)
            points += line.points if strand.forward else line.back.points
            length += line.length
        whole, arms = Line.through(points), {}
        for (one, other), piece in zip(itertools.pairwise(run.nodes), run.pieces, strict=True):
            middle = (places[one] + places[other]) / 2
            arms[Joint(one, piece.name)] = whole.part(places[one], middle)
            arms[Joint(other, piece.name)] = whole.part(middle, places[other]).back
        if piece_before := _junction(strands[0], strands[0].forward):
            arms[Joint(run.nodes[0], piece_before.name)] = whole.part(0, places[run.nodes[0]]).back
        if piece_after := _junction(strands[-1], not strands[-1].forward):
            arms[Joint(run.nodes[-1], piece_after.name)] = whole.part(places[run.nodes[-1]])
        return arms

    def places(self, strand: Strand, line: Line) -> list[float]:
        """Where a strand's nodes fall along its line."""
        nodes = self.weave.nodes[strand]
        if not nodes or self.columns.is_slanting(strand):
            return [line.length * (index + 1) / (len(nodes) + 1) for index in range(len(nodes))]
        start, finish = self.columns.level_part(strand)
        first = line.place_of(self.point(start, self.columns.heights[strand])) or 0
        gaps = self.columns.gaps(strand)
        hinted = [(index + 1, self.columns.at[node]) for index, node in enumerate(nodes) if node in self.columns.at]
        for (low, left), (high, right) in itertools.pairwise([(0, start), *hinted, (len(gaps), finish)]):
            spare = right - left - sum(gaps[low:high])
            takers = [index for index in self.stretching(strand) if low <= index < high] or range(low, high)
            for index in takers:
                gaps[index] += spare / len(takers)
        return [first + place for place in itertools.accumulate(gaps[:-1])]

    def stretching(self, strand: Strand) -> list[int]:
        """The gaps that take up spare length: the one at an end of the track, plain track, or a turn."""
        nodes, layout = self.weave.nodes[strand], self.weave.layout
        derails = {frozenset(piece.nodes) for piece in strand.run.pieces if piece.moves}
        pairs = dict(enumerate(map(frozenset, itertools.pairwise(nodes)), 1))
        plain = [index for index, pair in pairs.items() if pair not in derails]
        at_end = [index for index in plain if any(node in layout.end for node in pairs[index])]
        outer = {0: strand.tail.shape, len(nodes): strand.head.shape}
        turns = [gap for gap in outer if outer[gap] is Shape.TURN]
        return at_end or plain or turns or [gap for gap in outer if outer[gap] is not Shape.END]


def _junction(strand: Strand, at_tail: bool) -> Piece | None:
    return (strand.tail if at_tail else strand.head).piece
