"""Finds each label a spot that is clear of track, symbols and other labels, and nearest to what it names."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum

from verifier.diagram.geometry import Box, Line, Point, Pose
from verifier.diagram.page import RAIL_CLEARANCE, Page
from verifier.diagram.sizes import END_MARK, LAMP, LINE, SIGNAL_ASIDE, SIGNAL_REACH, Needs, text_width
from verifier.plant.layout import Joint, Piece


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
    text: str
    box: Box
    leader: Line | None


class Labeller:
    """Labels with the least freedom should be placed first."""

    def __init__(self, page: Page, arms: Mapping[Joint, Line], needs: Needs) -> None:
        self.page, self.arms, self.needs = page, arms, needs

    def signal(self, name: str, pose: Pose) -> Label:
        width = text_width(name)
        spots = [
            pose.at(-width / 2 - 4, SIGNAL_ASIDE),
            pose.at(SIGNAL_REACH + width / 2 + 4, SIGNAL_ASIDE),
            pose.at(SIGNAL_REACH / 2, SIGNAL_ASIDE + LAMP + LINE / 2 + 2),
        ]
        return Label(Role.SIGNAL, name, name, *self._place(width, spots, pose.at(0, SIGNAL_ASIDE)))

    def end(self, node: str, pose: Pose) -> Label:
        width = text_width(node)
        spots = [pose.at(END_MARK + 4 + width / 2), _beside(pose, width, 1), _beside(pose.back, width, 1)]
        return Label(Role.END, node, node, *self._place(width, spots, pose.at()))

    def piece(self, piece: Piece) -> Label:
        width, arms = self.needs.piece_width(piece), self._arms_of(piece)
        spots = itertools.chain(_behind(arms, width), _along(arms, width, upper=False))
        placed = self._place(width, spots, arms[0].points[0], [piece])
        return Label(Role.SWITCH if piece.moves else Role.CROSSING, piece.name, self.needs.caption(piece), *placed)

    def section(self, pieces: tuple[Piece, ...]) -> Label:
        name, width = pieces[0].section, text_width(pieces[0].section)
        spots = (spot for piece in pieces for spot in _along(self._arms_of(piece), width, upper=True))
        subject = self._arms_of(pieces[0])[0]
        placed = self._place(width, spots, subject.pose(min(12, subject.length / 2)).at(), pieces)
        return Label(Role.SECTION, name, name, *placed)

    def _arms_of(self, piece: Piece) -> list[Line]:
        """From its middle outwards."""
        return [self.arms[Joint(node, piece.name)].back for node in piece.nodes]

    def _place(
        self, width: float, spots: Iterable[Point], subject: Point, owners: Iterable[Piece] = ()
    ) -> tuple[Box, Line | None]:
        """Takes the first good spot for the label's centre, or else the nearest free one, with a leader."""
        own = {piece.name for piece in owners}
        good = (box for box in self._free(spots, width) if not own or self.page.is_nearest(box.centre, own))
        if box := next(good, None):
            self.page.add_label(box)
            return box, None
        box = next(self._free(_rings(subject, width), width))
        self.page.add_label(box)
        edge = Point(min(max(subject.x, box.left), box.right), min(max(subject.y, box.top), box.bottom))
        return box, Line((edge, subject))

    def _free(self, spots: Iterable[Point], width: float) -> Iterator[Box]:
        return filter(self.page.is_free, (Box.centred(spot, width, LINE) for spot in spots))


def _rings(centre: Point, width: float) -> Iterator[Point]:
    for radius in itertools.count(20, 8):
        for turn in range(24):
            angle = math.tau * turn / 24
            yield Point(centre.x + (radius + width / 2) * math.sin(angle), centre.y - radius * math.cos(angle))


def _beside(pose: Pose, width: float, lines: int = 0) -> Point:
    """The centre of a label that stands to the right of a track, beyond so many other lines of text."""
    depth = abs(pose.dy) * (width / 2 + RAIL_CLEARANCE) + abs(pose.dx) * (LINE / 2 + RAIL_CLEARANCE)
    return pose.at(0, depth + 0.5 + lines * (LINE + 0.1))


def _behind(arms: list[Line], width: float) -> Iterator[Point]:
    """Spots close by a junction along its level road, on the side away from its other arms."""
    poses = [arm.pose(0) for arm in arms]
    if any(pose.dy == 0 for pose in poses):
        level = Pose(poses[0].x, poses[0].y, -1 if sum(pose.dy for pose in poses) > 0.1 else 1, 0)
        for shift in range(0, int(width / 2) + 16, 4):
            yield from (_beside(Pose(*level.at(s), level.dx, 0), width) for s in (shift, -shift))


def _along(arms: list[Line], width: float, upper: bool) -> Iterator[Point]:
    """Spots on both sides of a piece: nearest its middle first, and on the favoured side before the other."""
    spots = []
    for arm in arms:
        for place in range(0, min(int(arm.length), 200) + 1, 6):
            pose = arm.pose(place)
            for side, lines in itertools.product((pose, pose.back), (0, 1)):
                spot = _beside(side, width, lines)
                overhang = max(0, place + width / 2 - arm.length)
                awkward = 36 * lines + 10 * ((spot.y < pose.y) != upper) + 30 * abs(pose.dy)
                spots.append((place + 2 * overhang + awkward, spot))
    yield from (spot for _, spot in sorted(spots))
