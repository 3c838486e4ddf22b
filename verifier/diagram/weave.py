"""The drawing as to order alone: what is left of what, what is above what, and which strand has each node."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from verifier.diagram.network import Run
from verifier.diagram.stacking import Stacking, with_ends
from verifier.diagram.sweep import Event, Shape, Strand
from verifier.plant.layout import EndKind, Hint, Layout, grouped


class Cut(NamedTuple):
    """The strands that a vertical line through an event meets, from top to bottom."""

    above: list[Strand]
    left: list[Strand]
    right: list[Strand]
    below: list[Strand]


@dataclass(frozen=True)
class Weave:
    """`events` go from left to right. All but the ends have a cut. `open` stubs run out to the margin."""

    layout: Layout
    events: list[Event]
    cuts: dict[Event, Cut]
    open: list[Strand]

    @cached_property
    def strands(self) -> list[Strand]:
        return [strand for event in self.events for strand in event.right]

    @cached_property
    def runs(self) -> dict[Run, list[Strand]]:
        """The strands of each run, from its start to its finish."""
        place = {strand: index for index, strand in enumerate(self.strands)}
        ordered = sorted(self.strands, key=lambda s: (s.part, place[s] if s.forward else -place[s]))
        return {run: list(strands) for run, strands in grouped((s.run, s) for s in ordered).items()}

    @cached_property
    def nodes(self) -> dict[Strand, tuple[str, ...]]:
        """The nodes on each strand, from left to right. Between turns, the longest strand has them all."""
        place = {event: index for index, event in enumerate(self.events)}
        nodes: dict[Strand, tuple[str, ...]] = dict.fromkeys(self.strands, ())
        for run, strands in self.runs.items():
            for part, share in enumerate(_shares(run.nodes, strands[-1].part + 1)):
                between = (strand for strand in strands if strand.part == part)
                carrier = max(between, key=lambda s: (s.stub, place[s.head] - place[s.tail]))
                nodes[carrier] = share if carrier.forward else share[::-1]
        return nodes

    @cached_property
    def hinted(self) -> list[tuple[Strand, Hint]]:
        return [
            (strand, hint) for strand in self.strands for hint in strand.run.hints if hint.node in self.nodes[strand]
        ]

    def is_bare(self, strand: Strand) -> bool:
        """Whether a strand may be all diagonal."""
        turns = Shape.TURN in (strand.tail.shape, strand.head.shape)
        return not turns and (strand.run.bare or not self.nodes[strand])


def _shares(nodes: tuple[str, ...], parts: int) -> list[tuple[str, ...]]:
    """Shares out a run's nodes so that each end node, and its signal, stays by its junction."""
    half = (len(nodes) + 1) // 2
    if parts == 3:
        return [nodes[:1], nodes[1:-1], nodes[1:][-1:]]
    return [nodes[:half], nodes[half:]] if parts == 2 else [nodes]


def weave(layout: Layout, stacking: Stacking) -> Weave:
    """Takes over the stacking's events and strands, and cuts the strands at flyovers."""
    far = {end for stub in stacking.open if not _is_spur(layout, stub.run) for end in (stub.tail, stub.head)}
    cuts = _replay(stacking)
    ends = [move.event for move in stacking.moves if move.event and move.event.shape is Shape.END]
    stubs = list(dict.fromkeys(end.strands[0] for end in ends))
    opened = list(dict.fromkeys(end.strands[0] for end in ends if end in far))
    short = set(stubs) - set(opened)
    for cut in cuts.values():
        for side in (cut.above, cut.below):
            side[:] = [strand for strand in side if strand not in short]
    woven = Weave(layout, with_ends(list(cuts), stubs, opened), cuts, opened)
    return _mirrored(woven) if _leaning(woven) < (0, 0) else woven


def _is_spur(layout: Layout, run: Run) -> bool:
    buffer = any(node in layout.end and layout.end[node].kind is EndKind.BUFFER for node in run.nodes)
    return buffer and not run.signalled and not run.hints


def _replay(stacking: Stacking) -> dict[Event, Cut]:
    active: list[Strand] = []
    cuts = {}
    for move in stacking.moves:
        event = move.event or _flyover(active[move.position : move.position + 2])
        leaving = list(move.leaving) if move.event else event.right[::-1]
        top, bottom = move.position, move.position + len(event.left)
        if event.shape is not Shape.END:
            cuts[event] = Cut(active[:top], active[top:bottom], leaving, active[bottom:])
        active[top:bottom] = leaving
    return cuts


def _flyover(strands: list[Strand]) -> Event:
    flyover = Event(Shape.FLYOVER, left=strands)
    for strand in strands:
        onward = replace(strand, tail=flyover)
        strand.head.left[strand.head.left.index(strand)] = onward
        strand.head = flyover
        flyover.right.append(onward)
    return flyover


def _leaning(woven: Weave) -> tuple[int, int]:
    """How well left to right agrees with the hinted columns, then with the way that track is written."""
    place = {event: index for index, event in enumerate(woven.events)}
    hinted = [
        (hint.column, (place[strand.tail] + place[strand.head], woven.nodes[strand].index(hint.node)))
        for strand, hint in woven.hinted
        if hint.column is not None
    ]
    pairs = itertools.combinations(sorted(hinted), 2)
    columns = sum(1 if one[1] < other[1] else -1 for one, other in pairs if one[0] < other[0])
    written = sum(
        1 if (piece.nodes[0] == node) == strands[0].forward else -1
        for run, strands in woven.runs.items()
        for node, piece in zip(run.nodes, run.pieces, strict=False)
    )
    return columns, written


def _mirrored(woven: Weave) -> Weave:
    for strand in woven.strands:
        strand.tail, strand.head, strand.forward = strand.head, strand.tail, not strand.forward
    for event in woven.events:
        event.left, event.right = event.right, event.left
    cuts = {event: Cut(cut.above, cut.right, cut.left, cut.below) for event, cut in woven.cuts.items()}
    return Weave(woven.layout, woven.events[::-1], dict(reversed(cuts.items())), woven.open)
