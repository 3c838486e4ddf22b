"""A table of cells, whether it came from a `.ixl` file or a spreadsheet."""

from dataclasses import dataclass
from typing import NamedTuple

from verifier.plant.place import Place


class Cell(NamedTuple):
    """The text of a cell in the notation of the language, and where it starts."""

    text: str
    place: Place

    def at(self, offset: int) -> Place:
        """Where the character at this offset stands. A spreadsheet's cell is one place."""
        place = self.place
        return place if place.cell else Place(place.file, place.line, place.column + offset)


@dataclass(frozen=True)
class Sheet:
    """A header, and rows of the same width."""

    header: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
