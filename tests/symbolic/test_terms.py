from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from verifier.engine.solver import Solver
from verifier.symbolic import text
from verifier.symbolic.system import losses
from verifier.symbolic.terms import FALSE, TRUE, all_of, any_of, at_least, evaluate, literals, substitute, var

VARIABLES = [var(name) for name in ("a", 'b "quoted"', "c\n@1 = !")]
STATES = [set(true) for size in range(4) for true in combinations(VARIABLES, size)]
TERMS = st.recursive(
    st.sampled_from([*VARIABLES, TRUE, FALSE]),
    lambda inner: inner.map(lambda term: ~term) | st.lists(inner, max_size=3).map(all_of),
)
UPDATES = st.dictionaries(st.sampled_from(VARIABLES), TERMS)


def after(updates, state):
    return {v for v in VARIABLES if evaluate([updates.get(v, v)], state)[0]}


@given(TERMS, UPDATES)
def test_substitution_gives_the_value_in_the_next_state(term, updates):
    for state in STATES:
        assert evaluate(substitute([term], updates), state) == evaluate([term], after(updates, state))


@given(TERMS, UPDATES)
def test_a_term_stays_true_unless_it_loses_a_literal(term, updates):
    """Induction skips the lemmas of which this says that they are safe."""
    broken = any(evaluate([term], s)[0] and not evaluate([term], after(updates, s))[0] for s in STATES)
    assert not broken or set(literals(term)) & set(losses(updates))


@given(TERMS, TERMS)
def test_the_solver_agrees_with_the_truth_table(asserted, assumed):
    solver = Solver()
    solver.add([asserted])
    expected = any(all(evaluate([asserted, assumed], state)) for state in STATES)
    assert solver.satisfiable([assumed]) == expected
    assert not expected or all(evaluate([asserted, assumed], solver.true_among(VARIABLES)))


@given(st.lists(TERMS, max_size=4))
def test_text_reads_back(terms):
    assert text.parse(text.dump(terms)) == terms


@pytest.mark.parametrize("line", ["@0\n", '"a" b\n', '"a\n'])
def test_other_text_is_refused(line):
    with pytest.raises(ValueError, match="line 1"):
        text.parse(line)


def test_counting():
    for state in STATES:
        assert evaluate([at_least(count, VARIABLES) for count in range(5)], state) == [
            len(state) >= n for n in range(5)
        ]


def test_depth_is_no_limit():
    term = VARIABLES[0]
    for number in range(5000):
        term = any_of([term & VARIABLES[1], var(f"deep {number}")])
    assert evaluate(substitute([term], {VARIABLES[1]: VARIABLES[2]}), {VARIABLES[0], VARIABLES[2]}) == [True]


@settings(max_examples=30)
@given(TERMS, TERMS, TERMS)
def test_so_it_does_where_one_alternative_is_known_to_imply_another(one, other, rest):
    for assumed in ((one | other) & rest, (other | one) & rest, ~(one & other) & rest):
        solver = Solver()
        solver.add([one >> other])
        assert solver.satisfiable([assumed]) == any(all(evaluate([one >> other, assumed], s)) for s in STATES)
