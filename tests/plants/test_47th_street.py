from collections import Counter
from itertools import combinations

import pytest

import verifier
from tests.plants.chicago import Run, blamed, worked_together
from tests.support import TABLES
from verifier.plant.claims import atoms
from verifier.plant.events import Panel

FILE = "47th-street.ixl"
SEVEN = {"60-N1": "S1", "12-20": "N2", "58-40": "S3", "18-S4": "N4", "22-S5": "N5", "24-S6": "N6", "16-WLS": "WLN"}
"""Routes that can be used together, each with the boundary that its train comes from."""


@pytest.fixture(scope="module")
def plant():
    return verifier.load(TABLES / FILE)


def test_published_counts(plant):
    kinds = Counter(piece.kind for piece in plant.layout.pieces)
    crossovers, hand_thrown = worked_together(plant)["switch + switch"], len(plant.hand_thrown)
    assert len(plant.layout.signals) == 30
    assert (kinds["single slip"] + kinds["double slip"], kinds["frog"], crossovers) == (12, 3, 8)
    assert kinds["switch"] - 2 * crossovers - hand_thrown == 16
    assert len(plant.layout.switches) - hand_thrown == 31
    assert [lock.switch for lock in plant.table.electric_locks] == list(plant.hand_thrown) == ["63"]


def test_the_intermediate_signals_are_20_30_and_40(plant):
    assert {route.exit for route in plant.table.routes} & set(plant.layout.signal) == {"20", "30", "40"}


def test_a_move_from_12_to_button_62_is_two_routes(plant):
    run = Run(plant)
    run.line_up("12-20")
    assert run.aspects() == {"12": "proceed"}
    run.line_up("20-62")
    assert run.aspects() == {"12": "proceed", "20": "proceed"}
    assert plant.paths["20-62"][-1].entry == plant.layout.signal["62"].node


@pytest.mark.parametrize(("south", "north", "boundary"), [("16-WLS", "26-WLN", "WLN"), ("28-CLS", "34-CLN", "CLN")])
def test_a_switching_pair_stays_lunar_with_an_engine_between(plant, south, north, boundary):
    run = Run(plant)
    run.line_up(f"{south}.SW")
    run.pass_signal(boundary, south[:2])
    run.line_up(f"{north}.SW")
    assert run.aspects() == {south[:2]: "restricting", north[:2]: "restricting"}


def test_setting_a_route_comes_to_the_same_as_throwing_its_levers_first(plant):
    by_levers, by_route = Run(plant), Run(plant)
    start = by_route.state
    for route in plant.table.routes:
        by_levers.state = by_route.state = start
        wrong = [lock.setting for lock in route.switches if not start.lies(lock.setting)]
        if not plant.hand_thrown.intersection(setting.switch for setting in wrong):
            for setting in wrong:
                by_levers.do(Panel.THROW, *setting)
            by_levers.do(Panel.SET, route.name)
            by_route.do(Panel.SET, route.name)
            assert by_levers.state == by_route.state
            assert not any(by_levers.can(Panel.THROW, *lock.setting.other) for lock in route.switches)


def test_the_emergency_lever_holds_signals_and_switches(plant):
    run = Run(plant)
    run.line_up("12-20")
    assert run.can(Panel.THROW, "13", "reverse")
    run.do(Panel.EMERGENCY, "EM", "reverse")
    assert run.aspects() == {}
    assert not any(run.can(Panel.THROW, switch, "reverse") for switch in plant.layout.switches)


def test_seven_trains_are_under_way_at_once_on_separate_track(plant):
    run, routes = Run(plant), [plant.table.route[name] for name in SEVEN]
    for route in routes:
        run.line_up(route.name)
    (claim,) = (claim for claim in plant.reachables if claim.title == "seven moves at once")
    assert {atom.name for atom in atoms(claim.expression)} == set(run.aspects())
    for route in routes:
        run.pass_signal(SEVEN[route.name], route.entrance)
    assert len(run.state.trains) == 7
    assert {train.head.section for train in run.state.trains} == {route.clear[0] for route in routes}
    for one, other in combinations(routes, 2):
        assert set(one.clear).isdisjoint(other.clear)
        assert one.exit != other.entrance and other.exit != one.entrance


def test_too_short_a_time_locking_is_blamed(tmp_path):
    violation = blamed(tmp_path, FILE, "20-62", "time", "30 s")
    assert violation.property == "approach-locked"
    assert violation.fix == "raise the time of 20-62 to 60 s or more"
    assert "the 30 s time locking of 20-62 runs out" in [step.event for step in violation.trace]
