"""Points, lines and boxes on the page. y grows downwards."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Point(NamedTuple):
    x: float
    y: float


def distance(point: Point, one: Point, other: Point) -> float:
    """From a point to the segment between two others."""
    dx, dy = other.x - one.x, other.y - one.y
    share = min(1, max(0, ((point.x - one.x) * dx + (point.y - one.y) * dy) / (dx * dx + dy * dy)))
    return math.dist(point, (one.x + share * dx, one.y + share * dy))


class Pose(NamedTuple):
    """A point and a heading of length one."""

    x: float
    y: float
    dx: float
    dy: float

    def at(self, ahead: float = 0, aside: float = 0) -> Point:
        """The point so far ahead, and so far to the right of one who looks ahead."""
        return Point(self.x + ahead * self.dx - aside * self.dy, self.y + ahead * self.dy + aside * self.dx)

    @property
    def back(self) -> "Pose":
        return Pose(self.x, self.y, -self.dx, -self.dy)


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @classmethod
    def centred(cls, centre: Point, width: float, height: float) -> "Box":
        return cls(centre.x - width / 2, centre.y - height / 2, centre.x + width / 2, centre.y + height / 2)

    @property
    def centre(self) -> Point:
        return Point((self.left + self.right) / 2, (self.top + self.bottom) / 2)

    @property
    def corners(self) -> tuple[Point, Point]:
        return Point(self.left, self.top), Point(self.right, self.bottom)

    def grown(self, by: float) -> "Box":
        return Box(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )

    def is_cut_by(self, one: Point, other: Point) -> bool:
        if not self.meets(Box.around((one, other))):
            return False
        sides = [
            (other.x - one.x) * (y - one.y) - (other.y - one.y) * (x - one.x)
            for x in (self.left, self.right)
            for y in (self.top, self.bottom)
        ]
        return min(sides) < 0 < max(sides)


@dataclass(frozen=True)
class Line:
    """Straight segments, end to end. Places on it are distances from its first point."""

    points: tuple[Point, ...]

    @classmethod
    def through(cls, points: Iterable[Point]) -> "Line":
        """Leaves out the points at which the line does not bend."""
        kept: list[Point] = []
        for point in points:
            if kept and math.dist(kept[-1], point) < 1e-6:
                continue
            if len(kept) > 1:
                detour = math.dist(kept[-2], kept[-1]) + math.dist(kept[-1], point) - math.dist(kept[-2], point)
                if detour < 1e-6:
                    kept.pop()
            kept.append(point)
        return cls(tuple(kept))

    @property
    def segments(self) -> Iterator[tuple[Point, Point]]:
        return itertools.pairwise(self.points)

    @cached_property
    def places(self) -> tuple[float, ...]:
        return (0, *itertools.accumulate(itertools.starmap(math.dist, self.segments)))

    @property
    def length(self) -> float:
        return self.places[-1]

    @property
    def back(self) -> "Line":
        return Line(self.points[::-1])

    def pose(self, place: float) -> Pose:
        index = sum(start <= place for start in self.places[1:-1])
        one, other = self.points[index : index + 2]
        length = math.dist(one, other)
        start = Pose(*one, (other.x - one.x) / length, (other.y - one.y) / length)
        return Pose(*start.at(place - self.places[index]), start.dx, start.dy)

    def part(self, start: float, finish: float = math.inf) -> "Line":
        finish = min(finish, self.length)
        inner = (point for point, place in zip(self.points, self.places, strict=True) if start < place < finish)
        return Line.through((self.pose(start).at(), *inner, self.pose(finish).at()))

    def then(self, other: "Line") -> "Line":
        return Line.through(self.points + other.points)

    def place_of(self, point: Point) -> float | None:
        """Where the line passes through a point, if it does."""
        for place, (one, other) in zip(self.places, self.segments, strict=False):
            if math.dist(one, point) + math.dist(point, other) - math.dist(one, other) < 1e-6:
                return place + math.dist(one, point)
        return None
