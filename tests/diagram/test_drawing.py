import itertools
from dataclasses import replace

import pytest

from tests.diagram import faults, layouts
from tests.support import TABLES, corpus
from verifier.diagram.drawing import draw
from verifier.diagram.geometry import Line, Point
from verifier.diagram.labels import Role
from verifier.diagram.sizes import COLUMN
from verifier.plant.layout import Joint
from verifier.readers.loading import find_plants, load_layout

ROW = 64
JUNCTION = """
section WT track west a
section 1T switch 1 toe a normal b reverse c
section ET track b east
section BT track c branch
boundary west east branch
signal 2R at a into 1T
signal 2L at b into 1T
"""


@pytest.fixture
def drawn(write):
    def drawn(text):
        drawing = draw(load_layout(write(text)).layout)
        assert faults.faults(drawing) == []
        return drawing

    return drawn


def at(drawing, node):
    return drawing.arms[Joint(node, drawing.layout.nodes[node][0].name)].points[0]


def turns(drawing):
    """How often the track turns back: each turn has one vertical stretch."""
    upright = [s for arm in drawing.arms.values() for s in arm.segments if abs(s[0].x - s[1].x) < 1e-6]
    ends = [(round(point.x), round(point.y)) for segment in upright for point in segment]
    return sum(ends.count(end) == 1 for end in ends) // 2


@pytest.mark.parametrize("path", find_plants(TABLES), ids=lambda path: path.name)
def test_every_plant_in_tables_is_drawn_without_fault(path):
    layout = load_layout(path).layout
    if not layout.pieces:
        pytest.skip("this plant has no layout")
    assert faults.faults(draw(layout)) == []


@pytest.mark.parametrize("name", ["lite", "standard", "full"])
def test_swtbahn_is_drawn_flat_and_without_fault(name):
    drawing = draw(load_layout(corpus("swtbahn", name)).layout)
    assert faults.faults(drawing) == []
    assert drawing.flyovers == ()


@pytest.mark.parametrize("seed", range(30))
def test_a_random_flat_layout_gets_no_flyover_turn_or_fault(seed):
    drawing = draw(layouts.flat(seed, size=6 + seed))
    assert (faults.faults(drawing), drawing.flyovers, turns(drawing)) == ([], (), 0)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_tangle_gets_no_fault(seed):
    assert faults.faults(draw(layouts.tangled(seed, size=1 + seed % 7))) == []


def test_the_measures_see_a_missing_gap_a_stray_track_and_a_crowded_label(drawn):
    drawing = drawn(layouts.FLYOVER)
    assert list(faults.false_joins(replace(drawing, flyovers=())))
    joint = next(iter(drawing.arms))
    moved = Line(tuple(Point(x, y + 20) for x, y in drawing.arms[joint].points))
    assert list(faults.broken_joins(replace(drawing, arms={**drawing.arms, joint: moved})))
    first, second, *rest = drawing.labels
    vars(drawing)["labels"] = (first, replace(second, box=first.box), *rest)
    assert list(faults.overlaps(drawing)) == [f"label {first.name} overlaps label {second.name}"]


def test_the_normal_road_is_straight_and_signals_face_their_way(drawn):
    drawing = drawn(JUNCTION)
    west, east, branch = (at(drawing, node) for node in ("west", "east", "branch"))
    assert west.y == east.y == branch.y - ROW
    assert west.x < east.x == branch.x
    assert [drawing.entering(drawing.layout.joint_of[name]).dx for name in ("2R", "2L")] == [1, -1]


def test_track_runs_left_to_right_as_it_is_written(drawn):
    text = JUNCTION.replace("west a", "a west").replace("b east", "east b").replace("c branch", "branch c")
    drawing = drawn(text)
    assert at(drawing, "east").x < at(drawing, "west").x


def test_a_scissors_crossover_fits_between_neighbouring_tracks(drawn):
    drawing = drawn(layouts.SCISSORS)
    assert {at(drawing, node).y for node in ("a0", "a2", "a4")} == {0}
    assert {at(drawing, node).y for node in ("b0", "b2", "b4")} == {ROW}
    assert drawing.middle(drawing.layout.piece["X"]).y == ROW / 2


@pytest.mark.parametrize(("name", "count"), [("OVAL", 2), ("BALLOON", 1), ("TRIANGLE", 1), ("SCISSORS", 0)])
def test_track_turns_back_no_more_than_it_must(drawn, name, count):
    drawing = drawn(getattr(layouts, name))
    assert (turns(drawing), drawing.flyovers) == (count, ())


def test_the_main_line_of_a_triangle_stays_straight(drawn):
    drawing = drawn(layouts.TRIANGLE)
    assert at(drawing, "west").y == at(drawing, "east").y


def test_a_layout_that_cannot_lie_flat_gets_a_flyover(drawn):
    assert len(drawn(layouts.FLYOVER).flyovers) == 1


def test_parts_that_do_not_meet_are_set_one_below_another(drawn):
    drawing = drawn(JUNCTION + "section XT track p q\nbuffer p q\n")
    assert at(drawing, "p").y > at(drawing, "branch").y + ROW


def test_each_separate_stretch_of_a_section_bears_its_name(drawn):
    drawing = drawn(JUNCTION.replace("section BT", "section WT"))
    assert [label.name for label in drawing.labels if label.role is Role.SECTION].count("WT") == 2


def test_an_end_of_a_crossover_shows_what_works_it(drawn):
    drawing = drawn(layouts.SCISSORS.replace("crossover 3", "crossover 7"))
    assert {label.text for label in drawing.labels if label.role is Role.SWITCH} == {"1A", "1B", "7:3A", "7:3B"}


def test_hinted_rows_order_and_space_the_tracks(drawn):
    drawing = drawn(JUNCTION + "draw branch row 0\ndraw east row 3\n")
    assert at(drawing, "east").y - at(drawing, "branch").y == 3 * ROW
    assert at(drawing, "east").y == at(drawing, "west").y


def test_hinted_rows_can_make_the_reverse_road_the_straight_one(drawn):
    drawing = drawn(JUNCTION + "draw west row 1\ndraw branch row 1\ndraw east row 0\n")
    assert at(drawing, "west").y == at(drawing, "branch").y == at(drawing, "east").y + ROW


def test_hinted_columns_turn_and_stretch_the_drawing(drawn):
    drawing = drawn(JUNCTION + "draw east row 0 column 0\ndraw a row 0 column 7\ndraw west row 0 column 10\n")
    assert [at(drawing, node).x - at(drawing, "east").x for node in ("a", "west")] == [7 * COLUMN, 10 * COLUMN]


def test_hints_that_cannot_be_met_never_bend_the_truth(drawn):
    nodes = ("a0", "b0", "a4", "b4", "p", "s")
    drawing = drawn(layouts.SCISSORS + "".join(f"draw {node} row 0 column 0\n" for node in nodes))
    assert drawing.flyovers == ()


def test_a_long_line_needs_no_recursion(write):
    count = 1200
    lines = [f"section T{n} switch {n} toe n{n} normal n{n + 1} reverse s{n}\nbuffer s{n}" for n in range(count)]
    drawing = draw(load_layout(write("\n".join(lines) + f"\nboundary n0 n{count}\n")).layout)
    places = [at(drawing, f"n{n}") for n in range(count + 1)]
    assert all(one.x < other.x and one.y == other.y for one, other in itertools.pairwise(places))
    assert drawing.bounds.bottom - drawing.bounds.top < 4 * ROW


def test_the_diamond_of_a_wide_scissors_crossover_is_halfway(drawn):
    drawing = drawn(layouts.SCISSORS + "draw a0 row 0\ndraw b0 row 4\n")
    assert drawing.middle(drawing.layout.piece["X"]).y == 2 * ROW


def test_crossovers_fit_between_tracks_that_are_hinted_to_be_neighbours(drawn):
    rows = {"a0": 1, "a4": 1, "b0": 0, "b4": 0}
    drawing = drawn(layouts.SCISSORS + "".join(f"draw {node} row {row}\n" for node, row in rows.items()))
    assert [at(drawing, node).y for node in ("b0", "b2", "b4", "a0", "a2", "a4")] == [0] * 3 + [ROW] * 3


def test_track_that_must_end_inside_the_drawing_leaves_the_main_lines_straight():
    drawing = draw(replace(load_layout(TABLES / "western-avenue.ixl").layout, hints=()))
    assert faults.faults(drawing) == []
    assert [at(drawing, west).y - at(drawing, east).y for west, east in (("W1", "E1"), ("W2", "E2"), ("PW", "PE"))] == [
        0
    ] * 3
