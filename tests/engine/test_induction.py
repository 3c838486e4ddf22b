from dataclasses import replace

from verifier.engine import induction
from verifier.engine.induction import not_excluded, survivors
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import FALSE, TRUE, var

BITS = [var(f"bit {number}") for number in range(300)]
NEVER = var("never")


def passing_a_token(start):
    """Each bit may be set once the one before it is."""
    steps = [Action(n, BITS[n - 1], {BITS[n]: TRUE}) for n in range(1, len(BITS))]
    return System(frozenset(start), (*steps, Action("reset", TRUE, {NEVER: FALSE})), ())


def test_lemmas_that_need_each_other_survive_together():
    unset = [~bit for bit in BITS]
    assert survivors(passing_a_token([]), unset, jobs=2) == unset
    assert survivors(passing_a_token([]), unset[:5] + unset[6:12]) == unset[:5]


def test_a_lemma_that_is_false_at_the_start_takes_those_that_rest_on_it():
    assert survivors(passing_a_token(BITS[:1]), [*(~bit for bit in BITS[:8]), ~NEVER, FALSE]) == [~NEVER]


def test_a_target_is_excluded_by_a_long_chain_of_lemmas_and_by_nothing_less():
    chain = [BITS[n] >> BITS[n - 1] for n in range(1, len(BITS))]
    targets = [Target("skipped", BITS[-1] & ~BITS[0]), *(Target(f"open {n}", BITS[n]) for n in range(60))]
    assert not_excluded(chain, targets) == targets[1:]
    assert not_excluded(chain[:100] + chain[101:], targets[:1]) == targets[:1]


def test_what_breaks_in_one_area_is_followed_into_the_others(monkeypatch):
    monkeypatch.setattr(induction, "_BATCH", 4)
    steps = passing_a_token([]).actions[:23]
    hazards = tuple(Target("set", BITS[n], n) for n in (2, 22))
    system = replace(passing_a_token([]), actions=steps, hazards=hazards, areas={n: n // 4 for n in range(24)})
    houdini = induction.Houdini(system, [~bit for n, bit in enumerate(BITS[:24]) if n != 5])
    assert max(progress.batches for progress in houdini.rounds()) > 2
    assert houdini.survivors() == [~bit for bit in BITS[:5]]
    assert houdini.left_open() == [hazards[1]]


def test_doubtful_lemmas_fall_before_the_rest_are_tried_and_still_take_those_that_rest_on_them():
    unset = [~bit for bit in BITS[:9]]
    system = replace(passing_a_token([]), doubtful=frozenset([unset[2], unset[6]]))
    assert set(survivors(system, unset)) == set(unset)
    houdini = induction.Houdini(system, unset[:5] + unset[6:])
    assert [action.label for each in houdini.rounds() for action in each.breaking] == [7, 8]
    assert set(houdini.survivors()) == set(unset[:5])


def test_a_lemma_whose_disjunctions_share_their_parts_is_cut_up_at_once():
    """Written out, it has 2 ** 60 literals."""
    shared = BITS[0]
    for n in range(1, 61):
        shared = (shared | BITS[n]) | (shared | BITS[n + 100])
    assert survivors(passing_a_token(BITS[:1]), [shared]) == [shared]
