import pytest

import verifier
from tests.plants.chicago import Run, blamed, worked_together
from tests.support import TABLES, without
from verifier.plant.events import Field, Panel

FILE = "western-avenue.ixl"


@pytest.fixture(scope="module")
def plant():
    return verifier.load(TABLES / FILE)


def test_published_counts(plant):
    # Six power crossovers and the hand-throw one; four single switches, of which 7 has the derail.
    assert worked_together(plant) == {"switch + switch": 6 + 1, "switch": 3, "derail + switch": 1}
    assert [lock.switch for lock in plant.table.electric_locks] == list(plant.hand_thrown) == ["21"]
    assert [piece.kind for piece in plant.layout.switches["21"]] == ["switch", "switch"]
    assert [piece.kind for piece in plant.layout.switches["7"]] == ["switch", "derail"]
    assert len(plant.layout.signals) == 33
    assert [traffic.name for traffic in plant.rules.traffic] == ["6", "56", "80"]


def test_two_mains_cross_two_chicago_junction_tracks_and_five_of_the_north_western(plant):
    assert sum(piece.kind == "crossing" for piece in plant.layout.pieces) == 2 * (2 + 5)


def test_the_two_routes_from_34_to_button_74(plant):
    routes = [plant.table.route[name] for name in ("34-74", "34-74.2")]
    assert [" ".join(map(str, route.settings)) for route in routes] == ["(9) (13) 17 19", "(9) 13 15 (17) 19"]
    assert {plant.paths[route.name][-1].entry for route in routes} == {plant.layout.signal["74"].node}


def test_the_through_route_from_8_clears_32_and_the_short_one_does_not(plant):
    through, short = Run(plant), Run(plant)
    through.line_up("8-70")
    short.line_up("8-32")
    assert (list(through.aspects()), list(short.aspects())) == (["8", "32"], ["8"])
    assert plant.paths["8-70"][-1].entry == plant.layout.signal["70"].node


def test_ten_signals_stay_clear_over_one_track_circuit_and_bar_the_mains(plant):
    run, leads = Run(plant), [route for route in plant.table.routes if route.clear[0] == "NWT"]
    run.do(Field.ENTER, "CN1")
    for route in leads:
        run.line_up(route.name)
    run.do(Field.ADVANCE, *plant.layout.joint_of["36"])
    assert "NWT" in run.state.occupied
    assert run.aspects() == {str(signal): "restricting" for signal in range(36, 56, 2)}
    mains = [route for route in plant.table.routes if route not in leads and {"X1T", "X2T"} & set(route.clear)]
    assert mains
    assert not any(run.can(Panel.SET, route.name) for route in mains)


def test_a_route_against_the_current_without_its_traffic_button_is_blamed(tmp_path):
    violation = blamed(tmp_path, FILE, "34-68", "switches", without("(80)"))
    assert violation.property == "traffic-locked"
    assert violation.fix == "add (80) to the switches of 34-68"
    assert "its row does not list switch 80" in [step.note for step in violation.trace]


def test_a_switch_left_out_is_blamed_and_not_the_conflicts_that_it_made_needless(tmp_path):
    violation = blamed(tmp_path, FILE, "68-64", "switches", without("(15)"))
    assert violation.message == "68 shows proceed for route 68-64, but the track leads to 62, not to 64"
    assert violation.fix == "add (15) to the switches of 68-64"
