"""The layout as a draughtsman sees it: junctions, and the runs of plain line between them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from verifier.plant.layout import Hint, Kind, Layout, Piece


class Port(NamedTuple):
    """The node at `slot` of a junction's piece."""

    junction: int
    slot: int


@dataclass(frozen=True, eq=False)
class Run:
    """Plain track and derails, with a node before and after each piece. At an end it has no port.

    `written` is how far down the file it stands. A `bare` run carries nothing that needs level track.
    """

    nodes: tuple[str, ...]
    pieces: tuple[Piece, ...]
    start: Port | None
    finish: Port | None
    written: float
    bare: bool
    signalled: bool
    hints: tuple[Hint, ...]


@dataclass(frozen=True)
class Network:
    """One connected part of a layout. A plain ring has its first piece for a junction."""

    layout: Layout
    junctions: tuple[Piece, ...]
    runs: tuple[Run, ...]


def networks(layout: Layout) -> list[Network]:
    """The connected parts, in the order of the file."""
    tracer = _Tracer(layout)
    return [tracer.network(pieces) for pieces in connected(layout, lambda *_: True)]


def connected(layout: Layout, joins: Callable[[Piece, Piece], bool]) -> Iterator[list[Piece]]:
    """Groups of pieces that hang together where `joins` says so, in the order of the file."""
    written = {piece.name: index for index, piece in enumerate(layout.pieces)}
    seen: set[str] = set()
    for first in layout.pieces:
        if first.name in seen:
            continue
        seen.add(first.name)
        found = [first]
        for piece in found:
            for other in (other for node in piece.nodes for other in layout.nodes[node]):
                if other.name not in seen and joins(piece, other):
                    seen.add(other.name)
                    found.append(other)
        yield sorted(found, key=lambda piece: written[piece.name])


class _Tracer:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.written = {piece.name: index for index, piece in enumerate(layout.pieces)}
        self.signalled = {signal.node for signal in layout.signals}
        self.hints = {hint.node: hint for hint in layout.hints}

    def network(self, pieces: list[Piece]) -> Network:
        ends = [node for piece in pieces for node in piece.nodes if len(self.layout.nodes[node]) == 1]
        junctions = [piece for piece in pieces if len(piece.nodes) > 2] or ([] if ends else pieces[:1])
        numbers = {piece.name: number for number, piece in enumerate(junctions)}
        starts: list[tuple[str, Piece | None]] = [(node, piece) for piece in junctions for node in piece.nodes]
        runs: list[Run] = []
        traced: set[str] = set()
        for node, piece in starts or [(ends[0], None)]:
            if node not in traced:
                runs.append(self.run(node, piece, numbers))
                traced.update(runs[-1].nodes)
        return Network(self.layout, tuple(junctions), tuple(runs))

    def run(self, node: str, origin: Piece | None, junctions: dict[str, int]) -> Run:
        nodes, pieces = [node], []
        ahead = self.beyond(node, origin)
        while ahead and ahead.name not in junctions:
            pieces.append(ahead)
            nodes.append(ahead.nodes[ahead.nodes[0] == nodes[-1]])
            ahead = self.beyond(nodes[-1], ahead)
        start = Port(junctions[origin.name], origin.nodes.index(node)) if origin else None
        finish = Port(junctions[ahead.name], ahead.nodes.index(nodes[-1])) if ahead else None
        lines = [self.written[piece.name] for piece in pieces or filter(None, (origin, ahead))]
        signalled = not self.signalled.isdisjoint(nodes)
        hints = tuple(self.hints[node] for node in nodes if node in self.hints)
        plain = len(pieces) < 2 and all(piece.kind is Kind.TRACK for piece in pieces)
        bare = bool(start and finish and plain and not signalled and not hints)
        return Run(tuple(nodes), tuple(pieces), start, finish, sum(lines) / len(lines), bare, signalled, hints)

    def beyond(self, node: str, behind: Piece | None) -> Piece | None:
        return next((piece for piece in self.layout.nodes[node] if piece is not behind), None)
