"""The two lever plants of the North Western's terminal."""

import pytest

import verifier
from tests.levers.frames import report_on, verdicts, violations
from tests.support import TABLES, edited
from verifier.plant.layout import EndKind, Kind
from verifier.plant.levers import Duty, Position, Stand
from verifier.review.levers.roads import Roads

TERMINAL = TABLES / "north-western-terminal.ixl"
CARPENTER = TABLES / "carpenter-street.ixl"


@pytest.fixture(scope="module")
def terminal():
    return verifier.load(TERMINAL)


def test_the_terminal_has_the_published_counts(terminal):
    ends = terminal.layout.ends
    assert sum(end.kind is EndKind.BUFFER for end in ends) == 16
    assert len(terminal.rules.traffic) == 6
    assert [sum(end.node.startswith(side) for end in ends) for side in ("west", "north")] == [4, 4]


def test_each_station_track_has_a_way_out_to_every_throat_track_and_back(terminal):
    layout, roads = terminal.layout, Roads(terminal, terminal.frame)

    def reached(signal):
        signals, sections = [signal], set()
        for name in signals:
            for road in (r for r in roads.of(Stand(name, Position.REVERSE)) if int(name) < 100):
                assert roads.planner.plan(roads.wanted(road)) is not None
                sections.add(road.sections[-1])
                signals += {layout.signal_ahead(road.ways[-1])} - {None, *signals}
        return sections

    assert all(reached(str(signal)) >= {f"T{n}" for n in range(1, 7)} for signal in range(1, 17))
    assert all(reached(str(signal)) >= {f"P{n}" for n in range(1, 17)} for signal in range(56, 62))


def test_signals_lock_the_routes_at_lake_street_and_derails_at_clinton_street(terminal):
    frame, switches = terminal.frame, terminal.layout.switches
    assert all(frame.wired(lock.holder, Duty.SIGNAL) for lock in frame.locks if int(lock.holder.lever) < 100)
    locked = {lock.stands[0].lever for lock in frame.locks if lock.holder.lever in switches}
    assert locked == {name for name in switches if int(name) > 118}
    assert {switches[lock.holder.lever][0].kind for lock in frame.locks if lock.holder.lever in switches} == {
        Kind.DERAIL
    }


def test_the_terminal_is_proved(terminal):
    report = report_on(terminal)
    assert (set(verdicts(report).values()), report.warnings) == ({"proved"}, ())


def test_carpenter_street_follows_the_rules_for_derail_locking():
    plant = verifier.load(CARPENTER)
    locks = {plant.frame.describe(lock) for lock in plant.frame.locks}
    assert sum(piece.kind is Kind.DERAIL for piece in plant.layout.pieces) == 6
    assert locks >= {"4 locks 7B", "5 locks 8", "6 locks (8)", "9 locks 8B", "10 locks 7", "11 locks (7)"}
    assert locks >= {"4 locks (10) when 7", "4 locks (11) when (7)", "5 locks (9)", "6 locks (9)", "4 locks 5 when (7)"}
    assert {wire.stand.lever for wire in plant.frame.wires if wire.duty is Duty.ROUTE} == {"1", "2", "3"}
    assert set(verdicts(report_on(plant)).values()) == {"proved"}


@pytest.mark.parametrize(
    ("path", "row", "column", "old", "new", "property", "fix"),
    [
        (TERMINAL, "| 34 ", "locks", "45 ", "", "signal-proves-route", "add 45 to the locks of lever 34"),
        (TERMINAL, "| 104 ", "locks", "(70)", "", "traffic-locked", "add (70) to the locks of lever 104"),
        (
            TERMINAL,
            "| 118 ",
            "locks",
            "123",
            "(123)",
            "signal-proves-route",
            "change (123) to 123 in the locks of lever 118",
        ),
        (TERMINAL, "| 21 ", "route", "30T", "", "switch-locked", "add 30T under `route` for lever 21"),
        (
            CARPENTER,
            "|       | (7)  | (11)",
            "locks",
            " 5",
            "",
            "no-conflicting-signals",
            "add 5 to the locks of lever 4 when (7)",
        ),
        (CARPENTER, "| 5 ", "detector", "XT", "", "switch-locked", "add XT under `detector` for lever 5"),
    ],
)
def test_a_one_cell_mistake_gets_a_trace_that_names_the_cell(path, row, column, old, new, property, fix, write):
    lines, header = path.read_text().split("\n"), []
    for number, line in enumerate(lines):
        header = [title.strip() for title in line.split("|")] if line.startswith("| lever") else header
        if line.startswith(row) and column in header:
            cells, index = line.split("|"), header.index(column)
            cells[index] = edited(cells[index], old, new)
            lines[number] = "|".join(cells)
            break
    (violation,) = violations(report_on(write("\n".join(lines))))
    assert (violation.property, violation.fix, violation.where.line) == (property, fix, number + 1)
    assert lines[number][: violation.where.column].count("|") == index
    assert any(step.note for step in violation.trace)
