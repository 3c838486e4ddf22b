import pytest

from tests.engine.systems import all_states, end_of, holds, meets, random_system, reachable, successors
from verifier.engine.fallback import Reached, decide
from verifier.engine.induction import survivors
from verifier.logic.terms import all_of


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


@pytest.mark.parametrize("seed", range(60))
def test_agrees_with_brute_force(seed):
    system = random_system(seed)
    check(system, system.hazards)
    check(system, system.goals)
