"""The one-contact repair that is offered for a trace."""

import pytest

import verifier
from tests.circuits.plants import JUNCTION, line_of
from tests.support import TABLES, edited
from verifier.analysis import examination
from verifier.analysis.faults import Faults
from verifier.analysis.repairs.edits import Edit, How, contacts_of, spots_of
from verifier.analysis.repairs.likelihood import Likelihood
from verifier.engine import fallback
from verifier.model.build import build
from verifier.writers.notation import expression

PACIFIC = (TABLES / "pacific-junction-circuits.ixl").read_text()
WILKINSON = (TABLES / "wilkinson-mended.ixl").read_text()
WESTERN = (TABLES / "western-avenue-circuits.ixl").read_text()


def first_violation(path):
    """Straight from the search: to try the lemmas first would take most of the time."""
    plant = verifier.load(path)
    model = build(plant)
    outcomes = fallback.decide(model.system, [], model.system.hazards, 1)
    reached = next(outcome for outcome in outcomes if isinstance(outcome, fallback.Reached))
    faults = Faults(plant, model, repairs=1)
    return faults.violation(*faults.explain(reached.target, reached.run, []))


def edit_of(plant, owner, part, how, contact):
    spot = next(s for s in spots_of(plant.circuits) if (s.owner, expression(s.part)) == (owner, part))
    return Edit(spot, how, next(c for c in contacts_of(plant, plant.circuits) if expression(c) == contact))


@pytest.mark.parametrize(
    ("text", "old", "new", "repair"),
    [
        (WESTERN, " and 10AS and 1BES", " and 10AS", "add front contact 1BES to relay 3LS, in series"),
        (PACIFIC, "(41TP or 41SS)", "(39TP or 41SS)", "in relay 41SS, put front contact 41TP in place of front"),
        (WILKINSON, "GWL or XTP and 5TP and", "GWL or XTP and", "add front contact 5TP to relay GWL, in series"),
    ],
    ids=["3LS", "41SS", "GWL"],
)
def test_the_first_violation_names_the_relay_that_is_wired_wrong(write, text, old, new, repair):
    text = edited(text, old, new)
    result = first_violation(write(text))
    assert result.fix.startswith(repair)
    assert new in line_of(text, result)


def test_a_wrong_contact_in_a_large_drawn_circuit_is_named(write):
    text = edited(WESTERN, "at2 -- back 1ANR --", "at2 -- front 4-open --")
    result = first_violation(write(text))
    assert result.fix.startswith("in circuit route-selection, ")
    assert "front 4-open" in line_of(text, result)


@pytest.mark.parametrize(("part", "shorts"), [("not 2PBS", True), ("2-free", False)])
def test_an_edit_that_would_short_the_battery_is_known(write, part, shorts):
    plant = verifier.load(write(WESTERN))
    assert edit_of(plant, "circuit route-selection", part, How.INSTEAD, "4PBS").shorts(plant) is shorts


def test_a_relay_that_buzzes_is_mended(write):
    result = first_violation(write(edited(JUNCTION, "(2AS or", "(not 2AS or")))
    assert result.property == "circuits-settle"
    assert "try this: in relay 2AS, put front contact 2AS in place of back contact 2AS" in result.fix


def test_a_mistake_whose_repair_changes_most_runs_is_mended(write):
    result = first_violation(write(edited(JUNCTION, "proceed = 2HS", "proceed = not 2HS")))
    assert result.fix.startswith("in the proceed control of signal 2, put front contact 2HS in place of back")


@pytest.mark.parametrize(
    ("part", "how", "contact", "is_roundabout"),
    [
        ("clear AT", How.SERIES, "2AS", True),
        ("clear AT", How.SERIES, "2HS", True),
        ("2TE", How.INSTEAD, "occupied AT", True),
        ("clear AT", How.SERIES, "1TP", False),
        ("clear AT", How.INSTEAD, "occupied AT", False),
    ],
)
def test_an_edit_that_leaves_a_contact_with_no_effect_is_known(write, part, how, contact, is_roundabout):
    plant = verifier.load(write(JUNCTION))
    assert edit_of(plant, "relay 2AS", part, how, contact).leaves_idle_contacts(plant) is is_roundabout


def test_a_relay_that_only_a_claim_reads_is_not_wired_in(write):
    plant = verifier.load(write(PACIFIC))
    likelihood = Likelihood(plant, plant.circuits, [])
    assert likelihood(edit_of(plant, "relay 39TPS", "39TP", How.INSTEAD, "40L-used")) == 0
    assert likelihood(edit_of(plant, "relay 39TPS", "39TP", How.INSTEAD, "39BTP")) > 0


def test_a_feed_is_likelier_to_be_made_like_its_fellows_than_unlike_them(write):
    plant = verifier.load(write(edited(WESTERN, "2PBS and not 2:pull", "2PBS")))
    likelihood = Likelihood(plant, plant.circuits, [])
    assert likelihood.twins.odds(edit_of(plant, "relay 2PBS", "2PBS", How.SERIES, "not 2:pull")) > 1
    assert likelihood.twins.odds(edit_of(plant, "relay 2AS", "2TE", How.SERIES, "3TP")) < 1


def test_a_large_plant_gets_its_repair_after_its_verdicts(tmp_path, monkeypatch):
    monkeypatch.setattr(examination, "_TOLD_AT_ONCE", 0)
    path = tmp_path / "plant.ixl"
    path.write_text(edited(WILKINSON, "GWL or XTP and 5TP and", "GWL or XTP and"))
    updates = examination.examine(verifier.load(path), examination.Options(repairs=1))
    fixes = [[r.fix for r in u.results if r.trace] for u in updates if not isinstance(u, str)]
    is_repaired = [any("contact" in fix and "in series" in fix for fix in own) for own in fixes if own]
    assert is_repaired[-1] and not any(is_repaired[:-1])
