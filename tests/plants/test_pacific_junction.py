from collections import Counter

import pytest

import verifier
from tests.plants.chicago import blamed, worked_together
from tests.support import TABLES, without

FILE = "pacific-junction.ixl"


@pytest.fixture(scope="module")
def plant():
    return verifier.load(TABLES / FILE)


@pytest.fixture(scope="module")
def routes(plant):
    """The account does not count call-ons as routes."""
    return [route for route in plant.table.routes if route.aspect == "proceed"]


def test_ten_crossovers_and_eight_single_switches_of_which_61_has_the_frog(plant):
    assert worked_together(plant) == {"switch + switch": 10, "switch": 7, "frog + switch": 1}
    assert sorted(piece.kind for piece in plant.layout.switches["61"]) == ["frog", "switch"]


def test_61_and_51_are_the_ends_of_a_single_slip_round_the_frog(plant):
    one, other, frog = (set(plant.layout.piece[name].nodes) for name in ("61A", "51", "61F"))
    assert [len(one & other), len(one & frog), len(other & frog)] == [1, 1, 1]


def test_the_single_track_crosses_both_tracks_of_the_north_line(plant):
    diamonds = [piece.name for piece in plant.layout.pieces if piece.kind == "crossing"]
    crossed = {name: [way.piece for way in path if way.piece in diamonds] for name, path in plant.paths.items()}
    assert diamonds == crossed["46L-W1"] == crossed["32RA-S1"] + crossed["34R-S2"] == ["X1", "X2"]


def test_thirteen_levers_work_22_arms(plant):
    assert len(plant.layout.signals) == 22
    assert len({signal.name.rstrip("LRAB") for signal in plant.layout.signals}) == 13


def test_five_call_on_arms(plant):
    arms = {route.entrance for route in plant.table.routes if route.aspect == "restricting"}
    assert arms == {rule.signal for rule in plant.rules.call_ons} == {"34R", "42R", "44R", "70L", "76L"}


def test_133_different_routes_and_up_to_14_from_one_signal(plant, routes):
    assert len(routes) == len({plant.paths[route.name] for route in routes}) == 133
    assert max(Counter(route.entrance for route in routes).values()) == 14


def test_the_routes_of_lever_40(routes):
    (only,) = (route for route in routes if route.entrance == "40L")
    assert (list(map(str, only.settings)), only.clear[0]) == (["39"], "39T")
    used = {int(setting.switch) for route in routes if route.entrance == "40R" for setting in route.settings}
    assert used == {39, 41, 45, 47, 49, 51, 61, 63, 69, 71, 75}


def test_a_route_that_leaves_out_the_circuit_of_the_crossing_is_blamed(tmp_path):
    violation = blamed(tmp_path, FILE, "34R-S2", "clear", without("X2T"))
    assert violation.message == "34R shows proceed while X2T is occupied"
    assert violation.fix == "add X2T to the clear sections of 34R-S2"
    assert "its row does not list section X2T" in [step.note for step in violation.trace]


def test_a_conflict_left_out_at_the_crossing_is_blamed(tmp_path):
    violation = blamed(tmp_path, FILE, "34R-S2", "conflicts", without("46L-W1"))
    assert violation.fix == "add 46L-W1 to the conflicts of 34R-S2"
    assert "crossing X2" in violation.message
