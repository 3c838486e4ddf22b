import os
import time

import pytest

import verifier
from tests.support import TABLES
from verifier.analysis import mutation
from verifier.analysis.mutation import Effect, Finding, Need, Trial
from verifier.analysis.mutation_entries import Edit, Entry, Mutation


@pytest.fixture(scope="module")
def proved():
    plant = verifier.load(TABLES / "junction.ixl")
    return plant, verifier.verify(plant, jobs=1)


def trials_of(proved, monkeypatch, mutants, seconds):
    entries = [Entry("entry", verifier.Place("x"), (Mutation(Edit.REMOVED, mutant),)) for mutant in mutants]
    monkeypatch.setattr(mutation, "entries_of", lambda _: entries)
    return [found.trials[Edit.REMOVED] for found in mutation.mutate(*proved, 1, time.monotonic() + seconds)]


def test_a_worker_that_dies_leaves_only_its_own_entry_undecided(proved, monkeypatch):
    assert trials_of(proved, monkeypatch, [lambda: os._exit(1), lambda: proved[0]], 1000) == [
        Trial(Effect.UNDECIDED, "the solver gave up: a worker died"),
        Trial(Effect.HARMLESS),
    ]


def test_what_is_open_at_the_time_limit_is_undecided(proved, monkeypatch):
    late = Trial(Effect.UNDECIDED, "the time limit was reached")
    assert trials_of(proved, monkeypatch, [lambda: time.sleep(1000)] * 2, 0.2) == [late, late]


@pytest.mark.parametrize(
    ("bridged", "cut", "need"),
    [
        (Effect.UNSAFE, Effect.UNWORKABLE, Need.SAFETY),
        (Effect.UNSAFE, Effect.HARMLESS, Need.REDUNDANT),
        (Effect.UNWORKABLE, Effect.UNWORKABLE, Need.WORK),
        (Effect.UNDECIDED, Effect.UNWORKABLE, Need.UNDECIDED),
    ],
)
def test_only_leaving_an_entry_out_says_what_it_is_needed_for(bridged, cut, need):
    trials = {Edit.BRIDGED: Trial(bridged), Edit.CUT: Trial(cut), Edit.INVERTED: Trial(Effect.HARMLESS)}
    assert Finding("entry", verifier.Place("x"), trials).need is need
