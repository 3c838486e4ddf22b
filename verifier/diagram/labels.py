"""Finds each label a spot that is clear of track, symbols and other labels."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from verifier.diagram.geometry import Box, Line, Point, Pose
from verifier.diagram.sizes import LINE

RAIL_CLEARANCE = 6
"""Keeps a label off the band of a route or a train."""

_CELL = 64


class Role(StrEnum):
    SIGNAL = "signal"
    END = "end"
    SWITCH = "switch"
    CROSSING = "crossing"
    SECTION = "section"


@dataclass(frozen=True)
class Label:
    """`leader` points at what is named, where there was no room beside it."""

    role: Role
    name: str
    box: Box
    leader: Line | None = None


class Page:
    """What is already drawn, filed by the squares of a grid."""

    def __init__(self) -> None:
        self._boxes: dict[tuple[int, int], list[Box]] = {}
        self._rails: dict[tuple[int, int], list[tuple[Point, Point]]] = {}

    def add_box(self, box: Box) -> None:
        for cell in _cells(box):
            self._boxes.setdefault(cell, []).append(box)

    def add_rail(self, line: Line) -> None:
        for segment in line.segments:
            for cell in _cells(Box.around(segment)):
                self._rails.setdefault(cell, []).append(segment)

    def is_free(self, box: Box) -> bool:
        wide, padded = box.grown(RAIL_CLEARANCE), Box(box.left - 3, box.top, box.right + 3, box.bottom)
        return not any(
            any(map(padded.meets, self._boxes.get(cell, ())))
            or any(wide.is_cut_by(*segment) for segment in self._rails.get(cell, ()))
            for cell in _cells(wide)
        )

    def place(self, role: Role, name: str, width: float, spots: Iterable[Point], subject: Point) -> Label:
        """Takes the first free spot for the label's centre, or else the nearest one anywhere."""
        box = next(filter(self.is_free, (Box.centred(spot, width, LINE) for spot in spots)), None)
        leader = None
        if box is None:
            box = next(
                filter(self.is_free, (Box.centred(spot, width, LINE) for spot in _rings(subject, width)))
            )
            edge = Point(min(max(subject.x, box.left), box.right), min(max(subject.y, box.top), box.bottom))
            leader = Line((edge, subject))
        self.add_box(box)
        return Label(role, name, box, leader)


def _cells(box: Box) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = (math.floor(edge / _CELL) for edge in box)
    return itertools.product(range(left, right + 1), range(top, bottom + 1))


def _rings(centre: Point, width: float) -> Iterator[Point]:
    for radius in itertools.count(16, 8):
        for turn in range(24):
            angle = math.tau * turn / 24
            yield Point(
                centre.x + (radius + width / 2) * math.sin(angle), centre.y - radius * math.cos(angle)
            )


def beside(pose: Pose, width: float, lines: int = 0) -> Point:
    """The centre of a label that stands to the right of a track, beyond so many other lines of text."""
    depth = abs(pose.dy) * (width / 2 + RAIL_CLEARANCE) + abs(pose.dx) * (LINE / 2 + RAIL_CLEARANCE)
    return pose.at(0, depth + 0.5 + lines * (LINE + 0.1))


def along(arms: Iterable[Line], width: float, upper: bool) -> list[Point]:
    """Spots on both sides of a piece, nearest its middle first, and on the favoured side before the other."""
    spots = []
    for arm in (arm.back for arm in arms):
        for place in range(0, min(int(arm.length), 200) + 1, 6):
            pose = arm.pose(place)
            for side, lines in itertools.product((pose, pose.back), (0, 1)):
                spot = beside(side, width, lines)
                overhang = max(0, place + width / 2 - arm.length)
                cost = (
                    place + 2 * overhang + 30 * lines + 10 * ((spot.y < pose.y) != upper) + 12 * abs(pose.dy)
                )
                spots.append((cost, spot))
    return [spot for _, spot in sorted(spots)]
