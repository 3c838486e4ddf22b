"""What comes first, and what is said meanwhile."""

from dataclasses import replace
from pathlib import Path

import pytest

import verifier
from benchmarks.shapes import station, thin, with_routes
from tests.cases import cases_in, check_case
from tests.support import JUNCTION, ROOT, TABLES, WYE, dogchart, violations, with_cell
from verifier.analysis import examination
from verifier.analysis.examination import Options, examine
from verifier.analysis.supervision import supervise
from verifier.model.build import build
from verifier.plant.events import Event, Panel
from verifier.results import Report

FOLDER = Path(__file__).with_name("hard")


@pytest.mark.parametrize("expected", cases_in(FOLDER), ids=lambda expected: expected["file"])
def test_tables_as_railways_write_them(expected):
    check_case(FOLDER, expected)


def stages(plant):
    """A second round of lemmas, or any other stage that comes again, is listed again."""
    *updates, report = examine(plant, Options())
    told = [update for update in updates if isinstance(update, str)]
    return [update.split()[0] for update in told if update == told[0] or " 0 of " in update] + [report.verdict]


NO_SEARCH = ["building", "proving", "finding", "proved"]
DOUBTFUL_LEMMAS_AND_THE_REST = ["proving", "proving"]


@pytest.mark.parametrize("file", [FOLDER / "thin-conflicts.ixl", TABLES / "western-avenue.ixl"], ids=lambda f: f.stem)
def test_conflicts_that_switches_rule_out_need_no_search(file):
    assert stages(verifier.load(file)) == NO_SEARCH


def test_nor_do_main_routes_past_shunt_signals_and_call_ons_from_both_ends(write):
    draft = write(station(3) + dogchart("derive", write(station(3))).stdout, "draft.ixl")
    assert stages(verifier.load(draft)) == NO_SEARCH


def test_a_plain_mistake_is_reported_before_any_lemma_is_tried():
    for update in examine(verifier.load(FOLDER / "thin-conflicts-faulty.ixl"), Options()):
        if isinstance(update, Report) and violations(update):
            assert "W1" in violations(update)[0].fix
            return
        assert not str(update).startswith("proving")
    pytest.fail("no violation")


def test_progress_is_told_of_a_violation_while_the_search_goes_on(write):
    told = []
    plant = verifier.load(write(with_cell(JUNCTION, "2R-east", "switches", "")))
    report = supervise(plant, Options(), progress=lambda doing, found=(): told.append((doing, len(found))))
    assert report.verdict == "violated"
    assert told[0] == ("building the model", 0)
    assert ("looking for counterexamples: 0 of 1 suspects", 1) in told


def test_an_undecided_result_names_the_rows_and_sections_in_the_way(write):
    plant = verifier.load(write(with_cell(WYE, "2R-east", "conflicts", "")))
    updates, last = examine(plant, Options(stories=False)), None
    while not str(update := next(updates)).startswith("searching"):
        last = update
    (message,) = (result.message for result in last.results if result.property == "no-collision")
    assert "the usual lemmas fail at row" in message and "a hazard is still open in section" in message


def test_a_call_on_that_leaves_out_a_crossing_is_proved_by_lemmas():
    """Its train keeps the crossing's circuit occupied once the route is released, and that is enough."""
    plant = verifier.load(TABLES / "western-avenue.ixl")
    route = plant.table.route["36-CS1"]
    clear, occupied = (tuple(name for name in cell if name != "X2T") for cell in (route.clear, route.occupied))
    edited = with_routes(plant, replace(route, clear=clear, occupied=occupied))
    assert stages(edited) == ["building", "looking", *DOUBTFUL_LEMMAS_AND_THE_REST, "finding", "proved"]


def test_a_table_with_a_thousand_faults_gets_its_verdict_from_the_first_few(monkeypatch):
    """Routes cross at 47th Street's slips after the switches that kept them apart have been released."""
    monkeypatch.setattr(examination, "_ONCE_FAULTY", 100)
    *updates, report = examine(thin(verifier.load(TABLES / "47th-street.ixl")), Options())
    assert not any(str(update).startswith("proving") for update in updates)
    assert 0 < len(violations(report)) < 10 and "to the conflicts of" in violations(report)[0].fix
    assert sum("not looked into" in warning.message for warning in report.warnings) == 1


def test_each_station_of_a_line_is_an_area_with_its_own_routes():
    plant = verifier.load(ROOT / "benchmarks" / "plants" / "line-102.ixl")
    areas = build(plant).system.areas
    assert all(areas[Event(Panel.SET, route.name)] == areas[route.clear[0]] for route in plant.table.routes)
    assert len({areas[route.name] for route in plant.table.routes}) >= 3


def test_so_is_one_that_leaves_out_the_berth_which_trains_enter_from_both_ends(write):
    plant = verifier.load(write(station(3) + dogchart("derive", write(station(3))).stdout, "draft.ixl"))
    route = next(route for route in plant.table.routes if route.occupied == ("P1",))
    edited = with_routes(plant, replace(route, clear=route.clear[:-1], occupied=(), occupied_time=None))
    assert stages(edited) == ["building", "looking", *DOUBTFUL_LEMMAS_AND_THE_REST, "finding", "proved"]


def test_a_train_is_brought_past_two_signals_at_which_none_can_stand(write):
    layout = """\
section WT track west a
section 1T derail 1 a b
section 2T derail 2 b c
section 3T derail 3 c d
section ET track d east
entry west
exit east
signal A at a into 1T
signal B at b into 2T
signal C at c into 3T
"""
    draft = with_cell(layout + dogchart("derive", write(layout)).stdout, "C-east", "clear", "ET")
    found = stages(verifier.load(write(draft, "draft.ixl")))
    assert found[-1] == "violated" and "proving" not in found
