import itertools
import random

import pytest

from verifier.diagram.springs import Springs


@pytest.mark.parametrize("seed", range(30))
def test_the_solution_costs_no_more_than_any_other(seed):
    chance = random.Random(seed)
    pairs = [(0, 1), (1, 2), (2, 3), *chance.sample(list(itertools.combinations(range(4), 2)), 3)]
    rules = [(low, high, chance.randint(-1, 2), chance.randint(0, 4)) for low, high in pairs]
    wish = chance.randint(0, 8)
    springs = Springs()
    for rule in rules:
        springs.apart(*rule)
    springs.near(0, 3, wish, 3)

    def cost(at):
        if any(at[high] - at[low] < least for low, high, least, _ in rules):
            return float("inf")
        return sum(pull * (at[high] - at[low]) for low, high, _, pull in rules) + 3 * abs(at[3] - at[0] - wish)

    assert cost(springs.solve()) == min(cost((0, *at)) for at in itertools.product(range(-3, 11), repeat=3))


def test_distances_that_contradict_each_other_are_refused():
    springs = Springs()
    springs.level("a", "b")
    springs.apart("a", "b", 1)
    with pytest.raises(ValueError, match="contradict"):
        springs.solve()
