"""How big things are on the page, in pixels, and how much track they need beside them."""

import unicodedata
from collections.abc import Mapping
from functools import cached_property

from verifier.plant.layout import Joint, Kind, Layout, Piece

STEP_DOWN, STEP_ALONG = 4, 5
"""One step of height, and how far a diagonal runs in it."""

COLUMN = 80
FONT, LINE = 11, 12
SIGNAL_ASIDE, SIGNAL_REACH, LAMP = 15, 24, 6
"""From the track to a signal's lamp, from its joint to the far side of the lamp, and the lamp's radius."""

BLADE = 20
SLIP = 28
TURN = 20
END_MARK = 12


def shown(name: str) -> str:
    """A name on one line, with a mark for each character that cannot be printed."""
    return "".join(c if c.isprintable() else "\N{REPLACEMENT CHARACTER}" for c in name)


def text_width(text: str) -> float:
    """In a fixed-width font, where East Asian characters take two cells and accents none."""
    cells = sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in text if not unicodedata.combining(c))
    return 0.605 * FONT * max(cells, 1)


def switch_width(name: str) -> float:
    """A switch's label has room for the brackets that show it reversed."""
    return text_width(f"({shown(name)})")


class Needs:
    """What the track of a layout must make room for."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout

    @cached_property
    def named_on(self) -> Mapping[str, Piece]:
        """The piece that bears each section's name: plain track if there is any, from its middle."""
        bearers = {}
        for section, pieces in self.layout.sections.items():
            plain = [piece for piece in pieces if piece.kind is Kind.TRACK]
            choice = [piece for piece in pieces if len(piece.nodes) > 2] or plain or list(pieces)
            bearers[section] = choice[(len(choice) - 1) // 2]
        return bearers

    def name_width(self, piece: Piece) -> float:
        return text_width(shown(piece.section)) if self.named_on[piece.section] is piece else 0

    def reach(self, node: str, piece: Piece) -> float:
        """How far the signals at a node stretch along a piece: by a lamp ahead, or a name in rear."""
        reach = 0.0
        for other in self.layout.nodes[node]:
            if name := self.layout.signal_at.get(Joint(node, other.name)):
                reach = max(reach, SIGNAL_REACH if other is piece else text_width(shown(name)) + 6)
        return reach

    def plain(self, piece: Piece) -> float:
        one, other = (self.reach(node, piece) for node in piece.nodes)
        name = self.name_width(piece)
        if piece.kind is Kind.DERAIL:
            return one + other + max(name, switch_width(piece.name), 2 * BLADE) + 16
        return max(name + max(one, other) + 20, 48 if name else 28)

    def arm(self, node: str, piece: Piece) -> float:
        """Level track from the middle of a junction to one of its nodes."""
        label = max(self.name_width(piece), switch_width(piece.name))
        least = SLIP + 8 if piece.kind in (Kind.SINGLE_SLIP, Kind.DOUBLE_SLIP) else BLADE + 12
        reach = self.reach(node, piece)
        wedge = 12 if piece.kind is Kind.SWITCH and node == piece.nodes[0] else 38
        return max(least, min(label / 2 + 4, COLUMN / 2), reach and reach + wedge)
