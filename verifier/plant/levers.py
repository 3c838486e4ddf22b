"""A lever frame and its locking sheet, as written."""

from dataclasses import dataclass

from verifier.plant.place import Place


@dataclass(frozen=True)
class Frame:
    place: Place
