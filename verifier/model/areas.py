"""Where on the ground each event and hazard belongs, so that a long line can be proved a station at a time."""

from collections.abc import Hashable, Iterable, Iterator
from typing import cast

from verifier.plant.events import Event
from verifier.plant.layout import Layout, Piece
from verifier.plant.plant import Plant
from verifier.symbolic.system import Action


def areas_of(plant: Plant, actions: Iterable[Action]) -> dict[Hashable, int]:
    """An area is track with no signal within it. They are numbered outwards from the first piece."""
    layout, of_name = plant.layout, dict[Hashable, int]()
    for number, pieces in enumerate(_areas(layout)):
        for piece in pieces:
            names = (piece.section, piece.name, layout.worked_by.get(piece.name), *piece.nodes)
            of_name |= {name: number for name in names if name and name not in of_name}
    of_name |= {signal: of_name[joint.piece] for signal, joint in layout.joint_of.items()}
    for route in plant.table.routes if plant.table else ():
        of_name[route.name] = of_name[layout.joint_of[route.entrance].piece]
    events = (cast(Event, action.label) for action in actions)
    return of_name | {event: of_name.get(event.subject, 0) for event in events}


def _areas(layout: Layout) -> Iterator[list[Piece]]:
    at_signals, seen = {joint.node for joint in layout.posts}, set[str]()
    for first in layout.pieces:
        beyond = [first]
        for start in (piece for piece in beyond if piece.name not in seen):
            seen.add(start.name)
            area = [start]
            for node in (node for piece in area for node in piece.nodes):
                new = [piece for piece in layout.nodes[node] if piece.name not in seen]
                if node in at_signals:
                    beyond += new
                else:
                    area += new
                    seen.update(piece.name for piece in new)
            yield area
