import random
from itertools import product

from verifier.engine.sat import Sat
from verifier.symbolic.terms import FALSE, TRUE, all_of, any_of, evaluate, var

VARIABLES = [var(f"sat {n}") for n in range(5)]
STATES = [{v for v, bit in zip(VARIABLES, bits, strict=True) if bit} for bits in product((0, 1), repeat=5)]


def random_term(rng, depth):
    if not depth or rng.random() < 0.2:
        term = rng.choice([*VARIABLES * 4, TRUE])
    else:
        term = rng.choice((all_of, any_of))([random_term(rng, depth - 1) for _ in range(rng.randint(2, 3))])
    return ~term if rng.random() < 0.5 else term


def possible(terms):
    return any(all(evaluate(terms, state)) for state in STATES)


def test_answers_models_and_cores_agree_with_truth_tables():
    rng, answers = random.Random(0), set()
    for _ in range(60):
        sat, facts = Sat(), [random_term(rng, 2)]
        sat.add(facts)
        for _ in range(5):
            assumed = [random_term(rng, 3) for _ in range(3)]
            answers.add(answer := sat.solve([sat.literal(term) for term in assumed]))
            assert answer == possible(facts + assumed)
            if answer:
                assert all(evaluate(facts + assumed, {v for v in VARIABLES if v in sat.literal_of and sat.holds(v)}))
                assert not possible([*sat.implicant(assumed), ~all_of(assumed)])
            else:
                assert not possible(facts + [term for term in assumed if sat.literal(term) in sat.failed()])
    assert answers == {True, False}


def test_a_term_can_be_asserted_under_a_switch():
    sat = Sat()
    switch = sat.fresh()
    sat.add([FALSE], unless=[-switch])
    assert sat.solve([])
    assert not sat.solve([switch])
    assert sat.failed() == {switch}
