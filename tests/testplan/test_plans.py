"""A plant passes its own plan, and every one-entry edit that makes it unsafe fails it."""

import csv
import re
import time
from functools import cache

import pytest

import verifier
from tests.circuits import plants as circuits
from tests.levers import frames
from tests.support import JUNCTION, ROOT, TABLES, WYE, edited, with_cell
from verifier.analysis import mutation
from verifier.analysis.examination import Options, examine
from verifier.analysis.mutation_entries import entries_of
from verifier.scenario import reading
from verifier.scenario.bench import Bench
from verifier.scenario.player import Player
from verifier.scenario.steps import Answer, Verb
from verifier.testplan import as_steps, judging
from verifier.testplan.changes import called_for
from verifier.testplan.isolation import Isolator
from verifier.testplan.locks import Aim, Rule, Trial
from verifier.testplan.ordering import Role, in_order
from verifier.testplan.plan import plan_for, result
from verifier.testplan.rehearsal import Rehearsal
from verifier.testplan.search import locks_of, search

EDITS = ROOT / "tests" / "edits"
EVERY_COLUMN = re.search(r"```ixl\n(.*?)```", (ROOT / "docs" / "routes.md").read_text(encoding="utf-8"), re.S)[1]
DELAYED = edited(JUNCTION, "routes\n", "loss of shunt 5 s\nrelease delay 5 s\nemergency lever E\nroutes\n")
CLAIM_ALONE = 'lever K positions N R\nrelay A = K:R\nrelay B = A and K:R\ninvariant "A needs K": A -> K:R\n'
SMALL = {
    "every column": EVERY_COLUMN,
    "delay and emergency lever": DELAYED,
    **{f"frame: {name}": text for name, text in frames.SOUND.items()},
    "circuits: block": circuits.BLOCK,
    "circuits: junction": circuits.JUNCTION,
}


def planned(plant):
    """The proof, the plan, and the plan's lines as they are read back from its file."""
    *_, proof = examine(plant, Options(keep_invariant=True))
    assert proof.verdict == "proved"
    plan = plan_for(plant, proof)
    return proof, plan, reading.parse(as_steps.render(plan).decode(), "plan.steps", plant)


@cache
def of_table(name):
    return planned(verifier.load(TABLES / f"{name}.ixl"))


def fails(plant, lines):
    return bool(Player(Bench(plant)).play(lines).failure)


@pytest.mark.parametrize("name", ["junction", "wye"])
def test_the_unsafe_ones_of_the_hundred_edits_fail(name):
    with (EDITS / "expected.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["file"].startswith(name)]
    unsafe = [row["file"] for row in rows if row["verdict"] == "violated"]
    _, plan, lines = of_table(name)
    assert len(unsafe) > 25
    assert not fails(plan.plant, lines)
    assert [file for file in unsafe if not fails(verifier.load(EDITS / file), lines)] == []


@pytest.mark.parametrize("name", SMALL)
def test_a_mutant_that_passes_is_proved_safe(write, name):
    plant = verifier.load(write(SMALL[name]))
    proof, plan, lines = planned(plant)
    assert not fails(plant, lines)
    assert not any(lock.undecided for lock in plan.untested)
    mutations = [m for entry in entries_of(plant) for m in entry.mutations]
    passing = [m for m in mutations if not fails(m.mutant(), lines)]
    assert len(passing) < len(mutations) / 4
    assert {trial.effect for trial in mutation.trials_of(passing, proof, 1, None)} <= {mutation.Effect.HARMLESS}


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (JUNCTION, "ET       | 120 s", "ET       | 119 s"),
        (frames.JUNCTION, "100 s", "99 s"),
        (frames.JUNCTION, "| WT       | 120 s", "| BT       | 120 s"),
        (circuits.BLOCK, "BTP 5 s", "BTP 4 s"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_time_that_is_a_second_short_or_a_wrong_approach_fails(write, text, old, new):
    *_, lines = planned(verifier.load(write(text)))
    assert fails(verifier.load(write(edited(text, old, new))), lines)


def test_each_test_of_a_table_has_its_converse():
    steps = of_table("wye")[1].steps
    for test in (step for step in steps if step.role is Role.TEST):
        converse = steps[test.partner - 1]
        assert converse.line.answer is Answer.ALLOWED
        if test.line.answer is Answer.REFUSED:
            assert converse.line.act == test.line.act
        else:
            assert {shown.shows for shown in test.expected if shown.kind == "signal"} == {"stop"}
            assert "proceed" in {shown.shows for shown in converse.expected}


@pytest.mark.parametrize(
    "text", [frames.BRITISH, frames.JUNCTION, frames.LADDER], ids=["british", "junction", "ladder"]
)
def test_each_test_of_a_frame_has_its_converse(write, text):
    steps = planned(verifier.load(write(text)))[1].steps
    assert [step.serves for step in steps if step.role is Role.TEST and not step.partner] == []


def test_a_fault_that_shows_only_as_a_hazard_is_named_on_the_sheet(write):
    (step,) = planned(verifier.load(write(CLAIM_ALONE)))[1].steps
    assert result(step) == 'It must never be that "A needs K" does not hold'


def test_every_kind_of_locking_is_covered(write):
    plans = [of_table("wye")[1], *(planned(verifier.load(write(t)))[1] for t in (frames.JUNCTION, frames.SINGLE_LINE))]
    assert {rule for plan in plans for step in plan.steps for rule, _ in step.serves} == set(Rule) - {
        Rule.OTHER,
        Rule.SWITCH,
    }


def test_the_rule_of_a_contact_is_told_from_its_test(write):
    plant = verifier.load(write(circuits.JUNCTION))
    isolator, wanted = Isolator(plant), ("front contact 2AS in relay 1LS", "front contact 1TP in relay 1LS")
    locks = [lock for lock in locks_of(plant) if lock.title in wanted]
    tests, _ = search(isolator, locks, None, 1, None, None)
    assert {title: rule for test in reversed(tests) for rule, title in test.serves} == dict(
        zip(wanted, (Rule.APPROACH, Rule.DETECTOR), strict=True)
    )


def test_section_locking_is_tested_as_the_conflicts_that_it_stands_for(write):
    text = WYE
    for route in ("2R-east", "2R-north", "4L-west", "6L-west"):
        text = with_cell(text, route, "conflicts", "")
    _, plan, lines = planned(verifier.load(write(edited(text, "routes\n", "section locking\nroutes\n"))))
    refused = [[s.line for s in p.steps if Rule.CONFLICT in dict(s.serves)] for p in (plan, of_table("wye")[1])]
    assert len(refused[0]) == len(refused[1]) == 10
    assert not fails(plan.plant, lines)
    assert fails(verifier.load(EDITS / "wye-2R-east-conflict-2R-north-dropped.ixl"), lines)


def test_a_conflict_that_only_counts_behind_a_train_is_tested_there():
    steps = of_table("wye")[1].steps
    (test,) = (s for s in steps if (Rule.CONFLICT, "2R-north in `conflicts` of route 2R-east") in s.serves)
    assert Verb.UNSHUNT("1T") in [step.line.act for step in steps[test.number - 5 : test.number]]


def test_a_lock_that_cannot_be_isolated_is_listed_with_the_lock_in_the_way():
    first, *others = of_table("junction")[1].untested
    assert (first.title, first.place.line, len(others)) == ("2R-branch in `conflicts` of route 2R-east", 17, 5)
    assert first.why == "other locking forbids the same moves (switch 1 is locked by route 2R-branch)"


def test_locks_that_there_was_no_time_for_are_undecided():
    proof, whole, _ = of_table("junction")
    plan = plan_for(whole.plant, proof, deadline=time.monotonic() - 1)
    assert len([lock for lock in plan.untested if lock.undecided]) == plan.locks - 1


def _judged(plant, **options):
    """Every edit of the plant, as the plan would judge it if no test showed it."""
    *_, proof = examine(plant, Options(keep_invariant=True))
    mutations = [m for entry in entries_of(plant) for m in entry.mutations]
    return proof, mutations, judging.judged(plant, [m.mutant for m in mutations], proof, 1, None, None, **options)


def test_what_is_judged_without_a_proof_of_its_own_agrees_with_that_proof(write, monkeypatch):
    monkeypatch.setattr(judging, "_MOST_LEMMAS", -1)
    proof, mutations, trials = _judged(verifier.load(write(circuits.BLOCK)))
    verified = mutation.trials_of(mutations, proof, 1, None)
    is_unsafe = [[trial.effect is mutation.Effect.UNSAFE for trial in some] for some in (trials, verified)]
    assert is_unsafe[0] == is_unsafe[1]
    assert {mutation.Effect.UNSAFE, mutation.Effect.HARMLESS} <= {trial.effect for trial in trials}


@pytest.mark.parametrize("thorough", [False, True])
def test_a_fault_that_the_limited_search_leaves_is_undecided_unless_the_plan_is_thorough(write, monkeypatch, thorough):
    monkeypatch.setattr(judging, "_MOST_LEMMAS", -1)
    monkeypatch.setattr("verifier.testplan.pool._MOST_STEPS", 0)
    plant = verifier.load(write(CLAIM_ALONE))
    *_, proof = examine(plant, Options(keep_invariant=True))
    plan = plan_for(plant, proof, thorough=thorough)
    doubts = [lock.why for lock in plan.untested if lock.undecided]
    assert (bool(doubts), any(step.hazard for step in plan.steps)) == (not thorough, thorough)
    assert all(why.startswith("no test was found") and "--thorough" in why for why in doubts)
    assert "no test was found for" in plan.summary and "cannot be isolated" not in plan.summary


def test_the_plants_own_invariant_proves_no_copy_that_takes_a_race_to_show_unsafe(write):
    text = (TABLES / "wilkinson-mended.ixl").read_text(encoding="utf-8")
    plant = verifier.load(write(text))
    *_, proof = examine(plant, Options(keep_invariant=True))
    racy = verifier.load(write(edited(text, "M-stop  = not 3HR and ", "M-stop  = "), "racy.ixl"))
    invariant = judging._Invariant(plant, proof)
    assert invariant.proves(plant)
    assert not invariant.proves(racy)


def test_steps_that_only_a_faulty_copy_remembers_are_not_cut_from_a_set_up(write):
    text = edited(circuits.JUNCTION, "relay 1LS = 1TP and 2AS", "relay 1LS = 1TP and 2AS and not X\nrelay X = never")
    sound = verifier.load(write(text))
    faulty = verifier.load(write(edited(text, "X = never", "X = X or occupied CT"), "faulty.ixl"))
    isolator, copy = Isolator(sound), Rehearsal(faulty, judged=False)
    trial = Trial((Verb.SHUNT("CT"), Verb.UNSHUNT("CT")), Verb.PUT("1", "R"))
    test = isolator.isolate(Aim(Rule.OTHER, lambda _: [trial]), "X", copy, [])
    lines = [line for step in in_order(isolator, [test]) for line in (step.line, *step.expected)]
    assert (fails(sound, lines), fails(faulty, lines)) == (False, True)


def test_a_section_that_a_call_on_only_holds_leaves_no_doubt():
    plant = verifier.load(TABLES / "neemgaon.ixl")
    *_, proof = examine(plant, Options(keep_invariant=True))
    locks = [lock for lock in locks_of(plant) if lock.title == "GT in `clear` of route SH6-G"]
    _, (left,) = search(Isolator(plant), locks, proof, 1, None, None)
    assert left.why.endswith("the plant is proved safe without it")


def test_spawned_workers_find_the_same_tests(write, monkeypatch):
    plant = verifier.load(write(circuits.BLOCK))
    monkeypatch.setenv("DOGCHART_START_METHOD", "spawn")
    monkeypatch.setattr("verifier.testplan.search._BATCH", 2)
    alone, shared = (search(Isolator(plant), locks_of(plant), None, jobs, None, None) for jobs in (1, 2))
    assert alone[0] and shared == alone


def test_tests_share_their_set_ups():
    steps = of_table("wye")[1].steps
    restorings, tests = (sum(step.line.act.verb is Verb.RESTORE for step in steps), sum(bool(s.serves) for s in steps))
    assert restorings < tests / 5


@pytest.mark.parametrize(
    ("old", "new", "wanted", "unwanted"),
    [
        (JUNCTION, with_cell(JUNCTION, "4L-west", "time", "3 min"), "1T in `clear` of route 4L-west", "ET in `clear`"),
        (
            with_cell(JUNCTION, "4L-west", "clear", "1T WT ET"),
            JUNCTION,
            "WT in `clear` of route 4L-west",
            "ET in `clear`",
        ),
        (
            JUNCTION,
            edited(JUNCTION, "track b east", "track b x\nsection ET track x east"),
            "ET in `clear` of route 2R-east",
            "BT in `clear`",
        ),
        (frames.JUNCTION, edited(frames.JUNCTION, "100 s", "110 s"), "4 locks (1)", "2L locks 1"),
        (
            circuits.JUNCTION,
            edited(circuits.JUNCTION, "2TE 60", "2TE 70"),
            "front contact 2TE in relay 2AS",
            "relay 1LS",
        ),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_change_calls_for_the_locks_near_it(write, old, new, wanted, unwanted):
    old, new = verifier.load(write(old, "old.ixl")), verifier.load(write(new))
    titles = [lock.title for lock in called_for(locks_of(new), old, new)]
    assert wanted in titles
    assert any(unwanted in lock.title for lock in locks_of(new))
    assert not any(unwanted in title for title in titles)


def test_a_comment_calls_for_no_test_and_a_general_statement_for_all(write):
    old = verifier.load(TABLES / "junction.ixl")
    moved, delayed = verifier.load(write("# Moved down.\n\n" + JUNCTION)), verifier.load(write(DELAYED, "other.ixl"))
    assert called_for(locks_of(moved), old, moved) == []
    assert len(called_for(locks_of(delayed), old, delayed)) == len(locks_of(delayed))
