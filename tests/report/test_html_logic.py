import pytest

import verifier
from tests.support import TABLES
from verifier.readers.loading import find_plants
from verifier.report.html_grid import Spot, excerpt
from verifier.report.html_logic import grids

FRAME = """
section WT track west a
section 1T switch 1 toe a normal b reverse c
section ET track b east
section BT track c branch
boundary west east branch
signal 2 at a into 1T
signal 4 at b into 1T
locking
| lever | when | released by | locks normal | locks both ways |
| 2     |      |             |              | 1               |
|       | 1    |             | 4            |                 |
| 4     |      |             | 1            |                 |
levers
| lever | detector |
| 1     | 1T       |
levers
| lever | clear                | time |
| 2     | 1T, BT when (1)      | 1 min |
| 1     |                      |      |
"""


def shown(grid):
    return [list(grid.header), *([cell.text for cell in row.cells] for row in grid.rows)]


def test_a_frame_is_shown_as_it_was_understood(write):
    sheet, levers = grids(verifier.load(write(FRAME)))
    assert shown(sheet) == [
        ["lever", "when", "locks", "locks both ways"],
        ["2", "", "", "1B"],
        ["2", "1", "4", ""],
        ["4", "", "1", ""],
    ]
    assert shown(levers) == [
        ["lever", "clear", "detector", "time"],
        ["1", "", "1T", ""],
        ["2", "1T, BT when (1)", "", "60\N{NO-BREAK SPACE}s"],
    ]


def test_an_entry_and_an_empty_cell_of_a_frame_are_found_by_their_places(write):
    plant = verifier.load(write(FRAME))
    sheet, levers = grids(plant)
    assert [sheet.spots[lock.place] for lock in plant.frame.locks] == [Spot(0, 3), Spot(1, 2), Spot(2, 2)]
    assert sheet.spots[plant.frame.sheet_rows[2].cells["released by"]] == Spot(2, 2)
    assert levers.spots[plant.frame.lever_rows[2].cells["clear"]] == Spot(0, 1)


@pytest.mark.parametrize("path", find_plants(TABLES), ids=lambda path: path.name)
def test_every_entry_of_a_plant_has_a_cell(path):
    plant = verifier.load(path)
    places = [entry.place for entry in plant.frame.entries] if plant.frame else []
    for route in plant.table.routes if plant.table else ():
        places += [route.origin.row, *route.origin.cells.values(), *route.origin.names.values()]
    found = grids(plant)
    assert [place for place in places if not any(place in grid.spots for grid in found)] == []


def test_a_place_that_cannot_be_read_again_has_no_excerpt(write):
    path = write("one\ntwo\n")
    assert "two" in excerpt(verifier.Place(str(path), 2))
    assert excerpt(verifier.Place(str(path), 9)) is None
    assert excerpt(verifier.Place(str(path), cell="Sheet!A1")) is None
    assert excerpt(verifier.Place(str(path.with_name("gone.ixl")))) is None
