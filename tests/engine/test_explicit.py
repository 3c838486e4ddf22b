import random

from verifier.engine.explicit import Runner
from verifier.symbolic.system import System
from verifier.symbolic.terms import all_of, any_of, evaluate, var

BITS = [var(f"bit {number}") for number in range(40)]
NOTHING = System(frozenset(), (), ())


def test_wide_terms_are_evaluated_right_from_the_few_variables_that_are_true():
    rng, runner, answers = random.Random(1), Runner(NOTHING), []

    def cube():
        return all_of(bit if rng.random() < 0.7 else ~bit for bit in rng.sample(BITS, 2))

    for _ in range(300):
        term = any_of(any_of(cube() for _ in range(rng.choice((1, 3)))) & cube() for _ in range(12))
        state = frozenset(rng.sample(BITS, 10))
        answers.append(runner.holds(term, state))
        assert answers[-1:] == evaluate([term], state)
    assert min(answers.count(True), answers.count(False)) > 30


def test_a_term_may_be_as_deep_as_a_line_is_long():
    term = BITS[0]
    for _ in range(3000):
        term = (term | BITS[1]) & BITS[2]
    assert Runner(NOTHING).holds(term, frozenset(BITS[::2]))
    assert not Runner(NOTHING).holds(term, frozenset(BITS[2:]))
