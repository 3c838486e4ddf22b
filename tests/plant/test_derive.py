from dataclasses import replace

import pytest

from benchmarks.shapes import with_routes
from tests.support import TABLES, violations
from verifier import InputError, Verdict, load, verify
from verifier.plant import derive
from verifier.plant.derive import derive_table
from verifier.readers.loading import load_layout
from verifier.writers.tables import route_grid, table_text

# Two lines, joined by a crossover each way. The lower one leads into a bay.
LAYOUT = """\
stopping time 60 s
section AT track west1 a
section 1T switch 1A toe a normal b reverse x
section MT track b c
section 3T switch 3A toe d normal c reverse y
section PT track d e
section OT track e f
section ET track f east
section BT track west2 g
section 2T switch 1B toe h normal g reverse x
section NT track h i
section 4T switch 3B toe i normal j reverse y
section DT derail 5 j k
section ST track k bay
crossover 1 of 1A 1B
crossover 3 of 3A 3B
boundary west1 west2 east
buffer bay
signal A at a into 1T
signal B at g into 2T
signal P at e into OT
signal Q at d into 3T
signal E at f into OT
signal S at k into DT
"""


@pytest.fixture
def derived(with_derived_table):
    return lambda rules="", layout=LAYOUT: with_derived_table(layout + rules + "\n")


def cell(plant, route, column):
    header, *rows = route_grid(plant.table)
    return next(row[header.index(column)] for row in rows if row[0] == route)


def test_every_way_has_a_row_and_the_straightest_comes_first(derived):
    plant = derived()
    assert " ".join(plant.table.route) == (
        "A-P A-bay A-P.2 B-bay B-P P-east Q-west1 Q-west2 Q-west1.2 E-Q S-west2 S-west1"
    )
    assert [cell(plant, name, "switches") for name in ("A-P", "A-P.2")] == ["1 3", "(1) (3)"]
    assert verify(plant).verdict is Verdict.PROVED


@pytest.mark.parametrize(
    ("rules", "route", "column", "expected"),
    [
        ("flank MT needs 5", "A-P", "switches", "1 3 5"),
        ("flank OT when (3) needs 5", "P-east", "switches", "5 when (3)"),
        ("flank PT when (3) needs 5", "B-P", "switches", "1 (3) 5"),
        ("fouling NT fouls MT", "A-P", "fouling", "NT"),
        ("fouling NT fouls OT when (3)", "P-east", "fouling", "NT"),
        ("fouling DT fouls PT", "B-bay", "fouling", "PT"),
        ("fouling NT fouls MT", "A-bay", "release", "whole"),
        ("flank MT when (1) needs 5", "A-P", "release", "whole"),
        ("overlap P needs OT", "A-P", "overlap", "OT"),
        ("overlap Q needs 3T", "E-Q", "switches", "3"),
        ("traffic T from e over OT", "E-Q", "switches", "(T)"),
        ("call-on B into ST", "B-bay.call-on", "occupied", "ST"),
        ("hand-throw 5", "B-bay", "switches", "1 3 (5)"),
        ("loss of shunt 5 s", "A-P", "time", "60 s"),
    ],
)
def test_what_the_rules_require_is_drafted_and_proved(derived, rules, route, column, expected):
    plant = derived(rules)
    assert cell(plant, route, column) == expected
    assert verify(plant).verdict is Verdict.PROVED


def test_the_route_onward_may_use_the_overlap(derived):
    conflicts = derived("overlap P needs OT").table.route["A-P"].conflicts
    assert ("P-east" in conflicts, "E-Q" in conflicts) == (False, True)


def test_a_move_that_the_rules_forbid_gets_no_row(derived):
    assert "B-bay" not in derived("flank NT needs 5").table.route


def test_routes_that_cross_on_a_diamond_conflict():
    plant = load(TABLES / "wye.ixl")
    drafted, kept = ({n: set(t.conflicts_of(n)) for n in t.route} for t in (derive_table(plant), plant.table))
    assert drafted == kept


def test_limits(derived, monkeypatch):
    with pytest.raises(InputError, match="no route can be derived"):
        derived(layout=LAYOUT.partition("signal")[0])
    monkeypatch.setattr(derive, "MAX_ROUTES", 5)
    with pytest.raises(InputError, match="more routes than the 5 that can be derived"):
        derived()


def test_a_move_gets_no_row_if_its_train_stands_on_the_crossover_the_other_way(write):
    layout = """\
section AT track west a
section 1T switch 1A toe a normal b reverse x
section 2T switch 1B toe b normal c reverse y
section ET track c east
section XT track x north
section YT track y south
crossover 1 of 1A 1B
entry west
exit east north south
signal A at a into 1T
signal B at b into 2T
"""
    table, (note,) = derive.draft_table(load_layout(write(layout)))
    assert list(table.route) == ["A-B", "A-north", "B-east"]
    assert note.message.startswith("no row leads from B to south: it needs switch 1 one way, and its train comes up")
    assert verify(load(write(layout + table_text(table)))).verdict is Verdict.PROVED


def test_an_overlap_is_not_timed_from_a_section_that_begins_before_the_berth(derived):
    layout = """\
stopping time 60 s
section AT track west a
section PT derail 1 a b
section PT track b c
section OT track c east
boundary west east
signal A at a into PT
signal P at c into OT
signal Q at c into PT
"""
    plant = derived("overlap P needs OT", layout)
    route = plant.table.route["A-P"]
    assert (route.overlap, route.overlap_time) == (("OT",), None)
    assert verify(plant).verdict is Verdict.PROVED
    (first, *_) = violations(verify(with_routes(plant, replace(route, overlap_time=60))))
    assert first.fix == "take the overlap time out of A-P, or give the berth of P a section of its own"
