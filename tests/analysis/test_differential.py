"""The model against the simulator, on random layouts and tables."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import verifier
from tests.lockstep import walk_together
from tests.random_plants import FEATURES, random_plant
from tests.random_practice import PRACTICE
from verifier.analysis import examination
from verifier.analysis.examination import Options, examine
from verifier.model.build import build
from verifier.simulator.exhaustive import explore
from verifier.simulator.simulator import Simulator

SEEDS = st.integers(0, 10**9)


def is_safe_by_search(plant):
    return not any(dangers for _, dangers in explore(Simulator(plant), max_trains=2))


def is_safe_by_proof(plant, **options):
    report = list(examine(plant, Options(**options)))[-1]
    assert report.verdict != "undecided"
    return all(result.verdict != "violated" or result.property == "route-usable" for result in report.results)


@settings(max_examples=30)
@given(seed=SEEDS, slips=st.integers(0, 2), stories=st.booleans())
def test_the_verdict_is_that_of_an_exhaustive_search(seed, slips, stories):
    plant = random_plant(seed, size=1, most_routes=3, slips=slips, open_ends=0.4)
    assert is_safe_by_proof(plant, stories=stories) == is_safe_by_search(plant)


@pytest.mark.parametrize("feature", FEATURES)
def test_the_verdict_is_that_of_an_exhaustive_search_with_each_feature(feature):
    for seed in range(2 if feature in PRACTICE else 4):
        plant = random_plant(seed, size=1, most_routes=2, features=[feature], slips=seed % 2, open_ends=0.3)
        assert is_safe_by_proof(plant) == is_safe_by_search(plant), seed


def test_the_fallback_needs_no_lemmas(monkeypatch):
    def without_lemmas(plant):
        model = build(plant)
        return replace(model, system=replace(model.system, candidates=()))

    monkeypatch.setattr(examination, "build", without_lemmas)
    plants = [random_plant(seed, size=1, most_routes=2, slips=seed % 2, open_ends=0.3) for seed in range(8)]
    verdicts = [is_safe_by_proof(plant, stories=False) for plant in plants]
    assert verdicts == [is_safe_by_search(plant) for plant in plants]
    assert set(verdicts) == {True, False}


@settings(max_examples=80)
@given(
    seed=SEEDS, size=st.integers(1, 3), features=st.sets(st.sampled_from(FEATURES), max_size=3), slips=st.integers(0, 2)
)
def test_larger_plants_agree_step_by_step(seed, size, features, slips):
    plant = random_plant(seed, size=size, most_routes=6, features=features, slips=slips)
    walk_together(plant, random.Random(seed), walks=2, steps=80)


BACK_TO_BACK = """
section A track W a
section P track a b
section B track b E
boundary W E
signal 2 at b into B
signal 3 at b into P
signal 4 at a into A
signal 1 at a into P
call-on 3 into P
routes
| route | from | to | aspect      | clear | occupied | conflicts |
| 2-E   | 2    | E  |             | B     |          |           |
| 3-4   | 3    | 4  | restricting | P     | P        |           |
"""


def test_a_train_that_leaves_past_the_back_of_a_call_on_is_judged_by_its_head(write):
    """Its tail, still in the berth, was at sight to the model and under proceed to the simulator."""
    walk_together(verifier.load(write(BACK_TO_BACK)), random.Random(1), walks=60, steps=12)
