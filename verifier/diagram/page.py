"""Keeps track of the room that is taken on the page."""

import itertools
import math
from collections.abc import Container, Iterator
from typing import NamedTuple

from verifier.diagram.geometry import Box, Line, Point, distance

RAIL_CLEARANCE = 6
"""Keeps a label off the band of a route or a train."""

_CELL = 64


class _Rail(NamedTuple):
    piece: str
    one: Point
    other: Point


class Page:
    """Boxes and track, filed by the squares of a grid."""

    def __init__(self) -> None:
        self._boxes: dict[tuple[int, int], list[Box]] = {}
        self._rails: dict[tuple[int, int], list[_Rail]] = {}

    def add_box(self, box: Box) -> None:
        for cell in _cells(box):
            self._boxes.setdefault(cell, []).append(box)

    def add_label(self, box: Box) -> None:
        """Two names on one line need more than a space between them."""
        self.add_box(Box(box.left - 5, box.top, box.right + 5, box.bottom))

    def add_rail(self, piece: str, line: Line) -> None:
        for one, other in line.segments:
            count = math.ceil(math.dist(one, other) / _CELL)
            stops = [
                Point(one.x + (other.x - one.x) * n / count, one.y + (other.y - one.y) * n / count)
                for n in range(count + 1)
            ]
            for cell in {cell for part in itertools.pairwise(stops) for cell in _cells(Box.around(part))}:
                self._rails.setdefault(cell, []).append(_Rail(piece, one, other))

    def is_free(self, box: Box) -> bool:
        wide, padded = box.grown(RAIL_CLEARANCE), Box(box.left - 3, box.top, box.right + 3, box.bottom)
        return not any(
            any(map(padded.meets, self._boxes.get(cell, ())))
            or any(wide.is_cut_by(rail.one, rail.other) for rail in self._rails.get(cell, ()))
            for cell in _cells(wide)
        )

    def is_nearest(self, point: Point, pieces: Container[str]) -> bool:
        """Whether the track nearest to a point is one of these pieces."""
        cells = _cells(Box.centred(point, 2 * _CELL, 2 * _CELL))
        rails = [rail for cell in cells for rail in self._rails.get(cell, ())]
        nearest = min(rails, key=lambda rail: distance(point, rail.one, rail.other), default=None)
        return nearest is not None and nearest.piece in pieces


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(edge / _CELL) for edge in box)
    return itertools.product(range(left, right + 1), range(top, bottom + 1))
