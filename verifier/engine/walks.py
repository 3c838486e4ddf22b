"""Chooses where runs start: walks from what is new, and hunts from what is nearest to their cube."""

import heapq
import random
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import accumulate, chain
from threading import Thread
from typing import NamedTuple

from verifier.engine.backtrace import trails_of
from verifier.engine.conjectures import Cube, Ways
from verifier.engine.kernels import Numbers, numbers, ready
from verifier.engine.machine import CLOCK, WORK
from verifier.engine.roaming import MOVES_OF_A_WANDER, WANDERS, Habits, habits_for, roam
from verifier.engine.samples import Samples, earliest
from verifier.engine.store import COUNT, NEWS_OF_A_CUBE, branch, follow

_MOVES_OF_A_WALK = (20, 80, 150)
_MOVES_OF_A_HUNT = 30
_EFFORT_OF_PLANNING = 50


class Errand(NamedTuple):
    """A walk, or with a cube a hunt."""

    start: int
    moves: int
    cube: Cube = ()


class Walker:
    def __init__(self, samples: Samples, ways: Ways) -> None:
        self.samples, self.machine = samples, samples.machine
        self._trails, self._habits = trails_of(self.machine, ways), habits_for(self.machine)
        self._random = random.Random(0)
        self._promising: list[tuple[float, int]] = []
        self._queued = 0
        self._work_of_an_errand = 3000.0

    # Runs that are made at once

    def go_to(self, sample: int) -> None:
        self.samples.run(follow, sample, numbers(()), 0)

    def take(self, sample: int, action: int) -> None:
        """The action is allowed there. The state after it is kept."""
        self.samples.run(follow, sample, numbers([action]), NEWS_OF_A_CUBE)

    def walk(self, start: int, moves: int) -> None:
        self.samples.run(roam, self._trails, self._habits, *self._packed([Errand(start, moves)]))

    def wander(self) -> None:
        """The present sample is one that the walks missed, so a few short ones start from it."""
        new = self.samples.at
        for _ in range(WANDERS):
            self.walk(new, MOVES_OF_A_WANDER)

    def explore(self, lengths: Sequence[int] = _MOVES_OF_A_WALK) -> None:
        start, moves, _ = self.next_walk(lengths)
        self.walk(start, moves)

    # Runs that are made meanwhile

    def errands_in(self, effort: float) -> int:
        return 1 + int(effort / (_EFFORT_OF_PLANNING + self.samples.effort_of(self._work_of_an_errand)))

    @contextmanager
    def away(self, errands: Sequence[Errand], *, has_a_core: bool = False) -> Iterator[None]:
        """Runs these on a twin of the machine, in a thread if that is of use. They are heard of only at the end.

        So the samples depend neither on whether there is a thread, nor on how far it has come.
        """
        samples, is_compiled = self.samples, self.machine.is_compiled
        net, store = self.machine.twin().net, branch(samples.store, [errand.start for errand in errands])
        habits, work, first = Habits(*(own[:] for own in self._habits)), net.n[WORK], store.n[COUNT]
        there = [errand._replace(start=8 * number + errand.start % 8) for number, errand in enumerate(errands)]
        runs = ready(roam, net, store, self._trails, habits, *self._packed(there), compiled=is_compiled)
        if has_a_core and is_compiled:
            (thread := Thread(target=runs, daemon=True)).start()
            try:
                yield
            finally:
                thread.join()
        else:
            yield
            runs()
        self._habits, work = habits, net.n[WORK] - work
        self.machine.net.n[CLOCK] = max(self.machine.net.n[CLOCK], net.n[CLOCK])
        self._work_of_an_errand += (work / max(len(errands), 1) - self._work_of_an_errand) / 4
        samples.effort += samples.effort_of(work) + _EFFORT_OF_PLANNING * len(errands)
        here = {own.start: errand.start for own, errand in zip(there, errands, strict=True)}
        for sample in range(first, store.n[COUNT]):
            steps = store.log[store.log_at[sample] : store.log_at[sample + 1]]
            here[sample] = samples.run(follow, here[store.parent[sample]], steps, 0)

    def _packed(self, errands: Sequence[Errand]) -> tuple[Numbers, Numbers]:
        ends = accumulate(len(errand.cube) for errand in errands)
        rows = ((start, moves, end) for (start, moves, _), end in zip(errands, ends, strict=True))
        cubes = (self.machine.literal[literal] for errand in errands for literal in errand.cube)
        return numbers(chain.from_iterable(rows)), numbers(cubes)

    # Where they start

    def next_walk(self, lengths: Sequence[int] = _MOVES_OF_A_WALK) -> Errand:
        """From a sample that had much news for the length of its run. Each counts for less every time."""
        samples, rng, queue, start = self.samples, self._random, self._promising, 0
        for sample in range(self._queued, len(samples)):
            if news := samples.store.news[sample]:
                heapq.heappush(queue, (-news * rng.random() / (samples.depth[sample] + 20), sample))
        self._queued = len(samples)
        if queue and rng.random() < 0.97:
            promise, start = queue[0]
            heapq.heapreplace(queue, (promise / 8, start))
        return Errand(start, rng.choice(lengths))

    def hunt(self, cube: Cube, lead: int | None = None) -> Errand:
        """From the lead, or else from a sample that has much of the cube."""
        rng, samples = self._random, self.samples
        samples.effort += len(cube) * len(samples) // 10_000
        every = samples.within_all(())
        alive = every ^ samples.dead
        bits = alive & (every if lead is None else 1 << lead) or alive or 1
        for literal in rng.sample(cube, len(cube)):
            bits = bits & samples.within(literal) or bits
        # The shorter its run, the less there is in the way.
        start = earliest(bits) if rng.random() < 0.2 else samples.shallow(bits, rng.choice((1, 8)), rng)
        return Errand(start, _MOVES_OF_A_HUNT, cube)
