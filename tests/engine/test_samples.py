import math

import pytest

from tests.engine.systems import end_of, holds, is_hazardous, meets, random_relays, random_system
from verifier.engine import kernels
from verifier.engine.conjectures import Ways
from verifier.engine.machine import Machine
from verifier.engine.pruning import pruned
from verifier.engine.samples import Samples
from verifier.engine.walks import Walker
from verifier.symbolic.system import Action, System, Target
from verifier.symbolic.terms import TRUE, var


def walked(system, *, compiled=False, keeps_all=False):
    """Walks with each group of goals watched, and each three neighbouring variables that do not hold at the start."""
    samples = Samples(Machine(system), keeps_all=keeps_all)
    samples.machine.is_compiled = compiled
    walker, variables = Walker(samples, Ways(system)), system.variables
    cubes = [
        cube for cube in zip(variables, variables[1:], variables[2:], strict=False) if not samples.within_all(cube)
    ]
    for group, reached in samples.machine.reached.items():
        samples.watch([reached], group)
    for cube in cubes:
        samples.watch(cube, cube)
    for cube in cubes[:3]:
        with walker.away([walker.hunt(cube), walker.next_walk([6])], has_a_core=compiled):
            walker.walk(len(samples) // 2, 6)
    walker.explore()
    return samples, cubes


@pytest.mark.parametrize("make", [random_system, random_relays])
@pytest.mark.parametrize("seed", range(6))
def test_each_sample_is_the_end_of_its_run(make, seed):
    system = make(seed)
    samples, _ = walked(system)
    terms = [*system.variables, *(~variable for variable in system.variables), *samples.machine.gates]
    for sample in range(min(len(samples), 80)):
        state = end_of(system, [system.actions[action] for action in samples.run_to(sample)])
        assert [bool(samples.within(term) >> sample & 1) for term in terms] == [holds(term, state) for term in terms]
        assert bool(samples.dead >> sample & 1) == is_hazardous(system, state)


@pytest.mark.parametrize("keeps_all", [False, True])
@pytest.mark.parametrize("make", [random_system, random_relays])
def test_a_watched_cube_is_reported_with_its_first_sample(make, keeps_all):
    reported = 0
    for system in map(make, range(24)):
        samples, cubes = walked(system, keeps_all=keeps_all)
        hits = dict(samples.hits())
        for cube in cubes:
            inside = samples.within_all(cube)
            assert hits.pop(cube, -1) == (inside & -inside).bit_length() - 1
            reported += bool(inside)
        for group, sample in hits.items():
            state = end_of(system, [system.actions[action] for action in samples.run_to(sample)])
            assert any(meets(system, goal, state) for goal in system.goals if goal.group == group)
    assert reported > 10


def test_compiled_runs_are_those_that_are_interpreted(monkeypatch):
    def outcome(system, compiled):
        samples, _ = walked(system, compiled=compiled)
        runs = {name: samples.run_to(sample) for name, sample in samples.hits()}
        shortened = [pruned(samples.machine, runs[group], group) for group in samples.machine.reached if group in runs]
        return samples.machine.net, samples.store, shortened

    monkeypatch.setattr(kernels, "_compiled", {})
    monkeypatch.setattr(kernels, "_NANOSECONDS_TO_LOAD", math.inf)
    systems = [make(seed) for make in (random_system, random_relays) for seed in range(8)]
    interpreted = [outcome(system, False) for system in systems]
    assert not kernels._compiled
    assert [outcome(system, True) for system in systems] == interpreted
    assert len(kernels._compiled) == 3


def test_the_condition_that_all_inputs_wait_for_is_a_gate():
    assert any(Machine(random_relays(seed)).gates for seed in range(6))


def test_pruning_leaves_the_steps_that_matter():
    a, b, noise = var("a"), var("b"), var("noise")
    actions = (Action("noise", TRUE, {noise: ~noise}), Action("a", TRUE, {a: TRUE}), Action("b", a, {b: TRUE}))
    machine = Machine(System(frozenset(), actions, (), (Target("b", b),)))
    assert pruned(machine, [0, 0, 1, 0, 1, 0, 0, 2], "b") == (0, [1, 2])
