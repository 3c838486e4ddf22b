"""Gives every track a direction on the page, and lists what happens from left to right.

Where the junctions at the ends of a run disagree on its direction, as in a reversing loop or a wye,
the run turns back once. Where runs chase each other round an oval, one of them turns back twice.
"""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from verifier.diagram.network import Network, Port, Run
from verifier.plant.layout import Kind, Piece


class Shape(Enum):
    END = auto()
    JUNCTION = auto()
    TURN = auto()
    FLYOVER = auto()


@dataclass(eq=False)
class Event:
    """A place where strands stop and start.

    The legs of a switch are listed normal first. Over a crossing, `left[i]` goes on as `right[i]`.
    `delay` moves it along the sweep, as far as its strands allow.
    """

    shape: Shape
    piece: Piece | None = None
    delay: float = 0
    left: list["Strand"] = field(default_factory=list)
    right: list["Strand"] = field(default_factory=list)

    @property
    def strands(self) -> list["Strand"]:
        return self.left + self.right


@dataclass(eq=False)
class Strand:
    """A stretch of a run, from `tail` on the left to `head`. It is `forward` if the run goes that way.

    `part` counts the turns of the run before it.
    """

    run: Run
    part: int
    forward: bool
    tail: Event
    head: Event
    number: int = 0

    @property
    def stub(self) -> bool:
        return Shape.END in (self.tail.shape, self.head.shape)


@dataclass(frozen=True)
class Bearing:
    """The free choices of a sweep, which a search may vary.

    `flipped` holds the roads (see `road_of`) that are drawn from right to left. Of the runs round an oval,
    the one with most `slack` turns back. `delays` has an entry for each junction, then two for each run.
    """

    flipped: frozenset[int]
    slack: tuple[float, ...]
    delays: tuple[float, ...]


@dataclass(frozen=True)
class Sweep:
    """Events from left to right, without the ends. `length` is a rough measure of the drawing's width."""

    events: list[Event]
    strands: list[Strand]
    length: float


def road_of(network: Network, port: Port) -> int:
    """Numbers what can face either way: each junction, and by itself the second road of a diamond."""
    diamond = network.junctions[port.junction].kind in (Kind.CROSSING, Kind.FROG)
    return 2 * port.junction + (diamond and port.slot > 1)


def on_right(network: Network, port: Port, flipped: frozenset[int] = frozenset()) -> bool:
    switch = network.junctions[port.junction].kind is Kind.SWITCH
    return (port.slot > 0 if switch else port.slot % 2 == 1) ^ (road_of(network, port) in flipped)


def sweep(network: Network, bearing: Bearing) -> Sweep:
    weaver = _Weaver(network, bearing)
    returning = _returning(network, bearing)
    for number, run in enumerate(network.runs):
        weaver.lay(number, run, number in returning)
    for port, (side, strand) in sorted(weaver.ports.items(), key=lambda item: item[0]):
        junction = weaver.events[port.junction]
        (junction.right if side else junction.left).append(strand)
    layers = _layers(weaver.events)
    order = _in_order(weaver.events, {event: layers[event] + event.delay for event in layers})
    return Sweep(order, weaver.strands, max(layers.values(), default=0))


class _Weaver:
    def __init__(self, network: Network, bearing: Bearing) -> None:
        self.network, self.bearing = network, bearing
        delays = zip(network.junctions, bearing.delays, strict=False)
        self.events = [Event(Shape.JUNCTION, piece, delay) for piece, delay in delays]
        self.strands: list[Strand] = []
        self.ports: dict[Port, tuple[bool, Strand]] = {}

    def lay(self, number: int, run: Run, returning: bool) -> None:
        network, flipped = self.network, self.bearing.flipped
        forward = on_right(network, run.start, flipped) if run.start else 0 not in flipped
        disagree = run.finish is not None and on_right(network, run.finish, flipped) == forward
        stops = [self.at(run.start)]
        for part in range(2 if returning else disagree):
            delay = self.bearing.delays[len(network.junctions) + 2 * number + part]
            stops.append(Event(Shape.TURN, None, delay if forward ^ bool(part) else -delay))
        self.events += stops[1:]
        stops.append(self.at(run.finish))
        for part in range(len(stops) - 1):
            tail, head = stops[part : part + 2][:: 1 if forward else -1]
            strand = Strand(run, part, forward, tail, head, len(self.strands))
            self.strands.append(strand)
            for event, side in ((tail, tail.right), (head, head.left)):
                if event.shape is not Shape.JUNCTION:
                    side.append(strand)
            if run.start and part == 0:
                self.ports[run.start] = (forward, strand)
            if run.finish and part == len(stops) - 2:
                self.ports[run.finish] = (not forward, strand)
            forward = not forward

    def at(self, port: Port | None) -> Event:
        return self.events[port.junction] if port else Event(Shape.END)


def _returning(network: Network, bearing: Bearing) -> set[int]:
    """Runs that must turn back twice, so that no others make a circle."""
    reach = [1 << junction for junction in range(len(network.junctions))]
    returning = set()
    for number in sorted(range(len(network.runs)), key=bearing.slack.__getitem__):
        start, finish = network.runs[number].start, network.runs[number].finish
        if not (start and finish):
            continue
        forward = on_right(network, start, bearing.flipped)
        if forward == on_right(network, finish, bearing.flipped):
            continue
        tail, head = (start.junction, finish.junction)[:: 1 if forward else -1]
        bit, onward = 1 << tail, reach[head]
        if onward & bit:
            returning.add(number)
        else:
            reach = [known | onward if known & bit else known for known in reach]
    return returning


def _span(strand: Strand) -> float:
    return 1 + (0 if strand.run.bare or strand.part else 1 + len(strand.run.pieces) / 2)


def _layers(events: list[Event]) -> dict[Event, float]:
    """How far from the left each event falls, if it keeps close to its neighbours."""
    order = _in_order(events, dict.fromkeys(events, 0))
    layers: dict[Event, float] = {}
    for event in order:
        layers[event] = max((layers[s.tail] + _span(s) for s in event.left if not s.stub), default=0)
    for event in reversed(order):
        onward = [layers[s.head] - _span(s) for s in event.right if not s.stub]
        if len(onward) > sum(not strand.stub for strand in event.left):
            layers[event] = min(onward)
    return layers


def _in_order(events: list[Event], urgency: Mapping[Event, float]) -> list[Event]:
    """Each event after those that its strands come from."""
    number = {event: index for index, event in enumerate(events)}
    waiting = {event: sum(not strand.stub for strand in event.left) for event in events}
    ready = sorted((urgency[event], number[event]) for event in events if not waiting[event])
    order = []
    while ready:
        order.append(events[heapq.heappop(ready)[1]])
        for head in (strand.head for strand in order[-1].right if not strand.stub):
            waiting[head] -= 1
            if not waiting[head]:
                heapq.heappush(ready, (urgency[head], number[head]))
    return order
