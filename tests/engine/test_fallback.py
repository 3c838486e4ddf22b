import os
import random
import subprocess
import sys
from dataclasses import replace
from itertools import pairwise

import pytest

from tests.engine.systems import all_states, end_of, holds, meets, random_relays, random_system, reachable, successors
from tests.support import ROOT
from verifier.engine.conjectures import Conjecture, Ways, runaway
from verifier.engine.fallback import Limit, Reached, decide
from verifier.engine.gates import gates_of
from verifier.engine.induction import survivors
from verifier.engine.sat import Sat
from verifier.engine.search import Search
from verifier.engine.slicing import cone, with_plain_guards
from verifier.engine.walks import Walker
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import FALSE, TRUE, all_of, differ, support, var


def check(system, targets, jobs=1):
    """Holds each outcome against brute force, and gives them."""
    lemmas, states = survivors(system, system.candidates), reachable(system)
    outcomes = list(decide(system, lemmas, targets, jobs))
    groups = [outcome.target.group if isinstance(outcome, Reached) else outcome.group for outcome in outcomes]
    assert sorted(groups) == sorted({target.group for target in targets})
    for group, outcome in zip(groups, outcomes, strict=True):
        own = [target for target in targets if target.group == group]
        assert isinstance(outcome, Reached) == any(meets(system, target, state) for target in own for state in states)
        if isinstance(outcome, Reached):
            assert meets(system, outcome.target, end_of(system, outcome.run))
            continue
        invariant = all_of([*lemmas, *outcome.invariant])
        inside = {state for state in all_states(system) if holds(invariant, state)}
        assert system.initial in inside
        assert all(inside.issuperset(successors(system, state)) for state in inside)
        assert not any(meets(system, target, state) for target in own for state in inside)
    return outcomes


@pytest.mark.parametrize("seed", range(40))
def test_agrees_with_brute_force(seed):
    system = random_system(seed)
    check(system, system.hazards)
    check(system, system.goals)


def without_runs(monkeypatch):
    for method in ("_explore", "_walks", "_hunts"):
        monkeypatch.setattr(Search, method, lambda *_: [])


@pytest.mark.parametrize("make", [random_system, random_relays])
def test_conjectures_agree_with_brute_force_by_themselves(make, monkeypatch):
    without_runs(monkeypatch)
    monkeypatch.setattr(Walker, "wander", lambda self: None)
    systems = map(make, range(100, 130))
    answers = [isinstance(outcome, Reached) for system in systems for outcome in check(system, system.goals)]
    assert min(answers.count(True), answers.count(False)) > 15


def test_z3_refuses_what_a_faulty_search_takes_for_proved(monkeypatch):
    without_runs(monkeypatch)
    monkeypatch.setattr(Sat, "solve", lambda *_: False)
    monkeypatch.setattr(Sat, "failed", lambda _: set())
    a = var("a")
    system = System(frozenset(), (Action("set", TRUE, {a: TRUE}),), (Target("a", a),))
    with pytest.raises(RuntimeError, match="Z3 does not confirm"):
        list(decide(system, [], system.hazards, 1))


def test_a_hint_that_holds_only_up_to_the_first_hazard_is_proved(monkeypatch):
    without_runs(monkeypatch)
    a, b = var("a"), var("b")
    actions = (Action("first", TRUE, {a: TRUE}), Action("second", a, {b: TRUE}))
    system = System(frozenset(), actions, (Target("a", a), Target("b", b)), candidates=(~b,))
    assert survivors(system, system.candidates) == []
    (outcome,) = check(system, system.hazards[1:])
    assert outcome.invariant == (~b,)


@pytest.mark.parametrize("guarded", [True, False])
def test_a_hint_that_is_no_clause_and_needs_a_conjecture_is_proved_or_refuted(guarded, monkeypatch):
    without_runs(monkeypatch)
    monkeypatch.setattr(Walker, "wander", lambda self: None)
    a, b, c, d, key = map(var, ("a", "b", "c", "d", "key"))
    hint = ~((a | b) & (c | d))
    actions = [Action("a", ~c & ~d & ~key, {a: TRUE}), Action("b", a, {b: TRUE}), Action("d", c, {d: TRUE})]
    actions += [Action("c", key, {c: TRUE}), Action("key", ~a & ~b if guarded else TRUE, {key: TRUE})]
    system = System(frozenset(), tuple(actions), (), (Target("both", b & d),), candidates=(hint,))
    (outcome,) = check(system, system.goals)
    assert isinstance(outcome, Reached) != guarded
    assert not guarded or hint in outcome.invariant


def test_a_conjecture_whose_reason_leads_to_the_inputs_takes_another():
    train, lock, signal, call, button, other = map(var, ("train", "lock", "signal", "call", "button", "other"))
    actions = (
        Action("train", all_of([lock, ~signal, ~call, ~button]), {train: TRUE}),
        Action("lock", ~lock & ~signal, {lock: TRUE}),
        Action("unlock", lock & ~train, {lock: FALSE}),
        Action("push", ~button, {button: TRUE}),
        Action("push the other", ~other, {other: TRUE}),
        Action("call", all_of([~call, button, other, ~train]), {call: TRUE}, internal=True),
        Action("clear", all_of([~signal, call, ~lock]), {signal: TRUE}, internal=True),
    )
    search = Search(System(frozenset(), actions, (), (Target("both", train & signal),)), [], [])
    for _ in range(50):
        search.walker.explore()
    worse, user = search.prover.conjecture((call, train)), search.prover.conjecture((signal, train))
    assert search.prover._closing([train, call, ~lock], user) is worse
    worse.grade = 1
    assert search.prover._closing([train, call, ~lock], user).cube == (~lock, train)
    assert search.prover._closing([train, call], user) is worse
    assert search.ways.grade((train, button, call)) > search.ways.grade((train, call, signal)) == 0


@pytest.mark.parametrize("hinted", [True, False])
def test_a_companion_lets_the_absence_of_a_hazard_prove_what_else_takes_the_locks(hinted):
    train, lock, thrown, moving, astray = map(var, ("train", "lock", "thrown", "moving", "astray"))
    actions = (
        Action("lock", ~thrown, {lock: TRUE}),
        Action("train", lock & ~thrown, {train: TRUE}),
        Action("throw", ~lock & ~thrown, {thrown: TRUE, moving: TRUE}),
        Action("arrive", moving, {moving: FALSE}),
        Action("run on", all_of([train, thrown, ~moving]), {astray: TRUE}),
    )
    system = System(frozenset(), actions, (Target("unlocked", train & moving),), (Target("astray", astray),))
    (outcome,) = check(replace(system, companions={thrown: ~moving} if hinted else {}), system.goals)
    assert (lock in support(outcome.invariant)) != hinted


@pytest.mark.parametrize("seed", range(15))
def test_no_companion_changes_an_answer(seed, monkeypatch):
    without_runs(monkeypatch)
    system, rng = random_relays(seed), random.Random(seed)
    literals = [literal for variable in system.variables for literal in (variable, ~variable)]
    check(replace(system, companions={literal: rng.choice(literals) for literal in literals}), system.goals)


def test_a_walk_observes_a_loop_only_once_it_has_come_into_it():
    chain, (swing, swung, marked, there) = [var(f"link {n}") for n in range(40)], map(var, "wxyz")
    actions = [Action(b.name, a & ~b, {b: TRUE}, internal=True) for a, b in pairwise([TRUE, *chain])]
    actions += [Action("swing", chain[-1] & ~swing, {swing: TRUE}, internal=True)]
    actions += [Action("swing back", swing, {swing: FALSE, swung: marked}, internal=True)]
    actions += [Action("mark", ~marked, {marked: TRUE, there: chain[-1]}, internal=True)]
    search = Search(System(frozenset(), tuple(actions), (), (Target("repeats", there & swung),)), [], [])
    assert [bool(flag) for flag in search.walker._habits.observes] == [action.label == "mark" for action in actions]
    for _ in range(20):
        search.walker.walk(0, 1)
    assert search.samples.has_hits


def test_the_grade_of_a_runaway_rises_with_what_is_open_for_its_sake():
    bits = [var(f"bit {number}") for number in range(130)]
    ways = Ways(System(frozenset(), tuple(Action(bit.name, TRUE, {bit: TRUE}) for bit in bits), ()))
    top, middle, *leaves = (Conjecture(ways, (bit,)) for bit in bits)
    goal = Conjecture(ways, ())

    def needed(count):
        return {goal: goal, top: goal, middle: top} | dict.fromkeys(leaves[:count], middle)

    assert runaway(needed(50)) is None
    assert [runaway(needed(70)) for _ in range(3)] == [middle, top, None]
    assert (runaway(needed(128)), middle.grade, top.grade, goal.grade) == (middle, 2, 1, 0)


@pytest.mark.parametrize("seed", range(12))
def test_a_condition_that_every_action_needs_ends_runs_and_hides_no_gate(seed):
    plain = random_relays(seed)
    going_on = ~plain.hazards[0].term
    actions = tuple(replace(action, guard=all_of([action.guard, going_on])) for action in plain.actions)
    system = replace(plain, actions=actions, hazards=())
    check(system, system.goals)
    assert gates_of(with_plain_guards(system, system.goals)[0]) == gates_of(plain)


def counter(bits):
    """Counts up by one. All bits are true only after 2**bits - 1 steps."""
    digits = [var(f"bit {number}") for number in range(bits)]
    count = Action("count", TRUE, {digit: differ(digit, all_of(digits[:n])) for n, digit in enumerate(digits)})
    return digits, count


def test_finds_a_run_that_is_longer_than_any_walk():
    digits, count = counter(7)
    full = Target("full", all_of(digits))
    (outcome,) = decide(System(frozenset(), (count,), (full,)), [], [full], 1)
    assert len(outcome.run) == 127


def test_a_hazard_outside_the_cone_still_ends_a_run():
    a, b, noticed = var("a"), var("b"), var("noticed")
    actions = (Action("first", TRUE, {a: TRUE, noticed: TRUE}), Action("second", a, {b: TRUE}))
    system = System(frozenset(), actions, (Target("early", noticed),), (Target("late", b),))
    (outcome,) = check(system, system.goals)
    assert not isinstance(outcome, Reached)


def test_a_cone_keeps_the_ghosts_that_candidates_read_unless_they_act_by_themselves():
    a, ghost, watcher = var("a"), var("ghost"), var("watcher")
    actions = (Action("act", TRUE, {a: TRUE, ghost: TRUE}), Action("watch", a, {watcher: TRUE}))
    system = System(frozenset(), actions, (Target("hazard", a),), candidates=(ghost >> a, watcher >> a))
    cut, actions = cone(system, system.hazards)
    assert (cut.variables, actions) == ((a, ghost), [0])


def test_gives_up_on_the_rest_only_after_a_target_is_reached():
    digits, count = counter(30)
    easy, hard = Target("easy", digits[1]), Target("hard", all_of(digits))
    system = System(frozenset(), (count,), (), (easy, hard))
    assert [outcome.target for outcome in decide(system, [], [easy, hard], 1, Limit(0.05))] == [easy]
    assert list(decide(system, [], [hard], 1, Limit(0.05, from_the_start=True))) == []
    slow = Target("slow", all_of(digits[:7]))
    assert [outcome.target for outcome in decide(system, [], [slow], 1, Limit(0))] == [slow]


_OUTCOMES = """
import sys, verifier
from verifier.engine import fallback
from verifier.symbolic import text
from verifier.symbolic.system import Action, Target
from verifier.symbolic.terms import TRUE, var
from verifier.model.build import build
from dataclasses import replace

system = replace(build(verifier.load("examples/missing-conflict.ixl")).system, candidates=())
apart = var("apart")
system = replace(system, actions=(*system.actions, Action("apart", TRUE, {apart: TRUE})))
for outcome in fallback.decide(system, [], [*system.hazards, Target("a second part", apart)], int(sys.argv[1])):
    print([a.label for a in outcome.run] if hasattr(outcome, "run") else text.dump(outcome.invariant))
"""


def test_outcomes_depend_on_neither_jobs_nor_the_hash_seed():
    def outcomes(jobs, seed, start="fork"):
        command = [sys.executable, "-c", _OUTCOMES, jobs]
        env = {**os.environ, "PYTHONHASHSEED": seed, "DOGCHART_START_METHOD": start}
        return subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True, check=True).stdout

    first = outcomes("1", "1")
    assert "Event(" in first
    assert '!"train on' in first
    assert "['apart']" in first
    assert outcomes("2", "2") == outcomes("2", "3", "spawn") == first
