"""One pool of the plant's reachable states, from which a hazard is sought for each of its faulty copies.

A fault does nothing until the copy can take a step that the plant cannot. So the copy follows the plant's own runs
to where that is so, and walks on at random from there. Effort is counted in steps. To find nothing proves nothing.
"""

import random
from collections.abc import Hashable, Iterable
from dataclasses import replace

from verifier.analysis.mutation import Effect, Trial
from verifier.analysis.replay import events_of, replay
from verifier.engine.conjectures import Ways
from verifier.engine.machine import INTERNAL, Machine, allows, first
from verifier.engine.pruning import pruned
from verifier.engine.samples import Samples, earliest
from verifier.engine.slicing import with_plain_guards
from verifier.engine.walks import Walker
from verifier.model.build import build
from verifier.plant.layout import grouped
from verifier.plant.plant import Plant
from verifier.simulator.simulator import Simulator
from verifier.symbolic.terms import FALSE, VAR, Term, any_of, nodes

_STEPS_PER_VARIABLE, _MOST_STEPS = 1000, 200_000
"""The size of the pool. Each copy takes a third as many."""
_WALKS, _MOVES = 4, 6
"""So many walks of so many moves start from each state that is chosen."""
_MOVES_IN_THE_POOL = (5, 10, 30)
"""A copy must follow the run to a state before it can walk from there, so those runs are kept short."""
_STEPS_TO_SETTLE = 50
_EFFORT_PER_WALK = 10


class Pool:
    def __init__(self, plant: Plant) -> None:
        walker = _walker(plant)
        self._samples, system = walker.samples, walker.machine.system
        self._size = min(_STEPS_PER_VARIABLE * len(system.variables), _MOST_STEPS)
        for _ in range(self._size // _EFFORT_PER_WALK):
            if len(self._samples) < self._size:
                walker.explore(_MOVES_IN_THE_POOL)
        self._actions = system.actions
        self._guards = {label: any_of(own) for label, own in grouped((a.label, a.guard) for a in self._actions).items()}
        self._every = (1 << len(self._samples)) - 1
        self._bits: dict[Term, int] = {}
        for variable in system.variables:
            self._note(variable, self._samples.within(variable))
        self._within(self._guards.values())

    def _note(self, term: Term, bits: int) -> None:
        self._bits[term], self._bits[~term] = bits, bits ^ self._every

    def _within(self, roots: Iterable[Term]) -> list[int]:
        """For each term, the states in which it holds, as bits. A variable that the plant lacks is false."""
        roots = list(roots)
        for term in nodes(roots, self._bits):
            bits = 0 if term.op is VAR else self._every
            for operand in term.args:
                bits &= self._bits[operand]
            self._note(term, bits)
        return [self._bits[root] for root in roots]

    def hazard_of(self, faulty: Plant) -> Trial | None:
        """A run that shows the copy unsafe, and that the simulator confirms."""
        walker, rng = _walker(faulty), random.Random(0)
        machine, samples, system = walker.machine, walker.samples, walker.machine.system
        numbers = grouped((action.label, number) for number, action in enumerate(system.actions))
        novelties = (action.guard & ~self._guards.get(action.label, FALSE) for action in system.actions)
        leads = self._within([*(hazard.term for hazard in system.goals), *novelties])
        leads = list(dict.fromkeys(filter(None, (bits & ~self._samples.dead for bits in leads))))
        for group, reached in machine.reached.items():
            samples.watch([reached], group)
        for _ in range(self._size // _EFFORT_PER_WALK if leads else 0):
            if samples.has_hits or len(samples) > self._size // 3:
                break
            lead = rng.choice(leads)  # The copy may be unable to follow the runs to any but its earliest.
            self._follow(walker, numbers, self._samples.shallow(lead, 3, rng) if rng.randrange(4) else earliest(lead))
            start = samples.at
            for _ in range(_WALKS):
                walker.walk(start, _MOVES)
        for name, sample in samples.hits():
            goal, run = pruned(machine, samples.run_to(sample), str(name))
            target = system.goals[goal]
            found = replay(Simulator(faulty), events_of(tuple(system.actions[number] for number in run), target))
            return Trial(Effect.UNSAFE, found.danger.message, found.danger.property, found.events)
        return None

    def _follow(self, walker: Walker, numbers: dict[Hashable, tuple[int, ...]], state: int) -> None:
        """Takes as much of the plant's run as the copy can. Its relays settle where a step must wait for that."""
        machine = walker.machine
        walker.go_to(0)
        for action in (self._actions[number] for number in self._samples.run_to(state)):
            for _ in range(_STEPS_TO_SETTLE):
                if machine.holds(machine.dead):
                    return
                alike = next((number for number in numbers.get(action.label, ()) if allows(machine.net, number)), -1)
                step = alike if alike >= 0 or action.internal else first(machine.net, INTERNAL)
                if step >= 0:
                    walker.take(walker.samples.at, step)
                if alike == step:
                    break


def _walker(plant: Plant) -> Walker:
    system = build(plant, for_proof=False).system
    system, hazards = with_plain_guards(system, system.hazards)
    system = replace(system, goals=tuple(hazards))
    return Walker(Samples(Machine(system), keeps_all=True), Ways(system))
