"""Shows a table or the lines of a file, with the cell or line at fault marked."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from verifier.plant.place import InputError, Place
from verifier.readers.files import read_text
from verifier.report.html_markup import Content, Markup, tag

CONTEXT = 2
"""Lines of a file that are shown on each side of the one at fault."""


class Cell(NamedTuple):
    """`places` are those that mean this cell: its own, and those of the names in it."""

    text: str
    places: tuple[Place, ...] = ()


class Row(NamedTuple):
    place: Place
    cells: tuple[Cell, ...]


class Spot(NamedTuple):
    """A cell of a grid, or with no column a whole row."""

    row: int
    column: int | None


@dataclass(frozen=True)
class Grid:
    title: str
    header: tuple[str, ...]
    rows: tuple[Row, ...]

    @cached_property
    def spots(self) -> Mapping[Place, Spot]:
        """A place that several cells of a row share means that row."""
        spots = {row.place: Spot(number, None) for number, row in enumerate(self.rows)}
        for number, row in enumerate(self.rows):
            for place in dict.fromkeys(place for cell in row.cells for place in cell.places):
                columns = [column for column, cell in enumerate(row.cells) if place in cell.places]
                if place != row.place:
                    spots[place] = Spot(number, columns[0] if len(columns) == 1 else None)
        return spots

    def table(self, rows: Iterable[int], marks: Mapping[Spot, Content]) -> Markup:
        head = tag("tr", (tag("th", title, scope="col") for title in self.header))
        body = (self._row(number, marks) for number in rows)
        return tag("div", tag("table", tag("thead", head), tag("tbody", body), kind="logic"), kind="wide")

    def _row(self, number: int, marks: Mapping[Spot, Content]) -> Markup:
        cells = []
        for column, cell in enumerate(self.rows[number].cells):
            mark = marks.get(Spot(number, column))
            row_mark = None if column else marks.get(Spot(number, None))
            cells.append(tag("td", _unbroken(cell.text), mark, row_mark, kind="fault" if mark else None))
        return tag("tr", cells, kind="fault" if Spot(number, None) in marks else None)


def _unbroken(text: str) -> Content:
    """Keeps a browser from breaking a name at its hyphens."""
    return [tag("span", word, kind="name") if "-" in word else word for word in re.split("( )", text)]


def excerpt(place: Place) -> Markup | None:
    """The lines of a text file around a place, if it can still be read."""
    if place.cell or not Path(place.file).is_file():
        return None
    try:
        lines = read_text(Path(place.file)).split("\n")
    except InputError:
        return None
    if place.line > len(lines):
        return None
    rows = (
        tag(
            "tr",
            tag("th", str(number), scope="row"),
            tag("td", lines[number - 1][:2000], fault_mark() if number == place.line else None),
            kind="fault" if number == place.line else None,
        )
        for number in range(max(1, place.line - CONTEXT), min(len(lines), place.line + CONTEXT) + 1)
    )
    return tag("table", rows, kind="source")


def fault_mark(*links: Content) -> Markup:
    return tag("span", "\N{BLACK LEFT-POINTING TRIANGLE} at fault", links, kind="mark")
