"""From the drawing on the panel to a layout.

The format does not say where trains come from, or which tracks cross on the level. `_end` and
`_diamonds` decide that, and the plant's assumptions tell of it.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations, pairwise, product

from verifier.plant.layout import Crossover, End, EndKind, Joint, Kind, Layout, Piece, Signal, grouped
from verifier.plant.place import InputError, Problem
from verifier.readers.nxsys.panel import BRANCHES, REVERSE, STEM, Leg, Mast, Panel, Point, Rail, Spot


class Track:
    def __init__(self, panel: Panel, ties: Mapping[int, int]) -> None:
        """`ties` names the switches that are further ends of another."""
        self.panel, self.ties = panel, ties
        self._taken: Counter[str] = Counter()
        self._spots = _railway(panel)
        self._name = {spot: self._unique(f"{spot.number}{spot.tag or ''}") for spot in self._spots}
        self._rails = [rail for rail in panel.rails if rail.spots[0] in self._name]
        self._nodes: dict[tuple[Rail, int], str] = {}
        self._pieces: list[Piece] = []
        self.sections = {rail.circuit: f"{rail.circuit}T" for rail in self._rails if rail.circuit}
        self.uncircuited: list[str] = []
        self._section = {rail: self.sections.get(rail.circuit) or self._dark(rail.spots[0]) for rail in self._rails}
        self.masts: dict[str, Mast] = {}
        self.outermost = [mast for mast in panel.masts if len(mast.spot.legs) == 1]
        """Signals at the very end of the track. With nothing in rear of them, they are not in the layout."""
        self.layout = self._layout()

    def _unique(self, name: str) -> str:
        self._taken[name] += 1
        return name if self._taken[name] == 1 else f"{name}.{self._taken[name]}"

    def _dark(self, spot: Spot) -> str:
        self.uncircuited.append(self._unique(f"dark-{self._name[spot]}"))
        return self.uncircuited[-1]

    def _layout(self) -> Layout:
        switches = [spot for spot in self._spots if spot.is_switch]
        for one, other in _diamonds(switches):
            self._cross(one, other)
        for rail in self._rails:
            if (rail, 0) not in self._nodes:
                self._lay(rail)
        self._pieces += map(self._switch, switches)
        signals = tuple(self._signal(mast) for mast in self.panel.masts if mast not in self.outermost)
        crossovers = tuple(
            Crossover(str(number), tuple(map(self._piece_name, ends)), ends[0].place)
            for number, ends in grouped((self.ties.get(s.number, s.number), s) for s in switches).items()
            if ends[1:] or ends[0].tag
        )
        layout = Layout(tuple(self._pieces), crossovers, (), signals)
        signalled = {self._name[mast.spot] for mast in self.outermost}
        ends = (_end(layout, node, signalled) for node, pieces in layout.nodes.items() if len(pieces) == 1)
        return replace(layout, ends=tuple(ends))

    def _node(self, spot: Spot) -> str:
        return self._unique(f"by-{self._name[spot]}") if spot.is_switch else self._name[spot]

    def _lay(self, rail: Rail) -> None:
        """A switch takes in the rails that lead to it, so only the others are pieces."""
        section = self._section[rail]
        own = [spot for spot in rail.spots if spot.is_switch and self._section_of(spot) == section]
        if own:
            nodes = [self._node(rail.spots[1] if rail.spots[0] is own[0] else rail.spots[0])] * 2
        else:
            nodes = [self._node(spot) for spot in rail.spots]
            self._pieces.append(Piece.track(section, nodes[0], nodes[1], rail.spots[0].place))
        self._nodes[rail, 0], self._nodes[rail, 1] = nodes

    def _cross(self, one: Rail, other: Rail) -> None:
        if (one, 0) in self._nodes or (other, 0) in self._nodes:
            return
        ends = [(rail, end) for rail in (one, other) for end in sorted((0, 1), key=lambda end: rail.spots[end].point)]
        self._nodes |= {(rail, end): self._node(rail.spots[end]) for rail, end in ends}
        numbers = sorted({spot.number for spot in (*one.spots, *other.spots) if spot.is_switch})
        name, nodes = self._unique("X" + "-".join(map(str, numbers))), tuple(self._nodes[end] for end in ends)
        self._pieces.append(Piece(Kind.CROSSING, name, self._section[one], nodes, one.spots[0].place))

    def _section_of(self, switch: Spot) -> str:
        return self._section[_leg(switch, STEM).rail]

    def _piece_name(self, switch: Spot) -> str:
        return f"{switch.number}{switch.tag or ('A' if switch.number in self.ties.values() else '')}"

    def _switch(self, spot: Spot) -> Piece:
        nodes = tuple(self._nodes[leg.rail, leg.end] for leg in (_leg(spot, branch) for branch in BRANCHES))
        return Piece(Kind.SWITCH, self._piece_name(spot), self._section_of(spot), nodes, spot.place)

    def _signal(self, mast: Mast) -> Signal:
        name, node = self._unique(f"signal {mast.number}").removeprefix("signal "), self._name[mast.spot]
        self.masts[name] = mast
        return Signal(name, node, self._section[mast.leg.rail], mast.place)


def _leg(switch: Spot, branch: str) -> Leg:
    for leg in switch.legs:
        if leg.branch == branch:
            return leg
    raise InputError(Problem(switch.place, f"switch {switch.number}{switch.tag} has no {branch.lower()} branch"))


def _railway(panel: Panel) -> list[Spot]:
    """Lines that join no track circuit, switch or signal are only drawn, as platforms are."""
    stack = [rail.spots[0] for rail in panel.rails if rail.circuit]
    stack += [*panel.switches.values(), *(mast.leg.rail.spots[0] for mast in panel.masts)]
    found = set()
    while stack:
        if (spot := stack.pop()) not in found:
            found.add(spot)
            stack += [leg.rail.spots[1 - leg.end] for leg in spot.legs]
    return [spot for spot in panel.spots if spot in found]


def _end(layout: Layout, node: str, signalled: set[str]) -> End:
    """Trains come in where the first thing that they meet is a signal that faces them."""
    (piece,) = layout.nodes[node]
    run = layout.plain_run(layout.ways_from[Joint(node, piece.name)][0])
    is_way_in = run and (node in signalled or layout.signal_ahead(run[-1]))
    return End(node, EndKind.BOUNDARY if is_way_in else EndKind.EXIT, piece.place)


def _diamonds(switches: list[Spot]) -> Iterator[tuple[Rail, Rail]]:
    """Two crossovers that are drawn across each other and share a track circuit are on one level."""
    links = [_link(spot) for spot in switches if spot.tag == "A"]
    by_circuit = grouped((rail.circuit, link) for link in links for rail in link if rail.circuit)
    pairs = {pair: circuit for circuit, sharing in by_circuit.items() for pair in combinations(sharing, 2)}
    for (one, other), circuit in pairs.items():
        if any(_meet(*lines) for lines in product(_lines(one), _lines(other))):
            yield next(r for r in one if r.circuit == circuit), next(r for r in other if r.circuit == circuit)


def _link(switch: Spot) -> tuple[Rail, ...]:
    """The rails from a switch's reverse branch to the other end of its crossover, if they lead there."""
    leg, rails = _leg(switch, REVERSE), []
    while True:
        rails.append(leg.rail)
        spot = leg.rail.spots[1 - leg.end]
        if spot.is_switch or len(spot.legs) == 1:
            return tuple(rails) if spot.is_switch and spot.number == switch.number else ()
        leg = next(onward for onward in spot.legs if onward.rail is not leg.rail)


def _lines(rails: tuple[Rail, ...]) -> list[tuple[Point, Point]]:
    return [line for rail in rails for line in pairwise(rail.points)]


def _meet(one: tuple[Point, Point], other: tuple[Point, Point]) -> bool:
    def straddles(line: tuple[Point, Point], ends: tuple[Point, Point]) -> bool:
        (x, y), (far_x, far_y) = line
        first, second = ((far_x - x) * (end_y - y) - (far_y - y) * (end_x - x) for end_x, end_y in ends)
        return first * second <= 0 and first != second

    return straddles(one, other) and straddles(other, one)
