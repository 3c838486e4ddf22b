"""Decides which track lies above which, with as few flyovers as it can.

For each pair of strands, "is above" is one choice. A strand that passes an event is above all the event's
strands or below them all, and the roads of a crossing change places. These ties between choices can all be
met if the sweep can be drawn flat. Where they cannot, a strand in the way is crossed by a flyover.
"""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from verifier.diagram.network import Run
from verifier.diagram.parity import YES, Choices, Tie
from verifier.diagram.sweep import Event, Shape, Strand, Sweep

MOST_AT_MARGIN = 48
"""With more ends than this, a row for each would make the drawing too tall."""

LOOK_AHEAD = 4
"""A stub that does not reach the margin keeps out of the way of so many events, if it can."""


class Move(NamedTuple):
    """An event whose strands begin at `position` from the top. With no event, a flyover swaps two strands."""

    event: Event | None
    position: int
    leaving: tuple[Strand, ...] = ()


@dataclass(frozen=True)
class Stacking:
    """`open` holds the stubs that have a clear way to the margin."""

    sweep: Sweep
    moves: list[Move]
    open: list[Strand]

    @property
    def shut_in(self) -> int:
        return sum(strand.stub for strand in self.sweep.strands) - len(self.open)

    @property
    def flyovers(self) -> int:
        return sum(move.event is None for move in self.moves)


def stack(sweep: Sweep, nudged: Mapping[Run, float] | None = None) -> Stacking:
    """A `nudged` run counts as written at another line, and its stub has first claim on the margin."""
    nudged = nudged or {}
    order = _Order(len(sweep.strands))
    passing: list[Strand] = []
    for event in sweep.events:
        passing = [strand for strand in passing if strand.head is not event]
        for tie in itertools.chain(order.crossing(event), *(order.passes(s, event) for s in passing)):
            order.choices.tie(*tie)
        passing += [strand for strand in event.right if not strand.stub]
    stubs = [strand for strand in sweep.strands if strand.stub]
    ahead = {stub: _to_margin(stub, sweep.events) for stub in stubs}
    stubs.sort(key=lambda stub: (stub.run not in nudged, not stub.run.signalled, len(ahead[stub])))
    opened = [stub for stub in stubs if len(stubs) <= MOST_AT_MARGIN and order.lead(stub, ahead[stub])]
    for stub in stubs:
        for event in ahead[stub][:LOOK_AHEAD] if stub not in opened else ():
            if not order.lead(stub, [event]):
                break
    stubs.sort(key=lambda stub: stub.run.written)
    order.follow_hints(sweep.strands)
    stacker = _Stacker(order, _heights(sweep, nudged))
    for event in with_ends(sweep.events, stubs, opened):
        stacker.take(event)
    return Stacking(sweep, stacker.moves, opened)


def _to_margin(stub: Strand, events: list[Event]) -> list[Event]:
    """The events between a stub's junction and the margin, nearest first."""
    if stub.tail.shape is not Shape.END:
        return events[events.index(stub.tail) + 1 :]
    return [] if stub.head.shape is Shape.END else events[: events.index(stub.head)][::-1]


def with_ends(events: list[Event], stubs: list[Strand], opened: list[Strand]) -> list[Event]:
    """The events with the ends put in: at the margins if their stubs are open, else by their junctions."""
    far = [stub for stub in stubs if stub in opened or stub.tail.shape is stub.head.shape]
    order = [stub.tail for stub in far if stub.tail.shape is Shape.END]
    for event in events:
        order += [strand.tail for strand in event.left if strand.stub and strand not in far]
        order += [event, *(strand.head for strand in event.right if strand.stub and strand not in far)]
    return order + [stub.head for stub in far if stub.head.shape is Shape.END]


def _heights(sweep: Sweep, nudged: Mapping[Run, float]) -> dict[Strand, float]:
    """Settles free choices: what leads to track that is written earlier lies higher."""
    heights = {strand: nudged.get(strand.run, strand.run.written) for strand in sweep.strands}
    for event in reversed(sweep.events):
        for strand in event.left:
            if event.right and not strand.stub and not strand.run.signalled:
                heights[strand] = sum(heights[onward] for onward in event.right) / len(event.right)
    return heights


class _Order:
    """The choices of "is above", and the ties between them."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.choices = Choices()

    def choice(self, upper: Strand, lower: Strand) -> tuple[int, bool]:
        """The choice for a pair, and whether it says the opposite of `upper` above `lower`."""
        one, other = upper.number, lower.number
        return (one * self.count + other, False) if one < other else (other * self.count + one, True)

    def same(self, pair: tuple[Strand, Strand], other: tuple[Strand, Strand]) -> Tie:
        (first, one), (second, two) = self.choice(*pair), self.choice(*other)
        return first, second, one ^ two

    def above(self, upper: Strand, lower: Strand) -> Tie:
        choice, opposite = self.choice(upper, lower)
        return choice, YES, opposite

    def is_above(self, upper: Strand, lower: Strand) -> bool | None:
        choice, opposite = self.choice(upper, lower)
        value = self.choices.value(choice)
        return None if value is None else value ^ opposite

    def crossing(self, event: Event) -> Iterator[Tie]:
        if len(event.left) == len(event.right) == 2:
            yield self.same((event.left[0], event.left[1]), (event.right[1], event.right[0]))

    def passes(self, strand: Strand, event: Event) -> Iterator[Tie]:
        first, *others = event.strands
        return (self.same((strand, first), (strand, other)) for other in others)

    def lead(self, stub: Strand, events: list[Event]) -> bool:
        """Leads a stub past these events, if that crosses nothing."""
        return self.choices.tie_all(tie for event in events for tie in self.passes(stub, event))

    def follow_hints(self, strands: list[Strand]) -> None:
        rows = [(s.run.hints[0].row, s) for s in strands if s.run.hints and s.part == 0]
        for (high, upper), (low, lower) in itertools.permutations(rows, 2):
            if high < low:
                self.choices.tie(*self.above(upper, lower))


class _Stacker:
    """Goes from left to right, with the strands that are under way listed from top to bottom."""

    def __init__(self, order: _Order, heights: dict[Strand, float]) -> None:
        self.order, self.heights = order, heights
        self.active: list[Strand] = []
        self.moves: list[Move] = []

    def take(self, event: Event) -> None:
        position = self.gather(event) if event.left else self.opening(event.right[0])
        leaving = self.leaving(event, position)
        self.active[position : position + len(event.left)] = leaving
        self.moves.append(Move(event, position, tuple(leaving)))

    def gather(self, event: Event) -> int:
        """Brings an event's strands side by side, over any that lie between them."""
        places = [self.active.index(strand) for strand in event.left]
        top, bottom = min(places), max(places)
        if bottom - top > 1:
            between = self.active[top + 1 : bottom]
            meet = top + (self.positions(event.right[0], between)[0] if event.right else 0)
            for position in (*range(top, meet), *range(bottom - 1, meet, -1)):
                self.active[position : position + 2] = self.active[position : position + 2][::-1]
                self.moves.append(Move(None, position))
            return meet
        return top

    def opening(self, strand: Strand) -> int:
        positions = self.positions(strand, self.active)
        for position in positions:
            if self.order.choices.tie_all(self.ties(strand, position)):
                return position
        for tie in self.ties(strand, positions[0]):
            self.order.choices.tie(*tie)
        return positions[0]

    def ties(self, strand: Strand, position: int) -> Iterable[Tie]:
        for index, other in enumerate(self.active):
            yield self.order.above(other, strand) if index < position else self.order.above(strand, other)

    def positions(self, strand: Strand, others: list[Strand]) -> list[int]:
        """The places for a strand among others, best first."""
        costs = [0]
        for other in others:
            above = self.order.is_above(other, strand)
            if above is None:
                costs.append(costs[-1] + (-1 if self.heights[other] <= self.heights[strand] else 1))
            else:
                costs.append(costs[-1] + (-1 if above else 1) * (len(others) + 1))
        return sorted(range(len(costs)), key=costs.__getitem__)

    def leaving(self, event: Event, position: int) -> list[Strand]:
        if len(event.right) < 2:
            return event.right
        if len(event.left) == 2:
            return event.right[::-1] if self.active[position] is event.left[0] else event.right
        upper, lower = sorted(event.right, key=self.heights.__getitem__)
        return [upper, lower] if self.order.choices.tie(*self.order.above(upper, lower)) else [lower, upper]
